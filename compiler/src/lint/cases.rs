//! Functions whose patterns leave out a case.
//!
//! There are no types, so the constructors that belong together are guessed from the sets that the
//! program's functions tell apart in one place.

use super::Finding;
use crate::diagnostic::brief;
use crate::print::{mention, term_to_string};
use crate::prove::symbolic::{Effort, Halt, TermWriter};
use crate::rules::{Head, Rule, RuleKind, RuleSet, Signature, Symbol, Term, Theory};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

const ANYTHING: Head = Head::Variable(0);
/// Functions with larger left sides are not looked at.
const MAX_PATTERN_SIZE: usize = 256;

/// The patterns still to be looked at, last first. `None` matches anything.
type Row<'a> = Vec<Option<Term<'a>>>;

struct Checker<'c> {
    signature: &'c Signature,
    effort: &'c Effort<'c>,
    /// For each constructor, the set that it is most often in.
    families: FxHashMap<Head, &'c BTreeSet<Head>>,
}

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
    let checker = Checker { signature, effort, families: families(&sets) };
    for (symbol, own) in &functions {
        let rows = own.iter().map(|rule| expanded(Vec::new(), rule.left)).collect();
        let Some(missing) = checker.uncovered(rows, signature.arity(*symbol))? else { continue };
        // One rule alone is a selector or a definition, unless it is a recursion without its base.
        let is_recursive =
            own[0].terms().skip(1).flat_map(Term::symbols).any(|call| call == *symbol);
        let lacks_base = missing.iter().all(|&head| checker.arity(head) == 0);
        if own.len() > 1 || is_recursive && lacks_base {
            let mut call = TermWriter::default();
            for &head in [Head::Symbol(*symbol)].iter().chain(missing.iter().rev()) {
                call.head(head, checker.arity(head));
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

/// `row` with the arguments of `pattern` to be looked at next.
fn expanded<'a>(mut row: Row<'a>, pattern: Term<'a>) -> Row<'a> {
    let start = row.len();
    row.extend(pattern.arguments().map(|part| part.variable().is_none().then_some(part)));
    row[start..].reverse();
    row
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

fn families(sets: &BTreeMap<BTreeSet<Head>, usize>) -> FxHashMap<Head, &BTreeSet<Head>> {
    let mut ranked: Vec<_> = sets.iter().collect();
    ranked.sort_by_key(|&(set, &places)| (places, set.len()));
    ranked.into_iter().flat_map(|(set, _)| set.iter().map(move |&head| (head, set))).collect()
}

impl Checker<'_> {
    fn arity(&self, head: Head) -> usize {
        if let Head::Symbol(symbol) = head { self.signature.arity(symbol) } else { 0 }
    }

    /// The heads, in reverse prefix order, of `width` terms that no row matches.
    fn uncovered(&self, rows: Vec<Row>, width: usize) -> Result<Option<Vec<Head>>, Halt> {
        self.effort.spend(rows.len() * width)?;
        if rows.is_empty() {
            return Ok(Some(vec![ANYTHING; width]));
        }
        if rows.iter().any(|row| row.iter().all(Option::is_none)) {
            return Ok(None);
        }
        let (mut by_head, mut general) = (BTreeMap::<Head, Vec<Row>>::new(), Vec::new());
        for mut row in rows {
            match row.pop().flatten() {
                Some(pattern) => {
                    by_head.entry(pattern.head()).or_default().push(expanded(row, pattern))
                }
                None => general.push(row),
            }
        }
        let absent = match by_head.keys().rfind(|head| matches!(head, Head::Symbol(_))) {
            Some(head) => self.absent_sibling(*head, &by_head),
            None => by_head.is_empty().then_some(ANYTHING),
        };
        for (head, mut rows) in absent.map(|head| (head, Vec::new())).into_iter().chain(by_head) {
            let inner_width = width - 1 + self.arity(head);
            rows.extend(
                general.iter().map(|row| [row, &vec![None; self.arity(head)][..]].concat()),
            );
            if let Some(mut missing) = self.effort.deeper(|| self.uncovered(rows, inner_width))? {
                missing.push(head);
                return Ok(Some(missing));
            }
            // The general rows cover the absent case, so they cover every other.
            if absent.is_some() {
                break;
            }
        }
        Ok(None)
    }

    fn absent_sibling(&self, member: Head, present: &BTreeMap<Head, Vec<Row>>) -> Option<Head> {
        let family = self.families.get(&member)?;
        let absent = family.iter().find(|head| !present.contains_key(head));
        absent.copied().filter(|_| present.keys().all(|head| family.contains(head)))
    }
}
