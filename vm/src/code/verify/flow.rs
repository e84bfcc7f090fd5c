//! Checks instructions. Jumps only go forward, so one pass knows every register's state.

use super::{InvalidCode, has_symbol, is_constant};
use crate::arithmetic::is_comparison;
use crate::code::{
    Callee, Case, Family, Flow, Function, Instruction, MAX_REGISTERS, Module, Opcode, Operand,
    Operation, Primitive, ProcedureId, Use, Variant,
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
    super::require(has_narrow, "a procedure has no `narrow`").map(|()| longest)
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
        super::require(state.is_none() && self.arrivals.is_empty(), "control leaves the code")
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
        check(self.fits(instruction, state), "an instruction's operands do not fit together")?;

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
                check(self.function(Callee(*entry)).is_some(), "a call has no target")
            }
            Operand::Procedure(id) => {
                check((id.0 as usize) < module.procedures.len(), "a call has no target")
            }
            Operand::Symbol(symbol) => check(has_symbol(module, symbol), "a symbol is unknown"),
            Operand::Constant(value) => check(
                is_constant(module, value, module.statics.word_count()),
                "a constant is malformed",
            ),
            Operand::Number(_) => Ok(()),
        }
    }

    fn function(&self, callee: Callee) -> Option<&Function> {
        let function = &self.module.functions[self.module.function_at(callee.0)?];
        (function.code.start == callee.0).then_some(function)
    }

    fn call_fits(&self, callee: Callee, arguments: &[Use], state: &State) -> bool {
        self.function(callee).is_some_and(|function| {
            function.parameters as usize == arguments.len()
                && match (function.variant, arguments.last()) {
                    (Variant::Fills(index), Some(&cell)) => has_argument(state, cell, index),
                    _ => true,
                }
        })
    }

    /// What the operands of one instruction, each valid alone, must satisfy together.
    fn fits(&self, instruction: &Instruction, state: &State) -> bool {
        use Instruction as I;
        let shape = |symbol: &Symbol| self.module.shapes[*symbol];
        let has_arity = |symbol: &Symbol, count: usize| shape(symbol).arity as usize == count;
        let is_built_in = |symbol: &Symbol, count| {
            symbol.has_built_in() && *symbol != Symbol::IF && has_arity(symbol, count)
        };
        let procedure = |id: &ProcedureId| &self.module.procedures[id.0 as usize];
        let takes = |id, count: usize| {
            procedure(id).has_result && procedure(id).parameters as usize == count
        };
        let sorted = |cases: &[Case]| {
            !cases.is_empty() && cases.is_sorted_by(|a, b| a.key.value() < b.key.value())
        };
        match instruction {
            I::MatchAt { symbol, fields, .. } | I::MatchOpen { symbol, fields, .. } => {
                !fields.is_empty() && has_arity(symbol, fields.len())
            }
            I::GetStructure { symbol, fields, .. } | I::PutStructure { symbol, fields, .. } => {
                !fields.is_empty() && has_arity(symbol, fields.len())
            }
            I::Make { symbol, arguments, .. } => {
                !arguments.is_empty()
                    && has_arity(symbol, arguments.len())
                    && !shape(symbol).is_counted()
            }
            I::SwitchSymbol { cases, .. } | I::SwitchConstant { cases, .. } => sorted(cases),
            I::Test { comparison, .. }
            | I::TestConstant { comparison, .. }
            | I::Guard { comparison, .. }
            | I::Compare { comparison, .. } => is_comparison(*comparison),
            I::Fill { cell, index, .. } => has_argument(state, *cell, *index),
            I::Successor { symbol, .. }
            | I::Raise { symbol, .. }
            | I::Lower { symbol, .. }
            | I::Span { symbol, .. } => shape(symbol).is_counted(),
            I::Arithmetic { symbol, .. } | I::ArithmeticConstant { symbol, .. } => {
                is_built_in(symbol, 2)
            }
            I::Combine { symbol, .. } | I::GetSum { symbol, .. } => {
                shape(symbol).theory != crate::shapes::Theory::Free
            }
            I::MatchModulo { plan, inputs, outputs, .. }
            | I::MatchOpenModulo { plan, inputs, outputs, .. } => self
                .module
                .plans
                .get(*plan as usize)
                .is_some_and(|plan| plan.takes(inputs.len(), outputs.len())),
            I::KeepNormal { procedure, .. } => takes(procedure, 3),
            I::Unary { symbol, .. } => is_built_in(symbol, 1),
            I::Compute { symbol, arguments, .. } | I::Require { symbol, arguments, .. } => {
                is_built_in(symbol, arguments.len())
            }
            I::Call { function, window, arguments, .. } => {
                *window <= self.registers && self.call_fits(*function, arguments, state)
            }
            I::TailCall { function, arguments } => self.call_fits(*function, arguments, state),
            I::Simplify { function, arguments } => {
                self.function(*function).is_some_and(|function| {
                    function.variant == Variant::Returns
                        && function.parameters as usize + 1 == arguments.len()
                })
            }
            I::LoadCached { slot, .. } | I::StoreCached { slot, .. } => {
                *slot < self.module.cache_slots
            }
            I::Recall { symbol, arguments, .. }
            | I::Remember { symbol, arguments, .. }
            | I::Host { symbol, arguments, .. } => has_arity(symbol, arguments.len()),
            I::Search { procedure, arguments, .. } | I::Reflect { procedure, arguments } => {
                takes(procedure, arguments.len() + 1)
            }
            I::Delay { procedure, arguments } => takes(procedure, arguments.len()),
            I::Execute { procedure: id, arguments } => {
                procedure(id).parameters as usize == arguments.len()
            }
            I::Allocate { saved, .. } | I::Try { saved, .. } => {
                saved.len() <= MAX_REGISTERS as usize
            }
            I::ExecuteTerm { arguments, .. } => arguments.len() <= MAX_REGISTERS as usize / 4,
            I::Evaluate { operation, .. } => (*operation as usize) < Operation::ALL.len(),
            I::Primitive { primitive, arguments, .. } => Primitive::ALL
                .get(*primitive as usize)
                .is_some_and(|primitive| primitive.arity() == arguments.len()),
            _ => true,
        }
    }
}

fn has_argument(state: &State, cell: Use, index: u32) -> bool {
    state.get(cell.0).saturating_sub(VALUE) > index
}
