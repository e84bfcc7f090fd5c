//! Matching canonical terms modulo AC and C. Each match is offered to a continuation, and the
//! search goes on until one accepts.

use super::{Algebra, Halt, TermBuf, substitute, summands};
use crate::rules::{Head, Term, Theory};

/// Whether a continuation accepted.
pub type Found = Result<bool, Halt>;
pub type Continuation<'k> = &'k mut dyn FnMut(&mut Bindings) -> Found;
/// Also receives the summands that the pattern left over.
type WithRest<'k, 't> = &'k mut dyn FnMut(&mut Bindings, &[Term<'t>]) -> Found;

/// The canonical values of a pattern's variables.
#[derive(Debug, Default)]
pub struct Bindings(Vec<Option<TermBuf>>);

impl Bindings {
    pub fn get(&self, variable: u32) -> Option<Term<'_>> {
        self.0.get(variable as usize)?.as_ref().map(TermBuf::term)
    }

    fn with(&mut self, variable: u32, value: TermBuf, next: Continuation<'_>) -> Found {
        let index = variable as usize;
        if self.0.len() <= index {
            self.0.resize(index + 1, None);
        }
        self.0[index] = Some(value);
        let found = next(self);
        self.0[index] = None;
        found
    }
}

impl Algebra<'_> {
    /// The canonical instance of `term`; unbound variables stay.
    pub fn instance(self, term: Term<'_>, bindings: &Bindings) -> Result<TermBuf, Halt> {
        let values = term.variables().filter_map(|variable| bindings.get(variable));
        self.effort.build(values.map(Term::size).sum())?;
        self.canonical(substitute(term, |variable| bindings.get(variable)).term())
    }

    pub fn matches(
        self,
        pattern: Term<'_>,
        subject: Term<'_>,
        bindings: &mut Bindings,
        next: Continuation<'_>,
    ) -> Found {
        if let Some(variable) = pattern.variable() {
            self.effort.build(subject.size())?;
            return match bindings.get(variable) {
                Some(value) => Ok(value == subject && next(bindings)?),
                None => bindings.with(variable, subject.into(), next),
            };
        }
        if pattern.head() != subject.head() || pattern.size() > subject.size() {
            return Ok(false);
        }
        let (mut patterns, mut subjects) = (self.operands(pattern), self.operands(subject));
        match self.theory(pattern.head()) {
            Theory::Free => self.match_each(&patterns, &subjects, bindings, next),
            Theory::Commutative => {
                let found = self.match_each(&patterns, &subjects, bindings, next)?;
                subjects.reverse();
                Ok(found
                    || subjects[0] != subjects[1]
                        && self.match_each(&patterns, &subjects, bindings, next)?)
            }
            Theory::AssociativeCommutative => {
                patterns.reverse();
                let sum = SumMatch { algebra: self, head: pattern.head(), partial: false };
                sum.place(&patterns, &subjects, bindings, &mut |bindings, _| next(bindings))
            }
        }
    }

    /// Like [`matches`](Self::matches), but a sum may also match part of a longer sum.
    pub fn matches_part<'t>(
        self,
        pattern: Term<'_>,
        subject: Term<'t>,
        next: WithRest<'_, 't>,
    ) -> Found {
        let bindings = &mut Bindings::default();
        if !self.is_sum(pattern) || pattern.head() != subject.head() {
            return self.matches(pattern, subject, bindings, &mut |bindings| next(bindings, &[]));
        }
        let mut patterns = self.operands(pattern);
        patterns.reverse();
        let sum = SumMatch { algebra: self, head: pattern.head(), partial: true };
        sum.place(&patterns, &self.operands(subject), bindings, next)
    }

    /// Whether a rule with the left side `pattern` applies at the top of `subject`.
    pub fn applies(self, pattern: Term<'_>, subject: Term<'_>) -> Found {
        self.matches_part(pattern, subject, &mut |_, _| Ok(true))
    }

    /// Matches two lists of the same length, pair by pair.
    pub fn match_each(
        self,
        patterns: &[Term<'_>],
        subjects: &[Term<'_>],
        bindings: &mut Bindings,
        next: Continuation<'_>,
    ) -> Found {
        let Some((pattern, patterns)) = patterns.split_first() else { return next(bindings) };
        self.effort.deeper(|| {
            self.matches(*pattern, subjects[0], bindings, &mut |bindings| {
                self.match_each(patterns, &subjects[1..], bindings, next)
            })
        })
    }
}

#[derive(Clone, Copy)]
struct SumMatch<'c> {
    algebra: Algebra<'c>,
    head: Head,
    /// Whether summands may be left over.
    partial: bool,
}

