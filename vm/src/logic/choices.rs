//! Choice points.

use super::select::Clauses;
use super::{Control, Mode};
use crate::code::ProcedureId;
use crate::{Machine, Value};

/// What a choice point has left to try, and so what it has saved.
#[derive(Clone, Debug)]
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
    alive: usize,
}

impl Machine {
    /// Pushes a choice point, which saves `first` and whatever the caller adds.
    #[inline(always)]
    pub(super) fn push_choice(&mut self, alternatives: Alternatives, first: Value) {
        let solver = &mut self.solver;
        let (saved, goal_count, alive) =
            (solver.saved.len(), solver.goals.all.len(), solver.goals.alive);
        solver.choices.push(Choice { alternatives, saved, goal_count, alive });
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
        solver.goals.alive = choice.alive;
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
        self.solver.arguments(parameters).for_each(|parameter| self.solver.saved.push(parameter));
        self.solver.saved.extend(&self.heap.woken);
    }

    /// Reloads the call of the newest choice point, just restored, and enters one of its clauses.
    #[inline(always)]
    pub(super) fn retry_call(&mut self, procedure: ProcedureId, clause: usize) -> Control {
        let solver = &mut self.solver;
        let start = solver.choices[solver.choices.len() - 1].saved;
        let selector =
            solver.selectors[procedure.0 as usize].as_deref().expect("it made the choice point");
        let (parameters, woken) = solver.saved[start + 1..].split_at(selector.parameters as usize);
        let registers = solver.window();
        (0..)
            .zip(parameters)
            .for_each(|(register, &value)| registers.set(crate::code::Def(register), value));
        woken.iter().for_each(|&list| self.heap.woken.push(list));
        solver.continuation = solver.saved[start];
        solver.cut_level = solver.choices.len() - 1;
        self.totals.narrowing_steps += 1;
        Control::Go(selector.entries[clause])
    }

    /// Takes the next alternative, where the machine orders the search itself, as for Prolog.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Option<Control> {
        if self.solver.mode != Mode::Prolog || self.solver.choices.is_empty() {
            return None;
        }
        let first = self.restore_choice();
        let (control, is_last) = match &mut self.solver.choices.last_mut()?.alternatives {
            Alternatives::Call { procedure, clauses } => {
                let (procedure, clause, is_last) =
                    (*procedure, clauses.pop_first()?, clauses.is_empty());
                (self.retry_call(procedure, clause), is_last)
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
