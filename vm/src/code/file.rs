//! The `.eqb` container. Its layout never changes; `docs/bytecode.md` describes it.

use super::{Module, Opcode, Operation, Primitive};
use crate::Symbol;

const MAGIC: &[u8; 8] = b"\x89EQB\r\n\x1a\n";
const FORMAT_VERSION: u32 = 1;
/// Raise this when the meaning of stored code changes while the instruction table does not.
const CODE_REVISION: u32 = 7;
const HEADER_BYTES: usize = 32;
const CHECKSUM_BYTES: usize = 4;
pub const MAX_FILE_BYTES: u64 = 1 << 32;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FileError {
    #[error("it is not a Strait bytecode file")]
    NotBytecode,
    #[error("it has format version {0}, which needs a newer release of Strait")]
    Newer(u32),
    #[error("it is cut short: it has {actual} bytes where {expected} were written")]
    Truncated { actual: usize, expected: u64 },
    #[error("it is damaged: its checksum does not match its content")]
    Checksum,
    #[error("its header is malformed")]
    Malformed,
}

/// The content of a bytecode file.
#[derive(Debug)]
pub struct BytecodeFile<'b> {
    /// The rules, in the compiler's stable encoding.
    pub rules: &'b [u8],
    /// None if the code is for another instruction set, or does not decode: compile the rules again.
    pub module: Option<Module>,
}

/// Whether these are the first bytes of a bytecode file.
pub fn is_bytecode(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..4])
}

/// Identifies all that stored code depends on.
fn instruction_set() -> u32 {
    let tables =
        format!("{CODE_REVISION} {:?} {:?} {:?}", Symbol::FIXED, Primitive::ALL, Operation::ALL);
    let mut text = Opcode::SIGNATURE.as_bytes().to_vec();
    text.retain(|byte| !byte.is_ascii_whitespace());
    text.extend(tables.as_bytes());
    crc32fast::hash(&text)
}

impl<'b> BytecodeFile<'b> {
    pub fn write(rules: &[u8], module: &Module) -> Vec<u8> {
        let code = postcard::to_stdvec(module).expect("a module has only plain data");
        let mut bytes = MAGIC.to_vec();
        bytes.extend(FORMAT_VERSION.to_le_bytes());
        bytes.extend(instruction_set().to_le_bytes());
        bytes.extend((rules.len() as u64).to_le_bytes());
        bytes.extend((code.len() as u64).to_le_bytes());
        bytes.extend(rules);
        bytes.extend(code);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Checks the container. The module still has to be [verified](super::Verified).
    pub fn read(bytes: &'b [u8]) -> Result<Self, FileError> {
        if bytes.is_empty() || !bytes.iter().zip(MAGIC).all(|(byte, magic)| byte == magic) {
            return Err(FileError::NotBytecode);
        }
        let truncated = |expected| FileError::Truncated { actual: bytes.len(), expected };
        let overhead = (HEADER_BYTES + CHECKSUM_BYTES) as u64;
        let header = bytes.get(..HEADER_BYTES).ok_or(truncated(overhead))?;
        let number = |range: std::ops::Range<usize>| {
            header[range].iter().rfold(0, |n, &byte| n << 8 | u64::from(byte))
        };
        let (version, set, rule_bytes) =
            (number(8..12) as u32, number(12..16) as u32, number(16..24));
        let expected = rule_bytes.saturating_add(number(24..32)).saturating_add(overhead);
        let (content, checksum) = bytes.split_at(bytes.len() - CHECKSUM_BYTES);
        if crc32fast::hash(content).to_le_bytes() != checksum {
            let is_short = (bytes.len() as u64) < expected && expected <= MAX_FILE_BYTES;
            return Err(if is_short { truncated(expected) } else { FileError::Checksum });
        }
        if version > FORMAT_VERSION {
            return Err(FileError::Newer(version));
        }
        if version == 0 || bytes.len() as u64 != expected {
            return Err(FileError::Malformed);
        }
        let (rules, code) = content[HEADER_BYTES..].split_at(rule_bytes as usize);
        // A module's layout can change while the instruction set does not.
        let decoded = || postcard::take_from_bytes::<Module>(code).ok();
        let module = (set == instruction_set()).then(decoded).flatten();
        Ok(Self { rules, module: module.filter(|(_, rest)| rest.is_empty()).map(|(it, _)| it) })
    }
}
