//! Prolog's built-in predicates. The tests of a term's kind are done in line.

use super::Translator;
use super::calls::Site;
use super::paths::Target;
use crate::Value;
use crate::code::{Primitive, Use};
use crate::native::Emit;
use crate::solve::native::helpers::Helper;
use crate::solve::native::unit::reason;
use crate::symbol::MAX_SYMBOLS;
use crate::term::layout::{BIG_INTEGER, BOXED, SHAPE_ARITY};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

/// Whether its translation only looks at terms.
pub(super) fn is_done_in_line(primitive: u32) -> bool {
    use Primitive as P;
    matches!(
        Primitive::ALL[primitive as usize],
        P::Variable
            | P::NotVariable
            | P::Atom
            | P::Number
            | P::Integer
            | P::Atomic
            | P::Compound
            | P::Identical
            | P::NotIdentical
    )
}

impl Translator<'_> {
    /// Whether a resolved term is a symbol with no arguments. Its number lies below the flags.
    pub fn is_atom(&mut self, term: ir::Value) -> ir::Value {
        let turned = self.ins().rotr_imm_u(term, 32);
        self.compare(IntCC::UnsignedLessThan, turned, MAX_SYMBOLS as u64)
    }

    pub fn is_integer(&mut self, term: ir::Value) -> ir::Value {
        let (first, model) = BIG_INTEGER;
        let (is_small, is_big) = (self.is_small(term), self.has_high_bits(term, first, model));
        self.ins().bor(is_small, is_big)
    }

    /// Of two resolved terms.
    fn are_identical(&mut self, left: ir::Value, right: ir::Value) -> ir::Value {
        let (done, yes, no) = (self.block(1), self.number(1), self.number(0));
        let is_same = self.ins().icmp(IntCC::Equal, left, right);
        self.jump_if(is_same, &(done, vec![yes]));
        let greater = self.ins().umax(left, right);
        let has_variable = self.is_variable(greater);
        self.jump_if(has_variable, &(done, vec![no]));
        let bits = self.ins().bor(left, right);
        let has_cell = self.has_bit(bits, BOXED);
        self.jump_unless(has_cell, &(done, vec![no]));
        let reply = self.ask(Helper::Identical, &[left, right]);
        self.join((done, vec![reply]))[0]
    }

    fn call_primitive(&mut self, primitive: Primitive, arguments: &[Use], otherwise: u32) {
        let (helper, mut words) = match primitive {
            Primitive::Functor => (Helper::Functor, Vec::new()),
            _ => (Helper::Primitive, vec![self.number(primitive as u64)]),
        };
        words.extend(self.get_all(arguments));
        let reply = self.delegate(helper, &words);
        let (holds, other) = (self.equals(reply, 1), self.block(0));
        self.jump_unless(holds, &(other, Vec::new()));
        self.aside(other, |this| {
            let (ended, otherwise) = (this.exit(reason::ENDED, 0), this.target(otherwise));
            this.branch(reply, &ended, &otherwise);
        });
    }

    /// `arg/3` with a position that a cell has.
    fn unify_argument(&mut self, [position, term, part]: [Use; 3], slow: &Target) {
        let [position, term] = [position, term].map(|source| self.get(source));
        let position = self.expect_small(position, slow);
        let is_cell = |this: &mut Self, word| {
            let flags = this.ins().ishl_imm_u(word, 1);
            this.has_high_bits(flags, 32 + MAX_SYMBOLS.ilog2() + 1, BOXED << 1)
        };
        let term = self.expect(term, is_cell, slow, slow).variable;
        let (tag, index) = (self.tag(term), self.minus(position, Value::index(1).bits()));
        let symbol = self.ins().uextend(I64, tag);
        let shape = self.item((self.pointers.core, self.layout.heap.shapes), symbol);
        let arity = self.load_short(shape, SHAPE_ARITY);
        let has_it = self.ins().icmp(IntCC::UnsignedLessThan, index, arity);
        self.jump_unless(has_it, slow);
        let field = self.ins().iadd(term, index);
        let cell = self.cell(field);
        let (part, argument) = (self.get(part), self.field(cell, 0));
        self.unify(part, argument);
    }

    fn other_primitive(
        &mut self,
        site: Site<'_>,
        primitive: Primitive,
        arguments: &[Use],
        otherwise: u32,
    ) -> bool {
        let call = |this: &mut Self| this.call_primitive(primitive, arguments, otherwise);
        match (primitive, arguments) {
            // These call the embedding program, whose panic must meet no machine code.
            (Primitive::Write | Primitive::Format | Primitive::Flush, _) => {
                self.leave(site.0);
                return false;
            }
            (Primitive::Argument, &[position, term, part])
                if self.outline.failures.contains(&otherwise) =>
            {
                self.slowly_unless(site, call, |this, slow| {
                    this.unify_argument([position, term, part], slow)
                });
            }
            _ => call(self),
        }
        true
    }

    pub fn primitive(
        &mut self,
        site: Site<'_>,
        number: u32,
        arguments: &[Use],
        otherwise: u32,
    ) -> bool {
        use Primitive as P;
        if !is_done_in_line(number) {
            return self.other_primitive(
                site,
                Primitive::ALL[number as usize],
                arguments,
                otherwise,
            );
        }
        let terms: Vec<_> =
            self.get_all(arguments).into_iter().map(|it| self.resolve(it)).collect();
        let (primitive, term) = (Primitive::ALL[number as usize], terms[0]);
        let test = match primitive {
            P::Variable | P::NotVariable => self.is_variable(term),
            P::Identical | P::NotIdentical => self.are_identical(term, terms[1]),
            P::Number | P::Integer => self.is_integer(term),
            P::Atom => self.is_atom(term),
            P::Atomic => {
                let (is_atom, is_integer) = (self.is_atom(term), self.is_integer(term));
                self.ins().bor(is_atom, is_integer)
            }
            _ => {
                let (is_atom, is_integer) = (self.is_atom(term), self.is_integer(term));
                let (is_atomic, is_variable) =
                    (self.ins().bor(is_atom, is_integer), self.is_variable(term));
                self.ins().bor(is_atomic, is_variable)
            }
        };
        let otherwise = self.target(otherwise);
        match primitive {
            P::NotVariable | P::NotIdentical | P::Compound => self.jump_if(test, &otherwise),
            _ => self.jump_unless(test, &otherwise),
        }
        true
    }
}
