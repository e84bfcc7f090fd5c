//! Turning the state at the end of a branch into an answer.

use super::choices::Alternatives;
use super::constraints::GoalSet;
use super::dispatch::Exit;
use super::goal::{Goal, Need, Task, task_symbol};
use super::integers::{Listing, Verdict};
use super::{Control, Mode, Solver};
use crate::term::Variables;
use crate::{Answer, Graph, Halt, Symbol, Value};
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) enum Settled {
    Answer(Answer),
    /// The branch has no answer after all.
    Impossible,
    /// Its constraints on integers have so few solutions that each is an answer.
    Few(Listing),
    /// This pending call has to be solved first: it is obligatory, or only a search can evaluate it
    /// and the answer shows it, or its result is among its own arguments.
    Needs(Goal),
}

impl Solver<'_> {
    /// The answer when no goal is needed. Pending calls stand in it as terms, and the goals that
    /// still wait become its constraints.
    pub(super) fn settle(&mut self) -> Result<Settled, Halt> {
        if let Some(table) = self.table_being_filled() {
            return self.settle_for_table(table);
        }
        let settled = if self.state.goals.alive == 0 {
            let terms = self.bindings();
            let (graph, bindings) = (self.core.export(&terms)?, terms.len());
            Settled::Answer(Answer { graph, bindings, is_checked: true, witness: Vec::new() })
        } else {
            self.push_choice(Alternatives::Barrier, Value::NONE);
            let settled = self.settle_goals()?;
            self.restore_choice();
            self.pop_choice();
            settled
        };
        let Settled::Answer(answer) = settled else { return Ok(settled) };
        Ok(Settled::Answer(Answer {
            graph: self.normal_answer(answer.graph, answer.bindings)?,
            ..answer
        }))
    }

    fn bindings(&self) -> Vec<Value> {
        self.core.heap.items(self.core.roots[self.state.variables]).collect()
    }

    fn needs_search(&self, goal: Goal) -> bool {
        match goal.task(&self.core.heap) {
            Task::Procedure(id) | Task::Refutation(id) => {
                self.core.module.procedures[id.0 as usize].needs_search
            }
            _ => false,
        }
    }

    /// Binds variables, which the caller undoes. This is no safe point.
    fn settle_goals(&mut self) -> Result<Settled, Halt> {
        // Outer calls are younger, so this order keeps each occurs check short.
        let goals: Vec<Goal> = self.state.goals.living(&self.core.heap).collect();
        let is_obligatory = |goal: &&Goal| match goal.task(&self.core.heap) {
            Task::Procedure(id) => self.core.module.procedures[id.0 as usize].is_obligatory,
            _ => false,
        };
        if let Some(&goal) = goals.iter().rfind(is_obligatory) {
            return Ok(Settled::Needs(goal));
        }
        let stuck = self.stuck_calls();
        let is_ill_formed = stuck.iter().any(|&goal| self.ill_formed_blockers(goal).is_some());
        let mut waiting = self.constraint_goals(&goals);
        let facts = self.integer_facts(&goals)?;
        if self.core.module.has_theories
            && let Some(place) = self.settle_sums()?
        {
            return Ok(Settled::Needs(self.state.goals.at(place)));
        }
        let (searches, calls): (Vec<Goal>, Vec<Goal>) = (goals.iter())
            .filter(|goal| self.is_pending_call(**goal))
            .partition(|&&goal| self.needs_search(goal));
        if let Some(goal) = self.call_around_open_search(&goals, &calls) {
            return Ok(Settled::Needs(goal));
        }
        if let Some(goal) = self.reflect_pending(&calls, &mut waiting)? {
            return Ok(Settled::Needs(goal));
        }
        let mut terms = self.bindings();
        let bindings = terms.len();
        if let Some(goal) = self.first_shown(&searches, &terms, &waiting) {
            return Ok(Settled::Needs(goal));
        }
        if let Some(goal) = self.reflect_pending(&searches, &mut waiting)? {
            return Ok(Settled::Needs(goal));
        }
        if is_ill_formed || self.shows_open_search(&goals, &terms) {
            return Ok(Settled::Impossible);
        }
        let remainder = match self.judge_integers(&facts, (&goals, &waiting), &terms)? {
            Verdict::Impossible => return Ok(Settled::Impossible),
            Verdict::Few(listing) => return Ok(Settled::Few(listing)),
            Verdict::Remains(remainder) => remainder,
        };
        let waiting: Vec<Goal> =
            goals.iter().rev().filter(|it| waiting.contains(&it.0.value())).copied().collect();
        let Some(constraints) = self.constraints(&waiting, &terms, &remainder)? else {
            return Ok(Settled::Impossible);
        };
        // Only the embedding program knows whether its function can have a value.
        let has_host_call =
            waiting.iter().any(|it| matches!(it.task(&self.core.heap), Task::Procedure(_)));
        let is_checked =
            !has_host_call && !remainder.is_undecided && self.is_checked(&goals, &constraints);
        terms.extend(constraints);
        let (graph, witness) = self.export_with_witness(terms, remainder.witness)?;
        Ok(Settled::Answer(Answer { graph, bindings, is_checked, witness }))
    }

    /// The graph of these terms, and the values for those variables that it holds, by number.
    fn export_with_witness(
        &mut self,
        mut terms: Vec<Value>,
        values: Vec<(Value, BigInt)>,
    ) -> Result<(Graph, Vec<(u32, BigInt)>), Halt> {
        let (graph, count) = (self.core.export(&terms)?, terms.len());
        if values.is_empty() {
            return Ok((graph, Vec::new()));
        }
        terms.extend(values.iter().map(|it| it.0));
        let numbers = self.core.export(&terms)?.roots.into_iter().skip(count);
        let witness = numbers.zip(values).map(|(number, it)| (number.payload() as u32, it.1));
        let witness = witness.filter(|it| it.0 < graph.variables).collect();
        Ok((graph, witness))
    }

    /// Whether a goal is a call or a built-in that has no result yet.
    fn is_pending_call(&self, goal: Goal) -> bool {
        let heap = &self.core.heap;
        matches!(goal.task(heap), Task::Procedure(_) | Task::BuiltIn(_))
            && goal.result(heap).is_variable()
    }

    /// The oldest of these calls whose result the answer would show.
    fn first_shown(
        &mut self,
        calls: &[Goal],
        bindings: &[Value],
        waiting: &GoalSet,
    ) -> Option<Goal> {
        calls.first()?;
        let heap = &mut self.core.heap;
        let parts = waiting.iter().flat_map(|&goal| Goal::saved_as(goal).parameters(heap));
        let (terms, mut variables) =
            (parts.chain(bindings.iter().copied()).collect::<Vec<_>>(), Vec::new());
        terms.into_iter().for_each(|term| heap.variables_into(term, &mut variables));
        let shown: FxHashSet<Value> = variables.into_iter().collect();
        calls.iter().rev().find(|goal| shown.contains(&goal.result(heap))).copied()
    }

    /// Whether the bindings show a call that needs a search as data, though it may not be stuck.
    fn shows_open_search(&mut self, goals: &[Goal], bindings: &[Value]) -> bool {
        self.has_open_search(goals) && bindings.iter().any(|&term| self.holds_search(term))
    }

    fn has_open_search(&self, goals: &[Goal]) -> bool {
        goals.iter().any(|&goal| {
            goal.result(&self.core.heap) == Value::IRREDUCIBLE && self.needs_search(goal)
        })
    }

    /// One of these pending calls through which alone the bindings would show such a call. Its value
    /// may not hold that argument, so the branch may have answers.
    fn call_around_open_search(&mut self, goals: &[Goal], calls: &[Goal]) -> Option<Goal> {
        let mut terms = self.has_open_search(goals).then(|| self.bindings())?;
        if terms.iter().any(|&term| self.holds_search(term)) {
            return None;
        }
        let heap = &self.core.heap;
        let mut producers: FxHashMap<Value, Goal> =
            calls.iter().map(|&goal| (goal.result(heap), goal)).collect();
        while let Some(term) = terms.pop() {
            let mut variables = Vec::new();
            self.core.heap.variables_into(term, &mut variables);
            for goal in variables.iter().filter_map(|variable| producers.remove(variable)) {
                let arguments = goal.arguments(&self.core.heap);
                if goal.need(&self.core.heap) != Need::Host
                    && arguments.iter().any(|&argument| self.holds_search(argument))
                {
                    return Some(goal);
                }
                terms.extend(arguments);
            }
        }
        None
    }

    pub(super) fn holds_search(&mut self, term: Value) -> bool {
        let symbols = &self.core.module.symbols;
        let searches =
            |symbol: Symbol| symbols.get(symbol.index()).is_some_and(|it| it.needs_search);
        self.core.heap.any_part(term, false, |_, part| part.symbol().is_some_and(searches))
    }

    /// Binds each call's result to the call. A built-in or a host call whose result is taken joins
    /// `waiting`. Gives any other call whose result is taken.
    fn reflect_pending(
        &mut self,
        calls: &[Goal],
        waiting: &mut GoalSet,
    ) -> Result<Option<Goal>, Halt> {
        for &goal in calls {
            let (task, result) = (goal.task(&self.core.heap), goal.result(&self.core.heap));
            let stands = match (task_symbol(&self.core.module, task), task) {
                _ if !result.is_variable() => false,
                (None, Task::Procedure(id)) => {
                    let procedure = &self.core.module.procedures[id.0 as usize];
                    let reflect = procedure.clauses.last().filter(|_| procedure.reflects);
                    let entry = reflect.map(|clause| clause.entry);
                    entry.map_or(Ok(false), |entry| self.run_reflect_clause(goal, entry))?
                }
                _ => {
                    let call = self.call_term(goal)?;
                    self.core.heap.unify(result, call)
                }
            };
            match task {
                _ if stands => {}
                Task::Procedure(_) if goal.need(&self.core.heap) != Need::Host => {
                    return Ok(Some(goal));
                }
                _ => _ = waiting.insert(goal.0.value()),
            }
        }
        Ok(None)
    }

    /// Only its code knows the term that an undecided `if` stands for.
    fn run_reflect_clause(&mut self, goal: Goal, entry: u32) -> Result<bool, Halt> {
        self.core.heap.reserve(self.core.module.longest_clause())?;
        self.state.load_parameters(&self.core.heap, goal);
        self.state.resume = Control::Go(entry);
        let mode = std::mem::replace(&mut self.state.mode, Mode::Settle);
        let exit = self.run();
        self.state.mode = mode;
        Ok(exit? == Exit::Quiet)
    }

    pub(super) fn call_term(&mut self, goal: Goal) -> Result<Value, Halt> {
        let heap = &mut self.core.heap;
        heap.reserve(goal.arity() + 2)?;
        let symbol = task_symbol(&self.core.module, goal.task(heap)).unwrap_or(Symbol::NIL);
        Ok(heap.make(symbol, &goal.arguments(heap)))
    }

    /// Simplifies the bindings, in case a call in them became a redex after it was taken as data.
    fn normal_answer(&mut self, mut graph: Graph, bindings: usize) -> Result<Graph, Halt> {
        graph = self.core.plain(graph)?;
        // The simplifier would take a variable to match no pattern, and so apply a default rule.
        let symbols = &self.core.module.symbols;
        let code = |cell: Value| symbols.get(cell.symbol()?.index());
        let is_order_sensitive = |cell: Value| code(cell).is_some_and(|it| it.depends_on_order);
        let may_mislead = graph.variable_count() > 0
            && graph.cells(&self.core.heap.shapes).any(|(cell, _)| is_order_sensitive(cell));
        if !self.state.mode.simplifies()
            || may_mislead
            || graph.roots.len() > bindings
            || !graph.holds_call(&self.core.heap.shapes)
        {
            return Ok(graph);
        }
        let (had_rigid, first_rigid) = (self.core.heap.has_rigid, self.core.next_rigid());
        let normal = self.rewriter().normalize(&graph, first_rigid, true)?;
        self.core.heap.has_rigid = had_rigid;
        // The inner cells of a canonical sum cannot hold logic variables.
        graph = self.core.export(&normal).and_then(|graph| self.core.plain(graph))?;
        graph.thaw(first_rigid);
        // A round trip numbers the variables from left to right again.
        let terms = self.core.heap.import(&graph, Variables::Fresh)?;
        Ok(self.core.export(&terms).and_then(|graph| self.core.plain(graph))?)
    }
}
