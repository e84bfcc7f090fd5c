//! A deterministic limit on work, so that an analysis gives the same result on every machine.

use std::cell::Cell;
use strait_vm::{Budget, Stop};

/// The most nodes in a term that is worked on modulo AC, ordered or simplified.
pub const MAX_TERM_SIZE: usize = 2000;
const MAX_DEPTH: usize = 4 * MAX_TERM_SIZE;
/// About what one level of recursion holds, on the stack and off it.
const BYTES_PER_LEVEL: usize = 1024;

/// Why a piece of work was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Stop(Stop),
    /// It needed more effort, or a larger term, than is allowed.
    TooHard,
    /// No amount of effort would help.
    Hopeless,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// Units of work left, each about one node visited, under a [`Budget`].
#[derive(Debug)]
pub struct Effort<'b> {
    budget: &'b Budget,
    left: Cell<usize>,
    depth: Cell<usize>,
    held: Cell<usize>,
}

impl<'b> Effort<'b> {
    pub fn new(budget: &'b Budget, units: usize) -> Self {
        Self { budget, left: Cell::new(units), depth: Cell::new(0), held: Cell::new(0) }
    }

    pub fn budget(&self) -> &'b Budget {
        self.budget
    }

    /// Records the memory that the caller keeps between pieces of work.
    pub fn hold(&self, bytes: usize) -> Result<(), Stop> {
        self.held.set(bytes);
        self.borrow(0)
    }

    /// Checks that there is room for `bytes` more for a while.
    pub fn borrow(&self, bytes: usize) -> Result<(), Stop> {
        self.budget.check_memory(self.held.get() + self.depth.get() * BYTES_PER_LEVEL + bytes)
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() == 0
    }

    /// Records work; the next [`spend`](Self::spend) notices an overdraft.
    pub fn note(&self, units: usize) {
        self.left.set(self.left.get().saturating_sub(units));
    }

    pub fn spend(&self, units: usize) -> Result<(), Halt> {
        self.budget.check()?;
        self.note(units);
        if self.is_spent() { Err(Halt::TooHard) } else { Ok(()) }
    }

    /// Pays for allocating and filling a term of `size` nodes.
    pub fn build(&self, size: usize) -> Result<(), Halt> {
        if size > MAX_TERM_SIZE { Err(Halt::TooHard) } else { self.spend(8 + size) }
    }

    /// Runs one level of a recursion, on a stack that grows as needed.
    pub fn deeper<T>(&self, work: impl FnOnce() -> Result<T, Halt>) -> Result<T, Halt> {
        self.spend(4)?;
        self.borrow(0)?;
        let depth = self.depth.get();
        if depth >= MAX_DEPTH {
            return Err(Halt::TooHard);
        }
        self.depth.set(depth + 1);
        let result = stacker::maybe_grow(64 << 10, 1 << 20, work);
        self.depth.set(depth);
        result
    }

    /// Runs `work` on at most `units` of what is left; `None` if it was too hard.
    pub fn attempt<T>(
        &self,
        units: usize,
        work: impl FnOnce() -> Result<T, Halt>,
    ) -> Result<Option<T>, Stop> {
        let reserve = self.left.get().saturating_sub(units);
        self.left.set(self.left.get() - reserve);
        let result = work();
        self.left.set(self.left.get() + reserve);
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Halt::TooHard | Halt::Hopeless) => Ok(None),
            Err(Halt::Stop(stop)) => Err(stop),
        }
    }
}
