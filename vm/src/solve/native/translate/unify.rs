//! Unification: in line where a side is a variable or one word, and else by a helper.

use super::Translator;
use super::paths::Fact;
use crate::native::Emit;
use crate::solve::native::helpers::Helper;
use crate::term::layout::BOXED;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

impl Translator<'_> {
    /// Whether the word is a term that no other word stands for. A numeral is not: it may also be
    /// a cell over a bound variable.
    pub fn is_atomic(&self, word: ir::Value) -> bool {
        self.fact(word) == Some(Fact::Small)
            || self
                .constant(word)
                .is_some_and(|it| it.symbol().is_some() && !it.is_boxed() && it.payload() == 0)
    }

    pub fn unify(&mut self, left: ir::Value, right: ir::Value) {
        if self.fact(left) == Some(Fact::Fresh) {
            self.bind_fresh(left, right);
        } else if self.is_atomic(right) {
            self.unify_atomic(left, right);
        } else if self.is_atomic(left) {
            self.unify_atomic(right, left);
        } else {
            self.unify_any(left, right);
        }
    }

    /// Such a variable needs no trail and no occurs check, and is the one that an alias binds.
    fn bind_fresh(&mut self, variable: ir::Value, term: ir::Value) {
        let term = self.resolve(term);
        let differs = self.ins().icmp(IntCC::NotEqual, variable, term);
        self.when(differs, |this| {
            let cell = this.cell(variable);
            this.store(cell, 0, term);
        });
        self.forget_variables();
        let holders = self.path.registers.iter_mut().filter(|word| **word == Some(variable));
        holders.for_each(|word| *word = Some(term));
    }

    pub fn unify_atomic(&mut self, term: ir::Value, atomic: ir::Value) {
        let failure = self.failure();
        let is_same = |this: &mut Self, word| this.ins().icmp(IntCC::Equal, word, atomic);
        if self.is_bound(term) {
            let is_same = is_same(self, term);
            return self.jump_unless(is_same, &failure);
        }
        let [unbound, done] = [(); 2].map(|()| (self.block(0), Vec::new()));
        let look = |this: &mut Self, word| {
            let is_same = is_same(this, word);
            this.jump_if(is_same, &done);
        };
        let found = self.follow(term, look, &failure, &unbound);
        self.switch(unbound.0);
        self.bind(found, atomic);
        self.join(done);
    }

    fn unify_any(&mut self, left: ir::Value, right: ir::Value) {
        let [left, right] = [left, right].map(|side| self.resolve(side));
        let (done, failure) = ((self.block(0), Vec::new()), self.failure());
        let is_same = self.ins().icmp(IntCC::Equal, left, right);
        self.jump_if(is_same, &done);
        let general = self.seldom(|this| {
            let holds = this.ask(Helper::Unify, &[left, right]);
            this.branch(holds, &done, &failure);
        });
        // Variables are the largest words, so if just one side is a variable, it is the greater.
        let (greater, lesser) = match (self.is_bound(left), self.is_bound(right)) {
            (true, _) => (right, left),
            (_, true) => (left, right),
            _ => (self.ins().umax(left, right), self.ins().umin(left, right)),
        };
        let (both_bound, is_variable) = (self.block(0), self.is_variable(greater));
        self.jump_unless(is_variable, &(both_bound, Vec::new()));
        self.aside(both_bound, |this| {
            let bits = this.ins().bor(left, right);
            let has_cell = this.has_bit(bits, BOXED);
            this.branch(has_cell, &general, &failure);
        });
        if !self.is_bound(lesser) {
            let are_both_variables = self.is_variable(lesser);
            self.jump_if(are_both_variables, &general);
        }
        let unbound = self.unbound(greater);
        self.check_occurrence(unbound, lesser, lesser);
        self.bind(unbound, lesser);
        self.join(done);
    }
}
