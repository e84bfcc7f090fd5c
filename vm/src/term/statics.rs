//! Checking the constants of a module, which may come from an altered file.

use crate::symbol::MAX_INTEGER_BITS;
use crate::{Graph, Shapes, Symbol, Theory, Value};

impl Shapes {
    /// Whether this is a small integer, a constant or a numeral.
    pub(crate) fn is_immediate(&self, value: Value) -> bool {
        let is_symbol = |symbol: Symbol| {
            value == Value::numeral(symbol, value.payload() as u32)
                && self.0.get(symbol.index()).is_some_and(|shape| match value.payload() {
                    0 => shape.arity == 0,
                    _ => shape.is_counted(),
                })
        };
        value.is_small() || value.symbol().is_some_and(is_symbol)
    }
}

impl Graph {
    /// Whether this is an immediate, the wildcard, or one of this graph's cells.
    pub(crate) fn has_constant(&self, shapes: &Shapes, value: Value) -> bool {
        self.has_constant_before(shapes, value, self.words.len())
    }

    fn has_constant_before(&self, shapes: &Shapes, value: Value, end: usize) -> bool {
        // Only a cell's header holds the address of the word after it.
        let has_header =
            || (1..end).contains(&value.payload()) && self.words[value.payload() - 1] == value;
        shapes.is_immediate(value) || value == Value::ANY || value.is_boxed() && has_header()
    }

    /// Whether the words from `header` on are closed cells, each made of earlier ones.
    pub(crate) fn has_closed_cells_from(&self, shapes: &Shapes, mut header: usize) -> bool {
        while let Some(&cell) = self.words.get(header) {
            let is_header = match cell.symbol() {
                // Only the machine makes sums, since it relies on their form.
                Some(symbol) => {
                    shapes.0.get(symbol.index()).is_some_and(|shape| shape.theory == Theory::Free)
                        && cell == Value::cell(symbol, header + 1)
                }
                None => {
                    cell == Value::big(cell.own_size(), header + 1)
                        && cell.own_size() as u64 <= MAX_INTEGER_BITS / 32 + 1
                }
            };
            let size = if is_header { shapes.size(cell) } else { 0 };
            let fields = self.words[header + 1..].get(..size).unwrap_or(&[]);
            let fits = |&field: &Value| match cell.is_big() {
                true => field.is_small(),
                false => self.has_constant_before(shapes, field, header),
            };
            if fields.is_empty() || !fields.iter().all(fits) {
                return false;
            }
            header += 1 + size;
        }
        true
    }
}
