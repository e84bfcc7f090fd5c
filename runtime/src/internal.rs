//! What only the `strait` command and the project's tests need. Any release may change it.

use crate::query::Question;
use crate::{
    Answers, Canceller, Engine, Error, Limits, Loader, Program, SearchOptions, SolveOptions, Stop,
    Term,
};
use bumpalo::Bump;
use std::io::Write;
use std::path::Path;
use strait_compiler::{listing, read, rules};
use strait_vm::Machine;

pub use crate::editing::{ListedRule, hidden_rules, listed_rules, with_rules};
pub use crate::smt::{Response, run_script};
pub use crate::statement::Statement;
pub use crate::watch::{Drawing, Watch};
pub use strait_compiler::read::decode_text;

/// The result of one of a file's own queries.
#[derive(Debug)]
pub enum Outcome<'e> {
    /// A term's normal form.
    Value(Term),
    /// A goal's answers.
    Answers(Answers<'e>),
}

/// More methods of [`Engine`].
pub trait EngineInternals {
    /// How many functions run as machine code, to test the tiers.
    fn compiled_functions(&self) -> usize;

    /// How often a search has gone into machine code.
    fn native_search_runs(&self) -> u64;

    /// How many branches have been pruned by size, to test that.
    fn size_prunings(&self) -> u64;

    /// How many parts of searches one thread has taken over from another, to test that.
    fn stolen_parts(&self) -> u64;

    /// Collects at every chance, to test the collector.
    fn set_stress(&mut self, is_stressed: bool);

    /// Tells `watch` each step of the evaluations of text and of a file's own terms.
    fn trace_evaluations(&mut self, watch: Watch);

    /// Computes normal forms in full, but gives `[]` in their place.
    fn discard_values(&mut self);

    /// Runs the file's own query with this index, if it has one.
    fn run_query(
        &mut self,
        index: usize,
        options: &SolveOptions,
    ) -> Option<Result<Outcome<'_>, Error>>;

    /// Whether text that may be a term or a goal is meant as a goal: it starts with `?-`, is Prolog,
    /// is no term, or holds a variable and is a relation or a call that some rule makes `true`.
    fn reads_as_goal(&self, text: &str) -> bool;

    /// Takes over the Prolog database of an earlier engine for the same program.
    fn continue_from(&mut self, earlier: Engine);

    /// Reads a goal without solving it.
    fn check_goal(&mut self, goal: &str) -> Result<(), Error>;
}

impl EngineInternals for Engine {
    fn compiled_functions(&self) -> usize {
        self.machine.as_ref().map_or(0, Machine::compiled_functions)
    }

    fn native_search_runs(&self) -> u64 {
        self.machine.as_ref().map_or(0, Machine::native_search_runs)
    }

    fn size_prunings(&self) -> u64 {
        self.machine.as_ref().map_or(0, |machine| machine.totals().size_prunings)
    }

    fn stolen_parts(&self) -> u64 {
        self.machine.as_ref().map_or(0, |machine| machine.totals().stolen_parts)
    }

    fn set_stress(&mut self, is_stressed: bool) {
        self.is_stressed = is_stressed;
        self.retire_machine();
    }

    fn trace_evaluations(&mut self, watch: Watch) {
        self.set_counting(true);
        self.watch = Some(watch);
    }

    fn discard_values(&mut self) {
        self.keeps_values = false;
    }

    fn run_query(
        &mut self,
        index: usize,
        options: &SolveOptions,
    ) -> Option<Result<Outcome<'_>, Error>> {
        let program = self.program.clone();
        let query = program.0.queries.get(index)?;
        Some(self.begin().and_then(|operation| match query.question {
            Question::Solve(_) => {
                Answers::start(self, query, options, operation).map(Outcome::Answers)
            }
            Question::Eval(_) => {
                let value = self.evaluate(query);
                self.reported(value).map(Outcome::Value)
            }
        }))
    }

    fn reads_as_goal(&self, text: &str) -> bool {
        let (arena, budget) = (Bump::new(), self.budget());
        let mut signature = self.program.0.signature.clone();
        let Ok(goal) = read::read_goal(&arena, &mut signature, text, &budget) else { return false };
        let is_relation = |question| match question {
            rules::Question::Solve([call]) if call.right == rules::Term::TRUE => {
                let mut rules = self.program.rules(&arena).rules.into_iter();
                rules.any(|rule| rule.left.head() == call.left.head() && rule.right == call.right)
            }
            _ => true,
        };
        text.trim_start().starts_with("?-")
            || self.signature.syntax() == rules::Syntax::Prolog
            || read::read_term(&arena, &mut signature, text, &budget).is_err()
            || !goal.variables.is_empty() && is_relation(goal.question)
    }

    fn continue_from(&mut self, earlier: Engine) {
        self.inherit_world(earlier);
    }

    fn check_goal(&mut self, goal: &str) -> Result<(), Error> {
        let _operation = self.begin()?;
        let query = self.read_goal(goal);
        self.reported(query).map(drop)
    }
}

