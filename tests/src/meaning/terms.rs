//! The patterns, conditions and terms of random programs.

use super::generator::{Generator, Kind, Scope, Symbol};
use super::sorts::Sort;
use crate::reference::boolean;
use crate::tree::{Tree, apply};

impl Generator {
    pub(super) fn variable(&mut self, sort: Sort, scope: &mut Scope) -> Tree {
        self.variables += 1;
        let variable = Tree::Variable(format!("V{}", self.variables));
        scope.variables.push((variable.clone(), sort));
        variable
    }

    fn known(&mut self, sort: Sort, scope: &Scope) -> Option<Tree> {
        let fitting: Vec<_> = scope.variables.iter().filter(|it| it.1 == sort).collect();
        self.rng.choice(fitting).map(|it| it.0.clone())
    }

    pub(super) fn pattern(&mut self, sort: Sort, scope: &mut Scope, depth: usize) -> Tree {
        if let Some(repeated) = self.known(sort, scope).filter(|_| self.chance(25)) {
            repeated
        } else if depth == 0 || self.chance(if depth == 2 { 40 } else { 65 }) {
            self.variable(sort, scope)
        } else if let Some((name, sorts)) = self.rng.choice(sort.constructors()) {
            apply(name, sorts.iter().map(|&sort| self.pattern(sort, scope, depth - 1)))
        } else {
            self.pick(&sort.samples())
        }
    }

    /// A condition. It may bring new variables into the scope.
    pub(super) fn condition(&mut self, scope: &mut Scope) -> Tree {
        let (sort, before) = (self.sort(), scope.clone());
        let facts = self.symbols.iter().filter(|it| it.kind == Kind::Facts).cloned();
        let facts = self.rng.choice(facts.collect::<Vec<_>>());
        match (self.rng.usize(..if self.features.searches { 12 } else { 6 }), facts) {
            (0, _) => apply("=", [self.pattern(sort, scope, 1), self.term(sort, &before, 1)]),
            (6..9, Some(facts)) => {
                let unknown = self.rng.usize(..facts.parameters.len());
                let arguments = facts.parameters.iter().enumerate().map(|(index, &sort)| {
                    if index == unknown {
                        self.variable(sort, scope)
                    } else {
                        self.leaf(sort, &before)
                    }
                });
                apply(&facts.name, arguments)
            }
            (9, _) => {
                among(self.variable(sort, scope), &self.rng.choose_multiple(sort.samples(), 2))
            }
            (10, _) if sort == Sort::Integer => {
                let sum = apply("+", vec![self.variable(sort, scope); 2]);
                apply("=", [sum, self.leaf(sort, &before)])
            }
            (10, _) if sort == Sort::Natural => {
                let double = apply("twice", [self.variable(sort, scope)]);
                apply("=", [double, self.leaf(sort, &before)])
            }
            _ => self.test(scope, 1),
        }
    }

    /// A term that is meant to be `true`: a relation, which is never `false`, or any truth value.
    pub(super) fn test(&mut self, scope: &Scope, depth: usize) -> Tree {
        let is_relation = self.chance(50);
        let relation = self.call(scope, depth, |it| is_relation && it.is_relation());
        relation.unwrap_or_else(|| self.term(Sort::Boolean, scope, depth + 1))
    }

    pub(super) fn comparison(&mut self, scope: &Scope, depth: usize) -> Tree {
        let known = self.rng.choice(&scope.variables).map(|it| it.1);
        let sort = known.filter(|_| self.chance(70)).unwrap_or_else(|| self.sort());
        let operators = ["=", "\\=", "<", "=<", ">", ">="];
        let operator = self.pick(&operators[..if sort == Sort::Integer { 6 } else { 2 }]);
        let left = self.term(sort, scope, depth);
        let right = self.leaf(sort, scope);
        apply(
            operator,
            [left.clone(), if left == right { self.pick(&sort.samples()) } else { right }],
        )
    }

    pub(super) fn leaf(&mut self, sort: Sort, scope: &Scope) -> Tree {
        let known = self.known(sort, scope).filter(|_| self.chance(80));
        known.unwrap_or_else(|| self.pick(&sort.samples()))
    }

