//! What each symbol is to a program: a constructor, a function, a built-in, or a source of choice.

use super::clause::Clause;
use crate::prove::symbolic::Algebra;
use crate::rules::{Head, Relation, RuleSet, Signature, Symbol, Term, Theory};
use rustc_hash::FxHashSet;
use std::cell::Cell;

#[derive(Clone, Debug)]
pub struct Roles {
    defined: Vec<bool>,
    built_in: Vec<bool>,
    /// Functions that may have a value where no left side matches: the host's, and those with a
    /// [computed pattern](Self::is_computed).
    opaque: Vec<bool>,
    /// Symbols whose calls may have several values, and so may not be copied or equated.
    choosing: Vec<bool>,
    /// Constructors that [`clash`](Self::clash) has relied on. A rule derived for one voids that.
    relied_on: Vec<Cell<bool>>,
}

impl Roles {
    pub fn new(program: &RuleSet<'_>) -> Self {
        let none = vec![false; program.signature.symbol_count()];
        let mut defined = none.clone();
        program
            .rules
            .iter()
            .filter_map(|rule| rule.left.symbol())
            .for_each(|s| defined[s.index()] = true);
        let signature = &program.signature;
        let is_built_in = |s: Symbol| s.has_built_in() && signature.theory(s) == Theory::Free;
        let mut roles = Self {
            defined,
            built_in: signature.symbols().map(is_built_in).collect(),
            opaque: none.clone(),
            relied_on: vec![Cell::new(false); none.len()],
            choosing: none,
        };
        for rule in &program.rules {
            let Some(head) = rule.left.symbol() else { continue };
            let mut parts = rule.left.subterms().skip(1);
            roles.opaque[head.index()] |= parts.any(|part| roles.is_computed(signature, part));
        }
        roles
    }

    /// Records that the embedding program defines `symbol`.
    pub fn add_host(&mut self, symbol: Symbol) {
        self.defined[symbol.index()] = true;
        self.opaque[symbol.index()] = true;
    }

    pub fn is_opaque(&self, symbol: Symbol) -> bool {
        self.opaque[symbol.index()]
    }

    /// Whether this part of a left side may match a value of another shape, as `N + 1` matches 3.
    /// Any other call there matches only a call that is stuck.
    pub fn is_computed(&self, signature: &Signature, part: Term<'_>) -> bool {
        self.built_in(part).is_some_and(strait_vm::is_arithmetic)
            || part.symbol().is_some_and(|symbol| signature.is_lazy(symbol))
    }

    /// Marks the `sources` and every function that can call one.
    pub fn spread_choice(&mut self, program: &RuleSet<'_>, mut sources: Vec<Symbol>) {
        if sources.is_empty() {
            return;
        }
        let mut callers = vec![Vec::new(); self.defined.len()];
        for rule in &program.rules {
            for called in rule.terms().skip(1).flat_map(Term::symbols) {
                callers[called.index()].extend(rule.left.symbol());
            }
        }
        while let Some(symbol) = sources.pop() {
            self.choosing[symbol.index()] = true;
            sources.append(&mut callers[symbol.index()]);
        }
    }

    pub fn is_defined(&self, symbol: Symbol) -> bool {
        self.defined[symbol.index()]
    }

    /// Records a new rule for `symbol`; `false` if that undoes an earlier decision.
    pub fn define(&mut self, symbol: Symbol) -> bool {
        self.defined[symbol.index()] = true;
        !self.relied_on[symbol.index()].get()
    }

    /// The built-in function at the top of `term`, unless the program has taken it over.
    pub fn built_in(&self, term: Term<'_>) -> Option<Symbol> {
        term.symbol().filter(|&symbol| self.built_in[symbol.index()] && !self.is_defined(symbol))
    }

    pub fn holds_built_in(&self, term: Term<'_>) -> bool {
        term.subterms().any(|subterm| self.built_in(subterm).is_some())
    }

    pub fn holds_choice(&self, term: Term<'_>) -> bool {
        term.symbols().any(|symbol| self.choosing[symbol.index()])
    }

    /// Whether a derived rule may have this left side. One for a built-in would switch it off.
    pub fn may_define(&self, left: Term<'_>) -> bool {
        left.symbol().is_some_and(|s| self.is_defined(s) || s.index() >= Symbol::FIXED.len())
    }

    pub fn is_constructor(&self, head: Head) -> bool {
        match head {
            Head::Variable(_) => false,
            Head::Symbol(symbol) => !self.built_in[symbol.index()] && !self.is_defined(symbol),
            Head::Integer(_) | Head::Big(_) => true,
        }
    }

    /// Whether `term` holds only constructors and variables.
    pub fn is_pattern(&self, term: Term<'_>) -> bool {
        term.subterms().all(|part| part.variable().is_some() || self.is_constructor(part.head()))
    }

    pub fn is_value(&self, term: Term<'_>) -> bool {
        term.subterms().all(|part| self.is_constructor(part.head()))
    }

    /// Whether constructors keep all instances of two canonical terms apart.
    pub fn clash(&self, algebra: Algebra<'_>, left: Term<'_>, right: Term<'_>) -> bool {
        let mut pending = vec![(left, right)];
        while let Some((first, second)) = pending.pop() {
            if !self.is_constructor(first.head()) || !self.is_constructor(second.head()) {
                continue;
            }
            let same_head = first.head() == second.head();
            if same_head && algebra.theory(first.head()) == Theory::Free {
                pending.extend(first.arguments().zip(second.arguments()));
            } else if !same_head || first != second && self.is_value(first) && self.is_value(second)
            {
                let symbols = left.symbols().chain(right.symbols());
                symbols
                    .filter(|&s| !self.is_defined(s))
                    .for_each(|s| self.relied_on[s.index()].set(true));
                return true;
            }
        }
        false
    }

    /// Whether the left side fixes every variable of `terms`, directly or through `let` conditions.
    pub fn determines<'t>(
        &self,
        clause: &Clause,
        terms: impl IntoIterator<Item = Term<'t>>,
    ) -> bool {
        let mut known: FxHashSet<u32> = clause.left.term().variables().collect();
        for premise in clause.premises.iter().filter(|p| p.relation != Relation::Differs) {
            let [left, right] = premise.sides();
            let ways = if premise.relation == Relation::Reaches { 1 } else { 2 };
            for (value, pattern) in [(left, right), (right, left)].into_iter().take(ways) {
                if self.is_pattern(pattern) && value.variables().all(|v| known.contains(&v)) {
                    known.extend(pattern.variables());
                }
            }
        }
        terms.into_iter().flat_map(Term::variables).all(|variable| known.contains(&variable))
    }
}
