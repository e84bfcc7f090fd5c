//! Running the commands of an SMT-LIB script.

mod candidate;
mod search;

use crate::program::from_rules;
use crate::{Engine, Error, Program, SolveOptions, Stop};
use bumpalo::Bump;
use search::{Finding, Problem};
use strait_compiler::read::read_script;
use strait_compiler::rules::{RuleSet, Syntax};
use strait_compiler::smt::{Calls, Command, Failure, Options, Untranslatable, translate};

/// How deep the recursions that are not proved to end may go, in each attempt at a proof.
const DEPTHS: [i32; 3] = [16, 256, 4096];

/// What a script's command gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Response {
    /// Evaluation has confirmed a model.
    Sat,
    /// It is proved that there is none.
    Unsat,
    /// Neither, for this reason.
    Unknown(String),
    /// For `get-model` and `prove`.
    Model(String),
    /// For `get-value`.
    Values(String),
    /// For `echo`.
    Echo(String),
    /// Why a command gives nothing.
    Note(String),
}

/// Runs the script that the engine's program was read from.
pub fn run_script(
    engine: &mut Engine,
    options: &SolveOptions,
    respond: &mut dyn FnMut(Response) -> Result<(), Error>,
) -> Result<(), Error> {
    let (arena, budget) = (Bump::new(), engine.budget());
    let rules = engine.program.rules(&arena);
    let name = rules.files.first().map_or("", String::as_str);
    let read =
        read_script(&arena, name, rules.script.unwrap_or(""), &budget).map_err(Error::unread);
    let read = read.and_then(|it| Ok((Calls::new(&it, &budget).map_err(Error::stopped)?, it)));
    let (calls, script) = match engine.reported(read) {
        Err(error) => return respond(Response::Unknown(limit_of(error)?.to_string())),
        Ok(read) => read,
    };
    if engine.program.0.queries.is_empty() {
        respond(Response::Note("the script has no `check-sat` and no `prove`".into()))?;
    }
    let (mut last, mut is_late) = (None, false);
    for command in &script.commands {
        let response = match (command, &mut last) {
            (Command::Echo(text), _) => Ok(Response::Echo(text.clone())),
            (Command::Check(check), _) => {
                let problem = Problem::new(&script, &calls, check, options);
                let finding =
                    if is_late { Err(Stop::Timeout.into()) } else { decide(engine, &problem) };
                last = None;
                match engine.reported(finding) {
                    Ok(Finding::Model(model)) => {
                        last = Some((check, model));
                        Ok(Response::Sat)
                    }
                    Ok(Finding::Exhausted) => Ok(Response::Unsat),
                    Ok(Finding::Undecided(reason)) => Ok(Response::Unknown(reason)),
                    Ok(Finding::Unconfirmed) => {
                        Ok(Response::Unknown("evaluation confirmed no answer of the search".into()))
                    }
                    Err(error) => {
                        let limit = limit_of(error)?;
                        is_late = limit == Stop::Timeout;
                        Ok(Response::Unknown(limit.to_string()))
                    }
                }
            }
            (Command::GetModel, Some((check, model))) => {
                model.describe(check).map(Response::Model).map_err(Failure::Stopped)
            }
            (Command::GetValue(requests), Some((_, model))) => {
                model.answer(requests).map(Response::Values)
            }
            (Command::GetValue(_) | Command::GetModel, None) => {
                Ok(Response::Note("there is no model to show".into()))
            }
        };
        respond(match response {
            Err(Failure::Stopped(stop)) => return engine.reported(Err(Error::stopped(stop))),
            Err(failure) => Response::Note(format!("a term has no value: {failure}")),
            Ok(response) => response,
        })?;
    }
    Ok(())
}

/// The limit that an error stands for. Any other error ends the script.
fn limit_of(error: Error) -> Result<Stop, Error> {
    match error {
        Error::Stopped(stop) if stop != Stop::Interrupted => Ok(stop),
        error => Err(error),
    }
}

/// Searches with the program's own rules, and then with stricter ones if those leave a doubt.
fn decide<'s, 'a>(
    engine: &mut Engine,
    problem: &Problem<'s, 'a>,
) -> Result<Finding<'s, 'a>, Error> {
    let mut options = Options::default();
    let has_finite_data = problem.script.has_finite_data();
    let mut finding = problem.search(engine, has_finite_data)?;
    if has_finite_data && matches!(finding, Finding::Unconfirmed) {
        options.counts_values = true;
        finding = search_with(engine, problem, options)?;
    }
    let (Finding::Exhausted, Some(function)) = (&finding, problem.doubtful_function) else {
        return Ok(finding);
    };
    // That search took for granted that all functions terminate.
    for depth in DEPTHS {
        match search_with(engine, problem, Options { most_depth: Some(depth), ..options })? {
            Finding::Unconfirmed | Finding::Undecided(_) => {}
            finding => return Ok(finding),
        }
    }
    let name = &problem.script.functions[function].text;
    Ok(Finding::Undecided(format!(
        "there is no model if `{name}` always terminates, but that is not proved"
    )))
}

fn search_with<'s, 'a>(
    engine: &mut Engine,
    problem: &Problem<'s, 'a>,
    options: Options,
) -> Result<Finding<'s, 'a>, Error> {
    let (arena, budget) = (Bump::new(), engine.budget());
    let mut rules = RuleSet::new(Syntax::Smt);
    rules.files = engine.program.rules(&arena).files;
    match translate(&arena, &mut rules, problem.script, options, &budget) {
        Err(Untranslatable::Stopped(stop)) => return Err(Error::stopped(stop)),
        Err(error) => return Ok(Finding::Undecided(error.to_string())),
        Ok(()) => {}
    }
    let program = Program::new(from_rules(&arena, &mut rules, &[], &budget)?);
    let mut other = engine.for_program(&program, engine.limits);
    let finding = problem.search(&mut other, options.most_depth.is_some());
    engine.absorb_counts_and_warnings(&mut other);
    finding
}
