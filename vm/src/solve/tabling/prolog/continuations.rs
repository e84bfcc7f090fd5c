//! Storing the continuation of a call that waits for answers, and bringing it back.
//!
//! A job starts with no continuation, so a call's continuation is just the rest of its job. It runs
//! again without the choice points that stand now. So it must not cut back to one of them, as `!`,
//! `->` and `\+` around the call do, nor add to the bag of a `findall/3`.

use crate::code::{Flow, Instruction, Module, Operand, Primitive};
use crate::term::{Heap, Record};
use crate::{Stop, Value};
use rustc_hash::FxHashMap;

fn frames(heap: &Heap, continuation: Value) -> impl Iterator<Item = Record> {
    std::iter::successors(continuation.as_record(), |&frame| heap.get(frame, 1).as_record())
}

/// Adds each frame to `terms`: its registers, where it resumes, and the number of its registers.
pub(super) fn flatten(heap: &Heap, continuation: Value, terms: &mut Vec<Value>) {
    for frame in frames(heap, continuation) {
        terms.extend(heap.fields(frame).skip(2));
        terms.extend([heap.get(frame, 0), Value::index(frame.size() - 2)]);
    }
    terms.push(Value::index(frames(heap, continuation).count()));
}

/// The inverse of [`flatten`]. It takes the frames off the end of `terms`.
pub(super) fn rebuild(heap: &mut Heap, terms: &mut Vec<Value>) -> Result<Value, Stop> {
    heap.reserve(terms.len())?;
    let mut continuation = Value::NONE;
    for _ in 0..terms.pop().map_or(0, Value::payload) {
        let [.., resume, count] = terms[..] else { break };
        let start = terms.len() - 2 - count.payload();
        let saved = |index| terms[start + index];
        continuation =
            heap.make_record_with([resume, continuation], count.payload(), saved).value();
        terms.truncate(start);
    }
    Ok(continuation)
}

/// For each place where a frame has been seen to resume, whether it needs no older choice point.
#[derive(Debug, Default)]
pub(super) struct Portability(FxHashMap<u32, bool>);

impl Portability {
    pub fn holds_of(&mut self, (module, heap): (&Module, &Heap), continuation: Value) -> bool {
        frames(heap, continuation).all(|frame| {
            let resume = heap.get(frame, 0).payload() as u32;
            *self.0.entry(resume).or_insert_with(|| is_self_contained(module, resume))
        })
    }
}

/// Whether the code from here to the end of its clause cuts only to levels that it takes itself.
fn is_self_contained(module: &Module, start: u32) -> bool {
    // For each offset that is reached, where such levels are: in registers, or in a frame's fields.
    let mut arrivals = FxHashMap::from_iter([(start, Vec::new())]);
    let mut current: Option<Vec<u32>> = None;
    for (offset, mut instruction) in module.instructions(start..module.code.len() as u32) {
        let mut own = match (current.take(), arrivals.remove(&offset)) {
            (None, None) if arrivals.is_empty() => break,
            (None, None) => continue,
            (Some(first), Some(second)) => {
                first.into_iter().filter(|it| second.contains(it)).collect()
            }
            (Some(own), None) | (None, Some(own)) => own,
        };
        let (mut defined, mut labels) = (Vec::new(), Vec::new());
        instruction.visit(|operand| match operand {
            Operand::Def(register) => defined.push(*register),
            Operand::Label(label) => labels.push(*label),
            _ => {}
        });
        let mut passed = None;
        match &instruction {
            Instruction::Cut { level } if !own.contains(&level.0) => return false,
            Instruction::Primitive { primitive, .. }
                if *primitive == Primitive::AddToBag as u32 =>
            {
                return false;
            }
            Instruction::Primitive { primitive, arguments, .. }
                if *primitive == Primitive::SoftCut as u32 && !own.contains(&arguments[0].0) =>
            {
                return false;
            }
            Instruction::GetDepth { target } => own.push(target.0),
            Instruction::Allocate { saved, .. } | Instruction::Try { saved, .. } => {
                let fields = (0..).zip(saved).filter(|(_, register)| own.contains(&register.0));
                passed = Some(fields.map(|(field, _)| field).collect());
            }
            Instruction::Deallocate { .. } => {
                own =
                    own.iter().filter_map(|&field| defined.get(field as usize)).copied().collect();
            }
            _ => own.retain(|register| !defined.contains(register)),
        }
        let passed: &Vec<u32> = passed.as_ref().unwrap_or(&own);
        for label in labels {
            arrivals
                .entry(label)
                .or_insert_with(|| passed.clone())
                .retain(|it| passed.contains(it));
        }
        current = (instruction.opcode().flow() != Flow::End).then_some(own);
    }
    true
}
