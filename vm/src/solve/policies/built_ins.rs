//! The conditions of the built-ins' rules: `X + Y -> Z` applies if Z is the sum of X and Y.
//!
//! Such a condition fails on a call, since another branch rewrites the call first. Decomposition
//! alone binds a variable to a call without such a branch, so it expands the call here.

use super::Mover;
use crate::term::Verdict;
use crate::{Halt, Symbol, Value, is_arithmetic};

/// What becomes of a built-in's condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Holds,
    Fails,
    Waits,
    MeetsCall,
}

impl Outcome {
    fn solved_if(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

impl Mover<'_, '_> {
    /// None if the goal is no built-in's condition.
    pub(super) fn solve_built_in(&mut self, goal: Value) -> Result<Option<Outcome>, Halt> {
        let [left, right] = self.sides(goal);
        Ok(Some(match Symbol(goal.tag()) {
            Symbol::COMPUTES => self.compute(left, right)?,
            Symbol::IS_VALUE if self.holds_call(left) => Outcome::MeetsCall,
            Symbol::IS_VALUE if self.is_ground(left) => Outcome::Holds,
            Symbol::IS_VALUE => Outcome::Waits,
            _ => return Ok(None),
        }))
    }

    fn compute(&mut self, call: Value, result: Value) -> Result<Outcome, Halt> {
        let (symbol, arguments) = (Symbol(call.tag()), self.arguments(call));
        if symbol == Symbol::DIFFER {
            return self.differ(call);
        }
        if self.is_call(result) || arguments.iter().any(|&argument| self.is_call(argument)) {
            return Ok(Outcome::MeetsCall);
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
        Ok(solved.map_or(Outcome::Waits, Outcome::solved_if))
    }

    /// Decides `\=` as far as that is possible without simplifying.
    fn differ(&mut self, call: Value) -> Result<Outcome, Halt> {
        let [left, right] = self.sides(call);
        Ok(if self.solver.core.heap.identical(left, right) {
            Outcome::solved_if(false)
        } else if self.clash(left, right)? {
            Outcome::solved_if(true)
        } else {
            Outcome::Waits
        })
    }

    /// The sides of a goal `S \= T`, if they hold calls.
    pub(super) fn compared_calls(&mut self, goal: Value) -> Option<[Value; 2]> {
        let call = self.sides(goal)[0];
        let is_difference = goal.has_symbol(Symbol::COMPUTES) && call.has_symbol(Symbol::DIFFER);
        let sides = is_difference.then(|| self.sides(call))?;
        sides.iter().any(|&side| self.holds_call(side)).then_some(sides)
    }

    /// The places of the goals `S \= T` that hold calls.
    pub(super) fn differences(&mut self) -> Vec<usize> {
        let goals = self.goals();
        (0..goals.len()).filter(|&index| self.compared_calls(goals[index]).is_some()).collect()
    }

    /// Decides the first `\=` that the normal forms of its sides can. A safe point.
    pub(super) fn decide_difference(&mut self) -> Result<Outcome, Halt> {
        for index in self.differences() {
            let goal = self.goals()[index];
            let normal = self.normal_forms(&self.sides(self.sides(goal)[0]))?;
            if self.holds_unsolved(&normal)? {
                continue;
            }
            match self.solver.core.heap.decide(normal[0], normal[1], &mut Vec::new()) {
                Verdict::Same => return Ok(Outcome::Fails),
                Verdict::Different => {
                    self.replace_goal(index, &[])?;
                    return Ok(Outcome::Holds);
                }
                Verdict::Undecided => {}
            }
        }
        Ok(Outcome::Waits)
    }
}
