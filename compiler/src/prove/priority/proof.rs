//! Proves that overlapping rules agree, using only steps that evaluation would confirm.
//!
//! A rule may rewrite a call with variables only if each rule that wins over it is proved to agree
//! with it, or applies to no instance of the call. Some proofs need themselves: `plus(s(X), Y)` and
//! `plus(X, s(Y))` agree because they do on smaller numbers. So all pairs are proved together, by
//! induction on the size of the call: each is assumed, and those that fail are taken back until the
//! rest support one another.

use super::convergence::Convergence;
use super::overlaps::{Overlaps, Pair, Standing};
use crate::analysis::Analysis;
use crate::prove::order::has_all_variables;
use crate::prove::rewriting::agreement::{agrees, cannot_hold, evaluated_shape};
use crate::prove::rewriting::clause::{Clause, Premise};
use crate::prove::rewriting::overlap::overlaps_at;
use crate::prove::rewriting::rewriter::{Gate, Rewriter};
use crate::prove::rewriting::roles::Roles;
use crate::prove::rewriting::system::{Entry, System};
use crate::prove::symbolic::{
    Algebra, Effort, Found, Halt, TermBuf, replace_parts, shift, variable_bound,
};
use crate::rules::{Head, Relation, RuleKind, Symbol, Term};
use std::borrow::Cow;
use std::cell::Cell;
use strait_vm::{Budget, Stop};

const BASE_EFFORT: usize = 400_000;
const EFFORT_PER_RULE: usize = 1_000;
/// All pairs get the first amount before any gets the second, so those that loop starve no others.
const EFFORTS_PER_PAIR: [usize; 2] = [2_000, 30_000];

/// Sets the standing of each pair.
pub fn prove_agreement(
    analysis: &Analysis<'_, '_>,
    overlaps: &Overlaps,
    budget: &Budget,
) -> Result<(), Stop> {
    let (signature, rules) = (&analysis.program.signature, analysis.program.rules.len());
    let units = BASE_EFFORT + EFFORT_PER_RULE * rules;
    let (setup, effort) = (Effort::new(budget, usize::MAX), Effort::new(budget, units));
    let system = &system_of(analysis, Algebra { signature, effort: &setup })?;
    let algebra = Algebra { signature, effort: &effort };
    let convergence = Convergence::new(analysis, system, budget);
    let prover = Prover { analysis, algebra, system, overlaps, convergence };
    for units in EFFORTS_PER_PAIR {
        let mut retried = &[Standing::TooHard, Standing::Blocked][..];
        while prover.induct(retried, units)? {
            retried = &[Standing::Blocked];
        }
    }
    Ok(())
}

/// The rules, with every function that may have several values marked as a choice.
fn system_of(analysis: &Analysis<'_, '_>, algebra: Algebra<'_>) -> Result<System, Stop> {
    let mut system = System::new(algebra, analysis.program)?;
    let hosts = analysis.defined().filter(|&symbol| analysis.function(symbol).is_host);
    hosts.for_each(|host| system.roles.add_host(host));
    let has_many_values = |entry: &&Entry| {
        let Clause { left, right, premises } = &entry.clause;
        let is_new = |variable| !left.term().variables().any(|own| own == variable);
        let splits_sum = || premises.iter().flat_map(Premise::sides).any(|t| !algebra.is_free(t));
        entry.kind == RuleKind::Choice && !entry.is_horn()
            || !system.roles.determines(&entry.clause, [right.term()])
            || splits_sum() && right.term().variables().any(is_new)
    };
    let choices = system.entries.iter().filter(has_many_values);
    let opaque = analysis.defined().filter(|&symbol| system.roles.is_opaque(symbol));
    let sources = choices.filter_map(|entry| entry.clause.left.term().symbol()).chain(opaque);
    system.roles.spread_choice(analysis.program, sources.collect());
    Ok(system)
}

