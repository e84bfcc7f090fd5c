//! Jobs: the nested searches that find a table's answers.
//!
//! A job starts from a stored *resolvent*, which ends with the owner's *template*: what the
//! variables of the owner's call stand for. It never looks into a table after its start, so its tree
//! is the same whenever it runs. Each leaf of that tree is an answer or a new job.

use crate::code::ProcedureId;
use crate::search::{Event, Order, Search, Space};
use crate::solve::answer::Settled;
use crate::solve::goal::{Goal, Task};
use crate::solve::tabling::{TableId, Tabling};
use crate::solve::{Control, Solver};
use crate::term::{Heap, Row};
use crate::{Answer, Graph, Halt, Stop, Value};

/// The steps of a job's first attempt, which goes depth first. Each further one is fair, and longer.
pub(super) const FIRST_EFFORT: usize = 1 << 14;
/// About what a job takes, with its places in lists and queues.
const JOB_WORDS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct JobId(pub u32);

#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    /// The resolvent is the parameters of a call of these rules, and the template.
    Rules(ProcedureId),
    /// The resolvent is the variables of this table's call, the template, and some goals.
    Answers(TableId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    pub owner: TableId,
    pub source: Source,
    pub resolvent: Row,
    /// The number of terms before the template, and in it.
    pub lengths: [u32; 2],
    /// It is to run once for each answer from `next` up to `end`. Rules count as one answer.
    pub next: u32,
    pub end: u32,
    pub effort: usize,
    /// When it should run next, by the scheduler's clock, and the round in whose queue it is.
    pub due: u64,
    pub round: u32,
}

impl Tabling {
    pub(super) fn push_job(&mut self, heap: &mut Heap, job: Job) -> Result<(), Stop> {
        let scheduler = &mut self.narrowing;
        let id = JobId(scheduler.jobs.len() as u32);
        scheduler.schedules[job.owner].jobs.push(id);
        if let (Source::Answers(table), u32::MAX) = (job.source, job.end) {
            scheduler.schedules[table].listeners.push(id);
        }
        scheduler.jobs.push(job);
        self.count(heap, JOB_WORDS)
    }

    /// Adds a job for the resolvent that has just been stored, unless the owner has had that.
    fn add_resolvent(
        &mut self,
        heap: &mut Heap,
        owner: TableId,
        source: Source,
        lengths: [usize; 2],
    ) -> Result<(), Stop> {
        let (number, end) = match source {
            Source::Rules(procedure) => (2 * procedure.0 as usize, 1),
            Source::Answers(table) => (2 * table.0 as usize + 1, u32::MAX),
        };
        self.variant.terms.push(Value::index(number));
        let key = (owner.0, &self.variant.terms[..]);
        let (resolvent, true) = self.narrowing.resolvents.insert(heap, key, None)? else {
            return Ok(());
        };
        let (lengths, effort, due) =
            (lengths.map(|it| it as u32), FIRST_EFFORT, self.narrowing.clock);
        let job = Job { owner, source, resolvent, lengths, next: 0, end, effort, due, round: 0 };
        self.push_job(heap, job)
    }

    /// Adds a job for a call that has just been stored, along with a template of this length.
    pub(super) fn add_start(
        &mut self,
        heap: &mut Heap,
        owner: TableId,
        procedure: ProcedureId,
        template: usize,
    ) -> Result<(), Stop> {
        let lengths = [self.variant.terms.len() - template, template];
        self.add_resolvent(heap, owner, Source::Rules(procedure), lengths)
    }
}

/// What a search order sees of a leaf. The loop check needs to know that a branch has had one.
fn leaf() -> Settled {
    let (graph, witness) = (Graph::default(), Vec::new());
    Settled::Answer(Answer { graph, bindings: 0, is_checked: true, witness })
}

