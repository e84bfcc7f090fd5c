//! Which needed goal to choose on, when nothing else can move.

use super::goal::Goal;
use super::goals::Goals;
use crate::Value;
use crate::code::Use;
use crate::core::Window;
use crate::search::Preference;
use crate::term::Heap;

/// A term with no variable in this many cells is taken for ground.
const MOST_CELLS: usize = 256;
/// So many goals from the left compete for the fewest alternatives.
const MOST_COMPARED: usize = 64;

impl Goals {
    /// The goal after this one, unlinking dead goals on the way, except `kept`.
    #[inline(always)]
    pub fn next_on_agenda(&self, heap: &mut Heap, goal: Goal, kept: Goal) -> Option<Goal> {
        let first = goal.next(heap)?;
        let is_wanted = |goal: &Goal| goal.is_alive(heap) || *goal == kept;
        if is_wanted(&first) {
            return Some(first);
        }
        let next = std::iter::successors(Some(first), |goal| goal.next(heap)).find(is_wanted);
        goal.set_next(heap, next);
        next
    }

    /// The leftmost needed goal that is bounded, or else the one that the preference names.
    pub fn pick(&self, heap: &mut Heap) -> Option<Goal> {
        let leftmost = self.next_on_agenda(heap, self.agenda, self.agenda)?;
        if self.next_on_agenda(heap, leftmost, self.agenda).is_none() {
            return Some(leftmost);
        }
        self.first_bounded(heap, leftmost).or_else(|| match self.preference {
            Preference::Leftmost | Preference::Guessing => Some(leftmost),
            Preference::FewestAlternatives => self.most_constrained(heap, leftmost),
        })
    }

    #[inline(never)]
    fn most_constrained(&self, heap: &Heap, leftmost: Goal) -> Option<Goal> {
        std::iter::successors(Some(leftmost), |goal| goal.next(heap))
            .take(MOST_COMPARED)
            .filter(|goal| goal.is_alive(heap))
            .min_by_key(|goal| goal.viable(heap).map_or(u32::MAX, u64::count_ones))
    }

    #[inline(always)]
    fn first_bounded(&self, heap: &mut Heap, mut goal: Goal) -> Option<Goal> {
        loop {
            if is_bounded(heap, goal.result(heap), goal.arity(), |heap, index| {
                goal.argument(heap, index)
            }) {
                return Some(goal);
            }
            goal = self.next_on_agenda(heap, goal, self.agenda)?;
        }
    }

    /// Whether [`pick`](Self::pick) would choose the needed call in the registers, if it were put on
    /// the agenda now.
    #[inline(always)]
    pub fn would_pick(
        &mut self,
        heap: &mut Heap,
        registers: Window,
        arity: usize,
        result: Value,
    ) -> bool {
        let mut first = self.next_on_agenda(heap, self.agenda, self.cursor);
        if self.cursor != self.agenda {
            // Only if it takes the place of the leftmost goal, which has just finished.
            if self.cursor.is_alive(heap) || first != Some(self.cursor) {
                return false;
            }
            self.cursor = self.agenda;
            first = self.next_on_agenda(heap, self.agenda, self.agenda);
        }
        let Some(first) = first else { return true };
        is_bounded(heap, result, arity, |_, index| registers.get(Use(index as u32)))
            || self.preference != Preference::FewestAlternatives
                && self.first_bounded(heap, first).is_none()
    }
}

/// Whether a call's search is likely to be finite: its result or its arguments are ground.
#[inline(always)]
fn is_bounded(
    heap: &mut Heap,
    result: Value,
    arity: usize,
    argument: impl Fn(&Heap, usize) -> Value,
) -> bool {
    if is_ground_data(heap, result) {
        return true;
    }
    // A loop, since the closure of `all` is not inlined.
    for index in (0..arity).rev() {
        if !looks_ground(heap, argument(heap, index)) {
            return false;
        }
    }
    true
}

/// Whether a resolved result is ground, and says more than `true` or `false`.
#[inline(always)]
pub(super) fn is_ground_data(heap: &mut Heap, result: Value) -> bool {
    !result.is_boolean() && looks_ground(heap, result)
}

#[inline(always)]
fn looks_ground(heap: &mut Heap, term: Value) -> bool {
    let term = heap.resolve(term);
    !term.is_open() || !term.is_variable() && parts_look_ground(heap, term)
}

#[inline(never)]
fn parts_look_ground(heap: &mut Heap, mut term: Value) -> bool {
    // Lists are the usual case: the last argument is followed in a loop.
    let mut cells = 0;
    while term.is_open() && cells < MOST_CELLS {
        let Some((&last, others)) = heap.parts(term).split_last() else { return false };
        cells += 1;
        if others.iter().any(|&part| heap.resolve(part).is_open()) {
            for index in 0..others.len() {
                let part = heap.resolve(heap.argument(term, index));
                if part.is_variable() || part.is_open() && has_variable(heap, part, &mut cells) {
                    return cells >= MOST_CELLS;
                }
            }
        }
        term = heap.resolve(last);
    }
    true
}

/// Also true once the count of `cells` has reached the most that are looked at.
fn has_variable(heap: &mut Heap, term: Value, cells: &mut usize) -> bool {
    heap.any_part(term, true, |_, part| {
        *cells += usize::from(!part.is_variable());
        part.is_variable() || *cells >= MOST_CELLS
    })
}
