//! Pruning by the heads that calls can come to have.

use super::Mover;
use crate::code::Pattern;
use crate::{Symbol, Value};
use rustc_hash::FxHashMap;

impl Mover<'_, '_> {
    /// The symbols that a call can come to have, and whether it can become an integer.
    fn derivable(&self, function: Symbol) -> Option<(&[Symbol], bool)> {
        let module = &self.solver.core.module;
        match &module.procedures[module.symbols[function.index()].procedure?.0 as usize].derives {
            Pattern::OneOf { symbols, integers } => Some((symbols, *integers)),
            _ => None,
        }
    }

    pub(super) fn may_derive(&self, function: Symbol, target: Value) -> bool {
        self.derivable(function).is_none_or(|(symbols, integers)| {
            target.symbol().map_or(integers, |head| head == function || symbols.contains(&head))
        })
    }

    /// Whether a source that is a call can come to have its target's head.
    pub(super) fn may_reach(&self, goal: Value) -> bool {
        let [source, target] = self.sides(goal);
        !self.is_call(source)
            || target.is_variable()
            || self.may_derive(Symbol(source.tag()), target)
    }

    fn may_join(&self, first: Value, second: Value) -> bool {
        let function = |term: Value| term.symbol().filter(|_| self.is_call(term));
        match (function(first), function(second)) {
            (Some(first), Some(second)) => {
                self.derivable(first).zip(self.derivable(second)).is_none_or(|(first, second)| {
                    first.1 && second.1 || first.0.iter().any(|head| second.0.contains(head))
                })
            }
            (Some(function), None) => self.may_derive(function, second),
            (None, Some(function)) => self.may_derive(function, first),
            (None, None) => first.symbol() == second.symbol(),
        }
    }

    /// Whether the terms that must reach one variable can, two by two, come to have one head.
    pub(super) fn are_joinable(&mut self) -> bool {
        let goals = self.goals();
        let mut sources: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        let oriented = goals.iter().filter(|goal| goal.has_symbol(Symbol::REACHES));
        let open = oriented.map(|&goal| self.sides(goal));
        open.filter(|[left, right]| !left.is_variable() && right.is_variable()).all(
            |[left, right]| {
                let others = sources.entry(right).or_default();
                let joins = others.iter().all(|&other| self.may_join(left, other));
                if others.iter().all(|other| other.symbol() != left.symbol()) {
                    others.push(left);
                }
                joins
            },
        )
    }
}
