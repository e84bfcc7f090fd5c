//! The probes of one rule, and what they show.

use super::stages::{Stage, stages};
use crate::{Engine, Error, Term};
use bumpalo::Bump;
use strait_compiler::print::{condition_to_string, term_to_string};
use strait_compiler::rules::{
    self, Head, Relation, Rule, RuleKind, RuleSet, Signature, Symbol, Theory,
};

/// The names of one rule's probes. Each gives a list if it applies.
pub struct Probes<'a> {
    rule: Rule<'a>,
    /// Whether the probes take the whole call, so that its arguments match in any order.
    takes_call: bool,
    /// For each stage of matching the left side: passes those before it, and gives what it meets.
    patterns: Vec<(String, Stage<'a>)>,
    /// For each condition: needs those before it, and gives the values of these terms.
    conditions: Vec<(String, Vec<rules::Term<'a>>)>,
    /// Needs all conditions.
    whole: String,
}

impl<'a> Probes<'a> {
    pub fn new(arena: &'a Bump, program: &mut RuleSet<'a>, number: usize) -> Result<Self, Error> {
        let rule = program.rules[number];
        let has_theory = |symbol| program.signature.theory(symbol) != Theory::Free;
        let takes_call = rule.left.symbol().is_some_and(has_theory);
        let (patterns, conditions, whole) = Default::default();
        let mut probes = Self { rule, takes_call, patterns, conditions, whole };
        for stage in stages(arena, &program.signature, &rule) {
            probes.patterns.push((probes.add(arena, program, stage.left, 0, &[stage.met])?, stage));
        }
        let mut bound: Vec<u32> = rule.left.variables().collect();
        for (index, condition) in rule.conditions.iter().enumerate() {
            let is_known = |term: &rules::Term<'_>| term.variables().all(|v| bound.contains(&v));
            let sides = [condition.left, condition.right];
            let variables =
                sides.iter().flat_map(|side| side.subterms()).filter(|t| t.variable().is_some());
            let evaluated = if condition.relation == Relation::Reaches { 1 } else { 2 };
            let mut shown = Vec::new();
            for term in variables.chain(sides[..evaluated].iter().copied()).filter(is_known) {
                shown.extend((!shown.contains(&term)).then_some(term));
            }
            probes.conditions.push((probes.add(arena, program, rule.left, index, &shown)?, shown));
            bound.extend(sides.iter().flat_map(|side| side.variables()));
        }
        probes.whole = probes.add(arena, program, rule.left, rule.conditions.len(), &[])?;
        Ok(probes)
    }

    /// Adds a probe that matches `left`, needs the rule's first conditions, and gives `shown`.
    fn add(
        &self,
        arena: &'a Bump,
        program: &mut RuleSet<'a>,
        left: rules::Term<'a>,
        conditions: usize,
        shown: &[rules::Term<'a>],
    ) -> Result<String, Error> {
        let name = format!("$probe {}", program.rules.len());
        let mut cases = vec![if self.takes_call { vec![left] } else { left.arguments().collect() }];
        let fresh = self.rule.variables.len();
        if left
            .symbol()
            .is_some_and(|s| program.signature.theory(s) == Theory::AssociativeCommutative)
        {
            // The rule also applies to a part of a longer sum.
            let others = rules::Term::new(arena, Head::Variable(fresh as u32), &[]);
            cases.push(vec![rules::Term::new(arena, left.head(), &[left, others])]);
        }
        let symbol = program.signature.intern(&name, cases[0].len());
        let head = Head::Symbol(symbol.map_err(|full| Error::Unsupported(full.to_string()))?);
        let nil = rules::Term::new(arena, Head::Symbol(Symbol::NIL), &[]);
        let cons = |tail, &item| rules::Term::new(arena, Head::Symbol(Symbol::CONS), &[item, tail]);
        let right = shown.iter().rfold(nil, cons);
        program.rules.extend(cases.iter().map(|arguments| Rule {
            kind: RuleKind::Rewrite,
            left: rules::Term::new(arena, head, arguments),
            right,
            conditions: &self.rule.conditions[..conditions],
            variables: arena.alloc_slice_fill_copy(fresh + self.rule.left.size(), "_"),
            origin: self.rule.origin,
        }));
        Ok(name)
    }

    pub fn reason(
        &self,
        engine: &mut Engine,
        signature: &Signature,
        call: &Term,
    ) -> Result<String, Error> {
        let arguments =
            if self.takes_call { vec![call.clone()] } else { call.arguments().collect() };
        let mut passed = None;
        let patterns = self.patterns.iter().map(|(name, _)| name);
        let names = patterns.chain(self.conditions.iter().map(|(name, _)| name));
        for (index, name) in names.chain([&self.whole]).enumerate() {
            match engine.eval_term(&Term::apply(name, arguments.clone()))?.to_list() {
                Some(values) => passed = Some((index, values)),
                None => break,
            }
        }
        Ok(match passed {
            None => "its left side does not match".into(),
            Some((index, met)) if index < self.patterns.len() => {
                self.patterns[index].1.mismatch(signature, &self.rule, &met[0])
            }
            Some((index, values)) => self.failure(signature, index - self.patterns.len(), &values),
        })
    }

    fn failure(&self, signature: &Signature, index: usize, values: &[Term]) -> String {
        let variables = self.rule.variables;
        let Some(condition) = self.rule.conditions.get(index) else {
            return "it applies, but this call has not been evaluated".into();
        };
        let facts = self.conditions[index].1.iter().zip(values).filter_map(|(&term, value)| {
            let (written, value) = (term_to_string(signature, term, variables), value.abridged());
            (written != value).then(|| format!("`{written}` is `{value}`"))
        });
        let facts = facts.collect::<Vec<_>>().join(", ");
        let condition = condition_to_string(signature, condition, variables);
        format!(
            "the condition `{condition}` fails{}{facts}",
            if facts.is_empty() { "" } else { ": " }
        )
    }
}
