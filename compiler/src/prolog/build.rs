//! Rewriting a term from the top down, in linear time and without recursion.

use crate::rules::{Head, Node, Signature, SignatureFull, Term};
use bumpalo::Bump;

/// A part of a term under construction. A run of these is in prefix order.
#[derive(Clone, Copy, Debug)]
pub enum Piece<'a, T> {
    /// A symbol, whose arguments follow.
    Name(&'a str, usize),
    /// Likewise.
    Head(Head),
    Whole(Term<'a>),
    /// A part that is still to be expanded.
    Open(T),
}

impl<T> Piece<'_, T> {
    pub const AND: Self = Self::Name(",", 2);
    pub const OR: Self = Self::Name(";", 2);
    pub const IF: Self = Self::Name("->", 2);
    pub const NOT: Self = Self::Name("\\+", 1);
    pub const UNIFY: Self = Self::Name("=", 2);
    pub const CONS: Self = Self::Name("[|]", 2);
    pub const TRUE: Self = Self::Name("true", 0);

    pub fn variable(number: u32) -> Self {
        Self::Head(Head::Variable(number))
    }
}

/// The pieces of a term that has no open part.
pub type Closed<'a> = Piece<'a, std::convert::Infallible>;

/// The term that the pieces make. `expand` adds the pieces that an open one stands for.
pub fn build<'a, 'p, T, E: From<SignatureFull>>(
    arena: &'a Bump,
    signature: &mut Signature,
    mut pending: Vec<Piece<'p, T>>,
    mut expand: impl FnMut(&mut Signature, T, &mut Vec<Piece<'p, T>>) -> Result<(), E>,
) -> Result<Term<'a>, E> {
    pending.reverse();
    let mut heads = Vec::new();
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Name(name, arity) => heads.push(Head::Symbol(signature.intern(name, arity)?)),
            Piece::Head(head) => heads.push(head),
            Piece::Whole(term) => heads.extend(term.nodes().iter().map(|node| node.head)),
            Piece::Open(part) => {
                let start = pending.len();
                expand(signature, part, &mut pending)?;
                pending[start..].reverse();
            }
        }
    }
    let nodes = arena.alloc_slice_fill_iter(heads.into_iter().map(|head| Node { head, size: 1 }));
    for index in (0..nodes.len()).rev() {
        let Head::Symbol(symbol) = nodes[index].head else { continue };
        for _ in 0..signature.arity(symbol) {
            nodes[index].size += nodes[index + nodes[index].size as usize].size;
        }
    }
    Ok(Term::at(nodes))
}

/// [`build`], for pieces that need no expanding.
pub fn assemble<'a>(
    arena: &'a Bump,
    signature: &mut Signature,
    pieces: Vec<Closed<'_>>,
) -> Result<Term<'a>, SignatureFull> {
    build(arena, signature, pieces, |_, never, _| match never {})
}

/// The name and the arguments of a term that has a symbol.
pub fn parts<'a, 's>(signature: &'s Signature, term: Term<'a>) -> (&'s str, Vec<Term<'a>>) {
    (term.symbol().map_or("", |symbol| signature.name(symbol)), term.arguments().collect())
}
