//! Narrowing domains, and passing that on through the goals that wait on their variables.
//!
//! It runs between safe points and leaves those goals waiting. A variable with one value left is
//! bound, which wakes them in the usual way.

use super::domain::{Domain, Held};
use super::posting::{Order, says_different};
use crate::solve::Solver;
use crate::solve::goal::{Goal, Need, Task};
use crate::solve::goals::Suspension;
use crate::term::{Heap, Variable, Waiters, is_arithmetic, is_order};
use crate::{Halt, Interval, Symbol, Value};
use num_traits::Signed;

/// A propagation that has cost this much stops: `X + 1 = Y, Y < X` would creep for ever. A finite
/// domain costs 1 to narrow.
const MOST_COST: usize = 4096;
const INFINITE_DOMAIN_COST: usize = 128;
/// One that stops counts as so many constraints, to bring the next exact decision nearer.
const CREEP_WEIGHT: u32 = 16;

fn admits(heap: &Heap, domain: Domain, term: Value) -> bool {
    if term.is_small() {
        return domain.contains(term.small());
    }
    let bound = |is_negative| if is_negative { domain.range.low() } else { domain.range.high() };
    !domain.range.is_empty()
        && heap.integer(term).is_some_and(|it| bound(it.is_negative()).is_none())
}

/// The part of a range between its first and last member with this remainder.
fn with_remainder(range: Interval, divisor: i64, remainder: i64) -> Interval {
    Interval::new(
        range.low().map(|low| low + (remainder - low).rem_euclid(divisor)),
        range.high().map(|high| high - (high - remainder).rem_euclid(divisor)),
    )
}

