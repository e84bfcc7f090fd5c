//! The limit on what one method may hold, whatever the budget allows.

use crate::prove::symbolic::{Effort, Halt};

const MAX_BYTES: usize = 256 << 20;

/// Records the memory that a method holds, and retires the method if that is too much.
pub fn hold(effort: &Effort, bytes: usize) -> Result<(), Halt> {
    effort.hold(bytes)?;
    if bytes > MAX_BYTES { Err(Halt::Hopeless) } else { Ok(()) }
}
