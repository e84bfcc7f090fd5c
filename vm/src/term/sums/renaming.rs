//! Ways to number the logic variables of plain terms.

use super::keys::mix;
use crate::Theory;
use crate::{Graph, Shapes, Value};

/// Each round tells apart the variables whose neighbours the one before has told apart.
const ROUNDS: usize = 3;

/// For each variable, its place in the order of first occurrence.
pub(super) fn from_left(graph: &Graph, shapes: &Shapes) -> Vec<u32> {
    let (mut numbers, mut count) = (vec![u32::MAX; graph.variables as usize], 0);
    let mut is_seen = vec![false; graph.words.len()];
    let mut pending: Vec<Value> = graph.roots.iter().rev().copied().collect();
    while let Some(term) = pending.pop() {
        if term.is_numbered() && numbers[term.payload()] == u32::MAX {
            numbers[term.payload()] = count;
            count += 1;
        } else if term.is_open()
            && term.is_boxed()
            && !std::mem::replace(&mut is_seen[term.payload()], true)
        {
            pending.extend(graph.words[term.payload()..][..shapes.size(term)].iter().rev());
        }
    }
    numbers
}

/// Numbers that depend on where each variable stands, and not on its name or on the order within
/// sums. So answers that differ only in those nearly always become the same graph.
pub(super) fn by_context(graph: &Graph, shapes: &Shapes) -> Vec<u32> {
    let cells: Vec<(Value, &[Value])> = graph.cells(shapes).collect();
    let theory = |cell: Value| cell.symbol().map_or(Theory::Free, |symbol| shapes[symbol].theory);
    // Variables have the slots after those of the cells.
    let slot = |word: Value| match word {
        _ if word.is_numbered() => Some(graph.words.len() + word.payload()),
        _ => word.is_boxed().then_some(word.payload()),
    };
    let mut hashes = vec![0u64; graph.words.len() + graph.variables as usize];
    let hash = |hashes: &[u64], word: Value| slot(word).map_or(mix(word.0), |slot| hashes[slot]);
    for _ in 0..ROUNDS {
        for &(cell, fields) in &cells {
            let parts = fields.iter().map(|&field| hash(&hashes, field));
            hashes[cell.payload()] = match theory(cell) {
                Theory::Free => parts.fold(cell.tag().into(), |all, part| mix(all ^ part)),
                _ => parts.fold(cell.tag().into(), u64::wrapping_add),
            };
        }
        // A term's weight sums over the paths to it, so sharing changes nothing.
        let mut weights = vec![0u64; hashes.len()];
        let pass = |weights: &mut [u64], weight: u64, word: Value, place: Option<usize>| {
            let factor = place.map_or(1, |place| mix(hash(&hashes, word) ^ mix(place as u64)) | 1);
            let share = weight.wrapping_mul(factor);
            slot(word).into_iter().for_each(|at| weights[at] = weights[at].wrapping_add(share));
        };
        graph
            .roots
            .iter()
            .enumerate()
            .for_each(|(at, &root)| pass(&mut weights, 1, root, Some(!at)));
        for &(cell, fields) in cells.iter().rev() {
            let weight = weights[cell.payload()];
            for (index, &field) in fields.iter().enumerate() {
                let place = match theory(cell) {
                    Theory::Free => Some(index),
                    Theory::AssociativeCommutative if field.tag() == cell.tag() => None,
                    _ => Some(0),
                };
                pass(&mut weights, weight, field, place);
            }
        }
        (graph.words.len()..hashes.len()).for_each(|slot| hashes[slot] = mix(weights[slot]));
    }
    let mut sorted: Vec<usize> = (0..graph.variables as usize).collect();
    sorted.sort_by_key(|variable| hashes[graph.words.len() + variable]);
    let mut numbers = vec![0; sorted.len()];
    (0..).zip(sorted).for_each(|(number, variable)| numbers[variable] = number);
    numbers
}
