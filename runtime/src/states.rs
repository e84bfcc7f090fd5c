//! State search: the states that `~>` rules lead to, and the paths to them.

use crate::limits::Operation;
use crate::program::{Contents, invalid_code};
use crate::query::Query;
use crate::watch::Watch;
use crate::{Answer, Diagnostic, Engine, Error, Program, Term};
use bumpalo::Bump;
use std::sync::Arc;
use strait_compiler::diagnostic as inner;
use strait_compiler::generate::Options;
use strait_compiler::generate::states::{self, CompiledSearch, SearchError, StateGoal};
use strait_compiler::rules::{self, RuleSet};
use strait_vm::Machine;
use strait_vm::code::Verified;
use strait_vm::search::states::{Progress, Settings};

/// How many states a picture shows.
const MOST_DRAWN: usize = 40;

/// How to search the states.
#[derive(Clone, Debug, Default)]
pub struct SearchOptions {
    only_final: bool,
    pub(crate) watch: Option<Watch>,
    /// Hears now and then how many states have been visited.
    pub(crate) progress: Option<fn(u64)>,
}

impl SearchOptions {
    /// Lets only the states that have no step match.
    #[must_use]
    pub fn only_final(self, only_final: bool) -> Self {
        Self { only_final, ..self }
    }
}

impl Engine {
    /// Starts to search the states of `START ->* PATTERN, CONDITIONS`, breadth first. A state is a
    /// ground normal form, and a step is a `~>` rule at any position.
    ///
    /// ```
    /// use strait::{Engine, Program};
    ///
    /// let mut engine = Engine::new(&Program::compile("tick(T) ~> tick((T + 1) mod 12).")?);
    /// let mut states = engine.search("tick(10) ->* tick(T), T < 1")?;
    /// assert_eq!(states.next().unwrap()?.to_string(), "T = 0");
    /// assert_eq!(states.path()?[1].state().to_string(), "tick(11)");
    /// assert!(states.next().is_none());
    /// assert_eq!(states.visited(), 12);
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn search(&mut self, goal: &str) -> Result<States<'_>, Error> {
        self.search_with(goal, &SearchOptions::default())
    }

    /// Starts to search states, with options.
    pub fn search_with(
        &mut self,
        goal: &str,
        options: &SearchOptions,
    ) -> Result<States<'_>, Error> {
        let operation = self.begin()?;
        let started = self.read_goal(goal).and_then(|query| Search::start(self, &query, options));
        let search = self.reported(started)?;
        Ok(States { engine: self, search, operation: Some(operation), has_answer: false })
    }
}

/// A search on an engine of its own, whose program has the steps as functions.
#[derive(Debug)]
struct Search {
    engine: Engine,
    names: Arc<[String]>,
    rules: Vec<Arc<str>>,
    options: SearchOptions,
}

impl Search {
    fn start(outer: &mut Engine, query: &Query, options: &SearchOptions) -> Result<Self, Error> {
        if let Some(obstacle) = &outer.program.0.obstacle {
            return Err(Error::Invalid(vec![obstacle.clone()]));
        }
        let (arena, budget, hosts) = (Bump::new(), outer.budget(), outer.program.0.hosts.clone());
        let variables: Vec<&str> = query.variables.iter().map(String::as_str).collect();
        let (conditions, named) = (query.conditions(), query.named_variables());
        let goal = StateGoal { conditions: &conditions, variables: &variables, named: &named };
        let written = RuleSet { signature: outer.signature.clone(), ..outer.program.rules(&arena) };
        let symbols = hosts.iter().map(|(symbol, _)| *symbol).collect();
        // A counting engine asks for all the code.
        let wanted = Options { hosts: symbols, only_to_evaluate: !outer.is_counting };
        let CompiledSearch { program, module, system, rules } =
            states::compile(&arena, written, goal, &wanted, &budget).map_err(|it| match it {
                SearchError::Refused(refusal) => Error::Invalid(vec![Diagnostic(*refusal)]),
                SearchError::Stopped(stop) => Error::stopped(stop),
            })?;
        if rules.is_empty() {
            let warning = inner::Diagnostic::warning("no `~>` rule can apply to the start");
            outer.warn(warning.with_help("`->` rules are equations; write a step with `~>`"));
        }
        let module = Verified::new(module, &budget).map_err(invalid_code)?;
        let mut contents = Contents::new(&program, rules::encode(&program), module);
        contents.hosts = hosts;
        let mut engine = outer.for_program(&Program::new(contents), outer.limits);
        let outlined = if options.watch.is_some() { MOST_DRAWN } else { 0 };
        let settings = Settings { only_final: options.only_final, outlined };
        let started = engine.prepare(false)?.start_states(system, settings);
        started.map_err(|halt| engine.explain(halt))?;
        Ok(Self {
            engine,
            names: named.iter().map(|&number| variables[number as usize].into()).collect(),
            rules: rules.into_iter().map(Arc::from).collect(),
            options: options.clone(),
        })
    }

