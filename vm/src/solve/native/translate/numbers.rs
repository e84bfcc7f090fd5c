//! Arithmetic and comparisons on small integers. All else about numbers is interpreted.

use super::Translator;
use super::calls::Site;
use super::paths::{Fact, Target};
use crate::code::{Def, Operation, Use};
use crate::native::Emit;
use crate::solve::native::helpers::{ENDED, Helper};
use crate::{Symbol, Value, is_comparison};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

/// A word is a small integer if it has the bits of zero from here up.
const SMALL_BITS: u32 = 61;

/// Small integers compare as their words do.
pub(super) fn relation(comparison: Symbol) -> IntCC {
    match comparison {
        Symbol::LESS => IntCC::UnsignedLessThan,
        Symbol::LESS_OR_EQUAL => IntCC::UnsignedLessThanOrEqual,
        Symbol::GREATER => IntCC::UnsignedGreaterThan,
        Symbol::GREATER_OR_EQUAL => IntCC::UnsignedGreaterThanOrEqual,
        Symbol::DIFFER => IntCC::NotEqual,
        _ => IntCC::Equal,
    }
}

/// What a built-in function does to two small integers.
fn operation_of(symbol: Symbol) -> Option<Operation> {
    Some(match symbol {
        Symbol::ADD => Operation::Add,
        Symbol::SUBTRACT => Operation::Subtract,
        Symbol::MULTIPLY => Operation::Multiply,
        Symbol::DIVIDE => Operation::FloorDivide,
        Symbol::MODULO => Operation::Modulo,
        _ => return None,
    })
}

fn is_done_in_line(operation: Operation) -> bool {
    use Operation as O;
    matches!(
        operation,
        O::Add
            | O::Subtract
            | O::Multiply
            | O::Quotient
            | O::FloorDivide
            | O::Modulo
            | O::Remainder
            | O::Minimum
            | O::Maximum
            | O::ShiftLeft
            | O::ShiftRight
            | O::And
            | O::Or
            | O::Xor
            | O::Plus
            | O::Negate
            | O::Absolute
    )
}

