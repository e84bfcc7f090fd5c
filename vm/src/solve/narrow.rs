//! The `narrow` instruction: what becomes of a call that its rules' own tests have not simplified.

use super::attempts::Attempt;
use super::goal::{Need, Task};
use super::goals::Suspension;
use super::select::Clauses;
use super::select::{Matching, Selection, Selector};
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

    /// [`narrow_plainly`](Self::narrow_plainly), where a shortcut has left these clauses.
    #[inline(never)]
    pub(super) fn narrow_among(&mut self, id: ProcedureId, clauses: u32) -> Control {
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

    /// A call that only narrows has nothing to learn from its arguments until it is needed, so while
    /// its result only feeds other calls, it waits for that alone.
    #[inline(always)]
    fn wait_for_need(&mut self, id: ProcedureId) -> Result<Option<Control>, Halt> {
        // Built first: what a search does must not depend on what has been called before.
        if self.state.tables.selectors[id.0 as usize].is_none() {
            self.build_selector(id);
        }
        let selector = self.state.tables.selector(id);
        let arity = selector.parameters - 1;
        if !selector.only_narrows || self.core.module.has_theories {
            return Ok(None);
        }
        let registers = self.state.tables.window();
        let result = self.core.heap.resolve(registers.get(Use(arity)));
        if !result.is_variable()
            || self.state.mode != Mode::Auto
            || is_needed(&self.core.heap, result)
        {
            return Ok(None);
        }
        let call = Suspension { task: Task::Procedure(id), least: Need::None, result, viable: 0 };
        let arguments = (arity as usize, |index| registers.get(Use(index as u32)));
        self.state.goals.suspend(
            &mut self.core.heap,
            &self.core.module,
            call,
            arguments,
            std::iter::empty(),
        )?;
        Ok(Some(Control::Proceed))
    }

    /// Decides what becomes of the call in the registers. The first row that fits applies.
    ///
    /// | the call | what happens |
    /// |---|---|
    /// | matches a rule | it simplifies; a call that must stay irreducible fails |
    /// | must stay irreducible, and no binding could simplify it | it is done |
    /// | is a host call | it runs once its arguments are ground |
    /// | unifies with no left side | it is its own result |
    /// | has no result yet, or a `=>` rule may still apply | it waits |
    /// | has one viable clause | it enters that, with no choice point |
    /// | has none | it fails |
    /// | has several, and nothing else can move | it makes a choice point |
    /// | any other | it waits, on the agenda if it is needed |
    #[inline(never)]
    pub(super) fn narrow(&mut self, id: ProcedureId, ends_attempt: bool) -> Result<Control, Halt> {
        if !ends_attempt && let Some(control) = self.wait_for_need(id)? {
            return Ok(control);
        }
        let attempt = if ends_attempt { self.end_attempt() } else { Attempt::NONE };
        let is_blocked = attempt.is_blocked();
        let matching = match self.state.mode {
            Mode::Evaluate if is_blocked => Matching::Never,
            Mode::Evaluate => Matching::InOrder,
            _ => Matching::Eager,
        };
        let registers = self.state.tables.window();
        let selection = self.select(id, Some(matching));
        let selector = self.state.tables.selector(id);
        let (parameters, has_lemmas) = (selector.parameters, selector.has_lemmas);
        let only = |clauses: Clauses| {
            clauses.split_first(&self.state.clause_pool).filter(|split| split.1.is_empty())
        };
        let clause = match selection {
            Selection::Matched(clause) => Some(clause),
            Selection::Stuck => selector.reflect_clause.filter(|_| !is_blocked),
            Selection::Viable(clauses) => only(clauses).map(|split| split.0),
        };
        let entry = clause.map(|clause| selector.entries[clause]);
        let result = self.core.heap.resolve(registers.get(Use(parameters - 1)));
        let must_stay = result == Value::IRREDUCIBLE;
        let is_bound = !must_stay && !result.is_variable();
        let mut least = Need::None;
        let may_simplify = is_blocked || !self.state.blockers.is_empty();
        match (selection, entry) {
            (Selection::Matched(_), _) if must_stay => return Ok(Control::Fail),
            (Selection::Matched(_), Some(entry)) => {
                self.core.totals.rewrites += 1;
                self.state.goals.is_rerun = false;
                return Ok(Control::Go(entry));
            }
            _ if must_stay && !may_simplify => return Ok(Control::Proceed),
            (Selection::Stuck, _) if self.core.module.procedures[id.0 as usize].needs_ground => {
                if let Some(control) = self.wait_until_ground(id, entry)? {
                    return Ok(control);
                }
                least = Need::Host;
            }
            (Selection::Stuck, entry) if !is_blocked => {
                return Ok(entry.map_or(Control::Fail, Control::Go));
            }
            _ if !is_bound || has_lemmas && may_simplify => {}
            (Selection::Viable(_), Some(entry)) => {
                self.core.totals.narrowing_steps += 1;
                self.state.goals.is_rerun = false;
                return Ok(Control::Go(entry));
            }
            (Selection::Viable(clauses), _) if clauses.is_empty() => return Ok(Control::Fail),
            (Selection::Viable(clauses), _) if self.is_next_choice(parameters, result) => {
                self.push_call_choice(id, parameters, clauses);
                return Ok(Control::Branch(clauses.len() as u32));
            }
            _ => {}
        }
        if ends_attempt {
            let variables = attempt.blockers(&self.core.heap).filter(|term| term.is_variable());
            self.state.blockers.extend(variables.map(|variable| (variable, u64::MAX)));
            self.state.goals.made_calls = attempt.calls;
        }
        // In `eval`, a call that no binding can help is left to a search at once.
        let searches = self.state.mode == Mode::Evaluate && self.state.blockers.is_empty();
        let need = if searches { Need::Shared } else { least };
        let viable = if let Selection::Viable(Clauses::Bits(bits)) = selection { bits } else { 0 };
        let call = Suspension { task: Task::Procedure(id), least: need, result, viable };
        let blockers = self.state.blockers.iter().map(|blocker| blocker.0);
        let argument = |index| registers.get(Use(index as u32));
        let alive = self.state.goals.suspend(
            &mut self.core.heap,
            &self.core.module,
            call,
            (parameters as usize - 1, argument),
            blockers,
        )?;
        Ok(if alive { Control::Proceed } else { Control::Fail })
    }

    /// Whether nothing else can move and the call in the registers is the one to choose on. It then
    /// need not wait first.
    #[inline(always)]
    fn is_next_choice(&mut self, parameters: u32, result: Value) -> bool {
        let registers = self.state.tables.window();
        self.state.continuation == Value::NONE
            && self.core.heap.woken().is_empty()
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
            self.state.blockers.extend(variables.into_iter().map(|variable| (variable, u64::MAX)));
            return Ok(None);
        }
        let graph = self.core.export(&arguments)?;
        let closed = self.core.heap.import(&graph, crate::term::Variables::Fresh)?;
        self.state.tables.set_arguments(closed);
        Ok(Some(Control::Go(start)))
    }

    /// Has the solver check, now and after each binding, that a call taken as data cannot simplify.
    #[inline(never)]
    pub(super) fn reflect(&mut self, id: ProcedureId, arguments: &[Use]) {
        if self.state.mode.simplifies() {
            let mut parameters = self.state.tables.window().gather(arguments);
            parameters.push(Value::IRREDUCIBLE);
            let goal = self.state.goals.add(
                &mut self.core.heap,
                Task::Procedure(id),
                Need::None,
                &parameters,
            );
            self.core.heap.wake(goal.0);
        }
    }
}
