//! Seeded random programs. All terminate: a function calls those of a lower level freely, and those
//! of its own level only on a part of its first argument.

use crate::reference::{Rule, Rules};
use crate::tree::{Tree, apply};
use fastrand::Rng;

/// Each constructor with its arity.
pub const CONSTRUCTORS: &[(&str, usize)] = &[("z", 0), ("s", 1), ("a", 0), ("pair", 2)];
const INTEGERS: &[i128] = &[0, 1, 2, -3, 7, (1 << 60) - 1, -(1 << 60), 1 << 70];
const OPERATORS: &[&str] =
    &["+", "-", "*", "/", "mod", "<", "=<", ">", ">=", "=", "=", "\\=", "==", "&"];

/// What the terms of one rule may use.
#[derive(Clone, Debug, Default)]
struct Scope {
    variables: Vec<Tree>,
    /// The variables strictly inside the first argument.
    smaller: Vec<Tree>,
    level: usize,
}

pub struct Generator {
    rng: Rng,
    /// The arity of `f0`, `f1`, and so on. Each two in a row share a level.
    arities: Vec<usize>,
    /// Whether rules may overlap, and use integers, built-ins and calls in their left sides.
    is_wild: bool,
    variables: usize,
    pub rules: Rules,
}

impl Generator {
    /// A program with everything that `eval` has a fast path for. The first rule written wins.
    pub fn wild(seed: u64) -> Self {
        let mut generator = Self::new(seed, true);
        for function in 0..generator.arities.len() {
            (0..generator.rng.usize(1..=6)).for_each(|_| generator.add_wild_rule(function));
        }
        generator
    }

    /// A confluent constructor program. Its functions may be partial.
    pub fn convergent(seed: u64) -> Self {
        let mut generator = Self::new(seed, false);
        for function in 0..generator.arities.len() {
            let arguments: Vec<Tree> =
                (0..generator.arities[function]).map(|_| generator.variable()).collect();
            generator.add_cases(function, apply(&format!("f{function}"), arguments), 0);
        }
        // This shows that all the constructors belong together.
        for &(name, arity) in CONSTRUCTORS {
            let left = apply("kind", [apply(name, (0..arity).map(|_| generator.variable()))]);
            generator.rules.0.push(Rule {
                left,
                right: Tree::constant("a"),
                conditions: Vec::new(),
            });
        }
        generator
    }

