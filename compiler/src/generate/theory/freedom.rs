//! Which values of each variable a rule must try. A variable in a sum can take any part of it, so
//! without this every rule that fails would take exponential time.

use super::{associative, operands};
use crate::analysis::{Analysis, Goal, Role, goals_of};
use crate::rules::{Head, Rule, Symbol, Term, Theory};
use strait_vm::code::Freedom;
use strait_vm::is_arithmetic;

pub(super) fn of_variables(rule: &Rule<'_>, analysis: &Analysis<'_, '_>) -> Vec<Freedom> {
    let mut freedoms = vec![Freedom::Any; rule.variables.len()];
    for number in in_bulk(rule, analysis) {
        freedoms[number as usize] = Freedom::Bulk;
    }
    let sides = rule.conditions.iter().flat_map(|condition| [condition.left, condition.right]);
    sides.flat_map(Term::variables).for_each(|n| freedoms[n as usize] = Freedom::Observed);
    for number in elements(rule, analysis) {
        freedoms[number as usize] = Freedom::Element;
    }
    freedoms
}

/// The variables for which large parts save work: those repeated in the sum that the rule is
/// about, and two that the right side treats alike, as a distributive law does.
fn in_bulk(rule: &Rule<'_>, analysis: &Analysis<'_, '_>) -> Vec<u32> {
    let signature = &analysis.program.signature;
    let mut found = Vec::new();
    if associative(signature, rule.left).is_some() {
        let mut numbers: Vec<u32> =
            operands(signature, rule.left).into_iter().filter_map(Term::variable).collect();
        numbers.sort_unstable();
        found.extend(numbers.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]));
    }
    if let [first, second] = rule.right.arguments().collect::<Vec<_>>()[..]
        && first.size() == second.size()
    {
        let heads = first.subterms().zip(second.subterms()).map(|(a, b)| (a.head(), b.head()));
        let mut differences: Vec<_> = heads.filter(|(a, b)| a != b).collect();
        differences.dedup();
        if let [(Head::Variable(a), Head::Variable(b))] = differences[..] {
            found.extend([a, b]);
        }
    }
    found
}

/// The variables for which the conditions fail whenever they are sums.
fn elements(rule: &Rule<'_>, analysis: &Analysis<'_, '_>) -> Vec<u32> {
    let is_built_in = |symbol: Symbol| analysis.role(symbol) == Role::BuiltIn;
    // Its head is no sum's, and none that a stuck call could have.
    let is_data = |term: Term<'_>| match term.head() {
        Head::Symbol(symbol) => {
            analysis.role(symbol) == Role::Constructor
                && analysis.program.signature.theory(symbol) != Theory::AssociativeCommutative
        }
        head => !matches!(head, Head::Variable(_)),
    };
    // Each of these terms must have a value of which `is_data` holds.
    let mut pending = Vec::new();
    for goal in goals_of(rule.conditions, &|symbol| analysis.role(symbol)) {
        match goal {
            Goal::Compare { comparison, left, right } if comparison != Symbol::DIFFER => {
                pending.extend([left, right]);
            }
            Goal::Join { left, right: Term::TRUE, .. }
                if left.symbol().is_some_and(|s| s == Symbol::INTEGER && is_built_in(s)) =>
            {
                pending.extend(left.arguments());
            }
            Goal::Join { left, right, .. } if is_data(right) => pending.push(left),
            Goal::Join { left, right, .. } if is_data(left) => pending.push(right),
            _ => {}
        }
    }
    let mut found = Vec::new();
    while let Some(term) = pending.pop() {
        match term.head() {
            Head::Variable(number) => found.push(number),
            Head::Symbol(symbol) if is_built_in(symbol) && is_arithmetic(symbol) => {
                pending.extend(term.arguments());
            }
            Head::Symbol(symbol) if is_matched_freely(symbol, analysis) => {
                let rules = &analysis.function(symbol).rules;
                let is_asked = |index| {
                    rules.iter().all(|planned| {
                        planned.rule.left.arguments().nth(index).is_some_and(is_data)
                    })
                };
                let asked = term.arguments().enumerate().filter(|&(index, _)| is_asked(index));
                pending.extend(asked.map(|(_, argument)| argument));
            }
            _ => {}
        }
    }
    found
}

/// Whether only rules define this symbol, each of which matches its arguments in their places.
fn is_matched_freely(symbol: Symbol, analysis: &Analysis<'_, '_>) -> bool {
    analysis.role(symbol) == Role::Function
        && !analysis.function(symbol).is_host
        && analysis.program.signature.theory(symbol) == Theory::Free
}
