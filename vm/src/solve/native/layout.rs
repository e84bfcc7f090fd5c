//! Where machine code finds the state of the solver and of the core. All offsets are in bytes.

use crate::Value;
use crate::code::ProcedureId;
use crate::core::Core;
use crate::solve::Solver;
use crate::solve::choices::{Alternatives, Choice};
use crate::solve::select::Clauses;
use crate::term::layout::{HeapLayout, RootsLayout, Vector};
use std::mem::offset_of;

type Owner = Solver<'static>;

pub(super) const OPERANDS: usize = offset_of!(Owner, state.tables.native.operands);
pub(super) const REPLY: usize = offset_of!(Owner, state.tables.native.reply);
pub(super) const CONTINUATION: usize = offset_of!(Owner, state.continuation);
pub(super) const FUEL: usize = offset_of!(Owner, state.fuel);
pub(super) const CUT_LEVEL: usize = offset_of!(Owner, state.cut_level);
pub(super) const IS_RERUN: usize = offset_of!(Owner, state.goals.is_rerun);
pub(super) const MEMORY: usize = offset_of!(Owner, state.goals.memory);
pub(super) const ATTEMPT_BLOCKERS: usize = offset_of!(Owner, state.attempt.blockers);
pub(super) const ATTEMPT_CALLS: usize = offset_of!(Owner, state.attempt.calls);
pub(super) const ATTEMPT_OUTER: usize = offset_of!(Owner, state.attempt.outer);
pub(super) const ATTEMPT_IS_DEFERRED: usize = offset_of!(Owner, state.attempt.is_deferred);
pub(super) const HAS_REFLECTED: usize = offset_of!(Owner, state.goals.has_reflected);

pub(super) const REWRITES: usize = offset_of!(Core, totals.rewrites);
pub(super) const NARROWING_STEPS: usize = offset_of!(Core, totals.narrowing_steps);
pub(super) const CHOICE_POINTS: usize = offset_of!(Core, totals.choice_points);

pub(super) const BLOCKER_VARIABLE: usize = offset_of!((Value, u64), 0);
pub(super) const BLOCKER_ASKING: usize = offset_of!((Value, u64), 1);

/// The parts of a choice point.
pub(super) mod choice {
    use super::{Choice, ProcedureId, offset_of};

    /// [`Alternatives::Call`](super::Alternatives::Call) with its clauses as bits. An enum with
    /// `repr(u32)` lays each variant out as C would, after its tag.
    #[repr(C)]
    struct Call {
        tag: u32,
        procedure: ProcedureId,
        clauses_tag: u32,
        bits: u64,
    }

    pub const TAG: usize = offset_of!(Choice, alternatives) + offset_of!(Call, tag);
    pub const PROCEDURE: usize = TAG + offset_of!(Call, procedure);
    pub const CLAUSES_TAG: usize = TAG + offset_of!(Call, clauses_tag);
    pub const CLAUSES: usize = TAG + offset_of!(Call, bits);
    pub const SAVED: usize = offset_of!(Choice, saved);
    pub const GOAL_COUNT: usize = offset_of!(Choice, goal_count);
    pub const ALIVE: usize = offset_of!(Choice, alive);
    pub const POSTED: usize = offset_of!(Choice, posted);
    pub const POOL: usize = offset_of!(Choice, pool);
    pub const WAS_TAKEN: usize = offset_of!(Choice, was_taken);

    /// A new field of a choice point must be written by machine code too.
    const _: fn(Choice) = |Choice {
                               alternatives: _,
                               saved: _,
                               goal_count: _,
                               alive: _,
                               posted: _,
                               pool: _,
                               was_taken: _,
                           }| {};
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// In the core.
    pub heap: HeapLayout,
    pub choices: Vector,
    pub saved: RootsLayout,
    pub clause_pool: Vector,
    pub blockers: Vector,
    pub call_tag: u32,
    pub branch_tag: u32,
    pub bits_tag: u32,
}

impl Layout {
    pub fn new() -> Option<Self> {
        let clauses = Clauses::Bits(0);
        let call = Alternatives::Call { procedure: ProcedureId(0), clauses };
        let samples: [*const u32; 3] = [
            (&raw const call).cast(),
            std::ptr::from_ref(&Alternatives::Branch).cast(),
            (&raw const clauses).cast(),
        ];
        // SAFETY: both enums are `repr(u32)`, so they start with their tags.
        let [call_tag, branch_tag, bits_tag] = samples.map(|sample| unsafe { sample.read() });
        Some(Self {
            heap: HeapLayout::at(offset_of!(Core, heap))?,
            choices: Vector::at::<Choice>(offset_of!(Owner, state.choices))?,
            saved: RootsLayout::at(offset_of!(Owner, state.saved))?,
            clause_pool: Vector::at::<u32>(offset_of!(Owner, state.clause_pool))?,
            blockers: Vector::at::<(Value, u64)>(offset_of!(Owner, state.blockers))?,
            call_tag,
            branch_tag,
            bits_tag,
        })
    }
}
