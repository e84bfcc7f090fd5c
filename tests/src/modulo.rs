//! Naive matching modulo the theories of the tests' symbols, and random terms over them.

use crate::tree::{Substitution, Tree, apply};
use fastrand::Rng;

pub const ASSOCIATIVE: &[&str] = &["f", "k", "xor", "and", "plus", "set"];
pub const COMMUTATIVE: &[&str] = &["c"];

/// The term with its sums flattened, and the arguments of commutative symbols sorted.
pub fn flat(term: &Tree) -> Tree {
    let Some(name) = term.name() else { return term.clone() };
    let parts = term.arguments().iter().map(flat);
    let mut parts: Vec<Tree> = parts.flat_map(|part| elements(name, &part)).collect();
    if ASSOCIATIVE.contains(&name) && parts.len() == 1 {
        return parts.remove(0);
    }
    if ASSOCIATIVE.contains(&name) || COMMUTATIVE.contains(&name) {
        parts.sort();
    }
    apply(name, parts)
}

/// The term with binary sums, as Strait reads them.
pub fn nested(term: &Tree) -> Tree {
    let Some(name) = term.name() else { return term.clone() };
    let parts = term.arguments().iter().map(nested);
    if ASSOCIATIVE.contains(&name) {
        return parts.reduce(|sum, part| apply(name, [sum, part])).expect("a sum has elements");
    }
    apply(name, parts)
}

fn elements(name: &str, term: &Tree) -> Vec<Tree> {
    let is_sum = ASSOCIATIVE.contains(&name) && term.name() == Some(name);
    if is_sum { term.arguments().to_vec() } else { vec![term.clone()] }
}

type Accept<'a> = &'a mut dyn FnMut(&Substitution) -> bool;

/// Shows each match of a flat pattern with a flat term, until one is accepted.
pub fn any_match(pattern: &Tree, term: &Tree, known: &Substitution, accept: Accept<'_>) -> bool {
    match pattern.name() {
        Some(name) if term.name() == Some(name) => {
            let mut patterns = pattern.arguments().to_vec();
            if ASSOCIATIVE.contains(&name) {
                patterns.sort_by_key(|part| matches!(part, Tree::Variable(_)));
            }
            share_out(name, &patterns, term.arguments(), known, accept)
        }
        _ => {
            let mut extended = known.clone();
            pattern.matches(term, &mut extended) && accept(&extended)
        }
    }
}

/// Gives the first pattern each choice of the parts that its symbol allows.
fn share_out(
    name: &str,
    patterns: &[Tree],
    parts: &[Tree],
    known: &Substitution,
    accept: Accept<'_>,
) -> bool {
    let Some((first, others)) = patterns.split_first().filter(|_| patterns.len() <= parts.len())
    else {
        return patterns.is_empty() && parts.is_empty() && accept(known);
    };
    let is_sum = ASSOCIATIVE.contains(&name);
    let all = (1u64 << parts.len()) - 1;
    let choices: Vec<u64> = match first {
        Tree::Variable(_) if is_sum && others.is_empty() => vec![all],
        Tree::Variable(_) if is_sum => (1..all).collect(),
        _ if is_sum || COMMUTATIVE.contains(&name) => (0..parts.len()).map(|i| 1 << i).collect(),
        _ => vec![1],
    };
    choices.into_iter().any(|bits| {
        let [taken, left] = [1, 0].map(|bit| {
            let chosen = parts.iter().enumerate().filter(|(index, _)| bits >> index & 1 == bit);
            chosen.map(|(_, part)| part.clone()).collect::<Vec<_>>()
        });
        let taken = if taken.len() == 1 { taken[0].clone() } else { apply(name, taken) };
        any_match(first, &taken, known, &mut |known| share_out(name, others, &left, known, accept))
    })
}

pub fn is_instance(term: &Tree, pattern: &Tree) -> bool {
    any_match(&flat(pattern), &flat(term), &Substitution::new(), &mut |_| true)
}

/// A term with so many symbols that have arguments. Each of those comes with its arity.
pub fn random_term(rng: &mut Rng, size: usize, heads: &[(&str, usize)], leaves: &[&str]) -> Tree {
    if size == 0 {
        return Tree::parse(leaves[rng.usize(..leaves.len())]);
    }
    let (name, arity) = heads[rng.usize(..heads.len())];
    let mut sizes = vec![0; arity];
    (1..size).for_each(|_| sizes[rng.usize(..arity)] += 1);
    apply(name, sizes.into_iter().map(|size| random_term(rng, size, heads, leaves)))
}
