//! The `narrow` instruction: what becomes of a call that its rules' own tests have not simplified.

use super::agenda::is_ground_data;
use super::attempts::Attempt;
use super::goal::{Need, Task};
use super::goals::Suspension;
use super::select::Clauses;
use super::select::{Matching, Route, Selection, Selector};
use super::waiting::is_needed;
use super::{Control, Mode, SolverState};
use crate::code::{ProcedureId, Use};
use crate::solve::Solver;
use crate::{Halt, Value};

impl Solver<'_> {
    #[cold]
    fn build_selector(&mut self, id: ProcedureId) {
        let selector =
            Selector::new(&self.core.module.procedures[id.0 as usize], &self.core.heap.shapes);
        if self.core.module.is_prolog {
            self.state.tables.shortcuts[id.0 as usize] = selector.shortcut();
        }
        self.state.tables.selectors[id.0 as usize] = Some(Box::new(selector));
    }

    /// Selects by a large procedure's index; without `matching`, as [`Selector::choose`] does.
    #[inline(never)]
    fn select_by_index(&mut self, id: ProcedureId, matching: Option<Matching>) -> Selection {
        let (procedure, registers) =
            (&self.core.module.procedures[id.0 as usize], self.state.tables.window());
        let SolverState { tables, clause_pool, blockers, choices, .. } = &mut self.state;
        clause_pool.truncate(choices.last().map_or(0, |choice| choice.pool as usize));
        let index = tables.selectors[id.0 as usize]
            .as_mut()
            .and_then(|selector| selector.index())
            .expect("the procedure is large");
        match matching {
            Some(matching) => {
                index.select(procedure, &self.core.heap, registers, matching, blockers, clause_pool)
            }
            None => {
                Selection::Viable(index.choose(procedure, &self.core.heap, registers, clause_pool))
            }
        }
    }

    /// Selects among the clauses for the call in the registers; without `matching`, only those that
    /// narrow by a rule.
    #[inline(always)]
    pub(super) fn select(&mut self, id: ProcedureId, matching: Option<Matching>) -> Selection {
        let has_index = match &mut self.state.tables.selectors[id.0 as usize] {
            Some(selector) => selector.index().is_some(),
            None => {
                self.build_selector(id);
                self.state.tables.selectors[id.0 as usize]
                    .as_mut()
                    .is_some_and(|selector| selector.index().is_some())
            }
        };
        if matching.is_some() {
            self.state.blockers.clear();
        }
        let by_index = has_index.then(|| self.select_by_index(id, matching));
        let registers = self.state.tables.window();
        let selector =
            self.state.tables.selectors[id.0 as usize].as_deref().expect("it has just been built");
        match (by_index, matching) {
            (Some(selection), _) => selection,
            (_, Some(matching)) => {
                selector.select(&self.core.heap, registers, matching, &mut self.state.blockers)
            }
            (_, None) => Selection::Viable(selector.choose(&self.core.heap, registers)),
        }
    }

    /// Tries the viable clauses in turn, as Prolog does.
    #[inline(never)]
    pub(super) fn narrow_plainly(&mut self, id: ProcedureId) -> Control {
        let Selection::Viable(clauses) = self.select(id, None) else { return Control::Fail };
        self.try_clauses(id, clauses)
    }

    /// [`narrow_plainly`](Self::narrow_plainly) for Prolog, where one argument mostly decides.
    #[inline(always)]
    pub(super) fn call_predicate(&mut self, id: ProcedureId) -> Control {
        let shortcut = &self.state.tables.shortcuts[id.0 as usize];
        match shortcut.route(&self.core.heap, self.state.tables.window()) {
            Some(Route { clauses, .. }) if clauses & (clauses - 1) != 0 => {
                self.narrow_among(id, clauses)
            }
            Some(Route { entry, .. }) => {
                self.state.cut_level = self.state.choices.len();
                self.core.totals.narrowing_steps += 1;
                Control::Go(entry)
            }
            None => self.call_without_shortcut(id),
        }
    }

    #[inline(never)]
    fn call_without_shortcut(&mut self, id: ProcedureId) -> Control {
        match self.state.tables.selectors[id.0 as usize].as_deref() {
            Some(selector) if selector.index.is_none() => {
                let clauses = selector.choose(&self.core.heap, self.state.tables.window());
                self.try_clauses(id, clauses)
            }
            Some(_) => self.narrow_plainly(id),
            None => self.call_first_time(id),
        }
    }

    #[cold]
    fn call_first_time(&mut self, id: ProcedureId) -> Control {
        self.build_selector(id);
        self.call_predicate(id)
    }

    /// The same, where a shortcut has left these clauses.
    #[inline(never)]
    fn narrow_among(&mut self, id: ProcedureId, clauses: u32) -> Control {
        let clauses = self.state.tables.selector(id).prechecked(
            &self.core.heap,
            self.state.tables.window(),
            clauses.into(),
        );
        self.try_clauses(id, Clauses::Bits(clauses))
    }

    #[inline(always)]
    fn try_clauses(&mut self, id: ProcedureId, clauses: Clauses) -> Control {
        let Some((first, others)) = clauses.split_first(&self.state.clause_pool) else {
            return Control::Fail;
        };
        let selector = self.state.tables.selector(id);
        let (entry, parameters) = (selector.entries[first], selector.parameters);
        self.state.cut_level = self.state.choices.len();
        if !others.is_empty() {
            let is_prolog = self.state.mode == Mode::Prolog;
            self.push_call_choice(id, parameters, if is_prolog { others } else { clauses });
            if !is_prolog {
                return Control::Branch(clauses.len() as u32);
            }
        }
        self.core.totals.narrowing_steps += 1;
        Control::Go(entry)
    }

    /// Which rule that matches may simplify the call in the registers.
    #[inline(always)]
    fn matching(&mut self, id: ProcedureId, attempt: &Attempt, must_stay: bool) -> Matching {
        let is_evaluating = self.state.mode == Mode::Evaluate;
        if must_stay {
            Matching::Any
        } else if attempt.is_blocked() || attempt.is_deferred {
            if is_evaluating && attempt.is_blocked() {
                Matching::Never
            } else {
                Matching::Unshadowed
            }
        } else if is_evaluating {
            Matching::InOrder
        } else if self.state.goals.has_reflected && !self.unsettled_variables(id).is_empty() {
            Matching::Unshadowed
        } else {
            Matching::Eager
        }
    }

    /// Where the order of rules matters, the variables of the calls among the arguments: an earlier
    /// rule that such a call does not match may match its value.
    #[cold]
    fn unsettled_variables(&mut self, id: ProcedureId) -> Vec<Value> {
        let selector = self.state.tables.selector(id);
        let count = if selector.has_shadowed { selector.parameters - 1 } else { 0 };
        self.variables_in_calls(self.state.tables.arguments(count))
    }

    /// Decides what becomes of the call in the registers. The first row that fits applies.
    ///
    /// | the call | what happens |
    /// |---|---|
    /// | matches a rule that nothing shadows now | it simplifies; a call that must stay irreducible fails |
    /// | must stay irreducible, and no binding could simplify it | it is done |
    /// | is a host call | it runs once its arguments are ground |
    /// | unifies with no left side, or has failed the tests of those that it matches | it is its own result |
    /// | has no result yet, or a `=>` rule may still apply | it waits |
    /// | has no viable clause | it fails |
    /// | is a test, and all its rules ask about a pending result | it waits, so as not to guess that |
    /// | has one viable clause | it enters that, with no choice point |
    /// | has several, and is the next to be chosen | it makes a choice point |
    /// | any other | it waits, on the agenda if it is needed |
    #[inline(never)]
    pub(super) fn narrow(&mut self, id: ProcedureId, ends_attempt: bool) -> Result<Control, Halt> {
        // Built first: what a search does must not depend on what has been called before.
        if self.state.tables.selectors[id.0 as usize].is_none() {
            self.build_selector(id);
        }
        self.decide(id, ends_attempt, None)
    }

    /// The same. Machine code may have `selected` the viable clauses and noted the blockers, for a
    /// call that need not stay irreducible and that no rule matches, even eagerly.
    #[inline(always)]
    pub(super) fn decide(
        &mut self,
        id: ProcedureId,
        ends_attempt: bool,
        selected: Option<u64>,
    ) -> Result<Control, Halt> {
        let (registers, selector) = (self.state.tables.window(), self.state.tables.selector(id));
        let parameters = selector.parameters;
        let result = self.core.heap.resolve(registers.get(Use(parameters - 1)));
        if !ends_attempt && selector.only_narrows && self.is_unneeded(result) {
            // A call that only narrows has nothing to learn from its arguments until it is needed.
            self.state.blockers.clear();
            return self.suspend_call(id, Need::None, result, 0);
        }
        let attempt = if ends_attempt { self.end_attempt() } else { Attempt::NONE };
        let (is_blocked, must_stay) =
            (attempt.is_blocked(), selected.is_none() && result.is_irreducible_mark());
        let matching = match selected {
            Some(_) if !ends_attempt => Matching::Eager,
            _ => self.matching(id, &attempt, must_stay),
        };
        let mut selection = match selected {
            Some(viable) => Selection::Viable(Clauses::Bits(viable)),
            None => self.select(id, Some(matching)),
        };
        let selector = self.state.tables.selector(id);
        let may_simplify = is_blocked || !self.state.blockers.is_empty();
        if ends_attempt
            && !may_simplify
            && matches!(
                (selection, matching),
                (Selection::Viable(_), Matching::Eager | Matching::InOrder)
            )
            && self.core.module.procedures[id.0 as usize].narrows_no_further
        {
            selection = Selection::Stuck;
        }
        let (mut least, mut viable, mut memory) = (Need::None, 0, Value::NONE);
        match selection {
            Selection::Matched(_) if must_stay => return Ok(Control::Fail),
            Selection::Matched(clause) => {
                self.core.totals.rewrites += 1;
                self.state.goals.is_rerun = false;
                return Ok(Control::Go(selector.entries[clause]));
            }
            _ if must_stay && !may_simplify => return Ok(Control::Proceed),
            Selection::Stuck if is_blocked => {}
            Selection::Stuck => {
                let reflect = selector.reflect_clause.map(|clause| selector.entries[clause]);
                if !self.core.module.procedures[id.0 as usize].needs_ground {
                    return Ok(reflect.map_or(Control::Fail, Control::Go));
                }
                if let Some(control) = self.wait_until_ground(id, reflect)? {
                    return Ok(control);
                }
                least = Need::Host;
            }
            Selection::Viable(clauses) => {
                let may_step =
                    !(must_stay || result.is_variable() || selector.has_lemmas && may_simplify);
                if may_step && let Some(control) = self.step(id, clauses, result) {
                    return Ok(control);
                }
                memory = self.demanded_variable(id, clauses);
                viable = if let Clauses::Bits(bits) = clauses { bits } else { 0 };
            }
        }
        if matching == Matching::Unshadowed && self.state.goals.has_reflected {
            let variables = self.unsettled_variables(id);
            self.state.blockers.extend(variables.into_iter().map(|variable| (variable, 0)));
        }
        if ends_attempt {
            let variables = attempt.blockers(&self.core.heap).filter(|term| term.is_variable());
            self.state.blockers.extend(variables.map(|variable| (variable, 0)));
        }
        self.state.goals.memory = if attempt.calls == Value::NONE { memory } else { attempt.calls };
        // In `eval`, a call that no binding can help is left to a search at once.
        if selected.is_none() && self.state.mode == Mode::Evaluate && self.state.blockers.is_empty()
        {
            least = Need::Shared;
        }
        self.suspend_call(id, least, result, viable)
    }

    /// Goes on with a call whose result is bound, unless it has to wait.
    #[inline(always)]
    fn step(&mut self, id: ProcedureId, clauses: Clauses, result: Value) -> Option<Control> {
        let Some((first, others)) = clauses.split_first(&self.state.clause_pool) else {
            return Some(Control::Fail);
        };
        if self.is_out_of_range(id, result) {
            return Some(Control::Fail);
        }
        if others.is_empty() {
            if result.is_boolean() && self.waits_for_producer(id, clauses) {
                return None;
            }
            self.core.totals.narrowing_steps += 1;
            self.state.goals.is_rerun = false;
            return Some(Control::Go(self.state.tables.selector(id).entries[first]));
        }
        let parameters = self.state.tables.selector(id).parameters;
        if !self.is_next_choice(parameters, result)
            || self.waits_for_producer(id, clauses) && !is_ground_data(&mut self.core.heap, result)
        {
            return None;
        }
        self.push_call_choice(id, parameters, clauses);
        Some(Control::Branch(clauses.len() as u32))
    }

    /// Whether a result only feeds other calls.
    #[inline(always)]
    fn is_unneeded(&self, result: Value) -> bool {
        result.is_variable()
            && self.state.mode == Mode::Auto
            && !self.core.module.has_theories
            && !is_needed(&self.core.heap, result)
    }

    /// Leaves the call in the registers pending, until its result or a blocker is bound.
    #[inline(always)]
    fn suspend_call(
        &mut self,
        id: ProcedureId,
        least: Need,
        result: Value,
        viable: u64,
    ) -> Result<Control, Halt> {
        let registers = self.state.tables.window();
        let arity = self.state.tables.selector(id).parameters as usize - 1;
        let alive = self.state.goals.suspend(
            &mut self.core.heap,
            &self.core.module,
            Suspension { task: Task::Procedure(id), least, result, viable },
            (arity, |index| registers.get(Use(index as u32))),
            self.state.blockers.iter().map(|blocker| blocker.0),
        )?;
        Ok(if alive && self.keep_in_range(id, result)? { Control::Proceed } else { Control::Fail })
    }

    /// Whether nothing else can move and the call in the registers is the one to choose on. It then
    /// need not wait first.
    #[inline(always)]
    fn is_next_choice(&mut self, parameters: u32, result: Value) -> bool {
        let registers = self.state.tables.window();
        self.state.continuation == Value::NONE
            && !self.core.heap.has_woken()
            && !self.may_label()
            && !self.core.module.has_theories
            && self.state.goals.would_pick(
                &mut self.core.heap,
                registers,
                parameters as usize - 1,
                result,
            )
    }

    /// For a host function: runs it once its arguments are ground, and else notes their variables.
    #[cold]
    fn wait_until_ground(
        &mut self,
        id: ProcedureId,
        reflect: Option<u32>,
    ) -> Result<Option<Control>, Halt> {
        let procedure = &self.core.module.procedures[id.0 as usize];
        let start = procedure.code.start;
        let arguments: Vec<Value> = self.state.tables.arguments(procedure.parameters - 1).collect();
        if arguments.iter().all(|&argument| !self.core.heap.resolve(argument).is_open()) {
            return Ok(Some(reflect.map_or(Control::Fail, Control::Go)));
        }
        let mut variables = Vec::new();
        arguments
            .iter()
            .for_each(|&argument| self.core.heap.variables_into(argument, &mut variables));
        if !variables.is_empty() {
            self.state.blockers.extend(variables.into_iter().map(|variable| (variable, 0)));
            return Ok(None);
        }
        let graph = self.core.export(&arguments)?;
        let closed = self.core.heap.import(&graph, crate::term::Variables::Fresh)?;
        self.state.tables.set_arguments(closed);
        Ok(Some(Control::Go(start)))
    }
}
