//! Standard output, in whole lines: a line that a limit cuts short is taken back if it can be.

use crate::{json, terminal};
use std::io::{self, Write};
use std::sync::OnceLock;
use std::thread::{self, ThreadId};
use strait::Error;

/// A line longer than this is streamed, and so cannot be taken back.
const HELD_BYTES: usize = 1 << 20;

/// The thread that has taken the output over, or None if something was sent first.
static SOLE_WRITER: OnceLock<Option<ThreadId>> = OnceLock::new();

/// Reserves the output for this thread, which must then end the process. Fails once it has begun.
pub fn take_over() -> bool {
    SOLE_WRITER.get_or_init(|| Some(thread::current().id())).is_some()
}

#[derive(Debug, Default)]
pub struct Output {
    held: Vec<u8>,
    /// Where the current line starts in `held`; None once some of it has been sent.
    line_start: Option<usize>,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.held.extend_from_slice(bytes);
        if self.held.len() - self.line_start.unwrap_or(0) > HELD_BYTES {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        while SOLE_WRITER.get_or_init(|| None).is_some_and(|id| id != thread::current().id()) {
            thread::park();
        }
        self.line_start = None;
        let (_hidden, mut out) = (terminal::hide_progress(), io::stdout().lock());
        let sent = out.write_all(&self.held).and_then(|()| out.flush());
        self.held.clear();
        sent
    }
}

impl Output {
    /// Writes one line, and sends it at once.
    pub fn line(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.held.extend(crate::printing::end_line());
        self.line_start = Some(self.held.len());
        let written = write(self);
        match self.line_start.filter(|_| written.is_err()) {
            Some(start) => self.held.truncate(start),
            None => self.held.push(b'\n'),
        }
        written.and(self.flush().map_err(Error::from))
    }

    pub fn json(&mut self, value: &serde_json::Value) -> Result<(), Error> {
        self.text(&json::line(value))
    }

    pub fn text(&mut self, text: &str) -> Result<(), Error> {
        self.line(|out| Ok(out.write_all(text.as_bytes())?))
    }
}
