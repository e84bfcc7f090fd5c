//! The machine: one heap, with the simplifier and the solver that share it.

use crate::code::{InvalidCode, Module, Verified};
use crate::counts::{Counts, Totals};
use crate::heap::{Heap, Roots};
use crate::logic::Solver;
use crate::native::Native;
use crate::simplify::{External, Stack};
use crate::strategies::observer::Observer;
use crate::{Budget, Graph, Shape, Shapes, Stop, Symbol, Value};
use std::sync::Arc;

/// An instruction allocates at most this many words for each word of its code.
const ALLOCATION_PER_CODE_WORD: usize = 4;

/// How simplifying code runs. Counting always interprets, and so does a build without native code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tier {
    /// Interprets each function until compiling it would have paid.
    #[default]
    Auto,
    Bytecode,
    /// Compiles each function before its first call.
    Native,
}

/// Runs one module. It may move between threads; it shares nothing that changes.
#[derive(Debug)]
pub struct Machine {
    pub(crate) module: Arc<Verified>,
    pub(crate) heap: Heap,
    pub(crate) stack: Stack,
    pub(crate) tier: Tier,
    pub(crate) native: Native,
    pub(crate) solver: Solver,
    pub(crate) external: External,
    /// Values that the machine's own Rust code holds across a safe point.
    pub(crate) roots: Roots,
    pub(crate) budget: Budget,
    pub(crate) totals: Totals,
    pub(crate) counts: Option<Counts>,
    pub(crate) observer: Option<Box<Observer>>,
    /// The name of each symbol, as in [`SymbolCode`](crate::code::SymbolCode), added ones included.
    pub(crate) names: Vec<u32>,
    /// The number of the next rigid variable that a search may leave in an evaluated term.
    pub(crate) next_rigid: u32,
    /// Bytes that a search holds outside the machine.
    pub(crate) search_bytes: usize,
    /// Whether a search or a stopped evaluation has left state behind.
    pub(crate) needs_reset: bool,
    pub(crate) scratch: Vec<Value>,
    pub(crate) matcher: crate::theory::Matcher,
    pub(crate) print_order: crate::theory::PrintOrder,
}

