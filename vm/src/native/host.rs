//! What native code needs of the interpreter that runs it.

use super::Native;
use crate::code::Callee;
use crate::core::Core;
use crate::{Halt, Stop, Value};

#[cfg_attr(not(all(feature = "native", unix, target_arch = "x86_64")), allow(dead_code))]
pub(crate) trait Host {
    fn parts(&mut self) -> (&mut Core, &mut Native);

    /// Tells the core how much memory the stacks hold now.
    fn measure(&mut self);

    fn collect(&mut self) -> Result<(), Stop>;

    /// The value of a function that has no machine code, on these arguments. A safe point.
    fn interpret(&mut self, function: Callee, arguments: &[Value]) -> Result<Value, Halt>;
}
