//! From trees to the terms of one rule or query.

use super::fault::{Fault, Result};
use super::prolog::Literal;
use super::tree::{Branch, Item, Kind, Meter};
use crate::diagnostic::brief;
use crate::rules::{Condition, Head, Node, Origin, Query, Question, Relation, Rule, RuleKind};
use crate::rules::{Signature, Symbol, Syntax, Term, TermBuilder};
use bumpalo::Bump;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// The most digits in an integer that is written out.
pub const MAX_LITERAL_DIGITS: usize = 1_000_000;

/// Tells a format's variables from its symbols.
#[derive(Clone, Copy)]
pub enum Naming<'n> {
    /// Variables look different, and symbols need no declaration.
    ByCase,
    /// Variables are those that the test accepts, and symbols need no declaration.
    Variables(&'n dyn Fn(&Item) -> bool),
    /// Symbols are declared, and any other name is a variable.
    DeclaredSymbols,
}

/// A condition as written.
pub type Comparison<T> = (Relation, T, T);

pub struct Lowering<'a, 's, 't> {
    arena: &'a Bump,
    signature: &'s mut Signature,
    meter: Meter<'t>,
    origin: Origin,
    naming: Naming<'s>,
    numbers: FxHashMap<&'t str, u32>,
    variables: Vec<&'a str>,
    builder: TermBuilder,
}

impl<'a, 's, 't> Lowering<'a, 's, 't> {
    pub fn new(
        arena: &'a Bump,
        signature: &'s mut Signature,
        meter: Meter<'t>,
        origin: Origin,
    ) -> Self {
        let (numbers, variables, builder) = Default::default();
        Self {
            arena,
            signature,
            meter,
            origin,
            naming: Naming::ByCase,
            numbers,
            variables,
            builder,
        }
    }

    pub fn naming(self, naming: Naming<'s>) -> Self {
        Self { naming, ..self }
    }

