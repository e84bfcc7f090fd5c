//! A policy as a search space. Every move is a choice, so every search order can steer it.

use super::eager::Outcome;
use super::terms::items;
use super::{ANCESTORS, COMPUTES, GOALS, IS_VALUE, Mover, Plan, Policy, VARIABLES};
use crate::Answer;
use crate::core::Core;
use crate::observer::{Failure, Picture};
use crate::search::{Event, Space, State};
use crate::solve::Solver;
use crate::{Halt, Stop, Symbol, Value};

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
pub(in crate::solve) struct PolicyRun {
    plan: Plan,
    phase: Phase,
    choices: usize,
}

struct PolicySpace<'s, 'm> {
    run: &'s mut PolicyRun,
    solver: &'s mut Solver<'m>,
}

impl PolicyRun {
    pub fn start(solver: &mut Solver<'_>, plan: Plan) -> Result<Self, Halt> {
        let mut mover = Mover { solver, plan: &plan, work: 0 };
        let variables = mover.variable()?;
        let parts = mover.run(0, variables)?.expect("a variable unifies with a list");
        mover.solver.core.roots.extend(&[variables, Value::NIL, Value::NIL]);
        mover.set_goals(&parts[1..], Value::NIL)?;
        Ok(Self { plan, phase: Phase::Simplify, choices: 0 })
    }

    pub fn on<'s>(&'s mut self, solver: &'s mut Solver<'_>) -> impl Space {
        PolicySpace { run: self, solver }
    }
}

impl Mover<'_, '_> {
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
        if !self.solver.core.is_observed() {
            return Ok(None);
        }
        let work = self.work;
        let terms = goals.iter().map(|&goal| self.written(goal)).collect::<Result<Vec<_>, _>>()?;
        self.work = work;
        Ok(Some(self.solver.core.picture(&terms)))
    }

    pub(super) fn picture_call(&mut self, call: Value) -> Result<Option<Picture>, Stop> {
        if !self.solver.core.is_observed() {
            return Ok(None);
        }
        let work = self.work;
        let call = self.unmarked(call)?;
        self.work = work;
        Ok(Some(self.solver.core.picture(&[call])))
    }

    fn report_goals(&mut self) -> Result<(), Stop> {
        if self.solver.core.is_observed() {
            let goals = items(&self.solver.core.heap, self.solver.core.roots[GOALS]);
            self.picture_goals(&goals)?
                .into_iter()
                .for_each(|it| self.solver.core.report_state(it));
        }
        Ok(())
    }

    fn fail(&mut self, failure: Failure) -> Event {
        self.solver.core.explain_failure(failure);
        Event::Fail
    }

    /// The goals that wait become the answer's constraints.
    fn answer(&mut self) -> Result<Answer, Halt> {
        let mut terms = items(&self.solver.core.heap, self.solver.core.roots[VARIABLES]);
        let bindings = terms.len();
        if !self.plan.settings.is_plain
            && self.solver.core.heap.holds_call(self.solver.core.roots[VARIABLES])
        {
            terms = self.normal_forms(&terms)?;
        }
        for goal in self.goals().into_iter().filter(|goal| !goal.has_symbol(IS_VALUE)) {
            terms.push(self.written(goal)?);
        }
        Ok(Answer { graph: self.solver.core.export(&terms)?, bindings })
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
        let roots = &self.solver.core.roots;
        let state = self.make(Symbol::CONS, &[roots[GOALS], roots[ANCESTORS]])?;
        self.solver.push_barrier(state);
        self.solver.core.totals.choice_points += u64::from(count > 1);
        Ok(Some(Event::Choice(count)))
    }
}

impl Space for PolicySpace<'_, '_> {
    fn advance(&mut self, fuel: &mut i32) -> Result<Event, Halt> {
        let mut passes = 0;
        loop {
            self.solver.safe_point()?;
            let mut mover = Mover { solver: self.solver, plan: &self.run.plan, work: 0 };
            let event = match self.run.phase {
                Phase::Rest => Some(Event::Fail),
                Phase::Simplify => mover.go_on()?,
                Phase::Take(alternative) => {
                    let selected = mover.select()?.expect("it made the choice point");
                    (!mover.take(&selected, alternative as usize)?).then_some(Event::Fail)
                }
            };
            *fuel -= 1 + (mover.work / WORK_PER_FUEL).min(1 << 24) as i32;
            self.run.phase = if event.is_some() { Phase::Rest } else { Phase::Simplify };
            self.run.choices += usize::from(matches!(event, Some(Event::Choice(_))));
            passes += 1;
            let pauses = *fuel <= 0 && passes >= LEAST_PASSES;
            if let Some(event) = event.or(pauses.then_some(Event::Pause)) {
                return Ok(event);
            }
        }
    }

    fn take(&mut self, alternative: u32, is_last: bool) -> Result<(), Halt> {
        let state = self.solver.restore_choice();
        self.solver.core.roots.set(GOALS, self.solver.core.heap.argument(state, 0));
        self.solver.core.roots.set(ANCESTORS, self.solver.core.heap.argument(state, 1));
        self.run.phase = Phase::Take(alternative);
        self.keep_choices(self.run.choices - usize::from(is_last));
        Ok(())
    }

    fn keep_choices(&mut self, count: usize) {
        self.run.choices = self.run.choices.min(count);
        self.solver.cut_to(count);
    }

    fn size(&mut self) -> u64 {
        let mut size = 0;
        self.solver.core.heap.any_part(self.solver.core.roots[GOALS], false, |_, part| {
            let is_numeral = !part.is_boxed() && part.symbol().is_some();
            size += 1 + if is_numeral { part.payload() as u64 } else { 0 };
            size > LARGEST_SIZE
        });
        size
    }

    fn state(&mut self, max_words: usize) -> State {
        if !self.run.plan.settings.checks_loops || self.run.phase != Phase::Rest {
            return State::Unknown;
        }
        let terms = [self.solver.core.roots[GOALS], self.solver.core.roots[VARIABLES]];
        let Some(graph) = self.solver.core.heap.export(&terms, max_words, &self.solver.core.budget)
        else {
            return State::TooLarge;
        };
        let digests = graph.digests(&self.solver.core.heap.shapes);
        let [goal, with_answer] = [1, 2].map(|count| digests.combine(0, &graph.roots[..count]));
        State::Known { goal, with_answer, words: graph.word_count() }
    }

    fn poll(&mut self, held: usize) -> Result<(), Stop> {
        self.solver.poll(held)
    }

    fn core(&mut self) -> &mut Core {
        self.solver.core
    }
}
