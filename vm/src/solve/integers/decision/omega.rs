//! Pugh's Omega test: whether linear equations and inequalities have a solution in the integers.
//!
//! Unknowns are eliminated one by one, and the steps are then undone to give each a value.

use super::linear::{Linear, Model, Unknown};
use super::{Effort, GaveUp};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

const STACK_NEEDED: usize = 64 << 10;
const STACK_PIECE: usize = 1 << 20;

#[derive(Clone, Debug, Default)]
pub struct Rows {
    /// Forms that are 0.
    pub equations: Vec<Linear>,
    /// Forms that are at least 0.
    pub inequalities: Vec<Linear>,
}

/// How an eliminated unknown gets its value from those that were left.
enum Elimination {
    Substituted(Linear),
    Bounded(Vec<Linear>),
}

/// The inequalities that bound an unknown from one side.
#[derive(Clone, Copy, Default)]
struct Side {
    count: usize,
    has_large_coefficient: bool,
}

impl Rows {
    fn all(&mut self) -> impl Iterator<Item = &mut Linear> {
        self.equations.iter_mut().chain(&mut self.inequalities)
    }

    pub fn solve(mut self, effort: &mut Effort<'_>) -> Result<Option<Model>, GaveUp> {
        let mut steps = Vec::new();
        let mut model = loop {
            if let Some(mut equation) = self.equations.pop() {
                if !equation.reduce() {
                    return Ok(None);
                }
                if let Some((unknown, value)) = substitution(&equation) {
                    self.equations.push(equation);
                    effort.spend(1 + (self.equations.len() + self.inequalities.len()) / 8)?;
                    for row in self.all().filter(|row| row.coefficient(unknown).is_some()) {
                        row.substitute(unknown, &value);
                        effort.spend(row.size())?;
                    }
                    steps.push((unknown, Elimination::Substituted(value)));
                }
                continue;
            }
            effort.spend(1 + self.all().map(|row| row.size()).sum::<usize>())?;
            if !self.merge_parallel() {
                return Ok(None);
            }
            if !self.equations.is_empty() {
                continue;
            }
            let Some((unknown, is_exact)) = self.cheapest_unknown() else { break Model::new() };
            let holds_it = |row: &mut Linear| row.coefficient(unknown).is_some();
            let bounds: Vec<Linear> = self.inequalities.extract_if(.., holds_it).collect();
            if is_exact {
                self.add_shadow(&bounds, unknown, false, effort)?;
                steps.push((unknown, Elimination::Bounded(bounds)));
                continue;
            }
            let solve = || self.solve_inexactly(&bounds, unknown, effort);
            match stacker::maybe_grow(STACK_NEEDED, STACK_PIECE, solve)? {
                Some(model) => break model,
                None => return Ok(None),
            }
        };
        for (unknown, step) in steps.into_iter().rev() {
            match step {
                Elimination::Substituted(form) => _ = model.insert(unknown, form.value(&model)),
                Elimination::Bounded(bounds) => place(&bounds, unknown, &mut model),
            }
        }
        Ok(Some(model))
    }

    /// Keeps the tightest of parallel inequalities, and makes an equation of two that meet. False
    /// if that shows a contradiction.
    fn merge_parallel(&mut self) -> bool {
        // For terms whose first coefficient is positive: the constants of them and their opposite.
        let mut tightest = BTreeMap::<_, [Option<BigInt>; 2]>::new();
        for mut row in self.inequalities.drain(..) {
            row.reduce();
            let Some(is_opposite) = row.terms.first().map(|term| term.1.is_negative()) else {
                if row.constant.is_negative() {
                    return false;
                }
                continue;
            };
            let terms = if is_opposite { row.negated().terms } else { row.terms };
            let known = &mut tightest.entry(terms).or_default()[usize::from(is_opposite)];
            if known.as_ref().is_none_or(|known| row.constant < *known) {
                *known = Some(row.constant);
            }
        }
        for (terms, [lower, upper]) in tightest {
            let room = lower.as_ref().zip(upper.as_ref()).map(|(lower, upper)| lower + upper);
            let form = |constant| Linear { terms: terms.clone(), constant };
            match room {
                Some(room) if room.is_negative() => return false,
                Some(room) if room.is_zero() => self.equations.extend(lower.map(form)),
                _ => {
                    self.inequalities.extend(lower.map(form));
                    self.inequalities.extend(upper.map(|upper| form(-upper).negated()));
                }
            }
        }
        true
    }

    /// The unknown to eliminate, and whether there is an integer between any two of its bounds that
    /// are in order.
    fn cheapest_unknown(&self) -> Option<(Unknown, bool)> {
        let mut sides = BTreeMap::<Unknown, [Side; 2]>::new();
        for (unknown, coefficient) in self.inequalities.iter().flat_map(|row| &row.terms) {
            let side =
                &mut sides.entry(*unknown).or_default()[usize::from(coefficient.is_negative())];
            side.count += 1;
            side.has_large_coefficient |= !coefficient.magnitude().is_one();
        }
        let costs = sides.into_iter().map(|(unknown, [lower, upper])| {
            let is_inexact = lower.has_large_coefficient && upper.has_large_coefficient;
            (is_inexact, lower.count * upper.count, unknown)
        });
        costs.min().map(|(is_inexact, _, unknown)| (unknown, !is_inexact))
    }

