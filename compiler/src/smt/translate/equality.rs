//! Equality at each sort, and the tables of unknown functions, which compare by it.

use super::{Draft, Result, Translator};
use crate::rules::{RuleKind, Symbol};
use crate::smt::{BOOL, Sort, deeper};
use rustc_hash::FxHashSet;

/// A larger enumeration is compared by rank, not by a rule for each pair of constructors.
const MOST_PAIRED: usize = 8;

impl<'t> Translator<'t, '_, '_> {
    fn has_finite_part(&self, sort: Sort) -> bool {
        let (mut pending, mut seen) = (vec![sort], FxHashSet::default());
        while let Some(sort) = pending.pop() {
            if self.script.sorts[sort].is_finite {
                return true;
            }
            let constructors = &self.script.constructors[self.script.constructors_of(sort)];
            pending.extend(
                constructors.iter().flat_map(|it| &it.fields).filter(|it| seen.insert(**it)),
            );
        }
        false
    }

    /// The built-in `=` leaves unknowns that merely differ as a constraint, which only infinite
    /// sorts are sure to meet. Others can have a function that goes through their values.
    pub(super) fn equality(&mut self, sort: Sort) -> Result<Symbol> {
        if let Some(known) = self.equalities.get(&sort) {
            return Ok(known.unwrap_or(Symbol::EQUAL));
        }
        if sort != BOOL && !(self.options.counts_values && self.has_finite_part(sort)) {
            self.equalities.insert(sort, None);
            return Ok(Symbol::EQUAL);
        }
        let symbol = self.fresh_symbol("equal", 2)?;
        self.equalities.insert(sort, Some(symbol));
        let (constructors, other) = (self.script.constructors_of(sort), self.fresh_variable());
        let is_enumeration =
            constructors.clone().all(|it| self.script.constructors[it].fields.is_empty());
        if sort == BOOL {
            self.equation(symbol, &[Draft::truth(true), other], other)?;
            self.equation(symbol, &[Draft::truth(false), other], self.node(Symbol::NOT, &[other]))?;
        } else if is_enumeration && constructors.len() > MOST_PAIRED {
            let (rank, one) = (self.fresh_symbol("rank", 1)?, self.fresh_variable());
            for (place, constructor) in (0..).zip(constructors) {
                let (pattern, _) = self.pattern(constructor)?;
                self.equation(rank, &[pattern], Draft::integer(place))?;
            }
            let ranks = [one, other].map(|side| self.node(rank, &[side]));
            self.equation(symbol, &[one, other], self.node(Symbol::EQUAL, &ranks))?;
        } else {
            deeper(|| constructors.clone().try_for_each(|it| self.compare_with(symbol, it)))?;
            if !self.script.sorts[sort].is_finite {
                let sides = [self.node(symbol, &[other, other]), Draft::truth(true)];
                self.rule(RuleKind::Lemma, sides, &[], None)?;
            }
        }
        Ok(symbol)
    }

    /// The case of `equal` whose left side has this constructor.
    fn compare_with(&mut self, equal: Symbol, number: usize) -> Result {
        let constructor = &self.script.constructors[number];
        let ((pattern, fields), other) = (self.pattern(number)?, self.fresh_variable());
        let test = self.fresh_symbol(&format!("is_{}", constructor.symbol), fields.len() + 1)?;
        let arguments = |first| [&[first], &fields[..]].concat();
        self.equation(equal, &[pattern, other], self.node(test, &arguments(other)))?;
        for rival in self.script.constructors_of(constructor.sort) {
            let (pattern, others) = self.pattern(rival)?;
            let right = match rival == number {
                true => self.all_equal(&constructor.fields, &fields, &others)?,
                false => Draft::truth(false),
            };
            self.equation(test, &arguments(pattern), right)?;
        }
        Ok(())
    }

    fn all_equal(
        &mut self,
        sorts: &[Sort],
        left: &[Draft<'t>],
        right: &[Draft<'t>],
    ) -> Result<Draft<'t>> {
        let mut all = None;
        for (index, &sort) in sorts.iter().enumerate().rev() {
            let equal = self.equality(sort)?;
            let test = self.node(equal, &[left[index], right[index]]);
            all = Some(all.map_or(test, |rest| self.node(Symbol::AND, &[test, rest])));
        }
        Ok(all.unwrap_or(Draft::truth(true)))
    }

    /// The function that seeks arguments in an unknown's table. Beyond the table it may give any
    /// value, and another at each call: that can add false models, but loses no true one.
    pub(super) fn look_up(&mut self, number: usize) -> Result<Symbol> {
        if let Some(&symbol) = self.look_ups.get(&number) {
            return Ok(symbol);
        }
        let unknown = &self.script.unknowns[number];
        let arity = unknown.parameters.len();
        let symbol = self.fresh_symbol(&format!("{}_at", unknown.symbol), arity + 1)?;
        self.look_ups.insert(number, symbol);
        let (sought, entry) = (self.fresh_variables(arity), self.fresh_variables(arity + 2));
        let (value, rest) = (entry[arity], entry[arity + 1]);
        let arguments = |table| [&[table], &sought[..]].concat();
        let is_found = self.all_equal(&unknown.parameters, &sought, &entry)?;
        let right = self.node(Symbol::IF, &[is_found, value, self.node(symbol, &arguments(rest))]);
        let (filled, empty) =
            (self.named(&unknown.symbol, &entry)?, self.named(&unknown.symbol, &[])?);
        self.equation(symbol, &arguments(filled), right)?;
        self.rule(RuleKind::Choice, [self.node(symbol, &arguments(empty)), value], &[], None)?;
        Ok(symbol)
    }
}
