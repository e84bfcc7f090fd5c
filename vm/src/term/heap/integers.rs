//! Unbounded integers on the heap.

use super::Heap;
use crate::symbol::MAX_INTEGER_BITS;
use crate::term::graph::{big_digits, big_from_digits};
use crate::{Fault, Halt, Value};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

impl Heap {
    /// The number, if the resolved value is an integer.
    pub fn integer(&self, value: Value) -> Option<BigInt> {
        if value.is_small() {
            return Some(value.small().into());
        }
        let digits = || (0..value.own_size()).map(|index| self.field(value, index));
        value.is_big().then(|| big_from_digits(digits()))
    }

    pub fn make_integer(&mut self, number: &BigInt) -> Result<Value, Halt> {
        if let Some(small) = number.to_i64().and_then(Value::integer) {
            return Ok(small);
        }
        if number.bits() > MAX_INTEGER_BITS {
            return Err(Fault::IntegerTooLarge.into());
        }
        let size = big_digits(number).count();
        self.reserve(size)?;
        let address = self.allocate(size);
        (address..).zip(big_digits(number)).for_each(|(word, digit)| self.store(word, digit));
        Ok(Value::big(size, address))
    }
}
