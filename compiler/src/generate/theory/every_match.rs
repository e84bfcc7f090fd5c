//! Plans that find every match of a pattern, where simplifying needs only one.

use super::{Reader, associative, freedom, operands};
use crate::analysis::Analysis;
use crate::rules::{Rule, Signature, Term};
use strait_vm::Shapes;
use strait_vm::code::{Freedom, Plan, Planner};

/// What the matches of a rule's left side must tell apart.
#[derive(Debug)]
pub(in crate::generate) struct EveryMatch {
    freedoms: Vec<Freedom>,
    /// The variables of the left side that the rest of the rule uses, and then `rest`.
    pub outputs: Vec<u32>,
    /// A new variable for what the left side leaves of a longer sum.
    pub rest: Option<u32>,
}

/// Whether a variable of a rule's sum already takes whatever is left, and hands it on untouched.
fn passes_rest_on(signature: &Signature, rule: &Rule<'_>) -> bool {
    let is_sum = rule.right.head() == rule.left.head();
    let kept = if is_sum { operands(signature, rule.right) } else { vec![rule.right] };
    let uses = |number| rule.terms().flat_map(Term::variables).filter(|&it| it == number).count();
    operands(signature, rule.left).into_iter().any(|element| {
        element.variable().is_some_and(|number| kept.contains(&element) && uses(number) == 2)
    })
}

impl EveryMatch {
    /// With `extends`, a sum also matches part of a longer one.
    pub fn new(rule: &Rule<'_>, extends: bool, analysis: &Analysis<'_, '_>) -> Self {
        let signature = &analysis.program.signature;
        let is_extended = extends
            && associative(signature, rule.left).is_some()
            && !passes_rest_on(signature, rule);
        let mut is_used = vec![false; rule.variables.len()];
        rule.terms().skip(1).flat_map(Term::variables).for_each(|it| is_used[it as usize] = true);
        let mut outputs: Vec<u32> =
            rule.left.variables().filter(|&number| is_used[number as usize]).collect();
        outputs.sort_unstable();
        outputs.dedup();
        if is_extended {
            // What these take decides what is left.
            let elements = operands(signature, rule.left).into_iter();
            elements.filter_map(Term::variable).for_each(|it| is_used[it as usize] = true);
        }
        let freedoms = freedom::of_variables(rule, analysis).into_iter().zip(is_used);
        let freedoms = freedoms.map(|(freedom, is_used)| match freedom {
            Freedom::Element => Freedom::Element,
            _ if is_used => Freedom::Observed,
            _ => Freedom::Any,
        });
        let rest = is_extended.then_some(rule.variables.len() as u32);
        outputs.extend(rest);
        Self { freedoms: freedoms.chain([Freedom::Rest]).collect(), outputs, rest }
    }

    /// The plan, which takes the term to match and then these constants. None if it is too large.
    pub fn plan<'a>(
        &self,
        left: Term<'a>,
        signature: &Signature,
        shapes: &Shapes,
    ) -> Option<(Plan, Vec<Term<'a>>)> {
        let reader = Reader {
            signature,
            planner: Planner::new(shapes),
            freedoms: &self.freedoms,
            variables: vec![None; self.freedoms.len()],
            inputs: Vec::new(),
            size: 0,
        };
        // Under a head without a theory, the pattern is matched as it stands.
        let head = if self.rest.is_some() { left } else { Term::TRUE };
        let rest = self.rest.map(|rest| rest as usize);
        let (mut plan, constants) = reader.plan(head, &[(0, left)], rest, &self.outputs)?;
        plan.resumes = plan.chooses();
        Some((plan, constants))
    }
}
