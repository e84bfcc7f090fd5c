//! A test that searches for a counterexample: values that make a stated property `false`.

use super::witness::Examiner;
use super::{Subject, Verdict};
use crate::invocation;
use crate::messages::counted;
use crate::session::Session;
use std::time::Duration;
use strait::internal::Statement;
use strait::{Error, Program, Stop};

pub fn judge(
    subject: &Subject<'_>,
    words: &[String],
    expected: &[String],
) -> Result<Verdict, Error> {
    let expects_one = match expected {
        [] => false,
        [word] if word == "counterexample" => true,
        _ => return Ok(Verdict::Failed("a property expects nothing, or `counterexample`".into())),
    };
    let line = subject.command_line("solve", true, words);
    let arguments = invocation::parse(line).map_err(|error| invocation::complaint(&error))?;
    let crate::arguments::Command::Solve { goal: statement, .. } = arguments.command else {
        unreachable!("the command line starts with `solve`")
    };
    if arguments.options.shard.is_some() {
        return Ok(Verdict::Failed("a property cannot be judged by one shard".into()));
    }
    let mut own = Session::new(arguments.options);
    own.canceller = subject.session.canceller.clone();
    let (program, time) =
        (own.loader().load(subject.file)?, own.options.timeout.unwrap_or_default());
    own.limits = own.limits.time(time);
    let statement = Statement::read(&program, &statement)?;
    let search = |truth| find_case(&own, &program, &statement, truth, time);
    let unconfirmed = |count| format!("evaluation did not confirm {}", counted(count, "case"));
    Ok(match (search(false)?, expects_one) {
        (Found::Case(values), true) => Verdict::Passed(Some(format!("counterexample: {values}"))),
        (Found::Case(values), false) => Verdict::Failed(format!("counterexample: {values}")),
        (Found::Unconfirmed(count), true) => {
            Verdict::Failed(format!("no counterexample was found: {}", unconfirmed(count)))
        }
        (Found::Unconfirmed(count), false) => {
            Verdict::Undecided(format!("{} that the search gave against it", unconfirmed(count)))
        }
        (Found::Nothing(how), true) => Verdict::Failed(format!("no counterexample {how}")),
        // A misspelt or stuck property is never false either.
        (Found::Nothing(how), false) => match search(true)? {
            Found::Case(_) => Verdict::Passed(Some(format!("no counterexample {how}"))),
            Found::Unconfirmed(count) => {
                Verdict::Undecided(format!("{} that the search gave for it", unconfirmed(count)))
            }
            Found::Nothing(_) => Verdict::Failed(
                "no case was found in which the property is `true` or `false`".into(),
            ),
        },
    })
}

enum Found {
    /// Values that evaluation has confirmed.
    Case(String),
    /// The search gave this many answers, and evaluation confirmed none.
    Unconfirmed(u64),
    /// How the search ended.
    Nothing(String),
}

/// Seeks values that meet the conditions, and for which the property is `truth`.
fn find_case(
    session: &Session,
    program: &Program,
    statement: &Statement,
    truth: bool,
    time: Duration,
) -> Result<Found, Error> {
    let mut examiner = Examiner::new(program, statement, session.limits.memory_bytes(), time);
    let (mut engine, mut unconfirmed) = (session.engine(program), 0);
    let mut how = "was found, and the search is exhausted".to_owned();
    for answer in engine.solve_term(&statement.goal(truth), &session.solve_options())? {
        match answer {
            Ok(answer) => match examiner.confirmed_instance(&answer, truth) {
                Some(values) => return Ok(Found::Case(statement.describe(&values))),
                None => unconfirmed += 1,
            },
            Err(Error::Stopped(stop)) if stop != Stop::Interrupted => {
                how = format!("was found before {stop}")
            }
            Err(error) => return Err(error),
        }
    }
    Ok(if unconfirmed == 0 { Found::Nothing(how) } else { Found::Unconfirmed(unconfirmed) })
}
