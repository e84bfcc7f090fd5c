//! Clause selection for large procedures: hash tables on the positions that calls have bound,
//! each built when a call first needs it.

use super::chain::{admits, key_of, skip_pattern};
use super::clauses::{Clauses, Matching, Selection};
use crate::code::{Pattern, Procedure, Use};
use crate::core::Window;
use crate::term::Heap;
use crate::{Shapes, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// With this few candidates, testing each beats looking further.
const FEW: usize = 8;
/// The positions of one call that are worth looking up.
const MOST_POSITIONS: usize = 32;

/// A parameter, then for each level down the head that the call has there and an argument of it.
type Position = Vec<(Value, usize)>;

#[derive(Debug, Default)]
struct Table {
    by_key: FxHashMap<Value, Vec<u32>>,
    /// The clauses that ask for no one head here.
    any: Vec<u32>,
}

#[derive(Debug, Default)]
pub(in crate::solve) struct Index {
    tables: FxHashMap<Position, Table>,
}

impl Table {
    fn new(procedure: &Procedure, position: &Position, shapes: &Shapes) -> Self {
        let mut table = Self::default();
        'clauses: for (number, clause) in (0..).zip(&procedure.clauses) {
            let mut patterns = &clause.head[..];
            for (depth, &(head, argument)) in position.iter().enumerate() {
                match &patterns[0] {
                    _ if depth == 0 => {}
                    Pattern::Symbol(symbol) if head.has_symbol(*symbol) => {
                        patterns = &patterns[1..]
                    }
                    other => {
                        table.any.extend(admits(other, head).then_some(number));
                        continue 'clauses;
                    }
                }
                patterns = (0..argument).fold(patterns, |rest, _| skip_pattern(rest, shapes));
            }
            match patterns[0] {
                Pattern::Symbol(symbol) => {
                    table.by_key.entry(Value::atom(symbol)).or_default().push(number)
                }
                Pattern::Integer(value) => table.by_key.entry(value).or_default().push(number),
                _ => table.any.push(number),
            }
        }
        table
    }

    fn with_key(&self, key: Value) -> &[u32] {
        self.by_key.get(&key).map_or(&[], Vec::as_slice)
    }
}

/// Whether the term can fit the first pattern, which is taken off. Appends the variables in the way.
fn fits(heap: &Heap, patterns: &mut &[Pattern], term: Value, blocking: &mut Vec<Value>) -> bool {
    let (term, pattern) = (heap.resolve(term), &patterns[0]);
    if term.is_variable() {
        blocking.extend((*pattern != Pattern::Any).then_some(term));
        *patterns = skip_pattern(patterns, &heap.shapes);
        return true;
    }
    *patterns = &patterns[1..];
    admits(pattern, term)
        && (!matches!(pattern, Pattern::Symbol(_))
            || heap.arguments(term).all(|part| fits(heap, patterns, part, blocking)))
}

/// Whether these arguments match a clause's head as they are.
pub(in crate::solve) fn matches_head(
    heap: &Heap,
    mut head: &[Pattern],
    arguments: &[Value],
) -> bool {
    let mut blocking = Vec::new();
    arguments.iter().all(|&term| fits(heap, &mut head, term, &mut blocking)) && blocking.is_empty()
}

