//! Prolog's arithmetic: expressions are terms, evaluated when `is` or a comparison meets them.

use super::errors::unsupported;
use crate::code::Operation;
use crate::solve::Solver;
use crate::symbol::MAX_INTEGER_BITS;
use crate::term::order_holds;
use crate::{Fault, Halt, Symbol, Value};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// The functions that Prolog programs may expect, and that give floats or are missing.
const MISSING: &str = "pi e inf nan epsilon cputime realtime random random_float max_integer \
    min_integer max_tagged_integer min_tagged_integer float sqrt sin cos tan asin acos atan atan2 \
    exp log log2 float_integer_part float_fractional_part copysign rdiv rational rationalize";
/// An expression is evaluated by recursion down to this depth.
const MOST_DEPTH: u32 = 48;
/// Shared parts can make a shallow expression huge, so recursion stops after so many operations.
const MOST_OPERATIONS: u32 = 1 << 12;

/// Why an operation has no value.
#[derive(Clone, Copy, Debug)]
enum Failure {
    ZeroDivisor,
    NotPositive,
    NoInteger,
    TooLarge,
}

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
        Operation::ShiftLeft if (0..62).contains(&b) => a.checked_mul(1 << b),
        Operation::FloorDivide => (b != 0).then(|| Integer::div_floor(&a, &b)),
        Operation::Divide => (b != 0 && a % b == 0).then(|| a / b),
        Operation::Power | Operation::DoubleStar => a.checked_pow(b.try_into().ok()?),
        Operation::Gcd => Some(a.gcd(&b)),
        Operation::Sign => Some(a.signum()),
        Operation::Complement => Some(!a),
        Operation::Plus => Some(a),
        Operation::Negate => Some(-a),
        Operation::Absolute => Some(a.abs()),
        _ => None,
    }
}

