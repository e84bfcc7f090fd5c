//! Trying a rule's own tests on an open call, without binding anything.
//!
//! An attempt keeps notes, in a one-word record that leads to a list: the variables in its way, and
//! the calls that its conditions have made. A call that has to wait keeps them, so that a condition
//! is evaluated once however many rules and attempts ask for it.

use super::Mode;
use super::goal::task_symbol;
use super::waiting::Waiters;
use crate::code::{Def, Use};
use crate::heap::Heap;
use crate::{Halt, Machine, Stop, Symbol, Value};

/// The list of notes. Verified code could pass any value for the record.
fn notes_of(heap: &Heap, record: Value) -> Value {
    if record == Value::record(1, record.payload()) { heap.field(record, 0) } else { Value::NONE }
}

/// Each note is a variable, or a record of a callee's number, its result and its arguments.
fn each_note(heap: &Heap, list: Value) -> impl Iterator<Item = Value> {
    let links =
        std::iter::successors(Some(list), |&link| link.is_boxed().then(|| heap.field(link, 1)));
    links.take_while(|link| link.is_boxed()).map(|link| heap.field(link, 0))
}

fn is_call(note: Value) -> bool {
    note == Value::record(note.own_size(), note.payload())
}

impl Machine {
    /// Starts an attempt, with the calls that the last attempt on this goal made.
    #[inline(always)]
    pub(super) fn new_notes(&mut self) -> Result<Value, Stop> {
        let record = self.heap.make_record(&[Value::NONE]);
        let carried = std::mem::replace(&mut self.solver.goals.notes, Value::NONE);
        if carried != Value::NONE {
            let calls: Vec<Value> =
                each_note(&self.heap, carried).filter(|&note| is_call(note)).collect();
            self.heap.reserve(2 * calls.len())?;
            calls.into_iter().for_each(|call| self.note(record, call));
        }
        Ok(record)
    }

    pub(super) fn note(&mut self, record: Value, note: Value) {
        if record == Value::record(1, record.payload()) {
            let list = self.heap.make_record(&[note, self.heap.field(record, 0)]);
            self.heap.update(record, list);
        }
    }

    #[inline(always)]
    pub(super) fn has_blockers(&self, record: Value) -> bool {
        record.is_boxed()
            && each_note(&self.heap, notes_of(&self.heap, record)).any(|note| !is_call(note))
    }

    /// Has the call that is about to wait take over the attempt's notes.
    pub(super) fn wait_with_notes(&mut self, record: Value) {
        let list = notes_of(&self.heap, record);
        for note in each_note(&self.heap, list).map(|note| self.heap.resolve(note)) {
            self.solver.blockers.extend(note.is_variable().then_some((note, u64::MAX)));
            if is_call(note) {
                self.solver.goals.notes = list;
            }
        }
    }

    /// The result of a call in a condition, and whether the call has yet to be made.
    #[inline(never)]
    pub(super) fn share(&mut self, callee: u32, record: Value, arguments: &[Use]) -> (Value, bool) {
        let mut call = vec![Value::index(callee as usize), Value::NONE];
        call.extend(arguments.iter().map(|&argument| self.solver.window().get(argument)));
        let is_like = |&note: &Value| {
            is_call(note) && note.own_size() == call.len() && self.heap.field(note, 0) == call[0]
        };
        let earlier: Vec<Value> =
            each_note(&self.heap, notes_of(&self.heap, record)).filter(is_like).collect();
        for note in earlier {
            if (2..call.len())
                .all(|index| self.heap.identical(self.heap.field(note, index), call[index]))
            {
                return (self.heap.field(note, 1), false);
            }
        }
        call[1] = self.heap.new_variable(Value::FRESH);
        let note = self.heap.make_record(&call);
        self.note(record, note);
        (call[1], true)
    }

    /// Unpacks a term with this symbol, or the pending call with it whose result the term is.
    #[inline(never)]
    pub(super) fn match_open(
        &mut self,
        term: Value,
        symbol: Symbol,
        blockers: Value,
        fields: &[Def],
    ) -> bool {
        let (term, registers) = (self.heap.resolve(term), self.solver.window());
        if term.has_symbol(symbol) {
            fields
                .iter()
                .zip(self.heap.arguments(term))
                .for_each(|(&field, part)| registers.set(field, part));
            return true;
        }
        if !term.is_variable() {
            return false;
        }
        let mut waiters = Waiters::of(&self.heap, term);
        // `eval` evaluates arguments first, so there a rule never sees a pending call.
        let peeks = self.heap.shapes[symbol].defined && self.solver.mode != Mode::Evaluate;
        while peeks && let Some(goal) = waiters.next(&self.heap) {
            if task_symbol(&self.module, goal.task(&self.heap)) == Some(symbol)
                && goal.result(&self.heap) == term
            {
                fields
                    .iter()
                    .zip(goal.parameters(&self.heap))
                    .for_each(|(&field, part)| registers.set(field, part));
                return true;
            }
        }
        self.note(blockers, term);
        false
    }

    /// Whether a comparison is true already.
    #[inline(never)]
    pub(super) fn guard(
        &mut self,
        comparison: Symbol,
        left: Value,
        right: Value,
        blockers: Value,
    ) -> Result<bool, Halt> {
        let mut variables = std::mem::take(&mut self.scratch);
        variables.clear();
        let sides = [self.heap.resolve(left), self.heap.resolve(right)];
        let value = self.open_built_in(comparison, &sides, &mut variables)?;
        if value.is_none() {
            self.heap.reserve(2 * variables.len())?;
            variables.iter().for_each(|&variable| self.note(blockers, variable));
        }
        self.scratch = variables;
        Ok(value == Some(Value::TRUE))
    }
}
