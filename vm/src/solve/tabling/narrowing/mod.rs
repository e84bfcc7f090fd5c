//! Calls of tabled functions in equations.
//!
//! A search order returns to a branch by replaying it, and by then the table may have grown. So a
//! table gives its answers out in *batches*, which never change. A call is a choice among the
//! answers of the first batch, with one more alternative that leads to the next. A batch that does
//! not exist yet is what one [round](rounds) of work finds, even if that is nothing.
//!
//! That work is done by [jobs](jobs), each a nested search. There a tabled call ends its branch, and
//! what is left of the branch becomes a job for each answer of the call.

mod jobs;
mod resolvents;
mod rounds;

use super::{ByTable, TableId, Tabling};
use crate::code::{ProcedureId, TableKind};
use crate::solve::branching::is_predicate;
use crate::solve::choices::Alternatives;
use crate::solve::goal::{Goal, Need, Task};
use crate::solve::goals::Suspension;
use crate::solve::waiting::producer;
use crate::solve::{Control, Solver};
use crate::term::{Heap, Rows};
use crate::{Halt, Stop, Value};
use jobs::{Job, JobId};

#[derive(Debug, Default)]
pub(super) struct Scheduler {
    schedules: ByTable<Schedule>,
    jobs: Vec<Job>,
    /// What the jobs start from. Each has its owner as its tag.
    resolvents: Rows,
    /// The owner of each job that is running, and the depth of its nested search.
    running: Vec<(TableId, usize)>,
    /// Whether the branch that is about to end has become a job, and so is no answer.
    has_ended_branch: bool,
    /// The number of the last round.
    round: u32,
    /// The steps that jobs have taken at their first attempt.
    clock: u64,
}

/// What the scheduler knows of a table.
#[derive(Debug, Default)]
struct Schedule {
    /// The jobs that find its answers, and those that take them.
    jobs: Vec<JobId>,
    listeners: Vec<JobId>,
    /// Where each batch ends, and whether it is the last.
    batches: Vec<(u32, bool)>,
    /// The steps of the rounds that were for its sake, and the last round that it was part of.
    spent: usize,
    round: u32,
}

impl Tabling {
    /// The table for the call that has just been stored.
    fn scheduled_table(
        &mut self,
        heap: &mut Heap,
        procedure: ProcedureId,
    ) -> Result<TableId, Stop> {
        let (table, is_new) = self.table_of_call(heap, procedure, false)?;
        if is_new {
            self.narrowing.schedules.0.push(Schedule::default());
            let variables = (0..self.variant.variables.len() as u32).map(Value::numbered);
            self.variant.terms.extend(variables);
            self.add_start(heap, table, procedure, self.variant.variables.len())?;
        }
        Ok(table)
    }

    /// The answers of a batch, and whether it is the last.
    fn batch(&self, table: TableId, batch: u32) -> Option<(std::ops::Range<u32>, bool)> {
        let batches = &self.narrowing.schedules[table].batches;
        let &(end, is_last) = batches.get(batch as usize)?;
        Some((batch.checked_sub(1).map_or(0, |before| batches[before as usize].0)..end, is_last))
    }
}

