//! Facts, translated into constraints for the decision procedure.
//!
//! A call whose result an answer shows as a term, such as `X + 1`, *defines* that result: it gets
//! the call's linear form, and no unknown of its own. Any other call is an equation.

use super::decision::{Constraint, Linear, Unknown};
use super::domain::Source;
use super::facts::{Call, Fact, Facts};
use super::posting::Order;
use crate::solve::goal::Goal;
use crate::term::Heap;
use crate::{Budget, Interval, Stop, Symbol, Value};
use num_traits::{One, Signed, Zero};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// A longer form gets an unknown of its own, so that a long sum takes linear space.
const LARGEST_FORM: usize = 64;

/// How an answer shows a condition.
#[derive(Clone, Debug)]
pub(super) enum Wording {
    /// As its goal is shown. These terms are in it.
    Goal(Vec<Value>),
    Comparison(Symbol, [Value; 2]),
    /// As its linear forms.
    Forms,
}

/// Of conditions that imply each other, the last in this order is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    DerivedBoundOnCall,
    Relation,
    DerivedBound,
    Bound,
    /// It says more than its constraint: that a divisor is not 0, or that stuck calls differ.
    Kept,
}

/// A constraint that an answer may have to show.
#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub goal: Goal,
    pub constraint: Constraint,
    pub wording: Wording,
    pub rank: Rank,
}

#[derive(Default)]
pub(super) struct System {
    pub definitions: FxHashMap<Value, Call>,
    forms: FxHashMap<Value, Linear>,
    products: BTreeMap<[Linear; 2], Unknown>,
    /// The quotient and the remainder of each division.
    divisions: BTreeMap<[Linear; 2], [Unknown; 2]>,
    /// For each unknown, the variable that it stands for, if any.
    pub variables: Vec<Option<Value>>,
    /// What the unknowns for products, quotients and remainders mean.
    pub meanings: Vec<Constraint>,
    pub conditions: Vec<Condition>,
    /// The goals that say nothing beyond their conditions.
    pub goals: Vec<Goal>,
}

impl System {
    /// The system of the facts that are about `integers` alone. `defines` picks the defining calls.
    pub fn new(
        (heap, budget): (&Heap, &Budget),
        facts: &Facts,
        integers: &FxHashSet<Value>,
        defines: impl Fn(Goal) -> bool,
    ) -> Result<Self, Stop> {
        let is_integer = |term: &Value| term.is_integer() || integers.contains(term);
        let definitions =
            facts.calls().filter(|it| integers.contains(&it.1.result) && defines(it.0));
        let definitions = definitions.map(|(_, call)| (call.result, call)).collect();
        // The others are only presumed to be integers, and an answer does not say that they are.
        let required = facts.integers(facts.required(), |call| !call.is_partial());
        let mut system = Self { definitions, ..Self::default() };
        for term in facts.0.iter().flat_map(|(_, fact)| fact.terms()).filter(|term| term.is_big()) {
            system.forms.extend(heap.integer(term).map(|number| (term, Linear::number(number))));
        }
        for &(goal, ref fact) in &facts.0 {
            budget.check()?;
            match *fact {
                Fact::Domain(term, domain) if is_integer(&term) => {
                    system.add_bounds(goal, term, domain.range, domain.sources);
                    for hole in domain.holes().filter_map(Value::integer) {
                        let differs =
                            Constraint::SomeNonzero(vec![system.difference([term, hole])]);
                        let wording = Wording::Comparison(Symbol::DIFFER, [term, hole]);
                        system.add(goal, differs, wording, system.rank(term, Source::Strict));
                    }
                }
                Fact::Order(symbol, sides, holds) => system.add_order(goal, symbol, sides, holds),
                Fact::Integer(term) => _ = system.form(term),
                Fact::Arithmetic(call) if !is_integer(&call.result) => continue,
                Fact::Arithmetic(call) if defines(goal) => _ = system.form(call.result),
                Fact::Arithmetic(call) => {
                    let sides = call.sides.map(|side| system.form(side));
                    let form = system.apply(call.symbol, sides).minus(&system.form(call.result));
                    let terms = Wording::Goal(fact.terms());
                    let rank = if call.is_partial() { Rank::Kept } else { Rank::Relation };
                    system.add(goal, Constraint::Zero(form), terms, rank);
                }
                Fact::Difference { ref pairs, holds_call }
                    if pairs.iter().flatten().all(is_integer) =>
                {
                    let forms = pairs.iter().map(|&pair| system.difference(pair)).collect();
                    let terms = Wording::Goal(fact.terms());
                    let rank = if holds_call { Rank::Kept } else { Rank::Relation };
                    system.add(goal, Constraint::SomeNonzero(forms), terms, rank);
                }
                // An integer is no other data, so it always holds.
                Fact::Difference { ref pairs, holds_call: false }
                    if pairs.iter().any(|[variable, term]| {
                        let is_data = term.symbol().is_some() && !heap.shapes.is_call(*term);
                        required.contains(variable) && is_data
                    }) => {}
                Fact::Range(term, range) if integers.contains(&term) => {
                    system.add_bounds(goal, term, range, [Source::Derived; 2]);
                    continue;
                }
                _ => continue,
            }
            system.goals.push(goal);
        }
        Ok(system)
    }

