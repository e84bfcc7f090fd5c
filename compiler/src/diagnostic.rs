//! Errors and warnings about a program, and how they are shown.

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use std::fmt;
use std::ops::Range;

/// How many characters of a long line are kept on each side of the culprit's start.
const WINDOW: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    location: Option<Box<Location>>,
    label: Option<String>,
    help: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Location {
    file: String,
    line: u32,
    column: u32,
    /// Empty when the source is not at hand.
    excerpt: String,
    culprit: Range<usize>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), location: None, label: None, help: None }
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    /// Lines and columns count from 1, columns in characters.
    pub fn at(mut self, file: &str, line: u32, column: u32) -> Self {
        let (file, excerpt) = (file.to_owned(), String::new());
        self.location = Some(Box::new(Location { file, line, column, excerpt, culprit: 0..0 }));
        self
    }

    /// Quotes the line of `text` on which the bytes `culprit` start, or a window of it.
    pub fn quoting(mut self, text: &str, culprit: Range<usize>) -> Self {
        let Some(location) = &mut self.location else { return self };
        let (before, after) = text.split_at(culprit.start);
        let mut before = window(before.chars().rev(), WINDOW);
        before = before.chars().rev().collect();
        let after = window(after.chars(), 2 * WINDOW - before.chars().count().min(WINDOW));
        let length = after.floor_char_boundary(culprit.len());
        location.culprit = before.len()..before.len() + length;
        location.excerpt = before + &after;
        self
    }

    pub fn with_label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn into_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub fn severity(&self) -> Severity {
        self.severity
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn file(&self) -> Option<&str> {
        self.location.as_ref().map(|location| &*location.file)
    }

    pub fn line(&self) -> Option<u32> {
        self.location.as_ref().map(|location| location.line)
    }

    pub fn column(&self) -> Option<u32> {
        self.location.as_ref().map(|location| location.column)
    }

    pub fn source_line(&self) -> Option<&str> {
        self.location
            .as_ref()
            .map(|location| &*location.excerpt)
            .filter(|excerpt| !excerpt.is_empty())
    }

    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The whole report, ending in one newline.
    pub fn render(&self, colour: bool) -> String {
        let mut report = report::Diagnostic::new(match self.severity {
            Severity::Error => report::Severity::Error,
            Severity::Warning => report::Severity::Warning,
        })
        .with_message(printable(&self.message));
        match self.location.as_deref() {
            Some(location) if location.excerpt.is_empty() => {
                report
                    .notes
                    .push(format!("at {}:{}:{}", location.file, location.line, location.column));
            }
            Some(location) => {
                let label = report::Label::primary((), location.culprit.clone());
                report.labels.push(label.with_message(printable(self.label().unwrap_or(""))));
            }
            None => {}
        }
        report.notes.extend(self.help().map(|help| format!("help: {}", printable(help))));
        let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
        let mut out = if colour { Buffer::ansi() } else { Buffer::no_color() };
        match term::emit_to_write_style(&mut out, &config, &Excerpt(self), &report) {
            Ok(()) => format!("{}\n", String::from_utf8_lossy(out.as_slice()).trim_end()),
            Err(_) => format!("{self}\n"),
        }
    }
}

/// One line: `file:line:column: message`.
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(out, "{}:{}:{}: ", location.file, location.line, location.column)?;
        }
        out.write_str(&self.message)
    }
}

/// Up to `width` characters of a line, then dots if it goes on.
fn window(characters: impl Iterator<Item = char>, width: usize) -> String {
    let mut line = characters.take_while(|&c| c != '\n');
    let kept: String = line.by_ref().take(width).collect();
    printable(&kept) + if line.next().is_some() { "..." } else { "" }
}

/// Keeps a file's control characters from reaching the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "?")
}

/// Shortens a name or token for a message.
pub(crate) fn brief(text: &str) -> String {
    window(text.chars(), WINDOW)
}

/// Presents the one quoted line as a file that keeps the true line and column.
struct Excerpt<'d>(&'d Diagnostic);

impl<'d> Files<'d> for Excerpt<'d> {
    type FileId = ();
    type Name = &'d str;
    type Source = &'d str;

    fn name(&'d self, (): ()) -> Result<&'d str, files::Error> {
        self.0.file().ok_or(files::Error::FileMissing)
    }

    fn source(&'d self, (): ()) -> Result<&'d str, files::Error> {
        self.0.source_line().ok_or(files::Error::FileMissing)
    }

    fn line_index(&'d self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'d self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(self.0.line().unwrap_or(1) as usize)
    }

    fn column_number(&'d self, (): (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0.column().unwrap_or(1) as usize)
    }

    fn line_range(&'d self, (): (), _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.source(())?.len())
    }
}
