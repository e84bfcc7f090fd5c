//! The solver as a search space: it runs until it must choose, and the search order decides.

use super::Control;
use super::answer::Settled;
use super::choices::Alternatives;
use super::clauses::Clauses;
use super::dispatch::Exit;
use super::goal::{Goal, Need, Task};
use super::select::{Matching, Selection};
use crate::code::ProcedureId;
use crate::search::{Event, Order, Search, Space, State};
use crate::{Fault, Graph, Halt, Machine, Symbol, Value};

/// How the solver treats a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Simplify, wait, and narrow only what is needed.
    Auto,
    /// `Auto` for `eval` of lazy programs: a rule applies only once no earlier one can.
    Evaluate,
    /// Run the flattened clauses from left to right.
    Innermost,
    /// `Innermost` with cuts: the machine backtracks by itself, depth first.
    Prolog,
    /// Run one clause and stop, while an answer is put together.
    Settle,
}

impl Mode {
    #[inline(always)]
    pub(super) fn simplifies(self) -> bool {
        matches!(self, Self::Auto | Self::Evaluate)
    }
}

/// The search for one goal on the machine's solver.
#[derive(Debug)]
pub struct SolverSpace {
    /// Where among the machine's roots the list of the goal's variables is.
    variables: usize,
    /// The narrowing steps at the last look at the state. A goal loops only through such a step.
    steps_at_last_state: u64,
    is_paused: bool,
}

impl Machine {
    /// Starts on a goal: a procedure that takes a list of `variables` new variables followed by
    /// `rigid` rigid ones, and whose result (unless it is Prolog) is `true`.
    pub fn start_goal(
        &mut self,
        goal: ProcedureId,
        mode: Mode,
        variables: usize,
        rigid: u32,
    ) -> Result<SolverSpace, Halt> {
        self.reset();
        self.needs_reset = true;
        self.next_rigid = rigid;
        self.heap.has_rigid = rigid > 0;
        self.heap.reserve(variables)?;
        let mut items: Vec<Value> =
            (0..variables).map(|_| self.heap.new_variable(Value::FRESH)).collect();
        let answer = self.heap.make_list(&items)?;
        items.extend((0..rigid).map(Value::rigid));
        let parameters = [self.heap.make_list(&items)?, Value::TRUE];
        let count = parameters.len() - usize::from(self.module.is_prolog);
        let space = self.start(goal, mode, &parameters[..count], answer)?;
        if mode == Mode::Evaluate {
            self.demand(Task::Force, answer)?;
        }
        Ok(space)
    }

    fn start(
        &mut self,
        id: ProcedureId,
        mode: Mode,
        parameters: &[Value],
        answer: Value,
    ) -> Result<SolverSpace, Halt> {
        let fits = self
            .module
            .procedures
            .get(id.0 as usize)
            .is_some_and(|procedure| procedure.parameters as usize == parameters.len());
        // The solver runs one search at a time; compiled code never asks for more.
        if !fits
            || self.module.is_prolog != (mode == Mode::Prolog)
            || self.solver.goals.agenda.0 != Value::NONE
        {
            return Err(Fault::Other("the code asks for a search that cannot run".into()).into());
        }
        self.solver.set_mode(mode, &self.module);
        self.solver.goals.start(&mut self.heap);
        self.solver.set_arguments(parameters.iter().copied());
        self.solver.resume = Control::Go(self.solver.entries[id.0 as usize]);
        self.roots.push(answer);
        Ok(SolverSpace {
            variables: self.roots.len() - 1,
            steps_at_last_state: u64::MAX,
            is_paused: false,
        })
    }

    /// For the `search` instruction: the first solution of a procedure whose result is a list of
    /// one term. A solution without calls is preferred; one with constraints does not count.
    pub(crate) fn first_solution(
        &mut self,
        id: ProcedureId,
        arguments: &[Value],
    ) -> Result<Option<Value>, Halt> {
        let base = self.roots.len();
        self.roots.extend(arguments);
        let mut found = self.search_once(id, base, false)?;
        if found.as_ref().is_some_and(|graph| graph.holds_call(&self.heap.shapes)) {
            found = self.search_once(id, base, true)?.or(found);
        }
        self.roots.truncate(base);
        found.map(|graph| self.import_closed(&graph)).transpose()
    }

