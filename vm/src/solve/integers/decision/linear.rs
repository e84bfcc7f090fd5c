//! Linear forms over unbounded integers.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

pub type Unknown = usize;

/// Values for unknowns. One that is missing is 0.
pub type Model = BTreeMap<Unknown, BigInt>;

/// A sum of multiples of unknowns, and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Linear {
    /// In the order of the unknowns. No coefficient is 0.
    pub terms: Vec<(Unknown, BigInt)>,
    pub constant: BigInt,
}

impl Linear {
    pub fn number(number: impl Into<BigInt>) -> Self {
        Self { terms: Vec::new(), constant: number.into() }
    }

    pub fn unknown(unknown: Unknown) -> Self {
        Self { terms: vec![(unknown, BigInt::one())], constant: BigInt::ZERO }
    }

    pub fn as_number(&self) -> Option<&BigInt> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.terms.iter().map(|term| term.0)
    }

    pub fn coefficient(&self, unknown: Unknown) -> Option<&BigInt> {
        self.terms.binary_search_by_key(&unknown, |term| term.0).ok().map(|at| &self.terms[at].1)
    }

    /// About the work of one pass over it. Long numbers count as their product would.
    pub fn size(&self) -> usize {
        let numbers = self.terms.iter().map(|term| &term.1).chain([&self.constant]);
        numbers.map(|number| (1 + number.bits() as usize / 256).pow(2)).sum()
    }

    /// `self + factor * other`
    pub fn plus_times(&self, factor: &BigInt, other: &Self) -> Self {
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut own = self.terms.iter().peekable();
        for (unknown, coefficient) in &other.terms {
            terms.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < *unknown)).cloned());
            let mut sum = factor * coefficient;
            own.next_if(|term| term.0 == *unknown).inspect(|term| sum += &term.1);
            if !sum.is_zero() {
                terms.push((*unknown, sum));
            }
        }
        terms.extend(own.cloned());
        Self { terms, constant: &self.constant + factor * &other.constant }
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.plus_times(&BigInt::one(), other)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus_times(&BigInt::from(-1), other)
    }

    pub fn times(&self, factor: &BigInt) -> Self {
        Self::default().plus_times(factor, self)
    }

    pub fn negated(&self) -> Self {
        Self::default().minus(self)
    }

    /// `self - amount`
    pub fn less(mut self, amount: impl Into<BigInt>) -> Self {
        self.constant -= amount.into();
        self
    }

    /// Puts `value`, which may hold the unknown itself, in place of an unknown.
    pub fn substitute(&mut self, unknown: Unknown, value: &Self) {
        if let Ok(at) = self.terms.binary_search_by_key(&unknown, |term| term.0) {
            let (_, coefficient) = self.terms.remove(at);
            *self = self.plus_times(&coefficient, value);
        }
    }

    /// What an unknown must be for this to be 0, if its coefficient is 1 or -1.
    pub fn solved_for(&self, unknown: Unknown) -> Option<Self> {
        let coefficient = self.coefficient(unknown).filter(|it| it.magnitude().is_one())?;
        Some(Self::unknown(unknown).plus_times(&-coefficient, self))
    }

    /// Divides by the coefficients' common divisor, rounding the constant down, which keeps the
    /// meaning of `self >= 0`. False if it had to round, so that the form is never 0.
    pub fn reduce(&mut self) -> bool {
        if self.terms.iter().any(|term| term.1.magnitude().is_one()) {
            return true;
        }
        let divisor = self.terms.iter().fold(BigInt::ZERO, |gcd, term| gcd.gcd(&term.1));
        if divisor.is_zero() {
            return self.constant.is_zero();
        }
        self.terms.iter_mut().for_each(|term| term.1 /= &divisor);
        let (quotient, remainder) = self.constant.div_mod_floor(&divisor);
        self.constant = quotient;
        remainder.is_zero()
    }

    pub fn value(&self, model: &Model) -> BigInt {
        let products = self.terms.iter().filter_map(|(unknown, it)| Some(it * model.get(unknown)?));
        products.sum::<BigInt>() + &self.constant
    }

    /// From a lower and an upper bound on an unknown, both as forms that are at least 0, the form
    /// without it that says that the one does not exceed the other.
    pub fn shadow(lower: &Self, upper: &Self, unknown: Unknown) -> Self {
        let size = |form: &Self| form.coefficient(unknown).map_or(BigInt::ZERO, BigInt::abs);
        lower.times(&size(upper)).plus_times(&size(lower), upper)
    }
}
