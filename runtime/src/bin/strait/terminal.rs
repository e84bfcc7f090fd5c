//! What is done only on a terminal: colour, the progress line, and shortening.

use crate::messages::counted;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use strait::Error;

const PROGRESS_DELAY: Duration = Duration::from_secs(2);
const ERASE_LINE: &str = "\r\x1b[K";
/// About one screen.
const MOST_BYTES_SHOWN: usize = 2000;

/// Whether the progress line is on the screen.
static PROGRESS: Mutex<bool> = Mutex::new(false);

/// The states that the search under way has visited; 0 if there is none.
static VISITED_STATES: AtomicU64 = AtomicU64::new(0);

pub fn set_visited_states(count: u64) {
    VISITED_STATES.store(count, Ordering::Relaxed);
}

/// The count, as the search ends.
pub fn take_visited_states() -> u64 {
    VISITED_STATES.swap(0, Ordering::Relaxed)
}

fn takes_escapes() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn has_colour() -> bool {
    takes_escapes() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn show_progress(elapsed: Duration, resident_bytes: Option<usize>) {
    // Whoever holds the lock may be blocked, and the limits must be watched all the same.
    if elapsed >= PROGRESS_DELAY
        && takes_escapes()
        && let Ok(mut is_shown) = PROGRESS.try_lock()
    {
        let memory = resident_bytes.map_or(String::new(), |bytes| format!(", {} MB", bytes >> 20));
        let states = match VISITED_STATES.load(Ordering::Relaxed) {
            0 => String::new(),
            count => format!(", {}", counted(count, "state")),
        };
        let seconds = elapsed.as_secs();
        let line = format!("{ERASE_LINE}working: {seconds} s{states}{memory} (Ctrl-C stops)");
        *is_shown = io::stderr().write_all(line.as_bytes()).is_ok();
    }
}

/// Erases the progress line, and keeps it away while the value lives.
pub fn hide_progress() -> MutexGuard<'static, bool> {
    let mut is_shown = PROGRESS.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::take(&mut *is_shown) {
        let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
    }
    is_shown
}

/// Writes the start of what `write` gives, and says so if there was more.
pub fn shortened(
    out: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut buffer = [0; MOST_BYTES_SHOWN];
    let mut rest = &mut buffer[..];
    let ending = match write(&mut rest) {
        Err(Error::Io(_)) => " ... (shortened; --full or a pipe gives all of it)",
        written => written.map(|()| "")?,
    };
    let length = MOST_BYTES_SHOWN - rest.len();
    let whole_characters = buffer[..length].utf8_chunks().next().map_or("", |chunk| chunk.valid());
    Ok(write!(out, "{whole_characters}{ending}")?)
}
