//! The generational copying collector.
//!
//! A minor collection moves all that is alive in the nursery to the old space, and points every
//! mark at the empty nursery. Marks stay valid because each later change to an old cell is trailed.

use super::{Change, FIRST_MAJOR, Heap};
use crate::term::Record;
use crate::{Stop, Value};
use std::ops::Range;

const LARGEST_NURSERY: usize = 1 << 21;
/// The nursery doubles when more than one word in this many survives.
const SURVIVAL_RATIO: usize = 24;
/// How far ahead of the scan, in words, cells are fetched into the cache.
const LOOKAHEAD: usize = 24;
/// Up to this many words the old space grows sixfold between collections, and then threefold.
const EAGER_GROWTH: usize = 12 << 20;
/// Passes over the trail that look for entries whose cells are alive, before the rest are kept.
const TRAIL_PASSES: usize = 4;

/// Copies what is reachable from the values shown to it.
pub(crate) struct Tracer<'h> {
    heap: &'h mut Heap,
    from: Range<usize>,
    scanned: usize,
    top: usize,
    major: bool,
}

impl Tracer<'_> {
    /// In a minor collection, roots that have not changed since the last one may be skipped.
    pub fn is_major(&self) -> bool {
        self.major
    }

    #[inline(always)]
    fn moves(&self, value: Value) -> bool {
        value.is_boxed() && self.from.contains(&value.payload())
    }

    #[inline(always)]
    fn copy(&mut self, cell: Value) -> Value {
        let first = self.heap.field(cell, 0);
        if first.is_forward() {
            return cell.with_payload(first.payload());
        }
        let (address, size) = (self.top, self.heap.shapes.size(cell));
        self.top += size;
        self.heap.store(address, first);
        if size > 1 {
            self.heap.store(address + 1, self.heap.field(cell, 1));
            for index in 2..size {
                self.heap.store(address + index, self.heap.field(cell, index));
            }
        }
        self.heap.store(cell.payload(), Value::forward(address));
        cell.with_payload(address)
    }

    /// The value's new form.
    #[inline(always)]
    pub fn trace(&mut self, mut value: Value) -> Value {
        while self.moves(value) {
            // Variables that backtracking may unbind were copied first, so this binding is final.
            if value.is_variable() && !value.is_unbound_mark() && !self.major {
                let content = self.heap.field(value, 0);
                if !content.is_unbound_mark() && !content.is_forward() {
                    value = content;
                    continue;
                }
            }
            return self.copy(value);
        }
        value
    }

    pub fn trace_record(&mut self, record: &mut Record) {
        record.0 = self.trace(record.0);
    }

    pub fn trace_all(&mut self, values: &mut [Value]) {
        values.iter_mut().for_each(|value| *value = self.trace(*value));
    }

    fn trace_woken(&mut self) {
        let mut woken = std::mem::take(&mut self.heap.woken);
        let mut postponed = std::mem::take(&mut self.heap.postponed);
        woken.iter_mut().chain(&mut postponed).for_each(|value| *value = self.trace(*value));
        (self.heap.woken, self.heap.postponed) = (woken, postponed);
    }

    #[inline(always)]
    fn trace_word(&mut self, address: usize) {
        let moved = self.trace(self.heap.load(address));
        self.heap.store(address, moved);
    }

    fn scan(&mut self) {
        // A local copy stays in registers: the stores to the heap cannot be to its fields.
        let mut tracer = Tracer { heap: self.heap, from: self.from.clone(), ..*self };
        while tracer.scanned < tracer.top {
            if tracer.scanned + LOOKAHEAD < tracer.top {
                tracer.heap.prefetch(tracer.heap.load(tracer.scanned + LOOKAHEAD).payload());
            }
            let value = tracer.heap.load(tracer.scanned);
            if tracer.moves(value) {
                let moved = tracer.trace(value);
                tracer.heap.store(tracer.scanned, moved);
            }
            tracer.scanned += 1;
        }
        (self.scanned, self.top) = (tracer.scanned, tracer.top);
    }

    fn is_alive(&self, cell: Value) -> bool {
        !self.moves(cell) || self.heap.field(cell, 0).is_forward()
    }

    fn trace_change(&mut self, change: &mut Change) {
        if self.moves(change.cell) {
            let (cell, index) = change.place();
            change.cell = Change::field_of(self.copy(cell), index);
        }
        change.before = self.trace(change.before);
    }
}

