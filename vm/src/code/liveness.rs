//! Which registers are still needed. The collector derives its roots from the code this way, so
//! no stored map can be wrong; the compiler's register allocator uses the same walk.

use super::{Flow, Instruction, Operand};
use rustc_hash::FxHashMap;

/// A set of registers, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RegisterSet(Vec<u32>);

impl RegisterSet {
    pub fn contains(&self, register: u32) -> bool {
        self.0.binary_search(&register).is_ok()
    }

    pub fn insert(&mut self, register: u32) {
        if let Err(place) = self.0.binary_search(&register) {
            self.0.insert(place, register);
        }
    }

    pub fn remove(&mut self, register: u32) {
        if let Ok(place) = self.0.binary_search(&register) {
            self.0.remove(place);
        }
    }

    pub fn as_slice(&self) -> &[u32] {
        &self.0
    }

    /// Turns the registers live after an instruction into those live before it. `at_label` gives
    /// those live at each label that it may jump to.
    pub fn step_back(
        &mut self,
        instruction: &mut Instruction,
        at_label: &FxHashMap<u32, RegisterSet>,
    ) {
        let jumps_only = instruction.opcode().flow() == Flow::End;
        let join = |live: &mut Self, instruction: &mut Instruction| {
            instruction.visit(|operand| {
                if let Operand::Label(label) = operand {
                    at_label[label].0.iter().for_each(|&register| live.insert(register));
                }
            });
        };
        // An instruction that may go on defines nothing when it jumps instead.
        if jumps_only {
            self.0.clear();
            join(self, instruction);
        }
        instruction.visit(|operand| {
            if let Operand::Def(register) = operand {
                self.remove(*register);
            }
        });
        if !jumps_only {
            join(self, instruction);
        }
        instruction.visit(|operand| {
            if let Operand::Use(register) = operand {
                self.insert(*register);
            }
        });
    }
}

/// Shows each instruction of a function, last first, with the registers that are live before it.
pub fn walk_live(
    mut instructions: Vec<(u32, Instruction)>,
    mut visitor: impl FnMut(u32, &Instruction, &RegisterSet),
) {
    let mut at_label = FxHashMap::default();
    for (_, instruction) in &mut instructions {
        instruction.visit(|operand| {
            if let Operand::Label(label) = operand {
                at_label.insert(*label, RegisterSet::default());
            }
        });
    }
    let mut live = RegisterSet::default();
    for (offset, mut instruction) in instructions.into_iter().rev() {
        live.step_back(&mut instruction, &at_label);
        if let Some(set) = at_label.get_mut(&offset) {
            set.clone_from(&live);
        }
        visitor(offset, &instruction, &live);
    }
}
