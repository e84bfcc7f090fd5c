//! Messages on standard error.

use crate::terminal;
use std::io::Write;
use strait::Diagnostic;

/// Writes a line to standard error, where a failure has nowhere left to be reported.
pub fn remark(text: &str) {
    let _hidden = terminal::hide_progress();
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub fn show_diagnostics(diagnostics: &[Diagnostic]) {
    diagnostics.iter().for_each(|diagnostic| remark(&diagnostic.render(terminal::has_colour())));
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
