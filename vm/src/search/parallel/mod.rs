//! One search on several threads, or in several processes.
//!
//! A branch is a path of alternatives that any machine can replay, so no term is ever shared.
//!
//! - **Threads** share one walk at a time. The *leader* is the caller's thread: it runs the search
//!   order as it would alone, and *helpers* take parts of the walk whose turn it is.
//! - **Shards** never meet. Each cuts the tree at the same places, and keeps its own pieces.

mod crew;
mod cut;
mod helper;
mod pace;
mod shard;
mod shared_walk;

pub(crate) use crew::{Crew, Hire};
pub(crate) use helper::help;
pub use shard::Shard;
pub(super) use shard::Sharding;
pub(super) use shared_walk::{SharedDepthFirst, SharedWalk};
