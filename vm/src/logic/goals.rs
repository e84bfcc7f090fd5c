//! Pending calls: their records, the waiting lists of variables, and which of them are needed.

use crate::arithmetic::is_arithmetic;
use crate::code::{Module, Pattern, ProcedureId};
use crate::heap::{Heap, Roots, Tracer};
use crate::registers::for_each_index;
use crate::{Stop, Symbol, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Task {
    Procedure(ProcedureId),
    BuiltIn(Symbol),
    /// Its one argument must come to hold no calls, as `==` asks.
    Value,
    /// Every lazy call in its one argument must be evaluated, as `eval` asks.
    Force,
    /// Its result is this commutative symbol over its first two arguments, as data.
    Sum(Symbol),
}

/// Why a pending call has to be solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    /// A lazy call that has not been started.
    Dormant,
    /// It stands in the answer.
    None,
    /// A comparison of normal forms waits for it.
    Compared,
    /// Another call has the same result, or the result lies in its own arguments.
    Shared,
    /// Its result must be an integer, or hold no calls.
    Value,
    Bound,
    /// A host call. No choice can move it, and it needs the values of its arguments.
    Host,
}

/// A record of: the next goal on the agenda (open while this goal is alive), the task and need,
/// the notes of its last attempt, the arguments, and the result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal(pub Value);

const HEADER: usize = 3;
/// A bit of a goal's code, above any task's number.
const ON_AGENDA: u64 = 1 << 40;
/// The rest of the code holds the viable clauses, if they fit.
const VIABLE_SHIFT: u32 = 41;
const VIABLE_MASK: u64 = (1 << 19) - 1;
const ALIVE: Value = Value(Value::OPEN_BIT);

impl Goal {
    #[inline(always)]
    pub fn is_alive(self, heap: &Heap) -> bool {
        heap.field(self.0, 0).is_open()
    }

    /// The task and need, as one word.
    #[inline(always)]
    pub fn code(self, heap: &Heap) -> Value {
        heap.field(self.0, 1)
    }

    #[inline(always)]
    pub fn task(self, heap: &Heap) -> Task {
        let code = self.code(heap).small();
        match code >> 3 & 3 {
            0 => Task::Procedure(ProcedureId((code >> 5) as u32)),
            1 => Task::BuiltIn(Symbol((code >> 5) as u32)),
            2 if code & 32 == 0 => Task::Value,
            2 => Task::Force,
            _ => Task::Sum(Symbol((code >> 5) as u32)),
        }
    }

    #[inline(always)]
    pub fn need(self, heap: &Heap) -> Need {
        use Need::{Bound, Compared, Dormant, Host, None, Shared, Value};
        [Dormant, None, Compared, Shared, Value, Bound, Host, Host][self.code(heap).payload() & 7]
    }

    #[inline(always)]
    fn encode(task: Task, need: Need) -> Value {
        let task = match task {
            Task::Procedure(id) => (id.0 as usize) << 2,
            Task::BuiltIn(symbol) => symbol.index() << 2 | 1,
            Task::Value => 2,
            Task::Force => 6,
            Task::Sum(symbol) => symbol.index() << 2 | 3,
        };
        Value::index(task << 3 | need as usize)
    }

    /// The arguments, then the result.
    #[inline(always)]
    pub fn parameters(self, heap: &Heap) -> impl ExactSizeIterator<Item = Value> + '_ {
        (HEADER..self.0.own_size()).map(move |index| heap.field(self.0, index))
    }

    pub fn arity(self) -> usize {
        self.0.own_size() - HEADER - 1
    }

    #[inline(always)]
    pub fn argument(self, heap: &Heap, index: usize) -> Value {
        heap.field(self.0, HEADER + index)
    }

    #[inline(always)]
    pub fn result(self, heap: &Heap) -> Value {
        heap.resolve(heap.field(self.0, self.0.own_size() - 1))
    }

    /// The clauses that were viable when it began to wait, and so still are, if they were kept.
    #[inline(always)]
    pub fn viable(self, heap: &Heap) -> Option<u64> {
        Some(self.code(heap).0 >> VIABLE_SHIFT & VIABLE_MASK).filter(|&bits| bits != 0)
    }

    #[inline(always)]
    pub fn next(self, heap: &Heap) -> Option<Goal> {
        let next = heap.field(self.0, 0);
        next.is_boxed().then_some(Goal(next))
    }

    #[inline(always)]
    pub fn set_next(self, heap: &mut Heap, next: Option<Goal>) {
        let next = next.map_or(Value::NONE, |next| next.0).closed();
        heap.update(self.0, next.holding(heap.field(self.0, 0)));
    }

    #[inline(always)]
    fn demand(self, heap: &Heap) -> Need {
        self.task(heap).demand(self.need(heap))
    }

    fn is_arithmetic(self, heap: &Heap) -> bool {
        matches!(self.task(heap), Task::BuiltIn(symbol) if is_arithmetic(symbol))
    }
}

impl Task {
    /// Whether it takes a choice to move its goal, rather than a binding from elsewhere.
    #[inline(always)]
    fn needs_choice(self, need: Need, result: Value) -> bool {
        match (self, need) {
            (_, Need::Dormant | Need::None) | (Task::Value | Task::Force, _) => false,
            (Task::Procedure(_), need) => need != Need::Host,
            (Task::Sum(_), need) => need == Need::Bound,
            (Task::BuiltIn(symbol), Need::Bound) => symbol == Symbol::AND && result == Value::FALSE,
            (Task::BuiltIn(symbol), _) => !is_arithmetic(symbol),
        }
    }

