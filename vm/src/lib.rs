//! Strait's instruction set, file format and machine. It knows no syntax.
//!
//! **Internal**: any release may change this crate. Depend on `strait` instead.

pub mod budget;
pub mod diophantine;
pub mod symbol;

pub use budget::{Budget, Stop};
pub use symbol::Symbol;
