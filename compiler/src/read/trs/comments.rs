//! Skipping free text, without losing the sections that follow it.

use crate::read::fault::{Fault, Result, Span};
use crate::read::loader::Loader;
use crate::read::words::Words;

const SECTIONS: &[&str] =
    &["VAR", "RULES", "SIG", "THEORY", "EQUATIONS", "CONDITION", "CONDITIONTYPE"];

fn first_section(text: &str) -> Option<&str> {
    let mut words = text.split('(').skip(1).filter_map(|rest| rest.split_whitespace().next());
    words.find(|word| SECTIONS.contains(word))
}

/// The length of the quotation that starts here. A stray `"` is none.
fn quotation(text: &str) -> Option<usize> {
    let (inside, after) = text[1..].split_once('"')?;
    let is_stray = after.starts_with(char::is_alphanumeric) || inside.contains("(COMMENT");
    (!is_stray && first_section(inside).is_none()).then_some(inside.len() + 2)
}

/// The length of the text up to and including the `)` that closes it.
fn length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (1_usize, 0);
    while depth > 0 {
        at += text[at..].find(['(', ')', '"'])?;
        match text.as_bytes()[at] {
            b'(' => depth += 1,
            b')' => depth -= 1,
            _ if text[..at].ends_with(char::is_alphanumeric) => {}
            _ => at += quotation(&text[at..]).map_or(0, |length| length - 1),
        }
        at += 1;
    }
    Some(at)
}

/// Skips the rest of the section that starts at `keyword`. Its brackets may be unbalanced if no
/// section follows.
pub fn skip<'a: 't, 't>(
    words: &mut Words<'t, '_>,
    loader: &mut Loader<'a, 't>,
    keyword: Span,
) -> Result {
    let text = words.remaining();
    let closed = length(text);
    let skipped = &text[..closed.unwrap_or(text.len())];
    match (first_section(skipped), closed) {
        (None, _) => {}
        (Some(section), Some(_)) => {
            loader.warn(keyword, format!("the `{section}` inside this text is skipped with it"))
        }
        (Some(section), None) => {
            let fault = Fault::at(keyword, format!("this text is not closed before `{section}`"));
            return Err(fault.help("balance its brackets, or put them in double quotes"));
        }
    }
    words.skip_bytes(skipped.len());
    Ok(())
}
