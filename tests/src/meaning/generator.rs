//! Seeded random programs that are well sorted. Every ground call ends: a function calls earlier
//! ones freely, and itself only on a part of its first argument.

use super::sorts::Sort;
use super::{Arrow, Source};
use crate::reference::{Rule, boolean};
use crate::tree::{Tree, apply};
use fastrand::Rng;

/// What a program may have beyond total functions with integers, `if`, `\=`, `not` and `&`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    /// Rules that overlap and disagree.
    pub ordered: bool,
    /// Missing cases, division by zero, and ill-formed values in goals.
    pub partial: bool,
    pub lazy: bool,
    pub choices: bool,
    /// Horn clauses, and conditions with unknowns.
    pub searches: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Function,
    Choice,
    Clauses,
    /// Ground facts, which can supply the value of an unknown.
    Facts,
}

#[derive(Clone, Debug)]
pub(super) struct Symbol {
    pub name: String,
    pub kind: Kind,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

impl Symbol {
    pub fn is_relation(&self) -> bool {
        matches!(self.kind, Kind::Clauses | Kind::Facts)
    }
}

/// What the terms of one rule or goal may use.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    pub variables: Vec<(Tree, Sort)>,
    /// The symbol being defined, with each first argument that it may be called on.
    pub recursions: Vec<(Symbol, Tree)>,
}

pub struct Generator {
    pub(super) rng: Rng,
    pub(super) features: Features,
    /// The few sorts of this program, so that its functions fit together.
    sorts: Vec<Sort>,
    pub(super) symbols: Vec<Symbol>,
    pub(super) variables: usize,
    pub source: Source,
}

impl Generator {
    pub fn new(seed: u64, features: Features) -> Self {
        let mut rng = Rng::with_seed(seed);
        let all = [Sort::Colour, Sort::Integer, Sort::Natural, Sort::Pair, Sort::Plant];
        let mut sorts = rng.choose_multiple(all, 2);
        sorts.extend([sorts[0], sorts[1], Sort::Boolean]);
        let (symbols, source) = (Vec::new(), Source::default());
        let mut generator = Self { rng, features, sorts, symbols, variables: 0, source };
        (0..generator.rng.usize(3..=6)).for_each(|number| generator.define(number));
        generator.add_fixed(Arrow::Choice, "among(X, cons(X, _Rest))", "true", None);
        generator.add_fixed(Arrow::Choice, "among(X, cons(_Y, L))", "true", Some("among(X, L)"));
        if features.searches {
            generator.add_fixed(Arrow::Equation, "twice(z)", "z", None);
            generator.add_fixed(Arrow::Equation, "twice(s(N))", "s(s(twice(N)))", None);
        }
        generator
    }

    fn add_fixed(&mut self, arrow: Arrow, left: &str, right: &str, condition: Option<&str>) {
        let conditions = condition.into_iter().map(Tree::parse).collect();
        self.add(arrow, Tree::parse(left), Tree::parse(right), conditions);
    }

    fn add(&mut self, arrow: Arrow, left: Tree, right: Tree, conditions: Vec<Tree>) {
        self.source.rules.push((arrow, Rule { left, right, conditions }));
    }

    pub(super) fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    pub(super) fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    pub(super) fn sort(&mut self) -> Sort {
        self.sorts[self.rng.usize(..self.sorts.len())]
    }

    fn define(&mut self, number: usize) {
        let kind = match self.rng.usize(..10) {
            0..3 if self.features.choices => Kind::Choice,
            3..5 if self.features.searches => Kind::Facts,
            5..7 if self.features.searches => Kind::Clauses,
            _ => Kind::Function,
        };
        let arity = self.rng.usize(usize::from(kind != Kind::Choice)..=2);
        let (letter, result) = match kind {
            Kind::Function => ("f", self.sort()),
            Kind::Choice => ("c", self.sort()),
            Kind::Clauses | Kind::Facts => ("p", Sort::Boolean),
        };
        let parameters = (0..arity).map(|_| self.sort()).collect();
        let symbol = Symbol { name: format!("{letter}{number}"), kind, parameters, result };
        match kind {
            Kind::Function if self.features.ordered && self.chance(75) => {
                self.add_overlapping(&symbol, Arrow::Equation);
            }
            Kind::Function => self.add_cases(&symbol),
            Kind::Choice | Kind::Clauses => self.add_overlapping(&symbol, Arrow::Choice),
            Kind::Facts => (0..self.rng.usize(1..=4)).for_each(|_| {
                let values = symbol.parameters.iter().map(|sort| self.pick(&sort.samples()));
                let left = apply(&symbol.name, values);
                self.add(Arrow::Choice, left, boolean(true), Vec::new());
            }),
        }
        if self.features.lazy && kind == Kind::Function && self.chance(50) {
            self.source.lazy.push((symbol.name.clone(), arity));
        }
        self.symbols.push(symbol);
    }

