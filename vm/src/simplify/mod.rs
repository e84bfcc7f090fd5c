//! The simplifier: strict evaluation of closed terms, with no trail and no choice points.

mod dispatch;
mod evaluate;
mod external;
mod stack;

#[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
pub(crate) use dispatch::step_count;
pub(crate) use external::External;
pub use external::HostFunction;
pub(crate) use stack::Stack;
