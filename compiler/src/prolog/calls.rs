//! Finding the calls in a body, through control constructs and the usual higher-order predicates.

use crate::rules::{Signature, Symbol, Term};

/// Whether all arguments of this symbol are goals.
pub fn is_control(name: &str, arity: usize) -> bool {
    matches!((name, arity), ("," | ";" | "|" | "->" | "*->", 2) | ("\\+", 1))
}

/// If an argument of this predicate is called, the number of arguments that the call adds.
fn added_arguments(name: &str, arity: usize, index: usize) -> Option<usize> {
    match (name, arity, index) {
        _ if is_control(name, arity) => Some(0),
        ("once" | "ignore" | "not" | "time" | "$", 1, _) | ("forall", 2, _) => Some(0),
        ("findall", 3 | 4, 1) | ("bagof" | "setof" | "aggregate_all", 3, 1) => Some(0),
        ("catch", 3, 0 | 2) | ("^" | ":" | "with_output_to", 2, 1) => Some(0),
        ("call" | "maplist" | "foldl", _, 0) => Some(arity - 1),
        ("include" | "exclude", 3, 0) | ("partition", 4, 0) => Some(1),
        ("predsort", 3, 0) => Some(3),
        _ => None,
    }
}

/// A call, as far as the text shows it.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    pub symbol: Symbol,
    pub term: Term<'a>,
    /// That of the predicate called, which for a closure is more than the symbol's.
    pub arity: usize,
}

/// The calls in a body, from left to right. The arguments of a predicate that `is_own` are data.
pub fn calls<'a>(
    signature: &Signature,
    body: Term<'a>,
    is_own: impl Fn(Symbol) -> bool,
) -> Vec<Call<'a>> {
    let (mut pending, mut calls) = (vec![(body, 0)], Vec::new());
    while let Some((term, added)) = pending.pop() {
        let Some(symbol) = term.symbol() else { continue };
        let (name, arity, start) = (signature.name(symbol), signature.arity(symbol), pending.len());
        if (name, arity) == (":", 2) && !is_own(symbol) {
            pending.extend(term.arguments().last().map(|goal| (goal, added)));
            continue;
        }
        calls.push(Call { symbol, term, arity: arity + added });
        if added == 0 && !is_own(symbol) {
            let called = |(index, part)| Some((part, added_arguments(name, arity, index)?));
            pending.extend(term.arguments().enumerate().filter_map(called));
            pending[start..].reverse();
        }
    }
    calls
}

/// The predicate whose clauses a call adds or takes away, if the text shows it.
pub fn changed_predicate(signature: &Signature, call: Term<'_>) -> Option<Symbol> {
    let is = |term: Term<'_>, names: &[&str], arity| {
        term.symbol()
            .is_some_and(|it| signature.arity(it) == arity && names.contains(&signature.name(it)))
    };
    if !is(call, &["assert", "asserta", "assertz", "retract", "retractall"], 1) {
        return None;
    }
    let clause = call.subterm(1);
    if is(clause, &[":-"], 2) { clause.subterm(1).symbol() } else { clause.symbol() }
}
