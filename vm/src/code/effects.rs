//! What a Prolog procedure may do beside binding variables, read off its code.

use super::{Instruction, Module, NoteKind, Primitive, ProcedureId};

/// What keeps the branches of a search from being explored apart, or in another order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    /// One branch may prune others: by a cut, a condition, `findall/3` or a throw.
    pub cuts: bool,
    /// It may write, change the database or read the clock.
    pub side_effects: bool,
}

impl Module {
    /// What a procedure, and all that it can reach, may do. A call of a term may do anything.
    pub fn effects(&self, start: ProcedureId) -> Effects {
        let mut effects = Effects::default();
        if !self.is_prolog {
            return effects;
        }
        let (mut is_seen, mut pending) = (vec![false; self.procedures.len()], vec![start]);
        while let Some(ProcedureId(id)) = pending.pop() {
            if std::mem::replace(&mut is_seen[id as usize], true) {
                continue;
            }
            for (_, instruction) in self.instructions(self.procedures[id as usize].code.clone()) {
                match instruction {
                    Instruction::Execute { procedure, .. } => pending.push(procedure),
                    Instruction::ExecuteTerm { .. } => {
                        return Effects { cuts: true, side_effects: true };
                    }
                    Instruction::Cut { .. } => effects.cuts = true,
                    Instruction::Primitive { primitive, .. } => {
                        let primitive = Primitive::ALL[primitive as usize];
                        effects.side_effects |= primitive.has_side_effects();
                        effects.cuts |=
                            primitive.changes_choices() || primitive == Primitive::Throw;
                    }
                    _ => {}
                }
            }
        }
        effects
    }

    /// Whether a procedure's clauses are rules of the program, rather than of the library.
    pub(crate) fn has_own_clauses(&self, id: ProcedureId) -> bool {
        let code = &self.procedures[id.0 as usize].code;
        let notes = &self.notes[self.notes.partition_point(|note| note.offset < code.start)..];
        let mut inside = notes.iter().take_while(|note| note.offset < code.end);
        inside.any(|note| matches!(note.kind, NoteKind::Applies(_)))
    }
}
