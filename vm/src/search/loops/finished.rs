//! The sampled choices that a walk has left behind, with all that lies below them.

use super::ancestors::{Ancestor, Sample};
use crate::Digest;
use rustc_hash::FxHashMap;

/// So many are kept, and some more for each time that one has been of use.
const LEAST_KEPT: usize = 1 << 12;
const KEPT_PER_USE: usize = 256;
/// What one takes in both maps, while they grow.
const BYTES_PER_GOAL: usize = 6 * size_of::<(Digest, Outcome)>();

#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    /// The cost of its branch. A bounded walk gets further below a cheaper one.
    cost: u64,
    /// The time that it took, on the check's clock.
    pub duration: u32,
    /// Whether it may have answers.
    pub is_fruitful: bool,
}

#[derive(Debug, Default)]
pub(super) struct Finished {
    by_answer: FxHashMap<Digest, Outcome>,
    by_goal: FxHashMap<Digest, Outcome>,
    pub uses: usize,
}

impl Finished {
    pub fn bytes(&self) -> usize {
        2 * (self.by_answer.capacity() + self.by_goal.capacity()) * size_of::<(Digest, Outcome)>()
    }

    pub fn add(&mut self, ancestor: &Ancestor, now: u64) {
        let Sample { goal, with_answer, is_choice: true, cost, time } = ancestor.sample else {
            return;
        };
        let duration = u32::try_from(now - time).unwrap_or(u32::MAX);
        let outcome = Outcome { cost, duration, is_fruitful: ancestor.fruitful };
        self.by_goal.insert(goal, outcome);
        if ancestor.fruitful {
            self.by_answer.insert(with_answer, outcome);
        }
    }

    /// Forgets all, if they are too many for their use or for this much memory.
    pub fn limit(&mut self, bytes: usize) {
        let most = (LEAST_KEPT + KEPT_PER_USE * self.uses).min(bytes / BYTES_PER_GOAL);
        if self.by_answer.len().max(self.by_goal.len()) > most {
            self.by_answer.clear();
            self.by_goal.clear();
        }
    }

    /// What came of this goal, and of any renaming of it, where it was reached at no more cost.
    pub fn outcomes(&self, sample: &Sample, cost: u64) -> [Option<Outcome>; 2] {
        [self.by_answer.get(&sample.with_answer), self.by_goal.get(&sample.goal)]
            .map(|outcome| outcome.copied().filter(|outcome| outcome.cost <= cost))
    }
}
