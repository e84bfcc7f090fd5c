//! Strait's compiler: text to one rule set, and rules to bytecode.
//!
//! **Internal**: any release may change this crate. Depend on `strait` instead.

#![forbid(unsafe_code)]

mod analysis;
pub mod diagnostic;
pub mod export;
pub mod generate;
pub mod lint;
pub mod listing;
pub mod print;
pub mod prolog;
pub mod prove;
pub mod read;
pub mod rules;
pub mod smt;
mod spelling;

pub use analysis::{Constants, untabled_rule};
