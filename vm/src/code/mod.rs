//! Bytecode: the instruction table, modules, match plans, their verifier and their file format.

mod effects;
mod file;
mod goal_tests;
mod instructions;
mod liveness;
mod module;
mod operands;
mod plan;
mod planner;
mod primitives;
mod verify;

pub use effects::Effects;
pub use file::{BytecodeFile, FileError, MAX_FILE_BYTES, is_bytecode};
pub use goal_tests::GoalTest;
pub(crate) use instructions::view;
pub use instructions::{Family, Flow, Instruction, Opcode};
pub use liveness::{RegisterSet, walk_live};
pub use module::{
    Accumulator, ArgumentPath, Checkpoint, Clause, Function, Measure, Module, Note, NoteKind,
    Pattern, Precheck, Procedure, SizeBound, SymbolCode, TableKind, TestedPart, Variant,
};
pub(crate) use operands::Cursor;
pub use operands::{Callee, Case, Constant, Def, Field, Label, Operand, ProcedureId, Use};
pub use plan::Plan;
pub(crate) use plan::{MatchStep, Reach};
pub use planner::{Freedom, Part, Planner};
pub use primitives::{Operation, Primitive, comparison_named};
pub use verify::{InvalidCode, Verified};

/// The registers of one frame. In narrowing code, operands from here on name the module's constants.
pub const MAX_REGISTERS: u32 = 1 << 14;
/// The deepest nesting in a clause's [`Pattern`]s.
pub const MAX_PATTERN_DEPTH: usize = 24;

/// Runs the arm for the instruction at `$cursor`, with its operands in `$op` and the cursor moved
/// past it. Except in the `if` form, it compiles only if the arms cover the whole [`Family`].
///
/// Only the dispatch loops use this. Their cursor always stands on an instruction of their own
/// family in a [`Verified`] module, which stays unchanged while they run.
macro_rules! dispatch {
    (if $cursor:ident, $op:ident; $name:ident => $arm:expr) => {
        $crate::code::dispatch! { @ $cursor, $op; {} $name => $arm, }
    };
    ($family:ident: $cursor:ident, $op:ident; $($name:ident => $arm:expr,)*) => {{
        const _: () = assert!(
            $crate::code::Family::$family.consists_of(&[$($crate::code::Opcode::$name),*]),
            "each instruction needs one handler, in the loop of its family",
        );
        // SAFETY: the verifier keeps each family's instructions to its own code.
        $crate::code::dispatch! { @ $cursor, $op; { unsafe { std::hint::unreachable_unchecked() } } $($name => $arm,)* }
    }};
    (@ $cursor:ident, $op:ident; $otherwise:block $($name:ident => $arm:expr,)*) => {
        // SAFETY: the cursor stands on an instruction of verified code.
        match unsafe { $cursor.word() } {
            $($crate::code::view::$name::OPCODE => {
                // SAFETY: the opcode says that these operands follow.
                #[allow(unused_variables, reason = "some instructions have no operands")]
                let $op = unsafe { $crate::code::view::$name::fetch(&mut $cursor) };
                $arm
            })*
            _ => $otherwise,
        }
    };
}
pub(crate) use dispatch;
