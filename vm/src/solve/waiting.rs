//! The goals that wait on a variable: which of them produce it, and which need it.

use super::goal::{Goal, Need, Task};
use crate::Value;
use crate::term::{Heap, Waiters};

/// The live goals that wait on a resolved term, if it is a variable.
#[inline(always)]
pub(super) fn waiters(heap: &Heap, term: Value) -> impl Iterator<Item = Goal> {
    let mut waiters = Waiters::of(heap, term);
    std::iter::from_fn(move || waiters.next(heap).map(Goal))
}

/// Those whose result it is.
#[inline(always)]
pub(super) fn producers(heap: &Heap, term: Value) -> impl Iterator<Item = Goal> {
    let mut waiters = Waiters::of_result(heap, term);
    std::iter::from_fn(move || waiters.next(heap).map(Goal))
        .filter(move |goal| goal.result(heap) == term)
}

/// A pending call or built-in whose result is this resolved term. A sum is data, and has none.
#[inline(always)]
pub(super) fn producer(heap: &Heap, term: Value) -> Option<Goal> {
    producers(heap, term)
        .find(|goal| matches!(goal.task(heap), Task::Procedure(_) | Task::BuiltIn(_)))
}

pub(super) fn is_demanded(heap: &Heap, result: Value) -> bool {
    waiters(heap, result).any(|goal| goal.result(heap) != result && goal.demand(heap) != Need::None)
}

/// Wakes the calls with this result that have less need than `least`.
#[inline(never)]
pub(super) fn wake_producers(heap: &mut Heap, variable: Value, least: Need) {
    let may_have_producer =
        |heap: &Heap, term: Value| !Waiters::of_result(heap, term).is_surely_empty();
    let mut rest = Waiters::of(heap, variable);
    while let Some(waiter) = rest.next(heap).map(Goal) {
        heap.walked += 1;
        if waiter.need(heap) >= least || waiter.result(heap) != variable {
            continue;
        }
        // Arithmetic is needed only in order to pass the need on. If a call comes to give it an
        // argument later, that call looks past it.
        let passes_on = |index| may_have_producer(heap, heap.resolve(waiter.argument(heap, index)));
        if !waiter.is_arithmetic(heap) || (0..waiter.arity()).any(passes_on) {
            heap.wake(waiter.0);
        }
    }
}

/// Whether the variable already has a goal with this task.
#[inline(always)]
pub(super) fn has_waiting(heap: &Heap, variable: Value, task: Task) -> bool {
    waiters(heap, variable).any(|goal| goal.has_task(heap, task))
}

/// Whether a call with this unbound result may be needed: more than other calls' arguments hold it.
#[inline(always)]
pub(super) fn is_needed(heap: &Heap, result: Value) -> bool {
    waiters(heap, result).any(|goal| {
        goal.procedure(heap).is_none()
            || goal.need(heap) == Need::Host
            || goal.result(heap) == result
    })
}
