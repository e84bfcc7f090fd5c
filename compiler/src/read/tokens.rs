//! The tokens of `.eq` and Prolog text.

use super::fault::{Fault, Result, Span};
use super::sources::Text;
use super::tree::{Item, Kind};
use super::{advice, text};
use bumpalo::Bump;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while_m_n, take_while1};
use nom::character::complete::{
    alphanumeric1, anychar, char, digit1, hex_digit1, oct_digit1, one_of, satisfy,
};
use nom::combinator::{map_opt, opt, value};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};
use unicode_ident::{is_xid_continue, is_xid_start};

pub type Lexed<'t, T = &'t str> = IResult<&'t str, T, ()>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Leaf(Kind),
    Mark(char),
    FullStop,
    End,
    /// Text that was reported as a mistake.
    Broken,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub class: Class,
    /// Without quotes or escapes.
    pub text: &'t str,
    pub span: Span,
    /// Whether `(` follows at once.
    pub opens: bool,
}

impl<'t> Token<'t> {
    pub fn item(&self, kind: Kind) -> Item<'t> {
        Item::new(kind, self.text, self.span)
    }

    pub fn is_keyword(&self, keyword: &str) -> bool {
        self.class == Class::Leaf(Kind::Name) && self.text == keyword
    }
}

pub fn is_symbol_character(c: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(c)
}

/// Whether this name can be written without quotes.
pub fn is_plain_name(name: &str) -> bool {
    matches!(token(name), Ok(("", Class::Leaf(Kind::Name))))
        && !name.starts_with("/*")
        && name != "."
        && (name.is_ascii() || text::is_clean(name))
}

fn layout(input: &str) -> Lexed<'_, usize> {
    let line = preceded(char('%'), take_till(|c| c == '\n'));
    let block = delimited(tag("/*"), take_until("*/"), tag("*/"));
    many0_count(alt((take_while1(char::is_whitespace), line, block))).parse(input)
}

fn number(input: &str) -> Lexed<'_, Kind> {
    let based = alt((
        preceded(tag("0x"), hex_digit1),
        preceded(tag("0o"), oct_digit1),
        preceded(tag("0b"), take_while1(|c| c == '0' || c == '1')),
    ));
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    let float = (digit1, char('.'), digit1, opt(exponent));
    let decimal = (digit1, many0_count((char('_'), digit1)));
    alt((value(Kind::Integer, based), value(Kind::Float, float), value(Kind::Integer, decimal)))
        .parse(input)
}

/// Any token but a quoted one.
fn token(input: &str) -> Lexed<'_, Class> {
    let word = |starts: fn(char) -> bool| (satisfy(starts), take_while(is_xid_continue));
    alt((
        one_of("(),[]|{}").map(Class::Mark),
        value(Class::Leaf(Kind::Variable), word(|c| c == '_' || c.is_uppercase())),
        value(Class::Leaf(Kind::Name), word(is_xid_start)),
        number.map(Class::Leaf),
        value(Class::Leaf(Kind::Name), take_while1(is_symbol_character)),
        value(Class::Leaf(Kind::Name), one_of("!;")),
    ))
    .parse(input)
}

/// What follows a backslash; nothing, for a line that is continued.
fn escape(input: &str) -> Lexed<'_, Option<char>> {
    let code = |radix| move |digits| char::from_u32(u32::from_str_radix(digits, radix).ok()?);
    let hexadecimal = map_opt(delimited(char('x'), hex_digit1, opt(char('\\'))), code(16));
    let octal = map_opt(terminated(oct_digit1, opt(char('\\'))), code(8));
    let four_digits = take_while_m_n(4, 4, |c: char| c.is_ascii_hexdigit());
    let unicode = map_opt(preceded(char('u'), four_digits), code(16));
    let letter = map_opt(anychar, |c| {
        let position = "abefnrstv\\'\"`".find(c)?;
        Some(char::from(b"\x07\x08\x1b\x0c\n\r \t\x0b\\'\"`"[position]))
    });
    alt((value(None, char('\n')), alt((hexadecimal, octal, unicode, letter)).map(Some)))
        .parse(input)
}

/// The code of a character, written as in `0'c`.
fn character_code(input: &str) -> Lexed<'_, char> {
    let escaped = map_opt(preceded(char('\\'), escape), |c| c);
    let plain = satisfy(|c| c != '\\' && c != '\n');
    preceded(tag("0'"), alt((value('\'', tag("''")), escaped, plain))).parse(input)
}

/// A number with its radix, as in `16'ff`.
fn radix_number(input: &str) -> Lexed<'_, u128> {
    let value = |(radix, _, digits): (&str, char, &str)| {
        u128::from_str_radix(digits, radix.parse().ok().filter(|radix| (2..=36).contains(radix))?)
            .ok()
    };
    map_opt((digit1, char('\''), alphanumeric1), value).parse(input)
}

