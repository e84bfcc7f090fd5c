//! The `:- ...` directives of `.eq` files. Prolog files share `op` and `include`.

use super::fault::{Fault, Result, Span};
use super::loader::Loader;
use super::lower::intern;
use super::sources::Text;
use super::tables;
use super::tree::{Branch, Kind};
use crate::diagnostic::brief;
use crate::rules::{Fixity, Operator, Question, Signature, Symbol, Syntax, Theory};

/// Clauses could not be read if these changed their meaning.
const RESERVED: &[&str] = &[",", "|", "[]", "{}", "[|]", ":-", "?-"];
const RESERVED_IN_EQ: &[&str] = &["->", "~>", "=>", "if", "then", "else"];

pub fn obey<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    directive: Branch<'_, 't>,
    start: Span,
) -> Result<Option<Text<'t>>> {
    let signature = &mut loader.rules.signature;
    match (directive.root().name().unwrap_or(""), &directive.arguments()[..]) {
        ("include", &[file]) => return include(loader, file),
        ("op", &[priority, fixity, names]) => {
            declare_operators(signature, priority, fixity, names)?
        }
        ("eval", &[term]) => {
            let mut lowering = loader.lowering(start);
            let question = Question::Eval(lowering.term(term)?);
            let query = lowering.query(question);
            loader.add_query(query);
        }
        (property @ ("lazy" | "memo" | "ac" | "comm"), lists @ [_, ..]) => {
            for indicator in lists.iter().flat_map(|&list| members(list)) {
                declare_property(signature, property, indicator)?;
            }
        }
        ("table", lists @ [_, ..]) => {
            lists.iter().try_for_each(|&list| tables::declare(signature, list))?
        }
        (_, arguments) => {
            let name = brief(directive.root().text);
            let message = format!("unknown directive `{name}/{}`", arguments.len());
            return Err(Fault::at(directive.span(), message).help(
                "the directives are lazy/1, memo/1, table/1, ac/1, comm/1, op/3, include/1 and \
                 eval/1; a goal follows `?-`",
            ));
        }
    }
    Ok(None)
}

/// The elements of a list or of a conjunction, or else the term itself.
fn members<'r, 't>(list: Branch<'r, 't>) -> impl Iterator<Item = Branch<'r, 't>> {
    list.operands(&["[|]", ","]).into_iter().filter(|member| member.atom() != Some("[]"))
}

pub fn include<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    file: Branch<'_, 't>,
) -> Result<Option<Text<'t>>> {
    let syntax = loader.rules.signature.syntax();
    if let (Some([library]), Syntax::Eq) = (file.of("library"), syntax) {
        return loader.include_library(library.root().text, library.span());
    }
    let written =
        matches!(file.root().kind, Kind::String | Kind::Codes).then_some(file.root().text);
    let name =
        written.or(file.atom()).ok_or_else(|| file.root().expected("a file name in quotes"))?;
    let extension = if syntax == Syntax::Prolog { "pl" } else { "eq" };
    if written.is_none() && std::path::Path::new(name).extension().is_none() {
        return loader.include(&format!("{name}.{extension}"), &[], file.span());
    }
    loader.include(name, &[], file.span())
}

pub fn declare_operators(
    signature: &mut Signature,
    priority: Branch,
    fixity: Branch,
    names: Branch,
) -> Result {
    let level = priority.number().filter(|&level| level <= Operator::MAX_PRIORITY.into());
    let level = level.ok_or_else(|| priority.root().expected("a priority from 0 to 1200"))?;
    let kind = Fixity::ALL.into_iter().find(|kind| fixity.atom() == Some(kind.name()));
    let kind = kind.ok_or_else(|| fixity.root().expected("xfx, xfy, yfx, fx, fy, xf or yf"))?;
    for member in members(names) {
        let name = member.atom().ok_or_else(|| member.root().expected("an operator's name"))?;
        let refuse = |why| Err(Fault::at(member.span(), format!("`{}` {why}", brief(name))));
        if RESERVED.contains(&name)
            || signature.syntax() == Syntax::Eq && RESERVED_IN_EQ.contains(&name)
        {
            return refuse("is part of the syntax and cannot be declared an operator");
        }
        if !super::is_plain_name(name) {
            return refuse("cannot be an operator, because it needs quotes");
        }
        let operators = &mut signature.operators;
        operators.declare(name, level as u16, kind);
        if operators.infix.contains_key(name) && operators.postfix.contains_key(name) {
            return refuse("cannot be both an infix and a postfix operator");
        }
    }
    Ok(())
}

fn declare_property(signature: &mut Signature, property: &str, indicator: Branch) -> Result {
    let parts = indicator.of("/").filter(|[name, _]| name.atom().is_some());
    let (name, arity) = parts
        .and_then(|[name, arity]| Some((name, arity.number()?)))
        .ok_or_else(|| indicator.root().expected("a name and an arity, such as `f/2`"))?;
    let symbol = intern(signature, name.root(), arity)?;
    match property {
        "lazy" => signature.set_lazy(symbol),
        "memo" => signature.set_memo(symbol),
        "ac" => set_theory(signature, symbol, Theory::AssociativeCommutative, name.span())?,
        _ => set_theory(signature, symbol, Theory::Commutative, name.span())?,
    }
    Ok(())
}

/// A symbol that is declared both `ac` and `comm` is `ac`.
pub fn set_theory(signature: &mut Signature, symbol: Symbol, theory: Theory, span: Span) -> Result {
    if signature.arity(symbol) != 2 {
        return Err(Fault::at(span, "an associative or commutative symbol has two arguments"));
    }
    if (Symbol::CONS..=Symbol::REACHES).contains(&symbol) && theory != Theory::Free {
        return Err(Fault::at(span, "lists and relations cannot be associative or commutative"));
    }
    if signature.theory(symbol) != Theory::AssociativeCommutative {
        signature.set_theory(symbol, theory);
    }
    Ok(())
}
