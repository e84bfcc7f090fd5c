//! Terms on their way out of the machine: sums are flattened, sorted and nested to the right.

use super::bag::LEAF_SIZE;
use super::renaming;
use crate::Theory;
use crate::{Budget, Graph, Shapes, Stop, Symbol, Value};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// The bytes that a word of the result takes while it is being made.
const BYTES_PER_WORD: usize = 64;

/// The rank of each symbol and of each rigid variable. Those that have none follow, by number.
#[derive(Clone, Debug, Default)]
pub struct PrintOrder {
    pub symbols: Vec<u32>,
    pub variables: Vec<u32>,
}

struct Arranger<'a> {
    source: &'a Graph,
    shapes: &'a Shapes,
    order: &'a PrintOrder,
    budget: &'a Budget,
    /// The new number of each logic variable; empty to keep them.
    numbers: &'a [u32],
    /// By address in the source.
    copies: Vec<Value>,
    /// Equal terms are one cell, so comparing two follows one path.
    cells: FxHashMap<(u32, Vec<Value>), Value>,
    result: Graph,
}

/// The plain form of a graph whose sums may be bags, or nested in any way.
pub(crate) fn arrange(
    graph: &Graph,
    shapes: &Shapes,
    order: &PrintOrder,
    budget: &Budget,
) -> Result<Graph, Stop> {
    let mut arranged = Arranger::run(graph, shapes, order, budget, &[])?;
    for rename in [renaming::by_context, renaming::from_left] {
        let numbers = if graph.variables > 1 { rename(&arranged, shapes) } else { Vec::new() };
        if !numbers.is_sorted() {
            arranged = Arranger::run(&arranged, shapes, order, budget, &numbers)?;
        }
    }
    Ok(arranged)
}

impl<'a> Arranger<'a> {
    fn run(
        source: &'a Graph,
        shapes: &'a Shapes,
        order: &'a PrintOrder,
        budget: &'a Budget,
        numbers: &'a [u32],
    ) -> Result<Graph, Stop> {
        let (copies, (cells, result)) = (vec![Value::NONE; source.words.len()], Default::default());
        let mut this = Self { source, shapes, order, budget, numbers, copies, cells, result };
        // What lies only inside a larger sum is not made by itself.
        let mut is_term = vec![false; source.words.len()];
        let parts = source.cells(shapes).flat_map(|(cell, fields)| {
            let sum = cell.symbol().filter(|&symbol| this.is_associative(symbol));
            fields.iter().filter(move |field| sum.is_none() || field.symbol() != sum)
        });
        for part in parts.chain(&source.roots).filter(|part| part.is_boxed()) {
            is_term[part.payload()] = part.symbol().is_some() || part.is_big();
        }
        for (cell, fields) in source.cells(shapes).filter(|(cell, _)| is_term[cell.payload()]) {
            this.copies[cell.payload()] = match cell.symbol() {
                Some(symbol) if shapes[symbol].theory != Theory::Free => this.sum(symbol, cell)?,
                _ => this.cell(cell, fields.iter().map(|&field| this.copy(field)).collect())?,
            };
        }
        this.result.roots = source.roots.iter().map(|&root| this.copy(root)).collect();
        this.result.variables = source.variables;
        Ok(this.result)
    }

    fn is_associative(&self, symbol: Symbol) -> bool {
        self.shapes[symbol].theory == Theory::AssociativeCommutative
    }

    fn copy(&self, word: Value) -> Value {
        match self.numbers.get(word.payload()) {
            _ if word.is_boxed() => self.copies[word.payload()],
            Some(&number) if word.is_numbered() => Value::numbered(number),
            _ => word,
        }
    }

    fn cell(&mut self, model: Value, fields: Vec<Value>) -> Result<Value, Stop> {
        self.budget.check_memory(self.result.words.len() * BYTES_PER_WORD)?;
        Ok(*self.cells.entry((model.tag(), fields)).or_insert_with_key(|(_, fields)| {
            self.result.roots.clone_from(fields);
            self.result.finish_cell(self.shapes, model, fields.len())
        }))
    }

    fn sum(&mut self, symbol: Symbol, whole: Value) -> Result<Value, Stop> {
        let fields = |cell: Value| &self.source.words[cell.payload()..][..self.shapes.size(cell)];
        let is_node = Value::is_bag_node;
        let (mut elements, mut pending) = (Vec::new(), vec![(whole, 1)]);
        while let Some((term, copies)) = pending.pop() {
            self.budget.check_memory(elements.len() * BYTES_PER_WORD)?;
            if is_node(term) {
                match *fields(term) {
                    [_, count, element] if term.own_size() == LEAF_SIZE => {
                        pending.push((element, count.small()));
                    }
                    [_, _, left, right] => pending.extend([(left, 1), (right, 1)]),
                    _ => {}
                }
            } else if term == whole || term.has_symbol(symbol) && self.is_associative(symbol) {
                let parts = &fields(term)[usize::from(is_node(fields(term)[1]))..];
                pending.extend(parts.iter().map(|&part| (part, copies)));
            } else if term != Value::NONE {
                elements.push((self.copy(term), copies));
            }
        }
        elements.sort_by(|a, b| self.compare(a.0, b.0));
        let mut sum = None;
        for (element, copies) in elements.into_iter().rev() {
            for _ in 0..copies {
                sum = Some(sum.map_or(Ok(element), |rest| self.cell(whole, vec![element, rest]))?);
            }
        }
        Ok(sum.unwrap_or(Value::NIL))
    }

    /// Variables, then integers, then symbols; then by the arguments from the left.
    fn compare(&self, mut left: Value, mut right: Value) -> Ordering {
        let rank = |ranks: &[u32], number: usize| ranks.get(number).map_or(number, |&r| r as usize);
        let head = |term: Value| match term.symbol() {
            Some(symbol) => (3, rank(&self.order.symbols, symbol.index())),
            None if term.is_integer() => (2, 0),
            None if term.is_rigid() => (0, rank(&self.order.variables, term.payload())),
            None => (1, term.payload()),
        };
        while left != right {
            if head(left) != head(right) {
                return head(left).cmp(&head(right));
            }
            let Some(symbol) = left.symbol() else {
                return if left.is_small() && right.is_small() {
                    left.cmp(&right)
                } else {
                    self.result.integer(left).cmp(&self.result.integer(right))
                };
            };
            if let (Some(a), Some(b)) = (left.count_of(symbol), right.count_of(symbol)) {
                let lower = |numeral: Value| numeral.lowered(self.shapes[symbol].zero, a.min(b));
                (left, right) = (lower(left), lower(right));
                continue;
            }
            let argument = |term, index| self.result.argument(self.shapes, term, index);
            let mut pairs = (0..self.shapes[symbol].arity as usize)
                .map(|index| (argument(left, index), argument(right, index)));
            (left, right) = pairs.find(|pair| pair.0 != pair.1).unwrap_or((left, left));
        }
        Ordering::Equal
    }
}
