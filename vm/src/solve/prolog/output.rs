//! Writing terms and text, to the world's outputs or into an atom.

use super::world::{Notation, Style, Terms};
use crate::solve::Solver;
use crate::{Fault, Halt, Value};

/// Where text goes.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stream {
    /// One of the world's outputs.
    Outer(usize),
    /// The newest capture of `with_output_to/2`.
    Captured,
}

impl Style {
    pub(super) const PLAIN: Self = Self::from_bits(4);
    pub(super) const QUOTED: Self = Self::from_bits(5);
    pub(super) const CANONICAL: Self = Self::from_bits(3);

    /// The library gives a style as the sum of these bits.
    const fn from_bits(bits: usize) -> Self {
        Self {
            is_quoted: bits & 1 != 0,
            ignores_operators: bits & 2 != 0,
            names_variables: bits & 4 != 0,
            is_spaced: bits & 8 != 0,
        }
    }
}

/// The column that a text ends in, if it starts in this one.
pub(super) fn column_after(column: usize, text: &str) -> usize {
    let (column, line) = text.rsplit_once('\n').map_or((column, text), |(_, line)| (0, line));
    line.chars().fold(column, |column, c| if c == '\t' { (column | 7) + 1 } else { column + 1 })
}

impl Solver<'_> {
    pub(super) fn notation(&mut self) -> Result<&mut (dyn Notation + 'static), Halt> {
        self.state.tables.world.notation.as_deref_mut().ok_or_else(crate::solve::impossible_search)
    }

    pub(super) fn stream(&mut self, name: Value) -> Result<Stream, Halt> {
        let is_current = self.is(name, "current_output", 0);
        if is_current && !self.state.prolog.captures.is_empty() {
            Ok(Stream::Captured)
        } else if is_current || self.is(name, "user_output", 0) {
            Ok(Stream::Outer(0))
        } else if self.is(name, "user_error", 0) {
            Ok(Stream::Outer(1))
        } else if name.is_variable() {
            Err(self.instantiation_error())
        } else {
            Err(self.error("existence_error", &["stream"], &[name]))
        }
    }

    pub(super) fn column(&self, stream: Stream) -> usize {
        match stream {
            Stream::Outer(index) => self.state.tables.world.columns[index],
            Stream::Captured => {
                self.state.prolog.captures.last().map_or(0, |it| column_after(0, it))
            }
        }
    }

    pub(super) fn emit(&mut self, stream: Stream, text: &str) -> Result<(), Halt> {
        let Stream::Outer(index) = stream else {
            self.state.prolog.captures.last_mut().into_iter().for_each(|it| it.push_str(text));
            return self.note_growth(text.len());
        };
        let world = &mut self.state.tables.world;
        world.columns[index] = column_after(world.columns[index], text);
        let written = world.outputs[index].as_mut().map(|out| out.write_all(text.as_bytes()));
        written.unwrap_or(Ok(())).map_err(|error| Fault::Output(error).into())
    }

    pub(super) fn append_term(
        &mut self,
        text: &mut String,
        term: Value,
        style: Style,
    ) -> Result<(), Halt> {
        let (world, budget) = (&self.state.tables.world, self.core.budget_within(usize::MAX));
        let notation = world.notation.as_ref().ok_or_else(crate::solve::impossible_search)?;
        let mut terms = Terms { heap: &mut self.core.heap, names: &world.names, budget };
        Ok(notation.write(text, &mut terms, term, style)?)
    }

    pub(super) fn write(&mut self, stream: Value, term: Value, style: Value) -> Result<(), Halt> {
        let (stream, mut text) = (self.stream(stream)?, String::new());
        self.append_term(&mut text, term, Style::from_bits(style.payload()))?;
        self.emit(stream, &text)
    }

    pub(super) fn declare_operator(&mut self, parts: [Value; 3]) -> Result<bool, Halt> {
        let priority = self.natural(parts[0])?;
        let (fixity, name) =
            (self.atomic_text(parts[1], "atom")?, self.atomic_text(parts[2], "atom")?);
        let priority = u16::try_from(priority).ok().filter(|&priority| priority <= 1200);
        let priority = priority.ok_or_else(|| self.domain_error("operator_priority", parts[0]))?;
        if !matches!(&*fixity, "xfx" | "xfy" | "yfx" | "fx" | "fy" | "xf" | "yf") {
            return Err(self.domain_error("operator_specifier", parts[1]));
        }
        match self.notation()?.declare_operator(priority, &fixity, &name) {
            true => Ok(true),
            false => Err(self.error("permission_error", &["modify", "operator"], &parts[2..])),
        }
    }

    /// A term `op(Priority, Fixity, Name)` for each operator.
    pub(super) fn operators(&mut self) -> Result<Vec<Value>, Halt> {
        let mut terms = Vec::new();
        for (priority, fixity, name) in self.notation()?.operators() {
            let parts = [Value::index(priority.into()), self.atom(fixity)?, self.atom(&name)?];
            terms.push(self.make("op", &parts)?);
        }
        Ok(terms)
    }
}
