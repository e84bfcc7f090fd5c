//! The places where native code waits: for a call, or for a service of the machine.

use crate::Symbol;

/// What native code leaves to the machine. A result of [`Value::NONE`](crate::Value::NONE) means
/// that there is none.
#[derive(Clone, Copy, Debug)]
pub(super) enum Service {
    /// Only the safe point that starts every service.
    Collect,
    /// The budget's flag is up, or the stack is full. Never resumed.
    Stop,
    Identical,
    Test(Symbol),
    BuiltIn(Symbol),
    Raise(Symbol),
    /// `fill` on a cell that has left the nursery.
    Fill(u32),
    StoreCached(u32),
    Recall(Symbol),
    Remember(Symbol),
    Host(Symbol),
}

/// A frame's first word holds the number of the site where it waits.
#[derive(Debug)]
pub(super) struct Site {
    /// The words of the frame that hold live values.
    pub slots: Box<[u16]>,
    /// None at a call of a function.
    pub request: Option<Request>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub service: Service,
    pub operands: usize,
    /// The operands, and after them the live values that are not in the frame.
    pub values: usize,
}
