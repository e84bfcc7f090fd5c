//! Calls of tabled Prolog predicates.
//!
//! A call leaves a choice point, which is tried again and again. Each time it gives the table's next
//! answer, or else runs one of the table's [jobs](groups), which ends by failing back to it. A call
//! from inside such a job, of a table that waits for that job, becomes a job itself.

mod answers;
mod continuations;
mod groups;

use super::{TableId, Tabling};
use crate::code::ProcedureId;
use crate::solve::choices::Alternatives;
use crate::solve::{Control, Solver};
use crate::term::{Heap, Rows};
use crate::{Fault, Halt, Stop, Value};
use groups::{Groups, JobId, Run, Task};

#[derive(Debug, Default)]
pub(super) struct Scheduler {
    groups: Groups,
    portability: continuations::Portability,
    /// The number of the last run.
    serial: u32,
    /// For moded tables: the values of a call's variables, noted with the place of their best answer.
    best: Rows,
}

/// Where a call stands among the answers of its table.
#[derive(Clone, Copy, Debug)]
pub(in crate::solve) struct Visit {
    table: TableId,
    next: u32,
    stage: Stage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// It takes the answers before this one, and no others.
    Until(u32),
    /// The table may come to have more answers.
    Open,
    /// The same, while the run with this number is under way.
    Running(u32),
}

impl Tabling {
    fn add_job(&mut self, heap: &mut Heap, owner: TableId, task: Task) -> Result<(), Stop> {
        let words = if task == Task::Start { &[] } else { &self.variant.terms[..] };
        let job = self.prolog.groups.add_job(owner, task, words.into());
        self.prolog.groups.schedule(job, &self.tables);
        let words = self.prolog.groups.job(job).word_count();
        self.count(heap, words)
    }

    fn drop_job(&mut self, heap: &mut Heap, job: JobId) {
        let words = self.prolog.groups.drop_job(job);
        self.release(heap, words);
    }

    /// Ends the newest run, which has done all that it had to.
    fn finish_run(&mut self, heap: &mut Heap) {
        let groups = &mut self.prolog.groups;
        let Some(run) = groups.pop_run() else { return };
        match &mut groups.job(run.job).task {
            Task::Listen(_, next) => {
                *next = run.end;
                groups.schedule(run.job, &self.tables);
            }
            _ => self.drop_job(heap, run.job),
        }
    }
}