/// Whether one rule has a condition `not(P)` and the other has `P`. They are then the branches of an
/// `if`: where `P` makes a choice, each applies for some of its values, and neither wins.
fn denies(roles: &Roles, denying: &[Premise], asserting: &[Premise]) -> bool {
    let is_written = |test: Term<'_>| {
        asserting.iter().any(|premise| {
            let is_relation =
                test.symbol().is_some_and(|it| Relation::WRITTEN.contains(&(premise.relation, it)));
            premise.sides() == [test, Term::TRUE] && premise.relation == Relation::Joins
                || is_relation && test.arguments().eq(premise.sides())
        })
    };
    let is_asserted = |test| {
        let mut pending = vec![test];
        while let Some(test) = pending.pop() {
            match roles.built_in(test) {
                _ if is_written(test) => {}
                Some(Symbol::AND) => pending.extend(test.arguments()),
                _ => return false,
            }
        }
        true
    };
    denying.iter().any(|premise| {
        let [test, value] = premise.sides();
        premise.relation == Relation::Joins
            && value == Term::TRUE
            && roles.built_in(test) == Some(Symbol::NOT)
            && test.arguments().all(is_asserted)
    })
}

struct Prover<'p> {
    analysis: &'p Analysis<'p, 'p>,
    algebra: Algebra<'p>,
    system: &'p System,
    overlaps: &'p Overlaps,
    convergence: Convergence<'p>,
}

impl Prover<'_> {
    /// One induction over the pairs of these standings; whether it proved any.
    fn induct(&self, retried: &[Standing], units: usize) -> Result<bool, Stop> {
        let mut assumed: Vec<_> =
            self.overlaps.pairs.iter().filter(|p| retried.contains(&p.standing.get())).collect();
        assumed.iter().for_each(|pair| pair.standing.set(Standing::Assumed));
        let all = assumed.clone();
        loop {
            for pair in &assumed {
                let standing = self.algebra.effort.attempt(units, || self.judge(pair))?;
                pair.standing.set(standing.unwrap_or(Standing::TooHard));
            }
            let has_failed =
                |p: &&Pair| !matches!(p.standing.get(), Standing::Assumed | Standing::Agrees);
            if !assumed.iter().any(has_failed) {
                break;
            }
            assumed.retain(|pair| pair.standing.get() == Standing::Assumed);
        }
        assumed.iter().for_each(|pair| pair.standing.set(Standing::Agrees));
        Ok(all.iter().any(|pair| pair.standing.get() == Standing::Agrees))
    }

    fn judge(&self, pair: &Pair) -> Result<Standing, Halt> {
        self.algebra.effort.spend(16)?;
        let [winner, loser] = [pair.winner, pair.loser].map(|rule| self.entry(pair.function, rule));
        let [first, second] = [winner, loser].map(|entry| self.with_plain_left(&entry.clause));
        let mut standing = Standing::Agrees;
        overlaps_at(self.algebra, &second, &[0], &first, &mut |overlap| {
            let (earlier, later) = overlap.pair.premises.split_at(first.premises.len());
            if denies(&self.system.roles, earlier, later)
                || denies(&self.system.roles, later, earlier)
            {
                return Ok(());
            }
            let attempt = Attempt {
                prover: self,
                peak: overlap.peak.term(),
                first_fresh: overlap.pair.variable_bound(),
                has_assumed: Cell::new(false),
                was_blocked: Cell::new(false),
            };
            let rewriter = Rewriter::new(self.algebra, self.system, RuleKind::Rewrite);
            let outcome = match agrees(rewriter.gated(&attempt), &overlap.pair)? {
                true if attempt.has_assumed.get() => Standing::Assumed,
                true => Standing::Agrees,
                false if attempt.was_blocked.get() => Standing::Blocked,
                false => Standing::Unprovable,
            };
            standing = standing.max(outcome);
            Ok(())
        })?;
        Ok(standing)
    }

    fn entry(&self, function: Symbol, rule: usize) -> &Entry {
        let number = self.analysis.function(function).rules[rule].number;
        &self.system.entries[number.expect("the analysis lists only written rules") as usize]
    }

    /// Moves computed patterns to the conditions: `f(N + 1)` becomes `f(V) :- V = N + 1`.
    fn with_plain_left<'c>(&self, clause: &'c Clause) -> Cow<'c, Clause> {
        let is_computed = |part| self.system.roles.is_computed(self.algebra.signature, part);
        if !clause.left.term().subterms().skip(1).any(is_computed) {
            return Cow::Borrowed(clause);
        }
        let (mut premises, mut fresh) = (clause.premises.clone(), clause.variable_bound()..);
        let left = replace_parts(clause.left.term(), |part| {
            let variable = is_computed(part).then(|| fresh.next()).flatten()?;
            let left = TermBuf::leaf(Head::Variable(variable));
            premises.push(Premise {
                relation: Relation::Joins,
                left: left.clone(),
                right: part.into(),
            });
            Some(left)
        });
        Cow::Owned(Clause { left, right: clause.right.clone(), premises })
    }

    /// Whether a rule that applies to a term applies in the same way once the term's calls are
    /// evaluated. One that matches a call does not, nor one that can match in several ways.
    fn is_stable(&self, clause: &Clause) -> bool {
        let (algebra, roles, left) = (self.algebra, &self.system.roles, clause.left.term());
        let is_plain = |pattern: Term<'_>| roles.is_pattern(pattern) && algebra.is_free(pattern);
        let is_stable = |premise: &Premise| {
            premise.sides().iter().all(|&side| !roles.holds_choice(side))
                && (premise.relation != Relation::Reaches || is_plain(premise.right.term()))
        };
        let is_own = |variable| left.variables().any(|own| own == variable);
        let binds_in_one_way = || {
            roles.determines(clause, [clause.right.term()])
                && clause.terms().skip(2).all(|side| algebra.is_free(side))
        };
        // Which part of a sum is rewritten first is not specified, so the rules for a sum are a
        // promise that it makes no difference.
        let matches_stably = match algebra.is_sum(left) {
            true => algebra.operands(left).into_iter().all(|summand| roles.is_pattern(summand)),
            false => algebra.is_free(left) && left.arguments().all(is_plain),
        };
        matches_stably
            && clause.premises.iter().all(is_stable)
            && (clause.right.term().variables().all(is_own) || binds_in_one_way())
    }
}

