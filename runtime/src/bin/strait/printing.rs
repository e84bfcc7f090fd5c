//! What a Prolog program writes. As text it goes out as it is, and in JSON as `{"output": LINE}`.

use crate::output::Output;
use crate::{json, terminal};
use serde_json::json;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Output to a pipe or a file is held until there is so much, or a line ends after so long.
const HELD_BYTES: usize = 1 << 14;
const HELD_TIME: Duration = Duration::from_millis(100);

/// The unfinished last line: in JSON its text, and otherwise empty, since it has been sent.
static OPEN_LINE: Mutex<Option<Vec<u8>>> = Mutex::new(None);

fn open_line() -> MutexGuard<'static, Option<Vec<u8>>> {
    OPEN_LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn json_line(line: &[u8]) -> Vec<u8> {
    (json::line(&json!({ "output": String::from_utf8_lossy(line) })) + "\n").into_bytes()
}

/// What must be written so that the command's next line is one of its own.
pub fn end_line() -> Vec<u8> {
    open_line()
        .take()
        .map_or(Vec::new(), |line| if line.is_empty() { vec![b'\n'] } else { json_line(&line) })
}

#[derive(Debug)]
pub struct ProgramOutput {
    is_json: bool,
    is_on_terminal: bool,
    held: Vec<u8>,
    sent: Instant,
}

impl ProgramOutput {
    pub fn new(is_json: bool) -> Self {
        let is_on_terminal = io::stdout().is_terminal();
        Self { is_json, is_on_terminal, held: Vec::new(), sent: Instant::now() }
    }
}

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.held.extend_from_slice(bytes);
        let is_due = || self.is_on_terminal || self.sent.elapsed() > HELD_TIME;
        if self.held.len() > HELD_BYTES || bytes.contains(&b'\n') && is_due() {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let Some(&last) = self.held.last() else { return Ok(()) };
        let (mut out, mut open) = (Output::default(), open_line());
        if self.is_json {
            for piece in self.held.split_inclusive(|&byte| byte == b'\n') {
                open.get_or_insert_default().extend(piece.strip_suffix(b"\n").unwrap_or(piece));
                // A line without an end is not held for ever.
                let is_whole =
                    |line: &mut Vec<u8>| piece.ends_with(b"\n") || line.len() > 64 * HELD_BYTES;
                open.take_if(is_whole).map_or(Ok(()), |line| out.write_all(&json_line(&line)))?;
            }
        } else {
            out.write_all(&self.held)?;
            *open = (last != b'\n').then(Vec::new);
        }
        drop(open);
        self.held.clear();
        self.sent = Instant::now();
        out.flush()
    }
}

/// Standard error, beside the progress line.
#[derive(Debug)]
pub struct ProgramErrors;

impl Write for ProgramErrors {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _hidden = terminal::hide_progress();
        // Like the command's own messages, these are dropped if they cannot be written.
        let _ = io::stderr().write_all(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
