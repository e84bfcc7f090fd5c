//! Translates a function's bytecode to Cranelift's form, in one pass: jumps only go forward.

mod calls;
mod emit;
mod numbers;
mod paths;
mod terms;

use super::sites::{Service, Site};
use super::tables::Tables;
use crate::code::{
    Callee, Def, Flow, Instruction, Label, Module, Opcode, Operand, RegisterSet, walk_live,
};
use crate::native::Emit;
use crate::term::Heap;
use crate::{Symbol, Value};
use cranelift_codegen::ir::{self, InstBuilder};
use paths::{Path, Term};
use rustc_hash::FxHashMap;

/// Larger functions stay interpreted: compiling one cannot be interrupted, so it must be short.
/// What one allocates between two checks of the heap is then also far within the heap's margin.
pub(super) const MOST_WORDS: usize = 1 << 14;
const MOST_REGISTERS: u32 = 256;

/// What generated code reads besides the heap. Neither moves while the machine lives.
#[derive(Clone, Copy)]
pub(super) struct Addresses {
    pub context: usize,
    pub flag: usize,
}

struct Translator<'t> {
    module: &'t Module,
    heap: &'t Heap,
    addresses: Addresses,
    function: Callee,
    ir: &'t mut ir::Function,
    sites: &'t mut Vec<Site>,
    tables: &'t mut Tables,
    /// Where instructions are being added.
    path: Path,
    /// The paths that jump to each later offset.
    arrivals: FxHashMap<u32, Vec<Path>>,
    /// The registers that are live before this instruction, before the next one, and on any way
    /// out of this one unless it defines them.
    live_before: RegisterSet,
    live_next: RegisterSet,
    live_across: RegisterSet,
    linkage: calls::Linkage,
}

/// For each offset, the most instructions that may allocate on one way to the next call.
#[derive(Default)]
struct Allocations {
    at: FxHashMap<u32, u32>,
    next: u32,
}

impl Allocations {
    fn step_back(&mut self, offset: u32, mut instruction: Instruction) {
        let opcode = instruction.opcode();
        let mut most =
            if opcode.flow() == Flow::End || opcode == Opcode::Call { 0 } else { self.next };
        instruction.visit(|operand| {
            if let Operand::Label(label) = operand {
                most = most.max(self.at[label]);
            }
        });
        self.next = most + u32::from(matches!(opcode, Opcode::Make | Opcode::Successor));
        self.at.insert(offset, self.next);
    }

    /// Each would check the heap, as any can be skipped. One check ahead of them is less code.
    fn are_many_from(&self, offset: u32) -> bool {
        self.at[&offset] > 2
    }
}

/// Fills `ir` and adds the function's sites, unless it must stay interpreted.
pub(super) fn translate(
    module: &Module,
    heap: &Heap,
    addresses: Addresses,
    function: Callee,
    ir: &mut ir::Function,
    sites: &mut Vec<Site>,
    tables: &mut Tables,
) -> Option<()> {
    let header = module.function(function);
    if header.code.len() > MOST_WORDS || header.registers > MOST_REGISTERS {
        return None;
    }
    let instructions: Vec<_> = module.instructions(header.code.clone()).collect();
    let (mut live, mut allocations) = (FxHashMap::default(), Allocations::default());
    walk_live(instructions.clone(), |offset, instruction, registers| {
        live.insert(offset, registers.clone());
        allocations.step_back(offset, instruction.clone());
    });
    let loops = instructions.iter().any(|(_, instruction)| {
        matches!(instruction, Instruction::TailCall { function: callee, .. } if *callee == function)
    });
    let mut translator = Translator {
        path: Path::new(ir.dfg.make_block(), header.registers),
        linkage: calls::Linkage::new(ir),
        module,
        heap,
        addresses,
        function,
        ir,
        sites,
        tables,
        arrivals: FxHashMap::default(),
        live_before: RegisterSet::default(),
        live_next: RegisterSet::default(),
        live_across: RegisterSet::default(),
    };
    translator.enter(header.parameters as usize, loops);

    let ends: Vec<u32> = instructions.iter().skip(1).map(|&(offset, _)| offset).collect();
    let mut falls_through = true;
    for ((offset, mut instruction), end) in
        instructions.into_iter().zip(ends.into_iter().chain([header.code.end]))
    {
        let mut paths = translator.arrivals.remove(&offset).unwrap_or_default();
        paths.extend(falls_through.then(|| translator.path.clone()));
        // A switch has settled the `match_at` that would jump here.
        if paths.is_empty() {
            continue;
        }
        falls_through = instruction.opcode().flow() != Flow::End;
        translator.merge(paths, &live[&offset]);
        translator.note_liveness(&mut instruction, &live, offset, falls_through.then_some(end));
        if allocations.are_many_from(offset) {
            translator.need_room();
        }
        translator.instruction(&instruction)?;
    }
    translator.finish();
    Some(())
}

