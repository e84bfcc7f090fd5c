//! Stands in for native searches where the native tier is not built. Nothing calls for it then.

use super::dispatch::TIERED;
use super::{Control, Solver};
use crate::Halt;
use crate::code::Checkpoint;

#[derive(Debug)]
pub(super) struct NativeSearch;

impl NativeSearch {
    pub fn new(_program: Checkpoint) -> Self {
        Self
    }

    pub fn drop_code(&mut self) {}

    pub fn runs(&self) -> u64 {
        0
    }

    pub fn note(&mut self, _offset: u32) {}

    pub fn note_mode(&mut self, _writes: bool) {}

    pub fn takes_over(&self, _offset: u32) -> bool {
        false
    }
}

impl Solver<'_> {
    pub(super) fn run_tiered(&mut self, offset: u32) -> Result<Control, Halt> {
        self.interpret::<TIERED>(offset)
    }
}
