//! Each policy's choice: which goal comes next, and the ways to go on with it.

use super::normal::rewritten_sides;
use super::terms::{Path, items, position};
use super::{COMPUTES, IS_VALUE, JOINS, Mover, Policy, REACHES, RuleCode, VARIABLES};
use crate::observer::Action;
use crate::{Halt, Stop, Symbol, Value};

#[derive(Clone, Copy, Debug)]
enum Occurrence {
    Side(usize),
    /// An argument of the built-in call on the left.
    Operand(usize),
    /// The call with this number, in this many sides.
    Call {
        number: usize,
        sides: usize,
    },
}

#[derive(Clone, Copy, Debug)]
enum Way {
    /// Unify the sides.
    Reflect,
    /// Keep the heads of the sides, and relate their arguments.
    Decompose,
    /// Apply any one rule of this symbol here.
    Rules(Symbol, Occurrence),
}

/// The goal that comes next, by its place in the list.
#[derive(Debug)]
pub(super) struct Selected {
    index: usize,
    goal: Value,
    ways: Vec<Way>,
}

impl Mover<'_, '_> {
    /// None if only goals that wait are left.
    pub(super) fn select(&mut self) -> Result<Option<Selected>, Stop> {
        let (goals, settings) = (self.goals(), self.plan.settings);
        let mut order: Vec<usize> = (0..goals.len()).collect();
        if settings.policy == Policy::GoalDirected && settings.is_plain {
            // The less is known of a goal, the more ways it has.
            order.sort_by_key(|&index| self.sides(goals[index]).map(Value::is_variable));
        }
        if settings.policy == Policy::GoalDirected && !settings.is_plain {
            self.bounded_goal(&goals).inspect(|&index| order[..=index].rotate_right(1));
        }
        for index in order {
            let goal = goals[index];
            let ways = match settings.policy {
                Policy::Decomposition => self.unoriented_ways(goal)?,
                _ if rewritten_sides(goal) == 0 => None,
                Policy::GoalDirected => self.oriented_ways(&goals, index),
                _ => Some([vec![Way::Reflect], self.calls(goal, rewritten_sides(goal))?].concat()),
            };
            if let Some(ways) = ways {
                return Ok(Some(Selected { index, goal, ways }));
            }
        }
        Ok(None)
    }

    /// The leftmost oriented goal with a ground side, whose search is likely to be finite. It does
    /// not overtake a test, which may be what keeps it from looping.
    fn bounded_goal(&mut self, goals: &[Value]) -> Option<usize> {
        for (index, &goal) in goals.iter().enumerate().filter(|it| it.1.has_symbol(REACHES)) {
            let [source, target] = self.sides(goal);
            let is_test = target == Value::TRUE || target == Value::FALSE;
            let heap = &mut self.solver.core.heap;
            if heap.is_ground(source) || !is_test && heap.is_ground(target) {
                return Some(index);
            } else if is_test {
                break;
            }
        }
        None
    }

    fn calls(&mut self, goal: Value, sides: usize) -> Result<Vec<Way>, Stop> {
        let mut ways = Vec::new();
        self.visit_calls(goal, sides, |symbol| {
            ways.push(Way::Rules(symbol, Occurrence::Call { number: ways.len(), sides }));
            false
        })?;
        Ok(ways)
    }

    fn rules_at(&self, term: Value, place: Occurrence) -> Option<Way> {
        self.is_call(term).then(|| Way::Rules(Symbol(term.tag()), place))
    }

    fn unoriented_ways(&mut self, goal: Value) -> Result<Option<Vec<Way>>, Stop> {
        let [left, right] = self.sides(goal);
        let in_right = self.rules_at(right, Occurrence::Side(1));
        let only = match Symbol(goal.tag()) {
            COMPUTES if left.has_symbol(Symbol::DIFFER) => None,
            COMPUTES => (self.arguments(left).into_iter().enumerate())
                .find_map(|(index, operand)| self.rules_at(operand, Occurrence::Operand(index)))
                .or(in_right),
            IS_VALUE => self.calls(goal, 1)?.first().copied(),
            // The variable occurs in the other side, or it would have been bound: expand.
            _ if left.is_variable() || right.is_variable() => return self.calls(goal, 2).map(Some),
            _ => {
                let decompose = (left.symbol() == right.symbol()).then_some(Way::Decompose);
                let ways = [decompose, self.rules_at(left, Occurrence::Side(0)), in_right];
                return Ok(Some(ways.into_iter().flatten().collect()));
            }
        };
        Ok(only.map(|way| vec![way]))
    }

    fn oriented_ways(&mut self, goals: &[Value], index: usize) -> Option<Vec<Way>> {
        let [left, right] = self.sides(goals[index]);
        let others = goals[..index].iter().chain(&goals[index + 1..]).copied();
        if left.is_variable() {
            // Every source is a variable by now. One that has a single target may as well be it.
            let has_others = others
                .filter(|other| other.has_symbol(REACHES))
                .any(|other| self.sides(other)[0] == left);
            if !has_others && !self.holds(right, left) {
                return Some(vec![Way::Reflect]);
            }
            let functions = self.plan.rules.keys().filter(|&&head| self.may_derive(head, right));
            let rules = functions.map(|&head| Way::Rules(head, Occurrence::Side(0)));
            return (!right.is_variable())
                .then(|| [Way::Decompose].into_iter().chain(rules).collect());
        }
        if right.is_variable() && !self.holds(left, right) && self.need_not_reduce(right, others) {
            return Some(vec![Way::Reflect]);
        }
        let decomposes = right.is_variable() || left.symbol() == right.symbol();
        let ways = [decomposes.then_some(Way::Decompose), self.rules_at(left, Occurrence::Side(0))];
        Some(ways.into_iter().flatten().collect())
    }

