//! Terms: built by the embedding program, or given back by an engine.

mod import;
mod part;
mod text;

pub(crate) use import::Import;
pub(crate) use text::ToFormatter;

use num_bigint::BigInt;
use part::{Part, Top};
use std::borrow::Cow;
use std::sync::Arc;
use strait_compiler::rules::Signature;
use strait_vm::{Graph, Shapes, Value};

const NIL: &str = "[]";
const CONS: &str = "[|]";

/// An engine's symbols at one moment.
#[derive(Clone, Debug)]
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
    fn variable_name(&self, number: u32) -> Cow<'_, str> {
        if Value::rigid(number) == Value::ANY {
            return "_".into();
        }
        if let Some(name) = self.names.get(number as usize) {
            return name.into();
        }
        // A term that came from an answer has such names already.
        let taken =
            self.names.iter().filter_map(|name| name.strip_prefix('_')?.parse::<u32>().ok());
        let last = taken.max().unwrap_or(0) as usize;
        format!("_{}", last + 1 + number as usize - self.names.len()).into()
    }
}

/// A symbol with its arguments, an integer or a variable.
///
/// A term never changes and belongs to no engine. Clones are cheap and share their parts; a part
/// of a result keeps that whole result in memory. No operation recurses, so any depth is safe.
/// Terms are equal if they are written alike. A result displays in its program's syntax, and a
/// built term in Strait's own.
///
/// ```
/// use strait::{Engine, Program, Term};
///
/// let program = Program::compile(":- include(library(lists)).")?;
/// let call = Term::apply("reverse", [Term::list((1..=3).map(Term::integer))]);
/// assert_eq!(call.to_string(), "reverse([1, 2, 3])");
///
/// let items = Engine::new(&program).eval_term(&call)?.to_list().unwrap();
/// assert_eq!(items[0].to_i64(), Some(3));
/// # Ok::<(), strait::Error>(())
/// ```
#[derive(Clone)]
pub struct Term(Form);

#[derive(Clone)]
enum Form {
    Stored(Arc<Store>, Value),
    Built(Arc<Built>),
}

enum Built {
    Integer(i64),
    /// An integer beyond `i64`.
    Big(BigInt),
    Variable(Box<str>),
    Application(Box<str>, Vec<Term>),
}

impl Built {
    fn take_arguments(&mut self) -> Vec<Term> {
        match self {
            Self::Application(_, arguments) => std::mem::take(arguments),
            _ => Vec::new(),
        }
    }
}

impl Drop for Built {
    fn drop(&mut self) {
        let mut orphans = self.take_arguments();
        while let Some(term) = orphans.pop() {
            if let Form::Built(built) = term.0
                && let Some(mut built) = Arc::into_inner(built)
            {
                orphans.append(&mut built.take_arguments());
            }
        }
    }
}

impl Term {
    fn built(built: Built) -> Self {
        Self(Form::Built(Arc::new(built)))
    }

    /// Each term of a result.
    pub(crate) fn all_of(store: Store) -> Vec<Self> {
        let store = Arc::new(store);
        store.graph.roots.iter().map(|&value| Self(Form::Stored(store.clone(), value))).collect()
    }

    /// A symbol applied to arguments. Operators are symbols too: `apply("+", [a, b])`.
    pub fn apply(name: &str, arguments: impl IntoIterator<Item = Term>) -> Self {
        Self::built(Built::Application(name.into(), arguments.into_iter().collect()))
    }

    /// A symbol without arguments, such as `true` or `red`.
    pub fn atom(name: &str) -> Self {
        Self::apply(name, [])
    }

    /// A variable. Variables with one name are the same variable, except `_`.
    pub fn variable(name: &str) -> Self {
        Self::built(Built::Variable(name.into()))
    }

    /// An integer.
    pub fn integer(number: i64) -> Self {
        Self::built(Built::Integer(number))
    }

    /// An integer of any size, from its decimal digits and an optional sign.
    pub fn parse_integer(decimal: &str) -> Option<Self> {
        let number: BigInt = decimal.parse().ok()?;
        Some(i64::try_from(&number).map_or_else(|_| Self::built(Built::Big(number)), Self::integer))
    }

    /// A list. It is made of the symbols `[|]`, with two arguments, and `[]`.
    pub fn list(items: impl IntoIterator<Item = Term>) -> Self {
        let items: Vec<Term> = items.into_iter().collect();
        items.into_iter().rfold(Self::atom(NIL), |tail, head| Self::apply(CONS, [head, tail]))
    }

    /// The name of the top symbol. Integers and variables have none.
    pub fn name(&self) -> Option<&str> {
        match self.part().top() {
            Top::Symbol(name, _) => Some(name),
            _ => None,
        }
    }

    /// The arguments of the top symbol. Integers and variables have none.
    pub fn arguments(&self) -> impl DoubleEndedIterator<Item = Term> + ExactSizeIterator {
        (0..self.part().arity()).map(|index| self.part().argument(index).to_term())
    }

    /// The name, if this is a variable.
    pub fn variable_name(&self) -> Option<String> {
        match self.part().top() {
            Top::Variable(name) => Some(name.into_owned()),
            _ => None,
        }
    }

    /// Whether this is an integer, of any size. It then displays in decimal.
    pub fn is_integer(&self) -> bool {
        matches!(self.part().top(), Top::Integer(_) | Top::Big(_))
    }

    /// The number, if this is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.part().top() {
            Top::Integer(number) => Some(number),
            _ => None,
        }
    }

    /// The items, if this is a list that ends in `[]`.
    pub fn to_list(&self) -> Option<Vec<Term>> {
        let (mut items, mut rest) = (Vec::new(), self.part());
        while rest.top() == Top::Symbol(CONS, 2) {
            items.push(rest.argument(0).to_term());
            rest = rest.argument(1);
        }
        (rest.top() == Top::Symbol(NIL, 0)).then_some(items)
    }

    fn part(&self) -> Part<'_> {
        match &self.0 {
            Form::Stored(store, value) => Part::Stored(store, *value),
            Form::Built(built) => Part::Built(built),
        }
    }

    /// The subterms, inner ones first and shared ones once. `entered` says how many of a term's
    /// arguments to look into.
    pub(crate) fn subterms(&self, entered: impl Fn(&Term) -> usize) -> impl Iterator<Item = Term> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![(self.part(), false)];
        std::iter::from_fn(move || {
            loop {
                let (part, is_entered) = pending.pop()?;
                if is_entered || part.numeral().is_some() {
                    return Some(part.to_term());
                }
                if part.identity().is_none_or(|identity| seen.insert(identity)) {
                    pending.push((part, true));
                    let arguments = 0..entered(&part.to_term()).min(part.arity());
                    pending.extend(arguments.rev().map(|index| (part.argument(index), false)));
                }
            }
        })
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.part().equals(other.part())
    }
}

impl Eq for Term {}
