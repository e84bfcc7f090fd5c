//! The hash table of all kinds of store. It holds places, and its owner compares what lies there.

use crate::Stop;
use crate::term::Heap;

const FIRST_SLOTS: usize = 1 << 8;

/// Adds a word to a hash.
#[inline(always)]
pub(super) fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word ^ 0x2D35_8DCC_AA6C_78A5) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

/// A slot is zero, or 32 bits of a hash over a place that is not zero. The search for a hash starts
/// at its highest bits, so growing reads and writes the slots in order, and nothing else.
#[derive(Debug, Default)]
pub(super) struct Table {
    slots: Vec<u64>,
    len: usize,
}

/// Where an absent entry belongs.
pub(super) struct Vacancy {
    index: usize,
    hash: u64,
}

impl Table {
    pub fn len(&self) -> usize {
        self.len
    }

    /// The place with this hash that `is_wanted` accepts. The table must have room.
    #[inline(always)]
    pub fn find(&self, hash: u64, is_wanted: impl Fn(usize) -> bool) -> Result<usize, Vacancy> {
        let hash = hash >> 32;
        let mut index = ((hash * self.slots.len() as u64) >> 32) as usize;
        loop {
            let slot = self.slots[index];
            if slot == 0 {
                return Err(Vacancy { index, hash });
            }
            if slot >> 32 == hash && is_wanted(slot as u32 as usize) {
                return Ok(slot as u32 as usize);
            }
            index = (index + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, vacancy: Vacancy, place: u32) {
        self.slots[vacancy.index] = vacancy.hash << 32 | u64::from(place);
        self.len += 1;
    }

    /// Makes room for one more entry, within the heap's memory limit.
    #[inline(always)]
    pub fn make_room(&mut self, heap: &mut Heap) -> Result<(), Stop> {
        if self.len < self.slots.len() / 4 * 3 { Ok(()) } else { self.grow(heap) }
    }

    pub fn clear(&mut self, heap: &mut Heap) {
        heap.release_stored(std::mem::take(self).slots.len());
    }

    #[cold]
    fn grow(&mut self, heap: &mut Heap) -> Result<(), Stop> {
        let (mut slots, count) = (Vec::new(), FIRST_SLOTS.max(2 * self.slots.len()));
        heap.count_stored(count)?;
        slots.try_reserve_exact(count).map_err(|_| Stop::Memory)?;
        slots.resize(count, 0);
        let old = std::mem::replace(self, Self { slots, len: 0 });
        for &slot in old.slots.iter().filter(|&&slot| slot != 0) {
            if let Err(vacancy) = self.find(slot, |_| false) {
                self.fill(vacancy, slot as u32);
            }
        }
        heap.release_stored(old.slots.len());
        Ok(())
    }
}
