//! The pieces of work that completion queues.

use crate::prove::rewriting::clause::Clause;
use crate::prove::saturation::Queued;
use crate::rules::RuleKind;

#[derive(Debug)]
pub enum Task {
    /// Simplify a rule and orient it anew.
    Revise(usize),
    /// Find the rules that this one overlaps or simplifies.
    Introduce(usize),
    /// Compute the critical pairs of an outer and an inner rule.
    Overlap(usize, usize),
    Consider(Box<Candidate>),
}

/// A critical pair that did not join when it was found.
#[derive(Debug)]
pub struct Candidate {
    pub clause: Clause,
    pub kind: RuleKind,
    pub parents: [usize; 2],
}

impl Queued for Task {
    fn bytes(&self) -> usize {
        3 * size_of::<Self>()
            + match self {
                Self::Consider(candidate) => size_of::<Candidate>() + candidate.clause.bytes(),
                _ => 0,
            }
    }
}
