//! The heap: bump allocation, variables, the trail and the marks that backtracking returns to.
//!
//! ```text
//! | statics | stored terms | cached constants | old space | old space | nursery |
//! ```
//!
//! **Invariant.** Every boxed value that the machine holds points to a whole cell inside the
//! region. Values come only from allocation and from verified code, and a collection updates all
//! that are reachable from the machine's roots. The unchecked reads here rest on this.
//!
//! Allocation never collects. It may pass the nursery's soft limit; the machine collects at its
//! next safe point, where it knows its roots.

mod access;
mod closing;
mod collector;
mod compare;
mod copy;
mod flat;
mod integers;
#[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
pub(crate) mod layout;
mod order;
mod roots;
mod store;
mod unify;
mod visits;
mod waiting;

pub(crate) use closing::LONG_WALK;
pub(crate) use collector::Tracer;
pub(crate) use compare::Verdict;
pub(crate) use copy::Variables;
pub(crate) use flat::{Flat, FlatList};
pub(crate) use roots::Roots;
pub(crate) use store::{Entry, PackedSet, Row, Rows, Store, Variant};
pub(crate) use waiting::Waiters;

use crate::region::Region;
use crate::{Graph, Shapes, Stop, Value};
use std::collections::VecDeque;
use std::ops::Range;

const FIRST_NURSERY: usize = 1 << 16;
const FIRST_MAJOR: usize = 1 << 20;
/// Areas start on a multiple of this, so that releasing pages never touches a neighbour.
const ALIGNMENT: usize = 1 << 18;

/// An old content of a word. That is a cell's first, except where a term was closed. Entries for cells outside the nursery also tell the
/// collector where old cells may point to young ones.
#[derive(Clone, Copy, Debug)]
struct Change {
    cell: Value,
    before: Value,
}

impl Change {
    /// The most fields of a cell that can change: their index must fit above a symbol's number.
    const MOST_FIELDS: usize = 8;
    const INDEX_SHIFT: u32 = 56;

    /// What `cell` is for a change to this field of a term. It holds the field's own address.
    fn field_of(term: Value, index: usize) -> Value {
        Value::from_bits(term.0 + index as u64 + ((index as u64) << Self::INDEX_SHIFT))
    }

    /// The whole cell, and the index of the word in it.
    #[inline(always)]
    fn place(&self) -> (Value, usize) {
        let is_term = self.cell.symbol().is_some();
        let index =
            if is_term { (self.cell.0 >> Self::INDEX_SHIFT) % Self::MOST_FIELDS as u64 } else { 0 };
        (Value::from_bits(self.cell.0 - index - (index << Self::INDEX_SHIFT)), index as usize)
    }
}

/// How far the heap had been filled at some moment since the last collection.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level(pub(super) usize);

#[derive(Clone, Copy, Debug)]
struct Mark {
    top: usize,
    trail: usize,
    collected: bool,
}

#[derive(Debug)]
pub(crate) struct Heap {
    memory: Region,
    pub shapes: Shapes,
    top: usize,
    /// A safe point collects once `top` reaches this.
    limit: usize,
    nursery: Range<usize>,
    nursery_size: usize,
    /// Changes below this address are trailed: the nursery's start, or the newest mark's top.
    boundary: usize,
    cache: Range<usize>,
    old: Range<usize>,
    spare_start: usize,
    next_major: usize,
    /// The memory limit, in words.
    allowance: usize,
    /// The words that stores of terms use, here and in their tables.
    stored_words: usize,
    trail: Vec<Change>,
    /// Trail entries below this hold no pointer into the nursery.
    clean_trail: usize,
    marks: Vec<Mark>,
    /// Waiting lists of variables that were bound, for the solver to run.
    woken: Vec<Value>,
    /// Woken records that the solver runs after the others, oldest first.
    postponed: VecDeque<Value>,
    /// Whether rigid variables exist, which makes some differences undecided.
    pub has_rigid: bool,
    /// Collect at every safe point, to expose missed roots.
    stress: bool,
    pub collections: u64,
    pairs: Vec<(Value, Value)>,
    pending: Vec<Value>,
    /// Room for [`export`](Self::export) to work in.
    draft: Graph,
    changed: Vec<(Value, Value)>,
    visits: visits::Visits,
    pair_visits: visits::Visits,
    /// The open parts that walks have looked at, since a search order last charged for them.
    pub walked: u64,
    /// How many variables have been given serial numbers.
    serials: u64,
}

