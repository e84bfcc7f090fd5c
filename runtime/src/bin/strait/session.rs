//! What all commands share: loading, limits, reporting results, and how the run ends.

use crate::arguments::Options;
use crate::messages::{counted, remark, show_diagnostics};
use crate::output::Output;
use crate::printing::{ProgramErrors, ProgramOutput};
use crate::watchdog::{self, Watchdog};
use crate::{input, interrupt, json, terminal, watching};
use serde_json::json;
use std::io::{IsTerminal, Write};
use std::path::Path;
use strait::internal::{self, EngineInternals, ProgramInternals, Watch};
use strait::{
    Answer, Answers, Canceller, Engine, Error, Limits, Loader, Program, SolveOptions, Statistics,
    Step, Stop, Term,
};

/// The answers shown on a terminal, unless `--limit` says otherwise.
const TERMINAL_LIMIT: u64 = 50;

/// How a command ended, if nothing stopped it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Done,
    Exhausted,
    /// `--limit` was reached.
    Limit,
    /// Some test failed.
    Failed,
}

type Printer<T> = fn(&T, &mut dyn Write, &Canceller) -> Result<(), Error>;

#[derive(Debug)]
pub struct Session {
    pub options: Options,
    pub canceller: Canceller,
    pub limits: Limits,
    pub out: Output,
    pub statistics: Option<Statistics>,
    /// The answers of the search under way or just ended.
    answers: Option<u64>,
    /// Whether that search is through states.
    counts_states: bool,
    has_results: bool,
    is_on_terminal: bool,
    watchdog: Option<Watchdog>,
    /// For `--trace` and `--tree`.
    search_watch: Option<Watch>,
    /// The last engine that ran Prolog, whose database the next one for that program takes over.
    last_engine: Option<Engine>,
}

fn limits_of(options: &Options) -> Limits {
    let limits = Limits::default();
    let limits = limits.memory(options.max_memory.unwrap_or_else(|| limits.memory_bytes()));
    options.max_steps.map_or(limits, |steps| limits.steps(steps))
}

impl Session {
    pub fn new(options: Options) -> Self {
        Self {
            limits: limits_of(&options),
            search_watch: watching::watch_for(&options),
            options,
            canceller: Canceller::default(),
            out: Output::default(),
            statistics: None,
            answers: None,
            counts_states: false,
            has_results: false,
            is_on_terminal: std::io::stdout().is_terminal(),
            watchdog: None,
            last_engine: None,
        }
    }

    pub fn configure(&mut self, options: Options) {
        self.search_watch = watching::watch_for(&options);
        (self.limits, self.options) = (limits_of(&options), options);
    }

    pub fn handle_interrupts(&self, ends_process: bool) -> Result<(), Error> {
        Ok(interrupt::handle(&self.canceller, ends_process)?)
    }

    /// Starts the limits on time and memory, and the clock of the progress line.
    pub fn start_watchdog(&mut self) -> Result<(), Error> {
        self.start_watchdog_with(None)
    }

    pub fn start_watchdog_with(
        &mut self,
        last_resort: Option<watchdog::LastResort>,
    ) -> Result<(), Error> {
        let (timeout, max_memory) = (self.options.timeout, self.limits.memory_bytes());
        self.watchdog = Some(Watchdog::start(&self.canceller, timeout, max_memory, last_resort)?);
        Ok(())
    }

    /// The limits for the next phase: the memory that the process holds by now is not its to spend.
    pub fn limits_left(&self) -> Limits {
        let most = self.limits.memory_bytes();
        let held = watchdog::resident_bytes(most).unwrap_or(0);
        self.limits.memory(most.saturating_sub(held).max(most / 4))
    }

    /// Ends the limits and the progress line, until the next piece of work.
    pub fn stop_watchdog(&mut self) {
        self.watchdog = None;
    }

    pub fn loader(&self) -> Loader {
        let loader = Loader::default().limits(self.limits_left()).canceller(self.canceller.clone());
        let loader = self.options.include_paths.iter().fold(loader, Loader::include_path);
        self.options.format.into_iter().fold(loader, |loader, format| loader.format(format.into()))
    }

    /// Loads a file, a pipe, or standard input for `-`, and shows its warnings.
    pub fn load(&self, file: &Path) -> Result<Program, Error> {
        let program = if input::is_stream(file) {
            let bytes = input::read_stream(file, self.limits.memory_bytes() / 2, &self.canceller)?;
            let name = if input::is_standard_input(file) {
                "<stdin>".into()
            } else {
                file.to_string_lossy()
            };
            self.loader().include_path(".").load_bytes(&name, &bytes)?
        } else {
            self.loader().load(file)?
        };
        show_diagnostics(program.warnings());
        Ok(program)
    }

