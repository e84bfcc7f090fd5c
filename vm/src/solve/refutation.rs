//! Showing that no rule of a procedure applies to ground arguments, where only a search can tell.
//!
//! That search is [nested](super::nesting). When its effort runs out, the outer order has its say,
//! and if it comes back the search starts again with twice as much.

use super::goal::{Goal, Need, Task};
use super::goals::Suspension;
use super::select::{Matching, Selection, matches_head};
use super::{Control, Solver};
use crate::code::ProcedureId;
use crate::search::{Order, Search};
use crate::{Halt, Stop, Value};

const FIRST_EFFORT: usize = 1 << 12;
/// What starting a nested search costs, so that the effort bounds their depth too.
const START_EFFORT: usize = 16;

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

        let effort = if memory.is_small() { memory.small() as usize } else { FIRST_EFFORT };
        // Only the outermost of these searches has an effort of its own.
        let effort = if self.state.nesting.depth() == 0 { effort } else { usize::MAX };
        self.core.roots.push(goal.0.value());
        let applies = self.with_effort(effort, |solver| {
            solver.search_nested(|solver| solver.search_rules(id, &parameters))
        });
        let goal = Goal::saved_as(self.core.roots.pop());
        match applies?.0 {
            Some(Some(true)) => Ok(Control::Fail),
            Some(Some(false)) => Ok(Control::Proceed),
            Some(None) => self.await_ground(id, goal, &[]),
            None if self.state.nesting.depth() > 0 => Err(Stop::Steps.into()),
            None => {
                let heap = &mut self.core.heap;
                parameters = goal.parameters(heap).collect();
                self.state.goals.memory = Value::index(effort.saturating_mul(2).min(1 << 30));
                let again =
                    self.state.goals.add(heap, Task::Refutation(id), Need::None, &parameters);
                heap.postpone(again.0);
                Ok(Control::Pause)
            }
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

    /// None if the only solutions have constraints that may be impossible.
    fn search_rules(&mut self, id: ProcedureId, arguments: &[Value]) -> Result<Option<bool>, Halt> {
        self.state.nesting.spend(START_EFFORT)?;
        let result = self.core.heap.new_variable();
        self.state.tables.set_arguments(arguments.iter().copied().chain([result]));
        self.state.resume = self.narrow_plainly(self.through_table(id));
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
