//! Copying terms between the heap and off-heap graphs, keeping their sharing.

use super::Heap;
use crate::{Budget, Graph, Stop, Value};

/// The room for copies is kept from one to the next up to this size.
const KEPT_WORDS: usize = 1024;

/// What a graph's numbered variables become on the heap.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Variables {
    Fresh,
    /// Rigid variables, numbered from this one on.
    RigidFrom(u32),
}

impl Heap {
    /// Copies terms off the heap, numbering their variables from left to right. Gives up once the
    /// copy has more than `max_words`, or the budget stops it.
    pub fn export(&mut self, roots: &[Value], max_words: usize, budget: &Budget) -> Option<Graph> {
        let mut graph = std::mem::take(&mut self.draft);
        // While the copy runs, a cell's first word leads to its copy. `changed` puts them back.
        let mut changed = std::mem::take(&mut self.changed);
        let complete = roots
            .iter()
            .all(|&root| self.export_term(root, &mut graph, &mut changed, max_words, budget));
        for (cell, first) in changed.drain(..) {
            self.store(cell.payload(), first);
        }
        // A small copy is made again at its exact size, which is quicker than growing vectors.
        if graph.words.capacity() + graph.roots.capacity() <= KEPT_WORDS {
            let copy = complete.then(|| graph.clone());
            graph.words.clear();
            graph.roots.clear();
            (self.draft, self.changed) = (Graph { variables: 0, ..graph }, changed);
            return copy;
        }
        complete.then_some(graph)
    }

    /// Pushes the term's copy on the graph's roots, which serve as the stack of finished parts.
    fn export_term(
        &mut self,
        root: Value,
        graph: &mut Graph,
        changed: &mut Vec<(Value, Value)>,
        max_words: usize,
        budget: &Budget,
    ) -> bool {
        // The cell in hand, and where its finished fields start. Those around it wait in `pairs`.
        self.pairs.clear();
        let Some(mut cell) = self.export_known(root, graph, changed) else { return true };
        let mut start = graph.roots.len();
        'cells: loop {
            if graph.words.len() + self.pairs.len() >= max_words || budget.check().is_err() {
                return false;
            }
            let size = self.shapes.size(cell);
            for index in graph.roots.len() - start..size {
                if let Some(part) = self.export_known(self.field(cell, index), graph, changed) {
                    self.pairs.push((cell, Value::index(start)));
                    (cell, start) = (part, graph.roots.len());
                    continue 'cells;
                }
            }
            let header = graph.words.len();
            let copy = graph.finish_cell(&self.shapes, cell, size);
            if !copy.is_boxed() {
                graph.words.push(copy);
            }
            changed.push((cell, self.field(cell, 0)));
            self.store(cell.payload(), Value::forward(header));
            let Some((outer, outer_start)) = self.pairs.pop() else { return true };
            (cell, start) = (outer, outer_start.small() as usize);
        }
    }

    /// Pushes the copy of a term that needs no walk. Otherwise gives the cell to walk.
    #[inline(always)]
    fn export_known(
        &mut self,
        term: Value,
        graph: &mut Graph,
        changed: &mut Vec<(Value, Value)>,
    ) -> Option<Value> {
        let term = self.resolve(term);
        let copy = if !term.is_boxed() {
            term
        } else if term.is_variable() {
            let numbered = Value::numbered(graph.variables);
            graph.variables += 1;
            changed.push((term, self.field(term, 0)));
            self.store(term.payload(), numbered);
            numbered
        } else if self.field(term, 0).is_forward() {
            graph.words[self.field(term, 0).payload()]
        } else {
            return Some(term);
        };
        graph.roots.push(copy);
        None
    }

    /// Copies a graph onto the heap, and gives its roots.
    pub fn import(&mut self, graph: &Graph, variables: Variables) -> Result<Vec<Value>, Stop> {
        self.reserve(graph.words.len() + graph.variables as usize)?;
        let first_variable = self.top;
        match variables {
            Variables::Fresh => (0..graph.variables).for_each(|_| _ = self.new_captured_variable()),
            Variables::RigidFrom(_) => self.has_rigid |= graph.variables > 0,
        }
        let start = self.allocate(graph.words.len());
        let place = |word: Value| match variables {
            Variables::Fresh if word.is_numbered() => {
                Value::variable(first_variable + word.payload())
            }
            Variables::RigidFrom(first) if word.is_numbered() => {
                Value::rigid(first + word.payload() as u32)
            }
            _ if !word.is_boxed() => word,
            Variables::Fresh => word.with_payload(start + word.payload()),
            Variables::RigidFrom(_) => word.with_payload(start + word.payload()).closed(),
        };
        (start..).zip(&graph.words).for_each(|(address, &word)| self.store(address, place(word)));
        Ok(graph.roots.iter().map(|&root| place(root)).collect())
    }
}
