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
    /// The closed parts that one `demand` has yet to look at. They are no roots.
    unchecked: Vec<Value>,
    /// Holds the number of the last walk on this branch. Backtracking restores it.
    last_walk: Record,
}

impl KnownValues {
    pub fn new(heap: &mut Heap) -> Self {
        let (found, set) = Default::default();
        Self {
            found,
            set,
            walks: 0,
            unchecked: Vec::new(),
            last_walk: heap.make_record(&[Value::ZERO]),
        }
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

    /// Whether a closed cell holds a call.
    #[inline(never)]
    fn holds_call(&mut self, heap: &mut Heap, term: Value) -> bool {
        self.forget_undone(heap);
        let is_known =
            |part: Value| part.is_boxed() && !self.set.is_empty() && self.set.contains(&part);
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
        let refuses_calls = task == Task::Value;
        if term.is_variable() && !self.core.module.has_theories {
            return self.demand_of_variable(task, term).map(|()| true);
        }
        let mut variables = std::mem::take(&mut self.state.scratch);
        variables.clear();
        let (heap, mut open_cells) = (&mut self.core.heap, 0);
        let closed = &mut self.state.known_values.unchecked;
        closed.clear();
        let is_open_cell = |part: Value| part.is_open() && !part.is_variable();
        let mut refused = heap.walk(
            term,
            |part| !part.is_small(),
            is_open_cell,
            |heap, part| {
                if part.is_variable() {
                    variables.push(part);
                } else if part.is_open() {
                    open_cells += 1;
                } else if part.is_boxed() && refuses_calls {
                    closed.push(part);
                }
                refuses_calls && heap.shapes.is_call(part)
            },
        );
        heap.walked += (open_cells + variables.len()) as u64;
        while !refused && let Some(part) = self.state.known_values.unchecked.pop() {
            refused = self.state.known_values.holds_call(heap, part);
        }
        if open_cells > LONG_WALK {
            heap.close_ground_parts(term, |_| false);
        }
        let refused = refused
            || refuses_calls
                && self.core.module.has_theories
                && self.sums_hold_call(&mut variables)?;
        if variables.len() > 8 {
            self.core.heap.reserve(8 * variables.len())?;
        }
        for &variable in variables.iter().filter(|_| !refused) {
            self.demand_of_variable(task, variable)?;
        }
        self.state.scratch = variables;
        Ok(!refused)
    }

    #[inline(always)]
    fn demand_of_variable(&mut self, task: Task, variable: Value) -> Result<(), Halt> {
        let (heap, module) = (&mut self.core.heap, &self.core.module);
        if !has_waiting(heap, variable, task) {
            let call = Suspension { task, least: Need::None, result: Value::NONE, viable: 0 };
            self.state.goals.suspend(
                heap,
                module,
                call,
                (1, |_| variable),
                [variable].into_iter(),
            )?;
        }
        Ok(())
    }
}
