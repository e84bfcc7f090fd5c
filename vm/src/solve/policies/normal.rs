//! Simplifying terms with logic variables, by the compiled functions.

use super::terms::{Path, position, rewritten_sides};
use super::{Mover, RuleCode};
use crate::observer::Action;
use crate::term::Variables;
use crate::{Halt, Symbol, Value};

/// Copying a word off the heap or back takes this much longer than looking at one.
const COPY_SURCHARGE: usize = 7;

impl Mover<'_, '_> {
    /// The normal forms of the terms, over the same variables. A safe point.
    pub(super) fn normal_forms(&mut self, terms: &[Value]) -> Result<Vec<Value>, Halt> {
        if !self.plan.hides_unsolved {
            return self.simplified(terms);
        }
        // A comparison would take an unsolved call for data, so it sees a variable in its place.
        let mut hidden = Vec::new();
        let shown = self.hide_unsolved(terms, &mut hidden)?;
        let mut normal = self.simplified(&[shown, hidden.concat()].concat())?;
        for pair in normal.split_off(terms.len()).chunks(2) {
            self.solver.core.heap.unify(pair[0], pair[1]);
        }
        Ok(normal.into_iter().map(|term| self.solver.core.heap.resolve(term)).collect())
    }

    fn simplified(&mut self, terms: &[Value]) -> Result<Vec<Value>, Halt> {
        let solver = &mut *self.solver;
        let mut variables = Vec::new();
        terms.iter().for_each(|&term| solver.core.heap.variables_into(term, &mut variables));
        // The functions run on rigid copies. The variables go along, to be found again after it.
        let graph = solver.core.export(&[&variables, terms].concat())?;
        let base = solver.core.roots.len();
        solver.core.roots.extend(&variables);
        let normal = solver.rewriter().normalize(&graph, 0, true)?;
        solver.core.heap.has_rigid = false;
        let mut result = solver.core.export(&normal)?;
        result.thaw(0);
        let words = graph.word_count() + result.word_count();
        self.work += words;
        self.surcharge += COPY_SURCHARGE * words;
        let mut copies = solver.core.heap.import(&result, Variables::Fresh)?;
        let normal = copies.split_off(variables.len());
        for (&copy, &original) in copies.iter().zip(&solver.core.roots[base..]) {
            let original = solver.core.heap.capture(original);
            if let Some(copy) =
                solver.core.heap.resolve(copy).as_variable().filter(|it| it.value() != original)
            {
                solver.core.heap.bind_unchecked(copy, original);
            }
        }
        solver.core.roots.truncate(base);
        Ok(normal.into_iter().map(|term| solver.core.heap.resolve(term)).collect())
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

    /// Rewrites one call that the compiled functions leave alone, if there is one. A safe point.
    pub(super) fn rewrite_once(&mut self) -> Result<bool, Halt> {
        let matching = &self.plan.matching;
        for index in 0..if matching.is_empty() { 0 } else { self.goals().len() } {
            let (goal, mut heads) = (self.goals()[index], Vec::new());
            let mut path = Path::new();
            while rewritten_sides(goal) > 0
                && let Some(head) = self.next_call(goal, &mut path)?
            {
                heads.push(head);
            }
            // From the last, so that arguments come before their calls.
            for (number, head) in heads.iter().enumerate().rev() {
                for &rule in matching.get(head).into_iter().flatten() {
                    if self.rewrite_at(index, number, rule)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    fn rewrite_at(&mut self, index: usize, number: usize, rule: RuleCode) -> Result<bool, Halt> {
        let find = |mover: &mut Self| {
            let goal = mover.goals()[index];
            mover.path_to_call(goal, number)
        };
        self.solver.safe_point()?;
        let (path, left) = (find(self)?, self.variable()?);
        let parts = self.run(rule.clause, left)?.expect("a variable unifies with a left side");
        let (call, left) = (self.subterm(&path), self.solver.core.heap.resolve(left));
        if !(self.matches(left, call)? && self.solver.core.heap.unify(left, call)) {
            return Ok(false);
        }
        let tests: Vec<Value> = parts[1..].iter().map(|&test| self.sides(test)[0]).collect();
        let operands: Vec<Value> = tests.iter().flat_map(|&test| self.sides(test)).collect();
        self.solver.core.roots.push(parts[0]);
        let normal = self.normal_forms(&operands)?;
        let right = self.solver.core.roots.pop();
        for (comparison, operands) in tests.iter().map(|it| Symbol(it.tag())).zip(normal.chunks(2))
        {
            let value =
                self.solver.core.heap.apply_built_in(comparison, operands, &mut Vec::new())?;
            if value != Some(Value::TRUE)
                || comparison == Symbol::DIFFER && self.holds_unsolved(operands)?
            {
                return Ok(false);
            }
        }
        let path = find(self)?;
        if let Some(before) = self.picture_call(self.subterm(&path))? {
            self.solver.core.report_step(Action::Rewrite, rule.number, &position(&path), before);
        }
        self.solver.core.totals.rewrites += 1;
        let goal = self.replace_subterm(&path, right)?;
        self.replace_goal(index, &[goal])?;
        Ok(true)
    }
}
