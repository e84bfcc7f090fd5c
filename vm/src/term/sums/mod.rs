//! Commutative and associative-commutative symbols on closed terms.
//!
//! Closed terms are canonical, so equality stays structural. A commutative cell has its arguments
//! in a fixed order. A *sum* is a cell of a hash and a [`Bag`] of at least two elements, none of
//! them a sum of the same symbol. Terms outside the machine are plain binary trees.

mod arrange;
mod bag;
mod keys;
mod renaming;

pub use arrange::PrintOrder;
pub(crate) use arrange::arrange;
pub(crate) use bag::{Bag, LeafPosition};
pub(crate) use keys::ALL_CODES;

use crate::term::Heap;
use crate::{Graph, Stop, Symbol, Theory, Value};

impl Heap {
    /// The canonical form of `symbol(left, right)`, or one side alone if the other is
    /// [`Value::NONE`].
    pub fn combine(&mut self, symbol: Symbol, left: Value, right: Value) -> Result<Value, Stop> {
        if left == Value::NONE || right == Value::NONE {
            return Ok(if left == Value::NONE { right } else { left });
        }
        if self.shapes[symbol].theory == Theory::Commutative {
            self.reserve(2)?;
            let is_sorted = self.order(left, right).is_le();
            return Ok(self.make(symbol, &if is_sorted { [left, right] } else { [right, left] }));
        }
        let (left, right) = (self.bag_of(symbol, left)?, self.bag_of(symbol, right)?);
        let both = self.union(left, right)?;
        self.term_of(symbol, both)
    }

    /// The canonical form of any symbol over closed arguments.
    pub fn make_canonical(&mut self, symbol: Symbol, arguments: &[Value]) -> Result<Value, Stop> {
        match *arguments {
            [left, right] if self.shapes[symbol].theory != Theory::Free => {
                self.combine(symbol, left, right)
            }
            _ => self.reserve(arguments.len()).map(|()| self.make(symbol, arguments)),
        }
    }

    /// Copies plain terms onto the heap in canonical form, with rigid variables from `first` on.
    pub fn import_canonical(
        &mut self,
        graph: &Graph,
        first: u32,
        budget: &crate::Budget,
    ) -> Result<Vec<Value>, Stop> {
        let mut copies = vec![Value::NONE; graph.words.len()];
        let copy = |copies: &[Value], word: Value| match word {
            _ if word.is_boxed() => copies[word.payload()],
            _ if word.is_numbered() => Value::rigid(first.saturating_add(word.payload() as u32)),
            _ => word,
        };
        let cells: Vec<Value> = graph.cells(&self.shapes).map(|(cell, _)| cell).collect();
        for cell in cells {
            budget.check()?;
            let fields = &graph.words[cell.payload()..][..self.shapes.size(cell)];
            let fields: Vec<Value> = fields.iter().map(|&field| copy(&copies, field)).collect();
            copies[cell.payload()] = match cell.symbol() {
                Some(symbol) => self.make_canonical(symbol, &fields)?,
                None => {
                    self.reserve(fields.len())?;
                    cell.closed().with_payload(self.place(&fields))
                }
            };
        }
        Ok(graph.roots.iter().map(|&root| copy(&copies, root)).collect())
    }
}
