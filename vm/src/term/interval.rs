//! Intervals of integers, and what arithmetic does to them.
//!
//! Every result holds all the values that the operation can give, and perhaps more. A bound beyond
//! the small integers is moved outwards, so an interval never needs a large one.

use crate::Symbol;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use serde::{Deserialize, Serialize};

/// The largest bound that is kept.
const LIMIT: i64 = (1 << 60) - 1;
/// In place of a missing bound. It stays beyond [`LIMIT`] when any bound is added to it.
const INFINITY: i64 = 1 << 62;

/// The integers between two bounds, each of which may be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Interval {
    low: i64,
    high: i64,
}

impl Interval {
    pub const ALL: Self = Self { low: -INFINITY, high: INFINITY };
    pub const EMPTY: Self = Self { low: INFINITY, high: -INFINITY };
    const POSITIVE: Self = Self { low: 1, high: INFINITY };

    #[inline]
    fn rounded(low: i64, high: i64) -> Self {
        if low > high {
            return Self::EMPTY;
        }
        Self {
            low: if low < -LIMIT { -INFINITY } else { low.min(LIMIT) },
            high: if high > LIMIT { INFINITY } else { high.max(-LIMIT) },
        }
    }

    #[inline]
    pub fn new(low: Option<i64>, high: Option<i64>) -> Self {
        Self::rounded(low.unwrap_or(i64::MIN), high.unwrap_or(i64::MAX))
    }

    #[inline]
    pub fn point(number: i64) -> Self {
        Self::rounded(number, number)
    }

    pub fn around(number: &BigInt) -> Self {
        Self::point(number.to_i64().unwrap_or(if number.is_negative() {
            i64::MIN
        } else {
            i64::MAX
        }))
    }

    /// Whether a bound at this number, or next to it, is kept as it is.
    #[inline]
    pub(crate) fn is_exact_near(number: i64) -> bool {
        number.abs() < LIMIT - 1
    }

    #[inline]
    pub fn low(self) -> Option<i64> {
        (self.low > -INFINITY).then_some(self.low)
    }

    #[inline]
    pub fn high(self) -> Option<i64> {
        (self.high < INFINITY).then_some(self.high)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    #[inline]
    pub fn contains(self, number: i64) -> bool {
        self.low <= number && number <= self.high
    }

    /// Its only member, if it has just one.
    #[inline]
    pub(crate) fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// The number of its members, if that is finite.
    #[inline]
    pub(crate) fn count(self) -> Option<u64> {
        Some(if self.is_empty() { 0 } else { self.high()?.abs_diff(self.low()?) + 1 })
    }

    #[inline]
    pub fn meet(self, other: Self) -> Self {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        if low > high { Self::EMPTY } else { Self { low, high } }
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }

    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::rounded(self.low.saturating_add(other.low), self.high.saturating_add(other.high))
    }

    #[inline]
    pub(crate) fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    pub(crate) fn times(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let products = |bound: i64| [other.low, other.high].map(|it| it.saturating_mul(bound));
        let ([p, q], [r, s]) = (products(self.low), products(self.high));
        Self::rounded(p.min(q).min(r).min(s), p.max(q).max(r).max(s))
    }

    /// The integers that exceed some member by at least `gap`.
    #[inline]
    pub fn above(self, gap: i64) -> Self {
        self.plus(Self { low: gap, high: INFINITY })
    }

    /// The integers that some member exceeds by at least `gap`.
    #[inline]
    pub fn below(self, gap: i64) -> Self {
        self.negated().above(gap).negated()
    }

    pub fn squared(self) -> Self {
        let size = self.hull(self.negated()).meet(self.above(0).meet(Self::point(0).above(0)));
        let size = size.meet(self.negated().above(0));
        size.times(size)
    }

    /// Those members whose square may lie in `squares`.
    pub(crate) fn roots_of(self, squares: Self) -> Self {
        let squares = squares.meet(Self::point(0).above(0));
        if squares.is_empty() {
            return Self::EMPTY;
        }
        let least = if squares.low == 0 { 0 } else { (squares.low - 1).isqrt() + 1 };
        let roots = Self::new(Some(least), squares.high().map(i64::isqrt));
        self.meet(roots).hull(self.meet(roots.negated()))
    }

