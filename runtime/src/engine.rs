//! An engine: one machine for one program, and the symbols that its queries have added.

use crate::flatten::Flattening;
use crate::host::SharedVocabulary;
use crate::query::{Query, Question};
use crate::term::{Import, Store, Vocabulary};
use crate::{
    Answers, Canceller, Diagnostic, Error, Limits, Program, SolveOptions, Statistics, Term,
};
use bumpalo::Bump;
use std::sync::Arc;
use strait_compiler::diagnostic as inner;
use strait_compiler::generate::{self, name_number};
use strait_compiler::read::{self, ReadError};
use strait_compiler::rules::{self, Signature, Symbol};
use strait_compiler::{lint, print};
use strait_vm::{Budget, Fault, Graph, Halt, Machine};

/// Evaluates terms and solves goals. Engines are independent of each other, and can move between
/// threads. After any error an engine works again.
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
    is_counting: bool,
    is_stressed: bool,
    keeps_values: bool,
    /// What machines that have been replaced had counted.
    earlier: Statistics,
    warnings: Vec<Diagnostic>,
}

/// The result of one of a file's own queries.
#[doc(hidden)]
#[derive(Debug)]
pub enum Outcome<'e> {
    /// A term's normal form.
    Value(Term),
    /// A goal's answers.
    Answers(Answers<'e>),
}

/// How an [`Engine`] runs rules. The results are the same. Where there is no native code (see the
/// Cargo feature `native`), and while counting or limiting steps, all three interpret.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Starts in the interpreter, and compiles the functions that prove hot to machine code.
    #[default]
    Auto,
    /// Only interprets.
    Bytecode,
    /// Compiles each function before its first call.
    Native,
}

type Reader =
    for<'a> fn(&'a Bump, &mut Signature, &str, &Budget) -> Result<rules::Query<'a>, ReadError>;

