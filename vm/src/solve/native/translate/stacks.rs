//! The vectors, counts and flags of the heap and of the solver, as machine code uses them.

use super::Translator;
use crate::native::Emit;
use crate::solve::native::helpers::Helper;
use crate::term::layout::Vector;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

/// A vector, with the address that its offsets count from.
pub(super) type Stack = (ir::Value, Vector);

impl Translator<'_> {
    pub fn trail(&self) -> Stack {
        (self.pointers.core, self.layout.heap.trail)
    }

    pub fn marks(&self) -> Stack {
        (self.pointers.core, self.layout.heap.marks)
    }

    pub fn choices(&self) -> Stack {
        (self.pointers.solver, self.layout.choices)
    }

    pub fn saved(&self) -> Stack {
        (self.pointers.solver, self.layout.saved.values)
    }

    pub fn length(&mut self, (owner, vector): Stack) -> ir::Value {
        self.load(owner, vector.length)
    }

    pub fn set_length(&mut self, (owner, vector): Stack, length: ir::Value) {
        self.store(owner, vector.length, length);
    }

    /// The address of the item with this index.
    pub fn item(&mut self, (owner, vector): Stack, index: ir::Value) -> ir::Value {
        let (items, size) = (self.load(owner, vector.items), vector.item_size);
        let bytes = match size.is_power_of_two() {
            true => self.ins().ishl_imm_u(index, i64::from(size.ilog2())),
            false => self.ins().imul_imm_u(index, size as i64),
        };
        self.ins().iadd(items, bytes)
    }

    /// Adds so many items to each stack, and gives the index of the first and its address.
    pub fn push<const N: usize>(&mut self, stacks: [(Stack, usize); N]) -> [[ir::Value; 2]; N] {
        let lengths = stacks.map(|(stack, _)| self.length(stack));
        let ends: [_; N] = std::array::from_fn(|at| self.plus(lengths[at], stacks[at].1 as u64));
        let roomy = (self.block(0), Vec::new());
        let grow = self.seldom(|this| {
            let most = this.number(stacks.iter().map(|it| it.1 as u64).max().unwrap_or(0));
            this.call(Helper::Grow, &[most]);
            this.jump(roomy.clone());
        });
        for (index, ((owner, vector), _)) in stacks.into_iter().enumerate() {
            let capacity = self.load(owner, vector.capacity);
            let is_full = self.ins().icmp(IntCC::UnsignedGreaterThan, ends[index], capacity);
            match index + 1 == N {
                true => self.branch(is_full, &grow, &roomy),
                false => self.jump_if(is_full, &grow),
            }
        }
        self.switch(roomy.0);
        std::array::from_fn(|at| {
            self.set_length(stacks[at].0, ends[at]);
            [lengths[at], self.item(stacks[at].0, lengths[at])]
        })
    }

    /// Lowers the number at this address to at most `most`.
    pub fn lower_to(&mut self, owner: ir::Value, offset: usize, most: ir::Value) {
        let number = self.load(owner, offset);
        let least = self.ins().umin(number, most);
        self.store(owner, offset, least);
    }

    /// A `bool` of the solver's.
    pub fn flag(&mut self, offset: usize) -> ir::Value {
        let solver = self.pointers.solver;
        self.ins().load(I8, MemFlagsData::trusted(), solver, offset as i32)
    }

    pub fn clear_flag(&mut self, offset: usize) {
        let no = self.ins().iconst(I8, 0);
        self.store(self.pointers.solver, offset, no);
    }

    /// Adds one to a count of the core's.
    pub fn count(&mut self, offset: usize) {
        let count = self.load(self.pointers.core, offset);
        let count = self.plus(count, 1);
        self.store(self.pointers.core, offset, count);
    }
}
