//! Integers that are not known yet.
//!
//! Arithmetic and tests of order wait as goals, like any built-in. Two things reason about them:
//!
//! - **Domains** prune the search. A variable gets one only when two constraints meet on it, and
//!   [`propagation`] then narrows the domains of its neighbours.
//! - The **[`decision`] procedure** takes all the constraints together: before an answer is given,
//!   and whenever the number that a branch has posted doubles.

mod choices;
mod decision;
mod domain;
mod facts;
mod posting;
mod propagation;
mod remainder;
mod system;
mod verdict;

pub(super) use verdict::{Listing, Remainder, Verdict};

use crate::Value;
use std::collections::VecDeque;

#[derive(Debug, Default)]
pub(super) struct State {
    /// How many constraints this branch has posted that domains alone may not refute.
    pub posted: u32,
    /// Whether it has come through a choice point. What precedes that is done only once.
    pub has_chosen: bool,
    /// The variables whose domains have narrowed. It is empty at every safe point.
    narrowed: VecDeque<Value>,
    /// What the running propagation has cost.
    cost: usize,
}
