//! Solving goals: the options, and the stream of answers.

use crate::limits::Operation;
use crate::program::invalid_code;
use crate::query::Query;
use crate::superposition::Rounds;
use crate::{Answer, Engine, Error, Stop, Watch};
use bumpalo::Bump;
use std::sync::Arc;
use strait_compiler::diagnostic::Diagnostic;
use strait_compiler::generate::{self, CompileError, Goal};
use strait_compiler::rules::{self, Condition, Head, Relation, Signature, Syntax};
use strait_vm::code::{InvalidCode, Module};
use strait_vm::search::{Order, Search, Space};
use strait_vm::{Budget, Graph, Mode};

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
    watch: Option<Watch>,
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

    #[doc(hidden)]
    #[must_use]
    pub fn watch(self, watch: Option<Watch>) -> Self {
        Self { watch, ..self }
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
    source: Option<(Source, Operation)>,
}

#[derive(Debug)]
enum Source {
    Run(Box<Run>),
    Rounds(Box<Rounds>),
}

impl<'e> Answers<'e> {
    pub(crate) fn start(
        engine: &'e mut Engine,
        query: &Query,
        options: &SolveOptions,
        operation: Operation,
    ) -> Result<Self, Error> {
        if options.watch.is_some() {
            engine.set_counting(true);
        }
        let source = match options.strategy {
            Strategy::Superposition => {
                Rounds::start(engine, query, options).map(|rounds| Source::Rounds(Box::new(rounds)))
            }
            _ => Run::start(engine, query, options).map(|run| Source::Run(Box::new(run))),
        };
        let source = engine.reported(source)?;
        Ok(Self { engine, source: Some((source, operation)) })
    }
}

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
        let (mut space, is_complete) = engine.start_strategy(goal, options)?;
        if let Some(watch) = &options.watch {
            let listener = watch.listener(engine, query, names.clone());
            space = engine.machine.as_mut().expect("it has the space").observe(space, listener);
        }
        let is_prolog = engine.signature.syntax() == Syntax::Prolog;
        let order = if is_prolog { Order::DepthFirst } else { options.machine_order() };
        let search = Search::new(space, order, !is_prolog);
        Ok(Self { search, names, is_complete, subsumes: options.subsumes, has_answers: false })
    }

    pub fn next(&mut self, engine: &mut Engine) -> Result<Option<Answer>, Error> {
        let Some(answer) = engine.advance(&mut self.search)? else {
            if self.subsumes && self.has_answers {
                engine.warn(Diagnostic::warning("subsumption may have dropped other answers"));
            }
            return if self.is_complete { Ok(None) } else { Err(Stop::Incomplete.into()) };
        };
        self.has_answers = true;
        Ok(Some(Answer {
            names: self.names.clone(),
            terms: engine.terms(answer.graph, Vec::new()),
        }))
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
        let found = match &mut self.source.as_mut()?.0 {
            Source::Run(run) => run.next(self.engine),
            Source::Rounds(rounds) => rounds.next(self.engine),
        };
        if !matches!(found, Ok(Some(_))) {
            self.source = None;
        }
        self.engine.reported(found).transpose()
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
    /// Replaces the last query's code on the machine, which must be prepared to solve.
    pub(crate) fn compile_query<T>(
        &mut self,
        compile: impl FnOnce(&Signature, &mut Module, &Budget) -> Result<T, CompileError>,
    ) -> Result<T, Error> {
        let budget = self.budget();
        let machine = self.machine.as_mut().expect("callers prepare it");
        let compiled = machine.set_query(|module| Ok(compile(&self.signature, module, &budget)?));
        compiled.map_err(|error| match error {
            GoalError::Compile(CompileError::Stopped(stop)) => Error::stopped(stop),
            GoalError::Compile(_) => {
                Error::Unsupported("the goal is too large to compile: split it into rules".into())
            }
            GoalError::Verify(error) => invalid_code(error),
        })
    }

    /// Starts the machine's own solver. The last `rigid` of the goal's parameters are never bound.
    pub(crate) fn start_solver(
        &mut self,
        goal: Goal<'_, '_>,
        mode: Mode,
        rigid: usize,
    ) -> Result<Box<dyn Space>, Error> {
        let arena = Bump::new();
        let procedure = self.compile_query(|signature, module, budget| {
            generate::compile_goal(&arena, signature, goal, module, budget)
        })?;
        let machine = self.machine.as_mut().expect("the goal has just been compiled");
        let space =
            machine.start_goal(procedure, mode, goal.parameters.len() - rigid, rigid as u32);
        Ok(Box::new(space.map_err(|halt| self.explain(halt))?))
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
        self.prepare(true)?;
        let space = self.start_solver(goal, Mode::Evaluate, variables)?;
        let mut search = Search::new(space, Order::DepthFirst, true);
        while let Some(mut answer) = self.advance(&mut search)? {
            if answer.graph.roots.len() == answer.bindings {
                answer.graph.freeze(variables as u32);
                return Ok(answer.graph);
            }
        }
        Err(Error::Fault("the term's calls wait for each other, so it has no normal form".into()))
    }
}
