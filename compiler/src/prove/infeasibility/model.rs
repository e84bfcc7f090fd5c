//! Finite models: an ordered set with a monotone function for each symbol, in which no rule goes
//! up. Then no rewriting goes up, so conditions that cannot hold there are infeasible.

use super::problem::{Goal, Problem, root};
use crate::print::term_to_string;
use crate::prove::symbolic::{TermBuf, variable_bound};
use crate::rules::{Head, Signature, Term};
use std::collections::BTreeMap;
use strait_vm::Budget;

#[derive(Clone, Debug)]
pub struct Model {
    /// `at_least[a][b]` stands for `a ->* b`. The elements are its indices.
    pub at_least: Vec<Vec<bool>>,
    /// Each function's values, in the order of [`tuples`].
    pub tables: BTreeMap<Head, Vec<usize>>,
}

/// All tuples of elements below `size`, in lexicographic order.
pub fn tuples(size: usize, length: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some(vec![0; length]), move |tuple| {
        let last = tuple.iter().rposition(|&element| element + 1 < size)?;
        let mut next = tuple.clone();
        next[last] += 1;
        next[last + 1..].fill(0);
        Some(next)
    })
}

/// A tuple's place among [`tuples`].
pub fn row(size: usize, tuple: &[usize]) -> usize {
    tuple.iter().fold(0, |row, element| row * size + element)
}

/// The rows that differ from `tuple` in at most one place, with the old and the new element.
pub fn neighbours(size: usize, tuple: &[usize]) -> impl Iterator<Item = (usize, usize, usize)> {
    (0..tuple.len() * size).map(move |index| {
        let (place, element) = (index / size, index % size);
        let mut other = tuple.to_vec();
        other[place] = element;
        (row(size, &other), tuple[place], element)
    })
}

/// Folds a term from its leaves up; a variable's value comes from `assignment`.
pub fn evaluate<E>(
    term: Term,
    assignment: &[usize],
    mut apply: impl FnMut(Head, Vec<usize>) -> Result<usize, E>,
) -> Result<usize, E> {
    let mut stack = Vec::new();
    for subterm in term.subterms().rev() {
        let arguments = stack.drain(stack.len() - subterm.arguments().count()..).rev().collect();
        stack.push(match subterm.head() {
            Head::Variable(variable) => assignment[variable as usize],
            head => apply(head, arguments)?,
        });
    }
    Ok(stack[0])
}

pub fn arities(problem: &Problem) -> BTreeMap<Head, usize> {
    let subterms = problem.terms().flat_map(Term::subterms);
    subterms.filter_map(|term| Some((root(term)?, term.arguments().count()))).collect()
}

pub fn head_name(head: Head, signature: &Signature) -> String {
    match head {
        Head::Symbol(symbol) => format!("{}/{}", signature.name(symbol), signature.arity(symbol)),
        _ => term_to_string(signature, TermBuf::leaf(head).term(), &[]),
    }
}

impl Model {
    /// Checks the whole argument by direct evaluation. A stop makes the answer no.
    pub fn refutes(&self, problem: &Problem, budget: &Budget) -> bool {
        let tuples = |size, length| tuples(size, length).take_while(|_| budget.check().is_ok());
        let (size, at_least) = (self.at_least.len(), &self.at_least);
        let ordered = tuples(size, 3).all(|tuple| {
            let (a, b, c) = (tuple[0], tuple[1], tuple[2]);
            at_least[a][a] && (!at_least[a][b] || !at_least[b][c] || at_least[a][c])
        });
        let monotone = arities(problem).into_iter().all(|(head, arity)| {
            let table = &self.tables[&head];
            tuples(size, arity).zip(table).all(|(tuple, &value)| {
                neighbours(size, &tuple)
                    .all(|(other, old, new)| !at_least[old][new] || at_least[value][table[other]])
            })
        });
        let rules_hold = problem.rules.iter().all(|rule| {
            tuples(size, rule.variables as usize).all(|assignment| {
                !self.satisfies(&rule.conditions, &assignment)
                    || self.satisfies(&[[rule.left, rule.right]], &assignment)
            })
        });
        let variables = variable_bound(problem.goals.iter().flatten().copied()) as usize;
        let goal_holds = tuples(size, variables).any(|at| self.satisfies(&problem.goals, &at));
        ordered && monotone && rules_hold && !goal_holds && budget.check().is_ok()
    }

    fn satisfies(&self, goals: &[Goal], assignment: &[usize]) -> bool {
        let size = self.at_least.len();
        goals.iter().all(|goal| {
            let [Ok(source), Ok(target)] = goal.map(|side| {
                evaluate(side, assignment, |head, arguments| {
                    Ok::<_, std::convert::Infallible>(self.tables[&head][row(size, &arguments)])
                })
            });
            self.at_least[source][target]
        })
    }

    pub fn describe(&self, signature: &Signature) -> String {
        let size = self.at_least.len();
        let pairs = tuples(size, 2).filter(|p| p[0] != p[1] && self.at_least[p[0]][p[1]]);
        let order: Vec<_> = pairs.map(|pair| format!("{} > {}", pair[0], pair[1])).collect();
        let order = if order.is_empty() { "equality".to_owned() } else { order.join(", ") };
        let mut text = format!(
            "The conditions hold nowhere in this model of the relevant rules, where ->* is >=.\n\
             elements: 0 to {}\norder: {order}\nvalues, by arguments in lexicographic order:",
            size - 1
        );
        for (&head, table) in &self.tables {
            let name = head_name(head, signature);
            let values: Vec<_> = table.iter().map(usize::to_string).collect();
            text += &format!("\n  {name}: {}", values.join(" "));
        }
        text
    }
}
