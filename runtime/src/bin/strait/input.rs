//! Reading from pipes, which can block for ever.

use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use strait::internal::CancellerInternals;
use strait::{Canceller, Error, Stop};

const PATIENCE: Duration = Duration::from_millis(10);

pub fn is_standard_input(file: &Path) -> bool {
    file == Path::new("-")
}

/// Whether it can be read only once.
pub fn is_stream(file: &Path) -> bool {
    is_standard_input(file)
        || file.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Waits for `work`, unless a limit or Ctrl-C comes first.
pub fn interruptibly<T: Send + 'static>(
    canceller: &Canceller,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Error> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || sender.send(work()))?;
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Err(RecvTimeoutError::Timeout) => canceller.poll()?,
            received => return Ok(received.map_err(io::Error::other)?),
        }
    }
}

pub fn read_stream(
    file: &Path,
    most_bytes: usize,
    canceller: &Canceller,
) -> Result<Vec<u8>, Error> {
    let path = file.to_owned();
    let bytes = interruptibly(canceller, move || {
        let stream: Box<dyn Read> = match is_standard_input(&path) {
            true => Box::new(io::stdin()),
            false => Box::new(std::fs::File::open(&path)?),
        };
        let mut bytes = Vec::new();
        stream.take(most_bytes as u64).read_to_end(&mut bytes).map(|_| bytes)
    })?;
    let bytes =
        bytes.map_err(|source| Error::File { action: "read", path: file.into(), source })?;
    if bytes.len() < most_bytes { Ok(bytes) } else { Err(Stop::Memory.into()) }
}
