//! Reading and building structures.

use super::Translator;
use super::paths::Fact;
use super::variables::Unbound;
use crate::code::{Def, Field, Use};
use crate::native::Emit;
use crate::term::layout::{BOXED, CAPTURED_MARK, OPEN, VARIABLE};
use crate::{Symbol, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{self, InstBuilder};

impl Translator<'_> {
    /// The symbol's number, as 32 bits; for any other value, a number that no symbol has.
    pub fn tag(&mut self, term: ir::Value) -> ir::Value {
        let high = self.shift_down(term, 32);
        let high = self.ins().ireduce(I32, high);
        self.ins().band_imm_u(high, i64::from(Value::TAG_MASK))
    }

    pub fn has_symbol(&mut self, term: ir::Value, symbol: Symbol) -> ir::Value {
        let tag = self.tag(term);
        self.equals(tag, symbol.0.into())
    }

    /// An argument of a term that has this symbol.
    pub fn argument(&mut self, term: ir::Value, symbol: Symbol, index: usize) -> ir::Value {
        let shape = self.module.shapes[symbol];
        let from_cell = |this: &mut Self| {
            let cell = this.cell(term);
            this.field(cell, index)
        };
        if !shape.is_counted() {
            return from_cell(self);
        }
        let (numeral, done, is_cell) = (self.block(0), self.block(1), self.has_bit(term, BOXED));
        self.jump_unless(is_cell, &(numeral, Vec::new()));
        self.aside(numeral, |this| {
            let is_one = this.equals(term, Value::numeral(symbol, 1).bits());
            let (zero, lower) = (this.number(shape.zero.bits()), this.minus(term, 1));
            let predecessor = this.ins().select(is_one, zero, lower);
            this.jump((done, vec![predecessor]));
        });
        let inner = from_cell(self);
        self.join((done, vec![inner]))[0]
    }

    /// Builds a structure, and fails if a part is the variable `excluded`. Gives it, and a word that
    /// is open if a part is an open structure.
    pub fn build(
        &mut self,
        symbol: Symbol,
        fields: &[Field],
        excluded: Option<ir::Value>,
    ) -> (ir::Value, ir::Value) {
        let (mut parts, mut variables) = (Vec::new(), 0);
        let (mut openness, mut nested) = (None, None);
        let or = |this: &mut Self, all: &mut Option<ir::Value>, word| {
            if !this.is_closed(word) {
                *all = Some(all.map_or(word, |all| this.ins().bor(all, word)));
            }
        };
        for field in fields {
            if field.is_new() {
                let (variable, mark) = (self.at_top(VARIABLE), self.number(CAPTURED_MARK));
                self.place(&[mark]);
                self.set(Def(field.register()), variable);
                parts.push(variable);
                variables += 1;
            } else {
                let term = self.get(Use(field.register()));
                let [part, own_nested] = self.capture(term, excluded);
                or(self, &mut nested, own_nested);
                parts.push(part);
            }
        }
        let mut term = self.at_top(Value::cell_bits(symbol) | if variables > 0 { OPEN } else { 0 });
        parts.iter().filter(|_| variables == 0).for_each(|&part| or(self, &mut openness, part));
        if let Some(openness) = openness {
            let bit = self.ins().band_imm_s(openness, OPEN as i64);
            term = self.ins().bor(term, bit);
        }
        self.place(&parts);
        if self.module.shapes[symbol].is_counted() && variables == 0 {
            term = self.numeral_or(symbol, parts[0], term);
        }
        self.learn(term, Fact::Bound);
        (term, nested.unwrap_or_else(|| self.number(0)))
    }

    /// The numeral after `inner` if there is one. The cell is then left as garbage.
    fn numeral_or(&mut self, symbol: Symbol, inner: ir::Value, cell: ir::Value) -> ir::Value {
        let is_zero = self.equals(inner, self.module.shapes[symbol].zero.bits());
        let none = self.number(Value::atom(symbol).bits());
        let inner = self.ins().select(is_zero, none, inner);
        let count = self.ins().isub(inner, none);
        let fits = self.compare(IntCC::UnsignedLessThan, count, u32::MAX.into());
        let numeral = self.plus(inner, 1);
        self.ins().select(fits, numeral, cell)
    }

    fn read(&mut self, term: ir::Value, symbol: Symbol, fields: &[Field]) {
        for (index, field) in fields.iter().enumerate() {
            let part = self.argument(term, symbol, index);
            if field.is_new() {
                self.set(Def(field.register()), part);
            } else {
                let known = self.get(Use(field.register()));
                self.unify(known, part);
            }
        }
    }

    /// A mode that the instruction has not been seen in is left to the interpreter.
    pub fn get_structure(&mut self, offset: u32, source: Use, symbol: Symbol, fields: &[Field]) {
        let (term, failure) = (self.get(source), self.failure());
        let has_symbol = |this: &mut Self, word| this.has_symbol(word, symbol);
        let (reads, writes) = self.heat.modes(offset);
        if !writes {
            let departure = self.departure(offset);
            let resolved = self.expect(term, has_symbol, &failure, &departure).variable;
            self.replace(term, resolved, Fact::Bound);
            return self.read(resolved, symbol, fields);
        }
        let writing = (self.block(0), Vec::new());
        let write = |this: &mut Self, unbound: Unbound| {
            this.switch(writing.0);
            let (built, nested) = this.build(symbol, fields, Some(unbound.variable));
            this.check_occurrence(unbound, built, nested);
            this.bind(unbound, built);
        };
        if !reads {
            let departure = self.departure(offset);
            let unbound = self.follow(term, |_, _| {}, &departure, &writing);
            return write(self, unbound);
        }
        let new: Vec<u32> =
            fields.iter().filter(|it| it.is_new()).map(|it| it.register()).collect();
        let done = self.block(new.len());
        let before = self.path.clone();
        let found = self.expect(term, has_symbol, &failure, &writing);
        self.read(found.variable, symbol, fields);
        self.jump_with(done, &new);
        self.path = before.clone();
        write(self, found);
        self.jump_with(done, &new);
        self.path = before;
        self.rejoin(done, &new);
    }
}
