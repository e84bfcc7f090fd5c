//! Conversions between atoms, numbers and lists of characters.

use super::errors::unsupported;
use super::terms::is_compound;
use super::world::Top;
use crate::solve::Solver;
use crate::symbol::MAX_INTEGER_BITS;
use crate::{Fault, Halt, Value};
use num_bigint::BigInt;
use std::sync::Arc;

/// How a list spells a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spelling {
    Codes,
    Characters,
}

/// What a text stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Atom,
    Number,
    /// A number if it can, and otherwise an atom.
    Either,
}

/// The integer that a text spells, in any of Prolog's ways.
fn parse_integer(text: &str) -> Result<Option<BigInt>, Halt> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let is_decimal = |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit());
    if unsigned.starts_with(|c: char| c.is_ascii_digit())
        && unsigned.ends_with(|c: char| c.is_ascii_digit())
        && !is_decimal(unsigned)
        && !unsigned.contains(".e")
        && unsigned.parse::<f64>().is_ok()
    {
        return Err(unsupported(format!("floats are not supported, and `{text}` spells one")));
    }
    let (radix, digits) = match (unsigned.split_at_checked(2), unsigned.split_once('\'')) {
        (Some(("0x", digits)), _) => (16, digits),
        (Some(("0o", digits)), _) => (8, digits),
        (Some(("0b", digits)), _) => (2, digits),
        (Some(("0'", rest)), _) => {
            let code = rest.parse::<char>().ok().map(|it| BigInt::from(u32::from(it)));
            return Ok(code.map(|code| if text.starts_with('-') { -code } else { code }));
        }
        (_, Some((radix, digits))) if is_decimal(radix) => (radix.parse().unwrap_or(0), digits),
        _ => (10, unsigned),
    };
    let is_group = |group: &str| !group.is_empty() && group.chars().all(|c| c.is_digit(radix));
    if !(2..=36).contains(&radix) || !digits.split('_').all(is_group) {
        return Ok(None);
    }
    if digits.len() as u64 > MAX_INTEGER_BITS / 3 {
        return Err(Fault::IntegerTooLarge.into());
    }
    let magnitude = BigInt::parse_bytes(digits.as_bytes(), radix);
    Ok(magnitude.map(|magnitude| if text.starts_with('-') { -magnitude } else { magnitude }))
}

