//! Persistent multisets: Patricia tries over the elements' codes, so equal bags have one shape.
//!
//! ```text
//! leaf: code, count, element        fork: code, summary, left, right
//! ```
//!
//! Nodes have a tag of their own, which no instruction and no constant can make. A fork's code is the
//! middle of the range that it covers, and its lowest bit is half that range's width. A fork with
//! an odd code is a balanced tree of distinct elements that have the same code. Recursion is
//! therefore bounded by the bits of a code.

use super::keys::mix;
use crate::term::{Heap, Level};
use crate::{Stop, Symbol, Value};
use std::ops::RangeInclusive;

pub(super) const LEAF_SIZE: usize = 3;
const FORK_SIZE: usize = 4;
const MOST_COPIES: u64 = 1 << 59;
/// A summary is the sum of the elements' hashes, over a bit that says whether one is repeated.
const HASH_BITS: u64 = (1 << 60) - 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bag(Value);

/// Where a leaf lies in a bag: its code, and its place among the leaves with that code.
pub(crate) type LeafPosition = (u64, u64);

/// The number in a node's field.
#[inline(always)]
fn number(heap: &Heap, bag: Bag, index: usize) -> u64 {
    heap.field(bag.0, index).small() as u64
}

/// Whether the node with the first code covers the second code.
#[inline(always)]
fn covers(code: u64, other: u64) -> bool {
    code.abs_diff(other) < code & code.wrapping_neg()
}

impl Bag {
    pub const EMPTY: Bag = Bag(Value::NONE);
    /// The fields of a fork that hold its children.
    pub(in crate::term) const HALVES: std::ops::Range<usize> = 2..FORK_SIZE;

