//! `export`, `complete` and `infeasible`.

use crate::arguments::{Order, Target};
use crate::messages::{counted, remark};
use crate::session::{Ending, Session};
use serde_json::json;
use std::path::Path;
use strait::tools::{CompleteOptions, Verdict};
use strait::{Error, Stop};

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
        (Target::Prolog, true) => strait::tools::Target::PrologInterpreted,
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
    let options = CompleteOptions::default();
    let options = order.into_iter().fold(options, |options, order| options.order(order.into()));
    let options = precedence.into_iter().fold(options, CompleteOptions::precedence);
    let completed = session.engine(&session.load(file)?).complete(&options)?;
    show_program(session, &completed.text)?;
    let rules = counted(completed.rule_count as u64, "rule");
    remark(&match (completed.stop, completed.obstacle) {
        (None, _) => format!("saturated: {rules}"),
        (_, Some(obstacle)) => format!("stalled with {rules}: {obstacle}"),
        (_, None) => format!("not saturated: {rules} so far"),
    });
    completed.stop.map_or(Ok(Ending::Done), |stop| Err(stop.into()))
}

pub fn infeasible(session: &mut Session, file: &Path, goal: Option<&str>) -> Result<Ending, Error> {
    match session.load(file).and_then(|program| session.engine(&program).infeasible(goal)) {
        Ok(decision) => show_verdict(session, decision.verdict, &decision.reason),
        Err(Error::Stopped(stop)) if stop != Stop::Interrupted => {
            show_verdict(session, Verdict::Unknown, &stop.to_string())
        }
        Err(error) => Err(error),
    }
}

pub fn show_verdict(
    session: &mut Session,
    verdict: Verdict,
    reason: &str,
) -> Result<Ending, Error> {
    let word = match verdict {
        Verdict::Infeasible => "YES",
        Verdict::Feasible => "NO",
        _ => "MAYBE",
    };
    match (session.options.json, session.options.quiet) {
        (true, _) => session.out.json(&json!({ "verdict": word, "reason": reason }))?,
        (_, true) => session.out.text(word)?,
        (_, false) => session.out.text(&format!("{word}\n{reason}"))?,
    }
    Ok(Ending::Done)
}
