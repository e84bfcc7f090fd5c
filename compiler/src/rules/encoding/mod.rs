//! The stable binary form of a rule set. `docs/bytecode.md` specifies it.
//!
//! Compiled files must open forever, so a code's meaning never changes: tables only grow at their
//! ends, and anything new goes in a new section.

mod decode;
mod encode;

pub use decode::{DecodeError, decode, decode_signature};
pub use encode::encode;

use super::{Fixity, Relation, RuleKind, Syntax, TableMode, Theory};

const VERSION: u64 = 1;

/// A reader skips an unknown section whose tag is odd, and refuses one whose tag is even.
mod section {
    pub const SIGNATURE: u64 = 2;
    pub const FILES: u64 = 4;
    pub const RULES: u64 = 6;
    pub const QUERIES: u64 = 8;
    /// Only in a program that declares some.
    pub const TABLES: u64 = 10;
    pub const SCRIPT: u64 = 21;
    pub const COSTS: u64 = 23;
}

/// The low two bits of a node.
mod node {
    pub const SYMBOL: u64 = 0;
    pub const VARIABLE: u64 = 1;
    pub const INTEGER: u64 = 2;
    pub const BIG: u64 = 3;
}

mod flag {
    pub const FIXED: u64 = 1;
    pub const LAZY: u64 = 2;
    pub const MEMO: u64 = 4;
    pub const ALL: u64 = FIXED | LAZY | MEMO;
}

mod question {
    pub const EVAL: u64 = 0;
    pub const SOLVE: u64 = 1;
    pub const INFEASIBLE: u64 = 2;
}

// A value's code is its place in its table.
const SYNTAXES: &[Syntax] = &[Syntax::Eq, Syntax::Prolog, Syntax::Rec, Syntax::Ari, Syntax::Trs];
const THEORIES: &[Theory] = &[Theory::Free, Theory::Commutative, Theory::AssociativeCommutative];
/// The two modes that name a predicate follow these.
const MODES: &[TableMode] = &[
    TableMode::Index,
    TableMode::First,
    TableMode::Last,
    TableMode::Min,
    TableMode::Max,
    TableMode::Sum,
];
const FIXITIES: &[Fixity] =
    &[Fixity::Xfx, Fixity::Xfy, Fixity::Yfx, Fixity::Fx, Fixity::Fy, Fixity::Xf, Fixity::Yf];
const KINDS: &[RuleKind] =
    &[RuleKind::Rewrite, RuleKind::Lemma, RuleKind::Choice, RuleKind::Prolog];
const RELATIONS: &[Relation] = &[
    Relation::Joins,
    Relation::JoinsStrictly,
    Relation::Differs,
    Relation::Reaches,
    Relation::Converts,
];
