//! Whether one substitution takes each of some conditions to one of some others. This is
//! subsumption between clauses, and the loop check between the states of a search.

use super::ac_matching::{Bindings, Found};
use super::algebra::Algebra;
use super::matching::Matcher;
use crate::rules::{Condition, Relation, Term};

/// A way to match two patterns at once: syntactically, or modulo the theories of an [`Algebra`].
pub trait Matching<'s>: Copy {
    type Substitution;

    /// Offers `next` each match that extends the substitution, which is then restored.
    fn each_match(
        self,
        patterns: [Term<'_>; 2],
        subjects: [Term<'s>; 2],
        substitution: &mut Self::Substitution,
        next: impl FnMut(&mut Self::Substitution) -> Found,
    ) -> Found;
}

#[derive(Clone, Copy)]
pub struct Syntactic;

impl<'s> Matching<'s> for Syntactic {
    type Substitution = Matcher<'s>;

    fn each_match(
        self,
        [left, right]: [Term<'_>; 2],
        [first, second]: [Term<'s>; 2],
        matcher: &mut Matcher<'s>,
        mut next: impl FnMut(&mut Matcher<'s>) -> Found,
    ) -> Found {
        let mark = matcher.mark();
        let matches = matcher.matches(left, first) && matcher.matches(right, second);
        let found = if matches { next(matcher) } else { Ok(false) };
        matcher.undo(mark);
        found
    }
}

impl<'s> Matching<'s> for Algebra<'_> {
    type Substitution = Bindings;

    fn each_match(
        self,
        patterns: [Term<'_>; 2],
        subjects: [Term<'s>; 2],
        bindings: &mut Bindings,
        mut next: impl FnMut(&mut Bindings) -> Found,
    ) -> Found {
        self.match_each(&patterns, &subjects, bindings, &mut next)
    }
}

pub struct InstanceTest<M> {
    pub matching: M,
    /// Whether several general conditions may be taken to the same special one.
    pub may_merge: bool,
    /// The matches that may still be tried. Once there are none, the answer is no.
    pub fuel: usize,
}

impl<'s, M: Matching<'s>> InstanceTest<M> {
    /// Whether `substitution` extends to take each `general` condition to a `special` one. Every
    /// relation but `->*` is symmetric.
    pub fn holds<'g>(
        &mut self,
        mut general: impl Iterator<Item = Condition<'g>> + Clone,
        special: &mut [Condition<'s>],
        substitution: &mut M::Substitution,
    ) -> Found {
        let Some(pattern) = general.next() else { return Ok(true) };
        let turns = if pattern.relation == Relation::Reaches { 1 } else { 2 };
        for index in 0..special.len() {
            let Condition { relation, left, right } = special[index];
            if relation != pattern.relation {
                continue;
            }
            // Unless it may be used again, the chosen condition moves to the front and is cut off.
            let (front, used) = if self.may_merge { (index, 0) } else { (0, 1) };
            for sides in [[left, right], [right, left]].into_iter().take(turns) {
                self.fuel = self.fuel.saturating_sub(1);
                if self.fuel == 0 {
                    return Ok(false);
                }
                special.swap(front, index);
                let (matching, patterns) = (self.matching, [pattern.left, pattern.right]);
                let found = matching.each_match(patterns, sides, substitution, |substitution| {
                    self.holds(general.clone(), &mut special[used..], substitution)
                });
                special.swap(front, index);
                if found? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
