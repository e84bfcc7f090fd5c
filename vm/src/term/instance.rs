//! The instance test.

use crate::{Digest, Digests, Graph, Shapes, Value};

impl Graph {
    /// Whether one substitution turns this graph's roots into the first roots of another, whose
    /// digests are given. Each comparison takes one from `effort`; with none left, the answer is no.
    pub(crate) fn is_more_general(
        &self,
        graph: &Graph,
        digests: &Digests,
        shapes: &Shapes,
        effort: &mut usize,
    ) -> bool {
        if *effort == 0 {
            return false;
        }
        let mut bound: Vec<Option<Digest>> = vec![None; self.variables as usize];
        let mut pairs: Vec<(Value, Value)> =
            self.roots.iter().copied().zip(graph.roots.iter().copied()).collect();
        while let Some((general, special)) = pairs.pop() {
            *effort = effort.saturating_sub(1);
            let fits = if general.is_numbered() {
                *bound[general.payload()].get_or_insert(digests.of(special)) == digests.of(special)
            } else if general.is_big() {
                self.integer(general) == graph.integer(special)
            } else if general.is_boxed() && general.tag() == special.tag() {
                let parts = |index| {
                    (self.argument(shapes, general, index), graph.argument(shapes, special, index))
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
}
