//! From an answer of the search to ground values that evaluation confirms.

use fastrand::Rng;
use std::time::{Duration, Instant};
use strait::internal::{Statement, subterms};
use strait::{Answer, Engine, Limits, Program, SolveOptions, Term};

/// How often values are guessed for the open variables of one answer. Without constraints, any
/// values should do.
const GUESSES_UNDER_CONSTRAINTS: usize = 100;
const FREE_GUESSES: usize = 8;
const STEPS_PER_GUESS: u64 = 10_000;

pub struct Examiner<'s> {
    statement: &'s Statement,
    /// Puts guesses into an answer, and checks its constraints.
    guesser: Engine,
    evaluator: Engine,
    started: Instant,
    time: Duration,
}

impl<'s> Examiner<'s> {
    pub fn new(program: &Program, statement: &'s Statement, memory: usize, time: Duration) -> Self {
        let limits = Limits::default().memory(memory);
        let [guesser, evaluator] =
            [limits.steps(STEPS_PER_GUESS), limits.time(time)].map(|limits| {
                let mut engine = Engine::new(program);
                engine.set_limits(limits);
                engine
            });
        Self { statement, guesser, evaluator, started: Instant::now(), time }
    }

    /// A ground instance of an answer to the statement's goal for `truth`.
    pub fn confirmed_instance(&mut self, answer: &Answer, truth: bool) -> Option<Answer> {
        let has_constraints = !answer.constraints().is_empty();
        if !has_constraints && self.statement.open_variables(answer).is_empty() {
            return self.confirms(answer, truth).then(|| answer.clone());
        }
        let mut random = Rng::with_seed(0);
        for round in 0..if has_constraints { GUESSES_UNDER_CONSTRAINTS } else { FREE_GUESSES } {
            if round > 0 && self.started.elapsed() > self.time {
                break;
            }
            // A variable is sometimes left at first, for an equation to decide.
            let first = self.guess(answer, round, has_constraints && round > 0, &mut random);
            let Some(first) = first else { continue };
            if let Some(ground) = self.guess(&first, round, false, &mut random)
                && ground.constraints().is_empty()
                && self.confirms(&ground, truth)
            {
                return Some(ground);
            }
        }
        None
    }

    /// The answer with values for its open variables, if they do not break its constraints.
    fn guess(
        &mut self,
        answer: &Answer,
        round: usize,
        leaves_some: bool,
        random: &mut Rng,
    ) -> Option<Answer> {
        let open = self.statement.open_variables(answer);
        if open.is_empty() {
            return Some(answer.clone());
        }
        let parts = answer.constraints().iter().flat_map(subterms);
        let mentioned = parts
            .filter_map(|part| part.to_i64())
            .flat_map(|n| [n.saturating_sub(1), n, n.saturating_add(1)]);
        let mut numbers: Vec<i64> = (-2..=open.len() as i64).chain(mentioned).collect();
        numbers.sort_by_key(|number| (number.unsigned_abs(), *number < 0));
        numbers.dedup();
        // Small numbers come first.
        numbers.truncate(if round == 0 { 1 } else { 2 + round / 2 });
        let numbers: Vec<Term> = numbers.into_iter().map(Term::integer).collect();
        // The solver's own integers are tried in every other round, starting with the first.
        let witness =
            if round.is_multiple_of(2) { Statement::witness(answer) } else { Default::default() };
        let any_constant = self.statement.constants();
        let equation = |name: &str, value: Term| Term::apply("=", [Term::variable(name), value]);
        let guesses = open.iter().filter_map(|(name, suited)| {
            let value = match suited.first() {
                _ if witness.contains_key(name) => &witness[name],
                Some(first) if round == 0 => first,
                Some(first) if !first.is_integer() => random.choice(suited)?,
                None if round % 4 == 3 => random.choice(&any_constant).or(numbers.first())?,
                _ => random.choice(&numbers)?,
            };
            (!leaves_some || random.u8(..4) > 0).then(|| equation(name, value.clone()))
        });
        let bindings = answer.bindings().map(|(name, value)| equation(name, value.clone()));
        let goal =
            conjunction(guesses.chain(bindings).chain(answer.constraints().iter().cloned()))?;
        self.guesser.solve_term(&goal, &SolveOptions::default()).ok()?.next()?.ok()
    }

    fn confirms(&mut self, values: &Answer, truth: bool) -> bool {
        let engine = &mut self.evaluator;
        self.statement.claims(truth, values).iter().all(|claim| {
            engine.eval_term(claim).is_ok_and(|value| value == Term::atom("true"))
                // Evaluation takes the first value of a choice; only a search shows the others.
                || self.statement.may_choose() && holds_by_some_choice(engine, claim)
        })
    }
}

fn conjunction(parts: impl Iterator<Item = Term>) -> Option<Term> {
    parts.reduce(|first, second| Term::apply(",", [first, second]))
}

fn holds_by_some_choice(engine: &mut Engine, claim: &Term) -> bool {
    let answers = engine.solve_term(claim, &SolveOptions::default());
    answers.is_ok_and(|answers| answers.flatten().any(|answer| answer.constraints().is_empty()))
}
