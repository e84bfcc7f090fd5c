//! Reasoning about rules without running them. Each module uses only those listed before it.
//!
//! | module | holds |
//! |---|---|
//! | `symbolic` | matching, unification and indexing of terms with variables |
//! | `rewriting` | clauses, their critical pairs, and simplification under conditions |
//! | `order` | the path order and the Knuth-Bendix order |
//! | `saturation` | the loop that derives consequences, lightest first |
//! | `check`, `completion`, `infeasibility` | the commands of those names |
//! | `priority` | where the order of a function's rules matters |

pub mod check;
pub mod completion;
pub mod infeasibility;
mod order;
pub(crate) mod priority;
pub(crate) mod rewriting;
mod saturation;
pub mod symbolic;
