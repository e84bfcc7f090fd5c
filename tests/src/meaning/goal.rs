//! Random goals, with the values of their variables that are worth trying.

use super::generator::{Generator, Scope};
use super::terms::among;
use super::{Arrow, Source};
use crate::reference::{Rule, boolean};
use crate::tree::{Substitution, Tree, apply};

/// The variable that takes a term's value. Nothing else bounds it.
const RESULT: &str = "R";

#[derive(Clone, Debug)]
pub struct Goal {
    pub tests: Vec<Tree>,
    /// Conjuncts that give each variable its values. Without them the goal is open.
    pub generators: Vec<Tree>,
    /// The values to try for each variable but the result.
    domains: Vec<(String, Vec<Tree>)>,
}

impl Goal {
    /// All the conjuncts, as one term.
    pub fn conjunction(&self) -> Tree {
        let conjuncts = self.generators.iter().chain(&self.tests).cloned();
        conjuncts.rfold(boolean(true), |rest, first| apply("&", [first, rest]))
    }

    /// The assignments to try. The result gets each value that its term has under any of them.
    pub(super) fn assignments(&self, source: &Source) -> Vec<Substitution> {
        let extended = |rows: &[Substitution], name: &str, values: &[Tree]| -> Vec<Substitution> {
            let with = |row: &Substitution, value: &Tree| {
                row.clone().into_iter().chain([(name.into(), value.clone())]).collect()
            };
            rows.iter().flat_map(|row| values.iter().map(move |value| with(row, value))).collect()
        };
        let start = vec![Substitution::new()];
        let rows = self.domains.iter().fold(start, |rows, it| extended(&rows, &it.0, &it.1));
        let result = Tree::Variable(RESULT.into());
        let Some(equation) = self.tests.iter().find(|it| it.arguments().contains(&result)) else {
            return rows;
        };
        let term = equation.arguments().iter().find(|side| **side != result).expect("it has one");
        let with_results = rows.chunks(1).flat_map(|row| {
            let values = source.evaluate(&term.substituted(&row[0])).map(|it| it.values);
            extended(row, RESULT, &Vec::from_iter(values.unwrap_or_default()))
        });
        with_results.collect()
    }
}

impl Generator {
    /// A goal over `X`, `Y` and perhaps a result. It may add facts to the program.
    pub fn goal(&mut self, is_bounded: bool) -> Goal {
        let mut scope = Scope::default();
        let variables = ["X", "Y"].map(|name| Tree::Variable(name.into()));
        scope.variables.extend(variables.into_iter().zip(self.goal_sorts()));
        let mut tests = Vec::new();
        while tests.is_empty() || tests.len() < 3 && self.chance(35) {
            let (call, sort) = self.any_call(&scope);
            let operator = self.pick(&["=", "=", "==", "\\=", "\\="]);
            let mut sides = match self.rng.usize(..10) {
                0..3 if tests.is_empty() && operator != "\\=" => {
                    [call, Tree::Variable(RESULT.into())]
                }
                3 | 4 => {
                    tests.push(self.test(&scope, 2));
                    continue;
                }
                5 => [call, self.term(sort, &scope, 1)],
                _ => [call, self.leaf(sort, &scope)],
            };
            self.rng.shuffle(&mut sides);
            tests.push(apply(operator, sides));
        }
        let used = apply("all", tests.clone()).variables();
        let (mut generators, mut domains) = (Vec::new(), Vec::new());
        for (variable, sort) in
            scope.variables.into_iter().filter(|it| used.contains(&it.0.to_string()))
        {
            let mut values = sort.samples();
            if is_bounded {
                values = self.rng.choose_multiple(values, 3);
                if self.features.partial && self.chance(40) {
                    values.push(self.pick(&sort.ill_formed()));
                }
                self.rng.shuffle(&mut values);
                generators.push(self.generator_of(variable.clone(), &values));
            }
            domains.push((variable.to_string(), values));
        }
        Goal { tests, generators, domains }
    }

    /// A conjunct that holds for just these values: by a list, or by new facts.
    fn generator_of(&mut self, variable: Tree, values: &[Tree]) -> Tree {
        if self.chance(50) {
            return among(variable, values);
        }
        let name = format!("value{}", self.source.rules.len());
        for value in values {
            let left = apply(&name, [value.clone()]);
            let fact = Rule { left, right: boolean(true), conditions: Vec::new() };
            self.source.rules.push((Arrow::Choice, fact));
        }
        apply(&name, [variable])
    }
}
