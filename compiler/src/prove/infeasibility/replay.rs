//! Checks a witness against the rules as written, trusting nothing that the search did.

use super::witness::{Derivation, RewriteStep, Witness};
use crate::prove::symbolic::{TermBuf, substitute};
use crate::rules::{Condition, Relation, RuleSet, Term};

pub fn replays(witness: &Witness, rules: &RuleSet, conditions: &[Condition]) -> bool {
    // Each claim is a condition, the values of its variables, and the index of its derivation.
    let mut claims: Vec<_> =
        conditions.iter().zip(0..).map(|(c, at)| (c, &witness.values, at)).collect();
    while let Some((condition, values, at)) = claims.pop() {
        let Some(derivation) = witness.derivations.get(at) else { return false };
        if !derives(derivation, condition, values, rules) {
            return false;
        }
        for step in derivation.iter().flat_map(|chain| &chain.steps) {
            // A derivation rests on later ones only, so none rests on itself.
            if step.conditions <= at {
                return false;
            }
            let conditions = rules.rules[step.rule].conditions.iter().zip(step.conditions..);
            claims.extend(conditions.map(|(condition, at)| (condition, &step.values, at)));
        }
    }
    true
}

fn derives(
    chains: &Derivation,
    condition: &Condition,
    values: &[TermBuf],
    rules: &RuleSet,
) -> bool {
    let forward = chains.iter().flat_map(|chain| &chain.steps).all(|step| !step.backward);
    let allowed = match condition.relation {
        Relation::Reaches => forward && chains[1].steps.is_empty(),
        Relation::Joins => forward,
        Relation::Converts => true,
        Relation::JoinsStrictly | Relation::Differs => false,
    };
    let [left, right] = [(0, condition.left), (1, condition.right)].map(|(index, side)| {
        let chain = &chains[index];
        let start = (chain.start == instance(side, values)).then_some(&chain.start)?;
        chain.steps.iter().try_fold(start, |term, step| {
            rewrites(term.term(), step, rules).then_some(&step.result)
        })
    });
    allowed && left.is_some() && left == right
}

fn rewrites(mut before: Term, step: &RewriteStep, rules: &RuleSet) -> bool {
    let Some(rule) = rules.rules.get(step.rule) else { return false };
    let mut after = step.result.term();
    for &index in &step.position {
        let mut pairs = before.arguments().zip(after.arguments());
        let same_context = before.head() == after.head()
            && pairs.clone().enumerate().all(|(at, (old, new))| at == index || old == new);
        let Some(pair) = pairs.nth(index).filter(|_| same_context) else { return false };
        (before, after) = pair;
    }
    let (redex, reduct) = if step.backward { (after, before) } else { (before, after) };
    instance(rule.left, &step.values).term() == redex
        && instance(rule.right, &step.values).term() == reduct
}

fn instance(term: Term, values: &[TermBuf]) -> TermBuf {
    substitute(term, |variable| values.get(variable as usize).map(TermBuf::term))
}
