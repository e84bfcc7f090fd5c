//! Limits on time and memory, and cancellation, shared by every phase of the work.

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// Why work stopped before its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[repr(u8)]
pub enum Stop {
    #[error("the time limit was reached")]
    Timeout = 1,
    #[error("the step limit was reached")]
    Steps,
    #[error("the memory limit was reached")]
    Memory,
    #[error("interrupted")]
    Interrupted,
}

/// What one piece of work may spend. Clones share one stop flag, so polling is a single load.
#[derive(Clone, Debug)]
pub struct Budget {
    flag: Arc<AtomicU8>,
    max_memory: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(usize::MAX)
    }
}

impl Budget {
    pub fn new(max_memory: usize) -> Self {
        Self { flag: Arc::default(), max_memory }
    }

    /// The same stop flag under another memory limit.
    pub fn with_max_memory(&self, max_memory: usize) -> Self {
        Self { flag: self.flag.clone(), max_memory }
    }

    /// What is left for a phase, while its caller holds `bytes`.
    pub fn less(&self, bytes: usize) -> Result<Self, Stop> {
        self.check_memory(bytes).map(|()| self.with_max_memory(self.max_memory - bytes))
    }

    pub fn max_memory(&self) -> usize {
        self.max_memory
    }

    /// Asks the work to stop, from any thread. The first reason stands.
    pub fn stop(&self, reason: Stop) {
        let _ = self.flag.compare_exchange(0, reason as u8, Ordering::Relaxed, Ordering::Relaxed);
    }

    /// Forgets an earlier stop, before new work.
    pub fn reset(&self) {
        self.flag.store(0, Ordering::Relaxed);
    }

    /// Nonzero once the work must stop; generated code polls it directly.
    pub fn flag(&self) -> &AtomicU8 {
        &self.flag
    }

    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        match self.flag.load(Ordering::Relaxed) {
            0 => Ok(()),
            1 => Err(Stop::Timeout),
            2 => Err(Stop::Steps),
            3 => Err(Stop::Memory),
            _ => Err(Stop::Interrupted),
        }
    }

    /// Like [`check`](Self::check), for a phase that holds `bytes` of memory.
    #[inline]
    pub fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.max_memory { Err(Stop::Memory) } else { self.check() }
    }

    /// Stops the work after `delay`, unless the returned guard is dropped first.
    pub fn stop_after(&self, delay: Duration) -> std::io::Result<Alarm> {
        let (cancel, cancelled) = mpsc::channel();
        let budget = self.clone();
        let thread = std::thread::Builder::new().name("strait-alarm".into()).spawn(move || {
            if cancelled.recv_timeout(delay) == Err(mpsc::RecvTimeoutError::Timeout) {
                budget.stop(Stop::Timeout);
            }
        })?;
        Ok(Alarm { cancel, thread: Some(thread) })
    }
}

/// A running time limit.
#[derive(Debug)]
pub struct Alarm {
    cancel: mpsc::Sender<()>,
    thread: Option<std::thread::JoinHandle<()>>,
}

impl Drop for Alarm {
    fn drop(&mut self) {
        // Joining keeps a late alarm from stopping the next piece of work.
        let _ = self.cancel.send(());
        let _ = self.thread.take().map(std::thread::JoinHandle::join);
    }
}