impl Translator<'_> {
    pub fn is_small(&mut self, word: ir::Value) -> ir::Value {
        self.has_high_bits(word, SMALL_BITS, Value::BIAS)
    }

    /// The resolved term, where it is a small integer.
    pub fn expect_small(&mut self, term: ir::Value, otherwise: &Target) -> ir::Value {
        if self.fact(term) == Some(Fact::Small) {
            return term;
        }
        let small = self.expect(term, Self::is_small, otherwise, otherwise).variable;
        self.replace(term, small, Fact::Small);
        small
    }

    pub fn small_operands(&mut self, operands: [Use; 2], otherwise: &Target) -> [ir::Value; 2] {
        operands.map(|operand| {
            let term = self.get(operand);
            self.expect_small(term, otherwise)
        })
    }

    fn unbiased(&mut self, word: ir::Value) -> ir::Value {
        match self.constant(word) {
            Some(value) => self.number(value.small() as u64),
            None => self.minus(word, Value::BIAS),
        }
    }

    /// Goes on where a number, unsigned, is below the bound.
    fn expect_below(&mut self, number: ir::Value, bound: u64, otherwise: &Target) {
        if self.constant(number).is_none_or(|known| known.bits() >= bound) {
            let is_below = self.compare(IntCC::UnsignedLessThan, number, bound);
            self.jump_unless(is_below, otherwise);
        }
    }

    /// The quotient and the remainder. Most are of natural numbers that a short division can do.
    fn divide(
        &mut self,
        a: ir::Value,
        b: ir::Value,
        floors: bool,
        slow: &Target,
    ) -> [ir::Value; 2] {
        self.jump_unless(b, slow);
        let done = self.block(2);
        let long = self.seldom(|this| {
            let quotient = this.ins().sdiv(a, b);
            let product = this.ins().imul(quotient, b);
            let remainder = this.ins().isub(a, product);
            if floors {
                let signs = this.ins().bxor(remainder, b);
                let borrow = this.ins().sshr_imm_u(signs, 63);
                let borrow = this.ins().select(remainder, borrow, remainder);
                let (lower, more) = (this.ins().iadd(quotient, borrow), this.ins().band(b, borrow));
                let higher = this.ins().iadd(remainder, more);
                this.jump((done, vec![lower, higher]));
            } else {
                this.jump((done, vec![quotient, remainder]));
            }
        });
        let bits = self.ins().bor(a, b);
        let are_short = self.has_high_bits(bits, 32, 0);
        self.jump_unless(are_short, &long);
        let quotient = match self.constant(b).map(Value::bits).filter(|it| it.is_power_of_two()) {
            Some(power) => self.shift_down(a, power.ilog2()),
            None => {
                let [a, b] = [a, b].map(|word| self.ins().ireduce(ir::types::I32, word));
                let quotient = self.ins().udiv(a, b);
                self.ins().uextend(ir::types::I64, quotient)
            }
        };
        let product = self.ins().imul(quotient, b);
        let remainder = self.ins().isub(a, product);
        let results = self.join((done, vec![quotient, remainder]));
        [results[0], results[1]]
    }

    /// The value of an operation that [`is_done_in_line`], where that is small too.
    fn calculate(
        &mut self,
        operation: Operation,
        [left, right]: [ir::Value; 2],
        slow: &Target,
    ) -> ir::Value {
        use Operation as O;
        let (a, b) = (self.unbiased(left), self.unbiased(right));
        let word = match operation {
            O::Plus => return left,
            O::Add => self.ins().iadd(left, b),
            O::Subtract => self.ins().isub(left, b),
            O::Minimum => self.ins().umin(left, right),
            O::Maximum => self.ins().umax(left, right),
            _ => {
                let number = self.calculate_unbiased(operation, a, b, slow);
                self.plus(number, Value::BIAS)
            }
        };
        let is_small = self.is_small(word);
        self.jump_unless(is_small, slow);
        self.learn(word, Fact::Small);
        word
    }

    fn calculate_unbiased(
        &mut self,
        operation: Operation,
        a: ir::Value,
        b: ir::Value,
        slow: &Target,
    ) -> ir::Value {
        use Operation as O;
        match operation {
            O::Multiply | O::ShiftLeft => {
                let mut factor = b;
                if operation == O::ShiftLeft {
                    self.expect_below(b, SMALL_BITS.into(), slow);
                    let one = self.number(1);
                    factor = self.ins().ishl(one, b);
                }
                let (product, overflows) = self.ins().smul_overflow(a, factor);
                self.jump_if(overflows, slow);
                product
            }
            O::Quotient | O::FloorDivide => self.divide(a, b, operation == O::FloorDivide, slow)[0],
            O::Remainder | O::Modulo => self.divide(a, b, operation == O::Modulo, slow)[1],
            O::ShiftRight => {
                self.expect_below(b, u64::BITS.into(), slow);
                self.ins().sshr(a, b)
            }
            O::And => self.ins().band(a, b),
            O::Or => self.ins().bor(a, b),
            O::Xor => self.ins().bxor(a, b),
            O::Negate => self.ins().ineg(a),
            _ => self.ins().iabs(a),
        }
    }

    pub fn evaluate(
        &mut self,
        site: Site<'_>,
        target: Def,
        operation: u32,
        operands: [Use; 2],
    ) -> bool {
        let operation = Operation::ALL[operation as usize];
        if !is_done_in_line(operation) {
            return self.step(site);
        }
        let departure = self.departure(site.0);
        let operands = self.small_operands(operands, &departure);
        let value = self.calculate(operation, operands, &departure);
        self.set(target, value);
        true
    }

    pub fn compare_numbers(
        &mut self,
        offset: u32,
        comparison: Symbol,
        operands: [Use; 2],
        otherwise: u32,
    ) {
        let departure = self.departure(offset);
        let [left, right] = self.small_operands(operands, &departure);
        let (otherwise, holds) =
            (self.target(otherwise), self.ins().icmp(relation(comparison), left, right));
        self.jump_unless(holds, &otherwise);
    }

    /// Has `finish` use the value of a built-in on small integers. Any other call goes to the helper,
    /// with its result if it has one, and `finish_slowly` gets the reply.
    fn with_built_in(
        &mut self,
        site: Site<'_>,
        (symbol, arguments, result): (Symbol, &[Use], Option<Use>),
        finish: impl FnOnce(&mut Self, ir::Value),
        finish_slowly: impl FnOnce(&mut Self, ir::Value),
    ) {
        let slowly = |this: &mut Self| {
            let mut words = vec![this.number(symbol.0.into())];
            words.extend(this.get_all(arguments));
            words.resize_with(3, || this.number(Value::NONE.bits()));
            words.extend(result.map(|result| this.get(result)));
            let reply = this
                .delegate(if result.is_some() { Helper::Require } else { Helper::Compute }, &words);
            let stopped = this.seldom(|this| this.fail_or_end(reply));
            let has_stopped = this.compare(IntCC::UnsignedGreaterThanOrEqual, reply, ENDED);
            this.jump_if(has_stopped, &stopped);
            finish_slowly(this, reply);
        };
        let operation = operation_of(symbol);
        let operands = <[Use; 2]>::try_from(arguments).ok();
        let Some(operands) = operands.filter(|_| operation.is_some() || is_comparison(symbol))
        else {
            return slowly(self);
        };
        self.slowly_unless(site, slowly, |this, slow| {
            let [left, right] = this.small_operands(operands, slow);
            let value = match operation {
                Some(operation) => this.calculate(operation, [left, right], slow),
                None => {
                    let [yes, no] = [Value::TRUE, Value::FALSE].map(|it| this.number(it.bits()));
                    let holds = this.ins().icmp(relation(symbol), left, right);
                    this.ins().select(holds, yes, no)
                }
            };
            finish(this, value);
        });
    }

    pub fn compute(&mut self, site: Site<'_>, target: Def, symbol: Symbol, arguments: &[Use]) {
        let set = |this: &mut Self, value| this.set(target, value);
        self.with_built_in(site, (symbol, arguments, None), set, set);
    }

    pub fn require(&mut self, site: Site<'_>, symbol: Symbol, result: Use, arguments: &[Use]) {
        let unify = |this: &mut Self, value| {
            let result = this.get(result);
            this.unify_atomic(result, value);
        };
        self.with_built_in(site, (symbol, arguments, Some(result)), unify, |_, _| {});
    }
}