/// For each key, its place among them when they are sorted.
fn ranks(keys: impl Iterator<Item = impl Ord>) -> Vec<u32> {
    let mut sorted: Vec<_> = keys.zip(0..).collect();
    sorted.sort_unstable();
    let mut ranks = vec![0; sorted.len()];
    (0..).zip(sorted).for_each(|(rank, (_, index))| ranks[index] = rank);
    ranks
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
            earlier: Statistics::default(),
            warnings: Vec::new(),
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

    /// Counts instructions and rewrites for [`statistics`](Self::statistics), which is slower.
    pub fn set_counting(&mut self, is_counting: bool) {
        self.is_counting = is_counting;
        self.retire_machine();
    }

    /// How many functions run as machine code, to test the tiers.
    #[doc(hidden)]
    pub fn compiled_functions(&self) -> usize {
        self.machine.as_ref().map_or(0, Machine::compiled_functions)
    }

    /// Collects at every chance, to test the collector.
    #[doc(hidden)]
    pub fn set_stress(&mut self, is_stressed: bool) {
        self.is_stressed = is_stressed;
        self.retire_machine();
    }

    /// Computes normal forms in full, but gives `[]` in their place.
    #[doc(hidden)]
    pub fn discard_values(&mut self) {
        self.keeps_values = false;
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

    /// The normal form of a term, written in the program's syntax. Its variables are not bound.
    pub fn eval(&mut self, term: &str) -> Result<Term, Error> {
        let _operation = self.canceller.begin(&self.limits)?;
        let query = self.read(term, read::read_term);
        let value = query.and_then(|query| self.evaluate(&query));
        self.reported(value)
    }

    /// The normal form of a term. Its variables are not bound.
    pub fn eval_term(&mut self, term: &Term) -> Result<Term, Error> {
        let _operation = self.canceller.begin(&self.limits)?;
        let value = if self.program.0.has_lazy_functions {
            self.flatten(term, false).and_then(|query| self.evaluate(&query))
        } else {
            self.import(term)
                .and_then(|import| self.evaluate_graph(&import.graph, import.variables))
        };
        self.reported(value)
    }

    /// Starts to solve a goal, written in the program's syntax, with the default strategy.
    pub fn solve(&mut self, goal: &str) -> Result<Answers<'_>, Error> {
        self.solve_with(goal, &SolveOptions::default())
    }

    /// Starts to solve a goal.
    pub fn solve_with(&mut self, goal: &str, options: &SolveOptions) -> Result<Answers<'_>, Error> {
        let operation = self.canceller.begin(&self.limits)?;
        let query = self.read(goal, read::read_goal);
        let query = self.reported(query)?;
        Answers::start(self, &query, options, operation)
    }

    /// Starts to solve a goal that is given as a term.
    ///
    /// ```
    /// use strait::{Engine, Program, SolveOptions, Term};
    ///
    /// let mut engine = Engine::new(&Program::compile("twice(X) -> 2 * X.")?);
    /// let goal = Term::apply("=", [Term::apply("twice", [Term::variable("N")]), Term::integer(28)]);
    /// let answer = engine.solve_term(&goal, &SolveOptions::default())?.next().unwrap()?;
    /// assert_eq!(answer.get("N"), Some(&Term::integer(14)));
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn solve_term(
        &mut self,
        goal: &Term,
        options: &SolveOptions,
    ) -> Result<Answers<'_>, Error> {
        let operation = self.canceller.begin(&self.limits)?;
        let query = self.flatten(goal, true);
        let query = self.reported(query)?;
        Answers::start(self, &query, options, operation)
    }

    /// Runs the file's own query with this index, if it has one.
    #[doc(hidden)]
    pub fn run_query(
        &mut self,
        index: usize,
        options: &SolveOptions,
    ) -> Option<Result<Outcome<'_>, Error>> {
        let program = self.program.clone();
        let query = program.0.queries.get(index)?;
        Some(self.canceller.begin(&self.limits).and_then(|operation| match query.question {
            Question::Solve(_) => {
                Answers::start(self, query, options, operation).map(Outcome::Answers)
            }
            Question::Eval(_) => {
                let value = self.evaluate(query);
                self.reported(value).map(Outcome::Value)
            }
        }))
    }

    /// Whether text that may be a term or a goal is meant as a goal: it starts with `?-`, is Prolog,
    /// is no term, or holds a variable and is a relation or a call that some rule makes `true`.
    #[doc(hidden)]
    pub fn reads_as_goal(&self, text: &str) -> bool {
        let (arena, mut signature, budget) = (Bump::new(), self.signature.clone(), self.budget());
        let mut read = |reader: Reader| reader(&arena, &mut signature, text, &budget).ok();
        let Some(goal) = read(read::read_goal) else { return false };
        let is_relation = |question| match question {
            rules::Question::Solve([call]) if call.right == rules::Term::TRUE => {
                let mut rules = self.program.rules(&arena).rules.into_iter();
                rules.any(|rule| rule.left.head() == call.left.head() && rule.right == call.right)
            }
            _ => true,
        };
        text.trim_start().starts_with("?-")
            || self.signature.syntax() == rules::Syntax::Prolog
            || read(read::read_term).is_none()
            || !goal.variables.is_empty() && is_relation(goal.question)
    }

    /// Reads a goal without solving it.
    #[doc(hidden)]
    pub fn check_goal(&mut self, goal: &str) -> Result<(), Error> {
        let query = self.read(goal, read::read_goal);
        self.reported(query).map(drop)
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

    fn read(&mut self, text: &str, reader: Reader) -> Result<Query, Error> {
        self.learn_symbols();
        let (arena, budget, known) = (Bump::new(), self.budget(), self.signature.symbol_count());
        let query = reader(&arena, &mut self.signature, text, &budget).map_err(Error::unread)?;
        for symbol in self.signature.symbols().skip(known).take(64) {
            if let Some(meant) =
                lint::near_miss(&self.signature, symbol, self.program.0.signature.symbol_count())
            {
                let [written, meant] =
                    [symbol, meant].map(|symbol| print::indicator(&self.signature, symbol));
                let warning = inner::Diagnostic::warning(format!(
                    "the program never mentions `{written}`, so it is taken as data"
                ));
                self.warnings
                    .push(Diagnostic(warning.with_help(format!("did you mean `{meant}`?"))));
            }
        }
        Ok(Query::new(&query).expect("the reader gives a term or a goal"))
    }

    fn import(&mut self, term: &Term) -> Result<Import, Error> {
        self.prepare(false)?;
        let mut vocabulary = self.vocabulary();
        // Unless results hold it too, it can then grow in place.
        *self.vocabulary.lock() = None;
        let import = Import::of(term, &mut vocabulary, &self.budget());
        *self.vocabulary.lock() = Some(vocabulary);
        self.learn_symbols();
        import
    }

    fn flatten(&mut self, term: &Term, is_goal: bool) -> Result<Query, Error> {
        let import = self.import(term)?;
        self.prepare(false)?;
        let (vocabulary, budget) = (self.vocabulary(), self.budget());
        let flattening = Flattening::new(&import, &vocabulary.shapes, &mut self.signature, &budget);
        if is_goal { flattening.into_goal() } else { flattening.into_term() }
    }

    pub(crate) fn warn(&mut self, warning: inner::Diagnostic) {
        self.warnings.push(Diagnostic(warning));
    }

    /// An engine like this one for another program. It counts on from this one's totals.
    pub(crate) fn deputy(&mut self, program: &Program, limits: Limits) -> Self {
        self.retire_machine();
        let Self { is_counting, is_stressed, earlier, tier, .. } = *self;
        let canceller = self.canceller.clone();
        Self { limits, canceller, is_counting, is_stressed, earlier, tier, ..Self::new(program) }
    }

    /// Takes over what a deputy has counted and warned of.
    pub(crate) fn hear_from(&mut self, deputy: &mut Self) {
        self.earlier = deputy.statistics();
        self.warnings.append(&mut deputy.warnings);
    }

    fn retire_machine(&mut self) {
        self.learn_symbols();
        self.earlier = self.statistics();
        self.machine = None;
    }

    /// The machine, ready for an operation, with every symbol that the engine has.
    pub(crate) fn prepare(&mut self, to_solve: bool) -> Result<&mut Machine, Error> {
        if let Some(obstacle) = &self.program.0.obstacle {
            return Err(Error::Invalid(vec![obstacle.clone()]));
        }
        self.learn_symbols();
        if to_solve
            && self.machine.as_ref().is_some_and(|machine| !generate::can_solve(machine.module()))
        {
            self.retire_machine();
        }
        let machine = match self.machine.take() {
            Some(machine) => machine,
            None => {
                let budget = self.budget();
                // Counts belong to one module, so a counting engine starts with the full one.
                let module = self.program.module(to_solve || self.is_counting, &budget)?;
                let mut machine = Machine::new(module, budget).map_err(Error::stopped)?;
                machine.set_stress(self.is_stressed);
                machine.set_counting(self.is_counting || self.limits.steps.is_some());
                for (symbol, host) in &self.program.0.hosts {
                    machine.set_host_function(*symbol, host.bind(self.vocabulary.clone()));
                }
                machine
            }
        };
        let machine = self.machine.insert(machine);
        machine.set_tier(match self.tier {
            Tier::Auto => strait_vm::Tier::Auto,
            Tier::Bytecode => strait_vm::Tier::Bytecode,
            Tier::Native => strait_vm::Tier::Native,
        });
        machine.allow_steps(self.limits.steps.unwrap_or(u64::MAX));
        for symbol in self.signature.symbols().skip(machine.shapes().0.len()) {
            machine.add_symbol(self.signature.arity(symbol), name_number(&self.signature, symbol));
        }
        if machine.module().has_theories {
            let (signature, order) = (&self.signature, machine.print_order());
            if order.symbols.len() != signature.symbol_count() {
                let keys = signature.symbols().map(|s| (signature.name(s), signature.arity(s)));
                order.symbols = ranks(keys);
            }
        }
        if !self.program.0.hosts.is_empty() {
            self.vocabulary();
        }
        Ok(self.machine.as_mut().expect("it has just been made"))
    }

    /// Takes in the symbols that built terms, host functions or a running Prolog program have made.
    fn learn_symbols(&mut self) {
        if let Some(Vocabulary { signature, .. }) = self.vocabulary.lock().as_deref() {
            for index in self.signature.symbol_count()..signature.symbol_count() {
                let symbol = Symbol(index as u32);
                self.signature
                    .intern(signature.name(symbol), signature.arity(symbol))
                    .expect("both keep to the same limits");
            }
        }
        let Some(machine) = &self.machine else { return };
        for (index, shape) in
            machine.shapes().0.iter().enumerate().skip(self.signature.symbol_count())
        {
            let name = self.signature.name(machine.name_of(Symbol(index as u32))).to_owned();
            self.signature
                .intern(&name, shape.arity as usize)
                .expect("the machine keeps to the same limits");
        }
    }

    /// The symbols that the machine has now.
    fn vocabulary(&mut self) -> Arc<Vocabulary> {
        self.learn_symbols();
        let shapes = self.machine.as_ref().expect("callers have a machine").shapes();
        let mut latest = self.vocabulary.lock();
        latest.take_if(|vocabulary| vocabulary.shapes.0.len() != shapes.0.len());
        let current = || Vocabulary { signature: self.signature.clone(), shapes: shapes.clone() };
        latest.get_or_insert_with(|| Arc::new(current())).clone()
    }

    /// The terms of a graph that the machine has given.
    pub(crate) fn terms(&mut self, graph: Graph, names: Vec<String>) -> Vec<Term> {
        Term::all_of(Store { graph, vocabulary: self.vocabulary(), names })
    }

    pub(crate) fn explain(&mut self, halt: Halt) -> Error {
        match halt {
            Halt::Stop(stop) => Error::stopped(stop),
            Halt::Fault(fault) => Error::Fault(match *fault {
                Fault::Term { problem, culprit } => {
                    format!("{problem}: {}", self.terms(culprit, Vec::new())[0].abridged())
                }
                other => other.to_string(),
            }),
        }
    }

    fn evaluate(&mut self, query: &Query) -> Result<Term, Error> {
        let Question::Eval(nodes) = &query.question else { unreachable!("callers pass a term") };
        let (term, names) = (rules::Term::at(nodes), query.variables.clone());
        if self.program.0.has_lazy_functions {
            self.prepare(true)?.print_order().variables = ranks(names.iter());
            let graph = self.evaluate_lazily(term, names.len())?;
            return Ok(self.value(graph, names));
        }
        self.prepare(false)?;
        let shapes = self.machine.as_ref().expect("it has just been prepared").shapes();
        let mut graph = Graph::default();
        generate::push_term(&mut graph, shapes, &self.signature, term);
        self.evaluate_graph(&graph, names)
    }

    fn evaluate_graph(&mut self, term: &Graph, names: Vec<String>) -> Result<Term, Error> {
        let keep = self.keeps_values;
        let machine = self.prepare(false)?;
        machine.print_order().variables = ranks(names.iter());
        let graph = machine.evaluate(term, keep).map_err(|halt| self.explain(halt))?;
        Ok(self.value(graph, names))
    }

    fn value(&mut self, mut graph: Graph, names: Vec<String>) -> Term {
        graph.roots.resize(1, strait_vm::Value::NIL);
        self.terms(graph, names).remove(0)
    }
}
