//! Which functions surely cover every case. In doubt a function is partial, so families are taken
//! to be large: two constructors belong together if a chain of shared argument places links them.

use super::exhaustiveness::{ANYTHING, missing_case};
use super::{Analysis, Role};
use crate::rules::{Head, Term, Theory};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

/// A function with more nodes in its left sides, or more cases, is taken to be partial.
const LARGEST: usize = 512;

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
    let absent = |present: &[Head]| {
        // Integers alone are an open set, and so is a constructor that stands alone.
        let is_closed = present.len() > 1 && present.iter().any(|h| matches!(h, Head::Symbol(_)));
        let is_whole_family = present.iter().all(|head| sizes.get(head) == Some(&present.len()));
        (!is_closed || !is_whole_family).then_some(ANYTHING)
    };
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
        let lefts = rules().map(|rule| rule.left).filter(|&left| is_plain(left));
        let Some(arity) = rules().next().map(|rule| rule.left.arguments().count()) else {
            return false;
        };
        let mut tables = 1..LARGEST;
        let spend = |_| tables.next().map(drop).ok_or(());
        rules().map(|rule| rule.left.size()).sum::<usize>() <= LARGEST
            && missing_case(&analysis.program.signature, arity, lefts, absent, spend) == Ok(None)
    };
    analysis.functions.iter().map(is_total).collect()
}