    fn machine(&mut self) -> &mut Machine {
        self.engine.machine.as_mut().expect("a search has its machine")
    }

    fn next(&mut self) -> Result<Option<Answer>, Error> {
        loop {
            let progress = self.machine().advance_states();
            self.options.progress.inspect(|hear| hear(self.machine().visited_states()));
            match progress.map_err(|halt| self.engine.explain(halt))? {
                Progress::Paused => {}
                Progress::Exhausted => return Ok(None),
                Progress::Found(answer) => {
                    let (names, is_checked) = (self.names.clone(), answer.is_checked);
                    let terms = self.engine.terms(answer.graph, Vec::new());
                    return Ok(Some(Answer { names, is_checked, witness: Vec::new(), terms }));
                }
                Progress::OpenStep(rule) => {
                    return Err(Error::Fault(format!(
                        "a step must lead to a ground state, but this rule leaves a variable or \
                         a constraint open: {}",
                        self.rules[rule as usize]
                    )));
                }
            }
        }
    }

    fn state(&mut self, graph: strait_vm::Graph) -> Term {
        self.engine.terms(graph, Vec::new()).remove(0)
    }

    /// Gives the first states to the watch, if there is one.
    fn draw(&mut self) {
        let Some(watch) = self.options.watch.clone() else { return };
        let mut outline = self.machine().state_outline().to_vec();
        let terms = outline.iter_mut().map(|state| std::mem::take(&mut state.term));
        let texts: Vec<String> = terms.map(|graph| self.state(graph).abridged()).collect();
        watch.show_states(&outline, texts, &self.rules);
    }
}

/// The answers of a state search, nearest state first, each found when it is asked for and given
/// once. It can be dropped at any point.
///
/// If it ends without an error, every state has been visited. After an error it gives nothing more.
#[derive(Debug)]
pub struct States<'e> {
    engine: &'e mut Engine,
    search: Search,
    /// None once it has ended.
    operation: Option<Operation>,
    has_answer: bool,
}

/// A state on a path.
#[derive(Clone, Debug)]
pub struct Step {
    rule: Option<Arc<str>>,
    state: Term,
}

impl Step {
    /// The rule that leads here, as `FILE:LINE: RULE`. The start has none.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }

    /// The state, in normal form.
    pub fn state(&self) -> &Term {
        &self.state
    }
}

impl States<'_> {
    /// How many distinct states have been reached so far, the start included.
    pub fn visited(&self) -> u64 {
        self.search.engine.machine.as_ref().map_or(0, Machine::visited_states)
    }

    /// A shortest path from the start to the state of the answer that has just been given. It is
    /// empty if none has.
    pub fn path(&mut self) -> Result<Vec<Step>, Error> {
        if !self.has_answer {
            return Ok(Vec::new());
        }
        let search = &mut self.search;
        let path =
            self.engine.reported(search.machine().path_to_answer().map_err(Error::stopped))?;
        let step = |(rule, state): (Option<u32>, _)| Step {
            rule: rule.map(|rule| search.rules[rule as usize].clone()),
            state: search.state(state),
        };
        Ok(path.into_iter().map(step).collect())
    }

    /// [`Engine::take_warnings`], while the engine is borrowed.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.engine.take_warnings()
    }
}

impl Iterator for States<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.operation.as_ref()?;
        let found = self.search.next();
        self.has_answer = matches!(found, Ok(Some(_)));
        self.operation.take_if(|_| !self.has_answer);
        self.engine.reported(found).transpose()
    }
}

impl std::iter::FusedIterator for States<'_> {}

impl Drop for States<'_> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.search.draw();
        }
        self.engine.absorb_counts_and_warnings(&mut self.search.engine);
    }
}
