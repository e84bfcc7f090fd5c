//! A test that runs a command, in a process of its own, and compares what it prints.

use super::case::canonical;
use super::{Subject, Verdict};
use crate::input;
use serde_json::Value;
use std::collections::BTreeSet;
use std::process::{Command, Output, Stdio};
use strait::Error;

const MOST_LINES_SHOWN: usize = 8;
const MOST_CHARACTERS_SHOWN: usize = 200;

/// What the last expected line says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Claim<'c> {
    /// All lines are values.
    Values,
    /// All lines are parts of what the command prints.
    Prints,
    Exhausted,
    ExhaustedWith(usize),
    NoOthers,
    NeverEnds,
    AndMore,
    /// The run ends with this status.
    Stops(&'c str),
    /// The run is refused with this text in its message.
    Error(&'c str),
}

impl<'c> Claim<'c> {
    /// The claim, and the lines that are not part of it.
    fn of(command: &str, expected: &'c [String]) -> Result<(Self, &'c [String]), String> {
        let (last, listed) = expected.split_last().ok_or("no `%  ` line says what to expect")?;
        let count = last.strip_prefix("exhausted with ").and_then(|count| count.parse().ok());
        let command = if command == "search" { "solve" } else { command };
        let claim = match (command, last.as_str(), last.split_once(": ")) {
            (.., Some(("error", text))) => Self::Error(text),
            ("eval" | "solve", _, Some(("stops", status))) => Self::Stops(status),
            ("eval", ..) => return Ok((Self::Values, expected)),
            ("solve", "exhausted", _) => Self::Exhausted,
            ("solve", "no others", _) => Self::NoOthers,
            ("solve", "never ends", _) => Self::NeverEnds,
            ("solve", "and more", _) if !listed.is_empty() => Self::AndMore,
            ("solve", ..) => Self::ExhaustedWith(count.ok_or(
                "the answers must be followed by `exhausted`, `exhausted with N`, `no others`, \
                 `never ends`, `and more`, `stops: STATUS` or `error: TEXT`",
            )?),
            ("repl" | "test" | "compile", ..) => {
                return Err(format!("a test cannot run `{command}`"));
            }
            _ => return Ok((Self::Prints, expected)),
        };
        Ok((claim, listed))
    }
}

pub fn judge(
    subject: &Subject<'_>,
    command: &str,
    words: &[String],
    expected: &[String],
) -> Result<Verdict, Error> {
    let (claim, listed) = Claim::of(command, expected).map_err(Error::Unsupported)?;
    let is_sample = matches!(claim, Claim::NoOthers | Claim::NeverEnds | Claim::AndMore);
    let is_textual = matches!(claim, Claim::Prints | Claim::Error(_));
    let mut child = Command::new(std::env::current_exe()?);
    child.args((!is_textual).then_some("--json")).stdin(Stdio::null());
    child.args(subject.command_line(command, is_sample, words));
    let output = input::interruptibly(&subject.session.canceller, move || child.output())??;
    let [out, messages] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let fault = match (claim, output.status.code()) {
        (Claim::Error(text), Some(2)) => {
            missing(listed.iter().map(String::as_str).chain([text]), &messages)
        }
        (Claim::Error(_), _) => Some("expected an error".into()),
        (Claim::Prints, Some(0 | 1)) => {
            missing(listed.iter().map(String::as_str), &(messages.clone() + out.clone()))
        }
        (_, Some(0 | 1 | 3)) if !is_textual => {
            return Ok(compare(claim, listed, &output)
                .map_or_else(Verdict::Failed, |()| Verdict::Passed(None)));
        }
        _ => Some(format!("it ended with {}", output.status)),
    };
    let shown = || excerpt("got", messages.lines().chain(out.lines().filter(|_| is_textual)));
    Ok(fault.map_or(Verdict::Passed(None), |fault| Verdict::Failed(fault + &shown())))
}

/// Complains of the first of `parts` that `text` does not hold, in their order.
fn missing<'p>(mut parts: impl Iterator<Item = &'p str>, mut text: &str) -> Option<String> {
    let absent = parts.find(|part| text.split_once(part).map(|(_, rest)| text = rest).is_none());
    absent.map(|part| format!("expected: {part}"))
}

/// A value or an answer, as it is printed without `--json`.
fn result_text(line: &Value) -> Option<String> {
    let text = |term: &Value| term.as_str().unwrap_or_default().to_owned();
    let Some(bindings) = line["answer"].as_object() else { return line.get("value").map(text) };
    let bindings: Vec<_> =
        bindings.iter().map(|(name, term)| format!("{name} = {}", text(term))).collect();
    let constraints: Vec<_> = line["where"].as_array().into_iter().flatten().map(text).collect();
    let bindings = if bindings.is_empty() { "true".into() } else { bindings.join(", ") };
    let clause = if constraints.is_empty() { "" } else { " where " };
    let doubt = if line["checked"] == false { " (unchecked)" } else { "" };
    Some(format!("{bindings}{clause}{}{doubt}", constraints.join(", ")))
}

fn compare(claim: Claim<'_>, listed: &[String], output: &Output) -> Result<(), String> {
    let lines = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let lines = lines
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| format!("its output is no JSON: {error}"))?;
    let status = lines.last().and_then(|line| line["status"].as_str()).unwrap_or("none");
    let results: Vec<String> = lines.iter().filter_map(result_text).collect();
    let sorted = |texts: &[String]| {
        let mut texts: Vec<_> = texts.iter().map(|text| canonical(text)).collect();
        texts.sort_by(
            |a, b| if claim == Claim::Values { std::cmp::Ordering::Equal } else { a.cmp(b) },
        );
        texts
    };
    let (wanted, found) = (sorted(listed), sorted(&results));
    let [wanted_set, found_set] = [&wanted, &found].map(BTreeSet::from_iter);
    let holds = match claim {
        Claim::Values => found == wanted && status == "done",
        Claim::Exhausted => found == wanted && status == "exhausted",
        Claim::ExhaustedWith(count) => {
            [found.len(), found_set.len()] == [count; 2]
                && found_set.is_superset(&wanted_set)
                && status == "exhausted"
        }
        Claim::NoOthers => found == wanted,
        Claim::NeverEnds => found == wanted && status != "exhausted",
        Claim::AndMore => found_set.is_superset(&wanted_set),
        Claim::Stops(reason) => found == wanted && status == reason,
        Claim::Prints | Claim::Error(_) => unreachable!("these are about text"),
    };
    if holds {
        return Ok(());
    }
    let absent = listed.iter().filter(|text| !found_set.contains(&canonical(text)));
    Err(format!(
        "it gave {} and ended with the status `{status}`{}{}",
        crate::messages::counted(results.len() as u64, "result"),
        excerpt("expected", absent.map(String::as_str)),
        excerpt("got", results.iter().map(String::as_str)),
    ))
}

/// The first few lines, each on a new line after a label.
fn excerpt<'l>(label: &str, lines: impl Iterator<Item = &'l str>) -> String {
    let shown = lines.filter(|line| !line.is_empty()).take(MOST_LINES_SHOWN + 1).enumerate();
    let cut = shown.map(|(index, line)| match line.char_indices().nth(MOST_CHARACTERS_SHOWN) {
        _ if index == MOST_LINES_SHOWN => "\n...".into(),
        Some((end, _)) => format!("\n{label}: {}...", &line[..end]),
        None => format!("\n{label}: {line}"),
    });
    cut.collect()
}
