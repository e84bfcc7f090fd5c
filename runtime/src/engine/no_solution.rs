//! What is said beside "no solution".

use super::Engine;
use crate::query::Query;
use crate::{Error, SolveOptions, Strategy};
use bumpalo::Bump;
use strait_compiler::generate::Goal;
use strait_compiler::rules::{Symbol, Term};
use strait_compiler::{lint, read};

impl Engine {
    /// The functions of a goal, if superposition could take it and might find what the chosen
    /// strategy does not. It looks at the goal only, so it is cheap for a search that succeeds.
    pub(crate) fn functions_to_extend(
        &mut self,
        query: &Query,
        options: &SolveOptions,
    ) -> Vec<Symbol> {
        if !self.program.0.may_overlap_inside || options.division.shard.is_some() {
            return Vec::new();
        }
        let conditions = query.conditions();
        let goal = Goal { conditions: &conditions, variable_count: 0, parameters: &[] };
        let extending = options.clone().strategy(Strategy::Superposition);
        if options.strategy == Strategy::Superposition
            || self.check_options(goal, &extending).is_err()
        {
            return Vec::new();
        }
        let shapes = self.machine.as_ref().expect("the options have been checked on it").shapes();
        let symbols = conditions.iter().flat_map(|it| [it.left, it.right]).flat_map(Term::symbols);
        let mut functions: Vec<Symbol> = symbols.filter(|&symbol| shapes[symbol].defined).collect();
        functions.sort_unstable();
        functions.dedup();
        functions
    }

    /// Points to superposition, if the rules that these functions reach have equations that
    /// rewriting cannot show. The search has ended, so a limit only leaves the warning out.
    pub(crate) fn suggest_superposition(&mut self, functions: Vec<Symbol>) {
        if functions.is_empty() {
            return;
        }
        let warning = match self.overlap_warnings.get(&functions) {
            Some(known) => known.clone(),
            None => {
                let (arena, budget) = (Bump::new(), self.budget());
                let rules = self.program.rules(&arena).reachable_from(functions.iter().copied());
                let found = lint::unjoined_inner_overlap(&rules, &budget).map_err(Error::stopped);
                let Ok(mut found) = self.reported(found) else { return };
                if let Some(folder) = &self.program.0.folder {
                    read::quote_sources(found.as_mut_slice(), folder, &budget);
                }
                self.overlap_warnings.entry(functions).or_insert(found).clone()
            }
        };
        warning.into_iter().for_each(|warning| self.warn(warning));
    }
}
