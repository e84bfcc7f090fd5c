//! What the solver lends to the other strategies: its dispatch loop and its choice points.

use super::choices::Alternatives;
use super::dispatch::Exit;
use super::{Control, Mode};
use crate::solve::Solver;
use crate::{Halt, Value};

impl Solver<'_> {
    /// Runs a clause that makes no call, and says whether it holds. This is no safe point.
    pub(super) fn run_clause(&mut self, entry: u32, parameters: [Value; 2]) -> Result<bool, Halt> {
        self.state.tables.set_arguments(parameters);
        self.state.resume = Control::Go(entry);
        Ok(self.run()? == Exit::Quiet)
    }

    /// Pushes a choice point that saves one value, for `restore_choice` to give back.
    pub(super) fn push_barrier(&mut self, state: Value) {
        self.push_choice(Alternatives::Barrier, state);
    }

    /// Shows the observer the instruction of narrowing code that is about to run.
    #[cold]
    pub(super) fn observe_narrowing(&mut self, offset: u32) {
        if self.state.mode != Mode::Settle {
            self.core.observe_procedure(offset, self.state.tables.window());
        }
    }
}
