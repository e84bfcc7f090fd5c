//! The built-in functions, applied to normal forms.

use crate::term::{Heap, Verdict};
use crate::{Halt, Symbol, Value};
use num_integer::Integer;
use num_traits::Zero;
use std::cmp::Ordering;

pub const fn is_arithmetic(symbol: Symbol) -> bool {
    symbol.0 >= Symbol::ADD.0 && symbol.0 <= Symbol::NEGATE.0
}

pub(crate) const fn is_order(symbol: Symbol) -> bool {
    symbol.0 >= Symbol::LESS.0 && symbol.0 <= Symbol::GREATER_OR_EQUAL.0
}

/// Whether a comparison holds of two integers in this order.
#[inline(always)]
pub(crate) fn order_holds(comparison: Symbol, ordering: Ordering) -> bool {
    // Three bits a symbol, for less, equal and greater, counted from `=`.
    const fn entry(symbol: Symbol, bits: u64) -> u64 {
        bits << (3 * (symbol.0 - Symbol::EQUAL.0))
    }
    const TABLE: u64 = entry(Symbol::EQUAL, 0b010)
        | entry(Symbol::STRICT_EQUAL, 0b010)
        | entry(Symbol::REACHES, 0b010)
        | entry(Symbol::DIFFER, 0b101)
        | entry(Symbol::LESS, 0b001)
        | entry(Symbol::LESS_OR_EQUAL, 0b011)
        | entry(Symbol::GREATER, 0b100)
        | entry(Symbol::GREATER_OR_EQUAL, 0b110);
    TABLE >> (3 * (comparison.0 - Symbol::EQUAL.0) as i32 + ordering as i32 + 1) & 1 == 1
}

/// Whether [`order_holds`] knows this symbol.
pub const fn is_comparison(symbol: Symbol) -> bool {
    is_order(symbol) || symbol.0 >= Symbol::EQUAL.0 && symbol.0 <= Symbol::REACHES.0
}

/// A binary built-in on small integers, if its result is small too.
#[inline(always)]
pub fn apply_small(symbol: Symbol, left: Value, right: Value) -> Option<Value> {
    if !(left.is_small() && right.is_small()) {
        return None;
    }
    let (a, b) = (left.small(), right.small());
    Value::integer(match symbol {
        Symbol::ADD => a + b,
        Symbol::SUBTRACT => a - b,
        Symbol::MULTIPLY => a.checked_mul(b)?,
        Symbol::DIVIDE if b != 0 => Integer::div_floor(&a, &b),
        Symbol::MODULO if b != 0 => a.mod_floor(&b),
        _ if is_comparison(symbol) => return Some(Value::boolean(order_holds(symbol, a.cmp(&b)))),
        _ => return None,
    })
}

/// A count of steps, from a register that verified code could have put anything in.
#[inline(always)]
pub(crate) fn step_count(steps: Value) -> usize {
    if steps.is_small() { steps.small().max(0).try_into().unwrap_or(usize::MAX) } else { 0 }
}

impl Heap {
    /// The value of a built-in call on closed terms, which is the call itself if it is undecided.
    pub fn built_in_value(&mut self, symbol: Symbol, arguments: &[Value]) -> Result<Value, Halt> {
        let value = self.apply_built_in(symbol, arguments, &mut Vec::new())?;
        Ok(value.unwrap_or_else(|| self.make(symbol, arguments)))
    }

    /// Whether a comparison holds of closed terms, if that is decided.
    #[inline(always)]
    pub fn test(
        &mut self,
        comparison: Symbol,
        left: Value,
        right: Value,
    ) -> Result<Option<bool>, Halt> {
        if left.is_small() && right.is_small() {
            return Ok(Some(order_holds(comparison, left.cmp(&right))));
        }
        if comparison == Symbol::DIFFER && !self.has_rigid {
            return Ok(Some(!self.identical(left, right)));
        }
        let value = self.apply_built_in(comparison, &[left, right], &mut Vec::new())?;
        Ok(value.map(|value| value == Value::TRUE))
    }

    /// The value of a built-in call on resolved arguments, if they decide it. Otherwise appends
    /// the variables that it waits for to `blockers`.
    pub fn apply_built_in(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
        blockers: &mut Vec<Value>,
    ) -> Result<Option<Value>, Halt> {
        let value = match (symbol, arguments) {
            (
                Symbol::EQUAL | Symbol::DIFFER | Symbol::STRICT_EQUAL | Symbol::REACHES,
                &[left, right],
            ) => {
                return Ok(self.apply_equality(symbol, left, right, blockers));
            }
            (Symbol::AND, [Value::FALSE, _] | [_, Value::FALSE]) => Some(Value::FALSE),
            (Symbol::AND, &[Value::TRUE, other] | &[other, Value::TRUE]) => Some(other),
            (Symbol::NOT, [Value::TRUE]) => Some(Value::FALSE),
            (Symbol::NOT, [Value::FALSE]) => Some(Value::TRUE),
            (Symbol::INTEGER, &[term]) => {
                let undecided = term.is_variable() || term.is_rigid() || self.shapes.is_call(term);
                (!undecided).then(|| Value::boolean(term.is_integer()))
            }
            (Symbol::NEGATE, &[term]) => self.calculate(Symbol::SUBTRACT, Value::ZERO, term)?,
            (_, &[left, right]) => self.calculate(symbol, left, right)?,
            _ => None,
        };
        if value.is_none() {
            blockers.extend(arguments.iter().filter(|argument| argument.is_variable()));
        }
        Ok(value)
    }

    fn apply_equality(
        &mut self,
        symbol: Symbol,
        left: Value,
        right: Value,
        blockers: &mut Vec<Value>,
    ) -> Option<Value> {
        match self.decide(left, right, blockers) {
            Verdict::Undecided => None,
            Verdict::Same if symbol == Symbol::STRICT_EQUAL => {
                // A variable here may yet turn out to be a call.
                let known = blockers.len();
                self.variables_into(left, blockers);
                (blockers.len() == known && !self.holds_call(left)).then_some(Value::TRUE)
            }
            verdict => {
                Some(Value::boolean((verdict == Verdict::Same) != (symbol == Symbol::DIFFER)))
            }
        }
    }

    /// Arithmetic and order on integers of any size.
    pub fn calculate(
        &mut self,
        symbol: Symbol,
        left: Value,
        right: Value,
    ) -> Result<Option<Value>, Halt> {
        if let Some(small) = apply_small(symbol, left, right) {
            return Ok(Some(small));
        }
        if !(left.is_integer() && right.is_integer()) {
            return Ok(None);
        }
        let (Some(a), Some(b)) = (self.integer(left), self.integer(right)) else { return Ok(None) };
        let number = match symbol {
            Symbol::ADD => a + b,
            Symbol::SUBTRACT => a - b,
            Symbol::MULTIPLY => a * b,
            Symbol::DIVIDE if !b.is_zero() => a.div_floor(&b),
            Symbol::MODULO if !b.is_zero() => a.mod_floor(&b),
            _ if is_comparison(symbol) => {
                return Ok(Some(Value::boolean(order_holds(symbol, a.cmp(&b)))));
            }
            _ => return Ok(None),
        };
        self.make_integer(&number).map(Some)
    }
}
