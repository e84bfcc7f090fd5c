//! Register allocation: a backward pass finds what is live, and a forward pass gives each value the
//! lowest register that is free where it is defined.

use super::body::{Body, FIRST_CONSTANT, Item};
use rustc_hash::FxHashMap;
use strait_vm::code::{Def, Flow, Instruction, MAX_REGISTERS, Operand, RegisterSet, Use};
use strait_vm::{Budget, Stop};

fn defines_one_of(instruction: &mut Instruction, registers: &RegisterSet) -> bool {
    let mut is_found = false;
    instruction.visit(|operand| {
        is_found |= matches!(operand, Operand::Def(register) if registers.contains(*register));
    });
    is_found
}

/// Adds the registers that an item defines to `defined`, and to `read_late` those that it still
/// reads after it has defined one.
fn find_definitions(item: &mut Item, defined: &mut Vec<u32>, read_late: &mut Vec<u32>) {
    match item {
        Item::Reserve(register) => defined.push(register.0),
        Item::Instruction(Instruction::JumpWith { .. } | Instruction::JumpWithConstant { .. }) => {}
        Item::Instruction(instruction) => {
            let reads_late = matches!(
                instruction,
                Instruction::GetStructure { .. } | Instruction::PutStructure { .. }
            );
            instruction.visit(|operand| match operand {
                Operand::Def(register) => defined.push(*register),
                Operand::Use(register) if reads_late && *register < FIRST_CONSTANT => {
                    read_late.push(*register)
                }
                _ => {}
            });
        }
        Item::Label(_) | Item::Note(_) => {}
    }
}

/// The registers live after each item, all in one vector, last item first.
struct LiveAfter {
    registers: Vec<u32>,
    starts: Vec<usize>,
}

/// Drops pure instructions whose values are not used, and has continuations save what is live.
fn find_live(body: &mut Body, budget: &Budget) -> Result<Option<LiveAfter>, Stop> {
    let count = body.items.len();
    let mut after =
        LiveAfter { registers: Vec::with_capacity(4 * count), starts: Vec::with_capacity(count) };
    let (mut live, mut at_label) = (RegisterSet::default(), FxHashMap::default());
    let mut is_dead = vec![false; count];
    for (index, item) in body.items.iter_mut().enumerate().rev() {
        // Labels and continuations keep copies of these sets.
        budget.check_memory(2 * size_of_val(&*after.registers))?;
        if live.as_slice().len() > MAX_REGISTERS as usize {
            return Ok(None);
        }
        if let Item::Instruction(instruction) = item {
            let flow = instruction.opcode().flow();
            is_dead[index] = flow == Flow::Pure && !defines_one_of(instruction, &live);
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
    let (mut count, mut taken, mut defined) = (body.parameters, Vec::new(), Vec::new());
    let mut end = after.registers.len();
    for item in &mut body.items {
        budget.check()?;
        let start = after.starts.pop().unwrap_or(0);
        let live = &after.registers[start..std::mem::replace(&mut end, start)];
        taken.clear();
        find_definitions(item, &mut defined, &mut taken);
        if !defined.is_empty() {
            taken.extend(live);
            taken.retain_mut(|register| {
                *register = real[*register as usize];
                *register != u32::MAX
            });
            taken.sort_unstable();
        }
        let mut free = (0..).filter(|register| taken.binary_search(register).is_err());
        for (register, free) in defined.drain(..).zip(&mut free) {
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
