//! Turning testers into matches, and dropping the matches whose outcome is known by then.
//!
//! `(ite ((_ is nil) l) 0 (f (tl l)))` becomes one match on `l`, in which `(tl l)` is a field. So it
//! runs as if it had been written with `match`, is seen to terminate, and needs no value for
//! `(tl nil)`.

use crate::smt::{Case, Expression, Local, Match, Operation, Script, Variable, deeper};
use bumpalo::Bump;
use rustc_hash::FxHashMap;

struct Resolver<'r, 't> {
    arena: &'t Bump,
    script: &'r mut Script<'t>,
    /// Locals that are only other names for variables.
    aliases: FxHashMap<Local, Variable>,
    /// In the branch at hand: the constructor that a variable has, with the first of its fields, or
    /// those that it has not.
    known: FxHashMap<Variable, (usize, Local)>,
    excluded: FxHashMap<Variable, Vec<usize>>,
}

pub fn resolve<'t>(
    arena: &'t Bump,
    script: &mut Script<'t>,
    expression: Expression<'t>,
) -> Expression<'t> {
    let (aliases, known, excluded) = Default::default();
    Resolver { arena, script, aliases, known, excluded }.resolve(expression)
}

/// The match that a resolved formula is, if it only tests a constructor.
fn as_test<'t>(formula: Expression<'t>) -> Option<&'t Match<'t>> {
    let Expression::Match(choice) = formula else { return None };
    let mut bodies = choice.cases.iter().map(|case| case.body).chain(choice.otherwise);
    bodies.all(|body| matches!(body, Expression::Bool(_))).then_some(choice)
}

