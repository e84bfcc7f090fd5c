//! The work that completion has yet to do, smallest first. Only finitely many distinct tasks have
//! any one weight, so each gets its turn.

use crate::prove::rewriting::clause::Clause;
use crate::rules::RuleKind;
use std::collections::{BTreeMap, VecDeque};

#[derive(Debug)]
pub enum Task {
    /// Simplify a rule and orient it anew.
    Revise(usize),
    /// Find the rules that this one overlaps or simplifies.
    Introduce(usize),
    /// Compute the critical pairs of an outer and an inner rule.
    Overlap(usize, usize),
    Consider(Box<Candidate>),
}

/// A critical pair that did not join when it was found.
#[derive(Debug)]
pub struct Candidate {
    pub clause: Clause,
    pub kind: RuleKind,
    pub parents: [usize; 2],
}

impl Task {
    fn bytes(&self) -> usize {
        3 * size_of::<Self>()
            + match self {
                Self::Consider(candidate) => size_of::<Candidate>() + candidate.clause.bytes(),
                _ => 0,
            }
    }
}

#[derive(Debug, Default)]
pub struct Agenda {
    by_weight: BTreeMap<usize, VecDeque<Task>>,
    bytes: usize,
}

impl Agenda {
    pub fn push(&mut self, weight: usize, task: Task) {
        self.bytes += task.bytes();
        self.by_weight.entry(weight).or_default().push_back(task);
    }

    pub fn pop(&mut self) -> Option<(usize, Task)> {
        let mut lightest = self.by_weight.first_entry()?;
        let (weight, task) = (*lightest.key(), lightest.get_mut().pop_front()?);
        if lightest.get().is_empty() {
            lightest.remove();
        }
        self.bytes -= task.bytes();
        Some((weight, task))
    }

    /// Puts back a task that was stopped, as the next of its weight.
    pub fn restore(&mut self, weight: usize, task: Task) {
        self.bytes += task.bytes();
        self.by_weight.entry(weight).or_default().push_front(task);
    }

    pub fn is_empty(&self) -> bool {
        self.by_weight.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
