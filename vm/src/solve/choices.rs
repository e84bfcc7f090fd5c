//! Choice points.

use super::attempts::Attempt;
use super::select::Clauses;
use super::tabling::{TableId, Visit};
use super::{Control, Mode};
use crate::Value;
use crate::code::{ProcedureId, Use};
use crate::solve::Solver;

/// What a choice point has left to try, and so what it has saved.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub(super) enum Alternatives {
    /// Clauses for a call. Saved: the continuation, the parameters, then any woken goals.
    Call { procedure: ProcedureId, clauses: Clauses },
    /// Clauses for a pending call, and whether a comparison waits for it. Saved: its goal.
    Goal { procedure: ProcedureId, clauses: Clauses, is_compared: bool },
    /// A Horn clause that a comparison waits for is `true` or stuck. Saved: its goal.
    Predicate(ProcedureId),
    /// The ways to decide a pending built-in. Saved: its goal.
    BuiltIn(&'static [Guess]),
    /// An integer variable has its least value, or a greater one. Saved: the variable.
    Label,
    /// The few solutions of an answer's constraints. Saved: the variables, and their values in each.
    Listing,
    /// Unifiers of two sums. Saved: their goal, the continuation, the batch, the attempt, then any woken goals.
    Unifiers,
    /// The other branch of a disjunction. Saved: its continuation.
    Branch,
    /// More answers for a tabled Prolog call. Saved: the continuation, then the call's variables.
    Table(Visit),
    /// A batch of a table's answers, then the later ones. Saved: nothing, then the call's variables.
    Batch { table: TableId, batch: u32 },
    /// Clauses of a dynamic predicate. Saved: the continuation, the head, the body and the time.
    Stored(super::prolog::Cursor, super::prolog::Purpose),
    /// Nothing: it marks a `catch/3`. Saved: its flag, and the numbers of bags and captures.
    Catch,
    /// Nothing: it is only there to be returned to.
    Barrier,
}

/// One way to decide a pending built-in.
#[derive(Clone, Copy, Debug)]
pub(super) enum Guess {
    Result(bool),
    /// A side of an `&` has this value.
    Side(usize, bool),
    /// The right side of an `&` has this value, and the left is neither `true` nor `false`.
    RightAlone(bool),
    Stuck,
}

#[derive(Debug)]
pub(super) struct Choice {
    pub alternatives: Alternatives,
    /// Where its part of the solver's `saved` starts.
    pub saved: usize,
    pub goal_count: usize,
    pub alive: u32,
    pub posted: u32,
    /// The length of the pool of clauses.
    pub pool: u32,
    /// While counting: whether the search order has taken one of its alternatives.
    pub was_taken: bool,
}

impl Solver<'_> {
    /// Pushes a choice point, which saves `first` and whatever the caller adds.
    #[inline(always)]
    pub(super) fn push_choice(&mut self, alternatives: Alternatives, first: Value) {
        let state = &mut self.state;
        let (saved, goal_count, alive) =
            (state.saved.len(), state.goals.all.len(), state.goals.alive);
        let (alive, pool) = (alive as u32, state.clause_pool.len() as u32);
        state.choices.push(Choice {
            alternatives,
            saved,
            goal_count,
            alive,
            posted: state.integers.posted,
            pool,
            was_taken: false,
        });
        state.saved.push(first);
        self.core.heap.push_mark();
    }

    /// Returns to the state of the newest choice point, which stays, and gives its first saved value.
    #[inline(always)]
    pub(super) fn restore_choice(&mut self) -> Value {
        let state = &mut self.state;
        let choice = state.choices.last().expect("a choice point to return to");
        self.core.heap.undo();
        state.goals.all.truncate(choice.goal_count);
        state.goals.alive = choice.alive as usize;
        (state.integers.posted, state.integers.has_chosen) = (choice.posted, true);
        state.goals.cursor = state.goals.agenda;
        (state.continuation, state.goals.memory) = (Value::NONE, Value::NONE);
        (state.attempt, state.goals.is_rerun) = (Attempt::NONE, false);
        state.saved[choice.saved]
    }

    /// Counts a `backtrack`, unless the search order is taking a new choice point's first alternative.
    #[inline(always)]
    pub(super) fn count_return(&mut self) {
        if let Some(counts) = &mut self.core.counts
            && let Some(choice) = self.state.choices.last_mut()
            && std::mem::replace(&mut choice.was_taken, true)
        {
            counts.backtrack(&mut self.core.totals);
        }
    }

    /// Drops all choice points but the oldest `count`.
    #[inline(always)]
    pub(super) fn cut_to(&mut self, count: usize) {
        if let Some(oldest_dropped) = self.state.choices.get(count) {
            self.state.saved.truncate(oldest_dropped.saved);
            self.state.choices.truncate(count);
            self.core.heap.keep_marks(count);
        }
    }

    #[inline(always)]
    pub(super) fn pop_choice(&mut self) {
        self.cut_to(self.state.choices.len() - 1);
    }

    /// Saves a call that has several clauses to try.
    #[inline(always)]
    pub(super) fn push_call_choice(
        &mut self,
        procedure: ProcedureId,
        parameters: u32,
        clauses: Clauses,
    ) {
        self.core.totals.choice_points += 1;
        self.push_choice(Alternatives::Call { procedure, clauses }, self.state.continuation);
        let registers = self.state.tables.window();
        self.state.saved.push_each(parameters as usize, |index| registers.get(Use(index as u32)));
        self.core.heap.save_woken(&mut self.state.saved);
    }

    /// Reloads the call of the newest choice point, just restored, and enters one of its clauses.
    #[inline(always)]
    pub(super) fn retry_call(&mut self, procedure: ProcedureId, clause: usize) -> Control {
        let state = &mut self.state;
        let start = state.choices[state.choices.len() - 1].saved;
        let selector = state.tables.selector(procedure);
        let entry = selector.entries[clause];
        let (parameters, woken) = state.saved[start + 1..].split_at(selector.parameters as usize);
        state.tables.window().fill(parameters.len(), |index| parameters[index]);
        if !woken.is_empty() {
            self.core.heap.set_woken(woken);
        }
        state.continuation = state.saved[start];
        state.cut_level = state.choices.len() - 1;
        self.core.totals.narrowing_steps += 1;
        Control::Go(entry)
    }

    /// Takes the next alternative, where the machine orders the search itself, as for Prolog.
    #[inline(never)]
    pub(super) fn backtrack(&mut self) -> Option<Control> {
        if self.state.mode != Mode::Prolog || self.state.choices.is_empty() {
            return None;
        }
        if let Some(counts) = &mut self.core.counts {
            counts.backtrack(&mut self.core.totals);
        }
        let first = self.restore_choice();
        let (control, is_last) = match &mut self.state.choices.last_mut()?.alternatives {
            Alternatives::Call { procedure, clauses } => {
                let (procedure, (clause, others)) =
                    (*procedure, clauses.split_first(&self.state.clause_pool)?);
                *clauses = others;
                (self.retry_call(procedure, clause), others.is_empty())
            }
            Alternatives::Branch => {
                self.state.continuation = first;
                (Control::Proceed, true)
            }
            Alternatives::Table(_) => (Control::Table, false),
            &mut Alternatives::Stored(cursor, purpose) => {
                (self.retry_stored(cursor, purpose), false)
            }
            _ => (Control::Fail, true),
        };
        if is_last {
            self.pop_choice();
        }
        Some(control)
    }
}