    pub fn constraints(&self) -> Vec<&Constraint> {
        self.meanings.iter().chain(self.conditions.iter().map(|it| &it.constraint)).collect()
    }

    /// Those of these unknowns that stand for a variable and for no arithmetic, each with it.
    pub fn leaves(&self, unknowns: impl Iterator<Item = Unknown>) -> Vec<(Unknown, Value)> {
        let named = unknowns.filter_map(|unknown| Some((unknown, self.variables[unknown]?)));
        named.filter(|it| !self.definitions.contains_key(&it.1)).collect()
    }

    fn add(&mut self, goal: Goal, constraint: Constraint, wording: Wording, rank: Rank) {
        self.conditions.push(Condition { goal, constraint, wording, rank });
    }

    fn rank(&self, term: Value, source: Source) -> Rank {
        match (self.definitions.contains_key(&term), source) {
            (true, Source::Derived) => Rank::DerivedBoundOnCall,
            (true, _) => Rank::Relation,
            (false, Source::Derived) => Rank::DerivedBound,
            (false, _) => Rank::Bound,
        }
    }

    fn add_bounds(&mut self, goal: Goal, term: Value, range: Interval, sources: [Source; 2]) {
        let lower = (range.low(), [Symbol::GREATER, Symbol::GREATER_OR_EQUAL], -1);
        let upper = (range.high(), [Symbol::LESS, Symbol::LESS_OR_EQUAL], 1);
        for ((bound, [strict, weak], outwards), source) in [lower, upper].into_iter().zip(sources) {
            let Some(bound) = bound else { continue };
            let beyond = Value::integer(bound + outwards).filter(|_| source != Source::Weak);
            let (symbol, number) = match (beyond, Value::integer(bound)) {
                (Some(beyond), _) => (strict, beyond),
                (None, bound) => (weak, bound.expect("a bound is small")),
            };
            let constraint = self.inequality(Order::new(symbol, [term, number], true));
            let wording = Wording::Comparison(symbol, [term, number]);
            self.add(goal, constraint, wording, self.rank(term, source));
        }
    }

    fn add_order(&mut self, goal: Goal, symbol: Symbol, sides: [Value; 2], holds: bool) {
        let rank = match sides {
            [term, number] | [number, term] if number.is_integer() => {
                self.rank(term, Source::Strict)
            }
            _ => Rank::Relation,
        };
        let constraint = self.inequality(Order::new(symbol, sides, holds));
        self.add(goal, constraint, Wording::Goal(sides.into()), rank);
    }

    fn inequality(&mut self, Order { lower, upper, gap }: Order) -> Constraint {
        let mut form = self.difference([upper, lower]).less(gap);
        form.reduce();
        Constraint::NotNegative(form)
    }

    fn difference(&mut self, [left, right]: [Value; 2]) -> Linear {
        self.form(left).minus(&self.form(right))
    }

    fn new_unknown(&mut self, variable: Option<Value>) -> Unknown {
        self.variables.push(variable);
        self.variables.len() - 1
    }

