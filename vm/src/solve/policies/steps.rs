//! The steps that an alternative takes. Each says whether it applies.

use super::Mover;
use super::terms::{items, position};
use crate::observer::Action;
use crate::{Halt, Stop, Symbol, Value};

impl Mover<'_, '_> {
    pub(super) fn reflect_goal(&mut self) -> Result<bool, Stop> {
        let goal = self.focus.goal();
        let before = self.picture_goals(&[goal])?;
        let [left, right] = self.plain_sides(goal)?;
        let holds = self.solver.core.heap.unify(left, right);
        if let Some(before) = before.filter(|_| holds) {
            self.solver.core.report_step(Action::Reflect, None, &[], before);
        }
        self.drop_if(holds)
    }

    /// An observer hears of it only where it is a choice.
    pub(super) fn decompose(&mut self) -> Result<bool, Stop> {
        let goal = self.focus.goal();
        if self.focus.sweep.is_none()
            && let Some(before) = self.picture_goals(&[goal])?
        {
            self.solver.core.report_step(Action::Decompose, None, &[], before);
        }
        let subgoals = self.decomposed(goal)?;
        self.replace(subgoals)
    }

    /// Applies the rule at the occurrence. Its left side is unified at once, or else left to
    /// subgoals with this relation.
    pub(super) fn narrow(&mut self, relation: Option<Symbol>) -> Result<bool, Halt> {
        let (function, rule) = self.focus.rule.expect("verified code has moved to a rule");
        let path = std::mem::take(&mut self.focus.path);
        let Some(call) = self.with_head(self.subterm(&path), function)? else { return Ok(false) };
        let has_variable = self.sides(self.focus.goal()).iter().any(|side| side.is_variable());
        let action = match relation {
            None => Action::Narrow,
            Some(Symbol::EQUAL) if has_variable => Action::Expand,
            Some(_) => Action::Restructure,
        };
        let before = self.picture_call(call)?;
        let left = if relation.is_some() { self.variable()? } else { self.unmarked(call)? };
        let Some(parts) = self.run(rule.clause, left)? else { return Ok(false) };
        if let Some(before) = before {
            self.solver.core.report_step(action, rule.number, &position(&path), before);
        }
        let left = self.solver.core.heap.resolve(left);
        let mut goals = match relation {
            Some(relation) => self.pair_arguments(relation, call, left)?,
            None => Vec::new(),
        };
        goals.extend(&parts[1..]);
        goals.push(self.replace_subterm(&path, parts[0])?);
        Ok(self.replace(Some(goals))?)
    }

    /// Runs a clause of the plan on a left side, and gives its right side followed by its goals.
    pub(super) fn run(&mut self, clause: usize, left: Value) -> Result<Option<Vec<Value>>, Halt> {
        let procedure = &self.solver.core.module.procedures[self.plan.procedure.0 as usize];
        let (entry, result) = (procedure.clauses[clause].entry, self.variable()?);
        self.solver.core.heap.reserve(self.solver.core.module.longest_clause())?;
        let holds = self.solver.run_clause(entry, [left, result])?;
        Ok(holds.then(|| items(&self.solver.core.heap, result)))
    }
}
