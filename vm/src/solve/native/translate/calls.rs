//! Entering the function, calling and returning within it, and calling helpers.

use super::paths::{Path, Target, block_arguments, block_with};
use super::{Pointers, Shared, Translator};
use crate::Value;
use crate::code::{Callee, Def, Flow, Instruction, MAX_REGISTERS, Operand, ProcedureId, Use};
use crate::native::Emit;
use crate::solve::native::helpers::{FAILED, Helper};
use crate::solve::native::layout::{CONTINUATION, FUEL, OPERANDS, REPLY};
use crate::solve::native::unit::reason;
use crate::term::layout::record_bits;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;

/// An instruction, after its offset and that of the next.
pub(super) type Site<'i> = (u32, u32, &'i Instruction);

/// The words of the function's own frame. The last two are the *shallow mark*: the trail's length
/// and the heap's boundary before a Prolog call that has no choice point yet.
const CALLERS_REGISTER: i32 = 0;
pub(super) const SHALLOW_TRAIL: i32 = 8;
pub(super) const SHALLOW_BOUNDARY: i32 = 16;

pub(super) fn frame(function: &mut ir::Function) -> ir::StackSlot {
    function.create_sized_stack_slot(ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, 24, 3))
}

fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

/// Starts the function, and gives its first path and the number of the entry asked for.
pub(super) fn begin(function: &mut ir::Function) -> (Path, Pointers, Shared, ir::Value) {
    function.signature = signature(CallConv::SystemV, 4, 2);
    let [first, exit, fail, proceed, dispatch, retry] =
        [4, 2, 0, 0, 1, 3].map(|it| block_with(function, it));
    function.layout.append_block(first);
    let [solver, core, heap, entry] =
        std::array::from_fn(|at| function.dfg.block_params(first)[at]);
    let shared = Shared { exit, fail, proceed, dispatch, retry };
    (Path::new(first), Pointers { solver, core, heap }, shared, entry)
}

pub(super) fn helper_signature(function: &mut ir::Function) -> ir::SigRef {
    function.import_signature(signature(CallConv::PreserveAll, 1, 0))
}

/// The registers that an instruction reads and writes, and its labels.
fn operands(instruction: &Instruction) -> [Vec<u32>; 3] {
    let [mut read, mut written, mut labels] = [const { Vec::new() }; 3];
    instruction.clone().visit(|operand| match operand {
        Operand::Use(&mut register) if register < MAX_REGISTERS => read.push(register),
        Operand::Def(&mut register) => written.push(register),
        Operand::Label(&mut label) => labels.push(label),
        _ => {}
    });
    [read, written, labels]
}