impl Machine {
    pub fn new(module: Arc<Verified>, budget: Budget) -> Result<Self, Stop> {
        let statics = &module.statics.words;
        let mut heap = Heap::new(statics.len(), module.cache_slots as usize, budget.max_memory())?;
        heap.shapes = module.shapes.clone();
        heap.load_statics(statics, 0)?;
        check_margin(&module, &heap)?;
        Ok(Self {
            stack: Stack::new(heap.allowance())?,
            tier: Tier::default(),
            native: Native::new(module.functions.last().map_or(0, |last| last.code.end as usize)),
            solver: Solver::new(&module)?,
            external: External::default(),
            roots: Roots::default(),
            totals: Totals::default(),
            counts: None,
            observer: None,
            names: module.symbols.iter().map(|symbol| symbol.name).collect(),
            next_rigid: 0,
            search_bytes: 0,
            needs_reset: false,
            scratch: Vec::new(),
            matcher: Default::default(),
            print_order: Default::default(),
            module,
            heap,
            budget,
        })
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    /// The module's symbols, then those added since.
    pub fn shapes(&self) -> &Shapes {
        &self.heap.shapes
    }

    /// Adds a constructor. `name` is the first symbol that has its name, or else its own number.
    pub fn add_symbol(&mut self, arity: usize, name: u32) -> Symbol {
        self.name_new_symbols();
        self.heap.shapes.0.push(Shape::constructor(arity));
        self.names.push(name);
        Symbol(self.names.len() as u32 - 1)
    }

    /// Host functions add symbols without naming them.
    fn name_new_symbols(&mut self) {
        self.names.extend(self.names.len() as u32..self.heap.shapes.0.len() as u32);
    }

    /// The first symbol with this one's name. Prolog programs can make new symbols from old names.
    pub fn name_of(&self, symbol: Symbol) -> Symbol {
        self.names.get(symbol.index()).map_or(symbol, |&name| Symbol(name))
    }

    pub fn set_tier(&mut self, tier: Tier) {
        self.tier = tier;
    }

    /// How many functions have been compiled to machine code.
    pub fn compiled_functions(&self) -> usize {
        self.native.compiled_functions()
    }

    /// Collects at every safe point, to expose missed roots in tests.
    pub fn set_stress(&mut self, stress: bool) {
        self.heap.set_stress(stress);
    }

    /// Chooses the counting variant of the dispatch loops from here on, or the plain one.
    pub fn set_counting(&mut self, is_counting: bool) {
        self.counts = is_counting.then(|| Counts::new(&self.module));
    }

    /// Limits the rewrites and narrowing steps from here on. It holds only while counting.
    pub fn allow_steps(&mut self, steps: u64) {
        if let Some(counts) = &mut self.counts {
            counts.max_steps =
                steps.saturating_add(self.totals.rewrites + self.totals.narrowing_steps);
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn totals(&self) -> Totals {
        Totals { collections: self.heap.collections, ..self.totals }
    }

    pub fn counts(&self) -> Option<&Counts> {
        self.counts.as_ref()
    }

    /// Replaces the previous query's code by what `append` adds to the module.
    pub fn set_query<T, E: From<InvalidCode>>(
        &mut self,
        append: impl FnOnce(&mut Module) -> Result<T, E>,
    ) -> Result<T, E> {
        self.reset();
        self.name_new_symbols();
        let module = Arc::make_mut(&mut self.module);
        for index in module.symbols.len()..self.names.len() {
            module.add_constructor(self.heap.shapes.0[index].arity as usize, self.names[index]);
        }
        let added = module.set_query(&self.budget, append)?;
        let start = module.program_end();
        if let Some(counts) = &mut self.counts {
            counts.set_query(start.code, module.code.len());
        }
        let loaded = check_margin(module, &self.heap)
            .and_then(|()| self.heap.load_statics(&module.statics.words, start.statics))
            .and_then(|()| self.solver.load(module, start));
        loaded.map(|()| added).map_err(|stop| InvalidCode::from(stop).into())
    }

    /// Forgets all terms and all work in progress.
    pub(crate) fn reset(&mut self) {
        if std::mem::take(&mut self.needs_reset) {
            self.heap.clear();
            self.stack.clear();
            self.native.clear();
            self.solver.clear();
            self.external.forget_values();
            self.roots = Roots::default();
            self.observer = None;
            self.search_bytes = 0;
        }
    }

    /// The bytes in use outside the heap.
    fn outside_bytes(&self) -> usize {
        let own = self.stack.bytes() + self.native.bytes() + self.solver.bytes();
        own + self.external.bytes() + size_of_val(&*self.roots) + self.search_bytes
    }

    /// The words of memory that are left.
    #[inline]
    pub(crate) fn room(&self) -> usize {
        let used = (self.heap.footprint() + self.outside_bytes()) / size_of::<Value>();
        self.heap.allowance().saturating_sub(used)
    }

    /// Fails if the work must stop.
    pub(crate) fn poll(&self) -> Result<(), Stop> {
        if self.room() == 0 { Err(Stop::Memory) } else { self.budget.check() }
    }

    /// Collects. Every live value must be in a root: the stack, the solver or `roots`.
    #[cold]
    pub(crate) fn collect(&mut self) -> Result<(), Stop> {
        self.budget.check()?;
        self.solver.tidy(&mut self.heap);
        let outside = self.outside_bytes();
        let Self { heap, stack, native, solver, roots, module, .. } = self;
        heap.collect(outside, |tracer| {
            stack.trace(module, tracer);
            native.trace(tracer);
            solver.trace(tracer);
            roots.trace(tracer);
        })
    }

    /// A safe point for the machine's own Rust code.
    #[inline]
    pub(crate) fn safe_point(&mut self) -> Result<(), Stop> {
        if self.heap.is_full() { self.collect() } else { Ok(()) }
    }

    /// Copies terms off the heap, within the memory that is left.
    pub(crate) fn export(&mut self, roots: &[Value]) -> Result<Graph, Stop> {
        // The copy's work lists take about as much room again as the copy.
        let room = self.room() / 2;
        self.heap
            .export(roots, room, &self.budget)
            .ok_or_else(|| self.budget.check().err().unwrap_or(Stop::Memory))
    }
}

/// Narrowing code has no safe point inside a clause, so the longest must fit the heap's margin.
fn check_margin(module: &Verified, heap: &Heap) -> Result<(), Stop> {
    let fits = module.longest_clause() * ALLOCATION_PER_CODE_WORD <= heap.margin();
    if fits { Ok(()) } else { Err(Stop::Memory) }
}
