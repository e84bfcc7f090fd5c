//! Checks instructions. Jumps only go forward, so one pass knows every register's state.

use super::error::{InvalidCode, require};
use super::operands::{Site, function_starting, has_symbol};
use crate::code::{
    Callee, Family, Flow, Function, Instruction, MAX_REGISTERS, Module, Opcode, Operand, Use,
    Variant,
};
use crate::{Budget, Symbol};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// What a register holds: 0 nothing, 1 some value, and 1 + n a new cell of n arguments.
type Holding = u32;
const VALUE: Holding = 1;

#[derive(Clone, Debug)]
struct State {
    registers: Vec<Holding>,
    /// Set where only a continuation with this many saved registers arrives.
    resumes: Option<usize>,
    /// The earliest entry that leads here.
    entry: u32,
}

impl State {
    fn entered(entry: u32, parameters: u32) -> Self {
        Self { registers: vec![VALUE; parameters as usize], resumes: None, entry }
    }

    fn get(&self, register: u32) -> Holding {
        self.registers.get(register as usize).copied().unwrap_or(0)
    }

    fn set(&mut self, register: u32, holding: Holding) {
        self.registers.resize(self.registers.len().max(register as usize + 1), 0);
        self.registers[register as usize] = holding;
    }

    fn meet(&mut self, other: &State) -> Result<(), &'static str> {
        self.entry = self.entry.min(other.entry);
        self.registers.truncate(other.registers.len());
        self.registers
            .iter_mut()
            .zip(&other.registers)
            .for_each(|(own, other)| *own = *other.min(own));
        check(self.resumes == other.resumes, "a continuation's entry is also jumped to")
    }
}

fn check(holds: bool, problem: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(problem) }
}

struct Checker<'m> {
    module: &'m Module,
    family: Family,
    registers: u32,
    /// The state in which each later offset is jumped to.
    arrivals: FxHashMap<u32, State>,
}

pub(super) fn check_function(
    module: &Module,
    function: &Function,
    budget: &Budget,
) -> Result<(), InvalidCode> {
    let mut entry = State::entered(function.code.start, function.parameters);
    if let Variant::Fills(index) = function.variant {
        entry.set(function.parameters - 1, index.saturating_add(VALUE + 1));
    }
    let arrivals = [(function.code.start, entry)].into_iter().collect();
    let checker =
        Checker { module, family: Family::Simplify, registers: function.registers, arrivals };
    checker.run(function.code.clone(), budget, |_, _| Ok(())).map(drop)
}

/// Gives the length of the longest run through its code.
pub(super) fn check_procedure(
    module: &Module,
    index: usize,
    budget: &Budget,
) -> Result<usize, InvalidCode> {
    let procedure = &module.procedures[index];
    let entries = procedure.clauses.iter().map(|clause| clause.entry).chain([procedure.code.start]);
    let arrivals =
        entries.map(|entry| (entry, State::entered(entry, procedure.parameters))).collect();
    let checker = Checker { module, family: Family::Narrow, registers: MAX_REGISTERS, arrivals };
    let mut has_narrow = false;
    let longest = checker.run(procedure.code.clone(), budget, |offset, instruction| {
        let Instruction::Narrow { procedure: id, arguments, .. } = instruction else {
            return Ok(());
        };
        has_narrow = true;
        let in_place = arguments.iter().map(|argument| argument.0).eq(0..procedure.parameters);
        check(
            offset == procedure.narrow_entry && id.0 as usize == index && in_place,
            "`narrow` is misplaced",
        )
    })?;
    require(has_narrow, "a procedure has no `narrow`").map(|()| longest)
}

