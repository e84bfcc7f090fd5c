//! One step of unification modulo a theory: the ways to make two sums equal at their top.

use super::frozen::Frozen;
use crate::Theory;
use crate::code::Freedom;
use crate::core::Reader;
use crate::diophantine::{Splits, Summand};
use crate::solve::Solver;
use crate::term::{Bag, Heap};
use crate::{Halt, Stop, Symbol, Value};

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

impl Solver<'_> {
    /// A batch of the alternatives for `symbol(sides) = result`. The first starts at `[]`.
    pub(super) fn unifiers(
        &mut self,
        symbol: Symbol,
        sides: [Value; 2],
        result: Value,
        start: Value,
    ) -> Result<Vec<Value>, Halt> {
        let (mut frozen, heap) = (Frozen::new(&self.core.heap), &mut self.core.heap);
        let terms = frozen.freeze(heap, &[sides[0], sides[1], result], &self.core.budget)?;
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
            let term = self.core.heap.term_of(symbol, bag)?;
            if frozen.is_variable(term) {
                let sum = frozen.thaw_bag(&mut self.core.heap, symbol, opposite)?;
                let variable = frozen.thaw(&mut self.core.heap, term)?;
                frozen.equate(sum, variable);
                return Ok(vec![self.record_links(&frozen.links)?]);
            }
        }
        let is_open = bags.map(|bag| !frozen.open_leaves(&self.core.heap, bag).is_empty());
        if is_open == [false; 2] {
            return Ok(Vec::new());
        }
        if is_open != [true; 2] {
            let pattern = self.core.heap.term_of(symbol, bags[usize::from(is_open[1])])?;
            let subject = self.core.heap.term_of(symbol, bags[usize::from(is_open[0])])?;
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
        let parts = [0, 1].map(|index| self.core.heap.argument(other, index));
        let orders = if self.core.heap.identical(parts[0], parts[1]) { 1 } else { 2 };
        let mut batch = Vec::new();
        for order in 0..orders {
            for (index, side) in sides.into_iter().enumerate() {
                let part = frozen.thaw(&mut self.core.heap, parts[index ^ order])?;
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
        let read =
            Reader::plan(&self.core.heap, &[pattern], Freedom::Observed, |t| frozen.is_open(t));
        let Some((mut plan, constants, variables)) = read else { return Ok(None) };
        plan.resumes = true;
        let mut batch = Vec::new();
        while batch.len() < FIRST_BATCH {
            let inputs = [subject].into_iter().chain(constants.iter().copied()).chain([state]);
            self.core.matcher.start(&self.core.heap, &plan, inputs);
            if !self.core.matcher.next(&mut self.core.heap, &plan, &self.core.budget)? {
                return Ok(Some(batch));
            }
            state = self.core.matcher.state(&mut self.core.heap, &plan)?.unwrap_or(Value::FALSE);
            for (&variable, value) in variables.iter().zip(self.core.matcher.outputs(&plan)) {
                let variable = frozen.thaw(&mut self.core.heap, variable)?;
                frozen.equate(value, variable);
            }
            batch.push(self.record_links(&std::mem::take(&mut frozen.links))?);
        }
        batch.push(self.core.heap.make_record(&[state]).value());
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
        let [left, right] = bags.map(|bag| bag.leaves(&self.core.heap));
        let (mut summands, mut terms) = (Vec::new(), Vec::new());
        for leaf in left.iter().chain(&right) {
            let element = leaf.element(&self.core.heap);
            summands.push(Summand {
                multiplicity: leaf.count(&self.core.heap).try_into().map_err(|_| Stop::Memory)?,
                rigid: (!frozen.is_variable(element)).then_some(element.tag().into()),
            });
            terms.push(if frozen.is_open(element) {
                frozen.thaw(&mut self.core.heap, element)?
            } else {
                element
            });
        }
        let budget = self.core.budget_within(usize::MAX);
        let poll = &mut |bytes| budget.check_memory(bytes);
        let (left, right) = summands.split_at(left.len());
        let mut splits = Splits::new(left, right, poll)?;
        for _ in 0..skipped {
            splits.advance(poll)?;
        }
        let (mut batch, level) = (Vec::new(), self.core.heap.level());
        while splits.advance(poll)? {
            self.core.heap.reserve(splits.pieces().count() + 1)?;
            let is_full = batch.len() == skipped.clamp(FIRST_BATCH, LARGEST_BATCH);
            if is_full || self.core.heap.words_since(level) > BATCH_WORDS {
                batch.push(
                    self.core.heap.make_record(&[Value::index(skipped + batch.len())]).value(),
                );
                break;
            }
            let mut received = vec![Vec::new(); summands.len()];
            for piece in splits.pieces() {
                let rigid = piece.iter().find(|share| summands[share.summand].rigid.is_some());
                let value = match rigid {
                    Some(share) => terms[share.summand],
                    None => self.core.heap.new_captured_variable(),
                };
                for share in piece {
                    received[share.summand].push((value, share.copies.into()));
                }
            }
            for (&term, elements) in terms.iter().zip(received) {
                let sum = frozen.sum(&mut self.core.heap, symbol, elements)?;
                if sum != term {
                    frozen.equate(sum, term);
                }
            }
            batch.push(self.record_links(&std::mem::take(&mut frozen.links))?);
        }
        Ok(batch)
    }
}