    pub fn term(&mut self, branch: Branch<'_, 't>) -> Result<Term<'a>> {
        let items = branch.items();
        // The term in postfix and in prefix order, and the stack that turns one into the other.
        let working = items.len() * (2 * size_of::<Node>() + size_of::<u32>());
        let known = self.signature.symbol_count();
        for item in items {
            let named = self.signature.symbol_count() - known + self.variables.len();
            self.meter.check(working + named * Meter::BYTES_PER_SYMBOL)?;
            if let Some(mark) = Literal::mark(item.kind)
                && self.signature.syntax() == Syntax::Prolog
            {
                self.builder.push(Head::Symbol(intern(self.signature, item, 0)?), 0);
                self.builder.push(Head::Symbol(self.signature.intern(mark, 1)?), 1);
                continue;
            }
            let head = self.head(item)?;
            self.builder.push(head, item.arity as usize);
        }
        Ok(self.builder.finish(self.arena))
    }

    fn head(&mut self, item: &Item<'t>) -> Result<Head> {
        let refuse = |message| Err(Fault::at(item.span(), message));
        match (item.kind, self.naming) {
            (Kind::Variable, _) => Ok(self.variable(item.text, item.text != "_")),
            (Kind::Integer, _) => self.integer(item),
            (Kind::Float, _) => refuse("floats are not supported: numbers are integers"),
            (Kind::String | Kind::Codes, _) => {
                refuse("strings are not supported: write a 'quoted name' or a list")
            }
            (Kind::List, _) => refuse("expected a term, which starts with a name"),
            (_, Naming::Variables(test)) if test(item) => match item.arity {
                0 => Ok(self.variable(item.text, true)),
                _ => refuse("a variable cannot have arguments"),
            },
            (_, Naming::DeclaredSymbols) => {
                match self.signature.find(item.text, item.arity as usize) {
                    Some(symbol) => Ok(Head::Symbol(symbol)),
                    None if item.arity == 0 && self.signature.named(item.text).is_empty() => {
                        Ok(self.variable(item.text, item.text != "_" || self.origin.line != 0))
                    }
                    None => Err(undeclared(self.signature, item)),
                }
            }
            _ => intern(self.signature, item, item.arity as usize).map(Head::Symbol),
        }
    }

    fn variable(&mut self, name: &'t str, is_shared: bool) -> Head {
        let fresh = self.variables.len() as u32;
        let number = if is_shared { *self.numbers.entry(name).or_insert(fresh) } else { fresh };
        if number == fresh {
            self.variables.push(self.arena.alloc_str(name));
        }
        Head::Variable(number)
    }

    fn integer(&mut self, item: &Item) -> Result<Head> {
        if let Ok(small) = item.text.parse() {
            return Ok(Head::Integer(small));
        }
        let unsigned = item.text.trim_start_matches('-');
        let (radix, digits) = match unsigned.split_at_checked(2) {
            Some(("0x", digits)) => (16, digits),
            Some(("0o", digits)) => (8, digits),
            Some(("0b", digits)) => (2, digits),
            _ => (10, unsigned),
        };
        if digits.len() > MAX_LITERAL_DIGITS {
            let message =
                format!("an integer may be written with at most {MAX_LITERAL_DIGITS} digits");
            return Err(Fault::at(item.span(), message));
        }
        let magnitude = magnitude(self.meter, digits.replace('_', "").as_bytes(), radix)?;
        Ok(self.signature.integer(if unsigned == item.text { magnitude } else { -magnitude }))
    }

    /// A missing right side is `true`.
    fn condition(
        &mut self,
        (relation, left, right): (Relation, Branch<'_, 't>, Option<Branch<'_, 't>>),
    ) -> Result<Condition<'a>> {
        let left = self.term(left)?;
        let right = right.map_or(Ok(Term::TRUE), |right| self.term(right))?;
        Ok(Condition { relation, left, right })
    }

    pub fn comparisons<'r>(
        &mut self,
        written: impl IntoIterator<Item = Comparison<Branch<'r, 't>>>,
    ) -> Result<&'a [Condition<'a>]>
    where
        't: 'r,
    {
        let conditions = written.into_iter().map(|(r, s, t)| self.condition((r, s, Some(t))));
        let conditions = conditions.collect::<Result<Vec<_>>>()?;
        Ok(self.arena.alloc_slice_copy(&conditions))
    }

    /// The conditions that a goal in `.eq` syntax stands for.
    pub fn conjunction(&mut self, goal: Branch<'_, 't>) -> Result<&'a [Condition<'a>]> {
        let mut conditions = Vec::new();
        for part in goal.operands(&[","]) {
            let written = Relation::WRITTEN.iter().find_map(|&(relation, symbol)| {
                let [left, right] = part.of(self.signature.name(symbol))?;
                Some((relation, left, Some(right)))
            });
            conditions.push(self.condition(written.unwrap_or((Relation::Joins, part, None)))?);
        }
        Ok(self.arena.alloc_slice_copy(&conditions))
    }

    pub fn rule(
        self,
        kind: RuleKind,
        [left, right]: [Term<'a>; 2],
        conditions: &'a [Condition<'a>],
    ) -> Rule<'a> {
        let variables = self.arena.alloc_slice_copy(&self.variables);
        Rule { kind, left, right, conditions, variables, origin: self.origin }
    }

    /// A whole rule of a format whose conditions are all comparisons.
    pub fn plain_rule<'r>(
        mut self,
        kind: RuleKind,
        [left, right]: [Branch<'r, 't>; 2],
        conditions: impl IntoIterator<Item = Comparison<Branch<'r, 't>>>,
    ) -> Result<Rule<'a>> {
        let sides = [self.term(left)?, self.term(right)?];
        let conditions = self.comparisons(conditions)?;
        Ok(self.rule(kind, sides, conditions))
    }

    pub fn query(self, question: Question<'a>) -> Query<'a> {
        let variables = self.arena.alloc_slice_copy(&self.variables);
        Query { question, variables, origin: self.origin }
    }
}

/// Halves long numerals, since reading one digit by digit takes quadratic time.
pub fn magnitude(meter: Meter<'_>, digits: &[u8], radix: u32) -> Result<BigInt> {
    meter.check(0)?;
    if digits.len() <= 4096 {
        return Ok(BigInt::parse_bytes(digits, radix).expect("the lexer passes only digits"));
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    let scale = BigInt::from(radix).pow(low.len() as u32);
    Ok(magnitude(meter, high, radix)? * scale + magnitude(meter, low, radix)?)
}

pub fn intern(signature: &mut Signature, name: &Item, arity: usize) -> Result<Symbol> {
    signature.intern(name.text, arity).map_err(|full| Fault::at(name.span(), full.to_string()))
}

/// The error for a name that is not declared with this many arguments.
pub fn undeclared(signature: &Signature, item: &Item) -> Fault {
    let name = brief(item.text);
    if let Some(&symbol) = signature.named(item.text).first() {
        let arity = signature.arity(symbol);
        let plural = if arity == 1 { "" } else { "s" };
        let message =
            format!("`{name}` takes {arity} argument{plural}, but has {} here", item.arity);
        return Fault::at(item.span(), message);
    }
    let fault = Fault::at(item.span(), format!("`{name}` is not declared"));
    let declared = signature.symbols().skip(Symbol::FIXED.len());
    let mut alike = declared.filter(|&symbol| signature.arity(symbol) == item.arity as usize);
    match alike.find(|&symbol| crate::spelling::is_slip(item.text, signature.name(symbol))) {
        Some(symbol) => fault.help(format!("did you mean `{}`?", signature.name(symbol))),
        None => fault,
    }
}
