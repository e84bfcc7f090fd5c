//! A term to evaluate or a goal to solve, held apart from the arena that it was read into.

use strait_compiler::rules::{self, Condition, Node, Relation};

#[derive(Clone, Debug)]
pub(crate) enum Question {
    Eval(Vec<Node>),
    Solve(Vec<(Relation, Vec<Node>, Vec<Node>)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub question: Question,
    pub variables: Vec<String>,
}

impl Query {
    /// None for a question that only `strait infeasible` answers.
    pub fn new(query: &rules::Query<'_>) -> Option<Self> {
        let owned =
            |c: &Condition<'_>| (c.relation, c.left.nodes().to_vec(), c.right.nodes().to_vec());
        let question = match query.question {
            rules::Question::Eval(term) => Question::Eval(term.nodes().to_vec()),
            rules::Question::Solve(conditions) => {
                Question::Solve(conditions.iter().map(owned).collect())
            }
            rules::Question::Infeasible(_) => return None,
        };
        Some(Self {
            question,
            variables: query.variables.iter().map(|&name| name.into()).collect(),
        })
    }

    /// The conditions of a goal; none for a term.
    pub fn conditions(&self) -> Vec<Condition<'_>> {
        let Question::Solve(conditions) = &self.question else { return Vec::new() };
        let term = rules::Term::at;
        conditions
            .iter()
            .map(|(relation, left, right)| Condition {
                relation: *relation,
                left: term(left),
                right: term(right),
            })
            .collect()
    }

    /// The variables that answers show.
    pub fn named_variables(&self) -> Vec<u32> {
        (0..)
            .zip(&self.variables)
            .filter(|(_, name)| !name.starts_with('_'))
            .map(|(number, _)| number)
            .collect()
    }
}
