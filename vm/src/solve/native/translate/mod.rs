//! Translates the warm instructions of a program into one function of Cranelift's.
//!
//! Jumps within a procedure only go forward, so one pass does. What is cold, or has no translation,
//! *leaves*: it stores the live registers and returns its offset, for the interpreter.

mod attempts;
mod backtracking;
mod calls;
mod clauses;
mod labels;
mod numbers;
mod paths;
mod prechecks;
mod primitives;
mod selection;
mod stacks;
mod structures;
mod unify;
mod variables;

use super::heat::Heat;
use super::layout::Layout;
use crate::code::{Checkpoint, Flow, Instruction, Module, ProcedureId};
use crate::core::Core;
use crate::native::Emit;
use crate::solve::tables::Tables;
use cranelift_codegen::ir::{self, InstBuilder};
use labels::{Label, Outline};
use paths::Path;
use rustc_hash::FxHashMap;

/// The function's first three parameters.
#[derive(Clone, Copy)]
struct Pointers {
    solver: ir::Value,
    core: ir::Value,
    /// The heap's first word.
    heap: ir::Value,
}

/// The blocks that all procedures share.
#[derive(Clone, Copy)]
struct Shared {
    /// Takes the two results.
    exit: ir::Block,
    fail: ir::Block,
    proceed: ir::Block,
    /// Takes the number of an entry.
    dispatch: ir::Block,
    /// Takes the number of a place to retry at, the clauses left, and the address of what was saved.
    retry: ir::Block,
}

struct Translator<'t> {
    ir: &'t mut ir::Function,
    core: &'t Core,
    module: &'t Module,
    tables: &'t Tables,
    heat: &'t Heat,
    layout: Layout,
    program: Checkpoint,
    /// The address of the unit's table of entries.
    table: u64,
    pointers: Pointers,
    shared: Shared,
    helper_signature: ir::SigRef,
    frame: ir::StackSlot,
    path: Path,
    labels: FxHashMap<u32, Label>,
    /// The offsets that can be entered, and the procedures whose calls can be retried.
    entries: Vec<u32>,
    retries: Vec<(ProcedureId, ir::Block)>,
    /// The procedure that is being translated.
    outline: Outline,
}

impl Emit for Translator<'_> {
    fn end(&mut self) -> (&mut ir::Function, ir::Block) {
        (self.ir, self.path.block)
    }
}

/// Fills the function, and the unit's table of entries.
pub(super) fn translate(
    core: &Core,
    tables: &Tables,
    heat: &Heat,
    (layout, program): (Layout, Checkpoint),
    table: &mut [u32],
    ir: &mut ir::Function,
) {
    let module: &Module = &core.module;
    let (path, pointers, shared, entry) = calls::begin(ir);
    let mut translator = Translator {
        helper_signature: calls::helper_signature(ir),
        frame: calls::frame(ir),
        table: table.as_ptr().expose_provenance() as u64,
        labels: FxHashMap::default(),
        entries: Vec::new(),
        retries: Vec::new(),
        outline: Outline::default(),
        ir,
        core,
        module,
        tables,
        heat,
        layout,
        program,
        pointers,
        shared,
        path,
    };
    translator.enter(entry);

    let owner = |&offset: &u32| module.procedures.partition_point(|it| it.code.end <= offset);
    let mut owners: Vec<usize> = heat.warm.iter().map(owner).collect();
    owners.sort_unstable();
    owners.dedup();
    owners.into_iter().for_each(|index| translator.procedure(ProcedureId(index as u32)));

    translator.finish_shared_blocks();
    (1..).zip(&translator.entries).for_each(|(number, &offset)| table[offset as usize] = number);
    for (number, (id, _)) in (1..).zip(&translator.retries) {
        table[program.code + id.0 as usize] = number;
    }
}

