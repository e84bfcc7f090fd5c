//! Showing that no rule of a procedure applies to ground arguments, where only a search can tell.
//!
//! That search is nested: it has goals of its own, above the choice points of the search that asks.
//! It may never end, so it gets a bounded effort. When that runs out, the outer order has its say,
//! and if it comes back the search starts again with twice as much.

use super::choices::Alternatives;
use super::goal::{Goal, Need, Task};
use super::goals::{Goals, Suspension};
use super::select::{Matching, Selection, matches_head};
use super::{Control, Mode, Solver};
use crate::code::ProcedureId;
use crate::search::{Order, Search};
use crate::term::Tracer;
use crate::{Halt, Stop, Value};

const FIRST_EFFORT: usize = 1 << 12;
/// What starting a nested search costs, so that the effort bounds their depth too.
const START_EFFORT: usize = 16;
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
    /// Adds the goal that no rule of a procedure apply to these arguments.
    #[inline(never)]
    pub(super) fn refute(&mut self, id: ProcedureId, mut arguments: Vec<Value>, claim: Value) {
        arguments.push(claim);
        self.state.goals.memory = Value::NONE;
        let heap = &mut self.core.heap;
        let goal = self.state.goals.add(heap, Task::Refutation(id), Need::None, &arguments);
        heap.wake(goal.0);
    }

    /// Runs such a goal, which has just been woken.
    #[inline(never)]
    pub(super) fn rerun_refutation(
        &mut self,
        id: ProcedureId,
        goal: Goal,
    ) -> Result<Control, Halt> {
        let memory = std::mem::replace(&mut self.state.goals.memory, Value::NONE);
        let mut parameters = goal.arguments(&self.core.heap);
        self.state.tables.set_arguments(parameters.iter().copied().chain([Value::IRREDUCIBLE]));
        let clauses = match self.select(id, Some(Matching::Never)) {
            Selection::Viable(clauses) => clauses,
            _ => return Ok(Control::Proceed),
        };
        let (heap, procedure) = (&mut self.core.heap, &self.core.module.procedures[id.0 as usize]);
        let mut viable = (0..clauses.len())
            .map(|at| &procedure.clauses[clauses.nth(&self.state.clause_pool, at)]);
        if viable.any(|clause| clause.is_certain && matches_head(heap, &clause.head, &parameters)) {
            return Ok(Control::Fail);
        }
        let mut variables = Vec::new();
        parameters.iter().for_each(|&argument| heap.variables_into(argument, &mut variables));
        if !variables.is_empty() {
            return self.await_ground(id, goal, &variables);
        }

        let is_outermost = self.state.nesting.outer_goals.is_empty();
        let effort = if memory.is_small() { memory.small() as usize } else { FIRST_EFFORT };
        if is_outermost {
            self.state.nesting.effort = effort;
        }
        self.core.roots.push(goal.0.value());
        let applies = self.some_rule_applies(id, &parameters);
        let goal = Goal::saved_as(self.core.roots.pop());
        if is_outermost {
            let spent = (effort - self.state.nesting.effort).min(1 << 30) as i32;
            self.state.fuel = self.state.fuel.saturating_sub(spent).max(i32::MIN / 2);
        }
        match applies {
            Ok(Some(true)) => Ok(Control::Fail),
            Ok(Some(false)) => Ok(Control::Proceed),
            Ok(None) => self.await_ground(id, goal, &[]),
            Err(Halt::Stop(Stop::Steps)) if is_outermost && self.state.nesting.effort == 0 => {
                let heap = &mut self.core.heap;
                parameters = goal.parameters(heap).collect();
                self.state.goals.memory = Value::index(effort.saturating_mul(2).min(1 << 30));
                let again =
                    self.state.goals.add(heap, Task::Refutation(id), Need::None, &parameters);
                heap.postpone(again.0);
                Ok(Control::Pause)
            }
            Err(halt) => Err(halt),
        }
    }

    /// Leaves the goal pending until one of these variables is bound; with none, for ever.
    fn await_ground(
        &mut self,
        id: ProcedureId,
        goal: Goal,
        variables: &[Value],
    ) -> Result<Control, Halt> {
        let heap = &mut self.core.heap;
        let (arguments, result) = (goal.arguments(heap), goal.result(heap));
        heap.reserve(arguments.len() + 8)?;
        self.state.goals.suspend(
            heap,
            &self.core.module,
            Suspension { task: Task::Refutation(id), least: Need::None, result, viable: 0 },
            (arguments.len(), |index| arguments[index]),
            variables.iter().copied(),
        )?;
        Ok(Control::Proceed)
    }

    /// None if the only solutions have constraints that may be impossible. It binds nothing, and is
    /// a safe point.
    fn some_rule_applies(
        &mut self,
        id: ProcedureId,
        arguments: &[Value],
    ) -> Result<Option<bool>, Halt> {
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
        let found =
            stacker::maybe_grow(STACK_NEEDED, STACK_PIECE, || self.search_rules(id, arguments));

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
        state.goals = state.nesting.outer_goals.pop().expect("they were pushed above");
        state.tables.prepare(&core.module, state.mode)?;
        found
    }

    fn search_rules(&mut self, id: ProcedureId, arguments: &[Value]) -> Result<Option<bool>, Halt> {
        self.state.nesting.spend(START_EFFORT)?;
        self.state.tables.prepare(&self.core.module, Mode::Auto)?;
        let result = self.core.heap.new_variable();
        self.state.tables.set_arguments(arguments.iter().copied().chain([result]));
        self.state.resume = self.narrow_plainly(id);
        let (mut search, mut applies) = (Search::new(Order::Fair, false), Some(false));
        while let Some(answer) = search.next_unobserved(self)? {
            if answer.is_checked {
                return Ok(Some(true));
            }
            applies = None;
        }
        Ok(applies)
    }
}
