//! The operator-precedence parser of `.eq` and Prolog terms. Its stack is a vector.

use super::advice;
use super::fault::{Fault, Result};
use super::tokens::{Class, Token, Tokens, is_plain_name, is_symbol_character};
use super::tree::{Item, Kind, Tree};
use crate::diagnostic::brief;
use crate::rules::{Operator, Operators, Signature, Syntax};

/// What the term being read may hold without brackets.
#[derive(Clone, Copy)]
struct Context {
    priority: u16,
    comma_is_operator: bool,
}

const ANY: Context = Context { priority: Operator::MAX_PRIORITY, comma_is_operator: true };
/// Below the comparisons, so that `X = if a then b else c + 1 & d` ends before the `&`.
const TIGHT_ELSE_PRIORITY: u16 = 699;

/// In Prolog these are operators only at the start of a directive, so elsewhere they are plain data.
const DECLARATIONS: [&str; 5] =
    ["mode", "public", "volatile", "thread_local", "module_transparent"];

/// What the term being read is part of.
#[derive(Clone, Copy)]
enum Within {
    Operand { priority: u16 },
    Arguments,
    Elements,
    Tail,
    Round,
    Curly,
    Test,
    Consequent,
}

struct Frame<'t> {
    within: Within,
    /// Its arity counts the parts begun so far.
    item: Item<'t>,
    outer: Context,
}

struct Parser<'p, 't> {
    tokens: &'p mut Tokens<'t>,
    tree: &'p mut Tree<'t>,
    operators: &'p Operators,
    syntax: Syntax,
    frames: Vec<Frame<'t>>,
    context: Context,
}

/// Reads one term into `tree`, and stops at the first token that cannot continue it.
pub fn parse<'t>(tokens: &mut Tokens<'t>, tree: &mut Tree<'t>, signature: &Signature) -> Result {
    let (operators, syntax) = (&signature.operators, signature.syntax());
    let mut parser = Parser { tokens, tree, operators, syntax, frames: Vec::new(), context: ANY };
    // The priority of the term just read; none when a term must start.
    let mut finished = None;
    loop {
        parser.tree.check(&parser.frames)?;
        finished = match finished {
            None => parser.start()?,
            Some(priority) => match parser.following_operator(priority) {
                Some((operator, is_infix)) => parser.apply(operator, is_infix)?,
                None => match parser.frames.pop() {
                    Some(frame) => parser.resume(frame)?,
                    None => return Ok(()),
                },
            },
        };
    }
}

/// The error for a token that stands where a term should have ended.
pub fn unexpected(tokens: &Tokens, operators: &Operators, wanted: &str) -> Fault {
    let (fault, Token { class, text, .. }) = (tokens.expected(wanted), tokens.current);
    // What is no operator has been read as a name, so a prefix one fails only at the next token.
    for (token, arity) in [(tokens.previous, 1), (tokens.current, 2)] {
        if token.class == Class::Leaf(Kind::Name)
            && !(token.text == "dif" && token.opens)
            && !operators.contains(token.text)
            && let Some(help) = advice::for_prolog(token.text, arity)
        {
            let message = format!("Prolog's `{}` is not an operator here", token.text);
            return Fault::at(token.span, message).help(help);
        }
    }
    let help = match (class, text) {
        (Class::Mark('('), _) => "no space may stand between a name and its `(`".into(),
        (Class::Leaf(Kind::Name), _) if operators.infix.contains_key(text) => {
            format!("by its priority, `{text}` needs brackets here")
        }
        (Class::Leaf(Kind::Name), "<=") => "less-or-equal is written `=<`".into(),
        (Class::Leaf(Kind::Name), "<>" | "/=" | "!") => "not-equal is written `\\=`".into(),
        (Class::Leaf(Kind::Name), ".") => "a full stop needs a space or a new line after it".into(),
        (Class::Leaf(Kind::Name), "then") => "an `if` needs a space after it".into(),
        (Class::Leaf(Kind::Name), _) if text.starts_with(is_symbol_character) => {
            format!("`{}` is not an operator; two operators need a space between them", brief(text))
        }
        _ => return fault,
    };
    fault.help(help)
}

