//! The solver as a search space: it runs until it must choose, and the search order decides.

use super::Control;
use super::answer::Settled;
use super::choices::Alternatives;
use super::dispatch::Exit;
use super::goal::{Goal, Need};
use crate::core::Core;
use crate::search::{Event, Preference, Space, State};
use crate::solve::Solver;
use crate::{Halt, Stop, Value};

impl Solver<'_> {
    /// How many goals lie above the oldest living one, or else `most`.
    fn goals_to_pass(&self, most: usize) -> usize {
        let (goals, mut unseen) = (&self.state.goals, self.state.goals.alive);
        let newest_first = goals.all.iter().rev().take(most).map(|&goal| Goal::saved_as(goal));
        let is_needed = |goal: &Goal| {
            let was_needed = unseen > 0;
            unseen -= usize::from(was_needed && goal.is_alive(&self.core.heap));
            was_needed
        };
        newest_first.take_while(is_needed).count()
    }

    /// The current call, the pending goals and the continuation, or None if there are too many.
    fn state_terms(&self, max_words: usize) -> Option<Vec<Value>> {
        let (state, heap) = (&self.state, &self.core.heap);
        if state.goals.alive > max_words || self.goals_to_pass(16 * max_words) >= 16 * max_words {
            return None;
        }
        let mut terms = Vec::with_capacity(16 + 4 * state.goals.alive);
        if let (Some(count), Control::Go(entry)) = (state.paused_registers, state.resume) {
            terms.extend([Value::index(entry as usize), state.continuation]);
            terms.extend(state.attempt.to_words());
            terms.extend(state.tables.arguments(count));
        } else if let Some(choice) = state.choices.last()
            && let Alternatives::Call { procedure, .. } = choice.alternatives
        {
            let parameters = self.core.module.procedures[procedure.0 as usize].parameters as usize;
            terms.push(Value::index(procedure.0 as usize));
            terms.extend(&state.saved[choice.saved..][..=parameters]);
        } else if let Some(choice) = state.choices.last()
            && let Alternatives::Unifiers = choice.alternatives
        {
            terms.push(state.saved[choice.saved + 1]);
        } else {
            terms.extend(self.batch_terms());
        }
        for goal in state.goals.living(heap) {
            terms.push(goal.code(heap));
            terms.extend(goal.parameters(heap));
        }
        Some(terms)
    }
}

impl Space for Solver<'_> {
    #[inline(always)]
    fn advance(&mut self, fuel: &mut i32) -> Result<Event, Halt> {
        (self.state.fuel, self.state.paused_registers) = (*fuel, None);
        let event = loop {
            self.state.resume = match self.run()? {
                Exit::Failed => break Event::Fail,
                Exit::Paused => break Event::Pause,
                Exit::Branch(count) => break Event::Choice(count),
                Exit::Quiet if self.has_hopeless_call() => break Event::Fail,
                Exit::Quiet => match self.state.goals.pick(&mut self.core.heap) {
                    Some(goal) => self.branch_for(goal, goal.need(&self.core.heap))?,
                    None if self.chooses_label() => Control::Branch(2),
                    None => match self.settle()? {
                        Settled::Answer(answer) => break Event::Answer(answer.into()),
                        Settled::Impossible => break Event::Fail,
                        Settled::Few(listing) => self.branch_on_listing(listing)?,
                        Settled::Needs(goal) if goal.need(&self.core.heap) == Need::Dormant => {
                            self.core.heap.wake(goal.0);
                            Control::Proceed
                        }
                        Settled::Needs(goal) => self.branch_for(goal, Need::Shared)?,
                    },
                },
            };
            if let Control::Branch(count) = self.state.resume {
                break Event::Choice(count);
            }
        };
        self.state.nesting.spend(1 + fuel.abs_diff(self.state.fuel) as usize)?;
        *fuel = self.state.fuel;
        Ok(event)
    }

    #[inline(always)]
    fn take(&mut self, alternative: u32, is_last: bool) -> Result<(), Halt> {
        self.count_return();
        let saved = self.restore_choice();
        self.state.resume = self.start_alternative(saved, alternative as usize)?;
        if is_last {
            self.pop_choice();
        }
        Ok(())
    }

    fn keep_choices(&mut self, count: usize) {
        self.cut_to(self.state.nesting.choices + count);
    }

    fn is_outgrown(&mut self, steps: u64) -> bool {
        self.check_sizes_on_credit(steps)
    }

    fn prefer(&mut self, preference: Preference) {
        self.state.goals.preference = preference;
    }

    fn size(&mut self) -> u64 {
        const LARGE: u64 = 1 << 16;
        let mut size = 0;
        for term in self.state_terms(LARGE as usize).unwrap_or_default() {
            self.core.heap.any_part(term, false, |_, part| {
                size += if part.is_boxed() || part.symbol().is_none() {
                    1
                } else {
                    1 + part.payload() as u64
                };
                size > LARGE
            });
        }
        size
    }

    fn state(&mut self, max_words: usize) -> State {
        let steps = self.core.totals.narrowing_steps;
        // After a pause between goals, the order of those that are woken matters too.
        if !self.state.mode.simplifies()
            || self.state.resume == Control::Proceed
            || std::mem::replace(&mut self.state.steps_at_last_look, steps) == steps
        {
            return State::Unknown;
        }
        let Some(mut terms) = self.state_terms(max_words) else {
            return State::TooLarge;
        };
        let goal_terms = terms.len();
        terms.push(self.core.roots[self.state.variables]);
        let mut exported = self.core.heap.export(&terms, max_words, &self.core.budget);
        if exported.is_none() {
            // The answer so far may grow while the goal does not. A unique value stands in for it.
            terms[goal_terms] = Value::index(steps as usize);
            exported = self.core.heap.export(&terms, max_words, &self.core.budget);
        }
        let Some(graph) = exported else { return State::TooLarge };
        let digests = graph.digests(&self.core.heap.shapes);
        let goal = digests.combine(0, &graph.roots[..goal_terms]);
        let words = graph.word_count() + terms.len() + self.goals_to_pass(usize::MAX) / 16;
        State::Known { goal, with_answer: digests.combine(0, &graph.roots), words }
    }

    fn poll(&mut self, held: usize) -> Result<(), Stop> {
        self.state.order_bytes = held;
        self.rewriter().poll()
    }

    fn variables(&mut self) -> Value {
        self.core.roots[self.state.variables]
    }

    fn core(&mut self) -> &mut Core {
        self.core
    }
}
