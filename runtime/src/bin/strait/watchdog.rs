//! Limits that hold for the whole process, whatever phase it is in.

use std::time::{Duration, Instant};
use strait::{Canceller, Stop};

const FIRST_PAUSE: Duration = Duration::from_millis(2);
/// Memory is touched no faster than this many bytes a second, which sets how often to look.
const FASTEST_GROWTH: f64 = 3e9;

/// The resident memory that is not the program's own file, where the system says.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: usize =
        status.split_once("RssAnon:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes << 10)
}

/// Stops the work on Ctrl-C, at the deadline, or when the process outgrows `max_memory`.
pub fn start(
    canceller: &Canceller,
    timeout: Option<Duration>,
    max_memory: usize,
) -> std::io::Result<()> {
    let (interrupted, canceller) = (canceller.clone(), canceller.clone());
    ctrlc::set_handler(move || interrupted.cancel()).map_err(std::io::Error::other)?;
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let watch = move || {
        let mut pause = FIRST_PAUSE;
        loop {
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            std::thread::sleep(
                left.filter(|left| !left.is_zero()).map_or(pause, |left| left.min(pause)),
            );
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                canceller.stop(Stop::Timeout);
            }
            let room = max_memory.checked_sub(resident_bytes().unwrap_or(0));
            if room.is_none() {
                canceller.stop(Stop::Memory);
            }
            pause = Duration::from_secs_f64(room.unwrap_or(0) as f64 / FASTEST_GROWTH)
                .max(FIRST_PAUSE / 4);
        }
    };
    std::thread::Builder::new().name("watchdog".into()).spawn(watch).map(drop)
}
