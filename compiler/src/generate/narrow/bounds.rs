//! Passing the bounds on a function's integer results down to the `if`s that give those results.
//!
//! A call of `f(N) -> if ...` simplifies at once, so it is the `if` that waits and is pruned.

use crate::analysis::Analysis;
use crate::rules::{Node, Symbol, Term};
use rustc_hash::FxHashMap;
use strait_vm::Interval;
use strait_vm::code::{Accumulator, Procedure};

#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub range: Interval,
    pub accumulator: Option<Accumulator>,
}

/// For each such `if`, by its rule's number and its place: that rule's left side, and the bounds.
#[derive(Debug, Default)]
pub(super) struct BoundedIfs<'a>(FxHashMap<(u32, *const Node), (Term<'a>, Bounds)>);

impl Bounds {
    pub fn apply_to(self, procedure: &mut Procedure) {
        (procedure.range, procedure.accumulator) = (self.range, self.accumulator);
    }
}

impl<'a> BoundedIfs<'a> {
    pub fn add(&mut self, analysis: &Analysis<'_, 'a>, function: Symbol, bounds: Bounds) {
        if bounds.range == Interval::ALL && bounds.accumulator.is_none() {
            return;
        }
        for planned in &analysis.function(function).rules {
            let Some(number) = planned.number else { continue };
            let mut pending = vec![planned.rule.right];
            while let Some(term) = pending.pop() {
                if term.symbol() == Some(Symbol::IF) {
                    self.0.insert((number, term.nodes().as_ptr()), (planned.rule.left, bounds));
                    pending.extend(term.arguments().skip(1));
                }
            }
        }
    }

    /// Those of an `if`, whose procedure takes its test and then these variables.
    pub fn of(&self, rule: Option<u32>, term: Term<'a>, variables: &[u32]) -> Option<Bounds> {
        let &(left, bounds) = self.0.get(&(rule?, term.nodes().as_ptr()))?;
        let place = |argument: usize| {
            let variable = left.arguments().nth(argument)?.variable()?;
            let place = 1 + variables.iter().position(|&it| it == variable)?;
            (place < u8::BITS as usize).then_some(place as u8)
        };
        let accumulator = bounds.accumulator.and_then(|own| {
            let mut assumed = (0..left.arguments().count()).filter(|&at| own.assumes(at));
            let naturals = assumed.try_fold(0, |bits, at| Some(bits | 1 << place(at)?))?;
            Some(Accumulator { argument: place(own.argument.into())?, naturals, ..own })
        });
        Some(Bounds { accumulator, ..bounds })
    }
}
