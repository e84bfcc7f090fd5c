//! A plan matches patterns modulo their theories, in steps that the matcher runs.
//!
//! Steps name terms and bags by their places on two stacks. The inputs are the first terms, and
//! each step pushes what it finds, so backtracking only has to cut the stacks.

use crate::Theory;
use crate::{Shapes, Symbol};
use serde::{Deserialize, Serialize};

/// Which parts of a bag a variable tries, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Reach {
    Elements,
    /// Half of it, or for a repeated variable as much as it can; then each element.
    Bulk,
    /// Each element, then every larger part.
    Parts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum MatchStep {
    /// Pushes the canonical form of `symbol(left, right)`.
    Combine {
        symbol: Symbol,
        left: u32,
        right: u32,
    },
    /// Pushes the empty sum.
    Nothing,
    Same {
        left: u32,
        right: u32,
    },
    /// Pushes the arguments of a term with this free symbol.
    Unpack {
        term: u32,
        symbol: Symbol,
    },
    /// Pushes the arguments of a term with this commutative symbol, in either order.
    Either {
        term: u32,
        symbol: Symbol,
    },
    /// Pushes the bag of a sum.
    Open {
        term: u32,
        symbol: Symbol,
    },
    /// Pushes the bag without a known term.
    Subtract {
        bag: u32,
        symbol: Symbol,
        term: u32,
        copies: u32,
    },
    /// Pushes an element that may have this head and first argument, and its leaf.
    Pick {
        bag: u32,
        head: Symbol,
        first: Option<u32>,
        copies: u32,
    },
    /// Pushes the bag without an element that was picked.
    Remove {
        bag: u32,
        leaf: u32,
        copies: u32,
    },
    /// Pushes a part of the bag as a term, and the rest.
    Part {
        bag: u32,
        symbol: Symbol,
        reach: Reach,
        copies: u32,
    },
    /// Pushes the term of which the bag is so many copies.
    Whole {
        bag: u32,
        symbol: Symbol,
        may_be_empty: bool,
        copies: u32,
    },
    Empty {
        bag: u32,
    },
}

impl MatchStep {
    #[inline]
    pub fn chooses(self) -> bool {
        matches!(self, Self::Either { .. } | Self::Pick { .. } | Self::Part { .. })
    }

    /// How many terms and bags it pushes.
    pub fn pushes(self, shapes: &Shapes) -> (u32, u32) {
        match self {
            Self::Same { .. } | Self::Empty { .. } => (0, 0),
            Self::Combine { .. } | Self::Nothing | Self::Whole { .. } => (1, 0),
            Self::Unpack { symbol, .. } | Self::Either { symbol, .. } => (shapes[symbol].arity, 0),
            Self::Open { .. } | Self::Subtract { .. } | Self::Remove { .. } => (0, 1),
            Self::Pick { .. } | Self::Part { .. } => (1, 1),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plan {
    pub(crate) inputs: u32,
    pub(crate) steps: Vec<MatchStep>,
    pub(crate) outputs: Vec<u32>,
    /// Whether it has a last input that says where to go on, `[]` at first, and a last output to
    /// give there for the next match.
    pub resumes: bool,
}

impl Plan {
    /// Whether a term can match in more than one way.
    pub fn chooses(&self) -> bool {
        self.steps.iter().any(|step| step.chooses())
    }

    /// Whether an instruction with so many inputs and outputs can run it.
    pub(crate) fn takes(&self, inputs: usize, outputs: usize) -> bool {
        let state = usize::from(self.resumes);
        (inputs, outputs) == (self.inputs as usize + state, self.outputs.len() + state)
    }

    /// Whether each step reads only what is there, with symbols of the right theory.
    pub(crate) fn is_valid(&self, shapes: &Shapes) -> bool {
        let theory = |symbol: Symbol| shapes.0.get(symbol.index()).map(|shape| shape.theory);
        let sums = |symbol| theory(symbol) == Some(Theory::AssociativeCommutative);
        let (mut terms, mut bags) = (self.inputs, 0u32);
        for &step in &self.steps {
            let divides = |bag, copies| bag < bags && copies > 0;
            let is_valid = match step {
                MatchStep::Combine { symbol, left, right } => {
                    left.max(right) < terms && theory(symbol).is_some_and(|t| t != Theory::Free)
                }
                MatchStep::Nothing => true,
                MatchStep::Same { left, right } => left.max(right) < terms,
                MatchStep::Unpack { term, symbol } => {
                    term < terms && theory(symbol) == Some(Theory::Free)
                }
                MatchStep::Either { term, symbol } => {
                    term < terms && theory(symbol) == Some(Theory::Commutative)
                }
                MatchStep::Open { term, symbol } => term < terms && sums(symbol),
                MatchStep::Subtract { bag, symbol, term, copies } => {
                    divides(bag, copies) && term < terms && sums(symbol)
                }
                MatchStep::Pick { bag, first, copies, .. } => {
                    divides(bag, copies) && first.is_none_or(|first| first < terms)
                }
                MatchStep::Remove { bag, leaf, copies } => divides(bag, copies) && leaf < bags,
                MatchStep::Part { bag, symbol, copies, .. }
                | MatchStep::Whole { bag, symbol, copies, .. } => {
                    divides(bag, copies) && sums(symbol)
                }
                MatchStep::Empty { bag } => bag < bags,
            };
            if !is_valid {
                return false;
            }
            let pushed = step.pushes(shapes);
            (terms, bags) = (terms.saturating_add(pushed.0), bags.saturating_add(pushed.1));
        }
        self.outputs.iter().all(|&output| output < terms)
    }
}
