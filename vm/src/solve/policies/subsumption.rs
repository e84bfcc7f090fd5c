//! Dropping goals that are instances of a goal above them.

use super::{GOALS, Mover};
use crate::{Digests, Graph, Stop, Value};

/// A pattern that is this much larger as a tree than as a graph is taken to have no instance.
const MOST_UNSHARED: usize = 1 << 16;

/// The goals at each choice of the branch, off the heap.
#[derive(Debug, Default)]
pub(super) struct Ancestors {
    goals: Vec<Graph>,
    words: usize,
}

impl Ancestors {
    pub fn count(&self) -> usize {
        self.goals.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.goals) + self.words * size_of::<Value>()
    }

    pub fn truncate(&mut self, count: usize) {
        self.words -= self.goals.drain(count..).map(|goals| goals.word_count()).sum::<usize>();
    }
}

impl Mover<'_, '_> {
    /// Whether the goals are an instance of earlier ones. If not, they are remembered as they are.
    pub(super) fn is_subsumed(&mut self) -> Result<bool, Stop> {
        let (goals, digests) = self.digested(self.solver.core.roots[GOALS])?;
        for ancestor in &self.choices.ancestors.goals {
            self.solver.core.budget.check()?;
            let (is_instance, work) = self.compare(ancestor, &goals, &digests);
            self.work += work;
            if is_instance {
                return Ok(true);
            }
        }
        self.choices.ancestors.words += goals.word_count();
        self.choices.ancestors.goals.push(goals);
        Ok(false)
    }

    pub(super) fn matches(&mut self, pattern: Value, term: Value) -> Result<bool, Stop> {
        let (pattern, (term, digests)) =
            (self.solver.core.export(&[pattern])?, self.digested(term)?);
        let (is_instance, work) = self.compare(&pattern, &term, &digests);
        self.work += work;
        Ok(is_instance)
    }

    pub(super) fn digested(&mut self, term: Value) -> Result<(Graph, Digests), Stop> {
        let graph = self.solver.core.export(&[term])?;
        self.work += graph.word_count();
        let digests = graph.digests(&self.solver.core.heap.shapes);
        Ok((graph, digests))
    }

    /// Whether the term is an instance of the pattern, and the work that it took to tell.
    fn compare(&self, pattern: &Graph, term: &Graph, digests: &Digests) -> (bool, usize) {
        let (allowed, shapes) =
            (MOST_UNSHARED + pattern.word_count(), &self.solver.core.heap.shapes);
        let mut effort = allowed;
        (pattern.is_more_general(term, digests, shapes, &mut effort), allowed - effort)
    }
}
