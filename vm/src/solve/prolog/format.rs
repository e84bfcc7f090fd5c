//! `format/2`: its directives and its columns.

use super::errors::unsupported;
use super::output::column_after;
use super::world::Style;
use crate::solve::Solver;
use crate::{Halt, Value};
use num_bigint::BigInt;
use num_traits::Signed;
use std::iter::{Peekable, repeat_n};
use std::str::Chars;

/// The text so far, with what the next column stop needs.
#[derive(Debug, Default)]
struct Page {
    text: String,
    /// Where in the text the pending column starts, and how far into its line that is.
    start: (usize, usize),
    /// The places in the pending column that `~t` has marked, each with its character.
    fills: Vec<(usize, char)>,
}

impl Page {
    /// The pending column starts anew on each line.
    fn follow_lines(&mut self) {
        if let Some(at) = self.text[self.start.0..].rfind('\n') {
            self.start = (self.start.0 + at + 1, 0);
            self.fills.retain(|fill| fill.0 >= self.start.0);
        }
    }

    fn column(&self) -> usize {
        column_after(self.start.1, &self.text[self.start.0..])
    }

    /// Pads the pending column to end here. The last fills take what does not divide evenly.
    fn stop_at(&mut self, column: usize) {
        let padding = column.saturating_sub(self.column());
        let end = self.column() + padding;
        if self.fills.is_empty() {
            self.fills.push((self.text.len(), ' '));
        }
        let count = self.fills.len();
        for (index, (at, fill)) in self.fills.drain(..).rev().enumerate() {
            let width = padding / count + usize::from(index < padding % count);
            self.text.insert_str(at, &String::from_iter(repeat_n(fill, width)));
        }
        self.start = (self.text.len(), end);
    }
}

/// A number with a point before its last `decimals` digits, and perhaps commas between thousands.
fn fixed_point(number: &BigInt, decimals: usize, is_grouped: bool) -> String {
    let digits = number.magnitude().to_string();
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let mut text = String::from(if number.is_negative() { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        text.extend((is_grouped && index > 0 && (whole.len() - index) % 3 == 0).then_some(','));
        text.push(digit);
    }
    if decimals > 0 { format!("{text}.{fraction}") } else { text }
}

type Arguments = std::vec::IntoIter<Value>;

impl Solver<'_> {
    /// What has been formatted before an error is written too.
    pub(super) fn format(&mut self, [stream, template, list]: [Value; 3]) -> Result<(), Halt> {
        let (stream, template) = (self.stream(stream)?, self.any_text(template)?);
        let is_list = self.skip_list(list).1 == Value::NIL;
        let mut arguments = if is_list { self.list_items(list)? } else { vec![list] }.into_iter();
        let has_columns = template.contains(['|', '+']) || template.contains("~N");
        let start = (0, if has_columns { self.column(stream) } else { 0 });
        let (mut page, mut rest) = (Page { start, ..Page::default() }, template.chars().peekable());
        let mut outcome = Ok(());
        while let (Some(character), Ok(())) = (rest.next(), &outcome) {
            match character {
                '~' => outcome = self.directive(&mut page, &mut rest, &mut arguments),
                _ => page.text.push(character),
            }
        }
        self.emit(stream, &page.text)?;
        outcome?;
        arguments.next().map_or(Ok(()), |_| Err(self.error("format", &["too many arguments"], &[])))
    }

    fn next_argument(&mut self, arguments: &mut Arguments) -> Result<Value, Halt> {
        arguments.next().ok_or_else(|| self.error("format", &["not enough arguments"], &[]))
    }

    /// The number between a `~` and its letter, if there is one.
    fn parameter(
        &mut self,
        rest: &mut Peekable<Chars<'_>>,
        arguments: &mut Arguments,
    ) -> Result<Option<usize>, Halt> {
        if rest.next_if_eq(&'*').is_some() {
            let count = self.next_argument(arguments)?;
            return self.natural(count).map(Some);
        } else if rest.next_if_eq(&'`').is_some() {
            return Ok(rest.next().map(|character| character as usize));
        }
        let digits: String = std::iter::from_fn(|| rest.next_if(char::is_ascii_digit)).collect();
        Ok((!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX)))
    }

    fn directive(
        &mut self,
        page: &mut Page,
        rest: &mut Peekable<Chars<'_>>,
        arguments: &mut Arguments,
    ) -> Result<(), Halt> {
        let parameter = self.parameter(rest, arguments)?;
        let most = parameter.unwrap_or(0).saturating_add(page.text.len()).saturating_mul(8);
        self.core.budget.check_memory(most)?;
        let Some(letter) = rest.next() else {
            return Err(self.error("format", &["truncated format specification"], &[]));
        };
        let takes_argument = "wpqkacsidDfrR".contains(letter);
        let term = if takes_argument { self.next_argument(arguments)? } else { Value::NONE };
        if "N|+".contains(letter) {
            page.follow_lines();
        }
        let text = &mut page.text;
        match letter {
            'w' => self.append_term(text, term, Style::PLAIN)?,
            'p' | 'q' => self.append_term(text, term, Style::QUOTED)?,
            'k' => self.append_term(text, term, Style::CANONICAL)?,
            'a' if term == Value::NIL => text.push_str("[]"),
            'a' | 's' => text.push_str(&self.any_text(term)?),
            'c' => text.extend(repeat_n(self.character(term)?, parameter.unwrap_or(1))),
            'i' => {}
            'd' | 'D' => {
                let number = self.expression(term)?;
                text.push_str(&fixed_point(&number, parameter.unwrap_or(0), letter == 'D'));
            }
            'f' => {
                text.push_str(&self.expression(term)?.to_string());
                text.extend((parameter != Some(0)).then_some('.'));
                text.extend(repeat_n('0', parameter.unwrap_or(6)));
            }
            'r' | 'R' => {
                let radix = parameter.filter(|radix| (2..=36).contains(radix));
                let radix =
                    radix.ok_or_else(|| self.error("format", &["no default radix"], &[]))?;
                let digits = self.expression(term)?.to_str_radix(radix as u32);
                text.push_str(&if letter == 'R' { digits.to_uppercase() } else { digits });
            }
            '~' => text.push('~'),
            'n' => text.extend(repeat_n('\n', parameter.unwrap_or(1))),
            'N' if page.column() == 0 => {}
            'N' => page.text.push('\n'),
            't' => {
                let fill = parameter.and_then(|code| char::from_u32(code as u32));
                page.fills.push((page.text.len(), fill.unwrap_or(' ')));
            }
            '|' => page.stop_at(parameter.unwrap_or_else(|| page.column())),
            '+' => page.stop_at(page.start.1 + parameter.unwrap_or(8)),
            'e' | 'g' | 'h' | 'I' | 'W' | '@' | ':' => {
                return Err(unsupported(format!("`~{letter}` is not supported in `format/2`")));
            }
            _ => {
                let letter = self.atom(&letter.to_string())?;
                return Err(self.error("existence_error", &["format_character"], &[letter]));
            }
        }
        Ok(())
    }
}
