//! What happens when a constraint on integers has to wait.

use super::domain::{Domain, Held, Source};
use crate::code::{Accumulator, ProcedureId, Use};
use crate::solve::Solver;
use crate::solve::goal::{Goal, Task};
use crate::solve::waiting::waiters;
use crate::term::{Heap, is_arithmetic, is_order};
use crate::{Halt, Interval, Symbol, Value};

/// A branch's constraints are first decided together when it has posted so many.
const FIRST_CHECK: u32 = 32;
/// How many tests of order are followed in search of a cycle.
const MOST_LINKS: usize = 64;

/// A test of order that has its result: `upper - lower >= gap`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Order {
    pub lower: Value,
    pub upper: Value,
    pub gap: i64,
}

impl Order {
    #[inline]
    pub fn new(symbol: Symbol, [left, right]: [Value; 2], holds: bool) -> Self {
        let rises = matches!(symbol, Symbol::LESS | Symbol::LESS_OR_EQUAL) == holds;
        let is_strict = matches!(symbol, Symbol::LESS | Symbol::GREATER) == holds;
        let (lower, upper) = if rises { (left, right) } else { (right, left) };
        Self { lower, upper, gap: is_strict.into() }
    }

    #[inline]
    fn of(heap: &Heap, goal: Goal) -> Option<Self> {
        let Task::BuiltIn(symbol) = goal.task(heap) else { return None };
        (is_order(symbol) && goal.result(heap).is_boolean()).then(|| {
            let sides = goal.sides(heap).map(|side| heap.resolve(side));
            Self::new(symbol, sides, goal.result(heap) == Value::TRUE)
        })
    }

    /// The term that it compares with a number, and a domain that says just the same.
    #[inline]
    pub fn as_bound(self) -> Option<(Value, Domain)> {
        let number = |side: Value| {
            (side.is_small() && Interval::is_exact_near(side.small()))
                .then(|| Interval::point(side.small()))
        };
        let (term, range) = match number(self.lower) {
            Some(lower) => (self.upper, lower.above(self.gap)),
            None => (self.lower, number(self.upper)?.below(self.gap)),
        };
        Some((
            term,
            Domain::stated(range, if self.gap > 0 { Source::Strict } else { Source::Weak }),
        ))
    }
}

/// Whether a built-in with this result says that its arguments differ.
#[inline]
pub(super) fn says_different(symbol: Symbol, result: Value) -> bool {
    matches!((symbol, result), (Symbol::DIFFER, Value::TRUE) | (Symbol::EQUAL, Value::FALSE))
}

/// Whether a domain on this term would meet something: a call that computes it, arithmetic on it,
/// or, if it `has_bound`, another comparison with a number.
#[inline]
fn deserves_domain(heap: &Heap, term: Value, has_bound: bool) -> bool {
    let is_number = |side: Value| heap.resolve(side).is_small();
    heap.has_domain(term)
        || waiters(heap, term).any(|goal| match goal.task(heap) {
            Task::BuiltIn(symbol) if is_order(symbol) => {
                has_bound && goal.sides(heap).into_iter().any(is_number)
            }
            Task::BuiltIn(symbol) => is_arithmetic(symbol),
            _ => goal.result(heap) == term,
        })
}

/// Whether waiting tests of order contradict this one, as `Y < Z, Z =< X` do `X =< Y`.
#[inline]
fn closes_cycle(heap: &Heap, order: Order) -> bool {
    let (mut next, mut pending, mut links) = (Some((order.upper, order.gap)), Vec::new(), 0);
    while let Some((variable, gap)) = next {
        let orders = waiters(heap, variable).filter_map(|goal| Order::of(heap, goal));
        for link in orders.filter(|link| link.lower == variable) {
            links += 1;
            if link.upper == order.lower && gap + link.gap > 0 {
                return true;
            } else if links == MOST_LINKS {
                return false;
            }
            pending.push((link.upper, gap + link.gap));
        }
        next = pending.pop();
    }
    false
}

