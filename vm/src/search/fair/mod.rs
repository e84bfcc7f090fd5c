//! The fair order: a portfolio of walks take turns, and the first to finish ends the search.
//!
//! Plain depth first is the cheapest way through a finite tree, and has most of the time unless it
//! dives down one branch and starves the rest. Five others deepen, each in its own way, and share
//! the remainder by how many new answers they find. Turns count work, so a search repeats.

mod deepening;
mod plain;

use super::parallel::Crew;
use super::space::{Preference, Space};
use super::walk::{Progress, Walk};
use crate::{Answer, Halt};
use deepening::{Deepening, Measure};
use plain::Plain;
use std::sync::Arc;

/// The work of the deepening walks before the plain walk has its first turn.
const FIRST_TURNS: u64 = 18_000;
/// After that the plain walk does this many times their work, or this fraction while it dives.
const PLAIN_SHARE: u64 = 12;
const DIVING_FRACTION: u64 = 16;
/// Its share while it dives through a graph with cycles.
const CYCLIC_SHARE: u64 = 2;
/// The answers of a diving walk are large. They wait until the others have done this much work
/// without finding any.
const PATIENCE: u64 = 1 << 23;
/// A turn is this many parts. Each deepening walk has one, and the rest go by new answers.
const PARTS: u64 = 20;

/// The deepening walks, with their sixths of the first turns. The last two walk other trees, whose
/// answers may be the same in another form. So they join in only once the search looks endless,
/// or the first three have done `LONG_SEARCH` work.
const WALKS: [(Measure, Preference, u64); 5] = [
    (Measure::Steps, Preference::Leftmost, 4),
    (Measure::AnswerDepth, Preference::Leftmost, 1),
    (Measure::Choices, Preference::Leftmost, 1),
    (Measure::Steps, Preference::FewestAlternatives, 0),
    (Measure::Steps, Preference::Guessing, 0),
];
const FIRST_WALKS: usize = 3;
const LONG_SEARCH: u64 = 1 << 15;

#[derive(Debug)]
pub(super) enum Fair {
    /// Before the first choice there is nothing to be fair between.
    Start(Box<Walk>, Option<Arc<Crew>>),
    Turns(Box<Portfolio>),
    Finished,
}

impl Default for Fair {
    fn default() -> Self {
        Self::Start(Box::new(Walk::to_root()), None)
    }
}

impl Fair {
    pub fn with_helpers(crew: Arc<Crew>) -> Self {
        Self::Start(Box::new(Walk::to_root()), Some(crew))
    }

    pub fn next(&mut self, space: &mut dyn Space, held: usize) -> Result<Option<Answer>, Halt> {
        let answer = match self {
            Self::Start(walk, crew) => match walk.run(space, u64::MAX, held)? {
                Progress::Answer(answer) => Some(answer),
                Progress::Root(count) => {
                    space.core().heap.walked = 0;
                    *self = Self::Turns(Box::new(Portfolio::new(count, crew.as_ref())));
                    return self.next(space, held);
                }
                _ => None,
            },
            Self::Turns(portfolio) => portfolio.next(space, held)?,
            Self::Finished => None,
        };
        if answer.is_none() {
            *self = Self::Finished;
        }
        Ok(answer)
    }

