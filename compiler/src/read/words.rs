//! The tokens of REC, ARI and TRS text: words, brackets and commas.

use super::fault::{Fault, Result, Span};
use super::sources::Text;
use super::tokens::{Class, Lexed, Token};
use super::tree::{Item, Kind};
use crate::rules::{Signature, Syntax};
use nom::Parser;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{anychar, char};
use nom::combinator::{peek, recognize};
use nom::multi::many0_count;
use nom::sequence::{delimited, terminated};

/// Longer ones come before their prefixes.
const REC_SIGNS: &[&str] = &["-><-", "->/<-", "->*", "->", "<>", "\\=", "==", "="];
const TRS_SIGNS: &[&str] = &["-><-", "->=", "->", "==", "|"];
const GOAL_SIGNS: &[&str] = &["-><-", "->*", "<>", "\\=", "==", "="];

#[inline]
pub fn is_word_character(syntax: Syntax, c: char) -> bool {
    match syntax {
        Syntax::Rec if c.is_ascii() => c.is_ascii_alphanumeric() || matches!(c, '_' | '\'' | '"'),
        Syntax::Rec => unicode_ident::is_xid_continue(c),
        Syntax::Ari => !c.is_whitespace() && !matches!(c, '(' | ')' | ';' | '|'),
        _ => !c.is_whitespace() && !matches!(c, '(' | ')' | ','),
    }
}

fn include_keyword(input: &str) -> Lexed<'_> {
    terminated(tag("#include"), (take_while(|c| c == ' ' || c == '\t'), peek(char('"'))))
        .parse(input)
}

/// What follows any spaces and comments.
fn skip_layout(syntax: Syntax, mut input: &str) -> &str {
    loop {
        input = input.trim_start();
        match (syntax, input.as_bytes().first()) {
            (Syntax::Rec, Some(b'#')) if include_keyword(input).is_ok() => return input,
            (Syntax::Rec, Some(b'#' | b'%')) | (Syntax::Ari, Some(b';')) => {
                input = input.find('\n').map_or("", |end| &input[end..]);
            }
            _ => return input,
        }
    }
}

/// Hyphens may join the parts of a name, as in `and-if`.
fn rec_word(input: &str) -> Lexed<'_> {
    let part = || take_while1(|c| is_word_character(Syntax::Rec, c));
    match part().parse(input)? {
        (rest, _) if rest.starts_with('-') => {
            recognize((part(), many0_count((char('-'), part())))).parse(input)
        }
        whole => Ok(whole),
    }
}

fn between(quote: char, input: &str) -> Lexed<'_> {
    delimited(char(quote), take_till(|c| c == quote), char(quote)).parse(input)
}

/// A word as far as the first of `signs` in it, or the sign that it starts with.
fn cut<'t>(word: &'t str, signs: &[&str]) -> &'t str {
    let sign_at = |at: usize| signs.iter().find(|sign| word[at..].starts_with(**sign));
    match word.char_indices().find_map(|(at, _)| Some((at, sign_at(at)?))) {
        Some((0, sign)) => &word[..sign.len()],
        Some((at, _)) => &word[..at],
        None => word,
    }
}

pub struct Words<'t, 's> {
    pub current: Token<'t>,
    /// Whether the current token is the first on its line.
    pub starts_line: bool,
    syntax: Syntax,
    text: Text<'t>,
    rest: &'t str,
    /// The files that wait for a textual include to end.
    suspended: Vec<(Text<'t>, &'t str)>,
    /// In a goal, the program's names; any other word ends where a relation starts.
    goal_of: Option<&'s Signature>,
}

impl<'t, 's> Words<'t, 's> {
    pub fn new(syntax: Syntax, text: Text<'t>, goal_of: Option<&'s Signature>) -> Self {
        let span = text.span(text.content, text.content);
        let current = Token { class: Class::End, text: "", span, opens: false };
        let (rest, suspended) = (text.content, Vec::new());
        let mut words = Self { current, starts_line: true, syntax, text, rest, suspended, goal_of };
        words.advance();
        words
    }

    pub fn syntax(&self) -> Syntax {
        self.syntax
    }

