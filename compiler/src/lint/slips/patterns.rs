//! Left sides that count on a call being run backwards, where it is only matched as written.

use super::{Finding, MOST_FINDINGS, Program, is_integer};
use crate::analysis::Analysis;
use crate::print::mention;
use crate::prove::symbolic::Matcher;
use crate::rules::{Head, Rule, RuleKind, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use strait_vm::{Budget, Stop};

/// How many nodes may be visited in all, to find a rule that rewrites a call in a left side.
const MATCHING_EFFORT: usize = 200_000;

/// The rules that simplify or narrow by definition. A lemma is there to match calls.
fn defining<'p>(program: &Program<'p>) -> impl Iterator<Item = (Symbol, &'p Rule<'p>)> {
    let rules = program.rules.rules.iter().filter(|rule| rule.kind != RuleKind::Lemma);
    rules.filter_map(|rule| Some((rule.left.symbol()?, rule)))
}

/// `f(N + 1)`, unless `f` works on expressions, as a simplifier or a derivative does, or is a
/// relation that gives the sum as a result.
pub(super) fn arithmetic(program: &Program) -> Vec<Finding> {
    let sums = |rule: &Rule<'_>| rule.left.subterms().skip(1).any(|it| program.is_arithmetic(it));
    let rules: Vec<_> = defining(program).filter(|(_, rule)| sums(rule)).collect();
    if rules.is_empty() {
        return Vec::new();
    }
    let is_on_data = |term: &Term| {
        let mut operands = term.arguments().filter_map(Term::symbol);
        program.is_arithmetic(*term) && operands.any(|it| program.is_constructor(it))
    };
    let lefts = program.rules.rules.iter().map(|rule| rule.left);
    let terms = lefts.chain(program.evaluated_terms().map(|(term, ..)| term));
    let symbolic_operators: FxHashSet<Head> =
        terms.flat_map(Term::subterms).filter(is_on_data).map(Term::head).collect();
    let is_expression = |term: Term| {
        program.is_arithmetic(term)
            && (symbolic_operators.contains(&term.head()) || !reads_as_number(term))
    };
    let symbolic_functions: FxHashSet<Symbol> = (rules.iter())
        .filter(|(function, rule)| {
            function.has_built_in() || rule.left.subterms().any(is_expression)
        })
        .map(|(function, _)| *function)
        .collect();
    let mut relations = FxHashMap::default();
    let suspects = rules.iter().filter(|&&(function, rule)| {
        let is_relation =
            *relations.entry(function).or_insert_with(|| is_relation(program, function));
        !(symbolic_functions.contains(&function) || is_relation && has_other_input(program, rule))
    });
    let findings = suspects.filter_map(|(_, rule)| {
        let sum = rule.left.subterms().find(|&it| program.is_arithmetic(it))?;
        let sum = program.quote(sum, rule.variables);
        Some(Finding {
            origin: rule.origin,
            message: format!("{sum} in a left side matches no integer when a term is evaluated"),
            help: in_a_condition(&sum),
        })
    });
    findings.take(MOST_FINDINGS).collect()
}

/// Whether each rule gives `true`, `false` or a call of the function itself.
fn is_relation(program: &Program, function: Symbol) -> bool {
    let results = [Symbol::TRUE, Symbol::FALSE, function].map(Head::Symbol);
    program.rules_of(function).all(|rule| results.contains(&rule.right.head()))
}

/// Whether another argument can choose the rule, so that a search may ask for the sum, as for the
/// quotient in `div(U, V, Q + 1) :- U >= V, div(U - V, V, Q).`
fn has_other_input(program: &Program, rule: &Rule) -> bool {
    let mut others = rule.left.arguments().filter(|&it| !program.is_arithmetic(it));
    others.any(|it| it.variable().is_none() || !rule.conditions.is_empty())
}