    #[inline(always)]
    pub(in crate::term) fn is_fork(word: Value) -> bool {
        word.with_payload(0) == Value::bag_node(FORK_SIZE, 0)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    #[inline(always)]
    pub fn is_leaf(self) -> bool {
        !self.is_empty() && self.0.own_size() == LEAF_SIZE
    }

    /// Of a bag that is not empty.
    #[inline(always)]
    pub fn code(self, heap: &Heap) -> u64 {
        number(heap, self, 0)
    }

    /// Of a leaf.
    #[inline(always)]
    pub fn count(self, heap: &Heap) -> u64 {
        number(heap, self, 1)
    }

    /// Of a leaf.
    #[inline(always)]
    pub fn element(self, heap: &Heap) -> Value {
        heap.field(self.0, 2)
    }

    #[inline(always)]
    fn children(self, heap: &Heap) -> (Bag, Bag) {
        (Bag(heap.field(self.0, 2)), Bag(heap.field(self.0, 3)))
    }

    #[inline(always)]
    fn summary(self, heap: &Heap) -> u64 {
        let second = number(heap, self, 1);
        if self.is_leaf() {
            (mix(self.code(heap)) << 1).wrapping_mul(second) & HASH_BITS | u64::from(second > 1)
        } else {
            second
        }
    }

    /// The leaves in the nodes that were made since, in order.
    pub fn leaves_since(self, heap: &Heap, Level(start): Level) -> Vec<Bag> {
        let (mut leaves, mut pending) = (Vec::new(), vec![self]);
        while let Some(bag) = pending.pop() {
            if bag.is_empty() || bag.0.payload() < start {
            } else if bag.is_leaf() {
                leaves.push(bag);
            } else {
                let (left, right) = bag.children(heap);
                pending.extend([right, left]);
            }
        }
        leaves
    }

    pub fn leaves(self, heap: &Heap) -> Vec<Bag> {
        self.leaves_since(heap, Level(0))
    }

    /// Visits the leaves in order.
    pub fn for_each_leaf(self, heap: &Heap, visit: &mut impl FnMut(Bag)) {
        if self.is_leaf() {
            visit(self);
        } else if !self.is_empty() {
            let (left, right) = self.children(heap);
            left.for_each_leaf(heap, visit);
            right.for_each_leaf(heap, visit);
        }
    }

    /// The one with fewer leaves, found without walking all of the other.
    pub fn smaller(heap: &Heap, bags: [Bag; 2]) -> Bag {
        let mut pending = bags.map(|bag| vec![bag]);
        let mut side = 0;
        while let Some(bag) = pending[side].pop() {
            if !bag.is_empty() && !bag.is_leaf() {
                pending[side].extend(<[Bag; 2]>::from(bag.children(heap)));
            }
            side = 1 - side;
        }
        bags[side]
    }

    /// The first leaf from a place on, among these codes, with at least so many copies.
    #[inline]
    pub(crate) fn seek(
        self,
        heap: &Heap,
        from: LeafPosition,
        codes: &RangeInclusive<u64>,
        copies: u64,
    ) -> Option<(Bag, LeafPosition)> {
        self.seek_where(heap, from, codes, copies, &|_| true)
    }

    /// Like [`seek`](Self::seek), among the elements that pass a test.
    #[inline]
    pub(crate) fn seek_where(
        self,
        heap: &Heap,
        from: LeafPosition,
        codes: &RangeInclusive<u64>,
        copies: u64,
        test: &impl Fn(Value) -> bool,
    ) -> Option<(Bag, LeafPosition)> {
        let from = from.max((*codes.start(), 0));
        if self.is_empty() {
            None
        } else {
            self.seek_within(heap, from, *codes.end(), copies, test)
        }
    }

    fn seek_within(
        self,
        heap: &Heap,
        from: LeafPosition,
        last: u64,
        copies: u64,
        test: &impl Fn(Value) -> bool,
    ) -> Option<(Bag, LeafPosition)> {
        let code = self.code(heap);
        let reach = (code & code.wrapping_neg()) - 1;
        if code + reach < from.0 || code - reach > last {
            return None;
        }
        let fits = |&(leaf, place): &(Bag, LeafPosition)| {
            place >= from && leaf.count(heap) >= copies && test(leaf.element(heap))
        };
        if self.is_leaf() {
            return Some((self, (code, 0))).filter(fits);
        }
        if copies > 1 && self.summary(heap) & 1 == 0 {
            return None;
        }
        if reach == 0 {
            return self.leaves(heap).into_iter().zip((0..).map(|index| (code, index))).find(fits);
        }
        let (left, right) = self.children(heap);
        (from.0 < code)
            .then(|| left.seek_within(heap, from, last, copies, test))
            .flatten()
            .or_else(|| right.seek_within(heap, from, last, copies, test))
    }
}

impl Heap {
    #[inline(always)]
    fn node<const SIZE: usize>(&mut self, fields: [Value; SIZE]) -> Result<Bag, Stop> {
        self.reserve(SIZE)?;
        Ok(Bag(Value::bag_node(SIZE, self.place(&fields))))
    }

    #[inline(always)]
    fn leaf(&mut self, code: u64, count: u64, element: Value) -> Result<Bag, Stop> {
        match count {
            0 => Ok(Bag::EMPTY),
            MOST_COPIES.. => Err(Stop::Memory),
            _ => self.node([Value::natural(code), Value::natural(count), element]),
        }
    }

    /// A leaf's element, so many times.
    #[inline]
    pub fn recount(&mut self, leaf: Bag, count: u64) -> Result<Bag, Stop> {
        if count == leaf.count(self) {
            return Ok(leaf);
        }
        self.leaf(leaf.code(self), count, leaf.element(self))
    }

    #[inline(always)]
    fn fork(&mut self, code: u64, left: Bag, right: Bag) -> Result<Bag, Stop> {
        if left.is_empty() || right.is_empty() {
            return Ok(if left.is_empty() { right } else { left });
        }
        let (first, second) = (left.summary(self), right.summary(self));
        let summary = ((first & !1) + (second & !1)) & HASH_BITS | (first | second) & 1;
        let numbers = [code, summary].map(Value::natural);
        self.node::<FORK_SIZE>([numbers[0], numbers[1], left.0, right.0])
    }

    /// The bag of sorted leaves that share one code.
    fn balanced(&mut self, leaves: &[Bag]) -> Result<Bag, Stop> {
        if leaves.len() < 2 {
            return Ok(leaves.first().copied().unwrap_or(Bag::EMPTY));
        }
        let (left, right) = leaves.split_at(leaves.len() / 2);
        let (left, right) = (self.balanced(left)?, self.balanced(right)?);
        self.fork(left.code(self), left, right)
    }

