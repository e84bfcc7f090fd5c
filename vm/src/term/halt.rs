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
    #[error("{0}")]
    Other(String),
}