    /// Hears that the last answer was no repeat.
    pub fn note_new_answer(&mut self) {
        if let Self::Turns(portfolio) = self {
            portfolio.note_new_answer();
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Turn {
    /// This deepening walk has so much work left.
    Deepening(usize, u64),
    Plain,
}

#[derive(Debug)]
pub(super) struct Portfolio {
    deepening: [Deepening; WALKS.len()],
    plain: Plain,
    turn: Turn,
    /// The work of each deepening walk in this round of turns.
    shares: [u64; WALKS.len()],
    /// Each one's new answers, those of earlier rounds counting less and less.
    scores: [u64; WALKS.len()],
    /// The work of the deepening walks so far, and when one of them last found a new answer.
    work: u64,
    work_at_answer: u64,
    /// Whether the last answer was given by the walk whose turn it is, rather than held before.
    is_answer_fresh: bool,
    /// How the search has ended, once only held answers are left to give.
    ending: Option<Result<(), Halt>>,
}

impl Portfolio {
    fn new(count: u32, crew: Option<&Arc<Crew>>) -> Self {
        let shares = WALKS.map(|(.., sixths)| sixths * FIRST_TURNS / 6);
        Self {
            deepening: WALKS
                .map(|(measure, preference, _)| Deepening::new(count, measure, preference, crew)),
            plain: Plain::new(count, crew),
            turn: Turn::Deepening(0, shares[0]),
            shares,
            scores: [0; WALKS.len()],
            work: 0,
            work_at_answer: 0,
            is_answer_fresh: false,
            ending: None,
        }
    }

    fn note_new_answer(&mut self) {
        if let (Turn::Deepening(index, _), true) = (self.turn, self.is_answer_fresh) {
            self.scores[index] += 16;
            self.work_at_answer = self.work;
        }
    }

    fn next(&mut self, space: &mut dyn Space, held: usize) -> Result<Option<Answer>, Halt> {
        loop {
            self.is_answer_fresh = false;
            if let Some(answer) = self.plain.next_released() {
                return Ok(Some(answer));
            }
            if let Some(ending) = self.ending.take() {
                return ending.map(|()| None);
            }
            match self.take_turn(space, held) {
                Ok(Progress::Answer(answer)) => {
                    self.is_answer_fresh = true;
                    return Ok(Some(answer));
                }
                Ok(Progress::Yielded) => continue,
                ending => self.ending = Some(ending.map(drop)),
            }
            self.plain.release();
        }
    }

    /// Goes on with the walk whose turn it is, and passes the turn on when it is over.
    fn take_turn(&mut self, space: &mut dyn Space, held: usize) -> Result<Progress, Halt> {
        let walks = self.deepening.iter().map(Deepening::bytes).sum::<usize>();
        let held = held + walks + self.plain.bytes();
        match self.turn {
            Turn::Deepening(index, left) if left > 0 => {
                let (progress, work) = self.deepening[index].run(space, left, held)?;
                self.turn = Turn::Deepening(index, left.saturating_sub(work));
                self.work += work;
                return Ok(progress);
            }
            Turn::Deepening(index, _)
                if self.shares.get(index + 1).is_some_and(|&share| share > 0) =>
            {
                self.start_turn(space, index + 1)?;
            }
            Turn::Deepening(..) => {
                if self.work - self.work_at_answer > PATIENCE {
                    self.plain.release();
                }
                if self.plain.work() >= self.plain_allowance() {
                    return self.start_round(space).map(|()| Progress::Yielded);
                }
                self.plain.resume(space)?;
                self.turn = Turn::Plain;
            }
            Turn::Plain if self.plain.work() < self.plain_allowance() => {
                return self.plain.run(space, held);
            }
            Turn::Plain => self.start_round(space)?,
        }
        Ok(Progress::Yielded)
    }

    /// The work that the plain walk may have done by now.
    fn plain_allowance(&self) -> u64 {
        match (self.plain.is_diving(), self.plain.holds_answers()) {
            (false, _) => self.work.saturating_mul(PLAIN_SHARE),
            // A finite graph may have one long branch, and only this walk visits each goal once.
            (true, _) if self.plain.is_cyclic() => self.work.saturating_mul(CYCLIC_SHARE),
            (true, false) => self.work / DIVING_FRACTION,
            (true, true) => 0,
        }
    }

    /// A round is half as long as all before it, so that replaying branches costs little.
    fn start_round(&mut self, space: &mut dyn Space) -> Result<(), Halt> {
        let is_long = self.plain.looks_endless() || self.work > LONG_SEARCH;
        let walks = if is_long { WALKS.len() } else { FIRST_WALKS };
        let scores = &mut self.scores[..walks];
        let (part, total) = (self.work / 2 / PARTS, scores.iter().map(|it| it + 1).sum::<u64>());
        let spare = part * (PARTS - walks as u64);
        self.shares.fill(0);
        for (share, score) in self.shares.iter_mut().zip(scores) {
            let earned = u128::from(spare) * u128::from(*score + 1) / u128::from(total);
            (*share, *score) = (part + earned as u64, *score / 2);
        }
        self.start_turn(space, 0)
    }

    fn start_turn(&mut self, space: &mut dyn Space, index: usize) -> Result<(), Halt> {
        self.turn = Turn::Deepening(index, self.shares[index]);
        self.deepening[index].resume(space)
    }
}
