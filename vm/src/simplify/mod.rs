//! The simplifier: strict evaluation of closed terms, with no trail and no choice points.

mod dispatch;
mod evaluate;
mod external;
mod stack;

pub(crate) use external::External;
pub use external::HostFunction;
pub(crate) use stack::Stack;
