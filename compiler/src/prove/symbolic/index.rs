//! A discrimination tree: finds the few stored terms that might match or unify with a given one.

use super::{Algebra, Halt};
use crate::rules::{Head, Term, Theory};
use rustc_hash::FxHashMap;

/// Terms are told apart by this many nodes at most.
const MAX_PATH: usize = 64;
/// Stands for every variable.
const ANY: Head = Head::Variable(0);
/// Ends a list: neither the root nor entry 0 is ever linked to.
const END: u32 = 0;

#[derive(Clone, Copy, Debug, Default)]
struct Branch {
    /// The arguments that follow the head on the edge into this branch.
    arity: u32,
    first_child: u32,
    next_sibling: u32,
    last_entry: u32,
}

/// Maps terms to numbers. It ignores repeated variables and whatever lies under an AC or C symbol.
#[derive(Debug)]
pub struct Index {
    branches: Vec<Branch>,
    edges: FxHashMap<(u32, Head), u32>,
    /// Each value, with the previous entry of its branch.
    entries: Vec<(u32, u32)>,
}

impl Default for Index {
    fn default() -> Self {
        let (branches, entries) = (vec![Branch::default()], vec![(0, END)]);
        Self { branches, edges: FxHashMap::default(), entries }
    }
}

/// The head's key, how many arguments are looked at, and how many nodes to move on.
fn step(algebra: Algebra<'_>, term: Term<'_>) -> (Head, u32, usize) {
    match term.head() {
        Head::Variable(_) => (ANY, 0, 1),
        head if algebra.theory(head) != Theory::Free => (head, 0, term.size()),
        head => (head, term.arguments().count() as u32, 1),
    }
}

impl Index {
    pub fn insert(&mut self, algebra: Algebra<'_>, term: Term<'_>, value: usize) {
        let (mut branch, mut position) = (0, 0);
        for _ in 0..MAX_PATH {
            if position == term.size() {
                break;
            }
            let (key, arity, advance) = step(algebra, term.subterm(position));
            position += advance;
            branch = *self.edges.entry((branch, key)).or_insert_with(|| {
                let child = self.branches.len() as u32;
                let first = &mut self.branches[branch as usize].first_child;
                let next_sibling = std::mem::replace(first, child);
                self.branches.push(Branch { arity, next_sibling, ..Branch::default() });
                child
            });
        }
        let last = &mut self.branches[branch as usize].last_entry;
        self.entries.push((value as u32, std::mem::replace(last, self.entries.len() as u32)));
    }

    /// The values of the terms that might match `term`, ascending.
    pub fn patterns_for(&self, algebra: Algebra<'_>, term: Term<'_>) -> Result<Vec<usize>, Halt> {
        self.search(algebra, term, false)
    }

    /// The values of the terms that might unify with `term`, ascending.
    pub fn unifiable(&self, algebra: Algebra<'_>, term: Term<'_>) -> Result<Vec<usize>, Halt> {
        self.search(algebra, term, true)
    }

    fn search(
        &self,
        algebra: Algebra<'_>,
        term: Term<'_>,
        unify: bool,
    ) -> Result<Vec<usize>, Halt> {
        let mut found = Vec::new();
        // A branch, the position in `term`, and the stored terms to pass over before going on.
        let mut pending = Vec::with_capacity(16);
        pending.push((0, 0, 0));
        while let Some((number, position, to_skip)) = pending.pop() {
            algebra.effort.spend(4)?;
            let branch = self.branches[number as usize];
            let mut entry = branch.last_entry;
            while entry != END {
                algebra.effort.spend(2)?;
                found.push(self.entries[entry as usize].0 as usize);
                entry = self.entries[entry as usize].1;
            }
            if to_skip > 0 {
                let mut child = branch.first_child;
                while child != END {
                    let Branch { arity, next_sibling, .. } = self.branches[child as usize];
                    pending.push((child, position, to_skip - 1 + arity));
                    child = next_sibling;
                }
            } else if position < term.size() {
                let here = term.subterm(position);
                let (key, _, advance) = step(algebra, here);
                let mut follow = |key, advance| {
                    let child = self.edges.get(&(number, key));
                    pending.extend(child.map(|&child| (child, position + advance, 0)));
                };
                if key != ANY {
                    follow(key, advance);
                    follow(ANY, here.size());
                } else if unify {
                    pending.push((number, position + 1, 1));
                } else {
                    follow(ANY, 1);
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// About how much memory this holds, with room for its tables to double.
    pub fn bytes(&self) -> usize {
        let edges = self.edges.capacity() * (size_of::<((u32, Head), u32)>() + 4);
        2 * (size_of_val(&self.branches[..]) + size_of_val(&self.entries[..])) + 3 * edges
    }
}
