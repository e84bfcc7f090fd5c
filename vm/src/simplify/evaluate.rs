//! Evaluating a whole term: a walk from its leaves that hands each call to its compiled function.

use super::Rewriter;
use crate::code::Callee;
use crate::{Graph, Halt, Symbol, Value};
use rustc_hash::FxHashMap;

/// A term of the graph whose first `done` arguments have their values on the machine's roots.
#[derive(Clone, Copy, Debug)]
struct Visit {
    term: Value,
    done: u32,
    /// Whether it is taken as data, as a branch of an undecided `if` is.
    inert: bool,
}

/// What comes next for a term.
enum Move {
    Descend(Value, bool),
    /// Its value is on the roots.
    Finished,
    /// Its value is that of this argument.
    Become(Value),
}

impl Rewriter<'_> {
    /// The normal forms of a graph's terms, whose variables become rigid from `first_rigid` on.
    /// With `only_pure`, calls that would search or that are lazy stay as they are.
    pub fn normalize(
        &mut self,
        graph: &Graph,
        first_rigid: u32,
        only_pure: bool,
    ) -> Result<Vec<Value>, Halt> {
        self.core.heap.has_rigid |=
            graph.variables > 0 || graph.words.iter().any(|word| word.is_rigid());
        // Each shared cell has two slots among the roots, for its value and for itself as data.
        let base = self.core.roots.len();
        let mut slots = FxHashMap::default();
        let mut met = vec![false; graph.words.len()];
        for field in graph.cells(&self.core.heap.shapes).flat_map(|(_, fields)| fields) {
            if field.is_boxed() && std::mem::replace(&mut met[field.payload()], true) {
                let slot = base + 2 * slots.len();
                slots.entry(field.payload()).or_insert(slot);
            }
        }
        (0..2 * slots.len()).for_each(|_| self.core.roots.push(Value::NONE));
        let first_result = self.core.roots.len();

        let mut visits: Vec<Visit> =
            graph.roots.iter().rev().map(|&term| Visit { term, done: 0, inert: false }).collect();
        while let Some(visit) = visits.pop() {
            let shared = slots.get(&visit.term.payload()).filter(|_| visit.term.is_boxed());
            let slot = shared.map(|slot| slot + usize::from(visit.inert));
            if let Some(known) =
                slot.map(|slot| self.core.roots[slot]).filter(|&known| known != Value::NONE)
            {
                self.core.roots.push(known);
                continue;
            }
            match self.advance_visit(graph, visit, first_rigid, only_pure)? {
                Move::Descend(term, inert) => {
                    visits.push(Visit { done: visit.done + 1, ..visit });
                    visits.push(Visit { term, done: 0, inert });
                }
                Move::Become(term) => visits.push(Visit { term, done: 0, inert: false }),
                Move::Finished => slot.into_iter().for_each(|slot| {
                    self.core.roots.set(slot, self.core.roots[self.core.roots.len() - 1])
                }),
            }
        }
        let results = self.core.roots[first_result..].to_vec();
        self.core.roots.truncate(base);
        Ok(results)
    }

    fn advance_visit(
        &mut self,
        graph: &Graph,
        visit: Visit,
        first_rigid: u32,
        only_pure: bool,
    ) -> Result<Move, Halt> {
        let Visit { term, done, inert } = visit;
        self.core.budget.check()?;
        self.safe_point()?;
        let Some(symbol) = term.symbol().filter(|_| term.is_boxed() || term.payload() == 0) else {
            let value = match graph.integer(term).filter(|_| term.is_big()) {
                Some(number) => self.core.heap.make_integer(&number)?,
                None if term.is_numbered() => Value::rigid(first_rigid + term.payload() as u32),
                None => term,
            };
            self.core.roots.push(value);
            return Ok(Move::Finished);
        };
        let code = self.core.module.symbols.get(symbol.index()).copied().unwrap_or_default();
        let is_built_in = !inert
            && symbol.has_built_in()
            && self.core.heap.shapes[symbol].defined
            && code.function.is_none();
        let argument = |index| graph.words[term.payload() + index];
        match (symbol, self.core.roots.last().copied()) {
            _ if !is_built_in || done != 1 => {}
            (Symbol::AND, Some(Value::FALSE)) => return Ok(Move::Finished),
            (Symbol::IF, Some(test @ (Value::TRUE | Value::FALSE))) => {
                self.core.roots.pop();
                return Ok(Move::Become(argument(if test == Value::TRUE { 1 } else { 2 })));
            }
            _ => {}
        }
        let arity = self.core.heap.shapes[symbol].arity;
        if done < arity {
            let stays = is_built_in && done > 0 && matches!(symbol, Symbol::IF | Symbol::REACHES);
            return Ok(Move::Descend(argument(done as usize), inert || stays));
        }

        let start = self.core.roots.len() - arity as usize;
        let arguments = self.core.roots[start..].to_vec();
        self.core.roots.truncate(start);
        let value = match code.function.filter(|_| !inert && (code.is_pure || !only_pure)) {
            Some(index) => self.call(
                Callee(self.core.module.functions[index as usize].code.start),
                arguments.into_iter(),
            )?,
            None if is_built_in => self.core.heap.built_in_value(symbol, &arguments)?,
            None => self.core.heap.make_canonical(symbol, &arguments)?,
        };
        self.core.roots.push(value);
        Ok(Move::Finished)
    }
}
