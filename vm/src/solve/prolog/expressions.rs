//! Prolog's arithmetic: expressions are terms, evaluated when `is` or a comparison meets them.

use crate::code::Operation;
use crate::solve::Solver;
use crate::symbol::MAX_INTEGER_BITS;
use crate::term::order_holds;
use crate::{Fault, Halt, Symbol, Value};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

const NO_FLOATS: &str = "the result is not an integer, and floats are not supported";

#[inline(always)]
fn apply_to_small(operation: u32, left: Value, right: Value) -> Option<Value> {
    if !(left.is_small() && right.is_small()) {
        return None;
    }
    let (a, b) = (left.small(), right.small());
    // Tests for the commonest two are quicker than a jump table.
    let number = if operation == Operation::Add as u32 {
        a + b
    } else if operation == Operation::Subtract as u32 {
        a - b
    } else {
        apply_to_words(Operation::ALL[operation as usize], a, b)?
    };
    Value::integer(number)
}

#[inline(never)]
fn apply_to_words(operation: Operation, a: i64, b: i64) -> Option<i64> {
    match operation {
        Operation::Multiply => a.checked_mul(b),
        Operation::Modulo => (b != 0).then(|| a.mod_floor(&b)),
        Operation::Quotient => a.checked_div(b),
        Operation::Remainder => a.checked_rem(b),
        Operation::Minimum => Some(a.min(b)),
        Operation::Maximum => Some(a.max(b)),
        Operation::ShiftRight => a.checked_shr(b.try_into().ok()?),
        Operation::And => Some(a & b),
        Operation::Or => Some(a | b),
        Operation::Xor => Some(a ^ b),
        Operation::Plus => Some(a),
        Operation::Negate => Some(-a),
        Operation::Absolute => Some(a.abs()),
        _ => None,
    }
}

fn apply(operation: Operation, a: BigInt, b: BigInt) -> Result<BigInt, Fault> {
    use Operation as O;
    let fault = |problem: &str| Err(Fault::Other(format!("{problem}, in `{}`", operation.name())));
    let within_limit = |bits: Option<u64>| {
        bits.filter(|&bits| bits <= MAX_INTEGER_BITS).ok_or(Fault::IntegerTooLarge)
    };
    Ok(match operation {
        O::Quotient | O::Divide | O::FloorDivide | O::Modulo | O::Remainder if b.is_zero() => {
            return fault("division by zero");
        }
        O::Divide if !a.is_multiple_of(&b) => return fault(NO_FLOATS),
        O::Add => a + b,
        O::Subtract => a - b,
        O::Multiply => a * b,
        O::Quotient | O::Divide => a / b,
        O::FloorDivide => a.div_floor(&b),
        O::Modulo => a.mod_floor(&b),
        O::Remainder => a % b,
        O::Minimum => a.min(b),
        O::Maximum => a.max(b),
        O::Gcd => a.gcd(&b),
        O::Power | O::DoubleStar if a.magnitude().is_one() => {
            if b.is_even() {
                BigInt::one()
            } else {
                a
            }
        }
        O::Power | O::DoubleStar if b.is_negative() => return fault(NO_FLOATS),
        O::Power | O::DoubleStar if a.is_zero() => BigInt::from(u8::from(b.is_zero())),
        O::Power | O::DoubleStar => {
            let exponent = within_limit(b.to_u64())?;
            within_limit(exponent.checked_mul(a.bits() - 1))?;
            a.pow(exponent as u32)
        }
        O::ShiftLeft | O::ShiftRight if b.is_negative() == (operation == O::ShiftRight) => {
            a << within_limit(b.magnitude().to_u64())?
        }
        O::ShiftLeft | O::ShiftRight => {
            a >> b.magnitude().to_u64().unwrap_or(u64::MAX).min(MAX_INTEGER_BITS + 1)
        }
        O::And => a & b,
        O::Or => a | b,
        O::Xor => a ^ b,
        O::Plus => a,
        O::Negate => -a,
        O::Absolute => a.abs(),
        O::Sign => a.signum(),
        O::Complement => !a,
    })
}

impl Solver<'_> {
    #[inline(always)]
    pub(in crate::solve) fn evaluate_operation(
        &mut self,
        operation: u32,
        left: Value,
        right: Value,
    ) -> Result<Value, Halt> {
        let (left, right) = (self.core.heap.resolve(left), self.core.heap.resolve(right));
        apply_to_small(operation, left, right).map_or_else(
            || self.evaluate_slowly(Operation::ALL[operation as usize], left, right),
            Ok,
        )
    }

    #[cold]
    fn evaluate_slowly(
        &mut self,
        operation: Operation,
        left: Value,
        right: Value,
    ) -> Result<Value, Halt> {
        let number = apply(operation, self.expression(left)?, self.expression(right)?)?;
        self.core.heap.make_integer(&number)
    }

    #[inline(always)]
    pub(in crate::solve) fn compare(
        &mut self,
        comparison: Symbol,
        left: Value,
        right: Value,
    ) -> Result<bool, Halt> {
        let (left, right) = (self.core.heap.resolve(left), self.core.heap.resolve(right));
        let ordering = if left.is_small() && right.is_small() {
            left.cmp(&right)
        } else {
            self.expression(left)?.cmp(&self.expression(right)?)
        };
        Ok(order_holds(comparison, ordering))
    }

    /// The value of a term as an arithmetic expression.
    #[inline(never)]
    fn expression(&mut self, term: Value) -> Result<BigInt, Halt> {
        enum Work {
            Evaluate(Value),
            Apply(Operation),
        }
        let (mut work, mut numbers) = (vec![Work::Evaluate(term)], Vec::new());
        while let Some(next) = work.pop() {
            self.core.budget.check()?;
            match next {
                Work::Apply(operation) => {
                    let second = if operation.arity() == 2 { numbers.pop() } else { None };
                    let number = apply(
                        operation,
                        numbers.pop().unwrap_or_default(),
                        second.unwrap_or_default(),
                    )?;
                    if number.bits() > MAX_INTEGER_BITS {
                        return Err(Fault::IntegerTooLarge.into());
                    }
                    numbers.push(number);
                }
                Work::Evaluate(term) => {
                    let term = self.core.heap.resolve(term);
                    let operation = term
                        .symbol()
                        .and_then(|symbol| self.core.module.symbols.get(symbol.index())?.operation);
                    if let Some(operation) = operation {
                        work.push(Work::Apply(operation));
                        work.extend(self.core.heap.arguments(term).rev().map(Work::Evaluate));
                    } else if let Some(number) = self.core.heap.integer(term) {
                        numbers.push(number);
                    } else if term.is_variable() {
                        return Err(Fault::Other(
                            "an arithmetic expression holds an unbound variable".into(),
                        )
                        .into());
                    } else {
                        return Err(self.fault("this is not an arithmetic expression", term));
                    }
                }
            }
        }
        Ok(numbers.pop().unwrap_or_default())
    }
}