impl Heap {
    /// The largest allowance: four areas of about this size must fit in 32-bit addresses.
    pub const MOST_WORDS: usize = 1_000_000_000;

    /// The room to ask for beside the constants, if stored terms may take all of an allowance. Near
    /// the largest, 32-bit addresses leave them about half.
    pub fn store_room(allowance: usize) -> usize {
        (allowance - allowance / 4)
            .min((4 * (Self::MOST_WORDS - allowance)).saturating_add(1 << 28))
    }

    /// A heap for `static_words` of constants and `cache_slots`, that may use `allowance` words.
    pub fn new(static_words: usize, cache_slots: usize, allowance: usize) -> Result<Self, Stop> {
        let area = (allowance + allowance / 4 + 4 * ALIGNMENT).next_multiple_of(ALIGNMENT);
        let cache_start = static_words + allowance / 4;
        let old_start = (cache_start + cache_slots + 1).next_multiple_of(ALIGNMENT);
        let words = old_start as u64 + 3 * area as u64 + access::SLACK as u64;
        let memory = Region::reserve(u32::try_from(words).map_err(|_| Stop::Memory)? as usize)?;
        let nursery = old_start + 2 * area..old_start + 3 * area;
        for start in [old_start, old_start + area, nursery.start] {
            memory.expect_growth(start..start + area);
        }
        let mut heap = Self {
            memory,
            shapes: Shapes::default(),
            top: nursery.start,
            limit: 0,
            boundary: nursery.start,
            nursery,
            nursery_size: FIRST_NURSERY,
            cache: cache_start..cache_start + cache_slots,
            old: old_start..old_start,
            spare_start: old_start + area,
            next_major: FIRST_MAJOR,
            allowance,
            stored_words: 0,
            trail: Vec::new(),
            clean_trail: 0,
            marks: Vec::new(),
            woken: Vec::new(),
            postponed: VecDeque::new(),
            has_rigid: false,
            stress: false,
            collections: 0,
            pairs: Vec::new(),
            pending: Vec::new(),
            draft: Graph::default(),
            changed: Vec::new(),
            visits: visits::Visits::default(),
            pair_visits: visits::Visits::default(),
            walked: 0,
            serials: 0,
        };
        heap.clear();
        Ok(heap)
    }

    /// Forgets every term but the statics.
    pub fn clear(&mut self) {
        self.memory.release(self.old.clone());
        self.old.end = self.old.start;
        self.next_major = FIRST_MAJOR;
        self.stored_words = 0;
        self.trail = Vec::new();
        self.marks = Vec::new();
        self.set_woken(&[]);
        self.has_rigid = false;
        self.cache.clone().for_each(|address| self.store(address, Value::NONE));
        self.restart_nursery();
    }

    fn restart_nursery(&mut self) {
        self.top = self.nursery.start;
        self.boundary = self.top;
        self.clean_trail = self.trail.len();
        self.limit = self.top + self.nursery_words();
    }

    fn nursery_words(&self) -> usize {
        if self.stress { 0 } else { self.nursery_size.min(self.allowance / 24) }
    }

    pub fn set_stress(&mut self, stress: bool) {
        self.stress = stress;
        self.limit = self.nursery.start;
    }

    /// The memory limit, in words.
    pub fn allowance(&self) -> usize {
        self.allowance
    }

    /// How much code may allocate between two safe points, without reserving it.
    pub fn margin(&self) -> usize {
        self.allowance / 8 + 2 * ALIGNMENT
    }

    /// Writes the module's constants from word `start` on.
    pub fn load_statics(&mut self, words: &[Value], start: usize) -> Result<(), Stop> {
        if words.len() > self.cache.start {
            return Err(Stop::Memory);
        }
        (start..words.len()).for_each(|address| self.store(address, words[address]));
        Ok(())
    }

