//! Calls that only a search can evaluate are never data: no answer shows one, and nothing compares one.
//!
//! Most strategies have a branch that narrows such a call before a variable is bound to it, so they
//! prune the branch that does not. Decomposition binds at once, and solves the call afterwards.

use super::choices::Occurrence;
use super::{Focus, GOALS, Mover, Searched, VARIABLES};
use crate::{Digest, Graph, Halt, Symbol, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Beyond this many words of calls, no more are kept to be evaluated.
const MOST_DOUBTFUL_WORDS: usize = 1 << 16;

/// The calls that were solved instead of being compared. That loses answers only if a call has no
/// value, since it then differs from all values.
#[derive(Debug, Default)]
pub(crate) struct Doubts {
    /// A function with a call that cannot be tried by evaluating it.
    unresolved: Option<Symbol>,
    ground: Vec<Graph>,
    seen: FxHashSet<Digest>,
    words: usize,
}

impl Doubts {
    pub(super) fn bytes(&self) -> usize {
        self.words * size_of::<Value>() + size_of_val(&*self.ground)
    }

    /// A function with a call that may have no value.
    pub fn resolve(
        self,
        mut evaluate: impl FnMut(&Graph) -> Result<Graph, Halt>,
    ) -> Result<Option<Symbol>, Halt> {
        for call in self.ground.iter().filter(|_| self.unresolved.is_none()) {
            let function = call.roots[0].symbol();
            if evaluate(call)?.roots[0].symbol() == function {
                return Ok(function);
            }
        }
        Ok(self.unresolved)
    }
}

/// An unsolved call in the answer.
#[derive(Clone, Copy, Debug)]
struct Found {
    call: Value,
    /// Whether it is an argument of another call, which might have a value even if it has none.
    is_nested: bool,
    /// The normal form of the list of bindings, or of the goal with this place, which holds it.
    term: Value,
    index: Option<usize>,
}

impl Mover<'_, '_> {
    fn searched(&self, term: Value) -> Option<Searched> {
        self.plan.searched.get(&term.symbol()?).map(|entry| entry.0)
    }

    /// Whether a search might take this term further. If no left side fits a call, it is stuck, and
    /// evaluation compares it as data too.
    fn is_unsolved(&mut self, term: Value) -> Result<bool, Halt> {
        let entry = term.symbol().and_then(|symbol| self.plan.searched.get(&symbol));
        'rules: for rule in entry.into_iter().flat_map(|entry| &entry.1) {
            let left = self.variable()?;
            self.run(rule.clause, left)?;
            let patterns = self.arguments(self.solver.core.heap.resolve(left));
            for (pattern, argument) in patterns.into_iter().zip(self.arguments(term)) {
                if self.clash(pattern, argument)? {
                    continue 'rules;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// The outermost and leftmost part that passes the test, and whether a call stands above it.
    /// A branch of an `if` or a side of a comparison need not have a value, so there the whole
    /// built-in call stands for the part.
    fn find_part(
        &mut self,
        terms: &[Value],
        test: impl Fn(&mut Self, Value) -> Result<bool, Halt>,
    ) -> Result<Option<(Value, bool)>, Halt> {
        let mut pending: Vec<_> = terms.iter().rev().map(|&term| (term, false, None)).collect();
        let mut seen = FxHashSet::default();
        while let Some((term, is_nested, whole)) = pending.pop() {
            self.work += 1;
            self.solver.core.budget.check()?;
            if !seen.insert(term) {
                continue;
            } else if test(self, term)? {
                return Ok(whole.or(Some((term, is_nested))));
            } else if term.is_boxed() && term.symbol().is_some() {
                for (index, part) in self.arguments(term).into_iter().enumerate().rev() {
                    let stands_in = self.is_branch(term, index) || self.is_equality(term);
                    let whole = whole.or(stands_in.then_some((term, is_nested)));
                    pending.push((part, is_nested || self.is_call(term), whole));
                }
            }
        }
        Ok(None)
    }

    fn is_equality(&self, term: Value) -> bool {
        let heads = [Symbol::EQUAL, Symbol::STRICT_EQUAL, Symbol::DIFFER];
        self.is_call(term) && heads.iter().any(|&head| term.has_symbol(head))
    }

    fn is_branch(&self, parent: Value, index: usize) -> bool {
        index > 0 && parent.has_symbol(Symbol::IF) && self.is_call(parent)
    }

    pub(super) fn holds_unsolved(&mut self, terms: &[Value]) -> Result<bool, Halt> {
        Ok(!self.plan.searched.is_empty() && self.find_part(terms, Self::is_unsolved)?.is_some())
    }

    /// The terms with what `replace` gives for each part, innermost first. It is told whether the
    /// part lies in a branch of an `if`.
    fn rebuilt(
        &mut self,
        terms: &[Value],
        mut replace: impl FnMut(&mut Self, Value, bool) -> Result<Value, Halt>,
    ) -> Result<Vec<Value>, Halt> {
        let mut pending: Vec<_> = terms.iter().rev().map(|&term| (term, false, false)).collect();
        let (mut known, mut done) = (FxHashMap::default(), Vec::new());
        while let Some((term, is_guarded, is_ready)) = pending.pop() {
            self.work += 1;
            self.solver.core.budget.check()?;
            if let Some(&new) = known.get(&(term, is_guarded)) {
                done.push(new);
                continue;
            }
            let head = term.symbol().filter(|_| term.is_boxed());
            let parts = head.map_or(Vec::new(), |_| self.arguments(term));
            if !is_ready {
                pending.push((term, is_guarded, true));
                let visit = |(at, &part)| (part, is_guarded || self.is_branch(term, at), false);
                pending.extend(parts.iter().enumerate().rev().map(visit));
                continue;
            }
            let new_parts = done.split_off(done.len() - parts.len());
            let new = match head {
                Some(head) if new_parts != parts => self.make(head, &new_parts)?,
                _ => term,
            };
            done.push(replace(self, new, is_guarded)?);
            known.insert((term, is_guarded), done[done.len() - 1]);
        }
        Ok(done)
    }

    /// The terms with a new variable for each unsolved call. `hidden` gets each variable with its
    /// call. A call in a branch comes under an `if` that is never decided, so that it stays as it is.
    pub(super) fn hide_unsolved(
        &mut self,
        terms: &[Value],
        hidden: &mut Vec<[Value; 2]>,
    ) -> Result<Vec<Value>, Halt> {
        self.rebuilt(terms, |mover, term, is_guarded| {
            if !mover.is_unsolved(term)? {
                return Ok(term);
            }
            let variable = mover.variable()?;
            let mut pair = [variable, term];
            if is_guarded {
                let test = mover.variable()?;
                for part in &mut pair {
                    *part = mover.make(Symbol::IF, &[test, *part, Value::NIL])?;
                }
            }
            hidden.push(pair);
            Ok(variable)
        })
    }

    /// The first unsolved call that the answer would show. A safe point.
    fn find_unsolved(&mut self) -> Result<Option<Found>, Halt> {
        if self.plan.searched.is_empty() {
            return Ok(None);
        }
        let bindings = self.normal_bindings()?;
        let is_shown = |mover: &mut Self, term| {
            let is_choice = mover.searched(term).is_some_and(|it| it != Searched::Function);
            Ok(is_choice || mover.is_unsolved(term)?)
        };
        if let Some((call, is_nested)) = self.find_part(&bindings, is_shown)? {
            let term = self.solver.core.heap.make_list(&bindings)?;
            return Ok(Some(Found { call, is_nested, term, index: None }));
        }
        for index in self.differences() {
            let goal = self.goals()[index];
            let sides = self.normal_forms(&self.sides(self.sides(goal)[0]))?;
            // A Horn clause waits until it is ground, as a constraint.
            let is_compared = |mover: &mut Self, term| {
                let is_predicate = mover.searched(term) == Some(Searched::Predicate);
                Ok((!is_predicate || mover.is_ground(term)) && mover.is_unsolved(term)?)
            };
            if let Some((call, is_nested)) = self.find_part(&sides, is_compared)? {
                self.doubt(call)?;
                let difference = self.make(Symbol::DIFFER, &sides)?;
                let term = self.make(Symbol::COMPUTES, &[difference, Value::TRUE])?;
                return Ok(Some(Found { call, is_nested, term, index: Some(index) }));
            }
        }
        Ok(None)
    }

    fn doubt(&mut self, call: Value) -> Result<(), Halt> {
        let function = Symbol(call.tag());
        if self.is_equality(call) {
            return Ok(());
        } else if self.is_ground(call) && self.doubts.words < MOST_DOUBTFUL_WORDS {
            let (graph, digests) = self.digested(call)?;
            if self.doubts.seen.insert(digests.of(graph.roots[0])) {
                self.doubts.words += 1 + graph.word_count();
                self.doubts.ground.push(graph);
            }
            return Ok(());
        }
        let module = &self.solver.core.module;
        let procedure = module.symbols[function.index()].procedure;
        let procedure = procedure.map(|id| &module.procedures[id.0 as usize]);
        let is_total = procedure.is_some_and(|it| it.is_total && it.tested_parts.is_empty());
        if !is_total || self.arguments(call).into_iter().any(|part| self.holds_call(part)) {
            self.doubts.unresolved.get_or_insert(function);
        }
        Ok(())
    }

    /// A safe point.
    pub(super) fn shows_unsolved(&mut self) -> Result<bool, Halt> {
        self.find_unsolved().map(|found| found.is_some())
    }

    /// Puts a variable for an unsolved call, and moves to the call in a new first goal that equates
    /// the two. A safe point.
    pub(super) fn select_unsolved(&mut self) -> Result<bool, Halt> {
        let Some(Found { call, is_nested, term, index }) = self.find_unsolved()? else {
            return Ok(false);
        };
        if is_nested {
            self.doubt(call)?;
        }
        let value = self.variable()?;
        let replace = |_: &mut Self, part, _| Ok(if part == call { value } else { part });
        let term = self.rebuilt(&[term], replace)?[0];
        match index {
            Some(index) => self.replace_goal(index, &[term])?,
            None => self.solver.core.roots.set(VARIABLES, term),
        }
        let goal = self.make(Symbol::EQUAL, &[call, value])?;
        self.set_goals(&[goal], self.solver.core.roots[GOALS])?;
        self.focus = Focus::default();
        self.focus.stand_at(0, goal);
        self.move_to(Occurrence::Side(0))?;
        Ok(true)
    }
}
