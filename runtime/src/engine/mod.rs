//! An engine: one machine for one program, with its settings.

mod division;
mod evaluate;
mod flatten;
mod machine;
mod no_solution;
mod prolog;
mod reading;
mod solver;
mod symbols;

use crate::host::SharedVocabulary;
use crate::limits::Operation;
use crate::profile::Tally;
use crate::{Canceller, Diagnostic, Error, Limits, Program, Statistics};
use rustc_hash::FxHashMap;
use strait_compiler::diagnostic as inner;
use strait_compiler::rules::{Signature, Symbol};
use strait_vm::{Budget, Machine};

/// Evaluates terms and solves goals. Engines are independent of each other, and can move between
/// threads. After any error an engine works again, and no query changes the results of a later one,
/// except that a Prolog program's database lasts as long as its engine.
///
/// ```
/// use strait::{Engine, Program};
///
/// let program = Program::compile("square(X) -> X * X.")?;
/// let workers = ["square(3)", "square(4)"].map(|term| {
///     let mut engine = Engine::new(&program);
///     std::thread::spawn(move || engine.eval(term))
/// });
/// let values = workers.map(|worker| worker.join().unwrap().unwrap().to_i64());
/// assert_eq!(values, [Some(9), Some(16)]);
/// # Ok::<(), strait::Error>(())
/// ```
#[derive(Debug)]
pub struct Engine {
    pub(crate) program: Program,
    /// Made when first needed, and again when the memory limit or the needed code changes.
    pub(crate) machine: Option<Machine>,
    /// The program's symbols, then those of the queries so far.
    pub(crate) signature: Signature,
    /// The symbols of the latest terms. Those that host functions add appear here first.
    vocabulary: SharedVocabulary,
    pub(crate) limits: Limits,
    pub(crate) canceller: Canceller,
    tier: Tier,
    pub(crate) is_counting: bool,
    pub(crate) is_stressed: bool,
    pub(crate) keeps_values: bool,
    /// Where evaluations are traced to.
    pub(crate) watch: Option<crate::watch::Watch>,
    /// What machines that have been replaced had counted.
    earlier: Statistics,
    pub(crate) earlier_profile: Tally,
    warnings: Vec<Diagnostic>,
    lasting: prolog::Lasting,
    /// For the functions of each goal that had no solution, what was found about their overlaps.
    overlap_warnings: FxHashMap<Vec<Symbol>, Option<inner::Diagnostic>>,
}

/// How an [`Engine`] runs rules. The results are the same. Where there is no native code (see the
/// Cargo feature `native`), and while counting or limiting steps, all three interpret.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Starts in the interpreter, and compiles the code that proves hot to machine code.
    #[default]
    Auto,
    /// Only interprets.
    Bytecode,
    /// Compiles each function before its first call, and a search's code after its first few runs.
    Native,
}

impl Engine {
    /// An engine with the default [`Limits`].
    pub fn new(program: &Program) -> Self {
        Self {
            program: program.clone(),
            machine: None,
            signature: program.0.signature.clone(),
            vocabulary: SharedVocabulary::default(),
            limits: Limits::default(),
            canceller: Canceller::default(),
            tier: Tier::default(),
            is_counting: false,
            is_stressed: false,
            keeps_values: true,
            watch: None,
            earlier: Statistics::default(),
            earlier_profile: Tally::default(),
            warnings: Vec::new(),
            lasting: prolog::Lasting::default(),
            overlap_warnings: FxHashMap::default(),
        }
    }

    /// Limits each later operation.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.retire_machine();
    }

    /// A handle that stops this engine's work from another thread.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// Lets another canceller stop this engine, in place of its own.
    pub fn set_canceller(&mut self, canceller: Canceller) {
        self.canceller = canceller;
        self.retire_machine();
    }

    /// Chooses between the interpreter and machine code.
    pub fn set_tier(&mut self, tier: Tier) {
        self.tier = tier;
    }

    /// Counts instructions and rewrites for [`statistics`](Self::statistics) and
    /// [`profile`](Self::profile), which is slower.
    pub fn set_counting(&mut self, is_counting: bool) {
        self.retire_machine();
        self.is_counting = is_counting;
    }

    /// The totals of all operations so far.
    pub fn statistics(&self) -> Statistics {
        self.machine.as_ref().map_or(self.earlier, |machine| self.earlier.plus(machine.totals()))
    }

    /// Takes the warnings about the terms and goals read since the last call, such as a symbol that
    /// the program nearly has.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    /// Starts an operation, clear of all that earlier ones left behind that could change its
    /// results. Its time limit runs while the value returned lives.
    pub(crate) fn begin(&mut self) -> Result<Operation, Error> {
        self.forget_symbols_that_matter();
        if let Some(machine) = &mut self.machine {
            machine.print_order().variables.clear();
        }
        self.canceller.begin(&self.limits)
    }

    /// Withdraws a request to stop once the caller is told of it.
    pub(crate) fn reported<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        self.canceller.reported(result)
    }

    pub(crate) fn budget(&self) -> Budget {
        self.machine.as_ref().map_or_else(
            || self.canceller.0.with_max_memory(self.limits.memory_bytes()),
            |machine| machine.budget().clone(),
        )
    }

    pub(crate) fn warn(&mut self, warning: inner::Diagnostic) {
        self.warnings.push(Diagnostic(warning));
    }

    /// An engine with these settings for another program. Its totals start at this one's.
    pub(crate) fn for_program(&mut self, program: &Program, limits: Limits) -> Self {
        self.retire_machine();
        let Self { is_counting, is_stressed, earlier, tier, .. } = *self;
        let canceller = self.canceller.clone();
        Self { limits, canceller, is_counting, is_stressed, earlier, tier, ..Self::new(program) }
    }

    /// Takes over the totals and the warnings of an engine that [`Self::for_program`] has made.
    pub(crate) fn absorb_counts_and_warnings(&mut self, other: &mut Self) {
        self.earlier = other.statistics();
        self.warnings.append(&mut other.warnings);
    }
}
