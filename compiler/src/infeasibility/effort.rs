//! A method's allowance for one turn, counted in work done so that verdicts are repeatable.

use std::cell::Cell;
use strait_vm::{Budget, Stop};

/// What one method may hold, however generous the budget is.
const MAX_BYTES: usize = 256 << 20;

/// Why a method's turn ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// More effort may help.
    Tired,
    /// No further turn can help.
    Useless,
    Stopped(Stop),
}

/// One unit is about the work of visiting one node of a term.
pub struct Effort<'b> {
    left: Cell<usize>,
    pub budget: &'b Budget,
}

impl<'b> Effort<'b> {
    pub fn new(units: usize, budget: &'b Budget) -> Self {
        Self { left: Cell::new(units), budget }
    }

    /// Records work; the next [`spend`](Self::spend) notices an overdraft.
    pub fn note(&self, units: usize) {
        self.left.set(self.left.get().saturating_sub(units));
    }

    pub fn spend(&self, units: usize) -> Result<(), Halt> {
        self.note(units);
        self.budget.check().map_err(Halt::Stopped)?;
        if self.left.get() == 0 { Err(Halt::Tired) } else { Ok(()) }
    }

    pub fn hold(&self, bytes: usize) -> Result<(), Halt> {
        self.budget.check_memory(bytes).map_err(Halt::Stopped)?;
        if bytes > MAX_BYTES { Err(Halt::Useless) } else { Ok(()) }
    }
}
