//! The one place where files become text, whatever editor wrote them.

use super::fault::{Fault, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use strait_vm::Budget;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// The most text in one program, includes and all.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;
/// The bytes handled between two looks at the budget.
const CHUNK: usize = 1 << 20;

pub fn too_large(name: &str) -> Fault {
    Fault::new(format!("`{name}` is too large: a program's source may have at most 1 GiB"))
}

pub fn load(path: &Path, budget: &Budget) -> Result<Vec<u8>> {
    let name = path.to_string_lossy();
    if path.is_dir() {
        return Err(Fault::new(format!("`{name}` is a folder, not a file")));
    }
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Fault::new(format!("cannot read `{name}`: no such file")),
        _ => Fault::new(format!("cannot read `{name}`: {error}")),
    };
    let mut file = File::open(path).map_err(failed)?;
    let stated = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    // A pipe states no size, so the limits are checked as it is read.
    loop {
        let size = stated.max(bytes.len() as u64);
        if size > MAX_SOURCE_BYTES as u64 {
            return Err(too_large(&name));
        }
        budget.check_memory(size as usize)?;
        bytes.reserve(size as usize - bytes.len());
        if file.by_ref().take(CHUNK as u64).read_to_end(&mut bytes).map_err(failed)? < CHUNK {
            return Ok(bytes);
        }
    }
}

/// Text with `\n` line ends, ordinary spaces and composed accents.
pub fn decode<'b>(name: &str, bytes: &'b [u8], budget: &Budget) -> Result<Cow<'b, str>> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(too_large(name));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\0') {
        return Err(Fault::new(format!("`{name}` is not a text file: it holds a zero byte")));
    }
    if text.is_ascii() && !text.contains('\r') {
        return Ok(text);
    }
    let mut previous = '\n';
    let plain = text.chars().filter_map(|c| match (std::mem::replace(&mut previous, c), c) {
        ('\r', '\n') | (_, '\u{feff}' | '\u{200b}') => None,
        (_, '\r') => Some('\n'),
        (_, '\u{a0}' | '\u{2007}' | '\u{202f}') => Some(' '),
        _ => Some(c),
    });
    let mut composed = plain.nfc().peekable();
    let mut clean = String::with_capacity(text.len());
    while composed.peek().is_some() {
        budget.check_memory(bytes.len() + clean.capacity())?;
        clean.extend(composed.by_ref().take(CHUNK));
    }
    Ok(Cow::Owned(clean))
}

/// Whether [`decode`] leaves this text as it is.
pub fn is_clean(text: &str) -> bool {
    !text.contains(['\r', '\u{feff}', '\u{200b}', '\u{a0}', '\u{2007}', '\u{202f}'])
        && is_nfc_quick(text.chars()) == IsNormalized::Yes
}

/// Programs are mostly ASCII, which in UTF-16 has a zero in every other byte.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = || bytes.chunks_exact(2).take(256);
    let mostly_zero =
        |side: usize| 2 * pairs().filter(|pair| pair[side] == 0).count() > pairs().len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