impl Checker<'_> {
    fn run(
        mut self,
        range: Range<u32>,
        budget: &Budget,
        mut also: impl FnMut(u32, &Instruction) -> Result<(), &'static str>,
    ) -> Result<usize, InvalidCode> {
        let mut longest = 0;
        let mut rest = &self.module.code[range.start as usize..range.end as usize];
        let mut state: Option<State> = None;
        while !rest.is_empty() {
            budget.check()?;
            let offset = range.end - rest.len() as u32;
            let checked = Instruction::decode(&mut rest)
                .ok_or("an instruction is malformed")
                .and_then(|mut instruction| {
                    let mut current = match (state.take(), self.arrivals.remove(&offset)) {
                        (Some(mut state), Some(arrival)) => state.meet(&arrival).map(|()| state)?,
                        (state, arrival) => {
                            state.or(arrival).ok_or("an instruction cannot be reached")?
                        }
                    };
                    longest = longest.max((range.end - current.entry) as usize - rest.len());
                    also(offset, &instruction)?;
                    self.step(&mut instruction, offset, &mut current)?;
                    state = (instruction.opcode().flow() != Flow::End).then_some(current);
                    Ok(())
                });
            checked.map_err(|problem| InvalidCode::Instruction { offset, problem })?;
        }
        require(state.is_none() && self.arrivals.is_empty(), "control leaves the code")
            .map(|()| longest)
    }

    fn step(
        &mut self,
        instruction: &mut Instruction,
        offset: u32,
        state: &mut State,
    ) -> Result<(), &'static str> {
        let opcode = instruction.opcode();
        check(opcode.family() == self.family, "an instruction is in the wrong kind of code")?;
        let restored = match instruction {
            Instruction::Deallocate { restored } => Some(restored.len()),
            _ => None,
        };
        check(state.resumes.take() == restored, "a continuation resumes at the wrong place")?;

        let (mut defined, mut labels, mut valid) = (Vec::new(), Vec::new(), Ok(()));
        instruction.visit(|operand| {
            match &operand {
                Operand::Def(register) => defined.push(**register),
                Operand::Label(label) => labels.push(**label),
                _ => {}
            }
            // The keys of this switch are bare symbols, whatever their arity.
            let operand = match operand {
                Operand::Constant(key) if opcode == Opcode::SwitchSymbol => {
                    Operand::Symbol(Symbol(key.tag()))
                }
                other => other,
            };
            valid = valid.and(self.check_operand(operand, offset, state));
        });
        valid?;
        let cell_size = |cell: Use| state.get(cell.0).saturating_sub(VALUE);
        let site = Site { module: self.module, registers: self.registers, cell_size: &cell_size };
        check(site.fits(instruction), "an instruction's operands do not fit together")?;

        let resumed = match instruction {
            Instruction::Allocate { saved, .. } | Instruction::Try { saved, .. } => Some(State {
                registers: Vec::new(),
                resumes: Some(saved.len()),
                entry: state.entry,
            }),
            _ => None,
        };
        if opcode.flow() == Flow::End {
            defined.iter().for_each(|&register| state.set(register, VALUE));
        }
        let jumping = resumed.as_ref().unwrap_or(state);
        for label in labels {
            self.arrivals.entry(label).or_insert_with(|| jumping.clone()).meet(jumping)?;
        }
        let holding = match instruction {
            Instruction::Make { arguments, .. } => VALUE + arguments.len() as Holding,
            Instruction::Call { window, .. } => {
                state.registers.truncate(*window as usize);
                VALUE
            }
            _ => VALUE,
        };
        defined.iter().for_each(|&register| state.set(register, holding));
        Ok(())
    }

    fn check_operand(
        &self,
        operand: Operand<'_>,
        offset: u32,
        state: &State,
    ) -> Result<(), &'static str> {
        let module = self.module;
        match operand {
            Operand::Use(&mut register) => {
                let constant =
                    register.checked_sub(MAX_REGISTERS).filter(|_| self.family == Family::Narrow);
                let is_constant =
                    constant.is_some_and(|index| (index as usize) < module.constants.len());
                check(is_constant || state.get(register) > 0, "a register is read before it is set")
            }
            Operand::Def(register) => {
                check(*register < self.registers, "a register is out of range")
            }
            Operand::Label(label) => check(*label > offset, "a jump goes backwards"),
            Operand::Callee(entry) => {
                check(function_starting(module, Callee(*entry)).is_some(), "a call has no target")
            }
            Operand::Procedure(id) => {
                check((id.0 as usize) < module.procedures.len(), "a call has no target")
            }
            Operand::Symbol(symbol) => check(has_symbol(module, symbol), "a symbol is unknown"),
            Operand::Constant(value) => {
                check(module.statics.has_constant(&module.shapes, value), "a constant is malformed")
            }
            Operand::Number(_) => Ok(()),
        }
    }
}