    /// The bag of a sum of this symbol.
    #[inline]
    pub fn sum_bag(&self, symbol: Symbol, term: Value) -> Option<Bag> {
        let is_sum = term.has_symbol(symbol) && self.field(term, 1).is_bag_node();
        is_sum.then(|| Bag(self.field(term, 1)))
    }

    /// The elements of any closed term, as an argument of this symbol.
    #[inline]
    pub fn bag_of(&mut self, symbol: Symbol, term: Value) -> Result<Bag, Stop> {
        self.sum_bag(symbol, term).map_or_else(|| self.leaf(self.code_of(term), 1, term), Ok)
    }

    /// The sum of a bag, its only element, or [`Value::NONE`].
    #[inline]
    pub fn term_of(&mut self, symbol: Symbol, bag: Bag) -> Result<Value, Stop> {
        if bag.is_empty() {
            return Ok(Value::NONE);
        }
        if bag.is_leaf() && bag.count(self) == 1 {
            return Ok(bag.element(self));
        }
        let cell = self.node([Value::natural(bag.summary(self)), bag.0])?;
        Ok(Value::cell(symbol, cell.0.payload()))
    }

    #[inline]
    pub fn union(&mut self, first: Bag, second: Bag) -> Result<Bag, Stop> {
        if first.is_empty() || second.is_empty() {
            return Ok(if first.is_empty() { second } else { first });
        }
        self.merge(first, second)
    }

    fn merge(&mut self, first: Bag, second: Bag) -> Result<Bag, Stop> {
        let (code, other) = (first.code(self), second.code(self));
        if code == other && code & 1 == 1 {
            return self.merge_leaves(first, second);
        }
        let (code, left, right) = if code == other {
            let (a, b) = (first.children(self), second.children(self));
            (code, self.merge(a.0, b.0)?, self.merge(a.1, b.1)?)
        } else if covers(code, other) || covers(other, code) {
            let (outer, inner) =
                if covers(code, other) { (first, second) } else { (second, first) };
            let (code, (left, right)) = (outer.code(self), outer.children(self));
            if inner.code(self) < code {
                (code, self.merge(left, inner)?, right)
            } else {
                (code, left, self.merge(right, inner)?)
            }
        } else {
            let bit = 1 << (code ^ other).ilog2();
            let middle = code & !(bit - 1) | bit;
            if code < other { (middle, first, second) } else { (middle, second, first) }
        };
        self.fork(code, left, right)
    }

    /// The union of two bags whose elements all have one code.
    fn merge_leaves(&mut self, first: Bag, second: Bag) -> Result<Bag, Stop> {
        if first.is_leaf()
            && second.is_leaf()
            && self.identical(first.element(self), second.element(self))
        {
            return self.recount(first, first.count(self) + second.count(self));
        }
        let mut leaves = first.leaves(self);
        for leaf in second.leaves(self) {
            let element = leaf.element(self);
            match leaves.binary_search_by(|other| self.order(other.element(self), element)) {
                Ok(index) => leaves[index] = self.merge_leaves(leaves[index], leaf)?,
                Err(index) => leaves.insert(index, leaf),
            }
        }
        self.balanced(&leaves)
    }

    /// How often a bag holds a leaf's element.
    pub fn count_in(&mut self, mut bag: Bag, leaf: Bag) -> u64 {
        let code = leaf.code(self);
        while !bag.is_empty() && bag.code(self) & 1 == 0 {
            let (left, right) = bag.children(self);
            bag = if code < bag.code(self) { left } else { right };
        }
        let element = leaf.element(self);
        let mut leaves = bag.leaves(self).into_iter();
        let found = leaves.find(|other| self.identical(other.element(self), element));
        found.map_or(0, |found| found.count(self))
    }

    /// The bag without so many copies of a leaf's element, if it has them.
    #[inline]
    pub fn remove(&mut self, bag: Bag, leaf: Bag, copies: u64) -> Result<Option<Bag>, Stop> {
        self.remove_coded(bag, leaf.code(self), leaf.element(self), copies)
    }