    /// Moves on by one token, and gives the one that was current.
    pub fn advance(&mut self) -> Token<'t> {
        let previous = self.current;
        self.starts_line = false;
        // Most tokens are brackets that follow the one before at once.
        if let Some(rest) = self.rest.strip_prefix(['(', ')'])
            && self.rest.len() < self.text.content.len()
        {
            let (text, span) = (&self.rest[..1], self.text.span(self.rest, rest));
            let class = Class::Mark(char::from(text.as_bytes()[0]));
            (self.current, self.rest) = (Token { class, text, span, opens: false }, rest);
            return previous;
        }
        let start = loop {
            let start = skip_layout(self.syntax, self.rest);
            self.starts_line |= self.rest.len() == self.text.content.len()
                || self.rest[..self.rest.len() - start.len()].bytes().any(|byte| byte == b'\n');
            match self.suspended.pop_if(|_| start.is_empty()) {
                Some(outer) => (self.text, self.rest) = outer,
                None => break start,
            }
        };
        let (class, text, rest) = self.scan(start);
        let span = match class {
            Class::End => Span { start: previous.span.end(), length: 0 },
            _ => self.text.span(start, rest),
        };
        self.rest = rest;
        self.current = Token { class, text, span, opens: rest.starts_with('(') };
        previous
    }

    fn scan(&self, start: &'t str) -> (Class, &'t str, &'t str) {
        let Ok((after_first, first)) = anychar::<_, ()>(start) else { return (Class::End, "", "") };
        let taking = |class, length: usize| (class, &start[..length], &start[length..]);
        let quoted = |kind, quote, from| match between(quote, from) {
            Ok((rest, content)) => (Class::Leaf(kind), content, rest),
            Err(_) => taking(Class::Broken, 1),
        };
        match (self.syntax, first) {
            (_, '(' | ')') => taking(Class::Mark(first), 1),
            (_, '.') if self.is_final_stop(".", after_first) => taking(Class::FullStop, 1),
            (Syntax::Ari, '|') => quoted(Kind::Quoted, '|', start),
            (Syntax::Ari, ',') if self.goal_of.is_some() => taking(Class::Mark(','), 1),
            (Syntax::Rec, ',' | ';') | (Syntax::Trs, ',') => taking(Class::Mark(','), 1),
            (Syntax::Rec, _) => {
                if let Ok((_, word)) = rec_word(start) {
                    taking(Class::Leaf(Kind::Name), word.len())
                } else if let Ok((name, _)) = include_keyword(start) {
                    quoted(Kind::String, '"', name)
                } else {
                    let sign = REC_SIGNS.iter().find(|sign| start.starts_with(**sign));
                    taking(Class::Mark(first), sign.map_or(first.len_utf8(), |sign| sign.len()))
                }
            }
            _ => taking(Class::Leaf(Kind::Name), self.free_word(start).len()),
        }
    }

    fn is_final_stop(&self, word: &str, rest: &str) -> bool {
        self.goal_of.is_some_and(|program| {
            let is_constant = program.find(word, 0).is_some();
            word.ends_with('.') && !is_constant && rest.trim_start().is_empty()
        })
    }

    /// A word of ARI or TRS text, where a name may hold nearly any character.
    fn free_word(&self, start: &'t str) -> &'t str {
        let ends = |c| !is_word_character(self.syntax, c) || c == ',' && self.goal_of.is_some();
        let (word, rest) = start.split_at(start.find(ends).unwrap_or(start.len()));
        match self.goal_of {
            Some(program) if !program.named(word).is_empty() => word,
            Some(_) if self.is_final_stop(word, rest) => cut(&word[..word.len() - 1], GOAL_SIGNS),
            Some(_) => cut(word, GOAL_SIGNS),
            // `a->b` is three words, but `<==>` is one.
            None if self.syntax == Syntax::Trs && word.contains(char::is_alphanumeric) => {
                cut(word, TRS_SIGNS)
            }
            None => word,
        }
    }

    /// Reads `text` in place of the current token.
    pub fn splice(&mut self, text: Text<'t>) {
        self.suspended.push((self.text, self.rest));
        (self.text, self.rest) = (text, text.content);
        self.advance();
    }

    /// Skips raw text up to and including `marker`, if it occurs.
    pub fn skip_past(&mut self, marker: &str) -> bool {
        let after = self.rest.split_once(marker).map(|(_, after)| after);
        self.rest = after.unwrap_or("");
        self.advance();
        after.is_some()
    }

    /// The raw text from the current token on.
    pub fn remaining(&self) -> &'t str {
        &self.text.content[(self.current.span.start - self.text.base) as usize..]
    }

    /// Goes on after this many bytes of [`remaining`](Self::remaining).
    pub fn skip_bytes(&mut self, count: usize) {
        self.rest = &self.remaining()[count..];
        self.advance();
    }

    /// Like [`accept_one_of`](Self::accept_one_of), where only a sign can stand. So in TRS text it
    /// may be the start of a word, as in `f(x)->+(x,x)`.
    pub fn accept_sign<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        if self.syntax != Syntax::Trs || self.goal_of.is_some() {
            return self.accept_one_of(table);
        }
        let text = self.remaining();
        // A bracket belongs to a name: `->=(x,y)` is `->` and `=(x,y)`.
        let fits = |sign: &str| text.strip_prefix(sign).is_some_and(|rest| !rest.starts_with('('));
        let &(sign, meaning) = table.iter().filter(|it| fits(it.0)).max_by_key(|it| it.0.len())?;
        self.skip_bytes(sign.len());
        Some(meaning)
    }

    /// Whether the current token is this unquoted word or sign.
    #[inline]
    pub fn is(&self, text: &str) -> bool {
        matches!(self.current.class, Class::Leaf(Kind::Name) | Class::Mark(_))
            && self.current.text == text
    }

    pub fn at_end(&self) -> bool {
        self.current.class == Class::End
    }

    #[inline]
    pub fn accept(&mut self, text: &str) -> bool {
        let found = self.is(text);
        if found {
            self.advance();
        }
        found
    }

    /// The meaning of the current token, if `table` has it; it is then consumed.
    pub fn accept_one_of<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        table.iter().find(|(text, _)| self.accept(text)).map(|&(_, meaning)| meaning)
    }

    pub fn require(&mut self, text: &str) -> Result {
        if self.accept(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn name(&mut self, wanted: &str) -> Result<Item<'t>> {
        match self.current.class {
            Class::Leaf(kind @ (Kind::Name | Kind::Quoted)) => Ok(self.advance().item(kind)),
            _ => Err(self.expected(wanted)),
        }
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        match self.current.class {
            Class::Broken => Fault::at(self.current.span, "this quotation is not closed"),
            _ => Fault::expected(self.current.span, wanted, self.current.text),
        }
    }
}
