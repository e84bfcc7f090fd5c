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
    /// Its arguments are terms and patterns in turn. Some term must be no instance of its pattern.
    Exclusion,
    /// No rule of this procedure may apply to its arguments. In place of a result it has the claim
    /// that an answer shows meanwhile, or else the mark of the stuck call that it stands behind.
    Refutation(ProcedureId),
    /// Its first argument is an integer, among the values that the others describe.
    Domain,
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
/// [`code`](Self::code); its [`memory`](Self::memory); the arguments; and the result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Goal(pub Record);

pub(super) const HEADER: usize = 3;
/// The commonest kinds of task, as a goal's code numbers them.
const PROCEDURE: u64 = 0;
const BUILT_IN: u64 = 1;
const REFUTATION: u64 = 6;
/// Two bits of a goal's code, above any task's number, hold its [`demand`](Task::demand).
const DEMAND_SHIFT: u32 = 38;
/// The next bit.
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
        Self::decode(self.code(heap)).0
    }

    /// The inverse of [`encode`](Self::encode).
    #[inline(always)]
    pub fn decode(code: Value) -> (Task, Need) {
        use Need::{Bound, Compared, Dormant, Host, None, Shared, Value};
        let number = (code.bits() >> 6) as u32;
        let task = match code.bits() >> 3 & 7 {
            PROCEDURE => Task::Procedure(ProcedureId(number)),
            BUILT_IN => Task::BuiltIn(Symbol(number)),
            2 => Task::Value,
            3 => Task::Force,
            4 => Task::Sum(Symbol(number)),
            5 => Task::Exclusion,
            REFUTATION => Task::Refutation(ProcedureId(number)),
            _ => Task::Domain,
        };
        (task, [Dormant, None, Compared, Shared, Value, Bound, Host, Host][code.payload() & 7])
    }

    /// What it knew when it began to wait. For a call, that is the list of the calls that its
    /// attempt made, or else a variable that all its viable rules ask about, or `[]` for neither.
    #[inline(always)]
    pub fn memory(self, heap: &Heap) -> Value {
        heap.get(self.0, 2)
    }

    #[inline(always)]
    pub fn need(self, heap: &Heap) -> Need {
        Self::decode(self.code(heap)).1
    }

    #[inline(always)]
    pub fn encode(task: Task, need: Need) -> u64 {
        let (kind, number) = match task {
            Task::Procedure(id) => (PROCEDURE, id.0),
            Task::BuiltIn(symbol) => (BUILT_IN, symbol.0),
            Task::Value => (2, 0),
            Task::Force => (3, 0),
            Task::Sum(symbol) => (4, symbol.0),
            Task::Exclusion => (5, 0),
            Task::Refutation(id) => (REFUTATION, id.0),
            Task::Domain => (7, 0),
        };
        let demand = match task.demand(need) {
            Need::None => 0,
            Need::Compared => 1,
            _ => 2,
        };
        demand << DEMAND_SHIFT | u64::from(number) << 6 | kind << 3 | need as u64
    }

    #[inline(always)]
    pub fn demand_in(code: u64) -> Need {
        match code >> DEMAND_SHIFT & 3 {
            0 => Need::None,
            1 => Need::Compared,
            _ => Need::Value,
        }
    }

    /// The arguments, then the result.
    #[inline(always)]
    pub fn parameters(self, heap: &Heap) -> impl ExactSizeIterator<Item = Value> + '_ {
        (HEADER..self.0.size()).map(move |index| heap.get(self.0, index))
    }

    pub fn arguments(self, heap: &Heap) -> Vec<Value> {
        self.parameters(heap).take(self.arity()).collect()
    }

    /// The two arguments of a built-in; a unary one has nothing for its second.
    #[inline(always)]
    pub fn sides(self, heap: &Heap) -> [Value; 2] {
        [
            self.argument(heap, 0),
            if self.arity() > 1 { self.argument(heap, 1) } else { Value::NONE },
        ]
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
        Self::demand_in(self.code(heap).bits())
    }

    #[inline(always)]
    pub fn has_task(self, heap: &Heap, task: Task) -> bool {
        (self.code(heap).bits() ^ Self::encode(task, Need::None)) & ((1 << DEMAND_SHIFT) - 8) == 0
    }

    /// Whether it is a call or a refutation, either of which may run for long.
    #[inline(always)]
    pub fn runs_code(self, heap: &Heap) -> bool {
        matches!(self.code(heap).bits() >> 3 & 7, PROCEDURE | REFUTATION)
    }

    #[inline(always)]
    pub fn procedure(self, heap: &Heap) -> Option<ProcedureId> {
        self.number_if(heap, PROCEDURE).map(ProcedureId)
    }

    #[inline(always)]
    pub fn built_in(self, heap: &Heap) -> Option<Symbol> {
        self.number_if(heap, BUILT_IN).map(Symbol)
    }

    #[inline(always)]
    fn number_if(self, heap: &Heap, kind: u64) -> Option<u32> {
        let code = self.code(heap).bits();
        (code >> 3 & 7 == kind).then_some((code >> 6) as u32)
    }

    #[inline(always)]
    pub fn is_arithmetic(self, heap: &Heap) -> bool {
        self.built_in(heap).is_some_and(is_arithmetic)
    }
}

impl Task {
    /// Whether it takes a choice to move its goal, rather than a binding from elsewhere.
    #[inline(always)]
    pub fn needs_choice(self, need: Need, result: Value) -> bool {
        match (self, need) {
            (_, Need::Dormant | Need::None)
            | (
                Task::Value | Task::Force | Task::Exclusion | Task::Refutation(_) | Task::Domain,
                _,
            ) => false,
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
            (Task::Exclusion | Task::Refutation(_), _) => Need::Compared,
            // Arithmetic on a stuck call is stuck too, and that may be what is compared.
            (Task::BuiltIn(symbol), Need::Compared | Need::Shared) if is_arithmetic(symbol) => {
                Need::Compared
            }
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
        _ => None,
    }
}
