//! Solving goals: the options, and the stream of answers.

use crate::limits::Operation;
use crate::program::invalid_code;
use crate::query::Query;
use crate::{Answer, Engine, Error};
use bumpalo::Bump;
use std::sync::Arc;
use strait_compiler::generate::{self, CompileError, Goal};
use strait_compiler::rules::{self, Condition, Head, Relation, Syntax};
use strait_vm::code::{InvalidCode, ProcedureId};
use strait_vm::search::{Order, Search};
use strait_vm::{Graph, Mode};

/// How a goal is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Simplifies eagerly, prunes by what each call can derive, and narrows only needed calls.
    #[default]
    Auto,
    /// Runs the flattened clauses from left to right, as Prolog would.
    Innermost,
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

/// How to solve. A Prolog program is always searched as Prolog does it.
#[derive(Clone, Debug, Default)]
pub struct SolveOptions {
    strategy: Strategy,
    order: SearchOrder,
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

    fn machine_order(&self) -> Order {
        match self.order {
            SearchOrder::Fair => Order::Fair,
            SearchOrder::DepthFirst => Order::DepthFirst,
            SearchOrder::BreadthFirst => Order::BreadthFirst,
            SearchOrder::Smallest => Order::Smallest,
        }
    }
}

/// The answers to a goal, each found when it is asked for. It can be dropped at any point.
///
/// If it ends without an error, it is proved that there are no other answers. After an error it
/// gives nothing more.
#[derive(Debug)]
pub struct Answers<'e> {
    engine: &'e mut Engine,
    /// None once it has ended.
    search: Option<(Search, Operation)>,
    names: Arc<[String]>,
}

impl<'e> Answers<'e> {
    pub(crate) fn start(
        engine: &'e mut Engine,
        query: &Query,
        options: &SolveOptions,
        operation: Operation,
    ) -> Result<Self, Error> {
        let named = query.named_variables();
        let goal = Goal {
            conditions: &query.conditions(),
            variable_count: query.variables.len(),
            parameters: &named,
        };
        let (mode, order) = match options.strategy {
            _ if engine.signature.syntax() == Syntax::Prolog => (Mode::Prolog, Order::DepthFirst),
            Strategy::Auto => (Mode::Auto, options.machine_order()),
            Strategy::Innermost => (Mode::Innermost, options.machine_order()),
        };
        let search = engine.search(goal, mode, order, 0);
        let search = engine.reported(search)?;
        let names =
            named.iter().map(|&variable| query.variables[variable as usize].clone()).collect();
        Ok(Self { engine, search: Some((search, operation)), names })
    }
}

impl Answers<'_> {
    /// [`Engine::take_warnings`], while the engine is borrowed.
    pub fn take_warnings(&mut self) -> Vec<crate::Diagnostic> {
        self.engine.take_warnings()
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let found = self.engine.advance(&mut self.search.as_mut()?.0);
        if !matches!(found, Ok(Some(_))) {
            self.search = None;
        }
        let answer = self.engine.reported(found).transpose()?;
        Some(answer.map(|answer| Answer {
            names: self.names.clone(),
            terms: self.engine.terms(answer.graph, Vec::new()),
        }))
    }
}

impl std::iter::FusedIterator for Answers<'_> {}

/// Why a goal's code could not be added to the machine.
#[derive(Debug, thiserror::Error)]
enum GoalError {
    #[error(transparent)]
    Compile(#[from] CompileError),
    #[error(transparent)]
    Verify(#[from] InvalidCode),
}

impl Engine {
    fn compile_goal(&mut self, goal: Goal<'_, '_>) -> Result<ProcedureId, Error> {
        self.prepare(true)?;
        let (arena, budget) = (Bump::new(), self.budget());
        let machine = self.machine.as_mut().expect("it has just been prepared");
        let compiled = machine.set_query(|module| {
            Ok(generate::compile_goal(&arena, &self.signature, goal, module, &budget)?)
        });
        compiled.map_err(|error| match error {
            GoalError::Compile(CompileError::Stopped(stop)) => Error::stopped(stop),
            GoalError::Compile(_) => {
                Error::Unsupported("the goal is too large to compile: split it into rules".into())
            }
            GoalError::Verify(error) => invalid_code(error),
        })
    }

    /// Starts a search. The last `rigid` of the goal's parameters are never bound.
    fn search(
        &mut self,
        goal: Goal<'_, '_>,
        mode: Mode,
        order: Order,
        rigid: usize,
    ) -> Result<Search, Error> {
        let procedure = self.compile_goal(goal)?;
        let machine = self.machine.as_mut().expect("the goal has just been compiled");
        let space =
            machine.start_goal(procedure, mode, goal.parameters.len() - rigid, rigid as u32);
        Ok(Search::new(
            Box::new(space.map_err(|halt| self.explain(halt))?),
            order,
            mode != Mode::Prolog,
        ))
    }

    fn advance(&mut self, search: &mut Search) -> Result<Option<strait_vm::search::Answer>, Error> {
        let machine = self.machine.as_mut().expect("a search has its machine");
        search.next(machine).map_err(|halt| self.explain(halt))
    }

    /// Lazy calls are pending calls, so a program that has them evaluates on the solver.
    pub(crate) fn evaluate_lazily(
        &mut self,
        term: rules::Term<'_>,
        variables: usize,
    ) -> Result<Graph, Error> {
        let arena = Bump::new();
        let result = rules::Term::new(&arena, Head::Variable(variables as u32), &[]);
        let parameters: Vec<u32> =
            [variables as u32].into_iter().chain(0..variables as u32).collect();
        let conditions = [Condition { relation: Relation::Joins, left: result, right: term }];
        let goal = Goal {
            conditions: &conditions,
            variable_count: variables + 1,
            parameters: &parameters,
        };
        let mut search = self.search(goal, Mode::Evaluate, Order::DepthFirst, variables)?;
        while let Some(mut answer) = self.advance(&mut search)? {
            if answer.graph.roots.len() == answer.bindings {
                answer.graph.freeze(variables as u32);
                return Ok(answer.graph);
            }
        }
        Err(Error::Fault("the term's calls wait for each other, so it has no normal form".into()))
    }
}
