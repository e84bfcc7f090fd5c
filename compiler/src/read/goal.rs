//! Terms and goals given apart from a program, in that program's syntax.

use super::fault::{Fault, Result};
use super::lower::{Lowering, Naming};
use super::prefix::{self, Notation};
use super::sources::{Sources, Text};
use super::tokens::{Class, Tokens};
use super::tree::{Meter, Tree};
use super::words::Words;
use super::{ReadError, operators, prolog};
use crate::rules::{Origin, Query, Question, Relation, Signature, Syntax};
use bumpalo::Bump;
use strait_vm::Budget;

const SIGNS: &[(&str, Relation)] = &[
    ("=", Relation::Joins),
    ("==", Relation::JoinsStrictly),
    ("\\=", Relation::Differs),
    ("<>", Relation::Differs),
    ("->*", Relation::Reaches),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Term,
    Goal,
}

/// A [`Question::Eval`]. In `.eq` and Prolog syntax, new symbols are added to `signature`.
pub fn read_term<'a>(
    arena: &'a Bump,
    signature: &mut Signature,
    text: &str,
    budget: &Budget,
) -> std::result::Result<Query<'a>, ReadError> {
    read(arena, signature, text, budget, Wanted::Term)
}

/// A [`Question::Solve`]. In `.eq` and Prolog syntax, new symbols are added to `signature`.
pub fn read_goal<'a>(
    arena: &'a Bump,
    signature: &mut Signature,
    text: &str,
    budget: &Budget,
) -> std::result::Result<Query<'a>, ReadError> {
    read(arena, signature, text, budget, Wanted::Goal)
}

fn read<'a>(
    arena: &'a Bump,
    signature: &mut Signature,
    text: &str,
    budget: &Budget,
    wanted: Wanted,
) -> std::result::Result<Query<'a>, ReadError> {
    let storage = Bump::new();
    let mut sources = Sources::new(&storage, budget);
    let name = if wanted == Wanted::Term { "<term>" } else { "<goal>" };
    let text = sources.add_main(name, text.as_bytes(), None).map_err(Fault::unplaced)?;
    let meter = Meter { budget, arena, held: storage.allocated_bytes() };
    let query = match signature.syntax() {
        Syntax::Eq | Syntax::Prolog => {
            with_operators(arena, signature, Tokens::new(text, &storage), meter, wanted)
        }
        _ => without_operators(arena, signature, text, meter, wanted),
    };
    query.map_err(|fault| match fault {
        Fault::Mistake(span, mistake) => ReadError::Invalid(vec![sources.place(*mistake, span)]),
        other => other.unplaced(),
    })
}

fn with_operators<'a, 't>(
    arena: &'a Bump,
    signature: &mut Signature,
    mut tokens: Tokens<'t>,
    meter: Meter<'t>,
    wanted: Wanted,
) -> Result<Query<'a>> {
    let mut tree = Tree::new(meter);
    tokens.advance()?;
    operators::parse(&mut tokens, &mut tree, signature)?;
    if tokens.current.class == Class::FullStop {
        tokens.advance()?;
    }
    if tokens.current.class != Class::End {
        return Err(operators::unexpected(&tokens, &signature.operators, "an operator or the end"));
    }
    let goal = tree.last().of("?-").map_or(tree.last(), |[goal]| goal);
    if signature.syntax() == Syntax::Prolog {
        let term = if wanted == Wanted::Goal { (goal, true) } else { (tree.last(), false) };
        return prolog::separate_query(arena, signature, tree.meter(), term);
    }
    let mut lowering = Lowering::new(arena, signature, tree.meter(), Origin::default());
    let question = match wanted {
        Wanted::Term => Question::Eval(lowering.term(tree.last())?),
        Wanted::Goal => Question::Solve(lowering.conjunction(goal)?),
    };
    Ok(lowering.query(question))
}

fn without_operators<'a, 't>(
    arena: &'a Bump,
    signature: &mut Signature,
    text: Text<'t>,
    meter: Meter<'t>,
    wanted: Wanted,
) -> Result<Query<'a>> {
    let syntax = signature.syntax();
    let (mut words, mut tree) = (Words::new(syntax, text, Some(signature)), Tree::new(meter));
    let mut comparisons = Vec::new();
    if wanted != Wanted::Term {
        comparisons = prefix::comparisons(&mut words, &mut tree, SIGNS, ",")?;
    } else {
        let notation = if syntax == Syntax::Ari { Notation::Both } else { Notation::Calls };
        prefix::parse(&mut words, &mut tree, notation)?;
    }
    if words.current.class == Class::FullStop {
        words.advance();
    }
    if !words.at_end() {
        return Err(words.expected(if wanted != Wanted::Term {
            "`,` or the end"
        } else {
            "the end"
        }));
    }
    let mut lowering = Lowering::new(arena, signature, tree.meter(), Origin::default())
        .naming(Naming::DeclaredSymbols);
    let question = match wanted {
        Wanted::Term => Question::Eval(lowering.term(tree.last())?),
        Wanted::Goal => {
            Question::Solve(lowering.comparisons(prefix::branches(&tree, &comparisons))?)
        }
    };
    Ok(lowering.query(question))
}
