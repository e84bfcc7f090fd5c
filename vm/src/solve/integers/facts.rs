//! What the waiting goals say about integers, and which variables are integers.

use super::domain::Domain;
use super::posting::says_different;
use crate::solve::Solver;
use crate::solve::goal::{Goal, Task};
use crate::term::{is_arithmetic, is_order};
use crate::{Halt, Interval, Symbol, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Its terms were resolved when it was read. It must not outlive a safe point.
#[derive(Clone, Debug)]
pub(super) enum Fact {
    Domain(Value, Domain),
    /// A test of order, and whether it holds.
    Order(Symbol, [Value; 2], bool),
    Integer(Value),
    Arithmetic(Call),
    /// In some pair, the variable differs from the term. The two sides may hold stuck calls.
    Difference {
        pairs: Vec<[Value; 2]>,
        holds_call: bool,
    },
    /// A built-in is stuck on these operands, or `integer` is false of them.
    NotIntegers([Value; 2]),
    /// The result of a pending call, if it is an integer, lies in this range.
    Range(Value, Interval),
}

impl Fact {
    pub fn terms(&self) -> Vec<Value> {
        match *self {
            Self::Domain(term, _) | Self::Integer(term) | Self::Range(term, _) => vec![term],
            Self::Order(_, sides, _) | Self::NotIntegers(sides) => sides.into(),
            Self::Arithmetic(call) => vec![call.sides[0], call.sides[1], call.result],
            Self::Difference { ref pairs, .. } => pairs.concat(),
        }
    }
}

/// A unary call has its operand twice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    pub symbol: Symbol,
    pub sides: [Value; 2],
    pub result: Value,
}

impl Call {
    /// Whether it may be stuck on integers, since its divisor is not known.
    pub fn is_partial(self) -> bool {
        matches!(self.symbol, Symbol::DIVIDE | Symbol::MODULO)
            && (self.sides[1].is_variable() || self.sides[1] == Value::ZERO)
    }
}

/// Oldest first.
#[derive(Debug, Default)]
pub(in crate::solve) struct Facts(pub(super) Vec<(Goal, Fact)>);

impl Facts {
    pub(super) fn calls(&self) -> impl Iterator<Item = (Goal, Call)> {
        self.0.iter().filter_map(|(goal, fact)| match fact {
            Fact::Arithmetic(call) => Some((*goal, *call)),
            _ => None,
        })
    }

    /// The results that are stuck if some divisor is 0.
    fn results_of_divisions(&self) -> FxHashSet<Value> {
        let mut users = FxHashMap::<Value, Vec<Value>>::default();
        for (_, call) in self.calls() {
            call.sides.iter().for_each(|&side| users.entry(side).or_default().push(call.result));
        }
        let mut pending: Vec<Value> =
            self.calls().filter(|it| it.1.is_partial()).map(|it| it.1.result).collect();
        let mut results = FxHashSet::default();
        while let Some(result) = pending.pop() {
            if result.is_variable() && results.insert(result) {
                pending.extend(users.get(&result).into_iter().flatten());
            }
        }
        results
    }

    /// The terms that some fact outright requires to be integers.
    pub(super) fn required(&self) -> Vec<Value> {
        let sides = self.0.iter().filter_map(|(_, fact)| match *fact {
            Fact::Domain(term, _) | Fact::Integer(term) => Some([term; 2]),
            Fact::Order(_, sides, _) => Some(sides),
            Fact::Arithmetic(call) => call.result.is_integer().then_some(call.sides),
            _ => None,
        });
        sides.flatten().collect()
    }

    /// The variables that are integers if these terms are: the operands of a call whose result is
    /// one, and the result of a call on integers that `is_defined`.
    pub(super) fn integers(
        &self,
        mut pending: Vec<Value>,
        is_defined: impl Fn(Call) -> bool,
    ) -> FxHashSet<Value> {
        let mut calls = FxHashMap::<Value, Vec<Call>>::default();
        for (_, call) in self.calls() {
            let terms = call.sides.into_iter().chain([call.result]);
            terms.for_each(|term| calls.entry(term).or_default().push(call));
        }
        let mut integers = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if !term.is_variable() || !integers.insert(term) {
                continue;
            }
            for &call in calls.get(&term).into_iter().flatten() {
                let is_integer = |side: &Value| side.is_integer() || integers.contains(side);
                if call.result == term {
                    pending.extend(call.sides);
                } else if call.sides.iter().all(is_integer) && is_defined(call) {
                    pending.push(call.result);
                }
            }
        }
        integers
    }
}

