//! Syntactic unification with the occurs check, in polynomial time.

use super::{Matcher, TermBuf, TermWriter};
use crate::rules::Term;
use rustc_hash::FxHashSet;

/// A substitution that grows by unification and can be taken back. All terms share one numbering
/// of variables ([`shift`](super::shift) renames apart), and a value may hold bound variables.
#[derive(Clone, Debug, Default)]
pub struct Unifier<'a> {
    bindings: Matcher<'a>,
}

impl<'a> Unifier<'a> {
    pub fn mark(&self) -> usize {
        self.bindings.mark()
    }

    /// Forgets the bindings made since `mark`.
    pub fn undo(&mut self, mark: usize) {
        self.bindings.undo(mark);
    }

    /// Follows bindings until the head is not a bound variable.
    pub fn walk(&self, mut term: Term<'a>) -> Term<'a> {
        while let Some(value) = term.variable().and_then(|variable| self.bindings.get(variable)) {
            term = value;
        }
        term
    }

    /// Extends the substitution to a most general unifier, or leaves it unchanged.
    pub fn unify(&mut self, left: Term<'a>, right: Term<'a>) -> bool {
        let mark = self.mark();
        let mut pending = vec![(left, right)];
        // Shared values would otherwise be compared exponentially often.
        let mut compared = FxHashSet::default();
        while let Some((first, second)) = pending.pop() {
            let shared = first.variable().or(second.variable()).is_some();
            let (left, right) = (self.walk(first), self.walk(second));
            let consistent = match (left.variable(), right.variable()) {
                (Some(left), Some(right)) if left == right => true,
                (_, Some(variable)) => self.bind(variable, left),
                (Some(variable), _) => self.bind(variable, right),
                _ if left.head() != right.head() => false,
                _ => {
                    if !shared || compared.insert((left.nodes().as_ptr(), right.nodes().as_ptr())) {
                        pending.extend(left.arguments().zip(right.arguments()));
                    }
                    true
                }
            };
            if !consistent {
                self.undo(mark);
                return false;
            }
        }
        true
    }

    /// Binds an unbound variable, unless it occurs in `value`.
    pub fn bind(&mut self, variable: u32, value: Term<'a>) -> bool {
        let (mut pending, mut visited) = (Vec::new(), FxHashSet::default());
        let mut next = Some(value);
        while let Some(term) = next {
            for other in term.variables() {
                if other == variable {
                    return false;
                }
                pending.extend(self.bindings.get(other).filter(|_| visited.insert(other)));
            }
            next = pending.pop();
        }
        self.bindings.bind(variable, value);
        true
    }

    /// The instance of `term`, or `None` past `max_size` nodes: it can be exponentially large.
    pub fn apply(&self, term: Term<'a>, max_size: usize) -> Option<TermBuf> {
        let mut writer = TermWriter::default();
        let mut pending = vec![term.nodes()];
        while let Some(nodes) = pending.pop() {
            if nodes.len() > 1 {
                pending.push(&nodes[1..]);
            }
            let here = Term::at(nodes);
            match here.variable().and_then(|variable| self.bindings.get(variable)) {
                Some(value) => pending.push(value.nodes()),
                None if writer.size() >= max_size => return None,
                None => writer.head_of(here),
            }
        }
        Some(writer.finish())
    }
}
