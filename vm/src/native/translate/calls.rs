//! Frames, calls, and the checks that keep recursion and loops within their limits.

use super::Translator;
use super::paths::{Location, Path, Term};
use crate::Value;
use crate::code::{Callee, Def, Opcode, RegisterSet, Use};
use crate::native::Emit;
use crate::native::sites::{Request, Service, Site};
use crate::native::stack::{Context, REGISTER_ARGUMENTS, SERVICE};
use crate::native::tables::Domain;
use crate::symbol::MAX_ARITY;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxHashMap;
use std::mem::offset_of;

/// Longer functions are not searched for calls.
const LONGEST_LEAF: usize = 256;

pub(super) struct Linkage {
    frame: ir::StackSlot,
    /// The frame's word for each register that is ever saved. Word 0 is the site's number.
    slots: FxHashMap<u32, u16>,
    /// By callee and number of arguments in registers.
    imports: FxHashMap<(u32, usize), ir::FuncRef>,
    /// Where a tail call of the function itself goes.
    again: Option<ir::Block>,
    stop: Option<ir::Block>,
    /// Whether every call's values have had room in the context.
    pub fits: bool,
}

impl Linkage {
    pub fn new(ir: &mut ir::Function) -> Self {
        let frame = ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, 0, 3);
        Self {
            frame: ir.create_sized_stack_slot(frame),
            slots: FxHashMap::default(),
            imports: FxHashMap::default(),
            again: None,
            stop: None,
            fits: true,
        }
    }
}

/// No argument goes on the stack, so a frame starts right above its callee's return address.
fn signature(arguments: usize) -> ir::Signature {
    let word = ir::AbiParam::new(I64);
    ir::Signature {
        params: vec![word; arguments.min(REGISTER_ARGUMENTS)],
        returns: vec![word],
        call_conv: CallConv::Tail,
    }
}

fn argument_offset(index: usize) -> usize {
    offset_of!(Context, arguments) + 8 * index
}

