//! The steps of a state at all its positions.
//!
//! The steps of a term are those at its top, and those of each part, put back in the part's place.
//! A stored part that turns out to have none is marked, and is never entered again.

use super::exported;
use super::rules::{Applier, Parts, Subterm};
use super::system::Steps;
use crate::core::Core;
use crate::term::{Bag, Heap};
use crate::{Halt, Shapes, Symbol, Theory, Value};

/// Where a part lies in the term above it.
#[derive(Clone, Copy, Debug)]
enum Position {
    Argument(usize),
    /// A leaf of a sum's bag.
    Element(Bag),
}

/// A term whose parts are being visited.
#[derive(Clone, Copy, Debug)]
struct Visit {
    term: Subterm,
    position: Position,
    /// The numbers of roots and of unvisited parts when it began.
    results: usize,
    unvisited: usize,
}

#[derive(Debug)]
pub(super) struct Walker {
    steps: Vec<Steps>,
    /// By symbol: whether a constant or a numeral with this head may have steps.
    moves: Vec<bool>,
    visits: Vec<Visit>,
    unvisited: Vec<(Value, Position)>,
    arguments: Vec<Value>,
}

fn has_function(core: &Core, symbol: Symbol) -> bool {
    core.module.symbols.get(symbol.index()).is_some_and(|code| code.function.is_some())
}

fn is_built_in(core: &Core, symbol: Symbol) -> bool {
    symbol.has_built_in() && core.heap.shapes[symbol].defined && !has_function(core, symbol)
}

fn bag_of_sum(heap: &Heap, symbol: Symbol, term: Value) -> Option<Bag> {
    let is_sum = heap.shapes[symbol].theory == Theory::AssociativeCommutative;
    is_sum.then(|| heap.sum_bag(symbol, term)).flatten()
}

impl Walker {
    pub fn new(steps: Vec<Steps>, shapes: &Shapes) -> Self {
        let has_steps = |symbol: Symbol| {
            let own = steps.get(symbol.index());
            own.is_some_and(|own| !own.functions.is_empty() || !own.matched.is_empty())
        };
        let moves = (0..)
            .map(Symbol)
            .zip(&shapes.0)
            .map(|(symbol, shape)| has_steps(symbol) || shape.zero.symbol().is_some_and(has_steps));
        let (visits, unvisited, arguments) = Default::default();
        Self { moves: moves.collect(), steps, visits, unvisited, arguments }
    }

    /// Adds the result of each step of the state at hand to the roots.
    pub fn add_steps(&mut self, parts: &mut Parts<'_>, applier: &mut Applier) -> Result<(), Halt> {
        self.enter(parts, applier, Subterm::Whole, Position::Argument(0))?;
        while let Some(&visit) = self.visits.last() {
            if self.unvisited.len() > visit.unvisited
                && let Some((part, position)) = self.unvisited.pop()
            {
                self.enter(parts, applier, Subterm::Stored(part), position)?;
                continue;
            }
            self.visits.pop();
            match (self.visits.last(), visit.term) {
                (Some(_), Subterm::Stored(part)) if parts.core.roots.len() == visit.results => {
                    parts.core.store.mark(&mut parts.core.heap, part);
                }
                (Some(above), _) => self.put_back(parts, above.term, visit)?,
                (None, _) => {}
            }
        }
        Ok(())
    }

    #[inline]
    fn enter(
        &mut self,
        parts: &mut Parts<'_>,
        applier: &mut Applier,
        term: Subterm,
        position: Position,
    ) -> Result<(), Halt> {
        parts.core.budget.check()?;
        let (results, unvisited) = (parts.core.roots.len(), self.unvisited.len());
        self.visits.push(Visit { term, position, results, unvisited });
        let Some(symbol) = term.value(parts.core).symbol() else { return Ok(()) };
        if let Some(steps) = self.steps.get(symbol.index()) {
            applier.apply_all(parts, steps, term)?;
        }
        let (heap, term) = (&parts.core.heap, term.value(parts.core));
        let mut note = |part: Value, position| {
            let may_step = match part.symbol() {
                None => false,
                Some(_) if part.is_boxed() => !parts.core.store.is_marked(heap, part),
                Some(symbol) => self.moves.get(symbol.index()) == Some(&true),
            };
            if may_step {
                self.unvisited.push((part, position));
            }
        };
        if let Some(bag) = bag_of_sum(heap, symbol, term) {
            bag.for_each_leaf(heap, &mut |leaf| note(leaf.element(heap), Position::Element(leaf)));
        } else {
            // Their other arguments are not evaluated, so they are no states.
            let has_one =
                matches!(symbol, Symbol::IF | Symbol::REACHES) && is_built_in(parts.core, symbol);
            for index in 0..if has_one { 1 } else { heap.shapes[symbol].arity as usize } {
                note(heap.argument(term, index), Position::Argument(index));
            }
        }
        self.unvisited[unvisited..].reverse();
        Ok(())
    }

    /// Replaces each result of a part by the normal form of the term above, with it in its place.
    fn put_back(&mut self, parts: &mut Parts<'_>, above: Subterm, part: Visit) -> Result<(), Halt> {
        let symbol = Symbol(above.value(parts.core).tag());
        for index in part.results..parts.core.roots.len() {
            parts.rewriter().safe_point()?;
            let (term, result) = (above.value(parts.core), parts.core.roots[index]);
            let whole = match part.position {
                Position::Element(leaf) => exchanged(parts, symbol, term, leaf, result)?,
                Position::Argument(place) => {
                    self.arguments.clear();
                    self.arguments.extend(parts.core.heap.arguments(term));
                    self.arguments[place] = result;
                    simplified(parts, symbol, &self.arguments)?
                }
            };
            parts.core.roots.set(index, whole);
        }
        Ok(())
    }
}

/// The normal form of a sum with `new` in place of one copy of a leaf's element. A safe point.
fn exchanged(
    parts: &mut Parts<'_>,
    symbol: Symbol,
    sum: Value,
    leaf: Bag,
    new: Value,
) -> Result<Value, Halt> {
    let heap = &mut parts.core.heap;
    let (bag, added) = (heap.bag_of(symbol, sum)?, heap.bag_of(symbol, new)?);
    let bag = heap.exchange(bag, leaf, added)?;
    let sum = heap.term_of(symbol, bag)?;
    // Adding the empty sum applies the symbol's equations.
    if has_function(parts.core, symbol) { parts.call(symbol, &[sum, Value::NONE]) } else { Ok(sum) }
}

/// The normal form of a symbol over normal forms. A safe point.
fn simplified(parts: &mut Parts<'_>, symbol: Symbol, arguments: &[Value]) -> Result<Value, Halt> {
    if has_function(parts.core, symbol) {
        return parts.call(symbol, arguments);
    }
    match (symbol, arguments) {
        _ if !is_built_in(parts.core, symbol) => {
            Ok(parts.core.heap.make_canonical(symbol, arguments)?)
        }
        (Symbol::IF, &[Value::TRUE, branch, _] | &[Value::FALSE, _, branch]) => {
            let branch = exported(parts.core, &[branch])?;
            Ok(parts.rewriter().normalize(&branch, 0, false)?[0])
        }
        (Symbol::IF, _) => Ok(parts.core.heap.make(symbol, arguments)),
        _ => parts.core.heap.built_in_value(symbol, arguments),
    }
}
