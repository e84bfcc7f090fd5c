//! Match plans for terms on the heap, made while the machine runs.

use crate::code::{Freedom, Part, Plan, Planner};
use crate::term::Heap;
use crate::{Theory, Value};
use rustc_hash::FxHashMap;

/// The most parts of a pattern that is planned while the machine runs. It bounds the recursion.
const MOST_PARTS: usize = 256;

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
