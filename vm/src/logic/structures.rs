//! The `get_structure` and `put_structure` instructions. Those of one and two fields are unrolled.

use crate::code::{Def, Field, Use};
use crate::heap::Heap;
use crate::registers::Window;
use crate::{Symbol, Value};

/// Builds the structure, and says whether a part that was in hand may hold a variable.
#[inline(always)]
fn build(heap: &mut Heap, symbol: Symbol, fields: &[Field], registers: Window) -> (Value, bool) {
    let address = heap.allocate(fields.len());
    let (mut term, mut in_hand) = (Value::cell(symbol, address), Value::NIL);
    for (index, field) in fields.iter().enumerate() {
        let part = if field.is_new() {
            let variable = heap.new_variable(Value::CAPTURED);
            registers.set(Def(field.register()), variable);
            variable
        } else {
            let part = heap.capture(registers.get(Use(field.register())));
            in_hand = in_hand.holding(part);
            part
        };
        term = term.holding(part);
        heap.store(address + index, part);
    }
    (term, in_hand.is_open())
}

#[inline(never)]
fn build_any(
    heap: &mut Heap,
    symbol: Symbol,
    fields: &[Field],
    registers: Window,
) -> (Value, bool) {
    match *fields {
        // This may be a numeral.
        [only] if !only.is_new() => {
            let term = heap.make(symbol, &[registers.get(Use(only.register()))]);
            (term, term.is_open())
        }
        _ => build(heap, symbol, fields, registers),
    }
}

#[inline(always)]
pub(super) fn put(heap: &mut Heap, symbol: Symbol, fields: &[Field], registers: Window) -> Value {
    match *fields {
        [first, second] => build(heap, symbol, &[first, second], registers).0,
        _ => build_any(heap, symbol, fields, registers).0,
    }
}

#[inline(always)]
fn bind(heap: &mut Heap, variable: Value, (term, is_risky): (Value, bool)) -> bool {
    // New variables cannot be this one, so only an open part in hand needs the occurs check.
    if is_risky {
        return heap.bind(variable, term);
    }
    heap.bind_unchecked(variable, term);
    true
}

#[inline(always)]
fn read(heap: &mut Heap, part: Value, field: Field, registers: Window) -> bool {
    if field.is_new() {
        registers.set(Def(field.register()), part);
        return true;
    }
    heap.unify(registers.get(Use(field.register())), part)
}

#[inline(always)]
pub(super) fn get(
    heap: &mut Heap,
    term: Value,
    symbol: Symbol,
    fields: &[Field],
    registers: Window,
) -> bool {
    let term = heap.resolve(term);
    let [first, second] = *fields else { return get_any(heap, term, symbol, fields, registers) };
    if term.is_variable() {
        let built = build(heap, symbol, &[first, second], registers);
        return bind(heap, term, built);
    }
    term.has_symbol(symbol)
        && read(heap, heap.field(term, 0), first, registers)
        && read(heap, heap.field(term, 1), second, registers)
}

#[inline(never)]
fn get_any(
    heap: &mut Heap,
    term: Value,
    symbol: Symbol,
    fields: &[Field],
    registers: Window,
) -> bool {
    if term.is_variable() {
        let built = build_any(heap, symbol, fields, registers);
        return bind(heap, term, built);
    }
    term.has_symbol(symbol)
        && fields
            .iter()
            .enumerate()
            .all(|(index, &field)| read(heap, heap.argument(term, index), field, registers))
}
