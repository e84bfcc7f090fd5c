//! SWI-Prolog's rules `Head, Guard => Body`, whose heads match a call without binding it.

use super::Clause;
use crate::prolog::build::{Closed, Piece, assemble, parts};
use crate::read::fault::{Fault, Result};
use crate::rules::{Head, Signature, Symbol, Term};

impl<'a> Clause<'a> {
    /// Turns such a rule into a clause with distinct variables in its head, and tests before a cut.
    pub fn translate_matching_rule(&mut self, signature: &mut Signature) -> Result {
        let (head, guard) = match parts(signature, self.head) {
            (",", sides) if sides.len() == 2 => (sides[0], Some(sides[1])),
            _ => (self.head, None),
        };
        if head.symbol().is_none() {
            return Err(Fault::new("the head of a clause cannot be a variable or a number"));
        }
        let (mut is_seen, mut pending) = (vec![false; self.variables.len()], Vec::new());
        let mut shell = |clause: &mut Self, term: Term<'a>, pending: &mut Vec<_>| {
            let mut pieces = vec![Closed::Head(term.head())];
            for part in term.arguments() {
                let is_first = |&it: &u32| !std::mem::replace(&mut is_seen[it as usize], true);
                let variable = part.variable().filter(is_first).unwrap_or_else(|| {
                    pending.push((clause.new_variable(), part));
                    clause.variables.len() as u32 - 1
                });
                pieces.push(Piece::variable(variable));
            }
            pieces
        };
        let (general, mut body) = (shell(self, head, &mut pending), Vec::new());
        while let Some((variable, pattern)) = pending.pop() {
            let variable = Piece::variable(variable);
            if pattern.size() == 1 || pattern.variables().next().is_none() {
                body.extend([Piece::AND, Piece::Name("==", 2), variable, Piece::Whole(pattern)]);
            } else {
                body.extend([Piece::AND, Piece::Name("nonvar", 1), variable]);
                body.extend([Piece::AND, Piece::UNIFY, variable]);
                body.extend(shell(self, pattern, &mut pending));
            }
        }
        body.extend(guard.into_iter().flat_map(|guard| [Piece::AND, Piece::Whole(guard)]));
        body.extend([Piece::AND, Piece::Name("!", 0), Piece::Whole(self.body)]);
        self.head = assemble(self.arena, signature, general)?;
        self.body = assemble(self.arena, signature, body)?;
        Ok(())
    }

    /// Makes this the last clause of such a predicate: it is an error if no rule matches.
    pub fn become_fallback(&mut self, signature: &mut Signature, predicate: Symbol) -> Result {
        let mut head = vec![Closed::Head(Head::Symbol(predicate))];
        head.extend((0..signature.arity(predicate)).map(|_| Piece::variable(self.new_variable())));
        self.head = assemble(self.arena, signature, head)?;
        let body = vec![Piece::Name("$no_rule", 1), Piece::Whole(self.head)];
        self.body = assemble(self.arena, signature, body)?;
        Ok(())
    }
}
