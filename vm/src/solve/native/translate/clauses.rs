//! Trying the clauses of a Prolog call in turn, with *shallow backtracking*.
//!
//! A call with several viable clauses makes no choice point yet. It only has bindings trailed, and
//! keeps its parameters in registers. If a head or a first test fails, the next clause starts at
//! once; if a cut comes first, the choice point is never made.

use super::Translator;
use super::calls::{SHALLOW_BOUNDARY, SHALLOW_TRAIL};
use super::labels::Outline;
use super::paths::{Shallow, Target};
use super::primitives;
use crate::code::{Def, Instruction, Use};
use crate::native::Emit;
use crate::solve::native::layout::{CHOICE_POINTS, CONTINUATION, CUT_LEVEL, NARROWING_STEPS};
use crate::solve::native::unit::reason;
use cranelift_codegen::ir::{self, InstBuilder};
use rustc_hash::FxHashMap;

/// The blocks of one procedure. Each takes some clauses and the parameters.
#[derive(Default)]
pub(super) struct ClauseBlocks {
    /// By offset. The clauses are the others.
    entries: FxHashMap<u32, ir::Block>,
    /// Goes on to those clauses, if there are any.
    failure: Option<ir::Block>,
    /// Makes a choice point for them, and leaves with the result that it takes last.
    leaving: Option<ir::Block>,
}

/// Whether the instruction can run before its clause's choice point is made.
pub(super) fn may_precede_choice(instruction: &Instruction, outline: &Outline) -> bool {
    use Instruction as I;
    match *instruction {
        I::Compare { otherwise, .. } => outline.failures.contains(&otherwise.0),
        I::Primitive { primitive, otherwise, .. } => {
            primitives::is_done_in_line(primitive) && outline.failures.contains(&otherwise.0)
        }
        I::GetValue { .. }
        | I::GetStructure { .. }
        | I::PutStructure { .. }
        | I::PutVariable { .. }
        | I::GetLevel { .. }
        | I::Evaluate { .. }
        | I::Cut { .. }
        | I::Fail {} => true,
        _ => false,
    }
}

