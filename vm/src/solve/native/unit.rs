//! The compiled function, and the way into and out of it.

use super::heat::Heat;
use super::layout::Layout;
use super::translate::translate;
use crate::code::{Callee, Checkpoint, ProcedureId};
use crate::core::Core;
use crate::native::{Pages, host_isa, with_compiler_stack};
use crate::solve::Solver;
use crate::solve::tables::Tables;

/// Why the code has returned, in the low half of its first result. The high half is the operand.
pub(super) mod reason {
    pub const INTERPRET: u32 = 0;
    pub const PROCEED: u32 = 1;
    pub const FAIL: u32 = 2;
    pub const SELECTED: u32 = 3;
    pub const ATTEMPTED: u32 = 4;
    pub const CLOSED: u32 = 5;
    pub const ENDED: u32 = 6;
}

pub(super) enum Departure {
    /// The live registers are in the window, for the instruction at this offset.
    Interpret(u32),
    Proceed,
    Fail,
    /// The call in the registers has these viable clauses, and its blockers are noted.
    Selected(ProcedureId, u64),
    /// The same, and it has an attempt to end.
    Attempted(ProcedureId, u64),
    /// The registers hold so many closed arguments for this function, and then the result.
    Closed(Callee, u32),
    /// A helper has noted the ending.
    Ended,
}

/// The number of a place where the unit can be entered.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry(u32);

/// **Invariant.** The code was translated from the module, heap and registers of the solver that
/// holds it. It has the addresses of the registers and of `entries` built in.
#[derive(Debug, Default)]
pub(super) struct Unit {
    /// For each offset in the program, the number of its entry or 0. After those, for each
    /// procedure, the number of the place where its calls are retried.
    entries: Box<[u32]>,
    code_words: usize,
    address: usize,
    _pages: Option<Pages>,
}

impl Unit {
    pub fn compile(core: &Core, tables: &Tables, heat: &Heat, program: Checkpoint) -> Option<Self> {
        let (isa, layout) = (host_isa()?, Layout::new()?);
        let mut entries = vec![0; program.code + program.procedures].into_boxed_slice();
        let mut context = cranelift_codegen::Context::new();
        let pages = with_compiler_stack(|| {
            translate(core, tables, heat, (layout, program), &mut entries, &mut context.func);
            let compiled = context.compile(&*isa, &mut Default::default());
            debug_assert!(compiled.is_ok(), "{:?}", compiled.err());
            let buffer = &compiled.ok()?.buffer;
            buffer.relocs().is_empty().then(|| Pages::holding(buffer.data()).ok())?
        })?;
        Some(Self {
            entries,
            code_words: program.code,
            address: pages.address(0),
            _pages: Some(pages),
        })
    }

    #[inline(always)]
    pub fn entry(&self, offset: u32) -> Option<Entry> {
        let number =
            *self.entries.get(offset as usize).filter(|_| (offset as usize) < self.code_words)?;
        (number != 0).then_some(Entry(number))
    }
}

#[repr(C)]
struct Results(u64, u64);

type Code = unsafe extern "sysv64" fn(*mut Solver<'_>, *mut Core, u64, u64) -> Results;

/// Runs the solver's unit from one of its entries, whose live registers are in the window.
#[inline(always)]
pub(super) fn run(solver: &mut Solver<'_>, Entry(entry): Entry) -> Departure {
    let (address, base) =
        (solver.state.tables.native.unit.address, solver.core.heap.base_address());
    let core = &raw mut *solver.core;
    // SAFETY: an entry comes only from a unit with code, which has this signature and, by the
    // unit's invariant, keeps the solver's own. No helper replaces the unit while it runs.
    let Results(first, second) = unsafe {
        let code: Code = std::mem::transmute(std::ptr::with_exposed_provenance::<()>(address));
        code(solver, core, base, entry.into())
    };
    let operand = (first >> 32) as u32;
    match first as u32 {
        reason::INTERPRET => Departure::Interpret(operand),
        reason::PROCEED => Departure::Proceed,
        reason::FAIL => Departure::Fail,
        reason::SELECTED => Departure::Selected(ProcedureId(operand), second),
        reason::ATTEMPTED => Departure::Attempted(ProcedureId(operand), second),
        reason::CLOSED => Departure::Closed(Callee(operand), second as u32),
        _ => Departure::Ended,
    }
}
