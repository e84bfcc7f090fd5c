//! Writes out the commonest control predicates where they are called, so that their goals are
//! compiled too, and drops the modules before goals.

use crate::prolog::Own;
use crate::prolog::build::{Piece, build, parts};
use crate::prolog::calls::is_control;
use crate::rules::{Signature, SignatureFull, Term};
use bumpalo::Bump;

const INLINED: [&str; 7] = ["findall", "forall", "once", "ignore", "not", "arg", ":"];

pub(super) fn inline<'a>(
    arena: &'a Bump,
    signature: &mut Signature,
    own: &Own,
    body: Term<'a>,
) -> Result<Term<'a>, SignatureFull> {
    let is_own = |name, arity| signature.find(name, arity).is_some_and(|it| own.has(it));
    if !body.symbols().any(|symbol| INLINED.contains(&signature.name(symbol)))
        || is_own("fail", 0)
        || is_own("var", 1)
    {
        return Ok(body);
    }
    build(arena, signature, vec![Piece::Open(body)], |signature, goal: Term<'a>, out| {
        use Piece::{Name, Open, Whole};
        let (name, arguments) = parts(signature, goal);
        match (name, &arguments[..]) {
            _ if goal.symbol().is_some_and(|symbol| own.has(symbol)) => out.push(Whole(goal)),
            _ if is_control(name, arguments.len()) => {
                out.push(Piece::Head(goal.head()));
                out.extend(arguments.into_iter().map(Open));
            }
            (":", &[module, inner]) if module.symbol().is_some() => out.push(Open(inner)),
            ("not", &[inner]) => out.extend([Piece::NOT, Open(inner)]),
            // The conjunction keeps it from becoming the condition of a `;` around it.
            ("once", &[inner]) => {
                out.extend([Piece::AND, Piece::TRUE, Piece::IF, Open(inner), Piece::TRUE])
            }
            ("ignore", &[inner]) => {
                out.extend([Piece::OR, Piece::IF, Open(inner), Piece::TRUE, Piece::TRUE])
            }
            ("forall", &[test, action]) => {
                out.extend([Piece::NOT, Piece::AND, Open(test), Piece::NOT, Open(action)])
            }
            ("findall", &[template, inner, list]) => {
                out.extend([Piece::AND, Name("$open_bag", 0), Piece::AND, Piece::NOT]);
                out.extend([Piece::AND, Open(inner), Piece::AND, Name("$add_to_bag", 1)]);
                out.extend([Whole(template), Name("fail", 0), Name("$close_bag", 1), Whole(list)]);
            }
            ("arg", &[position, term, part]) => {
                let arguments = [position, term, part].map(Whole);
                if position.variable().is_some() {
                    out.extend([Piece::OR, Piece::IF, Name("var", 1), Whole(position)]);
                    out.extend([Name("$arguments", 3)].into_iter().chain(arguments));
                }
                out.extend([Name("$arg", 3)].into_iter().chain(arguments));
            }
            _ => out.push(Whole(goal)),
        }
        Ok(())
    })
}
