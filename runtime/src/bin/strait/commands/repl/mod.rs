//! `repl`.

mod editor;
mod edits;

use super::{explain, queries, search};
use crate::messages::{remark, show_diagnostics};
use crate::session::{Ending, Session};
use crate::{invocation, scan};
use editor::Lines;
use edits::Edit;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use strait::internal::{CancellerInternals, EngineInternals, ProgramInternals};
use strait::{Engine, Error, Loader, Program, Stop};

/// Each command's name, what follows it, and what it does.
const COMMANDS: &[(&str, &str, &str)] = &[
    ("add", "CLAUSE", "add a rule, also one without an arrow, such as `edge(a, b).`"),
    ("replace", "N RULE", "put it in the place of its function's rule number N"),
    ("remove", "NAME [N]", "remove a function's rules, or only number N"),
    ("load", "FILE", "start again from this file"),
    ("reload", "", "read the file again, and keep the changes made here"),
    ("list", "[NAME]", "show the rules added here, or number those of a function"),
    ("search", "GOAL", "search the states of `START ->* PATTERN`; `--final` or `--path` may lead"),
    ("why", "TERM", "explain why its calls are stuck"),
    ("check", "", "look for slips"),
    ("set", "OPTION VALUE", "set an option, such as `timeout 5`, `full on` or `limit off`"),
    ("stats", "", "turn the counts after each query on or off"),
    ("help", "", "show this"),
    ("quit", "", "leave; so does Ctrl-D"),
];

const HELP: &str = "\
TERM               evaluate it
GOAL               solve it; start with `?-` if it could be taken for a term
RULE.              add a rule or a directive; it may take several lines";

/// Signs after which a query goes on in the next line.
const UNFINISHED: &[&str] = &[",", "&", "=", "==", "\\=", "->*", "?-", "if", "then", "else"];

struct Repl<'s> {
    session: &'s mut Session,
    lines: Lines,
    file: Option<PathBuf>,
    program: Program,
    edits: Vec<Edit>,
}

pub fn run(session: &mut Session, file: Option<PathBuf>) -> Result<Ending, Error> {
    let lines = Lines::open(&session.canceller)?;
    session.handle_interrupts(!lines.is_interactive())?;
    let mut repl = Repl { session, lines, file, program: Program::compile("")?, edits: Vec::new() };
    if repl.lines.is_interactive() {
        remark(concat!("Strait ", env!("CARGO_PKG_VERSION"), ". Type :help for help."));
        // A file with mistakes can be mended and reloaded.
        repl.attempt(Repl::reload)?;
    } else {
        repl.session.start_watchdog().and_then(|()| repl.reload())?;
    }
    loop {
        repl.session.stop_watchdog();
        repl.lines.complete_from(&repl.program);
        match repl.read_entry() {
            Err(Error::Stopped(_)) if repl.lines.is_interactive() => {}
            Err(error) => return Err(error),
            Ok(None) => return Ok(Ending::Done),
            Ok(Some(entry)) if matches!(split_command(&entry), Some(("quit" | "q", _))) => {
                return Ok(Ending::Done);
            }
            Ok(Some(entry)) if scan::outermost(&entry).is_some_and(|tokens| tokens.is_empty()) => {}
            Ok(Some(entry)) => {
                repl.lines.remember(&entry);
                repl.attempt(|repl| repl.obey(&entry))?;
            }
        }
    }
}

/// A command's name and the rest of its line.
fn split_command(entry: &str) -> Option<(&str, &str)> {
    let line = entry.strip_prefix(':').filter(|line| line.starts_with(char::is_alphabetic))?;
    Some(
        line.split_once(char::is_whitespace).map_or((line, ""), |(name, rest)| (name, rest.trim())),
    )
}

