//! The functions whose calls only a search can evaluate.

use super::Scope;
use crate::analysis::Role;
use crate::rules::{Rule, RuleKind, Symbol, Term};
use std::collections::{BTreeMap, BTreeSet};
use strait_vm::code::{Module, Pattern};
use strait_vm::policies::{RuleCode, Searched};

/// Whether a term is a call that can never become a constructor or an integer.
fn stays_a_call(scope: &Scope<'_>, module: &Module, term: Term<'_>) -> bool {
    let procedure = term.symbol().and_then(|head| module.symbols[head.index()].procedure);
    match procedure.map(|id| &module.procedures[id.0 as usize].derives) {
        Some(Pattern::OneOf { symbols, integers: false }) => {
            symbols.iter().all(|&head| scope.role(head) == Role::Function)
        }
        _ => false,
    }
}

/// See [`Plan::searched`](strait_vm::policies::Plan::searched). A symbol whose `~>` rules can derive
/// no constructor stands for itself, so only its other rules solve a call.
pub(super) fn functions(
    scope: &Scope<'_>,
    module: &Module,
    clauses: &BTreeMap<Symbol, Vec<RuleCode>>,
) -> BTreeMap<Symbol, (Searched, Vec<RuleCode>)> {
    let mut choices: BTreeMap<Symbol, Vec<(u32, Rule<'_>)>> = BTreeMap::new();
    for &(number, rule) in scope.rules.iter().filter(|it| it.1.kind == RuleKind::Choice) {
        rule.left.symbol().inspect(|&head| choices.entry(head).or_default().push((number, rule)));
    }
    let searches = |symbol: Symbol| {
        scope.role(symbol) == Role::Function && !module.symbols[symbol.index()].is_pure
    };
    let mut searched = BTreeMap::new();
    for (&function, clauses) in clauses.iter().filter(|entry| searches(*entry.0)) {
        let (choices, mut solving) =
            (choices.remove(&function).unwrap_or_default(), clauses.clone());
        let kind = if choices.iter().all(|(_, rule)| stays_a_call(scope, module, rule.right)) {
            let permuting: BTreeSet<_> = choices.iter().map(|choice| Some(choice.0)).collect();
            solving.retain(|clause| !permuting.contains(&clause.number));
            Searched::Function
        } else if choices.iter().all(|(_, rule)| rule.right == Term::TRUE) {
            Searched::Predicate
        } else {
            Searched::Choice
        };
        searched.extend((!solving.is_empty()).then_some((function, (kind, solving))));
    }
    searched
}
