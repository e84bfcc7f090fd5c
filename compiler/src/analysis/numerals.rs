//! Peano numbers: which constructors to count, and which rules just count down.

use super::{Analysis, Planned, Role};
use crate::rules::{Head, Symbol, Term};
use std::collections::{BTreeMap, BTreeSet};

/// Only so many earlier rules are compared with one that may be a loop.
const MOST_EARLIER_RULES: usize = 64;

fn only_argument(term: Term<'_>) -> Option<Term<'_>> {
    Some(term.nodes())
        .filter(|nodes| nodes.len() > 1 && nodes[1].size + 1 == nodes[0].size)
        .map(|_| term.subterm(1))
}

/// The unary constructors that nest or that functions recurse through, each with the constant that
/// most often lies under it or beside it.
pub(super) fn counted_symbols(analysis: &Analysis<'_, '_>) -> Vec<(Symbol, Head)> {
    let is_constructor = |term: Term<'_>| {
        term.symbol().is_some_and(|symbol| analysis.role(symbol) == Role::Constructor)
    };
    let unary = |term| {
        only_argument(term)
            .filter(|_| is_constructor(term))
            .and_then(|inner| Some((term.symbol()?, inner)))
    };
    let is_constant = |term: Term<'_>| {
        term.size() == 1 && (is_constructor(term) || matches!(term.head(), Head::Integer(_)))
    };
    let mut nesting = BTreeSet::new();
    let mut votes = BTreeMap::<(Symbol, Head), usize>::new();
    let mut places = BTreeMap::<(Head, usize), (BTreeSet<Symbol>, BTreeSet<Head>)>::new();
    for rule in &analysis.program.rules {
        for (symbol, inner) in rule.terms().flat_map(Term::subterms).filter_map(unary) {
            if inner.symbol() == Some(symbol) || inner.head() == rule.left.head() {
                nesting.insert(symbol);
            } else if is_constant(inner) {
                *votes.entry((symbol, inner.head())).or_default() += 1;
            }
        }
        for (position, pattern) in rule.left.arguments().enumerate() {
            if let Some((symbol, inner)) = unary(pattern) {
                places.entry((rule.left.head(), position)).or_default().0.insert(symbol);
                let mut calls = rule
                    .terms()
                    .skip(1)
                    .flat_map(Term::subterms)
                    .filter(|call| call.head() == rule.left.head());
                nesting.extend(
                    calls
                        .any(|call| call.arguments().nth(position) == Some(inner))
                        .then_some(symbol),
                );
            } else if is_constant(pattern) {
                places.entry((rule.left.head(), position)).or_default().1.insert(pattern.head());
            }
        }
    }
    for (symbols, constants) in places.values() {
        for &symbol in symbols.iter().take(8) {
            constants
                .iter()
                .take(8)
                .for_each(|&constant| *votes.entry((symbol, constant)).or_default() += 2);
        }
    }
    let mut best = BTreeMap::<Symbol, (usize, Head)>::new();
    for ((symbol, zero), count) in
        votes.into_iter().filter(|((symbol, _), _)| nesting.contains(symbol))
    {
        let leader = best.entry(symbol).or_insert((count, zero));
        *leader = if count > leader.0 { (count, zero) } else { *leader };
    }
    best.into_iter().map(|(symbol, (_, zero))| (symbol, zero)).collect()
}

/// A rule like `f(s(X), s(Y), Z) -> s(f(X, Y, s(Z)))`. It applies again and again until a number
/// that it counts down runs out, so all those steps can be taken at once.
#[derive(Debug)]
pub(crate) struct CountingLoop {
    pub symbol: Symbol,
    /// The variables that lose an application at each step, and those that gain one.
    pub falling: Vec<u32>,
    pub rising: Vec<u32>,
    /// Whether the result gains one too.
    pub wraps: bool,
}

pub(crate) fn counting_loop(
    rules: &[Planned<'_>],
    index: usize,
    is_counted: impl Fn(Symbol) -> bool,
) -> Option<CountingLoop> {
    let rule = rules[index].rule;
    let symbol =
        rule.left.arguments().find_map(Term::symbol).filter(|&symbol| is_counted(symbol))?;
    let under = |term| only_argument(term).filter(|_| term.symbol() == Some(symbol));
    let call = under(rule.right).unwrap_or(rule.right);
    if index > MOST_EARLIER_RULES || !rule.conditions.is_empty() || call.head() != rule.left.head()
    {
        return None;
    }
    let mut found =
        CountingLoop { symbol, falling: Vec::new(), rising: Vec::new(), wraps: call != rule.right };
    let (mut seen, mut falling_positions) = (BTreeSet::new(), Vec::new());
    for (position, (before, after)) in rule.left.arguments().zip(call.arguments()).enumerate() {
        let variable =
            under(before).unwrap_or(before).variable().filter(|&variable| seen.insert(variable))?;
        if under(before) == Some(after) {
            found.falling.push(variable);
            falling_positions.push(position);
        } else if under(after) == Some(before) && before.variable().is_some() {
            found.rising.push(variable);
        } else if before != after || before.variable().is_none() {
            return None;
        }
    }
    let never_interrupts = |earlier: &Planned<'_>| {
        let clashes =
            |pattern: Term<'_>| pattern.variable().is_none() && pattern.symbol() != Some(symbol);
        falling_positions
            .iter()
            .filter_map(|&position| earlier.rule.left.arguments().nth(position))
            .any(clashes)
    };
    (!found.falling.is_empty() && rules[..index].iter().all(never_interrupts)).then_some(found)
}
