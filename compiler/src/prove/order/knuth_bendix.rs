//! The Knuth-Bendix ordering, with the AC-KBO of Yamada, Winkler, Hirokawa and Middeldorp for sums.

use super::{Comparison, has_all_variables};
use crate::prove::symbolic::{Found, cancel};
use crate::rules::{Head, Term, Theory};

impl Comparison<'_> {
    /// Neither term is a variable, and they differ.
    pub(super) fn greater_by_weights(&mut self, left: Term<'_>, right: Term<'_>) -> Found {
        let weightless = self.order.weightless.map(Head::Symbol);
        let weight =
            |term: Term<'_>| term.subterms().filter(|t| Some(t.head()) != weightless).count();
        let (heavy, light) = (weight(left), weight(right));
        if heavy < light || !has_all_variables(left.variables(), right.variables()) {
            return Ok(false);
        }
        if heavy > light {
            return Ok(true);
        }
        if left.head() != right.head() {
            return self.head_above(left.head(), right.head(), true);
        }
        let (upper, lower) = (self.algebra.operands(left), self.algebra.operands(right));
        match self.algebra.theory(left.head()) {
            Theory::Free => {
                let (first, second) = self.differences(left, right)[0];
                self.greater(first, second)
            }
            Theory::Commutative => self.dominates(&upper, &lower, false),
            Theory::AssociativeCommutative => self.heavier_sum(left.head(), &upper, &lower),
        }
    }

    fn heavier_sum<'t>(&mut self, head: Head, upper: &[Term<'t>], lower: &[Term<'t>]) -> Found {
        let (mut variables, mut small, mut big) =
            <([Vec<_>; 2], [Vec<_>; 2], [Vec<_>; 2])>::default();
        for (side, parts) in [upper, lower].into_iter().enumerate() {
            for &part in parts {
                match part.variable() {
                    Some(_) => variables[side].push(part),
                    None if self.head_above(head, part.head(), false)? => small[side].push(part),
                    None => big[side].push(part),
                }
            }
        }
        // A variable that only the lower sum has may stand for a big summand.
        let [mut upper_variables, mut lower_variables] = variables;
        cancel(&mut upper_variables, &mut lower_variables);
        let [mut upper_big, mut lower_big] = big;
        lower_big.extend(lower_variables);
        cancel(&mut upper_big, &mut lower_big);
        if !upper_big.is_empty() || !lower_big.is_empty() {
            return self.dominates(&upper_big, &lower_big, false);
        }
        Ok(upper.len() > lower.len()
            || upper.len() == lower.len() && self.dominates(&small[0], &small[1], false)?)
    }
}
