//! What is known on each path through a function, and how paths part and meet.

use super::Translator;
use crate::code::{Constant, Def, Label, RegisterSet, Use};
use crate::native::Emit;
use crate::{Symbol, Value};
use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

/// An instruction's operand.
#[derive(Clone, Copy)]
pub(super) enum Term {
    Register(u32),
    Constant(Value),
}

impl From<Use> for Term {
    fn from(source: Use) -> Self {
        Self::Register(source.0)
    }
}

impl From<Constant> for Term {
    fn from(constant: Constant) -> Self {
        Self::Constant(constant.value())
    }
}

impl Term {
    pub fn all(sources: &[Use]) -> Vec<Term> {
        sources.iter().map(|&source| source.into()).collect()
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Location {
    /// In the frame if it is saved, and otherwise dead.
    #[default]
    Elsewhere,
    /// Constants never move, so they are not roots.
    Constant(Value),
    /// In hand. No such value lives across a call: the collector could not update it.
    Held(ir::Value),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Register {
    pub place: Location,
    /// Whether its slot in the frame has its value.
    pub is_saved: bool,
    /// Whether it is a cell made since the last safe point.
    pub is_young: bool,
    /// Whether it is a small integer from 0 to `u32::MAX`.
    pub is_count: bool,
    pub symbol: Option<Symbol>,
}

/// An unfinished block.
#[derive(Clone)]
pub(super) struct Path {
    pub block: ir::Block,
    pub registers: Vec<Register>,
    /// Whether the heap's limit has been checked since the last call.
    pub has_room: bool,
    /// Whether this turn of the function has polled the budget, or has allocated, which leads to a
    /// collection that polls.
    pub has_polled: bool,
    pub has_stack: bool,
}

impl Path {
    pub fn new(block: ir::Block, registers: u32) -> Self {
        let registers = vec![Register::default(); registers as usize];
        Self { block, registers, has_room: false, has_polled: false, has_stack: false }
    }
}

impl Translator<'_> {
    pub fn register(&mut self, register: u32) -> &mut Register {
        &mut self.path.registers[register as usize]
    }

    pub fn constant(&self, term: Term) -> Option<Value> {
        match term {
            Term::Constant(value) => Some(value),
            Term::Register(register) => match self.path.registers[register as usize].place {
                Location::Constant(value) => Some(value),
                _ => None,
            },
        }
    }

    pub fn get(&mut self, term: impl Into<Term>) -> ir::Value {
        let register = match term.into() {
            Term::Constant(value) => return self.number(value.bits()),
            Term::Register(register) => register,
        };
        match self.register(register).place {
            Location::Held(value) => value,
            Location::Constant(value) => self.number(value.bits()),
            Location::Elsewhere => {
                let value = self.restore(register);
                self.register(register).place = Location::Held(value);
                value
            }
        }
    }

    pub fn set(&mut self, target: Def, value: ir::Value) {
        *self.register(target.0) = Register { place: Location::Held(value), ..Register::default() };
    }

    pub fn copy(&mut self, target: Def, source: Term) {
        let place = self
            .constant(source)
            .map_or_else(|| Location::Held(self.get(source)), Location::Constant);
        *self.register(target.0) = Register { place, ..Register::default() };
    }

    pub fn new_block(&mut self, is_cold: bool) -> ir::Block {
        let block = self.ir.dfg.make_block();
        self.ir.layout.append_block(block);
        if is_cold {
            self.ir.layout.set_cold(block);
        }
        block
    }

    pub fn is_cold(&self) -> bool {
        self.ir.layout.is_cold(self.path.block)
    }

    /// Moves the rest of this path, and the start of its block, out of the way.
    pub fn turn_cold(&mut self) {
        if self.ir.layout.entry_block() != Some(self.path.block) {
            self.ir.layout.set_cold(self.path.block);
        }
    }

    /// A path like this one, in a new block.
    pub fn side_path(&mut self) -> Path {
        Path { block: self.new_block(self.is_cold()), ..self.path.clone() }
    }

    /// Goes on where the condition holds, and otherwise to the block. The condition is a comparison
    /// that has no other use: it is turned round, as Cranelift falls through to the second block.
    pub fn branch(&mut self, condition: ir::Value, otherwise: ir::Block) {
        let next = self.new_block(self.is_cold());
        let comparison = self.ir.dfg.value_def(condition).unwrap_inst();
        let ir::InstructionData::IntCompare { cond, .. } = &mut self.ir.dfg.insts[comparison]
        else {
            unreachable!("a condition is a comparison")
        };
        *cond = cond.complement();
        self.ins().brif(condition, otherwise, &[], next, &[]);
        self.path.block = next;
    }

    /// Goes on where the condition holds, and gives the path where it does not.
    pub fn fork(&mut self, condition: ir::Value) -> Path {
        let other = self.side_path();
        self.branch(condition, other.block);
        other
    }

    /// Like [`fork`](Self::fork), for a condition that nearly always holds.
    pub fn expect(&mut self, condition: ir::Value) -> Path {
        let other = self.fork(condition);
        self.ir.layout.set_cold(other.block);
        other
    }

    /// Goes on with another path, and gives this one.
    pub fn turn_to(&mut self, path: Path) -> Path {
        std::mem::replace(&mut self.path, path)
    }

    pub fn arrive(&mut self, label: Label, paths: impl IntoIterator<Item = Path>) {
        self.arrivals.entry(label.0).or_default().extend(paths);
    }

    pub fn jump(&mut self, label: Label) {
        self.arrive(label, [self.path.clone()]);
    }

    pub fn go_on_if(&mut self, condition: ir::Value, otherwise: Label) {
        let other = self.fork(condition);
        self.arrive(otherwise, [other]);
    }

    /// Ends an instruction that is done on this path, and that `finish` does on the others.
    pub fn or_else(&mut self, others: Vec<Path>, finish: impl FnOnce(&mut Self)) {
        if !others.is_empty() {
            let done = self.path.clone();
            self.merge(others, &self.live_before.clone());
            finish(self);
            self.merge(vec![done, self.path.clone()], &self.live_next.clone());
        }
    }

    /// Goes on where all these paths, at least one, meet.
    pub fn merge(&mut self, mut paths: Vec<Path>, live: &RegisterSet) {
        if paths.len() == 1 {
            self.path = paths.remove(0);
            return;
        }
        let is_cold = paths.iter().all(|path| self.ir.layout.is_cold(path.block));
        let mut met = Path::new(self.new_block(is_cold), paths[0].registers.len() as u32);
        met.has_room = paths.iter().all(|path| path.has_room);
        met.has_polled = paths.iter().all(|path| path.has_polled);
        met.has_stack = paths.iter().all(|path| path.has_stack);
        let mut passed = Vec::new();
        for &register in live.as_slice() {
            let states = || paths.iter().map(|path| path.registers[register as usize]);
            let first = paths[0].registers[register as usize];
            let is_saved = states().all(|state| state.is_saved);
            let place = if states().all(|state| state.place == first.place) {
                first.place
            } else if is_saved && states().any(|state| state.place == Location::Elsewhere) {
                Location::Elsewhere
            } else {
                passed.push(Use(register));
                Location::Held(self.ir.dfg.append_block_param(met.block, I64))
            };
            met.registers[register as usize] = Register {
                place,
                is_saved,
                is_young: states().all(|state| state.is_young),
                is_count: states().all(|state| state.is_count),
                symbol: first.symbol.filter(|_| states().all(|state| state.symbol == first.symbol)),
            };
        }
        for path in paths {
            self.path = path;
            let values: Vec<_> = passed.iter().map(|&source| self.get(source).into()).collect();
            self.ins().jump(met.block, &values);
        }
        self.path = met;
    }
}
