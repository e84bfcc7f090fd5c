//! `eval`, `solve` and `run`.

use crate::messages::{remark, show_diagnostics};
use crate::session::{Ending, Session};
use strait::internal::{EngineInternals, Outcome, ProgramInternals};
use strait::{Engine, Error, Program};

pub fn eval(session: &mut Session, engine: &mut Engine, terms: &[String]) -> Result<Ending, Error> {
    for term in terms {
        let value = engine.eval(term)?;
        show_diagnostics(&engine.take_warnings());
        session.show_value(&value)?;
    }
    Ok(Ending::Done)
}

pub fn solve(session: &mut Session, engine: &mut Engine, goal: &str) -> Result<Ending, Error> {
    session.show_answers(engine.solve_with(goal, &session.solve_options())?)
}

pub fn run(session: &mut Session, engine: &mut Engine, program: &Program) -> Result<Ending, Error> {
    if program.is_script() {
        return super::script::run(session, engine);
    }
    if program.query_count() == 0 && program.has_directives() {
        engine.solve("true")?.next().transpose()?;
    } else if program.query_count() == 0 {
        remark("warning: the file has no queries");
    }
    let (mut ending, options) = (Ending::Done, session.solve_options());
    for index in 0..program.query_count() {
        if ending != Ending::Done {
            session.show_status(Ok(ending))?;
        }
        ending = match engine.run_query(index, &options).transpose()? {
            Some(Outcome::Value(term)) => session.show_value(&term)?,
            Some(Outcome::Answers(answers)) => session.show_answers(answers)?,
            None => break,
        };
    }
    Ok(ending)
}
