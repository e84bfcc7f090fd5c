//! The solver: narrowing code over logic variables.
//!
//! Continuations live on the heap and registers are passed at each call, so a choice point is a
//! few words, recursion is bounded only by memory, and the work can pause at any call.

mod agenda;
mod answer;
mod built_ins;
mod chain;
mod choices;
mod clauses;
mod dispatch;
mod expressions;
mod goal;
mod goals;
mod guards;
mod index;
mod modulo;
mod narrow;
mod policy;
mod prechecks;
mod prolog;
mod select;
mod space;
mod structures;
mod waiting;

pub use space::{Mode, SolverSpace};

use crate::code::{Checkpoint, Def, MAX_REGISTERS, Module, ProcedureId, Use};
use crate::heap::{Heap, Roots, Tracer};
use crate::region::Region;
use crate::registers::Window;
use crate::{Stop, Value};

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
}

#[derive(Debug)]
pub(crate) struct Solver {
    mode: Mode,
    /// The registers, and after them the module's constants.
    registers: Region,
    /// How many registers are roots: the arguments of the call at a safe point.
    live_registers: u32,
    /// The number of parameters of the call at which the solver has paused.
    paused_registers: u32,
    continuation: Value,
    resume: Control,
    /// The calls left before the next pause.
    fuel: i32,
    goals: goals::Goals,
    choices: Vec<choices::Choice>,
    /// What the choice points have saved.
    saved: Roots,
    /// The number of choice points when the running Prolog clause was called.
    cut_level: usize,
    /// For each procedure, its entry in this mode.
    entries: Vec<u32>,
    /// For each procedure, built when first called.
    selectors: Vec<Option<Box<select::Selector>>>,
    /// For each procedure of a Prolog program; set along with its selector.
    shortcuts: Vec<select::Shortcut>,
    /// The viable clauses of large procedures, for the choice points and the current call.
    clause_pool: Vec<u32>,
    /// Variables that keep the current call waiting, each with the clauses that ask about it.
    blockers: Vec<(Value, u64)>,
    prolog: prolog::State,
}

impl Solver {
    pub fn new(module: &Module) -> Result<Self, Stop> {
        let mut solver = Self {
            mode: Mode::Auto,
            registers: Region::reserve(MAX_REGISTERS as usize)?,
            live_registers: 0,
            paused_registers: 0,
            continuation: Value::NONE,
            resume: Control::Fail,
            fuel: 0,
            goals: goals::Goals::default(),
            choices: Vec::new(),
            saved: Roots::default(),
            cut_level: 0,
            entries: Vec::new(),
            selectors: Vec::new(),
            shortcuts: Vec::new(),
            clause_pool: Vec::new(),
            blockers: Vec::new(),
            prolog: prolog::State::default(),
        };
        solver.load(module, Checkpoint::default())?;
        Ok(solver)
    }

    /// Takes in what the module has gained since `start`.
    pub fn load(&mut self, module: &Module, mut start: Checkpoint) -> Result<(), Stop> {
        let needed = MAX_REGISTERS as usize + module.constants.len();
        if self.registers.len() < needed {
            self.registers = Region::reserve(2 * needed)?;
            start.constants = 0;
        }
        for (index, &constant) in module.constants.iter().enumerate().skip(start.constants) {
            self.window().set(Def(MAX_REGISTERS + index as u32), constant);
        }
        self.selectors.truncate(start.procedures);
        self.selectors.resize_with(module.procedures.len(), || None);
        self.shortcuts.truncate(start.procedures);
        self.shortcuts.resize(module.procedures.len(), select::Shortcut::NONE);
        self.entries.truncate(start.procedures);
        self.goals.learn(module);
        Ok(())
    }

    fn set_mode(&mut self, mode: Mode, module: &Module) {
        if self.mode.simplifies() != mode.simplifies() {
            self.entries.clear();
        }
        self.mode = mode;
        let missing = &module.procedures[self.entries.len()..];
        self.entries.extend(
            missing.iter().map(|p| if mode.simplifies() { p.code.start } else { p.narrow_entry }),
        );
    }

    #[inline(always)]
    fn window(&self) -> Window {
        // SAFETY: `load` sized the region for all registers and constants of the verified module,
        // and nothing takes a reference into it.
        unsafe { Window::new(self.registers.base()) }
    }

    /// The first `count` registers.
    #[inline(always)]
    fn arguments(&self, count: u32) -> impl ExactSizeIterator<Item = Value> + use<> {
        let window = self.window();
        (0..count).map(move |register| window.get(Use(register)))
    }

    #[inline(always)]
    fn set_arguments(&mut self, values: impl IntoIterator<Item = Value>) {
        (0..).zip(values).for_each(|(register, value)| self.window().set(Def(register), value));
    }

    /// The selector of a procedure that has been called.
    #[inline(always)]
    fn selector(&self, id: ProcedureId) -> &select::Selector {
        self.selectors[id.0 as usize].as_deref().expect("the procedure has been called")
    }

    /// Loads the parameters of a pending call.
    #[inline(always)]
    fn load_parameters(&self, heap: &Heap, goal: goal::Goal) {
        self.window().fill(goal.arity() + 1, |index| goal.argument(heap, index));
    }

    pub fn clear(&mut self) {
        self.live_registers = 0;
        self.continuation = Value::NONE;
        self.goals.clear();
        self.choices = Vec::new();
        self.saved = Roots::default();
        self.prolog.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.choices)
            + size_of_val(&*self.clause_pool)
            + size_of_val(&*self.saved)
            + self.goals.bytes()
            + self.prolog.bytes()
    }

    /// Lets go of finished goals, before a collection.
    pub fn tidy(&mut self, heap: &mut Heap) {
        self.goals.tidy(heap, self.choices.last().map_or(0, |choice| choice.goal_count));
    }

    pub fn trace(&mut self, tracer: &mut Tracer<'_>) {
        for register in 0..self.live_registers {
            self.window().set(Def(register), tracer.trace(self.window().get(Use(register))));
        }
        self.continuation = tracer.trace(self.continuation);
        self.saved.trace(tracer);
        self.goals.trace(tracer);
    }
}
