//! Prolog's choice points: making them, cutting them and returning to them.
//!
//! They are the solver's own, so either engine can return to one that the other has made. Prolog
//! has no pending goals, and the heap has one mark for each choice point.

use super::Translator;
use super::paths::Fact;
use crate::Value;
use crate::code::{Def, ProcedureId, Use};
use crate::native::Emit;
use crate::solve::native::layout::{CHOICE_POINTS, CONTINUATION, CUT_LEVEL, choice};
use crate::solve::native::unit::reason;
use crate::term::layout::{MARK_COLLECTED, MARK_TOP, MARK_TRAIL};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

impl Translator<'_> {
    fn store_short(&mut self, address: ir::Value, offset: usize, number: u32) {
        let number = self.ins().iconst(I32, i64::from(number));
        self.store(address, offset, number);
    }

    pub fn load_short(&mut self, address: ir::Value, offset: usize) -> ir::Value {
        self.ins().uload32(MemFlagsData::trusted(), address, offset as i32)
    }

    /// Pushes one for the other clauses of a call, or else for a branch, with the heap's mark.
    pub fn push_choice(
        &mut self,
        call: Option<(ProcedureId, ir::Value)>,
        saved: &[ir::Value],
        [top, trail]: [ir::Value; 2],
    ) {
        let [[_, point], [start, values], [_, mark]] =
            self.push([(self.choices(), 1), (self.saved(), saved.len()), (self.marks(), 1)]);
        for (index, &word) in saved.iter().enumerate() {
            self.store(values, size_of::<Value>() * index, word);
        }
        if let Some((procedure, clauses)) = call {
            self.store_short(point, choice::TAG, self.layout.call_tag);
            self.store_short(point, choice::PROCEDURE, procedure.0);
            self.store_short(point, choice::CLAUSES_TAG, self.layout.bits_tag);
            self.store(point, choice::CLAUSES, clauses);
        } else {
            self.store_short(point, choice::TAG, self.layout.branch_tag);
        }
        let (none, no) = (self.number(0), self.ins().iconst(I8, 0));
        let pool = self.length((self.pointers.solver, self.layout.clause_pool));
        self.ins().istore32(MemFlagsData::trusted(), pool, point, choice::POOL as i32);
        self.store(point, choice::SAVED, start);
        self.store(point, choice::GOAL_COUNT, none);
        self.store_short(point, choice::ALIVE, 0);
        self.store_short(point, choice::POSTED, 0);
        self.store(point, choice::WAS_TAKEN, no);
        self.store(mark, MARK_TOP, top);
        self.store(mark, MARK_TRAIL, trail);
        self.store(mark, MARK_COLLECTED, no);
    }

    pub fn try_branch(&mut self, resume: u32, saved: &[Use]) {
        let branch = self.make_continuation(resume, saved);
        self.count(CHOICE_POINTS);
        let trail = self.length(self.trail());
        let top = self.top();
        self.push_choice(None, &[branch], [top, trail]);
        self.store_top(self.layout.heap.boundary);
        self.forget_variables();
    }

    fn set_count(&mut self, target: Def, count: ir::Value) {
        let number = self.plus(count, Value::BIAS);
        self.learn(number, Fact::Small);
        self.set(target, number);
    }

    pub fn get_level(&mut self, target: Def) {
        let level = self.load(self.pointers.solver, CUT_LEVEL);
        self.set_count(target, level);
    }

    pub fn get_depth(&mut self, target: Def) {
        let depth = self.length(self.choices());
        self.set_count(target, depth);
    }

    /// Drops the choice point at this address, which has this index, and all newer ones.
    fn drop_from(&mut self, index: ir::Value, point: ir::Value) {
        let saved = self.load(point, choice::SAVED);
        self.set_length(self.saved(), saved);
        self.lower_to(self.pointers.solver, self.layout.saved.clean, saved);
        self.set_length(self.choices(), index);
        self.set_length(self.marks(), index);
        let (done, start) = (self.block(1), self.number(self.core.heap.nursery_start() as u64));
        self.jump_unless(index, &(done, vec![start]));
        let newest = self.minus(index, 1);
        let mark = self.item(self.marks(), newest);
        let top = self.load(mark, MARK_TOP);
        let boundary = self.join((done, vec![top]))[0];
        self.store(self.pointers.core, self.layout.heap.boundary, boundary);
    }

    pub fn cut(&mut self, level: Use) {
        self.drop_choice();
        let level = self.get(level);
        let level = self.resolve(level);
        let (level, depth) = (self.payload(level), self.length(self.choices()));
        let drops_some = self.ins().icmp(IntCC::UnsignedLessThan, level, depth);
        self.when(drops_some, |this| {
            let oldest = this.item(this.choices(), level);
            this.drop_from(level, oldest);
        });
    }

    /// Starts the block at which a call is retried, and gives its clauses and its parameters.
    pub fn start_retry(&mut self, block: ir::Block, count: usize) -> (ir::Value, Vec<ir::Value>) {
        let words = self.ir.dfg.block_params(self.shared.retry).to_vec();
        self.start(block, false);
        (words[1], (1..=count).map(|index| self.field(words[2], index)).collect())
    }

    /// Returns to the newest choice point and drops it. A call with clauses left makes it again.
    pub fn finish_failure(&mut self) {
        self.start(self.shared.fail, false);
        let outside = self.exit(reason::FAIL, 0);
        if !self.module.is_prolog {
            return self.jump(outside);
        }
        let depth = self.length(self.choices());
        self.jump_unless(depth, &outside);
        let index = self.minus(depth, 1);
        let (point, known) = (self.item(self.choices(), index), self.block(1));
        let (tag, no_entry) = (self.load_short(point, choice::TAG), self.number(0));
        let is_branch = self.equals(tag, self.layout.branch_tag.into());
        self.jump_if(is_branch, &(known, vec![no_entry]));
        let is_call = self.equals(tag, self.layout.call_tag.into());
        self.jump_unless(is_call, &outside);
        // A procedure that has an entry has no index, so its clauses are bits.
        let (procedure, start) = (self.load_short(point, choice::PROCEDURE), self.program.code);
        let entry = self.look_up(procedure, start, start + self.program.procedures, &outside);
        self.branch(entry, &(known, vec![entry]), &outside);

        let entry = self.switch(known)[0];
        let mark = self.item(self.marks(), index);
        let trail = self.load(mark, MARK_TRAIL);
        self.undo(trail);
        self.lower_to(self.pointers.core, self.layout.heap.clean_trail, trail);
        self.load_top(mark, MARK_TOP);
        self.drop_from(index, point);
        let start = self.load(point, choice::SAVED);
        let saved = self.item(self.saved(), start);
        let continuation = self.field(saved, 0);
        self.store(self.pointers.solver, CONTINUATION, continuation);
        let clauses = self.load(point, choice::CLAUSES);
        self.jump((self.shared.retry, vec![entry, clauses, saved]));

        let entry = self.start(self.shared.retry, false)[0];
        let mut targets = vec![(self.shared.proceed, Vec::new())];
        targets.extend(self.retries.iter().map(|&(_, block)| (block, Vec::new())));
        self.jump_by(entry, &targets);
    }
}
