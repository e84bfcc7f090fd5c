//! The steps that need no choice. They apply to every pending goal, wherever it stands.

use super::terms::cells;
use super::{Focus, GOALS, Mover};
use crate::{Stop, Symbol, Value};

/// The tests on one goal take about as long as looking at this many subterms.
const GOAL_SURCHARGE: usize = 4;

/// One pass over the goals.
#[derive(Debug)]
pub(super) struct Sweep {
    /// The list of the goals that are yet to come, and the subgoals that come before them.
    rest: Value,
    pending: Vec<Value>,
    kept: Vec<Value>,
    /// How many of the kept goals stand before the last part of the list that has not changed,
    /// and that part. It is shared, not copied.
    last_change: Option<(usize, Value)>,
}

impl Mover<'_, '_> {
    pub(super) fn start_sweep(&mut self) {
        let rest = self.solver.core.roots[GOALS];
        let sweep = Sweep { rest, pending: Vec::new(), kept: Vec::new(), last_change: None };
        self.focus = Focus { sweep: Some(sweep), ..Focus::default() };
    }

    /// Keeps the present goal, unless it has been replaced, and moves to the next.
    pub(super) fn next_goal(&mut self) -> bool {
        let sweep = self.focus.sweep.as_mut().expect("verified code has started a sweep");
        sweep.kept.extend(self.focus.goal.take());
        if let Some((count, _)) = sweep.last_change.as_mut().filter(|it| it.1 == sweep.rest) {
            *count = sweep.kept.len();
        }
        self.focus.occurrence = None;
        self.focus.goal = sweep.pending.pop().or_else(|| {
            let (goal, rest) = cells(&self.solver.core.heap, sweep.rest).next()?;
            sweep.rest = rest;
            Some(goal)
        });
        self.surcharge += GOAL_SURCHARGE * usize::from(self.focus.goal.is_some());
        self.focus.goal.is_some()
    }

    /// Says whether a goal has changed.
    pub(super) fn end_sweep(&mut self) -> Result<bool, Stop> {
        let sweep = self.focus.sweep.take().expect("verified code has started a sweep");
        let Some((count, rest)) = sweep.last_change else { return Ok(false) };
        self.work += count;
        self.set_goals(&sweep.kept[..count], rest).map(|()| true)
    }

    /// Replaces the present goal by subgoals. Without any list of them, it says that the goal fails.
    pub(super) fn replace(&mut self, subgoals: Option<Vec<Value>>) -> Result<bool, Stop> {
        let Some(subgoals) = subgoals else { return Ok(false) };
        self.focus.goal = None;
        match &mut self.focus.sweep {
            Some(sweep) => {
                sweep.pending.extend(subgoals.into_iter().rev());
                sweep.last_change = Some((sweep.kept.len(), sweep.rest));
            }
            None => self.replace_goal(self.focus.index, &subgoals)?,
        }
        Ok(true)
    }

    /// Drops the present goal if it holds, and says whether it does.
    pub(super) fn drop_if(&mut self, holds: bool) -> Result<bool, Stop> {
        self.replace(holds.then(Vec::new))
    }

    /// Says whether a side is a variable.
    pub(super) fn reflect_variable(&mut self) -> Result<bool, Stop> {
        let [left, right] = self.sides(self.focus.goal());
        let has_variable = left.is_variable() || right.is_variable();
        let is_bound = has_variable && self.solver.core.heap.unify(left, right);
        self.drop_if(is_bound).map(|_| has_variable)
    }

    /// Whether the goal holds, if its source is never rewritten.
    pub(super) fn reflect_normal(&mut self) -> Option<bool> {
        let [source, target] = self.sides(self.focus.goal());
        let value = if source.has_symbol(Symbol::NON_BASIC) {
            self.arguments(source)[0]
        } else if source.is_variable() {
            return (source == target).then_some(true);
        } else if self.is_call(source) || source.is_boxed() {
            return None;
        } else {
            source
        };
        Some(self.solver.core.heap.unify(value, target))
    }

    pub(super) fn orient(&mut self) -> Result<bool, Stop> {
        let goal = self.focus.goal();
        if !goal.has_symbol(Symbol::EQUAL) {
            return Ok(false);
        }
        let meeting = self.variable()?;
        let [first, second] =
            self.sides(goal).map(|side| self.make(Symbol::REACHES, &[side, meeting]));
        self.replace(Some(vec![first?, second?]))
    }
}
