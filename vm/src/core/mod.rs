//! What the simplifier, native code and the solver all work on: a module, its heap, and the limits.

mod counts;
mod external;
mod ledger;
mod matcher;
pub mod observer;
mod planning;
mod registers;

pub use counts::{Counts, Totals};
pub use external::HostFunction;
pub(crate) use ledger::Ledger;
pub(crate) use matcher::Matcher;
pub(crate) use planning::Reader;
pub(crate) use registers::Window;

use crate::code::{InvalidCode, Module, Verified};
use crate::term::{Heap, Roots, Store, Tracer, arrange};
use crate::{Budget, Graph, PrintOrder, Shape, Stop, Symbol, Value};
use external::External;
use observer::Observer;
use std::sync::Arc;

/// An instruction allocates at most this many words for each word of its code.
const ALLOCATION_PER_CODE_WORD: usize = 4;

/// How code runs. Counting always interprets, and so does a build without native code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tier {
    /// Interprets code until compiling it would have paid.
    #[default]
    Auto,
    Bytecode,
    /// Compiles as early as it can.
    Native,
}

/// The open fields are those that the dispatch loops use side by side.
#[derive(Debug)]
pub(crate) struct Core {
    pub module: Arc<Verified>,
    pub heap: Heap,
    /// Values that the machine's own Rust code holds across a safe point.
    pub roots: Roots,
    pub budget: Budget,
    pub totals: Totals,
    pub counts: Option<Counts>,
    pub matcher: Matcher,
    /// The terms of states and of tables.
    pub store: Store,
    observer: Option<Box<Observer>>,
    external: External,
    /// The name of each symbol, as in [`SymbolCode`](crate::code::SymbolCode), added ones included.
    names: Vec<u32>,
    print_order: PrintOrder,
    /// The number of the next rigid variable that a search may leave in an evaluated term.
    next_rigid: u32,
    /// The bytes that the stacks, the solver and other threads held at the last poll.
    held_above: usize,
    account: Option<Box<ledger::Account>>,
}

impl Core {
    pub fn new(module: Arc<Verified>, mut heap: Heap, budget: Budget) -> Result<Self, Stop> {
        heap.shapes = module.shapes.clone();
        heap.load_statics(&module.statics.words, 0)?;
        check_margin(&module, &heap)?;
        Ok(Self {
            roots: Roots::default(),
            totals: Totals::default(),
            counts: None,
            matcher: Matcher::default(),
            store: Store::default(),
            observer: None,
            external: External::default(),
            names: module.symbols.iter().map(|symbol| symbol.name).collect(),
            print_order: PrintOrder::default(),
            next_rigid: 0,
            held_above: 0,
            account: None,
            module,
            heap,
            budget,
        })
    }

    /// Forgets all terms.
    pub fn clear(&mut self) {
        self.heap.clear();
        self.external.forget_values();
        (self.roots, self.observer, self.held_above) = (Roots::default(), None, 0);
        self.account = None;
        if std::mem::take(&mut self.store).is_open() {
            let loaded = self.heap.load_statics(&self.module.statics.words, 0);
            loaded.expect("they have been loaded before");
        }
    }

    /// Opens the store, if it is not open. It stays until the next [`clear`](Self::clear).
    #[inline(always)]
    pub fn heap_and_store(&mut self) -> (&mut Heap, &mut Store) {
        if !self.store.is_open() {
            self.store = Store::new(&self.heap, self.module.statics.word_count());
        }
        (&mut self.heap, &mut self.store)
    }

    /// Starts on a term or a goal that has this many rigid variables.
    pub fn start_with_rigid(&mut self, count: u32) {
        (self.next_rigid, self.heap.has_rigid) = (count, count > 0);
    }

    /// No rigid variable in use has this number or a higher one.
    pub fn next_rigid(&self) -> u32 {
        self.next_rigid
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

    pub fn print_order(&mut self) -> &mut PrintOrder {
        &mut self.print_order
    }

    /// Replaces the previous query's code by what `append` adds to the module.
    pub fn set_query<T, E: From<InvalidCode>>(
        &mut self,
        append: impl FnOnce(&mut Module) -> Result<T, E>,
    ) -> Result<T, E> {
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
            .and_then(|()| self.heap.load_statics(&module.statics.words, start.statics));
        loaded.map(|()| added).map_err(|stop| InvalidCode::from(stop).into())
    }

    fn outside_bytes(&self) -> usize {
        self.held_above + self.external.bytes() + size_of_val(&*self.roots)
    }

    /// The words of memory that are left, as of the last poll.
    #[inline]
    pub fn room(&self) -> usize {
        let used = (self.heap.footprint() + self.outside_bytes()) / size_of::<Value>();
        self.heap.allowance().saturating_sub(used)
    }

    /// The budget for work off the heap, within the memory that is left and at most `words`.
    pub fn budget_within(&self, words: usize) -> Budget {
        self.budget.with_max_memory(self.room().min(words).saturating_mul(size_of::<Value>()))
    }

    /// Takes note of the bytes that the stacks and the solver hold.
    #[inline]
    pub fn set_held(&mut self, bytes: usize) {
        self.held_above = bytes;
        if self.account.is_some() {
            self.settle_account();
        }
    }

    /// Fails if the work must stop.
    pub fn poll(&self) -> Result<(), Stop> {
        if self.room() == 0 { Err(Stop::Memory) } else { self.budget.check() }
    }

    /// Collects. `others` shows the tracer every live value that is not in `roots`.
    pub fn collect(
        &mut self,
        mut others: impl FnMut(&Module, &mut Tracer<'_>),
    ) -> Result<(), Stop> {
        let outside = self.outside_bytes();
        self.heap.collect(outside, |tracer| {
            others(&self.module, tracer);
            self.roots.trace(tracer);
        })
    }

    /// Copies terms off the heap, within the memory that is left.
    pub fn export(&mut self, roots: &[Value]) -> Result<Graph, Stop> {
        // The copy's work lists take about as much room again as the copy.
        let room = self.room() / 2;
        self.heap
            .export(roots, room, &self.budget)
            .ok_or_else(|| self.budget.check().err().unwrap_or(Stop::Memory))
    }

    /// An exported graph as plain terms: its sums are flattened and sorted.
    pub fn plain(&self, graph: Graph) -> Result<Graph, Stop> {
        self.plain_within(graph, usize::MAX)
    }

    /// The same, in so many words of memory at most.
    fn plain_within(&self, graph: Graph, words: usize) -> Result<Graph, Stop> {
        if !self.module.has_theories {
            return Ok(graph);
        }
        arrange(&graph, &self.heap.shapes, &self.print_order, &self.budget_within(words))
    }
}

/// Narrowing code has no safe point inside a clause, so the longest must fit the heap's margin.
fn check_margin(module: &Verified, heap: &Heap) -> Result<(), Stop> {
    let fits = module.longest_clause() * ALLOCATION_PER_CODE_WORD <= heap.margin();
    if fits { Ok(()) } else { Err(Stop::Memory) }
}
