//! Whether two rules agree on an overlap: their conditions exclude each other, or their results
//! join under those conditions. A variable may stand for any normal form, a stuck call included.
//!
//! This relies on the rules being all there are, so completion, which adds rules, cannot use it.

use super::clause::{Clause, Premise};
use super::conditions::open_premises;
use super::facts::Facts;
use super::rewriter::Rewriter;
use super::roles::Roles;
use crate::prove::symbolic::{Found, Halt, TermBuf, Unifier, replace_parts};
use crate::rules::{Head, Symbol, Term};

/// Whether the sides of a critical pair have the same values wherever its premises hold.
pub fn agrees(rewriter: Rewriter<'_>, pair: &Clause) -> Found {
    let (algebra, roles) = (rewriter.algebra, &rewriter.system.roles);
    let mut pair = pair.clone();
    loop {
        if pair.left == pair.right {
            return Ok(true);
        }
        let Some(premises) = interreduced(rewriter, &pair.premises)? else { return Ok(true) };
        pair.premises = premises;
        let facts = Facts::new(roles, &pair.premises);
        if are_impossible(rewriter, &facts)? {
            return Ok(true);
        }
        let is_solvable = |sides: &[Term<'_>; 2]| {
            sides.iter().all(|&side| roles.is_pattern(side))
                && (sides[0].variable().is_some() || sides.iter().all(|&s| algebra.is_free(s)))
        };
        let Some([left, right]) = facts.equations().find(is_solvable) else {
            return joins(rewriter, &facts, &pair);
        };
        let mut unifier = Unifier::default();
        if !unifier.unify(left, right) {
            return Ok(true);
        }
        pair = pair.map(|term| algebra.resolve(term, &unifier))?;
    }
}

fn joins(rewriter: Rewriter<'_>, facts: &Facts<'_>, pair: &Clause) -> Found {
    let informed = rewriter.assuming(facts);
    let left = informed.normalize(pair.left.term())?;
    let right = informed.normalize(pair.right.term())?;
    // The branches of a stuck `if` are data, and show which of their calls had been evaluated.
    let is_if = |part| rewriter.system.roles.built_in(part) == Some(Symbol::IF);
    Ok(left == right && !left.term().subterms().any(is_if)
        || facts.are_equal(left.term(), right.term()) == Some(true))
}

/// Each premise simplified under the others; `None` if one fails.
fn interreduced(
    rewriter: Rewriter<'_>,
    premises: &[Premise],
) -> Result<Option<Vec<Premise>>, Halt> {
    let mut done = Vec::new();
    for index in 0..premises.len() {
        rewriter.algebra.effort.spend(16 * premises.len())?;
        let others = Facts::new(&rewriter.system.roles, done.iter().chain(&premises[index + 1..]));
        let Some(open) = open_premises(rewriter.assuming(&others), &premises[index..=index])?
        else {
            return Ok(None);
        };
        done.extend(open);
    }
    Ok(Some(done))
}

/// Whether no instance of the premises holds, given what the rewriter assumes.
pub fn cannot_hold(rewriter: Rewriter<'_>, premises: &[Premise]) -> Found {
    let Some(open) = open_premises(rewriter, premises)? else { return Ok(true) };
    are_impossible(rewriter, &Facts::new(&rewriter.system.roles, &open))
}

fn are_impossible(rewriter: Rewriter<'_>, facts: &Facts<'_>) -> Found {
    let roles = &rewriter.system.roles;
    rewriter.algebra.effort.spend(facts.count().pow(2))?;
    if facts.are_exclusive(rewriter.algebra) {
        return Ok(true);
    }
    for number in facts.numbers().filter(|number| number.symbol().is_some()) {
        if roles.is_constructor(number.head()) || is_stuck(rewriter, number)? {
            return Ok(true);
        }
    }
    for [call, value] in facts.equations() {
        if roles.is_constructor(value.head()) && is_stuck(rewriter, call)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether this is a call of a function that has no rule for any instance of it.
fn is_stuck(rewriter: Rewriter<'_>, call: Term<'_>) -> Found {
    let Rewriter { algebra, system, .. } = rewriter;
    let roles = &system.roles;
    if !call.symbol().is_some_and(|symbol| roles.is_defined(symbol) && !roles.is_opaque(symbol)) {
        return Ok(false);
    }
    // The index does not tell variables apart, so they need not be fresh.
    Ok(system.lefts.unifiable(algebra, evaluated_shape(roles, call, &mut 0).term())?.is_empty())
}

/// What is known of `call` once its arguments are evaluated: each call in them becomes a variable,
/// numbered from `fresh`.
pub fn evaluated_shape(roles: &Roles, call: Term<'_>, fresh: &mut u32) -> TermBuf {
    replace_parts(call, |part| {
        (part.symbol().is_some() && !roles.is_constructor(part.head())).then(|| {
            *fresh += 1;
            TermBuf::leaf(Head::Variable(*fresh - 1))
        })
    })
}
