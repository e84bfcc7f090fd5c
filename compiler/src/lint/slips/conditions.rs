//! Conditions that can never hold, because their symbol has no rule.

use super::{Finding, MOST_FINDINGS, Program};
use crate::diagnostic::Diagnostic;
use crate::print::mention;
use crate::read::{advice, library_that_defines};
use crate::rules::{Condition, Question, Relation, Signature, Symbol, Syntax, Term};
use crate::spelling::is_slip;
use rustc_hash::FxHashSet;

pub(super) fn check(program: &Program) -> Vec<Finding> {
    let rules = program.rules;
    let goals = rules.queries.iter().filter_map(|query| match query.question {
        Question::Solve(conditions) => Some((conditions, query.origin)),
        _ => None,
    });
    let conditions = rules.rules.iter().map(|rule| (rule.conditions, rule.origin)).chain(goals);
    let tests = conditions.flat_map(|(all, origin)| tests(all).map(move |test| (test, origin)));
    let tests_of_ifs = program.evaluated_terms().flat_map(|(term, origin, _)| {
        let is_if =
            |part: &Term| part.symbol() == Some(Symbol::IF) && program.is_built_in(Symbol::IF);
        term.subterms().filter(is_if).map(move |part| (part.subterm(1), origin))
    });
    let mut seen = FxHashSet::default();
    (tests.chain(tests_of_ifs))
        .flat_map(|(test, origin)| {
            tested_symbols(test, |it| program.is_built_in(it)).map(move |symbol| (symbol, origin))
        })
        .filter(|&(symbol, _)| program.is_constructor(symbol) && seen.insert(symbol))
        .filter_map(|(symbol, origin)| {
            let (message, help) = complaint(&rules.signature, symbol, |it| program.has_rules(it))?;
            Some(Finding { origin, message, help })
        })
        .take(MOST_FINDINGS)
        .collect()
}

/// A warning, with its symbol, for each condition of a goal whose symbol the program never
/// mentions. The first `own` symbols are the program's.
pub fn in_goal(signature: &Signature, goal: &[Condition], own: usize) -> Vec<(Symbol, Diagnostic)> {
    if signature.syntax() != Syntax::Eq {
        return Vec::new();
    }
    let mut seen = FxHashSet::default();
    let symbols = tests(goal).flat_map(|test| tested_symbols(test, |_| true));
    let unknown = symbols.filter(|&symbol| symbol.index() >= own && seen.insert(symbol));
    let warnings = unknown.filter_map(|symbol| {
        let (message, help) = complaint(signature, symbol, |it| it.index() < own)?;
        Some((symbol, Diagnostic::warning(message).with_help(help)))
    });
    warnings.take(MOST_FINDINGS).collect()
}

/// The terms that must be `true`.
fn tests<'a>(conditions: &[Condition<'a>]) -> impl Iterator<Item = Term<'a>> {
    let is_bare = |it: &&Condition| it.relation == Relation::Joins && it.right == Term::TRUE;
    conditions.iter().filter(is_bare).map(|condition| condition.left)
}

/// The top symbols of a test's parts, under any `&` and `not`.
fn tested_symbols(
    test: Term,
    is_built_in: impl Fn(Symbol) -> bool,
) -> impl Iterator<Item = Symbol> {
    let mut position = 0;
    let parts = std::iter::from_fn(move || {
        let part = (position < test.size()).then(|| test.subterm(position))?;
        let is_connective = part
            .symbol()
            .is_some_and(|it| matches!(it, Symbol::AND | Symbol::NOT) && is_built_in(it));
        position += if is_connective { 1 } else { part.size() };
        Some(part)
    });
    parts.filter_map(Term::symbol)
}

/// The message and the help; none for what is written in order to fail or to hold.
fn complaint(
    signature: &Signature,
    symbol: Symbol,
    is_defined: impl Fn(Symbol) -> bool,
) -> Option<(String, String)> {
    let (name, arity) = (signature.name(symbol), signature.arity(symbol));
    if matches!((name, arity), ("true" | "false" | "fail", 0)) {
        return None;
    }
    let message = match (name, arity) {
        ("!", 0) => "a `.eq` file has no cut, so the condition `!` never holds".into(),
        _ => format!("{} has no rule, so this condition never holds", mention(signature, symbol)),
    };
    let mut namesakes = signature.named(name).iter().copied().filter(|&it| is_defined(it));
    let is_near = |&other: &Symbol| {
        signature.arity(other) == arity
            && (is_defined(other) || other.index() < Symbol::FIXED.len())
            && name.len() > 2
            && is_slip(name, signature.name(other))
    };
    let help = if let Some(advice) = advice::for_prolog(name, arity) {
        advice.into()
    } else if let Some(meant) = namesakes.next().or_else(|| signature.symbols().rfind(is_near)) {
        format!("did you mean {}?", mention(signature, meant))
    } else if let Some(library) = library_that_defines(name) {
        format!("`:- include(library({library})).` defines a function `{name}`")
    } else {
        "give it a rule, or write `false` for a condition that must fail".into()
    };
    Some((message, help))
}
