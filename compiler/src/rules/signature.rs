//! A program's symbols, their declared properties, and its large integers.

use super::{Head, Operators};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use strait_vm::Symbol;
pub use strait_vm::Theory;
use strait_vm::symbol::{MAX_ARITY, MAX_SYMBOLS};

/// The notation that a program's queries are read in and its results are printed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Eq,
    Prolog,
    Rec,
    Ari,
    Trs,
    /// Only names a reader. A script becomes rules whose notation is `Eq`.
    Smt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SignatureFull {
    #[error("a program may have at most {MAX_SYMBOLS} symbols")]
    Symbols,
    #[error("a symbol may have at most {MAX_ARITY} arguments")]
    Arity,
}

/// What a table keeps of the answers that differ only in some arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableMode {
    /// All of them.
    Index,
    First,
    Last,
    Min,
    Max,
    Sum,
    /// What this predicate makes of the old value and the new.
    Lattice(Symbol),
    /// The old value if this predicate holds of it and the new, and else the new.
    Order(Symbol),
}

#[derive(Clone, Debug)]
struct Entry {
    name: Arc<str>,
    arity: u32,
    theory: Theory,
    lazy: bool,
    memo: bool,
}

#[derive(Clone, Debug)]
pub struct Signature {
    syntax: Syntax,
    entries: Vec<Entry>,
    by_name: FxHashMap<Arc<str>, Vec<Symbol>>,
    /// The symbols that are declared tabled, with a mode for each argument.
    tables: FxHashMap<Symbol, Vec<TableMode>>,
    bigs: Vec<BigInt>,
    big_numbers: FxHashMap<BigInt, u32>,
    pub operators: Operators,
}

impl Signature {
    /// Holds the fixed symbols. Only `.eq` and Prolog text can name them: elsewhere `+`, `if` and
    /// `true` are symbols like any other.
    pub fn new(syntax: Syntax) -> Self {
        let syntax = if syntax == Syntax::Smt { Syntax::Eq } else { syntax };
        let mut signature = Self {
            syntax,
            entries: Vec::new(),
            by_name: FxHashMap::default(),
            tables: FxHashMap::default(),
            bigs: Vec::new(),
            big_numbers: FxHashMap::default(),
            operators: Operators::standard(syntax),
        };
        for &(name, arity) in Symbol::FIXED {
            if signature.add(name, arity).is_internal() {
                signature.by_name.remove(name);
            }
        }
        if !matches!(syntax, Syntax::Eq | Syntax::Prolog) {
            signature.by_name.clear();
        }
        signature
    }

    fn add(&mut self, name: &str, arity: u32) -> Symbol {
        let symbol = Symbol(self.entries.len() as u32);
        let name: Arc<str> = name.into();
        self.by_name.entry(name.clone()).or_default().push(symbol);
        self.entries.push(Entry { name, arity, theory: Theory::Free, lazy: false, memo: false });
        symbol
    }

    pub fn intern(&mut self, name: &str, arity: usize) -> Result<Symbol, SignatureFull> {
        match self.find(name, arity) {
            Some(symbol) => Ok(symbol),
            None if arity > MAX_ARITY => Err(SignatureFull::Arity),
            None if self.entries.len() >= MAX_SYMBOLS => Err(SignatureFull::Symbols),
            None => Ok(self.add(name, arity as u32)),
        }
    }

    pub fn find(&self, name: &str, arity: usize) -> Option<Symbol> {
        self.named(name).iter().copied().find(|&symbol| self.arity(symbol) == arity)
    }

    /// The symbols of this name, at any arity.
    pub fn named(&self, name: &str) -> &[Symbol] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn syntax(&self) -> Syntax {
        self.syntax
    }

    pub fn symbol_count(&self) -> usize {
        self.entries.len()
    }

    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = Symbol> + use<> {
        (0..self.entries.len() as u32).map(Symbol)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.entries[symbol.index()].name
    }

    pub fn shared_name(&self, symbol: Symbol) -> Arc<str> {
        self.entries[symbol.index()].name.clone()
    }

    pub fn arity(&self, symbol: Symbol) -> usize {
        self.entries[symbol.index()].arity as usize
    }

    pub fn theory(&self, symbol: Symbol) -> Theory {
        self.entries[symbol.index()].theory
    }

    pub fn has_theories(&self) -> bool {
        self.entries.iter().any(|entry| entry.theory != Theory::Free)
    }

    pub fn set_theory(&mut self, symbol: Symbol, theory: Theory) {
        self.entries[symbol.index()].theory = theory;
    }

    pub fn is_lazy(&self, symbol: Symbol) -> bool {
        self.entries[symbol.index()].lazy
    }

    pub fn set_lazy(&mut self, symbol: Symbol) {
        self.entries[symbol.index()].lazy = true;
    }

    pub fn is_memo(&self, symbol: Symbol) -> bool {
        self.entries[symbol.index()].memo
    }

    pub fn set_memo(&mut self, symbol: Symbol) {
        self.entries[symbol.index()].memo = true;
    }

    /// The modes of its arguments, if it is declared tabled.
    pub fn table(&self, symbol: Symbol) -> Option<&[TableMode]> {
        self.tables.get(&symbol).map(Vec::as_slice)
    }

    pub fn set_table(&mut self, symbol: Symbol, modes: Vec<TableMode>) {
        self.tables.insert(symbol, modes);
    }

    /// The one head that stands for this integer.
    pub fn integer(&mut self, value: BigInt) -> Head {
        if let Some(small) = value.to_i32() {
            return Head::Integer(small);
        }
        let bigs = &mut self.bigs;
        Head::Big(*self.big_numbers.entry(value).or_insert_with_key(|value| {
            bigs.push(value.clone());
            bigs.len() as u32 - 1
        }))
    }

    /// The values of [`Head::Big`], by number.
    pub fn bigs(&self) -> &[BigInt] {
        &self.bigs
    }
}
