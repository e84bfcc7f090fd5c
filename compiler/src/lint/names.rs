//! Slips in the names of variables and symbols.

use super::{Finding, whereabouts};
use crate::diagnostic::brief;
use crate::print::mention;
use crate::prolog::is_predefined;
use crate::rules::{Origin, Rule, RuleSet, Signature, Symbol, Syntax, Term};
use crate::spelling::{MAX_COMPARED_BYTES, are_numbered_alike, is_slip};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

#[derive(Clone, Copy, Default)]
struct Usage {
    count: usize,
    first: Origin,
    is_defined: bool,
    /// Whether some left side has it as a pattern.
    is_matched: bool,
}

pub fn check(rules: &RuleSet, findings: &mut Vec<Finding>, misspelt: &mut Vec<Finding>) {
    rules.rules.iter().for_each(|rule| singletons(rule, findings));
    let mut usage = usage(rules);
    if rules.signature.syntax() == Syntax::Prolog {
        for (symbol, usage) in rules.signature.symbols().zip(&mut usage) {
            let (name, arity) = (rules.signature.name(symbol), rules.signature.arity(symbol));
            if usage.count > 0 && is_predefined(name, arity) {
                *usage = Usage { count: usage.count + 1, is_matched: true, ..*usage };
            }
        }
    }
    let explained = repeated_misspellings(&rules.signature, &usage, misspelt);
    misspellings(&rules.signature, &usage, &explained, misspelt);
    // In Prolog one name at several arities is the custom.
    if rules.signature.syntax() == Syntax::Eq {
        arities(rules, &usage, findings);
    }
}

/// What a goal's `symbol` may have been meant to be, if it is not among the program's first `known`
/// symbols but one of them has its name or nearly its spelling.
pub fn near_miss(signature: &Signature, symbol: Symbol, known: usize) -> Option<Symbol> {
    if symbol.index() < known {
        return None;
    }
    let (name, arity) = (signature.name(symbol), signature.arity(symbol));
    if signature.syntax() == Syntax::Prolog && is_predefined(name, arity) {
        return None;
    }
    let namesakes = signature.named(name).iter().copied().filter(|other| other.index() < known);
    namesakes.min_by_key(|&other| signature.arity(other).abs_diff(arity)).or_else(|| {
        // Backwards, so that the program's own symbols come before the built-in ones.
        signature.symbols().rev().filter(|other| other.index() < known).find(|&other| {
            let meant = signature.name(other);
            signature.arity(other) == arity
                && is_slip(name, meant)
                && !are_numbered_alike(name, meant)
        })
    })
}

fn singletons(rule: &Rule, findings: &mut Vec<Finding>) {
    let mut counts = vec![0_usize; rule.variables.len()];
    rule.terms().flat_map(Term::variables).for_each(|number| counts[number as usize] += 1);
    for (name, count) in rule.variables.iter().zip(counts) {
        if count == 1 && !name.starts_with('_') {
            let name = brief(name);
            findings.push(Finding {
                origin: rule.origin,
                message: format!("the variable `{name}` occurs only once in this rule"),
                help: format!("write `_` or `_{name}` if that is meant"),
            });
        }
    }
}

fn usage(rules: &RuleSet) -> Vec<Usage> {
    let mut usage = vec![Usage::default(); rules.signature.symbol_count()];
    let in_rules = rules.rules.iter().flat_map(|rule| rule.terms().map(|term| (rule.origin, term)));
    let in_queries =
        rules.queries.iter().flat_map(|query| query.terms().map(|term| (query.origin, term)));
    for (origin, term) in in_rules.chain(in_queries) {
        for symbol in term.symbols() {
            let entry = &mut usage[symbol.index()];
            entry.first = if entry.count == 0 { origin } else { entry.first };
            entry.count += 1;
        }
    }
    for symbol in rules.rules.iter().filter_map(|rule| rule.left.symbol()) {
        usage[symbol.index()].is_defined = true;
    }
    for symbol in rules.rules.iter().flat_map(|rule| rule.left.symbols().skip(1)) {
        usage[symbol.index()].is_matched = true;
    }
    usage
}

/// Hashes of a name and of each way to drop one letter. Names one slip apart share one of them.
fn neighbourhood(signature: &Signature, symbol: Symbol) -> Vec<u64> {
    let (name, arity) = (signature.name(symbol), signature.arity(symbol));
    if name.len() > MAX_COMPARED_BYTES {
        return Vec::new();
    }
    let name = name.to_ascii_lowercase();
    let shortened =
        name.char_indices().map(|(at, c)| [&name[..at], &name[at + c.len_utf8()..]].concat());
    shortened.chain([name.clone()]).map(|text| FxBuildHasher.hash_one((arity, text))).collect()
}

