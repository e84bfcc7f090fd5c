//! The `get_structure` and `put_structure` instructions. Those of one and two fields are unrolled.

use crate::code::{Def, Field, Use};
use crate::core::Window;
use crate::term::{Heap, Variable};
use crate::{Symbol, Value};

/// Builds the structure, and says whether a part that was in hand may hold a variable.
#[inline(always)]
fn build(heap: &mut Heap, symbol: Symbol, fields: &[Field], registers: Window) -> (Value, bool) {
    let mut is_risky = false;
    let term = heap.make_open(
        symbol,
        fields.len(),
        #[inline(always)]
        |heap, index| {
            let register = fields[index].register();
            if fields[index].is_new() {
                let variable = heap.new_captured_variable();
                registers.set(Def(register), variable);
                return variable;
            }
            let part = heap.capture(registers.get(Use(register)));
            is_risky |= part.is_open();
            part
        },
    );
    (term, is_risky)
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
fn bind(heap: &mut Heap, variable: Variable, (term, is_risky): (Value, bool)) -> bool {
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
    heap.unify_inline(registers.get(Use(field.register())), part)
}

/// Unifies a resolved term with the structure.
#[inline(always)]
pub(super) fn get(
    heap: &mut Heap,
    term: Value,
    symbol: Symbol,
    fields: &[Field],
    registers: Window,
) -> bool {
    let [first, second] = *fields else { return get_any(heap, term, symbol, fields, registers) };
    if let Some(variable) = term.as_variable() {
        let built = build(heap, symbol, &[first, second], registers);
        return bind(heap, variable, built);
    }
    let Some(cell) = term.as_cell(symbol) else { return false };
    read(heap, heap.part(cell, 0), first, registers)
        && read(heap, heap.part(cell, 1), second, registers)
}

#[inline(never)]
fn get_any(
    heap: &mut Heap,
    term: Value,
    symbol: Symbol,
    fields: &[Field],
    registers: Window,
) -> bool {
    if let Some(variable) = term.as_variable() {
        let built = build_any(heap, symbol, fields, registers);
        return bind(heap, variable, built);
    }
    term.has_symbol(symbol)
        && fields
            .iter()
            .enumerate()
            .all(|(index, &field)| read(heap, heap.argument(term, index), field, registers))
}
