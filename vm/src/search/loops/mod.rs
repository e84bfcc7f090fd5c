//! The loop check of depth-first walks. It loses no answer.
//!
//! A goal identical to one above it or to a finished one, answer so far included, adds nothing. Nor
//! does a renaming of a finished goal that had no answer. A renaming of a goal that is under way has
//! answers only if that goal has others, so it is dropped on trust; if that goal turns out to be
//! fruitful, the walk is repeated without trusting it.
//!
//! Goals are sampled, on credit that the search's own work earns, so a search that does not loop
//! pays about a fiftieth. A loop shows sooner or later, since its samples repeat too. Each repeat
//! earns more credit, so where they are common every choice is looked at, and a finite space of goals
//! costs its size and not its number of paths.

mod ancestors;
mod finished;

use super::space::{FUEL, Space, State};
use crate::Digest;
use ancestors::{Ancestors, Sample};
use finished::Finished;
use rustc_hash::FxHashSet;

/// Credit is in steps of the search; looking at one word of a goal costs this much.
const WORD_COST: u64 = 48;
const LOOK_COST: u64 = 24 * WORD_COST;
const FIRST_CREDIT: u64 = 8192 * WORD_COST;
/// The looks that a repeat pays for once choices have looped, and that repeats can save up.
const LOOKS_PER_REPEAT: u64 = 64;
const MOST_LOOKS_SAVED: u64 = 1 << 14;
/// Without a loop, a repeat earns this much for each step that it spares: less than those are worth.
const CREDIT_PER_SPARED_STEP: u64 = WORD_COST / 4;
const LEAST_CYCLES: usize = 16;
/// The samples kept of a run without choices, and so the longest period found in one.
const MOST_IN_A_ROW: usize = 256;
const CLOSE_FUEL: i32 = 16;
/// The finished goals of one walk may take this fraction of the memory.
const MEMORY_FRACTION: usize = 8;

/// Where a walk stands when it asks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    /// The depth at the last choice.
    pub run_start: usize,
    pub is_choice: bool,
    pub cost: u64,
    /// Whether the walk's bound has cut a branch off.
    pub was_cut_off: bool,
}

#[derive(Debug)]
pub(super) struct LoopCheck {
    ancestors: Ancestors,
    finished: Finished,
    credit: u64,
    /// The credit that the next look is likely to take.
    price: u64,
    /// The steps that the walk would have taken by now without `finished`.
    clock: u64,
    work: u64,
    /// Goals whose renamings must be explored.
    fruitful: FxHashSet<Digest>,
    has_answers: bool,
    /// Whether a choice has come up again below itself.
    has_looped: bool,
    /// How often one has done so with the same answer so far.
    cycles: usize,
}

impl Default for LoopCheck {
    fn default() -> Self {
        let (ancestors, finished, fruitful) = Default::default();
        Self {
            ancestors,
            finished,
            credit: FIRST_CREDIT,
            price: LOOK_COST,
            clock: 0,
            work: 0,
            fruitful,
            has_answers: false,
            has_looped: false,
            cycles: 0,
        }
    }
}

impl LoopCheck {
    pub fn depth(&self) -> usize {
        self.ancestors.len()
    }

    pub fn bytes(&self) -> usize {
        self.ancestors.bytes() + self.finished.bytes()
    }

    /// Whether the goals form a graph with many cycles.
    pub fn is_cyclic(&self) -> bool {
        self.has_looped && self.cycles + self.finished.uses >= LEAST_CYCLES
    }

    /// The steps that looking has been worth since this was last asked, beyond the usual fiftieth.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Hears that all goals from this depth on have been explored.
    #[inline]
    pub fn finish_from(&mut self, depth: usize) {
        if depth < self.ancestors.len() {
            self.remember_from(depth);
        }
    }

    #[inline(never)]
    fn remember_from(&mut self, depth: usize) {
        while let Some(ancestor) = self.ancestors.pop_above(depth) {
            self.finished.add(&ancestor, self.clock);
        }
    }

    /// Hears that the goals from this depth on will be met again.
    pub fn return_to(&mut self, depth: usize) {
        self.ancestors.truncate(depth);
    }

    /// How long the space should run before the next sample. Where choices repeat, samples between
    /// them would only be in the way.
    #[inline]
    pub fn fuel(&self) -> i32 {
        if self.credit > 8 * self.price && self.finished.uses == 0 { CLOSE_FUEL } else { FUEL }
    }

    #[inline]
    pub fn earn(&mut self, steps: u64) {
        self.credit += steps;
        self.clock += steps;
    }

    /// Whether the current goal may be dropped.
    #[inline]
    pub fn loops(
        &mut self,
        space: &mut (impl Space + ?Sized),
        position: impl FnOnce() -> Position,
    ) -> bool {
        self.credit >= self.price && self.look(space, position())
    }

