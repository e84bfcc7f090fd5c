//! Random programs in the whole language, and what their goals mean: a ground instance of a goal
//! is a solution exactly when evaluating it can give `true`.

mod calls;
mod evaluator;
mod generator;
mod goal;
mod judge;
mod sorts;
mod terms;

pub use evaluator::{Outcome, Stuck};
pub use generator::{Features, Generator};
pub use goal::Goal;
pub use judge::{Judge, Search};

use crate::reference::{BUILT_INS, Rule};
use crate::tree::Tree;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    /// `->`: the first that applies wins.
    Equation,
    /// `~>`, and so a Horn clause too: all apply, where no equation does.
    Choice,
}

#[derive(Clone, Debug, Default)]
pub struct Source {
    pub rules: Vec<(Arrow, Rule)>,
    /// Names and arities. Every call ends and none fails, so laziness changes no value.
    lazy: Vec<(String, usize)>,
}

impl Source {
    fn rules_of<'s>(&'s self, call: &'s Tree) -> impl Iterator<Item = &'s (Arrow, Rule)> {
        self.rules.iter().filter(|(_, rule)| rule.left.name() == call.name())
    }

    fn is_call(&self, term: &Tree) -> bool {
        term.name().is_some_and(|name| BUILT_INS.contains(&name))
            || self.rules_of(term).next().is_some()
    }

    fn holds_call(&self, term: &Tree) -> bool {
        term.any(&|part| self.is_call(part))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, arity) in &self.lazy {
            if self.is_call(&Tree::constant(name)) {
                writeln!(f, ":- lazy({name}/{arity}).")?;
            }
        }
        self.rules.iter().try_for_each(|(arrow, rule)| {
            rule.write(if *arrow == Arrow::Equation { "->" } else { "~>" }, f)
        })
    }
}
