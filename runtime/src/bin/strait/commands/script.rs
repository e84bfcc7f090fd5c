//! `run` on an SMT-LIB script.

use crate::arguments::{Format, Options};
use crate::messages::remark;
use crate::session::{Ending, Session};
use serde_json::json;
use std::path::Path;
use strait::internal::{Response, run_script};
use strait::{Engine, Error, Stop};

/// Whether a file will be read as a script, as far as can be told before it is loaded.
pub fn is_named_so(file: &Path, options: &Options) -> bool {
    let has_extension = || file.extension().is_some_and(|it| it.eq_ignore_ascii_case("smt2"));
    options.format.map_or_else(has_extension, |format| matches!(format, Format::Smt2))
}

fn show(session: &mut Session, response: Response) -> Result<(), Error> {
    let (key, text, reason) = match response {
        Response::Sat => ("verdict", "sat".into(), None),
        Response::Unsat => ("verdict", "unsat".into(), None),
        Response::Unknown(reason) => ("verdict", "unknown".into(), Some(reason)),
        Response::Model(text) => ("model", text, None),
        Response::Values(text) => ("values", text, None),
        Response::Echo(text) => ("echo", text, None),
        Response::Note(note) => {
            remark(&format!("note: {note}"));
            return Ok(());
        }
    };
    match session.options {
        Options { quiet: true, .. } if key != "verdict" => {}
        Options { json: true, .. } => {
            let mut line = json!({ key: text });
            reason.inspect(|reason| line["reason"] = json!(reason));
            session.out.json(&line)?
        }
        _ => {
            session.out.text(&text)?;
            reason.inspect(|reason| remark(&format!("note: {reason}")));
        }
    }
    Ok(())
}

pub fn run(session: &mut Session, engine: &mut Engine) -> Result<Ending, Error> {
    let options = session.solve_options();
    run_script(engine, &options, &mut |response| show(session, response)).map(|()| Ending::Done)
}

/// The end of a run that a limit has stopped outside any search.
pub fn give_up(session: &mut Session, stop: Stop) -> Result<Ending, Error> {
    if stop == Stop::Interrupted {
        return Err(stop.into());
    }
    show(session, Response::Unknown(stop.to_string())).map(|()| Ending::Done)
}
