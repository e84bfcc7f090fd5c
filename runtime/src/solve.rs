//! Solving goals: the stream of answers.

use crate::limits::Operation;
use crate::query::Query;
use crate::run::Run;
use crate::superposition::Rounds;
use crate::{Answer, Engine, Error, SolveOptions, Strategy, Term};
use strait_compiler::rules::Symbol;

impl Engine {
    /// Starts to solve a goal, written in the program's syntax, with the default strategy.
    pub fn solve(&mut self, goal: &str) -> Result<Answers<'_>, Error> {
        self.solve_with(goal, &SolveOptions::default())
    }

    /// Starts to solve a goal.
    pub fn solve_with(&mut self, goal: &str, options: &SolveOptions) -> Result<Answers<'_>, Error> {
        let operation = self.begin()?;
        let query = self.read_goal(goal);
        let query = self.reported(query)?;
        Answers::start(self, &query, options, operation)
    }

    /// Starts to solve a goal that is given as a term.
    ///
    /// ```
    /// use strait::{Engine, Program, SolveOptions, Term};
    ///
    /// let mut engine = Engine::new(&Program::compile("twice(X) -> 2 * X.")?);
    /// let goal = Term::apply("=", [Term::apply("twice", [Term::variable("N")]), Term::integer(28)]);
    /// let answer = engine.solve_term(&goal, &SolveOptions::default())?.next().unwrap()?;
    /// assert_eq!(answer.get("N"), Some(&Term::integer(14)));
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn solve_term(
        &mut self,
        goal: &Term,
        options: &SolveOptions,
    ) -> Result<Answers<'_>, Error> {
        let operation = self.begin()?;
        let query = self.flatten(goal, true);
        let query = self.reported(query)?;
        Answers::start(self, &query, options, operation)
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
    /// What to look into if it ends without an answer; empty once it has given one.
    functions_to_extend: Vec<Symbol>,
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
        let divided = engine.possible_division(query, options);
        let Some(options) = &engine.reported(divided)? else {
            return Ok(Self { engine, source: None, functions_to_extend: Vec::new() });
        };
        let functions_to_extend = engine.functions_to_extend(query, options);
        let source = match options.strategy {
            Strategy::Superposition => {
                Rounds::start(engine, query, options).map(|rounds| Source::Rounds(Box::new(rounds)))
            }
            _ => Run::start(engine, query, options).map(|run| Source::Run(Box::new(run))),
        };
        let source = engine.reported(source)?;
        Ok(Self { engine, source: Some((source, operation)), functions_to_extend })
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
        let functions = std::mem::take(&mut self.functions_to_extend);
        if matches!(found, Ok(None)) {
            self.engine.suggest_superposition(functions);
        }
        if !matches!(found, Ok(Some(_))) {
            self.source = None;
        }
        self.engine.reported(found).transpose()
    }
}

impl std::iter::FusedIterator for Answers<'_> {}
