//! One function for each command.

mod compare;
mod explain;
mod manual;
mod profile;
mod queries;
mod repl;
mod script;
mod search;
mod test;
mod transform;

use crate::arguments::{Command, Options};
use crate::messages::remark;
use crate::session::{Ending, Session};
use crate::watchdog::LastResort;
use std::path::{Path, PathBuf};
use strait::Error;
use strait::internal::ProgramInternals;
use strait::tools::Verdict;

/// Runs a command under the limits that cover all of it.
pub fn start(command: Command, session: &mut Session) -> Result<Ending, Error> {
    check_division(&command, &mut session.options)?;
    if !matches!(command, Command::Repl { .. }) {
        session.handle_interrupts(true)?;
    }
    // These two apply the limits to each query.
    if !matches!(command, Command::Repl { .. } | Command::Test(_)) {
        session.start_watchdog_with(Some(last_resort(&command, session)))?;
    }
    run(command, session)
}

/// Refuses `--shard` where a part would pass for the whole, and drops `--threads` where a command
/// searches on one.
fn check_division(command: &Command, options: &mut Options) -> Result<(), Error> {
    if options.shard.is_some() && !matches!(command, Command::Solve { .. }) {
        return Err(Error::Unsupported("only `strait solve` takes --shard".into()));
    }
    let why = match command {
        Command::Search { .. } => "a state search remembers all states in one place",
        Command::Profile { .. } | Command::Compare { .. } => "its counts are to be exact",
        Command::Infeasible { .. } | Command::Complete { .. } => "proofs are not split",
        _ => return Ok(()),
    };
    if options.threads.take().is_some_and(|count| count > 1) {
        remark(&format!("warning: this command uses one thread, because {why}"));
    }
    Ok(())
}

/// Ends the run as its command would, for the passes over a whole program that poll no limit.
fn last_resort(command: &Command, session: &Session) -> LastResort {
    let options = session.options.clone();
    let counts_answers = matches!(command, Command::Solve { .. }) && !options.quiet;
    let counts_states = matches!(command, Command::Search { .. }) && !options.quiet;
    let gives_verdict = matches!(command, Command::Infeasible { .. });
    let is_script = matches!(command, Command::Run { file } if script::is_named_so(file, &options));
    Box::new(move |stop| {
        if crate::output::take_over() {
            let mut session = Session::new(options);
            if counts_answers {
                session.begin_search();
            } else if counts_states {
                session.begin_state_search();
            }
            let ending = if gives_verdict {
                transform::show_verdict(&mut session, Verdict::Unknown, &stop.to_string())
            } else if is_script {
                script::give_up(&mut session, stop)
            } else {
                Err(stop.into())
            };
            session.finish(ending);
        }
    })
}

fn run(command: Command, session: &mut Session) -> Result<Ending, Error> {
    match command {
        Command::Eval { file, terms } => {
            session.with_engine(&session.load(&file)?, |session, engine| {
                if session.options.tree.is_some() {
                    crate::messages::remark("warning: an evaluation has no search tree to draw");
                }
                queries::eval(session, engine, &terms)
            })
        }
        Command::Solve { file, goal } => {
            session.begin_search();
            session.with_engine(&session.load(&file)?, |session, engine| {
                queries::solve(session, engine, &goal)
            })
        }
        Command::Search { file, searching } => {
            session.begin_state_search();
            session.with_engine(&session.load(&file)?, |session, engine| {
                search::run(session, engine, &searching)
            })
        }
        Command::Run { file } => {
            let program = match session.load(&file) {
                Err(Error::Stopped(stop)) if script::is_named_so(&file, &session.options) => {
                    return script::give_up(session, stop);
                }
                loaded => loaded?,
            };
            session.with_engine(&program, |session, engine| queries::run(session, engine, &program))
        }
        Command::Compile { file, output } => compile(session, &file, output),
        Command::Disasm { file } => {
            let options = &session.options;
            let names_strategy =
                options.strategy.is_some() || options.subsume || options.no_simplify;
            let strategy = names_strategy.then(|| session.solve_options());
            session.load(&file)?.disassemble(
                &mut session.out,
                strategy.as_ref(),
                &session.limits,
                &session.canceller,
            )?;
            Ok(Ending::Done)
        }
        Command::Profile { file, query } => profile::run(session, &file, query.as_deref()),
        Command::Compare { file, goal } => compare::run(session, &session.load(&file)?, &goal),
        Command::Complete { file, order, precedence } => {
            transform::complete(session, &file, order, precedence.as_deref())
        }
        Command::Infeasible { file, goal } => {
            transform::infeasible(session, &file, goal.as_deref())
        }
        Command::Export { file, to, interpreted } => {
            transform::export(session, &file, to, interpreted)
        }
        Command::Check { file } => explain::check(session, &session.load(&file)?),
        Command::Why { file, term } => explain::why(session, &session.load(&file)?, &term),
        Command::Test(testing) => test::run(session, &testing),
        Command::Repl { file } => repl::run(session, file),
        Command::Completions { shell } => manual::completions(session, shell),
        Command::Man => manual::man(session),
    }
}

fn compile(session: &Session, file: &Path, output: Option<PathBuf>) -> Result<Ending, Error> {
    let output = match output {
        None if crate::input::is_stream(file) => {
            return Err(Error::Unsupported("name the bytecode file with -o".into()));
        }
        output => output.unwrap_or_else(|| file.with_extension("eqb")),
    };
    let is_source = file.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("eqb"));
    if is_source
        && file
            .canonicalize()
            .is_ok_and(|source| output.canonicalize().is_ok_and(|output| output == source))
    {
        return Err(Error::Unsupported(format!(
            "the output would overwrite the source, {}",
            file.display()
        )));
    }
    session.load(file)?.save_within(&output, &session.limits, &session.canceller)?;
    Ok(Ending::Done)
}
