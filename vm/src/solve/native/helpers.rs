//! The Rust functions that machine code calls. None of them collects.
//!
//! Each is reached through a thunk that keeps all general registers, and its operands and its
//! *reply* pass through the solver. So a call costs the code around it no register.

use crate::code::Primitive;
use crate::solve::dispatch::SINGLE;
use crate::solve::select::prechecks;
use crate::solve::{Control, Solver};
use crate::{Halt, Symbol, Value};
use std::arch::naked_asm;

/// Replies that are no term and no offset.
pub(super) const FAILED: u64 = u64::MAX;
pub(super) const ENDED: u64 = u64::MAX - 1;

trait Operand {
    fn from_word(word: u64) -> Self;
}

impl Operand for u32 {
    fn from_word(word: u64) -> Self {
        word as u32
    }
}

impl Operand for Value {
    fn from_word(word: u64) -> Self {
        Value::from_bits(word)
    }
}

macro_rules! helpers {
    ($($(#[$doc:meta])* $variant:ident($solver:ident $(, $operand:ident: $kind:ty)*) $body:block)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(super) enum Helper {
            $($(#[$doc])* $variant,)*
        }

        impl Helper {
            /// The thunk's address. It takes the solver.
            pub fn address(self) -> u64 {
                match self {
                    $(Self::$variant => {
                        extern "sysv64" fn work($solver: &mut Solver<'_>) {
                            let [$($operand,)* ..] = $solver.state.tables.native.operands;
                            $(let $operand: $kind = Operand::from_word($operand);)*
                            let reply = $body;
                            $solver.state.tables.native.reply = reply;
                        }

                        // SAFETY: it saves every general register that `work` may change, which
                        // aligns the stack too. The unit uses no others.
                        #[unsafe(naked)]
                        unsafe extern "sysv64" fn thunk() {
                            naked_asm!(
                                "push rax; push rcx; push rdx; push rsi; push rdi",
                                "push r8; push r9; push r10; push r11",
                                "call {work}",
                                "pop r11; pop r10; pop r9; pop r8",
                                "pop rdi; pop rsi; pop rdx; pop rcx; pop rax",
                                "ret",
                                work = sym work,
                            )
                        }
                        (thunk as *const ()).expose_provenance() as u64
                    })*
                }
            }
        }
    };
}

helpers! {
    Unify(solver, left: Value, right: Value) {
        solver.core.heap.unify_inline(left, right).into()
    }
    Occurs(solver, variable: Value, term: Value) {
        solver.core.heap.occurs(variable, term).into()
    }
    Clash(solver, left: Value, right: Value) {
        prechecks::clash(&solver.core.heap, left, right).into()
    }
    Identical(solver, left: Value, right: Value) {
        solver.core.heap.identical(left, right).into()
    }
    /// Makes room for an entry on each stack, and for this many saved values.
    Grow(solver, saved: u32) {
        solver.core.heap.grow_stacks();
        solver.state.choices.reserve(1);
        solver.state.saved.reserve(saved as usize);
        0
    }
    /// The rest may allocate. This gives a value, or else [`FAILED`] or [`ENDED`].
    Compute(solver, symbol: u32, left: Value, right: Value) {
        match solver.compute(Symbol(symbol), [left, right]) {
            Ok(value) => value.map_or(FAILED, Value::bits),
            Err(halt) => end(solver, Err(halt)),
        }
    }
    /// Gives 0 if it holds.
    Require(solver, symbol: u32, left: Value, right: Value, result: Value) {
        match solver.require(Symbol(symbol), [left, right], result) {
            Ok(holds) => if holds { 0 } else { FAILED },
            Err(halt) => end(solver, Err(halt)),
        }
    }
    /// Gives whether it holds. Only as many terms count as it has arguments.
    Primitive(solver, number: u32, first: Value, second: Value, third: Value, fourth: Value) {
        let primitive = Primitive::ALL[number as usize];
        let mut terms = [first, second, third, fourth];
        for (index, term) in terms.iter_mut().enumerate() {
            *term = solver.core.heap.resolve(if index < primitive.arity() { *term } else { Value::NONE });
        }
        solver.run_primitive(primitive, terms).map_or_else(|halt| end(solver, Err(halt)), u64::from)
    }
    /// The same for `functor/3`, which some programs live on.
    Functor(solver, term: Value, name: Value, arity: Value) {
        let heap = &solver.core.heap;
        match solver.functor(heap.resolve(term), heap.resolve(name), heap.resolve(arity)) {
            Ok(holds) => holds.into(),
            Err(halt) => end(solver, Err(halt)),
        }
    }
    /// Interprets the instruction at this offset, and gives the next.
    Step(solver, offset: u32) {
        match solver.interpret::<SINGLE>(offset) {
            Ok(Control::Go(next)) => next.into(),
            Ok(Control::Fail) => FAILED,
            ending => end(solver, ending),
        }
    }
}

#[cold]
fn end(solver: &mut Solver<'_>, ending: Result<Control, Halt>) -> u64 {
    solver.state.tables.native.ending = Some(ending);
    ENDED
}
