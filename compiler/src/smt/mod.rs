//! SMT-LIB scripts: their checked form, their rules, and the evaluation of their models.
//!
//! The reader leaves a [`Script`] without sort parameters, in which testers and selectors are
//! matches. `translate` makes rules of it for the search. `model` evaluates the script itself, so
//! `sat` trusts neither the rules nor the search.

mod calls;
mod expression;
mod model;
mod termination;
mod translate;

pub use calls::Calls;
pub(crate) use expression::{Case, Expression, Local, Match, Operation, Variable};
pub use model::{Failure, Model, Point, Value};
pub use translate::{Options, Untranslatable, translate};

use crate::rules::{Origin, Signature, Symbol, Syntax};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// An index into [`Script::sorts`].
pub type Sort = usize;

pub(crate) const BOOL: Sort = 0;
pub(crate) const INT: Sort = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Bool,
    Int,
    /// An uninterpreted sort. Its values are integers, of which only equality is asked.
    Opaque,
    /// A datatype, with these of [`Script::constructors`].
    Data(Range<usize>),
}

#[derive(Debug)]
pub struct SortEntry {
    /// As SMT-LIB writes it.
    pub text: String,
    pub domain: Domain,
    /// A constructor that leads to a value of the least depth.
    pub(crate) simplest: Option<usize>,
    pub(crate) is_finite: bool,
}

#[derive(Debug)]
pub struct Constructor {
    /// As a model writes it: with its sort, if its arguments do not tell that.
    pub(crate) text: String,
    /// Its name in the rules.
    pub symbol: String,
    pub(crate) sort: Sort,
    pub fields: Vec<Sort>,
}

/// An expression, and the local variables that it uses.
#[derive(Clone, Debug)]
pub struct Body<'a> {
    pub(crate) expression: Expression<'a>,
    pub(crate) locals: Range<Local>,
    pub(crate) origin: Origin,
}

#[derive(Debug)]
pub struct Function<'a> {
    /// As SMT-LIB writes it.
    pub text: String,
    pub(crate) symbol: String,
    /// Its parameters are the first locals of its body.
    pub(crate) arity: usize,
    pub(crate) body: Body<'a>,
    /// Whether it is one instance of a definition with sort parameters.
    pub(crate) is_instance: bool,
}

/// What a model chooses: a constant, a declared function, or the values that the standard leaves
/// open for a selector or a division.
#[derive(Debug)]
pub struct Unknown {
    /// As SMT-LIB writes it.
    pub(crate) text: String,
    /// With arguments it is a table in the rules: `symbol(Arguments..., Value, Rest)`, or `symbol`.
    pub symbol: String,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

/// One `check-sat` or `prove`.
#[derive(Debug)]
pub struct Check<'a> {
    /// The predicate that holds for its models. It takes [`Calls::unknowns_of`] the check.
    pub symbol: String,
    pub(crate) assertions: Vec<Body<'a>>,
    /// The unknowns that its model shows.
    pub(crate) declared: Vec<usize>,
    pub(crate) origin: Origin,
}

/// A term of `get-value`.
#[derive(Debug)]
pub struct Request<'a> {
    pub(crate) text: String,
    pub(crate) body: Body<'a>,
    pub(crate) sort: Sort,
}

#[derive(Debug)]
pub enum Command<'a> {
    Check(Check<'a>),
    GetModel,
    GetValue(Vec<Request<'a>>),
    Echo(String),
}

#[derive(Debug, Default)]
pub struct Script<'a> {
    pub sorts: Vec<SortEntry>,
    pub constructors: Vec<Constructor>,
    pub functions: Vec<Function<'a>>,
    pub unknowns: Vec<Unknown>,
    pub commands: Vec<Command<'a>>,
    pub(crate) integers: Vec<BigInt>,
    pub(crate) local_names: Vec<&'a str>,
    pub(crate) names: Names,
}

impl Script<'_> {
    /// Whether [`Options::counts_values`] can make a difference.
    pub fn has_finite_data(&self) -> bool {
        let mut sorts = self.constructors.iter().flat_map(|it| it.fields.iter().chain([&it.sort]));
        sorts.any(|&sort| self.sorts[sort].is_finite)
    }

    /// The constructors of a datatype; none for any other sort.
    pub fn constructors_of(&self, sort: Sort) -> Range<usize> {
        match &self.sorts[sort].domain {
            Domain::Data(constructors) => constructors.clone(),
            _ => 0..0,
        }
    }
}

/// Gives out names for symbols: no two alike, and none with a meaning in `.eq` text.
#[derive(Clone, Debug)]
pub(crate) struct Names(FxHashMap<String, u32>);

impl Default for Names {
    fn default() -> Self {
        let signature = Signature::new(Syntax::Eq);
        let fixed = Symbol::FIXED.iter().map(|&(name, _)| name).chain(["then", "else"]);
        let operators = signature.operators.iter().map(|(name, _)| name);
        Self(fixed.chain(operators).map(|name| (name.to_owned(), 1)).collect())
    }
}

impl Names {
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.0.contains_key(&name) {
            let count = self.0.get_mut(wanted).expect("it was the first to be tried");
            *count += 1;
            name = format!("{wanted}_{count}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

/// Runs one level of a recursion over an expression, on a stack that grows on demand.
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(96 << 10, 2 << 20, work)
}
