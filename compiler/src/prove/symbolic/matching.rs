//! Syntactic matching. The subject's variables are constants, so nothing needs renaming apart.

use super::{TermBuf, substitute};
use crate::rules::Term;

/// A substitution that grows by matching and can be taken back.
#[derive(Clone, Debug, Default)]
pub struct Matcher<'a> {
    values: Vec<Option<Term<'a>>>,
    trail: Vec<u32>,
}

impl<'a> Matcher<'a> {
    pub fn get(&self, variable: u32) -> Option<Term<'a>> {
        *self.values.get(variable as usize)?
    }

    /// Gives an unbound variable its value.
    pub fn bind(&mut self, variable: u32, value: Term<'a>) {
        if self.values.len() <= variable as usize {
            self.values.resize(variable as usize + 1, None);
        }
        self.values[variable as usize] = Some(value);
        self.trail.push(variable);
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets the bindings made since `mark`.
    pub fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|variable| self.values[variable as usize] = None);
    }

    /// Extends the substitution so that it takes `pattern` to `subject`, or leaves it unchanged.
    pub fn matches(&mut self, pattern: Term<'_>, subject: Term<'a>) -> bool {
        let (mark, mut position) = (self.mark(), 0);
        let matched = pattern.subterms().all(|part| {
            let here = subject.subterm(position);
            let Some(variable) = part.variable() else {
                position += 1;
                return part.head() == here.head();
            };
            position += here.size();
            let known = self.get(variable);
            if known.is_none() {
                self.bind(variable, here);
            }
            known.is_none_or(|known| known == here)
        });
        if !matched {
            self.undo(mark);
        }
        matched
    }

    /// The instance of `term`; unbound variables stay.
    pub fn apply(&self, term: Term<'_>) -> TermBuf {
        substitute(term, |variable| self.get(variable))
    }
}
