//! One step of unification modulo a theory: the ways to make two sums equal at their top.

use super::frozen::Frozen;
use crate::diophantine::{Splits, Summand};
use crate::heap::Heap;
use crate::theory::{Bag, Freedom, Reader, Theory};
use crate::{Halt, Machine, Stop, Symbol, Value};

/// The sizes of a batch. Splits are counted anew for each batch, so theirs grow.
const FIRST_BATCH: usize = 16;
const LARGEST_BATCH: usize = 1 << 14;
/// A batch ends early once it takes this many words.
const BATCH_WORDS: usize = 1 << 20;

/// Takes what two bags share out of both.
fn cancel(heap: &mut Heap, mut bags: [Bag; 2]) -> Result<[Bag; 2], Stop> {
    for leaf in Bag::smaller(heap, bags).leaves(heap) {
        let shared = heap.count_in(bags[0], leaf).min(heap.count_in(bags[1], leaf));
        for bag in bags.iter_mut().filter(|_| shared > 0) {
            *bag = heap.remove(*bag, leaf, shared)?.unwrap_or(*bag);
        }
    }
    Ok(bags)
}

impl Machine {
    /// A batch of the alternatives for `symbol(sides) = result`. The first starts at `[]`.
    pub(super) fn unifiers(
        &mut self,
        symbol: Symbol,
        sides: [Value; 2],
        result: Value,
        start: Value,
    ) -> Result<Vec<Value>, Halt> {
        let (mut frozen, heap) = (Frozen::new(&self.heap), &mut self.heap);
        let terms = frozen.freeze(heap, &[sides[0], sides[1], result], &self.budget)?;
        let Some(&[first, second, other]) = terms.as_deref() else { return Ok(Vec::new()) };
        let own = heap.combine(symbol, first, second)?;
        if heap.identical(own, other) {
            return Ok(vec![self.record_links(&[])?]);
        }
        if heap.shapes[symbol].theory == Theory::Commutative {
            return self.commuted(&mut frozen, symbol, sides, other);
        }
        let bags = [heap.bag_of(symbol, own)?, heap.bag_of(symbol, other)?];
        let bags = cancel(heap, bags)?;
        if bags.iter().any(|bag| bag.is_empty()) {
            return Ok(Vec::new());
        }
        for [bag, opposite] in [bags, [bags[1], bags[0]]] {
            let term = self.heap.term_of(symbol, bag)?;
            if frozen.is_variable(term) {
                let sum = frozen.thaw_bag(&mut self.heap, symbol, opposite)?;
                let variable = frozen.thaw(&mut self.heap, term)?;
                frozen.equate(sum, variable);
                return Ok(vec![self.record_links(&frozen.links)?]);
            }
        }
        let is_open = bags.map(|bag| !frozen.open_leaves(&self.heap, bag).is_empty());
        if is_open == [false; 2] {
            return Ok(Vec::new());
        }
        if is_open != [true; 2] {
            let pattern = self.heap.term_of(symbol, bags[usize::from(is_open[1])])?;
            let subject = self.heap.term_of(symbol, bags[usize::from(is_open[0])])?;
            frozen.mark_open(pattern);
            if let Some(batch) = self.matches(&mut frozen, pattern, subject, start)? {
                return Ok(batch);
            }
        }
        self.splits(
            &mut frozen,
            symbol,
            bags,
            if start.is_small() { start.small() as usize } else { 0 },
        )
    }

    fn commuted(
        &mut self,
        frozen: &mut Frozen,
        symbol: Symbol,
        sides: [Value; 2],
        other: Value,
    ) -> Result<Vec<Value>, Halt> {
        if !other.has_symbol(symbol) {
            return Ok(Vec::new());
        }
        let parts = [0, 1].map(|index| self.heap.field(other, index));
        let orders = if self.heap.identical(parts[0], parts[1]) { 1 } else { 2 };
        let mut batch = Vec::new();
        for order in 0..orders {
            for (index, side) in sides.into_iter().enumerate() {
                let part = frozen.thaw(&mut self.heap, parts[index ^ order])?;
                frozen.equate(side, part);
            }
            batch.push(self.record_links(&std::mem::take(&mut frozen.links))?);
        }
        Ok(batch)
    }