    fn search_once(
        &mut self,
        id: ProcedureId,
        base: usize,
        wants_value: bool,
    ) -> Result<Option<Graph>, Halt> {
        let solution = self.heap.new_variable(Value::FRESH);
        let result = self.heap.make(Symbol::CONS, &[solution, Value::NIL]);
        let parameters = [&self.roots[base..], &[result]].concat();
        let space = self.start(id, Mode::Auto, &parameters, result)?;
        if wants_value {
            self.demand(Task::Value, solution)?;
        }
        let mut search = Search::new(Box::new(space), Order::Fair, false);
        let found = loop {
            match search.next(self)? {
                Some(answer) if answer.graph.roots.len() > answer.bindings => {}
                other => break other.map(|answer| answer.graph),
            }
        };
        self.keep_choices(0);
        self.heap.woken.clear();
        self.solver.clear();
        self.search_bytes = 0;
        self.roots.pop();
        Ok(found)
    }

    /// The clauses that can narrow a pending call.
    #[inline(always)]
    fn viable_clauses(&mut self, id: ProcedureId, goal: Goal, need: Need) -> Clauses {
        let known = goal.viable(&self.heap).filter(|_| need != Need::Compared);
        let clauses = known.map_or_else(|| self.select_again(id, goal), Clauses::Bits);
        // A choice that is not made differs from nothing: there is no negation by failure.
        let may_differ =
            || !self.module.procedures[id.0 as usize].has_search_rules && !self.cannot_get_stuck();
        let reflects = need != Need::Value && (need != Need::Compared || may_differ());
        match self.solver.selector(id).reflect_clause {
            Some(reflect) if !reflects => clauses.without_last(&self.solver.clause_pool, reflect),
            _ => clauses,
        }
    }

    #[inline(never)]
    fn select_again(&mut self, id: ProcedureId, goal: Goal) -> Clauses {
        self.solver.load_parameters(&self.heap, goal);
        if let Selection::Viable(clauses) = self.select(id, Some(Matching::Never)) {
            return clauses;
        }
        match self.solver.selector(id).reflect_clause {
            Some(reflect) if reflect >= u64::BITS as usize => {
                self.solver.clause_pool.push(reflect as u32);
                Clauses::pooled(&self.solver.clause_pool, self.solver.clause_pool.len() - 1)
            }
            reflect => Clauses::Bits(reflect.map_or(0, |clause| 1 << clause)),
        }
    }

    /// Whether the call just selected for could only stay stuck on ill-formed values of the goal's
    /// variables: it still waits for some, and all calls that could give it values cover their cases.
    fn cannot_get_stuck(&self) -> bool {
        let (goals, heap) = (&self.solver.goals, &self.heap);
        let may_stick = |goal: Goal| match goal.task(heap) {
            Task::Procedure(id) => {
                goal.result(heap).is_variable() && !self.module.procedures[id.0 as usize].is_total
            }
            _ => false,
        };
        !self.solver.blockers.is_empty() && goals.alive <= 256 && !goals.living(heap).any(may_stick)
    }

    /// Makes a choice point for a needed goal, or goes straight on if it has at most one way.
    fn branch_on(&mut self, goal: Goal, need: Need) -> Control {
        let (count, alternatives) = match goal.task(&self.heap) {
            Task::Procedure(procedure) => {
                let clauses = self.viable_clauses(procedure, goal, need);
                match clauses.len() {
                    0 => return Control::Fail,
                    1 => {
                        return self.narrow_goal(
                            goal,
                            procedure,
                            clauses.nth(&self.solver.clause_pool, 0),
                        );
                    }
                    count => (count, Alternatives::Goal { procedure, clauses }),
                }
            }
            Task::Sum(_) if need == Need::Bound => return Control::Unify,
            // It holds itself.
            Task::Sum(_) => return Control::Fail,
            _ => (2, Alternatives::BuiltIn),
        };
        self.totals.choice_points += 1;
        self.push_choice(alternatives, goal.0);
        Control::Branch(count as u32)
    }

    #[inline(always)]
    fn narrow_goal(&mut self, goal: Goal, id: ProcedureId, clause: usize) -> Control {
        self.solver.goals.finish(&mut self.heap, goal);
        (self.solver.goals.is_rerun, self.solver.goals.notes) = (false, Value::NONE);
        self.solver.load_parameters(&self.heap, goal);
        self.totals.narrowing_steps += 1;
        Control::Go(self.solver.selector(id).entries[clause])
    }

    /// Decides a pending built-in: a needed test both ways, a false `&` by either side.
    fn decide_built_in(&mut self, goal: Goal, alternative: usize) -> Control {
        let result = goal.result(&self.heap);
        let (term, value) = if result.is_variable() {
            (result, Value::boolean(alternative == 0))
        } else {
            (goal.argument(&self.heap, alternative), Value::FALSE)
        };
        self.totals.narrowing_steps += 1;
        if self.heap.unify(term, value) { Control::Proceed } else { Control::Fail }
    }

