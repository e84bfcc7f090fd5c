//! Names, quoted where their syntax needs it.

use crate::diagnostic::brief;
use crate::read::{is_clean, is_plain_name, is_word_character};
use crate::rules::{Signature, Symbol, Syntax};
use std::borrow::Cow;
use std::fmt::Write;

/// The name of a symbol with `arity` arguments, as `syntax` writes it.
pub fn quoted_name(syntax: Syntax, name: &str, arity: usize) -> Cow<'_, str> {
    match syntax {
        Syntax::Eq if arity == 0 && matches!(name, "if" | "then" | "else") => escaped(name).into(),
        Syntax::Eq | Syntax::Smt | Syntax::Prolog => {
            let is_plain = is_plain_name(name) || arity == 0 && matches!(name, "[]" | "{}");
            if is_plain { name.into() } else { escaped(name).into() }
        }
        Syntax::Ari
            if name.is_empty() || name.contains(|c| c == ',' || !is_word_character(syntax, c)) =>
        {
            format!("|{name}|").into()
        }
        Syntax::Ari | Syntax::Rec | Syntax::Trs => name.into(),
    }
}

/// `name/arity`.
pub fn indicator(signature: &Signature, symbol: Symbol) -> String {
    format!("{}/{}", signature.name(symbol), signature.arity(symbol))
}

/// A symbol's [`indicator`] for a message: between backquotes, and with a long name cut short.
pub fn mention(signature: &Signature, symbol: Symbol) -> String {
    format!("`{}/{}`", brief(signature.name(symbol)), signature.arity(symbol))
}

fn escaped(name: &str) -> String {
    let survives_reading = is_clean(name);
    let mut text = String::from("'");
    for c in name.chars() {
        match c {
            '\'' | '\\' => text.extend(['\\', c]),
            '\n' => text.push_str("\\n"),
            '\t' => text.push_str("\\t"),
            _ if c.is_control() || !c.is_ascii() && !survives_reading => {
                let _ = write!(text, "\\x{:X}\\", u32::from(c));
            }
            _ => text.push(c),
        }
    }
    text + "'"
}