    /// Rules with any patterns, and as a rule a catch-all after them.
    fn add_overlapping(&mut self, symbol: &Symbol, arrow: Arrow) {
        let has_default = !(symbol.is_relation() || self.features.partial && self.chance(40));
        let count = self.rng.usize(1..=3);
        for index in 0..count + usize::from(has_default) {
            let (is_default, mut scope) = (index == count, Scope::default());
            let arguments = symbol.parameters.iter().map(|&sort| match is_default {
                true => self.variable(sort, &mut scope),
                false => self.pattern(sort, &mut scope, 2),
            });
            let left = apply(&symbol.name, arguments);
            scope.allow_recursion(symbol, &left);
            let is_general = left.arguments().iter().all(|it| matches!(it, Tree::Variable(_)));
            let mut conditions = Vec::new();
            while !is_default
                && conditions.len() < 2
                && self.chance(if is_general && conditions.is_empty() { 80 } else { 30 })
            {
                conditions.push(self.condition(&mut scope));
            }
            let right = match symbol.kind {
                Kind::Clauses => boolean(true),
                // Choices that can derive no constructor would stand for themselves.
                Kind::Choice if index == 0 => self.pick(&symbol.result.samples()),
                _ => self.term(symbol.result, &scope, 2),
            };
            let overrides = self.features.ordered && !symbol.is_relation() && index > 0;
            let is_equation = overrides && !is_default && self.chance(30);
            self.add(if is_equation { Arrow::Equation } else { arrow }, left, right, conditions);
        }
    }

    /// Rules that exclude each other, by the first argument's constructor or by a test.
    fn add_cases(&mut self, symbol: &Symbol) {
        let constructors = symbol.parameters[0].constructors();
        for index in 0..constructors.len().max(1) {
            if index > 0 && self.features.partial && self.chance(30) {
                continue;
            }
            let mut scope = Scope::default();
            let mut arguments = vec![match constructors.get(index) {
                Some((name, sorts)) => {
                    apply(name, sorts.iter().map(|&sort| self.variable(sort, &mut scope)))
                }
                None => self.variable(Sort::Integer, &mut scope),
            }];
            arguments
                .extend(symbol.parameters[1..].iter().map(|&it| self.variable(it, &mut scope)));
            let left = apply(&symbol.name, arguments);
            scope.allow_recursion(symbol, &left);
            let mut branches = vec![Vec::new()];
            if self.features.searches && self.chance(30) {
                branches[0].push(self.condition(&mut scope));
            } else if self.chance(if constructors.is_empty() { 70 } else { 15 }) {
                let test = self.comparison(&scope, 1);
                branches = vec![vec![test.clone()], vec![apply("not", [test])]];
                if self.features.partial && self.chance(30) {
                    branches.pop();
                }
            }
            for conditions in branches {
                let right = self.term(symbol.result, &scope, 2);
                self.add(Arrow::Equation, left.clone(), right, conditions);
            }
        }
    }
}

impl Scope {
    fn allow_recursion(&mut self, symbol: &Symbol, left: &Tree) {
        let Some(first @ Tree::Apply(..)) = left.arguments().first() else { return };
        let parts = self.variables.iter().filter(|(variable, sort)| {
            *sort == symbol.parameters[0] && first.any(&|part| part == variable)
        });
        self.recursions = parts.map(|it| (symbol.clone(), it.0.clone())).collect();
    }
}
