//! Applying a system's rules at the top of one term.
//!
//! The terms that steps lead to are gathered on the machine's roots, after a few fixed slots.

use super::system::{MatchedRule, SearchedConditions, Steps};
use crate::code::{Callee, ProcedureId};
use crate::core::{Core, Matcher};
use crate::simplify::{Caller, Rewriter, Simplifier};
use crate::{Answer, Halt, Symbol, Value};

/// The state at hand. Only its top cell can move: all under it is stored.
pub(super) const STATE: usize = 0;
/// Where the plan at work goes on after a collection: `[]` at first, and `false` at its end.
const CURSOR: usize = 1;
/// The list of a match's outputs, while its conditions are solved.
const OUTPUTS: usize = 2;
pub(super) const FIRST_RESULT: usize = 3;

/// What a state search needs of the solver.
pub(crate) trait Solutions: Caller {
    /// Every answer of a goal's procedure for this list of parameters, as the values of the list
    /// `shown`. A safe point.
    fn all_solutions(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        goal: ProcedureId,
        parameters: Value,
        shown: Value,
    ) -> Result<Vec<Answer>, Halt>;
}

/// The parts of the machine.
pub(crate) struct Parts<'m> {
    pub core: &'m mut Core,
    pub simplifier: &'m mut Simplifier,
    pub solver: &'m mut dyn Solutions,
}

impl Parts<'_> {
    #[inline(always)]
    pub(super) fn rewriter(&mut self) -> Rewriter<'_> {
        self.simplifier.on(self.core, self.solver)
    }

    /// The normal form of a call of a function. A safe point.
    #[inline]
    pub(super) fn call(&mut self, symbol: Symbol, arguments: &[Value]) -> Result<Value, Halt> {
        let module = &self.core.module;
        let index = module.symbols[symbol.index()].function.expect("the symbol has rules");
        let function = &module.functions[index as usize];
        assert_eq!(function.parameters as usize, arguments.len());
        let callee = Callee(function.code.start);
        self.rewriter().call(callee, arguments.iter().copied())
    }
}

/// A part of the state at hand.
#[derive(Clone, Copy, Debug)]
pub(super) enum Subterm {
    Whole,
    Stored(Value),
}

impl Subterm {
    #[inline(always)]
    pub fn value(self, core: &Core) -> Value {
        match self {
            Self::Whole => core.roots[STATE],
            Self::Stored(term) => term,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Applier {
    /// The system's constants, stored.
    pub constants: Vec<Value>,
    /// The rule that led to each result.
    pub rules: Vec<u32>,
    /// A rule whose conditions have left a value open.
    pub open_rule: Option<u32>,
    arguments: Vec<Value>,
    /// The equations use the core's between two matches.
    matcher: Matcher,
    /// The number of collections at the last match. After another, the matcher's terms are stale.
    matched_at: u64,
}

impl Applier {
    /// Adds the result of each step at the top of a term.
    #[inline]
    pub fn apply_all(
        &mut self,
        parts: &mut Parts<'_>,
        steps: &Steps,
        term: Subterm,
    ) -> Result<(), Halt> {
        for &function in &steps.functions {
            self.arguments.clear();
            self.arguments.extend(parts.core.heap.arguments(term.value(parts.core)));
            self.add_results(parts, function)?;
        }
        for rule in &steps.matched {
            Self::start_matching(parts.core);
            while self.next_match(parts, rule, term)? {
                match &rule.conditions {
                    None => self.add_results(parts, rule.function)?,
                    Some(conditions) => self.add_solutions(parts, rule, conditions)?,
                }
            }
        }
        Ok(())
    }

    /// Calls a function on the arguments in hand, and adds what its step list holds.
    #[inline]
    pub fn add_results(&mut self, parts: &mut Parts<'_>, function: Symbol) -> Result<(), Halt> {
        let mut list = parts.call(function, &self.arguments)?;
        let Core { heap, roots, .. } = parts.core;
        while list.is_boxed() {
            self.rules.push(heap.argument(list, 0).small() as u32);
            roots.push(heap.argument(list, 1));
            list = heap.argument(list, 2);
        }
        Ok(())
    }

    pub fn start_matching(core: &mut Core) {
        core.roots.set(CURSOR, Value::NIL);
    }

    /// Takes the outputs of the rule's next match in hand, if it has one. A safe point.
    pub fn next_match(
        &mut self,
        parts: &mut Parts<'_>,
        rule: &MatchedRule,
        term: Subterm,
    ) -> Result<bool, Halt> {
        if parts.core.roots[CURSOR] == Value::FALSE {
            return Ok(false);
        }
        parts.rewriter().safe_point()?;
        let (core, plan) = (&mut *parts.core, &rule.plan);
        let is_found =
            if core.roots[CURSOR] != Value::NIL && self.matched_at == core.heap.collections {
                self.matcher.another(&mut core.heap, plan, &core.budget)?
            } else {
                let constants = self.constants[rule.constants.clone()].iter().copied();
                let cursor = plan.resumes.then(|| core.roots[CURSOR]);
                let inputs = [term.value(core)].into_iter().chain(constants).chain(cursor);
                self.matcher.start(&core.heap, plan, inputs);
                self.matcher.next(&mut core.heap, plan, &core.budget)?
            };
        if !is_found {
            return Ok(false);
        }
        core.budget.check()?;
        core.roots.set(CURSOR, self.matcher.state(&mut core.heap, plan)?.unwrap_or(Value::FALSE));
        self.matched_at = core.heap.collections;
        self.arguments.clear();
        self.arguments.extend(self.matcher.outputs(plan));
        Ok(true)
    }

    /// The solutions of a rule's conditions for the match in hand.
    pub fn solutions(
        &self,
        parts: &mut Parts<'_>,
        conditions: &SearchedConditions,
    ) -> Result<Vec<Answer>, Halt> {
        let heap = &mut parts.core.heap;
        heap.reserve(conditions.unknown)?;
        let mut items = self.arguments[..conditions.known].to_vec();
        items.extend((0..conditions.unknown).map(|_| heap.new_variable()));
        let shown: Vec<Value> = conditions.shown.iter().map(|&place| items[place]).collect();
        let (items, shown) = (heap.make_list(&items)?, heap.make_list(&shown)?);
        parts.solver.all_solutions(parts.core, parts.simplifier, conditions.procedure, items, shown)
    }

    fn add_solutions(
        &mut self,
        parts: &mut Parts<'_>,
        rule: &MatchedRule,
        conditions: &SearchedConditions,
    ) -> Result<(), Halt> {
        let outputs = parts.core.heap.make_list(&self.arguments)?;
        parts.core.roots.set(OUTPUTS, outputs);
        for mut solution in self.solutions(parts, conditions)? {
            let is_proof = solution.is_checked;
            solution.graph.roots.truncate(solution.bindings);
            if !is_proof || solution.graph.roots.iter().any(|value| value.is_open()) {
                self.open_rule = Some(rule.number);
                continue;
            }
            parts.rewriter().safe_point()?;
            let Core { heap, roots, budget, .. } = parts.core;
            self.arguments.clear();
            self.arguments.extend(heap.items(roots[OUTPUTS]));
            self.arguments.extend(heap.import_canonical(&solution.graph, 0, budget)?);
            self.add_results(parts, rule.function)?;
        }
        Ok(())
    }
}
