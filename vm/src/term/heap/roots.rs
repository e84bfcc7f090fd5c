//! A stack of values that the collector keeps up to date.

use super::Tracer;
use crate::Value;

/// A minor collection skips the entries that have not changed since the last one.
#[derive(Debug, Default)]
pub(crate) struct Roots {
    pub(super) values: Vec<Value>,
    pub(super) clean: usize,
}

impl Roots {
    #[inline]
    pub fn push(&mut self, value: Value) {
        self.values.push(value);
    }

    #[inline(always)]
    pub fn extend(&mut self, values: &[Value]) {
        if !values.is_empty() {
            self.values.extend_from_slice(values);
        }
    }

    /// Pushes `count` values, given by their index.
    #[inline(always)]
    pub fn push_each(&mut self, count: usize, value: impl Fn(usize) -> Value) {
        // Unrolled for the usual sizes: a general loop's set-up costs more than they do.
        match count {
            1 => self.values.extend(std::array::from_fn::<_, 1, _>(value)),
            2 => self.values.extend(std::array::from_fn::<_, 2, _>(value)),
            3 => self.values.extend(std::array::from_fn::<_, 3, _>(value)),
            4 => self.values.extend(std::array::from_fn::<_, 4, _>(value)),
            _ => self.values.extend((0..count).map(value)),
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Value {
        let value = self.values.pop().expect("a root was pushed");
        self.clean = self.clean.min(self.values.len());
        value
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: Value) {
        self.values[index] = value;
        self.clean = self.clean.min(index);
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
        self.clean = self.clean.min(length);
    }

    /// Drops the entries from `start` on that `keep` rejects.
    pub fn retain_from(&mut self, start: usize, mut keep: impl FnMut(Value) -> bool) {
        let tail = self.values.split_off(start);
        self.clean = self.clean.min(start);
        self.values.extend(tail.into_iter().filter(|&value| keep(value)));
    }

    pub fn trace(&mut self, tracer: &mut Tracer<'_>) {
        let start = if tracer.is_major() { 0 } else { self.clean };
        tracer.trace_all(&mut self.values[start..]);
        self.clean = self.values.len();
    }
}

impl std::ops::Deref for Roots {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        &self.values
    }
}
