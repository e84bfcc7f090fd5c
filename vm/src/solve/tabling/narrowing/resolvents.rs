//! Storing the goals that wait on a branch, and adding them to another.
//!
//! When the solver has to choose, those goals are all that is left of its work. So they can stand for
//! a branch that waits for a table, and for the constraints of an answer.

use crate::solve::Solver;
use crate::solve::goal::{Goal, Need, ON_AGENDA, Task};
use crate::solve::goals::Suspension;
use crate::{Halt, Value};
use rustc_hash::FxHashSet;

impl Solver<'_> {
    /// Stores `terms` and then the living goals: for each, its size, its task and its parameters.
    pub(super) fn store_with_goals(&mut self) -> Result<(), Halt> {
        let (goals, heap) = (&self.state.goals, &mut self.core.heap);
        let tabling = &mut *self.state.tables.tabling;
        if goals.alive == 0 {
            return Ok(tabling.store_terms(self.core)?);
        }
        let mut ordered: Vec<Goal> =
            goals.living(heap).filter(|goal| goal.code(heap).bits() & ON_AGENDA == 0).collect();
        ordered.reverse();
        let mut last = goals.agenda;
        while let Some(goal) = goals.next_on_agenda(heap, last, goals.agenda) {
            ordered.push(goal);
            last = goal;
        }
        let start = tabling.terms.len();
        for goal in ordered {
            let code = Goal::encode(goal.task(heap), goal.need(heap));
            tabling.terms.extend([Value::index(goal.arity() + 1), Value::natural(code)]);
            tabling.terms.extend(goal.parameters(heap));
        }
        tabling.store_terms(self.core)?;
        // A recursive clause may add the same constraint again and again.
        let (stored, mut seen) = (tabling.variant.terms.split_off(start), FxHashSet::default());
        let distinct = each_goal(&stored).filter(|&goal| seen.insert(goal));
        distinct.for_each(|goal| tabling.variant.terms.extend(goal));
        Ok(())
    }

    /// Adds goals that were stored, once they are back on the heap. Each will run again.
    pub(super) fn restore_goals(&mut self, terms: &[Value]) -> Result<bool, Halt> {
        let (goals, heap) = (&mut self.state.goals, &mut self.core.heap);
        heap.reserve(8 * terms.len())?;
        for words in each_goal(terms) {
            let ((task, need), parameters) = (Goal::decode(words[1]), &words[2..]);
            let (arity, result) = (parameters.len() - 1, heap.resolve(words[words.len() - 1]));
            goals.has_reflected |= result.is_irreducible_mark()
                || matches!(task, Task::BuiltIn(symbol) if result.has_symbol(symbol));
            match task {
                Task::Procedure(id) if need == Need::Dormant => {
                    goals.delay(heap, id, parameters, true);
                    continue;
                }
                // Before any call runs, each must have its place on the agenda, and be known as
                // the producer of its result.
                Task::Procedure(_) if !result.is_irreducible_mark() => {
                    let call = Suspension { task, least: Need::None, result, viable: 0 };
                    let arguments = (arity, |index: usize| parameters[index]);
                    if !goals.suspend(heap, &self.core.module, call, arguments, [].into_iter())? {
                        return Ok(false);
                    }
                }
                _ => _ = goals.add(heap, task, Need::None, parameters),
            }
            heap.postpone(goals.at(goals.all.len() - 1).0);
        }
        Ok(true)
    }
}

fn each_goal(mut terms: &[Value]) -> impl Iterator<Item = &[Value]> {
    std::iter::from_fn(move || terms.split_off(..2 + terms.first()?.payload()))
}
