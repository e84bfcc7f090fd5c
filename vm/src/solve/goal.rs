//! The record of a pending call: what it has to do, and why.

use crate::code::{Module, ProcedureId};
use crate::term::is_arithmetic;
use crate::term::{Heap, Record};
use crate::{Symbol, Value};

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

/// A pending call. Its record holds: whether it still waits, with the next goal on the agenda; its
/// [`code`](Self::code); the calls that its last attempt made; the arguments; and the result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Goal(pub Record);

pub(super) const HEADER: usize = 3;
/// A bit of a goal's code, above any task's number.
pub(super) const ON_AGENDA: u64 = 1 << 40;
/// The rest of the code holds the viable clauses, if they fit.
pub(super) const VIABLE_SHIFT: u32 = 41;
pub(super) const VIABLE_MASK: u64 = (1 << 19) - 1;

impl Goal {
    /// The goal that was put among some roots.
    #[inline(always)]
    pub fn saved_as(root: Value) -> Self {
        Self(root.as_record().expect("a goal was saved here"))
    }

    #[inline(always)]
    pub fn is_alive(self, heap: &Heap) -> bool {
        self.0.is_waiting(heap)
    }

    /// The task and need, as one word.
    #[inline(always)]
    pub fn code(self, heap: &Heap) -> Value {
        heap.get(self.0, 1)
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
    pub fn encode(task: Task, need: Need) -> u64 {
        let task = match task {
            Task::Procedure(id) => u64::from(id.0) << 2,
            Task::BuiltIn(symbol) => u64::from(symbol.0) << 2 | 1,
            Task::Value => 2,
            Task::Force => 6,
            Task::Sum(symbol) => u64::from(symbol.0) << 2 | 3,
        };
        task << 3 | need as u64
    }

    /// The arguments, then the result.
    #[inline(always)]
    pub fn parameters(self, heap: &Heap) -> impl ExactSizeIterator<Item = Value> + '_ {
        (HEADER..self.0.size()).map(move |index| heap.get(self.0, index))
    }

    pub fn arity(self) -> usize {
        self.0.size() - HEADER - 1
    }

    #[inline(always)]
    pub fn argument(self, heap: &Heap, index: usize) -> Value {
        heap.get(self.0, HEADER + index)
    }

    #[inline(always)]
    pub fn result(self, heap: &Heap) -> Value {
        heap.resolve(heap.get(self.0, self.0.size() - 1))
    }

    /// The clauses that were viable when it began to wait, and so still are, if they were kept.
    #[inline(always)]
    pub fn viable(self, heap: &Heap) -> Option<u64> {
        Some(self.code(heap).bits() >> VIABLE_SHIFT & VIABLE_MASK).filter(|&bits| bits != 0)
    }

    #[inline(always)]
    pub fn next(self, heap: &Heap) -> Option<Goal> {
        self.0.next(heap).map(Goal)
    }

    #[inline(always)]
    pub fn set_next(self, heap: &mut Heap, next: Option<Goal>) {
        self.0.set_next(heap, next.map(|next| next.0));
    }

    #[inline(always)]
    pub fn demand(self, heap: &Heap) -> Need {
        self.task(heap).demand(self.need(heap))
    }

    pub fn is_arithmetic(self, heap: &Heap) -> bool {
        matches!(self.task(heap), Task::BuiltIn(symbol) if is_arithmetic(symbol))
    }
}

impl Task {
    /// Whether it takes a choice to move its goal, rather than a binding from elsewhere.
    #[inline(always)]
    pub fn needs_choice(self, need: Need, result: Value) -> bool {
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
    pub fn demand(self, need: Need) -> Need {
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

/// The symbol of the call that a task stands for.
pub(super) fn task_symbol(module: &Module, task: Task) -> Option<Symbol> {
    match task {
        Task::Procedure(id) => module.procedures[id.0 as usize].symbol,
        Task::BuiltIn(symbol) => Some(symbol),
        Task::Value | Task::Force | Task::Sum(_) => None,
    }
}
