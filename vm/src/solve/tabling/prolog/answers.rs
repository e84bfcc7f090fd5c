//! The built-in predicates of tables.
//!
//! The clause that fills a table gets a *template*: a list of the table's number, and then the
//! variables of its call. It ends by adding that as an answer, which always fails.

use crate::solve::Solver;
use crate::solve::choices::Alternatives;
use crate::solve::tabling::{TableId, Tabling};
use crate::{Fault, Halt, Value};

impl Solver<'_> {
    /// Puts a template's variables in `terms`, and gives its table.
    #[inline(always)]
    fn open_template(&mut self, template: Value) -> Result<TableId, Halt> {
        self.forget_broken_runs();
        let (tabling, mut items) = (&mut self.state.tables.tabling, self.core.heap.items(template));
        let (owner, number) = (tabling.prolog.groups.runs.last().map(|it| it.owner), items.next());
        tabling.terms.clear();
        tabling.terms.extend(items);
        owner.filter(|owner| number == Some(Value::index(owner.0 as usize))).ok_or_else(|| {
            Fault::Other("a cut has reached out of the clause of a tabled predicate".into()).into()
        })
    }

    fn note_answer(&mut self, table: TableId) {
        let Tabling { prolog, tables, .. } = &mut *self.state.tables.tabling;
        prolog.groups.announce(table);
        let Some(run) = prolog.groups.runs.last_mut() else { return };
        run.has_answered = true;
        if tables[table].is_complete {
            let kept = run.choice + 1;
            self.cut_to(kept);
        }
    }

    /// `'$table_answer'/1`.
    #[inline(never)]
    pub(in crate::solve) fn add_table_answer(&mut self, template: Value) -> Result<bool, Halt> {
        let table = self.open_template(template)?;
        let tabling = &mut *self.state.tables.tabling;
        tabling.store_terms(self.core)?;
        if tabling.add_answer(&mut self.core.heap, table)? {
            self.note_answer(table);
        }
        Ok(false)
    }

    /// `'$table_best'/2`: the moded values that the table has for this template, if any.
    #[inline(never)]
    pub(in crate::solve) fn best_table_answer(
        &mut self,
        template: Value,
        values: Value,
    ) -> Result<bool, Halt> {
        let table = self.open_template(template)?;
        let tabling = &mut *self.state.tables.tabling;
        tabling.variant.store(self.core.heap_and_store(), tabling.terms.iter().copied())?;
        let Some(row) = tabling.prolog.best.find(table.0, &tabling.variant.terms) else {
            return Ok(false);
        };
        tabling.terms.push(values);
        let index = tabling.prolog.best.note(row);
        Ok(self.unify_answer(table, index)?)
    }

    /// `'$table_update'/2`: replaces those values.
    #[inline(never)]
    pub(in crate::solve) fn update_table_answer(
        &mut self,
        template: Value,
        values: Value,
    ) -> Result<bool, Halt> {
        let table = self.open_template(template)?;
        let tabling = &mut *self.state.tables.tabling;
        tabling.terms.push(values);
        tabling.store_terms(self.core)?;
        let Tabling { prolog, tables, answers, variant, .. } = tabling;
        let (heap, index) = (&mut self.core.heap, tables[table].len());
        let answer = Some(answers.insert(heap, (table.0, &variant.terms), None)?.0);
        let key = &variant.terms[..variant.terms.len() - 1];
        let (row, is_new) = prolog.best.insert(heap, (table.0, key), Some(index))?;
        if !is_new {
            let best = &mut tables[table].answers[prolog.best.note(row) as usize];
            if best.take_if(|best| Some(*best) != answer).is_none() {
                return Ok(false);
            }
            prolog.best.set_note(row, index);
        }
        tables[table].answers.push(answer);
        tabling.count(heap, 1)?;
        self.note_answer(table);
        Ok(false)
    }

    /// `abolish_all_tables/0`. A call that is still taking answers keeps its table.
    #[inline(never)]
    pub(in crate::solve) fn abolish_tables(&mut self) -> Result<bool, Halt> {
        self.forget_broken_runs();
        let (tabling, heap) = (&mut *self.state.tables.tabling, &mut self.core.heap);
        if !tabling.prolog.groups.runs.is_empty() {
            let problem = "tables cannot be abolished while one of them is being filled";
            return Err(Fault::Other(problem.into()).into());
        }
        tabling.calls.forget(heap);
        if !self.state.choices.iter().any(|it| matches!(it.alternatives, Alternatives::Table(_))) {
            for rows in [&mut tabling.calls, &mut tabling.answers, &mut tabling.prolog.best] {
                rows.clear(heap);
            }
            tabling.release(heap, tabling.counted);
            *tabling = Tabling::default();
        }
        Ok(true)
    }
}