    fn call(
        &mut self,
        scope: &Scope,
        depth: usize,
        fits: impl Fn(&Symbol) -> bool,
    ) -> Option<Tree> {
        let earlier = self.symbols.iter().map(|symbol| (symbol, None));
        let own = scope.recursions.iter().map(|(symbol, first)| (symbol, Some(first.clone())));
        let allowed: Vec<_> = earlier.chain(own).filter(|it| fits(it.0)).collect();
        let (symbol, first) = self.rng.choice(allowed).map(|it| (it.0.clone(), it.1))?;
        let others = symbol.parameters[usize::from(first.is_some())..].iter();
        let others = others.map(|&sort| self.term(sort, scope, depth.saturating_sub(1)));
        Some(apply(&symbol.name, first.into_iter().chain(others)))
    }

    pub(super) fn term(&mut self, sort: Sort, scope: &Scope, depth: usize) -> Tree {
        let Some(below) = depth.checked_sub(1) else { return self.leaf(sort, scope) };
        let gives_sort = |symbol: &Symbol| symbol.result == sort && !symbol.is_relation();
        let term = match (self.rng.usize(..12), sort) {
            (0..5, _) => self.call(scope, depth, gives_sort),
            (5, _) => {
                let test = self.term(Sort::Boolean, scope, 1);
                let [first, second] = [(); 2].map(|()| self.term(sort, scope, below));
                Some(apply("if", [test, first, second]))
            }
            (6, Sort::Boolean) => Some(apply("not", [self.term(sort, scope, depth)])),
            (7, Sort::Boolean) => Some(apply("&", [(); 2].map(|()| self.term(sort, scope, 1)))),
            (8, Sort::Boolean) => self
                .call(scope, depth, Symbol::is_relation)
                .map(|relation| apply(self.pick(&["=", "\\="]), [relation, boolean(true)])),
            (6..10, Sort::Integer) => {
                let operator = self.pick(&["+", "+", "-", "*", "/", "mod"]);
                let needs_divisor = ["/", "mod"].contains(&operator) && !self.features.partial;
                let right = if needs_divisor { Tree::Integer(2) } else { self.leaf(sort, scope) };
                Some(apply(operator, [self.term(sort, scope, below), right]))
            }
            (6..9, _) => self.rng.choice(sort.constructors()).map(|(name, sorts)| {
                apply(name, sorts.iter().map(|&sort| self.term(sort, scope, below)))
            }),
            _ => None,
        };
        term.unwrap_or_else(|| match sort {
            Sort::Boolean if self.chance(80) => self.comparison(scope, below),
            _ => self.leaf(sort, scope),
        })
    }

    /// The sorts of some symbol's arguments and of the program, for the variables of a goal.
    pub(super) fn goal_sorts(&mut self) -> Vec<Sort> {
        let index = self.rng.usize(..self.symbols.len());
        self.symbols[index].parameters.clone().into_iter().chain([self.sort()]).collect()
    }

    /// A call of any symbol, with the sort of its result. One that uses the scope is preferred.
    pub(super) fn any_call(&mut self, scope: &Scope) -> (Tree, Sort) {
        let calls = [1, 2, 1, 2].map(|depth| self.call(scope, depth, |_| true));
        let call = calls.into_iter().flatten().min_by_key(|call| call.variables().is_empty());
        let call = call.expect("a program has symbols");
        let symbol = self.symbols.iter().find(|it| Some(&*it.name) == call.name());
        (call, symbol.expect("it is one of them").result)
    }

    /// A term without variables.
    pub fn ground_term(&mut self) -> Tree {
        let scope = Scope::default();
        if self.chance(70) { self.any_call(&scope).0 } else { self.test(&scope, 2) }
    }
}

/// The condition that a term is one of these.
pub(super) fn among(term: Tree, values: &[Tree]) -> Tree {
    let cons = |rest, value: &Tree| apply("cons", [value.clone(), rest]);
    apply("among", [term, values.iter().rfold(Tree::constant("nil"), cons)])
}
