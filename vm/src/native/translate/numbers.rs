//! Numerals, integers and the built-in functions. Only their one-word cases are done in line.

use super::Translator;
use super::paths::{Path, Term};
use crate::code::{Def, Label, Use};
use crate::native::Emit;
use crate::native::sites::Service;
use crate::native::stack::Context;
use crate::{Symbol, Value, is_comparison};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};
use std::mem::offset_of;

/// A word is a small integer if it has the bits of zero from here up.
const SMALL_BITS: u32 = 61;

/// Where a comparison leads, besides the current path, on which it holds.
#[derive(Default)]
struct Outcomes {
    fails: Vec<Path>,
    /// The operands are not of a kind that is compared in line.
    unknown: Vec<Path>,
}

impl Translator<'_> {
    fn is_count(&self, term: Term) -> bool {
        match (self.constant(term), term) {
            (Some(value), _) => value.is_small() && u32::try_from(value.small()).is_ok(),
            (_, Term::Register(register)) => self.path.registers[register as usize].is_count,
            _ => false,
        }
    }

    /// A number that fits in 32 bits, and is the count, if and only if the term is a numeral.
    fn count(&mut self, term: ir::Value, symbol: Symbol) -> ir::Value {
        self.minus(term, Value::atom(symbol).bits())
    }

    /// Like [`count`](Self::count), but zero is a numeral too.
    fn count_from_zero(&mut self, term: ir::Value, symbol: Symbol) -> ir::Value {
        let (count, none) = (self.count(term, symbol), self.number(0));
        let is_zero = self.equals(term, self.zero_of(symbol));
        self.ins().select(is_zero, none, count)
    }

    pub fn successor(&mut self, target: Def, symbol: Symbol, source: Use) {
        let term = self.get(source);
        let count = self.count_from_zero(term, symbol);
        let fits = self.compare(IntCC::UnsignedLessThan, count, u32::MAX.into());
        let other = self.expect(fits);
        let numeral = self.plus(count, Value::numeral(symbol, 1).bits());
        self.set(target, numeral);
        self.or_else(vec![other], |this| this.make(target, symbol, &[source]));
    }

    pub fn raise(&mut self, target: Def, symbol: Symbol, source: Use, steps: Use) {
        let (term, more) = (self.get(source), self.get(steps));
        let (count, more) = (self.count_from_zero(term, symbol), self.minus(more, Value::BIAS));
        let sum = self.ins().iadd(count, more);
        let numeral = self.plus(sum, Value::atom(symbol).bits());
        let raised = self.ins().select(more, numeral, term);
        let bits = self.ins().bor(count, more);
        let bits = self.ins().bor(bits, sum);
        let fits = self.has_high_bits(bits, 32, 0);
        let other = self.expect(fits);
        self.set(target, raised);
        self.or_else(vec![other], |this| {
            let is_none = this.equals(more, 0);
            let some = this.fork(is_none);
            this.set(target, term);
            this.or_else(vec![some], |this| {
                let chain = this.serve(Service::Raise(symbol), &[source.into(), steps.into()]);
                this.set(target, chain);
            });
        });
    }

    pub fn lower(&mut self, target: Def, symbol: Symbol, source: Use, steps: Use) {
        let (term, steps) = (self.get(source), self.get(steps));
        let (count, steps) = (self.count(term, symbol), self.minus(steps, Value::BIAS));
        let (lower, zero) = (self.ins().isub(term, steps), self.number(self.zero_of(symbol)));
        let is_all = self.ins().icmp(IntCC::Equal, steps, count);
        let lower = self.ins().select(is_all, zero, lower);
        let has_them = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, steps, count);
        let lower = self.ins().select(has_them, lower, term);
        let is_numeral = self.has_high_bits(count, 32, 0);
        let lower = self.ins().select(is_numeral, lower, term);
        self.set(target, lower);
    }

    pub fn span(&mut self, target: Def, symbol: Symbol, sources: &[Use]) {
        let none = self.number(0);
        let mut least = None;
        for &source in sources {
            let term = self.get(source);
            let is_numeral = self.has_high_bits(term, 32, Value::atom(symbol).bits());
            let count = self.payload(term);
            let count = self.ins().select(is_numeral, count, none);
            least = Some(least.map_or(count, |least| self.ins().umin(least, count)));
        }
        let steps = self.plus(least.unwrap_or(none), Value::BIAS);
        self.set(target, steps);
        self.register(target.0).is_count = true;
    }

    /// Goes on where the terms are small integers, and gives the paths where one is not.
    fn expect_small(&mut self, terms: &[Term]) -> Vec<Path> {
        let mut others = Vec::new();
        for &term in terms {
            if !self.is_count(term) && !self.constant(term).is_some_and(Value::is_small) {
                let word = self.get(term);
                others.push(self.expect_small_word(word));
            }
        }
        others
    }

    fn expect_small_word(&mut self, word: ir::Value) -> Path {
        let is_small = self.has_high_bits(word, SMALL_BITS, Value::BIAS);
        self.expect(is_small)
    }

    fn decide(&mut self, comparison: Symbol, operands: [Term; 2]) -> Outcomes {
        let relation = match comparison {
            Symbol::LESS => IntCC::UnsignedLessThan,
            Symbol::LESS_OR_EQUAL => IntCC::UnsignedLessThanOrEqual,
            Symbol::GREATER => IntCC::UnsignedGreaterThan,
            Symbol::GREATER_OR_EQUAL => IntCC::UnsignedGreaterThanOrEqual,
            Symbol::STRICT_EQUAL => IntCC::Equal,
            _ => return self.decide_equality(comparison == Symbol::DIFFER, operands),
        };
        let unknown = self.expect_small(&operands);
        let [left, right] = operands.map(|operand| self.get(operand));
        let holds = self.ins().icmp(relation, left, right);
        Outcomes { fails: vec![self.fork(holds)], unknown }
    }

    /// Without rigid variables, closed terms are equal just when they are identical.
    fn decide_equality(&mut self, is_negated: bool, operands: [Term; 2]) -> Outcomes {
        let has_rigid = self.load_context(offset_of!(Context, has_rigid));
        let is_ground = self.equals(has_rigid, 0);
        let rigid = self.expect(is_ground);
        let ground = self.turn_to(rigid);
        let unknown = self.expect_small(&operands);
        self.merge(vec![ground, self.path.clone()], &self.live_before.clone());
        let mut fails = self.identical(operands[0], operands[1]);
        if is_negated {
            let different = std::mem::replace(&mut fails, vec![self.path.clone()]);
            self.merge(different, &self.live_across.clone());
        }
        Outcomes { fails, unknown }
    }

    pub fn test(
        &mut self,
        comparison: Symbol,
        operands: [Term; 2],
        if_false: Label,
        if_undecided: Label,
    ) {
        let Outcomes { fails, unknown } = self.decide(comparison, operands);
        self.arrive(if_false, fails);
        self.or_else(unknown, |this| {
            let answer = this.serve(Service::Test(comparison), &operands);
            for (other, label) in [(Value::FALSE, if_false), (Value::NONE, if_undecided)] {
                let is_not = this.compare(IntCC::NotEqual, answer, other.bits());
                this.go_on_if(is_not, label);
            }
        });
    }

    pub fn built_in(&mut self, target: Def, symbol: Symbol, operands: &[Term]) {
        let serve = |this: &mut Self| {
            let value = this.serve(Service::BuiltIn(symbol), operands);
            this.set(target, value);
        };
        let others = match (symbol, operands) {
            (_, &[left, right]) if is_comparison(symbol) => {
                let Outcomes { fails, unknown } = self.decide(symbol, [left, right]);
                self.copy(target, Term::Constant(Value::TRUE));
                let holds = self.path.clone();
                self.merge(fails, &self.live_across.clone());
                self.copy(target, Term::Constant(Value::FALSE));
                self.merge(vec![holds, self.path.clone()], &self.live_next.clone());
                unknown
            }
            (Symbol::AND, &[left, right]) => {
                let (truth, other) = self.expect_truth(left);
                let right = self.get(right);
                let value = self.ins().select(truth, right, truth);
                self.set(target, value);
                vec![other]
            }
            (Symbol::NOT, &[term]) => {
                let (truth, other) = self.expect_truth(term);
                let value = self.ins().bxor_imm_u(truth, Value::TRUE.bits() as i64);
                self.set(target, value);
                vec![other]
            }
            (Symbol::INTEGER, _) => {
                let others = self.expect_small(operands);
                self.copy(target, Term::Constant(Value::TRUE));
                others
            }
            (Symbol::NEGATE, &[term]) => {
                self.calculate(target, Symbol::SUBTRACT, [Term::Constant(Value::ZERO), term])
            }
            (_, &[left, right]) => self.calculate(target, symbol, [left, right]),
            _ => return serve(self),
        };
        self.or_else(others, serve);
    }

    /// Goes on where the term is `true`, or `false`, whose word is zero.
    fn expect_truth(&mut self, term: Term) -> (ir::Value, Path) {
        let word = self.get(term);
        let turned = self.ins().rotl_imm_u(word, 32);
        let is_truth = self.compare(IntCC::UnsignedLessThanOrEqual, turned, Symbol::TRUE.0.into());
        (word, self.expect(is_truth))
    }

    fn unbiased(&mut self, term: Term) -> ir::Value {
        match self.constant(term) {
            Some(value) => self.number(value.small() as u64),
            None => {
                let word = self.get(term);
                self.minus(word, Value::BIAS)
            }
        }
    }

    /// Goes on where the operands and the result are small, and gives the other paths.
    fn calculate(&mut self, target: Def, symbol: Symbol, operands: [Term; 2]) -> Vec<Path> {
        let mut others = self.expect_small(&operands);
        let right = self.unbiased(operands[1]);
        let word = if matches!(symbol, Symbol::ADD | Symbol::SUBTRACT) {
            let left = self.get(operands[0]);
            match symbol {
                Symbol::ADD => self.ins().iadd(left, right),
                _ => self.ins().isub(left, right),
            }
        } else {
            let left = self.unbiased(operands[0]);
            let (number, is_valid) = match symbol {
                Symbol::MULTIPLY => {
                    let (product, overflows) = self.ins().smul_overflow(left, right);
                    let fits = self.equals(overflows, 0);
                    (product, self.expect(fits))
                }
                _ => self.divide(symbol, left, right),
            };
            others.push(is_valid);
            self.plus(number, Value::BIAS)
        };
        others.push(self.expect_small_word(word));
        self.set(target, word);
        others
    }

    /// The floored quotient or remainder, where the divisor is positive; and the other path.
    fn divide(&mut self, symbol: Symbol, left: ir::Value, right: ir::Value) -> (ir::Value, Path) {
        let is_positive = self.compare(IntCC::SignedGreaterThan, right, 0);
        let other = self.expect(is_positive);
        // For negative n, the floor of n / d is the complement of (the complement of n) / d.
        let sign = self.ins().sshr_imm_u(left, 63);
        let size = self.ins().bxor(left, sign);
        let quotient = self.ins().udiv(size, right);
        let quotient = self.ins().bxor(quotient, sign);
        if symbol == Symbol::DIVIDE {
            return (quotient, other);
        }
        let multiple = self.ins().imul(quotient, right);
        (self.ins().isub(left, multiple), other)
    }
}
