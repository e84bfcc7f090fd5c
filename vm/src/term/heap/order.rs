//! Prolog's standard order of terms.
//!
//! The collector does not keep variables in the order of their addresses. So a variable gets a
//! serial number when it is first compared or written, in the spare bits of its unbound mark.

use super::Heap;
use crate::{Symbol, Value};
use std::cmp::Ordering;

/// So many of the newest trail entries are searched for an older mark of a variable.
const RECENT_CHANGES: usize = 64;

impl Heap {
    /// The serial number of an unbound variable. Backtracking does not take it back.
    pub fn serial(&mut self, variable: Value) -> u32 {
        let mark = self.field(variable, 0);
        if let Some(serial) = mark.serial() {
            return serial;
        }
        self.serials += 1;
        let numbered = mark.with_serial(self.serials);
        self.store(variable.payload(), numbered);
        if mark.is_captured() {
            let mut recent = self.trail.iter_mut().rev().take(RECENT_CHANGES);
            if let Some(capture) = recent.find(|change| change.cell == variable) {
                capture.before = numbered;
            }
        }
        numbered.serial().unwrap_or(0)
    }

    /// Gives serial numbers to the variables of a term, from left to right.
    pub fn number_variables(&mut self, term: Value) {
        let mut variables = Vec::new();
        self.variables_into(term, &mut variables);
        variables.into_iter().for_each(|variable| _ = self.serial(variable));
    }

    /// Variables come first, then integers, then the other terms by arity, name and arguments.
    #[inline(always)]
    pub fn standard_order(
        &mut self,
        left: Value,
        right: Value,
        by_name: &impl Fn(Symbol, Symbol) -> Ordering,
    ) -> Ordering {
        if left.is_small() && right.is_small() {
            return left.cmp(&right);
        }
        self.order_terms(left, right, by_name)
    }

    fn order_terms(
        &mut self,
        mut left: Value,
        mut right: Value,
        by_name: &impl Fn(Symbol, Symbol) -> Ordering,
    ) -> Ordering {
        self.pairs.clear();
        self.pair_visits.restart();
        loop {
            (left, right) = (self.resolve(left), self.resolve(right));
            let order = match (left.symbol(), right.symbol()) {
                _ if left == right => Ordering::Equal,
                (Some(first), Some(second)) if first != second => {
                    let by_arity = self.shapes[first].arity.cmp(&self.shapes[second].arity);
                    by_arity.then_with(|| by_name(first, second))
                }
                (Some(symbol), Some(_)) => {
                    if left.is_boxed() && self.pair_visits.is_new_pair(left, right) {
                        for index in (1..self.shapes[symbol].arity as usize).rev() {
                            self.pairs.push((self.field(left, index), self.argument(right, index)));
                        }
                        (left, right) = (self.field(left, 0), self.argument(right, 0));
                        continue;
                    }
                    Ordering::Equal
                }
                (Some(_), None) => Ordering::Greater,
                (None, Some(_)) => Ordering::Less,
                (None, None) if left.is_small() && right.is_small() => left.cmp(&right),
                (None, None) if left.is_variable() && right.is_variable() => {
                    (self.serial(left), left).cmp(&(self.serial(right), right))
                }
                (None, None) => self.integer(left).cmp(&self.integer(right)),
            };
            match self.pairs.pop() {
                Some(pair) if order.is_eq() => (left, right) = pair,
                _ => return order,
            }
        }
    }
}
