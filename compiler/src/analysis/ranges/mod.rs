//! The integers that each function can give: `length` none below 0, `fact` none below 1.
//!
//! The solver holds each call to its range, which is what makes `length(L) = 3` end. Ranges start
//! empty and grow until every rule fits; a bound that keeps moving is dropped.

mod accumulators;

use super::{Analysis, Goal, Role, goals_of};
use crate::rules::{Head, Rule, Symbol, Term, Theory};
use std::borrow::Cow;
use std::collections::BTreeSet;
use strait_vm::{Budget, Interval, Stop, is_arithmetic};

/// How often a range may grow before the bounds that still move are dropped.
const MOST_GROWTHS: u8 = 4;
/// A part of a rule that lies deeper than this is taken to be any integer.
const MOST_DEPTH: usize = 16;

/// What is known of a rule's variables, where they are integers. Later entries are narrower.
type Known = Vec<(u32, Interval)>;

struct Inference<'i, 'r, 'a> {
    analysis: &'i Analysis<'r, 'a>,
    ranges: Cow<'i, [Interval]>,
}

impl Analysis<'_, '_> {
    /// For each symbol, an interval that holds every integer that a call of it can give.
    pub fn integer_ranges(&self, budget: &Budget) -> Result<Vec<Interval>, Stop> {
        let ranges = vec![Interval::EMPTY; self.roles.len()].into();
        let (mut inference, mut growths) =
            (Inference { analysis: self, ranges }, vec![0; self.roles.len()]);
        // Callees come first, so that only a recursion makes a range grow often.
        let place = |symbol: Symbol| (self.function(symbol).component, symbol);
        let mut pending: BTreeSet<_> = self.defined().map(place).collect();
        while let Some((_, symbol)) = pending.pop_first() {
            let (function, old) = (self.function(symbol), inference.ranges[symbol.index()]);
            // A sum of one element is that element.
            let is_opaque =
                function.is_host || self.program.signature.theory(symbol) != Theory::Free;
            let mut range = if is_opaque { Interval::ALL } else { old };
            for planned in &function.rules {
                budget.check()?;
                if range != Interval::ALL {
                    range = range.hull(inference.of_rule(&planned.rule));
                }
            }
            if range == old {
                continue;
            }
            growths[symbol.index()] += 1;
            if growths[symbol.index()] > MOST_GROWTHS {
                let low = range.low().filter(|_| range.low() == old.low());
                range = Interval::new(low, range.high().filter(|_| range.high() == old.high()));
            }
            inference.ranges.to_mut()[symbol.index()] = range;
            pending.extend(self.callers(symbol).map(place));
        }
        // Derivability already knows the functions that give no integer.
        let ranges = inference.ranges.iter().copied();
        Ok(ranges.map(|range| if range.is_empty() { Interval::ALL } else { range }).collect())
    }
}

impl Inference<'_, '_, '_> {
    fn of_rule(&self, rule: &Rule<'_>) -> Interval {
        self.of_term(rule.right, &mut self.after_conditions(rule, Known::new()), MOST_DEPTH)
    }

    fn after_conditions(&self, rule: &Rule<'_>, mut known: Known) -> Known {
        for goal in goals_of(rule.conditions, &|symbol| self.analysis.role(symbol)) {
            match goal {
                Goal::Join { left, right, .. } => {
                    self.assume(Symbol::EQUAL, [left, right], &mut known)
                }
                Goal::Compare { comparison, left, right } => {
                    self.assume(comparison, [left, right], &mut known);
                }
                Goal::Reach { .. } => {}
            }
        }
        known
    }

    /// Narrows each side of a comparison that is a variable. The other side gets a shallow look,
    /// so that the time stays linear.
    fn assume(&self, comparison: Symbol, [left, right]: [Term<'_>; 2], known: &mut Known) {
        for (side, other, is_left) in [(left, right, true), (right, left, false)] {
            let Some(variable) = side.variable().filter(|_| known.len() < 4 * MOST_DEPTH) else {
                continue;
            };
            let (own, number) = (self.of_term(side, known, 1), other.head());
            let other = self.of_term(other, known, 2);
            let gap = i64::from(matches!(comparison, Symbol::LESS | Symbol::GREATER));
            let range = match (comparison, is_left) {
                (Symbol::EQUAL, _) => other,
                (Symbol::DIFFER, _) if matches!(number, Head::Integer(it) if own.low() == Some(it.into())) => {
                    other.above(1)
                }
                (Symbol::LESS | Symbol::LESS_OR_EQUAL, true)
                | (Symbol::GREATER | Symbol::GREATER_OR_EQUAL, false) => other.below(gap),
                (Symbol::LESS | Symbol::LESS_OR_EQUAL, false)
                | (Symbol::GREATER | Symbol::GREATER_OR_EQUAL, true) => other.above(gap),
                _ => continue,
            };
            known.push((variable, own.meet(range)));
        }
    }

    fn of_term(&self, term: Term<'_>, known: &mut Known, depth: usize) -> Interval {
        let symbol = match term.head() {
            Head::Integer(number) => return Interval::point(number.into()),
            Head::Big(index) => {
                return Interval::around(&self.analysis.program.signature.bigs()[index as usize]);
            }
            Head::Variable(variable) => {
                return known.iter().rfind(|it| it.0 == variable).map_or(Interval::ALL, |it| it.1);
            }
            Head::Symbol(symbol) => symbol,
        };
        let parts: Vec<Term<'_>> = term.arguments().take(3).collect();
        match (self.analysis.role(symbol), &parts[..]) {
            _ if self.analysis.program.signature.theory(symbol) != Theory::Free => Interval::ALL,
            (Role::Constructor, _) => Interval::EMPTY,
            (Role::Function, _) => self.ranges[symbol.index()],
            _ if depth == 0 => Interval::ALL,
            (_, &[test, then, otherwise]) if symbol == Symbol::IF => {
                let branch = |term, holds, known: &mut Known| {
                    let count = known.len();
                    self.assume_test(test, holds, known);
                    let range = self.of_term(term, known, depth - 1);
                    known.truncate(count);
                    range
                };
                branch(then, true, known).hull(branch(otherwise, false, known))
            }
            (_, &[left, right])
                if symbol == Symbol::MULTIPLY && left == right && left.variable().is_some() =>
            {
                self.of_term(left, known, 0).squared()
            }
            (_, &[left, ..]) if is_arithmetic(symbol) => {
                let left = self.of_term(left, known, depth - 1);
                let right =
                    parts.get(1).map_or(left, |&right| self.of_term(right, known, depth - 1));
                Interval::apply(symbol, left, right)
            }
            // `true & X` is X, whatever that is.
            _ if symbol == Symbol::AND => Interval::ALL,
            _ => Interval::EMPTY,
        }
    }

    fn assume_test(&self, test: Term<'_>, holds: bool, known: &mut Known) {
        let built_in = test.symbol().filter(|&it| self.analysis.role(it) == Role::BuiltIn);
        let comparison =
            built_in.and_then(|it| if holds { Some(it) } else { super::conditions::opposite(it) });
        let mut sides = test.arguments();
        if let (Some(comparison), Some(left), Some(right)) =
            (comparison, sides.next(), sides.next())
        {
            self.assume(comparison, [left, right], known);
        }
    }
}
