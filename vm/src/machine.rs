//! The machine: one core, with the simplifier and the solver that work on it.

mod helpers;
mod states;

pub use helpers::Division;

use crate::code::{InvalidCode, Module, ProcedureId, Verified};
use crate::core::Core;
use crate::observer::Listener;
use crate::policies::Plan;
use crate::region::Region;
use crate::search::Search;
use crate::search::states::StateSearch;
use crate::simplify::Simplifier;
use crate::solve::IdleSolver;
use crate::term::Heap;
use crate::{
    Answer, Budget, Counts, Graph, Halt, HostFunction, Mode, PrintOrder, Shapes, Stop, Symbol,
    Tier, Totals, Value,
};
use helpers::{Returns, Start};
use std::sync::Arc;

/// Where address space is rationed, the allowance shrinks no further than this many words.
const LEAST_ALLOWANCE: usize = 1 << 17;
/// The address space to leave for all else, in words: some for each word of the allowance (native
/// code and its stack, and vectors while they grow), and some for threads and the compiler.
const SPARE_PER_WORD: usize = 4;
const SPARE_WORDS: usize = 6 << 20;

/// Runs one module. It may move between threads; it shares nothing that changes.
#[derive(Debug)]
pub struct Machine {
    core: Core,
    simplifier: Simplifier,
    solver: IdleSolver,
    /// Whether a search or a stopped evaluation has left state behind.
    needs_reset: bool,
    states: Option<Box<StateSearch>>,
    /// What the machines of other threads copy, to share a search.
    tier: Tier,
    is_stressed: bool,
    start: Option<Start>,
    returns: Returns,
}

/// A heap and a stack of `allowance` words, if they fit together and leave room to spare.
fn reserve(module: &Verified, allowance: usize) -> Result<(Heap, Simplifier), Stop> {
    let stored =
        if module.stores_terms || module.has_tables { Heap::store_room(allowance) } else { 0 };
    let fixed = module.statics.word_count() + stored;
    let heap = Heap::new(fixed, module.cache_slots as usize, allowance)?;
    let simplifier = Simplifier::new(module, allowance)?;
    if allowance > LEAST_ALLOWANCE {
        Region::reserve(allowance.saturating_mul(SPARE_PER_WORD).saturating_add(SPARE_WORDS))?;
    }
    Ok((heap, simplifier))
}

impl Machine {
    /// Its budget has less memory than this one, if the system grants too little address space.
    pub fn new(module: Arc<Verified>, mut budget: Budget) -> Result<Self, Stop> {
        let mut allowance = (budget.max_memory() / size_of::<Value>()).min(Heap::MOST_WORDS);
        let (heap, simplifier) = loop {
            match reserve(&module, allowance) {
                Err(_) if allowance > LEAST_ALLOWANCE => allowance -= allowance / 4,
                reserved => break reserved?,
            }
            budget = budget.with_max_memory(allowance * size_of::<Value>());
        };
        let core = Core::new(module, heap, budget)?;
        let solver = IdleSolver::default();
        Ok(Self {
            core,
            simplifier,
            solver,
            needs_reset: false,
            states: None,
            tier: Tier::default(),
            is_stressed: false,
            start: None,
            returns: Returns::default(),
        })
    }

    pub fn module(&self) -> &Module {
        &self.core.module
    }

    /// The module's symbols, then those added since.
    pub fn shapes(&self) -> &Shapes {
        &self.core.heap.shapes
    }

    /// Adds a constructor. `name` is the first symbol that has its name, or else its own number.
    pub fn add_symbol(&mut self, arity: usize, name: u32) -> Symbol {
        self.core.add_symbol(arity, name)
    }

    /// What a Prolog program keeps between goals, with the names of the symbols that it has made.
    pub fn world(&mut self) -> Result<&mut crate::prolog::World, Stop> {
        self.solver.world(&self.core.module)
    }

    pub fn set_host_function(&mut self, symbol: Symbol, function: HostFunction) {
        self.core.set_host_function(symbol, function);
    }

    /// Sets the order in which the arguments of commutative symbols leave the machine.
    pub fn print_order(&mut self) -> &mut PrintOrder {
        self.core.print_order()
    }

    pub fn set_tier(&mut self, tier: Tier) {
        self.tier = tier;
        self.simplifier.set_tier(tier);
    }

    /// How many functions have been compiled to machine code.
    pub fn compiled_functions(&self) -> usize {
        self.simplifier.compiled_functions()
    }

    /// How often a search has gone into machine code.
    pub fn native_search_runs(&self) -> u64 {
        self.solver.native_runs()
    }

    /// Collects at every safe point, to expose missed roots in tests.
    pub fn set_stress(&mut self, stress: bool) {
        self.is_stressed = stress;
        self.core.heap.set_stress(stress);
    }

