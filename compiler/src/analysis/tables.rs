//! Which functions are tabled: those declared, and recursive Horn clauses that build no terms.

use super::{Analysis, Role};
use crate::rules::{
    Condition, Origin, Relation, Rule, RuleKind, RuleSet, Symbol, Syntax, Term, Theory,
};
use strait_vm::code::TableKind;

/// A rule that its function's `table` directive cannot hold for, and why.
pub fn untabled_rule(program: &RuleSet<'_>) -> Option<(Origin, &'static str)> {
    let signature = &program.signature;
    program.rules.iter().find_map(|rule| {
        let symbol = rule.left.symbol().filter(|&symbol| signature.table(symbol).is_some())?;
        let reason = if rule.kind.simplifies() {
            "a tabled function may have only Horn clauses and `~>` rules; for one with `->` rules, \
             write `memo` in place of `table`"
        } else if signature.is_lazy(symbol) || signature.theory(symbol) != Theory::Free {
            "a tabled function cannot be `lazy`, `ac` or `comm`"
        } else {
            return None;
        };
        Some((rule.origin, reason))
    })
}

impl<'a> Analysis<'_, 'a> {
    /// The tabled functions, in the order of their symbols.
    pub fn tabled(&self) -> Vec<(Symbol, TableKind)> {
        let signature = &self.program.signature;
        let rules = |symbol: Symbol| self.function(symbol).rules.iter().map(|it| &it.rule);
        let can_be_tabled = |symbol: Symbol| {
            signature.syntax() == Syntax::Eq
                && !self.function(symbol).is_host
                && !signature.is_lazy(symbol)
                && signature.theory(symbol) == Theory::Free
                && rules(symbol).all(|rule| rule.kind == RuleKind::Choice)
        };
        let is_flat = |symbol, may_order| {
            can_be_tabled(symbol) && rules(symbol).all(|rule| self.is_flat(rule, may_order))
        };
        let builds_terms = self.reaching(|symbol, _| !is_flat(symbol, false));
        let mut tabled = Vec::new();
        for members in self.components() {
            let first = self.function(members[0]);
            let is_recursive_call = |condition: &Condition<'_>| {
                let callee = condition.left.symbol().filter(|&it| self.role(it) == Role::Function);
                callee.is_some_and(|callee| self.function(callee).component == first.component)
            };
            let grows =
                |rule: &Rule<'_>| rule.conditions.iter().rev().skip(1).any(is_recursive_call);
            let unasked = if !first.is_recursive || !members.iter().all(|&it| is_flat(it, true)) {
                None
            } else if !builds_terms[members[0].index()] {
                Some(TableKind::Finite)
            } else {
                members.iter().flat_map(|&it| rules(it)).any(grows).then_some(TableKind::Growing)
            };
            for &symbol in members.iter().filter(|&&symbol| can_be_tabled(symbol)) {
                let declared = signature.table(symbol).map(|_| TableKind::Declared);
                tabled.extend(declared.or(unasked).map(|kind| (symbol, kind)));
            }
        }
        tabled.sort_unstable_by_key(|it| it.0);
        tabled
    }

    /// Whether a rule is a Horn clause on variables and ground data, whose conditions are calls and
    /// comparisons.
    fn is_flat(&self, rule: &Rule<'a>, may_order: bool) -> bool {
        let is_plain = |term: Term<'_>| {
            term.variable().is_some() || term.variables().next().is_none() && !self.holds_call(term)
        };
        let is_flat =
            |condition: &Condition<'_>| match (condition.relation, condition.left.symbol()) {
                _ if is_plain(condition.left) => is_plain(condition.right),
                (Relation::Joins, Some(callee)) if condition.right == Term::TRUE => {
                    let is_order = may_order && strait_vm::is_comparison(callee);
                    (self.role(callee) == Role::Function || is_order)
                        && condition.left.arguments().all(is_plain)
                }
                _ => false,
            };
        rule.right == Term::TRUE
            && rule.left.arguments().all(is_plain)
            && rule.conditions.iter().all(is_flat)
    }
}
