//! The first states of a search and the steps between them, for a picture.

use crate::Graph;
use crate::term::Entry;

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
    pub entries: Vec<Entry>,
    /// Their terms are not filled in.
    pub states: Vec<OutlineState>,
}

impl Outline {
    pub fn new(most: usize) -> Self {
        let mut outline = Self { most, ..Self::default() };
        outline.index_or_add(Entry::FIRST);
        outline
    }

    #[inline]
    pub fn index(&self, state: Entry) -> Option<usize> {
        self.entries.last().filter(|&&last| state <= last)?;
        self.entries.binary_search(&state).ok()
    }

    fn index_or_add(&mut self, state: Entry) -> Option<usize> {
        if self.entries.len() < self.most && self.index(state).is_none() {
            self.entries.push(state);
            self.states.push(OutlineState::default());
        }
        self.index(state)
    }

    /// Takes note of all the steps of one of its states.
    pub fn add_steps(&mut self, from: usize, steps: &[(u32, Entry)]) {
        self.states[from].is_complete = true;
        for &(rule, state) in steps {
            match self.index_or_add(state) {
                Some(to) if self.states[from].steps.contains(&(rule, to)) => {}
                Some(to) => self.states[from].steps.push((rule, to)),
                None => self.states[from].is_complete = false,
            }
        }
    }
}