impl Translator<'_> {
    fn parameter_count(&self) -> usize {
        self.module.procedures[self.outline.id as usize].parameters as usize
    }

    fn clause_block(&mut self, more: usize) -> ir::Block {
        self.block(1 + self.parameter_count() + more)
    }

    fn shallow_target(&self, block: ir::Block, Shallow { others, parameters }: &Shallow) -> Target {
        (block, [&[*others], &parameters[..]].concat())
    }

    /// Starts such a block, and gives the words that it takes after the parameters.
    fn start_shallow(&mut self, block: ir::Block, is_cold: bool) -> (Shallow, Vec<ir::Value>) {
        let mut parameters = self.start(block, is_cold);
        let (others, more) = (parameters.remove(0), parameters.split_off(self.parameter_count()));
        (0..).zip(&parameters).for_each(|(register, &word)| self.set(Def(register), word));
        (Shallow { others, parameters }, more)
    }

    /// Where the current path goes if it fails.
    pub fn failure(&mut self) -> Target {
        let Some(shallow) = self.path.shallow.clone() else {
            return (self.shared.fail, Vec::new());
        };
        let block = self.outline.clauses.failure.unwrap_or_else(|| self.clause_block(0));
        self.outline.clauses.failure = Some(block);
        self.shallow_target(block, &shallow)
    }

    pub fn fail(&mut self) {
        let failure = self.failure();
        self.jump(failure);
    }

    /// The way into a clause, with the parameters in the registers and these others left.
    fn clause_target(&mut self, entries: &[u32], clause: usize, others: ir::Value) -> Target {
        let offset = entries[clause];
        if clause + 1 == entries.len() {
            return self.target(offset);
        }
        let shallow = Shallow { others, parameters: self.parameters() };
        if self.heat.is_warm(offset) {
            let block = self.entry_block(offset);
            return self.shallow_target(block, &shallow);
        }
        self.path.shallow = Some(shallow);
        let departure = self.departure(offset);
        self.path.shallow = None;
        departure
    }

    fn entry_block(&mut self, offset: u32) -> ir::Block {
        let known = self.outline.clauses.entries.get(&offset).copied();
        let block = known.unwrap_or_else(|| self.clause_block(0));
        self.outline.clauses.entries.insert(offset, block);
        block
    }

    /// At an entry: if a clause starts here that others follow, merges the ways into it.
    pub fn enter_clause(&mut self, offset: u32) {
        let earlier = self.selector().and_then(|it| it.entries.split_last()).map(|it| it.1);
        if !self.module.is_prolog || !earlier.is_some_and(|entries| entries.contains(&offset)) {
            return;
        }
        let (block, none) = (self.entry_block(offset), self.number(0));
        let live = self.outline.live[&offset].clone();
        let parameters = (0..self.parameter_count() as u32)
            .map(|register| if live.contains(&register) { self.get(Use(register)) } else { none })
            .collect();
        self.jump(self.shallow_target(block, &Shallow { others: none, parameters }));
        self.path.shallow = Some(self.start_shallow(block, false).0);
    }

    /// The heap's boundary is then the top to return to.
    fn set_shallow_mark(&mut self) {
        let boundary = self.layout.heap.boundary;
        let (trail, outer) = (self.length(self.trail()), self.load(self.pointers.core, boundary));
        self.set_frame_word(SHALLOW_TRAIL, trail);
        self.set_frame_word(SHALLOW_BOUNDARY, outer);
        self.store_top(boundary);
    }

    fn drop_shallow_mark(&mut self) {
        let outer = self.frame_word(SHALLOW_BOUNDARY);
        self.store(self.pointers.core, self.layout.heap.boundary, outer);
    }

    fn note_cut_level(&mut self) {
        if self.outline.reads_cut_level {
            let level = self.length(self.choices());
            self.store(self.pointers.solver, CUT_LEVEL, level);
        }
    }

    /// Enters the first of the viable clauses.
    pub fn try_clauses(&mut self, viable: u64) {
        let (Some(selector), 1..) = (self.selector(), viable) else { return self.fail() };
        let others = viable & (viable - 1);
        self.note_cut_level();
        self.count(NARROWING_STEPS);
        if others != 0 {
            self.count(CHOICE_POINTS);
            self.set_shallow_mark();
        }
        let others = self.number(others);
        let target =
            self.clause_target(&selector.entries, viable.trailing_zeros() as usize, others);
        self.jump(target);
    }

    /// Forgets the other clauses, for a cut.
    pub fn drop_choice(&mut self) {
        if let Some(Shallow { others, .. }) = self.path.shallow.take() {
            self.when(others, |this| this.drop_shallow_mark());
        }
    }

    /// Makes the choice point that has been put off.
    pub fn make_choice(&mut self) {
        let Some(Shallow { others, parameters }) = self.path.shallow.take() else { return };
        self.when(others, |this| {
            let top = this.load(this.pointers.core, this.layout.heap.boundary);
            let (trail, continuation) =
                (this.frame_word(SHALLOW_TRAIL), this.load(this.pointers.solver, CONTINUATION));
            let saved = [&[continuation], &parameters[..]].concat();
            this.push_choice(Some((this.own_id(), others)), &saved, [top, trail]);
        });
    }

    /// The same, and then leaves at this offset, whose registers have been stored.
    pub fn make_choice_and_leave(&mut self, offset: u32) {
        let shallow = self.path.shallow.clone().expect("a choice point has been put off");
        let block = self.outline.clauses.leaving.unwrap_or_else(|| self.clause_block(1));
        self.outline.clauses.leaving = Some(block);
        let mut target = self.shallow_target(block, &shallow);
        target.1.push(self.exit(reason::INTERPRET, offset).1[0]);
        self.jump(target);
    }

    /// Enters the first of some clauses, of which none is the procedure's first. The shallow mark
    /// is set.
    fn next_clause(&mut self, entries: &[u32], clauses: ir::Value) {
        self.count(NARROWING_STEPS);
        let lower = self.minus(clauses, 1);
        let others = self.ins().band(clauses, lower);
        let is_last = self.equals(others, 0);
        self.when(is_last, |this| this.drop_shallow_mark());
        let mut targets: Vec<_> =
            (1..entries.len()).map(|it| self.clause_target(entries, it, others)).collect();
        if targets.len() > 3 {
            let index = self.ins().ctz(clauses);
            let index = self.minus(index, 1);
            return self.jump_by(index, &targets);
        }
        let last = targets.pop().expect("there is a second clause");
        for (clause, target) in (1..).zip(&targets) {
            let is_viable = self.ins().band_imm_u(clauses, 1 << clause);
            self.jump_if(is_viable, target);
        }
        self.jump(last);
    }

    pub fn finish_clause_blocks(&mut self) {
        let entries = self.selector().map_or(&[][..], |selector| &selector.entries);
        if !self.module.is_prolog || entries.len() < 2 {
            return;
        }
        let (retry, next) = (self.block(0), self.clause_block(0));
        self.retries.push((self.own_id(), retry));
        let (clauses, parameters) = self.start_retry(retry, self.parameter_count());
        self.note_cut_level();
        self.set_shallow_mark();
        self.jump(self.shallow_target(next, &Shallow { others: clauses, parameters }));
        let clauses = self.start_shallow(next, false).0.others;
        self.next_clause(entries, clauses);

        if let Some(block) = self.outline.clauses.failure {
            let shallow = self.start_shallow(block, false).0;
            self.jump_unless(shallow.others, &(self.shared.fail, Vec::new()));
            let trail = self.frame_word(SHALLOW_TRAIL);
            self.undo(trail);
            self.load_top(self.pointers.core, self.layout.heap.boundary);
            self.jump(self.shallow_target(next, &shallow));
        }
        if let Some(block) = self.outline.clauses.leaving {
            let (shallow, more) = self.start_shallow(block, true);
            self.path.shallow = Some(shallow);
            self.make_choice();
            self.jump((self.shared.exit, vec![more[0]; 2]));
        }
    }
}
