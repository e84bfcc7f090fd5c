//! Strings and floats. The machine has neither, so they are first read as marked atoms.

use super::Clause;
use crate::prolog::build::{Piece, build};
use crate::prolog::calls::is_control;
use crate::read::fault::Result;
use crate::read::tree::Kind;
use crate::rules::{Head, Signature, Symbol, Term};
use bumpalo::Bump;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    String,
    Codes,
    Float,
}

impl Literal {
    const MARKS: [(Self, Kind, &str); 3] = [
        (Self::String, Kind::String, "$string literal"),
        (Self::Codes, Kind::Codes, "$codes literal"),
        (Self::Float, Kind::Float, "$float literal"),
    ];

    /// The name of the symbol that marks a token of this kind.
    pub fn mark(kind: Kind) -> Option<&'static str> {
        Self::MARKS.iter().find(|entry| entry.1 == kind).map(|entry| entry.2)
    }

    /// The kind and the text of a marked atom.
    pub fn of<'s>(signature: &'s Signature, term: Term<'_>) -> Option<(Self, &'s str)> {
        let name = signature.name(term.symbol().filter(|_| term.size() == 2)?);
        let (literal, ..) = Self::MARKS.into_iter().find(|entry| entry.2 == name)?;
        Some((literal, signature.name(term.subterm(1).symbol()?)))
    }
}

/// What a text between double quotes stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quotes {
    #[default]
    Atom,
    Codes,
    Characters,
}

/// The list of a text's codes, without its end.
pub fn codes<'a, T>(text: &str) -> impl Iterator<Item = Piece<'a, T>> {
    text.chars().flat_map(|character| [Piece::CONS, Piece::Head(Head::Integer(character as i32))])
}

fn float_in<'s>(signature: &'s Signature, term: Term<'_>) -> Option<&'s str> {
    let mut literals = term.subterms().filter_map(|part| Literal::of(signature, part));
    literals.find(|literal| literal.0 == Literal::Float).map(|literal| literal.1)
}

fn refusal<'a, T>(arena: &'a Bump, float: &str) -> [Piece<'a, T>; 2] {
    let problem = arena.alloc_str(&format!("floats are not supported, and this needs {float}"));
    [Piece::Name("$unsupported", 1), Piece::Name(problem, 0)]
}

impl<'a> Clause<'a> {
    /// Gives strings their meaning. A goal that holds a float becomes an error, and so does a call
    /// that would take one from the head.
    pub fn settle_literals(&mut self, signature: &mut Signature, quotes: Quotes) -> Result {
        let (arena, first_new) = (self.arena, self.variables.len() as u32);
        let mut body = vec![Piece::Open(self.body)];
        let float = float_in(signature, self.head).map(|float| refusal(arena, float));
        self.head = self.settled(signature, self.head, quotes)?;
        if let Some(refusal) = float {
            let is_free = |it| [Piece::AND, Piece::Name("var", 1), Piece::variable(it)];
            body =
                (first_new..self.variables.len() as u32).flat_map(is_free).chain(refusal).collect();
        }
        let body = build(arena, signature, body, |signature, goal: Term<'a>, out| {
            match goal.symbol().filter(|&it| is_control(signature.name(it), signature.arity(it))) {
                Some(_) => {
                    out.push(Piece::Head(goal.head()));
                    out.extend(goal.arguments().map(Piece::Open));
                }
                None => match float_in(signature, goal) {
                    Some(float) => out.extend(refusal(arena, float)),
                    None => out.push(Piece::Whole(goal)),
                },
            }
            Result::Ok(())
        })?;
        self.body = self.settled(signature, body, quotes)?;
        Ok(())
    }

    /// The term with its strings spelt out, and a new variable for each float.
    fn settled(
        &mut self,
        signature: &mut Signature,
        term: Term<'a>,
        quotes: Quotes,
    ) -> Result<Term<'a>> {
        let arena = self.arena;
        build(arena, signature, vec![Piece::Open(term)], |signature, part: Term<'a>, out| {
            let end = Piece::Head(Head::Symbol(Symbol::NIL));
            match (Literal::of(signature, part), quotes) {
                (None, _) => {
                    out.push(Piece::Head(part.head()));
                    out.extend(part.arguments().map(Piece::Open));
                }
                (Some((Literal::Float, _)), _) => out.push(Piece::variable(self.new_variable())),
                (Some((Literal::String, _)), Quotes::Atom) => {
                    out.push(Piece::Whole(part.subterm(1)))
                }
                (Some((Literal::String, text)), Quotes::Characters) => {
                    let characters = arena.alloc_str(text).split_inclusive(|_| true);
                    out.extend(
                        characters.flat_map(|it| [Piece::CONS, Piece::Name(it, 0)]).chain([end]),
                    );
                }
                (Some((_, text)), _) => out.extend(codes(text).chain([end])),
            }
            Ok(())
        })
    }
}