    /// The current call, the pending goals and the continuation, or None if there are too many.
    fn state_terms(&self, is_paused: bool, max_words: usize) -> Option<Vec<Value>> {
        let (solver, heap) = (&self.solver, &self.heap);
        if solver.goals.all.len() > 16 * max_words || solver.goals.alive > max_words {
            return None;
        }
        let mut terms = Vec::new();
        if let (true, Control::Go(entry)) = (is_paused, solver.resume) {
            terms.extend([Value::index(entry as usize), solver.continuation]);
            terms.extend(solver.arguments(solver.paused_registers));
        } else if let Some(choice) = solver.choices.last()
            && let Alternatives::Call { procedure, .. } = choice.alternatives
        {
            let parameters = self.module.procedures[procedure.0 as usize].parameters as usize;
            terms.push(Value::index(procedure.0 as usize));
            terms.extend(&solver.saved[choice.saved..][..=parameters]);
        } else if let Some(choice) = solver.choices.last()
            && let Alternatives::Unifiers = choice.alternatives
        {
            terms.push(solver.saved[choice.saved + 1]);
        }
        for goal in solver.goals.living(heap) {
            terms.push(goal.code(heap));
            terms.extend(goal.parameters(heap));
        }
        Some(terms)
    }
}

impl Space for SolverSpace {
    fn advance(&mut self, machine: &mut Machine, fuel: &mut i32) -> Result<Event, Halt> {
        machine.solver.fuel = *fuel;
        let event = loop {
            machine.solver.resume = match machine.run()? {
                Exit::Failed => break Event::Fail,
                Exit::Paused => break Event::Pause,
                Exit::Branch(count) => break Event::Choice(count),
                Exit::Quiet => match machine.solver.goals.pick(&mut machine.heap) {
                    Some(goal) => machine.branch_on(goal, goal.need(&machine.heap)),
                    None => match machine.settle(self.variables)? {
                        Settled::Answer(answer) => break Event::Answer(answer),
                        Settled::Cycle(place) => {
                            machine.branch_on(Goal(machine.solver.goals.all[place]), Need::Shared)
                        }
                    },
                },
            };
            if let Control::Branch(count) = machine.solver.resume {
                break Event::Choice(count);
            }
        };
        self.is_paused = matches!(event, Event::Pause);
        *fuel = machine.solver.fuel;
        Ok(event)
    }

    fn take(&mut self, machine: &mut Machine, alternative: u32, is_last: bool) -> Result<(), Halt> {
        let goal = Goal(machine.restore_choice());
        let alternative = alternative as usize;
        machine.solver.resume =
            match machine.solver.choices.last().map(|choice| &choice.alternatives) {
                Some(&Alternatives::Call { procedure, clauses }) => machine
                    .retry_call(procedure, clauses.nth(&machine.solver.clause_pool, alternative)),
                Some(&Alternatives::Goal { procedure, clauses }) => machine.narrow_goal(
                    goal,
                    procedure,
                    clauses.nth(&machine.solver.clause_pool, alternative),
                ),
                Some(Alternatives::Unifiers) => machine.take_unifier(goal, alternative)?,
                Some(Alternatives::BuiltIn) => machine.decide_built_in(goal, alternative),
                _ => Control::Fail,
            };
        if is_last {
            machine.pop_choice();
        }
        Ok(())
    }

    fn keep_choices(&mut self, machine: &mut Machine, count: usize) {
        machine.keep_choices(count);
    }

    fn size(&mut self, machine: &mut Machine) -> u64 {
        const LARGE: u64 = 1 << 16;
        let mut size = 0;
        for term in machine.state_terms(self.is_paused, LARGE as usize).unwrap_or_default() {
            machine.heap.any_part(term, false, |_, part| {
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

    fn state(&mut self, machine: &mut Machine, max_words: usize) -> State {
        let steps = machine.totals.narrowing_steps;
        if !machine.solver.mode.simplifies()
            || std::mem::replace(&mut self.steps_at_last_state, steps) == steps
        {
            return State::Unknown;
        }
        let Some(mut terms) = machine.state_terms(self.is_paused, max_words) else {
            return State::TooLarge;
        };
        let goal_terms = terms.len();
        terms.push(machine.roots[self.variables]);
        let mut exported = machine.heap.export(&terms, max_words, &machine.budget);
        if exported.is_none() {
            // The answer so far may grow while the goal does not. A unique value stands in for it.
            terms[goal_terms] = Value::index(steps as usize);
            exported = machine.heap.export(&terms, max_words, &machine.budget);
        }
        let Some(graph) = exported else { return State::TooLarge };
        let digests = graph.digests(&machine.heap.shapes);
        let goal = digests.combine(0, &graph.roots[..goal_terms]);
        let words = graph.word_count() + terms.len() + machine.solver.goals.all.len() / 16;
        State::Known { goal, with_answer: digests.combine(0, &graph.roots), words }
    }
}
