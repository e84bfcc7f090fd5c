//! `compare`: every strategy on one goal, each under the same limits.

use crate::arguments;
use crate::messages::show_diagnostics;
use crate::session::{Ending, Session};
use clap::ValueEnum;
use serde_json::json;
use std::time::Duration;
use strait::internal::EngineInternals;
use strait::{Engine, Error, Program, SolveOptions, Stop, Strategy};

/// What each strategy may spend, unless the options say otherwise.
const STEPS: u64 = 10_000;
const TIME: Duration = Duration::from_secs(2);

/// The number of answers, and how the search ended.
fn search(
    engine: &mut Engine,
    goal: &str,
    options: &SolveOptions,
    limit: Option<u64>,
) -> (u64, Result<&'static str, Error>) {
    let mut count = 0;
    let ending = engine.solve_with(goal, options).and_then(|mut answers| {
        while limit.is_none_or(|limit| count < limit) {
            if answers.next().transpose()?.is_none() {
                return Ok("exhausted");
            }
            count += 1;
        }
        Ok("limit")
    });
    (count, ending)
}

pub fn run(session: &mut Session, program: &Program, goal: &str) -> Result<Ending, Error> {
    let strategies = arguments::Strategy::value_variants();
    // The last part of the time is for loading and printing.
    let time = session.options.timeout.map_or(TIME, |time| time / (strategies.len() as u32 + 1));
    let limits = session.limits.steps(session.options.max_steps.unwrap_or(STEPS)).time(time);
    let row = |[strategy, answers, ending, steps, instructions, note]: [&str; 6]| {
        let row =
            format!("{strategy:<15}{answers:>7}  {ending:<11}{steps:>9}{instructions:>14}  {note}");
        row.trim_end().to_owned()
    };
    // A goal that does not parse is no strategy's fault.
    let mut reader = session.engine(program);
    reader.check_goal(goal)?;
    let about_goal = reader.take_warnings();
    show_diagnostics(&about_goal);
    if !session.options.json {
        session.out.text(&row(["strategy", "answers", "ending", "steps", "instructions", ""]))?;
    }
    for strategy in strategies.iter().map(|&strategy| Strategy::from(strategy)) {
        let mut engine = session.engine(program);
        engine.set_limits(limits);
        let options = session.solve_options().strategy(strategy);
        let (answers, ending) = search(&mut engine, goal, &options, session.options.limit);
        let warnings = engine.take_warnings();
        let warning = warnings.get(about_goal.len()).map(|warning| warning.message().to_owned());
        let (ending, note) = match ending {
            Ok(ending) => (ending, warning),
            Err(Error::Stopped(Stop::Steps)) => ("steps", warning),
            Err(Error::Stopped(Stop::Timeout)) => ("timeout", warning),
            Err(Error::Stopped(Stop::Memory)) => ("memory", warning),
            Err(Error::Stopped(Stop::Incomplete)) => ("incomplete", warning),
            Err(Error::Invalid(reasons)) => ("refused", Some(reasons[0].message().into())),
            Err(Error::Unsupported(reason)) => ("refused", Some(reason)),
            Err(Error::Fault(fault)) => ("error", Some(fault)),
            Err(error) => return Err(error),
        };
        let counts = engine.statistics();
        let (steps, instructions) = (counts.rewrites + counts.narrowing_steps, counts.instructions);
        if session.options.json {
            let mut line = json!({
                "strategy": strategy.name(),
                "answers": answers,
                "ending": ending,
                "steps": steps,
                "instructions": instructions,
            });
            note.inspect(|note| line["note"] = json!(note));
            session.out.json(&line)?;
        } else {
            let [answers, steps, instructions] =
                [answers, steps, instructions].map(|it| it.to_string());
            let note = note.unwrap_or_default();
            session.out.text(&row([
                strategy.name(),
                &answers,
                ending,
                &steps,
                &instructions,
                &note,
            ]))?;
        }
    }
    Ok(Ending::Done)
}
