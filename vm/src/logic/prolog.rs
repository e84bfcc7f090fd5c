//! Prolog's built-in predicates.

use crate::code::{Primitive, ProcedureId, Use};
use crate::heap::Variables;
use crate::symbol::{MAX_ARITY, MAX_SYMBOLS};
use crate::{Fault, Graph, Halt, Machine, Symbol, Value};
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
    pub fn clear(&mut self) {
        self.bags = Vec::new();
        self.bag_bytes = 0;
    }

    pub fn bytes(&self) -> usize {
        self.bag_bytes
    }
}

fn graph_bytes(graph: &Graph) -> usize {
    size_of::<Graph>() + (graph.words.capacity() + graph.roots.capacity() + 4) * size_of::<Value>()
}

impl Machine {
    pub(super) fn fault(&mut self, problem: &'static str, culprit: Value) -> Halt {
        self.export(&[culprit])
            .map_or_else(Halt::from, |culprit| Fault::Term { problem, culprit }.into())
    }

    /// The symbol with this one's name and another arity, which is added if it is new.
    fn with_arity(&mut self, symbol: Symbol, arity: usize) -> Result<Symbol, Halt> {
        let state = &mut self.solver.prolog;
        for (index, &name) in self.names.iter().enumerate().skip(state.symbols_known) {
            state
                .symbols
                .insert((name, self.heap.shapes.0[index].arity as usize), Symbol(index as u32));
        }
        state.symbols_known = self.names.len();
        let name = self.name_of(symbol).0;
        match self.solver.prolog.symbols.get(&(name, arity)) {
            Some(&symbol) => Ok(symbol),
            None if arity <= MAX_ARITY && self.names.len() < MAX_SYMBOLS => {
                Ok(self.add_symbol(arity, name))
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
        let goal = self.heap.resolve(goal);
        let Some(symbol) = goal.symbol().filter(|_| self.module.is_prolog) else {
            return Err(self.fault("this cannot be called", goal));
        };
        let mut arguments: Vec<Value> = self.heap.arguments(goal).collect();
        arguments.extend(self.solver.window().gather(extra));
        let symbol =
            if extra.is_empty() { symbol } else { self.with_arity(symbol, arguments.len())? };
        let Some(procedure) =
            self.module.symbols.get(symbol.index()).and_then(|code| code.procedure)
        else {
            let call = self.heap.make(symbol, &arguments);
            return Err(self.fault("this calls a predicate that the program does not define", call));
        };
        let count = arguments.len();
        self.solver.set_arguments(arguments);
        Ok((procedure, count))
    }

    /// The items of a proper list.
    fn list_items(&self, mut list: Value) -> Option<Vec<Value>> {
        let mut items = Vec::new();
        loop {
            list = self.heap.resolve(list);
            // Altered code could make a cyclic list.
            if !list.has_symbol(Symbol::CONS) || items.len() > self.heap.allowance() {
                return (list == Value::NIL).then_some(items);
            }
            items.push(self.heap.field(list, 0));
            list = self.heap.field(list, 1);
        }
    }

    #[inline(never)]
    pub(super) fn primitive(&mut self, primitive: u32, arguments: &[Use]) -> Result<bool, Halt> {
        let registers = self.solver.window();
        let resolved = |index: usize| {
            arguments
                .get(index)
                .map_or(Value::NONE, |&argument| self.heap.resolve(registers.get(argument)))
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
            Primitive::Ground => self.heap.is_ground(term),
            Primitive::Identical => self.heap.identical(term, second),
            Primitive::NotIdentical => !self.heap.identical(term, second),
            Primitive::NotUnifiable => {
                self.heap.push_mark();
                let unifies = self.heap.unify(term, second);
                self.heap.undo();
                self.heap.pop_mark();
                !unifies
            }
            Primitive::Functor if term.is_variable() => {
                let arity = usize::try_from(third.small())
                    .ok()
                    .filter(|&arity| third.is_small() && arity <= MAX_ARITY);
                let Some(arity) = arity else {
                    return Err(self.fault("functor/3 needs an arity here", third));
                };
                self.heap.reserve(arity)?;
                let parts: Vec<Value> =
                    (0..arity).map(|_| self.heap.new_variable(Value::FRESH)).collect();
                let built = self.compose(second, &parts)?;
                self.heap.unify(term, built)
            }
            Primitive::Functor => {
                let (name, arity) = (self.name_atom(term)?, self.heap.arguments(term).count());
                self.heap.unify(second, name) && self.heap.unify(third, Value::index(arity))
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
                let part = index.and_then(|index| self.heap.arguments(second).nth(index));
                part.is_some_and(|part| self.heap.unify(third, part))
            }
            Primitive::Univ if term.is_variable() => {
                let Some(items) = self.list_items(second).filter(|items| !items.is_empty()) else {
                    return Err(self.fault("=.. needs a term, or a list with a name first", second));
                };
                let built = self.compose(self.heap.resolve(items[0]), &items[1..])?;
                self.heap.unify(term, built)
            }
            Primitive::Univ => {
                let mut items = vec![self.name_atom(term)?];
                items.extend(self.heap.arguments(term));
                let list = self.heap.make_list(&items)?;
                self.heap.unify(second, list)
            }
            Primitive::CopyTerm => {
                let graph = self.export(&[term])?;
                let copy = self.heap.import(&graph, Variables::Fresh)?[0];
                self.heap.unify(second, copy)
            }
            Primitive::OpenBag => {
                self.solver.prolog.bags.push(Vec::new());
                true
            }
            Primitive::AddToBag => {
                let graph = self.export(&[term])?;
                self.solver.prolog.bag_bytes += graph_bytes(&graph);
                self.solver.prolog.bags.last_mut().map(|bag| bag.push(graph)).is_some()
            }
            Primitive::CloseBag => {
                let mut items = Vec::new();
                for graph in self.solver.prolog.bags.pop().unwrap_or_default() {
                    self.solver.prolog.bag_bytes -= graph_bytes(&graph);
                    items.extend(self.heap.import(&graph, Variables::Fresh)?);
                }
                let list = self.heap.make_list(&items)?;
                self.heap.unify(term, list)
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
                self.heap.reserve(arguments.len())?;
                Ok(self.heap.make(symbol, arguments))
            }
            None if arguments.is_empty() && name.is_integer() => Ok(name),
            None => Err(self.fault("this cannot name a term", name)),
        }
    }
}
