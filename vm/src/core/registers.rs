//! Unchecked access to a run of registers, for the dispatch loops.

use crate::Value;
use crate::code::{Def, Use};
use crate::term::for_each_index;

/// So many arguments are passed without allocating.
const FEW: usize = 16;

/// **Invariant.** A window points into a live region with room for every register that verified
/// code can name from there, and no reference to those registers is alive while it is used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window(*mut Value);

impl Window {
    /// # Safety
    /// The type's invariant holds of `first` for as long as the window is used.
    #[inline(always)]
    pub unsafe fn new(first: *mut Value) -> Self {
        Self(first)
    }

    #[inline(always)]
    pub fn pointer(self) -> *mut Value {
        self.0
    }

    #[inline(always)]
    pub fn get(self, source: Use) -> Value {
        // SAFETY: the type's invariant.
        unsafe { self.0.add(source.0 as usize).read() }
    }

    #[inline(always)]
    pub fn set(self, target: Def, value: Value) {
        // SAFETY: the type's invariant.
        unsafe { self.0.add(target.0 as usize).write(value) }
    }

    /// Copies `sources` to the first registers of `to`, all at once: the two may overlap.
    #[inline(always)]
    pub fn pass(self, sources: &[Use], to: Window) {
        match *sources {
            [a] => self.pass_few([a], to),
            [a, b] => self.pass_few([a, b], to),
            [a, b, c] => self.pass_few([a, b, c], to),
            [a, b, c, d] => self.pass_few([a, b, c, d], to),
            _ => self.pass_many(sources, to),
        }
    }

    #[inline(always)]
    fn pass_few<const COUNT: usize>(self, sources: [Use; COUNT], to: Window) {
        let values = sources.map(|source| self.get(source));
        (0..).zip(values).for_each(|(index, value)| to.set(Def(index), value));
    }

    #[inline(never)]
    fn pass_many(self, sources: &[Use], to: Window) {
        match *sources {
            [a, b, c, d, e] => self.pass_few([a, b, c, d, e], to),
            [a, b, c, d, e, f] => self.pass_few([a, b, c, d, e, f], to),
            _ if sources.len() <= FEW => {
                let mut values = [Value::NONE; FEW];
                values.iter_mut().zip(sources).for_each(|(value, &from)| *value = self.get(from));
                to.fill(sources.len(), |index| values[index]);
            }
            _ => {
                let values = self.gather(sources);
                to.fill(values.len(), |index| values[index]);
            }
        }
    }

    /// Sets the first `count` registers to the values with those indices.
    #[inline(always)]
    pub fn fill(self, count: usize, value: impl Fn(usize) -> Value) {
        for_each_index(count, |index| self.set(Def(index as u32), value(index)));
    }

    pub fn gather(self, sources: &[Use]) -> Vec<Value> {
        sources.iter().map(|&source| self.get(source)).collect()
    }
}