impl Solver<'_> {
    /// A call on the parameters in `terms`. `procedure` has its rules.
    pub(super) fn call_tabled_function(
        &mut self,
        procedure: ProcedureId,
        kind: TableKind,
    ) -> Result<Control, Halt> {
        let parameters = self.state.tables.tabling.terms.clone();
        let owner = self.table_being_filled();
        // The solver comes here by a choice, and so with nothing else to do. Its rules alone are
        // right for a strategy that does not wait.
        let is_quiet = self.state.continuation == Value::NONE && !self.core.heap.has_woken();
        if !self.state.mode.simplifies() || !is_quiet {
            return Ok(self.call_untabled(procedure, &parameters));
        }
        self.state.tables.tabling.store_terms(self.core)?;
        let (heap, tabling) = (&mut self.core.heap, &mut *self.state.tables.tabling);
        let variables = tabling.variant.variables.clone();
        let is_result =
            |variable: Value| Some(variable) == parameters.last().map(|&it| heap.resolve(it));
        let inputs = || variables.iter().copied().filter(|&variable| !is_result(variable));
        let mut producers = inputs().filter_map(|variable| producer(heap, variable));
        match kind {
            TableKind::Declared => {
                let needs_solving = |goal: &Goal| match goal.task(heap) {
                    Task::Procedure(id) => {
                        self.core.module.procedures[id.0 as usize].needs_search
                            || goal.need(heap) == Need::Dormant
                    }
                    _ => false,
                };
                if let Some(argument) = producers.find(needs_solving) {
                    return self.solve_argument(argument, procedure, &parameters);
                }
            }
            // What is known of the arguments may be all that makes the search end.
            TableKind::Growing
                if owner.is_none()
                    && (producers.next().is_some() || inputs().any(|it| heap.has_domain(it))) =>
            {
                return Ok(self.call_untabled(procedure, &parameters));
            }
            _ => {}
        }
        let Some(owner) = owner else {
            let table = tabling.scheduled_table(heap, procedure)?;
            return self.offer_batch(table, 0, variables);
        };
        // Along a chain of last calls, a table for each would hold all the answers of the next.
        if kind != TableKind::Declared
            && self.state.goals.alive == 0
            && !variables.is_empty()
            && tabling.calls.find(procedure.0, &tabling.variant.terms).is_none()
        {
            return self.continue_later(owner, procedure, &parameters);
        }
        let table = tabling.scheduled_table(heap, procedure)?;
        self.listen(owner, table, &variables)
    }

    /// The procedure that callers enter, for the one that has a function's rules.
    fn entry_of(&self, rules: ProcedureId) -> Option<ProcedureId> {
        let module = &self.core.module;
        module.symbols[module.procedures[rules.0 as usize].symbol?.index()].procedure
    }

    /// The procedure to ask whether one of these rules applies. A table would also solve the calls
    /// on their right sides, so only Horn clauses go through theirs.
    pub(in crate::solve) fn through_table(&self, rules: ProcedureId) -> ProcedureId {
        let module = &self.core.module;
        let may = module.has_tables && is_predicate(&module.procedures[rules.0 as usize]);
        self.entry_of(rules).filter(|_| may).unwrap_or(rules)
    }

    fn call_untabled(&mut self, procedure: ProcedureId, parameters: &[Value]) -> Control {
        self.state.tables.set_arguments(parameters.iter().copied());
        self.narrow_plainly(procedure)
    }

    /// Puts a tabled call back on the agenda, and takes a step with a call that gives it an argument.
    fn solve_argument(
        &mut self,
        argument: Goal,
        procedure: ProcedureId,
        parameters: &[Value],
    ) -> Result<Control, Halt> {
        let caller = self.entry_of(procedure);
        let (heap, module) = (&mut self.core.heap, &self.core.module);
        let (Some(caller), [arguments @ .., result]) = (caller, parameters) else {
            return Ok(self.call_untabled(procedure, parameters));
        };
        let (task, result) = (Task::Procedure(caller), heap.resolve(*result));
        let call = Suspension { task, least: Need::Shared, result, viable: 0 };
        let arguments = (arguments.len(), |index: usize| arguments[index]);
        if !self.state.goals.suspend(heap, module, call, arguments, [].into_iter())? {
            return Ok(Control::Fail);
        }
        if argument.need(heap) == Need::Dormant {
            heap.wake(argument.0);
        }
        if heap.has_woken() {
            Ok(Control::Proceed)
        } else {
            self.branch_for(argument, Need::Shared)
        }
    }

    /// Makes the choice among the answers of a batch, for the variables of a call.
    fn offer_batch(
        &mut self,
        table: TableId,
        batch: u32,
        mut variables: Vec<Value>,
    ) -> Result<Control, Halt> {
        let (answers, is_last) = loop {
            if let Some(found) = self.state.tables.tabling.batch(table, batch) {
                break found;
            }
            let base = self.core.roots.len();
            self.core.roots.extend(&variables);
            let filled = self.fill_batch(table);
            variables.copy_from_slice(&self.core.roots[base..]);
            self.core.roots.truncate(base);
            filled?;
        };
        match answers.len() {
            0 if is_last => Ok(Control::Fail),
            1 if is_last => {
                self.state.tables.tabling.terms = variables;
                self.take_answer(table, answers.start)
            }
            count => {
                self.push_table_choice(Alternatives::Batch { table, batch }, &variables);
                Ok(Control::Branch(count as u32 + u32::from(!is_last)))
            }
        }
    }

    /// Starts an alternative of such a choice, which has just been restored.
    pub(in crate::solve) fn take_from_batch(
        &mut self,
        table: TableId,
        batch: u32,
        index: usize,
    ) -> Result<Control, Halt> {
        self.recall_variables();
        let answers = self.state.tables.tabling.batch(table, batch).map_or(0..0, |it| it.0);
        if index < answers.len() {
            return self.take_answer(table, answers.start + index as u32);
        }
        // The next choice can be made only once this one is dropped. Until then the continuation,
        // which is a root and is not in use, holds what it needs.
        let (terms, heap) = (&mut self.state.tables.tabling.terms, &mut self.core.heap);
        terms.splice(..0, [table.0, batch + 1].map(|number| Value::index(number as usize)));
        self.state.continuation = heap.make_list(terms)?;
        Ok(Control::Table)
    }

    /// Goes on from the last alternative of a batch, to the next batch.
    pub(super) fn next_batch(&mut self) -> Result<Control, Halt> {
        let list = std::mem::replace(&mut self.state.continuation, Value::NONE);
        let mut items = self.core.heap.items(list);
        let [table, batch] = [(); 2].map(|()| items.next().map_or(0, Value::payload) as u32);
        let variables = items.collect();
        self.offer_batch(TableId(table), batch, variables)
    }

    /// Goes on with an answer and its constraints, for the variables in `terms`.
    fn take_answer(&mut self, table: TableId, index: u32) -> Result<Control, Halt> {
        if !self.unify_answer(table, index)? {
            return Ok(Control::Fail);
        }
        let Tabling { variant, terms, .. } = &mut *self.state.tables.tabling;
        let goals = variant.terms.split_off(terms.len());
        Ok(if self.restore_goals(&goals)? { Control::Proceed } else { Control::Fail })
    }

    /// For the loop check: what a batch's choice point, if that is the newest, stands for.
    pub(in crate::solve) fn batch_terms(&self) -> Vec<Value> {
        let Some(choice) = self.state.choices.last() else { return Vec::new() };
        let Alternatives::Batch { table, batch } = choice.alternatives else { return Vec::new() };
        let place = [Value::NIL, Value::index(table.0 as usize), Value::index(batch as usize)];
        [&place, &self.state.saved[choice.saved + 1..]].concat()
    }
}
