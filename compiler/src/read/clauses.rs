//! Files of clauses that end in full stops, and the meaning of a `.eq` clause.

use super::fault::{Fault, Result, Span};
use super::loader::Loader;
use super::sources::Text;
use super::tokens::{Class, Tokens};
use super::tree::{Branch, Kind};
use super::{directives, operators};
use crate::rules::{Question, RuleKind, Term};

/// Gives a clause its meaning. It may ask for a file to be read at this point.
pub type Meaning<'m, 'a, 't> =
    dyn FnMut(&mut Loader<'a, 't>, Branch<'_, 't>, Span) -> Result<Option<Text<'t>>> + 'm;

pub fn read<'a: 't, 't>(loader: &mut Loader<'a, 't>, main: Text<'t>) -> Result {
    for_each(loader, main, &mut clause)
}

/// Reads every clause; after a mistake, it goes on behind the next full stop.
pub fn for_each<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    main: Text<'t>,
    meaning: &mut Meaning<'_, 'a, 't>,
) -> Result {
    let storage = loader.sources.storage();
    let mut files = vec![Tokens::new(main, storage)];
    while let Some(tokens) = files.last_mut() {
        if tokens.current.class == Class::End {
            files.pop();
            continue;
        }
        match next_clause(loader, tokens, meaning) {
            Ok(included) => files.extend(included.map(|text| Tokens::new(text, storage))),
            Err(fault) => {
                loader.recover(Err(fault))?;
                while !matches!(tokens.current.class, Class::FullStop | Class::End) {
                    loader.meter().check(0)?;
                    // Further mistakes in a broken clause are mostly echoes of the first.
                    let _ = tokens.advance();
                }
            }
        }
    }
    Ok(())
}

fn next_clause<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    tokens: &mut Tokens<'t>,
    meaning: &mut Meaning<'_, 'a, 't>,
) -> Result<Option<Text<'t>>> {
    tokens.advance()?;
    if tokens.current.class == Class::End {
        return Ok(None);
    }
    let (start, mut tree, signature) =
        (tokens.current.span, loader.tree(), &loader.rules.signature);
    operators::parse(tokens, &mut tree, signature)?;
    if tokens.current.class != Class::FullStop {
        return Err(operators::unexpected(
            tokens,
            &signature.operators,
            "an operator or a full stop",
        ));
    }
    loader.hold(&tree);
    let outcome = meaning(loader, tree.last(), start);
    loader.release_tree();
    outcome
}

/// Refuses a left side or a head that is not a symbol.
pub fn check_head(head: Branch, what: &str) -> Result {
    let problem = match (head.root().kind, head.root().text, head.root().arity) {
        (Kind::Variable, ..) => "a variable",
        (Kind::Integer, ..) => "an integer",
        (_, ",", 2) => "a conjunction",
        (_, ":-" | "?-", 1 | 2) => "a clause",
        _ => return Ok(()),
    };
    Err(Fault::at(head.span(), format!("{what} cannot be {problem}")))
}

fn clause<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    clause: Branch<'_, 't>,
    start: Span,
) -> Result<Option<Text<'t>>> {
    if let Some([directive]) = clause.of(":-") {
        return directives::obey(loader, directive, start);
    }
    let mut lowering = loader.lowering(start);
    if let Some([goal]) = clause.of("?-") {
        let question = Question::Solve(lowering.conjunction(goal)?);
        let query = lowering.query(question);
        loader.add_query(query);
        return Ok(None);
    }
    let (head, body) = clause.of(":-").map_or((clause, None), |[head, body]| (head, Some(body)));
    let arrow = RuleKind::ARROWS.iter().find_map(|&(kind, arrow)| Some((kind, head.of(arrow)?)));
    let (kind, left, right) = match arrow {
        Some((kind, [left, right])) => (kind, left, Some(right)),
        None => (RuleKind::Choice, head, None),
    };
    check_head(left, "the left side of a rule")?;
    let sides = [lowering.term(left)?, right.map_or(Ok(Term::TRUE), |right| lowering.term(right))?];
    let conditions = body.map_or(Ok(&[][..]), |body| lowering.conjunction(body))?;
    let rule = lowering.rule(kind, sides, conditions);
    loader.rules.rules.push(rule);
    Ok(None)
}
