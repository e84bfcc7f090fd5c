//! `write/1` and its kin, which space and bracket terms as SWI-Prolog does.

use crate::read::{is_plain_name, is_symbol_character};
use crate::rules::{Fixity, Operator, Operators};
use std::borrow::Cow;
use std::fmt::Write;
use strait_vm::prolog::{Style, Terms, Top};
use strait_vm::{Stop, Value};

enum Task<'t> {
    /// A term that needs brackets above this priority.
    Term(Value, u16),
    /// The same, where an atom that is an operator needs them too.
    Operand(Value, u16),
    Mark(&'static str),
    Infix(&'t str),
    Postfix(&'t str),
    /// What follows an item of a list.
    Tail(Value),
}

struct Writer<'w, 't> {
    text: &'w mut String,
    /// Where the term starts in the text. What lies before it needs no space.
    start: usize,
    operators: &'w Operators,
    terms: &'w mut Terms<'t>,
    style: Style,
    tasks: Vec<Task<'t>>,
    /// The prefix operator just written, which must not be read as a name with arguments or a sign.
    prefix: Option<&'t str>,
}

pub fn write(
    text: &mut String,
    operators: &Operators,
    terms: &mut Terms<'_>,
    term: Value,
    style: Style,
) -> Result<(), Stop> {
    let (start, tasks) = (text.len(), Vec::new());
    let mut writer = Writer { text, start, operators, terms, style, tasks, prefix: None };
    writer.term(term, Operator::MAX_PRIORITY, false);
    while let Some(task) = writer.tasks.pop() {
        writer.terms.budget.check_memory(2 * (writer.text.len() + size_of_val(&*writer.tasks)))?;
        writer.perform(task);
    }
    Ok(())
}

fn quoted(name: &str) -> String {
    let mut text = String::from('\'');
    for character in name.chars() {
        match "\\'\x07\x08\x0c\n\r\t\x0b".find(character) {
            Some(at) => text.extend(['\\', char::from(b"\\'abfnrtv"[at])]),
            None if character.is_control() => _ = write!(text, "\\x{:X}\\", u32::from(character)),
            None => text.push(character),
        }
    }
    text + "'"
}

impl<'t> Writer<'_, 't> {
    /// Writes a token, and says whether it needed a space before it.
    fn token(&mut self, token: &str) -> bool {
        let (last, prefix) = (self.text[self.start..].chars().next_back(), self.prefix.take());
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let is_spaced = last.zip(token.chars().next()).is_some_and(|(last, first)| {
            is_word(last) && is_word(first)
                || is_symbol_character(last) && is_symbol_character(first)
                || first == '\'' && (last == '\'' || last.is_ascii_digit())
                || prefix.is_some() && matches!(first, '(' | '{')
                || prefix == Some("-") && first.is_ascii_digit()
        });
        self.text.extend(is_spaced.then_some(' '));
        self.text.push_str(token);
        is_spaced
    }

    fn put(&mut self, token: &str) {
        self.token(token);
    }

    fn name(&mut self, name: &str) -> bool {
        let is_bare = !self.style.is_quoted || is_plain_name(name) || matches!(name, "[]" | "{}");
        self.token(&if is_bare { Cow::from(name) } else { quoted(name).into() })
    }

    fn comma(&self) -> &'static str {
        if self.style.is_spaced { ", " } else { "," }
    }

    fn perform(&mut self, task: Task<'t>) {
        match task {
            Task::Term(term, priority) => self.term(term, priority, false),
            Task::Operand(term, priority) => self.term(term, priority, true),
            Task::Mark(mark) => self.text.push_str(mark),
            Task::Infix(",") => self.text.push_str(self.comma()),
            Task::Infix("|") => self.text.push('|'),
            Task::Infix(name) => {
                let is_spaced = self.name(name);
                self.text.extend(is_spaced.then_some(' '));
            }
            Task::Postfix(name) => _ = self.name(name),
            Task::Tail(tail) => match self.terms.top(tail) {
                Top::Symbol("[]", 0) => self.text.push(']'),
                Top::Symbol("[|]", 2) => {
                    self.text.push_str(self.comma());
                    self.item(tail);
                }
                _ => {
                    self.text.push('|');
                    self.tasks
                        .extend([Task::Mark("]"), Task::Term(tail, Operator::ARGUMENT_PRIORITY)]);
                }
            },
        }
    }

    fn item(&mut self, list: Value) {
        let [item, tail] = [0, 1].map(|index| self.terms.argument(list, index));
        self.tasks.extend([Task::Tail(tail), Task::Term(item, Operator::ARGUMENT_PRIORITY)]);
    }

    fn bracket_if(&mut self, is_needed: bool) {
        if is_needed {
            self.token("(");
            self.tasks.push(Task::Mark(")"));
        }
    }

    /// The name of the variable that `'$VAR'(Argument)` stands for.
    fn variable_name(&mut self, argument: Value) -> Option<String> {
        match self.terms.top(argument) {
            Top::Integer(number) => Some(match i64::try_from(number).ok()? {
                number @ ..0 => format!("S_{}", number.unsigned_abs()),
                number @ ..26 => char::from(b'A' + number as u8).into(),
                number => format!("{}{}", char::from(b'A' + (number % 26) as u8), number / 26),
            }),
            Top::Symbol(name, 0) if name.starts_with(|c: char| c == '_' || c.is_uppercase()) => {
                name.chars().all(|c| c == '_' || c.is_alphanumeric()).then(|| name.into())
            }
            _ => None,
        }
    }

    fn operator(&self, name: &str, arity: usize) -> Option<Operator> {
        match arity {
            _ if self.style.ignores_operators => None,
            1 => self.operators.prefix.get(name).or(self.operators.postfix.get(name)).copied(),
            2 if name == "|" => Some(Operator::BAR),
            2 => self.operators.infix.get(name).copied(),
            _ => None,
        }
    }

    /// Writes the start of a term, and leaves the rest as tasks.
    fn term(&mut self, term: Value, priority: u16, is_operand: bool) {
        let (name, arity) = match self.terms.top(term) {
            Top::Variable(number) => return self.put(&format!("_{number}")),
            Top::Integer(number) => {
                // A word's digits come several times as fast.
                let small = i64::try_from(&number).map(|small| small.to_string());
                return self.put(&small.unwrap_or_else(|_| number.to_string()));
            }
            Top::Symbol(name, 0) => {
                self.bracket_if(is_operand && (name == "|" || self.operators.contains(name)));
                self.name(name);
                return;
            }
            Top::Symbol(name, arity) => (name, arity),
        };
        let first = self.terms.argument(term, 0);
        if (name, arity, self.style.names_variables) == ("$VAR", 1, true)
            && let Some(variable) = self.variable_name(first)
        {
            return self.put(&variable);
        }
        let operator = if name == "[|]" { None } else { self.operator(name, arity) };
        match (name, arity, operator) {
            ("[|]", 2, _) => {
                self.token("[");
                self.item(term);
            }
            ("{}", 1, _) if !self.style.ignores_operators => {
                self.token("{");
                self.tasks.extend([Task::Mark("}"), Task::Term(first, Operator::MAX_PRIORITY)]);
            }
            (.., Some(operator)) => {
                self.bracket_if(operator.priority > priority);
                let right = self.terms.argument(term, arity - 1);
                let right = Task::Operand(right, operator.right_priority());
                let left = Task::Operand(first, operator.left_priority());
                match operator.fixity {
                    Fixity::Fx | Fixity::Fy => {
                        self.name(name);
                        self.prefix = Some(name);
                        self.tasks.push(right);
                    }
                    Fixity::Xf | Fixity::Yf => self.tasks.extend([Task::Postfix(name), left]),
                    _ => self.tasks.extend([right, Task::Infix(name), left]),
                }
            }
            _ => {
                self.name(name);
                self.text.push('(');
                for index in (0..arity).rev() {
                    let after = Task::Mark(if index + 1 == arity { ")" } else { self.comma() });
                    let argument = self.terms.argument(term, index);
                    self.tasks.extend([after, Task::Term(argument, Operator::ARGUMENT_PRIORITY)]);
                }
            }
        }
    }
}
