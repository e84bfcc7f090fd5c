//! The solver: narrowing code over logic variables.
//!
//! Continuations live on the heap and registers are passed at each call, so a choice point is a
//! few words, recursion is bounded only by memory, and the work can pause at any call.

mod agenda;
mod answer;
mod attempts;
mod branching;
mod built_ins;
mod choices;
mod constraints;
mod demand;
mod dispatch;
mod exclusions;
mod goal;
mod goals;
mod idle;
mod integers;
mod narrow;
#[cfg_attr(not(all(feature = "native", unix, target_arch = "x86_64")), path = "native/absent.rs")]
mod native;
mod nesting;
pub mod policies;
mod policy;
pub mod prolog;
mod refutation;
mod select;
mod sizes;
mod space;
mod structures;
mod stuck;
mod tables;
mod tabling;
mod theories;
mod values;
mod waiting;

pub(crate) use idle::IdleSolver;

use crate::code::{Def, ProcedureId, Use};
use crate::core::Core;
use crate::simplify::{Caller, Rewriter, Simplifier};
use crate::term::{Heap, Roots, Tracer};
use crate::{Fault, Halt, Stop, Value};

/// There is always room for this many blockers, so that machine code need not check.
const FEW_BLOCKERS: usize = 8;

/// How the solver treats a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Simplify, wait, and narrow only what is needed.
    Auto,
    /// `Auto` for `eval` of lazy programs: a rule applies only once no earlier one can.
    Evaluate,
    /// Run the flattened clauses from left to right.
    Innermost,
    /// `Innermost` with cuts: the machine backtracks by itself, depth first.
    Prolog,
    /// Run one clause and stop, while an answer is put together.
    Settle,
}

impl Mode {
    #[inline(always)]
    fn simplifies(self) -> bool {
        matches!(self, Self::Auto | Self::Evaluate)
    }
}

/// What the solver does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Control {
    /// Run the code at this offset.
    Go(u32),
    Proceed,
    Fail,
    /// A choice point with this many alternatives was pushed, for the search order to take.
    Branch(u32),
    /// Solve the pending equations between sums, then proceed.
    Unify,
    /// Go on with a call that wants more of its table.
    Table,
    /// Let the search order have a look, then proceed.
    Pause,
    /// The same at a call, which the solver has noted as the place to resume.
    OutOfFuel,
}

/// A search at work. Between answers, an [`IdleSolver`] keeps its state.
struct Solver<'m> {
    core: &'m mut Core,
    simplifier: &'m mut Simplifier,
    state: SolverState,
}

/// All that one search holds. Only its tables outlive it, so it cannot change a later search.
#[derive(Debug)]
struct SolverState {
    tables: tables::Tables,
    mode: Mode,
    /// How many registers are roots: the arguments of the call at a safe point.
    live_registers: u32,
    /// The number of parameters of the call at which the solver has paused, if it has.
    paused_registers: Option<u32>,
    continuation: Value,
    attempt: attempts::Attempt,
    resume: Control,
    /// The calls left before the next pause.
    fuel: i32,
    goals: goals::Goals,
    integers: integers::State,
    nesting: nesting::Nesting,
    sizes: sizes::SizeCheck,
    known_values: values::KnownValues,
    choices: Vec<choices::Choice>,
    /// What the choice points have saved.
    saved: Roots,
    /// The number of choice points when the running Prolog clause was called.
    cut_level: usize,
    /// The viable clauses of large procedures, for the choice points and the current call.
    clause_pool: Vec<u32>,
    /// Variables that keep the current call waiting, each with the clauses that ask about it.
    blockers: Vec<(Value, u64)>,
    /// What the next `reflect` puts in place of its call's result.
    reflection: Value,
    /// A vector for built-ins to borrow, which is no root.
    scratch: Vec<Value>,
    prolog: prolog::State,
    /// Where among the core's roots the list of the goal's variables is.
    variables: usize,
    /// The narrowing steps at the loop check's last look. A goal loops only through such a step.
    steps_at_last_look: u64,
    /// The bytes that the search order holds.
    order_bytes: usize,
}

impl SolverState {
    fn new(tables: tables::Tables, mode: Mode, core: &mut Core) -> Self {
        Self {
            mode,
            live_registers: 0,
            paused_registers: None,
            continuation: Value::NONE,
            attempt: attempts::Attempt::NONE,
            resume: Control::Fail,
            fuel: 0,
            goals: goals::Goals::new(&mut core.heap, tables.has_peeks()),
            integers: integers::State::default(),
            nesting: nesting::Nesting::default(),
            sizes: sizes::SizeCheck::default(),
            known_values: values::KnownValues::new(&mut core.heap),
            choices: Vec::new(),
            saved: Roots::default(),
            cut_level: 0,
            clause_pool: Vec::new(),
            blockers: Vec::with_capacity(FEW_BLOCKERS),
            reflection: Value::IRREDUCIBLE,
            scratch: Vec::new(),
            prolog: prolog::State::default(),
            variables: core.roots.len(),
            steps_at_last_look: u64::MAX,
            order_bytes: 0,
            tables,
        }
    }

    /// Loads the parameters of a pending call.
    #[inline(always)]
    fn load_parameters(&self, heap: &Heap, goal: goal::Goal) {
        self.tables.window().fill(goal.arity() + 1, |index| goal.argument(heap, index));
    }
}

impl Caller for SolverState {
    fn bytes(&self) -> usize {
        size_of_val(&*self.choices)
            + size_of_val(&*self.clause_pool)
            + size_of_val(&*self.saved)
            + self.goals.bytes()
            + self.nesting.bytes()
            + self.prolog.bytes()
            + self.tables.world.bytes()
            + self.order_bytes
    }

    fn tidy(&mut self, heap: &mut Heap) {
        self.goals.tidy(heap, self.choices.last().map_or(0, |choice| choice.goal_count));
    }

    fn trace(&mut self, tracer: &mut Tracer<'_>) {
        let registers = self.tables.window();
        for register in 0..self.live_registers {
            registers.set(Def(register), tracer.trace(registers.get(Use(register))));
        }
        self.continuation = tracer.trace(self.continuation);
        self.attempt.trace(tracer);
        self.saved.trace(tracer);
        self.goals.trace(tracer);
        self.nesting.trace(tracer);
        self.known_values.trace(tracer);
    }

    /// The solver calls only functions that need no search, unless its code was altered.
    fn first_solution(
        &mut self,
        _: &mut Core,
        _: &mut Simplifier,
        _: ProcedureId,
        _: &[Value],
    ) -> Result<Option<Value>, Halt> {
        Err(impossible_search())
    }
}

fn impossible_search() -> Halt {
    Fault::Other("the code asks for a search that cannot run".into()).into()
}

impl Solver<'_> {
    #[inline(always)]
    fn rewriter(&mut self) -> Rewriter<'_> {
        self.simplifier.on(self.core, &mut self.state)
    }

    /// Collects if the nursery is full. No register is a root.
    #[inline]
    fn safe_point(&mut self) -> Result<(), Stop> {
        self.rewriter().safe_point()
    }
}
