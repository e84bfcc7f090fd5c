//! What both targets do with an input: load it, and run whatever loads, within tight limits.

#[path = "../tests/src/alter.rs"]
pub mod alter;
#[path = "../tests/src/exercise.rs"]
pub mod exercise;

use strait::{Limits, Loader, Program};

/// Any error is a fine result. A panic, a crash or a hang is a finding.
pub fn load(name: &str, bytes: &[u8]) -> Option<Program> {
    // A time limit would start a thread for each load.
    let loader = Loader::default().limits(Limits::default().memory(64 << 20));
    loader.load_bytes(name, bytes).inspect_err(|error| _ = error.to_string()).ok()
}

/// Compiling to machine code costs far more than all the rest, so few inputs get it. The input
/// decides, so that a finding can be repeated.
pub fn run(program: &Program, input: &[u8]) {
    // The checksum of a whole bytecode file, its own included, is always the same.
    let lot = crc32fast::hash(&input[..input.len().saturating_sub(4)]);
    exercise::exercise(program, lot.is_multiple_of(3), lot.is_multiple_of(16));
}
