//! Search orders. They work on any [`Space`], and know nothing of what its alternatives are.

mod best_first;
mod distinct;
mod fair;
mod loops;
mod walk;

use crate::graph::Digest;
use crate::{Graph, Halt, Machine};

/// The steps that a space may take before the order looks at the limits again.
const FUEL: i32 = 1024;

#[derive(Clone, Debug)]
pub struct Answer {
    /// The values of the goal's variables, then the constraints that still wait.
    pub graph: Graph,
    pub bindings: usize,
}

#[derive(Debug)]
pub enum Event {
    /// The space has pushed a choice point with this many alternatives, at least one.
    Choice(u32),
    /// Advancing further gives any more answers of this branch, and then `Fail`.
    Answer(Answer),
    Fail,
    /// The fuel ran out.
    Pause,
}

/// The goal that a space stands at, for the loop check.
#[derive(Clone, Copy, Debug)]
pub enum State {
    /// Digests up to renaming: of the goal alone, and together with the answer so far.
    Known {
        goal: Digest,
        with_answer: Digest,
        words: usize,
    },
    TooLarge,
    Unknown,
}

/// A tree of alternatives, explored through a stack of choice points. Taking the same alternatives
/// must always lead to the same choices, because orders return to a branch by replaying it.
pub trait Space: Send {
    /// Runs on, spending fuel, until something happens.
    fn advance(&mut self, machine: &mut Machine, fuel: &mut i32) -> Result<Event, Halt>;

    /// Returns to the newest choice point and starts an alternative. `is_last` drops the point.
    fn take(&mut self, machine: &mut Machine, alternative: u32, is_last: bool) -> Result<(), Halt>;

    /// Drops all choice points but the oldest `count`.
    fn keep_choices(&mut self, machine: &mut Machine, count: usize);

    /// The size of the goal at a choice or a pause.
    fn size(&mut self, machine: &mut Machine) -> u64;

    /// The goal at a choice or a pause, if it has at most about `max_words`.
    fn state(&mut self, _machine: &mut Machine, _max_words: usize) -> State {
        State::Unknown
    }
}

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
    BestFirst(Box<best_first::BestFirst>),
}

/// A search under way. It holds no borrow, so it can be dropped at any point.
pub struct Search {
    space: Box<dyn Space>,
    explorer: Explorer,
    distinct: Option<distinct::Distinct>,
    instances: crate::theory::Instances,
}

impl std::fmt::Debug for Search {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Search").finish_non_exhaustive()
    }
}

impl Search {
    /// With `distinct`, no answer comes twice, nor (at bounded effort) an instance of an earlier one.
    pub fn new(space: Box<dyn Space>, order: Order, distinct: bool) -> Self {
        let explorer = match order {
            Order::Fair => Explorer::Fair(Box::default()),
            Order::DepthFirst => Explorer::DepthFirst(Box::new(walk::Walk::unbounded())),
            Order::BreadthFirst | Order::Smallest => {
                Explorer::BestFirst(Box::new(best_first::BestFirst::new(order == Order::Smallest)))
            }
        };
        Self {
            space,
            explorer,
            distinct: distinct.then(Default::default),
            instances: Default::default(),
        }
    }

    /// The next answer, or None once it is proved that there is no other. After an error the
    /// search must not be used again.
    pub fn next(&mut self, machine: &mut Machine) -> Result<Option<Answer>, Halt> {
        let space = &mut *self.space;
        loop {
            let held = self.distinct.as_ref().map_or(0, distinct::Distinct::bytes);
            let answer = match &mut self.explorer {
                Explorer::Fair(fair) => fair.next(space, machine, held)?,
                Explorer::DepthFirst(walk) => walk.next(space, machine, held)?,
                Explorer::BestFirst(best_first) => best_first.next(space, machine, held)?,
            };
            let is_new = |answer| {
                self.distinct
                    .as_mut()
                    .is_none_or(|distinct| distinct.admit(answer, machine.shapes()))
            };
            if !answer.as_ref().is_none_or(is_new) {
                continue;
            }
            match answer.as_ref().filter(|_| machine.module.has_theories && self.distinct.is_some())
            {
                Some(answer)
                    if !self.instances.admit(&answer.graph, answer.bindings, machine)? => {}
                _ => return Ok(answer),
            }
        }
    }
}

/// Advances to the next choice of a branch that has been explored before.
fn replay_to_choice(space: &mut dyn Space, machine: &mut Machine) -> Result<u32, Halt> {
    loop {
        machine.poll()?;
        match space.advance(machine, &mut { FUEL })? {
            Event::Choice(count) => return Ok(count),
            Event::Pause | Event::Answer(_) => {}
            Event::Fail => return Err(crate::Fault::Other("a branch of the search did not repeat itself; host functions must give the same value each time".into()).into()),
        }
    }
}
