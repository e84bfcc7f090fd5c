//! Simplifying a critical pair under its conditions.

use super::clause::{Clause, Premise};
use super::facts::Facts;
use super::rewriter::Rewriter;
use crate::prove::symbolic::{Halt, substitute};
use crate::rules::{Relation, Term};

/// The clause in normal form; `None` if its sides join or its conditions cannot all hold.
pub fn simplify(rewriter: Rewriter<'_>, mut clause: Clause) -> Result<Option<Clause>, Halt> {
    if clause.left == clause.right {
        return Ok(None);
    }
    loop {
        let Some(premises) = open_premises(rewriter, &clause.premises)? else { return Ok(None) };
        clause.premises = premises;
        let Some((variable, value)) = clause.premises.iter().find_map(|p| solved(rewriter, p))
        else {
            break;
        };
        let instance = |term| substitute(term, |other| (other == variable).then_some(value));
        clause = clause.map(|term| rewriter.algebra.canonical(instance(term).term()))?;
    }
    rewriter.algebra.effort.spend(16 * clause.premises.len().pow(2))?;
    if Facts::new(&rewriter.system.roles, &clause.premises).are_exclusive(rewriter.algebra) {
        return Ok(None);
    }
    clause.left = rewriter.normalize(clause.left.term())?;
    clause.right = rewriter.normalize(clause.right.term())?;
    Ok((clause.left != clause.right).then_some(clause))
}

/// The undecided premises in normal form; `None` if one fails.
pub fn open_premises(
    rewriter: Rewriter<'_>,
    premises: &[Premise],
) -> Result<Option<Vec<Premise>>, Halt> {
    let mut open = Vec::new();
    for premise in premises {
        let (relation, is_directed) = (premise.relation, premise.relation == Relation::Reaches);
        if is_directed && premise.left == premise.right {
            continue;
        }
        let left = rewriter.normalize(premise.left.term())?;
        let right = if is_directed {
            premise.right.clone()
        } else {
            rewriter.normalize(premise.right.term())?
        };
        match rewriter.decide(relation, left.term(), right.term()) {
            Some(false) => return Ok(None),
            Some(true) => {}
            None => {
                // Simplifying its left side could pass by the term that `->*` asks for.
                let premise =
                    if is_directed { premise.clone() } else { Premise { relation, left, right } };
                if !open.contains(&premise) {
                    open.push(premise);
                }
            }
        }
    }
    Ok(Some(open))
}

/// The binding that a premise `Variable = Pattern` amounts to.
fn solved<'p>(rewriter: Rewriter<'_>, premise: &'p Premise) -> Option<(u32, Term<'p>)> {
    let [left, right] = premise.sides();
    [(left, right), (right, left)].into_iter().find_map(|(variable, value)| {
        let variable = variable.variable().filter(|_| premise.relation == Relation::Joins)?;
        let is_plain =
            rewriter.system.roles.is_pattern(value) && value.variables().all(|v| v != variable);
        is_plain.then_some((variable, value))
    })
}
