//! Simplifying a critical pair under its conditions, and seeing when they exclude one another.

use super::clause::{Clause, Premise};
use super::rewriter::Rewriter;
use crate::prove::symbolic::{Halt, substitute};
use crate::rules::{Head, Relation, Symbol, Term};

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
    if are_exclusive(rewriter, &clause.premises) {
        return Ok(None);
    }
    clause.left = rewriter.normalize(clause.left.term())?;
    clause.right = rewriter.normalize(clause.right.term())?;
    Ok((clause.left != clause.right).then_some(clause))
}

/// The undecided premises in normal form; `None` if one fails.
fn open_premises(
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

const LESS: u8 = 1;
const SAME: u8 = 2;
const GREATER: u8 = 4;
/// Different, and not both integers.
const APART: u8 = 8;
const DIFFERENT: u8 = LESS | GREATER | APART;

/// That two terms stand in one of the relations in `possible`.
#[derive(Clone, Copy)]
struct Fact<'t> {
    left: Term<'t>,
    right: Term<'t>,
    possible: u8,
}

impl Fact<'_> {
    fn mirrored(self) -> Self {
        let Self { left, right, possible } = self;
        let swapped = (possible & LESS) << 2 | (possible & GREATER) >> 2;
        Self { left: right, right: left, possible: possible & (SAME | APART) | swapped }
    }

    /// The least and greatest integer that the left term can be, if the right one is an integer.
    fn range(self) -> Option<(i64, i64)> {
        let Head::Integer(bound) = self.right.head() else { return None };
        let (bound, strictly) = (i64::from(bound), i64::from(self.possible & SAME == 0));
        let least = if self.possible & LESS == 0 { bound + strictly } else { i64::MIN };
        let greatest = if self.possible & GREATER == 0 { bound - strictly } else { i64::MAX };
        Some((least, greatest))
    }
}

fn are_exclusive(rewriter: Rewriter<'_>, premises: &[Premise]) -> bool {
    let facts = facts(rewriter, premises);
    facts.iter().any(|first| {
        let mut possible = SAME | DIFFERENT;
        first.left == first.right && first.possible & SAME == 0
            || facts.iter().filter(|second| second.left == first.left).any(|second| {
                if second.right == first.right {
                    possible &= second.possible;
                    return possible == 0;
                }
                let ranges = first.range().zip(second.range());
                ranges.is_some_and(|((least, _), (_, greatest))| least > greatest)
                    || first.possible | second.possible == SAME
                        && rewriter.system.roles.clash(rewriter.algebra, first.right, second.right)
            })
    })
}

/// What the premises say, each way round, with the built-in tests taken apart.
fn facts<'p>(rewriter: Rewriter<'_>, premises: &'p [Premise]) -> Vec<Fact<'p>> {
    let roles = &rewriter.system.roles;
    let (mut pending, mut facts) = (Vec::new(), Vec::new());
    for premise in premises {
        let [left, right] = premise.sides();
        let possible = if premise.relation == Relation::Differs { DIFFERENT } else { SAME };
        if !roles.holds_choice(left) && !roles.holds_choice(right) {
            pending.push(Fact { left, right, possible });
        }
    }
    while let Some(fact) = pending.pop() {
        let fact = if roles.built_in(fact.right).is_some() { fact.mirrored() } else { fact };
        facts.extend([fact, fact.mirrored()]);
        let holds = fact.right == Term::TRUE;
        if fact.possible != SAME || !holds && fact.right != Term::FALSE {
            continue;
        }
        let is = |left, holds| Fact {
            left,
            right: if holds { Term::TRUE } else { Term::FALSE },
            possible: SAME,
        };
        let arguments: Vec<_> = fact.left.arguments().collect();
        let (if_true, if_false) = match roles.built_in(fact.left) {
            Some(Symbol::NOT) => {
                pending.push(is(arguments[0], !holds));
                continue;
            }
            Some(Symbol::AND) if holds => {
                pending.extend(arguments.iter().map(|&part| is(part, true)));
                continue;
            }
            Some(Symbol::EQUAL) => (SAME, DIFFERENT),
            Some(Symbol::DIFFER) => (DIFFERENT, SAME),
            Some(Symbol::LESS) => (LESS, SAME | GREATER),
            Some(Symbol::LESS_OR_EQUAL) => (LESS | SAME, GREATER),
            Some(Symbol::GREATER) => (GREATER, LESS | SAME),
            Some(Symbol::GREATER_OR_EQUAL) => (GREATER | SAME, LESS),
            _ => continue,
        };
        let possible = if holds { if_true } else { if_false };
        pending.push(Fact { left: arguments[0], right: arguments[1], possible });
    }
    facts
}
