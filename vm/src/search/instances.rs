//! Dropping answers that are instances of earlier ones modulo the theories.

use crate::code::{Freedom, Plan};
use crate::core::{Core, Reader};
use crate::{Graph, Shapes, Stop, Value};

/// How many answers are kept as patterns.
const MOST_PATTERNS: usize = 512;
/// Matching can be exponential. The first answers are checked thoroughly, and later ones briefly.
const STEPS_PER_PATTERN: usize = 4096;
const STEPS_PER_ANSWER: usize = 64;
const MOST_DEBT: usize = 1 << 15;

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
    pub fn admit(&mut self, graph: &Graph, bindings: usize, core: &mut Core) -> Result<bool, Stop> {
        let is_pattern = graph.variables > 0
            && graph.roots.len() == bindings
            && self.patterns.len() < MOST_PATTERNS;
        if !is_pattern && self.patterns.is_empty() {
            return Ok(true);
        }
        let (level, first) = (core.heap.level(), core.next_rigid());
        let terms = core.heap.import_canonical(graph, first, &core.budget)?;
        let sizes = sizes(graph, &core.heap.shapes);
        let is_known = self.has_instance(&terms[..bindings], &sizes, core);
        if is_pattern && is_known == Ok(false) {
            // With only single words as constants, the plan does not point into the heap.
            let is_open = |term: Value| {
                term.is_boxed() && !term.is_big()
                    || term.is_rigid() && term.payload() >= first as usize
            };
            let read = Reader::plan(&core.heap, &terms, Freedom::Any, is_open)
                .filter(|(_, constants, _)| constants.iter().all(|word| !word.is_boxed()));
            self.patterns.extend(read.map(|(plan, constants, _)| Pattern {
                plan,
                constants,
                sizes,
            }));
        }
        core.heap.discard_since(level);
        is_known.map(|is_known| !is_known)
    }

    fn has_instance(
        &mut self,
        terms: &[Value],
        sizes: &[u32],
        Core { heap, matcher, budget, .. }: &mut Core,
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
