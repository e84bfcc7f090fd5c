//! A hash and a total order on closed terms. Neither depends on addresses or on sharing.

use crate::term::Heap;
use crate::{Symbol, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;
use std::ops::RangeInclusive;

/// An element's *code* is an odd number of 60 bits. From the top: some bits of its symbol, of the
/// hash of its first argument, and of its own hash. So what a pattern can match lies in one range.
const SYMBOL_SHIFT: u32 = 50;
const FIRST_SHIFT: u32 = 29;
pub(crate) const ALL_CODES: RangeInclusive<u64> = 0..=u64::MAX;

/// Walks over more cells than this remember where they have been.
const FEW_CELLS: u32 = 128;

#[inline(always)]
pub(super) fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x2D35_8DCC_AA6C_78A5) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
fn symbol_bits(tag: u32) -> u64 {
    u64::from(tag & 0x3FF) << SYMBOL_SHIFT
}

#[inline(always)]
fn first_bits(hash: u64) -> u64 {
    hash >> (64 - SYMBOL_SHIFT + FIRST_SHIFT) << FIRST_SHIFT
}

/// The hash of a term that has no parts to visit. A sum holds the hash of its bag beside it.
#[inline(always)]
fn hash_at_once(term: Value) -> Option<u64> {
    if term.is_boxed() { term.is_bag_node().then_some(0) } else { Some(mix(term.0)) }
}

impl Heap {
    #[inline]
    pub(super) fn code_of(&self, element: Value) -> u64 {
        let hash = self.hash(element);
        let Some(symbol) = element.symbol() else { return hash >> (64 - SYMBOL_SHIFT) | 1 };
        let first = match self.shapes[symbol].arity {
            0 => 0,
            _ => first_bits(self.hash(self.argument(element, 0))),
        };
        symbol_bits(symbol.0) | first | hash >> (64 - FIRST_SHIFT) | 1
    }

    /// The codes of the terms with this head, and this first argument if it is known.
    #[inline]
    pub fn codes_of(&self, head: Symbol, first: Option<Value>) -> RangeInclusive<u64> {
        let (start, shift) = match first {
            Some(first) => (symbol_bits(head.0) | first_bits(self.hash(first)), FIRST_SHIFT),
            None => (symbol_bits(head.0), SYMBOL_SHIFT),
        };
        start..=start + (1 << shift) - 1
    }

    #[inline]
    fn hash(&self, term: Value) -> u64 {
        hash_at_once(term)
            .or_else(|| self.hash_small(term, &mut { FEW_CELLS }))
            .unwrap_or_else(|| self.hash_large(term))
    }

    #[inline(always)]
    fn hash_cell(&self, cell: Value, mut part: impl FnMut(Value) -> Option<u64>) -> Option<u64> {
        (0..self.shapes.size(cell)).try_fold(u64::from(cell.tag()), |hash, index| {
            let field = self.field(cell, index);
            Some(mix(hash.rotate_left(23) ^ hash_at_once(field).or_else(|| part(field))?))
        })
    }

    fn hash_small(&self, cell: Value, cells_left: &mut u32) -> Option<u64> {
        *cells_left = cells_left.checked_sub(1)?;
        self.hash_cell(cell, |part| self.hash_small(part, cells_left))
    }

    #[cold]
    fn hash_large(&self, term: Value) -> u64 {
        let (mut known, mut pending) = (FxHashMap::default(), vec![term]);
        while let Some(&cell) = pending.last() {
            let before = pending.len();
            let hash = self.hash_cell(cell, |part| {
                pending.extend((!known.contains_key(&part)).then_some(part));
                Some(known.get(&part).copied().unwrap_or(0))
            });
            if let Some(hash) = hash.filter(|_| pending.len() == before) {
                known.insert(cell, hash);
                pending.pop();
            }
        }
        known[&term]
    }

    pub(super) fn order(&self, left: Value, right: Value) -> Ordering {
        let head = |term: Value| if term.is_boxed() { term.with_payload(0) } else { term };
        let (mut pending, mut seen, mut cells) = (Vec::new(), FxHashSet::default(), 0u64);
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            if head(left) != head(right) {
                return head(left).cmp(&head(right));
            }
            cells += 1;
            // A pair that was met before has been found equal.
            if left != right && (cells < FEW_CELLS.into() || seen.insert((left, right))) {
                let parts = |index| (self.field(left, index), self.field(right, index));
                pending.extend((0..self.shapes.size(left)).rev().map(parts));
            }
            next = pending.pop();
        }
        Ordering::Equal
    }
}
