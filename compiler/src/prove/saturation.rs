//! The loop that completion and the proofs of infeasibility share: take the lightest task, perform
//! it, and queue the tasks that follow from it. Only finitely many distinct tasks have any one
//! weight, so each gets its turn.

use super::symbolic::{Algebra, Halt};
use std::collections::{BTreeMap, VecDeque};

/// A piece of work that waits on an [`Agenda`].
pub trait Queued {
    /// About how much memory it holds there.
    fn bytes(&self) -> usize;
}

/// The inferences and simplifications of one kind of saturation.
pub trait Calculus {
    type Task: Queued;

    fn agenda(&mut self) -> &mut Agenda<Self::Task>;

    /// Does one task, and adds those that follow from it to the agenda.
    fn perform(&mut self, algebra: Algebra<'_>, task: &Self::Task) -> Result<(), Halt>;

    /// About how much memory it holds, the agenda included.
    fn bytes(&self) -> usize;
}

/// Performs at most `steps` tasks, and says whether none is left. A task that halts is put back.
pub fn saturate(
    calculus: &mut impl Calculus,
    algebra: Algebra<'_>,
    steps: usize,
) -> Result<bool, Halt> {
    for _ in 0..steps {
        algebra.effort.hold(calculus.bytes())?;
        let Some((weight, task)) = calculus.agenda().pop() else { break };
        if let Err(halt) = calculus.perform(algebra, &task) {
            calculus.agenda().restore(weight, task);
            return Err(halt);
        }
    }
    Ok(calculus.agenda().by_weight.is_empty())
}

/// The tasks yet to do, by weight and then by age.
#[derive(Debug)]
pub struct Agenda<T> {
    by_weight: BTreeMap<usize, VecDeque<T>>,
    bytes: usize,
}

impl<T> Default for Agenda<T> {
    fn default() -> Self {
        Self { by_weight: BTreeMap::new(), bytes: 0 }
    }
}

impl<T: Queued> Agenda<T> {
    pub fn push(&mut self, weight: usize, task: T) {
        self.bytes += task.bytes();
        self.by_weight.entry(weight).or_default().push_back(task);
    }

    fn pop(&mut self) -> Option<(usize, T)> {
        let mut lightest = self.by_weight.first_entry()?;
        let (weight, task) = (*lightest.key(), lightest.get_mut().pop_front()?);
        if lightest.get().is_empty() {
            lightest.remove();
        }
        self.bytes -= task.bytes();
        Some((weight, task))
    }

    fn restore(&mut self, weight: usize, task: T) {
        self.bytes += task.bytes();
        self.by_weight.entry(weight).or_default().push_front(task);
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