impl Translator<'_> {
    pub fn enter(&mut self, parameters: usize, loops: bool) {
        self.ir.signature = signature(parameters);
        self.ir.layout.append_block(self.path.block);
        let mut values: Vec<_> = (0..parameters.min(REGISTER_ARGUMENTS))
            .map(|_| self.ir.dfg.append_block_param(self.path.block, I64))
            .collect();
        values.extend(self.load_arguments(values.len()..parameters));
        if loops {
            let again = self.new_block(false);
            self.jump_with(again, &values);
            values.fill_with(|| self.ir.dfg.append_block_param(again, I64));
            (self.path.block, self.linkage.again) = (again, Some(again));
        }
        (0..).zip(values).for_each(|(register, value)| self.set(Def(register), value));
    }

    pub fn finish(&mut self) {
        if let Some(block) = self.linkage.stop {
            self.path = Path::new(block, 0);
            self.request(Service::Stop, &[], &RegisterSet::default());
            self.ins().trap(ir::TrapCode::unwrap_user(1));
        }
        if !self.linkage.imports.is_empty() {
            let words = 1 + self.linkage.slots.len() as u32;
            self.ir.sized_stack_slots[self.linkage.frame].size = 8 * words;
        }
    }

    fn jump_with(&mut self, block: ir::Block, values: &[ir::Value]) {
        let values: Vec<ir::BlockArg> = values.iter().map(|&value| value.into()).collect();
        self.ins().jump(block, &values);
    }

    fn load_arguments(&mut self, indices: std::ops::Range<usize>) -> Vec<ir::Value> {
        let context = self.context();
        indices.map(|index| self.load(context, argument_offset(index))).collect()
    }

    /// Stores the values that registers have no room for, and gives the callee and the others.
    fn pass<'v>(&mut self, callee: u32, values: &'v [ir::Value]) -> (ir::FuncRef, &'v [ir::Value]) {
        self.linkage.fits &= values.len() <= MAX_ARITY + 1;
        let count = values.len().min(REGISTER_ARGUMENTS);
        let context = self.context();
        (count..values.len())
            .for_each(|index| self.store(context, argument_offset(index), values[index]));
        let import = self.linkage.imports.entry((callee, count)).or_insert_with(|| {
            let name = self.ir.declare_imported_user_function(ir::UserExternalName::new(0, callee));
            let signature = self.ir.import_signature(signature(count));
            let name = ir::ExternalName::User(name);
            let callee = ir::ExtFuncData { name, signature, colocated: true, patchable: false };
            self.ir.import_function(callee)
        });
        (*import, &values[..count])
    }

    fn slot(&mut self, register: u32) -> u16 {
        let next = 1 + self.linkage.slots.len() as u16;
        *self.linkage.slots.entry(register).or_insert(next)
    }

    pub fn restore(&mut self, register: u32) -> ir::Value {
        let (frame, slot) = (self.linkage.frame, self.slot(register));
        self.ins().stack_load(I64, I64, frame, 8 * i32::from(slot))
    }

    /// Makes a call during which the collector may run. It finds the saved registers among `live`.
    fn wait(
        &mut self,
        callee: u32,
        values: &[ir::Value],
        live: &RegisterSet,
        request: Option<Request>,
    ) -> ir::Value {
        let mut slots = Vec::new();
        for &register in live.as_slice() {
            let state = self.register(register);
            state.is_young = false;
            if state.is_saved {
                state.place = Location::Elsewhere;
                slots.push(self.slot(register));
            }
        }
        let (frame, site) = (self.linkage.frame, self.sites.len() as i64);
        self.sites.push(Site { slots: slots.into(), request });
        let site = self.ins().iconst(I32, site);
        self.ins().stack_store(I64, site, frame, 0);
        let (callee, values) = self.pass(callee, values);
        let call = self.ins().call(callee, values);
        self.ir.dfg.first_result(call)
    }

    /// Leaves for a service. Values in hand go along and come back, so slow paths need no slots.
    fn request(&mut self, service: Service, operands: &[Term], live: &RegisterSet) -> ir::Value {
        let mut values: Vec<_> = operands.iter().map(|&operand| self.get(operand)).collect();
        let mut held = Vec::new();
        for &register in live.as_slice() {
            if let Location::Held(value) = self.register(register).place {
                held.push(register);
                values.push(value);
            }
        }
        let request = Request { service, operands: operands.len(), values: values.len() };
        let result = self.wait(SERVICE, &values, live, Some(request));
        let values = self.load_arguments(operands.len()..values.len());
        for (register, value) in held.into_iter().zip(values) {
            self.register(register).place = Location::Held(value);
        }
        result
    }

    /// The result of a service that does this instruction's work.
    pub fn serve(&mut self, service: Service, operands: &[Term]) -> ir::Value {
        self.request(service, operands, &self.live_across.clone())
    }

    /// Precedes allocation, and the reading of the instruction's operands.
    pub fn need_room(&mut self) {
        if !self.path.has_room {
            let limit = self.load_context(offset_of!(Context, heap_limit));
            let top = self.ins().get_pinned_reg(I64);
            let has_room = self.ins().icmp(IntCC::UnsignedLessThan, top, limit);
            let full = self.expect(has_room);
            let (roomy, live) = (self.turn_to(full), self.live_before.clone());
            self.request(Service::Collect, &[], &live);
            self.merge(vec![roomy, self.path.clone()], &live);
        }
        self.path.has_room = true;
    }

    fn stop_unless(&mut self, condition: ir::Value) {
        let stop = self.linkage.stop.unwrap_or_else(|| self.new_block(true));
        self.linkage.stop = Some(stop);
        self.branch(condition, stop);
    }

    fn poll(&mut self) {
        if !std::mem::replace(&mut self.path.has_polled, true) {
            let address = self.number(self.addresses.flag as u64);
            let flag = self.ins().load(I8, MemFlagsData::trusted(), address, 0);
            let is_down = self.equals(flag, 0);
            self.stop_unless(is_down);
        }
    }

    fn need_stack(&mut self) {
        if !std::mem::replace(&mut self.path.has_stack, true) {
            let limit = self.load_context(offset_of!(Context, stack_limit));
            let pointer = self.ins().get_frame_pointer(I64);
            let has_room = self.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit);
            self.stop_unless(has_room);
        }
    }

    fn is_leaf(&self, function: Callee) -> bool {
        let code = self.module.function(function).code.clone();
        code.len() <= LONGEST_LEAF
            && self.module.instructions(code).all(|(_, instruction)| {
                !matches!(instruction.opcode(), Opcode::Call | Opcode::TailCall)
            })
    }

    /// Goes on with a call's value where the function's table has it, and gives the other paths.
    fn look_up(&mut self, function: Callee, arguments: &[Use]) -> Option<(ir::Value, Vec<Path>)> {
        let table = self.tables.of(self.module, function)?;
        let Domain { first, turn, bits } = table.domain;
        let (values, has_gaps) = (table.values.as_ptr(), table.values.contains(&Value::NONE));
        let mut so_far = None;
        for &argument in arguments {
            let word = self.get(argument);
            let distance = self.minus(word, first);
            let place = self.ins().rotl_imm_u(distance, i64::from(turn));
            so_far = Some(so_far.map_or((place, place), |(index, all)| {
                let higher = self.ins().ishl_imm_u(index, i64::from(bits));
                (self.ins().iadd(higher, place), self.ins().bor(all, place))
            }));
        }
        let (index, all) = so_far?;
        let is_within = self.compare(IntCC::UnsignedLessThan, all, 1 << bits);
        let mut others = vec![self.expect(is_within)];
        let address = self.element(values.expose_provenance() as u64, index);
        let value = self.load(address, 0);
        if has_gaps {
            let is_known = self.compare(IntCC::NotEqual, value, Value::NONE.bits());
            others.push(self.expect(is_known));
        }
        Some((value, others))
    }

    pub fn call(&mut self, target: Def, function: Callee, arguments: &[Use]) {
        let Some((value, others)) = self.look_up(function, arguments) else {
            return self.call_code(target, function, arguments);
        };
        self.set(target, value);
        let had_room = self.path.has_room;
        self.or_else(others, |this| {
            this.call_code(target, function, arguments);
            // The check is made again here, so that the usual path need not make it.
            if had_room {
                this.live_before = this.live_next.clone();
                this.need_room();
            }
        });
    }

    fn call_code(&mut self, target: Def, function: Callee, arguments: &[Use]) {
        if !(self.path.has_polled && self.path.has_stack || self.is_leaf(function)) {
            self.need_stack();
            self.poll();
        }
        let values: Vec<_> = arguments.iter().map(|&argument| self.get(argument)).collect();
        let live = self.live_across.clone();
        for &register in live.as_slice() {
            let state = *self.register(register);
            if let (Location::Held(value), false) = (state.place, state.is_saved) {
                let (frame, slot) = (self.linkage.frame, self.slot(register));
                self.ins().stack_store(I64, value, frame, 8 * i32::from(slot));
                self.register(register).is_saved = true;
            }
        }
        let result = self.wait(function.0, &values, &live, None);
        self.path.has_room = false;
        self.set(target, result);
    }

    pub fn tail_call(&mut self, function: Callee, arguments: &[Use]) {
        if let Some((value, others)) = self.look_up(function, arguments) {
            self.ins().return_(&[value]);
            self.merge(others, &self.live_before.clone());
        }
        // Every cycle of tail calls has one that does not go forward.
        if function.0 <= self.function.0 {
            self.poll();
        }
        let values: Vec<_> = arguments.iter().map(|&argument| self.get(argument)).collect();
        match self.linkage.again.filter(|_| function == self.function) {
            Some(again) => self.jump_with(again, &values),
            None => {
                let (callee, values) = self.pass(function.0, &values);
                self.ins().return_call(callee, values);
            }
        }
    }
}
