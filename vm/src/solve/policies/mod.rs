//! The published procedures. Each is a short program of strategy code, which the compiler adds to
//! the query, over one list of goals on the machine's heap.
//!
//! A program takes the steps that need no choice (`sweep`), selects a goal and occurrences in it
//! (`select`), offers the ways to go on (`choices`), and takes one (`steps`). Rules are applied by
//! their compiled clauses, and terms are simplified by the compiled functions. The goals are terms:
//!
//! | goal | holds when |
//! |---|---|
//! | [`Symbol::EQUAL`]`(S, T)` | S and T rewrite to one term |
//! | [`Symbol::REACHES`]`(S, T)` | S rewrites to T |
//! | [`Symbol::COMPUTES`]`(Call, T)` | T is the value of a built-in call, whose arguments are not rewritten |
//! | [`Symbol::IS_VALUE`]`(T, [])` | T holds no calls |
//!
//! Inside a side, [`Symbol::NON_BASIC`]`(T)` stands for a T that is never rewritten.

mod built_ins;
mod choices;
mod derivability;
mod dispatch;
mod normal;
mod reports;
mod select;
mod space;
mod steps;
mod subsumption;
mod sweep;
mod terms;
mod unsolved;

pub(super) use space::PolicyRun;
pub(crate) use unsolved::Doubts;

use super::Solver;
use crate::code::ProcedureId;
use crate::{Symbol, Value};
use std::collections::{BTreeMap, VecDeque};

/// A rule's clause, and its number in the program unless it belongs to a built-in.
#[derive(Clone, Copy, Debug)]
pub struct RuleCode {
    pub clause: usize,
    pub number: Option<u32>,
}

/// Why only a search can evaluate a function's calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Searched {
    /// It has Horn clauses.
    Predicate,
    /// It has other `~>` rules.
    Choice,
    /// Its conditions need a search, or it calls a function that does.
    Function,
}

/// The tables that a strategy's program works with.
#[derive(Clone, Debug)]
pub struct Plan {
    /// Each clause unifies a left side with its first parameter, and `[Right|Goals]` with its
    /// second. The first clause is the query's: its left side is the list of its variables.
    pub procedure: ProcedureId,
    pub rules: BTreeMap<Symbol, Vec<RuleCode>>,
    /// Rules that simplify, of functions whose own code cannot be used since it would search.
    /// Each of their goals computes a comparison, which must be true of the normal forms.
    pub matching: BTreeMap<Symbol, Vec<RuleCode>>,
    /// The functions whose calls are no data until they are solved, each with the rules that can
    /// solve one: all but those that only permute.
    pub searched: BTreeMap<Symbol, (Searched, Vec<RuleCode>)>,
    /// Whether simplifying code could compare a call of those.
    pub hides_unsolved: bool,
    /// Whether the clauses mark what is non-basic.
    pub marks_non_basic: bool,
    /// Whether a branch of an `if` is rewritten only once it is taken.
    pub delays_branches: bool,
    /// Show goals to the search order's loop check, which no paper has.
    pub checks_loops: bool,
}

/// Among the machine's roots: the lists of the query's variables and of the goals.
const VARIABLES: usize = 0;
const GOALS: usize = 1;

/// What a program has moved to. It is no root: the verifier lets no step use it after a safe point.
#[derive(Debug, Default)]
struct Focus {
    sweep: Option<sweep::Sweep>,
    /// All goals, and the places of those that are yet to be selected.
    goals: Vec<Value>,
    order: VecDeque<usize>,
    goal: Option<Value>,
    /// The goal's place in the list, unless it comes from a sweep.
    index: usize,
    occurrence: Option<choices::Occurrence>,
    path: terms::Path,
    /// The ways to go on with the goal that have been offered.
    offers: Vec<choices::Offer>,
    rule: Option<(Symbol, RuleCode)>,
}

impl Focus {
    fn goal(&self) -> Value {
        self.goal.expect("verified code has moved to a goal")
    }

    fn stand_at(&mut self, index: usize, goal: Value) {
        (self.goal, self.index, self.occurrence) = (Some(goal), index, None);
        self.offers.clear();
    }
}

/// Runs a program from one safe point of the search to the next.
struct Mover<'s, 'm> {
    solver: &'s mut Solver<'m>,
    plan: &'s Plan,
    choices: &'s mut choices::Choices,
    doubts: &'s mut Doubts,
    focus: Focus,
    /// The goals and subterms looked at. An instruction counts once for each of its own.
    work: usize,
    /// What slow steps cost beyond that, so that a fair search knows what a large goal costs.
    surcharge: usize,
}
