//! Commutative and associative-commutative symbols in a search. Here both make *sums*.
//!
//! No open term has such a symbol, so `unify` never has a choice to make. An open sum is a
//! variable with a pending [`Task::Sum`], its *definition*. A second one for the same result, or
//! one whose result is bound, is an *equation*: a needed goal whose alternatives are unifiers.

mod equations;
mod frozen;
mod unifiers;

use super::Mode;
use super::goal::{Goal, Need, Task};
use super::goals::Suspension;
use super::waiting::waiters;
use crate::code::{Def, ProcedureId, Use};
use crate::solve::Solver;
use crate::term::{Heap, Verdict};
use crate::term::{is_arithmetic, is_order};
use crate::{Halt, Symbol, Value};
use frozen::{Frozen, Link};

/// The words that a goal takes, with the links that make it wait.
const GOAL_WORDS: usize = 256;

/// The symbol and the arguments of the sum that a resolved term stands for.
fn definition(heap: &Heap, term: Value) -> Option<(Symbol, [Value; 2])> {
    waiters(heap, term).find_map(|goal| match goal.task(heap) {
        Task::Sum(symbol) if goal.need(heap) != Need::Bound && goal.result(heap) == term => {
            Some((symbol, goal.sides(heap)))
        }
        _ => None,
    })
}

