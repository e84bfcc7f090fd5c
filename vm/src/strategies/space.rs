//! A policy as a search space. Every move is a choice, so every search order can steer it.

use super::eager::Outcome;
use super::observer::{Failure, Picture};
use super::terms::items;
use super::{ANCESTORS, COMPUTES, GOALS, IS_VALUE, Plan, Policy, Step, VARIABLES};
use crate::search::{Answer, Event, Space, State};
use crate::{Halt, Machine, Stop, Symbol, Value};

/// Looking at this many goals or subterms costs as much as one step of the default solver.
const WORK_PER_FUEL: usize = 8;
/// Enough for a move and its usual eager steps, so that a branch is cut off between moves.
const LEAST_PASSES: u32 = 8;
const LARGEST_SIZE: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Take(u32),
    Simplify,
    /// The space stands at a choice, or its branch has ended.
    Rest,
}

/// The search for one goal under a [`Policy`].
#[derive(Debug)]
pub struct PolicySpace {
    plan: Plan,
    phase: Phase,
    choices: usize,
}

impl Machine {
    /// Starts on the goal of a plan that has just been compiled as the query.
    pub fn start_policy(&mut self, plan: Plan) -> Result<PolicySpace, Halt> {
        self.reset();
        self.needs_reset = true;
        self.next_rigid = 0;
        let mut step = Step { machine: self, plan: &plan, work: 0 };
        let variables = step.variable()?;
        let parts = step.run(0, variables)?.expect("a variable unifies with a list");
        step.machine.roots.extend(&[variables, Value::NIL, Value::NIL]);
        step.set_goals(&parts[1..], Value::NIL)?;
        Ok(PolicySpace { plan, phase: Phase::Simplify, choices: 0 })
    }
}

impl Step<'_> {
    /// A goal as the language writes it.
    fn written(&mut self, goal: Value) -> Result<Value, Stop> {
        let [left, right] = self.plain_sides(goal)?;
        match (Symbol(goal.tag()), right) {
            (COMPUTES, Value::TRUE) => Ok(left),
            (COMPUTES, Value::FALSE) => self.make(Symbol::NOT, &[left]),
            (COMPUTES, _) => self.make(Symbol::EQUAL, &[left, right]),
            (IS_VALUE, _) => self.make(Symbol::STRICT_EQUAL, &[left, left]),
            (relation, _) => self.make(relation, &[left, right]),
        }
    }

    /// None unless somebody observes.
    pub(super) fn picture_goals(&mut self, goals: &[Value]) -> Result<Option<Picture>, Stop> {
        if !self.machine.is_observed() {
            return Ok(None);
        }
        let work = self.work;
        let terms = goals.iter().map(|&goal| self.written(goal)).collect::<Result<Vec<_>, _>>()?;
        self.work = work;
        Ok(Some(self.machine.picture(&terms)))
    }

    pub(super) fn picture_call(&mut self, call: Value) -> Result<Option<Picture>, Stop> {
        if !self.machine.is_observed() {
            return Ok(None);
        }
        let work = self.work;
        let call = self.unmarked(call)?;
        self.work = work;
        Ok(Some(self.machine.picture(&[call])))
    }

    fn report_goals(&mut self) -> Result<(), Stop> {
        if self.machine.is_observed() {
            let goals = items(&self.machine.heap, self.machine.roots[GOALS]);
            self.picture_goals(&goals)?.into_iter().for_each(|it| self.machine.report_state(it));
        }
        Ok(())
    }

    fn fail(&mut self, failure: Failure) -> Event {
        self.machine.explain_failure(failure);
        Event::Fail
    }

    /// The goals that wait become the answer's constraints.
    fn answer(&mut self) -> Result<Answer, Halt> {
        let mut terms = items(&self.machine.heap, self.machine.roots[VARIABLES]);
        let bindings = terms.len();
        if !self.plan.settings.is_plain
            && self.machine.heap.holds_call(self.machine.roots[VARIABLES])
        {
            terms = self.normal_forms(&terms)?;
        }
        for goal in self.goals().into_iter().filter(|goal| !goal.has_symbol(IS_VALUE)) {
            terms.push(self.written(goal)?);
        }
        Ok(Answer { graph: self.machine.export(&terms)?, bindings })
    }

    /// Takes eager steps, or if there is none, reaches a choice or the end of the branch.
    fn go_on(&mut self) -> Result<Option<Event>, Halt> {
        if self.plan.settings.policy == Policy::Normalizing {
            self.normalize_goals()?;
            if self.rewrite_once()? {
                return Ok(None);
            }
        }
        let outcome = self.simplify_goals()?;
        if matches!(outcome, Outcome::Becomes(())) {
            return Ok(None);
        }
        self.report_goals()?;
        if let Outcome::Fails(failure) = outcome {
            return Ok(Some(self.fail(failure)));
        }
        let Some(selected) = self.select()? else { return Ok(Some(Event::Answer(self.answer()?))) };
        let count = u32::try_from(self.count(&selected)).map_err(|_| Stop::Memory)?;
        if count == 0 {
            return Ok(Some(Event::Fail));
        }
        if self.plan.settings.subsumes && self.is_subsumed()? {
            return Ok(Some(self.fail(Failure::Subsumed)));
        }
        let roots = &self.machine.roots;
        let state = self.make(Symbol::CONS, &[roots[GOALS], roots[ANCESTORS]])?;
        self.machine.push_barrier(state);
        self.machine.totals.choice_points += u64::from(count > 1);
        Ok(Some(Event::Choice(count)))
    }
}

