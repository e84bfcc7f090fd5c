//! Renaming variables: apart from one another, or to a canonical numbering.

use super::TermBuf;
use crate::rules::{Head, Term};
use rustc_hash::FxHashMap;

/// One more than the largest variable in `terms`.
pub fn variable_bound<'t>(terms: impl IntoIterator<Item = Term<'t>>) -> u32 {
    terms.into_iter().flat_map(Term::variables).max().map_or(0, |largest| largest + 1)
}

/// Adds `offset` to each variable, which renames `term` apart from all variables below it.
pub fn shift(term: Term<'_>, offset: u32) -> TermBuf {
    map_variables(term, |variable| variable + offset)
}

fn map_variables(term: Term<'_>, mut map: impl FnMut(u32) -> u32) -> TermBuf {
    TermBuf::map_heads(term, |head| match head {
        Head::Variable(variable) => Head::Variable(map(variable)),
        other => other,
    })
}

/// Numbers variables from 0 in the order met, so that variants become equal.
#[derive(Debug, Default)]
pub struct Renaming(FxHashMap<u32, u32>);

impl Renaming {
    pub fn apply(&mut self, term: Term<'_>) -> TermBuf {
        map_variables(term, |variable| {
            let next = self.count();
            *self.0.entry(variable).or_insert(next)
        })
    }

    /// The variables met so far.
    pub fn count(&self) -> u32 {
        self.0.len() as u32
    }
}
