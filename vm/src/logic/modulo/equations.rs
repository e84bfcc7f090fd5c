//! Choosing among the unifiers of equations between sums.
//!
//! A choice point holds a batch of them on the heap, each a record of [`Link`]s. If there are
//! more, its last alternative is a record of one word: where the next batch starts.

use super::frozen::Link;
use super::{GOAL_WORDS, sides_of};
use crate::logic::Control;
use crate::logic::choices::Alternatives;
use crate::logic::goal::{Goal, Need, Task};
use crate::logic::waiting::{self};
use crate::{Halt, Machine, Symbol, Value};

const LINK_WORDS: usize = 4;

impl Machine {
    /// Solves the pending equations, newest first, and then proceeds.
    #[inline(never)]
    pub(in crate::logic) fn solve_equations(&mut self) -> Result<Control, Halt> {
        loop {
            self.poll()?;
            self.safe_point()?;
            if !self.run_woken_sums()? {
                return Ok(Control::Fail);
            }
            let heap = &self.heap;
            let equation = self.solver.goals.living(heap).find_map(|goal| match goal.task(heap) {
                Task::Sum(symbol) if goal.need(heap) == Need::Bound => Some((goal, symbol)),
                _ => None,
            });
            let Some((goal, symbol)) = equation else { return Ok(Control::Proceed) };
            let start = if goal.arity() > 2 { goal.argument(heap, 2) } else { Value::NIL };
            let batch = self.unifiers(symbol, sides_of(heap, goal), goal.result(heap), start)?;
            match batch[..] {
                [] => return Ok(Control::Fail),
                [only] => match self.apply_unifier(goal, only)? {
                    Control::Unify => {}
                    control => return Ok(control),
                },
                _ => {
                    self.heap.reserve(batch.len())?;
                    let record = self.heap.make_record(&batch);
                    self.totals.choice_points += 1;
                    self.push_choice(Alternatives::Unifiers, goal.0);
                    self.solver.saved.extend(&[self.solver.continuation, record]);
                    self.solver.saved.extend(&self.heap.woken);
                    return Ok(Control::Branch(batch.len() as u32));
                }
            }
        }
    }

    /// Runs the sums that bindings have woken, and leaves the other goals woken.
    fn run_woken_sums(&mut self) -> Result<bool, Halt> {
        let mut others = Vec::new();
        while let Some(goal) = waiting::next_woken(&mut self.heap) {
            let Task::Sum(symbol) = goal.task(&self.heap) else {
                others.push(goal);
                continue;
            };
            self.solver.goals.finish(&mut self.heap, goal);
            if !self.rerun_sum(goal, symbol)? {
                return Ok(false);
            }
        }
        self.solver.goals.is_rerun = false;
        self.heap.reserve(2 * others.len())?;
        let mut seen = rustc_hash::FxHashSet::default();
        others.retain(|goal| seen.insert(goal.0.payload()));
        others.into_iter().rev().for_each(|goal| waiting::wake(&mut self.heap, goal));
        Ok(true)
    }

    /// One alternative of a batch.
    pub(super) fn record_links(&mut self, links: &[Link]) -> Result<Value, Halt> {
        let words = |link: &Link| {
            [Value::index(link.symbol.index()), link.sides[0], link.sides[1], link.result]
        };
        // A record is never empty.
        let words: Vec<Value> = links.iter().flat_map(words).chain([Value::NIL; 2]).collect();
        self.heap.reserve(words.len())?;
        Ok(self.heap.make_record(&words))
    }

    /// Starts an alternative of the newest choice point, just restored.
    pub(in crate::logic) fn take_unifier(
        &mut self,
        goal: Goal,
        alternative: usize,
    ) -> Result<Control, Halt> {
        let solver = &mut self.solver;
        let saved = &solver.saved[solver.choices[solver.choices.len() - 1].saved..];
        solver.continuation = saved[1];
        self.heap.woken.extend(&saved[3..]);
        let unifier = self.heap.field(saved[2], alternative);
        self.apply_unifier(goal, unifier)
    }

    fn apply_unifier(&mut self, goal: Goal, unifier: Value) -> Result<Control, Halt> {
        self.solver.goals.finish(&mut self.heap, goal);
        self.totals.narrowing_steps += 1;
        let heap = &mut self.heap;
        if unifier.own_size() == 1 {
            heap.reserve(GOAL_WORDS)?;
            let [left, right] = sides_of(heap, goal);
            let parameters = [left, right, heap.field(unifier, 0), goal.result(heap)];
            self.solver.goals.add(heap, goal.task(heap), Need::Bound, parameters.into_iter());
            return Ok(Control::Unify);
        }
        let links: Vec<Link> = (0..unifier.own_size() / LINK_WORDS)
            .map(|index| {
                let word = |offset| heap.field(unifier, LINK_WORDS * index + offset);
                let symbol = Symbol(word(0).payload() as u32);
                Link { symbol, sides: [word(1), word(2)], result: word(3) }
            })
            .collect();
        Ok(match self.post(links)? {
            false => Control::Fail,
            // With no clause waiting, woken goals get their chance to prune before the next choice.
            true if self.solver.continuation == Value::NONE => Control::Proceed,
            true => Control::Unify,
        })
    }
}
