//! Commutative symbols in narrowing code: sums as pending goals, and rules that match or unify
//! modulo their theories.

use super::terms::{Equation, Reading};
use super::{Emitted, Source, Writer};
use crate::analysis::{Analysis, Planned};
use crate::generate::list_of;
use crate::generate::output::Nesting;
use crate::generate::theory::{Modular, associative, holds_theory, operands, variable};
use crate::rules::{Head, Symbol, Term, Theory};
use std::rc::Rc;
use strait_vm::Value;
use strait_vm::code::{Def, Instruction, Label, ProcedureId, Use};

/// The variables that a rule's right side takes from its left side and conditions, as a list.
fn results<'a>(arena: &'a bumpalo::Bump, modular: &Modular<'a>) -> Term<'a> {
    let mut variables: Vec<u32> = modular.planned.rule.right.variables().collect();
    variables.sort_unstable();
    variables.dedup();
    list_of(arena, &variables)
}

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    /// A register that stands for a commutative symbol over two others, as data.
    pub(super) fn put_sum(&mut self, symbol: Symbol, left: Use, right: Use) -> Use {
        self.shared_or((symbol, vec![left, right], false), |writer| {
            let source = writer.new_variable();
            writer.emit(Instruction::GetSum { source, symbol, left, right });
            source
        })
    }

    /// The two arguments of a commutative symbol over these operands. Inner sums are data: the
    /// rules see all the elements at once.
    fn sides(
        &mut self,
        symbol: Symbol,
        operands: &[Term<'a>],
        mut put: impl FnMut(&mut Self, Term<'a>) -> Emitted<Use>,
    ) -> Emitted<[Use; 2]> {
        let mut left = put(self, operands[0])?;
        for &operand in &operands[1..operands.len() - 1] {
            let right = put(self, operand)?;
            left = self.put_sum(symbol, left, right);
        }
        Ok([left, put(self, operands[operands.len() - 1])?])
    }

    /// The arguments of a call of an associative function.
    pub(super) fn sum_arguments(&mut self, symbol: Symbol, call: Term<'a>) -> Emitted<Vec<Use>> {
        let operands = operands(self.output.signature, call);
        let put = |writer: &mut Self, operand| writer.put(operand, Reading::Evaluated);
        Ok(self.sides(symbol, &operands, put)?.to_vec())
    }

    /// Unifies a register with a commutative symbol over these operands, and gives the two sides.
    pub(super) fn get_sum(
        &mut self,
        source: Use,
        symbol: Symbol,
        operands: &[Term<'a>],
        reading: Reading,
    ) -> Emitted<[Use; 2]> {
        let put = |writer: &mut Self, operand: Term<'a>| {
            if reading != Reading::Pattern || operand.variable().is_some() {
                return writer.put(operand, reading);
            }
            let register = writer.new_variable();
            writer.unify(operand, register, reading).map(|()| register)
        };
        let [left, right] = self.nested(|writer| writer.sides(symbol, operands, put))?;
        self.emit(Instruction::GetSum { source, symbol, left, right });
        Ok([left, right])
    }

    /// Solves the equations between sums now, if these terms can have left any. Calls that follow
    /// would otherwise recurse on variables that nothing has bound yet.
    pub(super) fn unify_modulo(&mut self, terms: &[Term<'a>]) {
        let signature = self.output.signature;
        if self.output.module.has_theories && terms.iter().any(|&t| holds_theory(signature, t)) {
            self.execute(Instruction::UnifyModulo {});
        }
    }

    /// Unifies the patterns of a clause with the arguments of its call.
    pub(super) fn unify_head(
        &mut self,
        symbol: Option<Symbol>,
        source: &Source<'a>,
        arguments: &[Use],
    ) -> Emitted {
        let (signature, arena) = (self.output.signature, self.output.arena);
        let commutes = |&symbol: &Symbol| signature.theory(symbol) != Theory::Free;
        let Some(symbol) = symbol.filter(commutes).filter(|_| !source.is_reflection) else {
            let equations: Vec<Equation<'a>> =
                source.patterns.iter().copied().zip(arguments.iter().copied()).collect();
            self.unify_all(equations, Reading::Pattern)?;
            self.unify_modulo(&source.patterns);
            return Ok(());
        };
        let left = Term::new(arena, Head::Symbol(symbol), &source.patterns);
        let mut operands = operands(signature, left);
        if associative(signature, left).is_some() {
            // It is enough to rewrite a smallest part of the sum, whose own parts are normal forms.
            let mut sources = arguments.to_vec();
            sources.extend(operands.iter().filter_map(|o| o.variable()).map(|v| self.variable(v)));
            if let Some(procedure) = self.output.module.symbols[symbol.index()].procedure {
                self.emit(Instruction::KeepNormal { procedure, sources });
            }
        }
        operands.extend(source.rest);
        let call = self.put_sum(symbol, arguments[0], arguments[1]);
        self.get_sum(call, symbol, &operands, Reading::Pattern)?;
        self.unify_modulo(&[left]);
        Ok(())
    }

    /// The clause that applies a rule for an associative symbol to part of a longer sum.
    pub(super) fn extension(&self, symbol: Symbol, source: &Source<'a>) -> Option<Source<'a>> {
        let is_sum = self.output.signature.theory(symbol) == Theory::AssociativeCommutative;
        is_sum.then(|| {
            let rest = variable(self.output.arena, source.variable_count);
            Source {
                right: Term::new(self.output.arena, Head::Symbol(symbol), &[source.right, rest]),
                rest: Some(rest),
                variable_count: source.variable_count + 1,
                ..source.clone()
            }
        })
    }

    /// [`try_rule`](Self::try_rule) for a left side that holds a commutative symbol.
    pub(super) fn try_modular_rule(
        &mut self,
        analysis: &Analysis<'_, 'a>,
        planned: &Planned<'a>,
        is_shadowed: bool,
    ) -> Emitted {
        let modular = Rc::new(Modular::new(planned, true, analysis, self.output)?);
        let (rule, arena) = (modular.planned.rule, self.output.arena);
        self.start_rule(rule.variables.len(), planned.number, rule.origin);
        let otherwise = self.body.label();
        if modular.retries {
            // Jumps only go forwards, so a procedure of its own looks for a match that will do.
            let (mut arguments, found) = (self.body.parameters(), self.new_variable());
            arguments.pop();
            arguments.push(self.output.operand(Value::NIL));
            let patterns = (0..arguments.len()).map(|number| variable(arena, number)).collect();
            let source = Source::new(patterns, Term::FALSE, arguments.len());
            arguments.push(found);
            let retried = Some(modular.clone());
            let source = Source { simplifies: true, retried, origin: rule.origin, ..source };
            let procedure = self.enqueue(vec![source]);
            self.execute(Instruction::Execute { procedure, arguments });
            self.match_pattern((results(arena, &modular), found), otherwise)?;
        } else {
            self.match_modulo(&modular, None, otherwise)?;
            self.check_conditions(&modular.planned, otherwise)?;
        }
        self.commit(&modular.planned, is_shadowed, otherwise)
    }

    /// Starts a procedure whose result is the values for a rule's right side, or else `false`.
    /// After the call's arguments it takes the state of the matching. It adds to its caller's attempt.
    pub(super) fn try_every_match(&mut self, modular: &Modular<'a>) -> Emitted {
        let rule = modular.planned.rule;
        self.start_rule(rule.variables.len(), modular.planned.number, rule.origin);
        let (mut arguments, arity) = (self.body.parameters(), rule.left.arguments().count());
        let [state, result] = [0, 1].map(|index| arguments[arity + index]);
        let [exhausted, again] = [(); 2].map(|()| self.body.label());
        arguments[arity] = self.match_modulo(modular, Some(state), exhausted)?.unwrap_or(state);
        self.check_conditions(&modular.planned, again)?;
        self.unify(results(self.output.arena, modular), result, Reading::Data)?;
        self.proceed();
        if self.body.place(again) {
            let procedure = ProcedureId(self.output.module.procedures.len() as u32);
            self.emit(Instruction::Execute { procedure, arguments });
        }
        self.body.place(exhausted);
        Ok(())
    }

    /// Matches a left side, and gives the state for the next match if it takes one.
    fn match_modulo(
        &mut self,
        modular: &Modular<'a>,
        state: Option<Use>,
        otherwise: Label,
    ) -> Emitted<Option<Use>> {
        let parameters = self.body.parameters();
        for (index, pattern) in modular.planned.rule.left.arguments().enumerate() {
            if !modular.subjects.contains(&index) {
                self.match_pattern((pattern, parameters[index]), otherwise)?;
            }
        }
        let mut inputs: Vec<Use> =
            modular.subjects.iter().map(|&index| parameters[index]).collect();
        for &input in &modular.inputs {
            inputs.push(self.put(input, Reading::Data)?);
        }
        inputs.extend(state);
        let count = modular.outputs.len() + usize::from(state.is_some());
        let outputs: Vec<Def> = (0..count).map(|_| self.body.register()).collect();
        for (&variable, output) in modular.outputs.iter().zip(&outputs) {
            self.variables[variable as usize] = Some(Use(output.0));
        }
        let next = state.and(outputs.last()).map(|output| Use(output.0));
        let plan = modular.plan;
        self.emit(Instruction::MatchOpenModulo { plan, otherwise, inputs, outputs });
        for &(variable, call) in &modular.raw {
            self.variables[variable as usize] = Some(self.put(call, Reading::Evaluated)?);
        }
        // Keeping the calls of every match takes quadratic time, so only lazy calls are kept.
        self.shares_calls = self.has_lazy;
        Ok(next)
    }
}
