//! Turning the state at the end of a branch into an answer.

use super::choices::Alternatives;
use super::goal::{Goal, Need, Task, task_symbol};
use super::{Control, Mode};
use crate::Answer;
use crate::solve::Solver;
use crate::term::Variables;
use crate::{Graph, Halt, Symbol, Value};

pub(super) enum Settled {
    Answer(Answer),
    /// The goal with this place among all goals has its result in its own arguments.
    Cycle(usize),
}

impl Solver<'_> {
    /// The answer for a list of variables, when no goal is needed. Pending calls stand in it as
    /// terms, and built-ins that still wait become its constraints.
    pub(super) fn settle(&mut self) -> Result<Settled, Halt> {
        let has_goals = self.state.goals.alive > 0;
        let mut constraints = Vec::new();
        if has_goals {
            self.push_choice(Alternatives::Barrier, Value::NONE);
        }
        let cycle = if has_goals { self.reflect_pending(&mut constraints)? } else { None };
        let mut terms: Vec<Value> =
            self.core.heap.items(self.core.roots[self.state.variables]).collect();
        let bindings = terms.len();
        for &place in constraints.iter().rev().filter(|_| cycle.is_none()) {
            terms.push(self.constraint(self.state.goals.at(place))?);
        }
        let graph = self.core.export(if cycle.is_none() { &terms } else { &[] })?;
        if has_goals {
            self.restore_choice();
            self.pop_choice();
        }
        Ok(match cycle {
            Some(place) => Settled::Cycle(place),
            None => {
                Settled::Answer(Answer { graph: self.normal_answer(graph, bindings)?, bindings })
            }
        })
    }

    /// Binds each pending call's result to the call, and lists the built-ins that remain.
    fn reflect_pending(&mut self, constraints: &mut Vec<usize>) -> Result<Option<usize>, Halt> {
        if self.core.module.has_theories
            && let Some(place) = self.settle_sums()?
        {
            return Ok(Some(place));
        }
        // Outer calls are younger, so this order keeps each occurs check short.
        let mut unseen = self.state.goals.alive;
        for place in (0..self.state.goals.all.len()).rev() {
            let goal = self.state.goals.at(place);
            if unseen == 0 {
                break;
            }
            if !goal.is_alive(&self.core.heap) {
                continue;
            }
            unseen -= 1;
            let (task, result) = (goal.task(&self.core.heap), goal.result(&self.core.heap));
            if matches!(task, Task::Value | Task::Force | Task::Sum(_))
                || result == Value::IRREDUCIBLE
            {
                continue;
            }
            let stands = match (task_symbol(&self.core.module, task), task) {
                _ if !result.is_variable() => false,
                (None, Task::Procedure(id)) => {
                    let procedure = &self.core.module.procedures[id.0 as usize];
                    let reflect = procedure.clauses.last().filter(|_| procedure.reflects);
                    reflect
                        .map(|clause| clause.entry)
                        .map_or(Ok(false), |entry| self.run_reflect_clause(goal, entry))?
                }
                _ => {
                    let call = self.call_term(goal)?;
                    self.core.heap.unify(result, call)
                }
            };
            match task {
                _ if !stands && goal.need(&self.core.heap) == Need::Host => constraints.push(place),
                Task::Procedure(_) if !stands => return Ok(Some(place)),
                Task::BuiltIn(_) if !stands => constraints.push(place),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Only its code knows the term that an undecided `if` stands for.
    fn run_reflect_clause(&mut self, goal: Goal, entry: u32) -> Result<bool, Halt> {
        self.core.heap.reserve(self.core.module.longest_clause())?;
        self.state.tables.set_arguments(goal.parameters(&self.core.heap));
        self.state.resume = Control::Go(entry);
        let mode = std::mem::replace(&mut self.state.mode, Mode::Settle);
        let exit = self.run();
        self.state.mode = mode;
        Ok(exit? == super::dispatch::Exit::Quiet)
    }

    fn call_term(&mut self, goal: Goal) -> Result<Value, Halt> {
        let arguments: Vec<Value> = goal.parameters(&self.core.heap).take(goal.arity()).collect();
        self.core.heap.reserve(arguments.len() + 2)?;
        let symbol =
            task_symbol(&self.core.module, goal.task(&self.core.heap)).unwrap_or(Symbol::NIL);
        Ok(self.core.heap.make(symbol, &arguments))
    }

    /// A waiting built-in, as a condition.
    fn constraint(&mut self, goal: Goal) -> Result<Value, Halt> {
        let call = self.call_term(goal)?;
        Ok(match goal.result(&self.core.heap) {
            Value::TRUE => call,
            Value::FALSE if call.has_symbol(Symbol::EQUAL) => self.core.heap.make(
                Symbol::DIFFER,
                &[self.core.heap.argument(call, 0), self.core.heap.argument(call, 1)],
            ),
            Value::FALSE => self.core.heap.make(Symbol::NOT, &[call]),
            result => self.core.heap.make(Symbol::EQUAL, &[call, result]),
        })
    }

    /// Simplifies the bindings, in case a call in them became a redex after it was taken as data.
    fn normal_answer(&mut self, mut graph: Graph, bindings: usize) -> Result<Graph, Halt> {
        graph = self.core.plain(graph)?;
        if !self.state.mode.simplifies()
            || graph.roots.len() > bindings
            || !graph.holds_call(&self.core.heap.shapes)
        {
            return Ok(graph);
        }
        let (had_rigid, first_rigid) = (self.core.heap.has_rigid, self.core.next_rigid());
        let normal = self.rewriter().normalize(&graph, first_rigid, true)?;
        self.core.heap.has_rigid = had_rigid;
        graph = self.core.export(&normal)?;
        graph.thaw(first_rigid);
        // A round trip numbers the variables from left to right again.
        let terms = self.core.heap.import(&graph, Variables::Fresh)?;
        Ok(self.core.export(&terms).and_then(|graph| self.core.plain(graph))?)
    }
}
