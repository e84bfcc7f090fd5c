//! Grammar rules, as clauses with two more arguments: the list before, and the list after.

use super::Clause;
use super::literals::{Literal, codes};
use crate::prolog::build::{Piece, build, parts};
use crate::read::fault::{Fault, Result};
use crate::rules::{Signature, Symbol, Term};

/// A part of a rule's body, and the variables for the lists around it.
type Part<'a> = (Term<'a>, u32, u32);
type Pieces<'a> = Vec<Piece<'a, Part<'a>>>;

/// `Before = [Terminals...|After]`.
fn terminals<'a>(
    signature: &Signature,
    (mut list, before, after): Part<'a>,
    out: &mut Pieces<'a>,
) -> Result {
    out.extend([Piece::UNIFY, Piece::variable(before)]);
    if let Some((Literal::String | Literal::Codes, text)) = Literal::of(signature, list) {
        out.extend(codes(text));
    } else {
        while list.symbol() == Some(Symbol::CONS) {
            let item = list.subterm(1);
            out.extend([Piece::CONS, Piece::Whole(item)]);
            list = list.subterm(1 + item.size());
        }
        if list.symbol() != Some(Symbol::NIL) {
            return Err(Fault::new("the terminals of a grammar rule must be a proper list"));
        }
    }
    out.push(Piece::variable(after));
    Ok(())
}

fn nonterminal<'a>(
    signature: &mut Signature,
    (term, before, after): Part<'a>,
    out: &mut Pieces<'a>,
) -> Result {
    let symbol = term.symbol().filter(|_| Literal::of(signature, term).is_none());
    let symbol = symbol.ok_or_else(|| Fault::new("a number cannot be a nonterminal"))?;
    let name = signature.shared_name(symbol);
    out.push(Piece::Head(crate::rules::Head::Symbol(
        signature.intern(&name, signature.arity(symbol) + 2)?,
    )));
    out.extend(term.arguments().map(Piece::Whole));
    out.extend([before, after].map(Piece::variable));
    Ok(())
}

impl<'a> Clause<'a> {
    /// Turns `Head --> Body` into a clause.
    pub fn translate_grammar_rule(&mut self, signature: &mut Signature) -> Result {
        let (arena, [before, after]) = (self.arena, [self.new_variable(), self.new_variable()]);
        let (mut head, mut body) = (self.head, vec![Piece::Open((self.body, before, after))]);
        if let (",", &[first, pushed]) = (parts(signature, head).0, &parts(signature, head).1[..]) {
            let rest = self.new_variable();
            (head, body) = (first, vec![Piece::AND, Piece::Open((self.body, before, rest))]);
            terminals(signature, (pushed, after, rest), &mut body)?;
        }
        if head.symbol().is_none_or(|symbol| matches!(symbol, Symbol::CONS | Symbol::NIL)) {
            return Err(Fault::new("the head of a grammar rule must be a nonterminal"));
        }
        let mut pieces = Vec::new();
        nonterminal(signature, (head, before, after), &mut pieces)?;
        self.head = build(arena, signature, pieces, |_, _, _| Result::Ok(()))?;
        self.body = build(arena, signature, body, |signature, part, out| {
            self.expand(signature, part, out)
        })?;
        Ok(())
    }

    fn expand(
        &mut self,
        signature: &mut Signature,
        part: Part<'a>,
        out: &mut Pieces<'a>,
    ) -> Result {
        let (term, before, after) = part;
        let [from, to] = [before, after].map(Piece::variable);
        let is_text =
            matches!(Literal::of(signature, term), Some((Literal::String | Literal::Codes, _)));
        let ((name, arguments), top) = (parts(signature, term), Piece::Head(term.head()));
        match (name, &arguments[..]) {
            _ if term.variable().is_some() => {
                out.extend([Piece::Name("phrase", 3), Piece::Whole(term), from, to])
            }
            _ if is_text => terminals(signature, part, out)?,
            ("[]", []) | ("[|]", [_, _]) => terminals(signature, part, out)?,
            ("," | "->" | "*->", &[first, second]) => {
                let middle = self.new_variable();
                out.extend([
                    top,
                    Piece::Open((first, before, middle)),
                    Piece::Open((second, middle, after)),
                ]);
            }
            (";" | "|", &[first, second]) => out.extend([
                Piece::OR,
                Piece::Open((first, before, after)),
                Piece::Open((second, before, after)),
            ]),
            ("\\+", &[inner]) => {
                let inner = Piece::Open((inner, before, self.new_variable()));
                out.extend([Piece::AND, top, inner, Piece::UNIFY, from, to]);
            }
            ("{}", &[goal]) => out.extend([Piece::AND, Piece::Whole(goal), Piece::UNIFY, from, to]),
            ("{}", []) => out.extend([Piece::UNIFY, from, to]),
            ("!", []) => out.extend([Piece::AND, top, Piece::UNIFY, from, to]),
            (":", &[_, inner]) => out.push(Piece::Open((inner, before, after))),
            _ => nonterminal(signature, part, out)?,
        }
        Ok(())
    }
}
