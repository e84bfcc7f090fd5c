//! Keeps a walk over a shared term proportional to its graph, at almost no cost to small terms.
//!
//! The walk alternates between long stretches that record nothing and short ones that record each
//! cell. A recording stretch ends only after many new cells in a row, so there can be only few.

use rustc_hash::FxHashSet;

const UNRECORDED: i32 = 8192;
const RECORDED: i32 = 256;

#[derive(Debug, Default)]
pub(super) struct Visits {
    /// Positive while not recording; otherwise minus the new cells recorded in a row.
    countdown: i32,
    seen: FxHashSet<u64>,
}

impl Visits {
    #[inline]
    pub fn restart(&mut self) {
        self.countdown = UNRECORDED;
        if !self.seen.is_empty() {
            self.seen = FxHashSet::default();
        }
    }

    /// False only if this walk has met `key` before.
    #[inline]
    pub fn is_new(&mut self, key: u64) -> bool {
        self.countdown -= 1;
        self.countdown > 0 || self.record(key)
    }

    #[inline]
    pub fn is_new_pair(&mut self, left: crate::Value, right: crate::Value) -> bool {
        self.is_new((left.payload() as u64) << 32 | right.payload() as u64)
    }

    #[cold]
    fn record(&mut self, key: u64) -> bool {
        let new = self.seen.insert(key);
        if !new {
            self.countdown = 0;
        } else if self.countdown < -RECORDED {
            self.countdown = UNRECORDED;
        }
        new
    }
}
