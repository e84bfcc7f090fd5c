//! Storing terms that have variables, and copying them back.
//!
//! Variables are numbered from left to right, so terms that differ only by a renaming, *variants*,
//! are stored as the same words. Ground parts are used where they lie, and are never copied back.

use super::Store;
use crate::term::Heap;
use crate::{Stop, Value};
use rustc_hash::FxHashMap;

/// From this many cells on, a copy remembers them, so that it costs the size of the graph.
const SHARING_CELLS: usize = 256;

/// The terms that were last stored or copied back, and room for that work. It is no root.
#[derive(Debug, Default)]
pub(crate) struct Variant {
    pub terms: Vec<Value>,
    /// Their variables on the heap, by number.
    pub variables: Vec<Value>,
    /// What the cells of those variables hold, while they hold their numbers instead.
    marks: Vec<Value>,
    /// The cells under way, each with where its finished fields start in `terms`.
    path: Vec<(Value, usize)>,
    copies: FxHashMap<Value, Value>,
}

impl Variant {
    /// Stores some terms. `terms` then has their stored forms.
    #[inline]
    pub fn store(
        &mut self,
        (heap, store): (&mut Heap, &mut Store),
        terms: impl IntoIterator<Item = Value>,
    ) -> Result<(), Stop> {
        self.start();
        let stored = terms.into_iter().try_for_each(|term| {
            let term = heap.resolve(term);
            if !term.is_boxed() {
                self.terms.push(term);
                return Ok(());
            }
            self.store_boxed(heap, store, term)
        });
        for (variable, mark) in self.variables.iter().zip(self.marks.drain(..)) {
            heap.store(variable.payload(), mark);
        }
        stored
    }

    /// Copies stored terms to the heap, with new variables. `terms` then has the copies.
    #[inline]
    pub fn load(&mut self, heap: &mut Heap, terms: &[Value]) -> Result<(), Stop> {
        self.start();
        terms.iter().try_for_each(|&term| {
            if !term.is_open() {
                self.terms.push(term);
                return Ok(());
            }
            self.load_open(heap, term)
        })
    }

    #[inline(always)]
    fn start(&mut self) {
        self.terms.clear();
        self.variables.clear();
        if !self.copies.is_empty() {
            self.copies = FxHashMap::default();
        }
    }

    fn store_boxed(&mut self, heap: &mut Heap, store: &mut Store, term: Value) -> Result<(), Stop> {
        let leaf =
            |variant: &mut Self, (heap, store): &mut (&mut Heap, &mut Store), part: Value| {
                if !part.is_variable() {
                    return store.intern(heap, part);
                }
                let numbered = Value::numbered(variant.variables.len() as u32);
                variant.variables.push(part);
                variant.marks.push(heap.field(part, 0));
                heap.store(part.payload(), numbered);
                Ok(numbered)
            };
        self.copy(&mut (heap, store), term, leaf, |(heap, store), cell, fields| {
            let numeral = cell.symbol().and_then(|symbol| heap.shapes.immediate(symbol, fields));
            numeral.map_or_else(
                || {
                    let level = heap.level();
                    let draft = heap.make_like(cell, fields)?;
                    store.intern(heap, draft).inspect(|_| heap.discard_since(level))
                },
                Ok,
            )
        })
    }

    fn load_open(&mut self, heap: &mut Heap, term: Value) -> Result<(), Stop> {
        let leaf = |variant: &mut Self, (heap, ()): &mut (&mut Heap, ()), part: Value| {
            if !part.is_numbered() {
                return Ok(part);
            }
            while variant.variables.len() <= part.payload() {
                heap.reserve(1)?;
                variant.variables.push(heap.new_captured_variable());
            }
            Ok(variant.variables[part.payload()])
        };
        self.copy(&mut (heap, ()), term, leaf, |(heap, ()), cell, fields| {
            heap.make_like(cell, fields)
        })
    }

    /// Adds a term's copy to `terms`. `join` copies its open cells, and `leaf` all other parts.
    #[inline(always)]
    fn copy<'h, S>(
        &mut self,
        context: &mut (&'h mut Heap, S),
        mut next: Value,
        mut leaf: impl FnMut(&mut Self, &mut (&'h mut Heap, S), Value) -> Result<Value, Stop>,
        mut join: impl FnMut(&mut (&'h mut Heap, S), Value, &[Value]) -> Result<Value, Stop>,
    ) -> Result<(), Stop> {
        self.path.clear();
        let mut cells = 0;
        loop {
            let part = context.0.resolve(next);
            if !part.is_open() || !part.is_boxed() || part.is_variable() {
                let copy = leaf(self, context, part)?;
                self.terms.push(copy);
            } else if let Some(&copy) = self.copies.get(&part) {
                self.terms.push(copy);
            } else {
                // Altered code could make a cyclic term.
                context.0.reserve(self.terms.len() + 2 * self.path.len())?;
                self.path.push((part, self.terms.len()));
            }
            next = loop {
                let Some(&(cell, start)) = self.path.last() else { return Ok(()) };
                let done = self.terms.len() - start;
                if done < context.0.shapes.size(cell) {
                    break context.0.field(cell, done);
                }
                self.path.pop();
                let copy = join(context, cell, &self.terms[start..])?;
                self.terms.truncate(start);
                self.terms.push(copy);
                context.0.walked += 1;
                cells += 1;
                if cells > SHARING_CELLS {
                    self.copies.insert(cell, copy);
                }
            };
        }
    }
}

impl Heap {
    /// A cell with the head of `model` over these fields.
    #[inline(always)]
    fn make_like(&mut self, model: Value, fields: &[Value]) -> Result<Value, Stop> {
        self.reserve(fields.len())?;
        let cell = model.closed().with_payload(self.place(fields));
        Ok(fields.iter().fold(cell, |cell, &field| cell.holding(field)))
    }
}
