//! Putting a goal's code on the machine, and running its search.

use super::Engine;
use crate::Error;
use crate::program::invalid_code;
use bumpalo::Bump;
use strait_compiler::generate::{self, CompileError, Goal};
use strait_compiler::rules::Signature;
use strait_vm::code::{InvalidCode, Module};
use strait_vm::search::Search;
use strait_vm::{Budget, Mode};

/// Why a goal's code could not be added to the machine.
#[derive(Debug, thiserror::Error)]
enum GoalError {
    #[error(transparent)]
    Compile(#[from] CompileError),
    #[error(transparent)]
    Verify(#[from] InvalidCode),
}

impl Engine {
    /// Replaces the last query's code on the machine, which must be prepared to solve.
    pub(crate) fn compile_query<T>(
        &mut self,
        compile: impl FnOnce(&Signature, &mut Module, &Budget) -> Result<T, CompileError>,
    ) -> Result<T, Error> {
        let budget = self.budget();
        let machine = self.machine.as_mut().expect("callers prepare it");
        let compiled = machine.set_query(|module| Ok(compile(&self.signature, module, &budget)?));
        compiled.map_err(|error| match error {
            GoalError::Compile(CompileError::Stopped(stop)) => Error::stopped(stop),
            GoalError::Compile(_) => {
                Error::Unsupported("the goal is too large to compile: split it into rules".into())
            }
            GoalError::Verify(error) => invalid_code(error),
        })
    }

    /// Starts the machine's own solver. The last `rigid` of the goal's parameters are never bound.
    pub(crate) fn start_solver(
        &mut self,
        goal: Goal<'_, '_>,
        mode: Mode,
        rigid: usize,
    ) -> Result<(), Error> {
        let arena = Bump::new();
        let procedure = match mode {
            Mode::Prolog => self.compile_prolog_goal(goal)?,
            _ => self.compile_query(|signature, module, budget| {
                generate::compile_goal(&arena, signature, goal, module, budget)
            })?,
        };
        let machine = self.machine.as_mut().expect("the goal has just been compiled");
        let started =
            machine.start_goal(procedure, mode, goal.parameters.len() - rigid, rigid as u32);
        started.map_err(|halt| self.explain(halt))
    }

    pub(crate) fn advance(
        &mut self,
        search: &mut Search,
    ) -> Result<Option<strait_vm::Answer>, Error> {
        let machine = self.machine.as_mut().expect("a search has its machine");
        let found = machine.next_answer(search).map_err(|halt| self.explain(halt));
        let flushed = self.flush_outputs();
        found.and_then(|found| flushed.map(|()| found))
    }
}
