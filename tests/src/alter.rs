//! Altering bytecode files so that their checksum still holds. The fuzz targets use this too.

use fastrand::Rng;
use serde_json::Value as Json;
use std::ops::Range;
use strait_vm::Budget;
use strait_vm::code::{BytecodeFile, Instruction, Module, Opcode, Operand, Verified};

const RULES_LENGTH: Range<usize> = 16..24;
const CODE_LENGTH: Range<usize> = 24..32;
const HEADER: usize = 32;
const CHECKSUM: usize = 4;

/// Where the code lies in a file that has a whole header and a checksum.
pub fn code_of(file: &[u8]) -> Range<usize> {
    let rules = u64::from_le_bytes(file[RULES_LENGTH].try_into().expect("eight bytes"));
    let end = file.len() - CHECKSUM;
    HEADER + rules.min((end - HEADER) as u64) as usize..end
}

/// The file with the length of its code, and its checksum, put right.
pub fn repaired(mut file: Vec<u8>) -> Vec<u8> {
    if file.len() >= HEADER + CHECKSUM {
        let code = code_of(&file);
        file[CODE_LENGTH].copy_from_slice(&(code.len() as u64).to_le_bytes());
        let checksum = crc32fast::hash(&file[..code.end]);
        file[code.end..].copy_from_slice(&checksum.to_le_bytes());
    }
    file
}

/// The file with its module changed, if it has one that decodes.
pub fn rewritten(file: &[u8], change: impl FnOnce(&mut Module)) -> Option<Vec<u8>> {
    let BytecodeFile { rules, module } = BytecodeFile::read(file).ok()?;
    let mut module = module?;
    change(&mut module);
    Some(BytecodeFile::write(rules, &module))
}

/// Whether a file's code passes the verifier. If not, a loader compiles its rules instead.
pub fn verifies(file: &[u8]) -> bool {
    let module = BytecodeFile::read(file).ok().and_then(|file| file.module);
    module.is_some_and(is_valid)
}

pub fn is_valid(module: Module) -> bool {
    Verified::new(module, &Budget::default()).is_ok()
}

/// Changes one instruction, or one entry of one table.
pub fn alter(module: &mut Module, rng: &mut Rng) {
    // As JSON, every field can be reached, also those that are private or added later.
    macro_rules! alter_table {
        ($table:expr) => {{
            let mut json = serde_json::to_value(&$table).expect("a module has only plain data");
            alter_json(&mut json, None, rng);
            _ = serde_json::from_value(json).map(|altered| $table = altered);
        }};
    }
    // Converting the whole module is slow, so the tables that matter most go by themselves.
    match rng.u8(..24) {
        0 | 1 => alter_table!(module.shapes),
        2 | 3 => alter_table!(module.symbols),
        4 => alter_table!(module.statics),
        5 => alter_table!(module.constants),
        6 => alter_table!(module.functions),
        7 | 8 => alter_table!(module.plans),
        9..13 => {
            if let Some(procedure) = rng.choice(&mut module.procedures) {
                alter_table!(*procedure);
            }
        }
        13 => alter_table!(*module),
        _ => _ = alter_instruction(module, rng),
    }
}

/// A number near this one, a small one, or one with a bit of a value's tag or payload changed.
fn altered_number(number: u64, rng: &mut Rng) -> u64 {
    let high = if number > u32::MAX.into() { 32 * rng.u32(..2) } else { 0 };
    match rng.u8(..6) {
        0 => number.wrapping_add(1 << high),
        1 => number.wrapping_sub(1 << high),
        2 => number ^ 1 << (high + rng.u32(..32)),
        _ => number & !(u64::from(u32::MAX) << high) | rng.u64(..40) << high,
    }
}

/// Changes one place. `other` is the same place in another row of the table, whose content fits.
fn alter_json(json: &mut Json, other: Option<&Json>, rng: &mut Rng) {
    if let Some(other) = other.filter(|&other| other != json && rng.bool()) {
        return json.clone_from(other);
    }
    match json {
        Json::Bool(flag) => *flag ^= true,
        Json::Number(number) => *number = altered_number(number.as_u64().unwrap_or(0), rng).into(),
        Json::Array(rows) if !rows.is_empty() => {
            let [index, second] = [(); 2].map(|()| rng.usize(..rows.len()));
            let row = rows[second].clone();
            match rng.u8(..12) {
                0 => drop(rows.remove(index)),
                1 => rows.insert(index, row),
                _ => alter_json(&mut rows[index], Some(&row), rng),
            }
        }
        Json::Object(fields) => {
            if let Some((name, field)) = rng.choice(fields.iter_mut()) {
                alter_json(field, other.and_then(|other| other.get(name)), rng);
            }
        }
        _ => *json = other.cloned().unwrap_or_else(|| json.take()),
    }
}

fn encoded(instruction: &Instruction) -> Vec<u32> {
    let mut words = Vec::new();
    instruction.encode(&mut words);
    words
}

/// Keeps the instruction's length, so that all offsets stay right.
fn alter_instruction(module: &mut Module, rng: &mut Rng) -> Option<()> {
    let all: Vec<_> = module.instructions(0..module.code.len() as u32).collect();
    let (offset, mut instruction) = rng.choice(&all)?.clone();
    let (family, mut words) = (instruction.opcode().family(), encoded(&instruction));
    let alike = all.windows(2).filter(|pair| {
        pair[0].1.opcode().family() == family && (pair[1].0 - pair[0].0) as usize == words.len()
    });
    let other = encoded(&rng.choice(alike.collect::<Vec<_>>())?[0].1);
    let index = rng.usize(..words.len());
    match rng.u8(..8) {
        0 => words = other,
        1 => words[index] = other[index],
        2 => words[index] = altered_number(words[index].into(), rng) as u32,
        3 | 4 => {
            let fits = |opcode: &&Opcode| {
                let mut rest = &[&[**opcode as u32], &words[1..]].concat()[..];
                opcode.family() == family
                    && Instruction::decode(&mut rest).is_some()
                    && rest.is_empty()
            };
            words[0] = *rng.choice(Opcode::ALL.iter().filter(fits).collect::<Vec<_>>())? as u32;
        }
        _ => {
            instruction.visit(|operand| match operand {
                Operand::Use(register) | Operand::Def(register) if rng.u8(..3) == 0 => {
                    *register = rng.u32(..=(*register).min(8) + 1);
                }
                Operand::Label(label) if rng.u8(..3) == 0 => {
                    let later = all.iter().map(|it| it.0).filter(|&start| start > offset);
                    *label = later.take(rng.usize(1..8)).last().unwrap_or(*label);
                }
                _ => {}
            });
            words = encoded(&instruction);
        }
    }
    module.code[offset as usize..][..words.len()].copy_from_slice(&words);
    Some(())
}
