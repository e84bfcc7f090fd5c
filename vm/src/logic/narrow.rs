//! The `narrow` instruction: what becomes of a call that its rules' own tests have not simplified.

use super::clauses::Clauses;
use super::goal::{Need, Task};
use super::goals::Suspension;
use super::select::{Matching, Selection, Selector};
use super::waiting::is_needed;
use super::{Control, Mode, Solver, waiting};
use crate::code::{ProcedureId, Use};
use crate::{Halt, Machine, Value};

impl Machine {
    #[cold]
    fn build_selector(&mut self, id: ProcedureId) {
        let selector = Selector::new(&self.module.procedures[id.0 as usize], &self.heap.shapes);
        if self.module.is_prolog {
            self.solver.shortcuts[id.0 as usize] = selector.shortcut();
        }
        self.solver.selectors[id.0 as usize] = Some(Box::new(selector));
    }

    /// Selects by a large procedure's index; without `matching`, as [`Selector::choose`] does.
    #[inline(never)]
    fn select_by_index(&mut self, id: ProcedureId, matching: Option<Matching>) -> Selection {
        let (procedure, registers) = (&self.module.procedures[id.0 as usize], self.solver.window());
        let Solver { selectors, clause_pool, blockers, choices, .. } = &mut self.solver;
        clause_pool.truncate(choices.last().map_or(0, |choice| choice.pool as usize));
        let index = selectors[id.0 as usize]
            .as_mut()
            .and_then(|selector| selector.index())
            .expect("the procedure is large");
        match matching {
            Some(matching) => {
                index.select(procedure, &self.heap, registers, matching, blockers, clause_pool)
            }
            None => Selection::Viable(index.choose(procedure, &self.heap, registers, clause_pool)),
        }
    }

