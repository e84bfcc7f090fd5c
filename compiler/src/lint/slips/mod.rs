//! Slips that change what a `.eq` program means. They are sought on every load and cannot be
//! turned off, so each check is linear, and keeps quiet where the text may well be meant.

mod built_ins;
mod conditions;
mod patterns;

pub use conditions::in_goal;

use super::Finding;
use crate::diagnostic::brief;
use crate::print::term_to_string;
use crate::rules::{Head, Origin, Rule, RuleSet, Symbol, Syntax, Term, Theory};
use strait_vm::{Budget, Stop, is_arithmetic};

/// Each check reports at most this many.
const MOST_FINDINGS: usize = 10;

struct Program<'p> {
    rules: &'p RuleSet<'p>,
    by_symbol: Vec<Vec<usize>>,
    hosts: &'p [Symbol],
}

/// `hosts` are the functions that the embedding program defines.
pub(super) fn find(
    rules: &RuleSet,
    hosts: &[Symbol],
    budget: &Budget,
) -> Result<Vec<Finding>, Stop> {
    if rules.signature.syntax() != Syntax::Eq || rules.script.is_some() {
        return Ok(Vec::new());
    }
    let program = Program { rules, by_symbol: rules.rules_by_symbol(), hosts };
    let mut findings = built_ins::check(&program);
    budget.check()?;
    findings.extend(conditions::check(&program));
    budget.check()?;
    findings.extend(patterns::arithmetic(&program));
    findings.extend(patterns::calls(&program, budget)?);
    Ok(findings)
}

fn is_integer(term: Term) -> bool {
    matches!(term.head(), Head::Integer(_) | Head::Big(_))
}

impl<'p> Program<'p> {
    fn rules_of(&self, symbol: Symbol) -> impl Iterator<Item = &'p Rule<'p>> + Clone {
        self.by_symbol[symbol.index()].iter().map(|&number| &self.rules.rules[number])
    }

    fn has_rules(&self, symbol: Symbol) -> bool {
        !self.by_symbol[symbol.index()].is_empty()
    }

    /// Whether the symbol still has its built-in meaning.
    fn is_built_in(&self, symbol: Symbol) -> bool {
        symbol.has_built_in()
            && !self.has_rules(symbol)
            && self.rules.signature.theory(symbol) == Theory::Free
    }

    fn is_constructor(&self, symbol: Symbol) -> bool {
        !self.has_rules(symbol) && !self.is_built_in(symbol) && !self.hosts.contains(&symbol)
    }

    /// Whether the top of `term` is a built-in function that gives an integer.
    fn is_arithmetic(&self, term: Term) -> bool {
        term.symbol().is_some_and(|symbol| is_arithmetic(symbol) && self.is_built_in(symbol))
    }

    /// Each term that is evaluated, so all but the left sides, with its place and variables.
    fn evaluated_terms(&self) -> impl Iterator<Item = (Term<'p>, Origin, &'p [&'p str])> {
        let in_rules = (self.rules.rules.iter())
            .flat_map(|rule| rule.terms().skip(1).map(|term| (term, rule.origin, rule.variables)));
        let in_queries = (self.rules.queries.iter())
            .flat_map(|query| query.terms().map(|term| (term, query.origin, query.variables)));
        in_rules.chain(in_queries)
    }

    fn quote(&self, term: Term, variables: &[&str]) -> String {
        format!("`{}`", brief(&term_to_string(&self.rules.signature, term, variables)))
    }
}
