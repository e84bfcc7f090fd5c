//! Pruning by size: a call cannot give a result that is smaller than its [`SizeBound`].
//!
//! In `onto(L, [A, B, C]) = [1, 2]` the accumulator has outgrown the result. An argument that is
//! the result of another pending call counts with that call's bound.
//!
//! The search order asks for the check, and never while it replays a branch, so its timing need not
//! repeat itself. A check that finds nothing is paid for with credit that the search's own steps
//! earn. One that prunes is free, so a search that sizes make finite does end.

use super::choices::Alternatives;
use super::goal::Task;
use super::{Control, Solver};
use crate::code::{Measure, SizeBound};
use crate::term::Heap;
use crate::{Theory, Value};
use rustc_hash::FxHashMap;

/// Credit is in steps of the search. Looking at one term costs this much.
const TERM_COST: i64 = 16;
/// What a check costs besides, and each call in it, in terms.
const CHECK_EFFORT: usize = 64;
const CALL_EFFORT: usize = 4;
/// The terms that the first check may look at, and that any may.
const FIRST_EFFORT: usize = 1 << 11;
const MOST_EFFORT: usize = 1 << 24;
/// So many prunings in a row show that the search runs away without them. Each further one then
/// pays for several checks.
const RUNAWAY: u32 = 16;
const CHECKS_PER_PRUNING: i64 = 32;

#[derive(Debug)]
pub(super) struct SizeCheck {
    credit: i64,
    /// The terms that one check may look at. It doubles whenever that is not enough.
    most_effort: usize,
    prunings_in_a_row: u32,
}

impl Default for SizeCheck {
    fn default() -> Self {
        let credit = FIRST_EFFORT as i64 * TERM_COST;
        Self { credit, most_effort: FIRST_EFFORT, prunings_in_a_row: 0 }
    }
}

/// A pending call that has a bound.
#[derive(Clone, Copy, Debug)]
struct Call {
    bounds: [SizeBound; 2],
    /// Where its arguments start among the check's terms. Its result follows them.
    first: usize,
    arity: usize,
}

/// A call whose result is known but for one variable.
#[derive(Clone, Copy, Debug)]
struct Producer {
    call: Call,
    /// The size of the known part.
    around: i64,
    /// The last call whose bound has counted it. Once is enough, and cycles end that way.
    counted_for: Option<usize>,
}

struct Check<'h> {
    heap: &'h Heap,
    terms: Vec<Value>,
    calls: Vec<Call>,
    pending: Vec<Value>,
    effort: usize,
    most_effort: usize,
}

impl Solver<'_> {
    /// See [`Space::is_outgrown`](crate::search::Space::is_outgrown).
    #[inline(always)]
    pub(super) fn check_sizes_on_credit(&mut self, steps: u64) -> bool {
        self.state.sizes.credit += steps as i64;
        self.state.sizes.credit > 0 && self.check_sizes()
    }

    #[inline(never)]
    fn check_sizes(&mut self) -> bool {
        let mut check = self.bounded_calls();
        let is_outgrown = Measure::ALL.into_iter().any(|measure| check.finds_excess(measure))
            || self.has_overrun_accumulator();
        let (effort, was_enough) = (check.effort, check.effort < check.most_effort);
        let sizes = &mut self.state.sizes;
        let cost = effort as i64 * TERM_COST;
        if is_outgrown {
            sizes.prunings_in_a_row = sizes.prunings_in_a_row.saturating_add(1);
            if sizes.prunings_in_a_row >= RUNAWAY {
                sizes.credit = sizes.credit.saturating_add(CHECKS_PER_PRUNING * cost).min(1 << 48);
            }
            self.core.totals.size_prunings += 1;
        } else {
            (sizes.credit, sizes.prunings_in_a_row) = (sizes.credit - cost, 0);
            if !was_enough {
                sizes.most_effort = MOST_EFFORT.min(2 * sizes.most_effort);
            }
        }
        is_outgrown
    }

    /// A check of the current call and the pending ones.
    fn bounded_calls(&self) -> Check<'_> {
        let (state, heap, procedures) =
            (&self.state, &self.core.heap, &self.core.module.procedures);
        let (terms, calls, pending) = Default::default();
        // The number of dead goals depends on the collector, so no nested search may count them.
        let is_nested = state.nesting.choices > 0;
        let effort = CHECK_EFFORT + if is_nested { 0 } else { state.goals.all.len() / 4 };
        let most_effort = effort + state.sizes.most_effort + CALL_EFFORT * state.goals.alive;
        let mut check = Check { heap, terms, calls, pending, effort, most_effort };
        if !state.mode.simplifies() {
            return check;
        }
        if let (Some(count), Control::Go(entry)) = (state.paused_registers, state.resume) {
            let id = state.tables.entries.binary_search(&entry).ok();
            if let Some(procedure) =
                id.map(|id| &procedures[id]).filter(|it| it.parameters == count)
            {
                check.add(procedure.sizes, state.tables.arguments(count));
            }
        } else if let Some(choice) = state.choices.last()
            && let Alternatives::Call { procedure, .. } = choice.alternatives
        {
            // If that call has been entered since, its bound still holds on this branch.
            let procedure = &procedures[procedure.0 as usize];
            let parameters = &state.saved[choice.saved + 1..][..procedure.parameters as usize];
            check.add(procedure.sizes, parameters.iter().copied());
        }
        for goal in state.goals.living(heap) {
            if let Task::Procedure(id) = goal.task(heap) {
                check.add(procedures[id.0 as usize].sizes, goal.parameters(heap));
            }
        }
        check
    }
}

