//! Ctrl-C, and how the process ends after it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use strait::Canceller;

/// What a shell shows for a process that SIGINT has ended.
pub const STATUS: u8 = 130;
/// How long the process has to end by itself after Ctrl-C. It cannot while its output is blocked.
const GRACE: Duration = Duration::from_secs(2);

/// Whether Ctrl-C has asked the process to end.
static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C stop the work, and with `ends_process` see to it that the process ends.
pub fn handle(canceller: &Canceller, ends_process: bool) -> std::io::Result<()> {
    let canceller = canceller.clone();
    let handler = move || {
        IS_INTERRUPTED.store(ends_process, Ordering::SeqCst);
        canceller.cancel();
        if ends_process {
            std::thread::sleep(GRACE);
            exit(STATUS);
        }
    };
    ctrlc::set_handler(handler).map_err(std::io::Error::other)
}

/// Ends the process. After Ctrl-C it dies by SIGINT, even if its work was done by then: a shell
/// takes any exit status to mean that the signal was dealt with, and goes on with its loop.
pub fn exit(status: u8) -> ! {
    #[cfg(unix)]
    if status == STATUS || IS_INTERRUPTED.load(Ordering::SeqCst) {
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    }
    std::process::exit(status.into())
}
