//! Operations on flat terms that the analyses share.
//!
//! The syntactic ones are loops. Those modulo AC, on an [`Algebra`], recurse under a guard and
//! give up on terms beyond [`MAX_TERM_SIZE`].

mod ac_matching;
mod ac_unification;
mod algebra;
mod buffer;
mod effort;
mod index;
mod instance;
mod matching;
mod renaming;
#[cfg(test)]
pub(crate) mod sample;
#[cfg(test)]
mod tests;
mod unification;

pub use ac_matching::{Bindings, Continuation, Found};
pub use algebra::{Algebra, cancel, summands};
pub use buffer::{TermBuf, TermWriter, copy_to, replace, replace_parts, substitute};
pub use effort::{Effort, Halt, MAX_TERM_SIZE};
pub use index::Index;
pub use instance::{InstanceTest, Syntactic};
pub use matching::Matcher;
pub use renaming::{Renaming, shift, variable_bound};
pub use unification::Unifier;
