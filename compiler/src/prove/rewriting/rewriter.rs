//! Simplifying canonical terms with variables by the rules of a [`System`], innermost first.

use super::built_in;
use super::clause::Premise;
use super::facts::Facts;
use super::system::{Entry, Life, Status, System};
use crate::prove::symbolic::{Algebra, Bindings, Continuation, Found, Halt, TermBuf, replace};
use crate::rules::{Relation, RuleKind, Symbol, Term};

/// How deep the conditions of conditions are followed.
const MAX_NESTING: u32 = 8;

/// Decides which `->` rules may rewrite a call, where not all of them are equations.
pub trait Gate {
    /// Whether the rule with this number, which applies to `call`, gives its value in every instance.
    fn admits(&self, rewriter: Rewriter<'_>, rule: usize, call: Term<'_>) -> Found;
}

#[derive(Clone, Copy)]
pub struct Rewriter<'r> {
    pub algebra: Algebra<'r>,
    pub system: &'r System,
    /// Whether lemmas are used. They do not narrow, so they must not simplify a rule that does.
    lemmas: bool,
    /// Whether rules that the ordering does not support are used.
    trusted: bool,
    nesting: u32,
    facts: Option<&'r Facts<'r>>,
    gate: Option<&'r dyn Gate>,
}

impl<'r> Rewriter<'r> {
    /// For simplifying a rule of this kind.
    pub fn new(algebra: Algebra<'r>, system: &'r System, kind: RuleKind) -> Self {
        Self {
            algebra,
            system,
            lemmas: !kind.narrows(),
            trusted: true,
            nesting: 0,
            facts: None,
            gate: None,
        }
    }

    /// Takes the `facts` to hold.
    pub(super) fn assuming(self, facts: &'r Facts<'r>) -> Self {
        Self { facts: Some(facts), ..self }
    }

    /// Takes only the steps that `gate` admits.
    pub fn gated(self, gate: &'r dyn Gate) -> Self {
        Self { gate: Some(gate), ..self }
    }

    /// Uses only rules that the ordering supports.
    pub fn ordered(self) -> Self {
        Self { trusted: false, ..self }
    }

    pub fn normalize(self, term: Term<'_>) -> Result<TermBuf, Halt> {
        self.evaluate(term, &Bindings::default())
    }

    /// The normal form of an instance of `term`. The values of its variables are normal already,
    /// except that a sum cut from a longer one may be reducible.
    fn evaluate(self, term: Term<'_>, bindings: &Bindings) -> Result<TermBuf, Halt> {
        self.algebra.effort.deeper(|| {
            let mut current = self.evaluate_arguments(term, bindings)?;
            if term.variable().is_some() && !self.algebra.is_sum(current.term()) {
                return Ok(current);
            }
            while let Some(next) = self.reduce(current.term(), true)? {
                current = next;
            }
            Ok(current)
        })
    }

    fn evaluate_arguments(self, term: Term<'_>, bindings: &Bindings) -> Result<TermBuf, Halt> {
        if let Some(variable) = term.variable() {
            return Ok(bindings.get(variable).unwrap_or(term).into());
        }
        let operands = self.algebra.operands(term);
        let values = if self.system.roles.built_in(term) == Some(Symbol::IF) {
            let test = self.evaluate(operands[0], bindings)?;
            if let Some(index) = [Term::TRUE, Term::FALSE].iter().position(|&t| t == test.term()) {
                return self.evaluate(operands[1 + index], bindings);
            }
            let branch = |index: usize| self.algebra.instance(operands[index], bindings);
            vec![test, branch(1)?, branch(2)?]
        } else {
            operands
                .iter()
                .map(|&operand| self.evaluate(operand, bindings))
                .collect::<Result<_, _>>()?
        };
        self.algebra.compose(term.head(), values.iter().map(TermBuf::term))
    }

    /// One step at the top, by the first rule that applies. If `eagerly`, the arguments of the
    /// result are normalized too.
    fn reduce(self, term: Term<'_>, eagerly: bool) -> Result<Option<TermBuf>, Halt> {
        let (algebra, roles) = (self.algebra, &self.system.roles);
        // A step could copy a choice that must be made once.
        if term.symbol().is_none() || term.arguments().any(|part| roles.holds_choice(part)) {
            return Ok(None);
        }
        if let Some(facts) = self.facts {
            algebra.effort.note(facts.count());
            if let Some(value) = facts.value_of(term) {
                return Ok(Some(value.into()));
            }
        }
        if roles.built_in(term).is_some() {
            return Ok(built_in::evaluate(algebra, roles, term));
        }
        if roles.is_constructor(term.head()) {
            return Ok(None);
        }
        let mut result = None;
        for number in self.system.lefts.patterns_for(algebra, term)? {
            let entry = &self.system.entries[number];
            if !self.uses(entry) {
                continue;
            }
            let (left, right) = (entry.clause.left.term(), entry.clause.right.term());
            let applied = algebra.matches_part(left, term, &mut |bindings, rest| {
                self.satisfy(&entry.clause.premises, bindings, &mut |bindings| {
                    let is_admitted =
                        || self.gate.map_or(Ok(true), |g| g.admits(self, number, term));
                    if !is_bound(right, bindings) || !is_admitted()? {
                        return Ok(false);
                    }
                    let value = match (eagerly, rest) {
                        (false, _) => algebra.instance(right, bindings)?,
                        (true, []) => self.evaluate_arguments(right, bindings)?,
                        (true, _) => self.evaluate(right, bindings)?,
                    };
                    result = Some(match rest {
                        [] => value,
                        _ => algebra
                            .compose(term.head(), rest.iter().copied().chain([value.term()]))?,
                    });
                    Ok(true)
                })
            })?;
            if applied {
                break;
            }
        }
        Ok(result)
    }

