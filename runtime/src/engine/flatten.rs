//! From a built term to a [`Query`], whose terms are trees.

use crate::Error;
use crate::query::{Query, Question};
use crate::term::Import;
use bumpalo::Bump;
use rustc_hash::FxHashMap;
use strait_compiler::rules::{Head, Node, Relation, Signature, Symbol, Syntax, Term, TermBuilder};
use strait_vm::{Budget, Graph, Shapes, Value};

/// Shared data with more nodes than this is bound to a variable rather than copied.
const MOST_COPIED_NODES: usize = 32;

pub(crate) struct Flattening<'f> {
    graph: &'f Graph,
    shapes: &'f Shapes,
    signature: &'f mut Signature,
    budget: &'f Budget,
    variables: Vec<String>,
    /// The variable that stands for the cell at each address.
    named: FxHashMap<usize, u32>,
    builder: TermBuilder,
    nodes: usize,
}

impl<'f> Flattening<'f> {
    pub fn new(
        import: &'f Import,
        shapes: &'f Shapes,
        signature: &'f mut Signature,
        budget: &'f Budget,
    ) -> Self {
        let (graph, variables) = (&import.graph, import.variables.clone());
        let (named, builder, nodes) = Default::default();
        Self { graph, shapes, signature, budget, variables, named, builder, nodes }
    }

    pub fn into_term(mut self) -> Result<Query, Error> {
        self.push(self.graph.roots[0])?;
        Ok(Query { question: Question::Eval(self.finish()), variables: self.variables })
    }

    pub fn into_goal(mut self) -> Result<Query, Error> {
        let (shared, root) = (self.shared_data(), self.graph.roots[0]);
        let is_prolog = self.signature.syntax() == Syntax::Prolog;
        let mut conditions = Vec::new();
        for &cell in &shared {
            let variable = self.variables.len() as u32;
            self.variables.push("_".into());
            self.builder.push(Head::Variable(variable), 0);
            self.push(cell)?;
            self.named.insert(cell.payload(), variable);
            if is_prolog {
                self.builder.push(Head::Symbol(Symbol::EQUAL), 2);
            } else {
                let (data, variable) = (self.finish(), self.finish());
                conditions.push((Relation::Joins, variable, data));
            }
        }
        if is_prolog {
            self.push(root)?;
            shared.iter().for_each(|_| self.builder.push(Head::Symbol(Symbol::COMMA), 2));
            conditions.push((Relation::Joins, self.finish(), Term::TRUE.nodes().to_vec()));
        } else {
            self.add_conditions(root, &mut conditions)?;
        }
        Ok(Query { question: Question::Solve(conditions), variables: self.variables })
    }

    fn add_conditions(
        &mut self,
        goal: Value,
        conditions: &mut Vec<(Relation, Vec<Node>, Vec<Node>)>,
    ) -> Result<(), Error> {
        let mut goals = vec![goal];
        while let Some(goal) = goals.pop() {
            let relation = Relation::WRITTEN
                .iter()
                .find_map(|&(relation, symbol)| Some((relation, self.operands(goal, symbol)?)));
            let (relation, sides) = match (self.operands(goal, Symbol::COMMA), relation) {
                (Some([first, second]), _) => {
                    goals.extend([second, first]);
                    continue;
                }
                (_, Some(written)) => written,
                _ if self.signature.syntax() == Syntax::Eq => {
                    (Relation::Joins, [goal, Value::TRUE])
                }
                _ => {
                    let message =
                        "in this program's format a goal must be a comparison, such as `=`";
                    return Err(Error::Unsupported(message.into()));
                }
            };
            sides.into_iter().try_for_each(|side| self.push(side))?;
            let (right, left) = (self.finish(), self.finish());
            conditions.push((relation, left, right));
        }
        Ok(())
    }

    /// The two arguments of a term whose symbol has the name of `connective`.
    fn operands(&self, term: Value, connective: Symbol) -> Option<[Value; 2]> {
        let indicator = |symbol| (self.signature.name(symbol), self.signature.arity(symbol));
        (indicator(term.symbol()?) == indicator(connective))
            .then(|| [0, 1].map(|index| self.graph.argument(self.shapes, term, index)))
    }

    /// The large cells that occur more than once and hold no call, parts first. Naming a call would
    /// change when it is evaluated.
    fn shared_data(&self) -> Vec<Value> {
        let cells = || self.graph.cells(self.shapes);
        let mut uses = vec![0_u8; self.graph.word_count()];
        for field in cells().flat_map(|(_, fields)| fields).filter(|field| field.is_boxed()) {
            uses[field.payload()] = uses[field.payload()].saturating_add(1);
        }
        // For each cell without calls, the nodes that it adds to a term that holds it, up to a cap.
        let (mut sizes, mut shared) = (vec![None::<u8>; uses.len()], Vec::new());
        for (cell, fields) in cells().filter(|(cell, _)| !self.shapes.is_call(*cell)) {
            let size = fields.iter().try_fold(1, |size, &field| match field.is_boxed() {
                true => Some(size + usize::from(sizes[field.payload()]?)),
                false => (!self.shapes.is_call(field)).then_some(size + 1),
            });
            let is_named = uses[cell.payload()] > 1 && size > Some(MOST_COPIED_NODES);
            shared.extend(is_named.then_some(cell));
            let cap = if is_named { 1 } else { MOST_COPIED_NODES };
            sizes[cell.payload()] = size.map(|size| size.min(cap) as u8);
        }
        shared
    }

    fn push(&mut self, term: Value) -> Result<(), Error> {
        let mut pending = vec![(term, false)];
        while let Some((term, has_arguments)) = pending.pop() {
            // The nodes are held three times: by the builder, in an arena, and in the query.
            let bytes = 3 * self.nodes * size_of::<Node>() + size_of_val(&*pending);
            self.budget.check_memory(bytes).map_err(Error::stopped)?;
            let named = self.named.get(&term.payload()).filter(|_| term.is_boxed());
            let (head, arity) = match (named, term.symbol(), self.graph.integer(term)) {
                (Some(&variable), ..) => (Head::Variable(variable), 0),
                (_, Some(symbol), _) => (Head::Symbol(symbol), self.signature.arity(symbol)),
                (_, _, Some(number)) => (self.signature.integer(number), 0),
                _ => (Head::Variable(term.payload() as u32), 0),
            };
            if has_arguments || arity == 0 {
                self.builder.push(head, arity);
                self.nodes += 1;
            } else {
                pending.push((term, true));
                let argument = |index| (self.graph.argument(self.shapes, term, index), false);
                pending.extend((0..arity).rev().map(argument));
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Vec<Node> {
        self.builder.finish(&Bump::new()).nodes().to_vec()
    }
}
