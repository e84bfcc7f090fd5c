//! Choice points.

use super::clauses::Clauses;
use super::{Control, Mode};
use crate::code::{ProcedureId, Use};
use crate::{Machine, Value};

/// What a choice point has left to try, and so what it has saved.
#[derive(Clone, Copy, Debug)]
pub(super) enum Alternatives {
    /// Clauses for a call. Saved: the continuation, the parameters, then any woken goals.
    Call { procedure: ProcedureId, clauses: Clauses },
    /// Clauses for a pending call. Saved: its goal.
    Goal { procedure: ProcedureId, clauses: Clauses },
    /// The two ways to decide a pending built-in. Saved: its goal.
    BuiltIn,
    /// Unifiers of two sums. Saved: their goal, the continuation, the batch, then any woken goals.
    Unifiers,
    /// The other branch of a disjunction. Saved: its continuation.
    Branch,
    /// Nothing: it is only there to be returned to.
    Barrier,
}

#[derive(Debug)]
pub(super) struct Choice {
    pub alternatives: Alternatives,
    /// Where its part of the solver's `saved` starts.
    pub saved: usize,
    pub goal_count: usize,
    alive: u32,
    /// The length of the pool of clauses.
    pub pool: u32,
}

impl Machine {
    /// Pushes a choice point, which saves `first` and whatever the caller adds.
    #[inline(always)]
    pub(super) fn push_choice(&mut self, alternatives: Alternatives, first: Value) {
        let solver = &mut self.solver;
        let (saved, goal_count, alive) =
            (solver.saved.len(), solver.goals.all.len(), solver.goals.alive);
        let (alive, pool) = (alive as u32, solver.clause_pool.len() as u32);
        solver.choices.push(Choice { alternatives, saved, goal_count, alive, pool });
        solver.saved.push(first);
        self.heap.push_mark();
    }

    /// Returns to the state of the newest choice point, which stays, and gives its first saved value.
    #[inline(always)]
    pub(crate) fn restore_choice(&mut self) -> Value {
        let solver = &mut self.solver;
        let choice = solver.choices.last().expect("a choice point to return to");
        self.heap.undo();
        solver.goals.all.truncate(choice.goal_count);
        solver.goals.alive = choice.alive as usize;
        solver.goals.cursor = solver.goals.agenda;
        (solver.continuation, solver.goals.notes) = (Value::NONE, Value::NONE);
        solver.saved[choice.saved]
    }

    /// Drops all choice points but the oldest `count`.
    #[inline(always)]
    pub(crate) fn keep_choices(&mut self, count: usize) {
        if let Some(oldest_dropped) = self.solver.choices.get(count) {
            self.solver.saved.truncate(oldest_dropped.saved);
            self.solver.choices.truncate(count);
            self.heap.keep_marks(count);
        }
    }

    #[inline(always)]
    pub(super) fn pop_choice(&mut self) {
        self.keep_choices(self.solver.choices.len() - 1);
    }

    /// Saves a call that has several clauses to try.
    #[inline(always)]
    pub(super) fn push_call_choice(
        &mut self,
        procedure: ProcedureId,
        parameters: u32,
        clauses: Clauses,
    ) {
        self.totals.choice_points += 1;
        self.push_choice(Alternatives::Call { procedure, clauses }, self.solver.continuation);
        let registers = self.solver.window();
        self.solver.saved.push_each(parameters as usize, |index| registers.get(Use(index as u32)));
        self.solver.saved.extend(&self.heap.woken);
    }

    /// Reloads the call of the newest choice point, just restored, and enters one of its clauses.
    #[inline(always)]
    pub(super) fn retry_call(&mut self, procedure: ProcedureId, clause: usize) -> Control {
        let solver = &mut self.solver;
        let start = solver.choices[solver.choices.len() - 1].saved;
        let selector = solver.selector(procedure);
        let entry = selector.entries[clause];
        let (parameters, woken) = solver.saved[start + 1..].split_at(selector.parameters as usize);
        solver.window().fill(parameters.len(), |index| parameters[index]);
        if !woken.is_empty() {
            self.heap.woken.extend(woken);
        }
        solver.continuation = solver.saved[start];
        (solver.cut_level, solver.goals.is_rerun) = (solver.choices.len() - 1, false);
        self.totals.narrowing_steps += 1;
        Control::Go(entry)
    }

    /// Takes the next alternative, where the machine orders the search itself, as for Prolog.
    #[inline(never)]
    pub(super) fn backtrack(&mut self) -> Option<Control> {
        if self.solver.mode != Mode::Prolog || self.solver.choices.is_empty() {
            return None;
        }
        let first = self.restore_choice();
        let (control, is_last) = match &mut self.solver.choices.last_mut()?.alternatives {
            Alternatives::Call { procedure, clauses } => {
                let (procedure, (clause, others)) =
                    (*procedure, clauses.split_first(&self.solver.clause_pool)?);
                *clauses = others;
                (self.retry_call(procedure, clause), others.is_empty())
            }
            Alternatives::Branch => {
                self.solver.continuation = first;
                (Control::Proceed, true)
            }
            _ => (Control::Fail, true),
        };
        if is_last {
            self.pop_choice();
        }
        Some(control)
    }
}