impl<'t> Parser<'_, 't> {
    fn enter(&mut self, within: Within, item: Item<'t>, inner: Context) -> Result<Option<u16>> {
        let mut item = item;
        item.arity += 1;
        self.frames.push(Frame { within, item, outer: self.context });
        self.context = inner;
        Ok(None)
    }

    fn leave(&mut self, item: Item<'t>, priority: u16) -> Result<Option<u16>> {
        self.tree.push(item, item.arity);
        Ok(Some(priority))
    }

    fn below(&self, priority: u16) -> Context {
        Context { priority, ..self.context }
    }

    /// As in SWI-Prolog, a Prolog argument may hold any operator but the comma.
    fn argument(&self) -> Context {
        let priority = match self.syntax {
            Syntax::Prolog => Operator::MAX_PRIORITY,
            _ => Operator::ARGUMENT_PRIORITY,
        };
        Context { priority, comma_is_operator: false }
    }

    fn accept(&mut self, mark: char) -> Result<bool> {
        let found = self.tokens.current.class == Class::Mark(mark);
        if found {
            self.tokens.advance()?;
        }
        Ok(found)
    }

    fn require(&mut self, text: &str, wanted: &str) -> Result {
        let Token { class, text: found, .. } = self.tokens.current;
        if !matches!(class, Class::Mark(_) | Class::Leaf(Kind::Name)) || found != text {
            return Err(unexpected(self.tokens, self.operators, wanted));
        }
        self.tokens.advance().map(drop)
    }

    fn start(&mut self) -> Result<Option<u16>> {
        if !matches!(self.tokens.current.class, Class::Leaf(_) | Class::Mark('(' | '[' | '{')) {
            return Err(self.tokens.expected("a term"));
        }
        let token = self.tokens.advance()?;
        let named = |name| Item::new(Kind::Name, name, token.span);
        match token.class {
            Class::Leaf(kind @ (Kind::Name | Kind::Quoted)) if token.opens => {
                self.tokens.advance()?;
                self.enter(Within::Arguments, token.item(kind), self.argument())
            }
            Class::Leaf(Kind::Variable) if token.opens => {
                Err(Fault::at(token.span, "a variable cannot have arguments")
                    .help("a symbol starts with a small letter, or stands between single quotes"))
            }
            Class::Leaf(Kind::Name) => self.start_with_name(token),
            Class::Leaf(kind) => self.leave(token.item(kind), 0),
            Class::Mark('[') if self.accept(']')? => self.leave(named("[]"), 0),
            Class::Mark('[') => self.enter(Within::Elements, named("[|]"), self.argument()),
            Class::Mark('{') if self.accept('}')? => self.leave(named("{}"), 0),
            Class::Mark('{') => self.enter(Within::Curly, named("{}"), ANY),
            _ => self.enter(Within::Round, named("("), ANY),
        }
    }

    fn start_with_name(&mut self, name: Token<'t>) -> Result<Option<u16>> {
        let (item, next) = (name.item(Kind::Name), self.tokens.current);
        if let ("-", Class::Leaf(kind @ (Kind::Integer | Kind::Float))) = (name.text, next.class)
            && name.span.end() == next.span.start
        {
            let literal = Item::new(kind, self.tokens.negated(name.span), name.span);
            self.tokens.advance()?;
            return self.leave(literal, 0);
        }
        if let Some(symbol) = name.text.strip_suffix('/')
            && next.class == Class::Leaf(Kind::Integer)
            && is_plain_name(symbol)
            && !self.operators.contains(name.text)
        {
            // In `ac(+/2)` the name and the slash are one token.
            self.tree.push(Item::new(Kind::Name, symbol, name.span), 0);
            self.tree.push(self.tokens.advance()?.item(Kind::Integer), 0);
            self.tree.push(Item::new(Kind::Name, "/", name.span), 2);
            return Ok(Some(0));
        }
        // Prolog's `$` binds too tightly to take `- X`, so that is a subtraction.
        let is_left_operand =
            self.syntax == Syntax::Prolog && name.text == "$" && matches!(next.text, "-" | "+");
        if is_left_operand || !self.starts_term(next) {
            return self.leave(item, 0);
        }
        if name.text == "if" && self.syntax == Syntax::Eq {
            return self.enter(Within::Test, item, self.argument());
        }
        let declares = DECLARATIONS.contains(&name.text)
            && self.syntax == Syntax::Prolog
            && matches!(&self.frames[..], [only] if (only.item.text, only.item.arity) == (":-", 1));
        let Some(operator) =
            self.operators.prefix.get(if declares { "dynamic" } else { name.text })
        else {
            return self.leave(item, 0);
        };
        let priority = operator.priority.min(self.context.priority);
        let operand = self.below(operator.right_priority().min(priority));
        self.enter(Within::Operand { priority }, item, operand)
    }

    fn starts_term(&self, token: Token) -> bool {
        match token.class {
            Class::Leaf(Kind::Name) => {
                token.opens
                    || token.text == "-"
                    || self.operators.prefix.contains_key(token.text)
                    || !self.operators.contains(token.text)
            }
            class => matches!(class, Class::Leaf(_) | Class::Mark('(' | '[' | '{')),
        }
    }

    /// The operator that can take the term just read as its left operand, and whether it is infix.
    fn following_operator(&self, left: u16) -> Option<(Operator, bool)> {
        let Token { class, text, .. } = self.tokens.current;
        let is_comma = class == Class::Mark(',') && self.context.comma_is_operator;
        let is_bar = class == Class::Mark('|')
            && self.context.comma_is_operator
            && self.syntax == Syntax::Prolog;
        if !is_comma && !is_bar && class != Class::Leaf(Kind::Name) {
            return None;
        }
        let infix = if is_bar { Some(&Operator::BAR) } else { self.operators.infix.get(text) };
        let &operator = infix.or_else(|| self.operators.postfix.get(text))?;
        (operator.priority <= self.context.priority && left <= operator.left_priority())
            .then_some((operator, infix.is_some()))
    }

    fn apply(&mut self, operator: Operator, is_infix: bool) -> Result<Option<u16>> {
        let mut item = self.tokens.advance()?.item(Kind::Name);
        item.arity = 1;
        if !is_infix {
            return self.leave(item, operator.priority);
        }
        let within = Within::Operand { priority: operator.priority };
        self.enter(within, item, self.below(operator.right_priority()))
    }

    /// Goes on with `frame`, one of whose parts was just read.
    fn resume(&mut self, Frame { within, item, outer }: Frame<'t>) -> Result<Option<u16>> {
        self.context = outer;
        match within {
            Within::Operand { priority } => self.leave(item, priority),
            Within::Arguments | Within::Elements if self.accept(',')? => {
                self.enter(within, item, self.argument())
            }
            Within::Arguments => {
                self.require(")", "`,` or `)`")?;
                self.leave(item, 0)
            }
            Within::Elements if self.accept('|')? => {
                self.enter(Within::Tail, item, self.argument())
            }
            Within::Elements => {
                self.require("]", "`,`, `|` or `]`")?;
                self.tree.push(Item::new(Kind::Name, "[]", item.span()), 0);
                self.leave_list(item, item.arity)
            }
            Within::Tail => {
                self.require("]", "`]`")?;
                self.leave_list(item, item.arity - 1)
            }
            Within::Round => self.require(")", "`)`").map(|()| Some(0)),
            Within::Curly => {
                self.require("}", "`}`")?;
                self.leave(item, 0)
            }
            Within::Test => {
                self.require("then", "`then`")?;
                self.enter(Within::Consequent, item, self.argument())
            }
            Within::Consequent => {
                self.require("else", "`else`")?;
                let priority = outer.priority.min(Operator::IF_PRIORITY);
                let branch = self.below(priority.max(TIGHT_ELSE_PRIORITY));
                self.enter(Within::Operand { priority }, item, branch)
            }
        }
    }

    fn leave_list(&mut self, cell: Item<'t>, elements: u32) -> Result<Option<u16>> {
        for _ in 0..elements {
            self.tree.check(&self.frames)?;
            self.tree.push(cell, 2);
        }
        Ok(Some(0))
    }
}