/// The integers that a call can give, if enough is known of its arguments.
#[inline(never)]
fn accumulated(
    heap: &Heap,
    accumulator: Accumulator,
    arity: usize,
    argument: &dyn Fn(usize) -> Value,
) -> Option<Interval> {
    // A file may name any argument, and hold any two numbers.
    let range = |index| Some(Domain::of(heap, heap.resolve(argument(index)))?.range);
    let start = range(Some(accumulator.argument.into()).filter(|&index| index < arity)?)?;
    let gain = Interval::new(accumulator.gain.low(), accumulator.gain.high());
    let mut assumed = (0..arity).filter(|&index| accumulator.assumes(index));
    assumed.all(|index| range(index).and_then(Interval::low) >= Some(0)).then(|| start.plus(gain))
}

impl Solver<'_> {
    /// Whether a built-in that has to wait is for [`constrain`](Self::constrain).
    #[inline(always)]
    pub(in crate::solve) fn constrains_integers(
        &self,
        symbol: Symbol,
        arguments: &[Value],
        result: Value,
    ) -> bool {
        let heap = &self.core.heap;
        match symbol {
            _ if is_order(symbol) => !result.is_irreducible_mark(),
            _ if is_arithmetic(symbol) && (result.is_integer() || heap.has_domain(result)) => true,
            Symbol::INTEGER => result == Value::TRUE,
            _ => arguments.iter().any(|&argument| heap.has_domain(argument)),
        }
    }

    /// Leaves a built-in waiting, unless a domain can say the same, and draws the consequences.
    #[inline(never)]
    pub(in crate::solve) fn constrain(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
        result: Value,
        blockers: &[Value],
    ) -> Result<bool, Halt> {
        let (heap, sides) = (&self.core.heap, [arguments[0], arguments[arguments.len() - 1]]);
        let mut is_counted = is_arithmetic(symbol);
        let mut propagates = !is_order(symbol) || sides.iter().any(|&side| heap.has_domain(side));
        let mut is_bound_due = false;
        if is_order(symbol) && result.is_boolean() {
            let order = Order::new(symbol, sides, result == Value::TRUE);
            if let Some((term, domain)) = order.as_bound() {
                if deserves_domain(heap, term, true) {
                    return self.propagate(|solver| solver.restrict(term, domain));
                }
            } else if order.lower == order.upper && order.gap > 0 || closes_cycle(heap, order) {
                return Ok(false);
            } else {
                is_counted = true;
                is_bound_due = sides.iter().any(|&side| deserves_domain(heap, side, false));
                propagates = is_bound_due;
            }
        } else if says_different(symbol, result)
            && let Some((held, domain)) = self.domain_without(sides)
        {
            return self.propagate(|solver| solver.narrow_domain(held, domain));
        }
        let is_new = !self.state.goals.is_rerun;
        if !self.suspend_built_in(symbol, arguments, result, blockers)? {
            return Ok(false);
        }
        let goal = self.state.goals.at(self.state.goals.all.len() - 1);
        if symbol == Symbol::INTEGER {
            self.offer_for_labelling(goal);
        }
        let start = |solver: &mut Self| {
            Ok((!is_bound_due || solver.restrict(sides[0], Interval::ALL.into())?)
                && solver.revise(goal)?)
        };
        if propagates && !self.propagate(start)? {
            return Ok(false);
        }
        Ok(!(is_counted && is_new) || self.count_posted(1)? && self.check_early(sides)?)
    }

    /// Before the first choice, a constraint that no finite domain holds is decided at once.
    #[inline]
    fn check_early(&mut self, sides: [Value; 2]) -> Result<bool, Halt> {
        let (heap, state) = (&self.core.heap, &self.state.integers);
        let is_finite =
            |side| Domain::of(heap, heap.resolve(side)).and_then(Domain::count).is_some();
        if state.has_chosen
            || !(2..FIRST_CHECK).contains(&state.posted)
            || sides.into_iter().all(is_finite)
        {
            return Ok(true);
        }
        self.may_be_consistent(state.posted as usize)
    }

    /// For a difference between a number and a variable, the variable's domain with and without it.
    #[inline(always)]
    pub(super) fn domain_without(&self, [left, right]: [Value; 2]) -> Option<(Held, Domain)> {
        let (term, number) = if left.is_small() { (right, left) } else { (left, right) };
        let held = number.is_small().then(|| Held::of(&self.core.heap, term))??;
        Some((held, held.domain.without(number.small())?))
    }

    /// Decides all the constraints together if their count has doubled. False if they cannot be met.
    pub(super) fn count_posted(&mut self, more: u32) -> Result<bool, Halt> {
        let before = self.state.integers.posted;
        let posted = before.saturating_add(more);
        self.state.integers.posted = posted;
        if posted < FIRST_CHECK || posted.leading_zeros() == before.leading_zeros() {
            return Ok(true);
        }
        self.may_be_consistent(posted as usize)
    }

    /// Runs a domain's goal, whose variable has been bound.
    #[inline(never)]
    pub(in crate::solve) fn rerun_domain(&mut self, goal: Goal) -> Result<bool, Halt> {
        let (term, domain) =
            (goal.argument(&self.core.heap, 0), Domain::read(&self.core.heap, goal));
        self.propagate(|solver| solver.restrict(term, domain))
    }

    /// Holds the resolved result of the call in the registers, if that is an integer, to its range.
    #[inline(always)]
    pub(in crate::solve) fn keep_in_range(
        &mut self,
        id: ProcedureId,
        result: Value,
    ) -> Result<bool, Halt> {
        if !self.core.heap.has_domain(result) {
            return Ok(true);
        }
        let range = self.range_in_registers(id);
        self.propagate(|solver| solver.restrict(result, range.into()))
    }

    /// Whether the result of the call in the registers is a number that it never gives.
    #[inline(always)]
    pub(in crate::solve) fn is_out_of_range(&self, id: ProcedureId, result: Value) -> bool {
        result.is_small() && !self.range_in_registers(id).contains(result.small())
    }

    /// Whether the accumulator of a pending call has passed its result since the call began to wait.
    pub(in crate::solve) fn has_overrun_accumulator(&self) -> bool {
        let heap = &self.core.heap;
        self.state.goals.living(heap).any(|goal| match goal.task(heap) {
            Task::Procedure(id) => Domain::of(heap, goal.result(heap)).is_some_and(|result| {
                let range = self.range_of_call(id, &|index| goal.argument(heap, index));
                range.meet(result.range).is_empty()
            }),
            _ => false,
        })
    }

    #[inline(always)]
    fn range_in_registers(&self, id: ProcedureId) -> Interval {
        let registers = self.state.tables.window();
        self.range_of_call(id, &|index| registers.get(Use(index as u32)))
    }

    /// The range of a function, narrowed by what a call has in its accumulator.
    #[inline(always)]
    pub(super) fn range_of_call(
        &self,
        id: ProcedureId,
        argument: &dyn Fn(usize) -> Value,
    ) -> Interval {
        let (procedure, range) = (&self.core.module.procedures[id.0 as usize], self.range_of(id));
        let Some(accumulator) = procedure.accumulator else { return range };
        let arity = (procedure.parameters as usize).saturating_sub(1);
        accumulated(&self.core.heap, accumulator, arity, argument)
            .map_or(range, |it| it.meet(range))
    }

    #[inline(always)]
    pub(super) fn range_of(&self, id: ProcedureId) -> Interval {
        // A file may hold any two numbers.
        let range = self.core.module.procedures[id.0 as usize].range;
        Interval::new(range.low(), range.high())
    }
}
