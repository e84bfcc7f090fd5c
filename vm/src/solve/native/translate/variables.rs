//! Cells, and following, making, capturing and binding variables, as the heap does it.

use super::Translator;
use super::paths::{Fact, Target};
use crate::Value;
use crate::native::Emit;
use crate::solve::native::helpers::Helper;
use crate::term::layout::{
    CAPTURED_BIT, CAPTURED_MARK, CHANGE_BEFORE, CHANGE_CELL, FRESH_MARK, LEAST_UNBOUND, VARIABLE,
};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

/// An unbound variable, with what its cell holds.
#[derive(Clone, Copy)]
pub(super) struct Unbound {
    pub variable: ir::Value,
    pub mark: ir::Value,
}

impl Translator<'_> {
    fn heap_word(&mut self, index: ir::Value) -> ir::Value {
        let (heap, bytes) = (self.pointers.heap, self.ins().ishl_imm_u(index, 3));
        self.ins().iadd(heap, bytes)
    }

    /// The address of a boxed value's cell.
    pub fn cell(&mut self, boxed: ir::Value) -> ir::Value {
        let index = self.payload(boxed);
        self.heap_word(index)
    }

    pub fn field(&mut self, cell: ir::Value, index: usize) -> ir::Value {
        self.load(cell, size_of::<u64>() * index)
    }

    /// The heap's top, which stays in a register of its own.
    pub fn top(&mut self) -> ir::Value {
        self.ins().get_pinned_reg(I64)
    }

    pub fn set_top(&mut self, top: ir::Value) {
        self.ins().set_pinned_reg(top);
    }

    /// The word for the next cell to be allocated, given that word less its address.
    pub fn at_top(&mut self, bits: u64) -> ir::Value {
        let top = self.top();
        self.plus(top, bits)
    }

    /// Allocates these words.
    pub fn place(&mut self, words: &[ir::Value]) {
        let top = self.top();
        let cell = self.heap_word(top);
        for (index, &word) in words.iter().enumerate() {
            self.store(cell, size_of::<u64>() * index, word);
        }
        let top = self.plus(top, words.len() as u64);
        self.set_top(top);
    }

    /// Stores the heap's top in a word of the core.
    pub fn store_top(&mut self, offset: usize) {
        let top = self.top();
        self.store(self.pointers.core, offset, top);
    }

    pub fn load_top(&mut self, owner: ir::Value, offset: usize) {
        let top = self.load(owner, offset);
        self.set_top(top);
    }

    pub fn new_variable(&mut self) -> ir::Value {
        let (variable, mark) = (self.at_top(VARIABLE), self.number(FRESH_MARK));
        self.place(&[mark]);
        self.learn(variable, Fact::Fresh);
        variable
    }

    pub fn is_open(&mut self, term: ir::Value) -> ir::Value {
        self.compare(IntCC::SignedLessThan, term, 0)
    }

    pub fn is_variable(&mut self, term: ir::Value) -> ir::Value {
        self.compare(IntCC::UnsignedGreaterThanOrEqual, term, VARIABLE)
    }

    pub fn has_bit(&mut self, word: ir::Value, bit: u64) -> ir::Value {
        let raised = self.ins().ishl_imm_u(word, i64::from(bit.leading_zeros()));
        self.compare(IntCC::SignedLessThan, raised, 0)
    }

    pub fn unbound(&mut self, variable: ir::Value) -> Unbound {
        let cell = self.cell(variable);
        Unbound { variable, mark: self.field(cell, 0) }
    }

    pub fn is_irreducible_mark(&mut self, word: ir::Value) -> ir::Value {
        self.has_high_bits(word, 32, Value::IRREDUCIBLE.bits())
    }

    /// Follows bindings. `look` is shown each word on the way, and may branch off. The path then
    /// ends: it goes to `bound` at a word that is not a variable, and else to `unbound`.
    pub fn follow(
        &mut self,
        term: ir::Value,
        look: impl FnOnce(&mut Self, ir::Value),
        bound: &Target,
        unbound: &Target,
    ) -> Unbound {
        let head = self.block(1);
        let word = self.join((head, vec![term]))[0];
        look(self, word);
        let is_variable = self.is_variable(word);
        self.jump_unless(is_variable, bound);
        let found = self.unbound(word);
        let is_unbound = self.compare(IntCC::UnsignedGreaterThanOrEqual, found.mark, LEAST_UNBOUND);
        self.branch(is_unbound, unbound, &(head, vec![found.mark]));
        found
    }

    pub fn resolve(&mut self, term: ir::Value) -> ir::Value {
        if self.fact(term).is_some() {
            return term;
        }
        let done = (self.block(0), Vec::new());
        let resolved = self.follow(term, |_, _| {}, &done, &done).variable;
        self.switch(done.0);
        self.replace(term, resolved, Fact::Resolved);
        resolved
    }

    /// Goes on with the resolved term if `test` holds of it, which no variable may pass.
    pub fn expect(
        &mut self,
        term: ir::Value,
        test: impl FnOnce(&mut Self, ir::Value) -> ir::Value,
        bound: &Target,
        unbound: &Target,
    ) -> Unbound {
        let passed = (self.block(0), Vec::new());
        let look = |this: &mut Self, word| {
            let passes = test(this, word);
            this.jump_if(passes, &passed);
        };
        let found = self.follow(term, look, bound, unbound);
        self.switch(passed.0);
        found
    }

    /// Resolves a term that is about to become part of a structure, and fails if it is `excluded`.
    /// Gives it, and a word that is open if it is an open structure.
    pub fn capture(&mut self, term: ir::Value, excluded: Option<ir::Value>) -> [ir::Value; 2] {
        if self.is_bound(term) {
            return [term; 2];
        }
        let (done, closed) = (self.block(1), self.number(0));
        let fail_if_excluded = |this: &mut Self, variable| {
            if let Some(excluded) = excluded {
                let (is_same, failure) =
                    (this.ins().icmp(IntCC::Equal, variable, excluded), this.failure());
                this.jump_if(is_same, &failure);
            }
        };
        if self.fact(term) == Some(Fact::Fresh) {
            fail_if_excluded(self, term);
            let (cell, mark) = (self.cell(term), self.number(CAPTURED_MARK));
            self.store(cell, 0, mark);
            self.learn(term, Fact::Resolved);
            return [term, closed];
        }
        let [bound, unbound] = [(); 2].map(|()| (self.block(0), Vec::new()));
        let Unbound { variable, mark } = self.follow(term, |_, _| {}, &bound, &unbound);
        self.switch(unbound.0);
        fail_if_excluded(self, variable);
        let is_captured = self.has_bit(mark, CAPTURED_BIT);
        let first_time = self.seldom(|this| {
            let captured = this.ins().bor_imm_s(mark, CAPTURED_BIT as i64);
            this.update(Unbound { variable, mark }, captured);
            this.jump((done, vec![closed]));
        });
        self.branch(is_captured, &(done, vec![closed]), &first_time);
        self.switch(bound.0);
        let nested = self.join((done, vec![variable]))[0];
        // It may be one of the fresh variables, by another name.
        self.path.facts.retain(|fact| fact.1 != Fact::Fresh);
        self.replace(term, variable, Fact::Resolved);
        [variable, nested]
    }

    /// Fails if the variable occurs in the term, which is possible only if `nested` is open.
    pub fn check_occurrence(&mut self, unbound: Unbound, term: ir::Value, nested: ir::Value) {
        if self.is_closed(nested) {
            return;
        }
        let captured = self.ins().ishl_imm_u(unbound.mark, i64::from(CAPTURED_BIT.leading_zeros()));
        let both = self.ins().band(nested, captured);
        let (is_possible, done) = (self.is_open(both), (self.block(0), Vec::new()));
        let look = self.seldom(|this| {
            let (occurs, failure) =
                (this.ask(Helper::Occurs, &[unbound.variable, term]), this.failure());
            this.branch(occurs, &failure, &done);
        });
        self.branch(is_possible, &look, &done);
        self.switch(done.0);
    }

    /// Changes a variable's cell, so that backtracking restores it.
    fn update(&mut self, Unbound { variable, mark }: Unbound, content: ir::Value) {
        let index = self.payload(variable);
        let cell = self.heap_word(index);
        self.store(cell, 0, content);
        let boundary = self.load(self.pointers.core, self.layout.heap.boundary);
        let is_old = self.ins().icmp(IntCC::UnsignedLessThan, index, boundary);
        self.when(is_old, |this| {
            let [[_, change]] = this.push([(this.trail(), 1)]);
            this.store(change, CHANGE_CELL, variable);
            this.store(change, CHANGE_BEFORE, mark);
        });
    }

    /// Binds a variable to a term that does not hold it.
    pub fn bind(&mut self, unbound: Unbound, term: ir::Value) {
        // No goal waits in Prolog.
        if !self.module.is_prolog {
            let has_waiters = self.ins().ireduce(I32, unbound.mark);
            self.when(has_waiters, |this| {
                let [[_, item]] = this.push([((this.pointers.core, this.layout.heap.woken), 1)]);
                this.store(item, 0, unbound.mark);
            });
        }
        self.update(unbound, term);
        self.forget_variables();
    }

    /// Undoes the changes from this index of the trail on.
    pub fn undo(&mut self, start: ir::Value) {
        let (head, length) = (self.block(1), self.length(self.trail()));
        let done = (self.block(0), Vec::new());
        let is_empty = self.ins().icmp(IntCC::Equal, length, start);
        self.branch(is_empty, &done, &(head, vec![length]));
        let end = self.switch(head)[0];
        let index = self.minus(end, 1);
        let change = self.item(self.trail(), index);
        let (changed, before) = (self.load(change, CHANGE_CELL), self.load(change, CHANGE_BEFORE));
        let cell = self.cell(changed);
        self.store(cell, 0, before);
        let is_last = self.ins().icmp(IntCC::Equal, index, start);
        self.branch(is_last, &done, &(head, vec![index]));
        self.switch(done.0);
        self.set_length(self.trail(), start);
    }
}
