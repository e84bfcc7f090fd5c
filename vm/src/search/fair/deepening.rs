//! Iterative deepening. Each walk bounds the cost of a branch, so each reaches every answer.

use crate::Halt;
use crate::search::parallel::{Crew, SharedWalk};
use crate::search::space::{Preference, Space};
use crate::search::walk::{Bound, Progress};
use std::sync::Arc;

/// A round may always take this much work, however short the last one was.
const LEAST_ROUND: u64 = 5000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    /// Choices and steps. This suits interpreters run backwards, whose steps are the real size.
    Steps,
    /// Choices, with steps nearly free. This suits tests that compute much on a small input.
    Choices,
    /// The depth of the goal's variables, one level at a time. This suits invariants of trees.
    AnswerDepth,
}

impl Measure {
    /// What a choice adds to a branch's cost, where a determinate step adds one.
    fn choice_cost(self) -> u64 {
        match self {
            Self::Steps | Self::AnswerDepth => 32,
            Self::Choices => 4096,
        }
    }
}

#[derive(Debug)]
pub(super) struct Deepening {
    walk: SharedWalk,
    measure: Measure,
    preference: Preference,
    bound: Bound,
    /// How much the bound on cost rose for this round.
    increment: u64,
    last_round: u64,
}

impl Deepening {
    /// A walk from the first choice, which has `count` alternatives.
    pub fn new(
        count: u32,
        measure: Measure,
        preference: Preference,
        crew: Option<&Arc<Crew>>,
    ) -> Self {
        let choice_cost = measure.choice_cost();
        let (cost, depth) = match measure {
            Measure::AnswerDepth => (64 * choice_cost, Some(2)),
            _ => (3 * choice_cost, None),
        };
        let bound = Bound { cost, choice_cost, depth };
        let walk = SharedWalk::from_root(count, bound, preference, crew);
        Self { walk, measure, preference, bound, increment: cost, last_round: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.walk.bytes()
    }

    pub fn resume(&mut self, space: &mut dyn Space) -> Result<(), Halt> {
        space.prefer(self.preference);
        self.walk.resume(space)
    }

    /// Walks on for about so much work at most, and gives how much it was.
    pub fn run(
        &mut self,
        space: &mut dyn Space,
        most: u64,
        held: usize,
    ) -> Result<(Progress, u64), Halt> {
        let (start, least_stride) = (self.walk.work, self.bound.choice_cost);
        // A long stride can land deep in an exponential part of the tree: then step back.
        let is_striding = self.increment > least_stride && self.measure != Measure::AnswerDepth;
        let too_much = if is_striding { 16 * self.last_round + LEAST_ROUND } else { u64::MAX };
        let progress = self.walk.run(space, too_much.min(start.saturating_add(most)), held)?;
        let work = self.walk.work;
        match progress {
            Progress::Yielded if work >= too_much => {
                self.bound.cost -= self.increment;
                self.increment = (self.increment / 4).max(least_stride);
            }
            Progress::Finished => self.steer(work),
            other => return Ok((other, work - start)),
        }
        let is_complete = matches!(progress, Progress::Finished) && !self.walk.was_cut_off();
        self.bound.cost = self.bound.cost.saturating_add(self.increment);
        let has_lost_answers = self.walk.restart(self.bound);
        space.keep_choices(1);
        let is_over = is_complete && !has_lost_answers;
        Ok((if is_over { Progress::Finished } else { Progress::Yielded }, work - start + 1))
    }

    /// Sets the stride after a round of this much work, so that the next has about twice as much.
    fn steer(&mut self, work: u64) {
        let doubled = self.increment.saturating_mul(2).min(u64::MAX / 4);
        if let Some(depth) = &mut self.bound.depth {
            *depth += usize::from(self.walk.was_too_deep);
            self.increment = if self.walk.was_too_costly { self.bound.cost } else { 0 };
        } else if work < 3 * self.last_round {
            self.increment = doubled;
        }
        self.last_round = work;
    }
}
