//! Witnesses of feasibility: how they are built from a search, and how they read.

use super::derivability::Way;
use super::memory::hold;
use super::problem::{Problem, root};
use super::search::{Event, Split};
use crate::print::term_to_string;
use crate::prove::symbolic::{Effort, Halt, TermBuf, replace, shift, substitute, variable_bound};
use crate::rules::{Condition, Head, Node, Relation, RuleSet, Term};
use rustc_hash::FxHashMap;

/// The only variable in a witness is number 0. It stands for any one term.
const ANY_TERM: &str = "_1";

#[derive(Clone, Debug)]
pub struct Witness {
    /// The value of each variable of the question.
    pub values: Vec<TermBuf>,
    /// One for each condition of the question, then those that steps refer to.
    pub derivations: Vec<Derivation>,
}

/// Why a condition holds: its left and its right side rewrite to the same term.
pub type Derivation = [Chain; 2];

#[derive(Clone, Debug)]
pub struct Chain {
    pub start: TermBuf,
    pub steps: Vec<RewriteStep>,
}

#[derive(Clone, Debug)]
pub struct RewriteStep {
    pub rule: usize,
    pub backward: bool,
    /// The arguments that lead from the root to the redex, counted from 0.
    pub position: Vec<usize>,
    /// The value of each variable of the rule.
    pub values: Vec<TermBuf>,
    /// The derivation of the rule's first condition; the others follow it.
    pub conditions: usize,
    pub result: TermBuf,
}

struct Builder<'a> {
    rules: &'a RuleSet<'a>,
    problem: &'a Problem<'a>,
    effort: &'a Effort<'a>,
    values: FxHashMap<u32, TermBuf>,
    splits: FxHashMap<u32, &'a Split>,
    /// Each condition to derive, the offset of its variables, and the number of its first goal.
    conditions: Vec<(Condition<'a>, u32, u32)>,
    nodes: usize,
}

impl Witness {
    /// Follows the events of a successful search, given last first.
    pub fn build<'a>(
        rules: &'a RuleSet<'a>,
        conditions: &[Condition<'a>],
        problem: &'a Problem<'a>,
        events: &'a [Event<'a>],
        effort: &'a Effort<'a>,
    ) -> Result<Self, Halt> {
        let (values, splits) = Default::default();
        let mut builder =
            Builder { rules, problem, effort, values, splits, conditions: Vec::new(), nodes: 0 };
        for event in events {
            match event {
                Event::Bound(variable, value) => {
                    let value = builder.instance(*value, 0)?;
                    builder.values.insert(*variable, value);
                }
                Event::Split(goal, split) => drop(builder.splits.insert(*goal, split)),
            }
        }
        builder.require(conditions, 0, 0);
        let mut derivations = Vec::new();
        while let Some(&(condition, offset, goal)) = builder.conditions.get(derivations.len()) {
            let right_goal = (condition.relation != Relation::Reaches).then_some(goal + 1);
            let left = builder.chain(condition.left, offset, Some(goal))?;
            derivations.push([left, builder.chain(condition.right, offset, right_goal)?]);
        }
        let variables = variable_bound(conditions.iter().flat_map(|c| [c.left, c.right]));
        Ok(Self { values: builder.values(variables, 0)?, derivations })
    }

    pub fn describe(&self, rules: &RuleSet, variable_names: &[&str]) -> String {
        let show = |term: &TermBuf| term_to_string(&rules.signature, term.term(), &[ANY_TERM]);
        let values = variable_names.iter().zip(&self.values);
        let mut lines: Vec<_> =
            values.map(|(name, value)| format!("{name} = {}", show(value))).collect();
        for (index, [left, right]) in self.derivations.iter().enumerate() {
            lines.push(format!("({}) {}", index + 1, show(&left.start)));
            for (side, chain) in [left, right].into_iter().enumerate() {
                if side == 1 && !chain.steps.is_empty() {
                    lines.push(format!("    and {}", show(&chain.start)));
                }
                for step in &chain.steps {
                    let arrow = if step.backward { "<-" } else { "->" };
                    let (result, cause) = (show(&step.result), step.cause(rules));
                    lines.push(format!("    {arrow} {result}    [{cause}]"));
                }
            }
        }
        lines.join("\n")
    }
}

