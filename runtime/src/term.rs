//! Terms that an engine has given back.

use crate::{Canceller, Error};
use std::fmt;
use std::sync::Arc;
use strait_compiler::listing::{GraphTerm, abridged};
use strait_compiler::print::{PrintError, write_operand, write_term};
use strait_compiler::rules::Signature;
use strait_vm::{Graph, Shapes, Value};

/// An engine's symbols at one moment.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub signature: Signature,
    pub shapes: Shapes,
}

/// The terms of one result.
#[derive(Debug)]
pub(crate) struct Store {
    pub graph: Graph,
    pub vocabulary: Arc<Vocabulary>,
    /// The names of the first variables; the others are `_1`, `_2`, and so on.
    pub names: Vec<String>,
}

impl Store {
    fn variable_name(&self, number: u32) -> String {
        let unnamed = || format!("_{}", number as usize + 1 - self.names.len());
        self.names.get(number as usize).cloned().unwrap_or_else(unnamed)
    }
}

/// A term. It belongs to no engine; clones are cheap. It displays in its program's syntax.
#[derive(Clone)]
pub struct Term {
    store: Arc<Store>,
    value: Value,
}

impl Term {
    /// Each term of a result.
    pub(crate) fn all_of(store: Store) -> Vec<Self> {
        let store = Arc::new(store);
        store.graph.roots.iter().map(|&value| Self { store: store.clone(), value }).collect()
    }

    fn view(&self) -> GraphTerm<'_> {
        GraphTerm {
            graph: &self.store.graph,
            shapes: &self.store.vocabulary.shapes,
            value: self.value,
        }
    }

    /// The start of its text, for a message.
    pub(crate) fn abridged(&self) -> String {
        abridged(&self.store.vocabulary.signature, self.view(), &|number| {
            self.store.variable_name(number)
        })
    }

    /// Writes the term as a stream; with a `priority`, in brackets if it binds more loosely.
    pub(crate) fn write(
        &self,
        mut out: &mut dyn std::io::Write,
        priority: Option<u16>,
        canceller: &Canceller,
    ) -> Result<(), Error> {
        let (signature, name) =
            (&self.store.vocabulary.signature, |number| self.store.variable_name(number));
        let written = match priority {
            Some(priority) => {
                write_operand(&mut out, signature, self.view(), priority, &name, &canceller.0)
            }
            None => write_term(&mut out, signature, self.view(), &name, &canceller.0),
        };
        written.map_err(|error| match error {
            PrintError::Io(error) => error.into(),
            PrintError::Stopped(stop) => canceller.report(stop),
        })
    }

    /// Writes the term as a stream. Sharing can make its text far larger than the term, so the
    /// canceller can stop this.
    pub fn write_to(
        &self,
        out: &mut dyn std::io::Write,
        canceller: &Canceller,
    ) -> Result<(), Error> {
        self.write(out, None, canceller)
    }
}

/// Lets a printer, which writes whole characters, write to a formatter.
pub(crate) struct ToFormatter<'f, 'g>(pub &'f mut fmt::Formatter<'g>);

impl std::io::Write for ToFormatter<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0
            .write_str(&String::from_utf8_lossy(bytes))
            .map(|()| bytes.len())
            .map_err(std::io::Error::other)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_to(&mut ToFormatter(f), &Canceller::default()).map_err(|_| fmt::Error)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Term({self})")
    }
}
