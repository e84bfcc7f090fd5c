//! The fair order: two walks take turns, and the first to finish ends the search.
//!
//! One is plain depth first, which is the cheapest way through a finite tree, and gets most of the
//! time. The other deepens a bound on the cost of a branch, which reaches every answer. When the
//! first only dives down one branch, as it does in an infinite tree, its turns end early.

use super::space::Space;
use super::walk::{CHOICE_COST, Progress, Walk};
use crate::Answer;
use crate::Halt;

const FIRST_TURN: u64 = 20_000;
/// The plain walk's turn is this many times as long as the deepening walk's.
const PLAIN_SHARE: u64 = 24;
/// A diving walk's turn ends after this many answers or this much work.
const DIVE_ANSWERS: u32 = 32;
const DIVE_WORK: u64 = 1 << 20;

#[derive(Debug)]
pub(super) enum Fair {
    /// Before the first choice there is nothing to be fair between.
    Start(Box<Walk>),
    Turns(Box<Turns>),
    Finished,
}

impl Default for Fair {
    fn default() -> Self {
        Self::Start(Box::new(Walk::to_root()))
    }
}

impl Fair {
    pub fn next(&mut self, space: &mut dyn Space, held: usize) -> Result<Option<Answer>, Halt> {
        let answer = match self {
            Self::Start(walk) => match walk.run(space, u64::MAX, held)? {
                Progress::Answer(answer) => Some(answer),
                Progress::Root(count) => {
                    *self = Self::Turns(Box::new(Turns::new(count)));
                    return self.next(space, held);
                }
                _ => None,
            },
            Self::Turns(turns) => turns.next(space, held)?,
            Self::Finished => None,
        };
        if answer.is_none() {
            *self = Self::Finished;
        }
        Ok(answer)
    }
}

#[derive(Debug)]
pub(super) struct Turns {
    deepening: Deepening,
    plain: Walk,
    /// While the plain walk has its turn: its work at the start of it, and its answers since.
    plain_turn: Option<(u64, u32)>,
    turn: u64,
}

impl Turns {
    fn new(count: u32) -> Self {
        let bound = 3 * CHOICE_COST;
        let walk = Walk::from_root(count, bound);
        let deepening =
            Deepening { walk, bound, increment: bound, last_round: 0, left: FIRST_TURN };
        Self {
            deepening,
            plain: Walk::from_root(count, u64::MAX),
            plain_turn: None,
            turn: FIRST_TURN,
        }
    }

    fn next(&mut self, space: &mut dyn Space, held: usize) -> Result<Option<Answer>, Halt> {
        loop {
            let progress = match self.plain_turn {
                Some(_) => self.run_plain(space, held + self.deepening.walk.bytes())?,
                None => self.deepening.run(space, held + self.plain.bytes())?,
            };
            match progress {
                Progress::Answer(answer) => return Ok(Some(answer)),
                Progress::Yielded if self.plain_turn.take().is_some() => {
                    self.turn = self.turn.saturating_mul(2);
                    self.deepening.left = self.turn;
                    self.deepening.walk.resume(space)?;
                }
                Progress::Yielded => {
                    self.plain_turn = Some((self.plain.work, 0));
                    self.plain.resume(space)?;
                }
                _ => return Ok(None),
            }
        }
    }

    fn run_plain(&mut self, space: &mut dyn Space, held: usize) -> Result<Progress, Halt> {
        while let Some((start, answers)) = &mut self.plain_turn {
            let (work, end) =
                (self.plain.work, start.saturating_add(self.turn.saturating_mul(PLAIN_SHARE)));
            let has_dived = *answers >= DIVE_ANSWERS || work - *start >= DIVE_WORK;
            if work >= end || has_dived && self.plain.branch_steps() > work / 64 {
                break;
            }
            match self.plain.run(space, end.min(work + DIVE_WORK / 4), held)? {
                Progress::Yielded => {}
                Progress::Finished if self.plain.restart(u64::MAX) => break,
                Progress::Answer(answer) => {
                    *answers += 1;
                    return Ok(Progress::Answer(answer));
                }
                finished => return Ok(finished),
            }
        }
        Ok(Progress::Yielded)
    }
}

/// Iterative deepening that steers its increments so that each round has about twice the work.
#[derive(Debug)]
struct Deepening {
    walk: Walk,
    bound: u64,
    increment: u64,
    last_round: u64,
    /// The work left in this turn.
    left: u64,
}

impl Deepening {
    fn run(&mut self, space: &mut dyn Space, held: usize) -> Result<Progress, Halt> {
        loop {
            let start = self.walk.work;
            // A long stride can land deep in an exponential part of the tree: then step back.
            let too_much = if self.increment > CHOICE_COST {
                16 * self.last_round + FIRST_TURN / 4
            } else {
                u64::MAX
            };
            let progress =
                self.walk.run(space, too_much.min(start.saturating_add(self.left)), held)?;
            let work = self.walk.work;
            self.left = self.left.saturating_sub(work - start);
            match progress {
                Progress::Yielded if work >= too_much => {
                    self.bound -= self.increment;
                    self.increment = (self.increment / 4).max(CHOICE_COST);
                }
                Progress::Finished => {
                    if work < 3 * self.last_round {
                        self.increment = self.increment.saturating_mul(2).min(u64::MAX / 4);
                    }
                    self.last_round = work;
                }
                other => return Ok(other),
            }
            let is_complete = matches!(progress, Progress::Finished) && !self.walk.was_cut_off;
            self.bound = self.bound.saturating_add(self.increment);
            if !self.walk.restart(self.bound) && is_complete {
                return Ok(Progress::Finished);
            }
            space.keep_choices(1);
        }
    }
}
