//! The printer's loop. What remains to be written is a vector of tasks.

use super::{PrintError, Shape, TermView, quoted_name};
use crate::read::is_symbol_character;
use crate::rules::{Operator, Signature, Symbol, Syntax};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use std::borrow::Cow;
use std::io::{self, Write};
use strait_vm::Budget;

const BUFFER_BYTES: usize = 1 << 16;
/// Styles are cached by the low bits of a symbol, so a call costs nothing per unused symbol.
const CACHED_STYLES: usize = 64;
/// Large integers are divided into groups of this many digits, with the budget polled between.
const DIGITS_PER_GROUP: usize = 4096;

/// What stands around a term, which decides whether it needs brackets.
#[derive(Clone, Copy)]
pub struct Surroundings {
    priority: u16,
    /// An operator's name needs brackets to be an operand.
    is_operand: bool,
    /// The priority of the operator that follows, which a term open to the right would swallow.
    before: u16,
}

impl Surroundings {
    const ARGUMENT: Self = Self::alone(Operator::ARGUMENT_PRIORITY);

    pub const fn alone(priority: u16) -> Self {
        Self { priority, is_operand: false, before: u16::MAX }
    }

    pub const fn operand(priority: u16) -> Self {
        Self { is_operand: true, ..Self::alone(priority) }
    }

    pub fn left_of(operator: Operator) -> Self {
        Self { before: operator.priority, ..Self::operand(operator.left_priority()) }
    }
}

#[derive(Clone, Copy)]
enum Form {
    Constant { is_operator: bool },
    Call,
    SExpression,
    List,
    Curly,
    If,
    Prefix(Operator),
    Infix(Operator),
    Postfix(Operator),
}

#[derive(Clone, Copy)]
struct Style<'s> {
    symbol: Symbol,
    form: Form,
    /// The name, if it needs no quotes.
    plain: Option<&'s str>,
}

impl<'s> Style<'s> {
    fn of(signature: &'s Signature, symbol: Symbol) -> Self {
        let (name, arity, syntax) =
            (signature.name(symbol), signature.arity(symbol), signature.syntax());
        let operators = &signature.operators;
        let form = match (syntax, arity, symbol) {
            (_, 0, _) => Some(Form::Constant { is_operator: operators.contains(name) }),
            (Syntax::Ari, ..) => Some(Form::SExpression),
            (Syntax::Rec | Syntax::Trs, ..) => None,
            (_, _, Symbol::CONS) => Some(Form::List),
            (Syntax::Eq, _, Symbol::IF) => Some(Form::If),
            (_, 1, _) if name == "{}" => Some(Form::Curly),
            (_, 1, _) => (operators.prefix.get(name).copied().map(Form::Prefix))
                .or_else(|| operators.postfix.get(name).copied().map(Form::Postfix)),
            (_, 2, _) => operators.infix.get(name).copied().map(Form::Infix),
            _ => None,
        };
        let plain = matches!(quoted_name(syntax, name, arity), Cow::Borrowed(_)).then_some(name);
        Self { symbol, form: form.unwrap_or(Form::Call), plain }
    }
}

