//! Simplifying an open call by a rule that `narrow` cannot judge alone: one with conditions,
//! repeated variables, or calls in its left side. Nothing is bound until the rule is committed to.

use super::terms::{Census, Equation, Reading};
use super::{Emitted, Writer};
use crate::analysis::{Planned, Role, Step};
use crate::rules::{Symbol, Term};
use strait_vm::code::{Def, Instruction, Label, NoteKind, Use};

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    /// Applies the rule if it fits, and otherwise goes on.
    pub(super) fn try_rule(&mut self, planned: &Planned<'a>) -> Emitted {
        let rule = planned.rule;
        self.start_rule(rule.variables.len(), planned.number, rule.origin);
        let otherwise = self.body.label();
        let parameters = self.body.parameters();
        for equation in rule.left.arguments().zip(parameters.iter().copied()) {
            self.match_pattern(equation, otherwise)?;
        }
        self.shares_calls = true;
        self.check_conditions(planned, otherwise)?;
        self.commit(planned, otherwise)
    }

    pub(super) fn check_conditions(&mut self, planned: &Planned<'a>, otherwise: Label) -> Emitted {
        for &step in planned.steps.iter().flatten() {
            match step {
                Step::Match { term, pattern, strictly } => {
                    let value = self.put(term, Reading::Evaluated)?;
                    self.match_pattern((pattern, value), otherwise)?;
                    if strictly {
                        self.guard(Symbol::STRICT_EQUAL, value, value, otherwise);
                    }
                }
                Step::Compare { comparison, left, right } => {
                    let sides =
                        (self.put(left, Reading::Evaluated)?, self.put(right, Reading::Evaluated)?);
                    self.guard(comparison, sides.0, sides.1, otherwise);
                }
            }
        }
        self.shares_calls = false;
        Ok(())
    }

    /// Applies a rule that fits, and goes on with the code for when it does not.
    pub(super) fn commit(&mut self, planned: &Planned<'a>, otherwise: Label) -> Emitted {
        let result = Use(self.body.parameters - 1);
        self.emit(Instruction::Commit { result, otherwise });
        planned.number.inspect(|&number| self.body.note(NoteKind::Applies(number)));
        self.unify(planned.rule.right, result, Reading::Evaluated)?;
        self.proceed();
        self.body.place(otherwise);
        Ok(())
    }

    fn guard(&mut self, comparison: Symbol, left: Use, right: Use, otherwise: Label) {
        self.emit(Instruction::Guard { comparison, left, right, otherwise });
    }

    pub(super) fn match_pattern(&mut self, equation: Equation<'a>, otherwise: Label) -> Emitted {
        let census =
            Census::new(equation.0, |symbol| self.output.role(symbol) != Role::Constructor);
        let mut pending: Vec<(Term<'a>, Use)> = vec![equation];
        while let Some((pattern, source)) = pending.pop() {
            self.output.check(&self.body)?;
            match (pattern.variable(), pattern.symbol().filter(|_| pattern.size() > 1)) {
                (Some(variable), _) if self.variables[variable as usize].is_none() => {
                    self.variables[variable as usize] = Some(source)
                }
                (_, Some(symbol)) if census.of(pattern) != (false, false) => {
                    let fields: Vec<Def> =
                        pattern.arguments().map(|_| self.body.register()).collect();
                    let start = pending.len();
                    pending
                        .extend(pattern.arguments().zip(fields.iter().map(|field| Use(field.0))));
                    pending[start..].reverse();
                    self.emit(Instruction::MatchOpen { source, symbol, otherwise, fields });
                }
                _ => {
                    let expected = self.put(pattern, Reading::Data)?;
                    self.guard(Symbol::EQUAL, source, expected, otherwise);
                }
            }
        }
        Ok(())
    }
}
