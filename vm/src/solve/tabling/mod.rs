//! Tables: each call of a tabled procedure is solved once, up to renaming.
//!
//! A table holds the *answers* of its call: values for the call's variables. All of it lies off the
//! heap, and so does the work that is left to do for it. So a table does not belong to a branch: a
//! caller takes the answers that there are, and has the table filled further only if it asks for
//! more. `prolog` fills the tables of Prolog programs, and `narrowing` those of equations.

mod narrowing;
mod prolog;

pub(super) use prolog::Visit;

use super::choices::Alternatives;
use super::{Control, Mode, Solver};
use crate::code::{Instruction, ProcedureId, TableKind, Use};
use crate::core::Core;
use crate::term::{Heap, Row, Rows, Variant};
use crate::{Graph, Halt, Stop, Symbol, Value};
use std::ops::{Index, IndexMut};

/// About what a table takes, with its scheduler's part and its first answers' places.
const TABLE_WORDS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TableId(u32);

#[derive(Debug)]
struct Table {
    /// Its tag is the procedure that solves it.
    call: Row,
    /// In the order found. In a moded table, one that has been bettered is None.
    answers: Vec<Option<Row>>,
    is_complete: bool,
    is_moded: bool,
}

/// Something for each table.
#[derive(Debug)]
struct ByTable<T>(Vec<T>);

impl<T> Default for ByTable<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Index<TableId> for ByTable<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, table: TableId) -> &T {
        &self.0[table.0 as usize]
    }
}

impl<T> IndexMut<TableId> for ByTable<T> {
    #[inline(always)]
    fn index_mut(&mut self, table: TableId) -> &mut T {
        &mut self.0[table.0 as usize]
    }
}

/// All tables. Their terms are in the core's store, so they last until the core is cleared.
#[derive(Debug, Default)]
pub(super) struct Tabling {
    tables: ByTable<Table>,
    /// Each has its table as its note.
    calls: Rows,
    /// Each has its table as its tag.
    answers: Rows,
    /// The words that have been counted towards the memory limit, beside those of rows.
    counted: usize,
    variant: Variant,
    /// Terms on their way to the store. It is no root.
    terms: Vec<Value>,
    prolog: prolog::Scheduler,
    narrowing: narrowing::Scheduler,
}

impl Table {
    fn len(&self) -> u32 {
        self.answers.len() as u32
    }
}

impl Tabling {
    fn count(&mut self, heap: &mut Heap, words: usize) -> Result<(), Stop> {
        self.counted += words;
        heap.count_stored(words)
    }

    fn release(&mut self, heap: &mut Heap, words: usize) {
        self.counted -= words;
        heap.release_stored(words);
    }

    /// Moves `terms` to the store, and so to `variant`.
    #[inline]
    fn store_terms(&mut self, core: &mut Core) -> Result<(), Stop> {
        self.variant.store(core.heap_and_store(), self.terms.drain(..))
    }

    /// The table for the call that has just been stored, and whether it is new.
    fn table_of_call(
        &mut self,
        heap: &mut Heap,
        procedure: ProcedureId,
        is_moded: bool,
    ) -> Result<(TableId, bool), Stop> {
        let (key, next) = ((procedure.0, &self.variant.terms[..]), self.tables.0.len() as u32);
        let (call, is_new) = self.calls.insert(heap, key, Some(next))?;
        if is_new {
            self.tables.0.push(Table { call, answers: Vec::new(), is_complete: false, is_moded });
            self.count(heap, TABLE_WORDS)?;
        }
        Ok((TableId(self.calls.note(call)), is_new))
    }

    /// Adds the terms that have just been stored to a table, and says whether they are new there.
    #[inline]
    fn add_answer(&mut self, heap: &mut Heap, table: TableId) -> Result<bool, Stop> {
        let (answer, is_new) = self.answers.insert(heap, (table.0, &self.variant.terms), None)?;
        if is_new {
            self.tables[table].answers.push(Some(answer));
            // A call without variables has one answer at most.
            self.tables[table].is_complete |= self.variant.terms.is_empty();
            self.count(heap, 1)?;
        }
        Ok(is_new)
    }
}

impl Solver<'_> {
    /// The `call_tabled` instruction.
    #[inline(never)]
    pub(super) fn call_tabled(
        &mut self,
        procedure: ProcedureId,
        kind: u32,
        arguments: &[Use],
    ) -> Result<Control, Halt> {
        let (registers, kind) = (self.state.tables.window(), TableKind::ALL[kind as usize]);
        let terms = &mut self.state.tables.tabling.terms;
        terms.clear();
        terms.extend(arguments.iter().map(|&argument| registers.get(argument)));
        if self.state.mode == Mode::Prolog {
            self.call_tabled_predicate(procedure, kind == TableKind::Moded)
        } else {
            self.call_tabled_function(procedure, kind)
        }
    }

    /// Goes on with a call that wants more of its table.
    #[inline(never)]
    pub(super) fn resume_tabled(&mut self) -> Result<Control, Halt> {
        if self.state.mode == Mode::Prolog { self.visit_table() } else { self.next_batch() }
    }

    /// A table's call, for a message. That of a moded table has only variables.
    #[cold]
    fn call_of(&mut self, table: TableId) -> Result<Graph, Stop> {
        let Tabling { tables, calls, variant, .. } = &mut *self.state.tables.tabling;
        let (heap, module, call) = (&mut self.core.heap, &self.core.module, tables[table].call);
        variant.load(heap, if tables[table].is_moded { &[] } else { calls.key(call) })?;
        let leads_here = |(_, instruction)| matches!(instruction, Instruction::CallTabled { procedure, .. } if procedure.0 == calls.tag(call));
        let mut procedures = module.procedures.iter();
        let entry = procedures.find(|it| module.instructions(it.code.clone()).any(leads_here));
        let symbol = entry.and_then(|entry| entry.symbol).unwrap_or(Symbol::NIL);
        let arity = heap.shapes[symbol].arity as usize;
        heap.reserve(2 * arity)?;
        variant.terms.resize_with(arity, || heap.new_variable());
        let term = heap.make(symbol, &variant.terms);
        self.core.export(&[term])
    }

    /// Pushes a choice point that saves the continuation, then the variables of a call.
    fn push_table_choice(&mut self, alternatives: Alternatives, variables: &[Value]) {
        self.core.totals.choice_points += 1;
        self.push_choice(alternatives, self.state.continuation);
        self.state.saved.extend(variables);
    }

    /// Puts the variables that the newest choice point has saved in `terms`.
    #[inline(always)]
    fn recall_variables(&mut self) {
        let start = self.state.choices.last().expect("a table's choice point").saved;
        let terms = &mut self.state.tables.tabling.terms;
        terms.clear();
        terms.extend(self.state.saved[start + 1..].iter().copied());
    }

    /// Unifies the variables in `terms` with an answer. `variant` then has all of its terms.
    #[inline(always)]
    fn unify_answer(&mut self, table: TableId, index: u32) -> Result<bool, Stop> {
        let Tabling { tables, answers, variant, terms, .. } = &mut *self.state.tables.tabling;
        let Some(answer) = tables[table].answers[index as usize] else { return Ok(false) };
        let heap = &mut self.core.heap;
        variant.load(heap, answers.key(answer))?;
        self.core.totals.narrowing_steps += 1;
        Ok(terms.iter().zip(&variant.terms).all(|(&own, &value)| heap.unify_inline(own, value)))
    }
}
