//! The fair order's depth-first walk, which knows when it has lost itself in an infinite branch.
//!
//! A finite tree's depth soon stops growing. The walk *dives* if its branch keeps setting records
//! far beyond the logarithm of its work, while alternatives near the top wait. The answers that it
//! finds on the way down are held back until it is clear that it does not: if it does, they only
//! grow, and the deepening walks should give the small ones first.

use crate::search::parallel::{Crew, SharedWalk};
use crate::search::space::{Preference, Space};
use crate::search::walk::{Bound, Progress};
use crate::{Answer, Halt, Value};
use std::collections::VecDeque;
use std::sync::Arc;

/// The walk is judged after this much work. With no new record in it, held answers are released.
const SLICE: u64 = 4096;
/// A branch of up to this many choices for each doubling of the work is no dive.
const CHOICES_PER_DOUBLING: usize = 24;
/// Nor is one of up to this many determinate steps.
const MOST_STEPS: u64 = 1 << 18;
const MOST_HELD: usize = 256;

#[derive(Debug)]
pub(super) struct Plain {
    walk: SharedWalk,
    /// The work of the walks before this one, which the loop check has had repeated.
    earlier_work: u64,
    slice_end: u64,
    /// The walk's record when this slice began, when it had done between a quarter and half of its
    /// work, and when its work last doubled.
    records: [usize; 3],
    next_doubling: u64,
    looks_endless: bool,
    is_diving: bool,
    held: VecDeque<Answer>,
    held_bytes: usize,
    /// How many of them may be given.
    released: usize,
    /// An answer at up to this depth need not be held.
    trusted_depth: usize,
}

fn bytes_of(answer: &Answer) -> usize {
    size_of::<Answer>()
        + (answer.graph.word_count() + answer.graph.roots.len()) * size_of::<Value>()
}

impl Plain {
    pub fn new(count: u32, crew: Option<&Arc<Crew>>) -> Self {
        Self {
            walk: SharedWalk::from_root(count, Bound::NONE, Preference::Leftmost, crew),
            earlier_work: 0,
            slice_end: SLICE,
            records: [0; 3],
            next_doubling: SLICE,
            looks_endless: false,
            is_diving: false,
            held: VecDeque::new(),
            held_bytes: 0,
            released: 0,
            trusted_depth: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.earlier_work + self.walk.work
    }

    pub fn bytes(&self) -> usize {
        self.walk.bytes() + self.held_bytes
    }

    pub fn looks_endless(&self) -> bool {
        self.looks_endless
    }

    pub fn is_diving(&self) -> bool {
        self.is_diving
    }

    pub fn is_cyclic(&self) -> bool {
        self.walk.is_cyclic()
    }

    pub fn holds_answers(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn release(&mut self) {
        self.released = self.held.len();
    }

    pub fn next_released(&mut self) -> Option<Answer> {
        self.released = self.released.checked_sub(1)?;
        self.held.pop_front().inspect(|answer| self.held_bytes -= bytes_of(answer))
    }

    pub fn resume(&mut self, space: &mut dyn Space) -> Result<(), Halt> {
        space.prefer(Preference::Leftmost);
        self.walk.resume(space)
    }

    /// Walks on to an answer that need not be held, or to the end of a slice.
    pub fn run(&mut self, space: &mut dyn Space, held: usize) -> Result<Progress, Halt> {
        match self.walk.run(space, self.slice_end, held)? {
            Progress::Answer(answer) => {
                let is_trusted =
                    self.walk.depth() <= self.trusted_depth || !self.walk.starves_others();
                if is_trusted && self.held.is_empty() {
                    return Ok(Progress::Answer(answer));
                }
                self.held_bytes += bytes_of(&answer);
                self.held.push_back(answer);
                if self.held.len() >= MOST_HELD {
                    self.judge();
                }
            }
            Progress::Yielded => self.judge(),
            Progress::Finished => {
                self.earlier_work += self.walk.work;
                if !self.walk.restart(Bound::NONE) {
                    return Ok(Progress::Finished);
                }
                space.keep_choices(1);
                self.slice_end = SLICE;
            }
            Progress::Root(_) => {}
        }
        Ok(Progress::Yielded)
    }

    fn judge(&mut self) {
        let (work, record) = (self.work(), self.walk.record);
        let [at_slice, at_half, at_doubling] = self.records;
        let is_deep = record > CHOICES_PER_DOUBLING * work.max(2).ilog2() as usize
            && record > at_half + at_half / 8;
        let steps = self.walk.branch_steps();
        let runs_away = steps > MOST_STEPS && steps > work / 4;
        self.looks_endless = is_deep || runs_away;
        self.is_diving = self.looks_endless && self.walk.starves_others();
        if !self.is_diving && (record == at_slice || self.held.len() >= MOST_HELD) {
            self.trusted_depth = record + record / 8;
            self.release();
        }
        self.records[0] = record;
        if work >= self.next_doubling {
            (self.records, self.next_doubling) = ([record, at_doubling, record], 2 * work);
        }
        self.slice_end = self.walk.work + SLICE;
    }
}
