//! The constraint "not an instance of", which a rule carries for the patterns that shadow it.
//!
//! A pattern is a closed term in which [`Value::ANY`] stands for every term. An exclusion keeps only
//! the pairs of terms and patterns that are still undecided, so each part is matched once.

use super::Solver;
use super::goal::{Need, Task};
use super::goals::Suspension;
use super::waiting::producer;
use crate::code::MAX_REGISTERS;
use crate::{Halt, Stop, Value};
use rustc_hash::FxHashMap;

impl Solver<'_> {
    /// Of terms and patterns in turn, the parts that may or may not match: a term there is a
    /// variable, or a call that may yet simplify. None if some part cannot match.
    fn undecided_pairs(&mut self, pairs: &[Value]) -> Result<Option<Vec<Value>>, Stop> {
        let heap = &mut self.core.heap;
        let mut pending: Vec<(Value, Value)> =
            pairs.rchunks_exact(2).map(|it| (it[0], it[1])).collect();
        let mut undecided = Vec::new();
        while let Some((term, pattern)) = pending.pop() {
            self.core.budget.check_memory(size_of_val(&*pending) + size_of_val(&*undecided))?;
            let (term, pattern) = (heap.resolve(term), heap.resolve(pattern));
            if pattern == Value::ANY || pattern == term {
                continue;
            }
            if term.is_variable() || heap.shapes.is_call(term) && !heap.is_ground(term) {
                undecided.extend([term, pattern]);
            } else if pattern.symbol().is_none() || !term.is_boxed() && !pattern.is_boxed() {
                if !heap.identical(term, pattern) {
                    return Ok(None);
                }
            } else if term.symbol() == pattern.symbol() {
                let start = pending.len();
                pending.extend(heap.arguments(term).zip(heap.arguments(pattern)));
                pending[start..].reverse();
            } else {
                return Ok(None);
            }
        }
        Ok(Some(undecided))
    }

    /// [`undecided_pairs`](Self::undecided_pairs) for an answer to show: a term that is there twice
    /// must match both its patterns.
    pub(super) fn shown_pairs(&mut self, pairs: &[Value]) -> Result<Option<Vec<Value>>, Stop> {
        let Some(undecided) = self.undecided_pairs(pairs)? else { return Ok(None) };
        let (heap, mut shown) = (&mut self.core.heap, Vec::new());
        let mut patterns = FxHashMap::<Value, Vec<Value>>::default();
        for pair in undecided.chunks_exact(2) {
            let earlier = patterns.entry(pair[0]).or_default();
            self.core.budget.check()?;
            if earlier.iter().any(|&other| heap.patterns_clash(other, pair[1])) {
                return Ok(None);
            }
            if !earlier.iter().any(|&other| heap.identical(other, pair[1])) {
                earlier.push(pair[1]);
                shown.extend(pair);
            }
        }
        Ok(Some(shown))
    }

    /// Requires that some term be no instance of the pattern after it. False if all are.
    #[inline(never)]
    pub(super) fn exclude(&mut self, pairs: &[Value]) -> Result<bool, Halt> {
        let Some(undecided) = self.undecided_pairs(pairs)? else { return Ok(true) };
        let heap = &mut self.core.heap;
        let terms = || undecided.iter().copied().step_by(2);
        // A free variable can always differ, so until it is bound no call needs to be narrowed.
        let mut blockers: Vec<Value> = terms()
            .find(|&term| term.is_variable() && producer(heap, term).is_none())
            .into_iter()
            .collect();
        if blockers.is_empty() {
            terms().for_each(|term| heap.variables_into(term, &mut blockers));
        }
        let kept = if undecided.len() <= MAX_REGISTERS as usize { &undecided } else { pairs };
        heap.reserve(kept.len() + 8)?;
        let call = Suspension {
            task: Task::Exclusion,
            least: Need::Bound,
            result: Value::TRUE,
            viable: 0,
        };
        Ok(!undecided.is_empty()
            && self.state.goals.suspend(
                heap,
                &self.core.module,
                call,
                (kept.len(), |index| kept[index]),
                blockers.into_iter(),
            )?)
    }
}