    /// The hull of what `apply` gives for the positive divisors, and, with both signs turned, for
    /// the negative ones.
    fn by_sign(self, divisor: Self, apply: impl Fn(Self, Self, i64) -> Self) -> Self {
        let part = |dividend: Self, divisor: Self, sign| match divisor.meet(Self::POSITIVE) {
            divisor if divisor.is_empty() || dividend.is_empty() => Self::EMPTY,
            divisor => apply(dividend, divisor, sign),
        };
        part(self, divisor, 1).hull(part(self.negated(), divisor.negated(), -1))
    }

    /// The bounds of a division by positive numbers, with the lower rounded by `round`.
    fn over_positive(self, divisor: Self, round: fn(&i64, &i64) -> i64) -> Self {
        let pick = |is_least: bool| if is_least { divisor.low } else { divisor.high };
        Self::new(
            self.low().map(|low| round(&low, &pick(low < 0))),
            self.high().map(|high| Integer::div_floor(&high, &pick(high >= 0))),
        )
    }

    pub(crate) fn quotient(self, divisor: Self) -> Self {
        self.by_sign(divisor, |it, divisor, _| it.over_positive(divisor, Integer::div_floor))
    }

    pub(crate) fn remainder(self, divisor: Self) -> Self {
        self.by_sign(divisor, |it, divisor, sign| {
            let all = Self::point(0).above(0).meet(divisor.below(1));
            let rest = if it.low >= 0 { all.meet(it.below(0)) } else { all };
            if sign < 0 { rest.negated() } else { rest }
        })
    }

    /// The integers that give a member when multiplied by one of `factor`.
    pub(crate) fn cofactor(self, factor: Self) -> Self {
        if self.contains(0) && factor.contains(0) {
            return Self::ALL;
        }
        self.by_sign(factor, |it, factor, _| it.over_positive(factor, Integer::div_ceil))
    }

    /// Those members that can be the divisor for one of these remainders.
    pub(crate) fn divisors_leaving(self, remainder: Self) -> Self {
        let positive = |rest: Self| rest.meet(Self::point(0).above(0)).above(1);
        self.meet(positive(remainder)).hull(self.meet(positive(remainder.negated()).negated()))
    }

    /// The results of an arithmetic built-in. A unary one ignores `right`.
    pub fn apply(symbol: Symbol, left: Self, right: Self) -> Self {
        match symbol {
            Symbol::ADD => left.plus(right),
            Symbol::SUBTRACT => left.minus(right),
            Symbol::MULTIPLY => left.times(right),
            Symbol::DIVIDE => left.quotient(right),
            Symbol::MODULO => left.remainder(right),
            Symbol::NEGATE => left.negated(),
            _ => Self::ALL,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Intervals, each with some of its members, near zero and near the limit.
    fn samples() -> Vec<(Interval, Vec<BigInt>)> {
        let edges = [-LIMIT, -7, -1, 0, 1, 4, LIMIT];
        let bounds = || edges.map(Some).into_iter().chain([None]);
        let mut numbers: Vec<BigInt> = edges.map(BigInt::from).into();
        numbers.extend([-1, 1].map(|sign| BigInt::from(sign) << 70));
        let intervals = bounds().flat_map(|low| bounds().map(move |high| Interval::new(low, high)));
        intervals
            .map(|it| (it, numbers.iter().filter(|n| holds(it, n)).cloned().collect()))
            .collect()
    }

    fn holds(interval: Interval, number: &BigInt) -> bool {
        interval.low().is_none_or(|low| *number >= low.into())
            && interval.high().is_none_or(|high| *number <= high.into())
    }

    #[test]
    fn no_operation_loses_a_value() {
        let samples = samples();
        for ((left, lefts), (right, rights)) in
            samples.iter().flat_map(|left| samples.iter().map(move |right| (left, right)))
        {
            for (a, b) in lefts.iter().flat_map(|a| rights.iter().map(move |b| (a, b))) {
                let check = |interval, number: BigInt| {
                    assert!(holds(interval, &number), "{a} in {left:?}, {b} in {right:?}");
                };
                check(left.minus(*right), a - b);
                check(left.times(*right), a * b);
                check(left.squared(), a * a);
                check(left.roots_of(Interval::around(&(a * a))), a.clone());
                check(Interval::around(&(a * b)).cofactor(*right), a.clone());
                if *b != BigInt::ZERO {
                    check(left.quotient(*right), a.div_floor(b));
                    check(left.remainder(*right), a.mod_floor(b));
                    check(right.divisors_leaving(Interval::around(&a.mod_floor(b))), b.clone());
                }
            }
        }
    }
}
