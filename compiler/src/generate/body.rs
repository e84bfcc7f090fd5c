//! Code under construction, with as many registers and labels as it likes.

use strait_vm::code::{Def, Flow, Instruction, Label, NoteKind, Operand, Use};

/// In narrowing code, operands from here on name the module's constants.
pub(super) const FIRST_CONSTANT: u32 = 1 << 30;

#[derive(Clone, Debug)]
pub(super) enum Item {
    Instruction(Instruction),
    Label(Label),
    Note(NoteKind),
    /// Sets a register aside for the value of branches that meet later.
    Reserve(Def),
}

/// Each register but a reserved one is defined once, before all its uses. Jumps go forwards.
#[derive(Debug)]
pub(super) struct Body {
    pub items: Vec<Item>,
    pub parameters: u32,
    pub registers: u32,
    /// For each label, whether anything has jumped to it.
    is_used: Vec<bool>,
    instructions: usize,
}

impl Body {
    pub fn new(parameters: usize) -> Self {
        let parameters = parameters as u32;
        Self {
            items: Vec::new(),
            parameters,
            registers: parameters,
            is_used: Vec::new(),
            instructions: 0,
        }
    }

    pub fn parameters(&self) -> Vec<Use> {
        (0..self.parameters).map(Use).collect()
    }

    pub fn register(&mut self) -> Def {
        self.registers += 1;
        Def(self.registers - 1)
    }

    pub fn label(&mut self) -> Label {
        self.is_used.push(false);
        Label(self.is_used.len() as u32 - 1)
    }

    pub fn label_count(&self) -> usize {
        self.is_used.len()
    }

    /// Places a label, and says whether code there can be reached through it.
    pub fn place(&mut self, label: Label) -> bool {
        let is_used = self.is_used[label.0 as usize];
        self.items.extend(is_used.then_some(Item::Label(label)));
        is_used
    }

    pub fn note(&mut self, note: NoteKind) {
        self.items.push(Item::Note(note));
    }

    pub fn emit(&mut self, mut instruction: Instruction) {
        instruction.visit(|operand| {
            if let Operand::Label(label) = operand {
                self.is_used[*label as usize] = true;
            }
        });
        self.instructions += 1;
        self.items.push(Item::Instruction(instruction));
    }

    /// Emits an instruction that defines a new register.
    pub fn define(&mut self, instruction: impl FnOnce(Def) -> Instruction) -> Use {
        let target = self.register();
        self.emit(instruction(target));
        Use(target.0)
    }

    pub fn instruction_count(&self) -> usize {
        self.instructions
    }

    pub fn truncate(&mut self, items: usize) {
        self.instructions -=
            self.items.drain(items..).filter(|item| matches!(item, Item::Instruction(_))).count();
    }

    /// Sends jumps to jumps straight on, and drops code that cannot be reached.
    pub fn tidy(&mut self) {
        let mut destinations: Vec<u32> = (0..self.is_used.len() as u32).collect();
        let mut following_jump = None;
        for item in self.items.iter().rev() {
            match item {
                Item::Label(label) => {
                    destinations[label.0 as usize] = following_jump.unwrap_or(label.0)
                }
                Item::Instruction(
                    Instruction::Jump { destination } | Instruction::Goto { destination },
                ) => {
                    following_jump = Some(destinations[destination.0 as usize]);
                }
                Item::Note(NoteKind::Owner(_)) => {}
                _ => following_jump = None,
            }
        }
        self.is_used.fill(false);
        let mut is_reachable = true;
        self.items.retain_mut(|item| match item {
            Item::Label(label) => {
                is_reachable |= self.is_used[label.0 as usize];
                self.is_used[label.0 as usize]
            }
            Item::Instruction(instruction) if is_reachable => {
                instruction.visit(|operand| {
                    if let Operand::Label(label) = operand {
                        *label = destinations[*label as usize];
                        self.is_used[*label as usize] = true;
                    }
                });
                is_reachable = instruction.opcode().flow() != Flow::End;
                true
            }
            Item::Note(NoteKind::Owner(_)) => true,
            _ => is_reachable,
        });
    }
}
