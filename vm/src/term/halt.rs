//! The ways in which running code can end early.

use crate::{Graph, Stop};

#[derive(Debug, thiserror::Error)]
pub enum Halt {
    #[error(transparent)]
    Stop(#[from] Stop),
    #[error(transparent)]
    Fault(Box<Fault>),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(Box::new(fault))
    }
}

/// An error in the running program.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("an integer has grown past the limit of {} bits", crate::symbol::MAX_INTEGER_BITS)]
    IntegerTooLarge,
    /// What is wrong, and the term that it is wrong with.
    #[error("{problem}")]
    Term { problem: &'static str, culprit: Graph },
    /// A Prolog program has thrown this term.
    #[error("an exception was not caught")]
    Thrown(Graph),
    /// A Prolog program has called `halt/1`.
    #[error("the program has halted with status {0}")]
    Exit(u8),
    #[error(transparent)]
    Output(std::io::Error),
    #[error("{0}")]
    Other(String),
}
