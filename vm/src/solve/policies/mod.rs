//! The published procedures, each a policy over one list of goals on the machine's heap.
//!
//! A policy picks a goal and the ways to go on with it (`moves`), and says which steps need no
//! choice (`eager`). Rules are applied by their compiled clauses, and terms are simplified by the
//! compiled functions. The goals are terms:
//!
//! | goal | holds when |
//! |---|---|
//! | [`JOINS`]`(S, T)` | S and T rewrite to one term |
//! | [`REACHES`]`(S, T)` | S rewrites to T |
//! | [`COMPUTES`]`(Call, T)` | T is the value of a built-in call, whose arguments are not rewritten |
//! | [`IS_VALUE`]`(T, [])` | T holds no calls |

mod built_ins;
mod eager;
mod moves;
mod normal;
mod space;
mod subsumption;
mod terms;

pub(super) use space::PolicyRun;

use super::Solver;
use crate::Symbol;
use crate::code::ProcedureId;
use std::collections::BTreeMap;

pub const JOINS: Symbol = Symbol::EQUAL;
pub const REACHES: Symbol = Symbol::REACHES;
pub const COMPUTES: Symbol = Symbol::COMMA;
pub const IS_VALUE: Symbol = Symbol::STRICT_EQUAL;
/// Inside a goal's side, `NON_BASIC(T, [])` stands for a T that is never rewritten.
pub const NON_BASIC: Symbol = Symbol::REACHES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    /// Reflect, or narrow at any occurrence.
    Narrowing,
    /// `Narrowing` at basic positions.
    Basic,
    /// `Narrowing` on goals in normal form, without constructor clashes.
    Normalizing,
    /// Decompose, restructure, bind and expand.
    Decomposition,
    /// Oriented goals, pruned by derivability and joinability.
    GoalDirected,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub policy: Policy,
    /// Plain rewriting: a variable may stand for a reducible term, and answers are not simplified.
    pub is_plain: bool,
    /// Drop a goal that is an instance of one above it.
    pub subsumes: bool,
    /// Show goals to the search order's loop check, which no paper has.
    pub checks_loops: bool,
}

impl Settings {
    /// Whether the clauses mark what is [`NON_BASIC`].
    pub fn is_basic(&self) -> bool {
        self.policy == Policy::Basic || self.policy == Policy::GoalDirected && !self.is_plain
    }
}

/// A rule's clause, and its number in the program unless it belongs to a built-in.
#[derive(Clone, Copy, Debug)]
pub struct RuleCode {
    pub clause: usize,
    pub number: Option<u32>,
}

/// A goal compiled for a policy.
#[derive(Clone, Debug)]
pub struct Plan {
    pub settings: Settings,
    /// Each clause unifies a left side with its first parameter, and `[Right|Goals]` with its
    /// second. The first clause is the query's: its left side is the list of its variables.
    pub procedure: ProcedureId,
    pub rules: BTreeMap<Symbol, Vec<RuleCode>>,
    /// Rules that simplify, of functions whose own code cannot be used since it would search.
    /// Each of their goals [`COMPUTES`] a comparison, which must be true of the normal forms.
    pub matching: BTreeMap<Symbol, Vec<RuleCode>>,
}

/// Among the machine's roots: the lists of the query's variables, of the goals, and of copies of
/// the goals above them.
const VARIABLES: usize = 0;
const GOALS: usize = 1;
const ANCESTORS: usize = 2;

/// Makes one move of a search under way.
struct Mover<'s, 'm> {
    solver: &'s mut Solver<'m>,
    plan: &'s Plan,
    /// The goals and subterms looked at, so that a fair search knows what a large goal costs.
    work: usize,
}