impl Heap {
    #[inline(always)]
    fn prefetch(&self, address: usize) {
        let _word = self.base().wrapping_add(address);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch is only a hint, whatever its address.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(_word.cast());
        }
    }

    /// Empties the nursery, and collects the old space too when it has grown enough. `roots` shows
    /// the tracer every value held outside the heap; `outside` is the machine's other memory.
    pub fn collect(
        &mut self,
        outside: usize,
        mut roots: impl FnMut(&mut Tracer<'_>),
    ) -> Result<(), Stop> {
        self.collections += 1;
        self.collect_nursery(&mut roots);
        let other = (outside + self.footprint()) / size_of::<Value>() - self.old.len();
        // A major collection needs as much room again as what survives it, and by then the
        // old space may have gained a whole nursery.
        let half = self.allowance.saturating_sub(other) / 2;
        let room = half.saturating_sub(self.nursery_words());
        if self.old.len() > self.next_major.min(room) || self.stress && self.stress_is_major() {
            self.collect_old_space(&mut roots);
            self.next_major =
                (self.old.len() * 6).clamp(FIRST_MAJOR, EAGER_GROWTH).max(self.old.len() * 3);
            if self.old.len() > room - room / 8 {
                return Err(Stop::Memory);
            }
        }
        Ok(())
    }

    /// Often while the old space is small, and ever more rarely, so that stress stays linear.
    fn stress_is_major(&self) -> bool {
        self.collections.is_multiple_of(3 + self.old.len() as u64 / 64)
    }

    fn collect_nursery(&mut self, roots: &mut impl FnMut(&mut Tracer<'_>)) {
        let from = self.nursery.start..self.top;
        assert!(self.old.len() + from.len() <= self.nursery.len(), "the old space has no room");
        let clean = self.clean_trail;
        let old_cells: Vec<usize> = self.trail[clean..]
            .iter()
            .map(|change| change.cell.payload())
            .filter(|&address| address < from.start)
            .collect();
        self.thin_trail(clean, |_, change, top| {
            change.cell.payload() < top && change.before != Value::FILLED
        });
        let mut trail = std::mem::take(&mut self.trail);
        let start = self.old.end;
        let mut tracer =
            Tracer { heap: self, from: from.clone(), scanned: start, top: start, major: false };
        for change in &trail[clean..] {
            if tracer.moves(change.cell) {
                tracer.copy(change.place().0);
            }
        }
        trail[clean..].iter_mut().for_each(|change| tracer.trace_change(change));
        old_cells.into_iter().for_each(|address| tracer.trace_word(address));
        tracer.trace_woken();
        roots(&mut tracer);
        tracer.scan();
        self.old.end = tracer.top;
        self.trail = trail;

        for mark in self.marks.iter_mut().rev().take_while(|mark| !mark.collected) {
            (mark.top, mark.collected) = (from.start, true);
        }
        if (self.old.end - start) * SURVIVAL_RATIO > from.len() {
            self.nursery_size = (self.nursery_size * 2).min(LARGEST_NURSERY);
        }
        self.discard(from, 2 * LARGEST_NURSERY);
        self.restart_nursery();
    }

    fn collect_old_space(&mut self, roots: &mut impl FnMut(&mut Tracer<'_>)) {
        self.thin_trail(0, |_, _, top| top > 0);
        let (from, start, cache) = (self.old.clone(), self.spare_start, self.cache.clone());
        let mut trail = std::mem::take(&mut self.trail);
        let mut tracer =
            Tracer { heap: self, from: from.clone(), scanned: start, top: start, major: true };
        // A cached constant can be computed again, so it keeps nothing alive.
        cache.for_each(|address| tracer.heap.store(address, Value::NONE));
        tracer.trace_woken();
        roots(&mut tracer);
        tracer.scan();

        // The trail keeps no cell alive, but a live cell's old content may lead to more cells.
        let mut kept = vec![false; trail.len()];
        for pass in 1.. {
            let before = tracer.top;
            for (change, kept) in trail.iter_mut().zip(&mut kept) {
                if !*kept && (pass > TRAIL_PASSES || tracer.is_alive(change.place().0)) {
                    *kept = true;
                    tracer.trace_change(change);
                    tracer.scan();
                }
            }
            if tracer.top == before {
                break;
            }
        }
        self.old = start..tracer.top;
        self.trail = trail;
        self.thin_trail(0, |index, _, _| kept[index]);
        self.clean_trail = self.trail.len();
        self.spare_start = from.start;
        let small = if self.allowance > 16 * FIRST_MAJOR { 2 * FIRST_MAJOR } else { 0 };
        self.discard(from, small);
    }

    /// Frees a dead area's pages if it is larger than `small`.
    fn discard(&mut self, area: Range<usize>, small: usize) {
        if self.stress {
            // A missed root then reads something that cannot pass for its term.
            area.for_each(|address| self.store(address, Value::NONE));
        } else if area.len() > small {
            self.memory.release(area);
        }
    }

    /// Keeps the entries from `start` on that `keep` accepts, given each one's index and the top of
    /// the newest mark that would undo it (0 if there is none).
    fn thin_trail(&mut self, start: usize, keep: impl Fn(usize, &Change, usize) -> bool) {
        let mut next_mark = self.marks.partition_point(|mark| mark.trail <= start);
        let mut top = next_mark.checked_sub(1).map_or(0, |index| self.marks[index].top);
        let mut length = start;
        for index in start..=self.trail.len() {
            while let Some(mark) = self.marks.get_mut(next_mark).filter(|mark| mark.trail <= index)
            {
                (top, mark.trail) = (mark.top, length);
                next_mark += 1;
            }
            if let Some(&change) = self.trail.get(index).filter(|change| keep(index, change, top)) {
                self.trail[length] = change;
                length += 1;
            }
        }
        self.trail.truncate(length);
    }
}
