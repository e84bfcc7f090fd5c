//! The lists of goals that wait on variables, and waking them.

use super::goal::{Goal, Need, Task};
use crate::Value;
use crate::heap::Heap;

/// The live goals that wait on an unbound variable, newest first. The list is never changed in
/// place, so this may run while goals are woken.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waiters(Value);

impl Waiters {
    #[inline(always)]
    pub fn of(heap: &Heap, variable: Value) -> Self {
        Self(heap.field(variable, 0))
    }

    #[inline(always)]
    pub fn next(&mut self, heap: &Heap) -> Option<Goal> {
        while self.0.payload() != 0 {
            let goal = Goal(heap.field(self.0, 0));
            self.0 = heap.field(self.0, 1);
            if goal.is_alive(heap) {
                return Some(goal);
            }
        }
        None
    }
}

/// A one-link waiting list.
#[inline(always)]
fn link(heap: &mut Heap, goal: Goal, rest: Value) -> Value {
    rest.with_payload(heap.make_record(&[goal.0, rest]).payload())
}

/// Has the goal run again soon.
pub(super) fn wake(heap: &mut Heap, goal: Goal) {
    let list = link(heap, goal, Value::FRESH);
    heap.woken.push(list);
}

/// The next live goal that a binding has woken.
#[inline(always)]
pub(super) fn next_woken(heap: &mut Heap) -> Option<Goal> {
    while let Some(list) = heap.woken.pop() {
        let mut waiters = Waiters(list);
        if let Some(goal) = waiters.next(heap) {
            // Dead goals are skipped now, so that an empty queue shows that nothing is left.
            while waiters.0.payload() != 0 {
                if Goal(heap.field(waiters.0, 0)).is_alive(heap) {
                    heap.woken.push(waiters.0);
                    break;
                }
                waiters.0 = heap.field(waiters.0, 1);
            }
            return Some(goal);
        }
    }
    None
}

#[inline(always)]
pub(super) fn wait_on(heap: &mut Heap, variable: Value, goal: Goal) {
    let mark = heap.field(variable, 0);
    let mut rest = mark;
    while rest.payload() != 0 {
        let first = Goal(heap.field(rest, 0));
        if first.0.payload() == goal.0.payload() {
            return;
        }
        if first.is_alive(heap) {
            break;
        }
        rest = heap.field(rest, 1);
    }
    let list = link(heap, goal, rest);
    heap.update(variable, mark.with_payload(list.payload()));
}

/// Whether some goal that waits on this variable passes the test.
#[inline(always)]
fn any_waiter(heap: &Heap, variable: Value, test: impl FnMut(Goal) -> bool) -> bool {
    let mut waiters = Waiters::of(heap, variable);
    std::iter::from_fn(|| waiters.next(heap)).any(test)
}

pub(super) fn is_demanded(heap: &Heap, result: Value) -> bool {
    result.is_variable()
        && any_waiter(heap, result, |goal| {
            goal.result(heap) != result && goal.demand(heap) != Need::None
        })
}

/// Wakes the calls with this result that have less need than `least`.
#[inline(never)]
pub(super) fn rouse_producers(heap: &mut Heap, variable: Value, least: Need) {
    let has_producer = |heap: &Heap, term: Value| {
        term.is_variable() && any_waiter(heap, term, |goal| goal.result(heap) == term)
    };
    let mut waiters = Waiters::of(heap, variable);
    while let Some(waiter) = waiters.next(heap) {
        if waiter.need(heap) >= least || waiter.result(heap) != variable {
            continue;
        }
        // Arithmetic is needed only in order to pass the need on. If a call comes to give it an
        // argument later, that call looks past it.
        let passes_on = |index| has_producer(heap, heap.resolve(waiter.argument(heap, index)));
        if !waiter.is_arithmetic(heap) || (0..waiter.arity()).any(passes_on) {
            wake(heap, waiter);
        }
    }
}

/// Whether the variable already has a goal with this task.
pub(super) fn has_waiting(heap: &Heap, variable: Value, task: Task) -> bool {
    any_waiter(heap, variable, |goal| goal.task(heap) == task)
}

/// Whether a call with this unbound result may be needed: more than other calls' arguments hold it.
#[inline(always)]
pub(super) fn is_needed(heap: &Heap, result: Value) -> bool {
    any_waiter(heap, result, |goal| {
        !matches!(goal.task(heap), Task::Procedure(_))
            || goal.need(heap) == Need::Host
            || goal.result(heap) == result
    })
}
