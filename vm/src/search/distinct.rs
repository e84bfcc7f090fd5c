//! Dropping answers that say nothing new.

use super::Answer;
use crate::graph::{Digest, Digests};
use crate::{Graph, Shapes, Value};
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
                .any(|pattern| is_instance(pattern, graph, &digests, shapes, &mut effort))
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

fn is_instance(
    pattern: &Graph,
    graph: &Graph,
    digests: &Digests,
    shapes: &Shapes,
    effort: &mut usize,
) -> bool {
    if *effort == 0 {
        return false;
    }
    let mut bound: Vec<Option<Digest>> = vec![None; pattern.variables as usize];
    let mut pairs: Vec<(Value, Value)> =
        pattern.roots.iter().copied().zip(graph.roots.iter().copied()).collect();
    while let Some((general, special)) = pairs.pop() {
        *effort = effort.saturating_sub(1);
        let fits = if general.is_numbered() {
            *bound[general.payload()].get_or_insert(digests.of(special)) == digests.of(special)
        } else if general.is_big() {
            pattern.integer(general) == graph.integer(special)
        } else if general.is_boxed() && general.tag() == special.tag() {
            let parts = |index| {
                (pattern.argument(shapes, general, index), graph.argument(shapes, special, index))
            };
            pairs.extend((0..shapes.size(general)).map(parts));
            true
        } else {
            !general.is_boxed() && general == special
        };
        if !fits || *effort == 0 {
            return false;
        }
    }
    true
}