impl SumMatch<'_> {
    /// Finds summands for each pattern. Variables come last, as the reversed canonical order has it.
    fn place<'t>(
        self,
        patterns: &[Term<'_>],
        subjects: &[Term<'t>],
        bindings: &mut Bindings,
        next: WithRest<'_, 't>,
    ) -> Found {
        let Some((&pattern, later)) = patterns.split_first() else {
            return Ok((self.partial || subjects.is_empty()) && next(bindings, subjects)?);
        };
        if patterns.len() > subjects.len() {
            return Ok(false);
        }
        self.algebra.effort.spend(8 + subjects.len())?;
        self.algebra.effort.deeper(|| match pattern.variable() {
            Some(_) => self.place_variable(patterns, subjects, bindings, next),
            None => {
                for (index, &subject) in subjects.iter().enumerate() {
                    if index > 0 && subjects[index - 1] == subject {
                        continue;
                    }
                    let mut place_later = |bindings: &mut Bindings| {
                        let others = [&subjects[..index], &subjects[index + 1..]].concat();
                        self.place(later, &others, bindings, next)
                    };
                    if self.algebra.matches(pattern, subject, bindings, &mut place_later)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        })
    }

    /// All of `patterns` are variables. Bound ones go first, since they leave no choice.
    fn place_variable<'t>(
        self,
        patterns: &[Term<'_>],
        subjects: &[Term<'t>],
        bindings: &mut Bindings,
        next: WithRest<'_, 't>,
    ) -> Found {
        let values = patterns.iter().map(|pattern| bindings.get(pattern.variable()?));
        if let Some((index, value)) = values.enumerate().find_map(|(i, value)| Some((i, value?))) {
            let mut others = subjects.to_vec();
            for part in summands(self.head, value) {
                let Some(at) = others.iter().position(|other| *other == part) else {
                    return Ok(false);
                };
                others.remove(at);
            }
            let later = [&patterns[..index], &patterns[index + 1..]].concat();
            return self.place(&later, &others, bindings, next);
        }
        let runs = patterns.chunk_by(|a, b| a == b);
        let run = runs.max_by_key(|run| run.len()).expect("a pattern is left");
        // Only a pattern that was too large to be made canonical has anything else left.
        let variable = run[0].variable().ok_or(Halt::Hopeless)?;
        let takes_all = run.len() == patterns.len() && !self.partial;
        let groups: Vec<_> = subjects.chunk_by(|a, b| a == b).collect();
        let most: Vec<_> = groups.iter().map(|group| group.len() / run.len()).collect();
        // Counts down through every sub-multiset that the variable could take.
        let mut taken = most.clone();
        while let Some(lowest) = taken.iter().position(|&count| count > 0) {
            let parts = groups.iter().zip(&taken).flat_map(|(group, &count)| &group[..count]);
            let value = self.algebra.compose(self.head, parts.copied())?;
            let mut place =
                |bindings: &mut Bindings| self.place(patterns, subjects, bindings, next);
            let found = bindings.with(variable, value, &mut place)?;
            if found || takes_all {
                return Ok(found);
            }
            taken[lowest] -= 1;
            taken[..lowest].copy_from_slice(&most[..lowest]);
        }
        Ok(false)
    }
}
