//! Whether constraints on integers can be met, and by which values. It knows nothing of the heap.
//!
//! Linear constraints and differences are decided exactly, given enough effort. Products are
//! decided where ranges or tangent planes suffice. Effort counts work and not time, so a search
//! that is replayed gets the same verdicts.

mod cases;
mod linear;
mod omega;
mod ranges;

pub use linear::{Linear, Model, Unknown};

use crate::{Budget, Interval};
use cases::Search;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use ranges::Ranges;

/// A range of at most so many values is cheaper to try out than to reason about.
const SMALL_RANGE: u64 = 128;
/// Products are first tried with factors no larger than this.
const SMALL_FACTOR: i64 = 32;
/// Solutions that lie further apart than this are taken to be too many to list.
const FAR: i64 = 1 << 40;

#[derive(Clone, Debug)]
pub enum Constraint {
    NotNegative(Linear),
    Zero(Linear),
    SomeNonzero(Vec<Linear>),
    /// Two factors, and their product.
    Product([Unknown; 3]),
    /// The remainder has the sign of the divisor or is 0, and is nearer to 0.
    Remainder {
        remainder: Unknown,
        divisor: Unknown,
    },
}

impl Constraint {
    pub fn forms(&self) -> &[Linear] {
        match self {
            Self::NotNegative(form) | Self::Zero(form) => std::slice::from_ref(form),
            Self::SomeNonzero(forms) => forms,
            Self::Product(_) | Self::Remainder { .. } => &[],
        }
    }

    pub fn forms_mut(&mut self) -> &mut [Linear] {
        match self {
            Self::NotNegative(form) | Self::Zero(form) => std::slice::from_mut(form),
            Self::SomeNonzero(forms) => forms,
            Self::Product(_) | Self::Remainder { .. } => &mut [],
        }
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        let own = match *self {
            Self::Product(parts) => Some(parts),
            Self::Remainder { remainder, divisor } => Some([remainder, divisor, divisor]),
            _ => None,
        };
        self.forms().iter().flat_map(Linear::unknowns).chain(own.into_iter().flatten())
    }

    pub fn size(&self) -> usize {
        1 + self.forms().iter().map(Linear::size).sum::<usize>()
    }

    pub fn holds(&self, model: &Model) -> bool {
        let value = |unknown| model.get(&unknown).unwrap_or(&BigInt::ZERO).clone();
        match *self {
            Self::NotNegative(ref form) => !form.value(model).is_negative(),
            Self::Zero(ref form) => form.value(model).is_zero(),
            Self::SomeNonzero(ref forms) => forms.iter().any(|form| !form.value(model).is_zero()),
            Self::Product([left, right, product]) => value(left) * value(right) == value(product),
            Self::Remainder { remainder, divisor } => {
                let (rest, divisor) = (value(remainder) * value(divisor).signum(), value(divisor));
                !rest.is_negative() && rest < divisor.abs()
            }
        }
    }

    /// Constraints that all hold exactly where this one does not, if it is linear.
    pub fn negation(&self) -> Option<Vec<Self>> {
        Some(match self {
            Self::NotNegative(form) => vec![Self::NotNegative(form.negated().less(1))],
            Self::Zero(form) => vec![Self::SomeNonzero(vec![form.clone()])],
            Self::SomeNonzero(forms) => forms.iter().cloned().map(Self::Zero).collect(),
            Self::Product(_) | Self::Remainder { .. } => return None,
        })
    }
}

/// The effort ran out, or the budget has stopped the work.
#[derive(Clone, Copy, Debug)]
pub struct GaveUp;

/// The work that may still be done, in operations on numbers.
pub struct Effort<'b> {
    left: usize,
    budget: &'b Budget,
}

impl<'b> Effort<'b> {
    pub fn new(left: usize, budget: &'b Budget) -> Self {
        Self { left, budget }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        self.left = self.left.saturating_sub(work);
        if self.left == 0 || self.budget.check().is_err() { Err(GaveUp) } else { Ok(()) }
    }

    /// Lets `work` spend at most one of so many parts of what is left.
    pub fn share<T>(&mut self, parts: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.left - self.left / parts;
        self.left -= kept;
        let outcome = work(self);
        self.left += kept;
        outcome
    }
}

/// Values that meet the constraints, or None if it is proved that there are none.
pub fn witness(
    constraints: &[&Constraint],
    effort: &mut Effort<'_>,
) -> Result<Option<Model>, GaveUp> {
    effort.spend(1 + constraints.len())?;
    let search = |factors, most_halved| Search::new(constraints, factors, most_halved);
    if constraints.iter().any(|constraint| matches!(constraint, Constraint::Product(_))) {
        let small = Interval::new(Some(-SMALL_FACTOR), Some(SMALL_FACTOR));
        if let Ok(Some(model)) = effort.share(3, |it| search(small, SMALL_RANGE).run(it)) {
            return Ok(Some(model));
        }
    }
    let first = effort.share(2, |effort| search(Interval::ALL, SMALL_RANGE).run(effort));
    first.or_else(|GaveUp| search(Interval::ALL, 0).run(effort))
}

fn witness_assuming(
    constraints: &[&Constraint],
    assumed: &[Constraint],
    effort: &mut Effort<'_>,
) -> Result<Option<Model>, GaveUp> {
    witness(&constraints.iter().copied().chain(assumed).collect::<Vec<_>>(), effort)
}

/// Whether it is proved that the constraints imply another.
pub fn imply(constraints: &[&Constraint], other: &Constraint, effort: &mut Effort<'_>) -> bool {
    other
        .negation()
        .is_some_and(|it| matches!(witness_assuming(constraints, &it, effort), Ok(None)))
}

/// All the values that the `shown` unknowns take together, given one solution. None if there are
/// more than `most`.
pub fn solutions(
    constraints: &[&Constraint],
    (shown, known): (&[Unknown], &Model),
    most: usize,
    effort: &mut Effort<'_>,
) -> Result<Option<Vec<Vec<BigInt>>>, GaveUp> {
    let offset = |unknown, model: &Model| {
        let form = Linear::unknown(unknown);
        form.clone().less(form.value(model))
    };
    let mut ranges = Ranges::new(constraints);
    ranges.tighten(constraints, effort)?;
    for &unknown in
        shown.iter().filter(|it| ranges.of.get(it).is_none_or(|it| it.count().is_none()))
    {
        for form in [offset(unknown, known), offset(unknown, known).negated()] {
            let far = [Constraint::NotNegative(form.less(FAR))];
            if effort.share(4, |effort| witness_assuming(constraints, &far, effort))?.is_some() {
                return Ok(None);
            }
        }
    }
    // Around each solution, the rest of its region is divided by the first unknown that differs.
    let (mut regions, mut found) = (vec![Vec::new()], Vec::new());
    while let Some(mut region) = regions.pop() {
        let Some(model) = witness_assuming(constraints, &region, effort)? else { continue };
        if found.len() == most {
            return Ok(None);
        }
        found.push(shown.iter().map(|&unknown| Linear::unknown(unknown).value(&model)).collect());
        for &unknown in shown {
            effort.spend(2 * region.len())?;
            let offset = offset(unknown, &model);
            for side in [offset.negated(), offset.clone()] {
                regions.push([&region[..], &[Constraint::NotNegative(side.less(1))]].concat());
            }
            region.push(Constraint::Zero(offset));
        }
    }
    Ok(Some(found))
}
