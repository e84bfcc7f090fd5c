//! The search by cases, for what the Omega test cannot take: differences and products.
//!
//! The linear constraints of a case are solved first. If that solution breaks another constraint,
//! the case is divided into cases that leave it out.

use super::linear::{Linear, Model, Unknown};
use super::omega::Rows;
use super::ranges::Ranges;
use super::{Constraint, Effort, GaveUp};
use crate::Interval;
use num_bigint::BigInt;
use std::collections::{BTreeSet, VecDeque};

#[derive(Clone)]
struct Case {
    ranges: Ranges,
    assumed: Vec<Constraint>,
    /// Whether its ranges say something that its linear constraints do not.
    needs_ranges: bool,
}

pub struct Search<'c> {
    constraints: &'c [&'c Constraint],
    /// Finite divisions go to the front. The others go to the back, so that none is starved.
    cases: VecDeque<Case>,
    /// Where all is bounded, a range of at most so many values is halved with no Omega test.
    most_halved: u64,
}

impl<'c> Search<'c> {
    /// A search among the solutions whose factors, unless they are products too, lie in this range.
    pub fn new(constraints: &'c [&'c Constraint], factors: Interval, most_halved: u64) -> Self {
        let (ranges, assumed) = (Ranges::new(constraints), Vec::new());
        let mut case = Case { ranges, assumed, needs_ranges: false };
        let products = constraints.iter().filter_map(|constraint| match **constraint {
            Constraint::Product(parts) => Some(parts),
            _ => None,
        });
        let results: BTreeSet<Unknown> = products.clone().map(|[.., product]| product).collect();
        for factor in products.flat_map(|[left, right, _]| [left, right]) {
            case.needs_ranges = results.contains(&factor) || case.ranges.narrow(factor, factors);
        }
        Self { constraints, cases: [case].into(), most_halved }
    }

    pub fn run(mut self, effort: &mut Effort<'_>) -> Result<Option<Model>, GaveUp> {
        while let Some(mut case) = self.cases.pop_front() {
            let all: Vec<&Constraint> =
                self.constraints.iter().copied().chain(&case.assumed).collect();
            if !case.ranges.tighten(&all, effort)? {
                continue;
            }
            let ranges = || case.ranges.of.iter().map(|(&unknown, &range)| (range, unknown));
            // Products take many cases to reach even this solution.
            if all.iter().any(|constraint| matches!(constraint, Constraint::Product(_))) {
                let least = |range: Interval| {
                    0.max(range.low().unwrap_or(0)).min(range.high().unwrap_or(i64::MAX))
                };
                let model = ranges().map(|it| (it.1, least(it.0).into())).collect();
                if all.iter().all(|constraint| constraint.holds(&model)) {
                    return Ok(Some(model));
                }
            }
            let counts: Option<Vec<_>> = ranges().map(|it| Some((it.0.count()?, it.1))).collect();
            let model = match counts.map(|all| all.into_iter().filter(|it| it.0 > 1).min()) {
                Some(None) => ranges().filter_map(|it| Some((it.1, it.0.low()?.into()))).collect(),
                Some(Some((count, unknown))) if count <= self.most_halved => {
                    self.halve(&case, unknown);
                    continue;
                }
                _ => match case.linear_part(&all).solve(effort)? {
                    Some(model) => model,
                    None => continue,
                },
            };
            let Some(broken) = all.iter().find(|constraint| !constraint.holds(&model)) else {
                return Ok(Some(model));
            };
            if ranges().any(|it| it.0.single().is_none()) {
                let before = self.cases.len();
                self.divide(&case, broken, &model);
                effort.spend((self.cases.len() - before) * (all.len() + case.ranges.of.len()))?;
            }
        }
        Ok(None)
    }

    /// The half that is nearer to 0 comes first.
    fn halve(&mut self, case: &Case, unknown: Unknown) {
        let range = case.ranges.of[&unknown];
        let middle = (range.low().unwrap_or(0) + range.high().unwrap_or(0)).div_euclid(2);
        let mut halves = [Interval::point(middle).above(1), Interval::point(middle).below(0)];
        halves.rotate_left(usize::from(middle < 0));
        for half in halves {
            let mut case = case.clone();
            case.needs_ranges = case.ranges.narrow(unknown, half);
            self.cases.push_front(case);
        }
    }

    fn divide(&mut self, case: &Case, broken: &Constraint, model: &Model) {
        let at_least = |form: Linear, least: i32| Constraint::NotNegative(form.less(least));
        match *broken {
            Constraint::SomeNonzero(ref forms) => {
                for form in forms.iter().rev().flat_map(|form| [form.negated(), form.clone()]) {
                    self.cases.push_front(case.assuming([at_least(form, 1)]));
                }
            }
            Constraint::Remainder { remainder, divisor } => {
                for sign in [-1, 1].map(BigInt::from) {
                    let [rest, divisor] =
                        [remainder, divisor].map(|it| Linear::unknown(it).times(&sign));
                    let bounds = [at_least(divisor.minus(&rest), 1), at_least(rest, 0)];
                    self.cases.push_front(case.assuming(bounds));
                }
            }
            Constraint::Product(parts @ [left, right, _]) => {
                let count = |unknown| Some((case.ranges.of[&unknown].count()?, unknown));
                match [left, right].into_iter().filter_map(count).min() {
                    Some((_, unknown)) => self.halve(case, unknown),
                    None => self.divide_plane(case, parts, model),
                }
            }
            Constraint::NotNegative(_) | Constraint::Zero(_) => {
                unreachable!("the Omega test has met it")
            }
        }
    }

    /// Divides the factors' plane at their values. On the two lines through that point the product
    /// is linear, and in each quadrant a tangent plane bounds it.
    fn divide_plane(&mut self, case: &Case, parts: [Unknown; 3], model: &Model) {
        let [x, y, product] = parts.map(Linear::unknown);
        let (a, b) = (x.value(model), y.value(model));
        for (fixed, value, other) in [(&x, &a, &y), (&y, &b, &x)] {
            let line = [fixed.clone().less(value.clone()), product.minus(&other.times(value))];
            self.cases.push_back(case.assuming(line.map(Constraint::Zero)));
        }
        for [s, t] in [[1, 1], [1, -1], [-1, 1], [-1, -1]].map(|signs| signs.map(BigInt::from)) {
            let (a, b) = (&a + &s, &b + &t);
            let tangent = product.minus(&x.times(&b)).minus(&y.times(&a)).less(-(&a * &b));
            let quadrant =
                [x.clone().less(a).times(&s), y.clone().less(b).times(&t), tangent.times(&(s * t))];
            self.cases.push_back(case.assuming(quadrant.map(Constraint::NotNegative)));
        }
    }
}

impl Case {
    fn assuming(&self, more: impl IntoIterator<Item = Constraint>) -> Self {
        let mut case = self.clone();
        case.assumed.extend(more);
        case
    }

    fn linear_part(&self, constraints: &[&Constraint]) -> Rows {
        let mut rows = Rows::default();
        for constraint in constraints {
            match **constraint {
                Constraint::NotNegative(ref form) => rows.inequalities.push(form.clone()),
                Constraint::Zero(ref form) => rows.equations.push(form.clone()),
                Constraint::Product([left, right, product]) => {
                    for (fixed, other) in [(left, right), (right, left)] {
                        let Some(factor) = self.ranges.of[&fixed].single() else { continue };
                        let multiple = Linear::unknown(other).times(&factor.into());
                        rows.equations.push(multiple.minus(&Linear::unknown(product)));
                    }
                }
                Constraint::SomeNonzero(_) | Constraint::Remainder { .. } => {}
            }
        }
        for (&unknown, range) in self.ranges.of.iter().filter(|_| self.needs_ranges) {
            let form = || Linear::unknown(unknown);
            rows.inequalities.extend(range.low().map(|low| form().less(low)));
            rows.inequalities.extend(range.high().map(|high| form().less(high).negated()));
        }
        rows
    }
}
