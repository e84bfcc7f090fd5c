//! What each function reaches: other functions, unknowns, and recursions that may not end.

use super::{Check, Expression, Operation, Script, Variable, termination};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::BTreeSet;
use strait_vm::{Budget, Stop};

/// Functions that call each other.
#[derive(Debug, Default)]
pub(super) struct Group {
    pub unknowns: BTreeSet<usize>,
    /// Whether its own recursion is proved to end.
    pub ends: bool,
    /// A function that it reaches, and whose recursion is not.
    pub doubtful: Option<usize>,
}

#[derive(Debug)]
pub struct Calls {
    groups: Vec<Group>,
    group_numbers: Vec<usize>,
}

impl Calls {
    pub fn new(script: &Script<'_>, budget: &Budget) -> Result<Self, Stop> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = script.functions.iter().map(|_| graph.add_node(())).collect();
        for (function, &node) in script.functions.iter().zip(&nodes) {
            graph.extend_with_edges(function.body.expression.callees().map(|it| (node, nodes[it])));
        }
        let mut calls = Self { groups: Vec::new(), group_numbers: vec![0; nodes.len()] };
        // Callees come first.
        for members in kosaraju_scc(&graph) {
            budget.check()?;
            let members: BTreeSet<usize> = members.iter().map(|node| node.index()).collect();
            members.iter().for_each(|&member| calls.group_numbers[member] = calls.groups.len());
            calls.groups.push(Group::default());
            let bodies = members.iter().map(|&member| script.functions[member].body.expression);
            let mut group = calls.reached_from(bodies);
            group.ends = termination::is_structural(script, &members);
            if !group.ends {
                group.doubtful = members.first().copied();
            }
            *calls.groups.last_mut().expect("it has just been added") = group;
        }
        Ok(calls)
    }

    pub(super) fn group_of(&self, function: usize) -> &Group {
        &self.groups[self.group_numbers[function]]
    }

    pub(super) fn call_each_other(&self, one: usize, other: usize) -> bool {
        self.group_numbers[one] == self.group_numbers[other]
    }

    fn reached_from<'a>(&self, expressions: impl Iterator<Item = Expression<'a>>) -> Group {
        let mut reached = Group::default();
        for part in expressions.flat_map(Expression::parts) {
            match part {
                Expression::Variable(Variable::Unknown(unknown))
                | Expression::Apply(Operation::LookUp(unknown), _)
                | Expression::Match(&super::Match {
                    subject: Variable::Unknown(unknown), ..
                }) => {
                    reached.unknowns.insert(unknown);
                }
                Expression::Apply(Operation::Call(function), _) => {
                    reached.unknowns.extend(&self.group_of(function).unknowns);
                    reached.doubtful = reached.doubtful.or(self.group_of(function).doubtful);
                }
                _ => {}
            }
        }
        reached
    }

    /// The unknowns on which a check depends.
    pub fn unknowns_of(&self, check: &Check<'_>) -> Vec<usize> {
        let reached = self.reached_from(check.assertions.iter().map(|it| it.expression));
        reached.unknowns.into_iter().collect()
    }

    /// A function that a check reaches, and that is not proved to terminate.
    pub fn doubtful_function(&self, check: &Check<'_>) -> Option<usize> {
        self.reached_from(check.assertions.iter().map(|it| it.expression)).doubtful
    }
}
