//! Limits and cancellation.

mod system;

use crate::Error;
use std::time::Duration;
use strait_vm::Budget;
use strait_vm::budget::Alarm;

/// The machine's 32-bit addresses reach no further.
const MOST_MEMORY: u64 = 8_000_000_000;

/// What one operation may spend: a load, an evaluation, or a search with all its answers.
///
/// ```
/// use strait::{Engine, Error, Limits, Program, Stop};
///
/// let mut engine = Engine::new(&Program::compile("forever(N) -> forever(N + 1).")?);
/// engine.set_limits(Limits::default().steps(1000));
/// assert!(matches!(engine.eval("forever(0)"), Err(Error::Stopped(Stop::Steps))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    pub(crate) time: Option<Duration>,
    pub(crate) steps: Option<u64>,
    pub(crate) memory: Option<usize>,
}

impl Limits {
    /// Limits the wall time.
    #[must_use]
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Limits the rewrites and narrowing steps together. Counting them exactly is slower.
    #[must_use]
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Limits the memory, in bytes. The default is half of the machine's or the container's, and
    /// the most is 8 GB.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// The memory limit in force.
    pub fn memory_bytes(&self) -> usize {
        let bytes = self.memory.map_or_else(|| system::memory() / 2, |bytes| bytes as u64);
        usize::try_from(bytes.min(MOST_MEMORY)).unwrap_or(usize::MAX)
    }
}

/// Why work stopped before its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit was reached.
    #[error("the time limit was reached")]
    Timeout,
    /// The step limit was reached.
    #[error("the step limit was reached")]
    Steps,
    /// The memory limit was reached.
    #[error("the memory limit was reached")]
    Memory,
    /// A [`Canceller`] asked for it.
    #[error("interrupted")]
    Interrupted,
    /// The work has ended without proving that it found everything. A warning says why.
    #[error("the work has ended, but may have missed something")]
    Incomplete,
}

impl Stop {
    pub(crate) fn from_machine(stop: strait_vm::Stop) -> Self {
        match stop {
            strait_vm::Stop::Timeout => Self::Timeout,
            strait_vm::Stop::Steps => Self::Steps,
            strait_vm::Stop::Memory => Self::Memory,
            strait_vm::Stop::Interrupted => Self::Interrupted,
        }
    }

    pub(crate) fn to_machine(self) -> strait_vm::Stop {
        match self {
            Self::Timeout => strait_vm::Stop::Timeout,
            Self::Steps => strait_vm::Stop::Steps,
            Self::Memory => strait_vm::Stop::Memory,
            Self::Interrupted | Self::Incomplete => strait_vm::Stop::Interrupted,
        }
    }
}

/// Stops work from another thread. A request stops the operation under way, or else the next one.
///
/// Engines that work at the same time each need their own.
///
/// ```
/// use strait::{Engine, Error, Program, Stop};
///
/// let mut engine = Engine::new(&Program::compile("forever(N) -> forever(N + 1).")?);
/// let canceller = engine.canceller();
/// std::thread::spawn(move || canceller.cancel());
/// assert!(matches!(engine.eval("forever(0)"), Err(Error::Stopped(Stop::Interrupted))));
/// assert_eq!(engine.eval("1 + 1")?.to_i64(), Some(2));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Canceller(pub(crate) Budget);

impl Canceller {
    /// Asks the work to end with [`Stop::Interrupted`].
    pub fn cancel(&self) {
        self.0.stop(strait_vm::Stop::Interrupted);
    }

    /// Meets a request to stop, if there is one.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.reported(self.0.check().map_err(Error::stopped))
    }

    /// Withdraws a request to stop once the caller is told of it.
    pub(crate) fn reported<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        if matches!(result, Err(Error::Stopped(_))) {
            self.0.reset();
        }
        result
    }

    /// Withdraws a request to stop that is reported beside a partial result, not as an error.
    pub(crate) fn met(&self, stop: strait_vm::Stop) -> Stop {
        self.0.reset();
        Stop::from_machine(stop)
    }

    /// Starts an operation under these limits. It lasts as long as the value returned.
    pub(crate) fn begin(&self, limits: &Limits) -> Result<Operation, Error> {
        let alarm = limits.time.map(|time| self.0.stop_after(time)).transpose()?;
        Ok(Operation { alarm, flag: self.0.clone() })
    }
}

/// The time limit of one operation.
#[derive(Debug)]
pub(crate) struct Operation {
    alarm: Option<Alarm>,
    flag: Budget,
}

impl Drop for Operation {
    fn drop(&mut self) {
        // An alarm that rang just too late must not stop the next operation.
        if self.alarm.take().map(drop).is_some()
            && self.flag.check() == Err(strait_vm::Stop::Timeout)
        {
            self.flag.reset();
        }
    }
}
