//! Visiting a term's arguments before the term, without recursion.

use crate::rules::Term;
use rustc_hash::FxHashMap;

/// In a term larger than this, the largest argument goes first, so that few results wait at once.
const LARGE: usize = 256;

/// Hands out each subterm with the results that were supplied for its arguments.
#[derive(Debug)]
pub(super) struct BottomUp<'a, T> {
    term: Term<'a>,
    /// Positions to visit, and whether their arguments are done.
    pending: Vec<(usize, bool)>,
    results: FxHashMap<usize, T>,
    current: usize,
}

impl<'a, T> BottomUp<'a, T> {
    pub fn new(term: Term<'a>) -> Self {
        Self { term, pending: vec![(0, false)], results: FxHashMap::default(), current: 0 }
    }

    fn argument_positions(term: Term<'a>, position: usize) -> impl Iterator<Item = usize> {
        term.arguments().scan(position + 1, |next, argument| {
            Some(std::mem::replace(next, *next + argument.size()))
        })
    }

    /// The next subterm. One that `is_whole` picks comes without its arguments being visited.
    pub fn next(&mut self, is_whole: impl Fn(Term<'a>) -> bool) -> Option<(Term<'a>, Vec<T>)> {
        loop {
            let (position, is_ready) = self.pending.pop()?;
            let term = self.term.subterm(position);
            let positions = Self::argument_positions(term, position);
            self.current = position;
            if is_ready {
                return Some((
                    term,
                    positions.filter_map(|position| self.results.remove(&position)).collect(),
                ));
            }
            if term.size() == 1 || is_whole(term) {
                return Some((term, Vec::new()));
            }
            self.pending.push((position, true));
            let start = self.pending.len();
            self.pending.extend(positions.map(|position| (position, false)));
            self.pending[start..].reverse();
            if term.size() > LARGE {
                self.pending[start..].sort_by_key(|&(position, _)| {
                    self.term.subterm(position).size().max(LARGE / 2)
                });
            }
        }
    }

    /// Gives the result for the subterm that `next` has just handed out.
    pub fn supply(&mut self, result: T) {
        self.results.insert(self.current, result);
    }

    pub fn finish(mut self) -> T {
        self.results.remove(&0).expect("the whole term was supplied")
    }
}
