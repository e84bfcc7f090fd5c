//! Canonical terms: sums nest to the right with sorted summands, and commutative arguments are
//! sorted, so that terms equal modulo the theories are equal as slices.

use super::{Effort, Halt, TermBuf, TermWriter};
use crate::rules::{Head, Signature, Term, Theory};
use std::cmp::Ordering;

/// The theories of the symbols, and the effort that work modulo them may take.
#[derive(Clone, Copy, Debug)]
pub struct Algebra<'c> {
    pub signature: &'c Signature,
    pub effort: &'c Effort<'c>,
}

impl Algebra<'_> {
    pub fn theory(self, head: Head) -> Theory {
        match head {
            Head::Symbol(symbol) => self.signature.theory(symbol),
            _ => Theory::Free,
        }
    }

    pub fn is_sum(self, term: Term<'_>) -> bool {
        self.theory(term.head()) == Theory::AssociativeCommutative
    }

    /// Whether no symbol of `term` has a theory.
    pub fn is_free(self, term: Term<'_>) -> bool {
        term.symbols().all(|symbol| self.signature.theory(symbol) == Theory::Free)
    }

    /// The summands of a sum, or the arguments of any other term.
    pub fn operands(self, term: Term<'_>) -> Vec<Term<'_>> {
        if self.is_sum(term) { summands(term.head(), term) } else { term.arguments().collect() }
    }

    /// The canonical term with these canonical operands. A sum of one term is that term.
    pub fn compose<'t>(
        self,
        head: Head,
        operands: impl IntoIterator<Item = Term<'t>>,
    ) -> Result<TermBuf, Halt> {
        let theory = self.theory(head);
        let operands = operands.into_iter();
        let term = match theory {
            Theory::Free => TermBuf::new(head, operands),
            Theory::Commutative => TermBuf::new(head, sorted(operands.collect())),
            Theory::AssociativeCommutative => {
                let parts = sorted(operands.flat_map(|operand| summands(head, operand)).collect());
                let mut writer = TermWriter::default();
                for (index, part) in parts.iter().enumerate() {
                    if index + 1 < parts.len() {
                        writer.head(head, 2);
                    }
                    writer.term(*part);
                }
                self.effort.spend(8 * parts.len())?;
                writer.finish()
            }
        };
        self.effort.build(term.size())?;
        Ok(term)
    }

    pub fn canonical(self, term: Term<'_>) -> Result<TermBuf, Halt> {
        self.effort.build(term.size())?;
        if self.is_free(term) {
            return Ok(term.into());
        }
        self.effort.deeper(|| {
            let operands = self.operands(term).into_iter().map(|operand| self.canonical(operand));
            let operands = operands.collect::<Result<Vec<_>, _>>()?;
            self.compose(term.head(), operands.iter().map(TermBuf::term))
        })
    }

    /// The positions of the subterms that are neither variables nor the tail of a sum.
    pub fn positions(self, term: Term<'_>) -> Vec<usize> {
        let (mut positions, mut tails) = (Vec::new(), Vec::new());
        for (position, subterm) in term.subterms().enumerate() {
            let is_tail = tails.pop_if(|tail| *tail == position).is_some();
            if !is_tail && subterm.variable().is_none() {
                positions.push(position);
            }
            if self.is_sum(subterm) {
                let second = position + 1 + term.subterm(position + 1).size();
                tails.extend((term.subterm(second).head() == subterm.head()).then_some(second));
            }
        }
        positions
    }
}

/// The largest subterms that `head` does not head, from left to right.
pub fn summands(head: Head, term: Term<'_>) -> Vec<Term<'_>> {
    let (mut parts, mut position) = (Vec::new(), 0);
    while position < term.size() {
        let part = term.subterm(position);
        if part.head() == head {
            position += 1;
        } else {
            position += part.size();
            parts.push(part);
        }
    }
    parts
}

/// Removes what two multisets share.
pub fn cancel<'t>(left: &mut Vec<Term<'t>>, right: &mut Vec<Term<'t>>) {
    left.retain(|term| {
        let shared = right.iter().position(|other| other == term);
        shared.map(|index| right.remove(index)).is_none()
    });
}

fn sorted(mut terms: Vec<Term<'_>>) -> Vec<Term<'_>> {
    terms.sort_by(|left, right| compare(*left, *right));
    terms
}

fn compare(left: Term<'_>, right: Term<'_>) -> Ordering {
    left.subterms().map(Term::head).cmp(right.subterms().map(Term::head))
}
