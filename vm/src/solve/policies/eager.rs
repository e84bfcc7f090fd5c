//! The steps that need no choice. They apply to every pending goal, wherever it stands.

use super::terms::cells;
use super::{COMPUTES, GOALS, IS_VALUE, JOINS, Mover, NON_BASIC, Policy, REACHES};
use crate::code::Pattern;
use crate::observer::Failure;
use crate::{Halt, Symbol, Value};
use rustc_hash::FxHashMap;

/// What becomes of a goal, or of all of them.
pub(super) enum Outcome<T = Vec<Value>> {
    Stays,
    Becomes(T),
    Fails(Failure),
}

impl Outcome {
    pub fn solved_if(holds: bool) -> Self {
        Self::replaced(holds.then(Vec::new))
    }

    fn replaced(subgoals: Option<Vec<Value>>) -> Self {
        subgoals.map_or(Self::Fails(Failure::Mismatch), Self::Becomes)
    }
}

impl Mover<'_, '_> {
    /// One pass over the goals.
    pub(super) fn simplify_goals(&mut self) -> Result<Outcome<()>, Halt> {
        let goals: Vec<_> = cells(&self.solver.core.heap, self.solver.core.roots[GOALS]).collect();
        // The list after the last goal that changes is shared, not copied.
        let (mut kept, mut last_change, mut pending) = (Vec::new(), None, Vec::new());
        for (goal, rest) in goals {
            let mut has_changed = false;
            pending.push(goal);
            while let Some(goal) = pending.pop() {
                self.work += 4;
                self.solver.core.budget.check()?;
                match self.simplify_goal(goal)? {
                    Outcome::Stays => kept.push(goal),
                    Outcome::Becomes(subgoals) => {
                        has_changed = true;
                        pending.extend(subgoals.into_iter().rev());
                    }
                    Outcome::Fails(failure) => {
                        // What is left is what an observer is shown.
                        self.set_goals(&[goal], Value::NIL)?;
                        return Ok(Outcome::Fails(failure));
                    }
                }
            }
            last_change = if has_changed { Some((kept.len(), rest)) } else { last_change };
        }
        if let Some((count, rest)) = last_change {
            self.set_goals(&kept[..count], rest)?;
            return Ok(Outcome::Becomes(()));
        }
        if self.plan.settings.policy == Policy::GoalDirected && !self.are_joinable(&kept) {
            return Ok(Outcome::Fails(Failure::NotJoinable));
        }
        self.decide_differences(&kept)
    }

    fn simplify_goal(&mut self, goal: Value) -> Result<Outcome, Halt> {
        let [left, right] = self.sides(goal);
        Ok(match (Symbol(goal.tag()), self.plan.settings.policy) {
            (COMPUTES, _) => self.compute(left, right)?,
            (IS_VALUE, _) => self.check_value(left),
            (_, Policy::Narrowing | Policy::Basic) => Outcome::Stays,
            (_, Policy::Normalizing) if self.clash(left, right)? => Outcome::Fails(Failure::Clash),
            (_, Policy::Normalizing) if self.solver.core.heap.identical(left, right) => {
                Outcome::solved_if(true)
            }
            (_, Policy::Normalizing) => Outcome::Stays,
            (_, Policy::Decomposition) => self.simplify_unoriented(goal)?,
            (JOINS, Policy::GoalDirected) => {
                let meeting = self.variable()?;
                let [first, second] =
                    [left, right].map(|side| self.make(REACHES, &[side, meeting]));
                Outcome::Becomes(vec![first?, second?])
            }
            (_, Policy::GoalDirected) => self.simplify_oriented(goal)?,
        })
    }

    /// Bind, and decompose where no rule can apply at the top.
    fn simplify_unoriented(&mut self, goal: Value) -> Result<Outcome, Halt> {
        let [left, right] = self.sides(goal);
        Ok(if left.is_variable() || right.is_variable() {
            let is_bound = self.solver.core.heap.unify(left, right);
            if is_bound { Outcome::solved_if(true) } else { Outcome::Stays }
        } else if self.is_call(left) || self.is_call(right) {
            Outcome::Stays
        } else if !left.is_boxed() && !right.is_boxed() {
            Outcome::solved_if(left == right)
        } else {
            Outcome::replaced(self.decompose(goal)?)
        })
    }

    fn simplify_oriented(&mut self, goal: Value) -> Result<Outcome, Halt> {
        let [left, right] = self.sides(goal);
        Ok(if left.has_symbol(NON_BASIC) {
            let value = self.sides(left)[0];
            Outcome::solved_if(self.solver.core.heap.unify(value, right))
        } else if left == right && left.is_variable() {
            Outcome::solved_if(true)
        } else if left.is_variable() {
            Outcome::Stays
        } else if self.is_call(left) {
            let may_reach = right.is_variable() || self.may_derive(Symbol(left.tag()), right);
            if may_reach { Outcome::Stays } else { Outcome::Fails(Failure::NotDerivable) }
        } else if !left.is_boxed() {
            Outcome::solved_if(self.solver.core.heap.unify(left, right))
        } else if right.is_variable() && self.plan.settings.is_plain {
            // `c(X) ->* X` would decompose for ever.
            Outcome::Stays
        } else {
            Outcome::replaced(self.decompose(goal)?)
        })
    }

    /// The symbols that a call can come to have, and whether it can become an integer.
    fn derivable(&self, function: Symbol) -> Option<(&[Symbol], bool)> {
        let module = &self.solver.core.module;
        match &module.procedures[module.symbols[function.index()].procedure?.0 as usize].derives {
            Pattern::OneOf { symbols, integers } => Some((symbols, *integers)),
            _ => None,
        }
    }

    pub(super) fn may_derive(&self, function: Symbol, target: Value) -> bool {
        self.derivable(function).is_none_or(|(symbols, integers)| {
            target.symbol().map_or(integers, |head| head == function || symbols.contains(&head))
        })
    }

    fn may_join(&self, first: Value, second: Value) -> bool {
        let function = |term: Value| term.symbol().filter(|_| self.is_call(term));
        match (function(first), function(second)) {
            (Some(first), Some(second)) => {
                self.derivable(first).zip(self.derivable(second)).is_none_or(|(first, second)| {
                    first.1 && second.1 || first.0.iter().any(|head| second.0.contains(head))
                })
            }
            (Some(function), None) => self.may_derive(function, second),
            (None, Some(function)) => self.may_derive(function, first),
            (None, None) => first.symbol() == second.symbol(),
        }
    }

    /// Whether the terms that must reach one variable can, two by two, come to have one head.
    fn are_joinable(&self, goals: &[Value]) -> bool {
        let mut sources: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        let oriented = goals.iter().filter(|goal| goal.has_symbol(REACHES));
        let open = oriented.map(|&goal| self.sides(goal));
        open.filter(|[left, right]| !left.is_variable() && right.is_variable()).all(
            |[left, right]| {
                let others = sources.entry(right).or_default();
                let joins = others.iter().all(|&other| self.may_join(left, other));
                if others.iter().all(|other| other.symbol() != left.symbol()) {
                    others.push(left);
                }
                joins
            },
        )
    }
}
