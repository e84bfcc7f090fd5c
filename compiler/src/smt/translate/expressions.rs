//! Expressions to right sides, with a helper function for each `match` and `let`.

use super::{Draft, Result, Translator};
use crate::rules::{RuleKind, Symbol};
use crate::smt::{Expression, Match, Operation, Variable, deeper};
use std::collections::BTreeSet;

/// The right sides of a function.
pub enum Branches<'t> {
    One(Draft<'t>),
    /// For each pattern of one parameter.
    Cases(Variable, Vec<[Draft<'t>; 2]>),
}

impl<'t> From<Draft<'t>> for Branches<'t> {
    fn from(draft: Draft<'t>) -> Self {
        Self::One(draft)
    }
}

impl Branches<'_> {
    fn free_variables(&self) -> BTreeSet<Variable> {
        match self {
            Self::One(right) => right.variables().collect(),
            Self::Cases(subject, cases) => {
                let mut free: BTreeSet<_> = cases.iter().flat_map(|it| it[1].variables()).collect();
                for field in cases.iter().flat_map(|[pattern, _]| pattern.variables()) {
                    free.remove(&field);
                }
                free.insert(*subject);
                free
            }
        }
    }
}

impl<'t, 's> Translator<'t, '_, 's> {
    pub(super) fn define(
        &mut self,
        symbol: Symbol,
        parameters: &[Variable],
        body: &Branches<'t>,
    ) -> Result {
        let arguments: Vec<_> = parameters.iter().copied().map(Draft::Variable).collect();
        let left = self.node(symbol, &arguments);
        match body {
            Branches::One(right) => self.rule(RuleKind::Rewrite, [left, *right], &[], None),
            Branches::Cases(subject, cases) => cases.iter().try_for_each(|&[pattern, right]| {
                self.rule(RuleKind::Rewrite, [left, right], &[], Some((*subject, pattern)))
            }),
        }
    }

    /// A call of a new function with this body, on these values and what else the body uses.
    pub(super) fn helper(
        &mut self,
        bound: &[(Variable, Draft<'t>)],
        body: Branches<'t>,
    ) -> Result<Draft<'t>> {
        let mut free = body.free_variables();
        let used = bound.iter().copied().filter(|(variable, _)| free.remove(variable));
        let (mut parameters, mut arguments): (Vec<_>, Vec<_>) = used.unzip();
        parameters.extend(&free);
        arguments.extend(free.into_iter().map(Draft::Variable));
        let symbol = self.fresh_symbol(self.owner, parameters.len())?;
        self.define(symbol, &parameters, &body)?;
        Ok(self.node(symbol, &arguments))
    }

    pub(super) fn branches(&mut self, expression: Expression<'s>) -> Result<Branches<'t>> {
        match expression {
            Expression::Match(choice) => self.cases(choice),
            _ => self.draft(expression).map(Branches::One),
        }
    }

    fn cases(&mut self, choice: &Match<'s>) -> Result<Branches<'t>> {
        let constructors = self.script.constructors_of(choice.sort);
        let is_copied = constructors.len() > choice.cases.len() + 1;
        let otherwise = match choice.otherwise {
            Some(rest) if is_copied && !rest.is_small() => {
                let body = self.branches(rest)?;
                Some(self.helper(&[], body)?)
            }
            rest => rest.map(|rest| self.draft(rest)).transpose()?,
        };
        let mut cases = Vec::new();
        let mut order: Vec<usize> = constructors.collect();
        // A depth-first walk then ends a term before it extends it.
        order.sort_by_key(|&it| {
            self.script.constructors[it].fields.iter().filter(|&&it| it == choice.sort).count()
        });
        for number in order {
            cases.push(match choice.cases.iter().find(|case| case.constructor == number) {
                Some(case) => {
                    let constructor = &self.script.constructors[number];
                    let field = |index| Draft::Variable(Variable::Local(case.fields + index));
                    let fields: Vec<_> = (0..constructor.fields.len()).map(field).collect();
                    [self.named(&constructor.symbol, &fields)?, self.draft(case.body)?]
                }
                None => match otherwise {
                    Some(right) => [self.pattern(number)?.0, right],
                    None => continue,
                },
            });
        }
        Ok(Branches::Cases(choice.subject, cases))
    }

    pub(super) fn draft(&mut self, expression: Expression<'s>) -> Result<Draft<'t>> {
        self.budget.check()?;
        deeper(|| match expression {
            Expression::Variable(variable) => Ok(Draft::Variable(variable)),
            Expression::Bool(truth) => Ok(Draft::truth(truth)),
            Expression::Integer(number) => {
                let number = self.script.integers[number].clone();
                Ok(Draft::Node(self.rules.signature.integer(number), &[]))
            }
            Expression::Apply(operation, arguments) => self.application(operation, arguments),
            Expression::Let(bindings, &body) => {
                let bound = |&(local, value)| Ok((Variable::Local(local), self.draft(value)?));
                let bound = bindings.iter().map(bound).collect::<Result<Vec<_>>>()?;
                let body = self.branches(body)?;
                self.helper(&bound, body)
            }
            Expression::Match(choice) => {
                let body = self.cases(choice)?;
                self.helper(&[], body)
            }
        })
    }

    fn application(
        &mut self,
        operation: Operation,
        written: &[Expression<'s>],
    ) -> Result<Draft<'t>> {
        if let Some(formula) = self.formula(operation, written)? {
            return Ok(formula);
        }
        let arguments = written.iter().map(|&argument| self.draft(argument));
        let mut arguments = arguments.collect::<Result<Vec<_>>>()?;
        let symbol = match operation {
            Operation::Not | Operation::And | Operation::Or => unreachable!("these are formulas"),
            Operation::If => Symbol::IF,
            Operation::Equal(sort) => self.equality(sort)?,
            Operation::Less => Symbol::LESS,
            Operation::LessOrEqual => Symbol::LESS_OR_EQUAL,
            Operation::Add => Symbol::ADD,
            Operation::Subtract => Symbol::SUBTRACT,
            Operation::Multiply => Symbol::MULTIPLY,
            Operation::Negate => Symbol::NEGATE,
            Operation::Divide => Symbol::DIVIDE,
            Operation::Modulo => Symbol::MODULO,
            Operation::Construct(constructor) => {
                self.symbol(&self.script.constructors[constructor].symbol, arguments.len())?
            }
            Operation::LookUp(unknown) => {
                arguments.insert(0, Draft::Variable(Variable::Unknown(unknown)));
                self.look_up(unknown)?
            }
            Operation::Call(function) => self.callee(function, &mut arguments)?,
        };
        Ok(self.node(symbol, &arguments))
    }

    /// A function's symbol. What it takes beyond its own arguments is added to them.
    fn callee(&mut self, function: usize, arguments: &mut Vec<Draft<'t>>) -> Result<Symbol> {
        let unknowns = self.calls.group_of(function).unknowns.iter();
        arguments.extend(unknowns.map(|&it| Draft::Variable(Variable::Unknown(it))));
        if let Some(most) = self.options.most_depth.filter(|_| self.counts_depth(function)) {
            let less = [Draft::Variable(self.depth_left()), Draft::integer(1)];
            let recurses = self.function.is_some_and(|it| self.calls.call_each_other(it, function));
            arguments.push(if recurses {
                self.node(Symbol::SUBTRACT, &less)
            } else {
                Draft::integer(most)
            });
        }
        self.reach(function);
        self.symbol(&self.script.functions[function].symbol, arguments.len())
    }
}
