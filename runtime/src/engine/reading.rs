//! From text or a built term to a query over the engine's symbols.

use super::Engine;
use super::flatten::Flattening;
use crate::query::Query;
use crate::term::Import;
use crate::{Error, Term};
use bumpalo::Bump;
use std::collections::BTreeSet;
use strait_compiler::diagnostic::Diagnostic;
use strait_compiler::rules::{self, Symbol};
use strait_compiler::{lint, print, read};

/// Only this many of a query's unknown symbols are compared with the program's.
const MOST_CHECKED_SYMBOLS: usize = 64;

impl Engine {
    pub(crate) fn read_term(&mut self, text: &str) -> Result<Query, Error> {
        let (arena, budget) = (Bump::new(), self.budget());
        let query = read::read_term(&arena, &mut self.signature, text, &budget);
        Ok(self.accept(&query.map_err(Error::unread)?))
    }

    pub(crate) fn read_goal(&mut self, text: &str) -> Result<Query, Error> {
        let (arena, budget) = (Bump::new(), self.budget());
        let query = read::read_goal(&arena, &mut self.signature, text, &budget);
        Ok(self.accept(&query.map_err(Error::unread)?))
    }

    /// Takes a query that has been read, with a warning for each symbol that looks like a slip.
    fn accept(&mut self, query: &rules::Query<'_>) -> Query {
        let own = self.program.0.signature.symbol_count();
        let symbols = query.terms().flat_map(rules::Term::symbols);
        let mut seen = BTreeSet::<Symbol>::new();
        if let rules::Question::Solve(goal) = query.question {
            for (symbol, warning) in lint::in_goal(&self.signature, goal, own) {
                seen.insert(symbol);
                self.warn(warning);
            }
        }
        let unknown = symbols.filter(|&symbol| symbol.index() >= own && seen.insert(symbol));
        for symbol in unknown.take(MOST_CHECKED_SYMBOLS) {
            if let Some(meant) = lint::near_miss(&self.signature, symbol, own) {
                let [written, meant] =
                    [symbol, meant].map(|symbol| print::indicator(&self.signature, symbol));
                let warning = Diagnostic::warning(format!(
                    "the program never mentions `{written}`, so it is taken as data"
                ));
                self.warn(warning.with_help(format!("did you mean `{meant}`?")));
            }
        }
        Query::new(query).expect("the reader gives a term or a goal")
    }

    pub(super) fn import(&mut self, term: &Term) -> Result<Import, Error> {
        self.prepare(false)?;
        let mut vocabulary = self.vocabulary();
        // With this reference gone, new symbols copy the vocabulary only if a result still holds it.
        *self.vocabulary.lock() = None;
        let import = Import::of(term, &mut vocabulary, &self.budget());
        *self.vocabulary.lock() = Some(vocabulary);
        self.learn_symbols();
        import
    }

    pub(crate) fn flatten(&mut self, term: &Term, is_goal: bool) -> Result<Query, Error> {
        let import = self.import(term)?;
        self.prepare(false)?;
        let (vocabulary, budget) = (self.vocabulary(), self.budget());
        let flattening = Flattening::new(&import, &vocabulary.shapes, &mut self.signature, &budget);
        if is_goal { flattening.into_goal() } else { flattening.into_term() }
    }
}