impl Repl<'_> {
    /// Does one piece of work under the limits, and reports how it ended.
    fn attempt(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Ending, Error>,
    ) -> Result<(), Error> {
        if self.lines.is_interactive() {
            self.session.canceller.withdraw();
        }
        let ending = self.session.start_watchdog().and_then(|()| work(self));
        self.session.stop_watchdog();
        match ending {
            Err(Error::Stopped(Stop::Interrupted)) if !self.lines.is_interactive() => {
                ending.map(drop)
            }
            Err(Error::Halted(_)) => ending.map(drop),
            ending => self.session.report(ending),
        }
    }

    /// Reads lines until they make a whole entry, or one is empty.
    fn read_entry(&mut self) -> Result<Option<String>, Error> {
        let Some(mut entry) = self.lines.read("strait> ")? else { return Ok(None) };
        while !self.is_whole(entry.trim()) {
            match self.lines.read("   ...> ")? {
                Some(line) if !line.trim().is_empty() => entry = format!("{entry}\n{line}"),
                _ => break,
            }
        }
        Ok(Some(entry.trim().into()))
    }

    fn is_whole(&self, entry: &str) -> bool {
        let (text, is_clause) = match split_command(entry) {
            Some(("add" | "replace", clause)) => (clause, true),
            Some(_) => return true,
            None => (entry, self.is_clause(entry)),
        };
        scan::outermost(text).is_some_and(|tokens| match tokens.last() {
            Some((_, last)) if is_clause => last.ends_with('.'),
            last => last.is_none_or(|(_, last)| !UNFINISHED.contains(last)),
        })
    }

    fn is_clause(&self, entry: &str) -> bool {
        let signs = if self.program.is_prolog() { &[":-"][..] } else { &[":-", "->", "~>", "=>"] };
        signs.iter().any(|sign| scan::find_outermost(entry, sign).is_some())
    }

    fn obey(&mut self, entry: &str) -> Result<Ending, Error> {
        let program = self.program.clone();
        match split_command(entry) {
            None if self.is_clause(entry) => self.edit(Edit::adding(entry)),
            None => self.query(entry),
            Some(("add", clause)) if !clause.is_empty() => self.edit(Edit::adding(clause)),
            Some(("replace", rest)) if rest.starts_with(|c: char| c.is_ascii_digit()) => {
                let (number, clause) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
                self.edit(Edit::replacing(&self.loader(), &program, number, clause.trim())?)
            }
            Some(("remove", words)) if !words.is_empty() => {
                self.edit(Edit::removing(&program, words)?)
            }
            Some(("load" | "l", file)) if !file.is_empty() => {
                self.load(Path::new(file.trim_matches(['"', '\''])))
            }
            Some(("reload" | "r", "")) => self.reload(),
            Some(("list", "")) => self.show(edits::clauses(&self.edits)),
            Some(("list", function)) => {
                let rules = edits::rules_of(&program, function)?;
                self.show(
                    (1..).zip(rules).map(|(number, it)| format!("{number}  {}", it.description)),
                )
            }
            Some(("search", rest)) if !rest.is_empty() => {
                let searching = search::parse(rest)?;
                self.session.with_engine(&program, |session, engine| {
                    search::run(session, engine, &searching)
                })
            }
            Some(("why", term)) if !term.is_empty() => explain::why(self.session, &program, term),
            Some(("check", "")) => explain::check(self.session, &program),
            Some(("set", setting)) => self.set(setting),
            Some(("stats", "")) => {
                self.set(if self.session.options.stats { "stats off" } else { "stats on" })
            }
            Some(("help" | "h", _)) => {
                let commands = COMMANDS
                    .iter()
                    .map(|(name, rest, what)| format!("{:<19}{what}", format!(":{name} {rest}")));
                self.show([HELP.into()].into_iter().chain(commands))
            }
            Some((name, _)) => {
                Err(Error::Unsupported(match COMMANDS.iter().find(|(known, ..)| *known == name) {
                    Some((name, rest, _)) => {
                        format!("write `{}`", format!(":{name} {rest}").trim())
                    }
                    None => format!("there is no command `:{name}`; `:help` lists them"),
                }))
            }
        }
    }

    fn show(&mut self, lines: impl IntoIterator<Item = String>) -> Result<Ending, Error> {
        lines.into_iter().try_for_each(|line| self.session.out.text(&line))?;
        Ok(Ending::Done)
    }

    fn loader(&self) -> Loader {
        self.session.loader().include_path(".")
    }

    fn edit(&mut self, mut edit: Edit) -> Result<Ending, Error> {
        self.program = edit.apply(&self.loader(), &self.program)?;
        self.edits.push(edit);
        Ok(Ending::Done)
    }

    fn load(&mut self, file: &Path) -> Result<Ending, Error> {
        let loaded = self.session.load(file);
        if loaded.is_ok() || file.is_file() {
            (self.file, self.edits) = (Some(file.into()), Vec::new());
        }
        self.program = loaded?;
        Ok(Ending::Done)
    }

    fn reload(&mut self) -> Result<Ending, Error> {
        if let Some(file) = &self.file {
            let (program, loader) = (self.session.load(file)?, self.loader());
            self.program = self
                .edits
                .iter_mut()
                .try_fold(program, |program, edit| edit.apply(&loader, &program))?;
        }
        Ok(Ending::Done)
    }

    /// Changes one option by parsing all of them again, and shows those that are set.
    fn set(&mut self, setting: &str) -> Result<Ending, Error> {
        let (name, value) = setting.split_once([' ', '=']).unwrap_or((setting, "on"));
        let (name, value) = (name.trim_start_matches('-'), value.trim());
        if !name.is_empty() {
            if invocation::options().get_arguments().all(|option| option.get_long() != Some(name)) {
                let message = format!("there is no option `{name}`; Tab lists them after `:set `");
                return Err(Error::Unsupported(message));
            }
            let replaced = [name];
            let word = match value {
                "off" => None,
                "on" => Some(format!("--{name}")),
                _ => Some(format!("--{name}={value}")),
            };
            let words =
                self.session.options.given_except(&replaced).chain(word.map(OsString::from));
            let arguments = invocation::parse(["repl".into()].into_iter().chain(words));
            self.session
                .configure(arguments.map_err(|error| invocation::complaint(&error))?.options);
        }
        let words: Vec<_> =
            self.session.options.given_except(&[]).map(|word| word.display().to_string()).collect();
        remark(&format!(
            "options: {}",
            if words.is_empty() { "none".into() } else { words.join(" ") }
        ));
        Ok(Ending::Done)
    }

    fn query(&mut self, text: &str) -> Result<Ending, Error> {
        let lines = &mut self.lines;
        self.session.with_engine(&self.program, |session, engine| {
            match engine.reads_as_goal(text) {
                false => queries::eval(session, engine, &[text.into()]),
                true if lines.is_interactive() && !session.options.quiet => {
                    step(session, engine, lines, text)
                }
                true => queries::solve(session, engine, text),
            }
        })
    }
}

/// Shows one answer at a time, for as long as they are asked for.
fn step(
    session: &mut Session,
    engine: &mut Engine,
    lines: &mut Lines,
    goal: &str,
) -> Result<Ending, Error> {
    session.begin_search();
    let mut answers = engine.solve_with(goal, &session.solve_options())?;
    show_diagnostics(&answers.take_warnings());
    while !session.has_enough_answers() {
        let Some(answer) = answers.next().transpose()? else { return Ok(Ending::Exhausted) };
        session.show_answer(&answer)?;
        // The time spent on the question is not the search's.
        session.stop_watchdog();
        let reply = lines.read("more? (Enter: next, a: all, q: stop) ")?;
        session.start_watchdog()?;
        match reply.as_deref().map(str::trim) {
            Some("" | ";" | "y") => {}
            Some("a") => return session.show_remaining_answers(answers),
            _ => return Err(Stop::Interrupted.into()),
        }
    }
    Ok(Ending::Limit)
}
