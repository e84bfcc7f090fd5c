//! `test`: runs the expectations in a program's comments.

mod case;
mod property;
mod run;
mod witness;

use crate::arguments::Testing;
use crate::input;
use crate::session::{Ending, Session};
use case::Case;
use serde_json::json;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use strait::Error;
use strait::internal::{CancellerInternals, decode_text};

/// How a test ended.
enum Verdict {
    /// Perhaps with a remark.
    Passed(Option<String>),
    /// With what was wrong.
    Failed(String),
    /// A property whose search gave only cases that evaluation did not confirm.
    Undecided(String),
}

/// The program under test, and how to run it.
struct Subject<'s> {
    session: &'s Session,
    file: &'s Path,
    sample_steps: Option<u64>,
}

impl Subject<'_> {
    /// The command line of a test; a sample is a search that need not end. Later options prevail.
    fn command_line(&self, command: &str, is_sample: bool, words: &[String]) -> Vec<OsString> {
        let is_like_an_option = self.file.as_os_str().as_encoded_bytes().starts_with(b"-");
        let file = Path::new(if is_like_an_option { "." } else { "" }).join(self.file);
        let steps = self.sample_steps.filter(|_| is_sample);
        let timeout = if is_sample && steps.is_none() { "--timeout=2" } else { "--timeout=60" };
        let mut line = vec![command.into(), file.into(), timeout.into()];
        line.extend(steps.map(|steps| format!("--max-steps={steps}").into()));
        line.extend(is_sample.then(|| "--limit=300".into()));
        line.extend(self.session.options.given_except(&["json", "quiet"]));
        line.extend(words.iter().map(OsString::from));
        line
    }
}

pub fn run(session: &mut Session, testing: &Testing) -> Result<Ending, Error> {
    let mut files = Vec::new();
    testing.files.iter().try_for_each(|path| find_programs(path, &mut files))?;
    let (mut passed, mut failed, mut undecided) = (0, 0, 0);
    for source in &files {
        let bytes = std::fs::read(source).map_err(|cause| unreadable(source, cause))?;
        let cases = Case::all_in(&decode_text(&bytes));
        let compiled = if testing.from_bytecode { compile(session, source)? } else { None };
        for case in cases {
            let file = compiled.as_deref().unwrap_or(source);
            let verdict =
                judge(&Subject { session, file, sample_steps: testing.sample_steps }, &case)?;
            match verdict {
                Verdict::Passed(_) => passed += 1,
                Verdict::Failed(_) => failed += 1,
                Verdict::Undecided(_) => undecided += 1,
            }
            show(session, source, &case, verdict)?;
        }
    }
    if passed + failed + undecided == 0 {
        return Err(Error::Unsupported("there are no tests: no line starts with `%>`".into()));
    }
    if session.options.json {
        session.out.json(&json!({ "passed": passed, "failed": failed, "undecided": undecided }))?;
    } else {
        let rest = if undecided == 0 { String::new() } else { format!(", {undecided} undecided") };
        session.out.text(&format!("{passed} passed, {failed} failed{rest}"))?;
    }
    Ok(if failed == 0 { Ending::Done } else { Ending::Failed })
}

fn unreadable(path: &Path, source: std::io::Error) -> Error {
    Error::File { action: "read", path: path.into(), source }
}

/// A file itself, or the `.eq` and `.pl` files in a folder and below it, in order.
fn find_programs(path: &Path, files: &mut Vec<PathBuf>) -> Result<(), Error> {
    let is_one_of = |path: &Path, extensions: &[&str]| {
        extensions
            .iter()
            .any(|known| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(known)))
    };
    if input::is_stream(path) || is_one_of(path, &["eqb"]) {
        let message = format!("`{}` is no source file, so it holds no tests", path.display());
        return Err(Error::Unsupported(message));
    }
    if !path.is_dir() {
        files.push(path.into());
        return Ok(());
    }
    let entries = path.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut paths: Vec<_> = entries
        .map_err(|cause| unreadable(path, cause))?
        .iter()
        .map(|entry| entry.path())
        .collect();
    paths.retain(
        |path| if path.is_dir() { !path.is_symlink() } else { is_one_of(path, &["eq", "pl"]) },
    );
    paths.sort();
    paths.iter().try_for_each(|path| find_programs(path, files))
}

/// None if the source is invalid, which its tests may expect.
fn compile(session: &Session, source: &Path) -> Result<Option<tempfile::TempPath>, Error> {
    let program = match session.loader().load(source) {
        Err(Error::Invalid(_)) => return Ok(None),
        program => program?,
    };
    let path = tempfile::Builder::new().suffix(".eqb").tempfile()?.into_temp_path();
    program.save(&path).map(|()| Some(path))
}

fn judge(subject: &Subject<'_>, case: &Case) -> Result<Verdict, Error> {
    let verdict = match shlex::split(&case.command).as_deref() {
        Some([command, rest @ ..]) if command == "property" => {
            property::judge(subject, rest, &case.expected)
        }
        Some([command, rest @ ..]) => run::judge(subject, command, rest, &case.expected),
        _ => Ok(Verdict::Failed("a test needs a command, and each quote must be closed".into())),
    };
    subject.session.canceller.poll()?;
    match verdict {
        Err(error) if !matches!(error, Error::Stopped(_)) => Ok(Verdict::Failed(error.to_string())),
        verdict => verdict,
    }
}

fn show(session: &mut Session, file: &Path, case: &Case, verdict: Verdict) -> Result<(), Error> {
    let (is_ok, is_undecided) =
        (matches!(verdict, Verdict::Passed(_)), matches!(verdict, Verdict::Undecided(_)));
    let (word, detail) = match verdict {
        Verdict::Passed(remark) => ("ok  ", remark),
        Verdict::Failed(fault) => ("FAIL", Some(fault)),
        Verdict::Undecided(why) => ("undecided", Some(why)),
    };
    let (file, Case { line, command, .. }) = (file.display().to_string(), case);
    if session.options.json {
        let mut line =
            json!({ "test": command, "file": file, "line": line, "ok": is_ok, "detail": detail });
        if is_undecided {
            line["undecided"] = json!(true);
        }
        return session.out.json(&line);
    }
    if is_ok && session.options.quiet {
        return Ok(());
    }
    session.out.text(&format!("{word} {file}:{line}: {command}"))?;
    detail
        .iter()
        .flat_map(|text| text.lines())
        .try_for_each(|line| session.out.text(&format!("     {line}")))
}