    #[inline(never)]
    fn look(&mut self, space: &mut (impl Space + ?Sized), position: Position) -> bool {
        let Some((goal, with_answer)) = self.pay_for_digests(space) else { return false };
        let Position { is_choice, cost, .. } = position;
        let sample = Sample { goal, with_answer, is_choice, cost, time: self.clock };
        let earned = if self.repeats_ancestor(&sample) {
            self.has_looped |= is_choice;
            self.credit = self.credit.max(FIRST_CREDIT.min(LOOKS_PER_REPEAT * self.price));
            0
        } else if let Some(spared) = self.repeats_finished(&sample, position) {
            self.finished.uses += 1;
            self.clock += spared;
            spared * CREDIT_PER_SPARED_STEP
        } else {
            if self.ancestors.len() >= position.run_start + MOST_IN_A_ROW {
                self.ancestors.truncate(position.run_start);
            }
            self.ancestors.push(sample);
            self.finished.limit(space.core().budget.max_memory() / MEMORY_FRACTION);
            return false;
        };
        // A walk that has cut a branch off cannot end the search, however many repeats it finds.
        let may_end_cycles = self.has_looped && !position.was_cut_off;
        let earned = earned.max(if may_end_cycles { LOOKS_PER_REPEAT * self.price } else { 0 });
        self.credit = self.credit.max((self.credit + earned).min(MOST_LOOKS_SAVED * self.price));
        true
    }

    fn pay_for_digests(&mut self, space: &mut (impl Space + ?Sized)) -> Option<(Digest, Digest)> {
        let max_words = (self.credit / WORD_COST).min(1 << 20) as usize;
        match space.state(max_words) {
            State::Known { goal, with_answer, words } => {
                self.price = LOOK_COST + words as u64 * WORD_COST;
                self.credit = self.credit.saturating_sub(self.price);
                self.work += if self.has_looped { words as u64 } else { 0 };
                return Some((goal, with_answer));
            }
            State::TooLarge => (self.price, self.credit) = (2 * self.credit, 0),
            State::Unknown => self.credit = self.credit.saturating_sub(LOOK_COST),
        }
        None
    }

    fn repeats_ancestor(&mut self, sample: &Sample) -> bool {
        let identical = self.ancestors.identical(sample);
        let renamed =
            || self.ancestors.unanswered(sample).filter(|_| !self.fruitful.contains(&sample.goal));
        let Some(index) = identical.or_else(renamed) else { return false };
        self.ancestors.make_fruitful(index + 1);
        match identical {
            Some(_) => self.cycles += usize::from(sample.is_choice),
            None => self.ancestors.trust(index),
        }
        true
    }

    /// The steps that are spared, if a finished goal makes this one needless.
    fn repeats_finished(&mut self, sample: &Sample, position: Position) -> Option<u64> {
        let cost = if position.was_cut_off { position.cost } else { u64::MAX };
        let outcome = match self.finished.outcomes(sample, cost) {
            [_, Some(renamed)] if !renamed.is_fruitful => renamed,
            [Some(identical), _] => identical,
            // It only led back to goals that are under way. Until the first answer, that is trusted.
            [None, Some(renamed)] if !self.has_answers => {
                let doubted = &mut self.ancestors.doubted;
                doubted.extend(doubted.is_empty().then_some(sample.goal));
                renamed
            }
            _ => return None,
        };
        if outcome.is_fruitful {
            self.ancestors.make_fruitful(0);
        }
        Some(outcome.duration.into())
    }

    pub fn note_answer(&mut self) {
        self.has_answers = true;
        self.ancestors.note_answer();
    }

    /// A check for another walk, which takes over a branch below the first `depth` ancestors. None if
    /// one of those is trusted now, or if that walk would have to go round the same cycles again.
    pub fn fork(&mut self, depth: usize) -> Option<Self> {
        if self.is_cyclic() {
            return None;
        }
        let (ancestors, fruitful) = (self.ancestors.share(depth)?, self.fruitful.clone());
        let (clock, has_answers) = (self.clock, self.has_answers);
        Some(Self { ancestors, fruitful, clock, has_answers, ..Self::default() })
    }

    /// Takes in what the check of a finished part of the same walk has found.
    pub fn join(&mut self, part: &mut Self) {
        self.has_answers |= part.has_answers;
        self.ancestors.doubted.append(&mut part.ancestors.doubted);
    }

    /// Prepares for another walk, and says whether this one may have lost answers. A search with
    /// no answer lost none: its shortest refutation would pass through no renaming.
    pub fn restart(&mut self) -> bool {
        let doubted = std::mem::take(&mut self.ancestors.doubted);
        let lost = self.has_answers && !doubted.is_empty();
        self.fruitful.extend(doubted.into_iter().filter(|_| lost));
        self.ancestors.truncate(0);
        (self.finished, self.cycles) = Default::default();
        (self.credit, self.price) = (FIRST_CREDIT, LOOK_COST);
        lost
    }
}
