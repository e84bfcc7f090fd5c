//! A REC specification as it is written, before its sorts are checked.

use crate::read::fault::Span;
use crate::read::lower::Comparison;
use crate::read::tree::{Item, Tree};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The sort of each variable.
pub type Scope<'t> = FxHashMap<&'t str, &'t str>;

pub struct Declaration<'t> {
    pub name: Item<'t>,
    pub arguments: Vec<Item<'t>>,
    pub result: Item<'t>,
    pub is_constructor: bool,
}

/// A rule, or without a right side a term to evaluate. Terms are marks in the tree.
pub struct Statement<'t> {
    pub start: Span,
    pub left: usize,
    pub right: Option<usize>,
    pub conditions: Vec<Comparison<usize>>,
    pub scope: Rc<Scope<'t>>,
}

/// All is gathered before any is checked, since a file may use what a later import declares.
pub struct Specification<'t> {
    pub tree: Tree<'t>,
    pub sorts: Vec<&'t str>,
    pub variable_sorts: Vec<Item<'t>>,
    pub declarations: Vec<Declaration<'t>>,
    pub statements: Vec<Statement<'t>>,
}
