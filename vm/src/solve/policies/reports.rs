//! Goals as an observer and an answer show them.

use super::terms::items;
use super::{GOALS, Mover, VARIABLES};
use crate::observer::Picture;
use crate::{Answer, Halt, Stop, Symbol, Value};

impl Mover<'_, '_> {
    /// A goal as the language writes it.
    fn written(&mut self, goal: Value) -> Result<Value, Stop> {
        let [left, right] = self.plain_sides(goal)?;
        match (Symbol(goal.tag()), right) {
            (Symbol::COMPUTES, Value::TRUE) => Ok(left),
            (Symbol::COMPUTES, Value::FALSE) => self.make(Symbol::NOT, &[left]),
            (Symbol::COMPUTES, _) => self.make(Symbol::EQUAL, &[left, right]),
            (Symbol::IS_VALUE, _) => self.make(Symbol::STRICT_EQUAL, &[left, left]),
            (relation, _) => self.make(relation, &[left, right]),
        }
    }

    /// None unless somebody observes.
    pub(super) fn picture_goals(&mut self, goals: &[Value]) -> Result<Option<Picture>, Stop> {
        if !self.solver.core.is_observed() {
            return Ok(None);
        }
        let work = self.work;
        let terms = goals.iter().map(|&goal| self.written(goal)).collect::<Result<Vec<_>, _>>()?;
        self.work = work;
        Ok(Some(self.solver.core.picture(&terms)))
    }

    pub(super) fn picture_call(&mut self, call: Value) -> Result<Option<Picture>, Stop> {
        if !self.solver.core.is_observed() {
            return Ok(None);
        }
        let work = self.work;
        let call = self.unmarked(call)?;
        self.work = work;
        Ok(Some(self.solver.core.picture(&[call])))
    }

    pub(super) fn report_goals(&mut self) -> Result<(), Stop> {
        if self.solver.core.is_observed() {
            let goals = items(&self.solver.core.heap, self.solver.core.roots[GOALS]);
            self.picture_goals(&goals)?
                .into_iter()
                .for_each(|it| self.solver.core.report_state(it));
        }
        Ok(())
    }

    /// The values of the query's variables, in normal form. A safe point.
    pub(super) fn normal_bindings(&mut self) -> Result<Vec<Value>, Halt> {
        let list = self.solver.core.roots[VARIABLES];
        let terms = items(&self.solver.core.heap, list);
        if self.holds_call(list) { self.normal_forms(&terms) } else { Ok(terms) }
    }

    /// The goals that wait become the answer's constraints. A safe point.
    pub(super) fn answer(&mut self, normalizes: bool) -> Result<Answer, Halt> {
        let mut terms = if normalizes {
            self.normal_bindings()?
        } else {
            items(&self.solver.core.heap, self.solver.core.roots[VARIABLES])
        };
        let bindings = terms.len();
        for goal in self.goals().into_iter().filter(|goal| !goal.has_symbol(Symbol::IS_VALUE)) {
            terms.push(self.written(goal)?);
        }
        let graph = self.solver.core.export(&terms)?;
        self.work += graph.word_count();
        Ok(Answer { graph, bindings, is_checked: true, witness: Vec::new() })
    }
}
