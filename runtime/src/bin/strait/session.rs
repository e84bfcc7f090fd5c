//! What all commands share: loading, limits, reporting results, and how the run ends.

use crate::arguments::Options;
use crate::output::Output;
use crate::{json, watchdog};
use serde_json::json;
use std::io::{IsTerminal, Read, Write};
use std::path::Path;
use strait::{
    Answers, Canceller, Diagnostic, Engine, Error, Limits, Loader, Program, SolveOptions,
    Statistics, Stop, Term,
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
}

#[derive(Debug)]
pub struct Session {
    pub options: Options,
    pub canceller: Canceller,
    pub limits: Limits,
    pub out: Output,
    pub statistics: Option<Statistics>,
    /// The answers of the search under way or just ended.
    answers: Option<u64>,
    has_results: bool,
}

/// Writes a line to standard error, where a failure has nowhere left to be reported.
pub fn remark(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub fn show_diagnostics(diagnostics: &[Diagnostic]) {
    let colour = std::io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    diagnostics.iter().for_each(|diagnostic| remark(&diagnostic.render(colour)));
}

impl Session {
    pub fn new(options: Options) -> Self {
        let limits = Limits::default();
        let limits = limits.memory(options.max_memory.unwrap_or_else(|| limits.memory_bytes()));
        let limits = options.max_steps.map_or(limits, |steps| limits.steps(steps));
        let (canceller, out) = Default::default();
        Self {
            options,
            canceller,
            limits,
            out,
            statistics: None,
            answers: None,
            has_results: false,
        }
    }

    /// Starts the limits that cover the whole run.
    pub fn watch(&self) -> Result<(), Error> {
        Ok(watchdog::start(&self.canceller, self.options.timeout, self.limits.memory_bytes())?)
    }

    /// Loads a file, or standard input for `-`, and shows its warnings.
    pub fn load(&self, file: &Path) -> Result<Program, Error> {
        let loader = Loader::default().limits(self.limits).canceller(self.canceller.clone());
        let loader = self.options.include_paths.iter().fold(loader, Loader::include_path);
        let loader = self
            .options
            .format
            .into_iter()
            .fold(loader, |loader, format| loader.format(format.into()));
        let program = if file == Path::new("-") {
            let mut bytes = Vec::new();
            let most = self.limits.memory_bytes() / 2;
            if std::io::stdin().take(most as u64).read_to_end(&mut bytes)? == most {
                return Err(Stop::Memory.into());
            }
            loader.include_path(".").load_bytes("<stdin>", &bytes)?
        } else {
            loader.load(file)?
        };
        show_diagnostics(program.warnings());
        Ok(program)
    }

    /// Runs `work` on an engine with the session's settings, and keeps its counts.
    pub fn with_engine<T>(
        &mut self,
        program: &Program,
        work: impl FnOnce(&mut Self, &mut Engine) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut engine = Engine::new(program);
        engine.set_limits(self.limits);
        engine.set_canceller(self.canceller.clone());
        engine.set_counting(self.options.stats);
        if self.options.quiet {
            engine.discard_values();
        }
        let result = work(self, &mut engine);
        show_diagnostics(&engine.take_warnings());
        self.statistics = self.options.stats.then(|| engine.statistics());
        result
    }

    pub fn solve_options(&self) -> SolveOptions {
        SolveOptions::default()
            .strategy(self.options.strategy.into())
            .order(self.options.search.into())
    }

    pub fn show_value(&mut self, term: &Term) -> Result<Ending, Error> {
        self.has_results = true;
        match (self.options.quiet, self.options.json) {
            (true, _) => {}
            (_, true) => self.out.line(|out| json::write_value(out, term, &self.canceller))?,
            (_, false) => self.out.line(|out| term.write_to(out, &self.canceller))?,
        }
        Ok(Ending::Done)
    }

    /// Notes that a search is about to start, so that its status counts answers even if it never does.
    pub fn begin_search(&mut self) {
        self.answers = Some(0);
    }

    pub fn show_answers(&mut self, mut answers: Answers<'_>) -> Result<Ending, Error> {
        show_diagnostics(&answers.take_warnings());
        self.begin_search();
        let on_terminal = !self.options.quiet && std::io::stdout().is_terminal();
        for count in
            1..=self.options.limit.unwrap_or(if on_terminal { TERMINAL_LIMIT } else { u64::MAX })
        {
            let Some(answer) = answers.next().transpose()? else { return Ok(Ending::Exhausted) };
            match (self.options.quiet, self.options.json) {
                (true, _) => {}
                (_, true) => {
                    self.out.line(|out| json::write_answer(out, &answer, &self.canceller))?
                }
                (_, false) => self.out.line(|out| answer.write_to(out, &self.canceller))?,
            }
            (self.answers, self.has_results) = (Some(count), true);
        }
        Ok(Ending::Limit)
    }

    /// Says how a search or the whole run ended.
    pub fn show_status(&mut self, ending: Result<Ending, Stop>) -> Result<(), Error> {
        let (status, remedy) = match ending {
            Ok(Ending::Done) => ("done", ""),
            Ok(Ending::Exhausted) => ("exhausted", ""),
            Ok(Ending::Limit) => ("limit", "--limit"),
            Err(Stop::Timeout) => ("timeout", "--timeout"),
            Err(Stop::Steps) => ("steps", "--max-steps"),
            Err(Stop::Memory) => ("memory", "--max-memory"),
            Err(_) => ("interrupted", ""),
        };
        let (answers, counts) = (
            self.answers.take(),
            self.statistics.take().map(|statistics| json::counts(&statistics)),
        );
        if self.options.json {
            let mut line = json!({ "status": status });
            answers.inspect(|answers| line["answers"] = json!(answers));
            counts.inspect(|counts| line["stats"] = counts.iter().copied().collect());
            return self.out.text(&json::line(&line));
        }
        let remedy = if remedy.is_empty() { String::new() } else { format!(" (raise {remedy})") };
        let found =
            answers.map(|count| format!("{count} answer{}", if count == 1 { "" } else { "s" }));
        match (ending, found) {
            (Ok(Ending::Exhausted), _) if answers == Some(0) => {
                self.out.text("exhausted: no solution")?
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

    /// Reports the end of the run, and gives the exit status.
    pub fn finish(mut self, ending: Result<Ending, Error>) -> u8 {
        let (ending, code) = match ending {
            Ok(Ending::Exhausted) if !self.has_results => (Ok(Ending::Exhausted), 1),
            Ok(ending) => (Ok(ending), 0),
            Err(Error::Stopped(Stop::Interrupted)) => (Err(Stop::Interrupted), 130),
            Err(Error::Stopped(stop)) => (Err(stop), 3),
            Err(error) => return report(&error),
        };
        self.show_status(ending)
            .and_then(|()| Ok(self.out.flush()?))
            .map_or_else(|error| report(&error).max(code), |()| code)
    }
}

/// Shows an error, and gives the exit status for it.
fn report(error: &Error) -> u8 {
    match error {
        // The reader has seen all that it wants.
        Error::Io(error) if error.kind() == std::io::ErrorKind::BrokenPipe => return 0,
        Error::Invalid(diagnostics) => show_diagnostics(diagnostics),
        error => remark(&format!("error: {error}")),
    }
    2
}
