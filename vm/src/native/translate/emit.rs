//! Reaching the context and the heap from a function's code.

use super::Translator;
use crate::native::Emit;
use cranelift_codegen::ir;

impl Emit for Translator<'_> {
    fn end(&mut self) -> (&mut ir::Function, ir::Block) {
        (self.ir, self.path.block)
    }
}

impl Translator<'_> {
    pub fn context(&mut self) -> ir::Value {
        self.number(self.addresses.context as u64)
    }

    pub fn load_context(&mut self, offset: usize) -> ir::Value {
        let context = self.context();
        self.load(context, offset)
    }

    pub fn heap_base(&self) -> u64 {
        self.heap.base_address()
    }

    /// The address in memory of the heap's word with this index.
    pub fn heap_word(&mut self, index: ir::Value) -> ir::Value {
        self.element(self.heap_base(), index)
    }
}
