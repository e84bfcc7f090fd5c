//! What can go wrong.

use crate::Stop;
use std::fmt;
use std::path::PathBuf;
use strait_compiler::diagnostic as inner;
use strait_compiler::read::ReadError;

/// Why an operation gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A program, term or goal is wrong. There is at least one diagnostic.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Diagnostic>),
    /// A bytecode file is damaged, or is from a newer release.
    #[error("cannot load {name}: {cause}")]
    Bytecode {
        /// The file.
        name: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A file could not be read or written.
    #[error("cannot {action} {}: {source}", path.display())]
    File {
        /// `read` or `write`.
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: std::io::Error,
    },
    /// A result could not be written, or the system refused a resource.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// This program cannot be used in the way that was asked.
    #[error("{0}")]
    Unsupported(String),
    /// The running program made a mistake, such as a division by zero in Prolog.
    #[error("{0}")]
    Fault(String),
    /// A Prolog program has called `halt`, with this status. The engine can be used again.
    #[error("the program has halted with status {0}")]
    Halted(u8),
    /// A limit was reached, or the work was cancelled. The engine can be used again.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Error {
    pub(crate) fn stopped(stop: strait_vm::Stop) -> Self {
        Self::Stopped(Stop::from_machine(stop))
    }

    pub(crate) fn unread(error: ReadError) -> Self {
        match error {
            ReadError::Invalid(diagnostics) => {
                Self::Invalid(diagnostics.into_iter().map(Diagnostic).collect())
            }
            ReadError::Stopped(stop) => Self::stopped(stop),
        }
    }
}

/// An error or a warning about a source text, with its place.
#[derive(Clone, Debug)]
pub struct Diagnostic(pub(crate) inner::Diagnostic);

impl Diagnostic {
    /// False for a warning.
    pub fn is_error(&self) -> bool {
        self.0.severity() == inner::Severity::Error
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        self.0.message()
    }

    /// How it might be put right.
    pub fn help(&self) -> Option<&str> {
        self.0.help()
    }

    /// The name of the source.
    pub fn file(&self) -> Option<&str> {
        self.0.file()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<u32> {
        self.0.line()
    }

    /// The column, in characters, counted from 1.
    pub fn column(&self) -> Option<u32> {
        self.0.column()
    }

    /// The full report, with the source line, and with terminal colours if asked.
    pub fn render(&self, colour: bool) -> String {
        self.0.render(colour)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
