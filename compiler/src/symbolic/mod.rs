//! Operations on flat terms that the analyses share. None recurses on the host's stack.

mod buffer;
mod matching;
mod renaming;
mod unification;

pub use buffer::{TermBuf, TermWriter, copy_to, replace, substitute};
pub use matching::Matcher;
pub use renaming::{Renaming, shift, variable_bound};
pub use unification::Unifier;