    /// What its goal needs of the calls whose results it waits for.
    #[inline(always)]
    fn demand(self, need: Need) -> Need {
        match (self, need) {
            (Task::Value, _) | (_, Need::Host) => Need::Value,
            (Task::Procedure(_) | Task::Force | Task::Sum(_), _)
            | (_, Need::Dormant | Need::None) => Need::None,
            (Task::BuiltIn(symbol), _) if is_arithmetic(symbol) => Need::Value,
            (Task::BuiltIn(Symbol::AND | Symbol::NOT), _) => Need::None,
            (
                Task::BuiltIn(
                    Symbol::EQUAL | Symbol::DIFFER | Symbol::STRICT_EQUAL | Symbol::REACHES,
                ),
                Need::Bound,
            ) => Need::Compared,
            (_, Need::Bound) => Need::Value,
            _ => Need::None,
        }
    }
}

/// The live goals that wait on an unbound variable, newest first. The list is never changed in
/// place, so this may run while goals are woken.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waiters(Value);

impl Waiters {
    #[inline(always)]
    pub fn of(heap: &Heap, variable: Value) -> Self {
        Self(heap.field(variable, 0))
    }

    #[inline(always)]
    pub fn next(&mut self, heap: &Heap) -> Option<Goal> {
        while self.0.payload() != 0 {
            let goal = Goal(heap.field(self.0, 0));
            self.0 = heap.field(self.0, 1);
            if goal.is_alive(heap) {
                return Some(goal);
            }
        }
        None
    }
}

/// A one-link waiting list.
#[inline(always)]
fn link(heap: &mut Heap, goal: Goal, rest: Value) -> Value {
    rest.with_payload(heap.make_record(&[goal.0, rest]).payload())
}

/// Has the goal run again soon.
pub(super) fn wake(heap: &mut Heap, goal: Goal) {
    let list = link(heap, goal, Value::FRESH);
    heap.woken.push(list);
}

/// The next live goal that a binding has woken.
#[inline(always)]
pub(super) fn next_woken(heap: &mut Heap) -> Option<Goal> {
    while let Some(list) = heap.woken.pop() {
        let mut waiters = Waiters(list);
        if let Some(goal) = waiters.next(heap) {
            // Dead goals are skipped now, so that an empty queue shows that nothing is left.
            while waiters.0.payload() != 0 {
                if Goal(heap.field(waiters.0, 0)).is_alive(heap) {
                    heap.woken.push(waiters.0);
                    break;
                }
                waiters.0 = heap.field(waiters.0, 1);
            }
            return Some(goal);
        }
    }
    None
}

#[inline(always)]
fn wait_on(heap: &mut Heap, variable: Value, goal: Goal) {
    let mark = heap.field(variable, 0);
    let mut rest = mark;
    while rest.payload() != 0 {
        let first = Goal(heap.field(rest, 0));
        if first.0.payload() == goal.0.payload() {
            return;
        }
        if first.is_alive(heap) {
            break;
        }
        rest = heap.field(rest, 1);
    }
    let list = link(heap, goal, rest);
    heap.update(variable, mark.with_payload(list.payload()));
}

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

/// Whether some goal that waits on this variable passes the test.
#[inline(always)]
fn any_waiter(heap: &Heap, variable: Value, test: impl FnMut(Goal) -> bool) -> bool {
    let mut waiters = Waiters::of(heap, variable);
    std::iter::from_fn(|| waiters.next(heap)).any(test)
}

fn is_demanded(heap: &Heap, result: Value) -> bool {
    result.is_variable()
        && any_waiter(heap, result, |goal| {
            goal.result(heap) != result && goal.demand(heap) != Need::None
        })
}

/// Wakes the calls with this result that have less need than `least`.
#[inline(never)]
fn rouse_producers(heap: &mut Heap, variable: Value, least: Need) {
    let has_producer = |heap: &Heap, term: Value| {
        term.is_variable() && any_waiter(heap, term, |goal| goal.result(heap) == term)
    };
    let mut waiters = Waiters::of(heap, variable);
    while let Some(waiter) = waiters.next(heap) {
        if waiter.need(heap) >= least || waiter.result(heap) != variable {
            continue;
        }
        // Arithmetic is needed only in order to pass the need on. If a call comes to give it an
        // argument later, that call looks past it.
        let passes_on = |index| has_producer(heap, heap.resolve(waiter.argument(heap, index)));
        if !waiter.is_arithmetic(heap) || (0..waiter.arity()).any(passes_on) {
            wake(heap, waiter);
        }
    }
}

/// Whether the variable already has a goal with this task.
pub(super) fn has_waiting(heap: &Heap, variable: Value, task: Task) -> bool {
    any_waiter(heap, variable, |goal| goal.task(heap) == task)
}

/// The symbol of the call that a task stands for.
pub(super) fn task_symbol(module: &Module, task: Task) -> Option<Symbol> {
    match task {
        Task::Procedure(id) => module.procedures[id.0 as usize].symbol,
        Task::BuiltIn(symbol) => Some(symbol),
        Task::Value | Task::Force | Task::Sum(_) => None,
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
