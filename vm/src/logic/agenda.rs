//! Which needed goal to choose on, when nothing else can move.

use super::goals::{Goal, Goals};
use crate::Value;
use crate::heap::Heap;

/// The goals, from the left, among which a bounded one is looked for.
const MOST_GOALS: usize = 64;
/// A term with no variable in this many cells is taken for ground.
const MOST_CELLS: usize = 256;

impl Goals {
    /// The goal after this one, unlinking dead goals on the way, except `kept`.
    #[inline(always)]
    pub fn next_on_agenda(&self, heap: &mut Heap, goal: Goal, kept: Goal) -> Option<Goal> {
        let first = goal.next(heap)?;
        let is_wanted = |goal: &Goal| goal.is_alive(heap) || goal.0.payload() == kept.0.payload();
        if is_wanted(&first) {
            return Some(first);
        }
        let next = std::iter::successors(Some(first), |goal| goal.next(heap)).find(is_wanted);
        goal.set_next(heap, next);
        next
    }

    /// The leftmost needed goal that is bounded, or else the leftmost.
    pub fn pick(&self, heap: &mut Heap) -> Option<Goal> {
        let leftmost = self.next_on_agenda(heap, self.agenda, self.agenda)?;
        if self.next_on_agenda(heap, leftmost, self.agenda).is_none() {
            return Some(leftmost);
        }
        let mut goal = leftmost;
        for _ in 0..MOST_GOALS {
            if is_bounded(heap, goal) {
                return Some(goal);
            }
            match self.next_on_agenda(heap, goal, self.agenda) {
                Some(next) => goal = next,
                None => break,
            }
        }
        Some(leftmost)
    }
}

/// Whether the goal's search is likely to be finite: its arguments are ground, or its result is
/// and says more than `true` or `false`.
#[inline(always)]
fn is_bounded(heap: &mut Heap, goal: Goal) -> bool {
    let result = goal.result(heap);
    result != Value::TRUE && result != Value::FALSE && looks_ground(heap, result)
        || (0..goal.arity()).rev().all(|index| looks_ground(heap, goal.argument(heap, index)))
}

#[inline(always)]
fn looks_ground(heap: &mut Heap, term: Value) -> bool {
    let term = heap.resolve(term);
    if !term.is_open() || term.is_variable() {
        return !term.is_open();
    }
    if heap.arguments(term).any(|part| heap.resolve(part).is_variable()) {
        return false;
    }
    let mut cells = 0;
    let stopped = heap.any_part(term, true, |_, part| {
        cells += usize::from(!part.is_variable());
        part.is_variable() || cells == MOST_CELLS
    });
    !stopped || cells == MOST_CELLS
}
