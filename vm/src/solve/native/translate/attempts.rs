//! The usual cases of an attempt's instructions: no attempt is under way around it, and what it
//! compares takes one word.

use super::Translator;
use super::calls::Site;
use super::numbers::relation;
use crate::code::{Def, Use};
use crate::native::Emit;
use crate::solve::native::layout::{
    ATTEMPT_BLOCKERS, ATTEMPT_CALLS, ATTEMPT_IS_DEFERRED, ATTEMPT_OUTER, HAS_REFLECTED, IS_RERUN,
    MEMORY, REWRITES,
};
use crate::term::layout::{RECORD_BITS, record_bits};
use crate::{Symbol, Value};
use cranelift_codegen::ir::{self, InstBuilder};

impl Translator<'_> {
    fn holds(&mut self, offset: usize, value: Value) -> ir::Value {
        let word = self.load(self.pointers.solver, offset);
        self.equals(word, value.bits())
    }

    fn set_attempt(&mut self, calls: ir::Value, outer: Value) {
        let [none, outer] = [Value::NONE, outer].map(|value| self.number(value.bits()));
        for (offset, word) in
            [(ATTEMPT_BLOCKERS, none), (ATTEMPT_CALLS, calls), (ATTEMPT_OUTER, outer)]
        {
            self.store(self.pointers.solver, offset, word);
        }
        self.clear_flag(ATTEMPT_IS_DEFERRED);
    }

    pub fn attempt(&mut self, site: Site<'_>) {
        self.step_unless(site, |this, slow| {
            let is_outermost = this.holds(ATTEMPT_OUTER, Value::NONE);
            this.jump_unless(is_outermost, slow);
            let (memory, none) =
                (this.load(this.pointers.solver, MEMORY), this.number(Value::NONE.bits()));
            let has_calls = this.has_high_bits(memory, RECORD_BITS, record_bits(0));
            let calls = this.ins().select(has_calls, memory, none);
            this.store(this.pointers.solver, MEMORY, none);
            this.set_attempt(calls, Value::NIL);
        });
    }

    pub fn commit(&mut self, site: Site<'_>, is_shadowed: bool, result: Use) {
        self.step_unless(site, |this, slow| {
            let result = this.get(result);
            let must_stay = this.is_irreducible_mark(result);
            this.jump_if(must_stay, slow);
            let is_outermost = this.holds(ATTEMPT_OUTER, Value::NIL);
            this.jump_unless(is_outermost, slow);
            if is_shadowed {
                let [first, second] = [HAS_REFLECTED, ATTEMPT_IS_DEFERRED].map(|it| this.flag(it));
                let may_yield = this.ins().bor(first, second);
                this.jump_if(may_yield, slow);
                let is_unblocked = this.holds(ATTEMPT_BLOCKERS, Value::NONE);
                this.jump_unless(is_unblocked, slow);
            }
            let none = this.number(Value::NONE.bits());
            this.set_attempt(none, Value::NONE);
            this.count(REWRITES);
            this.clear_flag(IS_RERUN);
        });
    }

    /// A path that ends at `otherwise`, once the attempt has this variable among its blockers.
    fn block_on(&mut self, variable: ir::Value, otherwise: u32) {
        let others = self.load(self.pointers.solver, ATTEMPT_BLOCKERS);
        let blockers = self.at_top(record_bits(2));
        self.place(&[others, variable]);
        self.store(self.pointers.solver, ATTEMPT_BLOCKERS, blockers);
        let otherwise = self.target(otherwise);
        self.jump(otherwise);
    }

    pub fn match_open(
        &mut self,
        site: Site<'_>,
        (source, symbol, fields): (Use, Symbol, &[Def]),
        otherwise: u32,
    ) {
        // A call is matched against the goals that wait on a variable.
        if self.module.shapes[symbol].defined {
            self.step(site);
            return;
        }
        let (term, other, unbound) =
            (self.get(source), self.target(otherwise), (self.block(0), Vec::new()));
        let has_symbol = |this: &mut Self, word| this.has_symbol(word, symbol);
        let resolved = self.expect(term, has_symbol, &other, &unbound).variable;
        self.aside(unbound.0, |this| this.block_on(resolved, otherwise));
        for (index, &field) in fields.iter().enumerate() {
            let part = self.argument(resolved, symbol, index);
            self.set(field, part);
        }
    }

    pub fn guard(&mut self, site: Site<'_>, comparison: Symbol, sides: [Use; 2], otherwise: u32) {
        self.step_unless(site, |this, slow| {
            let [term, other] = sides.map(|side| this.get(side));
            let is_plain = this.is_atomic(other) && !this.module.has_theories;
            let [left, right] = if is_plain && matches!(comparison, Symbol::EQUAL | Symbol::DIFFER)
            {
                let [bound, unbound] = [(); 2].map(|()| (this.block(0), Vec::new()));
                let resolved = this.follow(term, |_, _| {}, &bound, &unbound).variable;
                this.aside(unbound.0, |this| this.block_on(resolved, otherwise));
                this.switch(bound.0);
                let (is_atom, is_small) = (this.is_atom(resolved), this.is_small(resolved));
                let is_atomic = this.ins().bor(is_atom, is_small);
                this.jump_unless(is_atomic, slow);
                [resolved, other]
            } else {
                this.small_operands(sides, slow)
            };
            let (otherwise, holds) =
                (this.target(otherwise), this.ins().icmp(relation(comparison), left, right));
            this.jump_unless(holds, &otherwise);
        });
    }
}
