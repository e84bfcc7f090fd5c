//! Strait's instruction set, file format and machine. It knows no syntax.
//!
//! **Internal**: any release may change this crate. Depend on `strait` instead.

mod arithmetic;
pub mod budget;
pub mod code;
mod counts;
pub mod diophantine;
mod graph;
mod halt;
mod heap;
mod logic;
mod machine;
#[cfg_attr(not(all(feature = "native", unix, target_arch = "x86_64")), path = "native/absent.rs")]
mod native;
mod region;
mod registers;
pub mod search;
mod shapes;
mod simplify;
pub mod strategies;
pub mod symbol;
pub mod theory;
mod value;

pub use arithmetic::{apply_small, is_arithmetic, is_comparison};
pub use budget::{Budget, Stop};
pub use counts::{Counts, Totals};
pub use graph::{Digest, Digests, Graph};
pub use halt::{Fault, Halt};
pub use logic::{Mode, SolverSpace};
pub use machine::{Machine, Tier};
pub use shapes::{Shape, Shapes};
pub use simplify::HostFunction;
pub use symbol::Symbol;
pub use value::Value;
