//! The memory and the steps of all the machines that share a search, so that its limits cover them.

use super::Core;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    bytes: AtomicUsize,
    steps: AtomicU64,
}

/// What one machine has entered in a ledger.
#[derive(Debug)]
pub(super) struct Account {
    ledger: Arc<Ledger>,
    bytes: usize,
    /// The machine's own steps, and the ledger's, at the last entry.
    own_steps: u64,
    all_steps: u64,
}

impl Core {
    /// Has the other machines of this ledger count against this one's limits, until it is cleared.
    pub fn open_account(&mut self, ledger: Arc<Ledger>) {
        let own_steps = self.totals.steps();
        self.account = Some(Box::new(Account { ledger, bytes: 0, own_steps, all_steps: 0 }));
    }

    /// Enters what this machine has spent, and charges it with what the others have.
    #[inline(never)]
    pub(super) fn settle_account(&mut self) {
        let bytes = self.heap.footprint() + self.outside_bytes();
        let Some(account) = &mut self.account else { return };
        let before = std::mem::replace(&mut account.bytes, bytes);
        self.held_above +=
            account.ledger.bytes.fetch_add(bytes.wrapping_sub(before), Relaxed) - before;
        if let Some(counts) = &mut self.counts {
            let steps = self.totals.steps() - account.own_steps;
            let others = account.ledger.steps.fetch_add(steps, Relaxed) - account.all_steps;
            counts.max_steps = counts.max_steps.saturating_sub(others);
            account.own_steps += steps;
            account.all_steps += steps + others;
        }
    }
}
