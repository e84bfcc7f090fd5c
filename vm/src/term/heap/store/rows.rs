//! A set of rows of stored terms, such as the calls and the answers of tables.
//!
//! ```text
//! | length, tag | key ... | note |
//! ```
//!
//! Rows are equal if their tags and keys are. Only the rows of some sets have a note.

use super::table::{Table, mix};
use crate::term::Heap;
use crate::{Stop, Value};

/// A member of [`Rows`]: where its key starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row(std::num::NonZeroU32);

#[derive(Debug, Default)]
pub(crate) struct Rows {
    words: Vec<Value>,
    table: Table,
}

fn row_at(place: usize) -> Row {
    Row(std::num::NonZeroU32::new(place as u32).expect("a header comes first"))
}

#[inline(always)]
fn header_and_hash(tag: u32, key: &[Value]) -> (Value, u64) {
    let header = (key.len() as u64) << 32 | u64::from(tag);
    (
        Value::from_bits(header),
        mix(key.iter().fold(mix(0, header), |hash, word| mix(hash, word.0)), 0),
    )
}

impl Rows {
    #[inline(always)]
    fn is_at(&self, place: usize, header: Value, key: &[Value]) -> bool {
        self.words[place - 1] == header && key.iter().zip(&self.words[place..]).all(|(a, b)| a == b)
    }

    pub fn find(&self, tag: u32, key: &[Value]) -> Option<Row> {
        let (header, hash) = header_and_hash(tag, key);
        (self.table.len() > 0).then_some(())?;
        self.table.find(hash, |place| self.is_at(place, header, key)).ok().map(row_at)
    }

    /// The row with this tag and key, and whether it is new. A new one gets the note.
    #[inline]
    pub fn insert(
        &mut self,
        heap: &mut Heap,
        (tag, key): (u32, &[Value]),
        note: Option<u32>,
    ) -> Result<(Row, bool), Stop> {
        self.table.make_room(heap)?;
        let (header, hash) = header_and_hash(tag, key);
        let vacancy = match self.table.find(hash, |place| self.is_at(place, header, key)) {
            Ok(place) => return Ok((row_at(place), false)),
            Err(vacancy) => vacancy,
        };
        let (place, size) = (self.words.len() + 1, 1 + key.len() + usize::from(note.is_some()));
        heap.count_stored(size)?;
        self.words.try_reserve(size).map_err(|_| Stop::Memory)?;
        self.words.push(header);
        self.words.extend_from_slice(key);
        self.words.extend(note.map(|note| Value::index(note as usize)));
        self.table.fill(vacancy, place as u32);
        Ok((row_at(place), true))
    }

    #[inline(always)]
    fn key_range(&self, row: Row) -> std::ops::Range<usize> {
        let place = row.0.get() as usize;
        place..place + (self.words[place - 1].0 >> 32) as usize
    }

    pub fn tag(&self, row: Row) -> u32 {
        self.words[row.0.get() as usize - 1].payload() as u32
    }

    #[inline(always)]
    pub fn key(&self, row: Row) -> &[Value] {
        &self.words[self.key_range(row)]
    }

    #[inline(always)]
    pub fn note(&self, row: Row) -> u32 {
        self.words[self.key_range(row).end].payload() as u32
    }

    pub fn set_note(&mut self, row: Row, note: u32) {
        let place = self.key_range(row).end;
        self.words[place] = Value::index(note as usize);
    }

    /// Keeps the rows where they are, but takes each later one for new.
    pub fn forget(&mut self, heap: &mut Heap) {
        self.table.clear(heap);
    }

    /// Drops all rows.
    pub fn clear(&mut self, heap: &mut Heap) {
        self.forget(heap);
        heap.release_stored(std::mem::take(&mut self.words).len());
    }
}