    fn known_form(&self, term: Value) -> Option<Linear> {
        if term.is_small() {
            Some(Linear::number(term.small()))
        } else {
            self.forms.get(&term).cloned()
        }
    }

    /// Definitions have no cycle, since each has passed the occurs check.
    fn form(&mut self, term: Value) -> Linear {
        let mut pending = vec![term];
        while let Some(&next) = pending.last() {
            let is_known = |term: &Value| term.is_integer() || self.forms.contains_key(term);
            let form = match self.definitions.get(&next).copied() {
                _ if is_known(&next) => {
                    pending.pop();
                    continue;
                }
                None => Linear::unknown(self.new_unknown(Some(next))),
                Some(call) if !call.sides.iter().all(is_known) => {
                    pending.extend(call.sides.into_iter().rev());
                    continue;
                }
                Some(call) => {
                    let sides = call.sides.map(|side| self.known_form(side).unwrap_or_default());
                    let mut form = self.apply(call.symbol, sides);
                    if form.size() > LARGEST_FORM {
                        form = Linear::unknown(self.name(form));
                    }
                    as_unknown(&form).inspect(|&it| _ = self.variables[it].get_or_insert(next));
                    form
                }
            };
            self.forms.insert(next, form);
        }
        self.known_form(term).unwrap_or_default()
    }

    /// An unknown that is equal to the form.
    fn name(&mut self, form: Linear) -> Unknown {
        as_unknown(&form).unwrap_or_else(|| {
            let unknown = self.new_unknown(None);
            self.meanings.push(Constraint::Zero(form.minus(&Linear::unknown(unknown))));
            unknown
        })
    }

    fn apply(&mut self, symbol: Symbol, [left, right]: [Linear; 2]) -> Linear {
        match (symbol, left.as_number(), right.as_number()) {
            (Symbol::ADD, ..) => left.plus(&right),
            (Symbol::SUBTRACT, ..) => left.minus(&right),
            (Symbol::NEGATE, ..) => left.negated(),
            (Symbol::MULTIPLY, Some(factor), _) => right.times(factor),
            (Symbol::MULTIPLY, _, Some(factor)) => left.times(factor),
            (Symbol::MULTIPLY, ..) => Linear::unknown(self.product([left, right])),
            _ => Linear::unknown(self.divide([left, right])[usize::from(symbol == Symbol::MODULO)]),
        }
    }

    /// Equal products get one unknown, in whichever order their factors come.
    fn product(&mut self, mut factors: [Linear; 2]) -> Unknown {
        factors.sort();
        if let Some(&known) = self.products.get(&factors) {
            return known;
        }
        let left = self.name(factors[0].clone());
        let right = if factors[0] == factors[1] { left } else { self.name(factors[1].clone()) };
        let product = self.new_unknown(None);
        self.meanings.push(Constraint::Product([left, right, product]));
        self.products.insert(factors, product);
        product
    }

    fn divide(&mut self, sides: [Linear; 2]) -> [Unknown; 2] {
        if let Some(&known) = self.divisions.get(&sides) {
            return known;
        }
        let parts @ [quotient, remainder] = [(); 2].map(|()| self.new_unknown(None));
        let [dividend, divisor] = sides.clone();
        if let Some(divisor) = divisor.as_number().filter(|divisor| !divisor.is_zero()) {
            let rest = Linear::unknown(remainder).times(&divisor.signum());
            let room = Linear::number(divisor.abs()).minus(&rest).less(1);
            self.meanings.extend([rest, room].map(Constraint::NotNegative));
        } else {
            let divisor = self.name(divisor.clone());
            self.meanings.push(Constraint::Remainder { remainder, divisor });
        }
        let multiple = self.apply(Symbol::MULTIPLY, [divisor, Linear::unknown(quotient)]);
        let rest = dividend.minus(&multiple).minus(&Linear::unknown(remainder));
        self.meanings.push(Constraint::Zero(rest));
        self.divisions.insert(sides, parts);
        parts
    }
}

fn as_unknown(form: &Linear) -> Option<Unknown> {
    match form.terms[..] {
        [(unknown, ref factor)] if factor.is_one() && form.constant.is_zero() => Some(unknown),
        _ => None,
    }
}
