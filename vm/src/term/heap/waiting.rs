//! Records that wait for variables to be bound.
//!
//! An unbound variable's cell leads to a list of such records, and binding it moves the list to
//! the queue of woken ones. A record's first field says whether it still waits, and may also lead
//! to another record: the solver keeps its agenda there.

use super::{Heap, Roots};
use crate::Value;
use crate::term::value::IS_RESULT;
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

    /// Like [`of`](Self::of), but none if the variable has never been a record's result.
    #[inline(always)]
    pub fn of_result(heap: &Heap, term: Value) -> Self {
        let all = Self::of(heap, term);
        if all.0.is_result() { all } else { Self(Value::FRESH) }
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

    /// Has a binding of the variable wake the record. False if it was the last to ask for that.
    #[inline(always)]
    pub fn wait_on(&mut self, Variable(variable): Variable, record: Record) -> bool {
        let mark = self.field(variable, 0);
        let is_new = mark.payload() == 0 || Record(self.field(mark, 0)) != record;
        if is_new {
            self.add_waiter(variable, mark, record);
        }
        is_new
    }

    /// The same for a new record, whose result the variable is.
    #[inline(always)]
    pub fn wait_on_result(&mut self, Variable(variable): Variable, record: Record) {
        let mark = self.field(variable, 0);
        self.add_waiter(variable, Value::from_bits(mark.0 | IS_RESULT), record);
    }

    /// Records that have stopped are dropped from the front of the list.
    #[inline(always)]
    fn add_waiter(&mut self, variable: Value, mark: Value, record: Record) {
        debug_assert!(mark.is_unbound_mark());
        let mut rest = mark;
        while rest.payload() != 0 && !Record(self.field(rest, 0)).is_waiting(self) {
            rest = self.field(rest, 1);
        }
        let list = self.link(record, rest);
        self.update(variable, mark.with_payload(list.payload()));
    }

    /// Whether a resolved term is a variable whose list holds a domain of integers.
    #[inline(always)]
    pub fn has_domain(&self, term: Value) -> bool {
        term.is_variable() && self.field(term, 0).has_domain()
    }

    pub fn note_domain(&mut self, Variable(variable): Variable) {
        self.update(variable, self.field(variable, 0).with_domain());
    }

    /// Puts a record on the queue, as if one of its variables had been bound.
    pub fn wake(&mut self, record: Record) {
        let list = self.link(record, Value::FRESH);
        self.woken.push(list);
    }

    /// Takes the next woken record that still waits and `is_urgent`. Those before it are put off.
    #[inline(always)]
    pub fn next_woken(&mut self, is_urgent: impl Fn(&Self, Record) -> bool) -> Option<Record> {
        loop {
            let mut waiters = Waiters(self.woken.pop()?);
            while let Some(record) = waiters.next(self) {
                if is_urgent(self, record) {
                    if !waiters.is_surely_empty() {
                        self.woken.push(waiters.0);
                    }
                    return Some(record);
                }
                self.postpone(record);
            }
        }
    }

    /// Puts a woken record off until all others have been looked at, and those put off before it
    /// have run.
    #[inline(always)]
    pub fn postpone(&mut self, record: Record) {
        self.postponed.push_back(record.0);
    }

    /// Takes the next record that was put off and still waits.
    #[inline(always)]
    pub fn next_postponed(&mut self) -> Option<Record> {
        let record = loop {
            let record = Record(self.postponed.pop_front()?);
            if record.is_waiting(self) {
                break record;
            }
        };
        // Those that have stopped are dropped now, so that an empty queue shows at once.
        while self.postponed.front().is_some_and(|&next| !Record(next).is_waiting(self)) {
            self.postponed.pop_front();
        }
        Some(record)
    }

    #[inline(always)]
    pub fn has_woken(&self) -> bool {
        !self.woken.is_empty() || !self.postponed.is_empty()
    }

    /// Adds all that is woken to the roots of a choice point.
    #[inline(always)]
    pub fn save_woken(&self, roots: &mut Roots) {
        if self.has_woken() {
            roots.extend(&self.woken);
            self.postponed.iter().for_each(|&record| roots.push(record));
        }
    }

    /// Replaces all that is woken by what [`save_woken`](Self::save_woken) saved.
    #[inline(always)]
    pub fn set_woken(&mut self, saved: &[Value]) {
        self.woken.clear();
        if !self.postponed.is_empty() {
            self.postponed.clear();
        }
        if !saved.is_empty() {
            self.woken.extend(saved.iter().filter(|list| list.is_unbound_mark()));
            self.postponed.extend(saved.iter().filter(|record| record.is_record()));
        }
    }
}
