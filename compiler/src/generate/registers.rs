//! Register allocation: a backward pass finds what is live, and a forward pass gives each value the
//! lowest register that is free where it is defined.

use super::body::{Body, FIRST_CONSTANT, Item};
use rustc_hash::FxHashMap;
use strait_vm::code::{Def, Flow, Instruction, MAX_REGISTERS, Operand, RegisterSet, Use};
use strait_vm::{Budget, Stop};

fn operands(instruction: &mut Instruction, is_def: bool) -> Vec<u32> {
    let mut registers = Vec::new();
    instruction.visit(|operand| match operand {
        Operand::Def(register) if is_def => registers.push(*register),
        Operand::Use(register) if !is_def && *register < FIRST_CONSTANT => {
            registers.push(*register)
        }
        _ => {}
    });
    registers
}

/// The registers live after each item, all in one vector, last item first.
#[derive(Default)]
struct LiveAfter {
    registers: Vec<u32>,
    starts: Vec<usize>,
}

/// Drops pure instructions whose values are not used, and has continuations save what is live.
fn find_live(body: &mut Body, budget: &Budget) -> Result<Option<LiveAfter>, Stop> {
    let (mut after, mut live, mut at_label) =
        (LiveAfter::default(), RegisterSet::default(), FxHashMap::default());
    let mut is_dead = vec![false; body.items.len()];
    for (index, item) in body.items.iter_mut().enumerate().rev() {
        // Labels and continuations keep copies of these sets.
        budget.check_memory(2 * size_of_val(&*after.registers))?;
        if live.as_slice().len() > MAX_REGISTERS as usize {
            return Ok(None);
        }
        if let Item::Instruction(instruction) = item {
            let flow = instruction.opcode().flow();
            is_dead[index] = flow == Flow::Pure
                && !operands(instruction, true).iter().any(|&register| live.contains(register));
        }
        if is_dead[index] {
            continue;
        }
        after.starts.push(after.registers.len());
        after.registers.extend(live.as_slice());
        match item {
            Item::Label(label) => _ = at_label.insert(label.0, live.clone()),
            Item::Note(_) | Item::Instruction(Instruction::Deallocate { .. }) => {}
            Item::Reserve(register) => live.remove(register.0),
            Item::Instruction(instruction) => {
                live.step_back(instruction, &at_label);
                match instruction {
                    Instruction::JumpWith { target, .. }
                    | Instruction::JumpWithConstant { target, .. } => live.insert(target.0),
                    Instruction::Allocate { resume, saved }
                    | Instruction::Try { resume, saved } => {
                        *saved = at_label[&resume.0].as_slice().iter().copied().map(Use).collect();
                    }
                    _ => {}
                }
                while let Some(&constant) =
                    live.as_slice().last().filter(|&&last| last >= FIRST_CONSTANT)
                {
                    live.remove(constant);
                }
            }
        }
    }
    let mut is_dead = is_dead.into_iter();
    body.items.retain(|_| is_dead.next() == Some(false));
    Ok(Some(after))
}

/// Gives the body real registers, and says how many. None if there are too few.
pub(super) fn allocate(body: &mut Body, budget: &Budget) -> Result<Option<u32>, Stop> {
    body.tidy();
    let Some(mut after) = find_live(body, budget)? else { return Ok(None) };
    let mut real: Vec<u32> = (0..body.registers)
        .map(|register| if register < body.parameters { register } else { u32::MAX })
        .collect();
    let (mut count, mut taken) = (body.parameters, Vec::new());
    for item in &mut body.items {
        budget.check()?;
        let live = after.registers.split_off(after.starts.pop().unwrap_or(0));
        let (defined, read_late) = match item {
            Item::Reserve(register) => (vec![register.0], Vec::new()),
            Item::Instruction(
                Instruction::JumpWith { .. } | Instruction::JumpWithConstant { .. },
            ) => Default::default(),
            Item::Instruction(
                structure @ (Instruction::GetStructure { .. } | Instruction::PutStructure { .. }),
            ) => (operands(structure, true), operands(structure, false)),
            Item::Instruction(instruction) => (operands(instruction, true), Vec::new()),
            _ => continue,
        };
        taken.clear();
        taken.extend(
            live.iter()
                .chain(&read_late)
                .map(|&register| real[register as usize])
                .filter(|&register| register != u32::MAX),
        );
        taken.sort_unstable();
        let mut free = (0..).filter(|register| taken.binary_search(register).is_err());
        for (register, free) in defined.into_iter().zip(&mut free) {
            real[register as usize] = free;
            count = count.max(free + 1);
        }
        let Item::Instruction(instruction) = item else { continue };
        match instruction {
            Instruction::Call { window, .. } => {
                *window = taken.last().map_or(0, |highest| highest + 1)
            }
            Instruction::Deallocate { restored } => {
                *restored = live.iter().copied().map(Def).collect()
            }
            _ => {}
        }
        instruction.visit(|operand| match operand {
            Operand::Use(register) if *register >= FIRST_CONSTANT => {
                *register = *register - FIRST_CONSTANT + MAX_REGISTERS
            }
            Operand::Use(register) | Operand::Def(register) => *register = real[*register as usize],
            _ => {}
        });
    }
    Ok((count <= MAX_REGISTERS).then_some(count))
}
