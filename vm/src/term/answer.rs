//! An answer, off the heap.

use crate::{Graph, Shapes, Symbol, Value};

/// A part of a constraint that occurs twice is named if it has more nodes than this as a tree.
const LARGEST_REPEAT: u32 = 64;

/// The values of a goal's variables, then the constraints that still wait.
#[derive(Clone, Debug)]
pub struct Answer {
    pub graph: Graph,
    pub bindings: usize,
    /// False if it stays undecided whether the constraints can be met.
    pub is_checked: bool,
    /// Integers that meet the constraints, for some variables by their numbers.
    pub witness: Vec<(u32, num_bigint::BigInt)>,
}

impl Answer {
    pub fn has_constraints(&self) -> bool {
        self.graph.roots.len() > self.bindings
    }

    /// Gives each large part that the constraints repeat a variable of its own, and an equation. As
    /// text they are then about as large as their graph, not exponentially larger.
    pub(crate) fn name_shared_parts(&mut self, shapes: &Shapes) {
        let graph = &self.graph;
        if !self.has_constraints() || graph.word_count() < 16 {
            return;
        }
        let cells: Vec<(Value, &[Value])> = graph.cells(shapes).collect();
        let mut uses = vec![0u8; graph.word_count()];
        let count = |uses: &mut [u8], parts: &[Value]| {
            for part in parts.iter().filter(|part| part.is_boxed()) {
                uses[part.payload()] = uses[part.payload()].saturating_add(1);
            }
        };
        count(&mut uses, &graph.roots[self.bindings..]);
        for &(cell, fields) in cells.iter().rev() {
            if uses[cell.payload()] > 0 {
                count(&mut uses, fields);
            }
        }

        // The copies go after the graph's own cells, which the bindings keep.
        let mut result =
            Graph { words: graph.words.clone(), roots: Vec::new(), variables: graph.variables };
        let (mut copies, mut equations) = (vec![(Value::NONE, 0u32); uses.len()], Vec::new());
        for &(cell, fields) in cells.iter().filter(|(cell, _)| uses[cell.payload()] > 0) {
            let copy_of =
                |part: Value| if part.is_boxed() { copies[part.payload()] } else { (part, 1) };
            // A wildcard means something only in its own constraint, so it counts as no size.
            let size = fields.iter().try_fold(1u32, |size, &part| match copy_of(part) {
                (Value::ANY, _) | (_, 0) => None,
                (_, more) => Some(size.saturating_add(more)),
            });
            result.roots.extend(fields.iter().map(|&part| copy_of(part).0));
            let mut copy = (result.finish_cell(shapes, cell, fields.len()), size.unwrap_or(0));
            if uses[cell.payload()] > 1 && copy.1 > LARGEST_REPEAT {
                let name = Value::numbered(result.variables);
                result.roots.clear();
                result.push(name);
                result.push(copy.0);
                equations.push(result.finish_cell(shapes, Value::cell(Symbol::EQUAL, 0), 2));
                copy = (name, 1);
            }
            result.roots.clear();
            copies[cell.payload()] = copy;
        }
        if !equations.is_empty() {
            let (bindings, constraints) = graph.roots.split_at(self.bindings);
            let copy_of =
                |&part: &Value| if part.is_boxed() { copies[part.payload()].0 } else { part };
            result.roots = bindings
                .iter()
                .copied()
                .chain(equations)
                .chain(constraints.iter().map(copy_of))
                .collect();
            self.graph = result;
        }
    }
}
