//! A SAT solver whose work counts as effort.

use super::memory::hold;
use crate::prove::symbolic::{Effort, Halt};
use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use std::cell::Cell;
use strait_vm::Budget;

/// Interrupts the solver after some decisions, so that its work can be counted.
struct Slice<'b> {
    decisions: Cell<usize>,
    budget: &'b Budget,
}

impl Callbacks for Slice<'_> {
    fn stop(&self) -> bool {
        self.decisions.set(self.decisions.get().saturating_sub(1));
        self.decisions.get() == 0 || self.budget.check().is_err()
    }
}

pub struct Sat<'e> {
    solver: Solver<Slice<'e>>,
    effort: &'e Effort<'e>,
    clause: Vec<Lit>,
    bytes: usize,
    pub truth: Lit,
}

impl<'e> Sat<'e> {
    pub fn new(effort: &'e Effort<'e>) -> Self {
        let slice = Slice { decisions: Cell::new(0), budget: effort.budget() };
        let mut solver = Solver::new(SolverOpts::default(), slice);
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Self { solver, effort, clause: Vec::new(), bytes: 0, truth }
    }

    pub fn fresh(&mut self) -> Lit {
        self.bytes += 200;
        self.effort.note(20);
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) -> Result<(), Halt> {
        self.clause.clear();
        self.clause.extend(clause);
        self.bytes += 48 + 8 * self.clause.len();
        self.effort.spend(6 + 2 * self.clause.len())?;
        self.solver.add_clause_reuse(&mut self.clause);
        hold(self.effort, self.bytes)
    }

    pub fn solve(&mut self) -> Result<bool, Halt> {
        let mut decisions = 1000;
        loop {
            self.solver.cb().decisions.set(decisions);
            let before = self.work();
            let answer = self.solver.solve_limited(&[]);
            if answer != lbool::UNDEF {
                self.effort.note(self.work() - before);
                return Ok(answer == lbool::TRUE);
            }
            self.effort.spend(self.work() - before + decisions)?;
            decisions += decisions / 4;
        }
    }

    fn work(&self) -> usize {
        (20 * self.solver.num_propagations() + 1000 * self.solver.num_conflicts()) as usize
    }

    /// A literal's value in the solution found.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }
}
