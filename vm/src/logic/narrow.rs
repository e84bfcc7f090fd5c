//! The `narrow` instruction: what becomes of a call that its rules' own tests have not simplified.

use super::goals::{Need, Task, Waiters, task_symbol};
use super::select::{Clauses, Matching, Selection, Selector};
use super::{Control, Mode, goals};
use crate::code::{Def, ProcedureId, Use};
use crate::{Halt, Machine, Symbol, Value};

/// Whether a value is a set made by `new_blockers`: a one-word record that leads to a list.
fn is_blocker_set(value: Value) -> bool {
    value == Value::record(1, value.payload())
}

impl Machine {
    /// Selects among the clauses for the call in the registers.
    #[inline(always)]
    pub(super) fn select(&mut self, id: ProcedureId, matching: Matching) -> (Selection, &Selector) {
        let procedure = &self.module.procedures[id.0 as usize];
        let registers = self.solver.window();
        let selector = self.solver.selectors[id.0 as usize]
            .get_or_insert_with(|| Box::new(Selector::new(procedure, &self.heap.shapes)));
        (
            selector.select(procedure, &self.heap, registers, matching, &mut self.solver.blockers),
            selector,
        )
    }

    /// Tries the viable clauses in turn, as Prolog does.
    #[inline(always)]
    pub(super) fn narrow_plainly(&mut self, id: ProcedureId) -> Control {
        let procedure = &self.module.procedures[id.0 as usize];
        let registers = self.solver.window();
        let selector = self.solver.selectors[id.0 as usize]
            .get_or_insert_with(|| Box::new(Selector::new(procedure, &self.heap.shapes)));
        let mut clauses = selector.choose(procedure, &self.heap, registers);
        let parameters = selector.parameters;
        if self.solver.mode != Mode::Prolog && clauses.len() > 1 {
            let count = clauses.len() as u32;
            self.push_call_choice(id, parameters, clauses);
            return Control::Branch(count);
        }
        let Some(first) = clauses.pop_first() else { return Control::Fail };
        let entry = selector.entries[first];
        self.solver.cut_level = self.solver.choices.len();
        self.totals.narrowing_steps += 1;
        if !clauses.is_empty() {
            self.push_call_choice(id, parameters, clauses);
        }
        Control::Go(entry)
    }

    /// Simplifies the call, takes its one viable alternative, fails, or leaves it pending.
    #[inline(always)]
    pub(super) fn narrow(&mut self, id: ProcedureId, noted: Value) -> Result<Control, Halt> {
        let has_noted = self.has_blockers(noted);
        let matching = match self.solver.mode {
            Mode::Evaluate if has_noted => Matching::Never,
            Mode::Evaluate => Matching::Patient,
            _ => Matching::Eager,
        };
        let registers = self.solver.window();
        let (selection, selector) = self.select(id, matching);
        let (parameters, has_lemmas) = (selector.parameters, selector.has_lemmas);
        let entry = match &selection {
            Selection::Matched(clause) => Some(selector.entries[*clause]),
            Selection::Stuck if !has_noted => {
                selector.reflect_clause.map(|clause| selector.entries[clause])
            }
            Selection::Viable(Clauses::Bits(bits)) if bits.is_power_of_two() => {
                Some(selector.entries[bits.trailing_zeros() as usize])
            }
            Selection::Viable(Clauses::List(list)) if list.len() == 1 => {
                Some(selector.entries[list[0] as usize])
            }
            _ => None,
        };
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
            _ => {}
        }
        if has_noted {
            self.take_blockers(noted);
        }
        // In `eval`, a call that no binding can help is left to a search at once.
        let searches = self.solver.mode == Mode::Evaluate && self.solver.blockers.is_empty();
        let need = if searches { Need::Shared } else { least };
        let parameters = self.solver.arguments(parameters);
        let blockers = self.solver.blockers.iter().map(|blocker| blocker.0);
        let alive = self.solver.goals.suspend(
            &mut self.heap,
            &self.module,
            (Task::Procedure(id), need),
            parameters,
            blockers,
        )?;
        Ok(if alive { Control::Proceed } else { Control::Fail })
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

    #[inline(always)]
    pub(super) fn has_blockers(&self, set: Value) -> bool {
        is_blocker_set(set) && self.heap.field(set, 0) != Value::NONE
    }

    fn take_blockers(&mut self, set: Value) {
        let mut list = self.heap.field(set, 0);
        while list != Value::NONE {
            let variable = self.heap.resolve(self.heap.field(list, 0));
            self.solver.blockers.extend(variable.is_variable().then_some((variable, u64::MAX)));
            list = self.heap.field(list, 1);
        }
    }

    fn note_blocker(&mut self, set: Value, variable: Value) {
        if is_blocker_set(set) {
            let list = self.heap.make_record(&[variable, self.heap.field(set, 0)]);
            self.heap.update(set, list);
        }
    }

    /// Unpacks a term with this symbol, or the pending call with it whose result the term is.
    pub(super) fn match_open(
        &mut self,
        term: Value,
        symbol: Symbol,
        blockers: Value,
        fields: &[Def],
    ) -> bool {
        let (term, registers) = (self.heap.resolve(term), self.solver.window());
        if term.has_symbol(symbol) {
            fields
                .iter()
                .zip(self.heap.arguments(term))
                .for_each(|(&field, part)| registers.set(field, part));
            return true;
        }
        if !term.is_variable() {
            return false;
        }
        let mut waiters = Waiters::of(&self.heap, term);
        // `eval` evaluates arguments first, so there a rule never sees a pending call.
        let peeks = self.heap.shapes[symbol].defined && self.solver.mode != Mode::Evaluate;
        while peeks && let Some(goal) = waiters.next(&self.heap) {
            if task_symbol(&self.module, goal.task(&self.heap)) == Some(symbol)
                && goal.result(&self.heap) == term
            {
                fields
                    .iter()
                    .zip(goal.parameters(&self.heap))
                    .for_each(|(&field, part)| registers.set(field, part));
                return true;
            }
        }
        self.note_blocker(blockers, term);
        false
    }

    /// Whether a comparison is true already.
    pub(super) fn guard(
        &mut self,
        comparison: Symbol,
        left: Value,
        right: Value,
        blockers: Value,
    ) -> Result<bool, Halt> {
        let mut variables = std::mem::take(&mut self.scratch);
        variables.clear();
        let sides = [self.heap.resolve(left), self.heap.resolve(right)];
        let value = self.heap.apply_built_in(comparison, &sides, &mut variables)?;
        if value.is_none() {
            self.heap.reserve(2 * variables.len())?;
            variables.iter().for_each(|&variable| self.note_blocker(blockers, variable));
        }
        self.scratch = variables;
        Ok(value == Some(Value::TRUE))
    }

    /// Has the solver check, now and after each binding, that a call taken as data cannot simplify.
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
            goals::wake(&mut self.heap, goal);
        }
    }
}
