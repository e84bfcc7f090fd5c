//! Where the REPL's lines come from: a line editor, or else standard input as it is.

use crate::{input, invocation};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use std::collections::BTreeSet;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use strait::internal::ProgramInternals;
use strait::{Canceller, Error, Program, Stop};

const HISTORY_LENGTH: usize = 1000;

pub enum Lines {
    Edited(Box<Editor<Words, FileHistory>>),
    Piped(Canceller),
}

/// Completes symbols, commands, settings and file names.
#[derive(Default)]
pub struct Words {
    symbols: BTreeSet<String>,
    files: FilenameCompleter,
}

impl Completer for Words {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") {
            return self.files.complete_path(line, end);
        }
        let is_setting = line.starts_with(":set ");
        let before = line[..end]
            .trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || is_setting && c == '-');
        let options = invocation::options();
        let mut settings = options.get_arguments().filter(|option| !option.is_hide_set());
        let words: Vec<String> = match before.split_whitespace().collect::<Vec<_>>()[..] {
            [":"] => super::COMMANDS.iter().map(|(name, ..)| name.to_string()).collect(),
            [":set"] => settings.filter_map(|option| option.get_long()).map(Into::into).collect(),
            [":set", name] => {
                let values = settings
                    .find(|option| option.get_long() == Some(name))
                    .map(clap::Arg::get_possible_values);
                values.iter().flatten().map(|value| value.get_name().into()).collect()
            }
            _ => self.symbols.iter().cloned().collect(),
        };
        let matching = words.into_iter().filter(|word| word.starts_with(&line[before.len()..end]));
        Ok((
            before.len(),
            matching.map(|word| Pair { display: word.clone(), replacement: word }).collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}

fn history_file() -> Option<PathBuf> {
    let state =
        std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("strait/history"))
}

impl Lines {
    pub fn open(canceller: &Canceller) -> Result<Self, Error> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Piped(canceller.clone()));
        }
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_LENGTH);
        let editor = config.and_then(|config| Editor::with_config(config.build()));
        let mut editor = editor.map_err(io::Error::other)?;
        // A session works without a history.
        let _ = history_file().map(|file| editor.load_history(&file));
        Ok(Self::Edited(Box::new(editor)))
    }

    pub fn is_interactive(&self) -> bool {
        matches!(self, Self::Edited(_))
    }

    /// None at the end of the input; [`Stop::Interrupted`] for Ctrl-C.
    pub fn read(&mut self, prompt: &str) -> Result<Option<String>, Error> {
        match self {
            Self::Piped(canceller) => {
                Ok(input::interruptibly(canceller, || io::stdin().lines().next())?.transpose()?)
            }
            Self::Edited(editor) => match editor.readline(prompt) {
                Ok(line) => Ok(Some(line)),
                Err(ReadlineError::Eof) => Ok(None),
                Err(ReadlineError::Interrupted) => Err(Stop::Interrupted.into()),
                Err(error) => Err(io::Error::other(error).into()),
            },
        }
    }

    pub fn remember(&mut self, entry: &str) {
        if let Self::Edited(editor) = self
            && editor.add_history_entry(entry).is_ok()
            && let Some(file) = history_file()
        {
            let _ = file.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(&file);
        }
    }

    pub fn complete_from(&mut self, program: &Program) {
        if let Self::Edited(editor) = self {
            let names = program.names().filter(|name| name.starts_with(char::is_alphabetic));
            editor.set_helper(Some(Words {
                symbols: names.map(Into::into).collect(),
                ..Words::default()
            }));
        }
    }
}
