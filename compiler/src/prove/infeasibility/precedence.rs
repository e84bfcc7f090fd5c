//! The order that guides superposition: each function ranks above those that it calls.

use super::problem::{Problem, closure};
use crate::prove::order::{Order, PathOrder};
use crate::prove::symbolic::{Algebra, Halt};
use crate::rules::{Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// An order that is total on ground terms, with the effort that its comparisons take.
pub struct CallOrder<'e> {
    order: Order,
    defined: FxHashSet<Symbol>,
    algebra: Algebra<'e>,
}

impl<'e> CallOrder<'e> {
    pub fn new(kind: PathOrder, problem: &Problem, algebra: Algebra<'e>) -> Result<Self, Halt> {
        let mut calls: FxHashMap<Symbol, FxHashSet<Symbol>> = FxHashMap::default();
        for rule in &problem.rules {
            if let Some(head) = rule.left.symbol() {
                calls.entry(head).or_default().extend(rule.terms().skip(1).flat_map(Term::symbols));
            }
        }
        let mut dependencies = vec![0; algebra.signature.symbol_count()];
        for &head in calls.keys() {
            let called = |head| calls.get(&head).into_iter().flatten().copied();
            let reached = closure(head, |head| called(head).inspect(|_| algebra.effort.note(2)));
            dependencies[head.index()] = reached.len();
            algebra.effort.spend(1)?;
        }
        let mut ascending: Vec<_> = algebra.signature.symbols().collect();
        ascending.sort_by_key(|symbol| dependencies[symbol.index()]);
        let (order, defined) = (Order::new(kind, &ascending), calls.into_keys().collect());
        Ok(Self { order, defined, algebra })
    }

    pub fn is_defined(&self, symbol: Symbol) -> bool {
        self.defined.contains(&symbol)
    }

    pub fn at_least(&self, left: Term, right: Term) -> bool {
        left == right || self.greater(left, right)
    }

    /// Whether every instance of `left` is greater than that of `right`. A comparison that halts
    /// says no. That is safe: it only forgoes a simplification or allows a needless inference.
    pub fn greater(&self, left: Term, right: Term) -> bool {
        self.order.greater(self.algebra, left, right) == Ok(true)
    }
}
