//! The procedure of a function: the code that tries to simplify its call, then its clauses.

use super::source::Source;
use super::{Emitted, Writer};
use crate::analysis::{Analysis, Planned, Role};
use crate::generate::body::Body;
use crate::generate::theory::holds_theory;
use crate::prove::priority::Priority;
use crate::rules::{Head, RuleKind, Symbol, Term, Theory};
use rustc_hash::FxHashMap;
use strait_vm::code::{Callee, Instruction, Procedure, Use};

fn simplifies(planned: &Planned<'_>) -> bool {
    planned.rule.kind.simplifies() && planned.steps.is_some()
}

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    pub(super) fn function(
        &mut self,
        analysis: &Analysis<'_, 'a>,
        priority: &Priority,
        symbol: Symbol,
    ) -> Emitted<Procedure> {
        let (function, arity) = (analysis.function(symbol), self.output.signature.arity(symbol));
        let tested = self.entry_code(analysis, priority, symbol)?;
        let mut procedure = self.place_entry(Some(symbol), tested > 0)?;

        let (mut complements, mut has_catch_all) = (FxHashMap::default(), false);
        for (index, planned) in function.rules.iter().enumerate() {
            let rule = planned.rule;
            let mut source = Source {
                conditions: rule.conditions.to_vec(),
                owner: planned.number,
                applies: true,
                origin: rule.origin,
                simplifies: index >= tested && simplifies(planned),
                narrows: rule.kind.narrows(),
                ..Source::new(rule.left.arguments().collect(), rule.right, rule.variables.len())
            };
            if priority.shadows(symbol, index).next().is_some() && source.simplifies {
                // By the time that it simplifies, the rules that shadow it have been ruled out.
                self.clause(
                    &mut procedure,
                    &Source { narrows: false, is_shadowed: true, ..source.clone() },
                )?;
                source.simplifies = false;
            }
            for shadow in priority.shadows(symbol, index) {
                let make = || self.complement(&function.rules[shadow]);
                source.complements.push(*complements.entry(shadow).or_insert_with(make));
            }
            if source.simplifies || source.narrows {
                self.clause(&mut procedure, &source)?;
                let is_certain =
                    source.narrows && rule.conditions.is_empty() && self.is_plain_head(rule.left);
                procedure.clauses.last_mut().into_iter().for_each(|it| it.is_certain = is_certain);
                has_catch_all |= is_certain
                    && (rule.kind.simplifies() || function.has_search_rules)
                    && rule.left.arguments().all(|pattern| pattern.variable().is_some());
                if let Some(extension) = self.extension(symbol, &source) {
                    self.clause(&mut procedure, &extension)?;
                }
            }
            procedure.has_lemmas |= rule.kind == RuleKind::Lemma;
            procedure.peeks |=
                rule.left.symbols().skip(1).any(|inner| analysis.role(inner) != Role::Constructor);
        }
        let patterns = self.variable_terms(&(0..arity as u32).collect::<Vec<_>>());
        let call = Term::new(self.output.arena, Head::Symbol(symbol), &patterns);
        let stuck = Source::new(patterns, call, arity);
        self.clause(
            &mut procedure,
            &Source { is_reflection: true, narrows: !has_catch_all, ..stuck },
        )?;
        procedure.narrows_no_further = tested > 0
            && !self.output.commutes(symbol)
            && function
                .rules
                .iter()
                .all(|planned| simplifies(planned) && !analysis.solves_arithmetic(planned));
        procedure.has_search_rules = function.has_search_rules;
        (procedure.needs_search, procedure.needs_ground) =
            (function.needs_search, function.is_host);
        Ok(procedure)
    }

    /// The code before `narrow`. Gives the number of rules that it tries.
    fn entry_code(
        &mut self,
        analysis: &Analysis<'_, 'a>,
        priority: &Priority,
        symbol: Symbol,
    ) -> Emitted<usize> {
        let function = analysis.function(symbol);
        self.body = Body::new(self.output.signature.arity(symbol) + 1);
        if self.output.signature.theory(symbol) == Theory::AssociativeCommutative {
            let [left, right, result] = [0, 1, 2].map(Use);
            self.emit(Instruction::GetSingle { symbol, left, right, result });
        }
        if let Some(index) =
            self.output.module.symbols[symbol.index()].function.filter(|_| function.is_pure)
        {
            let callee = Callee(self.output.module.functions[index as usize].code.start);
            self.emit(Instruction::Simplify {
                function: callee,
                arguments: self.body.parameters(),
            });
        }
        // A rule that needs a search cannot be tried here, but it holds back those that it shadows.
        let mut holds_back = vec![false; function.rules.len()];
        for (index, _) in
            function.rules.iter().enumerate().filter(|it| function.searches && simplifies(it.1))
        {
            priority
                .shadows(symbol, index)
                .for_each(|it| holds_back[it] = !simplifies(&function.rules[it]));
        }
        // The first rule written wins, so all up to the last that needs tests are tried by code.
        let needs_tests = |(planned, &holds_back): (&Planned<'a>, &bool)| {
            let is_plain =
                || planned.rule.conditions.is_empty() && self.is_plain_head(planned.rule.left);
            holds_back || simplifies(planned) && !is_plain()
        };
        let tested = function
            .rules
            .iter()
            .zip(&holds_back)
            .rposition(needs_tests)
            .map_or(0, |last| last + 1);
        if tested > 0 {
            self.emit(Instruction::Attempt {});
        }
        for (index, planned) in function.rules[..tested].iter().enumerate() {
            let is_shadowed = priority.shadows(symbol, index).next().is_some();
            if holds_back[index] {
                self.defer_to(planned)?;
            } else if simplifies(planned) && holds_theory(self.output.signature, planned.rule.left)
            {
                self.try_modular_rule(analysis, planned, is_shadowed)?;
            } else if simplifies(planned) {
                self.try_rule(planned, is_shadowed)?;
            }
        }
        Ok(tested)
    }
}
