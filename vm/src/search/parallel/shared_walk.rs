//! The leader's side of a shared search: a walk that has helpers, and looks like any other.

use super::crew::{Board, Crew, Pool, Position};
use super::pace::Pace;
use crate::search::space::{Preference, Space};
use crate::search::walk::{Bound, Progress, Walk};
use crate::{Answer, Halt};
use std::collections::VecDeque;
use std::sync::Arc;

/// The work that helpers may do before the leader comes by is a quarter of the round's so far,
/// within these bounds.
const LEAST_LEAD: u64 = 1 << 16;
const MOST_LEAD: u64 = 1 << 22;

/// It derefs to the leader's own part, whose work, record and cut-offs stand for all parts.
#[derive(Debug)]
pub(in crate::search) struct SharedWalk {
    own: Walk,
    /// None on one thread.
    seat: Option<Box<Seat>>,
}

/// What the leader keeps for a walk that is shared.
#[derive(Debug)]
struct Seat {
    crew: Arc<Crew>,
    pool: usize,
    pace: Pace,
    is_hired: bool,
    /// Whether the leader's own part is finished.
    is_idle: bool,
    /// Helpers' answers that have yet to be given.
    inbox: VecDeque<(Answer, Position)>,
    /// Where the last answer was found, if a helper found it.
    at_answer: Option<Position>,
    /// How far the helpers were down their branches, when last heard of.
    of_helpers: Position,
}

impl std::ops::Deref for SharedWalk {
    type Target = Walk;

    fn deref(&self) -> &Walk {
        &self.own
    }
}

impl SharedWalk {
    /// See [`Walk::from_root`].
    pub fn from_root(
        count: u32,
        bound: Bound,
        preference: Preference,
        crew: Option<&Arc<Crew>>,
    ) -> Self {
        let seat = crew.map(|crew| {
            let mut board = crew.board();
            board.pools.push(Pool { preference, ..Pool::default() });
            Box::new(Seat {
                crew: crew.clone(),
                pool: board.pools.len() - 1,
                pace: Pace::new(crew.is_eager),
                is_hired: false,
                is_idle: false,
                inbox: VecDeque::new(),
                at_answer: None,
                of_helpers: Position::default(),
            })
        });
        Self { own: Walk::from_root(count, bound), seat }
    }

    /// See [`Walk::restart`].
    pub fn restart(&mut self, bound: Bound) -> bool {
        if let Some(seat) = &mut self.seat {
            let mut board = seat.crew.board();
            let pool = &mut board.pools[seat.pool];
            *pool = Pool { round: pool.round + 1, preference: pool.preference, ..Pool::default() };
            (seat.is_idle, seat.of_helpers) = (false, Position::default());
            seat.crew.for_helpers.notify_all();
        }
        self.own.restart(bound)
    }

    pub fn resume(&mut self, space: &mut dyn Space) -> Result<(), Halt> {
        if let Some(seat) = &self.seat {
            seat.crew.board().current = seat.pool;
            seat.crew.for_helpers.notify_all();
        }
        self.own.resume(space)
    }

    /// That of the last answer, or else the furthest of all parts.
    fn position(&self) -> Position {
        let own = Position::of(&self.own);
        self.seat.as_ref().map_or(own, |it| it.at_answer.unwrap_or(own.furthest(it.of_helpers)))
    }

    pub fn depth(&self) -> usize {
        self.position().depth
    }

    pub fn branch_steps(&self) -> u64 {
        self.position().branch_steps
    }

    pub fn starves_others(&self) -> bool {
        self.position().starves_others
    }