impl Solver<'_> {
    /// The table whose job is the running search.
    #[inline]
    pub(in crate::solve) fn table_being_filled(&self) -> Option<TableId> {
        let &(owner, depth) = self.state.tables.tabling.narrowing.running.last()?;
        (depth == self.state.nesting.depth()).then_some(owner)
    }

    /// Puts these terms and then the template in `terms`, and gives their numbers.
    fn gather_template(&mut self, first: &[Value]) -> [usize; 2] {
        let terms = &mut self.state.tables.tabling.terms;
        terms.clear();
        terms.extend(first);
        terms.extend(self.core.heap.items(self.core.roots[self.state.variables]));
        [first.len(), terms.len() - first.len()]
    }

    /// Ends this branch with a job that goes on from each answer of a table.
    pub(super) fn listen(
        &mut self,
        owner: TableId,
        table: TableId,
        variables: &[Value],
    ) -> Result<Control, Halt> {
        let lengths = self.gather_template(variables);
        self.store_with_goals()?;
        let tabling = &mut *self.state.tables.tabling;
        tabling.add_resolvent(&mut self.core.heap, owner, Source::Answers(table), lengths)?;
        Ok(self.end_branch())
    }

    /// Ends this branch with a job for its one call.
    pub(super) fn continue_later(
        &mut self,
        owner: TableId,
        procedure: ProcedureId,
        parameters: &[Value],
    ) -> Result<Control, Halt> {
        let [_, template] = self.gather_template(parameters);
        let tabling = &mut *self.state.tables.tabling;
        tabling.store_terms(self.core)?;
        tabling.add_start(&mut self.core.heap, owner, procedure, template)?;
        Ok(self.end_branch())
    }

    /// Leaves nothing to do but to report a leaf.
    fn end_branch(&mut self) -> Control {
        let goals: Vec<Goal> = self.state.goals.living(&self.core.heap).collect();
        goals.into_iter().for_each(|goal| self.state.goals.retire(&mut self.core.heap, goal));
        self.state.tables.tabling.narrowing.has_ended_branch = true;
        Control::Proceed
    }

    /// Ends a branch on which no goal is needed. Those that still wait are the answer's constraints.
    pub(in crate::solve) fn settle_for_table(&mut self, owner: TableId) -> Result<Settled, Halt> {
        if std::mem::take(&mut self.state.tables.tabling.narrowing.has_ended_branch) {
            return Ok(leaf());
        }
        let (heap, procedures) = (&self.core.heap, &self.core.module.procedures);
        // Left for the caller, a recursive call would be unfolded for ever.
        let must_be_solved = |goal: &Goal| match goal.task(heap) {
            Task::Procedure(id) => {
                procedures[id.0 as usize].is_obligatory
                    || procedures[id.0 as usize].needs_search && goal.result(heap).is_variable()
            }
            _ => false,
        };
        if let Some(goal) = self.state.goals.living(heap).filter(must_be_solved).last() {
            return Ok(Settled::Needs(goal));
        }
        self.gather_template(&[]);
        self.store_with_goals()?;
        self.state.tables.tabling.add_answer(&mut self.core.heap, owner)?;
        Ok(leaf())
    }

    /// Runs a job for the answer at `next`. It ends with [`Stop::Steps`] if the effort runs out.
    pub(super) fn run_job(&mut self, job: Job) -> Result<(), Halt> {
        let depth = self.state.nesting.depth() + 1;
        self.state.tables.tabling.narrowing.running.push((job.owner, depth));
        let outcome = self.search_nested(|solver| {
            solver.state.resume = solver.start_job(job)?;
            if job.effort == FIRST_EFFORT {
                return solver.walk_depth_first(job.owner);
            }
            let mut search = Search::new(Order::Fair, false);
            while !solver.is_complete(job.owner) && search.next_unobserved(solver)?.is_some() {}
            Ok(())
        });
        self.state.tables.tabling.narrowing.running.pop();
        outcome
    }

    pub(super) fn is_complete(&self, table: TableId) -> bool {
        self.state.tables.tabling.tables[table].is_complete
    }

    fn start_job(&mut self, job: Job) -> Result<Control, Halt> {
        let (Tabling { narrowing, variant, .. }, heap) =
            (&mut *self.state.tables.tabling, &mut self.core.heap);
        let stored = narrowing.resolvents.key(job.resolvent);
        variant.load(heap, &stored[..stored.len() - 1])?;
        let resolvent = variant.terms.clone();
        let (first, rest) = resolvent.split_at(job.lengths[0] as usize);
        let (template, goals) = rest.split_at(job.lengths[1] as usize);
        self.core.roots.set(self.state.variables, heap.make_list(template)?);
        let table = match job.source {
            Source::Rules(procedure) => return Ok(self.call_untabled(procedure, first)),
            Source::Answers(table) => table,
        };
        self.state.tables.tabling.terms = first.to_vec();
        let control = self.take_answer(table, job.next)?;
        Ok(if control == Control::Proceed && self.restore_goals(goals)? {
            control
        } else {
            Control::Fail
        })
    }

    /// Most jobs are so small that setting up a search order would take longer.
    fn walk_depth_first(&mut self, owner: TableId) -> Result<(), Halt> {
        let mut open: Vec<std::ops::Range<u32>> = Vec::new();
        loop {
            match self.advance(&mut 256)? {
                Event::Pause => continue,
                Event::Choice(count) => open.push(0..count),
                Event::Answer(_) if self.is_complete(owner) => return Ok(()),
                Event::Answer(_) | Event::Fail => {}
            }
            // Storing large terms is work too.
            self.state.nesting.spend(std::mem::take(&mut self.core.heap.walked) as usize / 4)?;
            let Some(alternative) = open.last_mut().and_then(Iterator::next) else { return Ok(()) };
            let is_last = open.pop_if(|rest| rest.start == rest.end).is_some();
            self.take(alternative, is_last)?;
        }
    }
}
