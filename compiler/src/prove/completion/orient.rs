//! Turning a simplified equation into rules.

use crate::prove::order::Order;
use crate::prove::rewriting::clause::Clause;
use crate::prove::rewriting::roles::Roles;
use crate::prove::rewriting::system::{Entry, Life, Status};
use crate::prove::symbolic::{Algebra, Halt};
use crate::rules::{RuleKind, Term};

pub struct Oriented {
    /// One rule, or the directions of a choice.
    pub entries: Vec<Entry>,
    /// Whether no direction was lost for want of a symbol to head it.
    pub is_whole: bool,
}

/// `kind` is `Choice` for a consequence of a Horn clause, which stays one where it can.
pub fn orient(
    algebra: Algebra<'_>,
    order: &Order,
    roles: &Roles,
    clause: &Clause,
    kind: RuleKind,
) -> Result<Oriented, Halt> {
    let mut directions = vec![clause.renumbered(algebra)?, clause.reversed().renumbered(algebra)?];
    let entry = |clause, kind, status| Entry {
        clause,
        kind,
        status,
        life: Life::Active,
        source: None,
        twin: None,
    };
    let mut is_ordered = false;
    for index in 0..2 {
        let Clause { left, right, .. } = &directions[index];
        if roles.may_define(left.term()) && order.greater(algebra, left.term(), right.term())? {
            directions.swap(0, index);
            is_ordered = true;
            break;
        }
    }
    if is_ordered {
        let rule = directions.swap_remove(0);
        let kind = match kind {
            // Simplifying could loop through a condition that is no smaller.
            _ if !order.decreases(algebra, &rule)? => RuleKind::Choice,
            RuleKind::Choice if rule.right.term() != Term::TRUE => RuleKind::Rewrite,
            kind => kind,
        };
        return Ok(Oriented { entries: vec![entry(rule, kind, Status::Ordered)], is_whole: true });
    }
    if directions[0].covers(algebra, [clause.right.term(), clause.left.term()], &clause.premises)? {
        directions.pop();
    }
    let is_whole = directions.iter().all(|direction| roles.may_define(direction.left.term()));
    directions.retain(|direction| roles.may_define(direction.left.term()));
    let entries =
        directions.into_iter().map(|d| entry(d, RuleKind::Choice, Status::TwoWay)).collect();
    Ok(Oriented { entries, is_whole })
}
