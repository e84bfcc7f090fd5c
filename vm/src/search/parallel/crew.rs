//! What the threads of one search share: parts of walks, answers, and how the search has ended.

use crate::search::space::Preference;
use crate::search::walk::Walk;
use crate::{Answer, Budget, Halt, Stop};
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// A search that ends sooner than this starts no thread.
const HIRING_DELAY: Duration = Duration::from_millis(1);
/// The leader looks at the limits this often while it waits.
const LONGEST_WAIT: Duration = Duration::from_millis(5);

/// Starts the helpers' threads.
pub(crate) type Hire = Box<dyn FnOnce(&Arc<Crew>) -> Vec<JoinHandle<()>> + Send>;

/// Where a part stands on its branch.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Position {
    pub depth: usize,
    pub branch_steps: u64,
    pub starves_others: bool,
}

impl Position {
    pub fn of(walk: &Walk) -> Self {
        let (depth, branch_steps) = (walk.depth(), walk.branch_steps());
        Self { depth, branch_steps, starves_others: walk.starves_others() }
    }

    pub fn furthest(self, other: Self) -> Self {
        Self {
            depth: self.depth.max(other.depth),
            branch_steps: self.branch_steps.max(other.branch_steps),
            starves_others: self.starves_others || other.starves_others,
        }
    }
}

/// One round of one walk, but for the leader's own part.
#[derive(Debug, Default)]
pub(super) struct Pool {
    /// Changes when the walk starts again, so that helpers drop the parts of the last round.
    pub round: u64,
    pub preference: Preference,
    pub waiting: Vec<Walk>,
    /// The number of parts that helpers hold.
    pub taken: usize,
    /// What the finished parts have learnt.
    pub finished: Walk,
    /// The helpers' results since the leader last came by.
    pub answers: VecDeque<(Answer, Position)>,
    pub work: u64,
    pub position: Option<Position>,
    /// How much work that may come to.
    pub lead: u64,
}

#[derive(Debug, Default)]
pub(super) struct Board {
    pub pools: Vec<Pool>,
    /// The pool of the walk whose turn it is.
    pub current: usize,
    /// The helpers that wait for a part, and those that wait for the leader to catch up.
    pub idle: usize,
    pub ahead: usize,
    pub is_leader_idle: bool,
    /// Why a helper has stopped.
    pub halt: Option<Halt>,
    pub is_dismissed: bool,
}

enum Staff {
    /// With the time of the first choice.
    Awaited(Hire, Option<Instant>),
    Hired(Vec<JoinHandle<()>>),
}

pub(crate) struct Crew {
    board: Mutex<Board>,
    pub(super) for_leader: Condvar,
    pub(super) for_helpers: Condvar,
    staff: Mutex<Staff>,
    /// The helpers have a stop flag of their own, so that dismissing them stops no later work.
    budget: Budget,
    /// Whether to split at every chance, as tests do.
    pub(super) is_eager: bool,
}

impl std::fmt::Debug for Crew {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Crew").finish_non_exhaustive()
    }
}

impl Crew {
    pub fn new(hire: Hire, max_memory: usize, is_eager: bool) -> Arc<Self> {
        Arc::new(Self {
            board: Mutex::default(),
            for_leader: Condvar::new(),
            for_helpers: Condvar::new(),
            staff: Mutex::new(Staff::Awaited(hire, None)),
            budget: Budget::new(max_memory),
            is_eager,
        })
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub(super) fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts the helpers once the search has proved long enough, and says whether it has.
    pub(super) fn hire_if_due(self: &Arc<Self>) -> bool {
        let mut staff = self.staff.lock().unwrap_or_else(PoisonError::into_inner);
        let Staff::Awaited(_, start) = &mut *staff else { return true };
        if start.get_or_insert_with(Instant::now).elapsed() < HIRING_DELAY && !self.is_eager {
            return false;
        }
        if let Staff::Awaited(hire, _) = std::mem::replace(&mut *staff, Staff::Hired(Vec::new())) {
            let threads = hire(self);
            let mut board = self.board();
            // Or else a small search would be over before any helper could take part in it.
            while self.is_eager && board.idle == 0 && !threads.iter().all(JoinHandle::is_finished) {
                board = self.wait_as_leader(board);
            }
            *staff = Staff::Hired(threads);
        }
        true
    }

    pub(super) fn wait_as_leader<'c>(&self, board: MutexGuard<'c, Board>) -> MutexGuard<'c, Board> {
        self.for_leader.wait_timeout(board, LONGEST_WAIT).unwrap_or_else(PoisonError::into_inner).0
    }

    pub(super) fn wait_as_helper<'c>(&self, board: MutexGuard<'c, Board>) -> MutexGuard<'c, Board> {
        self.for_helpers.wait(board).unwrap_or_else(PoisonError::into_inner)
    }

    /// Splits a walk of the current pool if some thread has nothing to do, and says whether it did.
    pub(super) fn offer(&self, board: &mut Board, walk: &mut Walk) -> bool {
        let (idle, pool) = (board.idle, &mut board.pools[board.current]);
        let is_wanted = idle + usize::from(board.is_leader_idle) > pool.waiting.len();
        let Some(part) = is_wanted.then(|| walk.split()).flatten() else { return false };
        pool.waiting.push(part);
        self.for_leader.notify_one();
        // Helpers that are ahead wait on the same condition, and would not take it.
        if board.ahead > 0 {
            self.for_helpers.notify_all()
        } else {
            self.for_helpers.notify_one()
        }
        true
    }

    /// Ends the search on behalf of a helper. The first reason stands.
    pub fn halt(&self, halt: Halt) {
        self.board().halt.get_or_insert(halt);
        self.for_leader.notify_one();
    }

    /// Stops the helpers, and waits until they have ended.
    pub fn dismiss(&self) {
        self.board().is_dismissed = true;
        self.budget.stop(Stop::Interrupted);
        self.for_helpers.notify_all();
        let mut staff = self.staff.lock().unwrap_or_else(PoisonError::into_inner);
        if let Staff::Hired(threads) = std::mem::replace(&mut *staff, Staff::Hired(Vec::new())) {
            threads.into_iter().for_each(|thread| drop(thread.join()));
        }
    }
}