fn apply(operation: Operation, a: BigInt, b: BigInt) -> Result<BigInt, Failure> {
    use Operation as O;
    let within_limit =
        |bits: Option<u64>| bits.filter(|&bits| bits <= MAX_INTEGER_BITS).ok_or(Failure::TooLarge);
    let number = match operation {
        O::Quotient | O::Divide | O::FloorDivide | O::Modulo | O::Remainder if b.is_zero() => {
            return Err(Failure::ZeroDivisor);
        }
        O::Divide if !a.is_multiple_of(&b) => return Err(Failure::NoInteger),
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
        O::Power | O::DoubleStar if b.is_negative() => {
            return Err(if a.is_zero() { Failure::ZeroDivisor } else { Failure::NoInteger });
        }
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
        O::Plus | O::Integer | O::Truncate | O::Round | O::Floor | O::Ceiling => a,
        O::Negate => -a,
        O::Absolute => a.abs(),
        O::Sign => a.signum(),
        O::Complement => !a,
        O::Successor => a + 1,
        O::HighestBit if !a.is_positive() => return Err(Failure::NotPositive),
        O::HighestBit => BigInt::from(a.bits() - 1),
    };
    within_limit(Some(number.bits())).map(|_| number)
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
        let left = self.value_of(left)?;
        let right = if operation.arity() == 2 { self.value_of(right)? } else { left };
        self.operate(operation, left, right)
    }

    /// An operation on two integers.
    #[inline(always)]
    fn operate(&mut self, operation: Operation, left: Value, right: Value) -> Result<Value, Halt> {
        apply_to_small(operation as u32, left, right)
            .map_or_else(|| self.operate_on_large(operation, left, right), Ok)
    }

    #[inline(never)]
    fn operate_on_large(
        &mut self,
        operation: Operation,
        left: Value,
        right: Value,
    ) -> Result<Value, Halt> {
        self.core.budget.check()?;
        let [a, b] = [left, right].map(|side| self.core.heap.integer(side).unwrap_or_default());
        let failure = match apply(operation, a, b) {
            Ok(number) => return self.core.heap.make_integer(&number),
            Err(failure) => failure,
        };
        self.state.prolog.running = Some((operation.name(), operation.arity()));
        Err(match failure {
            Failure::ZeroDivisor => self.error("evaluation_error", &["zero_divisor"], &[]),
            Failure::NotPositive => self.domain_error("not_less_than_one", left),
            Failure::TooLarge => Fault::IntegerTooLarge.into(),
            Failure::NoInteger => unsupported(format!(
                "the result is not an integer, and floats are not supported, in `{}`",
                operation.name()
            )),
        })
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
            self.compare_slowly(left, right)?
        };
        Ok(order_holds(comparison, ordering))
    }

    #[inline(never)]
    fn compare_slowly(&mut self, left: Value, right: Value) -> Result<std::cmp::Ordering, Halt> {
        let (left, right) = (self.value_of(left)?, self.value_of(right)?);
        Ok(self.order(left, right))
    }

    /// The number that a resolved term gives as an arithmetic expression.
    pub(super) fn expression(&mut self, term: Value) -> Result<BigInt, Halt> {
        let value = self.value_of(term)?;
        Ok(self.core.heap.integer(value).unwrap_or_default())
    }

    #[inline(always)]
    fn operation_of(&self, term: Value) -> Option<Operation> {
        self.core.module.symbols.get(term.symbol()?.index())?.operation
    }

    /// The integer that a resolved term gives as an arithmetic expression.
    #[inline(always)]
    fn value_of(&mut self, term: Value) -> Result<Value, Halt> {
        if term.is_integer() {
            return Ok(term);
        }
        let mut operations = MOST_OPERATIONS;
        self.small_value(term, MOST_DEPTH, &mut operations).map_or_else(|| self.any_value(term), Ok)
    }

    /// The value of a modest expression over small integers, if nothing goes wrong in it.
    fn small_value(&self, term: Value, depth: u32, operations: &mut u32) -> Option<Value> {
        let (operation, depth) = (self.operation_of(term)?, depth.checked_sub(1)?);
        *operations = operations.checked_sub(1)?;
        let mut operand = |index| match self.part(term, index) {
            part if part.is_small() => Some(part),
            part => self.small_value(part, depth, operations),
        };
        let left = operand(0)?;
        let right = if operation.arity() == 2 { operand(1)? } else { left };
        apply_to_small(operation as u32, left, right)
    }

    #[inline(never)]
    fn any_value(&mut self, mut term: Value) -> Result<Value, Halt> {
        // The operations under way, each with its term and the value of its left side once known.
        let mut pending: Vec<(Operation, Value, Option<Value>)> = Vec::new();
        loop {
            self.core.budget.check()?;
            while let Some(operation) = self.operation_of(term) {
                pending.push((operation, term, None));
                term = self.part(term, 0);
            }
            let mut value = if term.is_integer() { term } else { self.leaf_value(term)? };
            term = loop {
                let Some((operation, whole, left)) = pending.pop() else { return Ok(value) };
                value = match left {
                    Some(left) => self.operate(operation, left, value)?,
                    None if operation.arity() == 1 => self.operate(operation, value, value)?,
                    None => {
                        let right = self.part(whole, 1);
                        if !right.is_small() {
                            pending.push((operation, whole, Some(value)));
                            break right;
                        }
                        self.operate(operation, value, right)?
                    }
                };
            };
        }
    }

    /// What is neither an integer nor an operation has a value only if it lists one character.
    #[cold]
    fn leaf_value(&mut self, term: Value) -> Result<Value, Halt> {
        let Some(symbol) = term.symbol() else { return Err(self.instantiation_error()) };
        let name = self.text(symbol);
        match (self.skip_list(term), self.core.heap.split_list(term)) {
            ((1, Value::NIL), Some((item, _))) if item.is_integer() => Ok(item),
            ((1, Value::NIL), Some((item, _))) => Ok(Value::index(self.character(item)? as usize)),
            (_, Some(_)) => Err(self.error("type_error", &["[]"], &[term])),
            _ if term == Value::NIL => Err(self.expected("evaluable", term)),
            _ if MISSING.split_whitespace().any(|missing| *missing == **name) => {
                let arity = self.arity(symbol);
                Err(unsupported(format!("the function `{name}/{arity}` is not supported")))
            }
            _ => Err(self.error_about("type_error", &["evaluable"], symbol)),
        }
    }
}
