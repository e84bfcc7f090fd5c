//! Which `~>` rules are steps between states, and which are left for conditions to solve.
//!
//! A symbol whose `~>` rules are steps is *moving*. It is data to equations and conditions, so
//! `Light \= red` compares, whatever `red` may step to.

use crate::rules::{Condition, Rule, RuleKind, RuleSet, Symbol, Term};

/// For each symbol, whether `next` leads to it from one of these.
fn closure<I: IntoIterator<Item = Symbol>>(
    count: usize,
    from: impl Iterator<Item = Symbol>,
    next: impl Fn(Symbol) -> I,
) -> Vec<bool> {
    let (mut is_reached, mut pending) = (vec![false; count], Vec::from_iter(from));
    while let Some(symbol) = pending.pop() {
        if !std::mem::replace(&mut is_reached[symbol.index()], true) {
            pending.extend(next(symbol));
        }
    }
    is_reached
}

/// For each symbol, whether its rules can lead to a term that no rule is about.
fn finishing_symbols(program: &RuleSet<'_>, by_symbol: &[Vec<usize>]) -> Vec<bool> {
    let (mut finishing, mut sources) = (Vec::new(), vec![Vec::new(); by_symbol.len()]);
    for rule in &program.rules {
        match rule.right.symbol().filter(|head| !by_symbol[head.index()].is_empty()) {
            Some(head) => sources[head.index()].extend(rule.left.symbol()),
            None => finishing.extend(rule.left.symbol()),
        }
    }
    closure(by_symbol.len(), finishing.into_iter(), |head| sources[head.index()].clone())
}

/// For each symbol, whether it is moving: it has `~>` rules, and either no condition calls it, or
/// it can be part of a state and those rules are not all Horn clauses.
pub(super) fn moving_symbols(
    program: &RuleSet<'_>,
    reach: Condition<'_>,
    goal: &[Condition<'_>],
) -> Vec<bool> {
    let (by_symbol, symbols) = (program.rules_by_symbol(), || program.signature.symbols());
    let rules = |symbol: Symbol| by_symbol[symbol.index()].iter().map(|&it| &program.rules[it]);
    let is_choice = |rule: &&Rule<'_>| rule.kind == RuleKind::Choice;
    let has_choices = |symbol| rules(symbol).any(|rule| is_choice(&rule));

    // A choice that never finishes stands for itself, so a condition can hand it to a state.
    let finishes = finishing_symbols(program, &by_symbol);
    let endless = symbols().filter(|&symbol| has_choices(symbol) && !finishes[symbol.index()]);
    // So can a left side, by narrowing.
    let narrowing = program.rules.iter().filter(|rule| rule.kind.narrows());
    let matched = narrowing.flat_map(|rule| rule.left.arguments()).chain([reach.left, reach.right]);
    let sources = matched.flat_map(Term::symbols).chain(endless);
    let in_states = closure(by_symbol.len(), sources, |symbol| {
        rules(symbol).flat_map(|rule| rule.right.symbols())
    });
    let is_data = |symbol: Symbol| {
        in_states[symbol.index()]
            && rules(symbol).filter(is_choice).any(|it| it.right != Term::TRUE)
    };

    let conditions = program.rules.iter().flat_map(|rule| rule.conditions).chain(goal);
    let mentioned = conditions.flat_map(|it| it.left.symbols().chain(it.right.symbols()));
    let is_called = closure(by_symbol.len(), mentioned, |symbol| {
        let is_data = is_data(symbol);
        let applied = rules(symbol).filter(move |rule| !(is_data && is_choice(rule)));
        applied.flat_map(|rule| rule.right.symbols())
    });
    symbols().map(|it| is_data(it) || has_choices(it) && !is_called[it.index()]).collect()
}