impl Solver<'_> {
    /// Makes a change, and then all that follow from it. False if some variable has no value left.
    #[inline]
    pub(super) fn propagate(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        self.state.integers.cost = 0;
        let holds = match change(self) {
            Ok(true) if !self.state.integers.narrowed.is_empty() => self.revise_neighbours(),
            outcome => outcome,
        };
        self.state.integers.narrowed.clear();
        // The search order shares its time by fuel, so this counts as a call does.
        let spent = i32::from(self.state.integers.cost > 0);
        self.state.fuel = (self.state.fuel - spent).max(i32::MIN / 2);
        holds
    }

    #[inline(never)]
    fn revise_neighbours(&mut self) -> Result<bool, Halt> {
        while let Some(variable) = self.state.integers.narrowed.pop_front() {
            let mut waiters = Waiters::of(&self.core.heap, self.core.heap.resolve(variable));
            while let Some(goal) = waiters.next(&self.core.heap) {
                if !self.revise(Goal(goal))? {
                    return Ok(false);
                }
                if self.state.integers.cost > MOST_COST {
                    return self.count_posted(CREEP_WEIGHT);
                }
            }
        }
        Ok(true)
    }

    /// Requires that a term be an integer in this domain.
    pub(super) fn restrict(&mut self, term: Value, wanted: Domain) -> Result<bool, Halt> {
        let heap = &mut self.core.heap;
        let term = heap.resolve(term);
        let Some(variable) = term.as_variable() else { return Ok(admits(heap, wanted, term)) };
        if let Some(held) = Held::of(heap, term) {
            return self.narrow_domain(held, held.domain.meet(wanted));
        }
        if wanted.range.count().is_some_and(|count| count <= 1) {
            return Ok(self.bind_to_only(variable, wanted));
        }
        heap.reserve(16)?;
        heap.note_domain(variable);
        self.note_narrowed(term, 1);
        // A first domain also tells the calls that compute the variable that they are needed.
        let call =
            Suspension { task: Task::Domain, least: Need::None, result: Value::TRUE, viable: 0 };
        let parameters = wanted.parameters(term);
        let arguments = (parameters.len() - 1, |index: usize| parameters[index]);
        let (heap, module) = (&mut self.core.heap, &self.core.module);
        Ok(self.state.goals.suspend(heap, module, call, arguments, [term].into_iter())?)
    }

    /// Replaces a variable's domain by a part of it.
    #[inline(always)]
    pub(super) fn narrow_domain(&mut self, held: Held, domain: Domain) -> Result<bool, Halt> {
        if domain.has_same_members(held.domain) {
            return Ok(true);
        }
        let (heap, goals) = (&mut self.core.heap, &mut self.state.goals);
        goals.retire(heap, held.goal);
        let count = domain.range.count();
        if count.is_some_and(|count| count <= 1) {
            return Ok(self.bind_to_only(held.variable, domain));
        }
        heap.reserve(16)?;
        let term = held.variable.value();
        let goal = goals.add(heap, Task::Domain, Need::Bound, &domain.parameters(term));
        heap.wait_on(held.variable, goal.0);
        self.note_narrowed(term, if count.is_some() { 1 } else { INFINITE_DOMAIN_COST });
        Ok(true)
    }

    /// False if the domain is empty.
    #[inline]
    fn bind_to_only(&mut self, variable: Variable, domain: Domain) -> bool {
        let only = domain.range.single().and_then(Value::integer);
        only.map(|only| self.core.heap.bind_unchecked(variable, only)).is_some()
    }

    #[inline(always)]
    fn note_narrowed(&mut self, variable: Value, cost: usize) {
        let state = &mut self.state.integers;
        state.cost += cost;
        if state.narrowed.back() != Some(&variable) {
            state.narrowed.push_back(variable);
        }
    }

    /// Narrows the domains of a waiting goal's variables by that goal.
    #[inline(always)]
    pub(super) fn revise(&mut self, goal: Goal) -> Result<bool, Halt> {
        let heap = &self.core.heap;
        let sides = || goal.sides(heap).map(|side| heap.resolve(side));
        match goal.task(heap) {
            Task::BuiltIn(symbol) if is_arithmetic(symbol) => {
                self.revise_arithmetic(symbol, sides(), goal.result(heap))
            }
            Task::BuiltIn(symbol) if is_order(symbol) => self.revise_order(symbol, sides(), goal),
            Task::BuiltIn(symbol) if says_different(symbol, goal.result(heap)) => {
                let Some((held, domain)) = self.domain_without(sides()) else { return Ok(true) };
                self.state.goals.retire(&mut self.core.heap, goal);
                self.narrow_domain(held, domain)
            }
            Task::Procedure(id) if heap.has_domain(goal.result(heap)) => {
                let range = self.range_of_call(id, &|index| goal.argument(heap, index));
                self.restrict(goal.result(heap), range.into())
            }
            _ => Ok(true),
        }
    }

    /// The values of a term, if it is an integer.
    fn range(&self, term: Value) -> Interval {
        let heap = &self.core.heap;
        Domain::of(heap, heap.resolve(term)).map_or(Interval::ALL, |domain| domain.range)
    }

    fn is_integer(&self, term: Value) -> bool {
        term.is_integer() || self.core.heap.has_domain(term)
    }

    #[inline(never)]
    fn revise_order(
        &mut self,
        symbol: Symbol,
        sides: [Value; 2],
        goal: Goal,
    ) -> Result<bool, Halt> {
        let result = goal.result(&self.core.heap);
        if result.is_variable() && sides.iter().all(|&side| self.is_integer(side)) {
            let is_impossible = |&holds: &bool| {
                let Order { lower, upper, gap } = Order::new(symbol, sides, holds);
                self.range(lower).above(gap).meet(self.range(upper)).is_empty()
            };
            let refuted = [false, true].into_iter().find(is_impossible);
            return Ok(refuted.is_none_or(|it| self.core.heap.unify(result, Value::boolean(!it))));
        }
        if !result.is_boolean() {
            return Ok(true);
        }
        let order @ Order { lower, upper, gap } = Order::new(symbol, sides, result == Value::TRUE);
        if let Some((term, domain)) = order.as_bound() {
            self.state.goals.retire(&mut self.core.heap, goal);
            return self.restrict(term, domain);
        }
        Ok(self.restrict(upper, self.range(lower).above(gap).into())?
            && self.restrict(lower, self.range(upper).below(gap).into())?)
    }

    #[inline(never)]
    fn revise_arithmetic(
        &mut self,
        symbol: Symbol,
        [left, right]: [Value; 2],
        result: Value,
    ) -> Result<bool, Halt> {
        let divides = matches!(symbol, Symbol::DIVIDE | Symbol::MODULO);
        // A call that may be stuck says nothing about its operands.
        if !self.is_integer(result) {
            let is_defined = result.is_variable()
                && self.is_integer(left)
                && (symbol == Symbol::NEGATE || self.is_integer(right))
                && !(divides && self.range(right).contains(0));
            if !is_defined {
                return Ok(true);
            }
        }
        match symbol {
            Symbol::ADD if left.is_small() => {
                return self.revise_offset(right, left.small(), result);
            }
            Symbol::ADD if right.is_small() => {
                return self.revise_offset(left, right.small(), result);
            }
            Symbol::SUBTRACT if right.is_small() => {
                return self.revise_offset(left, -right.small(), result);
            }
            _ => {}
        }
        let (a, b, is_square) = (self.range(left), self.range(right), left == right);
        let c = match symbol {
            Symbol::MULTIPLY if is_square => a.squared(),
            _ => Interval::apply(symbol, a, b),
        };
        let c = c.meet(self.range(result));
        let (a, b) = match (symbol, b.single(), c.single()) {
            _ if c.is_empty() => return Ok(false),
            (Symbol::ADD, ..) => (c.minus(b), c.minus(a)),
            (Symbol::SUBTRACT, ..) => (c.plus(b), a.minus(c)),
            (Symbol::MULTIPLY, ..) if is_square => (a.roots_of(c), b),
            (Symbol::MULTIPLY, ..) => (c.cofactor(b), c.cofactor(a)),
            (Symbol::DIVIDE, ..) => {
                let rest = a.remainder(b);
                (c.times(b).plus(rest), b.divisors_leaving(rest).meet(a.minus(rest).cofactor(c)))
            }
            (Symbol::MODULO, Some(divisor), Some(rest)) => (with_remainder(a, divisor, rest), b),
            (Symbol::MODULO, ..) => (a, b.divisors_leaving(c)),
            _ => (c.negated(), b),
        };
        Ok(self.restrict(result, c.into())?
            && self.restrict(left, a.into())?
            && (symbol == Symbol::NEGATE || self.restrict(right, b.into())?))
    }

    /// `term + amount = sum`, which passes on holes as well as bounds.
    fn revise_offset(&mut self, term: Value, amount: i64, sum: Value) -> Result<bool, Halt> {
        let heap = &self.core.heap;
        if let Some((part, whole)) =
            Held::of(heap, term).zip(Held::of(heap, sum)).filter(|_| term != sum)
        {
            let forwards = part.domain.shifted(amount);
            return Ok(forwards.has_same_members(whole.domain)
                || self.narrow_domain(whole, whole.domain.meet(forwards))?
                    && self
                        .narrow_domain(part, part.domain.meet(whole.domain.shifted(-amount)))?);
        }
        let shifted = |heap: &Heap, term, amount| {
            Domain::of(heap, heap.resolve(term))
                .map_or(Interval::ALL.into(), |it| it.shifted(amount))
        };
        Ok(self.restrict(sum, shifted(&self.core.heap, term, amount))?
            && self.restrict(term, shifted(&self.core.heap, sum, -amount))?)
    }
}
