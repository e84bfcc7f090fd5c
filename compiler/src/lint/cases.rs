//! Functions whose patterns leave out a case.
//!
//! There are no types, so the constructors that belong together are guessed from the sets that the
//! program's functions tell apart in one place.

use super::Finding;
use crate::analysis::exhaustiveness::{arity_of, missing_case};
use crate::diagnostic::brief;
use crate::print::{mention, term_to_string};
use crate::prove::symbolic::{Effort, Halt, TermWriter};
use crate::rules::{Head, Rule, RuleKind, RuleSet, Signature, Symbol, Term, Theory};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Functions with larger left sides are not looked at.
const MAX_PATTERN_SIZE: usize = 256;

pub fn check(
    rules: &RuleSet,
    by_symbol: &[Vec<usize>],
    effort: &Effort,
    findings: &mut Vec<Finding>,
) -> Result<(), Halt> {
    let signature = &rules.signature;
    let functions: Vec<(Symbol, Vec<&Rule>)> = (signature.symbols().zip(by_symbol))
        .map(|(symbol, numbers)| {
            (symbol, numbers.iter().map(|&n| &rules.rules[n]).collect::<Vec<_>>())
        })
        .filter(|(_, own)| {
            !own.is_empty() && own.iter().all(|rule| is_plain(rule, signature, by_symbol))
        })
        .collect();
    let sets = constructor_sets(&functions);
    let families = families(&sets);
    for (symbol, own) in &functions {
        let (arity, lefts) = (signature.arity(*symbol), own.iter().map(|rule| rule.left));
        let absent = |present: &[Head]| absent_sibling(&families, present);
        let missing = missing_case(signature, arity, lefts, absent, |size| effort.spend(4 + size))?;
        let Some(missing) = missing else { continue };
        // One rule alone is a selector or a definition, unless it is a recursion without its base.
        let is_recursive =
            own[0].terms().skip(1).flat_map(Term::symbols).any(|call| call == *symbol);
        let lacks_base = missing.iter().all(|&head| arity_of(signature, head) == 0);
        if own.len() > 1 || is_recursive && lacks_base {
            let mut call = TermWriter::default();
            for &head in [Head::Symbol(*symbol)].iter().chain(&missing) {
                call.head(head, arity_of(signature, head));
            }
            let call = brief(&term_to_string(signature, call.finish().term(), &["_"]));
            findings.push(Finding {
                origin: own[0].origin,
                message: format!("{} has no rule for `{call}`", mention(signature, *symbol)),
                help: "such a call stays as it is".into(),
            });
        }
    }
    Ok(())
}

/// Whether this is an equation over free constructors.
fn is_plain(rule: &Rule, signature: &Signature, by_symbol: &[Vec<usize>]) -> bool {
    let is_constructor =
        |symbol: Symbol| by_symbol[symbol.index()].is_empty() && !symbol.has_built_in();
    rule.kind != RuleKind::Choice
        && rule.left.size() <= MAX_PATTERN_SIZE
        && rule.left.symbols().skip(1).all(is_constructor)
        && rule.left.symbols().all(|symbol| signature.theory(symbol) == Theory::Free)
}

/// Each set of constructors that some function has in one place, with the number of such places.
fn constructor_sets(functions: &[(Symbol, Vec<&Rule>)]) -> BTreeMap<BTreeSet<Head>, usize> {
    let mut places: FxHashMap<(usize, Head, usize), usize> = FxHashMap::default();
    let mut heads = vec![BTreeSet::new()];
    let mut pending: Vec<_> =
        functions.iter().flat_map(|(_, own)| own).map(|rule| (0, rule.left)).collect();
    while let Some((outer, pattern)) = pending.pop() {
        for (index, part) in
            pattern.arguments().enumerate().filter(|(_, part)| part.variable().is_none())
        {
            let place = *places.entry((outer, pattern.head(), index)).or_insert(heads.len());
            heads.resize_with(heads.len().max(place + 1), BTreeSet::new);
            heads[place].insert(part.head());
            pending.push((place, part));
        }
    }
    let mut sets = BTreeMap::new();
    // Integers alone are an open set; beside a symbol, as in `0` and `s`, they are constructors.
    let is_closed =
        |set: &BTreeSet<Head>| set.len() > 1 && set.iter().any(|h| matches!(h, Head::Symbol(_)));
    heads.into_iter().filter(is_closed).for_each(|set| *sets.entry(set).or_default() += 1);
    for pair in [[Symbol::NIL, Symbol::CONS], [Symbol::FALSE, Symbol::TRUE]] {
        sets.insert(pair.map(Head::Symbol).into(), usize::MAX);
    }
    sets
}

/// For each constructor, the set that it is most often in.
fn families(sets: &BTreeMap<BTreeSet<Head>, usize>) -> FxHashMap<Head, &BTreeSet<Head>> {
    let mut ranked: Vec<_> = sets.iter().collect();
    ranked.sort_by_key(|&(set, &places)| (places, set.len()));
    ranked.into_iter().flat_map(|(set, _)| set.iter().map(move |&head| (head, set))).collect()
}

/// If the constructors `present` (ascending) are all of one family, a member that they lack.
fn absent_sibling(families: &FxHashMap<Head, &BTreeSet<Head>>, present: &[Head]) -> Option<Head> {
    let family = families.get(present.iter().rfind(|head| matches!(head, Head::Symbol(_)))?)?;
    let absent = family.iter().find(|head| present.binary_search(head).is_err());
    absent.copied().filter(|_| present.iter().all(|head| family.contains(head)))
}
