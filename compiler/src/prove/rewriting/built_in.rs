//! The built-in functions, on terms that may hold variables.

use super::roles::Roles;
use crate::prove::symbolic::{Algebra, TermBuf};
use crate::rules::{Head, Symbol, Term};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// The value that every instance of `call` has, if that is plain. Arithmetic is done only where
/// the result fits a [`Head::Integer`]; any other call stays, which loses nothing.
pub fn evaluate(algebra: Algebra<'_>, roles: &Roles, call: Term<'_>) -> Option<TermBuf> {
    let symbol = roles.built_in(call)?;
    let arguments: Vec<_> = call.arguments().collect();
    let number = |index: usize| match arguments[index].head() {
        Head::Integer(value) => Some(BigInt::from(value)),
        Head::Big(big) => {
            algebra.signature.bigs().get(big as usize).filter(|n| n.bits() < 4096).cloned()
        }
        _ => None,
    };
    let truth = |holds: bool| Some(if holds { Term::TRUE } else { Term::FALSE }.into());
    let integer = |value: BigInt| Some(TermBuf::leaf(Head::Integer(value.to_i32()?)));
    let divisor = || number(1).filter(|divisor| *divisor != BigInt::ZERO);
    match (symbol, &arguments[..]) {
        (Symbol::EQUAL | Symbol::DIFFER | Symbol::STRICT_EQUAL, &[left, right]) => {
            let same = left == right && (symbol != Symbol::STRICT_EQUAL || roles.is_value(left));
            let decided = same || roles.clash(algebra, left, right);
            truth(same != (symbol == Symbol::DIFFER)).filter(|_| decided)
        }
        (Symbol::NOT, &[test]) if test == Term::TRUE || test == Term::FALSE => {
            truth(test == Term::FALSE)
        }
        (Symbol::AND, both) if both.contains(&Term::FALSE) => truth(false),
        (Symbol::AND, &[left, right]) if left == Term::TRUE && right == Term::TRUE => truth(true),
        (Symbol::INTEGER, _) => number(0).and_then(|_| truth(true)),
        (Symbol::NEGATE, _) => integer(-number(0)?),
        (Symbol::ADD, _) => integer(number(0)? + number(1)?),
        (Symbol::SUBTRACT, _) => integer(number(0)? - number(1)?),
        (Symbol::MULTIPLY, _) => integer(number(0)? * number(1)?),
        (Symbol::DIVIDE, _) => integer(number(0)?.div_floor(&divisor()?)),
        (Symbol::MODULO, _) => integer(number(0)?.mod_floor(&divisor()?)),
        (Symbol::LESS, _) => truth(number(0)? < number(1)?),
        (Symbol::LESS_OR_EQUAL, _) => truth(number(0)? <= number(1)?),
        (Symbol::GREATER, _) => truth(number(0)? > number(1)?),
        (Symbol::GREATER_OR_EQUAL, _) => truth(number(0)? >= number(1)?),
        _ => None,
    }
}
