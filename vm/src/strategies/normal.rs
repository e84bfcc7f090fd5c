//! Simplifying terms with logic variables, by the compiled functions.

use super::{JOINS, REACHES, Step};
use crate::heap::Variables;
use crate::{Halt, Symbol, Value};

impl Step<'_> {
    /// The normal forms of the terms, over the same variables. A safe point.
    pub(super) fn normal_forms(&mut self, terms: &[Value]) -> Result<Vec<Value>, Halt> {
        let machine = &mut *self.machine;
        let mut variables = Vec::new();
        terms.iter().for_each(|&term| machine.heap.variables_into(term, &mut variables));
        // The functions run on rigid copies. The variables go along, to be found again after it.
        let graph = machine.export(&[&variables, terms].concat())?;
        let base = machine.roots.len();
        machine.roots.extend(&variables);
        let normal = machine.normalize(&graph, 0, true)?;
        machine.heap.has_rigid = false;
        let mut result = machine.export(&normal)?;
        result.thaw(0);
        self.work += 8 * (graph.word_count() + result.word_count());
        let mut copies = machine.heap.import(&result, Variables::Fresh)?;
        let normal = copies.split_off(variables.len());
        for (&copy, &original) in copies.iter().zip(&machine.roots[base..]) {
            let original = machine.heap.capture(original);
            if machine.heap.resolve(copy) != original {
                machine.heap.bind_unchecked(copy, original);
            }
        }
        machine.roots.truncate(base);
        Ok(normal.into_iter().map(|term| machine.heap.resolve(term)).collect())
    }

    /// Simplifies each side of a goal that may be rewritten. A safe point.
    pub(super) fn normalize_goals(&mut self) -> Result<(), Halt> {
        let mut terms = Vec::new();
        for goal in self.goals() {
            terms.extend(&self.sides(goal)[..rewritten_sides(goal)]);
        }
        let mut normal = self.normal_forms(&terms)?.into_iter();
        let mut goals = self.goals();
        for goal in &mut goals {
            let mut sides = self.sides(*goal);
            sides[..rewritten_sides(*goal)].iter_mut().zip(&mut normal).for_each(|(a, b)| *a = b);
            *goal = self.make(Symbol(goal.tag()), &sides)?;
        }
        Ok(self.set_goals(&goals, Value::NIL)?)
    }
}

/// How many of a goal's sides, from the left, may be rewritten.
pub(super) fn rewritten_sides(goal: Value) -> usize {
    match goal.symbol() {
        Some(JOINS) => 2,
        Some(REACHES) => 1,
        _ => 0,
    }
}
