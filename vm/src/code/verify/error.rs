//! Why code is refused.

use crate::Stop;

#[derive(Debug, thiserror::Error)]
pub enum InvalidCode {
    #[error("{0}")]
    Table(&'static str),
    #[error("{problem}, at code offset {offset}")]
    Instruction { offset: u32, problem: &'static str },
    #[error(transparent)]
    Stopped(#[from] Stop),
}

pub(super) fn require(holds: bool, problem: &'static str) -> Result<(), InvalidCode> {
    if holds { Ok(()) } else { Err(InvalidCode::Table(problem)) }
}
