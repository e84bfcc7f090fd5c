//! The constraints of an answer: the goals that still wait, less those that say nothing.

use super::Solver;
use super::goal::{Goal, Need, Task};
use super::integers::Remainder;
use crate::term::Heap;
use crate::{Digest, Halt, Symbol, Value};
use rustc_hash::FxHashSet;

/// Goals, by their records. It must not outlive a safe point.
pub(super) type GoalSet = FxHashSet<Value>;

/// Whether a goal says that two terms differ.
fn is_difference(heap: &Heap, goal: Goal) -> bool {
    matches!(
        (goal.task(heap), goal.result(heap)),
        (Task::BuiltIn(Symbol::DIFFER), Value::TRUE) | (Task::BuiltIn(Symbol::EQUAL), Value::FALSE)
    )
}

/// Whether a goal keeps a call that was taken for data from simplifying.
fn guards_call(heap: &Heap, goal: Goal) -> bool {
    let result = goal.result(heap);
    result.is_irreducible_mark()
        || matches!(goal.task(heap), Task::BuiltIn(symbol) if result.has_symbol(symbol))
}

impl Solver<'_> {
    /// Those of the living goals that an answer may have to show. This is asked while pending
    /// results are still variables, and so can be anything.
    pub(super) fn constraint_goals(&mut self, goals: &[Goal]) -> GoalSet {
        let heap = &mut self.core.heap;
        let are_calls_final = !goals.iter().any(|&goal| guards_call(heap, goal));
        let mut is_shown = |goal: Goal| match (goal.task(heap), goal.result(heap)) {
            (Task::Value | Task::Force | Task::Sum(_), _) => false,
            (_, result) if result.is_variable() || result.is_irreducible_mark() => false,
            _ if is_difference(heap, goal) => {
                let sides = goal.sides(heap);
                !are_calls_final && sides.iter().any(|&side| heap.holds_call(side))
                    || heap.can_unify(sides[0], sides[1])
            }
            (Task::Procedure(_), _) => goal.need(heap) == Need::Host,
            _ => true,
        };
        goals.iter().filter(|&&goal| is_shown(goal)).map(|goal| goal.0.value()).collect()
    }

    /// The constraints that these goals put on the bindings, each once. None if one cannot be met.
    pub(super) fn constraints(
        &mut self,
        goals: &[Goal],
        bindings: &[Value],
        integers: &Remainder,
    ) -> Result<Option<Vec<Value>>, Halt> {
        let mut constraints = integers.first.clone();
        for &goal in goals {
            self.core.budget.check()?;
            if let Some(instead) = integers.instead.get(&goal.0.value()) {
                constraints.extend(instead);
                continue;
            }
            let heap = &mut self.core.heap;
            heap.reserve(8)?;
            let (task, result) = (goal.task(heap), goal.result(heap));
            let sides = match task {
                Task::Refutation(_) => {
                    constraints.push(result);
                    continue;
                }
                Task::Exclusion => {
                    let pairs = goal.arguments(heap);
                    match self.shown_pairs(&pairs)?.as_deref() {
                        None => continue,
                        Some(&[term, pattern]) => [term, pattern],
                        Some(pairs) => {
                            let mut list = |first| {
                                let side: Vec<Value> =
                                    pairs.iter().copied().skip(first).step_by(2).collect();
                                self.core.heap.make_list(&side)
                            };
                            [list(0)?, list(1)?]
                        }
                    }
                }
                _ if is_difference(heap, goal) => goal.sides(heap),
                _ => {
                    let call = self.call_term(goal)?;
                    constraints.push(match result {
                        Value::TRUE => call,
                        Value::FALSE => self.core.heap.make(Symbol::NOT, &[call]),
                        _ => self.core.heap.make(Symbol::EQUAL, &[call, result]),
                    });
                    continue;
                }
            };
            if self.core.heap.identical(sides[0], sides[1]) {
                return Ok(None);
            }
            constraints.push(self.core.heap.make(Symbol::DIFFER, &sides));
        }
        self.drop_hidden_differences(&mut constraints, bindings);
        self.drop_repeats(&mut constraints)?;
        Ok(Some(constraints))
    }

    /// A variable that occurs only in differences between data can be given a value of its own,
    /// which meets them all.
    fn drop_hidden_differences(&mut self, constraints: &mut Vec<Value>, bindings: &[Value]) {
        let heap = &mut self.core.heap;
        let is_plain: Vec<bool> = (constraints.iter())
            .map(|&it| {
                it.has_symbol(Symbol::DIFFER)
                    && (0..2).all(|side| !heap.holds_call(heap.argument(it, side)))
            })
            .collect();
        if !is_plain.contains(&true) {
            return;
        }
        let others = constraints.iter().zip(&is_plain).filter(|it| !it.1).map(|it| it.0);
        let mut variables = Vec::new();
        others.chain(bindings).for_each(|&term| heap.variables_into(term, &mut variables));
        let shown: FxHashSet<Value> = variables.into_iter().collect();
        let is_hidden = |term: Value| term.is_variable() && !shown.contains(&term);
        let mut is_plain = is_plain.into_iter();
        constraints.retain(|&constraint| {
            is_plain.next() != Some(true)
                || !heap.arguments(constraint).any(|side| is_hidden(heap.resolve(side)))
                    && heap.any_part(constraint, true, |_, part| shown.contains(&part))
        });
    }

    fn drop_repeats(&mut self, constraints: &mut Vec<Value>) -> Result<(), Halt> {
        if constraints.len() < 2 {
            return Ok(());
        }
        let (graph, shapes) = (self.core.export(constraints)?, &self.core.heap.shapes);
        let digests = graph.digests(shapes);
        // `A \= B` is also `B \= A`.
        let mut keys = graph.roots.iter().map(|&root| match root.has_symbol(Symbol::DIFFER) {
            true => {
                let [left, right] =
                    [0, 1].map(|side| digests.of(graph.argument(shapes, root, side)));
                (left.min(right), left.max(right))
            }
            false => (digests.of(root), Digest::MAX),
        });
        let mut seen = FxHashSet::default();
        constraints.retain(|_| keys.next().is_some_and(|key| seen.insert(key)));
        Ok(())
    }

    /// Whether it is known that an answer's constraints can be met. Differences between data can:
    /// each variable can have a value of its own. So can those that need a call to be stuck, unless
    /// its rules have tests, which such values may pass.
    pub(super) fn is_checked(&mut self, goals: &[Goal], constraints: &[Value]) -> bool {
        let (heap, module) = (&mut self.core.heap, &self.core.module);
        let shows_call = constraints.iter().any(|&constraint| {
            (0..heap.arguments(constraint).count())
                .any(|at| heap.holds_call(heap.argument(constraint, at)))
        });
        !goals.iter().any(|&goal| match (goal.task(heap), goal.result(heap)) {
            (Task::Refutation(_), mark) if mark.is_irreducible_mark() => {
                shows_call
                    || goal.arguments(heap).into_iter().all(|argument| heap.is_ground(argument))
            }
            (Task::Refutation(_), _) => true,
            (Task::Procedure(id), mark) if mark.is_irreducible_mark() => {
                shows_call && module.procedures[id.0 as usize].has_tests
            }
            _ => false,
        })
    }
}
