//! The alternatives of a needed goal, and taking one of them.

use super::choices::{Alternatives, Guess};
use super::goal::{Goal, Need, Task};
use super::select::{Clauses, Matching, Selection};
use super::{Control, Solver};
use crate::code::{Pattern, Procedure, ProcedureId};
use crate::{Halt, Symbol, Value};

/// Whether its rules are Horn clauses.
pub(super) fn is_predicate(procedure: &Procedure) -> bool {
    let is_true = |symbol: &Symbol| *symbol == Symbol::TRUE || Some(*symbol) == procedure.symbol;
    procedure.has_search_rules
        && procedure.reflects
        && matches!(&procedure.derives, Pattern::OneOf { symbols, integers: false } if symbols.iter().all(is_true))
}

/// The ways to decide a built-in that has this need.
fn guesses(symbol: Symbol, need: Need) -> &'static [Guess] {
    use Guess::{Result, RightAlone, Side, Stuck};
    match (symbol, need) {
        (Symbol::AND, Need::Bound) => &[Side(0, false), Side(1, false)],
        (Symbol::EQUAL | Symbol::DIFFER | Symbol::REACHES, _) | (_, Need::Value) => {
            &[Result(true), Result(false)]
        }
        (Symbol::AND, _) => {
            &[Side(0, true), Side(0, false), RightAlone(false), RightAlone(true), Stuck]
        }
        _ => &[Result(true), Result(false), Stuck],
    }
}

