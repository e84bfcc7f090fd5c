//! The solver as a search space: it runs until it must choose, and the search order decides.

use super::Control;
use super::answer::Settled;
use super::choices::Alternatives;
use super::dispatch::Exit;
use super::goal::{Goal, Need, Task};
use super::select::Clauses;
use super::select::{Matching, Selection};
use crate::code::ProcedureId;
use crate::core::Core;
use crate::search::{Event, Space, State};
use crate::solve::Solver;
use crate::{Halt, Stop, Value};

impl Solver<'_> {
    /// The clauses that can narrow a pending call.
    #[inline(always)]
    fn viable_clauses(&mut self, id: ProcedureId, goal: Goal, need: Need) -> Clauses {
        let known = goal.viable(&self.core.heap).filter(|_| need != Need::Compared);
        let clauses = known.map_or_else(|| self.select_again(id, goal), Clauses::Bits);
        // A choice that is not made differs from nothing: there is no negation by failure.
        let may_differ = || {
            !self.core.module.procedures[id.0 as usize].has_search_rules && !self.cannot_get_stuck()
        };
        let reflects = need != Need::Value && (need != Need::Compared || may_differ());
        match self.state.tables.selector(id).reflect_clause {
            Some(reflect) if !reflects => clauses.without_last(&self.state.clause_pool, reflect),
            _ => clauses,
        }
    }

    #[inline(never)]
    fn select_again(&mut self, id: ProcedureId, goal: Goal) -> Clauses {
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

    /// Whether the call just selected for could only stay stuck on ill-formed values of the goal's
    /// variables: it still waits for some, and all calls that could give it values cover their cases.
    fn cannot_get_stuck(&self) -> bool {
        let (goals, heap) = (&self.state.goals, &self.core.heap);
        let may_stick = |goal: Goal| match goal.task(heap) {
            Task::Procedure(id) => {
                goal.result(heap).is_variable()
                    && !self.core.module.procedures[id.0 as usize].is_total
            }
            _ => false,
        };
        !self.state.blockers.is_empty() && goals.alive <= 256 && !goals.living(heap).any(may_stick)
    }

    /// Makes a choice point for a needed goal, or goes straight on if it has at most one way.
    fn branch_on(&mut self, goal: Goal, need: Need) -> Control {
        let (count, alternatives) = match goal.task(&self.core.heap) {
            Task::Procedure(procedure) => {
                let clauses = self.viable_clauses(procedure, goal, need);
                match clauses.len() {
                    0 => return Control::Fail,
                    1 => {
                        return self.narrow_goal(
                            goal,
                            procedure,
                            clauses.nth(&self.state.clause_pool, 0),
                        );
                    }
                    count => (count, Alternatives::Goal { procedure, clauses }),
                }
            }
            Task::Sum(_) if need == Need::Bound => return Control::Unify,
            // The sum is one of its own elements, which no finite term is.
            Task::Sum(_) => return Control::Fail,
            _ => (2, Alternatives::BuiltIn),
        };
        self.core.totals.choice_points += 1;
        self.push_choice(alternatives, goal.0.value());
        Control::Branch(count as u32)
    }

    #[inline(always)]
    fn narrow_goal(&mut self, goal: Goal, id: ProcedureId, clause: usize) -> Control {
        self.state.goals.finish(&mut self.core.heap, goal);
        (self.state.goals.is_rerun, self.state.goals.made_calls) = (false, Value::NONE);
        self.state.load_parameters(&self.core.heap, goal);
        self.core.totals.narrowing_steps += 1;
        Control::Go(self.state.tables.selector(id).entries[clause])
    }

    /// Decides a pending built-in: a needed test both ways, a false `&` by either side.
    fn decide_built_in(&mut self, goal: Goal, alternative: usize) -> Control {
        let result = goal.result(&self.core.heap);
        let (term, value) = if result.is_variable() {
            (result, Value::boolean(alternative == 0))
        } else {
            (goal.argument(&self.core.heap, alternative), Value::FALSE)
        };
        self.core.totals.narrowing_steps += 1;
        if self.core.heap.unify(term, value) { Control::Proceed } else { Control::Fail }
    }

    /// The current call, the pending goals and the continuation, or None if there are too many.
    fn state_terms(&self, max_words: usize) -> Option<Vec<Value>> {
        let (state, heap) = (&self.state, &self.core.heap);
        if state.goals.all.len() > 16 * max_words || state.goals.alive > max_words {
            return None;
        }
        let mut terms = Vec::new();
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
        }
        for goal in state.goals.living(heap) {
            terms.push(goal.code(heap));
            terms.extend(goal.parameters(heap));
        }
        Some(terms)
    }
}

impl Space for Solver<'_> {
    fn advance(&mut self, fuel: &mut i32) -> Result<Event, Halt> {
        (self.state.fuel, self.state.paused_registers) = (*fuel, None);
        let event = loop {
            self.state.resume = match self.run()? {
                Exit::Failed => break Event::Fail,
                Exit::Paused => break Event::Pause,
                Exit::Branch(count) => break Event::Choice(count),
                Exit::Quiet => match self.state.goals.pick(&mut self.core.heap) {
                    Some(goal) => self.branch_on(goal, goal.need(&self.core.heap)),
                    None => match self.settle()? {
                        Settled::Answer(answer) => break Event::Answer(answer),
                        Settled::Cycle(place) => {
                            self.branch_on(self.state.goals.at(place), Need::Shared)
                        }
                    },
                },
            };
            if let Control::Branch(count) = self.state.resume {
                break Event::Choice(count);
            }
        };
        *fuel = self.state.fuel;
        Ok(event)
    }

    fn take(&mut self, alternative: u32, is_last: bool) -> Result<(), Halt> {
        self.count_return();
        let saved = self.restore_choice();
        let alternative = alternative as usize;
        self.state.resume = match self.state.choices.last().map(|choice| &choice.alternatives) {
            Some(&Alternatives::Call { procedure, clauses }) => {
                self.retry_call(procedure, clauses.nth(&self.state.clause_pool, alternative))
            }
            Some(&Alternatives::Goal { procedure, clauses }) => self.narrow_goal(
                Goal::saved_as(saved),
                procedure,
                clauses.nth(&self.state.clause_pool, alternative),
            ),
            Some(Alternatives::Unifiers) => {
                self.take_unifier(Goal::saved_as(saved), alternative)?
            }
            Some(Alternatives::BuiltIn) => self.decide_built_in(Goal::saved_as(saved), alternative),
            _ => Control::Fail,
        };
        if is_last {
            self.pop_choice();
        }
        Ok(())
    }

    fn keep_choices(&mut self, count: usize) {
        self.cut_to(count);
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
        if !self.state.mode.simplifies()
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
        let words = graph.word_count() + terms.len() + self.state.goals.all.len() / 16;
        State::Known { goal, with_answer: digests.combine(0, &graph.roots), words }
    }

    fn poll(&mut self, held: usize) -> Result<(), Stop> {
        self.state.order_bytes = held;
        self.rewriter().poll()
    }

    fn core(&mut self) -> &mut Core {
        self.core
    }
}
