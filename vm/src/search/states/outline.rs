//! The first states of a search and the steps between them, for a picture.

use crate::term::Entry;
use crate::{Graph, Stop};

#[derive(Clone, Debug, Default)]
pub struct OutlineState {
    pub term: Graph,
    /// Each step's rule, and the index of the state that it leads to.
    pub steps: Vec<(u32, usize)>,
    /// Whether those are all of its steps.
    pub is_complete: bool,
    pub matches: bool,
}

#[derive(Debug, Default)]
pub(super) struct Outline {
    most: usize,
    entries: Vec<Entry>,
    pub states: Vec<OutlineState>,
}

impl Outline {
    pub fn new(most: usize) -> Self {
        Self { most, ..Self::default() }
    }

    #[inline]
    pub fn index(&self, state: Entry) -> Option<usize> {
        self.entries.last().filter(|&&last| state <= last)?;
        self.entries.binary_search(&state).ok()
    }

    /// Adds a state, if it is new and there is room.
    pub fn add_state(
        &mut self,
        state: Entry,
        term: impl FnOnce() -> Result<Graph, Stop>,
    ) -> Result<(), Stop> {
        if self.entries.len() < self.most && self.index(state).is_none() {
            self.states.push(OutlineState { term: term()?, ..OutlineState::default() });
            self.entries.push(state);
        }
        Ok(())
    }

    /// Adds a step of one of its states, and says whether that leads to another of them.
    pub fn add_step(&mut self, from: usize, rule: u32, to: Entry) -> bool {
        let Some(to) = self.index(to) else { return false };
        let steps = &mut self.states[from].steps;
        if !steps.contains(&(rule, to)) {
            steps.push((rule, to));
        }
        true
    }
}
