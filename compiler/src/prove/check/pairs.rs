//! Whether rules agree where they overlap. A breach is reported only with a term that shows it.

use super::report::{Breach, Report};
use crate::prove::rewriting::agreement::agrees;
use crate::prove::rewriting::clause::{Clause, Premise};
use crate::prove::rewriting::overlap::Overlap;
use crate::prove::rewriting::rewriter::Rewriter;
use crate::prove::symbolic::{Found, Halt, TermBuf, substitute};
use crate::rules::{Head, Relation, RuleKind, RuleSet, Term};
use strait_vm::Stop;

const EFFORT_PER_RULE: usize = 10_000_000;
const EFFORT_PER_PAIR: usize = 300_000;
/// How many assignments are tried to make a pair's conditions hold.
const MAX_TRIALS: usize = 64;

enum Verdict {
    Agree,
    Undecided,
    Breach(Breach),
}

pub fn check(
    rewriter: Rewriter<'_>,
    program: &RuleSet<'_>,
    rules: &[usize],
    report: &mut Report,
) -> Result<(), Stop> {
    let effort = rewriter.algebra.effort;
    for &outer in rules.iter().filter(|&&outer| rewriter.system.can_overlap(outer)) {
        let done =
            effort.attempt(EFFORT_PER_RULE, || check_rule(rewriter, program, outer, report))?;
        report.unchecked_for_pairs -= usize::from(done.is_some());
        if effort.is_spent() {
            break;
        }
    }
    Ok(())
}

fn check_rule(
    rewriter: Rewriter<'_>,
    program: &RuleSet<'_>,
    outer: usize,
    report: &mut Report,
) -> Result<(), Halt> {
    let Rewriter { algebra, system, .. } = rewriter;
    for inner in system.inner_partners(algebra, outer)? {
        let kinds = [outer, inner].map(|number| system.entries[number].kind);
        if !kinds[1].simplifies() || !system.can_overlap(inner) {
            continue;
        }
        let mut is_reported = false;
        system.overlaps(algebra, (outer, inner), &mut |overlap| {
            let judge = || judge(rewriter, &overlap, kinds.contains(&RuleKind::Lemma));
            match algebra.effort.attempt(EFFORT_PER_PAIR, judge)? {
                Some(Verdict::Agree) => {}
                Some(Verdict::Breach(_)) if is_reported => {}
                Some(Verdict::Breach(breach)) => {
                    is_reported = true;
                    report.add_breach(program, [outer, inner], &breach);
                }
                Some(Verdict::Undecided) | None => report.undecided_pairs += 1,
            }
            algebra.effort.spend(1)
        })?;
    }
    Ok(())
}

fn judge(rewriter: Rewriter<'_>, overlap: &Overlap, has_lemma: bool) -> Result<Verdict, Halt> {
    if agrees(rewriter, &overlap.pair)? {
        return Ok(Verdict::Agree);
    }
    let premises = &overlap.pair.premises;
    let mut unknowns: Vec<_> =
        premises.iter().flat_map(Premise::sides).flat_map(Term::variables).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    if let Some(breach) = breach(rewriter, &overlap.peak, &overlap.pair, has_lemma)? {
        return Ok(Verdict::Breach(breach));
    }
    let samples = samples(premises);
    let assignments = samples.len().saturating_pow(unknowns.len() as u32);
    for trial in (0..assignments.min(MAX_TRIALS)).filter(|_| !unknowns.is_empty()) {
        let value = |variable| {
            let place =
                samples.len().saturating_pow(unknowns.binary_search(&variable).ok()? as u32);
            Some(samples[trial / place % samples.len()].term())
        };
        let instance = |term: Term<'_>| rewriter.algebra.canonical(substitute(term, value).term());
        let (peak, pair) = (instance(overlap.peak.term())?, overlap.pair.map(instance)?);
        if let Some(breach) = breach(rewriter, &peak, &pair, has_lemma)? {
            return Ok(Verdict::Breach(breach));
        }
    }
    Ok(Verdict::Undecided)
}

fn breach(
    rewriter: Rewriter<'_>,
    peak: &TermBuf,
    pair: &Clause,
    has_lemma: bool,
) -> Result<Option<Breach>, Halt> {
    for Premise { relation, left, right } in &pair.premises {
        let right = match relation {
            Relation::Reaches => right.clone(),
            _ => rewriter.normalize(right.term())?,
        };
        if rewriter.decide(*relation, rewriter.normalize(left.term())?.term(), right.term())
            != Some(true)
        {
            return Ok(None);
        }
    }
    let results = [rewriter.normalize(pair.left.term())?, rewriter.normalize(pair.right.term())?];
    let [left, right] = results.each_ref().map(TermBuf::term);
    // A lemma may hold only by induction, so with variables left nothing but a clash refutes it.
    let needs_clash = has_lemma && left.variables().chain(right.variables()).next().is_some();
    let differ = rewriter.system.roles.clash(rewriter.algebra, left, right)
        || left != right && !needs_clash && is_final(rewriter, left)? && is_final(rewriter, right)?;
    Ok(differ.then(|| Breach { peak: peak.clone(), results }))
}

/// Whether no rule or built-in could take `term` further, under any conditions.
fn is_final(rewriter: Rewriter<'_>, term: Term<'_>) -> Found {
    let Rewriter { algebra, system, .. } = rewriter;
    for subterm in algebra.positions(term).into_iter().map(|position| term.subterm(position)) {
        for number in system.lefts.patterns_for(algebra, subterm)? {
            if algebra.applies(system.entries[number].clause.left.term(), subterm)? {
                return Ok(false);
            }
        }
    }
    Ok(!system.roles.holds_built_in(term) && !system.roles.holds_choice(term))
}

/// Integers and constants worth trying for the variables of these premises.
fn samples(premises: &[Premise]) -> Vec<TermBuf> {
    let mut heads = Vec::new();
    for leaf in premises.iter().flat_map(Premise::sides).flat_map(Term::subterms) {
        match leaf.head() {
            Head::Integer(n) => {
                heads.extend([n.saturating_sub(1), n, n.saturating_add(1)].map(Head::Integer))
            }
            Head::Symbol(symbol) if symbol.has_built_in() => {
                heads.extend([0, 1].map(Head::Integer))
            }
            head @ Head::Symbol(_) if leaf.size() == 1 => heads.push(head),
            _ => {}
        }
    }
    heads.sort_unstable();
    heads.dedup();
    heads.into_iter().map(TermBuf::leaf).collect()
}
