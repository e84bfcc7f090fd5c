//! The `table` directive.

use super::fault::{Fault, Result};
use super::lower::intern;
use super::tree::{Branch, Kind};
use crate::rules::{Signature, Symbol, Syntax, TableMode};

/// Declares each predicate of a list or a conjunction.
pub fn declare(signature: &mut Signature, predicates: Branch) -> Result {
    let members = predicates.operands(&["[|]", ","]);
    for member in members.into_iter().filter(|member| member.atom() != Some("[]")) {
        let is_prolog = signature.syntax() == Syntax::Prolog;
        let (symbol, modes) = match indicated(signature, member)? {
            Some(symbol) => (symbol, vec![TableMode::Index; signature.arity(symbol)]),
            None if is_prolog
                && member.root().name().is_some()
                && member.of::<2>("/").is_none() =>
            {
                let modes = member.arguments().into_iter().map(|mode| mode_of(signature, mode));
                let modes = modes.collect::<Result<Vec<_>>>()?;
                (intern(signature, member.root(), modes.len())?, modes)
            }
            None => return Err(member.root().expected("a name and an arity, such as `p/2`")),
        };
        if signature.table(symbol).is_some_and(|earlier| *earlier != modes) {
            return Err(Fault::at(member.span(), "this predicate is tabled with other modes too"));
        }
        signature.set_table(symbol, modes);
    }
    Ok(())
}

/// The symbol of `name/arity`, or of a grammar rule's `name//arity`.
fn indicated(signature: &mut Signature, indicator: Branch) -> Result<Option<Symbol>> {
    let plain = indicator.of("/").map(|parts| (parts, 0));
    let Some(([name, arity], hidden)) = plain.or(indicator.of("//").map(|parts| (parts, 2))) else {
        return Ok(None);
    };
    let arity = arity.number().filter(|_| name.atom().is_some());
    arity.map(|arity| intern(signature, name.root(), arity.saturating_add(hidden))).transpose()
}

fn mode_of(signature: &mut Signature, mode: Branch) -> Result<TableMode> {
    Ok(match (mode.root().name().unwrap_or(""), &mode.arguments()[..]) {
        _ if mode.root().kind == Kind::Variable => TableMode::Index,
        ("index" | "+", []) => TableMode::Index,
        ("first" | "-", []) => TableMode::First,
        ("last", []) => TableMode::Last,
        ("min", []) => TableMode::Min,
        ("max", []) => TableMode::Max,
        ("sum", []) => TableMode::Sum,
        ("lattice", &[join]) => TableMode::Lattice(predicate(signature, join, 3)?),
        ("po", &[order]) => TableMode::Order(predicate(signature, order, 2)?),
        _ => {
            let modes = "a mode: `_`, first, last, min, max, sum, lattice(Name/3) or po(Name/2)";
            return Err(mode.root().expected(modes));
        }
    })
}

/// A predicate of this arity, written as its indicator, its name or its head.
fn predicate(signature: &mut Signature, written: Branch, arity: usize) -> Result<Symbol> {
    let root = written.root();
    let is_named = root.name().is_some() && [0, arity].contains(&(root.arity as usize));
    let symbol = match indicated(signature, written)? {
        None if is_named => Some(intern(signature, root, arity)?),
        symbol => symbol.filter(|&symbol| signature.arity(symbol) == arity),
    };
    symbol.ok_or_else(|| {
        Fault::at(written.span(), format!("this must be a predicate of arity {arity}"))
    })
}
