//! Simplifying an open call by a rule that `narrow` cannot judge alone: one with conditions,
//! repeated variables, or calls in its left side. Nothing is bound until the rule is committed to.

use super::terms::{Census, Equation, Reading};
use super::{Emitted, Writer};
use crate::analysis::{ConditionStep, Planned, Role};
use crate::generate::theory::holds_theory;
use crate::rules::{Symbol, Term};
use strait_vm::code::{Def, Instruction, Label, NoteKind, Use};

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    /// Applies the rule if it fits, and otherwise goes on.
    pub(super) fn try_rule(&mut self, planned: &Planned<'a>, is_shadowed: bool) -> Emitted {
        let otherwise = self.match_left_side(planned)?;
        self.shares_calls = true;
        self.check_conditions(planned, otherwise)?;
        self.commit(planned, is_shadowed, otherwise)
    }

    /// Notes it if the left side of a rule that needs a search may match, and goes on.
    pub(super) fn defer_to(&mut self, planned: &Planned<'a>) -> Emitted {
        let is_modular = holds_theory(self.output.signature, planned.rule.left);
        let otherwise = if is_modular { self.body.label() } else { self.match_left_side(planned)? };
        self.emit(Instruction::Defer {});
        self.body.place(otherwise);
        Ok(())
    }

    /// Starts on a rule. Gives the label for when it does not fit.
    fn match_left_side(&mut self, planned: &Planned<'a>) -> Emitted<Label> {
        let rule = planned.rule;
        self.start_rule(rule.variables.len(), planned.number, rule.origin);
        let otherwise = self.body.label();
        for equation in rule.left.arguments().zip(self.body.parameters()) {
            self.match_pattern(equation, otherwise)?;
        }
        Ok(otherwise)
    }

    pub(super) fn check_conditions(&mut self, planned: &Planned<'a>, otherwise: Label) -> Emitted {
        for &step in planned.steps.iter().flatten() {
            match step {
                ConditionStep::Match { term, pattern, strictly } => {
                    let value = self.put(term, Reading::Evaluated)?;
                    self.match_pattern((pattern, value), otherwise)?;
                    if strictly {
                        self.guard(Symbol::STRICT_EQUAL, value, value, otherwise);
                    }
                }
                ConditionStep::Compare { comparison, left, right } => {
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
    pub(super) fn commit(
        &mut self,
        planned: &Planned<'a>,
        is_shadowed: bool,
        otherwise: Label,
    ) -> Emitted {
        let result = Use(self.body.parameters - 1);
        // Only a shadowed rule looks at the arguments again, so for others they need not stay alive.
        let parameters = if is_shadowed { self.body.parameters() } else { vec![result] };
        self.emit(Instruction::Commit { is_shadowed: is_shadowed.into(), otherwise, parameters });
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