    /// Requires each lower bound not to exceed each upper one. The *dark* shadow asks for so much
    /// room between them that it must hold an integer.
    fn add_shadow(
        &mut self,
        bounds: &[Linear],
        unknown: Unknown,
        is_dark: bool,
        effort: &mut Effort<'_>,
    ) -> Result<(), GaveUp> {
        for (lower, a) in side(bounds, unknown, true) {
            for (upper, b) in side(bounds, unknown, false) {
                effort.spend(lower.size() + upper.size())?;
                let room = if is_dark { (&a - 1) * (b - 1) } else { BigInt::ZERO };
                self.inequalities.push(Linear::shadow(lower, upper, unknown).less(room));
            }
        }
        Ok(())
    }

    /// A solution outside the dark shadow lies close to a lower bound, so each such plane is tried.
    fn solve_inexactly(
        &self,
        bounds: &[Linear],
        unknown: Unknown,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Model>, GaveUp> {
        let mut solve_shadow = |is_dark| {
            let mut rows = self.clone();
            rows.add_shadow(bounds, unknown, is_dark, effort)?;
            rows.solve(effort)
        };
        if let Some(mut model) = solve_shadow(true)? {
            place(bounds, unknown, &mut model);
            return Ok(Some(model));
        }
        if solve_shadow(false)?.is_none() {
            return Ok(None);
        }
        let largest = side(bounds, unknown, false).map(|it| it.1).max().unwrap_or_else(BigInt::one);
        for (lower, size) in side(bounds, unknown, true) {
            let (mut distance, last) =
                (BigInt::ZERO, (&largest * &size - &largest - &size).div_floor(&largest));
            while distance <= last {
                effort.spend(bounds.len() + self.inequalities.len())?;
                let mut rows = self.clone();
                rows.inequalities.extend_from_slice(bounds);
                rows.equations.push(lower.clone().less(distance.clone()));
                if let Some(model) = rows.solve(effort)? {
                    return Ok(Some(model));
                }
                distance += 1;
            }
        }
        Ok(None)
    }
}

/// The lower or the upper bounds on an unknown, each with the size of its coefficient.
fn side(
    bounds: &[Linear],
    unknown: Unknown,
    is_lower: bool,
) -> impl Iterator<Item = (&Linear, BigInt)> {
    bounds.iter().filter_map(move |row| {
        let coefficient = row.coefficient(unknown).filter(|it| it.is_positive() == is_lower)?;
        Some((row, coefficient.abs()))
    })
}

/// A change of one unknown that solves a reduced equation, or else leaves its other coefficients
/// smaller than its least, as a step of Euclid's algorithm does.
fn substitution(equation: &Linear) -> Option<(Unknown, Linear)> {
    let (unknown, least) = equation.terms.iter().min_by_key(|term| term.1.magnitude())?;
    let value = equation.solved_for(*unknown).unwrap_or_else(|| {
        let terms = equation.terms.iter().map(|(other, coefficient)| {
            (*other, if other == unknown { BigInt::one() } else { -(coefficient / least) })
        });
        let terms = terms.filter(|term| !term.1.is_zero()).collect();
        Linear { terms, constant: -(&equation.constant / least) }
    });
    Some((*unknown, value))
}

/// Gives an unknown the value nearest to 0 within its bounds.
fn place(bounds: &[Linear], unknown: Unknown, model: &mut Model) {
    model.remove(&unknown);
    let reach = |(row, size): (&Linear, BigInt)| row.value(model).div_floor(&size);
    let low = side(bounds, unknown, true).map(|it| -reach(it));
    let value = low.fold(BigInt::ZERO, BigInt::max);
    let value = side(bounds, unknown, false).map(reach).fold(value, BigInt::min);
    model.insert(unknown, value);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;

    /// Large coefficients in a small box, so that shadows are inexact and brute force is not.
    #[test]
    fn it_agrees_with_brute_force() {
        const REACH: i64 = 4;
        let (budget, mut random, mut solved) = (Budget::default(), fastrand::Rng::with_seed(1), 0);
        let form = |row: &[i64; 4]| {
            let add =
                |sum: Linear, at| sum.plus_times(&BigInt::from(row[at]), &Linear::unknown(at));
            (0..3).fold(Linear::number(row[3]), add)
        };
        for _ in 0..400 {
            let mut rows = |count| -> Vec<[i64; 4]> {
                (0..count).map(|_| [(); 4].map(|()| random.i64(-9..=9))).collect()
            };
            let (equations, mut inequalities) = (rows(solved % 2), rows(4));
            for (at, sign) in (0..3).flat_map(|at| [(at, 1), (at, -1)]) {
                let mut wall = [0, 0, 0, REACH];
                wall[at] = sign;
                inequalities.push(wall);
            }
            let holds = |[x, y, z]: [i64; 3]| {
                let value = |row: &[i64; 4]| row[0] * x + row[1] * y + row[2] * z + row[3];
                equations.iter().all(|row| value(row) == 0)
                    && inequalities.iter().all(|row| value(row) >= 0)
            };
            let side = || -REACH..=REACH;
            let exists = side().any(|x| side().any(|y| side().any(|z| holds([x, y, z]))));
            let [equations, inequalities] =
                [&equations, &inequalities].map(|it| it.iter().map(form).collect());
            let rows = Rows { equations, inequalities };
            let model = rows.clone().solve(&mut Effort::new(usize::MAX, &budget)).unwrap();
            assert_eq!(model.is_some(), exists, "{rows:?}");
            if let Some(model) = model {
                let value = |at| i64::try_from(Linear::unknown(at).value(&model)).unwrap();
                assert!(holds([0, 1, 2].map(value)), "{rows:?}");
                solved += 1;
            }
        }
        assert!((100..350).contains(&solved), "{solved}");
    }
}
