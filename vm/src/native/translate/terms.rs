//! Matching and building terms.

use super::Translator;
use super::paths::{Path, Term};
use crate::code::{Case, Def, Label, Use};
use crate::native::Emit;
use crate::native::sites::Service;
use crate::{Symbol, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

/// Up to this many keys are tried in turn.
const MOST_COMPARISONS: usize = 4;
/// A jump table may be this many times as long as its keys are many.
const SPARSEST_TABLE: u64 = 4;

/// A key of a switch, and the block for it.
type Arm = (u64, ir::Block);

impl Translator<'_> {
    fn tag(&mut self, term: ir::Value) -> ir::Value {
        let high = self.shift_down(term, 32);
        self.ins().band_imm_u(high, i64::from(Value::TAG_MASK))
    }

    /// The address in memory of a boxed term's cell.
    fn cell(&mut self, term: ir::Value) -> ir::Value {
        let index = self.payload(term);
        self.heap_word(index)
    }

    pub fn match_at(&mut self, source: Use, symbol: Symbol, otherwise: Label, fields: &[Def]) {
        let term = self.get(source);
        let unpack = |this: &mut Self| {
            if this.register(source.0).symbol != Some(symbol) {
                // A closed term with arguments is boxed, unless it is a numeral.
                let matches = this.has_high_bits(term, 32, Value::cell_bits(symbol));
                this.go_on_if(matches, otherwise);
                this.register(source.0).symbol = Some(symbol);
            }
            if this.module.shapes[symbol].is_counted() {
                this.turn_cold();
            }
            let cell = this.cell(term);
            for (index, &field) in fields.iter().enumerate() {
                if this.live_next.contains(field.0) {
                    let value = this.load(cell, 8 * index);
                    this.set(field, value);
                }
            }
        };
        if !self.module.shapes[symbol].is_counted() {
            return unpack(self);
        }
        let is_numeral = self.has_high_bits(term, 32, Value::atom(symbol).bits());
        let other = self.fork(is_numeral);
        let (lower, zero) = (self.minus(term, 1), self.number(self.zero_of(symbol)));
        let count = self.ins().ireduce(I32, lower);
        let predecessor = self.ins().select(count, lower, zero);
        self.set(fields[0], predecessor);
        self.or_else(vec![other], unpack);
    }

    pub fn switch_symbol(&mut self, source: Use, otherwise: Label, cases: &[Case]) {
        let term = self.get(source);
        let tag = self.tag(term);
        let mut arms = Vec::new();
        // Other keys never equal a symbol's word.
        for case in cases.iter().filter(|case| is_tag(case.key.value())) {
            let (mut path, symbol) = (self.side_path(), Symbol(case.key.value().tag()));
            path.registers[source.0 as usize].symbol = Some(symbol);
            arms.push((symbol.0.into(), path.block));
            self.arrive(case.target, [path]);
        }
        self.switch(tag, &arms, otherwise);
    }

    pub fn switch_constant(&mut self, source: Use, otherwise: Label, cases: &[Case]) {
        let mut key = self.get(source);
        // Small keys make short instructions. Rotating keeps atoms apart from all other words.
        let are_atoms = cases.iter().all(|case| is_tag(case.key.value()));
        if are_atoms {
            key = self.ins().rotl_imm_u(key, 32);
        }
        let mut arms = Vec::new();
        for case in cases {
            let path = self.side_path();
            arms.push((case.key.value().bits() >> if are_atoms { 32 } else { 0 }, path.block));
            self.arrive(case.target, [path]);
        }
        self.switch(key, &arms, otherwise);
    }

    fn switch(&mut self, key: ir::Value, arms: &[Arm], otherwise: Label) {
        let other = self.side_path();
        self.select_arm(key, arms, other.block);
        self.arrive(otherwise, [other]);
    }

    /// Ends the block with a jump by sorted keys. Each recursive call halves them.
    fn select_arm(&mut self, key: ir::Value, arms: &[Arm], otherwise: ir::Block) {
        if arms.len() <= MOST_COMPARISONS {
            for &(number, block) in arms {
                let (is_equal, next) = (self.equals(key, number), self.new_block(self.is_cold()));
                self.ins().brif(is_equal, block, &[], next, &[]);
                self.path.block = next;
            }
            self.ins().jump(otherwise, &[]);
            return;
        }
        let (first, range) = (arms[0].0, arms[arms.len() - 1].0 - arms[0].0);
        if range >= SPARSEST_TABLE * arms.len() as u64 {
            let (low, high) = arms.split_at(arms.len() / 2);
            let is_low = self.compare(IntCC::UnsignedLessThan, key, high[0].0);
            let high_block = self.new_block(self.is_cold());
            self.branch(is_low, high_block);
            self.select_arm(key, low, otherwise);
            self.path.block = high_block;
            return self.select_arm(key, high, otherwise);
        }
        let index = self.minus(key, first);
        let is_within = self.compare(IntCC::UnsignedLessThanOrEqual, index, range);
        self.branch(is_within, otherwise);
        let otherwise = self.ir.dfg.block_call(otherwise, &[]);
        let mut table = vec![otherwise; range as usize + 1];
        for &(number, block) in arms {
            table[(number - first) as usize] = self.ir.dfg.block_call(block, &[]);
        }
        let table = self.ir.create_jump_table(ir::JumpTableData::new(otherwise, &table));
        let index = self.ins().ireduce(I32, index);
        self.ins().br_table(index, table);
    }

    /// Goes on where two terms are identical, and gives the paths where they are not.
    pub fn identical(&mut self, left: Term, right: Term) -> Vec<Path> {
        let (first, second) = (self.get(left), self.get(right));
        let is_same_word = self.ins().icmp(IntCC::Equal, first, second);
        let other = self.fork(is_same_word);
        if [left, right].iter().any(|&side| self.constant(side).is_some_and(|c| !c.is_boxed())) {
            return vec![other];
        }
        let same = self.turn_to(other);
        // Each term has one form, so different words can only be the same term as two like cells.
        let difference = self.ins().bxor(first, second);
        let are_alike = self.has_high_bits(difference, 32, 0);
        let unlike = self.fork(are_alike);
        let is_boxed = self.has_high_bits(first, 62, Value::cell_bits(Symbol(0)));
        let unboxed = self.fork(is_boxed);
        self.turn_cold();
        let answer = self.serve(Service::Identical, &[left, right]);
        let is_same = self.equals(answer, Value::TRUE.bits());
        let different = self.fork(is_same);
        self.merge(vec![same, self.path.clone()], &self.live_across.clone());
        vec![unlike, unboxed, different]
    }

    pub fn make(&mut self, target: Def, symbol: Symbol, arguments: &[Use]) {
        if self.module.shapes[symbol].defined {
            // A call that no rule fits is rare.
            self.turn_cold();
        }
        self.need_room();
        self.path.has_polled = true;
        let top = self.ins().get_pinned_reg(I64);
        let cell = self.heap_word(top);
        for (index, &argument) in arguments.iter().enumerate() {
            let value = self.get(argument);
            self.store(cell, 8 * index, value);
        }
        let end = self.plus(top, arguments.len() as u64);
        self.ins().set_pinned_reg(end);
        let term = self.plus(top, Value::cell_bits(symbol));
        self.set(target, term);
        let made = self.register(target.0);
        (made.is_young, made.symbol) = (true, Some(symbol));
    }

    pub fn fill(&mut self, cell: Use, index: u32, source: Use) {
        let (term, value) = (self.get(cell), self.get(source));
        let place = self.payload(term);
        let mut old = Vec::new();
        if !self.register(cell.0).is_young {
            let nursery = self.heap.nursery_start() as u64;
            let is_young = self.compare(IntCC::UnsignedGreaterThanOrEqual, place, nursery);
            old.push(self.expect(is_young));
        }
        let address = self.heap_word(place);
        self.store(address, 8 * index as usize, value);
        self.or_else(old, |this| {
            this.serve(Service::Fill(index), &[cell.into(), source.into()]);
        });
    }
}

fn is_tag(key: Value) -> bool {
    key == Value::atom(Symbol(key.tag()))
}
