//! A test that searches for a counterexample: values that make a stated property `false`.

use super::{Subject, Verdict};
use crate::messages::counted;
use crate::session::Session;
use crate::{invocation, scan};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};
use strait::internal::{ProgramInternals, subterms};
use strait::{Answer, Engine, Error, Limits, Program, SolveOptions, Stop, Term};

/// How often values are guessed for the variables of one answer with constraints.
const GUESSES: usize = 100;
const STEPS_PER_GUESS: u64 = 10_000;

pub fn judge(
    subject: &Subject<'_>,
    words: &[String],
    expected: &[String],
) -> Result<Verdict, Error> {
    let expects_one = match expected {
        [] => false,
        [word] if word == "counterexample" => true,
        _ => return Ok(Err("a property expects nothing, or `counterexample`".into())),
    };
    let line = subject.command_line("solve", true, words);
    let arguments = invocation::parse(line).map_err(|error| invocation::complaint(&error))?;
    let crate::arguments::Command::Solve { goal: statement, .. } = arguments.command else {
        unreachable!("the command line starts with `solve`")
    };
    let mut own = Session::new(arguments.options);
    own.canceller = subject.session.canceller.clone();
    let (program, time) =
        (own.loader().load(subject.file)?, own.options.timeout.unwrap_or_default());
    if program.is_prolog() {
        return Ok(Err("a property needs functions, and Prolog programs have none".into()));
    }
    own.limits = own.limits.time(time);
    let (property, given) = match scan::find_outermost(&statement, ":-") {
        Some(place) => (&statement[..place], format!("{}, ", &statement[place + 2..])),
        None => (&*statement, String::new()),
    };
    if scan::find_outermost(property, ",").is_some() {
        return Ok(Err("join the parts of a property with `&`".into()));
    }
    let search = |goal: String| find_instance(&own, &program, &goal, time);
    let refuted = search(format!("{given}not({property})"))?;
    Ok(match (refuted, expects_one) {
        (Found::Instance(answer), true) => Ok(Some(format!("counterexample: {answer}"))),
        (Found::Instance(answer), false) => Err(format!("counterexample: {answer}")),
        (Found::Nothing(how), true) => Err(format!("no counterexample {how}")),
        // A misspelt or stuck property is never false either.
        (Found::Nothing(how), false) => match search(format!("{given}({property}) = true"))? {
            Found::Instance(_) => Ok(Some(format!("no counterexample {how}"))),
            Found::Nothing(_) => {
                Err("no case was found in which the property is `true` or `false`".into())
            }
        },
    })
}

enum Found {
    Instance(String),
    /// How the search ended.
    Nothing(String),
}

/// Seeks an answer whose constraints are all met.
fn find_instance(
    session: &Session,
    program: &Program,
    goal: &str,
    time: Duration,
) -> Result<Found, Error> {
    let (mut engine, mut guesser) = (session.engine(program), Engine::new(program));
    guesser
        .set_limits(Limits::default().steps(STEPS_PER_GUESS).memory(session.limits.memory_bytes()));
    let (started, mut undecided) = (Instant::now(), 0);
    let mut how = "was found, and the search is exhausted".to_owned();
    for answer in engine.solve_with(goal, &session.solve_options())? {
        match answer {
            Ok(answer) => match instance(&mut guesser, answer, || started.elapsed() < time) {
                Some(answer) => return Ok(Found::Instance(answer.to_string())),
                None => undecided += 1,
            },
            Err(Error::Stopped(stop)) if stop != Stop::Interrupted => {
                how = format!("was found before {stop}")
            }
            Err(error) => return Err(error),
        }
    }
    Ok(Found::Nothing(match undecided {
        0 => how,
        count => format!("was found; the constraints of {} stay undecided", counted(count, "case")),
    }))
}

/// The answer, with integers guessed for the variables of its constraints so that they all hold.
fn instance(engine: &mut Engine, answer: Answer, has_time: impl Fn() -> bool) -> Option<Answer> {
    if answer.constraints().is_empty() {
        return Some(answer);
    }
    let parts = || answer.constraints().iter().flat_map(subterms);
    let variables: BTreeSet<String> = parts().filter_map(|part| part.variable_name()).collect();
    let mentioned = parts()
        .filter_map(|part| part.to_i64())
        .flat_map(|n| [n.saturating_sub(1), n, n.saturating_add(1)]);
    let mut pool: Vec<i64> = (-2..=variables.len() as i64).chain(mentioned).collect();
    pool.sort_by_key(|number| (number.unsigned_abs(), *number < 0));
    pool.dedup();
    let equation = |name: &str, value: Term| Term::apply("=", [Term::variable(name), value]);
    let mut random = fastrand::Rng::with_seed(0);
    (0..GUESSES).take_while(|_| has_time()).find_map(|round| {
        // Small numbers come first. A variable is sometimes left for an equation to decide.
        let choices = &pool[..pool.len().min(2 + round / 2)];
        let guesses = variables.iter().filter_map(|name| {
            let number = random.choice(choices).filter(|_| random.u8(..4) > 0)?;
            Some(equation(name, Term::integer(*number)))
        });
        let bindings = answer.bindings().map(|(name, value)| equation(name, value.clone()));
        let parts = guesses.chain(bindings).chain(answer.constraints().iter().cloned());
        let goal = parts.reduce(|first, second| Term::apply(",", [first, second]))?;
        let found = engine.solve_term(&goal, &SolveOptions::default()).ok()?.next()?.ok()?;
        found.constraints().is_empty().then_some(found)
    })
}
