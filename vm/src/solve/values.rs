//! Requiring that a term hold no calls, as `==` does, or no lazy ones, as `eval` does.

use super::Solver;
use super::goal::{Need, Task};
use super::goals::Suspension;
use super::waiting::has_waiting;
use crate::term::{Heap, LONG_WALK, Record, Tracer};
use crate::{Halt, Value};
use rustc_hash::FxHashSet;

/// Large closed terms that are known to hold no call, so that `==` walks each only once.
#[derive(Debug)]
pub(super) struct KnownValues {
    /// Oldest first, each with the number of the walk that found it.
    found: Vec<(usize, Value)>,
    set: FxHashSet<Value>,
    walks: usize,
    /// Holds the number of the last walk on this branch. Backtracking restores it.
    last_walk: Record,
}

impl KnownValues {
    pub fn new(heap: &mut Heap) -> Self {
        let (found, set) = Default::default();
        Self { found, set, walks: 0, last_walk: heap.make_record(&[Value::ZERO]) }
    }

    /// The terms move, so they are forgotten.
    pub fn trace(&mut self, tracer: &mut Tracer<'_>) {
        tracer.trace_record(&mut self.last_walk);
        (self.found, self.set) = Default::default();
    }

    fn forget_undone(&mut self, heap: &Heap) {
        let last = heap.get(self.last_walk, 0).small() as usize;
        while let Some((_, term)) = self.found.pop_if(|found| found.0 > last) {
            self.set.remove(&term);
        }
    }

    /// Whether a closed term holds a call.
    #[inline(always)]
    fn holds_call(&mut self, heap: &mut Heap, term: Value) -> bool {
        heap.shapes.is_call(term) || term.is_boxed() && self.walk(heap, term)
    }

    #[inline(never)]
    fn walk(&mut self, heap: &mut Heap, term: Value) -> bool {
        self.forget_undone(heap);
        let is_known = |part: Value| part.is_boxed() && self.set.contains(&part);
        let mut parts = 0;
        let holds_call = heap.any_part_except(term, false, is_known, |heap, part| {
            parts += 1;
            heap.shapes.is_call(part)
        });
        if !holds_call && parts > LONG_WALK {
            self.walks += 1;
            heap.set_first(self.last_walk, Value::index(self.walks));
            self.set.insert(term);
            self.found.push((self.walks, term));
        }
        holds_call
    }
}

impl Solver<'_> {
    /// Puts a [`Task::Value`] or [`Task::Force`] on each variable of the term.
    pub(super) fn demand(&mut self, task: Task, term: Value) -> Result<bool, Halt> {
        let term = self.core.heap.resolve(term);
        if term.is_small() {
            return Ok(true);
        }
        let mut variables = std::mem::take(&mut self.state.scratch);
        variables.clear();
        let refuses_calls = task == Task::Value;
        let (heap, mut open_cells, mut closed) = (&mut self.core.heap, 0, Vec::new());
        let mut refused = refuses_calls && heap.shapes.is_call(term);
        heap.any_part(term, true, |heap, part| {
            variables.extend(part.is_variable().then_some(part));
            open_cells += usize::from(!part.is_variable());
            for inner in
                heap.arguments(part).filter(|_| refuses_calls).map(|inner| heap.resolve(inner))
            {
                refused |= heap.shapes.is_call(inner);
                closed.extend((inner.is_boxed() && !inner.is_open()).then_some(inner));
            }
            refused
        });
        let mut parts =
            closed.into_iter().chain((refuses_calls && !term.is_open()).then_some(term));
        refused = refused || parts.any(|part| self.state.known_values.holds_call(heap, part));
        if open_cells > LONG_WALK {
            heap.close_ground_parts(term, |_| false);
        }
        let refused = refused
            || refuses_calls
                && self.core.module.has_theories
                && self.sums_hold_call(&mut variables)?;
        self.core.heap.reserve(8 * variables.len())?;
        for &variable in variables.iter().filter(|_| !refused) {
            if !has_waiting(&self.core.heap, variable, task) {
                let call = Suspension { task, least: Need::None, result: Value::NONE, viable: 0 };
                self.state.goals.suspend(
                    &mut self.core.heap,
                    &self.core.module,
                    call,
                    (1, |_| variable),
                    [variable].into_iter(),
                )?;
            }
        }
        self.state.scratch = variables;
        Ok(!refused)
    }
}
