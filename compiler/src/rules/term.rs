//! Flat terms: a term is a slice of nodes in prefix order.
//!
//! A subterm is a subslice, equality is slice equality, and a loop over the nodes (backwards for
//! bottom-up work) replaces recursion, so depth never touches the host's stack.

use bumpalo::Bump;
use strait_vm::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    Variable(u32),
    Integer(i32),
    /// An integer beyond `i32`, interned in the [`Signature`](super::Signature).
    Big(u32),
    Symbol(Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub head: Head,
    /// The nodes of the subterm that starts here, this one included.
    pub size: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term<'a>(&'a [Node]);

impl<'a> Term<'a> {
    pub const TRUE: Term<'static> = Term(&[Node { head: Head::Symbol(Symbol::TRUE), size: 1 }]);
    pub const FALSE: Term<'static> = Term(&[Node { head: Head::Symbol(Symbol::FALSE), size: 1 }]);
    pub(crate) const VARIABLE: Term<'static> = Term(&[Node { head: Head::Variable(0), size: 1 }]);

    /// The term that starts at the first of `nodes`.
    pub fn at(nodes: &'a [Node]) -> Self {
        Self(&nodes[..nodes[0].size as usize])
    }

    /// Copies `arguments` under a new head. To build a deep term, use a [`TermBuilder`].
    pub fn new(arena: &'a Bump, head: Head, arguments: &[Term<'_>]) -> Self {
        let size = 1 + arguments.iter().map(|argument| argument.size()).sum::<usize>();
        let mut nodes = bumpalo::collections::Vec::with_capacity_in(size, arena);
        nodes.push(Node { head, size: size as u32 });
        arguments.iter().for_each(|argument| nodes.extend_from_slice_copy(argument.0));
        Self(nodes.into_bump_slice())
    }

    pub fn nodes(self) -> &'a [Node] {
        self.0
    }

    pub fn size(self) -> usize {
        self.0.len()
    }

    pub fn head(self) -> Head {
        self.0[0].head
    }

    pub fn symbol(self) -> Option<Symbol> {
        match self.head() {
            Head::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn variable(self) -> Option<u32> {
        match self.head() {
            Head::Variable(number) => Some(number),
            _ => None,
        }
    }

    pub fn arguments(self) -> Arguments<'a> {
        Arguments(&self.0[1..])
    }

    /// The subterm whose head is node number `position`.
    pub fn subterm(self, position: usize) -> Term<'a> {
        Self::at(&self.0[position..])
    }

    /// Every subterm, this one first, in prefix order.
    pub fn subterms(self) -> impl DoubleEndedIterator<Item = Term<'a>> + ExactSizeIterator {
        (0..self.size()).map(move |position| self.subterm(position))
    }

    /// Each occurrence of a variable, from left to right.
    pub fn variables(self) -> impl Iterator<Item = u32> + use<'a> {
        self.subterms().filter_map(Term::variable)
    }

    /// Each occurrence of a symbol, from left to right.
    pub fn symbols(self) -> impl Iterator<Item = Symbol> + use<'a> {
        self.subterms().filter_map(Term::symbol)
    }
}

#[derive(Clone, Debug)]
pub struct Arguments<'a>(&'a [Node]);

impl<'a> Iterator for Arguments<'a> {
    type Item = Term<'a>;

    fn next(&mut self) -> Option<Term<'a>> {
        let (argument, rest) = self.0.split_at(self.0.first()?.size as usize);
        self.0 = rest;
        Some(Term(argument))
    }
}

/// Builds a term in postfix order, arguments before their head, in linear time.
#[derive(Debug, Default)]
pub struct TermBuilder {
    postfix: Vec<Node>,
}

impl TermBuilder {
    /// Puts `head` over the last `arity` terms pushed.
    pub fn push(&mut self, head: Head, arity: usize) {
        let mut start = self.postfix.len();
        for _ in 0..arity {
            start -= self.postfix[start - 1].size as usize;
        }
        let size = (self.postfix.len() - start + 1) as u32;
        self.postfix.push(Node { head, size });
    }

    /// Removes the last term pushed, and gives it in prefix order.
    pub fn finish<'a>(&mut self, arena: &'a Bump) -> Term<'a> {
        let root = *self.postfix.last().expect("a term was pushed");
        let start = self.postfix.len() - root.size as usize;
        let nodes = arena.alloc_slice_fill_copy(root.size as usize, root);
        // A node's prefix position is its subterm's postfix start plus its number of ancestors.
        let mut ancestor_starts: Vec<u32> = Vec::new();
        for (index, node) in self.postfix[start..].iter().enumerate().rev() {
            while ancestor_starts.pop_if(|first| *first as usize > index).is_some() {}
            let first = index + 1 - node.size as usize;
            nodes[first + ancestor_starts.len()] = *node;
            ancestor_starts.push(first as u32);
        }
        self.postfix.truncate(start);
        Term(nodes)
    }
}
