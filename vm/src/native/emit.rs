//! Short ways to add common instructions, for both translators. Words are 64 bits.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

pub(crate) trait Emit {
    /// The function, and the block that instructions are added to.
    fn end(&mut self) -> (&mut ir::Function, ir::Block);

    fn ins(&mut self) -> impl InstBuilder<'_> {
        let (function, block) = self.end();
        AtEnd(FuncCursor::new(function).at_bottom(block))
    }

    fn number(&mut self, number: u64) -> ir::Value {
        self.ins().iconst(I64, number as i64)
    }

    fn plus(&mut self, word: ir::Value, number: u64) -> ir::Value {
        if number == 0 { word } else { self.ins().iadd_imm_s(word, number as i64) }
    }

    fn minus(&mut self, word: ir::Value, number: u64) -> ir::Value {
        self.plus(word, number.wrapping_neg())
    }

    fn shift_down(&mut self, word: ir::Value, bits: u32) -> ir::Value {
        self.ins().ushr_imm_u(word, i64::from(bits))
    }

    fn compare(&mut self, relation: IntCC, word: ir::Value, number: u64) -> ir::Value {
        self.ins().icmp_imm_s(relation, word, number as i64)
    }

    fn equals(&mut self, word: ir::Value, number: u64) -> ir::Value {
        self.compare(IntCC::Equal, word, number)
    }

    /// Whether the word's bits from `first` up are those of `model`.
    fn has_high_bits(&mut self, word: ir::Value, first: u32, model: u64) -> ir::Value {
        let high = self.shift_down(word, first);
        self.equals(high, model >> first)
    }

    fn payload(&mut self, word: ir::Value) -> ir::Value {
        let low = self.ins().ireduce(I32, word);
        self.ins().uextend(I64, low)
    }

    fn load(&mut self, address: ir::Value, offset: usize) -> ir::Value {
        self.ins().load(I64, MemFlagsData::trusted(), address, offset as i32)
    }

    fn store(&mut self, address: ir::Value, offset: usize, word: ir::Value) {
        self.ins().store(MemFlagsData::trusted(), word, address, offset as i32);
    }

    fn element(&mut self, array: u64, index: ir::Value) -> ir::Value {
        let (base, bytes) = (self.number(array), self.ins().ishl_imm_u(index, 3));
        self.ins().iadd(base, bytes)
    }
}

/// Cranelift's own builder borrows its cursor; this one owns it.
struct AtEnd<'f>(FuncCursor<'f>);

impl<'f> ir::InstBuilderBase<'f> for AtEnd<'f> {
    fn data_flow_graph(&self) -> &ir::DataFlowGraph {
        &self.0.func.dfg
    }

    fn data_flow_graph_mut(&mut self) -> &mut ir::DataFlowGraph {
        &mut self.0.func.dfg
    }

    fn build(
        mut self,
        data: ir::InstructionData,
        kind: ir::Type,
    ) -> (ir::Inst, &'f mut ir::DataFlowGraph) {
        let (instruction, _) = self.0.ins().build(data, kind);
        (instruction, &mut self.0.func.dfg)
    }

    fn build_aux_inst(&mut self, data: ir::InstructionData, kind: ir::Type) -> ir::Inst {
        self.0.ins().build_aux_inst(data, kind)
    }
}
