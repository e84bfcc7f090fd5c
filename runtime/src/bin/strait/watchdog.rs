//! Limits that hold for the whole process, whatever phase it is in, and the clock of its progress.

use crate::terminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use strait::{Canceller, Stop};

const FIRST_PAUSE: Duration = Duration::from_millis(2);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);
/// Memory is touched no faster than this many bytes a second, which sets how often to look.
const FASTEST_GROWTH: f64 = 3e9;
/// How long the process has to end by itself after Ctrl-C. It cannot while its output is blocked.
const GRACE: Duration = Duration::from_secs(2);
pub const INTERRUPTED: u8 = 130;

/// How far past its deadline, and by what part of its memory limit, work may be slow to stop.
const OVERTIME: Duration = Duration::from_millis(700);
const OVERDRAFT_DIVISOR: usize = 25;

/// Ends the process, if it can, when the work has not heeded a limit.
pub type LastResort = Box<dyn FnOnce(Stop) + Send>;

/// The resident memory that counts against a limit, where the system says. The executable's own
/// pages count only up to a third of it, so that a small limit leaves room to work.
pub fn resident_bytes(max_memory: usize) -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let bytes = |label| {
        let kilobytes: usize =
            status.split_once(label)?.1.split_whitespace().next()?.parse().ok()?;
        Some(kilobytes << 10)
    };
    Some(bytes("RssAnon:")? + bytes("RssFile:")?.min(max_memory / 3))
}

/// Makes Ctrl-C stop the work, and with `ends_process` see to it that the process ends.
pub fn handle_interrupts(canceller: &Canceller, ends_process: bool) -> std::io::Result<()> {
    let canceller = canceller.clone();
    let handler = move || {
        canceller.cancel();
        if ends_process {
            std::thread::sleep(GRACE);
            std::process::exit(INTERRUPTED.into());
        }
    };
    ctrlc::set_handler(handler).map_err(std::io::Error::other)
}

/// Watches until it is dropped.
#[derive(Debug)]
pub struct Watchdog {
    dismiss: mpsc::Sender<()>,
    thread: Option<std::thread::JoinHandle<()>>,
}

impl Watchdog {
    /// Stops the work at the deadline, or when the process outgrows `max_memory`.
    pub fn start(
        canceller: &Canceller,
        timeout: Option<Duration>,
        max_memory: usize,
        mut last_resort: Option<LastResort>,
    ) -> std::io::Result<Self> {
        let (canceller, started) = (canceller.clone(), Instant::now());
        let (dismiss, dismissed) = mpsc::channel();
        let watch = move || {
            let mut pause = timeout.map_or(FIRST_PAUSE, |timeout| timeout.min(FIRST_PAUSE));
            while dismissed.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let (elapsed, resident) = (started.elapsed(), resident_bytes(max_memory));
                let time_left =
                    timeout.map_or(LONGEST_PAUSE, |limit| limit.saturating_sub(elapsed));
                if time_left.is_zero() {
                    canceller.stop(Stop::Timeout);
                }
                let room = max_memory.checked_sub(resident.unwrap_or(0));
                if room.is_none() {
                    canceller.stop(Stop::Memory);
                }
                let overdraft = resident.unwrap_or(0).saturating_sub(max_memory);
                let is_late = timeout.is_some_and(|limit| elapsed.saturating_sub(limit) > OVERTIME);
                if (is_late || overdraft > max_memory / OVERDRAFT_DIVISOR)
                    && let Some(end_process) = last_resort.take()
                {
                    end_process(if is_late { Stop::Timeout } else { Stop::Memory });
                }
                terminal::show_progress(elapsed, resident);
                pause = Duration::from_secs_f64(room.unwrap_or(0) as f64 / FASTEST_GROWTH)
                    .min(time_left)
                    .clamp(FIRST_PAUSE / 4, LONGEST_PAUSE);
            }
            drop(terminal::hide_progress());
        };
        let thread = std::thread::Builder::new().name("watchdog".into()).spawn(watch)?;
        Ok(Self { dismiss, thread: Some(thread) })
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        // Joining keeps it from stopping the next piece of work.
        let _ = self.dismiss.send(());
        let _ = self.thread.take().map(std::thread::JoinHandle::join);
    }
}
