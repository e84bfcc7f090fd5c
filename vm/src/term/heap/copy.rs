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
        self.pairs.clear();
        let mut next = root;
        loop {
            let term = self.resolve(next);
            if !term.is_boxed() {
                graph.roots.push(term);
            } else if term.is_variable() {
                let numbered = Value::numbered(graph.variables);
                graph.variables += 1;
                changed.push((term, self.field(term, 0)));
                self.store(term.payload(), numbered);
                graph.roots.push(numbered);
            } else if self.field(term, 0).is_forward() {
                graph.roots.push(graph.words[self.field(term, 0).payload()]);
            } else {
                self.pairs.push((term, Value::index(graph.roots.len())));
            }
            if graph.words.len() + self.pairs.len() > max_words || budget.check().is_err() {
                return false;
            }
            next = loop {
                let Some(&(cell, start)) = self.pairs.last() else { return true };
                let done = graph.roots.len() - start.small() as usize;
                if done < self.shapes.size(cell) {
                    let field = self.field(cell, done);
                    if field.is_boxed() {
                        break field;
                    }
                    graph.roots.push(field);
                    continue;
                }
                self.pairs.pop();
                let header = graph.words.len();
                let copy = graph.finish_cell(&self.shapes, cell, done);
                if !copy.is_boxed() {
                    graph.words.push(copy);
                }
                changed.push((cell, self.field(cell, 0)));
                self.store(cell.payload(), Value::forward(header));
            };
        }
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
