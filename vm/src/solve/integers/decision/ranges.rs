//! Narrowing the ranges of unknowns by constraints, as far as a few rounds go.

use super::linear::{Linear, Unknown};
use super::{Constraint, Effort, GaveUp};
use crate::Interval;
use std::collections::BTreeMap;

/// Bounds that still move after so many rounds are creeping.
const MOST_ROUNDS: usize = 12;

/// A range for each unknown of some constraints.
#[derive(Clone, Debug)]
pub struct Ranges {
    pub of: BTreeMap<Unknown, Interval>,
    has_changed: bool,
}

impl Ranges {
    pub fn new(constraints: &[&Constraint]) -> Self {
        let unknowns = constraints.iter().flat_map(|constraint| constraint.unknowns());
        Self { of: unknowns.map(|unknown| (unknown, Interval::ALL)).collect(), has_changed: false }
    }

    /// False if no value is left.
    pub fn narrow(&mut self, unknown: Unknown, range: Interval) -> bool {
        let known = self.of.entry(unknown).or_insert(Interval::ALL);
        let narrowed = known.meet(range);
        self.has_changed |= narrowed != std::mem::replace(known, narrowed);
        !narrowed.is_empty()
    }

    /// False if the constraints cannot be met.
    pub fn tighten(
        &mut self,
        constraints: &[&Constraint],
        effort: &mut Effort<'_>,
    ) -> Result<bool, GaveUp> {
        let size = 1 + constraints.iter().map(|constraint| constraint.size()).sum::<usize>();
        for _ in 0..MOST_ROUNDS {
            effort.spend(size / 2 + 1)?;
            self.has_changed = false;
            if !constraints.iter().all(|constraint| self.apply(constraint)) {
                return Ok(false);
            }
            if !self.has_changed {
                break;
            }
        }
        Ok(true)
    }

    fn apply(&mut self, constraint: &Constraint) -> bool {
        let zero = Interval::point(0);
        match *constraint {
            Constraint::NotNegative(ref form) => self.confine(form, zero.above(0)),
            Constraint::Zero(ref form) => self.confine(form, zero),
            Constraint::SomeNonzero(ref forms) => {
                let mut open =
                    forms.iter().map(|it| (it, self.of_form(it))).filter(|it| it.1 != zero);
                match (open.next(), open.next()) {
                    (None, _) => false,
                    (Some((form, range)), None) if range.contains(0) => self
                        .confine(form, range.meet(zero.above(1)).hull(range.meet(zero.below(1)))),
                    _ => true,
                }
            }
            Constraint::Product([left, right, product]) if left == right => {
                self.narrow(product, self.of[&left].squared())
                    && self.narrow(left, self.of[&left].roots_of(self.of[&product]))
            }
            Constraint::Product([left, right, product]) => {
                self.narrow(product, self.of[&left].times(self.of[&right]))
                    && self.narrow(left, self.of[&product].cofactor(self.of[&right]))
                    && self.narrow(right, self.of[&product].cofactor(self.of[&left]))
            }
            Constraint::Remainder { remainder, divisor } => {
                self.narrow(remainder, Interval::ALL.remainder(self.of[&divisor]))
                    && self.narrow(divisor, self.of[&divisor].divisors_leaving(self.of[&remainder]))
            }
        }
    }

    fn terms(&self, form: &Linear) -> impl Iterator<Item = Interval> {
        form.terms.iter().map(|(unknown, factor)| self.of[unknown].times(Interval::around(factor)))
    }

    fn of_form(&self, form: &Linear) -> Interval {
        self.terms(form).fold(Interval::around(&form.constant), Interval::plus)
    }

    /// Narrows each unknown of a form to what the others leave it, for the form to be in `range`.
    fn confine(&mut self, form: &Linear, range: Interval) -> bool {
        let terms: Vec<Interval> = self.terms(form).collect();
        // What the terms from each place on have to add up to.
        let mut rests = vec![range.minus(Interval::around(&form.constant))];
        terms.iter().for_each(|&term| rests.push(rests[rests.len() - 1].minus(term)));
        let mut later = Interval::point(0);
        rests[terms.len()].contains(0)
            && form.terms.iter().enumerate().rev().all(|(at, (unknown, factor))| {
                let own = rests[at].minus(later).cofactor(Interval::around(factor));
                later = later.plus(terms[at]);
                self.narrow(*unknown, own)
            })
    }
}