pub struct Tokens<'t> {
    pub current: Token<'t>,
    /// The token before the current one.
    pub previous: Token<'t>,
    text: Text<'t>,
    rest: &'t str,
    storage: &'t Bump,
}

impl<'t> Tokens<'t> {
    /// Stands before the first token, as if a clause had just ended.
    pub fn new(text: Text<'t>, storage: &'t Bump) -> Self {
        let span = text.span(text.content, text.content);
        let current = Token { class: Class::FullStop, text: "", span, opens: false };
        let script_line =
            text.content.strip_prefix("#!/").map(|r| r.trim_start_matches(|c| c != '\n'));
        Self {
            current,
            previous: current,
            text,
            rest: script_line.unwrap_or(text.content),
            storage,
        }
    }

    /// Moves on by one token, even past a mistake, and gives the one that was current.
    pub fn advance(&mut self) -> Result<Token<'t>> {
        let previous = self.current;
        self.previous = previous;
        let start = layout(self.rest).map_or(self.rest, |(rest, _)| rest);
        if start.is_empty() {
            let span = Span { start: previous.span.end(), length: 0 };
            self.current = Token { class: Class::End, text: "", span, opens: false };
            return Ok(previous);
        }
        self.current.class = Class::Broken;
        let (class, text) = self.scan(start)?;
        let span = self.text.span(start, self.rest);
        self.current = Token { class, text, span, opens: self.rest.starts_with('(') };
        Ok(previous)
    }

    fn scan(&mut self, start: &'t str) -> Result<(Class, &'t str)> {
        if let Some(comment) = start.strip_prefix("/*") {
            self.rest = "";
            return Err(Fault::at(self.text.span(start, comment), "this comment has no `*/`"));
        }
        if start.starts_with(|c: char| c.is_ascii_digit())
            && let Ok((rest, number)) =
                alt((character_code.map(u128::from), radix_number)).parse(start)
        {
            self.rest = rest;
            let digits = self.storage.alloc_str(&number.to_string());
            return Ok((Class::Leaf(Kind::Integer), digits));
        }
        if let Ok((rest, class)) = token(start) {
            self.rest = rest;
            let text = &start[..start.len() - rest.len()];
            let ends =
                text == "." && rest.chars().next().is_none_or(|c| c.is_whitespace() || c == '%');
            return Ok((if ends { Class::FullStop } else { class }, text));
        }
        let mut characters = start.chars();
        let first = characters.next().expect("the input goes on");
        self.rest = characters.as_str();
        let span = self.text.span(start, self.rest);
        match first {
            '\'' => Ok((Class::Leaf(Kind::Quoted), self.quoted(first, span)?)),
            '"' => Ok((Class::Leaf(Kind::String), self.quoted(first, span)?)),
            '`' => Ok((Class::Leaf(Kind::Codes), self.quoted(first, span)?)),
            _ => {
                let message = format!("unexpected character `{first}` (U+{:04X})", first as u32);
                let advice = advice::for_character(first);
                Err(Fault::at(span, message)
                    .help(advice.unwrap_or("a name may hold it between single quotes".into())))
            }
        }
    }

    fn quoted(&mut self, quote: char, opening: Span) -> Result<&'t str> {
        let (mut content, mut rest, mut mistake) = (String::new(), self.rest, None);
        loop {
            let (run, after) = rest.split_at(rest.find([quote, '\\', '\n']).unwrap_or(rest.len()));
            content.push_str(run);
            if let Some(escaped) = after.strip_prefix('\\') {
                let (next, character) = escape(escaped).unwrap_or_else(|_| {
                    mistake.get_or_insert(self.text.span(after, escaped));
                    (escaped, None)
                });
                content.extend(character);
                rest = next;
            } else if let Some(closed) = after.strip_prefix(quote) {
                let Some(doubled) = closed.strip_prefix(quote) else {
                    self.rest = closed;
                    break;
                };
                content.push(quote);
                rest = doubled;
            } else {
                return Err(Fault::at(opening, format!("this {quote} is not closed on its line")));
            }
        }
        match mistake {
            Some(span) => {
                Err(Fault::at(span, "unknown escape").help("a backslash is written `\\\\`"))
            }
            None => Ok(self.storage.alloc_str(&content)),
        }
    }

    /// Joins the current number to the `-` before it.
    pub fn negated(&self, minus: Span) -> &'t str {
        let written = self.text.at(Span { length: 1 + self.current.span.length, ..minus });
        if written[1..] == *self.current.text {
            return written;
        }
        self.storage.alloc_str(&format!("-{}", self.current.text))
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        Fault::expected(self.current.span, wanted, self.text.at(self.current.span))
    }
}