impl Solver<'_> {
    /// The text of a resolved atom or number. `kind` names the type that is missed otherwise.
    pub(super) fn atomic_text(&mut self, term: Value, kind: &str) -> Result<Arc<str>, Halt> {
        match (term.symbol(), self.core.heap.integer(term)) {
            (Some(symbol), _) if !is_compound(term) => Ok(self.text(symbol).clone()),
            (_, Some(number)) => Ok(number.to_string().into()),
            _ => Err(self.expected(kind, term)),
        }
    }

    /// The character that a resolved code, or an atom of one character, stands for.
    pub(super) fn character(&mut self, term: Value) -> Result<char, Halt> {
        if term.is_integer() {
            let code = u32::try_from(term.small()).ok().filter(|_| term.is_small());
            return code
                .and_then(char::from_u32)
                .ok_or_else(|| self.expected("character_code", term));
        }
        let atom = term.symbol().filter(|_| !is_compound(term));
        let character = atom.and_then(|atom| self.text(atom).parse().ok());
        character.ok_or_else(|| self.expected("character", term))
    }

    /// The text of a list of codes or characters, or of an atom: a `"string"` is read as one.
    pub(super) fn listed_text(&mut self, list: Value) -> Result<Arc<str>, Halt> {
        if list.symbol().is_some() && !is_compound(list) && list != Value::NIL {
            return self.atomic_text(list, "list");
        }
        let characters = self.list_items(list)?.into_iter().map(|item| self.character(item));
        Ok(characters.collect::<Result<String, Halt>>()?.into())
    }

    /// The text of an atom, a number, or a list of codes or characters.
    pub(super) fn any_text(&mut self, term: Value) -> Result<Arc<str>, Halt> {
        match self.skip_list(term) {
            (_, Value::NIL) => self.listed_text(term),
            _ => self.atomic_text(term, "text"),
        }
    }

    /// Makes an atom of a text whose length the program decides.
    pub(super) fn unify_text(&mut self, term: Value, text: &str) -> Result<bool, Halt> {
        self.note_growth(2 * text.len())?;
        self.unify_atom(term, text)
    }

    fn unify_spelling(&mut self, list: Value, text: &str, how: Spelling) -> Result<bool, Halt> {
        self.core.heap.reserve(2 * text.len())?;
        let items = text.chars().map(|character| match how {
            Spelling::Codes => Ok(Value::index(character as usize)),
            Spelling::Characters => self.atom(character.encode_utf8(&mut [0; 4])),
        });
        let items = items.collect::<Result<Vec<_>, _>>()?;
        self.unify_list(list, &items)
    }

    fn unify_integer(&mut self, term: Value, number: &BigInt) -> Result<bool, Halt> {
        let number = self.core.heap.make_integer(number)?;
        Ok(self.core.heap.unify(term, number))
    }

    /// `atom_codes/2` and its kin.
    pub(super) fn spell(
        &mut self,
        [term, list]: [Value; 2],
        meaning: Meaning,
        how: Spelling,
    ) -> Result<bool, Halt> {
        let is_number = meaning == Meaning::Number;
        if is_number && !term.is_variable() && !term.is_integer() {
            return Err(self.expected("number", term));
        }
        // A number has many spellings, so one that is given is read.
        if !(term.is_variable() || is_number && self.core.heap.is_ground(list)) {
            let text = self.atomic_text(term, "atom")?;
            let is_string = list.symbol().is_some() && !is_compound(list) && list != Value::NIL;
            return match is_string {
                true => Ok(self.listed_text(list)? == text),
                false => self.unify_spelling(list, &text, how),
            };
        }
        let text = self.listed_text(list)?;
        let number = match meaning {
            Meaning::Atom => None,
            Meaning::Number => parse_integer(text.trim_start())?,
            Meaning::Either => parse_integer(&text)?,
        };
        match number {
            Some(number) => self.unify_integer(term, &number),
            None if is_number => Err(self.error("syntax_error", &["illegal_number"], &[])),
            None => self.unify_text(term, &text),
        }
    }

    pub(super) fn char_code(&mut self, character: Value, code: Value) -> Result<bool, Halt> {
        if character.is_integer() {
            return Err(self.expected("character", character));
        } else if !code.is_variable() && !code.is_integer() {
            return Err(self.expected("integer", code));
        }
        let found = self.character(if character.is_variable() { code } else { character })?;
        Ok(self.unify_atom(character, found.encode_utf8(&mut [0; 4]))?
            && self.core.heap.unify(code, Value::index(found as usize)))
    }

    pub(super) fn atom_length(&mut self, term: Value, length: Value) -> Result<bool, Halt> {
        let count = self.any_text(term)?.chars().count();
        if !length.is_variable() && !length.is_integer() {
            return Err(self.expected("integer", length));
        }
        Ok(self.core.heap.unify(length, Value::index(count)))
    }

    pub(super) fn atom_number(&mut self, atom: Value, number: Value) -> Result<bool, Halt> {
        if atom.is_variable() {
            let digits = self.core.heap.integer(number).map(|number| number.to_string());
            let digits = digits.ok_or_else(|| self.expected("number", number))?;
            return self.unify_text(atom, &digits);
        } else if atom.is_integer() {
            return Err(self.expected("atom", atom));
        }
        let found = parse_integer(&self.atomic_text(atom, "atom")?)?;
        found.map_or(Ok(false), |found| self.unify_integer(number, &found))
    }

    /// `atomic_list_concat/3`: joins the items if they are all known, and otherwise splits the atom.
    pub(super) fn join(
        &mut self,
        list: Value,
        separator: Value,
        whole: Value,
    ) -> Result<bool, Halt> {
        let between = self.atomic_text(separator, "text")?;
        let is_partial = self.skip_list(list).1.is_variable()
            || self.core.heap.items(list).any(Value::is_variable);
        if is_partial && !whole.is_variable() {
            if between.is_empty() {
                return Err(self.domain_error("non_empty_atom", separator));
            }
            let text = self.atomic_text(whole, "text")?;
            self.note_growth(2 * text.len())?;
            let parts = text.split(&*between).map(|part| self.atom(part));
            let parts = parts.collect::<Result<Vec<_>, _>>()?;
            return self.unify_list(list, &parts);
        }
        let mut text = String::new();
        for (index, item) in self.list_items(list)?.into_iter().enumerate() {
            text.push_str(if index > 0 { &between } else { "" });
            text.push_str(&self.atomic_text(item, "text")?);
            self.core.budget.check_memory(4 * text.len())?;
        }
        match whole.is_integer() {
            true => Ok(*self.atomic_text(whole, "text")? == *text),
            false => self.unify_text(whole, &text),
        }
    }

    /// The part of an atom that has so many characters before it, and so many in it.
    pub(super) fn slice(&mut self, [atom, before, length, part]: [Value; 4]) -> Result<bool, Halt> {
        let text = self.atomic_text(atom, "atom")?;
        let (before, length) = (self.natural(before)?, self.natural(length)?);
        let offset =
            |text: &str, count| text.char_indices().nth(count).map_or(text.len(), |it| it.0);
        let rest = &text[offset(&text, before)..];
        self.unify_text(part, &rest[..offset(rest, length)])
    }

    /// For each place where an atom holds another, the number of characters before it.
    pub(super) fn occurrences(&mut self, atom: Value, part: Value) -> Result<Vec<Value>, Halt> {
        let (text, part) = (self.atomic_text(atom, "atom")?, self.atomic_text(part, "atom")?);
        let mut found = Vec::new();
        for (count, at) in text.char_indices().map(|it| it.0).chain([text.len()]).enumerate() {
            self.core.budget.check()?;
            found.extend(text[at..].starts_with(&*part).then_some(Value::index(count)));
        }
        Ok(found)
    }

    /// `char_type/2`, for a type without an argument.
    pub(super) fn is_of_class(&mut self, character: Value, class: Value) -> Result<bool, Halt> {
        let (c, class) = (self.character(character)?, self.callable(class)?);
        Ok(match (&**self.text(class), self.arity(class)) {
            ("alnum", 0) => c.is_alphanumeric(),
            ("alpha", 0) => c.is_alphabetic(),
            ("csym", 0) => c == '_' || c.is_alphanumeric(),
            ("csymf", 0) => c == '_' || c.is_alphabetic(),
            ("digit", 0) => c.is_ascii_digit(),
            ("space", 0) => c.is_whitespace(),
            ("white", 0) => matches!(c, ' ' | '\t'),
            ("end_of_line", 0) => matches!(c, '\n' | '\r'),
            ("upper", 0) => c.is_uppercase(),
            ("lower", 0) => c.is_lowercase(),
            ("punct", 0) => c.is_ascii_punctuation(),
            ("cntrl", 0) => c.is_control(),
            ("graph", 0) => !c.is_control() && !c.is_whitespace(),
            ("ascii", 0) => c.is_ascii(),
            (name, arity) => {
                return Err(unsupported(format!(
                    "the character type `{name}/{arity}` is not supported"
                )));
            }
        })
    }

    /// The term that a text spells, and the list of its variables with their names.
    pub(super) fn read_term(&mut self, text: Value) -> Result<[Value; 2], Halt> {
        let text = self.any_text(text)?;
        let budget = self.core.budget_within(usize::MAX);
        let reading = match self.notation()?.read(&text, &budget)? {
            Ok(reading) => reading,
            Err(problem) if problem.contains("not supported") => return Err(unsupported(problem)),
            Err(problem) => return Err(self.error("syntax_error", &[&problem], &[])),
        };
        self.core.heap.reserve(reading.variables.len())?;
        let variables: Vec<Value> =
            reading.variables.iter().map(|_| self.core.heap.new_variable()).collect();
        let mut finished = Vec::new();
        for node in reading.nodes.iter().rev() {
            let term = match node {
                Top::Variable(number) => variables[*number as usize],
                Top::Integer(number) => self.core.heap.make_integer(number)?,
                Top::Symbol(name, arity) => {
                    let parts: Vec<Value> =
                        finished.drain(finished.len() - arity..).rev().collect();
                    self.make(name, &parts)?
                }
            };
            finished.push(term);
        }
        let mut bindings = Vec::new();
        for (name, &variable) in reading.variables.iter().zip(&variables).filter(|it| it.0 != "_") {
            let name = self.atom(name)?;
            bindings.push(self.make("=", &[name, variable])?);
        }
        Ok([finished[0], self.core.heap.make_list(&bindings)?])
    }
}
