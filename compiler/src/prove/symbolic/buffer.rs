//! Owned terms, for work that must free what it no longer needs, and ways to build them.

use crate::rules::{Head, Node, Term};
use bumpalo::Bump;

/// A term that owns its nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TermBuf(Vec<Node>);

impl TermBuf {
    pub fn new<'t>(head: Head, arguments: impl IntoIterator<Item = Term<'t>>) -> Self {
        let mut nodes = vec![Node { head, size: 1 }];
        arguments.into_iter().for_each(|argument| nodes.extend_from_slice(argument.nodes()));
        nodes[0].size = nodes.len() as u32;
        Self(nodes)
    }

    pub fn leaf(head: Head) -> Self {
        Self::new(head, [])
    }

    /// A term of the same shape, with each head mapped.
    pub fn map_heads(term: Term<'_>, mut map: impl FnMut(Head) -> Head) -> Self {
        Self(term.nodes().iter().map(|node| Node { head: map(node.head), ..*node }).collect())
    }

    pub fn term(&self) -> Term<'_> {
        Term::at(&self.0)
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }
}

impl From<Term<'_>> for TermBuf {
    fn from(term: Term<'_>) -> Self {
        Self(term.nodes().to_vec())
    }
}

/// Builds a term in prefix order.
#[derive(Debug, Default)]
pub struct TermWriter {
    nodes: Vec<Node>,
    /// Each unfinished node, with the number of arguments that it still lacks.
    open: Vec<(usize, usize)>,
}

impl TermWriter {
    /// Starts a term whose arguments are the next `arity` terms written.
    pub fn head(&mut self, head: Head, arity: usize) {
        self.nodes.push(Node { head, size: 1 });
        match arity {
            0 => self.close(),
            _ => self.open.push((self.nodes.len() - 1, arity)),
        }
    }

    /// Starts a term with the head and arity of `term`.
    pub fn head_of(&mut self, term: Term<'_>) {
        self.head(term.head(), term.arguments().count());
    }

    pub fn term(&mut self, term: Term<'_>) {
        self.nodes.extend_from_slice(term.nodes());
        self.close();
    }

    fn close(&mut self) {
        while let Some((start, lacking)) = self.open.last_mut() {
            *lacking -= 1;
            if *lacking > 0 {
                return;
            }
            self.nodes[*start].size = (self.nodes.len() - *start) as u32;
            self.open.pop();
        }
    }

    /// The nodes written so far.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn finish(self) -> TermBuf {
        debug_assert!(self.open.is_empty() && !self.nodes.is_empty());
        TermBuf(self.nodes)
    }
}

pub fn copy_to<'a>(arena: &'a Bump, term: Term<'_>) -> Term<'a> {
    Term::at(arena.alloc_slice_copy(term.nodes()))
}

/// `term` with `replacement` in place of the subterm at node number `position`.
pub fn replace(term: Term<'_>, position: usize, replacement: Term<'_>) -> TermBuf {
    let (nodes, removed) = (term.nodes(), term.subterm(position).size());
    let mut result =
        [&nodes[..position], replacement.nodes(), &nodes[position + removed..]].concat();
    for (index, node) in result[..position].iter_mut().enumerate() {
        if index + node.size as usize > position {
            node.size = (node.size as usize - removed + replacement.size()) as u32;
        }
    }
    TermBuf(result)
}

/// Replaces each outermost proper subterm for which `replacement` gives a term.
pub fn replace_parts<'t>(
    term: Term<'t>,
    mut replacement: impl FnMut(Term<'t>) -> Option<TermBuf>,
) -> TermBuf {
    let (mut writer, mut position) = (TermWriter::default(), 1);
    writer.head_of(term);
    while position < term.size() {
        let part = term.subterm(position);
        if let Some(other) = replacement(part) {
            writer.term(other.term());
            position += part.size();
        } else {
            writer.head_of(part);
            position += 1;
        }
    }
    writer.finish()
}

/// Replaces all variables at once; one without a value stays.
pub fn substitute<'v>(term: Term<'_>, mut value: impl FnMut(u32) -> Option<Term<'v>>) -> TermBuf {
    let mut writer = TermWriter::default();
    for subterm in term.subterms() {
        match subterm.variable().and_then(&mut value) {
            Some(value) => writer.term(value),
            None => writer.head_of(subterm),
        }
    }
    writer.finish()
}