    /// An engine with the session's settings.
    pub fn engine(&self, program: &Program) -> Engine {
        let mut engine = Engine::new(program);
        engine.set_limits(self.limits_left());
        engine.set_canceller(self.canceller.clone());
        engine.set_tier(self.options.engine.into());
        engine.set_counting(self.options.stats);
        engine.set_stress(self.options.stress);
        if program.is_prolog() {
            engine.set_output(ProgramOutput::new(self.options.json));
            engine.set_error_output(ProgramErrors);
        }
        engine
    }

    /// Runs `work` on an engine with the session's settings, and keeps its counts.
    pub fn with_engine<T>(
        &mut self,
        program: &Program,
        work: impl FnOnce(&mut Self, &mut Engine) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut engine = self.engine(program);
        if let Some(watch) = self.watch().filter(|_| self.options.trace) {
            engine.trace_evaluations(watch);
        }
        if self.options.quiet {
            engine.discard_values();
        }
        self.last_engine.take().into_iter().for_each(|earlier| engine.continue_from(earlier));
        let result = work(self, &mut engine);
        show_diagnostics(&engine.take_warnings());
        self.statistics = self.options.stats.then(|| engine.statistics());
        if program.is_prolog() {
            // This frees its machine.
            engine.set_limits(self.limits);
            self.last_engine = Some(engine);
        }
        result
    }

    pub fn solve_options(&self) -> SolveOptions {
        let options = SolveOptions::default()
            .strategy(self.options.strategy.unwrap_or_default().into())
            .order(self.options.search.into())
            .subsume(self.options.subsume)
            .simplify(!self.options.no_simplify)
            .threads(self.options.threads.unwrap_or(1));
        let options = self.options.shard.into_iter().fold(options, |all, (i, n)| all.shard(i, n));
        internal::watched(
            internal::splitting(options, self.options.stress),
            self.search_watch.clone(),
        )
    }

    pub fn watch(&self) -> Option<Watch> {
        self.search_watch.clone()
    }

    /// Writes a value or an answer in the form that the options ask for.
    fn show_result<T>(
        &mut self,
        result: &T,
        as_text: Printer<T>,
        as_json: Printer<T>,
    ) -> Result<(), Error> {
        let write = |out: &mut dyn Write| as_text(result, out, &self.canceller);
        match self.options {
            Options { quiet: true, .. } => {}
            Options { json: true, .. } => {
                self.out.line(|out| as_json(result, out, &self.canceller))?
            }
            Options { full: false, .. } if self.is_on_terminal => {
                self.out.line(|out| terminal::shortened(out, write))?
            }
            _ => self.out.line(write)?,
        }
        self.has_results = true;
        Ok(())
    }

    pub fn show_value(&mut self, term: &Term) -> Result<Ending, Error> {
        self.show_result(term, Term::write_to, json::write_value).map(|()| Ending::Done)
    }

    pub fn show_answer(&mut self, answer: &Answer) -> Result<(), Error> {
        self.show_result(answer, Answer::write_to, json::write_answer)?;
        self.answers = Some(self.answers.unwrap_or(0) + 1);
        Ok(())
    }

    pub fn show_answer_with_path(&mut self, answer: &Answer, path: &[Step]) -> Result<(), Error> {
        if self.options.json {
            let both = (answer, path);
            self.out.line(|out| json::write_answer_with_path(&both, out, &self.canceller))?;
            (self.has_results, self.answers) = (true, Some(self.answers.unwrap_or(0) + 1));
            return Ok(());
        }
        self.show_answer(answer)?;
        for numbered in path.iter().enumerate() {
            if let Some(rule) = numbered.1.rule() {
                self.out.text(&format!("        by {rule}"))?;
            }
            let write: Printer<(usize, &Step)> = |(number, step), out, canceller| {
                write!(out, "{number:>4}  ")?;
                step.state().write_to(out, canceller)
            };
            self.show_result(&numbered, write, write)?;
        }
        Ok(())
    }

    /// Like [`begin_search`](Self::begin_search), for a status that counts states too.
    pub fn begin_state_search(&mut self) {
        (self.answers, self.counts_states) = (Some(0), true);
    }

    fn take_states(&mut self) -> Option<u64> {
        std::mem::take(&mut self.counts_states).then(terminal::take_visited_states)
    }

    /// Notes that a search is about to start, so that its status counts answers even if it never does.
    pub fn begin_search(&mut self) {
        self.answers = Some(0);
    }

    pub fn show_answers(&mut self, mut answers: Answers<'_>) -> Result<Ending, Error> {
        show_diagnostics(&answers.take_warnings());
        self.begin_search();
        self.show_remaining_answers(answers)
    }

    pub fn show_remaining_answers(&mut self, mut answers: Answers<'_>) -> Result<Ending, Error> {
        while !self.has_enough_answers() {
            let Some(answer) = answers.next().transpose()? else { return Ok(Ending::Exhausted) };
            self.show_answer(&answer)?;
        }
        Ok(Ending::Limit)
    }

    pub fn has_enough_answers(&self) -> bool {
        let default = (self.is_on_terminal && !self.options.quiet).then_some(TERMINAL_LIMIT);
        self.options.limit.or(default).is_some_and(|limit| self.answers >= Some(limit))
    }

