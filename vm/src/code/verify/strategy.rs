//! Checks a strategy's program. It has no registers: its steps work on a goal, an occurrence and a
//! rule that earlier steps have moved to, and that a collection makes stale. Jumps may go
//! backwards, so what is in hand at each instruction is found as a fixed point.

use super::error::InvalidCode;
use super::operands::Site;
use crate::code::{Family, Flow, Instruction, Module, Operand};
use std::collections::BTreeMap;

/// A set of the things below.
type Held = u8;
const NOTHING: Held = 0;
/// A pass over the goals.
const SWEEP: Held = 1;
/// The list that goals are selected from.
const LIST: Held = 2;
const GOAL: Held = 4;
const OCCURRENCE: Held = 8;
/// An alternative that has just been started, and the rule that it was offered for.
const ALTERNATIVE: Held = 16;
const RULE: Held = 32;
/// A choice point to return to.
const RETRY: Held = 64;

/// What an instruction needs, then what is held if it goes on, and if it jumps. None if it belongs
/// to another family.
fn effect(instruction: &Instruction, held: Held) -> Option<[Held; 3]> {
    use Instruction as I;
    let no_goal = held & (SWEEP | LIST);
    let (replaced, moved) = (held & SWEEP, no_goal | GOAL);
    Some(match instruction {
        // The collector may run in these.
        I::Normalize {}
        | I::MatchRule { .. }
        | I::DecideDifference { .. }
        | I::PruneUnsolved {}
        | I::Restart {}
        | I::Answer { .. } => [NOTHING; 3],
        I::SelectUnsolved { .. } => [NOTHING, LIST | GOAL | OCCURRENCE, NOTHING],
        I::Sweep {} => [NOTHING, SWEEP, NOTHING],
        I::NextGoal { .. } => [SWEEP, SWEEP | GOAL, SWEEP],
        I::EndSweep { .. } => [SWEEP, NOTHING, NOTHING],
        I::SolveBuiltIn { .. }
        | I::ReflectIdentical { .. }
        | I::ReflectVariable { .. }
        | I::ReflectNormal { .. }
        | I::Orient { .. } => [SWEEP | GOAL, held, SWEEP],
        I::PruneClash {} | I::PruneUnderivable {} | I::Branch { .. } => [GOAL, held, held],
        I::PruneUnjoinable {} | I::PruneSubsumed {} | I::Prune {} | I::Continue { .. } => {
            [NOTHING, held, held]
        }
        I::ListGoals {} => [NOTHING, LIST, NOTHING],
        I::PreferGround {} | I::PreferKnown {} => [LIST, held, held],
        I::SelectGoal { .. } => [LIST, LIST | GOAL, LIST],
        I::MoveToSide { .. } | I::MoveToCall { .. } | I::MoveToOperand { .. } => {
            [GOAL, moved | OCCURRENCE, moved]
        }
        I::Offer { .. } => [LIST | GOAL, held, ALTERNATIVE],
        I::OfferRules { .. } => [LIST | GOAL | OCCURRENCE, held, ALTERNATIVE | RULE],
        I::OfferFunctions { .. } => [LIST | GOAL, held, ALTERNATIVE | RULE],
        I::Choose { .. } => [LIST | GOAL, NOTHING, RETRY],
        I::Backtrack {} => [RETRY, NOTHING, NOTHING],
        I::MoveBack {} => [ALTERNATIVE, GOAL | held & RULE, NOTHING],
        I::ReflectGoal {} | I::Decompose {} => [GOAL, replaced, NOTHING],
        I::NarrowAt {} | I::NarrowLazily { .. } => [GOAL | RULE, replaced, NOTHING],
        _ => return None,
    })
}

pub(super) fn check(module: &Module) -> Result<(), InvalidCode> {
    let range = module.strategy.clone();
    let code: BTreeMap<u32, Instruction> = module.instructions(range.clone()).collect();
    let site = Site { module, registers: 0, cell_size: &|_| 0 };
    let mut known: BTreeMap<u32, Held> = BTreeMap::new();
    let mut arrivals: Vec<(u32, Held)> = range.clone().take(1).map(|at| (at, NOTHING)).collect();
    while let Some((offset, held)) = arrivals.pop() {
        let held = known.get(&offset).map_or(held, |earlier| earlier & held);
        if known.insert(offset, held) == Some(held) {
            continue;
        }
        let invalid = |problem| InvalidCode::Instruction { offset, problem };
        let mut instruction = code.get(&offset).ok_or(invalid("control leaves the code"))?.clone();
        let [needed, on, jumping] = effect(&instruction, held)
            .filter(|_| instruction.opcode().family() == Family::Strategy)
            .ok_or(invalid("an instruction is in the wrong kind of code"))?;
        if !site.fits(&instruction) {
            return Err(invalid("an instruction's operands do not fit together"));
        } else if needed & !held != NOTHING {
            return Err(invalid("a step comes before the move that it needs"));
        }
        instruction.visit(|operand| {
            if let Operand::Label(label) = operand {
                arrivals.push((*label, jumping));
            }
        });
        if instruction.opcode().flow() != Flow::End {
            arrivals.push((code.range(offset + 1..).next().map_or(range.end, |it| *it.0), on));
        }
    }
    match code.keys().find(|offset| !known.contains_key(offset)) {
        Some(&offset) => {
            Err(InvalidCode::Instruction { offset, problem: "an instruction cannot be reached" })
        }
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::{Label, Opcode};
    use Instruction as I;

    fn problem(program: &[Instruction]) -> Option<&'static str> {
        let mut module = Module::default();
        program.iter().for_each(|instruction| instruction.encode(&mut module.code));
        module.strategy = 0..module.code.len() as u32;
        check(&module).err().map(|error| match error {
            InvalidCode::Instruction { problem, .. } => problem,
            other => panic!("{other}"),
        })
    }

    #[test]
    fn each_instruction_of_the_family_has_an_effect() {
        for &opcode in Opcode::ALL {
            let words = [&[opcode as u32][..], &[0; 16]].concat();
            let instruction = I::decode(&mut &words[..]).unwrap();
            assert_eq!(effect(&instruction, 0).is_some(), opcode.family() == Family::Strategy);
        }
    }

    #[test]
    fn steps_out_of_order_are_refused() {
        let early = Some("a step comes before the move that it needs");
        let with = |step| {
            let select = I::SelectGoal { otherwise: Label(5) };
            problem(&[I::ListGoals {}, select, step, I::ReflectGoal {}, I::Restart {}])
        };
        assert_eq!(with(I::PruneClash {}), None);
        assert_eq!(with(I::Normalize {}), early);
        assert_eq!(with(I::NarrowAt {}), early);
        assert_eq!(with(I::Attempt {}), Some("an instruction is in the wrong kind of code"));
        assert_eq!(problem(&[I::Backtrack {}]), early);
        assert_eq!(problem(&[I::Sweep {}]), Some("control leaves the code"));
        let into_operand = I::Continue { destination: Label(1) };
        assert_eq!(problem(&[into_operand]), Some("control leaves the code"));
    }
}