    /// Selects among the clauses for the call in the registers; without `matching`, only those that
    /// narrow by a rule.
    #[inline(always)]
    pub(super) fn select(&mut self, id: ProcedureId, matching: Option<Matching>) -> Selection {
        let has_index = match &mut self.solver.selectors[id.0 as usize] {
            Some(selector) => selector.index().is_some(),
            None => {
                self.build_selector(id);
                self.solver.selectors[id.0 as usize]
                    .as_mut()
                    .is_some_and(|selector| selector.index().is_some())
            }
        };
        if matching.is_some() {
            self.solver.blockers.clear();
        }
        let by_index = has_index.then(|| self.select_by_index(id, matching));
        let registers = self.solver.window();
        let selector =
            self.solver.selectors[id.0 as usize].as_deref().expect("it has just been built");
        match (by_index, matching) {
            (Some(selection), _) => selection,
            (_, Some(matching)) => {
                selector.select(&self.heap, registers, matching, &mut self.solver.blockers)
            }
            (_, None) => Selection::Viable(selector.choose(&self.heap, registers)),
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
        let clauses =
            self.solver.selector(id).prechecked(&self.heap, self.solver.window(), clauses.into());
        self.try_clauses(id, Clauses::Bits(clauses))
    }

    #[inline(always)]
    fn try_clauses(&mut self, id: ProcedureId, clauses: Clauses) -> Control {
        let Some((first, others)) = clauses.split_first(&self.solver.clause_pool) else {
            return Control::Fail;
        };
        let selector = self.solver.selector(id);
        let (entry, parameters) = (selector.entries[first], selector.parameters);
        self.solver.cut_level = self.solver.choices.len();
        if !others.is_empty() {
            let is_prolog = self.solver.mode == Mode::Prolog;
            self.push_call_choice(id, parameters, if is_prolog { others } else { clauses });
            if !is_prolog {
                return Control::Branch(clauses.len() as u32);
            }
        }
        self.totals.narrowing_steps += 1;
        Control::Go(entry)
    }

    /// A call that only narrows has nothing to learn from its arguments until it is needed, so while
    /// its result only feeds other calls, it waits for that alone.
    #[inline(always)]
    fn wait_for_need(&mut self, id: ProcedureId) -> Result<Option<Control>, Halt> {
        // Built first: what a search does must not depend on what has been called before.
        if self.solver.selectors[id.0 as usize].is_none() {
            self.build_selector(id);
        }
        let selector = self.solver.selector(id);
        let arity = selector.parameters - 1;
        if !selector.only_narrows || self.module.has_theories {
            return Ok(None);
        }
        let registers = self.solver.window();
        let result = self.heap.resolve(registers.get(Use(arity)));
        if !result.is_variable() || self.solver.mode != Mode::Auto || is_needed(&self.heap, result)
        {
            return Ok(None);
        }
        let call = Suspension { task: Task::Procedure(id), least: Need::None, result, viable: 0 };
        let arguments = (arity as usize, |index| registers.get(Use(index as u32)));
        self.solver.goals.suspend(
            &mut self.heap,
            &self.module,
            call,
            arguments,
            std::iter::empty(),
        )?;
        Ok(Some(Control::Proceed))
    }

    /// Simplifies the call, takes its one viable alternative, fails, or leaves it pending.
    #[inline(never)]
    pub(super) fn narrow(&mut self, id: ProcedureId, noted: Value) -> Result<Control, Halt> {
        if !noted.is_boxed()
            && let Some(control) = self.wait_for_need(id)?
        {
            return Ok(control);
        }
        let has_noted = self.has_blockers(noted);
        let matching = match self.solver.mode {
            Mode::Evaluate if has_noted => Matching::Never,
            Mode::Evaluate => Matching::Patient,
            _ => Matching::Eager,
        };
        let registers = self.solver.window();
        let selection = self.select(id, Some(matching));
        let selector = self.solver.selector(id);
        let (parameters, has_lemmas) = (selector.parameters, selector.has_lemmas);
        let only = |clauses: Clauses| {
            clauses.split_first(&self.solver.clause_pool).filter(|split| split.1.is_empty())
        };
        let clause = match selection {
            Selection::Matched(clause) => Some(clause),
            Selection::Stuck => selector.reflect_clause.filter(|_| !has_noted),
            Selection::Viable(clauses) => only(clauses).map(|split| split.0),
        };
        let entry = clause.map(|clause| selector.entries[clause]);
        let result = self.heap.resolve(registers.get(Use(parameters - 1)));
        let is_probe = result == Value::IRREDUCIBLE;
        let is_bound = !is_probe && !result.is_variable();
        let mut least = Need::None;
        let may_simplify = has_noted || !self.solver.blockers.is_empty();
        match (selection, entry) {
            (Selection::Matched(_), _) if is_probe => return Ok(Control::Fail),
            (Selection::Matched(_), Some(entry)) => {
                self.totals.rewrites += 1;
                self.solver.goals.is_rerun = false;
                return Ok(Control::Go(entry));
            }
            _ if is_probe && !may_simplify => return Ok(Control::Proceed),
            (Selection::Stuck, _) if self.module.procedures[id.0 as usize].needs_ground => {
                if let Some(control) = self.wait_until_ground(id, entry)? {
                    return Ok(control);
                }
                least = Need::Host;
            }
            (Selection::Stuck, entry) if !has_noted => {
                return Ok(entry.map_or(Control::Fail, Control::Go));
            }
            _ if !is_bound || has_lemmas && may_simplify => {}
            (Selection::Viable(_), Some(entry)) => {
                self.totals.narrowing_steps += 1;
                self.solver.goals.is_rerun = false;
                return Ok(Control::Go(entry));
            }
            (Selection::Viable(clauses), _) if clauses.is_empty() => return Ok(Control::Fail),
            (Selection::Viable(clauses), _) if self.is_next_choice(parameters, result) => {
                self.push_call_choice(id, parameters, clauses);
                return Ok(Control::Branch(clauses.len() as u32));
            }
            _ => {}
        }
        if noted.is_boxed() {
            self.wait_with_notes(noted);
        }
        // In `eval`, a call that no binding can help is left to a search at once.
        let searches = self.solver.mode == Mode::Evaluate && self.solver.blockers.is_empty();
        let need = if searches { Need::Shared } else { least };
        let viable = if let Selection::Viable(Clauses::Bits(bits)) = selection { bits } else { 0 };
        let call = Suspension { task: Task::Procedure(id), least: need, result, viable };
        let blockers = self.solver.blockers.iter().map(|blocker| blocker.0);
        let argument = |index| registers.get(Use(index as u32));
        let alive = self.solver.goals.suspend(
            &mut self.heap,
            &self.module,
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
        let registers = self.solver.window();
        self.solver.continuation == Value::NONE
            && self.heap.woken.is_empty()
            && !self.module.has_theories
            && self.solver.goals.would_pick(
                &mut self.heap,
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
        let procedure = &self.module.procedures[id.0 as usize];
        let start = procedure.code.start;
        let arguments: Vec<Value> = self.solver.arguments(procedure.parameters - 1).collect();
        if arguments.iter().all(|&argument| !self.heap.resolve(argument).is_open()) {
            return Ok(Some(reflect.map_or(Control::Fail, Control::Go)));
        }
        let mut variables = Vec::new();
        arguments.iter().for_each(|&argument| self.heap.variables_into(argument, &mut variables));
        if !variables.is_empty() {
            self.solver.blockers.extend(variables.into_iter().map(|variable| (variable, u64::MAX)));
            return Ok(None);
        }
        let graph = self.export(&arguments)?;
        let closed = self.heap.import(&graph, crate::heap::Variables::Fresh)?;
        self.solver.set_arguments(closed);
        Ok(Some(Control::Go(start)))
    }

    /// Has the solver check, now and after each binding, that a call taken as data cannot simplify.
    #[inline(never)]
    pub(super) fn reflect(&mut self, id: ProcedureId, arguments: &[Use]) {
        if self.solver.mode.simplifies() {
            let mut parameters = self.solver.window().gather(arguments);
            parameters.push(Value::IRREDUCIBLE);
            let goal = self.solver.goals.add(
                &mut self.heap,
                Task::Procedure(id),
                Need::None,
                parameters.into_iter(),
            );
            waiting::wake(&mut self.heap, goal);
        }
    }
}
