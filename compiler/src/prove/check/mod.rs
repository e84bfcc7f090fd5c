//! What `strait check` says about the promise that `->` and `=>` rules terminate and agree.

mod pairs;
mod report;
#[cfg(test)]
mod tests;

pub use report::{Report, Termination};

use crate::prove::order::infer;
use crate::prove::rewriting::rewriter::Rewriter;
use crate::prove::rewriting::system::System;
use crate::prove::symbolic::{Algebra, Effort};
use crate::rules::{RuleKind, RuleSet};
use strait_vm::{Budget, Stop};

const EFFORT_FOR_TERMINATION: usize = 40_000_000;
const EFFORT_FOR_LOOPS: usize = 20_000_000;
const EFFORT_FOR_PAIRS: usize = 25_000_000;
const EFFORT_PER_LOOP: usize = 100_000;

/// Runs each analysis under a fixed limit on its work, so the report is the same everywhere.
pub fn check(program: &RuleSet<'_>, budget: &Budget) -> Report {
    let rules: Vec<_> =
        (0..program.rules.len()).filter(|&n| program.rules[n].kind.simplifies()).collect();
    let mut report = Report::new(rules.len());
    report.stopped = analyse(program, &rules, budget, &mut report).err();
    report
}

fn analyse(
    program: &RuleSet<'_>,
    rules: &[usize],
    budget: &Budget,
    report: &mut Report,
) -> Result<(), Stop> {
    let efforts = [EFFORT_FOR_LOOPS, EFFORT_FOR_TERMINATION, EFFORT_FOR_LOOPS, EFFORT_FOR_PAIRS];
    let efforts = efforts.map(|units| Effort::new(budget, units));
    let [setup, termination, loops, pairs] =
        efforts.each_ref().map(|effort| Algebra { signature: &program.signature, effort });
    let system = System::new(setup, program)?;

    let clauses: Vec<_> = rules.iter().map(|&number| &system.entries[number].clause).collect();
    let inferred = infer(termination, &system.roles, &clauses, None, &[])?;
    let failed = rules.iter().zip(&inferred.decreasing).filter(|(_, decreases)| !**decreases);
    let suspects: Vec<_> = failed.map(|(&number, _)| number).collect();
    report.termination = match suspects.first() {
        None => Termination::Proved(inferred.order.kind),
        Some(_) if termination.effort.is_spent() => Termination::Unchecked,
        Some(&first) => Termination::Unproved {
            rules: suspects.len(),
            first: report::file_and_line(program, first),
        },
    };

    // Every loop uses a rule that the ordering does not support.
    report.unchecked_for_loops = suspects.len();
    for number in suspects {
        let entry = &system.entries[number];
        let is_lazy =
            entry.clause.left.term().symbol().is_some_and(|s| program.signature.is_lazy(s));
        let rewriter = Rewriter::new(loops, &system, RuleKind::Lemma);
        let test = || Ok(!is_lazy && entry.clause.is_workable() && rewriter.loops(entry)?);
        let outcome = loops.effort.attempt(EFFORT_PER_LOOP, test)?;
        report.unchecked_for_loops -= usize::from(outcome.is_some() && entry.clause.is_workable());
        if outcome == Some(true) {
            report.add_loop(program, number);
        }
    }
    pairs::check(Rewriter::new(pairs, &system, RuleKind::Lemma), program, rules, report)
}
