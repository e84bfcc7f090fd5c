//! What the reader, the generator and `check` all know of Prolog, and what a running program asks
//! of the compiler.

pub(crate) mod build;
pub(crate) mod calls;
pub(crate) mod library;
mod missing;
mod notation;
mod own;
mod write;

pub(crate) use missing::missing_feature;
pub use notation::PrologNotation;
pub use own::Own;
pub(crate) use own::directive_of;

use strait_vm::code::{Primitive, comparison_named};

/// Whether the generator and the machine know this predicate without the library.
pub(crate) fn is_inline(name: &str, arity: usize) -> bool {
    match (name, arity) {
        ("true" | "fail" | "false" | "!" | "$", 0) | ("\\+", 1) | ("call", 1..) => true,
        ("," | ";" | "|" | "->" | "*->" | "=" | "is" | ":", 2) => true,
        (_, 2) if comparison_named(name).is_some() => true,
        _ => Primitive::find(name, arity).is_some(),
    }
}

/// Whether every Prolog program has this predicate.
pub fn is_predefined(name: &str, arity: usize) -> bool {
    is_inline(name, arity) || library::has(name, arity)
}