impl<'t> Resolver<'_, 't> {
    fn variable(&self, variable: Variable) -> Variable {
        match variable {
            Variable::Local(local) => self.aliases.get(&local).copied().unwrap_or(variable),
            Variable::Unknown(_) => variable,
        }
    }

    fn apply(&self, operation: Operation, arguments: &[Expression<'t>]) -> Expression<'t> {
        Expression::apply(self.arena, operation, arguments)
    }

    fn resolve(&mut self, expression: Expression<'t>) -> Expression<'t> {
        let [yes, no] = [true, false].map(Expression::Bool);
        deeper(|| match expression {
            Expression::Variable(variable) => Expression::Variable(self.variable(variable)),
            Expression::Bool(_) | Expression::Integer(_) => expression,
            Expression::Let(bindings, &body) => self.binding(bindings, body),
            Expression::Match(choice) => self.matching(choice),
            Expression::Apply(Operation::If, &[test, then, otherwise]) => {
                self.conditional(test, then, otherwise)
            }
            Expression::Apply(operation @ (Operation::And | Operation::Or), &[left, right]) => {
                let left = self.resolve(left);
                let branches = if operation == Operation::And { [right, no] } else { [yes, right] };
                self.on_test(left, branches).unwrap_or_else(|| {
                    let right = self.resolve(right);
                    self.apply(operation, &[left, right])
                })
            }
            Expression::Apply(operation, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|&it| self.resolve(it)).collect();
                let negated =
                    (operation == Operation::Not).then(|| self.on_match(arguments[0], [no, yes]));
                negated.flatten().unwrap_or_else(|| self.apply(operation, &arguments))
            }
        })
    }

    fn binding(
        &mut self,
        bindings: &[(Local, Expression<'t>)],
        body: Expression<'t>,
    ) -> Expression<'t> {
        let mut kept = Vec::new();
        for &(local, value) in bindings {
            match self.resolve(value) {
                Expression::Variable(variable) => drop(self.aliases.insert(local, variable)),
                value => kept.push((local, value)),
            }
        }
        match self.resolve(body) {
            body if kept.is_empty() => body,
            body => Expression::Let(self.arena.alloc_slice_copy(&kept), self.arena.alloc(body)),
        }
    }

    fn conditional(
        &mut self,
        test: Expression<'t>,
        then: Expression<'t>,
        otherwise: Expression<'t>,
    ) -> Expression<'t> {
        // A test that stands first in a connective can guard a branch only from outside the `ite`.
        let has_match =
            |it: Expression<'t>| it.parts().take(64).any(|it| matches!(it, Expression::Match(_)));
        match test {
            Expression::Apply(Operation::Not, &[inner]) => {
                deeper(|| self.conditional(inner, otherwise, then))
            }
            Expression::Apply(Operation::And, &[left, right])
                if otherwise.is_small() && self.may_be_test(left) && has_match(then) =>
            {
                let rest = self.apply(Operation::If, &[right, then, otherwise]);
                self.conditional(left, rest, otherwise)
            }
            Expression::Apply(Operation::Or, &[left, right])
                if then.is_small() && self.may_be_test(left) && has_match(otherwise) =>
            {
                let rest = self.apply(Operation::If, &[right, then, otherwise]);
                self.conditional(left, then, rest)
            }
            _ => {
                let test = self.resolve(test);
                self.on_test(test, [then, otherwise]).unwrap_or_else(|| {
                    let arguments = [test, self.resolve(then), self.resolve(otherwise)];
                    self.apply(Operation::If, &arguments)
                })
            }
        }
    }

    /// Whether a formula that is not resolved yet looks like a test of a constructor.
    fn may_be_test(&self, mut formula: Expression<'t>) -> bool {
        while let Expression::Apply(Operation::Not, &[inner]) | Expression::Let(_, &inner) = formula
        {
            formula = inner;
        }
        let is_constant =
            |it: &Expression| matches!(it, Expression::Apply(Operation::Construct(_), []));
        as_test(formula).is_some()
            || matches!(formula, Expression::Apply(Operation::Equal(_), sides) if sides.iter().any(is_constant))
    }

    /// The choice between two branches as a match, if the resolved formula tests a constructor.
    fn on_test(
        &mut self,
        formula: Expression<'t>,
        [then, otherwise]: [Expression<'t>; 2],
    ) -> Option<Expression<'t>> {
        use Expression::{Apply, Variable};
        use Operation::{Construct, Equal};
        match formula {
            Expression::Bool(truth) => Some(self.resolve(if truth { then } else { otherwise })),
            Apply(Operation::Not, &[inner]) => deeper(|| self.on_test(inner, [otherwise, then])),
            Apply(
                Equal(sort),
                &[Variable(subject), Apply(Construct(constructor), [])]
                | &[Apply(Construct(constructor), []), Variable(subject)],
            ) if !self.script.sorts[sort].is_finite
                || self.script.constructors_of(sort).len() == 2 =>
            {
                let cases = self.arena.alloc([Case { constructor, fields: 0, body: then }]);
                Some(self.matching(&Match { subject, sort, cases, otherwise: Some(otherwise) }))
            }
            _ => self.on_match(formula, [then, otherwise]),
        }
    }

    fn on_match(
        &mut self,
        formula: Expression<'t>,
        [then, otherwise]: [Expression<'t>; 2],
    ) -> Option<Expression<'t>> {
        let choice = as_test(formula)?;
        let is_true = |body: Expression<'_>| matches!(body, Expression::Bool(true));
        let bodies = || choice.cases.iter().map(|case| case.body).chain(choice.otherwise);
        let copies = |truth| bodies().filter(|&body| is_true(body) == truth).count();
        if copies(true) > 1 && !then.is_small() || copies(false) > 1 && !otherwise.is_small() {
            return None;
        }
        let branch = |body| if is_true(body) { then } else { otherwise };
        let cases = choice.cases.iter().map(|&case| Case { body: branch(case.body), ..case });
        let cases = self.arena.alloc_slice_fill_iter(cases);
        Some(self.matching(&Match { cases, otherwise: choice.otherwise.map(branch), ..*choice }))
    }

    fn matching(&mut self, choice: &Match<'t>) -> Expression<'t> {
        let subject = self.variable(choice.subject);
        let case_for =
            |constructor| choice.cases.iter().find(|case| case.constructor == constructor);
        if let Some(&(constructor, fields)) = self.known.get(&subject) {
            let Some(case) = case_for(constructor) else {
                return self.resolve(choice.otherwise.expect("a match covers its sort"));
            };
            let count = self.script.constructors[constructor].fields.len();
            self.aliases
                .extend((0..count).map(|it| (case.fields + it, Variable::Local(fields + it))));
            return self.resolve(case.body);
        }
        let excluded = self.excluded.get(&subject).cloned().unwrap_or_default();
        let mut cases: Vec<_> =
            choice.cases.iter().filter(|it| !excluded.contains(&it.constructor)).copied().collect();
        let others = self.script.constructors_of(choice.sort);
        let others: Vec<_> =
            others.filter(|it| case_for(*it).is_none() && !excluded.contains(it)).collect();
        let mut otherwise = choice.otherwise.filter(|_| !others.is_empty());
        if let (&[constructor], Some(body)) = (&others[..], otherwise) {
            let fields = self.script.local_names.len();
            self.script
                .local_names
                .extend(self.script.constructors[constructor].fields.iter().map(|_| ""));
            cases.push(Case { constructor, fields, body });
            otherwise = None;
        }
        for case in &mut cases {
            self.known.insert(subject, (case.constructor, case.fields));
            case.body = self.resolve(case.body);
        }
        self.known.remove(&subject);
        self.excluded.entry(subject).or_default().extend(cases.iter().map(|case| case.constructor));
        let mut otherwise = otherwise.map(|body| self.resolve(body));
        self.excluded.insert(subject, excluded);
        match otherwise {
            Some(only) if cases.is_empty() => return only,
            Some(Expression::Match(rest)) if rest.subject == subject => {
                cases.extend(rest.cases);
                otherwise = rest.otherwise;
            }
            _ => {}
        }
        let cases = self.arena.alloc_slice_copy(&cases);
        Expression::Match(self.arena.alloc(Match { subject, sort: choice.sort, cases, otherwise }))
    }
}
