//! The conditions of the built-ins' rules: `X + Y -> Z` applies if Z is the sum of X and Y.
//!
//! Such a condition fails on a call, since another branch rewrites the call first. Decomposition
//! alone binds a variable to a call without such a branch, so it expands the call here.

use super::eager::Outcome;
use super::{COMPUTES, Mover, Policy};
use crate::observer::Failure;
use crate::term::Verdict;
use crate::{Halt, Symbol, Value, is_arithmetic};

impl Mover<'_, '_> {
    fn meet_call(&self) -> Outcome {
        match self.plan.settings.policy {
            Policy::Decomposition => Outcome::Stays,
            _ => Outcome::Fails(Failure::Mismatch),
        }
    }

    pub(super) fn check_value(&mut self, term: Value) -> Outcome {
        if self.solver.core.heap.holds_call(term) {
            self.meet_call()
        } else if self.solver.core.heap.is_ground(term) {
            Outcome::solved_if(true)
        } else {
            Outcome::Stays
        }
    }

    pub(super) fn compute(&mut self, call: Value, result: Value) -> Result<Outcome, Halt> {
        let (symbol, arguments) = (Symbol(call.tag()), self.arguments(call));
        if symbol == Symbol::DIFFER {
            return self.differ(call);
        }
        if self.is_call(result) || arguments.iter().any(|&argument| self.is_call(argument)) {
            return Ok(self.meet_call());
        }
        let heap = &mut self.solver.core.heap;
        if let Some(value) = heap.apply_built_in(symbol, &arguments, &mut Vec::new())? {
            return Ok(Outcome::solved_if(heap.unify(result, value)));
        }
        let may_be_integer = |term: &Value| term.is_variable() || term.is_integer();
        let is_truth = result.is_variable() || result == Value::TRUE || result == Value::FALSE;
        let may_hold = arguments.iter().all(may_be_integer)
            && arguments.iter().any(|argument| argument.is_variable())
            && if is_arithmetic(symbol) { may_be_integer(&result) } else { is_truth };
        if !may_hold {
            return Ok(Outcome::solved_if(false));
        }
        let sides = [arguments[0], arguments.get(1).copied().unwrap_or(Value::NONE)];
        let solved = self.solver.solve_for_unknown(symbol, sides, result)?;
        Ok(solved.map_or(Outcome::Stays, Outcome::solved_if))
    }

    /// Decides `\=` as far as that is possible without simplifying.
    fn differ(&mut self, call: Value) -> Result<Outcome, Halt> {
        let [left, right] = self.sides(call);
        Ok(if self.solver.core.heap.identical(left, right) {
            Outcome::solved_if(false)
        } else if self.clash(left, right)? {
            Outcome::solved_if(true)
        } else {
            Outcome::Stays
        })
    }

    /// The sides of a goal `S \= T`, if they hold calls.
    fn compared_calls(&mut self, goal: Value) -> Option<[Value; 2]> {
        let call = self.sides(goal)[0];
        let is_difference = goal.has_symbol(COMPUTES) && call.has_symbol(Symbol::DIFFER);
        let sides = is_difference.then(|| self.sides(call))?;
        sides.iter().any(|&side| self.solver.core.heap.holds_call(side)).then_some(sides)
    }

    /// Whether only a search could tell that these terms are normal forms.
    pub(super) fn may_search(&mut self, terms: &[Value]) -> bool {
        let (heap, module) = (&mut self.solver.core.heap, &self.solver.core.module);
        let searches = |part: Value| {
            let code = part.symbol().map(|symbol| module.symbols[symbol.index()]);
            code.is_some_and(|code| code.function.is_some() && !code.is_pure)
        };
        terms.iter().any(|&term| heap.any_part(term, false, |_, part| searches(part)))
    }

    /// Decides the first `\=` that the normal forms of its sides can. A safe point.
    pub(super) fn decide_differences(&mut self, goals: &[Value]) -> Result<Outcome<()>, Halt> {
        let waiting: Vec<usize> =
            (0..goals.len()).filter(|&index| self.compared_calls(goals[index]).is_some()).collect();
        for index in waiting {
            let goal = self.goals()[index];
            let normal = self.normal_forms(&self.sides(self.sides(goal)[0]))?;
            if self.may_search(&normal) {
                continue;
            }
            match self.solver.core.heap.decide(normal[0], normal[1], &mut Vec::new()) {
                Verdict::Same => return Ok(Outcome::Fails(Failure::Mismatch)),
                Verdict::Different => return Ok(Outcome::Becomes(self.replace_goal(index, &[])?)),
                Verdict::Undecided => {}
            }
        }
        Ok(Outcome::Stays)
    }
}