impl Space for PolicySpace {
    fn advance(&mut self, machine: &mut Machine, fuel: &mut i32) -> Result<Event, Halt> {
        let mut passes = 0;
        loop {
            machine.safe_point()?;
            let mut step = Step { machine, plan: &self.plan, work: 0 };
            let event = match self.phase {
                Phase::Rest => Some(Event::Fail),
                Phase::Simplify => step.go_on()?,
                Phase::Take(alternative) => {
                    let selected = step.select()?.expect("it made the choice point");
                    (!step.take(&selected, alternative as usize)?).then_some(Event::Fail)
                }
            };
            *fuel -= 1 + (step.work / WORK_PER_FUEL).min(1 << 24) as i32;
            self.phase = if event.is_some() { Phase::Rest } else { Phase::Simplify };
            self.choices += usize::from(matches!(event, Some(Event::Choice(_))));
            passes += 1;
            let pauses = *fuel <= 0 && passes >= LEAST_PASSES;
            if let Some(event) = event.or(pauses.then_some(Event::Pause)) {
                return Ok(event);
            }
        }
    }

    fn take(&mut self, machine: &mut Machine, alternative: u32, is_last: bool) -> Result<(), Halt> {
        let state = machine.restore_choice();
        machine.roots.set(GOALS, machine.heap.field(state, 0));
        machine.roots.set(ANCESTORS, machine.heap.field(state, 1));
        self.phase = Phase::Take(alternative);
        self.keep_choices(machine, self.choices - usize::from(is_last));
        Ok(())
    }

    fn keep_choices(&mut self, machine: &mut Machine, count: usize) {
        self.choices = self.choices.min(count);
        machine.keep_choices(count);
    }

    fn size(&mut self, machine: &mut Machine) -> u64 {
        let mut size = 0;
        machine.heap.any_part(machine.roots[GOALS], false, |_, part| {
            let is_numeral = !part.is_boxed() && part.symbol().is_some();
            size += 1 + if is_numeral { part.payload() as u64 } else { 0 };
            size > LARGEST_SIZE
        });
        size
    }

    fn state(&mut self, machine: &mut Machine, max_words: usize) -> State {
        if !self.plan.settings.checks_loops || self.phase != Phase::Rest {
            return State::Unknown;
        }
        let terms = [machine.roots[GOALS], machine.roots[VARIABLES]];
        let Some(graph) = machine.heap.export(&terms, max_words, &machine.budget) else {
            return State::TooLarge;
        };
        let digests = graph.digests(&machine.heap.shapes);
        let [goal, with_answer] = [1, 2].map(|count| digests.combine(0, &graph.roots[..count]));
        State::Known { goal, with_answer, words: graph.word_count() }
    }
}