impl Solver<'_> {
    /// The viable clauses of a pending call, with its blockers and parameters loaded.
    #[inline(never)]
    pub(super) fn select_again(&mut self, id: ProcedureId, goal: Goal) -> Clauses {
        self.state.load_parameters(&self.core.heap, goal);
        if let Selection::Viable(clauses) = self.select(id, Some(Matching::Never)) {
            return clauses;
        }
        match self.state.tables.selector(id).reflect_clause {
            Some(reflect) if reflect >= u64::BITS as usize => {
                self.state.clause_pool.push(reflect as u32);
                Clauses::pooled(&self.state.clause_pool, self.state.clause_pool.len() - 1)
            }
            reflect => Clauses::Bits(reflect.map_or(0, |clause| 1 << clause)),
        }
    }

    /// Makes a choice point on behalf of a needed goal, or goes straight on if there is at most one
    /// way.
    #[inline(always)]
    pub(super) fn branch_for(&mut self, goal: Goal, need: Need) -> Result<Control, Halt> {
        let (goal, need) = self.follow_demand(goal, need)?;
        let (count, alternatives) = match goal.task(&self.core.heap) {
            Task::Procedure(id)
                if need == Need::Compared
                    && is_predicate(&self.core.module.procedures[id.0 as usize]) =>
            {
                (2, Alternatives::Predicate(id))
            }
            Task::Procedure(procedure) => {
                let is_compared = need == Need::Compared;
                let clauses = self.viable_clauses(procedure, goal, need);
                match clauses.split_first(&self.state.clause_pool) {
                    None => return Ok(Control::Fail),
                    Some((only, others)) if others.is_empty() => {
                        return Ok(self.narrow_goal(goal, procedure, only, is_compared));
                    }
                    _ => (clauses.len(), Alternatives::Goal { procedure, clauses, is_compared }),
                }
            }
            Task::BuiltIn(symbol) => {
                let mut guesses = guesses(symbol, need);
                if matches!(guesses, [Guess::Result(_), _, _])
                    && self.has_integer_operands(symbol, goal)
                {
                    guesses = &guesses[..2];
                }
                (guesses.len(), Alternatives::BuiltIn(guesses))
            }
            Task::Sum(_) if need == Need::Bound => return Ok(Control::Unify),
            // A sum that is one of its own elements, which no finite term is.
            _ => return Ok(Control::Fail),
        };
        // With values for its integers, the goal may need no choice at all.
        if self.chooses_label() {
            return Ok(Control::Branch(2));
        }
        self.core.totals.choice_points += 1;
        self.push_choice(alternatives, goal.0.value());
        Ok(Control::Branch(count as u32))
    }

    /// The clauses that can narrow a pending call.
    #[inline(always)]
    fn viable_clauses(&mut self, id: ProcedureId, goal: Goal, need: Need) -> Clauses {
        let known = goal.viable(&self.core.heap);
        let clauses = known.map_or_else(|| self.select_again(id, goal), Clauses::Bits);
        match self.state.tables.selector(id).reflect_clause {
            Some(reflect) if need == Need::Value => {
                clauses.without_last(&self.state.clause_pool, reflect)
            }
            _ => clauses,
        }
    }

    /// Starts an alternative of the newest choice point, which has just been restored and had
    /// `saved` first.
    #[inline(always)]
    pub(super) fn start_alternative(
        &mut self,
        saved: Value,
        index: usize,
    ) -> Result<Control, Halt> {
        let (goal, pool) = (|| Goal::saved_as(saved), &self.state.clause_pool);
        Ok(match self.state.choices.last().map(|choice| &choice.alternatives) {
            Some(&Alternatives::Call { procedure, clauses }) => {
                self.retry_call(procedure, clauses.nth(pool, index))
            }
            Some(&Alternatives::Goal { procedure, clauses, is_compared }) => {
                self.narrow_goal(goal(), procedure, clauses.nth(pool, index), is_compared)
            }
            Some(&Alternatives::Predicate(_)) if index == 0 => {
                self.guess(goal(), Guess::Result(true))?
            }
            Some(&Alternatives::Predicate(id)) => {
                let reflect = self.state.tables.selector(id).entries.len() - 1;
                self.narrow_goal(goal(), id, reflect, true)
            }
            Some(&Alternatives::BuiltIn(guesses)) => self.guess(goal(), guesses[index])?,
            Some(Alternatives::Label) => self.take_label(saved, index)?,
            Some(Alternatives::Listing) => self.take_listed(saved, index),
            Some(Alternatives::Unifiers) => self.take_unifier(goal(), index)?,
            Some(&Alternatives::Batch { table, batch }) => {
                self.take_from_batch(table, batch, index)?
            }
            Some(Alternatives::Stored(..) | Alternatives::Catch) => Control::Fail,
            Some(Alternatives::Branch | Alternatives::Table(_) | Alternatives::Barrier) | None => {
                Control::Fail
            }
        })
    }

    #[inline(always)]
    fn narrow_goal(
        &mut self,
        goal: Goal,
        id: ProcedureId,
        clause: usize,
        is_compared: bool,
    ) -> Control {
        if is_compared && self.state.tables.selector(id).reflect_clause == Some(clause) {
            if self.is_hopeless(goal) {
                return Control::Fail;
            }
            self.state.reflection = Value::STUCK;
        }
        self.state.goals.finish(&mut self.core.heap, goal);
        (self.state.goals.is_rerun, self.state.goals.memory) = (false, Value::NONE);
        self.state.load_parameters(&self.core.heap, goal);
        self.core.totals.narrowing_steps += 1;
        Control::Go(self.state.tables.selector(id).entries[clause])
    }

    fn guess(&mut self, goal: Goal, guess: Guess) -> Result<Control, Halt> {
        let heap = &mut self.core.heap;
        let (result, sides) = (goal.result(heap), goal.sides(heap));
        self.core.totals.narrowing_steps += 1;
        let holds = match (guess, goal.task(heap)) {
            (Guess::Result(truth), _) => heap.unify(result, Value::boolean(truth)),
            (Guess::Side(side, truth), _) => heap.unify(sides[side], Value::boolean(truth)),
            (Guess::RightAlone(truth), _) => {
                heap.unify(sides[1], Value::boolean(truth))
                    && self.require(Symbol::NOT, [sides[0], Value::NONE], Value::STUCK)?
            }
            (Guess::Stuck, Task::BuiltIn(symbol)) if !self.is_hopeless(goal) => {
                let heap = &mut self.core.heap;
                self.state.goals.finish(heap, goal);
                self.state.goals.has_reflected = true;
                let call = heap.make(symbol, &sides[..goal.arity()]);
                heap.unify(result, call) && self.require(symbol, sides, Value::STUCK)?
            }
            (Guess::Stuck, _) => false,
        };
        Ok(if holds { Control::Proceed } else { Control::Fail })
    }
}
