//! The set of pending calls: adding them, finding out which are needed, and finishing them.

use super::goal::{Goal, Need, ON_AGENDA, Task, VIABLE_MASK, VIABLE_SHIFT, task_symbol};
use super::waiting::{is_demanded, wake_producers};
use crate::code::{Module, Pattern, ProcedureId};
use crate::search::Preference;
use crate::term::{Heap, Record, Roots, Tracer, Waiters};
use crate::{Stop, Value};

/// A call that has to wait.
#[derive(Clone, Copy, Debug)]
pub(super) struct Suspension {
    pub task: Task,
    /// It is needed at least this much, even if nothing else waits for its result.
    pub least: Need,
    /// Resolved.
    pub result: Value,
    /// Its viable clauses, as bits; 0 if they are not known.
    pub viable: u64,
}

#[derive(Debug)]
pub(super) struct Goals {
    /// Every goal on this branch of the search, oldest first; some may be dead.
    pub all: Roots,
    pub alive: usize,
    /// A record whose first word leads to the agenda: the needed goals, leftmost first.
    pub agenda: Goal,
    /// New needed goals follow this one, so that a call's subgoals take its place.
    pub cursor: Goal,
    /// A record whose first word leads to the calls that a comparison takes for stuck.
    pub stuck: Goal,
    /// A record whose first word leads to the goals `integer(X)`, youngest first.
    pub labels: Goal,
    /// Whether a call with variables may have been taken for data, on this branch or another.
    pub has_reflected: bool,
    /// Whether the running goal was only woken, and has applied no rule since.
    pub is_rerun: bool,
    /// A goal's [`memory`](Goal::memory), on its way out of it or into the next.
    pub memory: Value,
    pub preference: Preference,
    has_lazy: bool,
    has_peeks: bool,
}

impl Goals {
    pub fn new(heap: &mut Heap, has_peeks: bool) -> Self {
        let agenda = Goal(heap.make_record(&[Value::NONE]));
        Self {
            all: Roots::default(),
            alive: 0,
            agenda,
            cursor: agenda,
            stuck: Goal(heap.make_record(&[Value::NONE])),
            labels: Goal(heap.make_record(&[Value::NONE])),
            has_reflected: false,
            is_rerun: false,
            memory: Value::NONE,
            preference: Preference::Leftmost,
            has_lazy: false,
            has_peeks,
        }
    }

