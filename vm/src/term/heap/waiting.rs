//! Records that wait for variables to be bound.
//!
//! An unbound variable's cell leads to a list of such records, and binding it moves the list to
//! the queue of woken ones. A record's first field says whether it still waits, and may also lead
//! to another record: the solver keeps its agenda there.

use super::Heap;
use crate::Value;
use crate::term::{Record, Variable};

impl Record {
    /// The first field of a new record that waits, and leads to `next`.
    #[inline(always)]
    pub fn waiting(next: Option<Record>) -> Value {
        next.map_or(Value::NONE, |next| next.0).holding(Value::FRESH)
    }

    #[inline(always)]
    pub fn is_waiting(self, heap: &Heap) -> bool {
        heap.field(self.0, 0).is_open()
    }

    #[inline(always)]
    pub fn stop_waiting(self, heap: &mut Heap) {
        heap.update(self.0, heap.field(self.0, 0).closed());
    }

    #[inline(always)]
    pub fn next(self, heap: &Heap) -> Option<Record> {
        let next = heap.field(self.0, 0);
        next.is_boxed().then_some(Record(next.holding(Value::FRESH)))
    }

    #[inline(always)]
    pub fn set_next(self, heap: &mut Heap, next: Option<Record>) {
        let next = next.map_or(Value::NONE, |next| next.0).closed();
        heap.update(self.0, next.holding(heap.field(self.0, 0)));
    }
}

/// The records that still wait on a variable, newest first. A list is never changed in place, so
/// this may run while records are woken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waiters(Value);

impl Waiters {
    /// None wait on a resolved term that is no variable.
    #[inline(always)]
    pub fn of(heap: &Heap, term: Value) -> Self {
        Self(if term.is_variable() { heap.field(term, 0) } else { Value::FRESH })
    }

    /// True only if none waits. False may also mean that those on the list have stopped.
    #[inline(always)]
    pub fn is_surely_empty(self) -> bool {
        self.0.payload() == 0
    }

    #[inline(always)]
    pub fn next(&mut self, heap: &Heap) -> Option<Record> {
        while !self.is_surely_empty() {
            let record = Record(heap.field(self.0, 0));
            self.0 = heap.field(self.0, 1);
            if record.is_waiting(heap) {
                return Some(record);
            }
        }
        None
    }
}

impl Heap {
    /// A list of a record and then `rest`.
    #[inline(always)]
    fn link(&mut self, record: Record, rest: Value) -> Value {
        rest.with_payload(self.place(&[record.0, rest]))
    }

    /// Has a binding of the variable wake the record.
    #[inline(always)]
    pub fn wait_on(&mut self, Variable(variable): Variable, record: Record) {
        let mark = self.field(variable, 0);
        debug_assert!(mark.is_unbound_mark());
        let mut rest = mark;
        while rest.payload() != 0 {
            let first = Record(self.field(rest, 0));
            if first == record {
                return;
            }
            if first.is_waiting(self) {
                break;
            }
            rest = self.field(rest, 1);
        }
        let list = self.link(record, rest);
        self.update(variable, mark.with_payload(list.payload()));
    }

    /// Puts a record on the queue, as if one of its variables had been bound.
    pub fn wake(&mut self, record: Record) {
        let list = self.link(record, Value::FRESH);
        self.woken.push(list);
    }

    /// Like [`wake`](Self::wake), but after all that are woken now.
    pub fn wake_last(&mut self, record: Record) {
        self.wake(record);
        self.woken.rotate_right(1);
    }

    /// Takes the next woken record that still waits off the queue.
    #[inline(always)]
    pub fn next_woken(&mut self) -> Option<Record> {
        while let Some(list) = self.woken.pop() {
            let mut waiters = Waiters(list);
            if let Some(record) = waiters.next(self) {
                // Those that have stopped are skipped now, so that an empty queue shows at once.
                while !waiters.is_surely_empty() {
                    if Record(self.field(waiters.0, 0)).is_waiting(self) {
                        self.woken.push(waiters.0);
                        break;
                    }
                    waiters.0 = self.field(waiters.0, 1);
                }
                return Some(record);
            }
        }
        None
    }

    /// The queue, for a choice point to save among its roots.
    #[inline(always)]
    pub fn woken(&self) -> &[Value] {
        &self.woken
    }

    /// Replaces the queue by one that [`woken`](Self::woken) gave.
    #[inline(always)]
    pub fn set_woken(&mut self, saved: &[Value]) {
        self.woken.clear();
        if !saved.is_empty() {
            self.woken.extend(saved.iter().filter(|list| list.is_unbound_mark()));
        }
    }
}
