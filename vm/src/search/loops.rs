//! The loop check of depth-first walks. It loses no answer.
//!
//! A goal identical to one above it, answer so far included, adds nothing. A mere renaming has
//! answers only if the goal above has others, so it is dropped on trust; if that goal turns out to
//! be fruitful, the walk is repeated without trusting it.
//!
//! Goals are sampled, on credit that the search's own work earns, so a search that does not loop
//! pays about a fiftieth. A loop shows sooner or later, since its samples repeat too.

use super::space::{FUEL, Space, State};
use crate::Digest;
use rustc_hash::FxHashSet;

/// Credit is in steps of the search; looking at one word of a goal costs this much.
const WORD_COST: u64 = 48;
const LOOK_COST: u64 = 24 * WORD_COST;
const FIRST_CREDIT: u64 = 8192 * WORD_COST;
/// The samples kept of a run without choices, and so the longest period found in one.
const MOST_IN_A_ROW: usize = 256;
const CLOSE_FUEL: i32 = 16;

#[derive(Clone, Debug)]
struct Ancestor {
    goal: Digest,
    with_answer: Digest,
    /// Whether a renaming of it was dropped.
    trusted: bool,
    /// Whether it has an answer, or leads back to a goal above it that may have one.
    fruitful: bool,
    has_answer: bool,
}

#[derive(Debug)]
pub(super) struct LoopCheck {
    ancestors: Vec<Ancestor>,
    credit: u64,
    /// The credit that the next look is likely to take.
    price: u64,
    /// Goals whose renamings must be explored.
    fruitful: FxHashSet<Digest>,
    /// Goals that this walk trusted wrongly, if the search has any answer at all.
    doubted: Vec<Digest>,
    has_answers: bool,
}

impl Default for LoopCheck {
    fn default() -> Self {
        let (fruitful, doubted) = Default::default();
        Self {
            ancestors: Vec::new(),
            credit: FIRST_CREDIT,
            price: LOOK_COST,
            fruitful,
            doubted,
            has_answers: false,
        }
    }
}

impl LoopCheck {
    pub fn depth(&self) -> usize {
        self.ancestors.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.ancestors) + size_of_val(&*self.doubted)
    }

    #[inline]
    pub fn return_to(&mut self, depth: usize) {
        self.ancestors.truncate(depth);
    }

    /// How long the space should run before the next sample.
    #[inline]
    pub fn fuel(&self) -> i32 {
        if self.credit > 8 * self.price { CLOSE_FUEL } else { FUEL }
    }

    #[inline]
    pub fn earn(&mut self, steps: u64) {
        self.credit += steps;
    }

    /// Whether the current goal may be dropped. `run_start` is the depth at the last choice.
    #[inline]
    pub fn loops(&mut self, space: &mut dyn Space, run_start: usize) -> bool {
        self.credit >= self.price && self.look(space, run_start)
    }

    fn look(&mut self, space: &mut dyn Space, run_start: usize) -> bool {
        let max_words = (self.credit / WORD_COST).min(1 << 20) as usize;
        let (goal, with_answer) = match space.state(max_words) {
            State::Known { goal, with_answer, words } => {
                self.price = LOOK_COST + (words + self.ancestors.len() / 16) as u64 * WORD_COST;
                self.credit = self.credit.saturating_sub(self.price);
                (goal, with_answer)
            }
            State::TooLarge => {
                (self.price, self.credit) = (2 * self.credit, 0);
                return false;
            }
            State::Unknown => {
                self.credit = self.credit.saturating_sub(LOOK_COST);
                return false;
            }
        };
        let may_trust = |ancestor: &Ancestor| {
            ancestor.goal == goal && !ancestor.has_answer && !self.fruitful.contains(&goal)
        };
        let identical =
            self.ancestors.iter().rposition(|ancestor| ancestor.with_answer == with_answer);
        let Some(index) = identical.or_else(|| self.ancestors.iter().rposition(may_trust)) else {
            if self.ancestors.len() >= run_start + MOST_IN_A_ROW {
                self.ancestors.truncate(run_start);
            }
            self.ancestors.push(Ancestor {
                goal,
                with_answer,
                trusted: false,
                fruitful: false,
                has_answer: false,
            });
            return false;
        };
        self.ancestors[index + 1..]
            .iter_mut()
            .for_each(|between| between.update(&mut self.doubted, |it| it.fruitful = true));
        if identical.is_none() {
            self.ancestors[index].update(&mut self.doubted, |it| it.trusted = true);
        }
        self.credit = self.credit.max(FIRST_CREDIT.min(64 * self.price));
        true
    }

    pub fn note_answer(&mut self) {
        self.has_answers = true;
        for ancestor in self.ancestors.iter_mut().rev().take_while(|ancestor| !ancestor.has_answer)
        {
            ancestor.update(&mut self.doubted, |it| (it.fruitful, it.has_answer) = (true, true));
        }
    }

    /// A check for another walk, which takes over a branch below the first `depth` ancestors.
    /// Neither sees all their answers then, so neither may trust them. None if one is trusted now.
    pub fn fork(&mut self, depth: usize) -> Option<Self> {
        let shared = self.ancestors.get_mut(..depth)?;
        if shared.iter().any(|ancestor| ancestor.trusted && !ancestor.fruitful) {
            return None;
        }
        shared.iter_mut().for_each(|it| (it.fruitful, it.has_answer) = (true, true));
        Some(Self {
            ancestors: shared.to_vec(),
            fruitful: self.fruitful.clone(),
            ..Self::default()
        })
    }

    /// Takes in what the check of a finished part of the same walk has found.
    pub fn join(&mut self, part: &mut Self) {
        self.has_answers |= part.has_answers;
        self.doubted.append(&mut part.doubted);
    }

    /// Prepares for another walk, and says whether this one may have lost answers. A search with
    /// no answer lost none: its shortest refutation would pass through no renaming.
    pub fn restart(&mut self) -> bool {
        let lost = self.has_answers && !self.doubted.is_empty();
        let doubted = std::mem::take(&mut self.doubted);
        self.fruitful.extend(doubted.into_iter().filter(|_| lost));
        self.ancestors.clear();
        (self.credit, self.price) = (FIRST_CREDIT, LOOK_COST);
        lost
    }
}

impl Ancestor {
    /// Applies a change, and notes the goal when it comes to be both trusted and fruitful.
    fn update(&mut self, doubted: &mut Vec<Digest>, change: impl FnOnce(&mut Self)) {
        let was_doubted = self.trusted && self.fruitful;
        change(self);
        doubted.extend((!was_doubted && self.trusted && self.fruitful).then_some(self.goal));
    }
}
