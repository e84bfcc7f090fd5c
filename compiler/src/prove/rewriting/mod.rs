//! Conditional rewriting of terms with variables: clauses, critical pairs, and whether they join.

pub mod agreement;
mod built_in;
pub mod clause;
pub mod conditions;
mod facts;
pub mod overlap;
pub mod rewriter;
pub mod roles;
pub mod system;
