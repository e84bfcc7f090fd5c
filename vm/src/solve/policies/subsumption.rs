//! Dropping goals that are instances of a goal above them.

use super::terms::items;
use super::{ANCESTORS, GOALS, Mover};
use crate::term::Variables;
use crate::{Stop, Symbol, Value};
use rustc_hash::FxHashMap;

impl Mover<'_, '_> {
    /// Whether the goals are an instance of earlier ones. If not, they are remembered as they are.
    pub(super) fn is_subsumed(&mut self) -> Result<bool, Stop> {
        let (goals, ancestors) = (self.solver.core.roots[GOALS], self.solver.core.roots[ANCESTORS]);
        for ancestor in items(&self.solver.core.heap, ancestors) {
            if self.is_instance(goals, ancestor)? {
                return Ok(true);
            }
        }
        let graph = self.solver.core.export(&[goals])?;
        self.work += graph.word_count();
        let copy = self.solver.core.heap.import(&graph, Variables::Fresh)?[0];
        let ancestors = self.make(Symbol::CONS, &[copy, ancestors])?;
        self.solver.core.roots.set(ANCESTORS, ancestors);
        Ok(false)
    }

    pub(super) fn is_instance(&mut self, term: Value, pattern: Value) -> Result<bool, Stop> {
        let (mut bound, mut pairs) = (FxHashMap::default(), vec![(term, pattern)]);
        while let Some((term, pattern)) = pairs.pop() {
            self.work += 1;
            self.solver.core.budget.check()?;
            let fits = if pattern.is_variable() {
                self.solver.core.heap.identical(term, *bound.entry(pattern).or_insert(term))
            } else if !pattern.is_open() {
                self.solver.core.heap.identical(term, pattern)
            } else {
                pairs.extend(self.arguments(term).into_iter().zip(self.arguments(pattern)).rev());
                term.symbol() == pattern.symbol()
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
