//! The body of a Prolog clause: control constructs, arithmetic and calls.

use crate::generate::bottom_up::BottomUp;
use crate::generate::narrow::terms::Reading;
use crate::generate::narrow::{Emitted, Writer};
use crate::generate::output::{Nesting, Output};
use crate::prolog::Own;
use crate::rules::{Head, Symbol, Term};
use strait_vm::code::{
    Instruction, Label, Operation, Primitive, ProcedureId, TableKind, Use, comparison_named,
};

/// So many goals at the start of a body may help to select its clause.
const MOST_LEADING_GOALS: usize = 8;

/// A goal, by how it is compiled.
#[derive(Clone, Copy, Debug)]
enum Form<'a> {
    True,
    Fail,
    Cut,
    And(Term<'a>, Term<'a>),
    Or(Term<'a>, Term<'a>),
    IfThen(Term<'a>, Term<'a>),
    SoftIfThen(Term<'a>, Term<'a>),
    Not(Term<'a>),
    Unify(Term<'a>, Term<'a>),
    Is(Term<'a>, Term<'a>),
    Compare(Symbol, Term<'a>, Term<'a>),
    Primitive(Primitive),
    /// A call of the table that this goal fills, with the list of its moded values.
    Tabled(Term<'a>, Option<Term<'a>>),
    CallWithArguments,
    Call,
}

pub(super) struct ClauseWriter<'w, 'g, 'o, 'a> {
    pub writer: &'w mut Writer<'g, 'o, 'a>,
    /// Where a `backtrack` will be.
    pub fail: Label,
    pub own: &'w Own,
}

impl<'o, 'a: 'o> Nesting<'o, 'a> for ClauseWriter<'_, '_, 'o, 'a> {
    fn output(&mut self) -> &mut Output<'o, 'a> {
        self.writer.output
    }
}

