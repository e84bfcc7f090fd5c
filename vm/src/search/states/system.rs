//! A transition system, as the compiler describes it beside the module that has its code.
//!
//! Its functions give *step lists*: `[]`, or a cell of a rule's number, the term that the rule
//! leads to, and a further step list.

use crate::code::{Plan, ProcedureId};
use crate::{Graph, Symbol};

#[derive(Debug)]
pub struct System {
    /// A ground term, still to be simplified.
    pub start: Graph,
    /// The steps at the top of a term, by its symbol.
    pub steps: Vec<Steps>,
    /// It leads from a state that is wanted to the list of an answer's values.
    pub goal: MatchedRule,
    /// The terms that plans compare with, as its roots.
    pub constants: Graph,
}

#[derive(Debug, Default)]
pub struct Steps {
    /// Functions from the term's arguments to a step list, for the rules that apply in one way.
    pub functions: Vec<Symbol>,
    pub matched: Vec<MatchedRule>,
}

/// A rule that may apply in many ways: once for each match, and each solution of its conditions.
#[derive(Debug)]
pub struct MatchedRule {
    pub number: u32,
    /// Its inputs are the term, and then `constants`.
    pub plan: Plan,
    /// A range of the system's constants.
    pub constants: std::ops::Range<usize>,
    /// For conditions that need a search.
    pub conditions: Option<SearchedConditions>,
    /// From the plan's outputs, and then a solution's values, to a step list.
    pub function: Symbol,
}

#[derive(Debug)]
pub struct SearchedConditions {
    /// A goal's procedure. It takes a list of `known` outputs of the plan and `unknown` variables.
    pub procedure: ProcedureId,
    pub known: usize,
    pub unknown: usize,
    /// The places in that list whose values make a solution.
    pub shown: Vec<usize>,
}
