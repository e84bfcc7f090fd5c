//! How to solve a goal.

use crate::watch::Watch;
use strait_vm::Division;
use strait_vm::search::{Order, Shard};

/// How a goal is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Simplifies eagerly, prunes by what each call can derive, and narrows only needed calls.
    #[default]
    Auto,
    /// Runs the flattened clauses from left to right, as Prolog would.
    Innermost,
    /// Unifies the sides of a goal, or narrows it at any occurrence.
    Narrowing,
    /// Narrows only at basic positions, never inside what a variable stands for.
    Basic,
    /// Simplifies fully after each narrowing step, and rejects constructor clashes.
    Normalizing,
    /// Works from the top: decomposes, restructures, binds and expands.
    Decomposition,
    /// Works from the top on oriented goals, pruned by the symbols that a call can derive.
    GoalDirected,
    /// Extends the program by its critical pairs, in turns with searching the extension.
    Superposition,
}

/// The order in which alternatives are explored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SearchOrder {
    /// Every answer comes in the end, at about the cost of depth first on a finite search.
    #[default]
    Fair,
    /// In the order of the rules. An infinite branch hides all answers after it.
    DepthFirst,
    /// Answers with fewer choices first.
    BreadthFirst,
    /// The smallest goal first.
    Smallest,
}

/// How to solve. A Prolog program is always searched as Prolog does it. What a strategy cannot
/// handle is refused with an error that names it.
#[derive(Clone, Debug, Default)]
pub struct SolveOptions {
    pub(crate) strategy: Strategy,
    order: SearchOrder,
    pub(crate) subsumes: bool,
    pub(crate) is_plain: bool,
    pub(crate) watch: Option<Watch>,
    pub(crate) division: Division,
}

impl SolveOptions {
    /// Sets the strategy.
    #[must_use]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Sets the search order.
    #[must_use]
    pub fn order(self, order: SearchOrder) -> Self {
        Self { order, ..self }
    }

    /// Drops a goal that is an instance of one above it. That keeps solvability, but may lose answers.
    #[must_use]
    pub fn subsume(self, subsumes: bool) -> Self {
        Self { subsumes, ..self }
    }

    /// With `false`, asks about plain rewriting, for rules that need not terminate or agree: no
    /// step is final, and copies of a term rewrite independently.
    #[must_use]
    pub fn simplify(self, simplifies: bool) -> Self {
        Self { is_plain: !simplifies, ..self }
    }

    /// Shares the search among so many threads, the caller's included; the default is 1. The
    /// solutions and the ending stay the same, but the order of the answers and the statistics vary
    /// from run to run, and a profile covers only the caller's thread. The limits cover them all. A
    /// search that cannot be split gives a warning, and uses one.
    ///
    /// ```
    /// use strait::{Engine, Program, SolveOptions};
    ///
    /// let mut engine = Engine::new(&Program::compile("bit ~> 0. bit ~> 1.")?);
    /// let options = SolveOptions::default().threads(2);
    /// assert_eq!(engine.solve_with("X == [bit, bit, bit]", &options)?.count(), 8);
    /// # Ok::<(), strait::Error>(())
    /// ```
    #[must_use]
    pub fn threads(mut self, count: usize) -> Self {
        self.division.helpers = count.saturating_sub(1);
        self
    }

    /// Searches only the part with this `number`, from 1 to `count`. The answers of all parts
    /// together are those of the whole, so an end without an error speaks only of this part. Each
    /// part needs the same program, goal, strategy and release of Strait.
    #[must_use]
    pub fn shard(mut self, number: u32, count: u32) -> Self {
        self.division.shard = Some(Shard { index: number.wrapping_sub(1), count });
        self
    }

    pub(crate) fn machine_order(&self) -> Order {
        match self.order {
            SearchOrder::Fair => Order::Fair,
            SearchOrder::DepthFirst => Order::DepthFirst,
            SearchOrder::BreadthFirst => Order::BreadthFirst,
            SearchOrder::Smallest => Order::Smallest,
        }
    }
}
