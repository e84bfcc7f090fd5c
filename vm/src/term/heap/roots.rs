//! A stack of values that the collector keeps up to date.

use super::Tracer;
use crate::Value;
use crate::term::for_each_index;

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
        for_each_index(count, |index| self.values.push(value(index)));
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
