//! Which searches can be divided among threads or into shards.

use super::Engine;
use crate::query::Query;
use crate::{Error, SolveOptions};
use strait_compiler::diagnostic::Diagnostic;
use strait_compiler::generate::Goal;
use strait_compiler::rules::Term;
use strait_vm::search::Order;

impl Engine {
    /// Why a machine cannot replay a branch of this goal's search by itself.
    fn obstacle_to_replay(&self, goal: Goal<'_, '_>) -> Option<&'static str> {
        let module = self.machine.as_ref().expect("the options have been checked on it").module();
        if module.is_prolog {
            return Some("Prolog's cuts and side effects depend on the order of its search");
        }
        let sides = goal.conditions.iter().flat_map(|it| [it.left, it.right]);
        module.reaches_tables(sides.flat_map(Term::symbols)).then_some("its branches share tables")
    }

    fn obstacle_to_threads(&self, options: &SolveOptions) -> Option<&'static str> {
        if !self.program.0.hosts.is_empty() {
            Some("host functions add symbols that other threads would not know")
        } else if options.watch.is_some() {
            Some("it is traced or drawn")
        } else if matches!(options.machine_order(), Order::BreadthFirst | Order::Smallest) {
            Some("its order takes one branch at a time from the whole frontier")
        } else {
            None
        }
    }

    /// The options, less any division that the search does not allow, of which it warns. None for a
    /// shard that is left with nothing to search.
    pub(crate) fn possible_division(
        &mut self,
        query: &Query,
        options: &SolveOptions,
    ) -> Result<Option<SolveOptions>, Error> {
        let mut options = options.clone();
        if let Some(shard) = options.division.shard.filter(|shard| shard.index >= shard.count) {
            let (number, count) = (shard.index.wrapping_add(1), shard.count);
            let message = format!("there is no shard {number} of {count}: they count from 1");
            return Err(Error::Unsupported(message));
        }
        options.division.shard.take_if(|shard| shard.count == 1);
        if options.division.shard.is_some() && options.watch.is_some() {
            return Err(Error::Unsupported("a shard cannot be traced or drawn".into()));
        } else if options.division.shard.is_none() && options.division.helpers == 0 {
            return Ok(Some(options));
        }
        let goal = Goal { conditions: &query.conditions(), variable_count: 0, parameters: &[] };
        self.check_options(goal, &options)?;
        let obstacle = self.obstacle_to_replay(goal);
        let warn = |engine: &mut Self, outcome, why| {
            let message = format!("the search cannot be split, so {outcome}: {why}");
            engine.warn(Diagnostic::warning(message));
        };
        if let Some(why) = obstacle
            && let Some(shard) = options.division.shard.take()
        {
            warn(self, "the first shard has all of it", why);
            if shard.index > 0 {
                return Ok(None);
            }
        }
        if let Some(why) = obstacle.or(self.obstacle_to_threads(&options))
            && std::mem::take(&mut options.division.helpers) > 0
        {
            warn(self, "it uses one thread", why);
        }
        Ok(Some(options))
    }
}