    /// Whether nothing is lost if a target variable stands for its source as it is: it is used
    /// nowhere else, or only where plain rewriting can still reduce it.
    fn need_not_reduce(&mut self, target: Value, mut others: impl Iterator<Item = Value>) -> bool {
        let settings = self.plan.settings;
        // Copying a source can lengthen a derivation, and subsumption relies on short ones.
        let may_postpone = settings.is_plain && !settings.subsumes;
        !self.holds(self.solver.core.roots[VARIABLES], target)
            && !others.any(|other| {
                let is_postponed = may_postpone && other.has_symbol(REACHES);
                self.holds(if is_postponed { self.sides(other)[1] } else { other }, target)
            })
    }

    fn width(&self, way: Way) -> usize {
        match way {
            Way::Rules(symbol, _) => self.plan.rules.get(&symbol).map_or(0, Vec::len),
            _ => 1,
        }
    }

    pub(super) fn count(&self, selected: &Selected) -> usize {
        selected.ways.iter().map(|&way| self.width(way)).sum()
    }

    /// Takes one alternative, and says whether it applies.
    pub(super) fn take(&mut self, selected: &Selected, mut rank: usize) -> Result<bool, Halt> {
        let &Selected { index, goal, ref ways } = selected;
        let is_taken = |way: &&Way| rank.checked_sub(self.width(**way)).map(|r| rank = r).is_none();
        let Some(&way) = ways.iter().find(is_taken) else { return Ok(false) };
        self.solver.core.totals.narrowing_steps += 1;
        if let Some(counts) = &self.solver.core.counts {
            counts.check(&self.solver.core.totals)?;
        }
        let subgoals = match way {
            Way::Reflect => {
                let before = self.picture_goals(&[goal])?;
                let [left, right] = self.plain_sides(goal)?;
                let holds = self.solver.core.heap.unify(left, right);
                before.filter(|_| holds).into_iter().for_each(|before| {
                    self.solver.core.report_step(Action::Reflect, None, &[], before);
                });
                holds.then(Vec::new)
            }
            Way::Decompose => {
                if let Some(before) = self.picture_goals(&[goal])? {
                    self.solver.core.report_step(Action::Decompose, None, &[], before);
                }
                self.decompose(goal)?
            }
            Way::Rules(symbol, place) => {
                let path = self.path_to(goal, place)?;
                self.apply(symbol, self.plan.rules[&symbol][rank], &path)?
            }
        };
        let Some(subgoals) = subgoals else { return Ok(false) };
        self.replace_goal(index, &subgoals)?;
        Ok(true)
    }

    /// The sides of a goal, without their marks.
    pub(super) fn plain_sides(&mut self, goal: Value) -> Result<[Value; 2], Stop> {
        let mut sides = self.sides(goal);
        for side in &mut sides[..rewritten_sides(goal)] {
            *side = self.unmarked(*side)?;
        }
        Ok(sides)
    }

    fn path_to(&mut self, goal: Value, place: Occurrence) -> Result<Path, Stop> {
        match place {
            Occurrence::Side(side) => Ok(vec![(goal, side)]),
            Occurrence::Operand(index) => Ok(vec![(goal, 0), (self.sides(goal)[0], index)]),
            Occurrence::Call { number, sides } => self.path_to_call(goal, sides, number),
        }
    }

    /// Runs a clause of the plan on a left side, and gives its right side followed by its goals.
    pub(super) fn run(&mut self, clause: usize, left: Value) -> Result<Option<Vec<Value>>, Halt> {
        let procedure = &self.solver.core.module.procedures[self.plan.procedure.0 as usize];
        let (entry, result) = (procedure.clauses[clause].entry, self.variable()?);
        self.solver.core.heap.reserve(self.solver.core.module.longest_clause())?;
        let holds = self.solver.run_clause(entry, [left, result])?;
        Ok(holds.then(|| items(&self.solver.core.heap, result)))
    }

    /// The goals that replace the one at the top of the path, if the rule applies at its end.
    fn apply(
        &mut self,
        symbol: Symbol,
        rule: RuleCode,
        path: &Path,
    ) -> Result<Option<Vec<Value>>, Halt> {
        let Some(call) = self.with_head(self.subterm(path), symbol)? else { return Ok(None) };
        // Narrowing unifies the left side at once; restructuring makes subgoals of it.
        let (action, relation) = match self.plan.settings.policy {
            Policy::Decomposition if self.sides(path[0].0).iter().any(|it| it.is_variable()) => {
                (Action::Expand, Some(JOINS))
            }
            Policy::Decomposition => (Action::Restructure, Some(JOINS)),
            Policy::GoalDirected => (Action::Restructure, Some(REACHES)),
            _ => (Action::Narrow, None),
        };
        let before = self.picture_call(call)?;
        let left = if relation.is_some() { self.variable()? } else { self.unmarked(call)? };
        let Some(parts) = self.run(rule.clause, left)? else { return Ok(None) };
        if let Some(before) = before {
            self.solver.core.report_step(action, rule.number, &position(path), before);
        }
        let left = self.solver.core.heap.resolve(left);
        let mut goals = match relation {
            Some(relation) => self.pair_arguments(relation, call, left)?,
            None => Vec::new(),
        };
        goals.extend(&parts[1..]);
        goals.push(self.replace_subterm(path, parts[0])?);
        Ok(Some(goals))
    }
}
