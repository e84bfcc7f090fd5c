//! A set of terms that nothing points to, such as the states of a search, in the order of arrival.
//!
//! Their top cells are all different, so those are packed, and what lies under them is shared in a
//! [`Store`]. An entry is a word of the owner's notes, and then a *code* of one byte for each field:
//!
//! ```text
//! | notes | head, 4 codes | wide fields | 8 codes | wide fields | ...
//! ```
//!
//! A code is a small number, one of the first constants, or says that the field is *wide*: a word
//! of its own. A term that is no cell has the head 0, and itself as its one field.

use super::Store;
use super::table::{Table, mix};
use crate::term::Heap;
use crate::{Stop, Value};

const NUMBER_CODES: u64 = 128;
const WIDE: u64 = 255;

/// A member of a [`PackedSet`]. Later ones are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry(u32);

impl Entry {
    pub const FIRST: Entry = Entry(0);
}

#[derive(Debug, Default)]
pub(crate) struct PackedSet {
    words: Vec<u64>,
    /// The place of each entry's head.
    table: Table,
}

#[inline(always)]
fn code_of(field: Value) -> u64 {
    let (number, symbol) = (field.0.wrapping_sub(Value::BIAS), field.0.rotate_right(32));
    if number < NUMBER_CODES { number } else { symbol.saturating_add(NUMBER_CODES).min(WIDE) }
}

impl PackedSet {
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// The entry that the next new member will be.
    pub fn end(&self) -> Entry {
        Entry(self.words.len() as u32)
    }

    /// The entry of a term. If it is new, it is [`end`](Self::end), and keeps these notes.
    pub fn insert(
        &mut self,
        heap: &mut Heap,
        store: &mut Store,
        term: Value,
        notes: (Entry, u32),
    ) -> Result<Entry, Stop> {
        let start = self.words.len();
        self.table.make_room(heap)?;
        self.pack(heap, store, term, notes).inspect_err(|_| self.words.truncate(start))?;
        let key = &self.words[start + 1..];
        let hash = key.iter().fold(0, |hash, &word| mix(hash, word));
        // A key says where it ends, so none starts with another.
        let is_equal = |place: usize| key.iter().zip(&self.words[place..]).all(|(a, b)| a == b);
        match self.table.find(mix(hash, 0), is_equal) {
            Ok(place) => {
                self.words.truncate(start);
                Ok(Entry(place as u32 - 1))
            }
            Err(vacancy) => {
                self.table.fill(vacancy, start as u32 + 1);
                heap.count_stored(self.words.len() - start).map(|()| Entry(start as u32))
            }
        }
    }

    #[inline(always)]
    fn pack(
        &mut self,
        heap: &mut Heap,
        store: &mut Store,
        term: Value,
        notes: (Entry, u32),
    ) -> Result<(), Stop> {
        let (head, size) =
            if term.is_boxed() { (term.0 >> 32, heap.shapes.size(term)) } else { (0, 1) };
        self.words.try_reserve(2 * size + 2).map_err(|_| Stop::Memory)?;
        self.words.extend([u64::from(notes.0.0) << 32 | u64::from(notes.1), 0]);
        let (mut place, mut codes, mut shift) = (self.words.len() - 1, head, 32);
        for index in 0..size {
            if shift == u64::BITS {
                self.words[place] = codes;
                (place, codes, shift) = (self.words.len(), 0, 0);
                self.words.push(0);
            }
            let field = if term.is_boxed() { heap.field(term, index) } else { term };
            let code = code_of(field);
            if code == WIDE {
                self.words.push(store.intern(heap, field)?.0);
            }
            codes |= code << shift;
            shift += 8;
        }
        self.words[place] = codes;
        Ok(())
    }

    pub fn notes(&self, entry: Entry) -> (Entry, u32) {
        let word = self.words[entry.0 as usize];
        (Entry((word >> 32) as u32), word as u32)
    }

    /// A member, as a new cell over stored terms, and the entry after it.
    pub fn get(&self, heap: &mut Heap, entry: Entry) -> Result<(Value, Entry), Stop> {
        let mut next = entry.0 as usize + 1;
        let mut word = || {
            next += 1;
            self.words[next - 1]
        };
        let (mut codes, mut shift) = (word(), 32);
        let head = Value::from_bits(codes << 32);
        let size = if head.is_boxed() { heap.shapes.size(head) } else { 1 };
        heap.reserve(size)?;
        let address = heap.allocate(size);
        for index in 0..size {
            if shift == u64::BITS {
                (codes, shift) = (word(), 0);
            }
            let field = match codes >> shift & 0xFF {
                WIDE => word(),
                number @ ..NUMBER_CODES => Value::BIAS + number,
                constant => (constant - NUMBER_CODES) << 32,
            };
            heap.store(address + index, Value::from_bits(field));
            shift += 8;
        }
        let term = if head.is_boxed() { head.with_payload(address) } else { heap.load(address) };
        Ok((term, Entry(next as u32)))
    }
}
