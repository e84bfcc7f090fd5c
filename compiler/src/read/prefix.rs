//! The parser of terms without operators: `f(x, y)` and `(f x y)`. Its stack is a vector.

use super::fault::{Fault, Result};
use super::lower::Comparison;
use super::tokens::Class;
use super::tree::{Branch, Item, Kind, Tree};
use super::words::Words;
use crate::rules::{Relation, Syntax};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// `f(x, y)`
    Calls,
    /// `(f x y)`
    Lists,
    /// Either; the bracket of a call follows its name at once.
    Both,
}

/// Reads one term into `tree` and gives its mark.
pub fn parse<'t>(
    words: &mut Words<'t, '_>,
    tree: &mut Tree<'t>,
    notation: Notation,
) -> Result<usize> {
    // Each open term, with the arguments read so far as its arity, and whether it is a list.
    let mut open: Vec<(Item<'t>, bool)> = Vec::new();
    loop {
        tree.check(&open)?;
        let mut finished = None;
        if notation != Notation::Calls && words.is("(") {
            let bracket = words.advance().item(Kind::List);
            let is_named = matches!(words.current.class, Class::Leaf(_));
            open.push((if is_named { words.name("a name")? } else { bracket }, true));
        } else {
            let may_call =
                notation == Notation::Calls || notation == Notation::Both && words.current.opens;
            let name = match open.last() {
                Some((outer, _)) if words.at_end() => return Err(unclosed(outer)),
                _ => words.name("a term")?,
            };
            if may_call && words.accept("(") && !words.accept(")") {
                open.push((name, false));
            } else {
                finished = Some(name);
            }
        }
        loop {
            if let Some(item) = finished {
                tree.check(&open)?;
                tree.push(item, item.arity);
            }
            let Some((item, is_list)) = open.last_mut() else { return Ok(tree.mark()) };
            item.arity += u32::from(finished.is_some());
            if (*is_list || finished.is_some()) && words.accept(")") {
                finished = open.pop().map(|(item, _)| item);
            } else if *is_list || finished.is_none() {
                break;
            } else if words.current.class == Class::Mark(',') {
                words.advance();
                break;
            } else {
                return Err(words.expected("`,` or `)`"));
            }
        }
    }
}

fn unclosed(item: &Item) -> Fault {
    Fault::at(item.span(), "expected `)` to close this term, found the end of the input")
}

/// Reads `S sign T` for each sign in `signs`, for as long as `separator` follows.
pub fn comparisons<'t>(
    words: &mut Words<'t, '_>,
    tree: &mut Tree<'t>,
    signs: &[(&str, Relation)],
    separator: &str,
) -> Result<Vec<Comparison<usize>>> {
    let notation = if words.syntax() == Syntax::Ari { Notation::Both } else { Notation::Calls };
    let mut comparisons = Vec::new();
    loop {
        let left = parse(words, tree, notation)?;
        let relation = words.accept_sign(signs).ok_or_else(|| {
            let signs: Vec<_> = signs.iter().map(|(sign, _)| format!("`{sign}`")).collect();
            words.expected(&format!("one of {}", signs.join(", ")))
        })?;
        comparisons.push((relation, left, parse(words, tree, notation)?));
        if !words.accept(separator) {
            return Ok(comparisons);
        }
    }
}

pub fn branches<'r, 't>(
    tree: &'r Tree<'t>,
    marks: &[Comparison<usize>],
) -> impl Iterator<Item = Comparison<Branch<'r, 't>>> {
    marks.iter().map(|&(relation, left, right)| (relation, tree.branch(left), tree.branch(right)))
}
