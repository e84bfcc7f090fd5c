//! The places that code jumps to or is entered at, and leaving for the interpreter.

use super::Translator;
use super::clauses::ClauseBlocks;
use super::paths::Target;
use crate::code::{Def, Instruction, MAX_REGISTERS, ProcedureId, Use, walk_live};
use crate::native::Emit;
use crate::solve::native::unit::reason;
use cranelift_codegen::ir;
use rustc_hash::{FxHashMap, FxHashSet};

/// A block that takes these registers.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub block: ir::Block,
    pub registers: Vec<u32>,
}

/// What is known of one procedure's code.
#[derive(Default)]
pub(super) struct Outline {
    pub id: u32,
    /// The registers that are live before each instruction.
    pub live: FxHashMap<u32, Vec<u32>>,
    /// The offsets at which there is a `fail`.
    pub failures: FxHashSet<u32>,
    /// The offsets that the solver may go to.
    entries: FxHashSet<u32>,
    /// The blocks that leave at an offset.
    leaving: FxHashMap<u32, ir::Block>,
    pub reads_cut_level: bool,
    pub clauses: ClauseBlocks,
}

impl Translator<'_> {
    pub fn outline_procedure(&mut self, id: ProcedureId, instructions: &[(u32, Instruction)]) {
        let procedure = &self.module.procedures[id.0 as usize];
        let mut outline = Outline { id: id.0, ..Outline::default() };
        outline.entries.extend(procedure.clauses.iter().map(|clause| clause.entry));
        outline.entries.insert(procedure.code.start);
        walk_live(instructions.to_vec(), |offset, instruction, live| {
            let registers = live.as_slice().iter().copied().take_while(|&it| it < MAX_REGISTERS);
            outline.live.insert(offset, registers.collect());
            match instruction {
                Instruction::Fail {} => drop(outline.failures.insert(offset)),
                Instruction::Deallocate { .. } => drop(outline.entries.insert(offset)),
                Instruction::GetLevel { .. } => outline.reads_cut_level = true,
                _ => {}
            }
        });
        outline.live.insert(procedure.code.start, (0..procedure.parameters).collect());
        self.outline = outline;
    }

    /// The label at an offset. If the code there is cold, it leaves.
    pub fn label(&mut self, offset: u32, registers: impl FnOnce(&Self) -> Vec<u32>) -> Label {
        if !self.labels.contains_key(&offset) {
            let registers = registers(self);
            let block = match self.heat.is_warm(offset) {
                true => self.block(registers.len()),
                false => self.leaving_block(offset, &registers),
            };
            self.labels.insert(offset, Label { block, registers });
        }
        self.labels[&offset].clone()
    }

    pub fn own_label(&mut self, offset: u32) -> Label {
        self.label(offset, |this| this.outline.live[&offset].clone())
    }

    /// The way to a later offset of this procedure.
    pub fn target(&mut self, offset: u32) -> Target {
        if self.outline.failures.contains(&offset) {
            return self.failure();
        }
        let Label { block, registers } = self.own_label(offset);
        self.passing(block, &registers)
    }

    /// Moves to an offset, and says whether its instruction is to be translated.
    pub fn arrive(&mut self, offset: u32, falls_through: bool) -> bool {
        let is_warm = self.heat.is_warm(offset);
        let is_entry = is_warm && self.outline.entries.contains(&offset);
        if !is_entry && !self.labels.contains_key(&offset) {
            if falls_through && !is_warm {
                match self.outline.failures.contains(&offset) {
                    true => self.fail(),
                    false => self.leave(offset),
                }
            }
            return falls_through && is_warm;
        }
        let Label { block, registers } = self.own_label(offset);
        if falls_through {
            self.make_choice();
            self.jump_with(block, &registers);
        }
        if is_warm {
            let words = self.start(block, false);
            registers.iter().zip(words).for_each(|(&register, word)| self.set(Def(register), word));
        }
        if is_entry {
            self.entries.push(offset);
            self.enter_clause(offset);
        }
        is_warm
    }

    /// The address of the solver's registers.
    pub fn window(&mut self) -> ir::Value {
        self.number(self.tables.window().pointer().expose_provenance() as u64)
    }

    pub fn store_registers(&mut self, registers: impl IntoIterator<Item = (u32, ir::Value)>) {
        let window = self.window();
        for (register, word) in registers {
            self.store(window, size_of::<u64>() * register as usize, word);
        }
    }

    pub fn load_registers(&mut self, registers: &[u32]) -> Vec<ir::Value> {
        let window = self.window();
        registers.iter().map(|&it| self.load(window, size_of::<u64>() * it as usize)).collect()
    }

    /// The way out of the function, with a [`reason`] and its operand.
    pub fn exit(&mut self, reason: u32, operand: u32) -> Target {
        let result = self.number(u64::from(operand) << 32 | u64::from(reason));
        (self.shared.exit, vec![result, result])
    }

    fn leaving_block(&mut self, offset: u32, registers: &[u32]) -> ir::Block {
        let (block, path) = (self.block(registers.len()), self.path.clone());
        let words = self.start(block, true);
        self.store_registers(registers.iter().copied().zip(words));
        let exit = self.exit(reason::INTERPRET, offset);
        self.jump(exit);
        self.path = path;
        block
    }

    /// The way to have the interpreter run the instruction at this offset, which must have changed
    /// nothing yet.
    pub fn departure(&mut self, offset: u32) -> Target {
        let registers = self.outline.live[&offset].clone();
        if self.path.shallow.is_some() {
            return self.seldom(|this| {
                let words: Vec<_> = registers.iter().map(|&it| (it, this.get(Use(it)))).collect();
                this.store_registers(words);
                this.make_choice_and_leave(offset);
            });
        }
        let known = self.outline.leaving.get(&offset).copied();
        let block = known.unwrap_or_else(|| self.leaving_block(offset, &registers));
        self.outline.leaving.insert(offset, block);
        self.passing(block, &registers)
    }

    pub fn leave(&mut self, offset: u32) {
        let departure = self.departure(offset);
        self.jump(departure);
    }
}
