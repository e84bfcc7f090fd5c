//! What the heap and off-heap graphs need to know of each symbol.

use crate::{Symbol, Value};
use serde::{Deserialize, Serialize};

/// The equations that a binary symbol obeys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Theory {
    #[default]
    Free,
    Commutative,
    AssociativeCommutative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    pub arity: u32,
    /// Whether terms with this head are calls rather than data.
    pub defined: bool,
    pub theory: Theory,
    /// For a *counted* unary constructor, the constant that its numerals start from: `s(s(zero))`
    /// is then one word. Otherwise [`Value::NONE`].
    pub zero: Value,
}

impl Shape {
    pub fn constructor(arity: usize) -> Self {
        Self { arity: arity as u32, defined: false, theory: Theory::Free, zero: Value::NONE }
    }

    pub fn is_counted(&self) -> bool {
        self.zero != Value::NONE
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shapes(pub Vec<Shape>);

impl std::ops::Index<Symbol> for Shapes {
    type Output = Shape;

    #[inline]
    fn index(&self, symbol: Symbol) -> &Shape {
        &self.0[symbol.index()]
    }
}

impl Shapes {
    /// The number of words in a boxed value's cell.
    #[inline]
    pub fn size(&self, boxed: Value) -> usize {
        boxed.symbol().map_or(boxed.own_size(), |symbol| self[symbol].arity as usize)
    }

    #[inline]
    pub fn is_call(&self, value: Value) -> bool {
        value.symbol().is_some_and(|symbol| self[symbol].defined)
    }

    /// The one word for `symbol(arguments)`, where it needs no cell.
    #[inline]
    pub fn immediate(&self, symbol: Symbol, arguments: &[Value]) -> Option<Value> {
        match arguments {
            [] => Some(Value::atom(symbol)),
            [inner] if self[symbol].is_counted() => inner.raised(symbol, self[symbol].zero, 1),
            _ => None,
        }
    }

    /// The argument of a numeral.
    #[inline]
    pub fn predecessor(&self, numeral: Value) -> Value {
        numeral.lowered(self[Symbol(numeral.tag())].zero, 1)
    }
}