impl Solver<'_> {
    /// Makes `result` equal to a sum, now or by a pending goal. False if the search must fail.
    #[inline(never)]
    pub(super) fn require_sum(
        &mut self,
        symbol: Symbol,
        sides: [Value; 2],
        result: Value,
    ) -> Result<bool, Halt> {
        let [left, right] = sides.map(|side| self.core.heap.resolve(side));
        let result = self.core.heap.resolve(result);
        self.core.heap.reserve(GOAL_WORDS)?;
        if right == Value::NONE {
            return Ok(self.core.heap.unify(result, left));
        }
        if self.state.mode == Mode::Settle {
            let sum = self.core.heap.make(symbol, &[left, right]);
            return Ok(self.core.heap.unify(result, sum));
        }
        let mut variables = Vec::new();
        [left, right]
            .into_iter()
            .for_each(|side| self.core.heap.variables_into(side, &mut variables));
        if variables.is_empty() {
            let closed = Frozen::new(&self.core.heap).freeze(
                &mut self.core.heap,
                &sides,
                &self.core.budget,
            )?;
            let Some(closed) = closed else { return Ok(false) };
            let sum = self.core.heap.combine(symbol, closed[0], closed[1])?;
            return Ok(self.core.heap.unify(result, sum));
        }
        let other = definition(&self.core.heap, result).map(|other| other.0);
        let is_new = result.is_variable() && other.is_none();
        let fits =
            if is_new { self.announce(result)? } else { other.or(result.symbol()) == Some(symbol) };
        if !fits || variables.contains(&result) {
            return Ok(false);
        }
        let result = self.core.heap.resolve(result);
        Ok(self.state.goals.suspend(
            &mut self.core.heap,
            &self.core.module,
            Suspension {
                task: Task::Sum(symbol),
                least: if is_new { Need::None } else { Need::Bound },
                result,
                viable: 0,
            },
            (2, |index| [left, right][index]),
            variables.into_iter(),
        )?)
    }

    /// Wakes what waits for a variable that now stands for a sum. False if it must be a number.
    fn announce(&mut self, variable: Value) -> Result<bool, Halt> {
        for goal in waiters(&self.core.heap, variable).collect::<Vec<_>>() {
            match goal.task(&self.core.heap) {
                Task::Sum(_) => {}
                Task::BuiltIn(symbol)
                    if is_arithmetic(symbol) && goal.result(&self.core.heap) == variable =>
                {
                    return Ok(false);
                }
                _ => self.core.heap.reserve(GOAL_WORDS).map(|()| self.core.heap.wake(goal.0))?,
            }
        }
        Ok(true)
    }

    pub(super) fn rerun_sum(&mut self, goal: Goal, symbol: Symbol) -> Result<bool, Halt> {
        self.require_sum(symbol, goal.sides(&self.core.heap), goal.result(&self.core.heap))
    }

    fn post(&mut self, links: impl IntoIterator<Item = Link>) -> Result<bool, Halt> {
        for Link { symbol, sides, result } in links {
            self.core.budget.check()?;
            if !self.require_sum(symbol, sides, result)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a call's arguments are one element and the empty sum.
    pub(super) fn is_single(&self, symbol: Symbol, left: Value, right: Value) -> bool {
        let left = self.core.heap.resolve(left);
        let head = definition(&self.core.heap, left).map(|sum| sum.0).or(left.symbol());
        self.core.heap.resolve(right) == Value::NONE && head != Some(symbol)
    }

    /// The `match_open_modulo` instruction.
    #[inline(never)]
    pub(super) fn match_open_modulo(
        &mut self,
        plan: u32,
        inputs: &[Use],
        outputs: &[Def],
    ) -> Result<bool, Halt> {
        let (registers, mut frozen) = (self.state.tables.window(), Frozen::new(&self.core.heap));
        let inputs =
            frozen.freeze(&mut self.core.heap, &registers.gather(inputs), &self.core.budget)?;
        let Some(inputs) = inputs else { return Ok(false) };
        let plan = &self.core.module.plans[plan as usize];
        self.core.matcher.start(&self.core.heap, plan, inputs.into_iter());
        if !self.core.matcher.next(&mut self.core.heap, plan, &self.core.budget)? {
            self.core.heap.reserve(2 * (frozen.variables.len() + frozen.sums.len()))?;
            for &variable in frozen.variables.iter().chain(&frozen.sums) {
                self.add_blocker(variable);
            }
            return Ok(false);
        }
        let state = self.core.matcher.state(&mut self.core.heap, plan)?;
        for (&output, value) in outputs.iter().zip(self.core.matcher.outputs(plan).chain(state)) {
            registers.set(output, frozen.thaw(&mut self.core.heap, value)?);
        }
        self.post(frozen.links)
    }

    /// The `keep_normal` instruction: a call of one variable and the empty sum must not simplify.
    #[inline(never)]
    pub(super) fn keep_normal(&mut self, id: ProcedureId, sources: &[Use]) -> Result<bool, Halt> {
        let (terms, mut frozen) =
            (self.state.tables.window().gather(sources), Frozen::new(&self.core.heap));
        let is_finite = frozen.freeze(&mut self.core.heap, &terms, &self.core.budget)?.is_some();
        for variable in frozen.variables {
            let parameters = [variable, Value::NONE, Value::IRREDUCIBLE];
            let heap = &mut self.core.heap;
            let is_kept = waiters(heap, variable).any(|goal| {
                goal.task(heap) == Task::Procedure(id)
                    && goal.parameters(heap).map(|part| heap.resolve(part)).eq(parameters)
            });
            if !is_kept {
                heap.reserve(GOAL_WORDS)?;
                let task = Task::Procedure(id);
                let goal = self.state.goals.add(heap, task, Need::None, &parameters);
                heap.wake(goal.0);
            }
        }
        Ok(is_finite)
    }

    /// The value of a built-in call that waits, if what some of its blockers stand for decides it.
    /// Otherwise it may get more blockers, or none if it can never be decided.
    #[cold]
    pub(super) fn built_in_on_sums(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
        blockers: &mut Vec<Value>,
    ) -> Result<Option<Value>, Halt> {
        if symbol == Symbol::AND
            || blockers.iter().all(|&v| definition(&self.core.heap, v).is_none())
        {
            return Ok(None);
        }
        if is_arithmetic(symbol) || is_order(symbol) || symbol == Symbol::NOT {
            blockers.clear();
            return Ok(None);
        }
        let mut frozen = Frozen::new(&self.core.heap);
        let sides = frozen.freeze(&mut self.core.heap, arguments, &self.core.budget)?;
        blockers.extend(frozen.variables.iter().chain(&frozen.sums));
        let had_rigid = std::mem::replace(&mut self.core.heap.has_rigid, true);
        let value = match sides.as_deref() {
            Some(&[left, right]) => match self.core.heap.decide(left, right, &mut Vec::new()) {
                Verdict::Different => Some(symbol == Symbol::DIFFER),
                Verdict::Same if symbol != Symbol::STRICT_EQUAL => Some(symbol != Symbol::DIFFER),
                _ => None,
            },
            Some(&[sum]) => (!self.core.heap.shapes.is_call(sum)).then_some(false),
            _ => None,
        };
        self.core.heap.has_rigid = had_rigid;
        Ok(value.map(Value::boolean))
    }

    /// Adds the variables inside the sums that these stand for, and says whether those hold a call.
    #[cold]
    pub(super) fn sums_hold_call(&mut self, variables: &mut Vec<Value>) -> Result<bool, Halt> {
        let mut frozen = Frozen::new(&self.core.heap);
        let terms = frozen.freeze(&mut self.core.heap, variables, &self.core.budget)?;
        *variables = [frozen.variables, frozen.sums].concat();
        Ok(terms.is_none_or(|terms| terms.iter().any(|&term| self.core.heap.holds_call(term))))
    }

    /// Binds each variable that stands for a sum to a plain term, while an answer is put together.
    /// Gives the place of a goal whose sum holds itself.
    pub(super) fn settle_sums(&mut self) -> Result<Option<usize>, Halt> {
        for place in (0..self.state.goals.all.len()).rev() {
            let goal = self.state.goals.at(place);
            if let (true, Task::Sum(symbol)) =
                (goal.is_alive(&self.core.heap), goal.task(&self.core.heap))
            {
                self.core.heap.reserve(2)?;
                let sum = self.core.heap.make(symbol, &goal.sides(&self.core.heap));
                if !self.core.heap.unify(goal.result(&self.core.heap), sum) {
                    return Ok(Some(place));
                }
            }
        }
        Ok(None)
    }
}