    /// See [`Walk::run`]. It is finished when all its parts are.
    pub fn run(
        &mut self,
        space: &mut dyn Space,
        until: u64,
        held: usize,
    ) -> Result<Progress, Halt> {
        let Self { own, seat: Some(seat) } = self else { return self.own.run(space, until, held) };
        seat.at_answer = None;
        while own.work < until {
            if let Some((answer, position)) = seat.inbox.pop_front() {
                seat.at_answer = Some(position);
                return Ok(Progress::Answer(answer));
            }
            seat.is_hired = seat.is_hired || seat.crew.hire_if_due();
            let progress = match seat.is_idle {
                true => space.poll(held).map(|()| Progress::Finished)?,
                false => seat.pace.run(own, space, until, held)?,
            };
            seat.is_idle = matches!(progress, Progress::Finished);
            if seat.meet_helpers(own, space)? {
                return Ok(Progress::Finished);
            } else if let Progress::Answer(_) = progress {
                seat.at_answer = Some(Position::of(own));
                return Ok(progress);
            }
        }
        Ok(Progress::Yielded)
    }
}

impl Seat {
    /// Fetches their results, and gives or takes a part. Says whether the whole round is finished.
    fn meet_helpers(&mut self, own: &mut Walk, space: &mut dyn Space) -> Result<bool, Halt> {
        let crew = self.crew.clone();
        let mut board = crew.board();
        self.fetch(&mut board, own)?;
        if !self.is_idle {
            if self.pace.may_split() {
                crew.offer(&mut board, own);
            }
            return Ok(false);
        }
        let pool = &board.pools[self.pool];
        if pool.waiting.is_empty() && pool.taken > 0 && self.inbox.is_empty() {
            board.is_leader_idle = true;
            board = crew.wait_as_leader(board);
            board.is_leader_idle = false;
            self.fetch(&mut board, own)?;
        }
        let pool = &mut board.pools[self.pool];
        let Some(mut part) = pool.waiting.pop() else {
            own.join(&mut pool.finished);
            return Ok(pool.taken == 0 && self.inbox.is_empty());
        };
        drop(board);
        self.pace.start(&mut part, Some(own), space)?;
        part.join(own);
        part.work = own.work;
        (*own, self.is_idle) = (part, false);
        Ok(false)
    }

    fn fetch(&mut self, board: &mut Board, own: &mut Walk) -> Result<(), Halt> {
        let pool = &mut board.pools[self.pool];
        own.work += std::mem::take(&mut pool.work);
        own.record = own.record.max(pool.finished.record);
        pool.lead = (own.work / 4).clamp(LEAST_LEAD, MOST_LEAD);
        self.inbox.append(&mut pool.answers);
        let unchanged = if pool.taken > 0 { self.of_helpers } else { Position::default() };
        self.of_helpers = pool.position.take().unwrap_or(unchanged);
        if board.ahead > 0 {
            self.crew.for_helpers.notify_all();
        }
        board.halt.take_if(|_| self.inbox.is_empty()).map_or(Ok(()), Err)
    }
}

/// The depth-first order with helpers.
#[derive(Debug)]
pub(in crate::search) enum SharedDepthFirst {
    Start(Box<Walk>, Arc<Crew>),
    Walking(Box<SharedWalk>),
}

impl SharedDepthFirst {
    pub fn new(crew: Arc<Crew>) -> Self {
        Self::Start(Box::new(Walk::to_root()), crew)
    }

    pub fn next(&mut self, space: &mut dyn Space, held: usize) -> Result<Option<Answer>, Halt> {
        loop {
            let progress = match self {
                Self::Start(walk, _) => walk.run(space, u64::MAX, held)?,
                Self::Walking(walk) => walk.run(space, u64::MAX, held)?,
            };
            match (progress, &mut *self) {
                (Progress::Answer(answer), _) => return Ok(Some(answer)),
                (Progress::Root(count), Self::Start(_, crew)) => {
                    let walk =
                        SharedWalk::from_root(count, Bound::NONE, Preference::Leftmost, Some(crew));
                    *self = Self::Walking(Box::new(walk));
                }
                (_, Self::Start(..)) => return Ok(None),
                (_, Self::Walking(walk)) => {
                    if !walk.restart(Bound::NONE) {
                        return Ok(None);
                    }
                    space.keep_choices(1);
                }
            }
        }
    }
}
