//! What a clause is compiled from: a rule, or a part of one.

use super::bounds::Bounds;
use crate::generate::theory::Modular;
use crate::rules::{Condition, Origin, Symbol, Term};
use strait_vm::code::ProcedureId;

#[derive(Clone, Debug)]
pub(super) struct Source<'a> {
    /// The symbol whose theory the patterns are under, if it is not the procedure's.
    pub symbol: Option<Symbol>,
    pub patterns: Vec<Term<'a>>,
    /// Those of the rules that shadow it.
    pub complements: Vec<Complement<'a>>,
    /// In a complement's procedure: the tests that pass, and the one that does not.
    pub tests: Vec<Test<'a>>,
    pub negation: Option<Negation<'a>>,
    pub conditions: Vec<Condition<'a>>,
    pub right: Term<'a>,
    /// Whether the right side is data: the call itself, in a `reflect` clause.
    pub is_reflection: bool,
    pub variable_count: usize,
    /// The rule that it belongs to, and whether entering it applies that rule.
    pub owner: Option<u32>,
    pub applies: bool,
    pub origin: Origin,
    pub simplifies: bool,
    /// Whether it simplifies only once no earlier clause can.
    pub is_shadowed: bool,
    pub narrows: bool,
    /// The variable for the rest of a longer sum.
    pub rest: Option<Term<'a>>,
    /// The rule whose every match its procedure tries first.
    pub retried: Option<std::rc::Rc<Modular<'a>>>,
    /// On the result of its procedure, if that is an `if`.
    pub bounds: Option<Bounds>,
}

impl<'a> Source<'a> {
    pub fn new(patterns: Vec<Term<'a>>, right: Term<'a>, variable_count: usize) -> Self {
        let (complements, tests, conditions, origin) = Default::default();
        Self {
            symbol: None,
            patterns,
            complements,
            tests,
            negation: None,
            conditions,
            right,
            is_reflection: false,
            variable_count,
            owner: None,
            applies: false,
            origin,
            simplifies: false,
            is_shadowed: false,
            narrows: true,
            rest: None,
            retried: None,
            bounds: None,
        }
    }
}

/// How to require that a rule does not apply to a call.
#[derive(Clone, Copy, Debug)]
pub(super) enum Complement<'a> {
    /// The call is no instance of this left side.
    Exclusion(Term<'a>),
    /// This procedure holds of the arguments and a claim. If it `waits`, nothing needs its result.
    Procedure { procedure: ProcedureId, takes_claim: bool, waits: bool },
    /// This procedure has no solution for the arguments.
    Refutation(ProcedureId),
}

/// A test on values. Its pattern holds only new variables, each once.
#[derive(Clone, Copy, Debug)]
pub(super) enum Test<'a> {
    Holds(Symbol, [Term<'a>; 2]),
    Matches { term: Term<'a>, pattern: Term<'a> },
}

/// What must not be so.
#[derive(Clone, Debug)]
pub(super) enum Negation<'a> {
    Holds(Symbol, [Term<'a>; 2]),
    /// Each term's value is an instance of its pattern.
    Instance(Vec<(Term<'a>, Term<'a>)>),
    /// The rule applies, where this procedure on the clause's own parameters says how it may not.
    Applies(ProcedureId),
    /// The procedure has a solution for these variables. The variable `claim` is shown meanwhile.
    Solvable {
        procedure: ProcedureId,
        inputs: Vec<u32>,
        claim: u32,
    },
}
