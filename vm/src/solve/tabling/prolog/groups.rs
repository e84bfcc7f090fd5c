//! The work that is left for the tables of a Prolog program.
//!
//! Tables that wait for each other form a *group*, which has one queue of jobs and is complete when
//! that is empty. A job that runs may ask another group's table for answers, and so run that group's
//! jobs inside itself. If it asks a table whose group is running already, it has closed a cycle: all
//! the groups from that one on become one.

use crate::Value;
use crate::solve::tabling::{ByTable, Table, TableId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Task {
    /// Run the clauses for the owner's call.
    Start,
    /// Give a continuation the answers of a table in the same group from this one on, as they come.
    Listen(TableId, u32),
    /// Go on with a call of a table in any group, from this answer on.
    Resume(TableId, u32),
}

#[derive(Debug)]
pub(super) struct Job {
    /// The table whose answers it finds.
    pub owner: TableId,
    pub task: Task,
    /// The variables of the call that waits, then its continuation, stored.
    pub words: Box<[Value]>,
    link: u32,
}

impl Job {
    /// About the memory that it takes.
    pub fn word_count(&self) -> usize {
        8 + self.words.len()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct JobId(u32);

/// The first and the last of some linked jobs.
#[derive(Clone, Copy, Debug, Default)]
struct Queue(Option<(u32, u32)>);

#[derive(Debug)]
struct Member {
    /// Leads towards the table that stands for the group.
    parent: TableId,
    /// The members form a ring.
    next: TableId,
    /// The jobs that have had all its answers so far.
    listeners: Queue,
    /// Of the table that stands for a group: its jobs, and the oldest of its runs.
    queue: Queue,
    first_run: Option<u32>,
}

/// A job that is running.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub job: JobId,
    pub owner: TableId,
    /// The choice point that it fails back to, and the number that this has meanwhile.
    pub choice: usize,
    pub serial: u32,
    /// For a listener, the first answer that it is not given in this run.
    pub end: u32,
    pub has_answered: bool,
}

#[derive(Debug, Default)]
pub(super) struct Groups {
    members: ByTable<Member>,
    jobs: Vec<Job>,
    free_jobs: Vec<u32>,
    pub runs: Vec<Run>,
}

impl Groups {
    /// Makes a new table a group of its own.
    pub fn add_table(&mut self, table: TableId) {
        let (listeners, queue) = Default::default();
        let member = Member { parent: table, next: table, listeners, queue, first_run: None };
        self.members.0.push(member);
    }

    #[inline]
    fn root(&mut self, mut table: TableId) -> TableId {
        while self.members[table].parent != table {
            let above = self.members[self.members[table].parent].parent;
            (self.members[table].parent, table) = (above, above);
        }
        table
    }

    #[inline]
    pub fn is_running(&mut self, table: TableId) -> bool {
        let root = self.root(table);
        self.members[root].first_run.is_some()
    }

    pub fn has_jobs(&mut self, table: TableId) -> bool {
        let root = self.root(table);
        self.members[root].queue.0.is_some()
    }

    pub fn job(&mut self, id: JobId) -> &mut Job {
        &mut self.jobs[id.0 as usize]
    }

    /// A job that is in no queue yet.
    pub fn add_job(&mut self, owner: TableId, task: Task, words: Box<[Value]>) -> JobId {
        let job = Job { owner, task, words, link: 0 };
        let Some(id) = self.free_jobs.pop() else {
            self.jobs.push(job);
            return JobId(self.jobs.len() as u32 - 1);
        };
        self.jobs[id as usize] = job;
        JobId(id)
    }

    /// Drops a job that is in no queue, and gives the words that this frees.
    pub fn drop_job(&mut self, id: JobId) -> usize {
        let words = self.job(id).word_count();
        self.job(id).words = Box::default();
        self.free_jobs.push(id.0);
        words
    }

    #[inline]
    fn joined(&mut self, front: Queue, back: Queue) -> Queue {
        let (Some((first, middle)), Some((next, last))) = (front.0, back.0) else {
            return Queue(front.0.or(back.0));
        };
        self.jobs[middle as usize].link = next;
        Queue(Some((first, last)))
    }

    fn split_first(&self, queue: Queue) -> Option<(JobId, Queue)> {
        let (first, last) = queue.0?;
        Some((JobId(first), Queue((first != last).then(|| (self.jobs[first as usize].link, last)))))
    }

    #[inline]
    fn enqueue(&mut self, table: TableId, jobs: Queue) {
        let root = self.root(table);
        self.members[root].queue = self.joined(self.members[root].queue, jobs);
    }

    /// Queues a job, or has it wait if it is a listener that has had all answers.
    pub fn schedule(&mut self, id: JobId, tables: &ByTable<Table>) {
        let (job, alone) = (self.job(id), Queue(Some((id.0, id.0))));
        match (job.task, job.owner) {
            (Task::Listen(table, next), _) if next == tables[table].len() => {
                self.members[table].listeners = self.joined(self.members[table].listeners, alone);
            }
            (_, owner) => self.enqueue(owner, alone),
        }
    }

    /// Queues the listeners of a table that has a new answer.
    #[inline]
    pub fn announce(&mut self, table: TableId) {
        let listeners = std::mem::take(&mut self.members[table].listeners);
        if listeners.0.is_some() {
            self.enqueue(table, listeners);
        }
    }

    pub fn next_job(&mut self, table: TableId) -> Option<JobId> {
        let root = self.root(table);
        let (job, rest) = self.split_first(self.members[root].queue)?;
        self.members[root].queue = rest;
        Some(job)
    }

    /// Starts a job of a group that is not running.
    pub fn push_run(&mut self, run: Run) {
        let root = self.root(run.owner);
        self.members[root].first_run = Some(self.runs.len() as u32);
        self.runs.push(run);
    }

    pub fn pop_run(&mut self) -> Option<Run> {
        let run = self.runs.pop()?;
        let (root, place) = (self.root(run.owner), self.runs.len() as u32);
        self.members[root].first_run.take_if(|first| *first == place);
        Some(run)
    }

    /// Makes one group of a running table's and all that run inside it.
    pub fn merge_into(&mut self, table: TableId) {
        let (root, mut end) = (self.root(table), self.runs.len());
        while let Some(inner) = Some(self.root(self.runs[end - 1].owner)).filter(|&it| it != root) {
            let ring = self.members[root].next;
            let member = &mut self.members[inner];
            end = member.first_run.take().expect("its group is running") as usize;
            member.parent = root;
            let queue = std::mem::take(&mut member.queue);
            self.members[root].next = std::mem::replace(&mut member.next, ring);
            self.enqueue(root, queue);
        }
    }

    /// Completes a group that has no job left, and gives the words that this frees.
    pub fn complete(&mut self, first: TableId, tables: &mut ByTable<Table>) -> usize {
        let (mut table, mut words) = (first, 0);
        loop {
            tables[table].is_complete = true;
            let mut listeners = std::mem::take(&mut self.members[table].listeners);
            while let Some((job, rest)) = self.split_first(listeners) {
                words += self.drop_job(job);
                listeners = rest;
            }
            table = self.members[table].next;
            if table == first {
                return words;
            }
        }
    }
}