    #[inline(always)]
    fn base(&self) -> *mut Value {
        self.memory.base()
    }

    #[inline(always)]
    fn load(&self, address: usize) -> Value {
        debug_assert!(address < self.memory.len());
        // SAFETY: addresses come from live values, which point inside the region (see above).
        unsafe { self.base().add(address).read() }
    }

    #[inline(always)]
    fn store(&mut self, address: usize, value: Value) {
        debug_assert!(address < self.memory.len());
        // SAFETY: as for `load`; `allocate` checks the addresses that it hands out.
        unsafe { self.base().add(address).write(value) }
    }

    /// A word of a boxed value's cell.
    #[inline(always)]
    pub(super) fn field(&self, cell: Value, index: usize) -> Value {
        self.load(cell.payload() + index)
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.top >= self.limit
    }

    /// Must precede allocation whose size depends on data, rather than on the code.
    pub fn reserve(&self, words: usize) -> Result<(), Stop> {
        let used = self.old.len() + (self.top - self.nursery.start);
        if used.saturating_add(words) > self.allowance { Err(Stop::Memory) } else { Ok(()) }
    }

    #[inline(always)]
    fn allocate(&mut self, words: usize) -> usize {
        let address = self.top;
        self.top += words;
        assert!(self.top <= self.nursery.end, "allocation ran past the nursery's margin");
        address
    }

    pub fn level(&self) -> Level {
        Level(self.top)
    }

    pub fn words_since(&self, level: Level) -> usize {
        self.top - level.0
    }

    /// Takes back what has been allocated since, to which nothing may point.
    pub fn discard_since(&mut self, level: Level) {
        self.top = level.0.clamp(self.nursery.start, self.top);
    }

    /// Follows bindings to a value that is not a bound variable.
    #[inline(always)]
    pub fn resolve(&self, mut value: Value) -> Value {
        while value.is_variable() {
            let content = self.field(value, 0);
            if content.is_unbound_mark() {
                break;
            }
            value = content;
        }
        value
    }

    /// Resolves a value that is about to become part of a term.
    #[inline(always)]
    pub fn capture(&mut self, value: Value) -> Value {
        let value = self.resolve(value);
        if value.is_variable() {
            let mark = self.field(value, 0);
            // Trailed, since aliasing and closing go by it, and a replay must do as the first run did.
            if !mark.is_captured() {
                self.update(value, mark.captured());
            }
        }
        value
    }

    /// Changes a cell's first word, so that backtracking restores it.
    #[inline(always)]
    fn update(&mut self, cell: Value, content: Value) {
        if cell.payload() < self.boundary {
            self.trail.push(Change { cell, before: self.field(cell, 0) });
        }
        self.store(cell.payload(), content);
    }

    #[inline(always)]
    pub fn push_mark(&mut self) {
        self.marks.push(Mark { top: self.top, trail: self.trail.len(), collected: false });
        self.boundary = self.top;
    }

    /// Undoes all changes and allocation since the newest mark, which stays.
    #[inline]
    pub fn undo(&mut self) {
        let mark = *self.marks.last().expect("a mark to return to");
        let memory = self.base();
        for change in self.trail[mark.trail..].iter().rev() {
            // SAFETY: trailed cells are live values (see above).
            unsafe { memory.add(change.cell.payload()).write(change.before) }
        }
        self.trail.truncate(mark.trail);
        self.clean_trail = self.clean_trail.min(mark.trail);
        self.top = mark.top;
        self.set_woken(&[]);
    }

    /// Drops all marks but the oldest `count`, keeping what has happened since.
    #[inline]
    pub fn keep_marks(&mut self, count: usize) {
        self.marks.truncate(count);
        self.boundary = self.marks.last().map_or(self.nursery.start, |mark| mark.top);
    }

    #[inline]
    pub fn pop_mark(&mut self) {
        self.keep_marks(self.marks.len() - 1);
    }

    /// The bytes in use.
    pub fn footprint(&self) -> usize {
        let words = self.old.len() + self.top.max(self.limit) - self.nursery.start;
        let words = words + self.stored_words;
        words * size_of::<Value>() + size_of_val(&*self.trail) + size_of_val(&*self.marks)
    }
}