enum Task<'s, T> {
    /// A separator and then a term.
    Next(&'static str, T, Surroundings),
    /// An operator's name after its left operand.
    Name(&'s str),
    /// What follows an element of a list.
    Tail(T),
    /// A run of one closing bracket.
    Close(u8, usize),
}

struct Writer<'s, T> {
    out: &'s mut dyn Write,
    signature: &'s Signature,
    variable_name: &'s dyn Fn(u32) -> String,
    budget: &'s Budget,
    buffer: Vec<u8>,
    tasks: Vec<Task<'s, T>>,
    styles: [Option<Style<'s>>; CACHED_STYLES],
    /// Whether the last thing written is a prefix operator, which the next token must not join.
    after_prefix: bool,
}

pub fn write<T: TermView>(
    out: &mut dyn Write,
    signature: &Signature,
    term: T,
    around: Surroundings,
    variable_name: &dyn Fn(u32) -> String,
    budget: &Budget,
) -> Result<(), PrintError> {
    let (buffer, tasks) = (Vec::with_capacity(256), Vec::with_capacity(16));
    let styles = [None; CACHED_STYLES];
    let mut writer = Writer {
        out,
        signature,
        variable_name,
        budget,
        buffer,
        tasks,
        styles,
        after_prefix: false,
    };
    writer.term(term, around)?;
    while let Some(task) = writer.tasks.pop() {
        writer.perform(task)?;
    }
    Ok(writer.out.write_all(&writer.buffer)?)
}

impl<'s, T: TermView> Writer<'s, T> {
    #[inline]
    fn flush_if_full(&mut self) -> Result<(), PrintError> {
        if self.buffer.len() >= BUFFER_BYTES {
            self.budget.check_memory(size_of_val(&self.tasks[..]))?;
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    #[inline]
    fn text(&mut self, text: &str) {
        if self.after_prefix {
            self.after_prefix = false;
            if text.starts_with(|c: char| c == '(' || c.is_ascii_digit() || is_symbol_character(c))
            {
                self.buffer.push(b' ');
            }
        }
        self.buffer.extend_from_slice(text.as_bytes());
    }

    #[inline]
    fn name(&mut self, style: Style) {
        let (signature, symbol) = (self.signature, style.symbol);
        match style.plain {
            Some(name) => self.text(name),
            None => self.text(&quoted_name(
                signature.syntax(),
                signature.name(symbol),
                signature.arity(symbol),
            )),
        }
    }

    #[inline]
    fn style(&mut self, symbol: Symbol) -> Style<'s> {
        match &mut self.styles[symbol.index() % CACHED_STYLES] {
            Some(style) if style.symbol == symbol => *style,
            slot => *slot.insert(Style::of(self.signature, symbol)),
        }
    }

    #[inline]
    fn close_later(&mut self, bracket: u8) {
        match self.tasks.last_mut() {
            Some(Task::Close(same, count)) if *same == bracket => *count += 1,
            _ => self.tasks.push(Task::Close(bracket, 1)),
        }
    }

    fn perform(&mut self, task: Task<'s, T>) -> Result<(), PrintError> {
        match task {
            Task::Next(separator, term, around) => {
                self.text(separator);
                return self.term(term, around);
            }
            Task::Name(name) => {
                self.text(if name == "," { "" } else { " " });
                self.text(name);
            }
            Task::Tail(tail) => match tail.shape() {
                Shape::Symbol(Symbol::NIL) => {}
                Shape::Symbol(Symbol::CONS) => {
                    let [element, rest] = parts(tail);
                    self.tasks.push(Task::Tail(rest));
                    self.text(", ");
                    return self.term(element, Surroundings::ARGUMENT);
                }
                _ => self.tasks.push(Task::Next("|", tail, Surroundings::ARGUMENT)),
            },
            Task::Close(bracket, count) => {
                let now = count.min(BUFFER_BYTES);
                self.buffer.resize(self.buffer.len() + now, bracket);
                self.tasks.extend((now < count).then(|| Task::Close(bracket, count - now)));
            }
        }
        self.flush_if_full()
    }

    /// Writes a term as far as its first leaf, and leaves the rest as tasks.
    fn term(&mut self, mut term: T, mut around: Surroundings) -> Result<(), PrintError> {
        loop {
            self.flush_if_full()?;
            let style = match term.shape() {
                Shape::Symbol(symbol) => self.style(symbol),
                Shape::Variable(number) => {
                    let name = (self.variable_name)(number);
                    match self.signature.syntax() {
                        Syntax::Ari => self.text(&quoted_name(Syntax::Ari, &name, 0)),
                        _ => self.text(&name),
                    }
                    return Ok(());
                }
                Shape::Integer(value) => return Ok(self.number(value)?),
                Shape::Big(value) => return self.big(value),
            };
            if needs_brackets(style.form, around) {
                self.text("(");
                self.close_later(b')');
            }
            match self.open(term, style)? {
                Some(first) => (term, around) = first,
                None => return Ok(()),
            }
        }
    }

    /// Writes what precedes a term's first argument, and gives that argument.
    #[inline]
    fn open(&mut self, term: T, style: Style<'s>) -> Result<Option<(T, Surroundings)>, PrintError> {
        let name = || self.signature.name(style.symbol);
        Ok(match style.form {
            Form::Constant { .. } => {
                self.name(style);
                None
            }
            Form::Call => self.call(term, style),
            Form::SExpression => {
                self.buffer.push(b'(');
                self.name(style);
                self.buffer.push(b' ');
                self.arguments(term, " ")
            }
            Form::List => {
                let [element, rest] = parts(term);
                self.text("[");
                self.close_later(b']');
                self.tasks.push(Task::Tail(rest));
                Some((element, Surroundings::ARGUMENT))
            }
            Form::Curly => {
                self.text("{");
                self.close_later(b'}');
                Some((parts::<T, 1>(term)[0], Surroundings::alone(Operator::MAX_PRIORITY)))
            }
            Form::If => {
                let [test, yes, no] = parts(term);
                let inner = Surroundings::operand(Operator::ARGUMENT_PRIORITY);
                self.text("if ");
                self.tasks.push(Task::Next(
                    " else ",
                    no,
                    Surroundings::operand(Operator::IF_PRIORITY),
                ));
                self.tasks.push(Task::Next(" then ", yes, inner));
                Some((test, inner))
            }
            Form::Prefix(operator) => self.prefix(term, style, operator),
            Form::Infix(operator) => {
                let ([left, right], name) = (parts(term), name());
                self.tasks.push(Task::Next(
                    " ",
                    right,
                    Surroundings::operand(operator.right_priority()),
                ));
                self.tasks.push(Task::Name(name));
                // Going down a left operand writes nothing, so no flush would poll the budget.
                self.budget.check_memory(size_of_val(&self.tasks[..]))?;
                Some((left, Surroundings::left_of(operator)))
            }
            Form::Postfix(operator) => {
                self.tasks.push(Task::Name(name()));
                self.budget.check_memory(size_of_val(&self.tasks[..]))?;
                Some((parts::<T, 1>(term)[0], Surroundings::left_of(operator)))
            }
        })
    }

    #[inline]
    fn call(&mut self, term: T, style: Style) -> Option<(T, Surroundings)> {
        self.name(style);
        self.buffer.push(b'(');
        self.arguments(term, ", ")
    }

    #[inline]
    fn arguments(&mut self, term: T, separator: &'static str) -> Option<(T, Surroundings)> {
        self.close_later(b')');
        let (mut arguments, start) = (term.arguments(), self.tasks.len());
        let first = arguments.next()?;
        self.tasks.extend(
            arguments.map(|argument| Task::Next(separator, argument, Surroundings::ARGUMENT)),
        );
        self.tasks[start..].reverse();
        Some((first, Surroundings::ARGUMENT))
    }

    fn prefix(&mut self, term: T, style: Style, operator: Operator) -> Option<(T, Surroundings)> {
        let ([operand], around) = (parts(term), Surroundings::operand(operator.right_priority()));
        let is_symbolic = style.plain.is_some_and(|name| name.starts_with(is_symbol_character));
        // `-(1)` is not the literal `-1`, and `-(a + b)` has no more brackets than `- (a + b)`.
        let as_call = match operand.shape() {
            Shape::Symbol(inner) => {
                let form = self.style(inner).form;
                needs_brackets(form, around) && !needs_brackets(form, Surroundings::ARGUMENT)
            }
            Shape::Integer(_) | Shape::Big(_) => style.symbol == Symbol::NEGATE,
            Shape::Variable(_) => false,
        };
        if as_call {
            return self.call(term, style);
        }
        self.name(style);
        self.text(if is_symbolic { "" } else { " " });
        self.after_prefix = is_symbolic;
        Some((operand, around))
    }

    fn number(&mut self, value: impl std::fmt::Display) -> io::Result<()> {
        if std::mem::take(&mut self.after_prefix) {
            self.buffer.push(b' ');
        }
        write!(self.buffer, "{value}")
    }

    fn big(&mut self, value: BigInt) -> Result<(), PrintError> {
        if value.bits() < 4 * DIGITS_PER_GROUP as u64 {
            return Ok(self.number(value)?);
        }
        let (sign, mut rest) = value.into_parts();
        // Dividing by squared powers halves a numeral, so the time is less than quadratic.
        let mut powers = vec![BigUint::from(10_u8).pow(DIGITS_PER_GROUP as u32)];
        while let Some(power) = powers.last().filter(|power| 2 * power.bits() < rest.bits()) {
            self.budget.check()?;
            powers.push(power * power);
        }
        // The parts after the first, from the right, each of 2^level groups.
        let mut parts = Vec::new();
        for (level, power) in powers.iter().enumerate().rev() {
            while rest >= *power {
                self.budget.check()?;
                let (high, low) = rest.div_rem(power);
                parts.push((low, level));
                rest = high;
            }
        }
        self.number(format_args!("{}{rest}", if sign == Sign::Minus { "-" } else { "" }))?;
        while let Some((part, level)) = parts.pop() {
            self.budget.check()?;
            if let Some(level) = level.checked_sub(1) {
                let (high, low) = part.div_rem(&powers[level]);
                parts.extend([(low, level), (high, level)]);
            } else {
                write!(self.buffer, "{part:0DIGITS_PER_GROUP$}")?;
                self.flush_if_full()?;
            }
        }
        Ok(())
    }
}

#[inline]
fn needs_brackets(form: Form, around: Surroundings) -> bool {
    let (priority, open_to) = match form {
        Form::Constant { is_operator } => return is_operator && around.is_operand,
        Form::Call | Form::SExpression | Form::List | Form::Curly => return false,
        Form::If => (Operator::IF_PRIORITY, Operator::IF_PRIORITY),
        Form::Prefix(operator) | Form::Infix(operator) => {
            (operator.priority, operator.right_priority())
        }
        Form::Postfix(operator) => (operator.priority, 0),
    };
    priority > around.priority || open_to >= around.before
}

fn parts<T: TermView, const N: usize>(term: T) -> [T; N] {
    let mut arguments = term.arguments();
    std::array::from_fn(|_| arguments.next().expect("a term has its symbol's arity"))
}
