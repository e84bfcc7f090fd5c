//! What the simplifier needs of the code that calls it.

use super::Simplifier;
use crate::code::ProcedureId;
use crate::core::Core;
use crate::term::{Heap, Tracer};
use crate::{Halt, Value};

pub(crate) trait Caller {
    /// The memory that it holds outside the heap.
    fn bytes(&self) -> usize;

    /// Lets go of what it no longer needs, before a collection.
    fn tidy(&mut self, heap: &mut Heap);

    /// Shows the tracer every value that it holds.
    fn trace(&mut self, tracer: &mut Tracer<'_>);

    /// For the `search` instruction: the first solution of a procedure that solves a rule's
    /// conditions. A safe point.
    fn first_solution(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        procedure: ProcedureId,
        arguments: &[Value],
    ) -> Result<Option<Value>, Halt>;
}
