//! The question in the one form that all methods share: every condition is `source ->* target`.

use crate::prove::symbolic::variable_bound;
use crate::rules::{Condition, Head, Relation, RuleSet, Term};
use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

/// A source and its target.
pub type Goal<'a> = [Term<'a>; 2];

#[derive(Clone, Debug)]
pub struct OrientedRule<'a> {
    pub left: Term<'a>,
    pub right: Term<'a>,
    pub conditions: Vec<Goal<'a>>,
    pub variables: u32,
    /// Its index in the rule set.
    pub index: usize,
    /// Whether its sides are exchanged.
    pub backward: bool,
}

impl<'a> OrientedRule<'a> {
    pub fn terms(&self) -> impl Iterator<Item = Term<'a>> {
        [self.left, self.right].into_iter().chain(self.conditions.iter().flatten().copied())
    }
}

#[derive(Clone, Debug)]
pub struct Problem<'a> {
    pub rules: Vec<OrientedRule<'a>>,
    pub goals: Vec<Goal<'a>>,
}

impl<'a> Problem<'a> {
    /// Reads "convertible" as "joinable", which it is once the rules run [both ways](Self::both_ways).
    pub fn new(arena: &'a Bump, rules: &RuleSet<'a>, conditions: &[Condition<'a>]) -> Self {
        let rules = rules.rules.iter().enumerate().map(|(index, rule)| {
            let (left, right, mut variables) =
                (rule.left, rule.right, variable_bound(rule.terms()));
            let conditions = orient(arena, rule.conditions, &mut variables);
            OrientedRule { left, right, conditions, variables, index, backward: false }
        });
        let mut variables = variable_bound(conditions.iter().flat_map(|c| [c.left, c.right]));
        Self { rules: rules.collect(), goals: orient(arena, conditions, &mut variables) }
    }

    pub fn both_ways(&self) -> Self {
        let reversed = self.rules.iter().cloned().map(|rule| OrientedRule {
            left: rule.right,
            right: rule.left,
            backward: true,
            ..rule
        });
        let rules = self.rules.iter().cloned().chain(reversed).collect();
        Self { rules, goals: self.goals.clone() }
    }

    /// Keeps each rule that has a variable or a relevant symbol at the root of a side. A symbol is
    /// relevant if a goal or a kept rule holds it. The verdict is the same: put one new constant
    /// for every term with an irrelevant root, and the steps of the other rules vanish.
    pub fn relevant(&self) -> Self {
        let mut waiting: FxHashMap<Option<Head>, Vec<usize>> = FxHashMap::default();
        for (index, rule) in self.rules.iter().enumerate() {
            for side in [rule.left, rule.right] {
                waiting.entry(root(side)).or_default().push(index);
            }
        }
        let mut kept = vec![false; self.rules.len()];
        let mut pending: Vec<_> = self.goals.iter().flatten().copied().collect();
        let mut keep = |root, pending: &mut Vec<_>| {
            for index in waiting.remove(&root).unwrap_or_default() {
                if !std::mem::replace(&mut kept[index], true) {
                    pending.extend(self.rules[index].terms());
                }
            }
        };
        keep(None, &mut pending);
        while let Some(term) = pending.pop() {
            term.subterms().for_each(|subterm| keep(root(subterm), &mut pending));
        }
        let rules = self.rules.iter().zip(kept).filter(|(_, kept)| *kept);
        Self { rules: rules.map(|(rule, _)| rule.clone()).collect(), goals: self.goals.clone() }
    }

    pub fn terms(&self) -> impl Iterator<Item = Term<'a>> {
        self.goals.iter().flatten().copied().chain(self.rules.iter().flat_map(OrientedRule::terms))
    }

    pub fn size(&self) -> usize {
        self.terms().map(Term::size).sum()
    }
}

/// One goal for `->*`; for the other relations, two goals that meet in a new variable.
fn orient<'a>(arena: &'a Bump, conditions: &[Condition<'a>], variables: &mut u32) -> Vec<Goal<'a>> {
    let mut goals = Vec::new();
    for condition in conditions {
        if condition.relation == Relation::Reaches {
            goals.push([condition.left, condition.right]);
        } else {
            let meeting = Term::new(arena, Head::Variable(*variables), &[]);
            *variables += 1;
            goals.extend([[condition.left, meeting], [condition.right, meeting]]);
        }
    }
    goals
}

/// The head of a term that is not a variable.
pub fn root(term: Term<'_>) -> Option<Head> {
    term.variable().is_none().then(|| term.head())
}

pub fn occurs(variable: u32, term: Term<'_>) -> bool {
    term.variables().any(|other| other == variable)
}

/// All that `successors` leads to from `start`, itself included.
pub fn closure<T, I>(start: T, successors: impl Fn(T) -> I) -> FxHashSet<T>
where
    T: Copy + Eq + std::hash::Hash,
    I: Iterator<Item = T>,
{
    let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
    while let Some(next) = pending.pop() {
        pending.extend(successors(next).filter(|&successor| seen.insert(successor)));
    }
    seen
}

pub fn as_condition(relation: Relation, [left, right]: Goal<'_>) -> Condition<'_> {
    Condition { relation, left, right }
}
