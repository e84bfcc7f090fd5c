//! Choosing among the unifiers of equations between sums.
//!
//! A choice point holds a batch of them on the heap, each a record of [`Link`]s. If there are
//! more, its last alternative is a record of one word: where the next batch starts.

use super::GOAL_WORDS;
use super::frozen::Link;
use crate::solve::Control;
use crate::solve::Solver;
use crate::solve::attempts::Attempt;
use crate::solve::choices::Alternatives;
use crate::solve::goal::{Goal, Need, Task};
use crate::term::Heap;
use crate::{Halt, Symbol, Value};

const LINK_WORDS: usize = 4;

impl Solver<'_> {
    /// Solves the pending equations, newest first, and then proceeds.
    #[inline(never)]
    pub(in crate::solve) fn solve_equations(&mut self) -> Result<Control, Halt> {
        loop {
            self.rewriter().poll()?;
            self.safe_point()?;
            if !self.run_woken_sums()? {
                return Ok(Control::Fail);
            }
            let heap = &self.core.heap;
            let equation = self.state.goals.living(heap).find_map(|goal| match goal.task(heap) {
                Task::Sum(symbol) if goal.need(heap) == Need::Bound => Some((goal, symbol)),
                _ => None,
            });
            let Some((goal, symbol)) = equation else { return Ok(Control::Proceed) };
            let start = if goal.arity() > 2 { goal.argument(heap, 2) } else { Value::NIL };
            let batch = self.unifiers(symbol, goal.sides(heap), goal.result(heap), start)?;
            match batch[..] {
                [] => return Ok(Control::Fail),
                [only] => match self.apply_unifier(goal, only)? {
                    Control::Unify => {}
                    control => return Ok(control),
                },
                _ => {
                    let record = self.core.heap.make_large_record(&batch)?.value();
                    self.core.totals.choice_points += 1;
                    self.push_choice(Alternatives::Unifiers, goal.0.value());
                    self.state.saved.extend(&[self.state.continuation, record]);
                    self.state.saved.extend(&self.state.attempt.to_words());
                    self.core.heap.save_woken(&mut self.state.saved);
                    return Ok(Control::Branch(batch.len() as u32));
                }
            }
        }
    }

    /// Runs the sums that bindings have woken, and leaves the other goals woken.
    fn run_woken_sums(&mut self) -> Result<bool, Halt> {
        let is_sum = |heap: &Heap, record| matches!(Goal(record).task(heap), Task::Sum(_));
        while let Some(goal) = self.core.heap.next_woken(is_sum).map(Goal) {
            let Task::Sum(symbol) = goal.task(&self.core.heap) else { continue };
            self.state.goals.finish(&mut self.core.heap, goal);
            if !self.rerun_sum(goal, symbol)? {
                return Ok(false);
            }
        }
        self.state.goals.is_rerun = false;
        Ok(true)
    }

    /// One alternative of a batch.
    pub(super) fn record_links(&mut self, links: &[Link]) -> Result<Value, Halt> {
        let words = |link: &Link| {
            [Value::index(link.symbol.index()), link.sides[0], link.sides[1], link.result]
        };
        // A record is never empty.
        let words: Vec<Value> = links.iter().flat_map(words).chain([Value::NIL; 2]).collect();
        Ok(self.core.heap.make_large_record(&words)?.value())
    }

    /// Starts an alternative of the newest choice point, just restored.
    pub(in crate::solve) fn take_unifier(
        &mut self,
        goal: Goal,
        alternative: usize,
    ) -> Result<Control, Halt> {
        let state = &mut self.state;
        let saved = &state.saved[state.choices[state.choices.len() - 1].saved..];
        state.continuation = saved[1];
        state.attempt = Attempt::from_words(std::array::from_fn(|index| saved[3 + index]));
        self.core.heap.set_woken(&saved[3 + Attempt::WORDS..]);
        let batch = saved[2].as_record().expect("the batch was saved here");
        let unifier = self.core.heap.get(batch, alternative);
        self.apply_unifier(goal, unifier)
    }

    fn apply_unifier(&mut self, goal: Goal, unifier: Value) -> Result<Control, Halt> {
        self.state.goals.finish(&mut self.core.heap, goal);
        self.core.totals.narrowing_steps += 1;
        let heap = &mut self.core.heap;
        let words: Vec<Value> =
            heap.fields(unifier.as_record().expect("a batch holds records")).collect();
        if let [next_batch] = words[..] {
            heap.reserve(GOAL_WORDS)?;
            let [left, right] = goal.sides(heap);
            let parameters = [left, right, next_batch, goal.result(heap)];
            self.state.goals.add(heap, goal.task(heap), Need::Bound, &parameters);
            return Ok(Control::Unify);
        }
        let links = words.chunks_exact(LINK_WORDS).map(|link| Link {
            symbol: Symbol(link[0].payload() as u32),
            sides: [link[1], link[2]],
            result: link[3],
        });
        Ok(match self.post(links)? {
            false => Control::Fail,
            // With no clause waiting, woken goals get their chance to prune before the next choice.
            true if self.state.continuation == Value::NONE => Control::Proceed,
            true => Control::Unify,
        })
    }
}