impl Translator<'_> {
    fn procedure(&mut self, id: ProcedureId) {
        let code = self.module.procedures[id.0 as usize].code.clone();
        let instructions: Vec<_> = self.module.instructions(code.clone()).collect();
        self.outline_procedure(id, &instructions);
        let ends: Vec<u32> = instructions.iter().skip(1).map(|it| it.0).chain([code.end]).collect();
        let mut falls_through = false;
        for ((offset, instruction), end) in instructions.into_iter().zip(ends) {
            if !self.arrive(offset, falls_through) {
                falls_through = false;
                continue;
            }
            if !clauses::may_precede_choice(&instruction, &self.outline) {
                self.make_choice();
            }
            let goes_on = instruction.opcode().flow() != Flow::End;
            falls_through = self.instruction(offset, end, instruction) && goes_on;
        }
        self.finish_clause_blocks();
    }

    /// False if it is left to the interpreter.
    fn instruction(&mut self, offset: u32, end: u32, instruction: Instruction) -> bool {
        use Instruction as I;
        let site = (offset, end, &instruction);
        match instruction {
            I::Simplify { function, ref arguments } => self.leave_if_closed(function, arguments),
            I::Narrow { ends_attempt, .. } => self.select(offset, ends_attempt != 0),
            I::Fail {} => self.fail(),
            I::GetValue { left, right } => {
                let (left, right) = (self.get(left), self.get(right));
                self.unify(left, right);
            }
            I::GetStructure { source, symbol, ref fields } => {
                self.get_structure(offset, source, symbol, fields);
            }
            I::PutStructure { target, symbol, ref fields } => {
                let term = self.build(symbol, fields, None).0;
                self.set(target, term);
            }
            I::PutVariable { target } => {
                let variable = self.new_variable();
                self.set(target, variable);
            }
            I::Allocate { resume, ref saved } => self.allocate(resume.0, saved),
            I::Deallocate { ref restored } => self.deallocate(restored),
            I::Execute { procedure, ref arguments } => self.execute(offset, procedure, arguments),
            I::Proceed {} => self.jump((self.shared.proceed, Vec::new())),
            I::Goto { destination } => {
                let destination = self.target(destination.0);
                self.jump(destination);
            }
            I::Compute { target, symbol, ref arguments } => {
                self.compute(site, target, symbol, arguments);
            }
            I::Require { symbol, result, ref arguments } => {
                self.require(site, symbol, result, arguments);
            }
            I::Conjoin { result, left, right } => self.conjoin(site, result, [left, right]),
            I::Try { resume, ref saved } if self.module.is_prolog => {
                self.try_branch(resume.0, saved);
            }
            I::GetLevel { target } => self.get_level(target),
            I::GetDepth { target } => self.get_depth(target),
            I::Cut { level } if self.module.is_prolog => self.cut(level),
            I::Evaluate { target, operation, left, right } => {
                return self.evaluate(site, target, operation, [left, right]);
            }
            I::Compare { comparison, left, right, otherwise } => {
                self.compare_numbers(offset, comparison, [left, right], otherwise.0);
            }
            I::Primitive { primitive, otherwise, ref arguments } => {
                return self.primitive(site, primitive, arguments, otherwise.0);
            }
            I::Attempt {} => self.attempt(site),
            I::MatchOpen { source, symbol, otherwise, ref fields } if otherwise.0 != end => {
                self.match_open(site, (source, symbol, fields), otherwise.0);
            }
            I::Guard { comparison, left, right, otherwise } => {
                self.guard(site, comparison, [left, right], otherwise.0);
            }
            I::Commit { is_shadowed, ref parameters, .. } if !parameters.is_empty() => {
                self.commit(site, is_shadowed != 0, parameters[parameters.len() - 1]);
            }
            // These neither collect nor make choice points, and use only the registers they name.
            I::Reflect { .. }
            | I::Delay { .. }
            | I::Share { .. }
            | I::Defer {}
            | I::Exclude { .. }
            | I::Refute { .. } => return self.step(site),
            _ => {
                self.leave(offset);
                return false;
            }
        }
        true
    }

    fn jump(&mut self, (block, arguments): paths::Target) {
        self.ins().jump(block, &paths::block_arguments(&arguments));
    }
}
