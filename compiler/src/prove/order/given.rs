//! A precedence as the user writes it: `f > g/2 > '>'`.

use crate::rules::{Signature, Symbol};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PrecedenceError {
    #[error("a name is missing in the precedence; write it as 'f > g > h'")]
    MissingName,
    #[error("the precedence names `{0}`, which is not a symbol of the program")]
    Unknown(String),
    #[error("the precedence names `{0}` twice")]
    Repeated(String),
    #[error("the precedence puts an integer above `{0}`, but integers lie below all symbols")]
    BelowInteger(String),
}

/// The symbols from the highest down. A name without an arity stands for all of its arities.
pub fn parse_precedence(text: &str, signature: &Signature) -> Result<Vec<Symbol>, PrecedenceError> {
    let (mut symbols, mut quoted, mut past_integer) = (Vec::new(), false, false);
    let mut previous = ' ';
    let separates = |character: char| {
        // A quote inside a name, as in `f'`, opens nothing.
        quoted ^= character == '\'' && (quoted || previous == ' ' || previous == '>');
        previous = character;
        character == '>' && !quoted
    };
    for item in text.split(separates).map(str::trim) {
        let named = look_up(item, signature);
        match named[..] {
            [] if item.is_empty() => return Err(PrecedenceError::MissingName),
            [] if item.parse::<num_bigint::BigInt>().is_ok() => past_integer = true,
            [] => return Err(PrecedenceError::Unknown(item.into())),
            _ if past_integer => return Err(PrecedenceError::BelowInteger(item.into())),
            _ if named.iter().any(|symbol| symbols.contains(symbol)) => {
                return Err(PrecedenceError::Repeated(item.into()));
            }
            _ => symbols.extend(named),
        }
    }
    Ok(symbols)
}

fn look_up(item: &str, signature: &Signature) -> Vec<Symbol> {
    fn unquoted(name: &str) -> &str {
        name.strip_prefix('\'').and_then(|name| name.strip_suffix('\'')).unwrap_or(name)
    }
    let with_arity = item.rsplit_once('/');
    let exact = with_arity.and_then(|(name, n)| signature.find(unquoted(name), n.parse().ok()?));
    let mut symbols =
        exact.map_or_else(|| signature.named(unquoted(item)).to_vec(), |one| vec![one]);
    symbols.sort_by_key(|&symbol| signature.arity(symbol));
    symbols
}