impl Translator<'_> {
    fn note_liveness(
        &mut self,
        instruction: &mut Instruction,
        live: &FxHashMap<u32, RegisterSet>,
        offset: u32,
        next: Option<u32>,
    ) {
        self.live_before.clone_from(&live[&offset]);
        self.live_next = next.map(|next| live[&next].clone()).unwrap_or_default();
        let across = &mut self.live_across;
        across.clone_from(&self.live_next);
        instruction.visit(|operand| {
            if let Operand::Def(register) = operand {
                across.remove(*register);
            }
        });
        instruction.visit(|operand| {
            if let Operand::Label(label) = operand {
                live[label].as_slice().iter().for_each(|&register| across.insert(register));
            }
        });
    }

    /// None if the instruction is left to the interpreter.
    fn instruction(&mut self, instruction: &Instruction) -> Option<()> {
        use Instruction as I;
        match *instruction {
            I::MatchAt { source, symbol, otherwise, ref fields } => {
                self.match_at(source, symbol, otherwise, fields);
            }
            I::MatchConstant { source, value, otherwise } => {
                let source = self.get(source);
                let is_equal = self.equals(source, value.value().bits());
                self.go_on_if(is_equal, otherwise);
            }
            I::MatchEqual { left, right, otherwise } => {
                let different = self.identical(left.into(), right.into());
                self.arrive(otherwise, different);
            }
            I::SwitchSymbol { source, otherwise, ref cases } => {
                self.switch_symbol(source, otherwise, cases);
            }
            I::SwitchConstant { source, otherwise, ref cases } => {
                self.switch_constant(source, otherwise, cases);
            }
            I::Test { comparison, left, right, if_false, if_undecided } => {
                self.test(comparison, [left.into(), right.into()], if_false, if_undecided);
            }
            I::TestConstant { comparison, left, right, if_false, if_undecided } => {
                self.test(comparison, [left.into(), right.into()], if_false, if_undecided);
            }
            I::Jump { destination } => self.jump(destination),
            I::JumpWith { target, source, destination } => {
                self.copy(target, source.into());
                self.jump(destination);
            }
            I::JumpWithConstant { target, value, destination } => {
                self.copy(target, value.into());
                self.jump(destination);
            }
            I::Load { target, value } => self.copy(target, value.into()),
            I::Make { target, symbol, ref arguments } => self.make(target, symbol, arguments),
            I::Fill { cell, index, source } => self.fill(cell, index, source),
            I::Successor { target, symbol, source } => self.successor(target, symbol, source),
            I::Raise { target, symbol, source, steps } => self.raise(target, symbol, source, steps),
            I::Lower { target, symbol, source, steps } => self.lower(target, symbol, source, steps),
            I::Span { target, symbol, ref sources } => self.span(target, symbol, sources),
            I::Arithmetic { target, symbol, left, right } => {
                self.built_in(target, symbol, &[left.into(), right.into()]);
            }
            I::ArithmeticConstant { target, symbol, left, right } => {
                self.built_in(target, symbol, &[left.into(), right.into()]);
            }
            I::Unary { target, symbol, source } => self.built_in(target, symbol, &[source.into()]),
            I::Call { target, function, ref arguments, .. } => {
                self.call(target, function, arguments);
            }
            I::TailCall { function, ref arguments } => self.tail_call(function, arguments),
            I::Return { source } => self.leave(source.into()),
            I::ReturnConstant { value } => self.leave(value.into()),
            I::LoadCached { target, slot, otherwise } => {
                let address = self.number(self.heap.cached_address(slot));
                let cached = self.load(address, 0);
                self.load_or_jump(target, cached, otherwise);
            }
            I::StoreCached { slot, source } => {
                self.serve(Service::StoreCached(slot), &[source.into()]);
            }
            I::Recall { target, symbol, otherwise, ref arguments } => {
                let value = self.serve(Service::Recall(symbol), &Term::all(arguments));
                self.load_or_jump(target, value, otherwise);
            }
            I::Remember { symbol, source, ref arguments } => {
                let operands = Term::all(&[&[source], &arguments[..]].concat());
                self.serve(Service::Remember(symbol), &operands);
            }
            I::Host { target, symbol, otherwise, ref arguments } => {
                let value = self.serve(Service::Host(symbol), &Term::all(arguments));
                self.load_or_jump(target, value, otherwise);
            }
            _ => return None,
        }
        // The context has room for the operands of any one symbol, but not with all registers too.
        self.linkage.fits.then_some(())
    }

    fn leave(&mut self, term: Term) {
        let value = self.get(term);
        self.ins().return_(&[value]);
    }

    fn load_or_jump(&mut self, target: Def, value: ir::Value, otherwise: Label) {
        let is_value = self.compare(ir::condcodes::IntCC::NotEqual, value, Value::NONE.bits());
        self.go_on_if(is_value, otherwise);
        self.set(target, value);
    }

    fn zero_of(&self, symbol: Symbol) -> u64 {
        self.module.shapes[symbol].zero.bits()
    }
}
