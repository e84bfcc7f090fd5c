//! Strait's instruction set, file format and machine. It knows no syntax.
//!
//! **Internal**: any release may change this crate. Depend on `strait` instead.
//!
//! Each module uses only those before it: `term`, `code`, `core`, `native`, `simplify`, `search`,
//! `solve`, `machine`.

pub mod budget;
pub mod code;
mod core;
pub mod diophantine;
mod machine;
#[cfg_attr(not(all(feature = "native", unix, target_arch = "x86_64")), path = "native/absent.rs")]
mod native;
mod region;
pub mod search;
mod simplify;
mod solve;
mod term;

pub use self::core::{Counts, HostFunction, Tier, Totals, observer};
pub use budget::{Budget, Stop};
pub use machine::{Division, Machine};
pub use region::save_address_space;
pub use solve::{Mode, policies, prolog};
pub use term::symbol::{self, Symbol};
pub use term::{
    Answer, Digest, Digests, Fault, Graph, Halt, Interval, PrintOrder, Shape, Shapes, Theory,
    Value, apply_small, is_arithmetic, is_comparison,
};