/// The proof for one overlap.
struct Attempt<'a> {
    prover: &'a Prover<'a>,
    peak: Term<'a>,
    /// Above the variables that the overlap's conditions speak of.
    first_fresh: u32,
    has_assumed: Cell<bool>,
    was_blocked: Cell<bool>,
}

impl Gate for Attempt<'_> {
    fn admits(&self, rewriter: Rewriter<'_>, rule: usize, call: Term<'_>) -> Found {
        let Prover { analysis, algebra, system, overlaps, convergence } = self.prover;
        let Some(function) = call.symbol() else { return Ok(false) };
        let clause = &system.entries[rule].clause;
        algebra.effort.spend(clause.weight())?;
        if system.roles.is_opaque(function) {
            return Ok(false);
        }
        if !self.prover.is_stable(clause) {
            return Ok(convergence.is_proved(function)?);
        }
        let rules = &analysis.function(function).rules;
        let index = rules.partition_point(|planned| planned.number < Some(rule as u32));
        if overlaps.crowded.contains(&(function, index)) {
            return Ok(false);
        }
        let is_sum = algebra.is_sum(call);
        for pair in overlaps.lost_by(function, index) {
            algebra.effort.spend(1)?;
            match pair.standing.get() {
                Standing::Agrees => {}
                Standing::Assumed if is_sum || self.is_smaller(call) => self.has_assumed.set(true),
                _ if !is_sum && !self.may_win(rewriter, pair, call)? => {}
                standing => {
                    self.was_blocked
                        .set(self.was_blocked.get() || standing != Standing::Unprovable);
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

impl Attempt<'_> {
    /// Whether each instance of `call` has its arguments evaluated, and is smaller than the peak.
    fn is_smaller(&self, call: Term<'_>) -> bool {
        call.size() < self.peak.size()
            && call.arguments().all(|argument| self.prover.system.roles.is_pattern(argument))
            && has_all_variables(self.peak.variables(), call.variables())
    }

    /// Whether the pair's winner may apply to an instance of `call`.
    fn may_win(&self, rewriter: Rewriter<'_>, pair: &Pair, call: Term<'_>) -> Found {
        let Prover { algebra, system, .. } = *self.prover;
        let mut fresh = self.first_fresh.max(variable_bound([call]));
        let shape = evaluated_shape(&system.roles, call, &mut fresh);
        let winner = &self.prover.entry(pair.function, pair.winner).clause;
        algebra.effort.spend(2 * winner.weight())?;
        let winner = self.prover.with_plain_left(winner).map(|term| Ok(shift(term, fresh)))?;
        let mut may_win = false;
        let lefts = (shape.term(), winner.left.term());
        algebra.unifiers(lefts, winner.variable_bound().max(fresh), &mut |unifier| {
            let instance = winner.map(|term| algebra.resolve(term, unifier))?;
            may_win = may_win || !cannot_hold(rewriter, &instance.premises)?;
            Ok(())
        })?;
        Ok(may_win)
    }
}