impl Check<'_> {
    fn add(&mut self, bounds: [SizeBound; 2], parameters: impl Iterator<Item = Value>) {
        if bounds != [SizeBound::NONE; 2] {
            let first = self.terms.len();
            self.terms.extend(parameters);
            self.calls.push(Call { bounds, first, arity: self.terms.len() - first - 1 });
            self.effort += CALL_EFFORT;
        }
    }

    fn finds_excess(&mut self, measure: Measure) -> bool {
        let (mut known, mut producers) = (Vec::new(), FxHashMap::default());
        for index in 0..self.calls.len() {
            let call = self.calls[index];
            if call.bounds[measure as usize] == SizeBound::NONE {
                continue;
            }
            match self.size_of_result(self.terms[call.first + call.arity], measure) {
                Some((size, None)) => known.push((call, size)),
                Some((around, Some(variable))) => {
                    producers.entry(variable).or_insert(Producer {
                        call,
                        around,
                        counted_for: None,
                    });
                }
                None => {}
            }
        }
        known.into_iter().any(|(call, size)| self.exceeds(call, size, measure, &mut producers))
    }

    /// The next term to look at, resolved.
    fn next(&mut self) -> Option<Value> {
        let term = self.pending.pop().filter(|_| self.effort < self.most_effort)?;
        self.effort += 1;
        Some(self.heap.resolve(term))
    }

    /// What a term's head adds to its size; the parts that count are left pending. None for a
    /// variable or a call.
    fn enter(&mut self, term: Value, measure: Measure) -> Option<i64> {
        let Some(symbol) = term.symbol() else { return term.is_integer().then_some(0) };
        let shape = &self.heap.shapes[symbol];
        if shape.defined {
            return None;
        } else if shape.theory != Theory::Free {
            return Some(0);
        } else if !term.is_boxed() {
            // A constant, or a numeral.
            return Some(term.payload() as i64);
        }
        let counted = if measure == Measure::Length { 1 } else { usize::MAX };
        self.pending.extend(self.heap.arguments(term).rev().take(counted));
        Some(1)
    }

    /// The size of a term that holds no call and at most one variable, without that variable.
    fn size_of_result(&mut self, result: Value, measure: Measure) -> Option<(i64, Option<Value>)> {
        let (mut size, mut variable) = (0, None);
        self.pending.clear();
        self.pending.push(result);
        while let Some(part) = self.next() {
            match self.enter(part, measure) {
                Some(own) => size += own,
                None if part.is_variable() && variable.is_none() => variable = Some(part),
                None => return None,
            }
        }
        (self.effort < self.most_effort).then_some((size, variable))
    }

    /// The constant of a call's bound. The arguments that count are left pending.
    fn enter_call(&mut self, call: Call, measure: Measure) -> i64 {
        let (bound, arguments) = (call.bounds[measure as usize], &self.terms[call.first..]);
        let counted = (0..call.arity).filter(|&index| bound.counts(index));
        self.pending.extend(counted.map(|index| arguments[index]));
        bound.constant.into()
    }

    /// Whether a call is sure to give more than `size`. Each sum on the way is a lower bound too.
    fn exceeds(
        &mut self,
        call: Call,
        size: i64,
        measure: Measure,
        producers: &mut FxHashMap<Value, Producer>,
    ) -> bool {
        self.pending.clear();
        let mut least = self.enter_call(call, measure);
        while least <= size
            && let Some(part) = self.next()
        {
            if let Some(own) = self.enter(part, measure) {
                least += own;
            } else if let Some(producer) = producers.get_mut(&part)
                && producer.counted_for.replace(call.first) != Some(call.first)
            {
                least += self.enter_call(producer.call, measure) - producer.around;
            }
        }
        least > size
    }
}
