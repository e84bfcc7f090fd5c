//! What a Prolog program keeps from one goal to the next: names, clauses and outputs.

use super::calls::{Helper, Role};
use super::clauses::Database;
use crate::term::Heap;
use crate::{Budget, Stop, Symbol, Value};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

/// About what the machine and its engine spend on a symbol, beside its text.
const BYTES_PER_SYMBOL: usize = 400;

/// All that a running program needs of Prolog's syntax, which the machine does not know.
pub trait Notation: Send {
    /// Appends the text of a term.
    fn write(
        &self,
        text: &mut String,
        terms: &mut Terms<'_>,
        term: Value,
        style: Style,
    ) -> Result<(), Stop>;

    /// The term that a text spells, in prefix order, or else what is wrong with the text.
    fn read(&self, text: &str, budget: &Budget) -> Result<Result<Reading, String>, Stop>;

    /// Changes an operator, and says whether that is allowed.
    fn declare_operator(&mut self, priority: u16, fixity: &str, name: &str) -> bool;

    /// Each operator's priority, fixity and name.
    fn operators(&self) -> Vec<(u16, &'static str, String)>;

    /// Why a predicate that has no code is absent, if it is one that Prolog programs may expect.
    fn absence(&self, name: &str, arity: usize) -> Option<String>;
}

/// A term that has been read.
#[derive(Debug)]
pub struct Reading {
    /// Its nodes, in prefix order.
    pub nodes: Vec<Top<String>>,
    /// The name of each variable, by number.
    pub variables: Vec<String>,
}

/// How to write a term.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub is_quoted: bool,
    pub ignores_operators: bool,
    /// Whether `'$VAR'(1)` is written `B`.
    pub names_variables: bool,
    /// Whether a space follows the comma between arguments.
    pub is_spaced: bool,
}

/// The top of a term.
#[derive(Clone, Debug)]
pub enum Top<Name> {
    Variable(u32),
    Integer(BigInt),
    /// A name, and the number of its arguments.
    Symbol(Name, usize),
}

/// The terms on the heap, for a [`Notation`] to read.
#[derive(Debug)]
pub struct Terms<'t> {
    pub(super) heap: &'t mut Heap,
    pub(super) names: &'t Names,
    /// The limits on the text, which may be far longer than the term.
    pub budget: Budget,
}

impl<'t> Terms<'t> {
    pub fn top(&mut self, term: Value) -> Top<&'t str> {
        let term = self.heap.resolve(term);
        match term.symbol() {
            Some(symbol) => {
                Top::Symbol(self.names.text(symbol), self.heap.shapes[symbol].arity as usize)
            }
            None if term.is_variable() => Top::Variable(self.heap.serial(term)),
            None => Top::Integer(self.heap.integer(term).unwrap_or_default()),
        }
    }

    /// An argument of a term that has it.
    pub fn argument(&self, term: Value, index: usize) -> Value {
        let argument = self.heap.arguments(self.heap.resolve(term)).nth(index);
        argument.expect("the term has this argument")
    }
}

#[derive(Debug)]
pub(super) struct Entry {
    text: Arc<str>,
    /// The first symbol with this text.
    pub name: Symbol,
    /// The symbol with this text and no arguments, once it has been asked for.
    pub atom: Option<Symbol>,
    pub role: Role,
}

/// The text of each symbol, and the way back.
#[derive(Debug, Default)]
pub(super) struct Names {
    pub entries: Vec<Entry>,
    by_text: FxHashMap<Arc<str>, Symbol>,
    by_arity: FxHashMap<(Symbol, u32), Symbol>,
    /// What the symbols that the program has made take up.
    bytes: usize,
}

impl Names {
    #[inline(always)]
    pub fn text(&self, symbol: Symbol) -> &Arc<str> {
        &self.entries[symbol.index()].text
    }

    /// The first symbol with this text.
    pub fn named(&self, text: &str) -> Option<Symbol> {
        self.by_text.get(text).copied()
    }

    /// The symbol with this one's text, and this arity.
    #[inline(always)]
    pub fn with_arity(&self, symbol: Symbol, arity: usize) -> Option<Symbol> {
        self.by_arity.get(&(self.entries[symbol.index()].name, arity as u32)).copied()
    }

    /// Takes in the next symbol, and gives the first with its text.
    fn push(&mut self, text: Arc<str>, arity: usize) -> Symbol {
        let symbol = Symbol(self.entries.len() as u32);
        let name = match symbol.is_internal() {
            true => symbol,
            false => *self.by_text.entry(text.clone()).or_insert(symbol),
        };
        self.by_arity.insert((name, arity as u32), symbol);
        self.entries.push(Entry { text, name, atom: None, role: Role::Unknown });
        name
    }

    /// [`push`](Self::push), for a symbol that the running program makes.
    pub fn push_new(&mut self, text: Arc<str>, arity: usize) -> Symbol {
        self.bytes += BYTES_PER_SYMBOL + 2 * text.len();
        self.push(text, arity)
    }
}

/// It holds nothing of a machine's heap, so it can move to another machine with the same symbols.
pub struct World {
    pub(super) names: Names,
    pub(super) database: Database,
    pub(super) notation: Option<Box<dyn Notation>>,
    /// Where `user_output` and `user_error` lead. Without a writer, text is dropped.
    pub outputs: [Option<Box<dyn Write + Send>>; 2],
    /// The characters on the unfinished line of each.
    pub(super) columns: [usize; 2],
    pub(super) helpers: [Option<Symbol>; Helper::COUNT],
    /// Whether the program's directives have run to their end.
    pub(super) is_loaded: bool,
    pub(super) birth: Instant,
}

impl std::fmt::Debug for World {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("World").finish_non_exhaustive()
    }
}

impl Default for World {
    fn default() -> Self {
        Self {
            names: Names::default(),
            database: Database::default(),
            notation: None,
            outputs: [None, None],
            columns: [0; 2],
            helpers: [None; Helper::COUNT],
            is_loaded: false,
            birth: Instant::now(),
        }
    }
}

impl World {
    /// Sets the notation, unless there is one: the program may have changed its operators.
    pub fn keep_notation(&mut self, make: impl FnOnce() -> Box<dyn Notation>) {
        self.notation.get_or_insert_with(make);
    }

    /// How many symbols have their texts. All must, before a goal starts.
    pub fn symbol_count(&self) -> usize {
        self.names.entries.len()
    }

    /// Gives the next symbol its text.
    pub fn add_symbol(&mut self, text: Arc<str>, arity: usize) {
        self.names.push(text, arity);
    }

    pub fn text(&self, symbol: Symbol) -> Option<&str> {
        self.names.entries.get(symbol.index()).map(|entry| &*entry.text)
    }

    /// The predicates that have a place in the database.
    pub fn stored_predicates(&self) -> impl Iterator<Item = Symbol> {
        self.database.predicates().map(|predicate| predicate.symbol)
    }

    pub fn is_loaded(&self) -> bool {
        self.is_loaded
    }

    pub fn flush(&mut self) -> std::io::Result<()> {
        self.outputs.iter_mut().flatten().try_for_each(Write::flush)
    }

    pub(in crate::solve) fn bytes(&self) -> usize {
        self.names.bytes + self.database.bytes()
    }
}
