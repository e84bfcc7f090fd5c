//! Breadth-first and smallest-first orders. The frontier holds paths, not states: a branch is
//! reached by backtracking to where it parts from the current one, and replaying the rest.

use super::space::{Event, FUEL, Space, State, replay_to_choice};
use crate::Answer;
use crate::Digest;
use crate::Halt;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The largest goal that the loop check looks at.
const LARGEST_STATE: usize = 512;
/// Reaching a task and taking its digest is about as much work as so many steps.
const STEPS_PER_TASK: u64 = 128;
/// The pauses that a branch may take before others get a turn; it doubles each time.
const FIRST_PATIENCE: u64 = 16;
/// Smallest first adds one to a goal's size for this many levels, so that no branch starves.
const LEVELS_PER_SIZE: u64 = 8;

/// A choice point that the search has reached.
#[derive(Clone, Copy, Debug)]
struct Node {
    parent: usize,
    /// The parent's alternative that leads here.
    alternative: u32,
    depth: usize,
}

/// An alternative to try. The order of the fields is the order of the frontier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    rank: u64,
    node: usize,
    alternative: u32,
    patience: u64,
}

#[derive(Debug, Default)]
pub(super) struct BestFirst {
    by_size: bool,
    nodes: Vec<Node>,
    frontier: BinaryHeap<Reverse<Task>>,
    /// The node of each of the space's choice points.
    current: Vec<usize>,
    /// What is running, and the pauses it has taken. The start of the search has no task.
    running: Option<(Option<Task>, u64)>,
    seen: FxHashSet<Digest>,
    /// Until the first answer, a renaming of a goal met before waits here: it cannot be needed.
    seen_goals: FxHashSet<Digest>,
    shelved: Vec<Task>,
    has_answers: bool,
    /// The states met since the running task started.
    seen_in_run: FxHashSet<Digest>,
}

impl BestFirst {
    pub fn new(by_size: bool) -> Self {
        Self { by_size, running: Some((None, 0)), ..Self::default() }
    }

    fn bytes(&self) -> usize {
        let digests =
            self.seen.capacity() + self.seen_goals.capacity() + self.seen_in_run.capacity();
        size_of_val(&*self.nodes)
            + (self.frontier.len() + self.shelved.len()) * size_of::<Task>()
            + 3 * digests * size_of::<Digest>()
    }

    /// Makes `node` the space's newest choice point.
    fn go_to(&mut self, space: &mut dyn Space, mut node: usize) -> Result<(), Halt> {
        let mut below = Vec::new();
        while self.current.get(self.nodes[node].depth) != Some(&node) {
            below.push(node);
            node = self.nodes[node].parent;
        }
        self.current.truncate(self.nodes[node].depth + 1);
        space.keep_choices(self.current.len());
        for node in below.into_iter().rev() {
            space.take(self.nodes[node].alternative, false)?;
            replay_to_choice(space)?;
            self.current.push(node);
        }
        Ok(())
    }

    pub fn next(&mut self, space: &mut dyn Space, held: usize) -> Result<Option<Answer>, Halt> {
        loop {
            space.poll(held + self.bytes())?;
            let Some((task, pauses)) = self.running.take() else {
                let Some(Reverse(task)) = self.frontier.pop() else { return Ok(None) };
                self.go_to(space, task.node)?;
                space.take(task.alternative, false)?;
                self.running = Some((Some(task), 0));
                self.seen_in_run.clear();
                continue;
            };
            match space.advance(&mut { FUEL })? {
                Event::Fail => {}
                Event::Answer(answer) => {
                    self.running = Some((task, pauses));
                    self.has_answers = true;
                    self.frontier.extend(self.shelved.drain(..).map(Reverse));
                    return Ok(Some(*answer));
                }
                Event::Choice(_) | Event::Pause if space.is_outgrown(STEPS_PER_TASK) => {}
                Event::Choice(count) => self.expand(space, task, count),
                Event::Pause => self.pause(space, task, pauses + 1),
            }
        }
    }

    fn pause(&mut self, space: &mut dyn Space, task: Option<Task>, pauses: u64) {
        // With no choice in between, a goal that comes back renamed will do so for ever.
        if self.seen_in_run.len() >= 256 {
            self.seen_in_run.clear();
        }
        if matches!(space.state(LARGEST_STATE), State::Known { goal, .. } if !self.seen_in_run.insert(goal))
        {
            return;
        }
        match task.filter(|task| pauses >= task.patience) {
            Some(task) => self.frontier.push(Reverse(Task {
                rank: task.rank + 1,
                patience: 2 * task.patience,
                ..task
            })),
            None => self.running = Some((task, pauses)),
        }
    }

    fn expand(&mut self, space: &mut dyn Space, task: Option<Task>, count: u32) {
        let mut is_renaming = false;
        if let State::Known { goal, with_answer, .. } = space.state(LARGEST_STATE) {
            if !self.seen.insert(with_answer) {
                return;
            }
            is_renaming = !self.has_answers && !self.seen_goals.insert(goal);
        }
        let (node, depth) = (self.nodes.len(), self.current.len());
        let (parent, alternative) = task.map_or((0, 0), |task| (task.node, task.alternative));
        self.nodes.push(Node { parent, alternative, depth });
        self.current.push(node);
        let rank =
            if self.by_size { space.size() + depth as u64 / LEVELS_PER_SIZE } else { depth as u64 };
        let tasks = (0..count).map(|alternative| Task {
            rank,
            node,
            alternative,
            patience: FIRST_PATIENCE,
        });
        if is_renaming {
            self.shelved.extend(tasks)
        } else {
            self.frontier.extend(tasks.map(Reverse))
        }
    }
}
