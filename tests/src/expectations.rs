//! Runs the expectations in a program's comments: a `%>` line is a command, and the `%  ` lines
//! under it are its value, or its answers and then an ending.

use crate::command::strait;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;

/// A search that need not end gets this many steps.
const STEPS: &str = "30000";

fn answer_text(line: &Value) -> String {
    let text = |term: &Value| term.as_str().unwrap_or_default().to_owned();
    let bindings = line["answer"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, term)| format!("{name} = {}", text(term)));
    let bindings = bindings.reduce(|all, next| format!("{all}, {next}")).unwrap_or("true".into());
    let constraints: Vec<String> =
        line["where"].as_array().into_iter().flatten().map(text).collect();
    if constraints.is_empty() {
        bindings
    } else {
        format!("{bindings} where {}", constraints.join(", "))
    }
}

fn fault(file: &Path, command: &str, expected: &[&str]) -> Option<String> {
    let mut words = shlex::split(command).expect("the command's quotes match");
    words.insert(1, file.display().to_string());
    words.push("--json".into());
    let (&ending, listed) = expected.split_last().expect("a command has an expectation");
    if words[0] == "solve" && !ending.starts_with("exhausted") {
        words.extend(["--max-steps", STEPS, "--limit", "300"].map(String::from));
    }
    let finished = strait(&words);
    let lines: Vec<Value> = finished
        .out
        .lines()
        .map(|line| serde_json::from_str(line).expect("each line is JSON"))
        .collect();
    let holds = lines.split_last().is_some_and(|(status, results)| {
        let answers: Vec<String> = results.iter().map(answer_text).collect();
        let (found, wanted): (BTreeSet<&str>, BTreeSet<&str>) =
            (answers.iter().map(String::as_str).collect(), listed.iter().copied().collect());
        let is_exhausted = status["status"] == "exhausted";
        match ending {
            _ if words[0] == "eval" => results.len() == 1 && results[0]["value"] == ending,
            _ if found.len() < answers.len() => false,
            "exhausted" => found == wanted && is_exhausted,
            "no others" => found == wanted,
            "never ends" => found == wanted && !is_exhausted,
            "and more" => found.is_superset(&wanted),
            _ => ending == format!("exhausted with {}", answers.len()) && is_exhausted,
        }
    });
    (!holds)
        .then(|| format!("{}: {command}\n{:.600}{}", file.display(), finished.out, finished.err))
}

/// What is wrong with the expectations of `source` when they are run on `file`.
pub fn faults(source: &str, file: &Path) -> Vec<String> {
    let blocks = source.split("\n%> ").skip(1);
    let check = |block: &str| {
        let mut lines = block.lines();
        let command = lines.next()?;
        fault(file, command, &lines.map_while(|line| line.strip_prefix("%  ")).collect::<Vec<_>>())
    };
    blocks.filter_map(check).collect()
}
