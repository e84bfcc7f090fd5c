//! Conditions in their simplest form, and whether they can be checked without a search.

use super::Role;
use crate::rules::{Condition, Relation, Rule, Signature, Symbol, Term, Theory};

/// A condition, with `&`, `not` and comparisons that must be true or false taken apart.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal<'a> {
    Join {
        left: Term<'a>,
        right: Term<'a>,
        strictly: bool,
    },
    Reach {
        term: Term<'a>,
        pattern: Term<'a>,
    },
    /// A built-in comparison that must be true.
    Compare {
        comparison: Symbol,
        left: Term<'a>,
        right: Term<'a>,
    },
}

/// One step in checking a rule's conditions by simplification alone.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ConditionStep<'a> {
    /// Evaluates the term and matches it, binding the pattern's new variables.
    Match { term: Term<'a>, pattern: Term<'a>, strictly: bool },
    /// Evaluates both, and compares their normal forms.
    Compare { comparison: Symbol, left: Term<'a>, right: Term<'a> },
}

pub(super) fn opposite(comparison: Symbol) -> Option<Symbol> {
    const PAIRS: [(Symbol, Symbol); 3] = [
        (Symbol::EQUAL, Symbol::DIFFER),
        (Symbol::LESS, Symbol::GREATER_OR_EQUAL),
        (Symbol::GREATER, Symbol::LESS_OR_EQUAL),
    ];
    PAIRS
        .iter()
        .flat_map(|&(a, b)| [(a, b), (b, a)])
        .find(|pair| pair.0 == comparison)
        .map(|pair| pair.1)
}

pub(crate) fn goals_of<'a>(
    conditions: &[Condition<'a>],
    role: &dyn Fn(Symbol) -> Role,
) -> Vec<Goal<'a>> {
    let symbol_of = |relation| {
        Relation::WRITTEN
            .iter()
            .find(|known| known.0 == relation)
            .map_or(Symbol::EQUAL, |known| known.1)
    };
    let mut pending: Vec<_> =
        conditions.iter().rev().map(|c| (symbol_of(c.relation), c.left, c.right)).collect();
    let mut goals = Vec::new();
    while let Some((comparison, left, right)) = pending.pop() {
        let is_test = comparison == Symbol::EQUAL && (right == Term::TRUE || right == Term::FALSE);
        let inner = left.symbol().filter(|&symbol| is_test && role(symbol) == Role::BuiltIn);
        let (holds, mut parts) = (right == Term::TRUE, left.arguments());
        match (inner, parts.next(), parts.next()) {
            (Some(Symbol::AND), Some(first), Some(second)) if holds => {
                pending.extend([second, first].map(|part| (Symbol::EQUAL, part, Term::TRUE)));
            }
            (Some(Symbol::NOT), Some(part), _) => {
                pending.push((Symbol::EQUAL, part, if holds { Term::FALSE } else { Term::TRUE }))
            }
            (Some(inner), Some(first), Some(second))
                if holds && strait_vm::is_comparison(inner) =>
            {
                pending.push((inner, first, second))
            }
            (Some(inner), Some(first), Some(second)) if !holds && opposite(inner).is_some() => {
                pending.extend(opposite(inner).map(|opposite| (opposite, first, second)));
            }
            _ => goals.push(match comparison {
                Symbol::EQUAL | Symbol::STRICT_EQUAL => {
                    Goal::Join { left, right, strictly: comparison == Symbol::STRICT_EQUAL }
                }
                Symbol::REACHES => Goal::Reach { term: left, pattern: right },
                _ => Goal::Compare { comparison, left, right },
            }),
        }
    }
    goals
}

/// The steps that check the rule's conditions, if each new variable is bound by a pattern before
/// it is used.
pub(super) fn plan<'a>(
    rule: &Rule<'a>,
    signature: &Signature,
    role: &dyn Fn(Symbol) -> Role,
) -> Option<Vec<ConditionStep<'a>>> {
    let mut bound = vec![false; rule.variables.len()];
    let mut matched = rule.left;
    // A pattern that can match in several ways takes a search.
    let is_free = |term: Term<'_>| term.symbols().all(|s| signature.theory(s) == Theory::Free);
    let is_pattern = |term: Term<'_>| {
        is_free(term) && term.symbols().all(|symbol| role(symbol) == Role::Constructor)
    };
    let mut goals = goals_of(rule.conditions, role).into_iter();
    let mut steps = Vec::new();
    loop {
        matched.variables().for_each(|variable| bound[variable as usize] = true);
        let is_known = |term: Term<'_>| term.variables().all(|variable| bound[variable as usize]);
        let Some(goal) = goals.next() else { return is_known(rule.right).then_some(steps) };
        // A known pattern with variables is better built and compared than taken apart.
        let suits = |pattern: Term<'_>| {
            is_pattern(pattern) && (!is_known(pattern) || pattern.variables().next().is_none())
        };
        let step = match goal {
            Goal::Reach { term, pattern } if is_known(term) && is_free(pattern) => {
                ConditionStep::Match { term, pattern, strictly: false }
            }
            Goal::Join { left, right, strictly } if is_known(left) && suits(right) => {
                ConditionStep::Match { term: left, pattern: right, strictly }
            }
            Goal::Join { left, right, strictly } if is_known(right) && suits(left) => {
                ConditionStep::Match { term: right, pattern: left, strictly }
            }
            Goal::Join { left, right, strictly } if is_known(left) && is_known(right) => {
                ConditionStep::Compare {
                    comparison: if strictly { Symbol::STRICT_EQUAL } else { Symbol::EQUAL },
                    left,
                    right,
                }
            }
            Goal::Compare { comparison, left, right } if is_known(left) && is_known(right) => {
                ConditionStep::Compare { comparison, left, right }
            }
            _ => return None,
        };
        matched =
            if let ConditionStep::Match { pattern, .. } = step { pattern } else { Term::TRUE };
        steps.push(step);
    }
}
