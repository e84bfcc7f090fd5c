//! SMT-LIB text to S-expressions.

use crate::read::fault::{Fault, Result, Span};
use crate::read::sources::Text;
use crate::read::tokens::Lexed;
use crate::read::tree::Meter;
use bumpalo::Bump;
use nom::Parser;
use nom::bytes::complete::{take_till, take_while1};
use nom::character::complete::char;
use nom::combinator::recognize;
use nom::multi::many1_count;

#[derive(Clone, Copy, Debug)]
pub struct Form<'t> {
    pub span: Span,
    /// All of it, as written.
    pub text: &'t str,
    /// None unless it is in brackets.
    pub items: Option<&'t [Self]>,
}

fn is_symbol_character(c: char) -> bool {
    c.is_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c)
}

/// A name as SMT-LIB writes it.
pub fn written(name: &str) -> String {
    const RESERVED: &[&str] = &["!", "_", "as", "exists", "forall", "let", "match", "par"];
    let is_simple = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii() && is_symbol_character(c));
    if is_simple && !RESERVED.contains(&name) { name.into() } else { format!("|{name}|") }
}

impl<'t> Form<'t> {
    pub fn expected(self, wanted: &str) -> Fault {
        Fault::expected(self.span, wanted, self.text.lines().next().unwrap_or(""))
    }

    pub fn as_name(self) -> Option<&'t str> {
        let is_simple =
            self.text.starts_with(|c: char| is_symbol_character(c) && !c.is_ascii_digit());
        let quoted = self.text.strip_prefix('|').and_then(|rest| rest.strip_suffix('|'));
        quoted.or(is_simple.then_some(self.text))
    }

    pub fn name(self) -> Result<&'t str> {
        self.as_name().ok_or_else(|| self.expected("a name"))
    }

    pub fn list(self, wanted: &str) -> Result<&'t [Self]> {
        self.items.ok_or_else(|| self.expected(wanted))
    }

    pub fn exactly<const N: usize>(self, wanted: &str) -> Result<[Self; N]> {
        self.list(wanted)?.try_into().map_err(|_| self.expected(wanted))
    }

    /// The rest of a list that starts with this word.
    pub fn after(self, word: &str) -> Option<&'t [Self]> {
        self.items?.split_first().filter(|(first, _)| first.text == word).map(|(_, rest)| rest)
    }

    pub fn count(self) -> Result<usize> {
        self.text.parse().map_err(|_| self.expected("a number"))
    }
}

fn quotation(quote: char, input: &str) -> Lexed<'_> {
    recognize((char(quote), take_till(|c| c == quote), char(quote))).parse(input)
}

fn token(input: &str) -> Lexed<'_> {
    match input.as_bytes()[0] {
        b'|' => quotation('|', input),
        // Two quotes in a row stand for one.
        b'"' => recognize(many1_count(|rest| quotation('"', rest))).parse(input),
        _ => take_while1(|c| is_symbol_character(c) || matches!(c, ':' | '#' | '\''))(input),
    }
}

pub fn parse<'t>(storage: &'t Bump, text: Text<'t>, meter: Meter<'_>) -> Result<Vec<Form<'t>>> {
    // For each open bracket: the text from it on, and where its items start.
    let (mut forms, mut open) = (Vec::new(), Vec::<(&str, usize)>::new());
    let mut rest = text.content.trim_start();
    while let Some(first) = rest.chars().next() {
        meter
            .check(storage.allocated_bytes() + size_of_val(&forms[..]) + size_of_val(&open[..]))?;
        let after = &rest[first.len_utf8()..];
        let span = text.span(rest, after);
        let form = |from: &'t str, to: &str, items| Form {
            span: text.span(from, to),
            text: &from[..from.len() - to.len()],
            items,
        };
        rest = match first {
            ';' => rest.find('\n').map_or("", |end| &rest[end..]),
            '(' => {
                open.push((rest, forms.len()));
                after
            }
            ')' => {
                let (from, start) =
                    open.pop().ok_or_else(|| Fault::at(span, "this `)` closes nothing"))?;
                let items = &*storage.alloc_slice_fill_iter(forms.drain(start..));
                forms.push(form(from, after, Some(items)));
                after
            }
            _ => {
                let (after, _) = token(rest).map_err(|_| match first {
                    '|' | '"' => Fault::at(span, "this quotation is not closed"),
                    _ => Fault::expected(span, "a name, a number or a bracket", text.at(span)),
                })?;
                forms.push(form(rest, after, None));
                after
            }
        }
        .trim_start();
    }
    match open.first() {
        Some((from, _)) => Err(Fault::at(text.span(from, &from[1..]), "this `(` is not closed")),
        None => Ok(forms),
    }
}
