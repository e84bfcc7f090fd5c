//! `profile`.

use super::queries;
use crate::session::{Ending, Session};
use serde_json::json;
use std::path::Path;
use strait::Error;
use strait::internal::EngineInternals;
use strait::tools::ProfileRow;

pub fn run(session: &mut Session, file: &Path, query: Option<&str>) -> Result<Ending, Error> {
    (session.options.stats, session.options.quiet) = (true, true);
    let program = session.load(file)?;
    session.with_engine(&program, |session, engine| {
        let ending = match query {
            Some(goal) if engine.reads_as_goal(goal) => queries::solve(session, engine, goal),
            Some(term) => queries::eval(session, engine, &[term.into()]),
            None => queries::run(session, engine, &program),
        };
        // A run that a limit stopped still has a profile, which shows where it was busy.
        if matches!(ending, Ok(_) | Err(Error::Stopped(_))) {
            let (profile, total) = (engine.profile(), engine.statistics().instructions);
            for (title, rows) in [
                ("opcode", profile.opcodes),
                ("function", profile.functions),
                ("rule", profile.rules),
            ] {
                show_table(session, title, &rows, total)?;
            }
        }
        ending
    })
}

fn show_table(
    session: &mut Session,
    title: &str,
    rows: &[ProfileRow],
    total: u64,
) -> Result<(), Error> {
    if session.options.json {
        return rows.iter().try_for_each(|row| {
            let mut line = json!({ title: row.name, "instructions": row.instructions });
            row.applications.inspect(|applications| line["applications"] = json!(applications));
            session.out.json(&line)
        });
    }
    let column = |applications: Option<String>| {
        applications.map_or(String::new(), |count| format!("{count:>14}"))
    };
    let heading =
        column(rows.first().and_then(|row| row.applications).map(|_| "applications".into()));
    session.out.text(&format!("{:>14}{:>8}{heading}  {title}", "instructions", "share"))?;
    for row in rows {
        let share = 100.0 * row.instructions as f64 / total.max(1) as f64;
        let applications = column(row.applications.map(|count| count.to_string()));
        session
            .out
            .text(&format!("{:>14}{share:>7.1}%{applications}  {}", row.instructions, row.name))?;
    }
    session.out.text("")
}
