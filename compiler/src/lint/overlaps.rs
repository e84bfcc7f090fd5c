//! Rules that overlap inside a left side and do not agree there. Such a program has equations that
//! rewriting cannot show, so a search may find no solution where superposition finds one.

use super::whereabouts;
use crate::diagnostic::Diagnostic;
use crate::prove::rewriting::agreement::agrees;
use crate::prove::rewriting::rewriter::Rewriter;
use crate::prove::rewriting::system::System;
use crate::prove::symbolic::{Algebra, Effort, Halt};
use crate::rules::{Rule, RuleKind, RuleSet, Symbol, Theory};
use strait_vm::{Budget, Stop};

/// A few hundredths of a second at most, since a search has just ended and its user waits.
const EFFORT: usize = 2_000_000;
const EFFORT_PER_PAIR: usize = 50_000;

/// Whether one of the program's `->` rules could overlap another anywhere but at the top.
pub fn may_overlap_inside(rules: &RuleSet) -> bool {
    candidates(rules).next().is_some()
}

/// The `->` rules that hold a defined symbol inside their left side, or that match a part of a sum.
fn candidates<'r>(rules: &'r RuleSet) -> impl Iterator<Item = usize> + 'r {
    let mut is_defined = vec![false; rules.signature.symbol_count()];
    let heads = rules.rules.iter().filter_map(|rule| rule.left.symbol());
    heads.for_each(|symbol| is_defined[symbol.index()] = true);
    let is_sum = |symbol: Symbol| rules.signature.theory(symbol) == Theory::AssociativeCommutative;
    let is_candidate = move |rule: &Rule| {
        rule.kind == RuleKind::Rewrite
            && (rule.left.symbol().is_some_and(is_sum)
                || rule.left.symbols().skip(1).any(|symbol| is_defined[symbol.index()]))
    };
    (0..rules.rules.len()).filter(move |&number| is_candidate(&rules.rules[number]))
}

/// A warning for a search that has found no solution, if a bounded effort finds such an overlap.
pub fn unjoined_inner_overlap(
    rules: &RuleSet,
    budget: &Budget,
) -> Result<Option<Diagnostic>, Stop> {
    if !may_overlap_inside(rules) {
        return Ok(None);
    }
    let effort = Effort::new(budget, EFFORT);
    let algebra = Algebra { signature: &rules.signature, effort: &effort };
    let system = System::new(algebra, rules)?;
    let search = || first_unjoined(Rewriter::new(algebra, &system, RuleKind::Lemma), rules);
    Ok(effort.attempt(EFFORT, search)?.flatten().map(|pair| {
        let [outer, inner] = pair.map(|number| rules.rules[number].origin);
        let other = match pair[0] == pair[1] {
            true => "itself".into(),
            false => format!("the rule on {}", whereabouts(rules, inner, outer)),
        };
        let warning = Diagnostic::warning(format!(
            "this rule overlaps {other} inside its left side, and the results do not join"
        ))
        .with_help(
            "as equations the rules may still have a solution: try `--strategy superposition`",
        );
        match rules.files.get(outer.file as usize).filter(|_| outer.line != 0) {
            Some(file) => warning.at(file, outer.line, outer.column),
            None => warning,
        }
    }))
}

/// The outer and the inner rule.
fn first_unjoined(rewriter: Rewriter, rules: &RuleSet) -> Result<Option<[usize; 2]>, Halt> {
    let Rewriter { algebra, system, .. } = rewriter;
    for outer in candidates(rules).filter(|&outer| system.can_overlap(outer)) {
        for inner in system.inner_partners(algebra, outer)? {
            if rules.rules[inner].kind != RuleKind::Rewrite || !system.can_overlap(inner) {
                continue;
            }
            let mut is_found = false;
            system.overlaps(algebra, (outer, inner), &mut |overlap| {
                let is_inside =
                    overlap.inner_step[0] != overlap.peak || algebra.is_sum(overlap.peak.term());
                if is_inside && !is_found {
                    let joins = || agrees(rewriter, &overlap.pair);
                    is_found = algebra.effort.attempt(EFFORT_PER_PAIR, joins)? == Some(false);
                }
                if is_found { Ok(()) } else { algebra.effort.spend(1) }
            })?;
            if is_found {
                return Ok(Some([outer, inner]));
            }
        }
    }
    Ok(None)
}
