//! All the values of a ground term, by brute force. Arguments are evaluated first, so a shared
//! choice is made once.

use super::{Arrow, Source};
use crate::reference::{Rule, boolean, built_in, truth};
use crate::tree::{Substitution, Tree, apply};
use std::collections::BTreeSet;

/// The evaluator gives up beyond these.
const MOST_CALLS: usize = 1500;
const MOST_NODES: usize = 200;

/// The worst call that no rule applied to, in the result or on the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stuck {
    Nothing,
    /// A Horn clause that does not hold.
    Relation,
    Function,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub values: BTreeSet<Tree>,
    pub stuck: Stuck,
}

impl Outcome {
    pub fn can_be_true(&self) -> bool {
        self.values.contains(&boolean(true))
    }
}

impl Source {
    /// None if that takes too long, or if the language leaves the result open.
    pub fn evaluate(&self, term: &Tree) -> Option<Outcome> {
        let mut evaluator = Evaluator { source: self, calls: 0, stuck: Stuck::Nothing };
        let values = evaluator.values(term, &Substitution::new())?;
        Some(Outcome { values, stuck: evaluator.stuck })
    }
}

/// Whether one rule has a condition `P` and the other `not(P)`.
fn are_branches(first: &Rule, second: &Rule) -> bool {
    let denies = |denying: &Rule, asserting: &Rule| {
        let is_denied = |test: &Tree| denying.conditions.contains(&apply("not", [test.clone()]));
        asserting.conditions.iter().any(is_denied)
    };
    denies(first, second) || denies(second, first)
}

/// The branches of a stuck `if` are not normal forms, so their spelling is not to be relied on.
pub(super) fn holds_if(term: &Tree) -> bool {
    term.any(&|part| part.name() == Some("if"))
}

struct Evaluator<'s> {
    source: &'s Source,
    calls: usize,
    stuck: Stuck,
}

impl Evaluator<'_> {
    /// The values of a term whose variables stand for values.
    fn values(&mut self, term: &Tree, bound: &Substitution) -> Option<BTreeSet<Tree>> {
        let Tree::Apply(name, parts) = term else { return Some([term.substituted(bound)].into()) };
        let mut values = BTreeSet::new();
        if name == "if" {
            for test in self.values(&parts[0], bound)? {
                if let Some(truth) = truth(&test) {
                    values.extend(self.values(&parts[if truth { 1 } else { 2 }], bound)?);
                } else {
                    self.stuck = Stuck::Function;
                    let branches = parts[1..].iter().map(|branch| branch.substituted(bound));
                    values.insert(apply(name, [test].into_iter().chain(branches)));
                }
            }
            return Some(values);
        }
        let mut rows = vec![Vec::new()];
        for part in parts.iter() {
            let choices = self.values(part, bound)?;
            let extended = |row: &Vec<Tree>, value: &Tree| [row, &[value.clone()][..]].concat();
            rows = rows.iter().flat_map(|row| choices.iter().map(|it| extended(row, it))).collect();
            (rows.len() <= MOST_CALLS).then_some(())?;
        }
        for arguments in rows {
            values.extend(self.rewrite(apply(name, arguments))?);
        }
        Some(values)
    }

    /// The values of a term whose arguments are values.
    fn rewrite(&mut self, call: Tree) -> Option<BTreeSet<Tree>> {
        let source = self.source;
        call.fits(&mut { MOST_NODES }).then_some(())?;
        if !source.is_call(&call) {
            return Some([call].into());
        }
        self.calls += 1;
        let may_compare_ifs = call.arguments().iter().filter(|it| holds_if(it)).count() > 1;
        (self.calls <= MOST_CALLS && !may_compare_ifs).then_some(())?;

        let mut values = BTreeSet::new();
        for wanted in [Arrow::Equation, Arrow::Choice] {
            let mut winners: Vec<&Rule> = Vec::new();
            for (_, rule) in source.rules_of(&call).filter(|(arrow, _)| *arrow == wanted) {
                if !winners.iter().all(|winner| are_branches(winner, rule)) {
                    continue;
                }
                let applications = self.applications(rule, &call)?;
                for bound in &applications {
                    values.extend(self.values(&rule.right, bound)?);
                }
                winners.extend(
                    (wanted == Arrow::Equation && !applications.is_empty()).then_some(rule),
                );
            }
            if !winners.is_empty() {
                return Some(values);
            }
        }
        values.extend(built_in(&|term| source.is_call(term), &call)?);
        if values.is_empty() {
            let is_clause =
                |it: &(Arrow, Rule)| it.0 == Arrow::Choice && it.1.right == boolean(true);
            let is_relation = source.rules_of(&call).map(is_clause).min() == Some(true);
            self.stuck =
                self.stuck.max(if is_relation { Stuck::Relation } else { Stuck::Function });
            values.insert(call);
        }
        Some(values)
    }

    /// The values of a rule's variables with which it applies to a call.
    fn applications(&mut self, rule: &Rule, call: &Tree) -> Option<Vec<Substitution>> {
        let mut bound = Substitution::new();
        let mut found = Vec::from_iter(rule.left.matches(call, &mut bound).then_some(bound));
        for condition in &rule.conditions {
            let extended = found.iter().map(|bound| self.solutions(condition, bound));
            found = extended.collect::<Option<Vec<_>>>()?.concat();
        }
        Some(found)
    }

    fn solutions(&mut self, condition: &Tree, bound: &Substitution) -> Option<Vec<Substitution>> {
        let unknown = condition.variables().into_iter().find(|name| !bound.contains_key(name));
        let Some(unknown) = unknown else {
            let holds = self.values(condition, bound)?.contains(&boolean(true));
            return Some(Vec::from_iter(holds.then(|| bound.clone())));
        };
        let candidates: BTreeSet<Tree> = match (condition.name(), condition.arguments()) {
            (Some("="), [pattern, term]) => {
                let values = self.values(term, bound)?;
                // A function may be run backwards only from data: a stuck call has other origins.
                let is_inverted = self.source.holds_call(pattern);
                if is_inverted && values.iter().any(|value| self.source.holds_call(value)) {
                    return None;
                }
                if !is_inverted {
                    let matched = values.iter().filter_map(|value| {
                        let mut bound = bound.clone();
                        pattern.matches(value, &mut bound).then_some(bound)
                    });
                    return Some(matched.collect());
                }
                // The functions that the generator inverts double their argument.
                let half = |it| if let Tree::Integer(n) = it { Tree::Integer(n / 2) } else { it };
                values.iter().flat_map(Tree::subterms).map(half).collect()
            }
            // The generator's relations take an unknown from their facts or from a list.
            _ => {
                let facts = self.source.rules_of(condition).map(|(_, rule)| &rule.left);
                let parts = facts.chain([condition]).flat_map(Tree::subterms);
                parts
                    .filter(|it| it.variables().is_empty() && !self.source.holds_call(it))
                    .collect()
            }
        };
        // A wrong guess is no part of the evaluation.
        let (mut found, mut stuck) = (Vec::new(), self.stuck.max(Stuck::Relation));
        for candidate in candidates {
            let mut bound = bound.clone();
            bound.insert(unknown.clone(), candidate);
            self.stuck = stuck;
            let solutions = self.solutions(condition, &bound)?;
            if !solutions.is_empty() || condition.name() != Some("=") {
                stuck = self.stuck;
            }
            found.extend(solutions);
        }
        self.stuck = stuck;
        Some(found)
    }
}
