//! Terms as text.

use super::{Form, Import, Store, Term, Vocabulary};
use crate::{Canceller, Error};
use std::fmt;
use std::io::Write;
use std::sync::Arc;
use strait_compiler::listing::{GraphTerm, abridged};
use strait_compiler::print::{PrintError, write_operand, write_term};
use strait_compiler::rules::{Signature, Syntax};
use strait_vm::{Budget, Shape, Shapes, Value};

impl Store {
    fn view(&self, value: Value) -> GraphTerm<'_> {
        GraphTerm { graph: &self.graph, shapes: &self.vocabulary.shapes, value }
    }
}

impl Term {
    /// The printer reads graphs, so a built term is copied into one.
    fn stored(&self, budget: &Budget) -> Result<(Arc<Store>, Value), Error> {
        if let Form::Stored(store, value) = &self.0 {
            return Ok((store.clone(), *value));
        }
        let signature = Signature::new(Syntax::Eq);
        let shapes = signature.symbols().map(|symbol| Shape::constructor(signature.arity(symbol)));
        let mut vocabulary = Arc::new(Vocabulary { shapes: Shapes(shapes.collect()), signature });
        let Import { graph, variables: names, .. } = Import::of(self, &mut vocabulary, budget)?;
        let value = graph.roots[0];
        Ok((Arc::new(Store { graph, vocabulary, names }), value))
    }

    /// The start of its text, for a message.
    pub(crate) fn abridged(&self) -> String {
        match self.stored(&Budget::default()) {
            Ok((store, value)) => {
                let name = |number| store.variable_name(number).into_owned();
                abridged(&store.vocabulary.signature, store.view(value), &name)
            }
            Err(error) => format!("<{error}>"),
        }
    }

    /// Writes the term as a stream; with a `priority`, in brackets if it binds more loosely.
    pub(crate) fn write(
        &self,
        mut out: &mut dyn Write,
        priority: Option<u16>,
        canceller: &Canceller,
    ) -> Result<(), Error> {
        let budget = &canceller.0;
        let (store, value) = canceller.reported(self.stored(budget))?;
        let (signature, term) = (&store.vocabulary.signature, store.view(value));
        let name = |number| store.variable_name(number).into_owned();
        let written = match priority {
            Some(priority) => write_operand(&mut out, signature, term, priority, &name, budget),
            None => write_term(&mut out, signature, term, &name, budget),
        };
        canceller.reported(written.map_err(|error| match error {
            PrintError::Io(error) => error.into(),
            PrintError::Stopped(stop) => Error::stopped(stop),
        }))
    }

    /// Writes the term as a stream. Sharing can make its text far larger than the term, so the
    /// canceller can stop this.
    pub fn write_to(&self, out: &mut dyn Write, canceller: &Canceller) -> Result<(), Error> {
        self.write(out, None, canceller)
    }
}

/// Lets a printer, which writes whole characters, write to a formatter.
pub(crate) struct ToFormatter<'f, 'g>(pub &'f mut fmt::Formatter<'g>);

impl Write for ToFormatter<'_, '_> {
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
        match self.write_to(&mut ToFormatter(f), &Canceller::default()) {
            // A term built beyond the limits has no text, and `to_string` would panic on an error.
            Err(Error::Unsupported(limit)) => write!(f, "<{limit}>"),
            written => written.map_err(|_| fmt::Error),
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Term({})", self.abridged())
    }
}
