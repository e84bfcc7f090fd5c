//! `check` and `why`.

use crate::json;
use crate::session::{Ending, Session, show_diagnostics};
use serde_json::json;
use strait::{Error, Program, StuckCall};

/// The reader's own warnings have been shown when the program was loaded.
pub fn check(session: &mut Session, program: &Program) -> Result<Ending, Error> {
    let findings = program.check(&session.limits_left(), &session.canceller);
    show_diagnostics(&findings.warnings);
    let warnings = program.warnings().iter().chain(&findings.warnings);
    let verdicts = findings.summary.lines().filter_map(|line| line.split_once(": "));
    if session.options.json {
        warnings.clone().try_for_each(|warning| session.out.json(&json::diagnostic(warning)))?;
        let mut summary: serde_json::Value = verdicts.collect();
        summary["warnings"] = json!(warnings.count());
        session.out.json(&summary)?;
    } else {
        findings.summary.lines().try_for_each(|line| session.out.text(line))?;
        session.out.text(&format!("warnings: {}", warnings.count()))?;
    }
    findings.stopped.map_or(Ok(Ending::Done), Err)
}

pub fn why(session: &mut Session, program: &Program, term: &str) -> Result<Ending, Error> {
    let mut engine = session.engine(program);
    let value = engine.eval(term)?;
    show_diagnostics(&engine.take_warnings());
    let stuck = engine.stuck_calls(&value)?;
    session.show_value(&value)?;
    if stuck.is_empty() && !session.options.json {
        session.out.text("no call is stuck: the value is data")?;
    }
    for StuckCall { call, reasons } in stuck {
        if session.options.json {
            let reasons = reasons.iter().map(|why| json!({ "rule": why.rule, "reason": why.text }));
            session.out.json(
                &json!({ "stuck": call.abridged(), "reasons": reasons.collect::<Vec<_>>() }),
            )?;
            continue;
        }
        session.out.text(&format!("`{}` is stuck:", call.abridged()))?;
        for reason in reasons {
            let rule = reason.rule.map_or(String::new(), |rule| format!("{rule}\n    "));
            session.out.text(&format!("  {rule}{}", reason.text))?;
        }
    }
    Ok(Ending::Done)
}
