//! The path ordering: lexicographic under free symbols, by multisets under commutative ones, and
//! Rubio's fully syntactic AC-RPO under sums.

use super::{Comparison, all, any, has_all_variables};
use crate::prove::symbolic::{Found, Halt, TermBuf};
use crate::rules::{Term, Theory};

/// Bounds the memory of the remembered comparisons of sums.
const MAX_KNOWN_NODES: usize = 1 << 18;

/// The summands of a sum, by how their heads compare with its own.
#[derive(Default)]
struct Summands<'t> {
    all: Vec<Term<'t>>,
    big: Vec<Term<'t>>,
    not_small: Vec<Term<'t>>,
    /// The sums made by putting an operand of a small summand in its place.
    embedded: Vec<TermBuf>,
}

impl Comparison<'_> {
    /// Neither term is a variable, and `right` is no subterm of `left`.
    pub(super) fn greater_by_paths(&mut self, left: Term<'_>, right: Term<'_>) -> Found {
        let decided = self.tentatively(|this| this.greater_at_top(left, right))?;
        // Under a fixed precedence, a higher head that fails leaves no argument able to succeed.
        let is_final = self.precedence.mark().is_none()
            && self.head_above(left.head(), right.head(), false)?;
        if decided || is_final {
            return Ok(decided);
        }
        let mut operands = self.algebra.operands(left);
        if left.head() == right.head() && self.algebra.theory(left.head()) == Theory::Free {
            // An argument that is no greater than its counterpart is no greater than all of `right`.
            operands = self.differences(left, right)[1..].iter().map(|pair| pair.0).collect();
        }
        any(operands, |operand| self.at_least(operand, right))
    }

    fn greater_at_top(&mut self, left: Term<'_>, right: Term<'_>) -> Found {
        let algebra = self.algebra;
        if left.head() != right.head() {
            return Ok(self.head_above(left.head(), right.head(), true)?
                && all(algebra.operands(right), |operand| self.greater(left, operand))?);
        }
        match algebra.theory(left.head()) {
            Theory::Free => {
                let pairs = self.differences(left, right);
                Ok(self.greater(pairs[0].0, pairs[0].1)?
                    && all(&pairs[1..], |pair| self.greater(left, pair.1))?)
            }
            Theory::Commutative => {
                self.dominates(&algebra.operands(left), &algebra.operands(right), false)
            }
            Theory::AssociativeCommutative => {
                let key = (left.into(), right.into());
                if let Some(&known) = self.known.get(&key) {
                    return Ok(known);
                }
                let greater = self.greater_sum(left, right)?;
                if self.known.len() * (left.size() + right.size()) > MAX_KNOWN_NODES {
                    self.known.clear();
                }
                self.known.insert(key, greater);
                Ok(greater)
            }
        }
    }

    fn greater_sum(&mut self, left: Term<'_>, right: Term<'_>) -> Found {
        let (upper, lower) = (self.summands(left)?, self.summands(right)?);
        let by_summands = self.tentatively(|this| {
            // A variable may stand for any number of summands.
            let [more, fewer] = [&upper, &lower].map(|s| s.all.iter().filter_map(|t| t.variable()));
            let no_shorter = upper.all.len() >= lower.all.len() && has_all_variables(more, fewer);
            Ok(this.dominates(&upper.not_small, &lower.not_small, true)?
                && (no_shorter && upper.all.len() > lower.all.len()
                    || this.dominates(&upper.big, &lower.big, false)?
                    || no_shorter && this.dominates(&upper.all, &lower.all, false)?)
                && all(&lower.embedded, |smaller| this.greater(left, smaller.term()))?)
        })?;
        Ok(by_summands || any(&upper.embedded, |smaller| self.at_least(smaller.term(), right))?)
    }

    fn summands<'t>(&mut self, sum: Term<'t>) -> Result<Summands<'t>, Halt> {
        let mut summands = Summands { all: self.algebra.operands(sum), ..Summands::default() };
        for (index, &part) in summands.all.iter().enumerate() {
            if self.head_above(sum.head(), part.head(), false)? {
                for operand in self.algebra.operands(part) {
                    let mut parts = summands.all.clone();
                    parts[index] = operand;
                    summands.embedded.push(self.algebra.compose(sum.head(), parts)?);
                }
            } else {
                summands.not_small.push(part);
                summands.big.extend(part.variable().is_none().then_some(part));
            }
        }
        Ok(summands)
    }
}