impl<'o, 'a: 'o> ClauseWriter<'_, '_, 'o, 'a> {
    fn form(&self, goal: Term<'a>) -> Form<'a> {
        let Some(symbol) = goal.symbol() else { return Form::Call };
        let (name, parts) =
            (self.writer.output.signature.name(symbol), goal.arguments().collect::<Vec<_>>());
        let comparison = comparison_named(name);
        match (name, &parts[..], comparison) {
            ("true", [], _) => Form::True,
            ("!", [], _) => Form::Cut,
            (",", &[first, second], _) => Form::And(first, second),
            (";", &[first, second], _) => Form::Or(first, second),
            ("->", &[test, then], _) => Form::IfThen(test, then),
            ("\\+", &[inner], _) => Form::Not(inner),
            ("*->", &[test, then], _) => Form::SoftIfThen(test, then),
            _ if self.own.has(symbol) => Form::Call,
            ("|", &[first, second], _) => Form::Or(first, second),
            ("$", [], _) => Form::Cut,
            ("fail" | "false", [], _) => Form::Fail,
            ("=", &[left, right], _) => Form::Unify(left, right),
            ("is", &[left, right], _) => Form::Is(left, right),
            (_, &[left, right], Some(comparison)) => Form::Compare(comparison, left, right),
            ("$tabled", [fill, values @ ..], _) if self.procedure(*fill).is_some() => {
                Form::Tabled(*fill, values.first().copied())
            }
            ("call", [_, ..], _) => Form::CallWithArguments,
            _ => Primitive::find(name, parts.len()).map_or(Form::Call, Form::Primitive),
        }
    }

    /// The goals of a conjunction, in order.
    fn conjuncts(&self, body: Term<'a>) -> Vec<Term<'a>> {
        let (mut pending, mut goals) = (vec![body], Vec::new());
        while let Some(goal) = pending.pop() {
            match self.form(goal) {
                Form::And(first, second) => pending.extend([second, first]),
                _ => goals.push(goal),
            }
        }
        goals
    }

    /// The comparison that a body starts with, and its sides.
    pub fn first_comparison(&self, body: Term<'a>) -> Option<(Symbol, [Term<'a>; 2])> {
        match self.form(*self.conjuncts(body).first()?) {
            Form::Compare(comparison, left, right) => Some((comparison, [left, right])),
            _ => None,
        }
    }

    /// What a call's arguments must unify with. A variable of the head stands for the term that the
    /// start of the body equates it with, as a grammar rule's terminals do.
    pub fn required_arguments(&self, head: &[Term<'a>], body: Term<'a>) -> Vec<Term<'a>> {
        let mut required = head.to_vec();
        for goal in self.conjuncts(body).into_iter().take(MOST_LEADING_GOALS) {
            match self.form(goal) {
                Form::Unify(..) | Form::Primitive(Primitive::Identical) => {
                    let sides: Vec<Term<'a>> = goal.arguments().collect();
                    for (variable, term) in [(sides[0], sides[1]), (sides[1], sides[0])] {
                        let places = required
                            .iter_mut()
                            .filter(|it| it.variable().is_some() && **it == variable);
                        places
                            .filter(|_| term.variable().is_none())
                            .for_each(|place| *place = term);
                    }
                }
                Form::Primitive(primitive) if primitive.is_test() => {}
                _ => break,
            }
        }
        required
    }

    /// Writes a body that ends the clause. A cut in it drops the choice points above `level`.
    pub fn finish(&mut self, body: Term<'a>, level: Use) -> Emitted {
        self.body(body, level, None)
    }

    /// Writes a body that goes on to `then`, or else ends the clause.
    fn body(&mut self, body: Term<'a>, level: Use, then: Option<Label>) -> Emitted {
        let goals = self.conjuncts(body);
        for (index, &goal) in goals.iter().enumerate() {
            let is_last = index + 1 == goals.len();
            if !matches!(
                self.form(goal),
                Form::Or(..) | Form::IfThen(..) | Form::SoftIfThen(..) | Form::Not(_)
            ) {
                self.simple_goal(goal, level, self.fail)?;
            } else if is_last {
                return self.nested(|clause| clause.branches(goal, level, then));
            } else {
                self.through_label(goal, |clause, after| {
                    clause.branches(goal, level, Some(after))
                })?;
            }
        }
        match then {
            Some(destination) => self.writer.emit(Instruction::Goto { destination }),
            None => self.writer.proceed(),
        }
        Ok(())
    }

    /// Writes code whose branches meet at a label. They must agree on the goal's variables, so
    /// those are made first.
    fn through_label(
        &mut self,
        goal: Term<'a>,
        write: impl FnOnce(&mut Self, Label) -> Emitted,
    ) -> Emitted {
        goal.variables().for_each(|variable| _ = self.writer.variable(variable));
        let after = self.writer.body.label();
        self.nested(|clause| write(clause, after))?;
        self.writer.body.place(after);
        self.writer.forget_shared();
        Ok(())
    }

    fn is_test(&self, goal: Term<'a>) -> bool {
        let is_test = |form| {
            matches!(form, Form::Compare(..) | Form::True)
                || matches!(form, Form::Primitive(primitive) if primitive.is_test())
        };
        self.conjuncts(goal).into_iter().all(|goal| is_test(self.form(goal)))
    }

    /// A disjunction, an if-then-else or a negation.
    fn branches(&mut self, goal: Term<'a>, level: Use, then: Option<Label>) -> Emitted {
        let condition = if let Form::Or(first, _) = self.form(goal) { first } else { goal };
        let is_soft = matches!(self.form(condition), Form::SoftIfThen(..));
        let (test, first, second) = match self.form(goal) {
            Form::Not(test) => (Some(test), None, Some(Term::TRUE)),
            Form::IfThen(test, first) | Form::SoftIfThen(test, first) => {
                (Some(test), Some(first), None)
            }
            Form::Or(first, second) => match self.form(first) {
                Form::IfThen(test, first) | Form::SoftIfThen(test, first) => {
                    (Some(test), Some(first), Some(second))
                }
                _ => (None, Some(first), Some(second)),
            },
            _ => (None, Some(goal), None),
        };
        let (otherwise, variables) = (self.writer.body.label(), self.writer.variables.clone());
        // A test that binds nothing needs no choice point.
        let needs_choice = test.is_none_or(|test| !self.is_test(test));
        if needs_choice {
            let outer = self.writer.define(|target| Instruction::GetDepth { target });
            self.writer.emit(Instruction::Try { resume: otherwise, saved: Vec::new() });
            if let Some(test) = test {
                let inner = self.writer.define(|target| Instruction::GetDepth { target });
                self.through_label(test, |clause, after| clause.body(test, inner, Some(after)))?;
                self.writer.emit(if is_soft {
                    let (primitive, otherwise) = (Primitive::SoftCut as u32, self.fail);
                    Instruction::Primitive { primitive, otherwise, arguments: vec![outer] }
                } else {
                    Instruction::Cut { level: outer }
                });
            }
        } else if let Some(test) = test {
            self.conjuncts(test)
                .into_iter()
                .try_for_each(|test| self.simple_goal(test, level, otherwise))?;
        }
        self.branch(first, level, then)?;
        self.writer.variables = variables;
        self.writer.forget_shared();
        self.writer.body.place(otherwise);
        if needs_choice {
            self.writer.emit(Instruction::Deallocate { restored: Vec::new() });
        }
        self.branch(second, level, then)
    }

    /// One branch; a missing one fails.
    fn branch(&mut self, body: Option<Term<'a>>, level: Use, then: Option<Label>) -> Emitted {
        let Some(body) = body else {
            self.writer.emit(Instruction::Fail {});
            return Ok(());
        };
        self.body(body, level, then)
    }

    fn terms(&mut self, terms: impl Iterator<Item = Term<'a>>) -> Emitted<Vec<Use>> {
        terms.map(|term| self.writer.put(term, Reading::Data)).collect()
    }

    /// A goal without branches. A test that does not hold jumps to `otherwise`.
    fn simple_goal(&mut self, goal: Term<'a>, level: Use, otherwise: Label) -> Emitted {
        let instruction = match self.form(goal) {
            Form::True => return Ok(()),
            Form::Fail => Instruction::Fail {},
            Form::Cut => Instruction::Cut { level },
            Form::Unify(left, right) => {
                let is_in_hand = |side: Term<'a>| {
                    side.variable()
                        .is_some_and(|variable| self.writer.variables[variable as usize].is_some())
                };
                let (built, matched) = if is_in_hand(left) { (left, right) } else { (right, left) };
                let source = self.writer.put(built, Reading::Data)?;
                return self.writer.unify(matched, source, Reading::Data);
            }
            Form::Is(left, right) => {
                let mut value = self.expression(right)?;
                if self.operation(right).is_none() && !matches!(right.head(), Head::Integer(_)) {
                    value = self.evaluate(Operation::Plus, &[value]);
                }
                return self.writer.unify(left, value, Reading::Data);
            }
            Form::Compare(comparison, left, right) => Instruction::Compare {
                comparison,
                left: self.expression(left)?,
                right: self.expression(right)?,
                otherwise,
            },
            Form::Primitive(primitive) => Instruction::Primitive {
                primitive: primitive as u32,
                otherwise,
                arguments: self.terms(goal.arguments())?,
            },
            Form::Tabled(fill, values) => {
                let mut arguments = self.terms(fill.arguments())?;
                arguments.pop();
                arguments.extend(self.terms(values.into_iter())?);
                let kind = if values.is_some() { TableKind::Moded } else { TableKind::Declared };
                let procedure = self.procedure(fill).expect("its form says so");
                self.writer.execute(Instruction::CallTabled {
                    procedure,
                    kind: kind as u32,
                    arguments,
                });
                return Ok(());
            }
            form => return self.call(goal, matches!(form, Form::CallWithArguments)),
        };
        self.writer.emit(instruction);
        Ok(())
    }

    fn procedure(&self, goal: Term<'a>) -> Option<ProcedureId> {
        self.writer.output.module.symbols[goal.symbol()?.index()].procedure
    }

    fn call(&mut self, goal: Term<'a>, is_call_n: bool) -> Emitted {
        let call = match self.procedure(goal) {
            _ if is_call_n => {
                let mut arguments = self.terms(goal.arguments())?;
                Instruction::ExecuteTerm { goal: arguments.remove(0), arguments }
            }
            Some(procedure) => {
                Instruction::Execute { procedure, arguments: self.terms(goal.arguments())? }
            }
            // A variable, or a predicate that is dynamic or missing.
            None => Instruction::ExecuteTerm {
                goal: self.writer.put(goal, Reading::Data)?,
                arguments: Vec::new(),
            },
        };
        self.writer.execute(call);
        Ok(())
    }

    fn operation(&self, term: Term<'_>) -> Option<Operation> {
        let signature = self.writer.output.signature;
        term.symbol()
            .and_then(|symbol| Operation::find(signature.name(symbol), signature.arity(symbol)))
    }

    fn evaluate(&mut self, operation: Operation, operands: &[Use]) -> Use {
        let (left, right) = (operands[0], operands[operands.len() - 1]);
        self.writer.define(|target| Instruction::Evaluate {
            target,
            operation: operation as u32,
            left,
            right,
        })
    }

    /// An expression's number; or, for a term that is no operation, the term for the machine to evaluate.
    fn expression(&mut self, term: Term<'a>) -> Emitted<Use> {
        let mut walk = BottomUp::new(term);
        while let Some((part, operands)) = walk.next(|part| self.operation(part).is_none()) {
            walk.supply(match self.operation(part) {
                Some(operation) => self.evaluate(operation, &operands),
                None => self.writer.put(part, Reading::Data)?,
            });
        }
        Ok(walk.finish())
    }
}