    pub fn at(&self, place: usize) -> Goal {
        Goal::saved_as(self.all[place])
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.all)
    }

    pub fn trace(&mut self, tracer: &mut Tracer<'_>) {
        self.all.trace(tracer);
        self.memory = tracer.trace(self.memory);
        tracer.trace_record(&mut self.agenda.0);
        tracer.trace_record(&mut self.cursor.0);
        tracer.trace_record(&mut self.stuck.0);
        tracer.trace_record(&mut self.labels.0);
    }

    /// Drops the dead goals from `start` on, and those on the agenda, once they outnumber the living.
    pub fn tidy(&mut self, heap: &mut Heap, start: usize) {
        if self.all.len() - start > 2 * self.alive + 64 {
            self.all.retain_from(start, |goal| Goal::saved_as(goal).is_alive(heap));
            let mut goal = self.agenda;
            while let Some(next) = self.next_on_agenda(heap, goal, self.cursor) {
                goal = next;
            }
        }
    }

    pub fn living<'g>(&'g self, heap: &'g Heap) -> impl Iterator<Item = Goal> {
        self.all
            .iter()
            .rev()
            .map(|&goal| Goal::saved_as(goal))
            .filter(|goal| goal.is_alive(heap))
            .take(self.alive)
    }

    /// Takes a goal out of waiting, to run it.
    #[inline(always)]
    pub fn finish(&mut self, heap: &mut Heap, goal: Goal) {
        self.cursor = if goal.code(heap).bits() & ON_AGENDA != 0 { goal } else { self.agenda };
        goal.0.stop_waiting(heap);
        self.alive -= 1;
        self.is_rerun = true;
        self.memory = goal.memory(heap);
    }

    /// Takes a goal out of waiting, for another says all that it does.
    #[inline(always)]
    pub fn retire(&mut self, heap: &mut Heap, goal: Goal) {
        goal.0.stop_waiting(heap);
        self.alive -= 1;
    }

    /// A goal that nothing wakes yet.
    pub fn add(&mut self, heap: &mut Heap, task: Task, need: Need, parameters: &[Value]) -> Goal {
        self.make_goal(heap, None, Goal::encode(task, need), parameters.len(), |at| parameters[at])
    }

    #[inline(always)]
    fn make_goal(
        &mut self,
        heap: &mut Heap,
        next: Option<Record>,
        code: u64,
        count: usize,
        parameter: impl Fn(usize) -> Value,
    ) -> Goal {
        let memory = std::mem::replace(&mut self.memory, Value::NONE);
        let header = [Record::waiting(next), Value::natural(code), memory];
        let goal = heap.make_record_with(header, count, parameter);
        self.all.push(goal.value());
        self.alive += 1;
        Goal(goal)
    }

    /// Leaves a lazy call unstarted, unless something waits for its result already.
    pub fn delay(
        &mut self,
        heap: &mut Heap,
        id: ProcedureId,
        parameters: &[Value],
        may_wait: bool,
    ) {
        self.has_lazy = true;
        let goal = self.add(heap, Task::Procedure(id), Need::Dormant, parameters);
        let result = goal.result(heap);
        let is_unwanted = may_wait && Waiters::of(heap, result).next(heap).is_none();
        match result.as_variable().filter(|_| is_unwanted) {
            Some(result) => heap.wait_on_result(result, goal.0),
            None => heap.wake(goal.0),
        }
    }

    /// Leaves a call pending until its result or one of `blockers` is bound. Its arguments are given
    /// by their number and index. False if it shares its result with a call that it can never join.
    #[inline(always)]
    pub fn suspend(
        &mut self,
        heap: &mut Heap,
        module: &Module,
        Suspension { task, least, result, viable }: Suspension,
        (arity, argument): (usize, impl Fn(usize) -> Value),
        blockers: impl ExactSizeIterator<Item = Value>,
    ) -> Result<bool, Stop> {
        if blockers.len() > 8 {
            heap.reserve(2 * blockers.len())?;
            heap.walked += 4 * blockers.len() as u64;
        }
        let need = least.max(match result {
            _ if result.is_irreducible_mark() => least,
            _ if !result.is_variable() => Need::Bound,
            _ if Waiters::of(heap, result).is_surely_empty() => Need::None,
            _ => match self.need_of_result(heap, module, task, result) {
                Some(need) => need,
                None => return Ok(false),
            },
        });
        let needs_choice = task.needs_choice(need, result);
        let viable = if viable <= VIABLE_MASK { viable << VIABLE_SHIFT } else { 0 };
        let code = Goal::encode(task, need) | viable | if needs_choice { ON_AGENDA } else { 0 };
        let next = if needs_choice { self.cursor.0.next(heap) } else { None };
        let parameter = |index| if index < arity { argument(index) } else { result };
        let goal = self.make_goal(heap, next, code, arity + 1, parameter);
        if let Some(result) = result.as_variable() {
            heap.wait_on_result(result, goal.0);
        }
        if needs_choice {
            self.cursor.set_next(heap, Some(goal));
            self.cursor = goal;
        } else if result == Value::STUCK {
            goal.set_next(heap, self.stuck.next(heap));
            self.stuck.set_next(heap, Some(goal));
        }
        // Producers with less need than this are woken, to find out that they are needed.
        let least_of_producers = match Goal::demand_in(code) {
            Need::None if self.has_lazy => Need::None,
            Need::None => Need::Dormant,
            _ => Need::Compared,
        };
        for variable in blockers {
            let Some(blocker) = variable.as_variable() else { continue };
            let may_have_producers = !Waiters::of_result(heap, variable).is_surely_empty();
            let is_new = heap.wait_on(blocker, goal.0) || variable == result;
            if least_of_producers != Need::Dormant && may_have_producers && is_new {
                wake_producers(heap, variable, least_of_producers);
            }
        }
        Ok(true)
    }

    /// How much a call with this unbound result is needed; None if it cannot succeed.
    #[inline(never)]
    fn need_of_result(
        &mut self,
        heap: &mut Heap,
        module: &Module,
        task: Task,
        result: Value,
    ) -> Option<Need> {
        let procedure = |task| {
            if let Task::Procedure(id) = task {
                Some(&module.procedures[id.0 as usize])
            } else {
                None
            }
        };
        let is_peeked = || {
            task_symbol(module, task).is_some_and(|symbol| module.symbols[symbol.index()].peeked)
        };
        let announces = self.has_peeks && !self.is_rerun && is_peeked();
        let mut need = Need::None;
        let mut waiters = Waiters::of(heap, result);
        while let Some(waiter) = waiters.next(heap).map(Goal) {
            if waiter.result(heap) != result {
                need = need.max(waiter.demand(heap));
                if waiter.is_arithmetic(heap)
                    && waiter.need(heap) == Need::None
                    && is_demanded(heap, waiter.result(heap))
                {
                    heap.wake(waiter.0);
                }
                if announces
                    && procedure(waiter.task(heap)).is_some_and(|procedure| procedure.peeks)
                {
                    heap.wake(waiter.0);
                }
                continue;
            }
            if let (Some(own), Some(other)) = (procedure(task), procedure(waiter.task(heap)))
                && !are_joinable(&own.derives, &other.derives)
            {
                return None;
            }
            need = need.max(Need::Shared);
            if waiter.need(heap) <= Need::None {
                heap.wake(waiter.0);
            }
        }
        Some(need)
    }
}

/// Whether two calls can derive a common head.
fn are_joinable(first: &Pattern, second: &Pattern) -> bool {
    match (first, second) {
        (
            Pattern::OneOf { symbols, integers },
            Pattern::OneOf { symbols: others, integers: other_integers },
        ) => *integers && *other_integers || symbols.iter().any(|symbol| others.contains(symbol)),
        _ => true,
    }
}
