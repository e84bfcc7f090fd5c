//! Limits that hold for the whole process, whatever phase it is in, and the clock of its progress.

use crate::terminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use strait::internal::CancellerInternals;
use strait::{Canceller, Stop};

const FIRST_PAUSE: Duration = Duration::from_millis(2);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);
/// Memory is touched no faster than this many bytes a second, which sets how often to look.
const FASTEST_GROWTH: f64 = 3e9;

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

/// Watches until it is dropped.
#[derive(Debug)]
pub struct Watchdog {
    canceller: Canceller,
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
        let (kept, canceller, started) = (canceller.clone(), canceller.clone(), Instant::now());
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
        Ok(Self { canceller: kept, dismiss, thread: Some(thread) })
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let _ = self.dismiss.send(());
        let _ = self.thread.take().map(std::thread::JoinHandle::join);
        // It repeats its request until it is dismissed, so also after the work has stopped. That
        // must not stop the next piece of work.
        self.canceller.withdraw_limit();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_limit_outlasts_its_watchdog() {
        for stop in [Stop::Timeout, Stop::Memory] {
            let canceller = Canceller::default();
            let watchdog = Watchdog::start(&canceller, Some(Duration::ZERO), usize::MAX, None);
            while canceller.poll().is_ok() {
                std::thread::yield_now();
            }
            // As if the watchdog had asked once more after the work had stopped.
            canceller.stop(stop);
            drop(watchdog.unwrap());
            assert!(canceller.poll().is_ok(), "{stop}");
        }
    }

    #[test]
    fn an_interrupt_outlasts_the_watchdog() {
        let canceller = Canceller::default();
        let watchdog = Watchdog::start(&canceller, None, usize::MAX, None).unwrap();
        canceller.cancel();
        drop(watchdog);
        assert!(matches!(canceller.poll(), Err(strait::Error::Stopped(Stop::Interrupted))));
    }
}
