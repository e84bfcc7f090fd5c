//! Search orders. They work on any [`Space`], and know nothing of what its alternatives are.

mod best_first;
mod distinct;
mod fair;
mod instances;
mod loops;
mod observed;
pub(crate) mod parallel;
mod space;
pub mod states;
mod walk;

pub use parallel::Shard;
pub(crate) use space::{Event, Preference, Space, State};

use crate::core::Core;
use crate::{Answer, Halt};
use parallel::{Crew, Sharding, SharedDepthFirst};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Fair,
    DepthFirst,
    BreadthFirst,
    Smallest,
}

enum Explorer {
    Fair(Box<fair::Fair>),
    DepthFirst(Box<walk::Walk>),
    SharedDepthFirst(SharedDepthFirst),
    BestFirst(Box<best_first::BestFirst>),
}

/// A search under way. It holds no borrow, so it can be dropped at any point.
pub struct Search {
    explorer: Explorer,
    distinct: Option<distinct::Distinct>,
    instances: instances::Instances,
    /// Whether an answer has been given that leaves nothing for another to add.
    is_settled: bool,
    sharding: Option<Box<Sharding>>,
    crew: Option<Arc<Crew>>,
}

impl Drop for Search {
    fn drop(&mut self) {
        self.dismiss_helpers();
    }
}

impl std::fmt::Debug for Search {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Search").finish_non_exhaustive()
    }
}

impl Search {
    /// With `distinct`, no answer comes twice, nor (at bounded effort) an instance of an earlier one.
    pub fn new(order: Order, distinct: bool) -> Self {
        let explorer = match order {
            Order::Fair => Explorer::Fair(Box::default()),
            Order::DepthFirst => Explorer::DepthFirst(Box::new(walk::Walk::unbounded())),
            Order::BreadthFirst | Order::Smallest => {
                Explorer::BestFirst(Box::new(best_first::BestFirst::new(order == Order::Smallest)))
            }
        };
        Self {
            explorer,
            distinct: distinct.then(Default::default),
            instances: Default::default(),
            is_settled: false,
            sharding: None,
            crew: None,
        }
    }

    /// A search for distinct answers that has helpers, or covers only one shard, or both.
    pub(crate) fn divided(order: Order, crew: Option<Arc<Crew>>, shard: Option<Shard>) -> Self {
        let mut search = Self::new(order, true);
        match (order, crew.clone()) {
            (Order::Fair, Some(crew)) => {
                search.explorer = Explorer::Fair(Box::new(fair::Fair::with_helpers(crew)));
            }
            (Order::DepthFirst, Some(crew)) => {
                search.explorer = Explorer::SharedDepthFirst(SharedDepthFirst::new(crew));
            }
            _ => {}
        }
        (search.crew, search.sharding) = (crew, shard.map(|it| Box::new(Sharding::new(it))));
        search
    }

    fn dismiss_helpers(&mut self) {
        self.crew.take().inspect(|crew| crew.dismiss());
    }

    /// The next answer, or None once it is proved that there is no other. After an error the
    /// search must not be used again.
    pub(crate) fn next(&mut self, space: &mut dyn Space) -> Result<Option<Answer>, Halt> {
        let found = if let Some(mut sharding) = self.sharding.take() {
            let found = self.next_unobserved(&mut sharding.on(space));
            self.sharding = Some(sharding);
            found
        } else if space.core().has_observer() {
            self.next_unobserved(&mut observed::Observed(space))
        } else {
            self.next_unobserved(space)
        };
        if !matches!(found, Ok(Some(_))) {
            self.dismiss_helpers();
        }
        found
    }

    /// For a search that is a step of another.
    pub(crate) fn next_unobserved(
        &mut self,
        space: &mut dyn Space,
    ) -> Result<Option<Answer>, Halt> {
        while !self.is_settled {
            let held = self.distinct.as_ref().map_or(0, distinct::Distinct::bytes);
            let answer = match &mut self.explorer {
                Explorer::Fair(fair) => fair.next(space, held)?,
                Explorer::DepthFirst(walk) => walk.next(space, held)?,
                Explorer::SharedDepthFirst(walk) => walk.next(space, held)?,
                Explorer::BestFirst(best_first) => best_first.next(space, held)?,
            };
            let Some(mut answer) = answer else { break };
            if self.is_new(&answer, space.core())? {
                if let Explorer::Fair(fair) = &mut self.explorer {
                    fair.note_new_answer();
                }
                self.is_settled =
                    self.distinct.is_some() && answer.graph.roots.is_empty() && answer.is_checked;
                answer.name_shared_parts(&space.core().heap.shapes);
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    fn is_new(&mut self, answer: &Answer, core: &mut Core) -> Result<bool, Halt> {
        let Some(distinct) = &mut self.distinct else { return Ok(true) };
        Ok(distinct.admit(answer, &core.heap.shapes)
            && (!core.module.has_theories
                || self.instances.admit(&answer.graph, answer.bindings, core)?))
    }
}
