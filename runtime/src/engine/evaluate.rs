//! Evaluating terms.

use super::Engine;
use super::machine::ranks;
use crate::query::{Query, Question};
use crate::{Error, Term};
use bumpalo::Bump;
use strait_compiler::generate::{self, Goal};
use strait_compiler::rules::{self, Condition, Head, Relation};
use strait_vm::observer::Listener;
use strait_vm::search::{Order, Search};
use strait_vm::{Graph, Mode};

impl Engine {
    /// The normal form of a term, written in the program's syntax. Its variables are not bound.
    pub fn eval(&mut self, term: &str) -> Result<Term, Error> {
        let _operation = self.begin()?;
        let query = self.read_term(term);
        let value = query.and_then(|query| self.evaluate(&query));
        self.reported(value)
    }

    /// The normal form of a term. Its variables are not bound.
    pub fn eval_term(&mut self, term: &Term) -> Result<Term, Error> {
        let _operation = self.begin()?;
        let value = if self.program.0.has_lazy_functions {
            self.flatten(term, false).and_then(|query| self.evaluate(&query))
        } else {
            self.import(term)
                .and_then(|import| self.evaluate_graph(&import.graph, import.variables, None))
        };
        self.reported(value)
    }

    pub(crate) fn evaluate(&mut self, query: &Query) -> Result<Term, Error> {
        let Question::Eval(nodes) = &query.question else { unreachable!("callers pass a term") };
        let (term, names) = (rules::Term::at(nodes), query.variables.clone());
        // On the solver, the value is the goal's first variable.
        let shown =
            if self.program.0.has_lazy_functions { vec![String::new()] } else { Vec::new() };
        let listener = self.watch.as_ref().map(|watch| watch.listener(self, query, shown.into()));
        if self.program.0.has_lazy_functions {
            self.prepare(true)?.print_order().variables = ranks(names.iter());
            let graph = self.evaluate_lazily(term, names.len(), listener)?;
            return Ok(self.value(graph, names));
        }
        self.prepare(false)?;
        let shapes = self.machine.as_ref().expect("it has just been prepared").shapes();
        let mut graph = Graph::default();
        generate::push_term(&mut graph, shapes, &self.signature, term);
        self.evaluate_graph(&graph, names, listener)
    }

    fn evaluate_graph(
        &mut self,
        term: &Graph,
        names: Vec<String>,
        listener: Option<Box<dyn Listener>>,
    ) -> Result<Term, Error> {
        let keep = self.keeps_values;
        let machine = self.prepare(false)?;
        machine.print_order().variables = ranks(names.iter());
        let graph =
            machine.evaluate_observed(term, keep, listener).map_err(|halt| self.explain(halt))?;
        Ok(self.value(graph, names))
    }

    fn value(&mut self, mut graph: Graph, names: Vec<String>) -> Term {
        graph.roots.resize(1, strait_vm::Value::NIL);
        self.terms(graph, names).remove(0)
    }

    /// Lazy calls are pending calls, so a program that has them evaluates on the solver.
    fn evaluate_lazily(
        &mut self,
        term: rules::Term<'_>,
        variables: usize,
        listener: Option<Box<dyn Listener>>,
    ) -> Result<Graph, Error> {
        let arena = Bump::new();
        let result = rules::Term::new(&arena, Head::Variable(variables as u32), &[]);
        let parameters: Vec<u32> =
            [variables as u32].into_iter().chain(0..variables as u32).collect();
        let conditions = [Condition { relation: Relation::Joins, left: result, right: term }];
        let goal = Goal {
            conditions: &conditions,
            variable_count: variables + 1,
            parameters: &parameters,
        };
        self.prepare(true)?;
        self.start_solver(goal, Mode::Evaluate, variables)?;
        listener.into_iter().zip(&mut self.machine).for_each(|(it, machine)| machine.observe(it));
        let mut search = Search::new(Order::DepthFirst, true);
        while let Some(mut answer) = self.advance(&mut search)? {
            if answer.graph.roots.len() == answer.bindings {
                answer.graph.freeze(variables as u32);
                return Ok(answer.graph);
            }
        }
        Err(Error::Fault("the term's calls wait for each other, so it has no normal form".into()))
    }
}
