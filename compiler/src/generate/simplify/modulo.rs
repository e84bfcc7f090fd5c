//! Functions whose left sides hold commutative symbols. Their rules are tried one after the other.
//!
//! Jumps only go forwards, so a rule whose conditions must try every match is the start of a
//! function of its own, which calls itself for the next match.

use super::matching::Row;
use super::{Atom, Emitted, Generator, Sink};
use crate::analysis::Planned;
use crate::generate::theory::{Modular, holds_theory};
use crate::rules::{Head, Symbol, Theory};
use std::rc::Rc;
use strait_vm::Value;
use strait_vm::code::{Def, Instruction, Label, Use, Variant};

/// A function's rules as they are applied, and the plans of those that need one.
#[derive(Debug)]
pub(super) struct ModularRules<'a> {
    rules: Rc<[Planned<'a>]>,
    plans: Vec<Option<Modular<'a>>>,
}

impl<'o, 'a: 'o> Generator<'_, 'o, 'a> {
    /// Plans the rules of each function that matches modulo a theory.
    pub(super) fn plan_modular_rules(&mut self) -> Emitted {
        if !self.output.module.has_theories {
            return Ok(());
        }
        let signature = self.output.signature;
        let needs_plan = |planned: &Planned<'a>| holds_theory(signature, planned.rule.left);
        for symbol in self.analysis.defined() {
            let written = self.rules[&symbol].clone();
            if !written.iter().any(needs_plan) {
                continue;
            }
            let plan = |planned: &Planned<'a>| {
                self.output.budget.check()?;
                let plan = || Modular::new(planned, false, self.analysis, self.output);
                needs_plan(planned).then(plan).transpose()
            };
            let plans: Vec<_> = written.iter().map(plan).collect::<Emitted<_>>()?;
            let rules = written.iter().zip(&plans);
            let rules = rules.map(|(own, plan)| plan.as_ref().map_or(own, |plan| &plan.planned));
            let rules = rules.cloned().collect();
            self.modular.insert(symbol, Rc::new(ModularRules { rules, plans }));
        }
        Ok(())
    }

    pub(super) fn combine(&mut self, symbol: Symbol, arguments: &[Atom]) -> Atom {
        let sides = self.in_registers(arguments);
        self.define(|target| Instruction::Combine {
            target,
            symbol,
            left: sides[0],
            right: sides[1],
        })
    }

    /// Sends the value of a call to `sink`. With `resumed`, it starts at a rule and after a match;
    /// the first argument of a commutative symbol is then the whole call.
    pub(super) fn apply_modular_rules(
        &mut self,
        symbol: Symbol,
        arguments: &[Atom],
        resumed: Option<(usize, Atom)>,
        sink: Sink,
    ) -> Emitted {
        let function = self.modular[&symbol].clone();
        let commutes = self.output.signature.theory(symbol) != Theory::Free;
        let mut arguments = arguments.to_vec();
        if commutes {
            let call =
                if resumed.is_none() { self.combine(symbol, &arguments) } else { arguments[0] };
            arguments = vec![call; 2];
        }
        let mut index = resumed.map_or(0, |resumed| resumed.0);
        while let Some(plan) = function.plans.get(index) {
            let state = resumed.filter(|resumed| resumed.0 == index).map(|resumed| resumed.1);
            let (next, mark) = (self.label(), self.current.facts.mark());
            match plan {
                Some(plan) if plan.retries && state.is_none() => {
                    self.resume(symbol, index, &arguments, Atom::Constant(Value::NIL), sink);
                }
                Some(plan) => {
                    let row = Row::new(&function.rules, index, &[]);
                    self.try_modular_rule(plan, row, (&arguments, state), next, sink)?;
                }
                None => {
                    let plain =
                        (index..function.plans.len()).take_while(|&i| function.plans[i].is_none());
                    let rows: Vec<_> =
                        plain.map(|i| Row::new(&function.rules, i, &arguments)).collect();
                    index += rows.len() - 1;
                    self.select(rows, next, sink)?;
                }
            }
            if !self.place(next) {
                return Ok(());
            }
            self.current.facts.rewind(mark);
            index += 1;
        }
        let stuck =
            if commutes { arguments[0] } else { self.construct(Head::Symbol(symbol), arguments) };
        self.deliver(stuck, sink);
        Ok(())
    }

    fn try_modular_rule(
        &mut self,
        modular: &Modular<'a>,
        mut row: Row<'a>,
        (arguments, state): (&[Atom], Option<Atom>),
        next: Label,
        sink: Sink,
    ) -> Emitted {
        let (index, rule) = (row.index, modular.planned.rule);
        self.output.origin = rule.origin;
        let outputs: Vec<Def> = (0..modular.outputs.len() + usize::from(modular.retries))
            .map(|_| self.current.body.register())
            .collect();
        let mut values = outputs.iter().map(|output| Atom::Register(Use(output.0)));
        for (&variable, value) in modular.outputs.iter().zip(&mut values) {
            row.bindings[variable as usize] = Some(value);
        }
        let next_state = values.next();
        self.owned_by(modular.planned.number, |generator| {
            let mut inputs: Vec<Atom> = modular.subjects.iter().map(|&i| arguments[i]).collect();
            let constants = modular.inputs.iter().map(|&term| generator.output.constant_term(term));
            inputs.extend(constants.map(Atom::Constant).chain(state));
            let (plan, inputs) = (modular.plan, generator.in_registers(&inputs));
            generator.emit(Instruction::MatchModulo { plan, otherwise: next, inputs, outputs });
            for &(variable, call) in &modular.raw {
                row.bindings[variable as usize] = Some(generator.value(call, &row.bindings)?);
            }
            Ok(())
        })?;
        let Some(state) = next_state else { return self.select(vec![row], next, sink) };
        let again = self.label();
        self.select(vec![row], again, sink)?;
        if self.place(again) {
            self.resume(self.current.symbol, index, arguments, state, sink);
        }
        Ok(())
    }

    /// Goes on at the rule with this index, after the match that `state` names.
    fn resume(
        &mut self,
        symbol: Symbol,
        index: usize,
        arguments: &[Atom],
        state: Atom,
        sink: Sink,
    ) {
        let (variant, arguments) = (Variant::Resumes(index as u32), [arguments, &[state]].concat());
        if sink == Sink::Tail && self.current.variant == Variant::Returns {
            return self.jump_to(symbol, variant, &arguments);
        }
        let value = self.call_function(symbol, variant, &arguments);
        self.deliver(value, sink);
    }
}
