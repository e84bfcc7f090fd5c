//! Closing terms that have become ground.
//!
//! A term that was built around variables stays open once they are bound, and each occurs check
//! would walk all of it again. So a walk replaces the bound variables by their values in place,
//! and marks each part that is ground as closed. Backtracking undoes that.

use super::{Change, Heap};
use crate::{Symbol, Value};

/// A walk of more cells than this is worth not repeating.
pub(crate) const LONG_WALK: usize = 48;

impl Heap {
    /// Closes the ground parts of a term, and shows `stop` its unbound variables until it says yes.
    #[inline(never)]
    pub fn close_ground_parts(&mut self, term: Value, mut stop: impl FnMut(Value) -> bool) -> bool {
        // Each cell on the path, with where its finished fields start in `pending`.
        self.pending.clear();
        self.visits.restart();
        let mut path = Vec::new();
        let mut next = term;
        loop {
            let part = self.resolve(next);
            self.walked += 1;
            if part.is_variable() && stop(part) {
                return true;
            }
            let has_open_parts = |heap: &Self| {
                (0..heap.shapes.size(part)).any(|at| heap.resolve(heap.field(part, at)).is_open())
            };
            // A shared part that is ground has had its fields closed by now, and ends at once.
            if part.is_open()
                && part.symbol().is_some()
                && (self.visits.is_new(part.0) || !has_open_parts(self))
            {
                path.push((part, self.pending.len()));
            } else {
                self.pending.push(part);
            }
            next = 'field: loop {
                let Some(&(cell, start)) = path.last() else { return false };
                for index in self.pending.len() - start..self.shapes.size(cell) {
                    let field = self.field(cell, index);
                    if field.is_open() {
                        break 'field field;
                    }
                    self.walked += 1;
                    self.pending.push(field);
                }
                path.pop();
                let finished = self.close_cell(cell, start);
                self.pending.truncate(start);
                self.pending.push(finished);
            };
        }
    }

    /// The same for an open cell, which it gives back, closed if it is ground. None if it meets
    /// `variable`, or the count of `cells` reaches [`LONG_WALK`], which bounds the recursion.
    pub(super) fn close_small(
        &mut self,
        cell: Value,
        variable: Value,
        cells: &mut usize,
    ) -> Option<Value> {
        let size = self.shapes.size(cell);
        let mut is_ground = size <= Change::MOST_FIELDS;
        for index in 0..size {
            let before = self.field(cell, index);
            if !before.is_open() {
                continue;
            }
            let mut part = self.resolve(before);
            if part == variable {
                return None;
            }
            if part.is_open() && !part.is_variable() {
                *cells += 1;
                (*cells < LONG_WALK).then_some(())?;
                part = self.close_small(part, variable, cells)?;
            }
            is_ground &= !part.is_open();
            if is_ground {
                self.replace_field(cell, index, part);
            }
        }
        if !is_ground {
            return Some(cell);
        }
        Some(self.shapes.immediate(Symbol(cell.tag()), self.parts(cell)).unwrap_or(cell.closed()))
    }

    #[inline(always)]
    fn replace_field(&mut self, cell: Value, index: usize, content: Value) {
        if cell.payload() < self.boundary {
            let before = self.field(cell, index);
            self.trail.push(Change { cell: Change::field_of(cell, index), before });
        }
        self.store(cell.payload() + index, content);
    }

    /// The closed form of a cell whose finished fields start here in `pending`, or else itself.
    #[inline(always)]
    fn close_cell(&mut self, cell: Value, start: usize) -> Value {
        let fields = &self.pending[start..];
        if fields.len() > Change::MOST_FIELDS || fields.iter().any(|field| field.is_open()) {
            return cell;
        }
        let numeral = self.shapes.immediate(Symbol(cell.tag()), fields);
        for index in 0..fields.len() {
            let after = self.pending[start + index];
            if self.field(cell, index) != after {
                self.replace_field(cell, index, after);
            }
        }
        numeral.unwrap_or(cell.closed())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Shape, Shapes};

    fn heap() -> Heap {
        let mut heap = Heap::new(0, 0, 1 << 20).unwrap();
        heap.shapes =
            Shapes(Symbol::FIXED.iter().map(|it| Shape::constructor(it.1 as usize)).collect());
        heap
    }

    /// A list of new variables.
    fn open_list(heap: &mut Heap, length: usize) -> (Value, Vec<Value>) {
        let items: Vec<Value> = (0..length).map(|_| heap.new_variable()).collect();
        let cons = |rest, &item| heap.make(Symbol::CONS, &[item, rest]);
        (items.iter().rev().fold(Value::NIL, cons), items)
    }

    /// The cells that an occurs check of the term looks at.
    fn cost_of_binding(heap: &mut Heap, term: Value) -> u64 {
        let variable = heap.new_variable();
        heap.make(Symbol::CONS, &[variable, Value::NIL]);
        heap.walked = 0;
        assert!(heap.unify(variable, term));
        heap.walked
    }

    #[test]
    fn a_term_that_has_become_ground_is_walked_once_and_opens_again_on_backtracking() {
        let heap = &mut heap();
        let (list, items) = open_list(heap, 1000);
        for first in [0, 5000] {
            heap.push_mark();
            let values: Vec<Value> = (first..first + 1000).map(Value::index).collect();
            assert!(items.iter().zip(&values).all(|(&item, &value)| heap.unify(item, value)));
            assert!(cost_of_binding(heap, list) >= 1000);
            assert!(cost_of_binding(heap, list) <= 2);
            assert!(heap.items(list).map(|item| heap.resolve(item)).eq(values));
            heap.undo();
            heap.pop_mark();
            assert!(!heap.unify(items[999], list));
        }
    }
}