    fn uses(self, entry: &Entry) -> bool {
        let is_lazy =
            || entry.clause.left.term().symbol().is_some_and(|s| self.algebra.signature.is_lazy(s));
        if self.gate.is_some() {
            // A frozen rule may not be canonical, which matters only under a theory.
            let is_free = || entry.clause.terms().all(|term| self.algebra.is_free(term));
            return entry.kind == RuleKind::Rewrite
                && entry.clause.left.term().symbol().is_some()
                && (entry.status != Status::Frozen || is_free())
                && !is_lazy();
        }
        entry.life == Life::Active
            && (entry.kind == RuleKind::Rewrite || entry.kind == RuleKind::Lemma && self.lemmas)
            && (entry.status == Status::Ordered
                || entry.status == Status::Trusted && self.trusted && !is_lazy())
    }

    /// Shows the premises without search, binding the patterns of those that act as a `let`.
    fn satisfy(
        self,
        premises: &[Premise],
        bindings: &mut Bindings,
        next: Continuation<'_>,
    ) -> Found {
        let Some((premise, later)) = premises.split_first() else { return next(bindings) };
        if self.nesting == MAX_NESTING {
            return Ok(false);
        }
        let inner = Self { nesting: self.nesting + 1, ..self };
        let mut satisfy_later = |bindings: &mut Bindings| {
            self.algebra.effort.deeper(|| self.satisfy(later, bindings, next))
        };
        let [left, right] = premise.sides();
        let (value, pattern) = match (is_bound(left, bindings), is_bound(right, bindings)) {
            (true, true) => {
                let right = match premise.relation {
                    Relation::Reaches => self.algebra.instance(right, bindings)?,
                    _ => inner.evaluate(right, bindings)?,
                };
                let left = inner.evaluate(left, bindings)?;
                let holds = self.decide(premise.relation, left.term(), right.term()) == Some(true);
                return Ok(holds && satisfy_later(bindings)?);
            }
            (true, false) if matches!(premise.relation, Relation::Joins | Relation::Reaches) => {
                (left, right)
            }
            (false, true) if premise.relation == Relation::Joins => (right, left),
            _ => return Ok(false),
        };
        let value = inner.evaluate(value, bindings)?;
        self.algebra.matches(pattern, value.term(), bindings, &mut satisfy_later)
    }

    /// Whether the relation holds in all instances of two normal forms, or in none.
    pub fn decide(self, relation: Relation, left: Term<'_>, right: Term<'_>) -> Option<bool> {
        let roles = &self.system.roles;
        let assumed = self.facts.and_then(|facts| facts.are_equal(left, right));
        let same = (left == right || assumed == Some(true))
            && !roles.holds_choice(left)
            && (relation != Relation::JoinsStrictly || roles.is_value(left));
        (same || assumed == Some(false) || roles.clash(self.algebra, left, right))
            .then_some(same != (relation == Relation::Differs))
    }

    /// The subterms that evaluating `term` is sure to evaluate, by position, inner ones first.
    pub fn strict_positions(self, term: Term<'_>) -> Vec<usize> {
        let (mut positions, mut skipped) =
            (self.algebra.positions(term), Vec::<std::ops::Range<usize>>::new());
        positions.retain(|&position| {
            while skipped.pop_if(|range| range.end <= position).is_some() {}
            if skipped.last().is_some_and(|range| range.contains(&position)) {
                return false;
            }
            let subterm = term.subterm(position);
            let is_lazy = subterm.symbol().is_some_and(|s| self.algebra.signature.is_lazy(s));
            let end = position + subterm.size();
            match self.system.roles.built_in(subterm) {
                Some(Symbol::IF) => skipped.push(position + 1 + subterm.subterm(1).size()..end),
                Some(Symbol::AND) => skipped.push(position..end),
                _ if is_lazy => skipped.push(position..end),
                _ => {}
            }
            !is_lazy
        });
        positions.reverse();
        positions
    }

    /// One innermost step, if any is possible.
    pub fn step(self, term: Term<'_>) -> Result<Option<TermBuf>, Halt> {
        for position in self.strict_positions(term) {
            if let Some(value) = self.reduce(term.subterm(position), false)? {
                return self
                    .algebra
                    .canonical(replace(term, position, value.term()).term())
                    .map(Some);
            }
        }
        Ok(None)
    }

    /// Whether the rule plainly loops: within a few steps, it calls an instance of its left side.
    pub fn loops(self, entry: &Entry) -> Found {
        const STEPS: usize = 8;
        let (clause, left) = (&entry.clause, entry.clause.left.term());
        let called = match clause.premises.first() {
            None => vec![clause.right.term()],
            Some(premise) if premise.relation == Relation::Reaches => vec![premise.left.term()],
            Some(premise) => premise.sides().to_vec(),
        };
        // A call with new variables is solved by a search, which is fair.
        for start in
            called.into_iter().filter(|t| t.variables().all(|v| left.variables().any(|w| v == w)))
        {
            let mut current = TermBuf::from(start);
            for _ in 0..STEPS {
                let term = current.term();
                self.algebra.effort.build(term.size())?;
                for position in self.strict_positions(term) {
                    if self.algebra.applies(left, term.subterm(position))? {
                        return Ok(true);
                    }
                }
                let Some(next) = self.step(term)? else { break };
                current = next;
            }
        }
        Ok(false)
    }
}

fn is_bound(term: Term<'_>, bindings: &Bindings) -> bool {
    term.variables().all(|variable| bindings.get(variable).is_some())
}
