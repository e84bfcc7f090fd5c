//! Trying a rule's own tests on an open call, without binding anything.
//!
//! An *attempt* goes through the rules that have such tests. For `f(X)` and the rule
//! `f(N) -> a :- g(N) > 0`, it calls `g(X)`, and finds that the result `R` is not known yet. `R` is
//! then a *blocker*: the call waits for it. The call keeps `g(X) = R` too, so that a condition is
//! evaluated once however many rules and attempts ask for it.
//!
//! The attempt belongs to the solver and is in no register, so no code can take it for a term.

use super::goal::task_symbol;
use super::waiting::producers;
use super::{Mode, Solver};
use crate::code::{Def, Use};
use crate::term::{Heap, Record, Tracer};
use crate::{Halt, Symbol, Value};

/// Its lists are records whose first field is the rest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    /// Records of a variable.
    pub blockers: Value,
    /// Records of a callee's number, its result and its arguments.
    pub calls: Value,
    /// The attempt that made the call which this one is for, as a record; `[]` if there is none.
    pub outer: Value,
    /// Whether a rule that needs a search may apply.
    pub is_deferred: bool,
}

/// Where the arguments start in the record of a call.
const FIRST_ARGUMENT: usize = 3;

fn links(heap: &Heap, list: Value) -> impl Iterator<Item = Record> {
    std::iter::successors(list.as_record(), |&link| heap.get(link, 0).as_record())
}

impl Attempt {
    pub const WORDS: usize = 4;
    pub const NONE: Self =
        Self { blockers: Value::NONE, calls: Value::NONE, outer: Value::NONE, is_deferred: false };

    #[inline(always)]
    pub fn is_blocked(&self) -> bool {
        self.blockers != Value::NONE
    }

    pub fn blockers<'h>(&self, heap: &'h Heap) -> impl Iterator<Item = Value> + use<'h> {
        links(heap, self.blockers).map(|link| heap.resolve(heap.get(link, 1)))
    }

    pub fn to_words(self) -> [Value; Self::WORDS] {
        [self.blockers, self.calls, self.outer, Value::boolean(self.is_deferred)]
    }

    pub fn from_words([blockers, calls, outer, is_deferred]: [Value; Self::WORDS]) -> Self {
        Self { blockers, calls, outer, is_deferred: is_deferred == Value::TRUE }
    }

    pub fn trace(&mut self, tracer: &mut Tracer<'_>) {
        *self = Self::from_words(self.to_words().map(|word| tracer.trace(word)));
    }
}

impl Solver<'_> {
    /// Starts an attempt, with the calls that the last attempt on this goal made.
    #[inline(always)]
    pub(super) fn start_attempt(&mut self) {
        let outer = match self.state.attempt.outer {
            Value::NONE => Value::NIL,
            _ => self.core.heap.make_record(&self.state.attempt.to_words()).value(),
        };
        let calls = std::mem::replace(&mut self.state.goals.memory, Value::NONE);
        let calls = calls.as_record().map_or(Value::NONE, Record::value);
        self.state.attempt = Attempt { calls, outer, ..Attempt::NONE };
    }

    /// Ends the attempt and gives it.
    #[inline(always)]
    pub(super) fn end_attempt(&mut self) -> Attempt {
        let heap = &self.core.heap;
        let restore =
            |outer| Attempt::from_words(std::array::from_fn(|index| heap.get(outer, index)));
        let outer = self.state.attempt.outer.as_record().map_or(Attempt::NONE, restore);
        std::mem::replace(&mut self.state.attempt, outer)
    }

    /// Whether a rule that has just matched must let an earlier one have its chance first.
    #[inline(always)]
    pub(super) fn must_yield(
        &mut self,
        is_shadowed: bool,
        arguments: &[Use],
    ) -> Result<bool, Halt> {
        if !is_shadowed {
            return Ok(self.state.mode == Mode::Evaluate && self.state.attempt.is_blocked());
        }
        let registers = self.state.tables.window();
        for variable in self.variables_in_calls(arguments.iter().map(|&it| registers.get(it))) {
            self.core.heap.reserve(2)?;
            self.add_blocker(variable);
        }
        Ok(self.state.attempt.is_blocked() || self.state.attempt.is_deferred)
    }

    pub(super) fn add_blocker(&mut self, variable: Value) {
        let blockers = &mut self.state.attempt.blockers;
        *blockers = self.core.heap.make_record(&[*blockers, variable]).value();
    }

    /// The result of a call in a condition, and whether the call has yet to be made.
    #[inline(never)]
    pub(super) fn share(&mut self, callee: u32, arguments: &[Use]) -> (Value, bool) {
        let (heap, registers) = (&mut self.core.heap, self.state.tables.window());
        let (calls, callee) = (self.state.attempt.calls, Value::natural(callee.into()));
        let argument = |index: usize| registers.get(arguments[index]);
        let mut next = calls.as_record();
        while let Some(call) = next {
            if heap.get(call, 1) == callee
                && call.size() == FIRST_ARGUMENT + arguments.len()
                && (0..arguments.len())
                    .all(|at| heap.identical(heap.get(call, FIRST_ARGUMENT + at), argument(at)))
            {
                return (heap.get(call, 2), false);
            }
            next = heap.get(call, 0).as_record();
        }
        let result = heap.new_variable();
        let call = heap.make_record_with([calls, callee, result], arguments.len(), argument);
        self.state.attempt.calls = call.value();
        (result, true)
    }

    /// Unpacks a term with this symbol, or the pending call with it whose result the term is.
    #[inline(never)]
    pub(super) fn match_open(&mut self, term: Value, symbol: Symbol, fields: &[Def]) -> bool {
        let (heap, registers) = (&self.core.heap, self.state.tables.window());
        let term = heap.resolve(term);
        let set = |(&field, part)| registers.set(field, part);
        if term.has_symbol(symbol) {
            fields.iter().zip(heap.arguments(term)).for_each(set);
            return true;
        }
        if !term.is_variable() {
            return false;
        }
        // `eval` evaluates arguments first, so there a rule never sees a pending call.
        if heap.shapes[symbol].defined && self.state.mode != Mode::Evaluate {
            for goal in producers(heap, term) {
                if task_symbol(&self.core.module, goal.task(heap)) == Some(symbol) {
                    fields.iter().zip(goal.parameters(heap)).for_each(set);
                    return true;
                }
            }
        }
        self.add_blocker(term);
        false
    }

    /// Whether a comparison is true already.
    #[inline(never)]
    pub(super) fn guard(&mut self, comparison: Symbol, sides: [Value; 2]) -> Result<bool, Halt> {
        let mut variables = std::mem::take(&mut self.state.scratch);
        variables.clear();
        let sides = sides.map(|side| self.core.heap.resolve(side));
        let value = self.open_built_in(comparison, &sides, &mut variables)?;
        if value.is_none() {
            self.core.heap.reserve(2 * variables.len())?;
            variables.iter().for_each(|&variable| self.add_blocker(variable));
        }
        self.state.scratch = variables;
        Ok(value == Some(Value::TRUE))
    }
}
