//! Stands in for the native tier where it is not built: no function ever has an entry.

use crate::code::Callee;
use crate::heap::Tracer;
use crate::registers::Window;
use crate::{Halt, Machine, Stop, Value};

pub(crate) enum Entry {}

#[derive(Debug)]
pub(crate) struct Native;

impl Native {
    pub const IS_AVAILABLE: bool = false;

    pub fn new(_code_words: usize) -> Self {
        Self
    }

    pub fn compiled_functions(&self) -> usize {
        0
    }

    pub fn clear(&mut self) {}

    pub fn bytes(&self) -> usize {
        0
    }

    pub fn trace(&mut self, _tracer: &mut Tracer<'_>) {}
}

impl Machine {
    pub(crate) fn native_entry(&mut self, _function: Callee) -> Result<Option<Entry>, Stop> {
        Ok(None)
    }

    pub(crate) fn run_native(&mut self, entry: Entry, _arguments: Window) -> Result<Value, Halt> {
        match entry {}
    }
}
