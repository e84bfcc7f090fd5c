//! Evaluating a whole term: a walk from its leaves that hands each call to its compiled function.

use crate::code::Callee;
use crate::{Graph, Halt, Machine, Symbol, Value};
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

impl Machine {
    /// The normal form of a graph's one term. Its variables become rigid, with the same numbers.
    /// With `keep` false, the result is computed in full but the graph returned is empty.
    pub fn evaluate(&mut self, term: &Graph, keep: bool) -> Result<Graph, Halt> {
        self.reset();
        self.needs_reset = true;
        self.next_rigid = term.variables;
        self.heap.has_rigid = false;
        let value = self.normalize(term, 0, false)?;
        let result = self.export(if keep { &value } else { &[] })?;
        self.needs_reset = false;
        Ok(self.plain(result)?)
    }

    /// The normal forms of a graph's terms, whose variables become rigid from `first_rigid` on.
    /// With `only_pure`, calls that would search or that are lazy stay as they are.
    pub(crate) fn normalize(
        &mut self,
        graph: &Graph,
        first_rigid: u32,
        only_pure: bool,
    ) -> Result<Vec<Value>, Halt> {
        self.heap.has_rigid |=
            graph.variables > 0 || graph.words.iter().any(|word| word.is_rigid());
        // Each shared cell has two slots among the roots, for its value and for itself as data.
        let base = self.roots.len();
        let mut slots = FxHashMap::default();
        let mut met = vec![false; graph.words.len()];
        for field in graph.cells(&self.heap.shapes).flat_map(|(_, fields)| fields) {
            if field.is_boxed() && std::mem::replace(&mut met[field.payload()], true) {
                let slot = base + 2 * slots.len();
                slots.entry(field.payload()).or_insert(slot);
            }
        }
        (0..2 * slots.len()).for_each(|_| self.roots.push(Value::NONE));
        let first_result = self.roots.len();

        let mut visits: Vec<Visit> =
            graph.roots.iter().rev().map(|&term| Visit { term, done: 0, inert: false }).collect();
        while let Some(visit) = visits.pop() {
            let shared = slots.get(&visit.term.payload()).filter(|_| visit.term.is_boxed());
            let slot = shared.map(|slot| slot + usize::from(visit.inert));
            if let Some(known) =
                slot.map(|slot| self.roots[slot]).filter(|&known| known != Value::NONE)
            {
                self.roots.push(known);
                continue;
            }
            match self.advance_visit(graph, visit, first_rigid, only_pure)? {
                Move::Descend(term, inert) => {
                    visits.push(Visit { done: visit.done + 1, ..visit });
                    visits.push(Visit { term, done: 0, inert });
                }
                Move::Become(term) => visits.push(Visit { term, done: 0, inert: false }),
                Move::Finished => slot
                    .into_iter()
                    .for_each(|slot| self.roots.set(slot, self.roots[self.roots.len() - 1])),
            }
        }
        let results = self.roots[first_result..].to_vec();
        self.roots.truncate(base);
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
        self.budget.check()?;
        self.safe_point()?;
        let Some(symbol) = term.symbol().filter(|_| term.is_boxed() || term.payload() == 0) else {
            let value = match graph.integer(term).filter(|_| term.is_big()) {
                Some(number) => self.heap.make_integer(&number)?,
                None if term.is_numbered() => Value::rigid(first_rigid + term.payload() as u32),
                None => term,
            };
            self.roots.push(value);
            return Ok(Move::Finished);
        };
        let code = self.module.symbols.get(symbol.index()).copied().unwrap_or_default();
        let is_built_in = !inert
            && symbol.has_built_in()
            && self.heap.shapes[symbol].defined
            && code.function.is_none();
        let argument = |index| graph.words[term.payload() + index];
        match (symbol, self.roots.last().copied()) {
            _ if !is_built_in || done != 1 => {}
            (Symbol::AND, Some(Value::FALSE)) => return Ok(Move::Finished),
            (Symbol::IF, Some(test @ (Value::TRUE | Value::FALSE))) => {
                self.roots.pop();
                return Ok(Move::Become(argument(if test == Value::TRUE { 1 } else { 2 })));
            }
            _ => {}
        }
        let arity = self.heap.shapes[symbol].arity;
        if done < arity {
            let stays = is_built_in && done > 0 && matches!(symbol, Symbol::IF | Symbol::REACHES);
            return Ok(Move::Descend(argument(done as usize), inert || stays));
        }

        let start = self.roots.len() - arity as usize;
        let arguments = self.roots[start..].to_vec();
        self.roots.truncate(start);
        let value = match code.function.filter(|_| !inert && (code.is_pure || !only_pure)) {
            Some(index) => self.call(
                Callee(self.module.functions[index as usize].code.start),
                arguments.into_iter(),
            )?,
            None if is_built_in => self.built_in_value(symbol, &arguments)?,
            None => self.heap.make_canonical(symbol, &arguments)?,
        };
        self.roots.push(value);
        Ok(Move::Finished)
    }
}
