//! Ruling clauses out by a glance at their repeated variables and first comparisons.

use crate::Value;
use crate::code::{ArgumentPath, Precheck, Use};
use crate::core::Window;
use crate::term::Heap;
use crate::term::order_holds;

#[inline(always)]
pub(in crate::solve) fn term_at(
    heap: &Heap,
    registers: Window,
    place: ArgumentPath,
) -> Option<Value> {
    let term = heap.resolve(registers.get(Use(place.parameter)));
    let Some((symbol, index)) = place.inside else { return Some(term) };
    term.has_symbol(symbol).then(|| heap.resolve(heap.argument(term, index as usize)))
}

/// Whether two resolved terms have different heads.
#[inline(always)]
fn heads_clash(left: Value, right: Value) -> bool {
    left != right
        && !left.is_variable()
        && !right.is_variable()
        && (left.tag() != right.tag() || !left.is_boxed() && !right.is_boxed())
}

/// Whether two resolved terms clash at the top, or just below it.
#[inline(always)]
pub(in crate::solve) fn clash(heap: &Heap, left: Value, right: Value) -> bool {
    if left == right
        || left.tag() != right.tag()
        || !(left.is_boxed() && right.is_boxed())
        || left.is_variable()
    {
        return heads_clash(left, right);
    }
    heap.parts(left).iter().zip(heap.parts(right)).any(|(&first, &second)| {
        let first = heap.resolve(first);
        !first.is_variable() && heads_clash(first, heap.resolve(second))
    })
}

/// Whether the clause with these prechecks is sure to fail on the call in the registers.
#[inline(always)]
pub(super) fn must_fail(heap: &Heap, registers: Window, prechecks: &[Precheck]) -> bool {
    for Precheck { places: [first, second], comparison } in prechecks {
        let Some(left) = term_at(heap, registers, *first).filter(|left| !left.is_variable()) else {
            continue;
        };
        let Some(right) = term_at(heap, registers, *second) else { continue };
        let fails = match *comparison {
            Some(comparison) => {
                left.is_small() && right.is_small() && !order_holds(comparison, left.cmp(&right))
            }
            None => clash(heap, left, right),
        };
        if fails {
            return true;
        }
    }
    false
}
