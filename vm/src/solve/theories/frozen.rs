//! Open terms as closed canonical ones, with a rigid variable for each unbound variable, and back.
//!
//! Frozen terms must not outlive the next safe point.

use super::definition;
use crate::Theory;
use crate::term::{Bag, Heap, Level};
use crate::{Budget, Stop, Symbol, Value};
use rustc_hash::FxHashMap;

/// `result = symbol(left, right)`, or `result = left` if `right` is [`Value::NONE`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub symbol: Symbol,
    pub sides: [Value; 2],
    pub result: Value,
}

#[derive(Debug)]
pub(super) struct Frozen {
    /// What was made before this was closed all along.
    start: Level,
    /// Each open term's frozen form; [`Value::IRREDUCIBLE`] while its parts are being frozen.
    copies: FxHashMap<Value, Value>,
    /// The term behind each frozen one that holds a variable.
    originals: FxHashMap<Value, Value>,
    /// The variables that were met, in order. That order numbers them, so replays agree.
    pub variables: Vec<Value>,
    /// The variables that were met and stand for sums.
    pub sums: Vec<Value>,
    /// What must be posted for the thawed terms to have their values.
    pub links: Vec<Link>,
}

impl Frozen {
    pub fn new(heap: &Heap) -> Self {
        let (copies, originals, variables, sums, links) = Default::default();
        Self { start: heap.level(), copies, originals, variables, sums, links }
    }

    /// None if some sum holds itself, so that the branch has no answer.
    pub fn freeze(
        &mut self,
        heap: &mut Heap,
        terms: &[Value],
        budget: &Budget,
    ) -> Result<Option<Vec<Value>>, Stop> {
        let mut pending: Vec<(Value, Option<Symbol>)> =
            terms.iter().rev().map(|&term| (term, None)).collect();
        let mut done = Vec::new();
        while let Some((term, entered)) = pending.pop() {
            budget.check()?;
            let term = heap.resolve(term);
            if let Some(symbol) = entered {
                let parts = done.split_off(done.len() - heap.shapes[symbol].arity as usize);
                let copy = heap.make_canonical(symbol, &parts)?;
                if parts.iter().any(|&part| self.is_open(part)) {
                    self.originals.insert(copy, term);
                }
                self.copies.insert(term, copy);
            }
            match self.copies.get(&term) {
                _ if !term.is_open() => done.push(term),
                Some(&Value::IRREDUCIBLE) => return Ok(None),
                Some(&copy) => done.push(copy),
                None => self.enter(heap, term, &mut pending),
            }
        }
        Ok(Some(done))
    }

    /// Starts on an open term that has not been met before.
    fn enter(&mut self, heap: &Heap, term: Value, pending: &mut Vec<(Value, Option<Symbol>)>) {
        let mut copy = Value::IRREDUCIBLE;
        if let Some((symbol, sides)) = definition(heap, term) {
            self.sums.push(term);
            pending.extend([(term, Some(symbol)), (sides[1], None), (sides[0], None)]);
        } else if let Some(symbol) = term.symbol() {
            pending.push((term, Some(symbol)));
            pending.extend(heap.arguments(term).rev().map(|argument| (argument, None)));
        } else {
            copy = Value::rigid(u32::MAX - self.variables.len() as u32);
            self.variables.extend(term.is_variable().then_some(term));
            self.originals.insert(copy, term);
            pending.push((term, None));
        }
        self.copies.insert(term, copy);
    }

    /// Whether a part of a frozen term holds a variable.
    pub fn is_open(&self, part: Value) -> bool {
        self.originals.contains_key(&part)
    }

    pub fn is_variable(&self, part: Value) -> bool {
        part.is_rigid() && self.is_open(part)
    }

    pub fn open_leaves(&self, heap: &Heap, bag: Bag) -> Vec<Bag> {
        let mut leaves = bag.leaves_since(heap, self.start);
        leaves.retain(|leaf| self.is_open(leaf.element(heap)));
        leaves
    }

    /// Has [`is_open`](Self::is_open) hold of a new sum of frozen elements.
    pub fn mark_open(&mut self, sum: Value) {
        self.originals.entry(sum).or_insert(Value::NONE);
    }

    /// The term behind a part of a frozen term, or behind a new sum of such parts.
    pub fn thaw(&mut self, heap: &mut Heap, part: Value) -> Result<Value, Stop> {
        if let Some(&original) = self.originals.get(&part) {
            return Ok(original);
        }
        let is_sum =
            |&symbol: &Symbol| heap.shapes[symbol].theory == Theory::AssociativeCommutative;
        match part.symbol().filter(is_sum).and_then(|f| Some((f, heap.sum_bag(f, part)?))) {
            Some((symbol, bag)) => self.thaw_bag(heap, symbol, bag),
            None => Ok(part),
        }
    }

    pub fn thaw_bag(&mut self, heap: &mut Heap, symbol: Symbol, bag: Bag) -> Result<Value, Stop> {
        let (mut closed, mut elements) = (bag, Vec::new());
        for leaf in self.open_leaves(heap, bag) {
            closed = heap.remove(closed, leaf, leaf.count(heap))?.unwrap_or(closed);
            elements.push((self.originals[&leaf.element(heap)], leaf.count(heap)));
        }
        elements.extend((!closed.is_empty()).then_some((heap.term_of(symbol, closed)?, 1)));
        self.sum(heap, symbol, elements)
    }

    /// The sum of so many copies of each term.
    pub fn sum(
        &mut self,
        heap: &mut Heap,
        symbol: Symbol,
        mut elements: Vec<(Value, u64)>,
    ) -> Result<Value, Stop> {
        // Closed terms go first, where they merge at once.
        elements.sort_by_key(|element| element.0.is_open());
        let mut sum = Value::NONE;
        for (mut power, mut copies) in elements {
            while copies > 0 {
                if copies & 1 == 1 {
                    sum = self.add(heap, symbol, [sum, power])?;
                }
                copies >>= 1;
                if copies > 0 {
                    power = self.add(heap, symbol, [power, power])?;
                }
            }
        }
        Ok(sum)
    }

    fn add(&mut self, heap: &mut Heap, symbol: Symbol, sides: [Value; 2]) -> Result<Value, Stop> {
        if sides[0] == Value::NONE || sides.iter().all(|side| !side.is_open()) {
            return heap.combine(symbol, sides[0], sides[1]);
        }
        heap.reserve(1)?;
        let result = heap.new_captured_variable();
        self.links.push(Link { symbol, sides, result });
        Ok(result)
    }

    pub fn equate(&mut self, left: Value, result: Value) {
        self.links.push(Link { symbol: Symbol::NIL, sides: [left, Value::NONE], result });
    }
}
