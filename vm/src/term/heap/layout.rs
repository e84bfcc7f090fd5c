//! Where machine code finds the parts of a heap, and the bits of a value. All offsets are in bytes.

use super::{Change, Heap, Mark, Roots};
use crate::term::value;
use crate::{Shape, Value};
use std::mem::offset_of;

pub(crate) const OPEN: u64 = value::OPEN;
pub(crate) const BOXED: u64 = value::BOXED;
/// A variable, less its address. No other term's word is as large.
pub(crate) const VARIABLE: u64 = value::VARIABLE;
/// A variable's cell holds at least this while it is unbound.
pub(crate) const LEAST_UNBOUND: u64 = value::LEAST_UNBOUND;
pub(crate) const CAPTURED_BIT: u64 = value::CAPTURED;
/// A large integer has the bits of this word, from the one with this index up.
pub(crate) const BIG_INTEGER: (u32, u64) = (59, Value::big(0, 0).0);
pub(crate) const RESULT_BIT: u64 = value::IS_RESULT;
pub(crate) const FRESH_MARK: u64 = Value::FRESH.0;
pub(crate) const CAPTURED_MARK: u64 = Value::CAPTURED.0;

/// A record has the bits of any other from this one up.
pub(crate) const RECORD_BITS: u32 = 58;

/// The word of a record of this size, less its address.
pub(crate) const fn record_bits(size: usize) -> u64 {
    Value::record(size, 0).0
}

pub(crate) const CHANGE_CELL: usize = offset_of!(Change, cell);
pub(crate) const CHANGE_BEFORE: usize = offset_of!(Change, before);
pub(crate) const SHAPE_ARITY: usize = offset_of!(Shape, arity);
pub(crate) const MARK_TOP: usize = offset_of!(Mark, top);
pub(crate) const MARK_TRAIL: usize = offset_of!(Mark, trail);
pub(crate) const MARK_COLLECTED: usize = offset_of!(Mark, collected);

/// The three words of a vector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vector {
    pub items: usize,
    pub length: usize,
    pub capacity: usize,
    pub item_size: usize,
}

impl Vector {
    /// For a `Vec<T>` at this offset. Rust promises three words but not their order, so a sample is
    /// looked at.
    pub fn at<T>(offset: usize) -> Option<Self> {
        const { assert!(size_of::<Vec<T>>() == size_of::<[usize; 3]>()) };
        let sample = Vec::<T>::with_capacity(2);
        // SAFETY: a vector is a pointer and two numbers, with no padding.
        let words: [usize; 3] = unsafe { std::mem::transmute_copy(&sample) };
        let find =
            |word| Some(offset + size_of::<usize>() * words.iter().position(|&it| it == word)?);
        Some(Self {
            items: find(sample.as_ptr().addr())?,
            length: find(0)?,
            capacity: find(sample.capacity())?,
            item_size: size_of::<T>(),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RootsLayout {
    pub values: Vector,
    pub clean: usize,
}

impl RootsLayout {
    pub fn at(offset: usize) -> Option<Self> {
        let values = Vector::at::<Value>(offset + offset_of!(Roots, values))?;
        Some(Self { values, clean: offset + offset_of!(Roots, clean) })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct HeapLayout {
    pub top: usize,
    pub limit: usize,
    pub boundary: usize,
    pub clean_trail: usize,
    pub trail: Vector,
    pub marks: Vector,
    pub woken: Vector,
    pub shapes: Vector,
}

impl HeapLayout {
    pub fn at(offset: usize) -> Option<Self> {
        Some(Self {
            top: offset + offset_of!(Heap, top),
            limit: offset + offset_of!(Heap, limit),
            boundary: offset + offset_of!(Heap, boundary),
            clean_trail: offset + offset_of!(Heap, clean_trail),
            trail: Vector::at::<Change>(offset + offset_of!(Heap, trail))?,
            marks: Vector::at::<Mark>(offset + offset_of!(Heap, marks))?,
            woken: Vector::at::<Value>(offset + offset_of!(Heap, woken))?,
            shapes: Vector::at::<Shape>(offset + offset_of!(Heap, shapes.0))?,
        })
    }
}

impl Heap {
    /// Makes room for one more entry on each of its stacks.
    pub fn grow_stacks(&mut self) {
        self.trail.reserve(1);
        self.marks.reserve(1);
        self.woken.reserve(1);
    }
}

impl Roots {
    pub fn reserve(&mut self, count: usize) {
        self.values.reserve(count);
    }
}
