//! A strategy's program as a search space. Every move is a choice, so every order can steer it.

use super::choices::Choices;
use super::dispatch::Exit;
use super::{Doubts, GOALS, Mover, Plan, VARIABLES};
use crate::core::Core;
use crate::search::{Event, Space, State};
use crate::solve::Solver;
use crate::{Halt, Stop, Value};

/// Looking at this many goals or subterms costs as much as one step of the default solver.
const WORK_PER_FUEL: usize = 8;
/// Enough for a move and its usual eager steps, so that a branch is cut off between moves.
const LEAST_PASSES: u32 = 8;
const LARGEST_SIZE: u64 = 1 << 16;

/// The search for one goal under a published strategy.
#[derive(Debug)]
pub(in crate::solve) struct PolicyRun {
    plan: Plan,
    /// Where the program goes on. None at a choice, and at the end of a branch.
    next: Option<u32>,
    choices: Choices,
    doubts: Doubts,
}

struct PolicySpace<'s, 'm> {
    run: &'s mut PolicyRun,
    solver: &'s mut Solver<'m>,
}

impl PolicyRun {
    pub fn start(solver: &mut Solver<'_>, plan: Plan) -> Result<Self, Halt> {
        let next = solver.core.module.strategy.clone().next();
        let next = Some(next.ok_or_else(crate::solve::impossible_search)?);
        let mut run = Self { plan, next, choices: Choices::default(), doubts: Doubts::default() };
        let mut mover = run.mover(solver);
        let variables = mover.variable()?;
        let parts = mover.run(0, variables)?.expect("a variable unifies with a list");
        mover.solver.core.roots.extend(&[variables, Value::NIL]);
        mover.set_goals(&parts[1..], Value::NIL)?;
        Ok(run)
    }

    pub fn on<'s>(&'s mut self, solver: &'s mut Solver<'_>) -> impl Space {
        PolicySpace { run: self, solver }
    }

    pub fn take_doubts(&mut self) -> Doubts {
        std::mem::take(&mut self.doubts)
    }

    fn mover<'s, 'm>(&'s mut self, solver: &'s mut Solver<'m>) -> Mover<'s, 'm> {
        let Self { plan, choices, doubts, .. } = self;
        Mover { solver, plan, choices, doubts, focus: Default::default(), work: 0, surcharge: 0 }
    }
}

impl Space for PolicySpace<'_, '_> {
    fn advance(&mut self, fuel: &mut i32) -> Result<Event, Halt> {
        let mut passes = 0;
        while let Some(offset) = self.run.next.take() {
            self.solver.safe_point()?;
            let mut mover = self.run.mover(self.solver);
            let exit = mover.execute(offset)?;
            *fuel -= 1 + ((mover.work + mover.surcharge) / WORK_PER_FUEL).min(1 << 24) as i32;
            match exit {
                Exit::Event(event) => return Ok(event),
                Exit::Resume(offset) => self.run.next = Some(offset),
            }
            passes += 1;
            if *fuel <= 0 && passes >= LEAST_PASSES {
                return Ok(Event::Pause);
            }
        }
        Ok(Event::Fail)
    }

    fn take(&mut self, alternative: u32, is_last: bool) -> Result<(), Halt> {
        let retry = self.run.choices.pick(alternative);
        let mut mover = self.run.mover(self.solver);
        self.run.next = match retry {
            None => Some(mover.enter_alternative()),
            Some(retry) => match mover.execute(retry)? {
                Exit::Resume(offset) => Some(offset),
                Exit::Event(_) => None,
            },
        };
        self.keep_choices(self.run.choices.count() - usize::from(is_last));
        Ok(())
    }

    fn keep_choices(&mut self, count: usize) {
        self.run.choices.truncate(count);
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
        if !self.run.plan.checks_loops || self.run.next.is_some() {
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
        self.solver.poll(held + self.run.choices.bytes() + self.run.doubts.bytes())
    }

    fn core(&mut self) -> &mut Core {
        self.solver.core
    }
}
