//! Where the order of a function's rules matters.
//!
//! The first rule wins: a `->` rule applies to a call only where no earlier `->` rule does, and a
//! `~>` rule only where no `->` rule does, wherever that is written. A rule *shadows* one that it
//! wins over if their left sides may match the same call and they are not proved to agree there.
//! So a rule gives the right value for any call that none of its shadowing rules applies to.
//!
//! `~>` rules are alternatives, and never shadow one another. A `=>` lemma is promised to follow
//! from the other rules, so it agrees with them: it neither shadows nor is shadowed.
//!
//! Rules are numbered by their index in `analysis.function(function).rules`.

mod convergence;
mod overlaps;
mod proof;
#[cfg(test)]
mod tests;

use crate::analysis::Analysis;
use crate::rules::{RuleKind, Symbol};
use overlaps::{Overlaps, Standing};
use rustc_hash::FxHashMap;
use strait_vm::{Budget, Stop};

#[derive(Debug, Default)]
struct Shadowed {
    by_rule: FxHashMap<usize, Vec<usize>>,
    /// Rules with too many overlaps to list, ascending. Every rule that wins over one shadows it.
    crowded: Vec<usize>,
    /// The `->` rules, if some rule is crowded.
    winners: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Priority {
    functions: FxHashMap<Symbol, Shadowed>,
}

impl Priority {
    pub fn new(analysis: &Analysis<'_, '_>, budget: &Budget) -> Result<Self, Stop> {
        let overlaps = Overlaps::find(analysis, budget)?;
        if !overlaps.pairs.is_empty() {
            proof::prove_agreement(analysis, &overlaps, budget)?;
        }
        let mut functions = FxHashMap::<Symbol, Shadowed>::default();
        for pair in overlaps.pairs.into_iter().filter(|p| p.standing.get() != Standing::Agrees) {
            let shadows = functions.entry(pair.function).or_default().by_rule.entry(pair.loser);
            shadows.or_default().push(pair.winner);
        }
        for (function, rule) in overlaps.crowded {
            functions.entry(function).or_default().crowded.push(rule);
        }
        for (&function, shadowed) in functions.iter_mut().filter(|(_, s)| !s.crowded.is_empty()) {
            let rules = &analysis.function(function).rules;
            shadowed.winners =
                (0..rules.len()).filter(|&n| rules[n].rule.kind == RuleKind::Rewrite).collect();
        }
        Ok(Self { functions })
    }

    /// Whether some rule of `function` shadows another.
    pub fn order_matters(&self, function: Symbol) -> bool {
        self.functions.contains_key(&function)
    }

    /// The rules that shadow this one, in the order written.
    pub fn shadows(&self, function: Symbol, rule: usize) -> impl Iterator<Item = usize> {
        self.functions.get(&function).into_iter().flat_map(move |shadowed| {
            let listed = shadowed.by_rule.get(&rule).into_iter().flatten();
            let Shadowed { crowded, winners, .. } = shadowed;
            let count = match crowded.binary_search(&rule) {
                Ok(_) => winners.binary_search(&rule).unwrap_or(winners.len()),
                Err(_) => 0,
            };
            listed.chain(&winners[..count]).copied()
        })
    }
}