    fn new(seed: u64, is_wild: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let least = usize::from(!is_wild);
        let arities = (0..rng.usize(2..=6))
            .map(|_| rng.usize(least..=3 - least).max(usize::from(rng.bool())))
            .collect();
        Self { rng, arities, is_wild, variables: 0, rules: Rules::default() }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn variable(&mut self) -> Tree {
        self.variables += 1;
        Tree::Variable(format!("V{}", self.variables))
    }

    fn scope(function: usize, left: &Tree) -> Scope {
        let variables = |term: &Tree| term.variables().into_iter().map(Tree::Variable).collect();
        let first = left.arguments().first().filter(|first| first.name().is_some());
        Scope {
            variables: variables(left),
            smaller: first.map(variables).unwrap_or_default(),
            level: function / 2,
        }
    }

    fn leaf(&mut self, scope: &Scope) -> Tree {
        if !scope.variables.is_empty() && self.chance(70) {
            self.pick(&scope.variables)
        } else if self.is_wild && self.chance(35) {
            Tree::Integer(self.pick(INTEGERS))
        } else if self.is_wild && self.chance(30) {
            (0..self.rng.usize(..6)).fold(Tree::constant("z"), |inner, _| apply("s", [inner]))
        } else {
            let count = if self.is_wild { 5 } else { 3 };
            Tree::constant(self.pick(&["z", "z", "a", "true", "false"][..count]))
        }
    }

    fn call(&mut self, scope: &Scope, depth: usize) -> Option<Tree> {
        let is_allowed = |&function: &usize| {
            function / 2 < scope.level
                || function / 2 == scope.level
                    && !scope.smaller.is_empty()
                    && self.arities[function] > 0
        };
        let allowed: Vec<usize> = (0..self.arities.len()).filter(is_allowed).collect();
        let function = *allowed.get(
            self.rng.usize(..allowed.len().max(1)).max(self.rng.usize(..allowed.len().max(1))),
        )?;
        let mut arguments: Vec<Tree> = (0..self.arities[function])
            .map(|_| self.term(scope, depth.saturating_sub(1)))
            .collect();
        if function / 2 == scope.level {
            arguments[0] = self.pick(&scope.smaller);
        }
        Some(apply(&format!("f{function}"), arguments))
    }

    fn test(&mut self, scope: &Scope, depth: usize) -> Tree {
        let operator = self.pick(if self.is_wild { &OPERATORS[5..] } else { &["=", "\\="] });
        apply(operator, [self.term(scope, depth), self.term(scope, 0)])
    }

    fn term(&mut self, scope: &Scope, depth: usize) -> Tree {
        let Some(below) = depth.checked_sub(1) else { return self.leaf(scope) };
        match self.rng.usize(..if self.is_wild { 14 } else { 10 }) {
            0 => self.leaf(scope),
            1 | 2 => apply("s", [self.term(scope, below)]),
            3 | 4 => apply("pair", [self.term(scope, below), self.term(scope, below)]),
            9 if self.chance(40) => apply(
                "if",
                [self.test(scope, below), self.term(scope, below), self.term(scope, below)],
            ),
            10 => apply(self.pick(OPERATORS), [self.term(scope, below), self.term(scope, below)]),
            11 => apply(self.pick(&["not", "integer"]), [self.term(scope, below)]),
            12 => apply(
                "if",
                [self.term(scope, below), self.term(scope, below), self.term(scope, below)],
            ),
            13 => apply("pair", vec![self.term(scope, below); 2]),
            _ => self.call(scope, depth).unwrap_or_else(|| self.leaf(scope)),
        }
    }

    fn pattern(&mut self, seen: &mut Vec<Tree>, depth: usize) -> Tree {
        match self.rng.usize(..if depth == 0 { 6 } else { 11 }) {
            0 if !seen.is_empty() && self.chance(50) => self.pick(seen),
            0..=3 => {
                seen.push(self.variable());
                seen[seen.len() - 1].clone()
            }
            4 | 5 => self.leaf(&Scope::default()),
            6..=8 => apply("s", [self.pattern(seen, depth - 1)]),
            9 if self.chance(30) => {
                apply("f0", (0..self.arities[0]).map(|_| self.pattern(seen, 0)))
            }
            _ => apply("pair", [self.pattern(seen, depth - 1), self.pattern(seen, depth - 1)]),
        }
    }

    fn add_wild_rule(&mut self, function: usize) {
        let (name, arity) = (format!("f{function}"), self.arities[function]);
        if arity > 0 && self.chance(20) {
            return self.add_counting_rule(&name, arity);
        }
        let mut seen = Vec::new();
        let fresh = apply(&name, (0..arity).map(|_| self.pattern(&mut seen, 2)));
        // Neighbouring rules often share their left side and their tests.
        let previous = self
            .rules
            .0
            .last()
            .filter(|rule| rule.left.name() == Some(&name) && !rule.conditions.is_empty())
            .cloned();
        let previous = previous.filter(|_| self.chance(60));
        let left = previous.as_ref().map_or(fresh, |rule| rule.left.clone());
        let mut scope = Self::scope(function, &left);
        let shared = previous
            .map(|rule| rule.conditions[0].clone())
            .filter(|test| test.variables().iter().all(|name| left.variables().contains(name)));
        let mut conditions: Vec<Tree> = shared
            .map(|test| if self.chance(50) { apply("not", [test]) } else { test })
            .into_iter()
            .collect();
        while self.chance(35) {
            conditions.push(if self.chance(30) {
                let (term, new) = (self.term(&scope, 2), self.variable());
                let pattern = [
                    new.clone(),
                    apply("s", [new.clone()]),
                    apply("pair", [new.clone(), self.leaf(&scope)]),
                ];
                scope.variables.push(new);
                apply("=", [self.pick(&pattern), term])
            } else {
                self.test(&scope, 1)
            });
        }
        let right = self.term(&scope, 3);
        self.rules.0.push(Rule { left, right, conditions });
    }

    /// A rule that counts its first argument down, and others down, up or not at all.
    fn add_counting_rule(&mut self, name: &str, arity: usize) {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for position in 0..arity {
            let (variable, direction) =
                (self.variable(), if position == 0 { 0 } else { self.rng.usize(..3) });
            let raised = apply("s", [variable.clone()]);
            before.push(if direction == 0 { raised.clone() } else { variable.clone() });
            after.push(if direction == 1 { raised } else { variable });
        }
        let call = apply(name, after);
        let right = if self.chance(50) { apply("s", [call]) } else { call };
        self.rules.0.push(Rule { left: apply(name, before), right, conditions: Vec::new() });
    }

    /// Rules for the instances of `left`, by splitting one of its variables into cases.
    fn add_cases(&mut self, function: usize, left: Tree, depth: usize) {
        let variables = left.variables();
        if depth == 0 || depth == 1 && !variables.is_empty() && self.chance(25) {
            let split = if depth == 0 { variables[0].clone() } else { self.pick(&variables) };
            for (index, &(name, arity)) in CONSTRUCTORS.iter().enumerate() {
                if index == 0 || self.chance(if depth == 0 { 85 } else { 60 }) {
                    let case = apply(name, (0..arity).map(|_| self.variable()));
                    self.add_cases(
                        function,
                        left.substituted(&[(split.clone(), case)].into()),
                        depth + 1,
                    );
                }
            }
            return;
        }
        let scope = Self::scope(function, &left);
        let test = self.chance(20).then(|| self.test(&scope, 1));
        for conditions in test
            .map_or(vec![Vec::new()], |test| vec![vec![test.clone()], vec![apply("not", [test])]])
        {
            let right = self.term(&scope, 2);
            self.rules.0.push(Rule { left: left.clone(), right, conditions });
        }
    }

    /// A call to evaluate, over these variables.
    pub fn query(&mut self, variables: &[&str], depth: usize) -> Tree {
        let variables = variables.iter().map(|&name| Tree::Variable(name.into())).collect();
        self.call(&Scope { variables, smaller: Vec::new(), level: usize::MAX }, depth)
            .expect("every function is allowed")
    }

    /// A goal over `X` and `Y`. With `only_joins`, it is one equation.
    pub fn goal(&mut self, only_joins: bool) -> Tree {
        let depth = self.rng.usize(1..=2);
        let call = self.query(&["X", "Y"], depth);
        let other = match self.rng.usize(..5) {
            0 => self.query(&["X", "Y"], 1),
            1 => Tree::Variable(self.pick(&["X", "Y"]).into()),
            _ => self.pick(&ground_terms(3)),
        };
        let goal = apply(
            if only_joins { "=" } else { self.pick(&["=", "=", "=", "==", "\\="]) },
            [call, other],
        );
        if !only_joins && self.chance(25) { apply("&", [goal, self.goal(false)]) } else { goal }
    }
}

/// All constructor terms of at most this many nodes.
pub fn ground_terms(nodes: usize) -> Vec<Tree> {
    let mut by_size: Vec<Vec<Tree>> =
        vec![Vec::new(), vec![Tree::constant("z"), Tree::constant("a")]];
    for size in 2..=nodes {
        let mut terms: Vec<Tree> =
            by_size[size - 1].iter().map(|inner| apply("s", [inner.clone()])).collect();
        for left in 1..size - 1 {
            for first in &by_size[left] {
                terms.extend(
                    by_size[size - 1 - left]
                        .iter()
                        .map(|second| apply("pair", [first.clone(), second.clone()])),
                );
            }
        }
        by_size.push(terms);
    }
    by_size.concat()
}
