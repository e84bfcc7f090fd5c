//! `check` and `why`.

use crate::json;
use crate::messages::show_diagnostics;
use crate::session::{Ending, Session};
use serde_json::json;
use strait::internal::abridged;
use strait::tools::StuckCall;
use strait::{Error, Program};

/// The program's own warnings have been shown when it was loaded.
pub fn check(session: &mut Session, program: &Program) -> Result<Ending, Error> {
    let report = session.engine(program).check()?;
    show_diagnostics(&report.warnings);
    let warnings = program.warnings().iter().chain(&report.warnings);
    let properties = [("termination", report.termination), ("overlaps", report.overlaps)];
    let mut summaries = properties.into_iter().filter_map(|(topic, it)| Some((topic, it?.summary)));
    if session.options.json {
        warnings.clone().try_for_each(|warning| session.out.json(&json::diagnostic(warning)))?;
        let mut summary: serde_json::Value = summaries.collect();
        summary["warnings"] = json!(warnings.count());
        session.out.json(&summary)?;
    } else {
        summaries.try_for_each(|(topic, text)| session.out.text(&format!("{topic}: {text}")))?;
        session.out.text(&format!("warnings: {}", warnings.count()))?;
    }
    report.stop.map_or(Ok(Ending::Done), |stop| Err(stop.into()))
}

pub fn why(session: &mut Session, program: &Program, term: &str) -> Result<Ending, Error> {
    let mut engine = session.engine(program);
    let value = engine.eval(term)?;
    show_diagnostics(&engine.take_warnings());
    let stuck = engine.why(&value)?;
    session.show_value(&value)?;
    if stuck.is_empty() && !session.options.json {
        session.out.text("no call is stuck: the value is data")?;
    }
    for StuckCall { call, reasons, .. } in stuck {
        if session.options.json {
            let reasons = reasons.iter().map(|why| json!({ "rule": why.rule, "reason": why.text }));
            session.out.json(
                &json!({ "stuck": abridged(&call), "reasons": reasons.collect::<Vec<_>>() }),
            )?;
            continue;
        }
        session.out.text(&format!("`{}` is stuck:", abridged(&call)))?;
        for reason in reasons {
            let rule = reason.rule.map_or(String::new(), |rule| format!("{rule}\n    "));
            session.out.text(&format!("  {rule}{}", reason.text))?;
        }
    }
    Ok(Ending::Done)
}
