//! A round: a bounded stretch of the jobs that one table needs.
//!
//! Those are its own, and those of the tables that it listens to, however indirectly. The job that
//! has waited longest goes first, so each gets its turn. When none is left, all those tables are
//! complete.

use super::jobs::{FIRST_EFFORT, Job, JobId, Source};
use crate::solve::Solver;
use crate::solve::tabling::{TableId, Tabling};
use crate::{Fault, Halt};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The steps of a table's first round. Later ones grow, so that setting them up costs little.
const FIRST_ROUND: usize = 1 << 12;
/// What starting a job costs, in steps.
const START_EFFORT: usize = 4;
const MOST_EFFORT: usize = 1 << 40;

struct Round {
    number: u32,
    members: Vec<TableId>,
    queue: BinaryHeap<Reverse<(u64, JobId)>>,
    /// The jobs that have been looked at, to find those.
    effort: usize,
}

impl Round {
    fn new(tabling: &mut Tabling, table: TableId) -> Self {
        tabling.narrowing.round += 1;
        let (number, members, queue) = (tabling.narrowing.round, Vec::new(), BinaryHeap::new());
        let mut round = Self { number, members, queue, effort: 0 };
        round.include(tabling, table);
        round
    }

    /// Takes in a table, with all that it needs.
    fn include(&mut self, tabling: &mut Tabling, table: TableId) {
        let mut next = self.members.len();
        self.admit(tabling, table);
        while let Some(&member) = self.members.get(next) {
            let mut jobs = std::mem::take(&mut tabling.narrowing.schedules[member].jobs);
            jobs.retain(|&id| {
                let job = tabling.narrowing.jobs[id.0 as usize];
                let mut end = job.end;
                if let Source::Answers(table) = job.source {
                    self.admit(tabling, table);
                    let table = &tabling.tables[table];
                    end = if table.is_complete { end.min(table.len()) } else { end };
                }
                self.offer(tabling, id);
                job.next < end
            });
            self.effort += 1 + jobs.len();
            tabling.narrowing.schedules[member].jobs = jobs;
            next += 1;
        }
    }

    fn admit(&mut self, tabling: &mut Tabling, table: TableId) {
        let round = &mut tabling.narrowing.schedules[table].round;
        if !tabling.tables[table].is_complete
            && std::mem::replace(round, self.number) != self.number
        {
            self.members.push(table);
        }
    }

    /// Queues a job, if it is a member's and has something to do.
    fn offer(&mut self, tabling: &mut Tabling, id: JobId) {
        let is_ready = tabling.is_ready(id);
        let job = &mut tabling.narrowing.jobs[id.0 as usize];
        if is_ready
            && tabling.narrowing.schedules[job.owner].round == self.number
            && std::mem::replace(&mut job.round, self.number) != self.number
        {
            self.queue.push(Reverse((job.due, id)));
        }
    }

    /// Takes the next job, for its next answer.
    fn next(&mut self, tabling: &mut Tabling) -> Option<(JobId, Job)> {
        loop {
            let Reverse((_, id)) = self.queue.pop()?;
            let is_ready = tabling.is_ready(id);
            let job = &mut tabling.narrowing.jobs[id.0 as usize];
            job.round = 0;
            if is_ready {
                job.next += 1;
                return Some((id, Job { next: job.next - 1, ..*job }));
            }
        }
    }

    /// Takes in what a job has done. There were so many jobs and answers of its owner before.
    fn follow(&mut self, tabling: &mut Tabling, id: JobId, (jobs, answers): (usize, u32)) {
        let (clock, job) = (tabling.narrowing.clock, &mut tabling.narrowing.jobs[id.0 as usize]);
        let owner = job.owner;
        job.due = clock;
        self.offer(tabling, id);
        for id in jobs..tabling.narrowing.jobs.len() {
            let job = tabling.narrowing.jobs[id];
            if let (Source::Answers(table), true) = (job.source, job.owner == owner) {
                self.include(tabling, table);
            }
            self.offer(tabling, JobId(id as u32));
        }
        if tabling.tables[owner].len() > answers {
            for index in 0..tabling.narrowing.schedules[owner].listeners.len() {
                self.offer(tabling, tabling.narrowing.schedules[owner].listeners[index]);
            }
        }
    }
}

