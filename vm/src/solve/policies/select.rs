//! Selecting a goal and an occurrence in it, and the tests that a program branches on.

use super::choices::Occurrence;
use super::terms::rewritten_sides;
use super::{Focus, Mover, VARIABLES};
use crate::code::GoalTest;
use crate::{Stop, Symbol, Value};

impl Mover<'_, '_> {
    pub(super) fn list_goals(&mut self) {
        let goals = self.goals();
        self.focus = Focus { order: (0..goals.len()).collect(), goals, ..Focus::default() };
    }

    pub(super) fn prefer_ground(&mut self) {
        if let Some(index) = self.bounded_goal(&self.focus.goals.clone()) {
            self.focus.order.make_contiguous().sort_by_key(|&other| other != index);
        }
    }

    /// The leftmost oriented goal with a ground side, whose search is likely to be finite. It does
    /// not overtake a test, which may be what keeps it from looping.
    fn bounded_goal(&mut self, goals: &[Value]) -> Option<usize> {
        for (index, &goal) in goals.iter().enumerate().filter(|it| it.1.has_symbol(Symbol::REACHES))
        {
            let [source, target] = self.sides(goal);
            let is_test = target == Value::TRUE || target == Value::FALSE;
            if self.is_ground(source) || !is_test && self.is_ground(target) {
                return Some(index);
            } else if is_test {
                break;
            }
        }
        None
    }

    /// The less is known of a goal, the more ways it has.
    pub(super) fn prefer_known(&mut self) {
        let mut order = std::mem::take(&mut self.focus.order);
        let unknowns = |&index: &usize| self.sides(self.focus.goals[index]).map(Value::is_variable);
        order.make_contiguous().sort_by_key(unknowns);
        self.work += order.len();
        self.focus.order = order;
    }

    pub(super) fn select_goal(&mut self) -> bool {
        let Some(index) = self.focus.order.pop_front() else { return false };
        self.focus.stand_at(index, self.focus.goals[index]);
        true
    }

    pub(super) fn move_to(&mut self, occurrence: Occurrence) -> Result<(), Stop> {
        let goal = self.focus.goal();
        self.focus.path = match occurrence {
            Occurrence::Side(side) => vec![(goal, side)],
            Occurrence::Operand(index) => vec![(goal, 0), (self.sides(goal)[0], index)],
            Occurrence::Call(number) => self.path_to_call(goal, number)?,
        };
        self.focus.occurrence = Some(occurrence);
        Ok(())
    }

    pub(super) fn move_to_call(&mut self) -> Result<bool, Stop> {
        let (number, mut path) = match self.focus.occurrence {
            Some(Occurrence::Call(number)) => (number + 1, std::mem::take(&mut self.focus.path)),
            _ => (0, Vec::new()),
        };
        let found = self.next_call(self.focus.goal(), &mut path)?;
        self.focus.occurrence = found.map(|_| Occurrence::Call(number));
        self.focus.path = path;
        Ok(found.is_some())
    }

    pub(super) fn move_to_operand(&mut self) -> Result<bool, Stop> {
        let goal = self.focus.goal();
        let [call, result] = self.sides(goal);
        if !goal.has_symbol(Symbol::COMPUTES) {
            return self.move_to_call();
        }
        let operand = self.arguments(call).into_iter().position(|operand| self.is_call(operand));
        let occurrence = operand
            .map(Occurrence::Operand)
            .or(self.is_call(result).then_some(Occurrence::Side(1)))
            .filter(|_| !call.has_symbol(Symbol::DIFFER));
        occurrence.map_or(Ok(false), |occurrence| self.move_to(occurrence).map(|()| true))
    }

    pub(super) fn passes(&mut self, test: GoalTest) -> bool {
        let goal = self.focus.goal();
        let sides @ [source, target] = self.sides(goal);
        let has_variable = source.is_variable() || target.is_variable();
        match test {
            GoalTest::BuiltIn => rewritten_sides(goal) == 0,
            GoalTest::VariableSide => has_variable,
            GoalTest::VariableSource => source.is_variable(),
            GoalTest::VariableTarget => target.is_variable(),
            GoalTest::HeadMayChange => sides[..rewritten_sides(goal)]
                .iter()
                .any(|&side| side.is_variable() || self.is_call(side)),
            GoalTest::HeadsDiffer => !has_variable && source.symbol() != target.symbol(),
            GoalTest::OnlyTarget => {
                let is_rival = |other: &Value| {
                    other.has_symbol(Symbol::REACHES) && self.sides(*other)[0] == source
                };
                let has_rivals = self.other_goals().iter().any(is_rival);
                self.work += self.focus.goals.len();
                !has_rivals && !self.holds(target, source)
            }
            GoalTest::UnusedTarget => self.need_not_reduce(source, target, false),
            GoalTest::ReducibleTarget => self.need_not_reduce(source, target, true),
        }
    }

    fn other_goals(&self) -> Vec<Value> {
        let others = self.focus.goals.iter().enumerate().filter(|it| it.0 != self.focus.index);
        others.map(|(_, &goal)| goal).collect()
    }

    /// Whether nothing is lost if a target variable stands for its source as it is: it is used
    /// nowhere else, or with `may_postpone` only where plain rewriting can still reduce it.
    fn need_not_reduce(&mut self, source: Value, target: Value, may_postpone: bool) -> bool {
        target.is_variable()
            && !self.holds(source, target)
            && !self.holds(self.solver.core.roots[VARIABLES], target)
            && !self.other_goals().into_iter().any(|other| {
                let is_postponed = may_postpone && other.has_symbol(Symbol::REACHES);
                self.holds(if is_postponed { self.sides(other)[1] } else { other }, target)
            })
    }
}
