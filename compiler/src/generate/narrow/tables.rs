//! The procedure of a tabled function, which stands in front of the one that has its rules.
//!
//! A table is for a call as it stands, so the call should wait until all else has run and bound what
//! it can. A choice does just that. So the procedure has two clauses that fit every call: one goes to
//! the table, and the other fails.

use super::source::Source;
use super::terms::Reading;
use super::{Emitted, Writer};
use crate::generate::body::Body;
use crate::rules::{Head, Origin, Symbol, Term};
use strait_vm::code::{Instruction, Pattern, Procedure, ProcedureId, TableKind};

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    /// `rules` is the procedure for the function's rules.
    pub(super) fn table_entry(
        &mut self,
        symbol: Symbol,
        (rules, kind): (ProcedureId, TableKind),
    ) -> Emitted<Procedure> {
        let arity = self.output.signature.arity(symbol);
        self.output.module.has_tables = true;
        self.body = Body::new(arity + 1);
        let mut procedure = self.place_entry(Some(symbol), false)?;
        let (parameters, any) = (self.body.parameters(), vec![Pattern::Any; arity + 1]);
        let arguments = parameters.clone();
        let call = Instruction::CallTabled { procedure: rules, kind: kind as u32, arguments };
        for instruction in [call, Instruction::Fail {}] {
            self.emit(instruction);
            self.place_clause(&mut procedure, (any.clone(), Vec::new()), false, true)?;
        }

        // Whether the call is stuck is a question about the rules.
        let patterns = self.variable_terms(&(0..arity as u32).collect::<Vec<_>>());
        let call = Term::new(self.output.arena, Head::Symbol(symbol), &patterns);
        self.start_rule(arity, None, Origin::default());
        self.unify_head(Some(symbol), &Source::new(patterns, call, arity), &parameters[..arity])?;
        self.unify(call, parameters[arity], Reading::Data)?;
        self.emit(Instruction::Reflect {
            procedure: rules,
            arguments: parameters[..arity].to_vec(),
        });
        self.proceed();
        let head = [&any[1..], &self.head_pattern(call, Reading::Data).0].concat();
        self.place_clause(&mut procedure, (head, Vec::new()), false, true)?;
        Ok(procedure)
    }
}

/// Gives the procedure in front what is known of the function.
pub(super) fn describe(entry: &mut Procedure, rules: &Procedure) {
    let mut clauses = std::mem::take(&mut entry.clauses);
    clauses
        .last_mut()
        .zip(rules.clauses.last())
        .into_iter()
        .for_each(|(own, other)| own.narrows = other.narrows);
    *entry = Procedure {
        code: entry.code.clone(),
        narrow_entry: entry.narrow_entry,
        clauses,
        is_total: rules.is_total && rules.tested_parts.is_empty(),
        tested_parts: Vec::new(),
        ..rules.clone()
    };
}
