//! Terms outside the heap: a module's constants, a query's input, and results.

use crate::{Shapes, Symbol, Value};
use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

/// Terms with sharing, in the heap's own encoding. Each cell follows its parts and is preceded by
/// its own value, so one pass from the start visits all cells bottom-up.
///
/// A graph is built in postfix order, with `roots` as the stack of finished terms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Graph {
    pub(crate) words: Vec<Value>,
    pub roots: Vec<Value>,
    /// One more than the highest [`Value::numbered`] variable.
    pub(crate) variables: u32,
}

/// A hash of terms that ignores how they are shared. It is wide enough to stand for them.
pub type Digest = u128;

impl Graph {
    pub fn push(&mut self, term: Value) {
        if term.is_numbered() {
            self.variables = self.variables.max(term.payload() as u32 + 1);
        }
        self.roots.push(term);
    }

    pub fn push_integer(&mut self, number: &BigInt) {
        if let Some(small) = number.to_i64().and_then(Value::integer) {
            return self.roots.push(small);
        }
        let start = self.roots.len();
        self.roots.extend(big_digits(number));
        let size = self.roots.len() - start;
        self.finish_cell(&Shapes::default(), Value::big(size, 0), size);
    }

    /// Replaces the symbol's arguments, the last terms pushed, by their application.
    pub fn apply(&mut self, shapes: &Shapes, symbol: Symbol) {
        self.finish_cell(shapes, Value::cell(symbol, 0), shapes[symbol].arity as usize);
    }

    /// Replaces the last `size` terms by a cell with the head of `model`.
    #[inline(always)]
    pub(crate) fn finish_cell(&mut self, shapes: &Shapes, model: Value, size: usize) -> Value {
        let start = self.roots.len() - size;
        let fields = &self.roots[start..];
        let cell = model.closed().with_payload(self.words.len() + 1);
        let term = if let [first, second] = *fields {
            let cell = cell.holding(first).holding(second);
            self.words.extend_from_slice(&[cell, first, second]);
            cell
        } else if let Some(word) = model.symbol().and_then(|it| shapes.immediate(it, fields)) {
            word
        } else {
            let cell = fields.iter().fold(cell, |cell, &field| cell.holding(field));
            self.words.push(cell);
            self.words.extend_from_slice(fields);
            cell
        };
        self.roots.truncate(start);
        self.roots.push(term);
        term
    }

    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    pub fn variable_count(&self) -> u32 {
        self.variables
    }

    /// Argument `index` of a term that has that many.
    #[inline]
    pub fn argument(&self, shapes: &Shapes, term: Value, index: usize) -> Value {
        if term.is_boxed() { self.words[term.payload() + index] } else { shapes.predecessor(term) }
    }

    pub fn integer(&self, term: Value) -> Option<BigInt> {
        if term.is_small() {
            return Some(term.small().into());
        }
        let digits = || self.words[term.payload()..][..term.own_size()].iter().copied();
        term.is_big().then(|| big_from_digits(digits()))
    }

    /// Each cell with its fields, parts first.
    pub fn cells<'g>(&'g self, shapes: &'g Shapes) -> impl Iterator<Item = (Value, &'g [Value])> {
        let mut rest = self.words.as_slice();
        std::iter::from_fn(move || {
            // Lone words between cells stand for numerals that were cells on the heap.
            let header = rest.iter().position(|word| word.is_boxed())?;
            let cell = rest[header];
            let fields;
            (fields, rest) = rest[header + 1..].split_at(shapes.size(cell));
            Some((cell, fields))
        })
    }

    pub fn holds_call(&self, shapes: &Shapes) -> bool {
        self.words.iter().chain(&self.roots).any(|&word| shapes.is_call(word))
    }

    pub fn holds_variable(&self) -> bool {
        self.variables > 0 || self.words.iter().chain(&self.roots).any(|word| word.is_rigid())
    }

    pub fn digests(&self, shapes: &Shapes) -> Digests {
        let mut digests = Digests(vec![0; self.words.len()]);
        for (cell, fields) in self.cells(shapes) {
            digests.0[cell.payload()] = digests.combine(cell.tag(), fields);
        }
        digests
    }

    /// Turns the logic variables into rigid ones, numbered from `first` on.
    pub fn freeze(&mut self, first: u32) {
        for word in self.words.iter_mut().chain(&mut self.roots) {
            *word = if word.is_numbered() {
                Value::rigid(first + word.payload() as u32)
            } else {
                word.closed()
            };
        }
        self.variables = 0;
    }

    /// Turns the rigid variables from number `first` on into logic variables.
    pub(crate) fn thaw(&mut self, first: u32) {
        for word in self.words.iter_mut().chain(&mut self.roots) {
            if word.is_rigid() && word.payload() >= first as usize {
                *word = Value::numbered(word.payload() as u32 - first);
                self.variables = self.variables.max(word.payload() as u32 + 1);
            } else if word.is_boxed() && !word.is_big() {
                *word = word.holding(Value::numbered(0));
            }
        }
    }
}

/// The digests of a graph's terms.
#[derive(Debug)]
pub struct Digests(Vec<Digest>);

impl Digests {
    pub fn of(&self, term: Value) -> Digest {
        if term.is_boxed() { self.0[term.payload()] } else { term.0.into() }
    }

    /// The digest of a head with these terms under it.
    pub fn combine(&self, head: u32, terms: &[Value]) -> Digest {
        const ODD: u128 = 0x9E37_79B9_7F4A_7C15_F39C_C060_5CED_C835;
        // A permutation that mixes well enough for related terms to collide no more than others.
        let mix = |state: u128| {
            let state = (state ^ state >> 64).wrapping_mul(ODD);
            (state ^ state >> 61).wrapping_mul(ODD).wrapping_add(ODD >> 1)
        };
        terms
            .iter()
            .fold(mix(head.into()), |state, &term| mix(state.rotate_left(37) ^ self.of(term)))
    }
}

/// The fields of a large integer's cell.
pub(crate) fn big_digits(number: &BigInt) -> impl Iterator<Item = Value> {
    let sign = u32::from(number.sign() == Sign::Minus);
    [sign].into_iter().chain(number.iter_u32_digits()).map(|digit| Value::index(digit as usize))
}

pub(crate) fn big_from_digits(mut fields: impl Iterator<Item = Value>) -> BigInt {
    let sign = if fields.next() == Some(Value::ZERO) { Sign::Plus } else { Sign::Minus };
    BigInt::new(sign, fields.map(|digit| digit.payload() as u32).collect())
}
