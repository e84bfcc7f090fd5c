//! One answer to a goal.

use crate::term::ToFormatter;
use crate::{Canceller, Error, Term};
use num_bigint::BigInt;
use std::fmt;
use std::io::Write;
use std::sync::Arc;

/// Priorities of the places where an answer's terms stand: after `=`, and between commas.
const BINDING: u16 = 699;
const CONSTRAINT: u16 = 999;

/// Values for a goal's variables, and the constraints on them that still wait. It displays as
/// `X = _1, Y = [1|_1] where _1 \= []`, or as `true` if there is nothing to show.
///
/// ```
/// use strait::{Engine, Program};
///
/// let mut engine = Engine::new(&Program::compile("twice(X) -> 2 * X.")?);
/// let answer = engine.solve("twice(X) = 8, Y > X")?.next().unwrap()?;
/// assert_eq!(answer.get("X").unwrap().to_i64(), Some(4));
/// assert_eq!(answer.constraints()[0].to_string(), "_1 > 4");
/// # Ok::<(), strait::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) names: Arc<[String]>,
    /// A term for each name, then the constraints.
    pub(crate) terms: Vec<Term>,
    pub(crate) is_checked: bool,
    /// Integers that meet the constraints, for some variables by their numbers.
    pub(crate) witness: Vec<(u32, BigInt)>,
}

impl Answer {
    /// The value of a variable of the goal.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        self.bindings().find(|(name, _)| *name == variable).map(|(_, term)| term)
    }

    /// Each variable of the goal whose name does not start with `_`, in order, with its value.
    pub fn bindings(&self) -> impl ExactSizeIterator<Item = (&str, &Term)> {
        self.names.iter().map(String::as_str).zip(&self.terms)
    }

    /// Conditions that the values must also meet, such as `_1 > 3`.
    pub fn constraints(&self) -> &[Term] {
        &self.terms[self.names.len()..]
    }

    /// False if it stays undecided whether the constraints can be met, so that the answer may stand
    /// for no solution. It then displays with `(unchecked)` at its end.
    pub fn is_checked(&self) -> bool {
        self.is_checked
    }

    /// Writes the answer as it displays, as a stream that the canceller can stop.
    pub fn write_to(&self, out: &mut dyn Write, canceller: &Canceller) -> Result<(), Error> {
        if self.names.is_empty() {
            out.write_all(b"true")?;
        }
        for (index, term) in self.terms.iter().enumerate() {
            let separator = if index == 0 { "" } else { ", " };
            match self.names.get(index) {
                Some(name) => write!(out, "{separator}{name} = ")?,
                None => {
                    out.write_all(if index == self.names.len() { b" where " } else { b", " })?
                }
            }
            let priority = if index < self.names.len() { BINDING } else { CONSTRAINT };
            term.write(out, Some(priority), canceller)?;
        }
        Ok(out.write_all(if self.is_checked { b"" } else { b" (unchecked)" })?)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_to(&mut ToFormatter(f), &Canceller::default()).map_err(|_| fmt::Error)
    }
}
