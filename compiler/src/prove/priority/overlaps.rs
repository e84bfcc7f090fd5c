//! The pairs of rules whose left sides may match one call, found through an index.

use crate::analysis::Analysis;
use crate::prove::rewriting::roles::Roles;
use crate::prove::symbolic::{Algebra, Effort, Index, TermBuf, replace_parts};
use crate::rules::{Head, RuleKind, Symbol, Term};
use std::cell::Cell;
use std::collections::BTreeSet;
use strait_vm::{Budget, Stop};

/// The limits for one function, which keep the work linear in its size.
const BASE_EFFORT: usize = 1_000_000;
const EFFORT_PER_NODE: usize = 200;
const BASE_PAIRS: usize = 5_000;
const PAIRS_PER_RULE: usize = 8;

/// How far the proof that two rules agree has come, from the best case to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Agrees,
    /// The hypothesis of the induction under way.
    Assumed,
    /// Not proved for want of a step that a proof for another pair may allow.
    Blocked,
    /// Not proved with the effort given so far.
    TooHard,
    /// No further attempt would succeed.
    Unprovable,
}

#[derive(Debug)]
pub struct Pair {
    pub function: Symbol,
    /// Indices among the function's rules.
    pub winner: usize,
    pub loser: usize,
    pub standing: Cell<Standing>,
}

#[derive(Debug, Default)]
pub struct Overlaps {
    /// Sorted by function, loser and winner.
    pub pairs: Vec<Pair>,
    /// The rules whose pairs are beyond the limits, and so are not listed.
    pub crowded: BTreeSet<(Symbol, usize)>,
}

impl Overlaps {
    pub fn find(analysis: &Analysis<'_, '_>, budget: &Budget) -> Result<Self, Stop> {
        let (mut overlaps, roles) = (Self::default(), Roles::new(analysis.program));
        for function in analysis.defined() {
            let rules = &analysis.function(function).rules;
            if rules.len() > 1 && rules.iter().any(|p| p.rule.kind == RuleKind::Rewrite) {
                overlaps.add_function(analysis, &roles, function, budget)?;
            }
        }
        overlaps.pairs.sort_by_key(|pair| (pair.function, pair.loser));
        Ok(overlaps)
    }

    /// The pairs in which this rule loses.
    pub fn lost_by(&self, function: Symbol, rule: usize) -> &[Pair] {
        let bound = |rule| self.pairs.partition_point(|p| (p.function, p.loser) < (function, rule));
        &self.pairs[bound(rule)..bound(rule + 1)]
    }

    fn add_function(
        &mut self,
        analysis: &Analysis<'_, '_>,
        roles: &Roles,
        function: Symbol,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let rules = &analysis.function(function).rules;
        let nodes: usize = rules.iter().map(|planned| planned.rule.left.size()).sum();
        let effort = Effort::new(budget, BASE_EFFORT + EFFORT_PER_NODE * nodes);
        let algebra = Algebra { signature: &analysis.program.signature, effort: &effort };
        let most_pairs = self.pairs.len() + BASE_PAIRS + PAIRS_PER_RULE * rules.len();
        // Holds the rules that win over the one in hand.
        let mut index = Index::default();
        for kind in [RuleKind::Rewrite, RuleKind::Choice] {
            for (loser, planned) in rules.iter().enumerate().filter(|(_, p)| p.rule.kind == kind) {
                let widened = without_computed_parts(algebra, roles, planned.rule.left);
                let left = widened.as_ref().map_or(planned.rule.left, TermBuf::term);
                match effort.attempt(usize::MAX, || index.unifiable(algebra, left))? {
                    Some(winners) if self.pairs.len() + winners.len() <= most_pairs => {
                        self.pairs.extend(winners.into_iter().map(|winner| Pair {
                            function,
                            winner,
                            loser,
                            standing: Standing::TooHard.into(),
                        }))
                    }
                    _ => _ = self.crowded.insert((function, loser)),
                }
                if kind == RuleKind::Rewrite {
                    index.insert(algebra, left, loser);
                }
            }
        }
        Ok(())
    }
}

/// `left` with a variable for each computed pattern, if it has any.
fn without_computed_parts(algebra: Algebra<'_>, roles: &Roles, left: Term<'_>) -> Option<TermBuf> {
    let is_computed = |part| roles.is_computed(algebra.signature, part);
    let variable = |part| is_computed(part).then(|| TermBuf::leaf(Head::Variable(0)));
    left.subterms().skip(1).any(is_computed).then(|| replace_parts(left, variable))
}
