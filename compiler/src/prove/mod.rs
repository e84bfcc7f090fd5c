//! Reasoning about rules without running them: completion, `check` and infeasibility.

pub mod completion;
pub mod infeasibility;
pub mod symbolic;
