//! The dispatch loop of strategy code.

use super::built_ins::Outcome;
use super::choices::Occurrence;
use super::{Focus, Mover};
use crate::code::{Cursor, GoalTest};
use crate::observer::Failure;
use crate::search::Event;
use crate::{Halt, Value};

/// Why the loop has returned.
pub(super) enum Exit {
    Event(Event),
    /// The program goes on at this offset, after a safe point.
    Resume(u32),
}

impl Mover<'_, '_> {
    /// Runs the program from an offset that it has itself given, or from its start.
    pub(super) fn execute(&mut self, offset: u32) -> Result<Exit, Halt> {
        let code = self.solver.core.module.code.as_ptr();
        let mut next = Cursor::new(code, offset);
        loop {
            let (offset, work, core) = (next.offset(code), self.work, &mut *self.solver.core);
            core.budget.check()?;
            if let Some(counts) = &mut core.counts {
                counts.execute(offset, &mut core.totals)?;
            }
            let exit = self.step(code, &mut next);
            let core = &mut *self.solver.core;
            if let Some(counts) = &mut core.counts {
                counts.repeat(
                    offset,
                    (self.work - work).saturating_sub(1) as u64,
                    &mut core.totals,
                );
            }
            if let Some(exit) = exit? {
                return Ok(exit);
            }
        }
    }

    /// Ends the branch at the present goal of a sweep, which is all that an observer is shown of it.
    fn fail(&mut self, failure: Failure) -> Result<Option<Exit>, Halt> {
        if let Some(goal) = self.focus.goal.filter(|_| self.focus.sweep.is_some()) {
            self.set_goals(&[goal], Value::NIL)?;
        }
        self.report_goals()?;
        self.solver.core.explain_failure(failure);
        Ok(Some(Exit::Event(Event::Fail)))
    }

    #[inline(always)]
    fn step(&mut self, code: *const u32, cursor: &mut Cursor) -> Result<Option<Exit>, Halt> {
        let mut next = *cursor;
        macro_rules! jump_if {
            ($holds:expr, $label:expr) => {
                if $holds {
                    next = Cursor::new(code, $label.0)
                }
            };
        }
        macro_rules! prune_if {
            ($holds:expr, $failure:ident) => {
                if $holds {
                    return self.fail(Failure::$failure);
                }
            };
        }
        // An alternative that does not apply leaves no goals to show.
        macro_rules! take {
            ($applies:expr) => {
                if !$applies {
                    prune_if!(self.focus.sweep.is_some(), Mismatch);
                    return Ok(Some(Exit::Event(Event::Fail)));
                }
            };
        }
        // The focus is stale after a step that may collect.
        macro_rules! collecting {
            ($step:expr) => {{
                self.focus = Focus::default();
                $step?
            }};
        }

        crate::code::dispatch! { Strategy: next, op;
            Normalize => collecting!(self.normalize_goals()),
            MatchRule => jump_if!(collecting!(self.rewrite_once()), op.if_rewritten),
            Sweep => self.start_sweep(),
            NextGoal => jump_if!(!self.next_goal(), op.otherwise),
            EndSweep => jump_if!(self.end_sweep()?, op.if_changed),
            SolveBuiltIn => if let Some(outcome) = self.solve_built_in(self.focus.goal())? {
                prune_if!(outcome == Outcome::Fails, Mismatch);
                self.drop_if(outcome == Outcome::Holds)?;
                jump_if!(true, if outcome == Outcome::MeetsCall { op.if_call } else { op.done });
            },
            DecideDifference => {
                let outcome = collecting!(self.decide_difference());
                prune_if!(outcome == Outcome::Fails, Mismatch);
                jump_if!(outcome == Outcome::Holds, op.if_holds);
            },
            ReflectIdentical => {
                let [left, right] = self.sides(self.focus.goal());
                let holds = self.solver.core.heap.identical(left, right);
                jump_if!(self.drop_if(holds)?, op.done);
            },
            ReflectVariable => jump_if!(self.reflect_variable()?, op.done),
            ReflectNormal => if let Some(holds) = self.reflect_normal() {
                prune_if!(!self.drop_if(holds)?, Mismatch);
                jump_if!(true, op.done);
            },
            Orient => jump_if!(self.orient()?, op.done),
            PruneClash => {
                let [left, right] = self.sides(self.focus.goal());
                prune_if!(self.clash(left, right)?, Clash);
            },
            PruneUnderivable => prune_if!(!self.may_reach(self.focus.goal()), NotDerivable),
            PruneUnjoinable => prune_if!(!self.are_joinable(), NotJoinable),
            PruneSubsumed => prune_if!(self.offered() > 0 && self.is_subsumed()?, Subsumed),
            PruneUnsolved => prune_if!(collecting!(self.shows_unsolved()), Mismatch),
            Prune => return self.fail(Failure::Mismatch),
            ListGoals => self.list_goals(),
            PreferGround => self.prefer_ground(),
            PreferKnown => self.prefer_known(),
            SelectGoal => jump_if!(!self.select_goal(), op.otherwise),
            SelectUnsolved => jump_if!(!collecting!(self.select_unsolved()), op.otherwise),
            Branch => jump_if!(self.passes(GoalTest::ALL[op.test as usize].0), op.destination),
            Continue => jump_if!(true, op.destination),
            MoveToSide => self.move_to(Occurrence::Side(op.side as usize))?,
            MoveToCall => jump_if!(!self.move_to_call()?, op.otherwise),
            MoveToOperand => jump_if!(!self.move_to_operand()?, op.otherwise),
            Offer => self.offer(op.alternative),
            OfferRules => self.offer_rules(op.alternative),
            OfferFunctions => self.offer_functions(op.alternative),
            Choose => {
                self.report_goals()?;
                let count = self.choose(op.retry)?;
                return Ok(Some(Exit::Event(if count > 0 { Event::Choice(count) } else { Event::Fail })));
            },
            Backtrack => return Ok(Some(Exit::Resume(self.enter_alternative()))),
            MoveBack => self.move_back()?,
            ReflectGoal => take!(self.reflect_goal()?),
            Decompose => take!(self.decompose()?),
            NarrowAt => take!(self.narrow(None)?),
            NarrowLazily => take!(self.narrow(Some(op.relation))?),
            Restart => return Ok(Some(Exit::Resume(self.solver.core.module.strategy.start))),
            Answer => {
                self.report_goals()?;
                let answer = collecting!(self.answer(op.normalizes != 0));
                return Ok(Some(Exit::Event(Event::Answer(answer.into()))));
            },
        }
        *cursor = next;
        Ok(None)
    }
}
