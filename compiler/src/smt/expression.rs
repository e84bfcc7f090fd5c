//! Well-sorted terms, in a core to which the reader reduces the rest of SMT-LIB.

use super::Sort;
use bumpalo::Bump;

/// An index into `Script::local_names`.
pub type Local = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Local(Local),
    /// The value of a constant, or the table of any other unknown.
    Unknown(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Not,
    And,
    Or,
    If,
    Equal(Sort),
    Less,
    LessOrEqual,
    Add,
    Subtract,
    Multiply,
    Negate,
    /// This and the next have a positive divisor.
    Divide,
    Modulo,
    Construct(usize),
    Call(usize),
    /// An unknown that has arguments.
    LookUp(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Expression<'a> {
    Variable(Variable),
    Bool(bool),
    /// An index into `Script::integers`.
    Integer(usize),
    Apply(Operation, &'a [Self]),
    Let(&'a [(Local, Self)], &'a Self),
    Match(&'a Match<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Match<'a> {
    pub subject: Variable,
    pub sort: Sort,
    /// No two have the same constructor.
    pub cases: &'a [Case<'a>],
    /// For the other constructors, if any of them can occur here.
    pub otherwise: Option<Expression<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Case<'a> {
    pub constructor: usize,
    /// The first of the consecutive locals that name its fields.
    pub fields: Local,
    pub body: Expression<'a>,
}

impl<'a> Expression<'a> {
    pub fn local(local: Local) -> Self {
        Self::Variable(Variable::Local(local))
    }

    pub fn apply(arena: &'a Bump, operation: Operation, arguments: &[Self]) -> Self {
        Self::Apply(operation, arena.alloc_slice_copy(arguments))
    }

    /// It and all that it holds, outer parts first.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            match part {
                Self::Apply(_, arguments) => pending.extend(arguments),
                Self::Let(bindings, body) => {
                    pending.extend(bindings.iter().map(|(_, value)| value).chain([body]))
                }
                Self::Match(choice) => {
                    pending.extend(choice.cases.iter().map(|it| it.body).chain(choice.otherwise))
                }
                _ => {}
            }
            Some(part)
        })
    }

    /// The functions that it calls, with repeats.
    pub fn callees(self) -> impl Iterator<Item = usize> {
        self.parts().filter_map(|part| match part {
            Self::Apply(Operation::Call(function), _) => Some(function),
            _ => None,
        })
    }

    /// Whether it binds nothing and is short enough to be copied.
    pub fn is_small(self) -> bool {
        const MOST_PARTS: usize = 8;
        let is_plain = |part| !matches!(part, Self::Let(..) | Self::Match(_));
        self.parts().enumerate().all(|(index, part)| index < MOST_PARTS && is_plain(part))
    }
}
