//! One search for the answers to a goal.

use crate::query::Query;
use crate::{Answer, Engine, Error, SolveOptions, Stop};
use std::sync::Arc;
use strait_compiler::diagnostic::Diagnostic;
use strait_compiler::generate::Goal;
use strait_compiler::rules::Syntax;
use strait_vm::search::{Order, Search};

/// One search on an engine's machine.
#[derive(Debug)]
pub(crate) struct Run {
    search: Search,
    names: Arc<[String]>,
    /// Whether its end proves that there are no other answers.
    is_complete: bool,
    subsumes: bool,
    has_answers: bool,
}

impl Run {
    pub fn start(
        engine: &mut Engine,
        query: &Query,
        options: &SolveOptions,
    ) -> Result<Self, Error> {
        let named = query.named_variables();
        let names: Arc<[String]> =
            named.iter().map(|&variable| query.variables[variable as usize].clone()).collect();
        let goal = Goal {
            conditions: &query.conditions(),
            variable_count: query.variables.len(),
            parameters: &named,
        };
        let is_complete = engine.start_strategy(goal, options)?;
        if let Some(watch) = &options.watch {
            let listener = watch.listener(engine, query, names.clone());
            engine.machine.as_mut().expect("it has the goal").observe(listener);
        }
        let search = if engine.signature.syntax() == Syntax::Prolog {
            Search::new(Order::DepthFirst, false)
        } else {
            let machine = engine.machine.as_mut().expect("it has the goal");
            machine.divided_search(options.machine_order(), options.division)
        };
        Ok(Self { search, names, is_complete, subsumes: options.subsumes, has_answers: false })
    }

    pub fn next(&mut self, engine: &mut Engine) -> Result<Option<Answer>, Error> {
        let Some(answer) = engine.advance(&mut self.search)? else {
            if self.subsumes && self.has_answers {
                engine.warn(Diagnostic::warning("subsumption may have dropped other answers"));
            }
            let is_complete = self.is_complete && engine.has_compared_all()?;
            return if is_complete { Ok(None) } else { Err(Stop::Incomplete.into()) };
        };
        self.has_answers = true;
        Ok(Some(Answer {
            names: self.names.clone(),
            is_checked: answer.is_checked,
            witness: answer.witness,
            terms: engine.terms(answer.graph, Vec::new()),
        }))
    }
}
