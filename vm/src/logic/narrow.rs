//! The `narrow` instruction: what becomes of a call that its rules' own tests have not simplified.

use super::goals::{Need, Task};
use super::select::{Clauses, Matching, Selection, Selector};
use super::{Control, Mode, goals};
use crate::code::{ProcedureId, Use};
use crate::{Halt, Machine, Value};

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
        if noted.is_boxed() {
            self.wait_with_notes(noted);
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