/// Counting uses cannot tell the typo from the right name if the typo is made twice, or the right
/// name stands only in its one rule. But a symbol that no rule defines or matches, one slip from a
/// function or a pattern, cannot work as meant. Gives the symbols that its findings speak of.
fn repeated_misspellings(
    signature: &Signature,
    usage: &[Usage],
    findings: &mut Vec<Finding>,
) -> FxHashSet<Symbol> {
    let is_known = |symbol: Symbol| {
        let Usage { is_defined, is_matched, .. } = usage[symbol.index()];
        // Short names of data are close by chance.
        let is_long = || signature.name(symbol).chars().count() >= 5;
        is_defined || is_matched && is_long() || matches!(symbol, Symbol::TRUE | Symbol::FALSE)
    };
    let mut known = FxHashMap::default();
    for symbol in signature.symbols().filter(|&symbol| is_known(symbol)) {
        known.extend(neighbourhood(signature, symbol).into_iter().map(|key| (key, symbol)));
    }
    let mut explained = FxHashSet::default();
    for symbol in signature.symbols().skip(Symbol::FIXED.len()) {
        let (name, own) = (signature.name(symbol), usage[symbol.index()]);
        if own.count == 0
            || own.is_defined
            || own.is_matched
            || !name.starts_with(char::is_alphabetic)
        {
            continue;
        }
        let is_likely = |&other: &Symbol| {
            let meant = signature.name(other);
            let is_lone_function =
                usage[other.index()].is_defined && usage[other.index()].count == 1;
            // A function `pairs` may well build `pair`.
            let is_plural =
                meant.strip_suffix('s') == Some(name) || name.strip_suffix('s') == Some(meant);
            (own.count > 1 || is_lone_function)
                && name.chars().count().max(meant.chars().count()) >= 4
                && is_slip(name, meant)
                && !is_plural
                && !are_numbered_alike(name, meant)
        };
        let keys = neighbourhood(signature, symbol);
        if let Some(meant) = keys.iter().filter_map(|key| known.get(key).copied()).find(is_likely) {
            explained.extend([symbol, meant]);
            findings.push(Finding {
                origin: own.first,
                message: format!("no rule defines or matches {}", mention(signature, symbol)),
                help: format!("did you mean {}?", mention(signature, meant)),
            });
        }
    }
    explained
}

fn misspellings(
    signature: &Signature,
    usage: &[Usage],
    explained: &FxHashSet<Symbol>,
    findings: &mut Vec<Finding>,
) {
    let is_fixed = |symbol: Symbol| symbol.index() < Symbol::FIXED.len();
    let mut established = FxHashMap::default();
    for symbol in signature.symbols().filter(|&s| is_fixed(s) || usage[s.index()].count > 1) {
        established.extend(neighbourhood(signature, symbol).into_iter().map(|key| (key, symbol)));
    }
    let is_lone =
        |s: &Symbol| !is_fixed(*s) && usage[s.index()].count == 1 && !explained.contains(s);
    for lone in signature.symbols().filter(is_lone) {
        let (name, Usage { first, is_defined, .. }) = (signature.name(lone), usage[lone.index()]);
        let is_likely = |&other: &Symbol| {
            let meant = signature.name(other);
            // Short names are close by chance, so there only a call that cannot work counts.
            let is_broken_call =
                !is_defined && (usage[other.index()].is_defined || other.has_built_in());
            let length = name.chars().count().max(meant.chars().count());
            length >= if is_broken_call { 3 } else { 4 }
                && name.starts_with(char::is_alphabetic)
                && is_slip(name, meant)
                && !are_numbered_alike(name, meant)
        };
        let keys = neighbourhood(signature, lone);
        if let Some(meant) =
            keys.iter().filter_map(|key| established.get(key).copied()).find(is_likely)
        {
            findings.push(Finding {
                origin: first,
                message: format!("{} is used only once", mention(signature, lone)),
                help: format!("did you mean {}?", mention(signature, meant)),
            });
        }
    }
}

fn arities(rules: &RuleSet, usage: &[Usage], findings: &mut Vec<Finding>) {
    let signature = &rules.signature;
    let mut commonest: FxHashMap<&str, Symbol> = FxHashMap::default();
    let weight = |symbol: Symbol| (usage[symbol.index()].is_defined, usage[symbol.index()].count);
    let used = || {
        let is_word = |symbol| !signature.operators.contains(signature.name(symbol));
        signature
            .symbols()
            .filter(move |&symbol| usage[symbol.index()].count > 0 && is_word(symbol))
    };
    for symbol in used() {
        let best = commonest.entry(signature.name(symbol)).or_insert(symbol);
        *best = if weight(symbol) > weight(*best) { symbol } else { *best };
    }
    for symbol in used() {
        let (usual, origin) = (commonest[signature.name(symbol)], usage[symbol.index()].first);
        if usual != symbol {
            let [this, that] = [symbol, usual].map(|symbol| mention(signature, symbol));
            let place = whereabouts(rules, usage[usual.index()].first, origin);
            findings.push(Finding {
                origin,
                message: format!("{this} has the name of {that} on {place}"),
                help: "one name at two arities makes two unrelated symbols".into(),
            });
        }
    }
}