    /// Against a closed sum, unifying is matching. None if the pattern is too large to plan.
    fn matches(
        &mut self,
        frozen: &mut Frozen,
        pattern: Value,
        subject: Value,
        mut state: Value,
    ) -> Result<Option<Vec<Value>>, Halt> {
        let read = Reader::plan(&self.heap, &[pattern], Freedom::Observed, |t| frozen.is_open(t));
        let Some((mut plan, constants, variables)) = read else { return Ok(None) };
        plan.resumes = true;
        let mut batch = Vec::new();
        while batch.len() < FIRST_BATCH {
            let inputs = [subject].into_iter().chain(constants.iter().copied()).chain([state]);
            self.matcher.start(&self.heap, &plan, inputs);
            if !self.matcher.next(&mut self.heap, &plan, &self.budget)? {
                return Ok(Some(batch));
            }
            state = self.matcher.state(&mut self.heap, &plan)?.unwrap_or(Value::FALSE);
            for (&variable, value) in variables.iter().zip(self.matcher.outputs(&plan)) {
                let variable = frozen.thaw(&mut self.heap, variable)?;
                frozen.equate(value, variable);
            }
            batch.push(self.record_links(&std::mem::take(&mut frozen.links))?);
        }
        batch.push(self.heap.make_record(&[state]));
        Ok(Some(batch))
    }

    /// Stickel's method: each split shares new variables out among the summands.
    fn splits(
        &mut self,
        frozen: &mut Frozen,
        symbol: Symbol,
        bags: [Bag; 2],
        skipped: usize,
    ) -> Result<Vec<Value>, Halt> {
        let [left, right] = bags.map(|bag| bag.leaves(&self.heap));
        let (mut summands, mut terms) = (Vec::new(), Vec::new());
        for leaf in left.iter().chain(&right) {
            let element = leaf.element(&self.heap);
            summands.push(Summand {
                multiplicity: leaf.count(&self.heap).try_into().map_err(|_| Stop::Memory)?,
                rigid: (!frozen.is_variable(element)).then_some(element.tag().into()),
            });
            terms.push(if frozen.is_open(element) {
                frozen.thaw(&mut self.heap, element)?
            } else {
                element
            });
        }
        let budget = self.budget.with_max_memory(self.room().saturating_mul(size_of::<Value>()));
        let poll = &mut |bytes| budget.check_memory(bytes);
        let (left, right) = summands.split_at(left.len());
        let mut splits = Splits::new(left, right, poll)?;
        for _ in 0..skipped {
            splits.advance(poll)?;
        }
        let (mut batch, top) = (Vec::new(), self.heap.top);
        while splits.advance(poll)? {
            self.heap.reserve(splits.pieces().count() + 1)?;
            let is_full = batch.len() == skipped.clamp(FIRST_BATCH, LARGEST_BATCH);
            if is_full || self.heap.top - top > BATCH_WORDS {
                batch.push(self.heap.make_record(&[Value::index(skipped + batch.len())]));
                break;
            }
            let mut received = vec![Vec::new(); summands.len()];
            for piece in splits.pieces() {
                let rigid = piece.iter().find(|share| summands[share.summand].rigid.is_some());
                let value = match rigid {
                    Some(share) => terms[share.summand],
                    None => self.heap.new_variable(Value::CAPTURED),
                };
                for share in piece {
                    received[share.summand].push((value, share.copies.into()));
                }
            }
            for (&term, elements) in terms.iter().zip(received) {
                let sum = frozen.sum(&mut self.heap, symbol, elements)?;
                if sum != term {
                    frozen.equate(sum, term);
                }
            }
            batch.push(self.record_links(&std::mem::take(&mut frozen.links))?);
        }
        Ok(batch)
    }
}
