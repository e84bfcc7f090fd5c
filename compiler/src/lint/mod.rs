//! Warnings about what is legal but probably a slip. Each check takes about linear time, and keeps
//! quiet where it is unsure.

mod cases;
mod dead_rules;
mod names;
mod overlaps;
mod predicates;
mod slips;

pub use names::near_miss;
pub use overlaps::{may_overlap_inside, unjoined_inner_overlap};
pub use slips::in_goal;

use crate::diagnostic::Diagnostic;
use crate::prove::symbolic::{Effort, Matcher};
use crate::rules::{Origin, RuleKind, RuleSet, Symbol, Syntax};
use strait_vm::{Budget, Stop};

/// The work that the checks of patterns may do for each node of a left side, and besides.
const EFFORT_PER_NODE: usize = 200;
const BASE_EFFORT: usize = 1_000_000;

struct Finding {
    origin: Origin,
    message: String,
    help: String,
}

/// Warnings about slips that change what a program means, which are cheap enough for every run.
/// `hosts` are the functions that the embedding program defines.
pub fn slips(rules: &RuleSet, hosts: &[Symbol], budget: &Budget) -> Result<Vec<Diagnostic>, Stop> {
    Ok(placed(rules, slips::find(rules, hosts, budget)?))
}

/// Each `->` rule from number `first` on that never applies, with the earlier one that does.
pub fn hidden_rules(rules: &RuleSet, first: usize) -> Vec<[usize; 2]> {
    let is_rewrite = |&number: &usize| rules.rules[number].kind == RuleKind::Rewrite;
    let hider = |number: usize| {
        let rule = &rules.rules[number];
        let earlier = (0..number).filter(is_rewrite).find(|&earlier| {
            let earlier = &rules.rules[earlier];
            earlier.conditions.is_empty() && Matcher::default().matches(earlier.left, rule.left)
                || (earlier.left, earlier.conditions) == (rule.left, rule.conditions)
        });
        Some([number, earlier?])
    };
    (first..rules.rules.len()).filter(is_rewrite).filter_map(hider).collect()
}

/// The warnings of `check`, beyond [`slips()`].
pub fn lint(rules: &RuleSet) -> Vec<Diagnostic> {
    // Rules that were made from a script have no slips of their own.
    let syntax = if rules.script.is_some() { Syntax::Smt } else { rules.signature.syntax() };
    // The second kind would only repeat what a slip in the same rule has said.
    let (mut findings, mut echoes) = (Vec::new(), Vec::new());
    if matches!(syntax, Syntax::Eq | Syntax::Prolog) {
        names::check(rules, &mut findings, &mut echoes);
    }
    if syntax == Syntax::Prolog {
        predicates::check(rules, &mut findings);
    }
    // Elsewhere all rules are alternatives, and a function need not be total.
    if matches!(syntax, Syntax::Eq | Syntax::Rec) {
        let nodes: usize = rules.rules.iter().map(|rule| rule.left.size()).sum();
        let (budget, units) = (Budget::default(), BASE_EFFORT + EFFORT_PER_NODE * nodes);
        let by_symbol = rules.rules_by_symbol();
        // Running out of effort only leaves warnings out.
        let _ = dead_rules::check(rules, &by_symbol, &Effort::new(&budget, units), &mut echoes);
        let _ = cases::check(rules, &by_symbol, &Effort::new(&budget, units), &mut findings);
    }
    let slips = slips::find(rules, &[], &Budget::default()).unwrap_or_default();
    echoes.retain(|echo| slips.iter().all(|slip| slip.origin != echo.origin));
    findings.append(&mut echoes);
    placed(rules, findings)
}

/// Warnings in source order. [`quote_sources`](crate::read::quote_sources) adds their source lines.
fn placed(rules: &RuleSet, mut findings: Vec<Finding>) -> Vec<Diagnostic> {
    findings.sort_by_key(|Finding { origin, .. }| (origin.file, origin.line, origin.column));
    let reports = findings.into_iter().filter_map(|Finding { origin, message, help }| {
        let warning = Diagnostic::warning(message).with_help(help);
        match rules.files.get(origin.file as usize).filter(|_| origin.line != 0) {
            Some(_) if rules.is_in_library(origin) => None,
            Some(file) => Some(warning.at(file, origin.line, origin.column)),
            None => Some(warning),
        }
    });
    reports.collect()
}

/// Where `origin` is, for a reader who is at `here`.
fn whereabouts(rules: &RuleSet, origin: Origin, here: Origin) -> String {
    match rules.files.get(origin.file as usize).filter(|_| origin.file != here.file) {
        Some(file) => format!("line {} of {file}", origin.line),
        None => format!("line {}", origin.line),
    }
}
