//! The values that an integer variable may still take.
//!
//! A domain is a goal that waits on its variable, so backtracking, the collector and the loop check
//! treat it as they treat any other. To narrow it is to replace that goal.

use crate::solve::goal::{Goal, Task};
use crate::solve::waiting::waiters;
use crate::term::{Heap, Variable};
use crate::{Interval, Value};

/// The holes are kept in two small integers.
const HOLES_PER_WORD: u32 = 60;
const MOST_HOLES: u64 = 2 * HOLES_PER_WORD as u64;

/// Where a bound came from, so that an answer can show it as it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Derived,
    /// From `<` or `>`.
    Strict,
    /// From `=<` or `>=`.
    Weak,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Domain {
    pub range: Interval,
    /// Bit `n` says that the lower bound plus `n` is left out. Only the inside has holes.
    holes: u128,
    /// Of the lower bound, and of the upper.
    pub sources: [Source; 2],
}

impl From<Interval> for Domain {
    #[inline]
    fn from(range: Interval) -> Self {
        Self { range, holes: 0, sources: [Source::Derived; 2] }
    }
}

/// A variable's present domain, and the goal that holds it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Held {
    pub variable: Variable,
    pub goal: Goal,
    pub domain: Domain,
}

impl Held {
    /// The term is resolved.
    #[inline(always)]
    pub fn of(heap: &Heap, term: Value) -> Option<Self> {
        let variable = term.as_variable().filter(|_| heap.has_domain(term))?;
        let goal = waiters(heap, term).find(|goal| goal.task(heap) == Task::Domain)?;
        Some(Self { variable, goal, domain: Domain::read(heap, goal) })
    }
}

impl Domain {
    /// The domain of a resolved term that is known to be an integer.
    #[inline]
    pub fn of(heap: &Heap, term: Value) -> Option<Self> {
        if term.is_small() {
            Some(Interval::point(term.small()).into())
        } else if term.is_variable() {
            Held::of(heap, term).map(|held| held.domain)
        } else {
            heap.integer(term).map(|number| Interval::around(&number).into())
        }
    }

    #[inline(always)]
    pub fn read(heap: &Heap, goal: Goal) -> Self {
        let word = |index| goal.argument(heap, index);
        let bound = |index| word(index).is_small().then(|| word(index).small());
        let source = |bits: i64| {
            [Source::Derived, Source::Strict, Source::Weak, Source::Weak][bits as usize & 3]
        };
        Self {
            range: Interval::new(bound(1), bound(2)),
            holes: word(3).small() as u128 | (word(4).small() as u128) << HOLES_PER_WORD,
            sources: [source(word(5).small()), source(word(5).small() >> 2)],
        }
    }

    /// The arguments and the result of its goal.
    #[inline]
    pub fn parameters(self, variable: Value) -> [Value; 7] {
        let bound = |bound: Option<i64>| bound.and_then(Value::integer).unwrap_or(Value::NIL);
        [
            variable,
            bound(self.range.low()),
            bound(self.range.high()),
            Value::natural(self.holes as u64 & ((1 << HOLES_PER_WORD) - 1)),
            Value::natural((self.holes >> HOLES_PER_WORD) as u64),
            Value::index(self.sources[0] as usize + 4 * self.sources[1] as usize),
            Value::TRUE,
        ]
    }

    pub fn stated(range: Interval, source: Source) -> Self {
        Self { range, holes: 0, sources: [source; 2] }
    }

    /// The bit for a number, if that is near enough to the lower bound.
    #[inline]
    fn bit(self, number: i64) -> Option<u128> {
        let offset = u64::try_from(number - self.range.low()?).ok()?;
        (offset < MOST_HOLES).then(|| 1 << offset)
    }

    #[inline]
    pub fn contains(self, number: i64) -> bool {
        self.range.contains(number) && self.bit(number).is_none_or(|bit| self.holes & bit == 0)
    }

    #[inline(always)]
    pub fn has_same_members(self, other: Self) -> bool {
        self.range == other.range && self.holes == other.holes
    }

    pub fn count(self) -> Option<u64> {
        Some(self.range.count()? - u64::from(self.holes.count_ones()))
    }

    pub fn holes(self) -> impl Iterator<Item = i64> {
        let offsets = (0..MOST_HOLES as i64).filter(move |offset| self.holes >> offset & 1 == 1);
        offsets.filter_map(move |offset| Some(self.range.low()? + offset))
    }

    /// None if the number is too far inside to be a hole.
    #[inline(always)]
    pub fn without(self, number: i64) -> Option<Self> {
        if !self.contains(number) {
            return Some(self);
        }
        Interval::is_exact_near(number).then_some(())?;
        match self.bit(number) {
            Some(bit) => Some(Self { holes: self.holes | bit, ..self }.trimmed()),
            None => (self.range.high() == Some(number))
                .then(|| self.meet(Interval::point(number).below(1).into())),
        }
    }

    /// The sums of its members and a number. Its bounds count as derived.
    #[inline(always)]
    pub fn shifted(self, amount: i64) -> Self {
        let range = self.range.plus(Interval::point(amount));
        let is_exact = |number: i64| Interval::is_exact_near(number.abs() + MOST_HOLES as i64);
        let keeps_holes = is_exact(amount) && range.low().is_some_and(is_exact);
        Self { holes: if keeps_holes { self.holes } else { 0 }, ..range.into() }
    }

    #[inline(always)]
    pub fn meet(self, other: Self) -> Self {
        let range = self.range.meet(other.range);
        let holes = |domain: Self| match domain.range.low().zip(range.low()) {
            Some((old, new)) if new.abs_diff(old) < MOST_HOLES => domain.holes >> (new - old),
            _ => 0,
        };
        let sources = [
            if range.low() == self.range.low() { self } else { other }.sources[0],
            if range.high() == self.range.high() { self } else { other }.sources[1],
        ];
        Self { range, holes: holes(self) | holes(other), sources }.trimmed()
    }

    /// Moves the bounds past the holes at either end.
    #[inline(always)]
    fn trimmed(mut self) -> Self {
        let Some(low) = self.range.low().filter(|_| self.holes != 0) else { return self };
        let (skipped, mut high) = (self.holes.trailing_ones(), self.range.high());
        if let Some(count) = self.range.count().filter(|&count| count <= MOST_HOLES) {
            let members = !self.holes & ((1 << count) - 1);
            let Some(last) = members.checked_ilog2() else { return Interval::EMPTY.into() };
            self.holes &= (1 << last) - 1;
            high = Some(low + i64::from(last));
        }
        for (source, has_moved) in
            self.sources.iter_mut().zip([skipped > 0, high != self.range.high()])
        {
            *source = if has_moved { Source::Derived } else { *source };
        }
        let range = Interval::new(Some(low + i64::from(skipped)), high);
        Self { range, holes: self.holes >> skipped, ..self }
    }
}
