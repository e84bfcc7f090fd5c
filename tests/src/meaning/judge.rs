//! Holding the answers of a search against the meaning of its goal.

use super::evaluator::holds_if;
use super::{Goal, Outcome, Source, Stuck};
use crate::tree::{Substitution, Tree, apply};

/// What a search gave.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Search {
    /// As Strait prints them.
    pub answers: Vec<String>,
    pub is_exhausted: bool,
}

struct Answer {
    bindings: Substitution,
    constraints: Vec<Tree>,
}

impl Answer {
    fn parse(text: &str) -> Self {
        // The programs have no lists, but a constraint may compare several terms at once.
        let text = text.trim_end_matches("(unchecked)").replace('[', "list(").replace(']', ")");
        let (bindings, constraints) = text.split_once(" where ").unwrap_or((&text, ""));
        let list = |text: &str| match text.trim() {
            "" | "true" => Vec::new(),
            _ => Tree::parse(&format!("all({text})")).arguments().to_vec(),
        };
        let binding = |it: Tree| (it.arguments()[0].to_string(), it.arguments()[1].clone());
        let bindings = list(bindings).into_iter().map(binding).collect();
        Self { bindings, constraints: list(constraints) }
    }
}

fn is_wildcard(term: &Tree) -> bool {
    matches!(term, Tree::Variable(name) if name == "_")
}

/// Whether two values are the same apart from wildcards.
fn overlap(left: &Tree, right: &Tree) -> bool {
    let mut parts = left.arguments().iter().zip(right.arguments());
    is_wildcard(left)
        || is_wildcard(right)
        || left == right
        || left.name().is_some()
            && left.name() == right.name()
            && parts.all(|(left, right)| overlap(left, right))
}

fn shown(assignment: &Substitution) -> String {
    let bindings = assignment.iter().map(|(name, value)| format!("{name} = {value}"));
    bindings.collect::<Vec<_>>().join(", ")
}

pub struct Judge<'s> {
    source: &'s Source,
    goal: Tree,
    /// The assignments that were tried, each with the value of the goal under it.
    instances: Vec<(Substitution, Outcome)>,
}

impl<'s> Judge<'s> {
    pub fn new(source: &'s Source, goal: &Goal) -> Self {
        let (assignments, conjunction) = (goal.assignments(source), goal.conjunction());
        // A variable that nothing binds is taken to be well formed, so to leave no function stuck.
        let most_stuck = if goal.generators.is_empty() { Stuck::Relation } else { Stuck::Function };
        let instances = assignments.into_iter().filter_map(|assignment| {
            let outcome = source.evaluate(&conjunction.substituted(&assignment))?;
            // An answer shows a Horn clause that does not hold only once the clause is ground.
            let shows_call = assignment.values().any(|value| value.any(&|it| source.is_call(it)));
            (outcome.stuck <= most_stuck && !(shows_call && goal.generators.is_empty()))
                .then_some((assignment, outcome))
        });
        Self { source, instances: instances.collect(), goal: conjunction }
    }

    /// How many of the instances tried are solutions, and how many are not.
    pub fn verdicts(&self) -> (usize, usize) {
        let solutions = self.instances.iter().filter(|it| it.1.can_be_true()).count();
        (solutions, self.instances.len() - solutions)
    }

    /// Says what is wrong with a search, starting with the kind of fault. It may miss solutions
    /// whose evaluation meets a call that is stuck worse than `most_stuck`.
    pub fn check(&self, search: &Search, most_stuck: Stuck) -> Result<(), String> {
        let answers: Vec<Answer> = search.answers.iter().map(|it| Answer::parse(it)).collect();
        for (index, (text, answer)) in search.answers.iter().zip(&answers).enumerate() {
            if search.answers[..index].contains(text) {
                return Err(format!("repeated answer: {text}"));
            }
            self.check_answer(answer).map_err(|kind| format!("{kind}: {text}"))?;
        }
        for (assignment, outcome) in &self.instances {
            let mut verdicts = answers.iter().map(|answer| self.covers(answer, assignment));
            if !outcome.can_be_true() {
                if let Some(index) = verdicts.position(|it| it == Some(true)) {
                    let (text, instance) = (&search.answers[index], shown(assignment));
                    return Err(format!("wrong answer: {text}, as {instance}"));
                }
            } else if search.is_exhausted
                && outcome.stuck <= most_stuck
                && verdicts.all(|it| it == Some(false))
            {
                return Err(format!("missed solution: {}", shown(assignment)));
            }
        }
        Ok(())
    }

    /// What can be seen of an answer alone.
    fn check_answer(&self, Answer { bindings, constraints }: &Answer) -> Result<(), &'static str> {
        let is_ground = |term: &Tree| term.variables().is_empty();
        // A lazy call that nothing needs may stay.
        let is_lazy = |term: &Tree| self.source.lazy.iter().any(|it| Some(&*it.0) == term.name());
        for value in bindings.values().filter(|value| is_ground(value) && !value.any(&is_lazy)) {
            if self.source.evaluate(value).is_some_and(|it| it.values != [value.clone()].into()) {
                return Err("unevaluated call");
            }
        }
        if constraints.is_empty() && bindings.values().all(is_ground) {
            let outcome = self.source.evaluate(&self.goal.substituted(bindings));
            if outcome.is_some_and(|outcome| !outcome.can_be_true()) {
                return Err("wrong answer");
            }
        }
        for (index, constraint) in constraints.iter().enumerate() {
            if is_ground(constraint) {
                return Err("ground constraint");
            } else if constraints[..index].contains(constraint) {
                return Err("repeated constraint");
            }
        }
        Ok(())
    }

    /// Whether an assignment is an instance of an answer that meets its constraints. None where
    /// that hangs on a variable which the assignment does not determine.
    fn covers(&self, answer: &Answer, assignment: &Substitution) -> Option<bool> {
        let (mut bound, mut conditions) = (Substitution::new(), answer.constraints.clone());
        let mut pairs: Vec<_> =
            answer.bindings.iter().map(|it| (it.1, &assignment[it.0])).collect();
        while let Some((pattern, value)) = pairs.pop() {
            if self.source.is_call(pattern) {
                conditions.push(apply("=", [pattern.clone(), value.clone()]));
            } else if pattern.name().is_some() && pattern.name() == value.name() {
                pairs.extend(pattern.arguments().iter().zip(value.arguments()));
            } else if !is_wildcard(pattern) && !pattern.matches(value, &mut bound) {
                return (!holds_if(value)).then_some(false);
            }
        }
        let verdicts: Vec<_> =
            conditions.iter().map(|it| self.is_met(&it.substituted(&bound))).collect();
        if verdicts.contains(&Some(false)) {
            return Some(false);
        }
        verdicts.iter().all(Option::is_some).then_some(true)
    }

    /// With wildcards, `\=` says that a value is not an instance of a pattern.
    fn is_met(&self, constraint: &Tree) -> Option<bool> {
        if constraint.variables().is_empty() {
            return Some(self.source.evaluate(constraint)?.can_be_true());
        }
        let is_open_call = |it: &Tree| self.source.is_call(it) && !it.variables().is_empty();
        let sides = apply("sides", constraint.arguments().to_vec());
        let is_pattern = sides.variables() == ["_"] && !sides.any(&is_open_call);
        (constraint.name() == Some("\\=") && is_pattern).then_some(())?;
        let values = self.source.evaluate(&sides)?.values;
        Some(values.iter().any(|sides| !overlap(&sides.arguments()[0], &sides.arguments()[1])))
    }
}
