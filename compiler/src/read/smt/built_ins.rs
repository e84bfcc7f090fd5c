//! The functions of the core theory and of the integers.

use super::lists::Form;
use super::terms::{Sorted, miscounted};
use super::{Reader, unsupported};
use crate::diagnostic::brief;
use crate::read::MAX_LITERAL_DIGITS;
use crate::read::fault::{Fault, Result};
use crate::smt::{BOOL, Expression, INT, Operation, Sort};
use num_bigint::BigInt;
use num_traits::Signed;

/// No script may declare these.
pub const CORE: &[&str] =
    &["true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite"];

impl<'a: 't, 't> Reader<'_, 'a, 't> {
    fn integer(&mut self, number: BigInt) -> Expression<'t> {
        self.script.integers.push(number);
        Expression::Integer(self.script.integers.len() - 1)
    }

    /// The value of a numeral, with or without a sign.
    fn numeral(&mut self, form: Form<'t>) -> Result<Option<BigInt>> {
        let digits = form.text.strip_prefix('-').unwrap_or(form.text);
        if digits.is_empty() || !digits.bytes().all(|it| it.is_ascii_digit()) {
            return Ok(None);
        }
        if digits.len() > MAX_LITERAL_DIGITS {
            return Err(Fault::at(
                form.span,
                format!("an integer may be written with at most {MAX_LITERAL_DIGITS} digits"),
            ));
        }
        let magnitude = crate::read::lower::magnitude(self.loader.meter(), digits.as_bytes(), 10)?;
        Ok(Some(if digits == form.text { magnitude } else { -magnitude }))
    }

    fn all_of(&mut self, forms: &[Form<'t>], sort: Sort) -> Result<Vec<Expression<'t>>> {
        forms.iter().map(|&form| self.term_of(form, sort)).collect()
    }

    fn joined(&self, connective: Operation, operands: Vec<Expression<'t>>) -> Expression<'t> {
        let joined =
            operands.into_iter().rev().reduce(|rest, first| self.apply(connective, &[first, rest]));
        joined.unwrap_or(Expression::Bool(connective == Operation::And))
    }

    fn not(&self, formula: Expression<'t>) -> Expression<'t> {
        self.apply(Operation::Not, &[formula])
    }

    pub(super) fn built_in(
        &mut self,
        head: Form<'t>,
        indices: &[Form<'t>],
        forms: &[Form<'t>],
        wanted: Option<Sort>,
    ) -> Result<Sorted<'t>> {
        if let (Some(number), []) = (self.numeral(head)?, forms) {
            return Ok((self.integer(number), INT));
        }
        let name = head
            .as_name()
            .filter(|&name| indices.is_empty() != (name == "divisible"))
            .unwrap_or("");
        let formula = match (name, forms) {
            ("true" | "false", []) => Expression::Bool(name == "true"),
            ("not", &[inner]) => self.term_of(inner, BOOL).map(|it| self.not(it))?,
            ("and", _) => self.all_of(forms, BOOL).map(|it| self.joined(Operation::And, it))?,
            ("or", _) => self.all_of(forms, BOOL).map(|it| self.joined(Operation::Or, it))?,
            ("=>", [_, _, ..]) => {
                let mut operands = self.all_of(forms, BOOL)?;
                operands[..forms.len() - 1].iter_mut().for_each(|it| *it = self.not(*it));
                self.joined(Operation::Or, operands)
            }
            ("xor", [_, _, ..]) => {
                let operands = self.all_of(forms, BOOL)?.into_iter();
                let differ =
                    |left, right| self.not(self.apply(Operation::Equal(BOOL), &[left, right]));
                operands.reduce(differ).expect("there are two")
            }
            ("ite", &[test, _, _]) => {
                let test = self.term_of(test, BOOL)?;
                let (both, sort) =
                    self.alike(2, wanted, |reader, it, wanted| reader.term(forms[it + 1], wanted))?;
                return Ok((self.apply(Operation::If, &[test, both[0], both[1]]), sort));
            }
            ("=" | "distinct" | "<" | "<=" | ">" | ">=", [_, _, ..]) => {
                self.comparison(name, forms)?
            }
            ("divisible", &[inner]) => {
                let divisor =
                    self.numeral(indices[0])?.filter(|it| it.is_positive() && indices.len() == 1);
                let divisor = divisor.ok_or_else(|| indices[0].expected("one positive number"))?;
                let operands = [self.term_of(inner, INT)?, self.integer(divisor)];
                let sides = [self.apply(Operation::Modulo, &operands), self.integer(0.into())];
                self.apply(Operation::Equal(INT), &sides)
            }
            ("+" | "-" | "*", [_, ..]) | ("div", [_, _, ..]) | ("mod", [_, _]) | ("abs", [_]) => {
                return Ok((self.arithmetic(name, forms)?, INT));
            }
            ("true" | "false", _) => return Err(miscounted(head, 0, forms.len())),
            ("not" | "abs" | "divisible" | "+" | "-" | "*", _) => {
                return Err(miscounted(head, 1, forms.len()));
            }
            ("ite", _) => return Err(miscounted(head, 3, forms.len())),
            ("=>" | "xor" | "=" | "distinct" | "<" | "<=" | ">" | ">=" | "div" | "mod", _) => {
                return Err(miscounted(head, 2, forms.len()));
            }
            _ => return Err(self.unknown_name(head)),
        };
        Ok((formula, BOOL))
    }

    fn comparison(&mut self, name: &str, forms: &[Form<'t>]) -> Result<Expression<'t>> {
        let wanted = (!matches!(name, "=" | "distinct")).then_some(INT);
        let (operands, sort) =
            self.alike(forms.len(), wanted, |reader, it, wanted| reader.term(forms[it], wanted))?;
        let compare = |reader: &Self, left, right| match name {
            "=" => reader.apply(Operation::Equal(sort), &[left, right]),
            "distinct" => reader.not(reader.apply(Operation::Equal(sort), &[left, right])),
            "<" => reader.apply(Operation::Less, &[left, right]),
            "<=" => reader.apply(Operation::LessOrEqual, &[left, right]),
            ">" => reader.apply(Operation::Less, &[right, left]),
            _ => reader.apply(Operation::LessOrEqual, &[right, left]),
        };
        if let [left, right] = operands[..] {
            return Ok(compare(self, left, right));
        }
        self.sharing(&operands, |reader, shared| {
            let mut pairs = Vec::new();
            for (index, &left) in shared.iter().enumerate() {
                reader.loader.meter().check(size_of_val(&pairs[..]))?;
                let others = shared[index + 1..].iter().take(if name == "distinct" {
                    usize::MAX
                } else {
                    1
                });
                pairs.extend(others.map(|&right| {
                    compare(reader, Expression::Variable(left), Expression::Variable(right))
                }));
            }
            Ok(reader.joined(Operation::And, pairs))
        })
    }

    fn arithmetic(&mut self, name: &str, forms: &[Form<'t>]) -> Result<Expression<'t>> {
        let operands = self.all_of(forms, INT)?;
        let operation = match (name, &operands[..]) {
            ("-", &[Expression::Integer(number)]) => {
                return Ok(self.integer(-&self.script.integers[number]));
            }
            ("-", [_]) => return Ok(self.apply(Operation::Negate, &operands)),
            ("abs", _) => {
                return self.sharing(&operands, |reader, shared| {
                    let (value, zero) = (Expression::Variable(shared[0]), reader.integer(0.into()));
                    let is_negative = reader.apply(Operation::Less, &[value, zero]);
                    Ok(reader.apply(
                        Operation::If,
                        &[is_negative, reader.apply(Operation::Negate, &[value]), value],
                    ))
                });
            }
            ("+", _) => Operation::Add,
            ("-", _) => Operation::Subtract,
            ("*", _) => Operation::Multiply,
            ("div", _) => Operation::Divide,
            _ => Operation::Modulo,
        };
        operands[1..].iter().try_fold(operands[0], |left, &right| match (operation, right) {
            (_, Expression::Integer(number)) if self.script.integers[number].is_positive() => {
                Ok(self.apply(operation, &[left, right]))
            }
            (Operation::Divide | Operation::Modulo, _) => {
                self.division(name, operation, [left, right])
            }
            _ => Ok(self.apply(operation, &[left, right])),
        })
    }

    /// The remainder is never negative, and a division by zero is an unknown function of the dividend.
    fn division(
        &mut self,
        name: &str,
        operation: Operation,
        operands: [Expression<'t>; 2],
    ) -> Result<Expression<'t>> {
        let which = usize::from(operation == Operation::Modulo);
        let unknown = self.by_zero[which]
            .unwrap_or_else(|| self.new_unknown(&format!("{name}0"), vec![INT], INT));
        self.by_zero[which] = Some(unknown);
        let zero = self.integer(0.into());
        self.sharing(&operands, |reader, shared| {
            let [left, right] = [shared[0], shared[1]].map(Expression::Variable);
            let negate = |value| reader.apply(Operation::Negate, &[value]);
            let less = |left, right| reader.apply(Operation::Less, &[left, right]);
            let opposite = reader.apply(operation, &[left, negate(right)]);
            let opposite = if operation == Operation::Divide { negate(opposite) } else { opposite };
            let open = reader.apply(Operation::LookUp(unknown), &[left]);
            let rest = reader.apply(Operation::If, &[less(right, zero), opposite, open]);
            Ok(reader.apply(
                Operation::If,
                &[less(zero, right), reader.apply(operation, &[left, right]), rest],
            ))
        })
    }

    fn unknown_name(&self, head: Form<'t>) -> Fault {
        let (text, starts) =
            (head.text, |prefixes: &[&str]| prefixes.iter().any(|it| head.text.starts_with(it)));
        let is_decimal = text.contains('.') && text.chars().all(|c| c.is_ascii_digit() || c == '.');
        let theory = match text {
            "/" | "to_real" | "to_int" | "is_int" => "reals",
            "select" | "store" | "const" => "arrays",
            "extract" | "zero_extend" | "sign_extend" | "int2bv" => "bit vectors",
            _ if is_decimal => "reals",
            _ if starts(&["bv", "#x", "#b"]) => "bit vectors",
            _ if starts(&["\"", "str.", "re."]) => "strings",
            _ if starts(&["fp.", "to_fp"]) => "floating-point numbers",
            _ if starts(&["seq.", "set.", "bag."]) => "sequences, sets and bags",
            _ if head.as_name().is_none() => return head.expected("a term"),
            _ => {
                let fault = Fault::at(head.span, format!("`{}` is not declared", brief(text)));
                let variables = self.variables.iter().filter(|it| !it.1.is_empty()).map(|it| it.0);
                let alike = variables
                    .chain(self.function_names.keys())
                    .filter(|it| crate::spelling::is_slip(text, it));
                let is_own = self
                    .functions
                    .last()
                    .is_some_and(|it| it.name.text == text && it.name.span.start < head.span.start);
                return match alike.min() {
                    _ if is_own => {
                        fault.help("it is out of scope here; only `define-fun-rec` may call itself")
                    }
                    Some(name) => fault.help(format!("did you mean `{name}`?")),
                    None => fault,
                };
            }
        };
        unsupported(head.span, &format!("{theory} (`{}`) are", brief(text)))
    }
}
