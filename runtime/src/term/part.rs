//! One borrowed view of both forms of term.

use super::{Built, Form, Store, Term};
use num_bigint::BigInt;
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::sync::Arc;
use strait_vm::Value;

#[derive(Clone, Copy)]
pub(super) enum Part<'t> {
    Stored(&'t Arc<Store>, Value),
    Built(&'t Arc<Built>),
}

#[derive(PartialEq, Eq)]
pub(super) enum Top<'t> {
    Integer(i64),
    /// An integer beyond `i64`.
    Big(Cow<'t, BigInt>),
    Variable(Cow<'t, str>),
    Symbol(&'t str, usize),
}

/// Where a part lies in memory.
pub(super) type Identity = (usize, usize);

impl<'t> Part<'t> {
    pub fn top(self) -> Top<'t> {
        match self {
            Self::Built(built) => match &**built {
                Built::Integer(number) => Top::Integer(*number),
                Built::Big(number) => Top::Big(Cow::Borrowed(number)),
                Built::Variable(name) => Top::Variable(Cow::Borrowed(name)),
                Built::Application(name, arguments) => Top::Symbol(name, arguments.len()),
            },
            Self::Stored(_, value) if value.is_small() => Top::Integer(value.small()),
            Self::Stored(store, value) => match (value.symbol(), store.graph.integer(value)) {
                (Some(symbol), _) => {
                    let signature = &store.vocabulary.signature;
                    Top::Symbol(signature.name(symbol), signature.arity(symbol))
                }
                (_, Some(number)) => {
                    i64::try_from(&number).map_or(Top::Big(Cow::Owned(number)), Top::Integer)
                }
                _ => Top::Variable(store.variable_name(value.payload() as u32)),
            },
        }
    }

    pub fn arity(self) -> usize {
        match self.top() {
            Top::Symbol(_, arity) => arity,
            _ => 0,
        }
    }

    pub fn argument(self, index: usize) -> Self {
        match self {
            Self::Stored(store, value) => {
                Self::Stored(store, store.graph.argument(&store.vocabulary.shapes, value, index))
            }
            Self::Built(built) => match &**built {
                Built::Application(_, arguments) => arguments[index].part(),
                _ => unreachable!("callers keep below the arity"),
            },
        }
    }

    /// If this is a chain of one symbol held in one word: its length, and the constant under it.
    pub fn numeral(self) -> Option<(usize, Self)> {
        let Self::Stored(store, value) = self else { return None };
        let symbol = value.symbol().filter(|_| !value.is_boxed() && value.payload() > 0)?;
        Some((value.payload(), Self::Stored(store, store.vocabulary.shapes[symbol].zero)))
    }

    /// None if the part is one word, or can be reached in one way only.
    pub fn identity(self) -> Option<Identity> {
        match self {
            Self::Stored(store, value) => {
                value.is_boxed().then(|| (Arc::as_ptr(store).addr(), value.payload()))
            }
            Self::Built(built) => (Arc::strong_count(built) > 1).then(|| self.address()),
        }
    }

    fn address(self) -> Identity {
        match self {
            Self::Stored(store, value) => (Arc::as_ptr(store).addr(), value.payload()),
            Self::Built(built) => (Arc::as_ptr(built).addr(), 0),
        }
    }

    pub fn to_term(self) -> Term {
        Term(match self {
            Self::Stored(store, value) => Form::Stored(store.clone(), value),
            Self::Built(built) => Form::Built(built.clone()),
        })
    }

    /// Costs the size of the graphs, not of the trees: no pair of forks is compared twice.
    pub fn equals(self, other: Self) -> bool {
        let (mut pairs, mut forks) = (vec![(self, other)], FxHashSet::default());
        while let Some((left, right)) = pairs.pop() {
            if left.top() != right.top() {
                return false;
            }
            if let (Some((m, left)), Some((n, right))) = (left.numeral(), right.numeral()) {
                if m != n {
                    return false;
                }
                pairs.push((left, right));
                continue;
            }
            let arguments = (0..left.arity()).map(|i| (left.argument(i), right.argument(i)));
            let is_fork = arguments.clone().filter(|(left, _)| left.arity() > 0).nth(1).is_some();
            if !is_fork || forks.insert((left.address(), right.address())) {
                pairs.extend(arguments.rev());
            }
        }
        true
    }
}
