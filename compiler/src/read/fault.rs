//! What goes wrong while reading, before it is given a file and a line.

use super::{ReadError, advice};
use crate::diagnostic::{Diagnostic, brief};
use crate::rules::SignatureFull;
use strait_vm::Stop;

/// Bytes of source. All the files of a program share one range of offsets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub length: u32,
}

impl Span {
    pub fn end(self) -> u32 {
        self.start + self.length
    }
}

#[derive(Debug)]
pub enum Fault {
    Mistake(Option<Span>, Box<Diagnostic>),
    Stopped(Stop),
    /// So many errors are on record that reading on would help no one.
    TooMany,
}

pub type Result<T = ()> = std::result::Result<T, Fault>;

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<SignatureFull> for Fault {
    fn from(full: SignatureFull) -> Self {
        Self::new(full.to_string())
    }
}

impl Fault {
    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Self::new(message).or_at(span)
    }

    pub fn new(message: impl Into<String>) -> Self {
        Self::Mistake(None, Box::new(Diagnostic::error(message)))
    }

    /// `found` is the text at `span`, empty at the end of the input.
    pub fn expected(span: Span, wanted: &str, found: &str) -> Self {
        let shown = match found {
            "" => "the end of the input".to_owned(),
            _ => format!("`{}`", brief(found)),
        };
        let fault = Self::at(span, format!("expected {wanted}, found {shown}"))
            .amend(|mistake| mistake.with_label(format!("expected {wanted}")));
        match found.chars().next().and_then(advice::for_character) {
            Some(advice) => fault.help(advice),
            None => fault,
        }
    }

    pub fn or_at(self, span: Span) -> Self {
        match self {
            Self::Mistake(None, mistake) => Self::Mistake(Some(span), mistake),
            other => other,
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        self.amend(|mistake| mistake.with_help(help))
    }

    fn amend(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        match self {
            Self::Mistake(span, mistake) => Self::Mistake(span, Box::new(change(*mistake))),
            other => other,
        }
    }

    /// The error for a fault that arose before there was any text to point at.
    pub fn unplaced(self) -> ReadError {
        match self {
            Self::Mistake(_, mistake) => ReadError::Invalid(vec![*mistake]),
            Self::Stopped(stop) => ReadError::Stopped(stop),
            Self::TooMany => ReadError::Invalid(vec![Diagnostic::error("too many errors")]),
        }
    }
}
