//! Values whose tag has been checked, so that the heap can read them without looking again.
//!
//! Like any value, a view is stale after a collection unless it is among the roots.

use crate::{Symbol, Value};

/// A term with a symbol, whose arguments lie in a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell(pub(super) Value);

/// A cell of the machine's own, such as a goal or a continuation. No instruction puts one in a
/// register, so it is never part of a term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record(pub(super) Value);

/// A logic variable that was unbound when it was resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Variable(pub(super) Value);

impl Value {
    /// The view of a term with this symbol, unless it is a constant or a numeral.
    #[inline(always)]
    pub(crate) fn as_cell(self, symbol: Symbol) -> Option<Cell> {
        self.is_cell_of(symbol).then_some(Cell(self))
    }

    #[inline(always)]
    pub(crate) fn as_record(self) -> Option<Record> {
        self.is_record().then_some(Record(self))
    }

    /// The view of a resolved value that is a variable.
    #[inline(always)]
    pub(crate) fn as_variable(self) -> Option<Variable> {
        self.is_variable().then_some(Variable(self))
    }
}

impl Record {
    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }

    /// The number of its fields.
    #[inline(always)]
    pub fn size(self) -> usize {
        self.0.own_size()
    }
}

impl PartialEq for Record {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0.payload() == other.0.payload()
    }
}

impl Variable {
    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }
}

/// Counts up to `count`. The first steps are unrolled, and no vector loop is set up for so few.
#[inline(always)]
pub(crate) fn for_each_index(count: usize, mut step: impl FnMut(usize)) {
    for index in 0..4 {
        if index == count {
            return;
        }
        step(index);
    }
    let mut index = 4;
    while index < count {
        step(index);
        index = std::hint::black_box(index + 1);
    }
}
