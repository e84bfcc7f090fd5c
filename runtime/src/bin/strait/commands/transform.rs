//! `export`, `complete` and `infeasible`.

use crate::arguments::{Order, Target};
use crate::session::{Ending, Session, counted, remark};
use serde_json::json;
use std::path::Path;
use strait::{Error, Stop, Verdict};

fn show_program(session: &mut Session, text: &str) -> Result<(), Error> {
    match (session.options.quiet, session.options.json) {
        (true, _) => Ok(()),
        (_, true) => session.out.json(&json!({ "program": text })),
        (_, false) => text.lines().try_for_each(|line| session.out.text(line)),
    }
}

pub fn export(
    session: &mut Session,
    file: &Path,
    target: Target,
    is_interpreted: bool,
) -> Result<Ending, Error> {
    let target = match (target, is_interpreted) {
        (Target::Prolog, true) => strait::Target::PrologInterpreted,
        (_, true) => return Err(Error::Unsupported("--interpreted needs --to prolog".into())),
        (_, false) => target.into(),
    };
    let text = session.load(file)?.export(target)?;
    show_program(session, &text).map(|()| Ending::Done)
}

pub fn complete(
    session: &mut Session,
    file: &Path,
    order: Option<Order>,
    precedence: Option<&str>,
) -> Result<Ending, Error> {
    let (program, order) = (session.load(file)?, order.map(Into::into));
    let completed =
        program.complete(order, precedence, &session.limits_left(), &session.canceller)?;
    show_program(session, &completed.text)?;
    let rules = counted(completed.rules as u64, "rule");
    remark(&match (completed.stop, completed.obstacle) {
        (None, _) => format!("saturated: {rules}"),
        (_, Some(obstacle)) => format!("stalled with {rules}: {obstacle}"),
        (_, None) => format!("not saturated: {rules} so far"),
    });
    completed.stop.map_or(Ok(Ending::Done), |stop| Err(stop.into()))
}

pub fn infeasible(session: &mut Session, file: &Path, goal: Option<&str>) -> Result<Ending, Error> {
    let program = session.load(file);
    let verdict =
        program.and_then(|it| it.infeasible(goal, &session.limits_left(), &session.canceller));
    let verdict = match (verdict, session.canceller.check()) {
        (Ok(Verdict::Unknown(_)), Err(stop @ Error::Stopped(Stop::Interrupted))) => {
            return Err(stop);
        }
        (Err(Error::Stopped(stop)), _) if stop != Stop::Interrupted => {
            Verdict::Unknown(stop.to_string())
        }
        (verdict, _) => verdict?,
    };
    show_verdict(session, &verdict)
}

pub fn show_verdict(session: &mut Session, verdict: &Verdict) -> Result<Ending, Error> {
    let text = verdict.to_string();
    let (verdict, reason) = text.split_once('\n').unwrap_or((&text, ""));
    if session.options.json {
        session.out.json(&json!({ "verdict": verdict, "reason": reason }))?;
    } else {
        session.out.text(if session.options.quiet { verdict } else { &text })?;
    }
    Ok(Ending::Done)
}
