//! JSON Lines. Terms can be far too large to hold as strings, so they are escaped as they stream.

use serde_json::{Value, json};
use std::io::{self, Write};
use strait::{Answer, Canceller, Diagnostic, Error, Statistics, Step, Term};

/// Escapes what is written through it for the inside of a string.
struct Escaping<'w>(&'w mut dyn Write);

impl Write for Escaping<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_special = |byte: &u8| matches!(byte, b'"' | b'\\' | ..0x20);
        for run in bytes.split_inclusive(is_special) {
            match run.split_last() {
                Some((last, plain)) if is_special(last) => {
                    self.0.write_all(plain)?;
                    if *last < 0x20 {
                        write!(self.0, "\\u{last:04x}")
                    } else {
                        self.0.write_all(&[b'\\', *last])
                    }?;
                }
                _ => self.0.write_all(run)?,
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes a term as a string. If that is stopped, `closing` still makes the line valid.
fn write_term(
    out: &mut dyn Write,
    term: &Term,
    canceller: &Canceller,
    closing: &str,
) -> Result<(), Error> {
    out.write_all(b"\"")?;
    let written = term.write_to(&mut Escaping(out), canceller);
    if matches!(written, Err(Error::Stopped(_))) {
        write!(out, "\"{closing}, \"truncated\": true}}")?;
    }
    written?;
    Ok(out.write_all(b"\"")?)
}

pub fn write_value(term: &Term, out: &mut dyn Write, canceller: &Canceller) -> Result<(), Error> {
    out.write_all(b"{\"value\": ")?;
    write_term(out, term, canceller, "")?;
    Ok(out.write_all(b"}")?)
}

pub fn write_answer(
    answer: &Answer,
    out: &mut dyn Write,
    canceller: &Canceller,
) -> Result<(), Error> {
    write_answer_fields(answer, out, canceller)?;
    Ok(out.write_all(b"}")?)
}

pub fn write_answer_with_path(
    &(answer, path): &(&Answer, &[Step]),
    out: &mut dyn Write,
    canceller: &Canceller,
) -> Result<(), Error> {
    write_answer_fields(answer, out, canceller)?;
    out.write_all(b", \"path\": [")?;
    for step in path {
        match step.rule() {
            Some(rule) => write!(out, ", {{\"rule\": {}, \"state\": ", json!(rule))?,
            None => out.write_all(b"{\"state\": ")?,
        }
        write_term(out, step.state(), canceller, "}]")?;
        out.write_all(b"}")?;
    }
    Ok(out.write_all(b"]}")?)
}

/// Writes an answer's object, and leaves it open.
fn write_answer_fields(
    answer: &Answer,
    out: &mut dyn Write,
    canceller: &Canceller,
) -> Result<(), Error> {
    out.write_all(b"{\"answer\": {")?;
    for (index, (name, term)) in answer.bindings().enumerate() {
        write!(out, "{}{}: ", if index == 0 { "" } else { ", " }, json!(name))?;
        write_term(out, term, canceller, "}")?;
    }
    out.write_all(b"}")?;
    for (index, constraint) in answer.constraints().iter().enumerate() {
        out.write_all(if index == 0 { b", \"where\": [" } else { b", " })?;
        write_term(out, constraint, canceller, "]")?;
    }
    out.write_all(if answer.constraints().is_empty() { b"" } else { b"]" })?;
    Ok(out.write_all(if answer.is_checked() { b"" } else { b", \"checked\": false" })?)
}

/// A value on one line, with a space after each colon and comma.
pub fn line(value: &Value) -> String {
    let joined = |parts: Vec<String>| parts.join(", ");
    match value {
        Value::Object(fields) => format!(
            "{{{}}}",
            joined(
                fields
                    .iter()
                    .map(|(key, value)| format!("{}: {}", json!(key), line(value)))
                    .collect()
            )
        ),
        Value::Array(items) => format!("[{}]", joined(items.iter().map(line).collect())),
        plain => plain.to_string(),
    }
}

pub fn diagnostic(diagnostic: &Diagnostic) -> Value {
    json!({
        if diagnostic.is_error() { "error" } else { "warning" }: diagnostic.message(),
        "file": diagnostic.file(),
        "line": diagnostic.line(),
        "column": diagnostic.column(),
        "help": diagnostic.help(),
    })
}

/// Each count with its name.
pub fn counts(statistics: &Statistics) -> [(&'static str, u64); 5] {
    [
        ("instructions", statistics.instructions),
        ("rewrites", statistics.rewrites),
        ("narrowing_steps", statistics.narrowing_steps),
        ("choice_points", statistics.choice_points),
        ("collections", statistics.collections),
    ]
}