impl Index {
    /// The clauses that the best table leaves for the first `count` parameters, in order.
    fn candidates(
        &mut self,
        procedure: &Procedure,
        heap: &Heap,
        registers: Window,
        count: u32,
    ) -> Vec<u32> {
        let mut queue: Vec<(Position, Value)> = (0..count)
            .map(|register| (vec![(Value::NONE, register as usize)], registers.get(Use(register))))
            .collect();
        let (mut best, mut fewest, mut looked_up) = (None, procedure.clauses.len(), 0);
        for next in 0.. {
            let Some((position, term)) =
                queue.get(next).cloned().filter(|_| fewest > FEW && looked_up < MOST_POSITIONS)
            else {
                break;
            };
            let term = heap.resolve(term);
            if term.is_variable() {
                continue;
            }
            looked_up += 1;
            let table = self
                .tables
                .entry(position.clone())
                .or_insert_with(|| Table::new(procedure, &position, &heap.shapes));
            let asking = table.with_key(key_of(term)).len();
            if asking + table.any.len() < fewest {
                (best, fewest) = (Some((next, key_of(term))), asking + table.any.len());
            }
            for (index, part) in heap.arguments(term).enumerate().filter(|_| asking > FEW) {
                queue.push(([&position[..], &[(key_of(term), index)]].concat(), part));
            }
        }
        let Some((best, key)) = best else { return (0..procedure.clauses.len() as u32).collect() };
        let table = &self.tables[&queue[best].0];
        let mut candidates = [table.with_key(key), &table.any].concat();
        candidates.sort();
        candidates
    }

    pub fn select(
        &mut self,
        procedure: &Procedure,
        heap: &Heap,
        registers: Window,
        matching: Matching,
        blockers: &mut Vec<(Value, u64)>,
        pool: &mut Vec<u32>,
    ) -> Selection {
        let arity = procedure.parameters - 1;
        let result = heap.resolve(registers.get(Use(arity)));
        let result_counts = !result.is_variable() && !result.is_irreducible_mark();
        let (start, mut blocking, mut noted) = (pool.len(), Vec::new(), FxHashSet::default());
        let (mut any_rule, mut is_first) = (false, true);
        // The variables that every rule which narrows asks about.
        let mut demanded: Option<Vec<Value>> = None;
        for number in self.candidates(procedure, heap, registers, arity) {
            let clause = &procedure.clauses[number as usize];
            let mut patterns = &clause.head[..];
            blocking.clear();
            if !(0..arity).all(|register| {
                fits(heap, &mut patterns, registers.get(Use(register)), &mut blocking)
            }) {
                continue;
            }
            if clause.simplifies
                && blocking.is_empty()
                && matching.allows(clause.is_shadowed, is_first)
            {
                return Selection::Matched(number as usize);
            }
            is_first &= !clause.simplifies;
            let is_rule = !procedure.reflects || number as usize + 1 < procedure.clauses.len();
            any_rule |= is_rule;
            let narrows = clause.narrows
                && (!result_counts || fits(heap, &mut patterns, result, &mut blocking));
            pool.extend(narrows.then_some(number));
            if narrows && is_rule {
                demanded.get_or_insert_with(|| blocking.clone()).retain(|it| blocking.contains(it));
            }
            if narrows || clause.simplifies {
                blockers.extend(
                    blocking
                        .iter()
                        .filter(|&&variable| noted.insert(variable))
                        .map(|&variable| (variable, 0)),
                );
            }
        }
        let demanded = demanded.unwrap_or_default();
        blockers.iter_mut().filter(|it| demanded.contains(&it.0)).for_each(|it| it.1 = u64::MAX);
        if any_rule { Selection::Viable(Clauses::pooled(pool, start)) } else { Selection::Stuck }
    }

    pub fn choose(
        &mut self,
        procedure: &Procedure,
        heap: &Heap,
        registers: Window,
        pool: &mut Vec<u32>,
    ) -> Clauses {
        let rules = procedure.clauses.len() - usize::from(procedure.reflects);
        let mut viable = self.candidates(procedure, heap, registers, procedure.parameters);
        let mut blocking = Vec::new();
        viable.retain(|&number| {
            let clause = &procedure.clauses[number as usize];
            let mut patterns = &clause.head[..];
            blocking.clear();
            let mut fits =
                |register| fits(heap, &mut patterns, registers.get(Use(register)), &mut blocking);
            clause.narrows && (number as usize) < rules && (0..procedure.parameters).all(&mut fits)
        });
        pool.extend(&viable);
        Clauses::pooled(pool, pool.len() - viable.len())
    }
}