impl Translator<'_> {
    pub fn frame_word(&mut self, offset: i32) -> ir::Value {
        let frame = self.frame;
        self.ins().stack_load(I64, I64, frame, offset)
    }

    pub fn set_frame_word(&mut self, offset: i32, word: ir::Value) {
        let frame = self.frame;
        self.ins().stack_store(I64, word, frame, offset);
    }

    /// Cranelift leaves it to the function to keep the register that holds the heap's top.
    pub fn enter(&mut self, entry: ir::Value) {
        let callers = self.top();
        self.set_frame_word(CALLERS_REGISTER, callers);
        self.load_top(self.pointers.core, self.layout.heap.top);
        self.jump((self.shared.dispatch, vec![entry]));
    }

    pub fn call(&mut self, helper: Helper, operands: &[ir::Value]) {
        let (solver, signature) = (self.pointers.solver, self.helper_signature);
        for (index, &operand) in operands.iter().enumerate() {
            self.store(solver, OPERANDS + size_of::<u64>() * index, operand);
        }
        let address = self.number(helper.address());
        self.ins().call_indirect(signature, address, &[solver]);
    }

    /// The same, for its reply.
    pub fn ask(&mut self, helper: Helper, operands: &[ir::Value]) -> ir::Value {
        self.call(helper, operands);
        self.load(self.pointers.solver, REPLY)
    }

    /// The same, for a helper that may allocate and bind.
    pub fn delegate(&mut self, helper: Helper, operands: &[ir::Value]) -> ir::Value {
        self.store_top(self.layout.heap.top);
        let reply = self.ask(helper, operands);
        self.load_top(self.pointers.core, self.layout.heap.top);
        self.forget_variables();
        reply
    }

    pub fn fail_or_end(&mut self, reply: ir::Value) {
        let (has_failed, failure) = (self.equals(reply, FAILED), self.failure());
        let exit = self.exit(reason::ENDED, 0);
        self.branch(has_failed, &failure, &exit);
    }

    /// Has the interpreter run one instruction. False if it is left to go on by itself.
    pub fn step(&mut self, (offset, end, instruction): Site<'_>) -> bool {
        let [read, written, labels] = operands(instruction);
        let goes_on = instruction.opcode().flow() != Flow::End;
        // Nothing would tell whether it had written its registers.
        if goes_on && labels.contains(&end) && !written.is_empty() {
            self.leave(offset);
            return false;
        }
        let words: Vec<_> = read.iter().map(|&it| (it, self.get(Use(it)))).collect();
        self.store_registers(words);
        let number = self.number(offset.into());
        let next = self.delegate(Helper::Step, &[number]);
        let load_written = |this: &mut Self| {
            let words = this.load_registers(&written);
            written.iter().zip(words).for_each(|(&register, word)| this.set(Def(register), word));
        };
        let otherwise = self.block(0);
        self.aside(otherwise, |this| {
            if !goes_on {
                load_written(this);
            }
            for &label in &labels {
                let (is_next, target) = (this.equals(next, label.into()), this.target(label));
                this.jump_if(is_next, &target);
            }
            this.fail_or_end(next);
        });
        if goes_on {
            let is_next = self.equals(next, end.into());
            self.jump_unless(is_next, &(otherwise, Vec::new()));
            load_written(self);
        } else {
            self.jump((otherwise, Vec::new()));
        }
        true
    }

    /// Does an instruction by `quick`, which may go to its second argument before it has changed
    /// anything. The interpreter then runs the instruction.
    pub fn step_unless(&mut self, site: Site<'_>, quick: impl FnOnce(&mut Self, &Target)) {
        self.slowly_unless(site, |this| _ = this.step(site), quick);
    }

    /// The same, with `slowly` in place of the interpreter.
    pub fn slowly_unless(
        &mut self,
        site: Site<'_>,
        slowly: impl FnOnce(&mut Self),
        quick: impl FnOnce(&mut Self, &Target),
    ) {
        let [_, written, _] = operands(site.2);
        let done = self.block(written.len());
        let slow = self.seldom(|this| {
            slowly(this);
            this.jump_with(done, &written);
        });
        let before = self.path.clone();
        quick(self, &slow);
        self.jump_with(done, &written);
        self.path = before;
        self.rejoin(done, &written);
    }

    /// A record of where to resume, the current continuation and some registers.
    pub fn make_continuation(&mut self, resume: u32, saved: &[Use]) -> ir::Value {
        let resume = self.number(Value::natural(resume.into()).bits());
        let mut words = vec![resume, self.load(self.pointers.solver, CONTINUATION)];
        words.extend(self.get_all(saved));
        let record = self.at_top(record_bits(words.len()));
        self.place(&words);
        record
    }

    pub fn allocate(&mut self, resume: u32, saved: &[Use]) {
        let record = self.make_continuation(resume, saved);
        self.store(self.pointers.solver, CONTINUATION, record);
    }

    /// Only a continuation of the right size leads here, as the verifier has checked.
    pub fn deallocate(&mut self, restored: &[Def]) {
        let record = self.load(self.pointers.solver, CONTINUATION);
        let cell = self.cell(record);
        let outer = self.field(cell, 1);
        self.store(self.pointers.solver, CONTINUATION, outer);
        for (index, &register) in restored.iter().enumerate() {
            let word = self.field(cell, 2 + index);
            self.set(register, word);
        }
    }

    fn jump_if_full(&mut self, target: &Target) {
        let (top, limit) = (self.top(), self.load(self.pointers.core, self.layout.heap.limit));
        let is_full = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, top, limit);
        self.jump_if(is_full, target);
    }

    /// The interpreter makes the call that has to collect or to pause.
    pub fn execute(&mut self, offset: u32, id: ProcedureId, arguments: &[Use]) {
        let (departure, solver) = (self.departure(offset), self.pointers.solver);
        self.jump_if_full(&departure);
        let fuel = self.ins().load(I32, MemFlagsData::trusted(), solver, FUEL as i32);
        let is_last = self.compare(IntCC::SignedLessThanOrEqual, fuel, 1);
        self.jump_if(is_last, &departure);
        let fuel = self.minus(fuel, 1);
        self.store(solver, FUEL, fuel);
        let start = self.module.procedures[id.0 as usize].code.start;
        let label = self.label(start, |_| (0..arguments.len() as u32).collect());
        let mut words = self.get_all(arguments);
        let is_other = id != self.own_id();
        // A copy keeps Cranelift from giving all procedures' terms one place, which is then the stack.
        for word in words.iter_mut().filter(|_| is_other) {
            *word = self.ins().iadd_imm_s(*word, 0);
        }
        self.jump((label.block, words));
    }

    /// Leaves a call on closed arguments to the simplifier.
    pub fn leave_if_closed(&mut self, function: Callee, parameters: &[Use]) {
        let mut arguments = parameters[..parameters.len() - 1].to_vec();
        // The argument that selection looks at first must be resolved anyway.
        let first = self.first_tested().and_then(|it| arguments.iter().position(|&at| at == it));
        first.into_iter().for_each(|first| arguments.swap(0, first));
        if let Some(&first) = arguments.first() {
            let term = self.get(first);
            self.resolve(term);
        }
        let (open, before) = ((self.block(0), Vec::new()), self.path.clone());
        for argument in arguments {
            let term = self.get(argument);
            let term = self.resolve(term);
            let is_open = self.is_open(term);
            self.jump_if(is_open, &open);
        }
        let words = self.get_all(parameters);
        let must_stay = self.is_irreducible_mark(words[words.len() - 1]);
        self.jump_if(must_stay, &open);
        let mut exit = self.exit(reason::CLOSED, function.0);
        exit.1[1] = self.number(words.len() as u64 - 1);
        self.store_registers((0..).zip(words));
        self.jump(exit);
        self.path = before;
        self.switch(open.0);
    }

    /// The entry of this number in the unit's table. `missing` is for one that is 0 or past `end`.
    pub fn look_up(
        &mut self,
        index: ir::Value,
        start: usize,
        end: usize,
        missing: &Target,
    ) -> ir::Value {
        let is_past = self.compare(IntCC::UnsignedGreaterThanOrEqual, index, (end - start) as u64);
        self.jump_if(is_past, missing);
        let table = self.number(self.table + (size_of::<u32>() * start) as u64);
        let bytes = self.ins().ishl_imm_u(index, 2);
        let address = self.ins().iadd(table, bytes);
        self.ins().uload32(MemFlagsData::trusted(), address, 0)
    }

    /// Jumps to the target with this index, or past the end to the last.
    pub fn jump_by(&mut self, index: ir::Value, targets: &[Target]) {
        let pool = &mut self.ir.dfg.value_lists;
        let mut calls: Vec<_> = targets
            .iter()
            .map(|(block, words)| ir::BlockCall::new(*block, block_arguments(words), pool))
            .collect();
        let last = calls.pop().expect("there is a target");
        let table = self.ir.create_jump_table(ir::JumpTableData::new(last, &calls));
        let index = self.ins().ireduce(I32, index);
        self.ins().br_table(index, table);
    }

    pub fn finish_shared_blocks(&mut self) {
        let Shared { exit, proceed, dispatch, .. } = self.shared;
        let results = self.start(exit, false);
        self.store_top(self.layout.heap.top);
        let callers = self.frame_word(CALLERS_REGISTER);
        self.set_top(callers);
        self.ins().return_(&results);

        self.start(proceed, false);
        let outside = self.exit(reason::PROCEED, 0);
        self.jump_if_full(&outside);
        let record = self.load(self.pointers.solver, CONTINUATION);
        let is_record = self.is_open(record);
        self.jump_unless(is_record, &outside);
        let cell = self.cell(record);
        let offset = self.ins().uload32(MemFlagsData::trusted(), cell, 0);
        let entry = self.look_up(offset, 0, self.program.code, &outside);
        self.jump((dispatch, vec![entry]));

        let entry = self.start(dispatch, false)[0];
        let mut targets = vec![self.exit(reason::PROCEED, 0)];
        for index in 0..self.entries.len() {
            let (label, block) = (self.labels[&self.entries[index]].clone(), self.block(0));
            self.aside(block, |this| {
                let words = this.load_registers(&label.registers);
                this.jump((label.block, words));
            });
            targets.push((block, Vec::new()));
        }
        self.jump_by(entry, &targets);
        self.finish_failure();
    }

    pub fn conjoin(&mut self, site: Site<'_>, result: Use, sides: [Def; 2]) {
        self.step_unless(site, |this, slow| {
            let result = this.get(result);
            let result = this.resolve(result);
            let is_true = this.equals(result, Value::TRUE.bits());
            this.jump_unless(is_true, slow);
            sides.into_iter().for_each(|side| this.set(side, result));
        });
    }
}
