//! The set of pending calls: adding them, finding out which are needed, and finishing them.

use super::goal::{
    ALIVE, Goal, HEADER, Need, ON_AGENDA, Task, VIABLE_MASK, VIABLE_SHIFT, task_symbol,
};
use super::waiting::{Waiters, is_demanded, rouse_producers, wait_on, wake};
use crate::code::{Module, Pattern, ProcedureId};
use crate::heap::{Heap, Roots, Tracer};
use crate::registers::for_each_index;
use crate::{Stop, Value};

/// A call that has to wait.
#[derive(Clone, Copy, Debug)]
pub(super) struct Suspension {
    pub task: Task,
    /// Its need, whatever its result.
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
    /// Whether the running goal was only woken, and has applied no rule since.
    pub is_rerun: bool,
    /// The notes of an attempt, on their way out of a goal or into one.
    pub notes: Value,
    has_lazy: bool,
    has_peeks: bool,
}

impl Default for Goals {
    fn default() -> Self {
        let none = Goal(Value::NONE);
        Self {
            all: Roots::default(),
            alive: 0,
            agenda: none,
            cursor: none,
            is_rerun: false,
            notes: Value::NONE,
            has_lazy: false,
            has_peeks: false,
        }
    }
}

impl Goals {
    pub fn learn(&mut self, module: &Module) {
        self.has_peeks = module.procedures.iter().any(|procedure| procedure.peeks);
    }

    pub fn clear(&mut self) {
        *self = Self { has_peeks: self.has_peeks, ..Self::default() };
    }

    pub fn start(&mut self, heap: &mut Heap) {
        self.agenda = Goal(heap.make_record(&[Value::NONE]));
        self.cursor = self.agenda;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.all)
    }

    pub fn trace(&mut self, tracer: &mut Tracer<'_>) {
        self.all.trace(tracer);
        self.notes = tracer.trace(self.notes);
        self.agenda.0 = tracer.trace(self.agenda.0);
        self.cursor.0 = tracer.trace(self.cursor.0);
    }

    /// Drops the dead goals from `start` on, and those on the agenda, once they outnumber the living.
    pub fn tidy(&mut self, heap: &mut Heap, start: usize) {
        if self.all.len() - start > 2 * self.alive + 64 {
            self.all.retain_from(start, |goal| Goal(goal).is_alive(heap));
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
            .map(|&goal| Goal(goal))
            .filter(|goal| goal.is_alive(heap))
            .take(self.alive)
    }

    /// Takes a goal out of waiting, to run it.
    #[inline(always)]
    pub fn finish(&mut self, heap: &mut Heap, goal: Goal) {
        self.cursor = if goal.code(heap).0 & ON_AGENDA != 0 { goal } else { self.agenda };
        heap.update(goal.0, heap.field(goal.0, 0).closed());
        self.alive -= 1;
        self.is_rerun = true;
        self.notes = heap.field(goal.0, 2);
    }

    /// A goal that nothing wakes yet.
    pub fn add(
        &mut self,
        heap: &mut Heap,
        task: Task,
        need: Need,
        parameters: impl ExactSizeIterator<Item = Value>,
    ) -> Goal {
        let goal = self.start_goal(heap, Goal::encode(task, need), parameters.len());
        (goal.0.payload() + HEADER..)
            .zip(parameters)
            .for_each(|(word, parameter)| heap.store(word, parameter));
        goal
    }

    /// A goal whose parameters the caller still has to store.
    #[inline(always)]
    fn start_goal(&mut self, heap: &mut Heap, code: Value, parameters: usize) -> Goal {
        let address = heap.allocate(HEADER + parameters);
        heap.store(address, Value::NONE.holding(ALIVE));
        heap.store(address + 1, code);
        heap.store(address + 2, std::mem::replace(&mut self.notes, Value::NONE));
        let goal = Value::record(HEADER + parameters, address);
        self.all.push(goal);
        self.alive += 1;
        Goal(goal)
    }

    /// Leaves a lazy call unstarted, unless something waits for its result already.
    pub fn delay(
        &mut self,
        heap: &mut Heap,
        id: ProcedureId,
        parameters: impl ExactSizeIterator<Item = Value>,
        may_wait: bool,
    ) {
        self.has_lazy = true;
        let goal = self.add(heap, Task::Procedure(id), Need::Dormant, parameters);
        let result = goal.result(heap);
        if may_wait && result.is_variable() && Waiters::of(heap, result).next(heap).is_none() {
            wait_on(heap, result, goal);
        } else {
            wake(heap, goal);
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
        }
        let need = least.max(match result {
            Value::IRREDUCIBLE => least,
            _ if !result.is_variable() => Need::Bound,
            _ if heap.field(result, 0).payload() == 0 => Need::None,
            _ => match self.need_of_result(heap, module, task, result) {
                Some(need) => need,
                None => return Ok(false),
            },
        });
        let needs_choice = task.needs_choice(need, result);
        let viable = if viable <= VIABLE_MASK { viable << VIABLE_SHIFT } else { 0 };
        let code = Goal::encode(task, need).0 | viable | if needs_choice { ON_AGENDA } else { 0 };
        let goal = self.start_goal(heap, Value(code), arity + 1);
        let first = goal.0.payload() + HEADER;
        for_each_index(arity, |index| heap.store(first + index, argument(index)));
        heap.store(first + arity, result);
        if result.is_variable() {
            wait_on(heap, result, goal);
        }
        if needs_choice {
            heap.store(goal.0.payload(), heap.field(self.cursor.0, 0).holding(ALIVE));
            self.cursor.set_next(heap, Some(goal));
            self.cursor = goal;
        }
        // Producers with less need than this are woken, to find out that they are needed.
        let rouses = match task.demand(need) {
            Need::None if self.has_lazy => Need::None,
            Need::None => Need::Dormant,
            _ => Need::Compared,
        };
        for variable in blockers {
            if rouses != Need::Dormant && heap.field(variable, 0).payload() != 0 {
                rouse_producers(heap, variable, rouses);
            }
            wait_on(heap, variable, goal);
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
        while let Some(waiter) = waiters.next(heap) {
            if waiter.result(heap) != result {
                need = need.max(waiter.demand(heap));
                if waiter.need(heap) == Need::None
                    && waiter.is_arithmetic(heap)
                    && is_demanded(heap, waiter.result(heap))
                {
                    wake(heap, waiter);
                }
                if announces
                    && procedure(waiter.task(heap)).is_some_and(|procedure| procedure.peeks)
                {
                    wake(heap, waiter);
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
                wake(heap, waiter);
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
