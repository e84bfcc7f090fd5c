//! Rules that simplification can never use.

use super::{Finding, whereabouts};
use crate::diagnostic::brief;
use crate::print::term_to_string;
use crate::prove::symbolic::{Algebra, Effort, Halt, Index, Matcher};
use crate::rules::{Rule, RuleKind, RuleSet, Term};

/// The unconditional simplifying rules, which apply wherever they match.
struct Certain<'r> {
    rules: &'r [Rule<'r>],
    algebra: Algebra<'r>,
    index: Index,
}

pub fn check(
    rules: &RuleSet,
    by_symbol: &[Vec<usize>],
    effort: &Effort,
    findings: &mut Vec<Finding>,
) -> Result<(), Halt> {
    let (signature, mut index) = (&rules.signature, Index::default());
    let algebra = Algebra { signature, effort };
    for (number, rule) in rules.rules.iter().enumerate() {
        if rule.kind.simplifies() && rule.conditions.is_empty() {
            index.insert(algebra, rule.left, number);
        }
    }
    let certain = Certain { rules: &rules.rules, algebra, index };
    for (number, rule) in rules.rules.iter().enumerate().filter(|(_, rule)| rule.kind.simplifies())
    {
        let place = |other: &Rule| whereabouts(rules, other.origin, rule.origin);
        let mut report = |help| {
            let message = "this rule can never apply when a term is simplified".to_owned();
            findings.push(Finding { origin: rule.origin, message, help });
        };
        if let Some(earlier) = certain.hiding(number)? {
            report(format!(
                "the rule on {} matches all that it does, and comes first",
                place(earlier)
            ));
        } else if rule.kind == RuleKind::Rewrite
            && !rule.left.symbols().any(|s| signature.is_lazy(s))
        {
            let is_call =
                |term: &Term| term.symbol().is_some_and(|s| !by_symbol[s.index()].is_empty());
            for call in rule.left.subterms().skip(1).filter(is_call) {
                if let Some(inner) = certain.matching(call, |_, _| true)? {
                    let call = brief(&term_to_string(signature, call, rule.variables));
                    report(format!("the rule on {} rewrites `{call}` first", place(inner)));
                    break;
                }
            }
        }
    }
    Ok(())
}

impl<'r> Certain<'r> {
    fn matching(
        &self,
        term: Term,
        accept: impl Fn(usize, &Rule) -> bool,
    ) -> Result<Option<&'r Rule<'r>>, Halt> {
        for number in self.index.patterns_for(self.algebra, term)? {
            let rule = &self.rules[number];
            self.algebra.effort.spend(rule.left.size() + term.size())?;
            if Matcher::default().matches(rule.left, term) && accept(number, rule) {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    /// An earlier rule whose left side is more general, or the same. Two results for the same left
    /// side are not reported here: `check` does that, and plain rewriting may use both.
    fn hiding(&self, number: usize) -> Result<Option<&'r Rule<'r>>, Halt> {
        let rule = &self.rules[number];
        self.matching(rule.left, |other_number, other| {
            let is_rival = Matcher::default().matches(rule.left, other.left)
                && rule.conditions.is_empty()
                && rule.right != other.right;
            // After a lemma, a rule is still needed for narrowing.
            let is_replaced = other.kind.narrows() || !rule.kind.narrows();
            other_number < number && is_replaced && !is_rival
        })
    }
}
