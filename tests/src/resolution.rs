//! The naive reference for Prolog: SLD resolution with cut, over trees, with the occurs check.

use crate::tree::{Substitution, Tree, apply};

/// The reference gives up on a goal after this many steps.
const MOST_STEPS: usize = 400;

/// A head and a body. Bodies use `and`, `or`, `ite`, `naf`, `cut`, `eq`, `neq`, `same`, `var` and `call`.
pub type Clause = (Tree, Tree);

/// How the search below a goal ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flow {
    Failed,
    /// Backtracking skips everything up to the call with this number.
    CutTo(usize),
    GaveUp,
}

type Then<'t> = &'t mut dyn FnMut(&mut Resolver<'_>, &Substitution) -> Flow;

struct Resolver<'c> {
    clauses: &'c [Clause],
    steps: usize,
}

/// The instances of `template` for the goal's answers, in order, unless that takes too long.
pub fn answers(clauses: &[Clause], goal: &Tree, template: &Tree) -> Option<Vec<Tree>> {
    let mut found = Vec::new();
    let flow =
        Resolver { clauses, steps: 0 }.solve(goal, 0, &Substitution::new(), &mut |_, bindings| {
            found.push(template.substituted(bindings));
            Flow::Failed
        });
    (flow != Flow::GaveUp).then_some(found)
}

fn unify(left: &Tree, right: &Tree, bindings: &Substitution) -> Option<Substitution> {
    match (left.substituted(bindings), right.substituted(bindings)) {
        (left, right) if left == right => Some(bindings.clone()),
        (Tree::Variable(name), term) | (term, Tree::Variable(name)) => {
            let step: Substitution = [(name.clone(), term.clone())].into();
            let updated =
                bindings.iter().map(|(name, value)| (name.clone(), value.substituted(&step)));
            (!term.variables().contains(&name)).then(|| updated.chain(step.clone()).collect())
        }
        (left, right) if left.name().is_some() && left.name() == right.name() => left
            .arguments()
            .iter()
            .zip(right.arguments())
            .try_fold(bindings.clone(), |bindings, (left, right)| unify(left, right, &bindings)),
        _ => None,
    }
}

impl Resolver<'_> {
    fn solve(
        &mut self,
        goal: &Tree,
        parent: usize,
        bindings: &Substitution,
        then: Then<'_>,
    ) -> Flow {
        self.steps += 1;
        let (number, goal) = (self.steps, goal.substituted(bindings));
        if number > MOST_STEPS || !goal.fits(&mut 300) {
            return Flow::GaveUp;
        }
        let stops_cut = |flow| if flow == Flow::CutTo(number) { Flow::Failed } else { flow };
        let holds = match (goal.name().unwrap_or(""), goal.arguments()) {
            ("true", []) => true,
            ("fail", []) => false,
            ("var", [term]) => matches!(term, Tree::Variable(_)),
            ("same", [left, right]) => left == right,
            ("neq", [left, right]) => unify(left, right, bindings).is_none(),
            ("eq", [left, right]) => {
                return unify(left, right, bindings)
                    .map_or(Flow::Failed, |bindings| then(self, &bindings));
            }
            ("cut", []) => {
                let flow = then(self, bindings);
                return if flow == Flow::Failed { Flow::CutTo(parent) } else { flow };
            }
            ("call", [inner]) => return stops_cut(self.solve(inner, number, bindings, then)),
            ("and", [first, second]) => {
                return self.solve(first, parent, bindings, &mut |resolver, bindings| {
                    resolver.solve(second, parent, bindings, then)
                });
            }
            ("or", [first, second]) => {
                let flow = self.solve(first, parent, bindings, then);
                return if flow == Flow::Failed {
                    self.solve(second, parent, bindings, then)
                } else {
                    flow
                };
            }
            ("naf", [inner]) => {
                return self.solve(
                    &apply("ite", [inner.clone(), Tree::constant("fail"), Tree::constant("true")]),
                    parent,
                    bindings,
                    then,
                );
            }
            ("ite", [test, first, second]) => {
                let mut solution = None;
                let flow = self.solve(test, number, bindings, &mut |_, bindings| {
                    solution = Some(bindings.clone());
                    Flow::CutTo(number)
                });
                return match solution {
                    _ if flow == Flow::GaveUp => flow,
                    Some(bindings) => self.solve(first, parent, &bindings, then),
                    None => self.solve(second, parent, bindings, then),
                };
            }
            _ => return stops_cut(self.resolve(&goal, number, bindings, then)),
        };
        if holds { then(self, bindings) } else { Flow::Failed }
    }

    fn resolve(
        &mut self,
        goal: &Tree,
        number: usize,
        bindings: &Substitution,
        then: Then<'_>,
    ) -> Flow {
        for (head, body) in self.clauses.iter().filter(|clause| clause.0.name() == goal.name()) {
            let names = apply("clause", [head.clone(), body.clone()]).variables();
            let renaming = names
                .into_iter()
                .map(|name| (name.clone(), Tree::Variable(format!("{name}_{number}"))))
                .collect();
            let unified = unify(&head.substituted(&renaming), goal, bindings);
            let flow = unified.map_or(Flow::Failed, |bindings| {
                self.solve(&body.substituted(&renaming), number, &bindings, then)
            });
            if flow != Flow::Failed {
                return flow;
            }
        }
        Flow::Failed
    }
}
