//! Making symbols and terms while a program runs.

use crate::solve::Solver;
use crate::symbol::{MAX_ARITY, MAX_SYMBOLS};
use crate::{Halt, Symbol, Value};
use std::sync::Arc;

impl Solver<'_> {
    #[inline(always)]
    pub(super) fn text(&self, symbol: Symbol) -> &Arc<str> {
        self.state.tables.world.names.text(symbol)
    }

    #[inline(always)]
    pub(super) fn arity(&self, symbol: Symbol) -> usize {
        self.core.heap.shapes[symbol].arity as usize
    }

    /// An argument of a resolved term that has it, resolved.
    #[inline(always)]
    pub(super) fn part(&self, term: Value, index: usize) -> Value {
        self.core.heap.resolve(self.core.heap.argument(term, index))
    }

    /// Whether a resolved term has this name and arity.
    pub(super) fn is(&self, term: Value, name: &str, arity: usize) -> bool {
        term.symbol().is_some_and(|it| self.arity(it) == arity && **self.text(it) == *name)
    }

    #[cold]
    fn add_symbol(&mut self, text: Arc<str>, arity: usize) -> Result<Symbol, Halt> {
        if arity > MAX_ARITY {
            return Err(self.error("representation_error", &["max_arity"], &[]));
        }
        if self.core.heap.shapes.0.len() >= MAX_SYMBOLS {
            let message = format!("a program may have at most {MAX_SYMBOLS} symbols");
            return Err(crate::Fault::Other(message).into());
        }
        let name = self.state.tables.world.names.push_new(text, arity);
        Ok(self.core.add_symbol(arity, name.0))
    }

    /// The symbol with this one's name and another arity, which is added if it is new.
    #[inline(always)]
    pub(super) fn with_arity(&mut self, symbol: Symbol, arity: usize) -> Result<Symbol, Halt> {
        match self.state.tables.world.names.with_arity(symbol, arity.min(MAX_ARITY + 1)) {
            Some(found) => Ok(found),
            None => self.add_symbol(self.text(symbol).clone(), arity),
        }
    }

    pub(super) fn symbol(&mut self, text: &str, arity: usize) -> Result<Symbol, Halt> {
        match self.state.tables.world.names.named(text) {
            Some(name) => self.with_arity(name, arity),
            None => self.add_symbol(text.into(), arity),
        }
    }

    pub(super) fn atom(&mut self, text: &str) -> Result<Value, Halt> {
        self.symbol(text, 0).map(Value::atom)
    }

    /// The atom that is a symbol's name.
    #[inline(always)]
    pub(super) fn atom_of(&mut self, symbol: Symbol) -> Result<Value, Halt> {
        if let Some(atom) = self.state.tables.world.names.entries[symbol.index()].atom {
            return Ok(Value::atom(atom));
        }
        let atom = self.with_arity(symbol, 0)?;
        self.state.tables.world.names.entries[symbol.index()].atom = Some(atom);
        Ok(Value::atom(atom))
    }

    pub(super) fn make(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Halt> {
        let symbol = self.symbol(name, arguments.len())?;
        self.core.heap.reserve(arguments.len())?;
        Ok(self.core.heap.make(symbol, arguments))
    }

    /// `Name/Arity`.
    pub(super) fn indicator(&mut self, symbol: Symbol) -> Result<Value, Halt> {
        let parts = [self.atom_of(symbol)?, Value::index(self.arity(symbol))];
        Ok(self.core.heap.make(Symbol::DIVIDE, &parts))
    }

    pub(super) fn unify_list(&mut self, term: Value, items: &[Value]) -> Result<bool, Halt> {
        let list = self.core.heap.make_list(items)?;
        Ok(self.core.heap.unify(term, list))
    }

    pub(super) fn unify_atom(&mut self, term: Value, text: &str) -> Result<bool, Halt> {
        let atom = self.atom(text)?;
        Ok(self.core.heap.unify(term, atom))
    }
}