impl RewriteStep {
    fn cause(&self, rules: &RuleSet) -> String {
        let rule = &rules.rules[self.rule];
        let mut cause = format!("rule at line {}", rule.origin.line);
        if let Some(file) =
            rules.files.get(rule.origin.file as usize).filter(|_| rule.origin.file > 0)
        {
            cause += &format!(" of {file}");
        }
        let position: Vec<_> = self.position.iter().map(|index| (index + 1).to_string()).collect();
        cause += &match position.is_empty() {
            true => ", at the root".to_owned(),
            false => format!(", at position {}", position.join(".")),
        };
        for index in 0..rule.conditions.len() {
            let joint = if index == 0 { ", given" } else { "" };
            cause += &format!("{joint} ({})", self.conditions + index + 1);
        }
        cause
    }
}

impl<'a> Builder<'a> {
    fn hold(&mut self, nodes: usize) -> Result<(), Halt> {
        self.nodes = self.nodes.saturating_add(nodes);
        hold(self.effort, self.nodes.saturating_mul(size_of::<Node>()))
    }

    fn instance(&mut self, term: Term, offset: u32) -> Result<TermBuf, Halt> {
        let term = shift(term, offset);
        let values = term.term().variables().filter_map(|variable| self.values.get(&variable));
        self.hold(term.size() + values.map(TermBuf::size).sum::<usize>())?;
        let any = TermBuf::leaf(Head::Variable(0));
        Ok(substitute(term.term(), |x| Some(self.values.get(&x).unwrap_or(&any).term())))
    }

    fn values(&mut self, count: u32, offset: u32) -> Result<Vec<TermBuf>, Halt> {
        (0..count).map(|x| self.instance(TermBuf::leaf(Head::Variable(x)).term(), offset)).collect()
    }

    fn require(&mut self, conditions: &[Condition<'a>], offset: u32, mut goal: u32) {
        for &condition in conditions {
            self.conditions.push((condition, offset, goal));
            goal += if condition.relation == Relation::Reaches { 1 } else { 2 };
        }
    }

    fn chain(&mut self, start: Term, offset: u32, goal: Option<u32>) -> Result<Chain, Halt> {
        let mut chain = Chain { start: self.instance(start, offset)?, steps: Vec::new() };
        // A goal, where its source stands, and whether its arguments are rewritten already.
        let mut pending = Vec::from_iter(goal.map(|goal| (goal, Vec::new(), false)));
        while let Some((goal, position, prepared)) = pending.pop() {
            let Some(&Split { way, offset, ref children }) = self.splits.get(&goal).copied() else {
                continue;
            };
            let mut arguments = children.clone();
            if let Way::Rule(index) = way {
                let rule = &self.problem.rules[index];
                arguments.end -= rule.conditions.len() as u32 + 1;
                if prepared {
                    let term = chain.steps.last().map_or(&chain.start, |step| &step.result).term();
                    let right = self.instance(rule.right, offset)?;
                    self.hold(term.size() + position.len())?;
                    let result = replace(term, node_at(term, &position), right.term());
                    let conditions = self.conditions.len();
                    self.require(self.rules.rules[rule.index].conditions, offset, arguments.end);
                    pending.push((children.end - 1, position.clone(), false));
                    let values = self.values(rule.variables, offset)?;
                    let (rule, backward) = (rule.index, rule.backward);
                    chain.steps.push(RewriteStep {
                        rule,
                        backward,
                        position,
                        values,
                        conditions,
                        result,
                    });
                    continue;
                }
                pending.push((goal, position.clone(), true));
                if root(rule.left).is_none() {
                    pending.push((arguments.start, position, false));
                    continue;
                }
            }
            for (index, child) in arguments.enumerate().rev() {
                pending.push((child, [&position[..], &[index]].concat(), false));
            }
        }
        Ok(chain)
    }
}

/// The number of the node at a position.
fn node_at(term: Term, position: &[usize]) -> usize {
    position.iter().fold(0, |node, &index| {
        node + 1 + term.subterm(node).arguments().take(index).map(Term::size).sum::<usize>()
    })
}