/// Whether arithmetic in a left side looks like `N + 1`, `2 * N` or `-N`. Nobody would describe a
/// number by `X + Y`, `X + 0` or `1 * X`.
fn reads_as_number(term: Term) -> bool {
    let is_trivial = |operand: Term| match operand.head() {
        Head::Integer(1) => !matches!(term.symbol(), Some(Symbol::ADD | Symbol::SUBTRACT)),
        head => head == Head::Integer(0),
    };
    match term.symbol() {
        Some(Symbol::NEGATE) => term.subterm(1).symbol() != Some(Symbol::NEGATE),
        _ => term.arguments().any(is_integer) && !term.arguments().any(is_trivial),
    }
}

fn in_a_condition(quoted: &str) -> String {
    format!(
        "put a new variable, such as `V`, in its place, and add the condition `V = {}",
        &quoted[1..]
    )
}

/// `last(append(_, [X]))`: arguments are evaluated first, so no call of `append` is left to match.
pub(super) fn calls(program: &Program, budget: &Budget) -> Result<Vec<Finding>, Stop> {
    let signature = &program.rules.signature;
    let is_call = |term: &Term| term.symbol().is_some_and(|it| program.has_rules(it));
    let mut rules: Vec<_> = defining(program)
        .filter(|(_, rule)| rule.left.subterms().skip(1).any(|it| is_call(&it)))
        .collect();
    rules.retain(|(_, rule)| !rule.left.symbols().any(|symbol| signature.is_lazy(symbol)));
    if rules.is_empty() {
        return Ok(Vec::new());
    }
    let covers_all = Analysis::new(program.rules, &[], budget)?.always_rewritten();
    let (mut by_cases, mut effort, mut findings) =
        (FxHashMap::default(), MATCHING_EFFORT, Vec::new());
    for (function, rule) in rules {
        budget.check()?;
        // Beside a definition by cases, a rule such as `rev(rev(X)) -> X.` is a law for the solver.
        let may_be_law = *by_cases.entry(function).or_insert_with(|| has_cases(program, function));
        let calls = rule.left.subterms().skip(1).filter(is_call);
        let mut suspects = calls.filter(|call| !may_be_law || call.size() == 1);
        let found = suspects.find_map(|call| {
            let called = call.symbol()?;
            let is_rewritten = covers_all[called.index()] || is_matched(program, call, &mut effort);
            is_rewritten.then_some((call, called))
        });
        let Some((call, called)) = found else { continue };
        let (call, called) = (program.quote(call, rule.variables), mention(signature, called));
        findings.push(Finding {
            origin: rule.origin,
            message: format!("{call} in a left side matches no value: {called} is evaluated first"),
            help: in_a_condition(&call) + "; write a lemma with `=>`",
        });
        if findings.len() == MOST_FINDINGS {
            break;
        }
    }
    Ok(findings)
}

/// Whether the function tells two constructors apart in one of its arguments.
fn has_cases(program: &Program, function: Symbol) -> bool {
    let mut first_heads = FxHashMap::default();
    let arguments = program.rules_of(function).flat_map(|rule| rule.left.arguments().enumerate());
    arguments
        .filter(|(_, it)| is_integer(*it) || it.symbol().is_some_and(|s| program.is_constructor(s)))
        .any(|(index, it)| *first_heads.entry(index).or_insert(it.head()) != it.head())
}

/// Whether one unconditional `->` rule rewrites every instance of `call`.
fn is_matched(program: &Program, call: Term, effort: &mut usize) -> bool {
    let rules = call.symbol().into_iter().flat_map(|symbol| program.rules_of(symbol));
    let mut affordable = rules.take_while(|rule| {
        *effort = effort.saturating_sub(rule.left.size() + call.size());
        *effort > 0
    });
    affordable.any(|rule| {
        rule.kind == RuleKind::Rewrite
            && rule.conditions.is_empty()
            && Matcher::default().matches(rule.left, call)
    })
}
