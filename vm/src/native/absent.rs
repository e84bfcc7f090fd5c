//! Stands in for the native tier where it is not built: no function ever has an entry.

#[path = "host.rs"]
mod host;

pub(crate) use host::Host;

use crate::code::Callee;
use crate::core::Core;
use crate::term::Tracer;
use crate::{Halt, Stop, Tier, Value};

pub(crate) enum Entry {}

#[derive(Debug)]
pub(crate) struct Native;

impl Native {
    pub fn new(_code_words: usize) -> Self {
        Self
    }

    pub fn set_tier(&mut self, _tier: Tier) {}

    pub fn tier(&self) -> Tier {
        Tier::Bytecode
    }

    pub fn is_enabled(&self) -> bool {
        false
    }

    pub fn compiled_functions(&self) -> usize {
        0
    }

    pub fn clear(&mut self) {}

    pub fn bytes(&self) -> usize {
        0
    }

    pub fn trace(&mut self, _tracer: &mut Tracer<'_>) {}

    pub fn compiled(&self, _function: Callee) -> Option<Entry> {
        None
    }

    pub fn entry(&mut self, _core: &Core, _function: Callee) -> Result<Option<Entry>, Stop> {
        Ok(None)
    }
}

pub(crate) fn run(
    _host: &mut impl Host,
    entry: Entry,
    _arguments: impl Iterator<Item = Value>,
) -> Result<Value, Halt> {
    match entry {}
}
