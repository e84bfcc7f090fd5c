//! Following demand: from a needed goal to the call that has to run first.
//!
//! In `leq(insert(A, Xs), B) = false`, each rule of `leq` asks about the result of `insert`.
//! Narrowing `leq` would guess that result, and could go on guessing for ever. So the solver narrows
//! `insert`, and `leq` then simplifies on what it really gives.

use super::Solver;
use super::agenda::is_ground_data;
use super::goal::{Goal, Need, Task};
use super::select::Clauses;
use super::waiting::{producer, waiters};
use crate::code::ProcedureId;
use crate::search::Preference;
use crate::term::{is_arithmetic, is_order};
use crate::{Halt, Symbol, Value};

impl Solver<'_> {
    /// The blockers that all the rules among these clauses ask about, for the call just selected.
    #[inline(always)]
    fn demanded(&self, id: ProcedureId, clauses: Clauses) -> impl Iterator<Item = Value> {
        let selector = self.state.tables.selector(id);
        let rules = if selector.peeks { 0 } else { selector.rules_among(clauses) };
        let blockers = self.state.blockers.iter();
        blockers.filter(move |(_, asking)| rules != 0 && asking & rules == rules).map(|it| it.0)
    }

    /// Whether one of those is the result of a pending call.
    #[inline(always)]
    pub(super) fn waits_for_producer(&self, id: ProcedureId, clauses: Clauses) -> bool {
        self.demanded(id, clauses).any(|variable| producer(&self.core.heap, variable).is_some())
            && self.state.goals.preference != Preference::Guessing
    }

    /// One of those, a pending result if there is one; `[]` if there is none.
    #[inline(always)]
    pub(super) fn demanded_variable(&self, id: ProcedureId, clauses: Clauses) -> Value {
        let mut demanded = self.demanded(id, clauses);
        let Some(mut best) = demanded.next() else { return Value::NIL };
        for other in demanded {
            if producer(&self.core.heap, best).is_some() {
                break;
            } else if producer(&self.core.heap, other).is_some() {
                best = other;
            }
        }
        best
    }

    /// The same for a pending call, which may remember it.
    #[inline(always)]
    fn demanded_by(&mut self, id: ProcedureId, goal: Goal) -> Value {
        let memory = goal.memory(&self.core.heap);
        if memory.is_variable() || memory == Value::NIL {
            return self.core.heap.resolve(memory);
        }
        let clauses = self.select_again(id, goal);
        self.demanded_variable(id, clauses)
    }

    /// The goal to narrow on behalf of a needed one, and what is needed of it.
    #[inline(always)]
    pub(super) fn follow_demand(&mut self, start: Goal, need: Need) -> Result<(Goal, Need), Halt> {
        let (mut current, mut found) = ((start, need), (start, need));
        // A result that is among its own call's arguments would lead round and round.
        for _ in 0..self.state.goals.alive {
            let Some((variable, need)) = self.awaited(current.0, current.1)? else { break };
            let Some(goal) = producer(&self.core.heap, variable) else {
                if need == Need::Compared {
                    return Ok(self.binder(variable).unwrap_or(found));
                }
                break;
            };
            current = (goal, need.max(goal.need(&self.core.heap)));
            match goal.task(&self.core.heap) {
                _ if current.1 == Need::Host => break,
                Task::BuiltIn(symbol) if is_arithmetic(symbol) => {}
                _ => found = current,
            }
        }
        Ok(found)
    }

    /// The variable that a goal cannot go on without, and what it needs of that.
    #[inline(always)]
    fn awaited(&mut self, goal: Goal, need: Need) -> Result<Option<(Value, Need)>, Halt> {
        let result = goal.result(&self.core.heap);
        match goal.task(&self.core.heap) {
            Task::Procedure(_)
                if self.state.goals.preference == Preference::Guessing && need == Need::Bound =>
            {
                Ok(None)
            }
            Task::Procedure(id) => {
                let variable = self.demanded_by(id, goal);
                let heap = &mut self.core.heap;
                if !variable.is_variable()
                    || need != Need::Compared && producer(heap, variable).is_none()
                    || is_ground_data(heap, result)
                {
                    return Ok(None);
                }
                // A stuck argument makes the call stuck, and that is no constructor.
                let need = match need {
                    Need::Bound if heap.shapes.is_call(result) => Need::Shared,
                    Need::Bound => Need::Value,
                    need => need,
                };
                Ok(Some((variable, need)))
            }
            Task::BuiltIn(symbol) if result.is_variable() => {
                self.awaited_operand(symbol, goal, need)
            }
            _ => Ok(None),
        }
    }

    /// A pending result that a built-in waits for.
    #[inline(never)]
    fn awaited_operand(
        &mut self,
        symbol: Symbol,
        goal: Goal,
        need: Need,
    ) -> Result<Option<(Value, Need)>, Halt> {
        let heap = &self.core.heap;
        let sides = [0, goal.arity() - 1].map(|index| heap.resolve(goal.argument(heap, index)));
        let is_strict = is_arithmetic(symbol) || is_order(symbol) || symbol == Symbol::NOT;
        let mut blockers = std::mem::take(&mut self.state.scratch);
        blockers.clear();
        self.open_built_in(symbol, &sides[..goal.arity()], &mut blockers)?;
        // The right side of an `&` may be defined only where the left is true.
        blockers.truncate(if symbol == Symbol::AND { 1 } else { usize::MAX });
        let pending = blockers.iter().find(|&&it| producer(&self.core.heap, it).is_some()).copied();
        self.state.scratch = blockers;
        // The others have a value even if an operand is stuck.
        let need = if is_strict && need >= Need::Value { Need::Value } else { Need::Compared };
        Ok(pending.map(|variable| (variable, need)))
    }

    /// A needed call that has to bind this variable, since it cannot be stuck. With that done
    /// first, a call that a comparison waits for has no need to be tried as stuck.
    #[inline(never)]
    fn binder(&self, variable: Value) -> Option<(Goal, Need)> {
        let heap = &self.core.heap;
        let binds = |goal: &Goal| {
            matches!(goal.task(heap), Task::Procedure(_))
                && matches!(goal.need(heap), Need::Value | Need::Bound)
                && goal.memory(heap) == variable
                && !heap.shapes.is_call(goal.result(heap))
        };
        waiters(heap, variable).find(binds).map(|goal| (goal, goal.need(heap)))
    }
}
