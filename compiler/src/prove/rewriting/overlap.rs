//! Definite superposition: the critical pairs of two rules, modulo AC and C.

use super::clause::Clause;
use super::system::{Entry, Status, System};
use crate::prove::symbolic::{Algebra, Halt, TermBuf, replace, shift};
use crate::rules::{Head, Term};

/// A term that two rules rewrite: the outer one to `pair.left`, the inner one to `pair.right`.
pub struct Overlap {
    pub peak: TermBuf,
    pub pair: Clause,
    /// The instance of the inner rule's two sides.
    pub inner_step: [TermBuf; 2],
}

pub type Visit<'v> = &'v mut dyn FnMut(Overlap) -> Result<(), Halt>;

impl System {
    /// The rules whose left sides might unify with a part of this one's, ascending.
    pub fn inner_partners(&self, algebra: Algebra<'_>, outer: usize) -> Result<Vec<usize>, Halt> {
        let left = self.entries[outer].clause.left.term();
        let mut partners = Vec::new();
        for position in algebra.positions(left) {
            partners.extend(self.lefts.unifiable(algebra, left.subterm(position))?);
        }
        partners.sort_unstable();
        partners.dedup();
        Ok(partners)
    }

    /// Visits the overlaps of `inner` on `outer`. Those at the top are the same for both orders
    /// of the two rules, and are visited only when `inner` is not the later one.
    pub fn overlaps(
        &self,
        algebra: Algebra<'_>,
        (outer, inner): (usize, usize),
        visit: Visit<'_>,
    ) -> Result<(), Halt> {
        let (upper, lower) = (&self.entries[outer], &self.entries[inner]);
        let left = upper.clause.left.term();
        algebra.effort.build(left.size())?;
        let mut positions = algebra.positions(left);
        positions.retain(|&position| {
            left.subterm(position).head() == lower.clause.left.term().head()
                && (position > 0
                    || inner < outer
                    || inner == outer && self.meets_itself(algebra, upper))
        });
        if positions.is_empty() || upper.status == Status::Choice && lower.status == Status::Choice
        {
            return Ok(());
        }
        overlaps_at(algebra, &upper.clause, &positions, &lower.clause, visit)
    }

    /// Whether a rule can give two results for one call.
    fn meets_itself(&self, algebra: Algebra<'_>, entry: &Entry) -> bool {
        let clause = &entry.clause;
        !clause.terms().all(|term| algebra.is_free(term))
            || !self.roles.determines(clause, [clause.right.term()])
    }
}

/// Visits the overlaps of `lower` on these positions of `upper`'s left side, but for those whose two
/// results are the same term.
pub fn overlaps_at(
    algebra: Algebra<'_>,
    upper: &Clause,
    positions: &[usize],
    lower: &Clause,
    visit: Visit<'_>,
) -> Result<(), Halt> {
    // One variable is left free for extending the outer rule.
    let offset = upper.variable_bound() + 1;
    let apart = lower.map(|term| {
        algebra.effort.spend(8 + term.size())?;
        Ok(shift(term, offset))
    })?;
    let fresh = offset + lower.variable_bound();
    let extended_lower = extension(algebra, &apart, fresh)?;
    for &position in positions {
        let extended_upper = match position {
            0 => extension(algebra, upper, offset - 1)?,
            _ => None,
        };
        for upper in std::iter::once(upper).chain(&extended_upper) {
            for lower in std::iter::once(&apart).chain(&extended_lower) {
                superpose(algebra, upper, position, lower, fresh + 1, visit)?;
            }
        }
    }
    Ok(())
}

/// `left + Rest = right + Rest` for a sum, unless the rule already covers that.
fn extension(algebra: Algebra<'_>, clause: &Clause, rest: u32) -> Result<Option<Clause>, Halt> {
    let head = clause.left.term().head();
    if !algebra.is_sum(clause.left.term()) {
        return Ok(None);
    }
    let rest = TermBuf::leaf(Head::Variable(rest));
    let left = algebra.compose(head, [clause.left.term(), rest.term()])?;
    let right = algebra.compose(head, [clause.right.term(), rest.term()])?;
    let is_covered = clause.covers(algebra, [left.term(), right.term()], &clause.premises)?;
    Ok((!is_covered).then(|| Clause { left, right, premises: clause.premises.clone() }))
}

fn superpose(
    algebra: Algebra<'_>,
    outer: &Clause,
    position: usize,
    inner: &Clause,
    first_fresh: u32,
    visit: Visit<'_>,
) -> Result<(), Halt> {
    let left = outer.left.term();
    algebra.unifiers((left.subterm(position), inner.left.term()), first_fresh, &mut |unifier| {
        let resolve = |term: Term<'_>| algebra.resolve(term, unifier);
        let general = Clause {
            left: outer.right.clone(),
            right: replace(left, position, inner.right.term()),
            premises: [&inner.premises[..], &outer.premises[..]].concat(),
        };
        // Equal sides need no instance, however large they are.
        if general.left == general.right {
            return Ok(());
        }
        let pair = general.map(resolve)?;
        if pair.left == pair.right {
            return Ok(());
        }
        let inner_step = [resolve(inner.left.term())?, resolve(inner.right.term())?];
        visit(Overlap { peak: resolve(left)?, pair, inner_step })
    })
}
