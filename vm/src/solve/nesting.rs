//! A search that is a step of another. It has goals of its own, above the choice points of the search
//! that asks. It may never end, so it gets a bounded effort.

use super::choices::Alternatives;
use super::goals::Goals;
use super::{Control, Mode, Solver};
use crate::term::Tracer;
use crate::{Halt, Stop, Value};

/// About the host's stack and the search order that one level holds.
const BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 64 << 10 } else { 8 << 10 };
/// The host's stack that one level may use, and the size of a further piece of it.
const STACK_NEEDED: usize = 512 << 10;
const STACK_PIECE: usize = 4 << 20;

/// The searches that wait for the running one.
#[derive(Debug, Default)]
pub(super) struct Nesting {
    outer_goals: Vec<Goals>,
    /// The number of choice points that belong to them.
    pub choices: usize,
    /// The steps that all nested searches together may still take.
    effort: usize,
}

impl Nesting {
    /// How many searches wait.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.outer_goals.len()
    }

    pub fn bytes(&self) -> usize {
        self.outer_goals.len() * BYTES_PER_LEVEL
    }

    pub fn trace(&mut self, tracer: &mut Tracer<'_>) {
        self.outer_goals.iter_mut().for_each(|goals| goals.trace(tracer));
    }

    /// Takes steps from the effort, if a nested search is running.
    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        if self.outer_goals.is_empty() {
            return Ok(());
        }
        self.effort = self.effort.saturating_sub(steps);
        if self.effort == 0 { Err(Stop::Steps) } else { Ok(()) }
    }
}

impl Solver<'_> {
    /// Does nested work in at most so many steps, and those that the running search has left. Gives
    /// its result, or None if they ran out, and how many it took.
    pub(super) fn with_effort<T>(
        &mut self,
        effort: usize,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<(Option<T>, usize), Halt> {
        let nesting = &mut self.state.nesting;
        let left = if nesting.depth() == 0 { usize::MAX } else { nesting.effort };
        let given = effort.min(left);
        nesting.effort = given;
        let outcome = work(self);
        let spent = given - self.state.nesting.effort;
        self.state.nesting.effort = left - spent;
        if self.state.nesting.depth() == 0 {
            let steps = spent.min(1 << 30) as i32;
            self.state.fuel = self.state.fuel.saturating_sub(steps).max(i32::MIN / 2);
        }
        match outcome {
            Err(Halt::Stop(Stop::Steps)) if spent == given => Ok((None, spent)),
            outcome => Ok((Some(outcome?), spent)),
        }
    }

    /// Runs a search whose variables are at first `[]`. It binds nothing, and is a safe point.
    pub(super) fn search_nested<T>(
        &mut self,
        search: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let (core, state) = (&mut *self.core, &mut self.state);
        let base = core.roots.len();
        core.heap.save_woken(&mut core.roots);
        core.heap.set_woken(&[]);
        let goals = Goals::new(&mut core.heap, state.tables.has_peeks());
        state.nesting.outer_goals.push(std::mem::replace(&mut state.goals, goals));
        let outer =
            (state.mode, state.fuel, state.variables, state.steps_at_last_look, state.order_bytes);
        let (depth, outer_choices) = (state.choices.len(), state.nesting.choices);
        (state.mode, state.variables, state.steps_at_last_look) =
            (Mode::Auto, core.roots.len(), u64::MAX);
        state.nesting.choices = depth + 1;
        core.roots.push(Value::NIL);
        self.push_choice(Alternatives::Barrier, Value::NONE);

        // A nested search is part of a branch, so what it prunes must repeat itself.
        let sizes = std::mem::take(&mut self.state.sizes);
        let found = stacker::maybe_grow(STACK_NEEDED, STACK_PIECE, || {
            self.state.tables.prepare(&self.core.module, Mode::Auto)?;
            search(self)
        });

        self.state.sizes = sizes;
        self.cut_to(depth + 1);
        self.restore_choice();
        self.pop_choice();
        let (core, state) = (&mut *self.core, &mut self.state);
        core.heap.set_woken(&core.roots[base..state.variables]);
        core.roots.truncate(base);
        (state.mode, state.fuel, state.variables, state.steps_at_last_look, state.order_bytes) =
            outer;
        (state.nesting.choices, state.paused_registers) = (outer_choices, None);
        state.resume = Control::Fail;
        state.goals = state.nesting.outer_goals.pop().expect("they were pushed above");
        state.tables.prepare(&core.module, state.mode)?;
        found
    }
}
