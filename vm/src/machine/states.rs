//! The machine's part in a state search.

use super::Machine;
use crate::search::states::{OutlineState, Parts, Progress, Settings, StateSearch, System};
use crate::{Graph, Halt, Stop};

const STARTED: &str = "a state search has been started";

impl Machine {
    /// Starts to search a system that was compiled with this machine's module.
    pub fn start_states(&mut self, system: System, settings: Settings) -> Result<(), Halt> {
        self.begin(0);
        let Self { core, simplifier, solver, states, .. } = self;
        let search = StateSearch::new(&mut Parts { core, simplifier, solver }, system, settings)?;
        *states = Some(Box::new(search));
        Ok(())
    }

    /// Goes on with the state search. After an error it must not be used again.
    pub fn advance_states(&mut self) -> Result<Progress, Halt> {
        let Self { core, simplifier, solver, states, .. } = self;
        states.as_mut().expect(STARTED).advance(&mut Parts { core, simplifier, solver })
    }

    pub fn visited_states(&self) -> u64 {
        self.states.as_ref().map_or(0, |search| search.visited())
    }

    /// A shortest path to the state of the last answer: each state, with the rule that leads to it.
    pub fn path_to_answer(&mut self) -> Result<Vec<(Option<u32>, Graph)>, Stop> {
        self.states.as_ref().expect(STARTED).path(&mut self.core)
    }

    /// As many of the first states as the search's settings ask for.
    pub fn state_outline(&self) -> &[OutlineState] {
        self.states.as_ref().map_or(&[], |search| search.outline())
    }
}
