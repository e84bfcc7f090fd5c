//! The reduction orders that guide saturation. Both are total on ground terms.

use super::problem::{Problem, closure, occurs, root};
use crate::prove::symbolic::{Effort, Halt};
use crate::rules::{Head, Term};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderKind {
    LexicographicPath,
    /// With every weight 1.
    KnuthBendix,
}

/// It recurses on terms, whose size the caller bounds.
pub struct Order<'e> {
    kind: OrderKind,
    /// How many symbols each defined symbol depends on: callers rank above what they call.
    ranks: FxHashMap<Head, usize>,
    effort: &'e Effort<'e>,
}

impl<'e> Order<'e> {
    pub fn new(kind: OrderKind, problem: &Problem, effort: &'e Effort<'e>) -> Result<Self, Halt> {
        let mut calls: FxHashMap<Head, FxHashSet<Head>> = FxHashMap::default();
        for rule in &problem.rules {
            if let Some(head) = root(rule.left) {
                let called = rule.terms().skip(1).flat_map(Term::subterms).filter_map(root);
                calls.entry(head).or_default().extend(called);
            }
        }
        let mut ranks = FxHashMap::default();
        for &head in calls.keys() {
            let called = |head| calls.get(&head).into_iter().flatten().copied();
            ranks
                .insert(head, closure(head, |head| called(head).inspect(|_| effort.note(2))).len());
            effort.spend(1)?;
        }
        Ok(Self { kind, ranks, effort })
    }

    pub fn is_defined(&self, head: Head) -> bool {
        self.ranks.contains_key(&head)
    }

    fn precedes(&self, first: Head, second: Head) -> bool {
        (self.ranks.get(&first), first) > (self.ranks.get(&second), second)
    }

    pub fn at_least(&self, left: Term, right: Term) -> bool {
        left == right || self.greater(left, right)
    }

    /// Whether every instance of `left` is greater than that of `right`.
    pub fn greater(&self, left: Term, right: Term) -> bool {
        self.effort.note(4);
        match (left.head(), right.head(), self.kind) {
            (Head::Variable(_), ..) => false,
            (_, Head::Variable(variable), _) => occurs(variable, left),
            (.., OrderKind::LexicographicPath) => self.path_greater(left, right),
            (.., OrderKind::KnuthBendix) => self.weight_greater(left, right),
        }
    }

    fn path_greater(&self, left: Term, right: Term) -> bool {
        let (mut lefts, mut rights) = (left.arguments(), right.arguments());
        let leads = match left.head() == right.head() {
            true => self.first_difference_greater(lefts.by_ref().zip(rights.by_ref())),
            false => self.precedes(left.head(), right.head()),
        };
        match leads {
            true => rights.all(|argument| self.greater(left, argument)),
            false => lefts.any(|argument| self.at_least(argument, right)),
        }
    }

    fn weight_greater(&self, left: Term, right: Term) -> bool {
        let count = |term: Term, x| term.variables().filter(|&other| other == x).count();
        self.effort.note(left.size() + right.size());
        left.size() >= right.size()
            && right.variables().all(|x| count(left, x) >= count(right, x))
            && (left.size() > right.size()
                || self.precedes(left.head(), right.head())
                || left.head() == right.head()
                    && self.first_difference_greater(left.arguments().zip(right.arguments())))
    }

    fn first_difference_greater<'t>(
        &self,
        mut pairs: impl Iterator<Item = (Term<'t>, Term<'t>)>,
    ) -> bool {
        pairs.find(|(left, right)| left != right).is_some_and(|(l, r)| self.greater(l, r))
    }
}
