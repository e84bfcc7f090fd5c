//! Parsed text before it has a meaning: names with their places, flat, in postfix order.

use super::fault::{Fault, Result, Span};
use bumpalo::Bump;
use std::cell::Cell;
use strait_vm::Budget;

/// Checks the time and the memory of a reading against its budget.
#[derive(Clone, Copy)]
pub struct Meter<'t> {
    pub budget: &'t Budget,
    pub arena: &'t Bump,
    /// The bytes held outside the arena.
    pub held: usize,
}

impl Meter<'_> {
    /// About what the signature spends on a symbol.
    pub const BYTES_PER_SYMBOL: usize = 160;

    pub fn check(&self, more_bytes: usize) -> Result {
        Ok(self.budget.check_memory(self.held + self.arena.allocated_bytes() + more_bytes)?)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A name that can be no keyword.
    Quoted,
    Variable,
    Integer,
    Float,
    String,
    /// Text between backquotes.
    Codes,
    /// An S-expression that does not start with a name.
    List,
}

#[derive(Clone, Copy, Debug)]
pub struct Item<'t> {
    pub text: &'t str,
    pub kind: Kind,
    pub arity: u32,
    pub size: u32,
    start: u32,
}

impl<'t> Item<'t> {
    pub fn new(kind: Kind, text: &'t str, span: Span) -> Self {
        Self { text, kind, arity: 0, size: 1, start: span.start }
    }

    pub fn span(&self) -> Span {
        Span { start: self.start, length: self.text.len() as u32 }
    }

    pub fn name(&self) -> Option<&'t str> {
        matches!(self.kind, Kind::Name | Kind::Quoted).then_some(self.text)
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        Fault::expected(self.span(), wanted, if self.text.is_empty() { "''" } else { self.text })
    }
}

pub struct Tree<'t> {
    items: Vec<Item<'t>>,
    /// The most memory that the parser's stack has taken: it keeps that when it shrinks.
    deepest_stack: Cell<usize>,
    meter: Meter<'t>,
}

impl<'t> Tree<'t> {
    pub fn new(meter: Meter<'t>) -> Self {
        Self { items: Vec::new(), deepest_stack: Cell::new(0), meter }
    }

    pub fn items(&self) -> &[Item<'t>] {
        &self.items
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..])
    }

    /// The meter for work that keeps this tree.
    pub fn meter(&self) -> Meter<'t> {
        Meter { held: self.meter.held + self.bytes(), ..self.meter }
    }

    /// Polls the budget, for a parser whose own stack is `stack`.
    pub fn check<T>(&self, stack: &[T]) -> Result {
        self.deepest_stack.update(|bytes| bytes.max(size_of_val(stack)));
        self.meter.check(self.bytes() + self.deepest_stack.get())
    }

    /// Puts `item` over the last `arity` branches.
    pub fn push(&mut self, item: Item<'t>, arity: u32) {
        let mut start = self.items.len();
        for _ in 0..arity {
            start -= self.items[start - 1].size as usize;
        }
        self.items.push(Item { arity, size: (self.items.len() - start + 1) as u32, ..item });
    }

    /// Names the last branch for [`branch`](Self::branch).
    pub fn mark(&self) -> usize {
        self.items.len()
    }

    pub fn branch(&self, mark: usize) -> Branch<'_, 't> {
        Branch::ending(&self.items[..mark])
    }

    pub fn last(&self) -> Branch<'_, 't> {
        self.branch(self.mark())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Branch<'r, 't>(&'r [Item<'t>]);

impl<'r, 't> Branch<'r, 't> {
    fn ending(items: &'r [Item<'t>]) -> Self {
        Self(&items[items.len() - items[items.len() - 1].size as usize..])
    }

    pub fn items(self) -> &'r [Item<'t>] {
        self.0
    }

    pub fn root(self) -> &'r Item<'t> {
        &self.0[self.0.len() - 1]
    }

    pub fn span(self) -> Span {
        self.root().span()
    }

    pub fn arguments(self) -> Vec<Self> {
        let mut rest = &self.0[..self.0.len() - 1];
        let mut arguments = Vec::with_capacity(self.root().arity as usize);
        while !rest.is_empty() {
            let argument = Self::ending(rest);
            rest = &rest[..rest.len() - argument.0.len()];
            arguments.push(argument);
        }
        arguments.reverse();
        arguments
    }

    /// The arguments, if this is `name` with `N` of them.
    pub fn of<const N: usize>(self, name: &str) -> Option<[Self; N]> {
        let root = self.root();
        (root.name() == Some(name) && root.arity as usize == N)
            .then(|| self.arguments().try_into().ok())?
    }

    /// The name, if this is one without arguments.
    pub fn atom(self) -> Option<&'t str> {
        self.root().name().filter(|_| self.0.len() == 1)
    }

    /// The value, if this is a small natural number.
    pub fn number(self) -> Option<usize> {
        self.root().text.parse().ok().filter(|_| self.0.len() == 1)
    }

    /// The operands, from left to right, of a nest of the binary symbols `joiners`.
    pub fn operands(self, joiners: &[&str]) -> Vec<Self> {
        let (mut operands, mut pending) = (Vec::new(), vec![self]);
        while let Some(branch) = pending.pop() {
            match joiners.iter().find_map(|joiner| branch.of(joiner)) {
                Some([left, right]) => pending.extend([right, left]),
                None => operands.push(branch),
            }
        }
        operands
    }
}
