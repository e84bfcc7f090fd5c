//! The predicates of a Prolog program that cannot be called, or that replace a built-in one.

use super::Finding;
use crate::diagnostic::brief;
use crate::prolog::calls::{calls, changed_predicate};
use crate::prolog::{Own, directive_of, is_inline, is_predefined, missing_feature};
use crate::rules::{RuleSet, Term};
use rustc_hash::FxHashSet;

pub fn check(rules: &RuleSet, findings: &mut Vec<Finding>) {
    let (signature, own) = (&rules.signature, Own::of(rules));
    let in_rules =
        rules.rules.iter().map(|it| (directive_of(signature, it).unwrap_or(it.right), it.origin));
    let in_queries = rules.queries.iter().filter_map(|it| Some((it.terms().next()?, it.origin)));
    let bodies: Vec<_> = in_rules.chain(in_queries).collect();
    let parts = bodies.iter().flat_map(|(body, _)| Term::subterms(*body));
    let changed = parts.filter_map(|part| changed_predicate(signature, part));
    // Each is reported once.
    let mut settled: FxHashSet<_> =
        changed.map(|it| (signature.name(it), signature.arity(it))).collect();
    for &(body, origin) in &bodies {
        for call in calls(signature, body, |symbol| own.has(symbol)) {
            let (name, arity) = (signature.name(call.symbol), call.arity);
            let indicator = format!("`{}/{arity}`", brief(name));
            let is_known = || {
                is_predefined(name, arity)
                    || signature.find(name, arity).is_some_and(|it| own.has(it))
            };
            let (message, help) = match (name, call.term.arguments().find_map(Term::symbol)) {
                ("$unsupported", Some(problem)) => {
                    (signature.name(problem).into(), "it is an error if this is reached".into())
                }
                _ if is_known() || !settled.insert((name, arity)) => continue,
                _ => match missing_feature(name) {
                    Some(why) => (format!("{indicator} is not supported"), why),
                    None => (
                        format!("{indicator} is called, but not defined"),
                        "if its clauses are asserted, declare it `dynamic`".into(),
                    ),
                },
            };
            findings.push(Finding { origin, message, help });
        }
    }
    let mut replaced = FxHashSet::default();
    for rule in &rules.rules {
        let Some(symbol) = rule.left.symbol() else { continue };
        let (name, arity) = (signature.name(symbol), signature.arity(symbol));
        if is_inline(name, arity) && replaced.insert(symbol) {
            findings.push(Finding {
                origin: rule.origin,
                message: format!("this clause replaces the built-in `{name}/{arity}`"),
                help: "if it was meant as a goal, a full stop before it should be a comma".into(),
            });
        }
    }
}
