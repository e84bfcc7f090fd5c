//! Sharing a search with other threads, each of which makes a machine like this one.

use super::Machine;
use crate::code::{ProcedureId, Verified};
use crate::core::Ledger;
use crate::policies::{Doubts, Plan};
use crate::search::parallel::{Crew, Hire, Shard, help};
use crate::search::{Order, Search};
use crate::{Fault, Halt, Mode, PrintOrder, Tier, Totals};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A search gets no more threads than it has this much memory for.
const BYTES_PER_THREAD: usize = 8 << 20;
const STACK_BYTES: usize = 8 << 20;

/// How to divide a search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Division {
    /// The threads besides the caller's.
    pub helpers: usize,
    /// Whether they split their work at every chance, for tests.
    pub is_eager: bool,
    pub shard: Option<Shard>,
}

/// How the goal was started.
#[derive(Clone, Debug)]
pub(super) enum Start {
    Goal { goal: ProcedureId, mode: Mode, variables: usize, rigid: u32 },
    Policy(Plan),
}

/// What helpers leave with the leader's machine when they end.
#[derive(Clone, Debug, Default)]
pub(super) struct Returns {
    /// Of all its searches.
    totals: Arc<Mutex<Totals>>,
    /// Of the last one.
    doubts: Arc<Mutex<Vec<Doubts>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Returns {
    pub fn totals(&self) -> Totals {
        *lock(&self.totals)
    }

    pub fn take_doubts(&self) -> Vec<Doubts> {
        std::mem::take(&mut lock(&self.doubts))
    }
}

/// All that a helper needs to reach the leader's first choice.
struct Recipe {
    module: Arc<Verified>,
    print_order: PrintOrder,
    tier: Tier,
    is_stressed: bool,
    /// None unless the machine counts.
    steps: Option<u64>,
    start: Start,
    shard: Option<Shard>,
    ledger: Arc<Ledger>,
    returns: Returns,
}

impl Recipe {
    fn follow(&self, crew: &Crew) -> Result<(), Halt> {
        // Where the system has no room for one more machine, the others do its part.
        let machine = Machine::new(self.module.clone(), crew.budget().clone()).ok();
        let has_room = |it: &Machine| it.budget().max_memory() == crew.budget().max_memory();
        let Some(mut machine) = machine.filter(has_room) else { return Ok(()) };
        *machine.print_order() = self.print_order.clone();
        machine.set_tier(self.tier);
        machine.set_stress(self.is_stressed);
        machine.set_counting(self.steps.is_some());
        machine.allow_steps(self.steps.unwrap_or(u64::MAX));
        match self.start.clone() {
            Start::Goal { goal, mode, variables, rigid } => {
                machine.start_goal(goal, mode, variables, rigid)?
            }
            Start::Policy(plan) => machine.start_policy(plan)?,
        }
        let Machine { core, simplifier, solver, .. } = &mut machine;
        core.open_account(self.ledger.clone());
        let ending = solver.explore(core, simplifier, |space| help(crew, self.shard, space));
        lock(&self.returns.doubts).push(solver.take_doubts());
        let mut totals = lock(&self.returns.totals);
        *totals = totals.plus(machine.totals());
        ending
    }

    fn hire(self, helpers: usize) -> Hire {
        Box::new(move |crew| {
            let recipe = Arc::new(self);
            let spawn = |_| {
                let (recipe, crew) = (recipe.clone(), crew.clone());
                let work = move || {
                    // The leader would wait for ever for the part of a helper that has panicked.
                    let ending = catch_unwind(AssertUnwindSafe(|| recipe.follow(&crew)));
                    let failure =
                        |_| Err(Fault::Other("a thread of the search has failed".into()).into());
                    ending.unwrap_or_else(failure).unwrap_or_else(|halt| crew.halt(halt));
                };
                let builder = std::thread::Builder::new().name("strait-helper".into());
                builder.stack_size(STACK_BYTES).spawn(work).ok()
            };
            (0..helpers).map_while(spawn).collect()
        })
    }
}

impl Machine {
    /// A search for the distinct answers of the goal that has just been started. Helpers have no
    /// host functions and no listener, and join in only the fair and the depth-first order.
    pub fn divided_search(&mut self, order: Order, division: Division) -> Search {
        let Division { helpers, is_eager, shard } = division;
        let max_memory = self.core.budget.max_memory();
        let helpers = helpers.min((max_memory / BYTES_PER_THREAD).saturating_sub(1));
        let crew = self.start.take().filter(|_| helpers > 0).map(|start| {
            let (core, ledger) = (&mut self.core, Arc::<Ledger>::default());
            core.open_account(ledger.clone());
            self.returns.doubts = Arc::default();
            let recipe = Recipe {
                module: core.module.clone(),
                print_order: core.print_order().clone(),
                tier: self.tier,
                is_stressed: self.is_stressed,
                steps: core
                    .counts
                    .as_ref()
                    .map(|it| it.max_steps.saturating_sub(core.totals.steps())),
                start,
                shard,
                ledger,
                returns: self.returns.clone(),
            };
            Crew::new(recipe.hire(helpers), max_memory, is_eager)
        });
        Search::divided(order, crew, shard)
    }
}
