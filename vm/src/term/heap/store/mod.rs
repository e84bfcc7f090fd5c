//! Hash-consed terms: each distinct cell is kept once, so equal stored terms are equal words.
//!
//! The cells lie after the module's constants, where all code can read them and the collector
//! neither moves nor scans them. Each follows a header, which is its value with a mark in place of
//! its address. A term with variables can be stored once those are numbered or rigid.
//!
//! **Invariant.** Storing a term redirects its fields to their stored copies, also in the module's
//! constants. So before a store's area is used for anything else, the heap must be cleared and the
//! constants loaded again.

mod packed;
mod rows;
mod table;
mod variants;

pub(crate) use packed::{Entry, PackedSet};
pub(crate) use rows::{Row, Rows};
pub(crate) use variants::Variant;

use super::Heap;
use crate::term::Bag;
use crate::{Stop, Value};
use std::ops::Range;
use table::{Table, Vacancy, mix};

#[derive(Debug, Default)]
pub(crate) struct Store {
    area: Range<usize>,
    top: usize,
    table: Table,
    /// The cells that wait for a field to be stored, each with that field's index.
    waiting: Vec<(Value, usize)>,
}

impl Heap {
    /// Counts words that a store is about to use towards the memory limit.
    #[inline]
    pub fn count_stored(&mut self, words: usize) -> Result<(), Stop> {
        self.stored_words += words;
        let fits = self.footprint() / size_of::<Value>() <= self.allowance;
        if fits { Ok(()) } else { Err(Stop::Memory) }
    }

    pub fn release_stored(&mut self, words: usize) {
        self.stored_words -= words;
    }
}

impl Store {
    /// An empty store in the room that this many words of constants leave.
    pub fn new(heap: &Heap, static_words: usize) -> Self {
        let area = static_words.min(heap.cache.start)..heap.cache.start;
        heap.memory.expect_growth(area.clone());
        Self { top: area.start, area, table: Table::default(), waiting: Vec::new() }
    }

    /// False for the default one, which has no room.
    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.area.end > 0
    }

    #[inline(always)]
    fn lacks(&self, term: Value) -> bool {
        term.is_boxed() && !self.area.contains(&term.payload())
    }

    /// The stored term that equals this one. It costs only the cells that are not stored already.
    #[inline(always)]
    pub fn intern(&mut self, heap: &mut Heap, term: Value) -> Result<Value, Stop> {
        if self.lacks(term) { self.intern_parts(heap, term) } else { Ok(term) }
    }

    fn intern_parts(&mut self, heap: &mut Heap, term: Value) -> Result<Value, Stop> {
        self.waiting.clear();
        let (mut cell, mut next) = (term, 0);
        loop {
            let stored = if Bag::is_fork(cell) {
                // A fork's numbers follow from its halves, so the halves alone tell forks apart.
                self.intern_cell(heap, cell, Bag::HALVES, Bag::HALVES.start)?
            } else {
                self.intern_cell(heap, cell, 0..heap.shapes.size(cell), next)?
            };
            match stored {
                Err(index) => {
                    // Altered code could make a cyclic term.
                    if self.waiting.len() > heap.allowance {
                        return Err(Stop::Memory);
                    }
                    self.waiting.push((cell, index));
                    (cell, next) = (heap.field(cell, index), 0);
                }
                Ok(stored) => {
                    let Some((parent, index)) = self.waiting.pop() else { return Ok(stored) };
                    // If the parent is shared, the next visit to it goes no deeper.
                    heap.store(parent.payload() + index, stored);
                    (cell, next) = (parent, index + 1);
                }
            }
        }
    }

    /// The stored copy of a cell that is known by the fields in `key`. Or else the index of the
    /// first field from `next` on that has to be stored before it.
    #[inline(always)]
    fn intern_cell(
        &mut self,
        heap: &mut Heap,
        cell: Value,
        key: Range<usize>,
        next: usize,
    ) -> Result<Result<Value, usize>, Stop> {
        if let Some(index) = (next..key.end).find(|&index| self.lacks(heap.field(cell, index))) {
            return Ok(Err(index));
        }
        self.table.make_room(heap)?;
        let header = cell.with_payload(0);
        let hash = key.clone().fold(mix(0, header.0), |hash, i| mix(hash, heap.field(cell, i).0));
        let is_equal = |address: usize| {
            heap.load(address - 1).with_payload(0) == header
                && key.clone().all(|index| heap.load(address + index) == heap.field(cell, index))
        };
        let address = match self.table.find(hash, is_equal) {
            Ok(address) => address,
            Err(vacancy) => self.add(heap, cell, vacancy)?,
        };
        Ok(Ok(cell.with_payload(address)))
    }

    /// Copies a new cell into the store, and gives its address.
    #[inline(never)]
    fn add(&mut self, heap: &mut Heap, cell: Value, vacancy: Vacancy) -> Result<usize, Stop> {
        let (address, size) = (self.top + 1, heap.shapes.size(cell));
        if address + size > self.area.end {
            return Err(Stop::Memory);
        }
        heap.count_stored(1 + size)?;
        heap.store(self.top, cell.with_payload(0));
        (0..size).for_each(|index| heap.store(address + index, heap.field(cell, index)));
        self.top = address + size;
        self.table.fill(vacancy, address as u32);
        Ok(address)
    }

    #[inline(always)]
    fn header_address(&self, term: Value) -> Option<usize> {
        (term.is_boxed() && !self.lacks(term)).then(|| term.payload() - 1)
    }

    /// Sets the one bit that a stored cell has for the store's owner. Other terms have none.
    pub fn mark(&self, heap: &mut Heap, term: Value) {
        if let Some(address) = self.header_address(term) {
            heap.store(address, term.with_payload(1));
        }
    }

    #[inline(always)]
    pub fn is_marked(&self, heap: &Heap, term: Value) -> bool {
        self.header_address(term).is_some_and(|address| heap.load(address).payload() == 1)
    }
}
