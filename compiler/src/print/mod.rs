//! Terms and rules as text in their program's syntax, which reads back as the same term.

mod names;
mod rules;
mod writer;

pub use names::{indicator, mention, quoted_name};
pub(crate) use rules::with_full_stop;
pub use rules::{condition_to_string, query_to_string, rule_to_string, term_to_string};

use crate::rules::{Operator, Signature, Symbol};
use num_bigint::BigInt;
use std::io;
use strait_vm::{Budget, Stop};

/// The top of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Variable(u32),
    Integer(i64),
    Big(BigInt),
    Symbol(Symbol),
}

/// A term in any representation.
pub trait TermView: Copy {
    fn shape(self) -> Shape;
    /// As many as the symbol's arity.
    fn arguments(self) -> impl Iterator<Item = Self>;
}

#[derive(Debug, thiserror::Error)]
pub enum PrintError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// Streams `term` to `out` in large writes. Nesting in last arguments and list tails takes no memory.
pub fn write_term(
    out: &mut impl io::Write,
    signature: &Signature,
    term: impl TermView,
    variable_name: &dyn Fn(u32) -> String,
    budget: &Budget,
) -> Result<(), PrintError> {
    let around = writer::Surroundings::alone(Operator::MAX_PRIORITY);
    writer::write(out, signature, term, around, variable_name, budget)
}

/// Like [`write_term`], with brackets if the term's priority is above `priority`. The right side
/// of `=` has 699.
pub fn write_operand(
    out: &mut impl io::Write,
    signature: &Signature,
    term: impl TermView,
    priority: u16,
    variable_name: &dyn Fn(u32) -> String,
    budget: &Budget,
) -> Result<(), PrintError> {
    writer::write(
        out,
        signature,
        term,
        writer::Surroundings::operand(priority),
        variable_name,
        budget,
    )
}