impl Tabling {
    fn is_ready(&self, id: JobId) -> bool {
        let job = &self.narrowing.jobs[id.0 as usize];
        let has_answer = match job.source {
            Source::Rules(_) => true,
            Source::Answers(table) => job.next < self.tables[table].len(),
        };
        has_answer && job.next < job.end && !self.tables[job.owner].is_complete
    }
}

impl Solver<'_> {
    /// Gives a table its next batch. It binds nothing, and is a safe point.
    pub(super) fn fill_batch(&mut self, table: TableId) -> Result<(), Halt> {
        let is_blocked = !self.is_complete(table) && self.run_round(table)?;
        let tabling = &mut *self.state.tables.tabling;
        let batch = (tabling.tables[table].len(), tabling.tables[table].is_complete);
        let batches = &mut tabling.narrowing.schedules[table].batches;
        if is_blocked && batches.last().map_or(0, |last| last.0) == batch.0 {
            let problem = "the answers of a tabled call depend on whether it has any";
            return Err(Fault::Term { problem, culprit: self.call_of(table)? }.into());
        }
        batches.push(batch);
        Ok(tabling.count(&mut self.core.heap, 1)?)
    }

    /// Says whether it had to stop because the table needs a job that is running.
    fn run_round(&mut self, table: TableId) -> Result<bool, Halt> {
        let tabling = &mut *self.state.tables.tabling;
        let mut round = Round::new(tabling, table);
        let allowed = FIRST_ROUND.max(tabling.narrowing.schedules[table].spent / 4 + round.effort);
        let (mut spent, mut next_poll) = (0, 0);
        while !self.is_complete(table) {
            let tabling = &mut *self.state.tables.tabling;
            if spent > allowed && !round.queue.is_empty() {
                break;
            }
            let Some((id, job)) = round.next(tabling) else {
                // A round inside one of the jobs may have left work that this one has not heard of.
                if tabling.narrowing.round != round.number {
                    round = Round::new(tabling, table);
                    continue;
                }
                let Tabling { narrowing, tables, .. } = tabling;
                let is_member = |owner: TableId| narrowing.schedules[owner].round == round.number;
                if narrowing.running.iter().any(|&(owner, _)| is_member(owner)) {
                    return Ok(true);
                }
                round.members.iter().for_each(|&member| tables[member].is_complete = true);
                break;
            };
            let before = (tabling.narrowing.jobs.len(), tabling.tables[job.owner].len());
            spent += self.attempt_job(job)?;
            round.follow(&mut self.state.tables.tabling, id, before);
            if spent > next_poll {
                self.rewriter().poll()?;
                next_poll = spent + FIRST_ROUND;
            }
        }
        self.state.tables.tabling.narrowing.schedules[table].spent += spent;
        Ok(false)
    }

    /// Runs a job, and gives the steps that it took. If it does not end, it is left to be done again.
    fn attempt_job(&mut self, job: Job) -> Result<usize, Halt> {
        let (outcome, spent) = self.with_effort(job.effort, |solver| solver.run_job(job))?;
        let tabling = &mut *self.state.tables.tabling;
        if job.effort == FIRST_EFFORT {
            tabling.narrowing.clock += (START_EFFORT + spent) as u64;
        }
        if outcome.is_none() {
            let effort = job.effort.max(MOST_EFFORT.min(4 * spent));
            let due = tabling.narrowing.clock + spent as u64;
            let again = Job { end: job.next + 1, effort, due, round: 0, ..job };
            tabling.push_job(&mut self.core.heap, again)?;
        }
        self.state.nesting.spend(START_EFFORT)?;
        Ok(START_EFFORT + spent)
    }
}
