//! Rules that switch a built-in function off, since a program's rules for a symbol replace it.

use super::{Finding, MOST_FINDINGS, Program, is_integer};
use crate::lint::whereabouts;
use crate::print::mention;
use crate::rules::{Origin, Rule, RuleKind, Symbol, Term, Theory};
use rustc_hash::FxHashSet;
use strait_vm::is_arithmetic;

pub(super) fn check(program: &Program) -> Vec<Finding> {
    let built_ins = (0..Symbol::FIXED.len() as u32).map(Symbol).filter(|it| it.has_built_in());
    let mut findings = Vec::new();
    for symbol in built_ins.filter(|&symbol| program.has_rules(symbol)) {
        let rules = program.rules_of(symbol);
        if rules.clone().all(|rule| defined_by_equals(rule).is_some()) {
            let mut seen = FxHashSet::default();
            let calls = rules.filter_map(|rule| Some((rule, defined_by_equals(rule)?)));
            let calls = calls.filter(|(_, call)| seen.insert(call.head())).take(MOST_FINDINGS);
            findings
                .extend(calls.map(|(rule, call)| equals_for_arrow(program, rule, call, symbol)));
        } else {
            findings.extend(switched_off(program, symbol));
        }
    }
    findings
}

/// The `f(X)` of a clause `f(X) = R.`, or of `f(X) = P & Q.`, which is a clause for `&`.
fn defined_by_equals<'p>(rule: &Rule<'p>) -> Option<Term<'p>> {
    let equation = match rule.left.symbol()? {
        Symbol::AND => rule.left.arguments().next()?,
        _ => rule.left,
    };
    let is_clause = rule.kind == RuleKind::Choice && rule.right == Term::TRUE;
    let is_equation = matches!(equation.symbol()?, Symbol::EQUAL | Symbol::STRICT_EQUAL);
    equation.arguments().next().filter(|call| is_clause && is_equation && call.symbol().is_some())
}

fn equals_for_arrow(program: &Program, rule: &Rule, call: Term, built_in: Symbol) -> Finding {
    let (name, call) =
        (program.rules.signature.name(built_in), program.quote(call, rule.variables));
    Finding {
        origin: rule.origin,
        message: format!("this clause does not define {call}: it replaces the built-in `{name}`"),
        help: format!("a rule is written with `->`, as in `{} -> ...`", call.trim_matches('`')),
    }
}

fn switched_off(program: &Program, symbol: Symbol) -> Option<Finding> {
    let (signature, rules) = (&program.rules.signature, program.rules_of(symbol));
    let origin = rules.clone().next()?.origin;
    if rules.clone().any(takes_every_call) {
        return None;
    }
    let cause = if let Some((call, place, variables)) = use_on_integers(program, symbol) {
        let place = whereabouts(program.rules, place, origin);
        format!(", which {} on {place} seems to need", program.quote(call, variables))
    } else if signature.theory(symbol) != Theory::Free {
        return None;
    } else if !is_new_definition(symbol, rules.clone()) {
        ", and its calls that no rule matches stay as they are".into()
    } else if rules.clone().all(|rule| only_passes_on(symbol, rule)) {
        ", so nothing computes it for the parts that the rules pass on".into()
    } else {
        return None;
    };
    Some(Finding {
        origin,
        message: format!(
            "this rule switches the built-in {} off{cause}",
            mention(signature, symbol)
        ),
        help: format!(
            "to keep the built-in, remove the rules for `{}` or give your function another name",
            signature.name(symbol)
        ),
    })
}

/// As `X + Y -> plus(X, Y).` does.
fn takes_every_call(rule: &Rule) -> bool {
    let mut seen = FxHashSet::default();
    rule.kind.narrows()
        && rule.conditions.is_empty()
        && rule.left.arguments().all(|part| part.variable().is_some_and(|it| seen.insert(it)))
}

/// Whether the rules give the symbol data of its own, or are a table. Otherwise they read as laws
/// about the built-in, such as `0 + X -> X.` or `not(not(P)) -> P.`
fn is_new_definition<'p>(
    symbol: Symbol,
    rules: impl Iterator<Item = &'p Rule<'p>> + Clone,
) -> bool {
    let operands = || rules.clone().flat_map(|rule| rule.left.arguments());
    // An algebra, such as a group, may have no symbols but `0`, `+` and `-`.
    let is_own = |part: Symbol| !part.has_built_in() || is_arithmetic(symbol);
    let is_table = rules.clone().nth(1).is_some() && operands().all(is_integer);
    rules.clone().any(|rule| rule.kind.narrows())
        && (is_table || operands().filter_map(Term::symbol).any(is_own))
}

/// As `v(A) + v(B) -> v(A + B).` does, which counts on another rule or on the built-in.
fn only_passes_on(symbol: Symbol, rule: &Rule) -> bool {
    let is_nested = rule.left.symbols().skip(1).any(|part| part == symbol);
    !is_nested && rule.terms().skip(1).flat_map(Term::symbols).any(|part| part == symbol)
}

/// A call of `symbol` with an operand that is an integer of which its rules know nothing, or with
/// built-in arithmetic above or below it.
fn use_on_integers<'p>(
    program: &Program<'p>,
    symbol: Symbol,
) -> Option<(Term<'p>, Origin, &'p [&'p str])> {
    let own_terms = program.rules_of(symbol).flat_map(Rule::terms).flat_map(Term::subterms);
    let own_integers: FxHashSet<_> =
        own_terms.filter(|&it| is_integer(it)).map(Term::head).collect();
    // Arithmetic that some left side takes apart is symbolic.
    let matched = program.rules.rules.iter().flat_map(|rule| rule.left.symbols());
    let matched: FxHashSet<Symbol> = matched.filter(|it| it.has_built_in()).collect();
    let computes = |term: Term| {
        program.is_arithmetic(term) && term.symbol().is_some_and(|it| !matched.contains(&it))
    };
    let is_foreign =
        |part: Term| is_integer(part) && !own_integers.contains(&part.head()) || computes(part);
    // The branches of `if` may be anything.
    let operands = if symbol == Symbol::IF { 0 } else { 2 };
    let is_call = |term: &Term| term.symbol() == Some(symbol);
    program.evaluated_terms().find_map(|(term, origin, variables)| {
        let call = term.subterms().find_map(|part| match part.arguments().find(is_call) {
            Some(call) if operands > 0 && computes(part) => Some(call),
            _ => {
                Some(part).filter(|it| is_call(it) && it.arguments().take(operands).any(is_foreign))
            }
        })?;
        Some((call, origin, variables))
    })
}
