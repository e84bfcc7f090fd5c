//! Terms on the heap as patterns, and dropping answers that are instances of earlier ones.

use super::{Freedom, Part, Plan, Planner, Theory};
use crate::heap::Heap;
use crate::{Graph, Machine, Shapes, Stop, Value};
use rustc_hash::FxHashMap;

/// The most parts of a pattern that is planned while the machine runs. It bounds the recursion.
const MOST_PARTS: usize = 256;
/// How many answers are kept as patterns.
const MOST_PATTERNS: usize = 512;
/// Matching can be exponential. The first answers are checked thoroughly, and later ones briefly.
const STEPS_PER_PATTERN: usize = 4096;
const STEPS_PER_ANSWER: usize = 64;
const MOST_DEBT: usize = 1 << 15;

/// Makes a plan from canonical terms.
pub(crate) struct Reader<'h, F> {
    heap: &'h Heap,
    planner: Planner<'h>,
    /// Says whether a term is a variable or may hold one.
    is_open: F,
    freedom: Freedom,
    leaves: FxHashMap<Value, Part>,
    size: usize,
    /// The closed parts, which are the plan's inputs after the subjects.
    constants: Vec<Value>,
    /// The plan's outputs.
    variables: Vec<Value>,
}

impl<'h, F: Fn(Value) -> bool> Reader<'h, F> {
    /// A plan for these patterns, its further inputs, and its variables. None if they are too large.
    pub fn plan(
        heap: &'h Heap,
        patterns: &[Value],
        freedom: Freedom,
        is_open: F,
    ) -> Option<(Plan, Vec<Value>, Vec<Value>)> {
        let (leaves, constants, variables) = Default::default();
        let planner = Planner::new(&heap.shapes);
        let mut reader =
            Self { heap, planner, is_open, freedom, leaves, size: 0, constants, variables };
        let subjects: Vec<Part> =
            patterns.iter().map(|_| reader.planner.variable(Freedom::Known)).collect();
        let equations = subjects.into_iter().zip(patterns);
        let equations: Vec<(Part, Part)> = equations
            .map(|(subject, &pattern)| Some((subject, reader.read(pattern)?)))
            .collect::<Option<_>>()?;
        let outputs: Vec<Part> = reader.variables.iter().map(|leaf| reader.leaves[leaf]).collect();
        Some((reader.planner.finish(&equations, &outputs), reader.constants, reader.variables))
    }

    fn read(&mut self, term: Value) -> Option<Part> {
        self.size = Some(self.size + 1).filter(|&size| size <= MOST_PARTS)?;
        let (heap, is_open) = (self.heap, (self.is_open)(term));
        let Some(symbol) = term.symbol().filter(|_| is_open) else {
            return Some(*self.leaves.entry(term).or_insert_with(|| {
                if is_open { &mut self.variables } else { &mut self.constants }.push(term);
                self.planner.variable(if is_open { self.freedom } else { Freedom::Known })
            }));
        };
        let mut arguments = Vec::new();
        if heap.shapes[symbol].theory == Theory::AssociativeCommutative {
            for leaf in heap.sum_bag(symbol, term)?.leaves(heap) {
                for _ in 0..leaf.count(heap) {
                    arguments.push(self.read(leaf.element(heap))?);
                }
            }
        } else {
            for argument in heap.arguments(term) {
                arguments.push(self.read(argument)?);
            }
        }
        Some(self.planner.apply(symbol, arguments))
    }
}

#[derive(Debug)]
struct Pattern {
    plan: Plan,
    constants: Vec<Value>,
    sizes: Vec<u32>,
}

/// The size of each plain term as a tree, which no substitution makes smaller.
fn sizes(graph: &Graph, shapes: &Shapes) -> Vec<u32> {
    let mut sizes = vec![0u32; graph.words.len()];
    let size = |sizes: &[u32], word: Value| match word.symbol() {
        Some(_) if word.is_boxed() => sizes[word.payload()],
        Some(_) => word.payload() as u32,
        None => 0,
    };
    for (cell, fields) in graph.cells(shapes) {
        let parts = fields.iter().map(|&field| size(&sizes, field));
        sizes[cell.payload()] = parts.fold(1, u32::saturating_add);
    }
    graph.roots.iter().map(|&root| size(&sizes, root)).collect()
}

/// The general answers so far.
#[derive(Debug, Default)]
pub(crate) struct Instances {
    patterns: Vec<Pattern>,
    /// The steps of matching that have been spent and not yet earned.
    debt: usize,
}

impl Instances {
    /// Whether the answer may be new modulo the theories; if so, it is remembered. The roots after
    /// the first `bindings` are its constraints.
    pub fn admit(
        &mut self,
        graph: &Graph,
        bindings: usize,
        machine: &mut Machine,
    ) -> Result<bool, Stop> {
        let is_pattern = graph.variables > 0
            && graph.roots.len() == bindings
            && self.patterns.len() < MOST_PATTERNS;
        if !is_pattern && self.patterns.is_empty() {
            return Ok(true);
        }
        let (top, first) = (machine.heap.top, machine.next_rigid);
        let terms = machine.heap.import_canonical(graph, first, &machine.budget)?;
        let sizes = sizes(graph, &machine.heap.shapes);
        let is_known = self.has_instance(&terms[..bindings], &sizes, machine);
        if is_pattern && is_known == Ok(false) {
            // With only single words as constants, the plan does not point into the heap.
            let is_open = |term: Value| {
                term.is_boxed() && !term.is_big()
                    || term.is_rigid() && term.payload() >= first as usize
            };
            let read = Reader::plan(&machine.heap, &terms, Freedom::Any, is_open)
                .filter(|(_, constants, _)| constants.iter().all(|word| !word.is_boxed()));
            self.patterns.extend(read.map(|(plan, constants, _)| Pattern {
                plan,
                constants,
                sizes,
            }));
        }
        machine.heap.top = top;
        is_known.map(|is_known| !is_known)
    }

    fn has_instance(
        &mut self,
        terms: &[Value],
        sizes: &[u32],
        Machine { heap, matcher, budget, .. }: &mut Machine,
    ) -> Result<bool, Stop> {
        self.debt = self.debt.saturating_sub(STEPS_PER_ANSWER);
        let fits = |pattern: &&Pattern| pattern.sizes.iter().zip(sizes).all(|(a, b)| a <= b);
        for Pattern { plan, constants, .. } in self.patterns.iter().filter(fits) {
            let steps = STEPS_PER_PATTERN.min(MOST_DEBT - self.debt);
            if steps == 0 {
                break;
            }
            matcher.start(heap, plan, terms.iter().chain(constants).copied());
            matcher.steps_left = steps;
            let matches = matcher.next(heap, plan, budget)?;
            self.debt += steps - matcher.steps_left;
            if matches {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
