//! Dropping answers that say nothing new.

use crate::{Answer, Digest, Graph, Shapes};
use rustc_hash::FxHashSet;

/// How many answers with variables are kept as patterns, and how large they may be.
const MOST_PATTERNS: usize = 512;
const LARGEST_PATTERN: usize = 1024;
/// The comparisons of subterms that one answer may cost.
const EFFORT: usize = 8192;

#[derive(Debug, Default)]
pub(super) struct Distinct {
    seen: FxHashSet<Digest>,
    patterns: Vec<Graph>,
}

impl Distinct {
    pub fn bytes(&self) -> usize {
        // While a table grows, the old and the new one exist together.
        3 * self.seen.capacity() * size_of::<Digest>()
    }

    /// Whether the answer is new; if so, it is remembered.
    pub fn admit(&mut self, answer: &Answer, shapes: &Shapes) -> bool {
        let graph = &answer.graph;
        let digests = graph.digests(shapes);
        let mut effort = EFFORT;
        if !self.seen.insert(digests.combine(0, &graph.roots))
            || self
                .patterns
                .iter()
                .any(|pattern| pattern.is_more_general(graph, &digests, shapes, &mut effort))
        {
            return false;
        }
        let is_general = graph.variables > 0 && graph.roots.len() == answer.bindings;
        if is_general
            && self.patterns.len() < MOST_PATTERNS
            && graph.word_count() <= LARGEST_PATTERN
        {
            self.patterns.push(graph.clone());
        }
        true
    }
}