/// More methods of [`Program`].
pub trait ProgramInternals {
    /// The number of the file's own queries, for [`EngineInternals::run_query`].
    fn query_count(&self) -> usize;

    /// The name of each symbol.
    fn names(&self) -> impl Iterator<Item = &str>;

    /// The names of the functions that are taken to have a rule for all well-formed arguments.
    fn total_functions(&self) -> Result<Vec<&str>, Error>;

    /// Whether it was read from Prolog clauses.
    fn is_prolog(&self) -> bool;

    /// Whether it was read from SMT-LIB, and so is for [`run_script`].
    fn is_script(&self) -> bool;

    /// Whether it has Prolog directives that run before its first goal.
    fn has_directives(&self) -> bool;

    /// This program with the rules and declarations of `text` after its own.
    fn extended(&self, loader: &Loader, name: &str, text: &str) -> Result<Program, Error>;

    /// [`Program::save`], under limits.
    fn save_within(&self, path: &Path, limits: &Limits, canceller: &Canceller)
    -> Result<(), Error>;

    /// Writes the bytecode as text, under the rules that it came from. It starts with the
    /// program of the strategy, if one is given.
    fn disassemble(
        &self,
        out: &mut dyn Write,
        strategy: Option<&SolveOptions>,
        limits: &Limits,
        canceller: &Canceller,
    ) -> Result<(), Error>;
}

impl ProgramInternals for Program {
    fn query_count(&self) -> usize {
        self.0.queries.len()
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        let nameable = self.0.signature.symbols().filter(|symbol| !symbol.is_internal());
        nameable.map(|symbol| self.0.signature.name(symbol))
    }

    fn total_functions(&self) -> Result<Vec<&str>, Error> {
        let module = self.module(true, &strait_vm::Budget::default())?;
        let total = module.procedures.iter().filter(|procedure| procedure.is_total);
        Ok(total.filter_map(|it| Some(self.0.signature.name(it.symbol?))).collect())
    }

    fn has_directives(&self) -> bool {
        self.0.own.has_directives
    }

    fn is_prolog(&self) -> bool {
        self.0.module.is_prolog
    }

    fn is_script(&self) -> bool {
        self.0.is_script
    }

    fn extended(&self, loader: &Loader, name: &str, text: &str) -> Result<Program, Error> {
        loader.extend(self, name, text)
    }

    fn save_within(
        &self,
        path: &Path,
        limits: &Limits,
        canceller: &Canceller,
    ) -> Result<(), Error> {
        self.write_file(path, limits, canceller)
    }

    fn disassemble(
        &self,
        out: &mut dyn Write,
        strategy: Option<&SolveOptions>,
        limits: &Limits,
        canceller: &Canceller,
    ) -> Result<(), Error> {
        let (arena, budget) = (Bump::new(), canceller.0.with_max_memory(limits.memory_bytes()));
        let module = self.module(true, &budget)?;
        if let Some(options) = strategy {
            writeln!(out, "{}\n", options.listing(&self.0.signature).join("\n"))?;
        }
        for line in listing::lines(&self.rules(&arena), &module) {
            budget.check().map_err(Error::stopped)?;
            writeln!(out, "{line}")?;
        }
        Ok(())
    }
}

/// More methods of [`Canceller`], for limits that the caller watches itself.
pub trait CancellerInternals {
    /// Asks the work to end with this reason.
    fn stop(&self, reason: Stop);

    /// Withdraws a request that no operation has met.
    fn withdraw(&self);

    /// Like [`withdraw`](Self::withdraw), but a request to interrupt stands.
    fn withdraw_limit(&self);

    /// Meets a request to stop, for work that the caller does itself.
    fn poll(&self) -> Result<(), Error>;
}

impl CancellerInternals for Canceller {
    fn stop(&self, reason: Stop) {
        self.0.stop(reason.to_machine());
    }

    fn withdraw(&self) {
        self.0.reset();
    }

    fn withdraw_limit(&self) {
        if self.0.check().is_err_and(|stop| stop != strait_vm::Stop::Interrupted) {
            self.0.reset();
        }
    }

    fn poll(&self) -> Result<(), Error> {
        self.check()
    }
}

/// Options that also report each step of the search to `watch`.
pub fn watched(mut options: SolveOptions, watch: Option<Watch>) -> SolveOptions {
    options.watch = watch;
    options
}

/// Options whose threads, if `is_eager`, split their work at every chance, to test that.
pub fn splitting(mut options: SolveOptions, is_eager: bool) -> SolveOptions {
    options.division.is_eager = is_eager;
    options
}

/// Options that also draw the first states for `watch`, and tell `progress` how many there are.
pub fn watched_search(
    mut options: SearchOptions,
    watch: Option<Watch>,
    progress: fn(u64),
) -> SearchOptions {
    (options.watch, options.progress) = (watch, Some(progress));
    options
}

/// The start of a term's text, for a message.
pub fn abridged(term: &Term) -> String {
    term.abridged()
}

/// A term's subterms, inner ones first and shared ones once.
pub fn subterms(term: &Term) -> impl Iterator<Item = Term> {
    term.subterms(|_| usize::MAX)
}
