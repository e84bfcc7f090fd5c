//! Calls taken for data, because no rule applies to them.
//!
//! `day(X) \= 1` holds where `day(X)` is stuck, so the call has that alternative besides its rules.
//! If its rules cover their constructors, only an ill-formed value of `X` makes it stuck. Such a
//! value counts if some other goal supplies it, as `member(X, [mon, wed])` does. A variable that
//! nothing binds is taken to be well formed, so otherwise the alternative is *hopeless*, and fails.

use super::Solver;
use super::goal::{Goal, Need, Task};
use super::select::term_at;
use super::waiting::{producer, waiters};
use crate::code::{ProcedureId, Use};
use crate::term::{Heap, is_arithmetic, is_order};
use crate::{Symbol, Value};

/// Among more goals than this, some goal is taken to be able to bind any variable.
const MOST_GOALS: usize = 256;

/// Whether a goal may yet bind a variable of its own to a constructor.
fn may_bind(heap: &Heap, goal: Goal) -> bool {
    let result = goal.result(heap);
    match goal.task(heap) {
        Task::Procedure(_) => !result.is_irreducible_mark(),
        Task::Sum(_) => true,
        // `true & X` is X, whatever that is.
        Task::BuiltIn(
            Symbol::EQUAL | Symbol::DIFFER | Symbol::STRICT_EQUAL | Symbol::REACHES | Symbol::AND,
        ) => result.is_variable(),
        Task::BuiltIn(_)
        | Task::Domain
        | Task::Value
        | Task::Force
        | Task::Exclusion
        | Task::Refutation(_) => false,
    }
}

impl Solver<'_> {
    /// Has the solver check, now and after each binding, that no rule applies to a call that has
    /// been taken for data.
    #[inline(never)]
    pub(super) fn reflect(&mut self, id: ProcedureId, arguments: &[Use]) {
        let mark = std::mem::replace(&mut self.state.reflection, Value::IRREDUCIBLE);
        if !self.state.mode.simplifies() {
            return;
        }
        let mut parameters = self.state.tables.window().gather(arguments);
        self.state.goals.has_reflected |=
            parameters.iter().any(|&it| self.core.heap.resolve(it).is_open());
        if self.core.module.procedures[id.0 as usize].has_search_rules {
            self.refute(id, parameters.clone(), mark);
        }
        parameters.push(mark);
        let heap = &mut self.core.heap;
        let goal = self.state.goals.add(heap, Task::Procedure(id), Need::None, &parameters);
        heap.wake(goal.0);
    }

    /// The variables inside the calls that these terms hold as data.
    pub(super) fn variables_in_calls(&mut self, terms: impl Iterator<Item = Value>) -> Vec<Value> {
        let mut variables = Vec::new();
        for term in terms.filter(|_| self.state.goals.has_reflected) {
            self.core.heap.variables_in_calls(term, &mut variables);
        }
        variables
    }

    /// The calls that a comparison takes for stuck, and that a binding could still simplify.
    pub(super) fn stuck_calls(&mut self) -> Vec<Goal> {
        let (goals, heap) = (&self.state.goals, &mut self.core.heap);
        let mut last = goals.stuck;
        std::iter::from_fn(|| {
            goals.next_on_agenda(heap, last, goals.stuck).inspect(|&it| last = it)
        })
        .collect()
    }

    #[inline(always)]
    pub(super) fn has_hopeless_call(&mut self) -> bool {
        self.state.goals.stuck.next(&self.core.heap).is_some()
            && self.stuck_calls().into_iter().any(|goal| self.is_hopeless(goal))
    }

    /// Whether a pending call is stuck only on ill-formed values, which no other goal can supply.
    #[inline(never)]
    pub(super) fn is_hopeless(&mut self, goal: Goal) -> bool {
        let Some(variables) = self.ill_formed_blockers(goal) else { return false };
        let template = self.table_being_filled().map(|_| self.core.roots[self.state.variables]);
        let (goals, heap) = (&self.state.goals, &mut self.core.heap);
        if goals.alive > MOST_GOALS {
            return false;
        }
        let others = goals.living(heap).filter(|&other| other != goal && may_bind(heap, other));
        let mut terms: Vec<Value> = others.flat_map(|other| other.parameters(heap)).collect();
        // The callers of a table have goals of their own.
        terms.extend(template);
        !terms
            .into_iter()
            .any(|term| heap.any_part(term, true, |_, part| variables.contains(&part)))
    }

    /// The variables that a pending call waits for, if it is stuck only where one is ill formed.
    pub(super) fn ill_formed_blockers(&mut self, goal: Goal) -> Option<Vec<Value>> {
        let arguments = goal.arguments(&self.core.heap);
        let mut tested = Vec::new();
        match goal.task(&self.core.heap) {
            Task::Procedure(id) if self.core.module.procedures[id.0 as usize].is_total => {
                self.state.load_parameters(&self.core.heap, goal);
                let (selector, registers) =
                    (self.state.tables.selector(id), self.state.tables.window());
                selector.knows_all_heads(&self.core.heap, registers).then_some(())?;
                for part in &self.core.module.procedures[id.0 as usize].tested_parts {
                    match term_at(&self.core.heap, registers, part.path) {
                        Some(term) if term.is_variable() => tested.push(term),
                        Some(term) if !(part.may_be_integer && term.is_integer()) => return None,
                        _ => {}
                    }
                }
            }
            Task::BuiltIn(_) => {}
            _ => return None,
        }
        let heap = &mut self.core.heap;
        let mut variables = Vec::new();
        for argument in arguments {
            (!heap.holds_call(argument)).then_some(())?;
            heap.variables_into(argument, &mut variables);
        }
        // Through the calls of its conditions, it may wait for any of them.
        if goal.memory(heap).as_record().is_none() {
            variables.retain(|&variable| waiters(heap, variable).any(|waiter| waiter == goal));
        }
        variables.extend(tested);
        let are_free = variables.iter().all(|&variable| producer(heap, variable).is_none());
        (are_free && !variables.is_empty()).then_some(variables)
    }

    /// Whether a test of order has operands that other goals already require to be integers.
    pub(super) fn has_integer_operands(&self, symbol: Symbol, goal: Goal) -> bool {
        let heap = &self.core.heap;
        let requires_integers = |other: Goal| match other.task(heap) {
            Task::BuiltIn(symbol) if is_order(symbol) => other.result(heap).is_boolean(),
            Task::BuiltIn(symbol) if is_arithmetic(symbol) => {
                other.need(heap) >= Need::Value && !heap.shapes.is_call(other.result(heap))
            }
            _ => false,
        };
        let is_integer = |side: Value| {
            side.is_integer() || heap.has_domain(side) || waiters(heap, side).any(requires_integers)
        };
        is_order(symbol) && goal.sides(heap).into_iter().all(|side| is_integer(heap.resolve(side)))
    }
}
