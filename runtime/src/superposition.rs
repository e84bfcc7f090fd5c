//! The superposition strategy: rounds of extension and of search, each twice as long as the last.
//!
//! A round starts both afresh. That at most doubles the work, and leaves no state between rounds
//! but the answers given.

use crate::program::from_rules;
use crate::query::Query;
use crate::run::Run;
use crate::{Answer, Engine, Error, Limits, Program, SolveOptions, Stop, Strategy};
use bumpalo::Bump;
use std::collections::HashSet;
use std::hash::{DefaultHasher, Hasher};
use strait_compiler::diagnostic::Diagnostic;
use strait_compiler::generate::Goal;
use strait_compiler::prove::completion::{self, Completion, Progress};
use strait_compiler::rules::RuleSet;

/// Enough to saturate most small theories, so that their first answers are normal forms already.
const FIRST_TASKS: u64 = 1024;
const SEARCH_STEPS_PER_TASK: u64 = 64;

#[derive(Debug)]
pub(crate) struct Rounds {
    query: Query,
    options: SolveOptions,
    /// The next round's share of completion.
    tasks: u64,
    /// What the engine's limit on steps has left, before the round under way.
    steps_left: Option<u64>,
    round: Option<Round>,
    given: HashSet<(u64, usize)>,
}

#[derive(Debug)]
struct Round {
    engine: Engine,
    run: Run,
    progress: Progress,
    steps_at_start: u64,
    /// Whether running out of steps ends the whole search, not just the round.
    is_last: bool,
}

fn steps_taken(engine: &Engine) -> u64 {
    engine.statistics().rewrites + engine.statistics().narrowing_steps
}

/// The hash and length of a text. Each extension stores numerals in its own way, so answers are
/// compared as they are written.
#[derive(Default)]
struct Fingerprint(DefaultHasher, usize);

impl std::io::Write for Fingerprint {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(bytes);
        self.1 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Rounds {
    pub fn start(
        engine: &mut Engine,
        query: &Query,
        options: &SolveOptions,
    ) -> Result<Self, Error> {
        let goal = Goal { conditions: &query.conditions(), variable_count: 0, parameters: &[] };
        engine.check_options(goal, options)?;
        Ok(Self {
            query: query.clone(),
            options: options.clone().strategy(Strategy::Auto),
            tasks: FIRST_TASKS,
            steps_left: engine.limits.steps,
            round: None,
            given: HashSet::new(),
        })
    }

    fn spend(&mut self, steps: u64) {
        self.steps_left = self.steps_left.map(|left| left.saturating_sub(steps));
    }

    fn start_round(&mut self, outer: &mut Engine) -> Result<Round, Error> {
        let (arena, budget) = (Bump::new(), outer.budget());
        let rules = RuleSet { signature: outer.signature.clone(), ..outer.program.rules(&arena) };
        let mut completion = Completion::new(&rules, &completion::Options::default());
        let tasks = self.steps_left.map_or(self.tasks, |left| self.tasks.min(left / 2));
        let (mut progress, mut done) = (Progress::Unfinished, 0);
        while progress == Progress::Unfinished && done < tasks {
            progress = completion.advance(1, &budget).map_err(Error::stopped)?;
            done += 1;
        }
        self.spend(done);
        let hosts = &outer.program.0.hosts;
        let extension = from_rules(&arena, &mut completion.rule_set(&arena), hosts, &budget)?;

        let share = self.tasks.saturating_mul(SEARCH_STEPS_PER_TASK);
        self.tasks = self.tasks.saturating_mul(2);
        let is_final = progress != Progress::Unfinished;
        let is_last = is_final || self.steps_left.is_some_and(|left| left <= share);
        let steps = if is_last { self.steps_left } else { Some(share) };
        let limits = Limits::default().memory(outer.limits.memory_bytes());
        let limits = steps.map_or(limits, |steps| limits.steps(steps));
        let mut engine = outer.for_program(&Program::new(extension), limits);
        let run = Run::start(&mut engine, &self.query, &self.options)?;
        Ok(Round { steps_at_start: steps_taken(&engine), engine, run, progress, is_last })
    }

    pub fn next(&mut self, outer: &mut Engine) -> Result<Option<Answer>, Error> {
        loop {
            let mut round = self.round.take().map_or_else(|| self.start_round(outer), Ok)?;
            let found = round.run.next(&mut round.engine);
            outer.absorb_counts_and_warnings(&mut round.engine);
            match (found, round.progress) {
                (Ok(Some(answer)), _) => {
                    self.round = Some(round);
                    let mut text = Fingerprint::default();
                    answer.write_to(&mut text, &outer.canceller)?;
                    let held = 3 * self.given.capacity() * size_of::<(u64, usize)>();
                    outer.budget().check_memory(held).map_err(Error::stopped)?;
                    if self.given.insert((text.0.finish(), text.1)) {
                        return Ok(Some(answer));
                    }
                    continue;
                }
                (Ok(None), Progress::Saturated) => return Ok(None),
                (Ok(None), Progress::Stalled(obstacle)) => {
                    outer.warn(Diagnostic::warning(format!(
                        "superposition has stalled: {obstacle}"
                    )));
                    return Err(Stop::Incomplete.into());
                }
                (Ok(None), Progress::Unfinished)
                    if self.steps_left.is_some_and(|left| left < 2) =>
                {
                    return Err(Stop::Steps.into());
                }
                (Ok(None), Progress::Unfinished) => {}
                (Err(Error::Stopped(Stop::Steps)), _) if !round.is_last => {}
                (Err(error), _) => return Err(error),
            }
            self.spend(steps_taken(&round.engine) - round.steps_at_start);
        }
    }
}
