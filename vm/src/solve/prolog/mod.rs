//! Prolog's built-in predicates.

mod expressions;

use crate::code::{Primitive, ProcedureId, Use};
use crate::solve::Solver;
use crate::symbol::{MAX_ARITY, MAX_SYMBOLS};
use crate::term::Variables;
use crate::{Fault, Graph, Halt, Symbol, Value};
use rustc_hash::FxHashMap;

#[derive(Debug, Default)]
pub(super) struct State {
    /// The solutions of each `findall/3` under way.
    bags: Vec<Vec<Graph>>,
    bag_bytes: usize,
    /// The machine's first `symbols_known` symbols, by name and arity.
    symbols: FxHashMap<(u32, usize), Symbol>,
    symbols_known: usize,
}

impl State {
    pub fn bytes(&self) -> usize {
        self.bag_bytes
    }
}

fn graph_bytes(graph: &Graph) -> usize {
    size_of::<Graph>() + (graph.words.capacity() + graph.roots.capacity() + 4) * size_of::<Value>()
}

impl Solver<'_> {
    pub(super) fn fault(&mut self, problem: &'static str, culprit: Value) -> Halt {
        self.core
            .export(&[culprit])
            .map_or_else(Halt::from, |culprit| Fault::Term { problem, culprit }.into())
    }

    /// The symbol with this one's name and another arity, which is added if it is new.
    fn with_arity(&mut self, symbol: Symbol, arity: usize) -> Result<Symbol, Halt> {
        let (state, shapes) = (&mut self.state.prolog, &self.core.heap.shapes.0);
        for (index, shape) in shapes.iter().enumerate().skip(state.symbols_known) {
            let symbol = Symbol(index as u32);
            state.symbols.insert((self.core.name_of(symbol).0, shape.arity as usize), symbol);
        }
        state.symbols_known = shapes.len();
        let name = self.core.name_of(symbol).0;
        match self.state.prolog.symbols.get(&(name, arity)) {
            Some(&symbol) => Ok(symbol),
            None if arity <= MAX_ARITY && shapes.len() < MAX_SYMBOLS => {
                Ok(self.core.add_symbol(arity, name))
            }
            None => {
                Err(Fault::Other(format!("a term may have at most {MAX_ARITY} arguments")).into())
            }
        }
    }

    /// Loads the registers for `call/N`, and gives the procedure and the number of its parameters.
    #[inline(never)]
    pub(super) fn load_goal(
        &mut self,
        goal: Value,
        extra: &[Use],
    ) -> Result<(ProcedureId, usize), Halt> {
        let goal = self.core.heap.resolve(goal);
        let Some(symbol) = goal.symbol().filter(|_| self.core.module.is_prolog) else {
            return Err(self.fault("this cannot be called", goal));
        };
        let mut arguments: Vec<Value> = self.core.heap.arguments(goal).collect();
        arguments.extend(self.state.tables.window().gather(extra));
        let symbol =
            if extra.is_empty() { symbol } else { self.with_arity(symbol, arguments.len())? };
        let Some(procedure) =
            self.core.module.symbols.get(symbol.index()).and_then(|code| code.procedure)
        else {
            let call = self.core.heap.make(symbol, &arguments);
            return Err(self.fault("this calls a predicate that the program does not define", call));
        };
        let count = arguments.len();
        self.state.tables.set_arguments(arguments);
        Ok((procedure, count))
    }

    /// The items of a proper list.
    fn list_items(&self, mut list: Value) -> Option<Vec<Value>> {
        let (heap, mut items) = (&self.core.heap, Vec::new());
        // Altered code could make a cyclic list.
        while let Some((item, rest)) =
            heap.split_list(list).filter(|_| items.len() <= heap.allowance())
        {
            items.push(item);
            list = rest;
        }
        (heap.resolve(list) == Value::NIL).then_some(items)
    }

    #[inline(never)]
    pub(super) fn primitive(&mut self, primitive: u32, arguments: &[Use]) -> Result<bool, Halt> {
        let registers = self.state.tables.window();
        let resolved = |index: usize| {
            arguments
                .get(index)
                .map_or(Value::NONE, |&argument| self.core.heap.resolve(registers.get(argument)))
        };
        let [term, second, third] = [0, 1, 2].map(resolved);
        let is_compound = term.symbol().is_some() && (term.is_boxed() || term.payload() > 0);
        Ok(match Primitive::ALL[primitive as usize] {
            Primitive::Variable => term.is_variable(),
            Primitive::NotVariable => !term.is_variable(),
            Primitive::Atom => term.symbol().is_some() && !is_compound,
            Primitive::Number | Primitive::Integer => term.is_integer(),
            Primitive::Atomic => !term.is_variable() && !is_compound,
            Primitive::Compound => is_compound,
            Primitive::Callable => term.symbol().is_some(),
            Primitive::IsList => self.list_items(term).is_some(),
            Primitive::Ground => self.core.heap.is_ground(term),
            Primitive::Identical => self.core.heap.identical(term, second),
            Primitive::NotIdentical => !self.core.heap.identical(term, second),
            Primitive::NotUnifiable => !self.core.heap.can_unify(term, second),
            Primitive::Functor if term.is_variable() => {
                let arity = usize::try_from(third.small())
                    .ok()
                    .filter(|&arity| third.is_small() && arity <= MAX_ARITY);
                let Some(arity) = arity else {
                    return Err(self.fault("functor/3 needs an arity here", third));
                };
                self.core.heap.reserve(arity)?;
                let parts: Vec<Value> = (0..arity).map(|_| self.core.heap.new_variable()).collect();
                let built = self.compose(second, &parts)?;
                self.core.heap.unify(term, built)
            }
            Primitive::Functor => {
                let (name, arity) = (self.name_atom(term)?, self.core.heap.arguments(term).count());
                self.core.heap.unify(second, name)
                    && self.core.heap.unify(third, Value::index(arity))
            }
            Primitive::Argument => {
                if !term.is_integer() || second.symbol().is_none() {
                    return Err(self.fault(
                        "arg/3 needs a position and a compound term",
                        if term.is_integer() { second } else { term },
                    ));
                }
                let index =
                    usize::try_from(term.small().wrapping_sub(1)).ok().filter(|_| term.is_small());
                let part = index.and_then(|index| self.core.heap.arguments(second).nth(index));
                part.is_some_and(|part| self.core.heap.unify(third, part))
            }
            Primitive::Univ if term.is_variable() => {
                let Some(items) = self.list_items(second).filter(|items| !items.is_empty()) else {
                    return Err(self.fault("=.. needs a term, or a list with a name first", second));
                };
                let built = self.compose(self.core.heap.resolve(items[0]), &items[1..])?;
                self.core.heap.unify(term, built)
            }
            Primitive::Univ => {
                let mut items = vec![self.name_atom(term)?];
                items.extend(self.core.heap.arguments(term));
                let list = self.core.heap.make_list(&items)?;
                self.core.heap.unify(second, list)
            }
            Primitive::CopyTerm => {
                let graph = self.core.export(&[term])?;
                let copy = self.core.heap.import(&graph, Variables::Fresh)?[0];
                self.core.heap.unify(second, copy)
            }
            Primitive::TableAnswer => self.add_table_answer(term)?,
            Primitive::TableBest => self.best_table_answer(term, second)?,
            Primitive::TableUpdate => self.update_table_answer(term, second)?,
            Primitive::AbolishTables => self.abolish_tables()?,
            Primitive::OpenBag => {
                self.state.prolog.bags.push(Vec::new());
                true
            }
            Primitive::AddToBag => {
                let graph = self.core.export(&[term])?;
                self.state.prolog.bag_bytes += graph_bytes(&graph);
                self.state.prolog.bags.last_mut().map(|bag| bag.push(graph)).is_some()
            }
            Primitive::CloseBag => {
                let mut items = Vec::new();
                for graph in self.state.prolog.bags.pop().unwrap_or_default() {
                    self.state.prolog.bag_bytes -= graph_bytes(&graph);
                    items.extend(self.core.heap.import(&graph, Variables::Fresh)?);
                }
                let list = self.core.heap.make_list(&items)?;
                self.core.heap.unify(term, list)
            }
        })
    }

    /// The name of a term: the atom of its symbol, or the term itself if it is a number.
    fn name_atom(&mut self, term: Value) -> Result<Value, Halt> {
        term.symbol().map_or(Ok(term), |symbol| self.with_arity(symbol, 0).map(Value::atom))
    }

    fn compose(&mut self, name: Value, arguments: &[Value]) -> Result<Value, Halt> {
        match name.symbol().filter(|&symbol| name == Value::atom(symbol)) {
            Some(symbol) => {
                let symbol = self.with_arity(symbol, arguments.len())?;
                self.core.heap.reserve(arguments.len())?;
                Ok(self.core.heap.make(symbol, arguments))
            }
            None if arguments.is_empty() && name.is_integer() => Ok(name),
            None => Err(self.fault("this cannot name a term", name)),
        }
    }
}