impl Solver<'_> {
    /// A call on the arguments in `terms`. The last of a moded one is for the moded values.
    pub(super) fn call_tabled_predicate(
        &mut self,
        procedure: ProcedureId,
        is_moded: bool,
    ) -> Result<Control, Halt> {
        let tabling = &mut *self.state.tables.tabling;
        let values = is_moded.then(|| tabling.terms.pop()).flatten();
        tabling.store_terms(self.core)?;
        let (table, is_new) = tabling.table_of_call(&mut self.core.heap, procedure, is_moded)?;
        if is_new {
            tabling.prolog.groups.add_table(table);
            tabling.add_job(&mut self.core.heap, table, Task::Start)?;
        }
        tabling.terms.extend(tabling.variant.variables.iter().copied().chain(values));
        match (tabling.tables[table].is_complete, tabling.tables[table].len()) {
            (true, 0) => Ok(Control::Fail),
            (true, 1) => self.give_answer(table, 0),
            _ => self.start_visit(Visit { table, next: 0, stage: Stage::Open }),
        }
    }

    /// Visits a table for the variables in `terms`.
    fn start_visit(&mut self, visit: Visit) -> Result<Control, Halt> {
        let variables = std::mem::take(&mut self.state.tables.tabling.terms);
        self.push_table_choice(Alternatives::Table(visit), &variables);
        self.state.tables.tabling.terms = variables;
        Ok(Control::Table)
    }

    #[inline(always)]
    fn visit(&mut self) -> &mut Visit {
        match self.state.choices.last_mut().map(|choice| &mut choice.alternatives) {
            Some(Alternatives::Table(visit)) => visit,
            _ => unreachable!("only a table's choice point leads here"),
        }
    }

    /// Goes on with the answer at `index`, for the variables in `terms`.
    #[inline(always)]
    fn give_answer(&mut self, table: TableId, index: u32) -> Result<Control, Halt> {
        if !self.unify_answer(table, index)? {
            return Ok(Control::Fail);
        }
        // A continuation that calls nothing would never pause otherwise.
        self.state.fuel -= 1;
        Ok(if self.state.fuel > 0 { Control::Proceed } else { Control::Pause })
    }

    /// Takes the next step of the newest choice point, a table's, which has just been restored.
    #[inline(always)]
    pub(super) fn visit_table(&mut self) -> Result<Control, Halt> {
        let start = self.state.choices.last().map_or(0, |choice| choice.saved);
        self.state.continuation = self.state.saved[start];
        let Visit { table, next, stage } = *self.visit();
        let end = match stage {
            Stage::Until(end) => Some(end),
            _ => match self.fill_table(stage)? {
                Some(control) => return Ok(control),
                None => Some(&self.state.tables.tabling.tables[table])
                    .filter(|table| table.is_complete)
                    .map(|table| table.len()),
            },
        };
        self.recall_variables();
        if end.is_some_and(|end| next + 1 >= end) {
            self.pop_choice();
        } else {
            let stage = end.map_or(Stage::Open, Stage::Until);
            *self.visit() = Visit { table, next: next + 1, stage };
        }
        if end == Some(next) { Ok(Control::Fail) } else { self.give_answer(table, next) }
    }

    /// Requeues the jobs whose runs an exception has ended. Doing a job twice adds no answer twice.
    fn forget_broken_runs(&mut self) {
        let Tabling { prolog, tables, .. } = &mut *self.state.tables.tabling;
        while let Some(&run) = prolog.groups.runs.last() {
            let alternatives = self.state.choices.get(run.choice).map(|it| it.alternatives);
            if matches!(alternatives, Some(Alternatives::Table(it)) if it.stage == Stage::Running(run.serial))
            {
                return;
            }
            prolog.groups.pop_run();
            prolog.groups.schedule(run.job, tables);
        }
    }

    /// Decides how the visit of a table goes on that was not complete. None if the table is complete
    /// now, or has an answer to give.
    fn fill_table(&mut self, stage: Stage) -> Result<Option<Control>, Halt> {
        self.forget_broken_runs();
        let Visit { table, next, .. } = *self.visit();
        if stage != Stage::Open {
            self.visit().stage = Stage::Open;
            self.state.tables.tabling.finish_run(&mut self.core.heap);
        }
        loop {
            let Tabling { prolog, tables, .. } = &mut *self.state.tables.tabling;
            let has_answer = next < tables[table].len() && !tables[table].is_moded;
            if tables[table].is_complete {
                return Ok(None);
            } else if prolog.groups.is_running(table) {
                return match self.can_wait() {
                    true => self.wait_as(Task::Listen(table, next)).map(Some),
                    false if has_answer => Ok(None),
                    false => Err(self.unfinished_table(table)),
                };
            } else if !prolog.groups.has_jobs(table) {
                let words = prolog.groups.complete(table, tables);
                self.state.tables.tabling.release(&mut self.core.heap, words);
                return Ok(None);
            } else if has_answer {
                return Ok(None);
            }
            // This table may be endless, so the caller's own answers get their chance to go out.
            let has_answered = prolog.groups.runs.last().is_some_and(|run| run.has_answered);
            if has_answered && next > 0 && self.can_wait() {
                return self.wait_as(Task::Resume(table, next)).map(Some);
            }
            if let Some(control) = self.run_next_job(table)? {
                return Ok(Some(control));
            }
        }
    }

    fn can_wait(&mut self) -> bool {
        let portability = &mut self.state.tables.tabling.prolog.portability;
        portability.holds_of((&self.core.module, &self.core.heap), self.state.continuation)
    }

    /// Turns the visit into a job for the table that is being filled.
    fn wait_as(&mut self, task: Task) -> Result<Control, Halt> {
        self.recall_variables();
        self.pop_choice();
        let tabling = &mut *self.state.tables.tabling;
        continuations::flatten(&self.core.heap, self.state.continuation, &mut tabling.terms);
        tabling.store_terms(self.core)?;
        if let Task::Listen(table, _) = task {
            tabling.prolog.groups.merge_into(table);
        }
        let owner = tabling.prolog.groups.runs.last().expect("a job is running").owner;
        tabling.add_job(&mut self.core.heap, owner, task)?;
        Ok(Control::Fail)
    }

    /// Starts the first job of the visited table's group. None if that is no longer needed.
    fn run_next_job(&mut self, table: TableId) -> Result<Option<Control>, Halt> {
        let (tabling, heap) = (&mut *self.state.tables.tabling, &mut self.core.heap);
        let Some(job) = tabling.prolog.groups.next_job(table) else { return Ok(None) };
        let Tabling { prolog, tables, calls, variant, terms, .. } = tabling;
        let (owner, task) = (prolog.groups.job(job).owner, prolog.groups.job(job).task);
        if tables[owner].is_complete {
            tabling.drop_job(heap, job);
            return Ok(None);
        }
        prolog.serial = prolog.serial.wrapping_add(1);
        let (choice, serial) = (self.state.choices.len() - 1, prolog.serial);
        let end = if let Task::Listen(table, _) = task { tables[table].len() } else { 0 };
        prolog.groups.push_run(Run { job, owner, choice, serial, end, has_answered: false });
        let (table, next, stage) = match task {
            Task::Listen(table, next) => (table, next, Stage::Until(end)),
            Task::Resume(table, next) => (table, next, Stage::Open),
            Task::Start => {
                let procedure = calls.tag(tables[owner].call);
                variant.load(heap, calls.key(tables[owner].call))?;
                variant.variables.insert(0, Value::index(owner.0 as usize));
                variant.terms.push(heap.make_list(&variant.variables)?);
                let parameters = std::mem::take(&mut variant.terms);
                self.state.tables.set_arguments(parameters.iter().copied());
                self.state.tables.tabling.variant.terms = parameters;
                self.visit().stage = Stage::Running(serial);
                self.state.continuation = Value::NONE;
                return Ok(Some(Control::Go(self.state.tables.entries[procedure as usize])));
            }
        };
        variant.load(heap, &prolog.groups.job(job).words)?;
        std::mem::swap(terms, &mut variant.terms);
        self.state.continuation = continuations::rebuild(heap, terms)?;
        self.visit().stage = Stage::Running(serial);
        self.start_visit(Visit { table, next, stage }).map(Some)
    }

    #[cold]
    fn unfinished_table(&mut self, table: TableId) -> Halt {
        let problem = "a cut, a condition, a negation or a findall needs all the answers of a \
                       tabled call that depends on it";
        match self.call_of(table) {
            Ok(culprit) => Fault::Term { problem, culprit }.into(),
            Err(stop) => stop.into(),
        }
    }
}