    /// Says how a search or the whole run ended.
    pub fn show_status(&mut self, ending: Result<Ending, Stop>) -> Result<(), Error> {
        if let Some(watch) = &self.search_watch {
            watching::write_tree(&self.options, watch, ending == Ok(Ending::Exhausted))?;
        }
        let (status, remedy) = match ending {
            Ok(Ending::Done) => ("done", ""),
            Ok(Ending::Exhausted) => ("exhausted", ""),
            Ok(Ending::Limit) => ("limit", "--limit"),
            Ok(Ending::Failed) => ("failed", ""),
            Err(Stop::Timeout) => ("timeout", "--timeout"),
            Err(Stop::Steps) => ("steps", "--max-steps"),
            Err(Stop::Memory) => ("memory", "--max-memory"),
            Err(Stop::Incomplete) => ("incomplete", ""),
            Err(_) => ("interrupted", ""),
        };
        let (answers, counts) = (
            self.answers.take(),
            self.statistics.take().map(|statistics| json::counts(&statistics)),
        );
        let states = self.take_states();
        let shard = self.options.shard.filter(|_| states.is_none());
        let shard = shard.map(|(number, count)| format!("{number}/{count}"));
        if self.options.json {
            let mut line = json!({ "status": status });
            answers.inspect(|answers| line["answers"] = json!(answers));
            states.inspect(|states| line["states"] = json!(states));
            shard.inspect(|shard| line["shard"] = json!(shard));
            counts.inspect(|counts| line["stats"] = counts.iter().copied().collect());
            return self.out.json(&line);
        }
        let remedy = if remedy.is_empty() { String::new() } else { format!(" (raise {remedy})") };
        let among =
            states.map_or(String::new(), |count| format!(" in {}", counted(count, "state")));
        let among = shard.as_ref().map_or(among, |shard| format!(" in shard {shard}"));
        let found = answers.map(|count| counted(count, "answer") + &among);
        match (ending, found) {
            (Ok(Ending::Exhausted), _) if answers == Some(0) && shard.is_none() => {
                self.out.text(&format!("exhausted: no solution{among}"))?
            }
            (Ok(Ending::Exhausted), Some(found)) => {
                self.out.text(&format!("exhausted: {found}"))?
            }
            (_, Some(found)) => {
                self.out.text(&format!("{status}: {found} so far; there may be more{remedy}"))?
            }
            (Err(stop), None) => remark(&format!("stopped: {stop}{remedy}")),
            (Ok(_), None) => {}
        }
        counts.iter().flatten().for_each(|(name, count)| {
            remark(&format!("{:<16}{count:>16}", name.replace('_', " ")))
        });
        Ok(())
    }

    /// Says how a piece of work ended, also if it failed.
    pub fn report(&mut self, ending: Result<Ending, Error>) -> Result<(), Error> {
        let lines = match ending {
            Ok(ending) => return self.show_status(Ok(ending)),
            Err(Error::Stopped(stop)) => return self.show_status(Err(stop)),
            Err(Error::Io(error)) => return Err(error.into()),
            Err(Error::Halted(code)) => {
                self.answers = None;
                let line = json!({ "status": "halted", "code": code });
                return if self.options.json { self.out.json(&line) } else { Ok(()) };
            }
            Err(Error::Invalid(diagnostics)) => {
                show_diagnostics(&diagnostics);
                diagnostics.iter().map(json::diagnostic).collect()
            }
            Err(error) => {
                remark(&format!("error: {error}"));
                vec![json!({ "error": error.to_string() })]
            }
        };
        (self.answers, self.statistics, _) = (None, None, self.take_states());
        let lines = lines.into_iter().chain([json!({ "status": "error" })]);
        lines.filter(|_| self.options.json).try_for_each(|line| self.out.json(&line))
    }

    /// Reports the end of the run, and ends the process.
    pub fn finish(self, ending: Result<Ending, Error>) -> ! {
        interrupt::exit(self.report_last(ending))
    }

    /// Gives the exit status.
    fn report_last(mut self, ending: Result<Ending, Error>) -> u8 {
        self.stop_watchdog();
        let code = match &ending {
            // A shard without answers proves nothing about the goal.
            Ok(Ending::Exhausted) if !self.has_results && self.options.shard.is_none() => 1,
            Ok(Ending::Failed) => 1,
            Ok(_) | Err(Error::Io(_)) => 0,
            Err(Error::Stopped(Stop::Interrupted)) => interrupt::STATUS,
            Err(Error::Stopped(_)) => 3,
            Err(Error::Halted(code)) => *code,
            Err(_) => 2,
        };
        match self.report(ending).and_then(|()| Ok(self.out.flush()?)) {
            Ok(()) => code,
            // The reader has seen all that it wants.
            Err(Error::Io(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => code,
            Err(error) => {
                remark(&format!("error: {error}"));
                code.max(2)
            }
        }
    }
}
