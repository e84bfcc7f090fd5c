//! The parts of a call that conditions look at.
//!
//! `f(on, N) :- N > 0.`, `f(on, N) :- N =< 0.` and `f(off, _).` cover every case, but `f(X, red)` is
//! stuck for a well-formed `X`. No pattern shows that `red` is ill formed, so the solver is told.

use crate::analysis::places::needs_integers;
use crate::analysis::{Analysis, ConditionStep, Planned, Role};
use crate::rules::{Symbol, Term};
use strait_vm::code::{ArgumentPath, TestedPart};

pub(super) fn tested_parts(analysis: &Analysis<'_, '_>, rules: &[&Planned<'_>]) -> Vec<TestedPart> {
    let mut parts = Vec::new();
    for planned in rules {
        for &step in planned.steps.iter().flatten() {
            let (sides, may_be_integer) = match step {
                ConditionStep::Match { term, .. } => {
                    ([term, Term::TRUE], is_arithmetic(analysis, term))
                }
                ConditionStep::Compare { comparison, left, right } => {
                    let sides = [left, right];
                    // Any two values are equal or differ.
                    if !needs_integers(comparison)
                        && !sides.iter().any(|&it| analysis.holds_call(it))
                    {
                        continue;
                    }
                    let is_number =
                        |it: &Term<'_>| it.symbol().is_none() || is_arithmetic(analysis, *it);
                    (sides, sides.iter().all(is_number))
                }
            };
            for variable in sides.into_iter().flat_map(Term::variables) {
                let part = path_to(planned.rule.left, variable).map(|(path, is_exact)| {
                    TestedPart { path, may_be_integer: may_be_integer && is_exact }
                });
                parts.extend(part.filter(|part| !parts.contains(part)));
            }
        }
    }
    parts
}

fn is_arithmetic(analysis: &Analysis<'_, '_>, term: Term<'_>) -> bool {
    let is_operation = |it: Symbol| needs_integers(it) && analysis.role(it) == Role::BuiltIn;
    term.symbol().is_some() && term.symbols().all(is_operation)
}

/// The smallest part of a left side that holds the variable and has a path, and whether it is the
/// variable itself.
fn path_to(left: Term<'_>, variable: u32) -> Option<(ArgumentPath, bool)> {
    let holder =
        |term: Term<'_>| term.arguments().position(|it| it.variables().any(|it| it == variable));
    let parameter = holder(left)?;
    let argument = left.arguments().nth(parameter)?;
    let index = holder(argument);
    let part = index.map_or(Some(argument), |index| argument.arguments().nth(index))?;
    let inside = argument.symbol().zip(index.map(|index| index as u32));
    Some((ArgumentPath { parameter: parameter as u32, inside }, part.variable().is_some()))
}
