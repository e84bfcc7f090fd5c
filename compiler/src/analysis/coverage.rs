//! Which functions surely cover every case. Where the lint looks for a case that is surely missing,
//! this errs the other way: a family of constructors is all that ever stand in one place together.

use super::{Analysis, Role};
use crate::rules::{Head, Term, Theory};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Larger functions are taken to be partial.
const LARGEST: usize = 512;

/// The patterns still to be looked at, last first. None matches anything.
type Row<'a> = Vec<Option<Term<'a>>>;

fn expanded<'a>(mut row: Row<'a>, pattern: Term<'a>) -> Row<'a> {
    let parts: Vec<_> =
        pattern.arguments().map(|part| part.variable().is_none().then_some(part)).collect();
    row.extend(parts.into_iter().rev());
    row
}

/// The size of each constructor's family.
fn family_sizes(analysis: &Analysis<'_, '_>) -> FxHashMap<Head, usize> {
    let (mut places, mut members) = (FxHashMap::default(), FxHashMap::default());
    let mut families: UnionFind<usize> = UnionFind::new(0);
    let lefts =
        analysis.program.rules.iter().map(|rule| rule.left).filter(|left| left.size() <= LARGEST);
    for pattern in lefts.flat_map(Term::subterms) {
        for (index, part) in pattern.arguments().enumerate() {
            if part.variable().is_none()
                && part.symbol().is_none_or(|symbol| analysis.role(symbol) == Role::Constructor)
            {
                let place =
                    *places.entry((pattern.head(), index)).or_insert_with(|| families.new_set());
                let member = *members.entry(part.head()).or_insert_with(|| families.new_set());
                families.union(place, member);
            }
        }
    }
    let mut sizes = vec![0; families.len()];
    members.values().for_each(|&member| sizes[families.find(member)] += 1);
    members.into_iter().map(|(head, member)| (head, sizes[families.find(member)])).collect()
}

pub(super) fn total_functions(analysis: &Analysis<'_, '_>) -> Vec<bool> {
    let sizes = family_sizes(analysis);
    let is_total = |function: &super::Function<'_>| {
        let rules = || {
            function
                .rules
                .iter()
                .map(|planned| planned.rule)
                .filter(|rule| rule.kind.narrows() && rule.conditions.is_empty())
        };
        let is_plain = |left: Term<'_>| {
            let mut variables: Vec<u32> = left.variables().collect();
            variables.sort_unstable();
            variables.is_sorted_by(|a, b| a < b)
                && left.symbols().all(|s| analysis.program.signature.theory(s) == Theory::Free)
                && !left.arguments().any(|argument| analysis.holds_call(argument))
        };
        let rows = || {
            rules()
                .filter(|rule| is_plain(rule.left))
                .map(|rule| expanded(Vec::new(), rule.left))
                .collect()
        };
        rules().map(|rule| rule.left.size()).sum::<usize>() <= LARGEST && covers(rows(), &sizes)
    };
    analysis.functions.iter().map(is_total).collect()
}

fn covers(rows: Vec<Row<'_>>, family_sizes: &FxHashMap<Head, usize>) -> bool {
    let mut pending = vec![rows];
    for _ in 0..LARGEST {
        let Some(rows) = pending.pop() else { return true };
        if rows.is_empty() {
            return false;
        }
        if rows.iter().any(|row| row.iter().all(Option::is_none)) {
            continue;
        }
        let (mut by_head, mut general) =
            (BTreeMap::<Head, (usize, Vec<Row<'_>>)>::new(), Vec::new());
        for mut row in rows {
            let Some(pattern) = row.pop().flatten() else {
                general.push(row);
                continue;
            };
            by_head
                .entry(pattern.head())
                .or_insert((pattern.arguments().count(), Vec::new()))
                .1
                .push(expanded(row, pattern));
        }
        // Integers alone are an open set, and so is a constructor that stands alone.
        let is_closed =
            by_head.len() > 1 && by_head.keys().any(|head| matches!(head, Head::Symbol(_)));
        if !is_closed || by_head.keys().any(|head| family_sizes.get(head) != Some(&by_head.len())) {
            pending.push(general);
            continue;
        }
        for (arity, mut rows) in by_head.into_values() {
            rows.extend(general.iter().map(|row| [&row[..], &vec![None; arity]].concat()));
            pending.push(rows);
        }
    }
    false
}