    /// The bag with `added` in place of one copy of its leaf's element. The path that both changes
    /// share is rebuilt once.
    pub fn exchange(&mut self, bag: Bag, leaf: Bag, added: Bag) -> Result<Bag, Stop> {
        let (code, old, new) = (bag.code(self), leaf.code(self), added.code(self));
        if new == code || !covers(code, new) || (old < code) != (new < code) {
            let rest = self.remove(bag, leaf, 1)?.expect("the leaf is this bag's");
            return self.union(rest, added);
        }
        let (left, right) = bag.children(self);
        let changed = self.exchange(if old < code { left } else { right }, leaf, added)?;
        if old < code { self.fork(code, changed, right) } else { self.fork(code, left, changed) }
    }

    fn remove_coded(
        &mut self,
        bag: Bag,
        wanted: u64,
        element: Value,
        copies: u64,
    ) -> Result<Option<Bag>, Stop> {
        if bag.is_empty() || !covers(bag.code(self), wanted) {
            return Ok(None);
        }
        let code = bag.code(self);
        if bag.is_leaf() {
            let count = bag.count(self);
            let is_there = count >= copies && self.identical(bag.element(self), element);
            return is_there.then(|| self.recount(bag, count - copies)).transpose();
        }
        if code & 1 == 1 {
            let mut leaves = bag.leaves(self);
            for index in 0..leaves.len() {
                if let Some(rest) = self.remove_coded(leaves[index], wanted, element, copies)? {
                    leaves.splice(index..=index, (!rest.is_empty()).then_some(rest));
                    return self.balanced(&leaves).map(Some);
                }
            }
            return Ok(None);
        }
        let (left, right) = bag.children(self);
        let is_left = wanted < code;
        let side = if is_left { left } else { right };
        let Some(rest) = self.remove_coded(side, wanted, element, copies)? else { return Ok(None) };
        if is_left { self.fork(code, rest, right) } else { self.fork(code, left, rest) }.map(Some)
    }

    /// The bag without so many copies of a term, or of each element if that is a sum.
    pub(crate) fn subtract(
        &mut self,
        mut bag: Bag,
        symbol: Symbol,
        term: Value,
        copies: u64,
    ) -> Result<Option<Bag>, Stop> {
        let Some(part) = self.sum_bag(symbol, term) else {
            return self.remove_coded(bag, self.code_of(term), term, copies);
        };
        for leaf in part.leaves(self) {
            match self.remove(bag, leaf, leaf.count(self).saturating_mul(copies))? {
                Some(rest) => bag = rest,
                None => return Ok(None),
            }
        }
        Ok(Some(bag))
    }

    /// The largest part of which a bag holds so many copies, and what those leave.
    pub(crate) fn divide(&mut self, bag: Bag, copies: u64) -> Result<(Bag, Bag), Stop> {
        if copies == 1 || bag.is_empty() {
            return Ok((bag, Bag::EMPTY));
        }
        if bag.summary(self) & 1 == 0 {
            return Ok((Bag::EMPTY, bag));
        }
        if bag.is_leaf() {
            let count = bag.count(self);
            return Ok((self.recount(bag, count / copies)?, self.recount(bag, count % copies)?));
        }
        let (code, (left, right)) = (bag.code(self), bag.children(self));
        let (left, right) = (self.divide(left, copies)?, self.divide(right, copies)?);
        if code & 1 == 1 {
            return Ok((self.union(left.0, right.0)?, self.union(left.1, right.1)?));
        }
        Ok((self.fork(code, left.0, right.0)?, self.fork(code, left.1, right.1)?))
    }

    /// Two parts of about one size. The first is empty if there is no quick way.
    pub(crate) fn halve(&mut self, bag: Bag) -> Result<(Bag, Bag), Stop> {
        if bag.is_leaf() {
            let count = bag.count(self);
            return Ok((self.recount(bag, count / 2)?, self.recount(bag, count - count / 2)?));
        }
        let has_halves = !bag.is_empty() && bag.code(self) & 1 == 0;
        Ok(if has_halves { bag.children(self) } else { (Bag::EMPTY, bag) })
    }
}

#[cfg(test)]
mod tests;