    /// Chooses the counting variant of the dispatch loops from here on, or the plain one.
    pub fn set_counting(&mut self, is_counting: bool) {
        self.core.counts = is_counting.then(|| Counts::new(&self.core.module));
    }

    /// Limits the rewrites and narrowing steps from here on. It holds only while counting.
    pub fn allow_steps(&mut self, steps: u64) {
        let Core { counts, totals, .. } = &mut self.core;
        if let Some(counts) = counts {
            counts.max_steps = steps.saturating_add(totals.steps());
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.core.budget
    }

    pub fn totals(&self) -> Totals {
        Totals { collections: self.core.heap.collections, ..self.core.totals }
            .plus(self.returns.totals())
    }

    pub fn counts(&self) -> Option<&Counts> {
        self.core.counts.as_ref()
    }

    /// Replaces the previous query's code by what `append` adds to the module.
    pub fn set_query<T, E: From<InvalidCode>>(
        &mut self,
        append: impl FnOnce(&mut Module) -> Result<T, E>,
    ) -> Result<T, E> {
        self.reset();
        self.solver.forget_query(&self.core.module);
        self.core.set_query(append)
    }

    /// Forgets all terms and all work in progress.
    fn reset(&mut self) {
        if std::mem::take(&mut self.needs_reset) || self.core.store.is_open() {
            self.core.clear();
            self.simplifier.clear();
            self.solver.clear_with_tabling();
            self.states = None;
        }
    }

    /// Starts on a term or a goal with this many rigid variables.
    fn begin(&mut self, rigid: u32) {
        self.reset();
        self.needs_reset = true;
        self.core.start_with_rigid(rigid);
    }

    /// The normal form of a graph's one term. Its variables become rigid, with the same numbers.
    /// With `keep` false, the result is computed in full but the graph returned is empty.
    pub fn evaluate(&mut self, term: &Graph, keep: bool) -> Result<Graph, Halt> {
        self.evaluate_observed(term, keep, None)
    }

    /// The same, while a listener hears each step of counted code.
    pub fn evaluate_observed(
        &mut self,
        term: &Graph,
        keep: bool,
        listener: Option<Box<dyn Listener>>,
    ) -> Result<Graph, Halt> {
        self.begin(term.variable_count());
        if let Some(listener) = listener {
            // Pictures start with the goal's variables, of which a term has none.
            self.core.roots.push(Value::NIL);
            self.core.observe(listener);
        }
        let value =
            self.simplifier.on(&mut self.core, &mut self.solver).normalize(term, 0, false)?;
        let result = self.core.export(if keep { &value } else { &[] })?;
        self.needs_reset = false;
        Ok(self.core.plain(result)?)
    }

    /// Starts on a goal: a procedure that takes a list of `variables` new variables followed by
    /// `rigid` rigid ones, and whose result (unless it is Prolog) is `true`.
    pub fn start_goal(
        &mut self,
        goal: ProcedureId,
        mode: Mode,
        variables: usize,
        rigid: u32,
    ) -> Result<(), Halt> {
        self.begin(rigid);
        self.start = Some(Start::Goal { goal, mode, variables, rigid });
        self.solver.start_goal(&mut self.core, &mut self.simplifier, goal, mode, variables)
    }

    /// Starts on the goal of a plan that has just been compiled as the query.
    pub fn start_policy(&mut self, plan: Plan) -> Result<(), Halt> {
        self.begin(0);
        self.start = Some(Start::Policy(plan.clone()));
        self.solver.start_policy(&mut self.core, &mut self.simplifier, plan)
    }

    /// Lets a listener hear the search for the goal that has just been started. Compiled code is
    /// heard only while it is counted.
    pub fn observe(&mut self, listener: Box<dyn Listener>) {
        self.core.observe(listener);
    }

    /// The next answer to the goal that was started last, or None once it is proved that there is
    /// no other. After an error the search must not be used again.
    pub fn next_answer(&mut self, search: &mut Search) -> Result<Option<Answer>, Halt> {
        let Self { core, simplifier, solver, .. } = self;
        loop {
            match solver.explore(core, simplifier, |space| search.next(space)) {
                Err(halt) => solver.recover(core, simplifier, halt)?,
                found => return found,
            }
        }
    }

    /// After a published strategy's last answer: a function whose calls it could not compare, if
    /// that may have lost answers. It evaluates those calls, and so ends the search.
    pub fn uncompared_function(&mut self) -> Result<Option<Symbol>, Halt> {
        for doubts in [self.solver.take_doubts()].into_iter().chain(self.returns.take_doubts()) {
            if let Some(function) = doubts.resolve(|call| self.evaluate(call, true))? {
                return Ok(Some(function));
            }
        }
        Ok(None)
    }
}