impl Solver<'_> {
    /// What these goals, youngest first, say; nothing if none is about integers. Pending results
    /// must still be variables.
    pub(in crate::solve) fn integer_facts(&mut self, goals: &[Goal]) -> Result<Facts, Halt> {
        let is_numeric = |goal: &Goal| match goal.task(&self.core.heap) {
            Task::BuiltIn(it) => is_arithmetic(it) || is_order(it) || it == Symbol::INTEGER,
            task => task == Task::Domain,
        };
        let mut facts = Facts::default();
        for &goal in if goals.iter().any(is_numeric) { goals } else { &[] }.iter().rev() {
            self.core.budget.check()?;
            let fact = match self.numeric_fact(goal) {
                None => self.difference(goal)?.map(|pairs| {
                    let heap = &mut self.core.heap;
                    let holds_call = goal.arguments(heap).into_iter().any(|it| heap.holds_call(it));
                    Fact::Difference { pairs, holds_call }
                }),
                fact => fact,
            };
            facts.0.extend(fact.map(|fact| (goal, fact)));
        }
        // `==` asks for a value, and a division by 0 has none.
        let (heap, doubtful) = (&self.core.heap, facts.results_of_divisions());
        for &goal in
            goals.iter().filter(|_| !doubtful.is_empty()).filter(|it| it.task(heap) == Task::Value)
        {
            let term = heap.resolve(goal.argument(heap, 0));
            facts.0.extend(doubtful.contains(&term).then_some((goal, Fact::Integer(term))));
        }
        Ok(facts)
    }

    pub(super) fn numeric_fact(&self, goal: Goal) -> Option<Fact> {
        let (heap, result) = (&self.core.heap, goal.result(&self.core.heap));
        let symbol = match goal.task(heap) {
            Task::Domain => {
                let term = heap.resolve(goal.argument(heap, 0));
                return Some(Fact::Domain(term, Domain::read(heap, goal)));
            }
            Task::Procedure(id) if result.is_variable() && self.range_of(id) != Interval::ALL => {
                return Some(Fact::Range(result, self.range_of(id)));
            }
            Task::BuiltIn(it) if is_arithmetic(it) || is_order(it) || it == Symbol::INTEGER => it,
            _ => return None,
        };
        let sides = [0, goal.arity() - 1].map(|index| heap.resolve(goal.argument(heap, index)));
        // One that is woken, and has yet to run, may have any operands.
        sides.iter().all(|side| side.is_variable() || side.is_integer()).then_some(())?;
        let call = Call { symbol, sides, result };
        match symbol {
            _ if is_arithmetic(symbol) && (result.is_variable() || result.is_integer()) => {
                Some(Fact::Arithmetic(call))
            }
            Symbol::INTEGER if result == Value::TRUE => Some(Fact::Integer(sides[0])),
            Symbol::INTEGER => (result == Value::FALSE).then_some(Fact::NotIntegers(sides)),
            _ if is_order(symbol) && result.is_boolean() => {
                Some(Fact::Order(symbol, sides, result == Value::TRUE))
            }
            _ => (!result.is_variable() && !call.is_partial()).then_some(Fact::NotIntegers(sides)),
        }
    }

    /// For a goal that two terms differ, or that one is no instance: what would make it fail.
    fn difference(&mut self, goal: Goal) -> Result<Option<Vec<[Value; 2]>>, Halt> {
        let heap = &mut self.core.heap;
        let result = goal.result(heap);
        Ok(match goal.task(heap) {
            Task::Exclusion => {
                let pairs = goal.arguments(heap);
                let pairs = self.shown_pairs(&pairs)?;
                pairs.map(|pairs| pairs.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect())
            }
            Task::BuiltIn(symbol)
                if says_different(symbol, result)
                    || matches!(symbol, Symbol::STRICT_EQUAL | Symbol::REACHES)
                        && result == Value::FALSE =>
            {
                let [left, right] = goal.sides(heap);
                heap.unifier(left, right)
            }
            _ => None,
        })
    }
}
