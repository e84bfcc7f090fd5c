//! Path orderings that are compatible with AC and C, and the precedences that they rest on.

mod given;
mod infer;
mod knuth_bendix;
mod recursive;
#[cfg(test)]
mod tests;

pub use given::{PrecedenceError, parse_precedence};
pub use infer::infer;

use crate::prove::rewriting::clause::Clause;
use crate::prove::symbolic::{Algebra, Found, TermBuf, cancel};
use crate::rules::{Head, Term};
use rustc_hash::FxHashMap;
use strait_vm::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathOrder {
    /// The lexicographic path ordering; Rubio's AC-RPO under an AC symbol.
    Lpo,
    /// The Knuth-Bendix ordering; the AC-KBO of Yamada and others under an AC symbol.
    Kbo,
}

/// A well-founded ordering on canonical terms, closed under contexts and substitutions.
#[derive(Clone, Debug)]
pub struct Order {
    pub kind: PathOrder,
    /// Each symbol's place in the precedence, from the bottom.
    ranks: Vec<u32>,
    /// The argument that is compared first, where it is not the leftmost.
    leading: FxHashMap<Symbol, usize>,
    /// The symbol that weighs 0 under KBO, where all others weigh 1. It must be unary and the highest.
    weightless: Option<Symbol>,
}

impl Order {
    /// With all of the program's symbols from the lowest up, and every weight 1.
    pub fn new(kind: PathOrder, ascending: &[Symbol]) -> Self {
        let mut ranks = vec![0; ascending.len()];
        (0..).zip(ascending).for_each(|(rank, symbol)| ranks[symbol.index()] = rank);
        Self { kind, ranks, leading: FxHashMap::default(), weightless: None }
    }

    pub fn greater(&self, algebra: Algebra<'_>, left: Term<'_>, right: Term<'_>) -> Found {
        Comparison::new(algebra, self, &mut &self.ranks[..]).greater(left, right)
    }

    /// Whether the left side is greater than the right side and than all of the conditions.
    pub fn decreases(&self, algebra: Algebra<'_>, clause: &Clause) -> Found {
        Comparison::new(algebra, self, &mut &self.ranks[..]).decreases(clause)
    }
}

/// A precedence that is either fixed or still being chosen.
trait Precedence {
    fn is_above(&mut self, upper: Symbol, lower: Symbol) -> Found;

    /// Puts `upper` above `lower`, unless the precedence so far forbids it.
    fn put_above(&mut self, upper: Symbol, lower: Symbol) -> Found {
        self.is_above(upper, lower)
    }

    /// A point to go back to; `None` if the precedence is fixed.
    fn mark(&self) -> Option<usize> {
        None
    }

    fn undo(&mut self, _mark: usize) {}
}

impl Precedence for &[u32] {
    fn is_above(&mut self, upper: Symbol, lower: Symbol) -> Found {
        Ok(self[upper.index()] > self[lower.index()])
    }
}

struct Comparison<'c> {
    algebra: Algebra<'c>,
    order: &'c Order,
    precedence: &'c mut dyn Precedence,
    /// Results for sums, whose comparison would otherwise repeat itself exponentially.
    known: FxHashMap<(TermBuf, TermBuf), bool>,
}

impl<'c> Comparison<'c> {
    fn new(algebra: Algebra<'c>, order: &'c Order, precedence: &'c mut dyn Precedence) -> Self {
        Self { algebra, order, precedence, known: FxHashMap::default() }
    }

    fn decreases(&mut self, clause: &Clause) -> Found {
        let left = clause.left.term();
        self.tentatively(|this| all(clause.terms().skip(1), |term| this.greater(left, term)))
    }

    fn greater(&mut self, left: Term<'_>, right: Term<'_>) -> Found {
        let effort = self.algebra.effort;
        effort.build(left.size().max(right.size()))?;
        if left == right || left.variable().is_some() {
            return Ok(false);
        }
        if left.subterms().any(|subterm| subterm == right) {
            return Ok(true);
        }
        if right.variable().is_some() {
            return Ok(false);
        }
        effort.deeper(|| {
            self.tentatively(|this| match this.order.kind {
                PathOrder::Lpo => this.greater_by_paths(left, right),
                PathOrder::Kbo => this.greater_by_weights(left, right),
            })
        })
    }

    fn at_least(&mut self, left: Term<'_>, right: Term<'_>) -> Found {
        Ok(left == right || self.greater(left, right)?)
    }

    /// Takes back what a failed `test` added to the precedence.
    fn tentatively(&mut self, test: impl FnOnce(&mut Self) -> Found) -> Found {
        let mark = self.precedence.mark();
        let result = test(self);
        if let Some(mark) = mark.filter(|_| result != Ok(true)) {
            self.precedence.undo(mark);
        }
        result
    }

    /// Integers lie below all symbols, in order of magnitude.
    fn head_above(&mut self, upper: Head, lower: Head, may_choose: bool) -> Found {
        Ok(match (upper, lower) {
            (Head::Variable(_), _) | (_, Head::Variable(_)) => false,
            _ if upper == lower => false,
            (Head::Symbol(f), Head::Symbol(g)) if may_choose => self.precedence.put_above(f, g)?,
            (Head::Symbol(f), Head::Symbol(g)) => self.precedence.is_above(f, g)?,
            (Head::Integer(a), Head::Integer(b)) => (a.unsigned_abs(), a) > (b.unsigned_abs(), b),
            _ => upper > lower,
        })
    }

    /// The pairs of arguments in the order of comparison, from the first that differs.
    fn differences<'t>(&self, left: Term<'t>, right: Term<'t>) -> Vec<(Term<'t>, Term<'t>)> {
        let mut pairs: Vec<_> = left.arguments().zip(right.arguments()).collect();
        if let Some(&leading) = left.symbol().and_then(|symbol| self.order.leading.get(&symbol)) {
            pairs[..=leading].rotate_right(1);
        }
        pairs.into_iter().skip_while(|(left, right)| left == right).collect()
    }

    /// The multiset extension; equal multisets give `if_equal`.
    fn dominates<'t>(&mut self, left: &[Term<'t>], right: &[Term<'t>], if_equal: bool) -> Found {
        let (mut left, mut right) = (left.to_vec(), right.to_vec());
        self.algebra.effort.spend(left.len() * right.len())?;
        cancel(&mut left, &mut right);
        if left.is_empty() {
            return Ok(if_equal && right.is_empty());
        }
        self.tentatively(|this| all(right, |small| any(&left, |big| this.greater(*big, small))))
    }
}

fn any<T>(items: impl IntoIterator<Item = T>, test: impl FnMut(T) -> Found) -> Found {
    items.into_iter().map(test).find(|result| *result != Ok(false)).unwrap_or(Ok(false))
}

fn all<T>(items: impl IntoIterator<Item = T>, test: impl FnMut(T) -> Found) -> Found {
    items.into_iter().map(test).find(|result| *result != Ok(true)).unwrap_or(Ok(true))
}

/// Whether each variable occurs in `left` at least as often as in `right`.
pub fn has_all_variables(
    left: impl Iterator<Item = u32>,
    right: impl Iterator<Item = u32>,
) -> bool {
    let mut balance = FxHashMap::<u32, i32>::default();
    left.for_each(|variable| *balance.entry(variable).or_default() += 1);
    right.for_each(|variable| *balance.entry(variable).or_default() -= 1);
    balance.values().all(|&surplus| surplus >= 0)
}
