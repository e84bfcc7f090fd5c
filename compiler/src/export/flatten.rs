//! One Prolog clause or goal, in which each call of a function is a goal with a result variable.

use super::naming::{Counterparts, capitalised};
use super::program::Program;
use crate::print::{Shape, TermView, write_operand};
use crate::rules::{Head, Symbol, Term};
use strait_vm::Budget;

/// Where an evaluation's goal leaves the value.
pub const RESULT: &str = "Result";
/// Either side of `=`, and any argument.
const OPERAND_PRIORITY: u16 = 699;

pub struct Clause<'c> {
    program: &'c Program<'c>,
    counterparts: &'c Counterparts,
    /// The predicate of each function.
    predicates: &'c [String],
    /// The rule's own variables, and then one for each result.
    variables: Vec<String>,
    results: usize,
    body: String,
}

/// A subterm, with each call in it replaced by its result if `results` has one for its position.
#[derive(Clone, Copy)]
struct Skeleton<'s> {
    clause: &'s Clause<'s>,
    root: Term<'s>,
    results: &'s [Option<u32>],
    position: usize,
}

/// The positions of the arguments of the subterm at `position`.
fn argument_positions(root: Term<'_>, position: usize) -> impl Iterator<Item = usize> {
    root.subterm(position)
        .arguments()
        .scan(position + 1, |next, argument| Some(std::mem::replace(next, *next + argument.size())))
}

impl TermView for Skeleton<'_> {
    fn shape(self) -> Shape {
        match (self.results.get(self.position), self.root.nodes()[self.position].head) {
            (Some(&Some(number)), _) | (_, Head::Variable(number)) => Shape::Variable(number),
            (_, Head::Integer(value)) => Shape::Integer(value.into()),
            (_, Head::Big(number)) => {
                Shape::Big(self.clause.program.signature.bigs()[number as usize].clone())
            }
            (_, Head::Symbol(symbol)) => Shape::Symbol(self.clause.counterparts.symbol(symbol)),
        }
    }

    fn arguments(self) -> impl Iterator<Item = Self> {
        argument_positions(self.root, self.position).map(move |position| Self { position, ..self })
    }
}

enum FlattenTask {
    /// Adds the goals of a subterm.
    Visit(usize),
    /// Adds the goal of a call whose arguments have theirs.
    Call(usize),
    /// Opens the branch of an `if` for one value of the test at this position.
    Branch(&'static str, usize, &'static str),
    /// Makes the second subterm the result of the first, which is an `if`.
    Yield(usize, usize),
    Close,
}

impl<'c> Clause<'c> {
    pub fn new(
        program: &'c Program<'c>,
        counterparts: &'c Counterparts,
        predicates: &'c [String],
        variables: &[&str],
    ) -> Self {
        let names = capitalised(variables, '_', &[RESULT]).into_iter().zip(variables);
        let variables =
            names.map(|(name, &old)| if old == "_" { format!("_{name}") } else { name }).collect();
        Self { program, counterparts, predicates, variables, results: 0, body: String::new() }
    }

    pub fn variable(&self, number: usize) -> &str {
        &self.variables[number]
    }

    fn add_variable(&mut self, text: String) -> u32 {
        self.variables.push(text);
        self.variables.len() as u32 - 1
    }

    pub fn fresh(&mut self) -> String {
        self.results += 1;
        format!("_{}", self.results)
    }

    pub fn add_goal(&mut self, goal: &str) {
        self.body += if self.body.is_empty() { "" } else { ", " };
        self.body += goal;
    }

    pub fn into_body(self) -> Option<String> {
        Some(self.body).filter(|body| !body.is_empty())
    }

    fn skeleton(&self, root: Term, results: &[Option<u32>], position: usize) -> String {
        let (mut text, term) = (Vec::new(), Skeleton { clause: self, root, results, position });
        let name = |number: u32| self.variables[number as usize].clone();
        write_operand(
            &mut text,
            &self.counterparts.signature,
            term,
            OPERAND_PRIORITY,
            &name,
            &Budget::default(),
        )
        .expect("a vector takes every write, and there is no limit");
        String::from_utf8(text).expect("the printer writes text")
    }

    /// The term as it is, calls and all.
    pub fn data(&self, term: Term) -> String {
        self.skeleton(term, &[], 0)
    }

    /// The goal or head that says that the call at `position` has the value `result`.
    pub fn atom(
        &self,
        root: Term,
        results: &[Option<u32>],
        position: usize,
        result: &str,
    ) -> String {
        let function = root.subterm(position).symbol().map_or(0, Symbol::index);
        let arguments =
            argument_positions(root, position).map(|at| self.skeleton(root, results, at) + ", ");
        format!("{}({}{result})", self.predicates[function], arguments.collect::<String>())
    }

    /// Adds the goals of the calls in `term`, innermost first, and gives its value. If `term` is
    /// itself a call, its value is `wanted` from the start, which lets a search fail early.
    pub fn flatten(&mut self, term: Term, mut wanted: Option<String>) -> String {
        let mut results = vec![None; term.size()];
        for (position, subterm) in term.subterms().enumerate() {
            if self.program.is_call(subterm) {
                let text = wanted.take().filter(|_| position == 0).unwrap_or_else(|| self.fresh());
                results[position] = Some(self.add_variable(text));
            }
        }
        let mut tasks = vec![FlattenTask::Visit(0)];
        while let Some(task) = tasks.pop() {
            let value = |position| self.skeleton(term, &results, position);
            match task {
                FlattenTask::Visit(position) => self.plan(term, position, &mut tasks),
                FlattenTask::Call(position) => {
                    self.add_goal(&self.atom(term, &results, position, &value(position)))
                }
                FlattenTask::Branch("(", test, truth) => {
                    self.add_goal(&format!("( {} = {truth}", value(test)))
                }
                FlattenTask::Branch(or, test, truth) => {
                    self.body += &format!(" {or} {} = {truth}", value(test))
                }
                FlattenTask::Yield(whole, branch) => {
                    self.add_goal(&format!("{} = {}", value(whole), value(branch)))
                }
                FlattenTask::Close => self.body += " )",
            }
        }
        self.skeleton(term, &results, 0)
    }

    fn plan(&self, root: Term, position: usize, tasks: &mut Vec<FlattenTask>) {
        let subterm = root.subterm(position);
        let arguments: Vec<_> = argument_positions(root, position).collect();
        match (subterm.symbol(), &arguments[..]) {
            (Some(Symbol::IF), &[test, yes, no]) if self.program.is_built_in(Symbol::IF) => {
                let first = [
                    FlattenTask::Branch("(", test, "true"),
                    FlattenTask::Yield(position, yes),
                    FlattenTask::Visit(yes),
                ];
                let second = [
                    FlattenTask::Branch(";", test, "false"),
                    FlattenTask::Yield(position, no),
                    FlattenTask::Visit(no),
                ];
                let all = [FlattenTask::Visit(test)]
                    .into_iter()
                    .chain(first)
                    .chain(second)
                    .chain([FlattenTask::Close]);
                tasks.extend(all.rev());
            }
            _ => {
                tasks.extend(self.program.is_call(subterm).then_some(FlattenTask::Call(position)));
                tasks.extend(arguments.into_iter().rev().map(FlattenTask::Visit));
            }
        }
    }
}
