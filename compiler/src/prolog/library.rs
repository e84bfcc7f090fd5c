//! The library's clauses. Only those that a program or a goal can reach are read and compiled.
//!
//! A clause starts in the first column, with its name, and a predicate's clauses are together.

use super::Own;
use super::calls::calls;
use crate::read::{ReadError, library_clauses};
use crate::rules::{Head, Node, Operators, Rule, Signature, SignatureFull, Symbol, Syntax, Term};
use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::LazyLock;
use strait_vm::{Budget, Stop};

const LISTS: &str = include_str!("../../library/prolog/lists.pl");
const SOURCES: [&str; 5] = [
    include_str!("../../library/prolog/control.pl"),
    include_str!("../../library/prolog/terms.pl"),
    include_str!("../../library/prolog/solutions.pl"),
    include_str!("../../library/prolog/output.pl"),
    LISTS,
];

/// For each name, the arity and the text of each predicate.
type Index = FxHashMap<&'static str, Vec<(usize, &'static str)>>;

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let mut index = Index::default();
    for source in SOURCES {
        let (mut offset, mut starts) = (0, Vec::new());
        for line in source.split_inclusive('\n') {
            let indicator =
                indicator(line).filter(|it| starts.last().is_none_or(|(last, _)| last != it));
            starts.extend(indicator.map(|indicator| (indicator, offset)));
            offset += line.len();
        }
        for ((name, arity), start) in starts.into_iter().rev() {
            index.entry(name).or_default().push((arity, &source[start..offset]));
            offset = start;
        }
    }
    index
});

/// The name and arity of the clause that starts on this line, if one does.
fn indicator(line: &str) -> Option<(&str, usize)> {
    let (name, rest) = match line.as_bytes()[0] {
        b'\'' => line[1..].split_once('\'')?,
        b'a'..=b'z' => line.split_at(line.bytes().position(|it| b"( .".contains(&it))?),
        _ => return None,
    };
    let (mut depth, mut arity) = (0, 0);
    for byte in rest.bytes() {
        match byte {
            b'(' | b'[' => depth += 1,
            b')' | b']' => depth -= 1,
            _ => {}
        }
        arity += usize::from(depth == 1 && matches!(byte, b'(' | b','));
        if depth == 0 {
            break;
        }
    }
    Some((name, arity))
}

fn text_of(name: &str, arity: usize) -> Option<&'static str> {
    INDEX.get(name)?.iter().find(|entry| entry.0 == arity).map(|entry| entry.1)
}

pub fn has(name: &str, arity: usize) -> bool {
    text_of(name, arity).is_some()
}

/// Whether it is one of the predicates on lists, whose names programs often take for their own.
pub fn is_on_lists(name: &str, arity: usize) -> bool {
    text_of(name, arity)
        .is_some_and(|text| LISTS.as_bytes().as_ptr_range().contains(&text.as_ptr()))
}

#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error(transparent)]
    Full(#[from] SignatureFull),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// Gathers the library's clauses that some terms need.
pub struct Linker<'a, 'l> {
    pub arena: &'a Bump,
    pub signature: &'l mut Signature,
    pub own: &'l Own,
    /// Whether a symbol has its code already.
    pub is_compiled: &'l dyn Fn(Symbol) -> bool,
    pub budget: &'l Budget,
}

impl<'a> Linker<'a, '_> {
    fn is_taken(&self, name: &str, arity: usize) -> bool {
        self.signature.find(name, arity).is_some_and(|symbol| self.own.has(symbol))
    }

    /// The library keeps its own version of a predicate that the program has replaced, under a
    /// longer name. `arity` is the predicate's.
    fn private_symbol(&mut self, symbol: Symbol, arity: usize) -> Result<Symbol, SignatureFull> {
        let name = self.signature.name(symbol);
        if !self.is_taken(name, arity) {
            return Ok(symbol);
        }
        self.signature.intern(&format!("library:{name}"), self.signature.arity(symbol))
    }

    /// The clauses of the predicates that are `required`, of those that the `named` symbols could
    /// call, and of all that they reach.
    pub fn link(
        &mut self,
        required: &[(&'static str, usize)],
        named: impl IntoIterator<Item = Symbol>,
    ) -> Result<Vec<Rule<'a>>, LinkError> {
        let mut pending = required.to_vec();
        for symbol in named {
            let entry = INDEX.get_key_value(self.signature.name(symbol));
            let Some((&name, entries)) = entry else { continue };
            // A term may be a closure, or a name for `=..`.
            let arities = entries.iter().map(|entry| entry.0).filter(|&arity| {
                arity >= self.signature.arity(symbol) && !self.is_taken(name, arity)
            });
            pending.extend(arities.map(|arity| (name, arity)));
        }
        if pending.is_empty() {
            return Ok(Vec::new());
        }
        let standard = Operators::standard(Syntax::Prolog);
        let operators = std::mem::replace(&mut self.signature.operators, standard);
        let rules = self.read_reachable(pending);
        self.signature.operators = operators;
        rules
    }

    fn read_reachable(
        &mut self,
        mut pending: Vec<(&'static str, usize)>,
    ) -> Result<Vec<Rule<'a>>, LinkError> {
        let (mut seen, mut rules) = (FxHashSet::default(), Vec::new());
        while let Some((name, arity)) = pending.pop() {
            let Some(text) = text_of(name, arity).filter(|_| seen.insert((name, arity))) else {
                continue;
            };
            let symbol = self.signature.intern(name, arity)?;
            let symbol = self.private_symbol(symbol, arity)?;
            if (self.is_compiled)(symbol) {
                continue;
            }
            let clauses = match library_clauses(self.arena, self.signature, text, self.budget) {
                Ok(clauses) => clauses,
                Err(ReadError::Stopped(stop)) => return Err(stop.into()),
                // The library is tested, so only its symbols can be too many.
                Err(_) => return Err(SignatureFull::Symbols.into()),
            };
            for rule in clauses {
                let left = self.renamed(rule.left, &[(0, symbol)]);
                rules.push(Rule { left, right: self.body(rule.right, &mut pending)?, ..rule });
            }
        }
        Ok(rules)
    }

    /// A body whose calls lead to the library's own predicates, which are added to `needed`.
    fn body(
        &mut self,
        body: Term<'a>,
        needed: &mut Vec<(&'static str, usize)>,
    ) -> Result<Term<'a>, SignatureFull> {
        let mut changes = Vec::new();
        for call in calls(self.signature, body, |_| false) {
            let entry = INDEX.get_key_value(self.signature.name(call.symbol));
            if let Some((&name, _)) = entry.filter(|(name, _)| has(name, call.arity)) {
                needed.push((name, call.arity));
                let offset = call.term.nodes().as_ptr().addr() - body.nodes().as_ptr().addr();
                let symbol = self.private_symbol(call.symbol, call.arity)?;
                changes.push((offset / size_of::<Node>(), symbol));
            }
        }
        Ok(self.renamed(body, &changes))
    }

    /// The term with other symbols at some positions.
    fn renamed(&self, term: Term<'a>, changes: &[(usize, Symbol)]) -> Term<'a> {
        let nodes = self.arena.alloc_slice_copy(term.nodes());
        changes.iter().for_each(|&(at, symbol)| nodes[at].head = Head::Symbol(symbol));
        Term::at(nodes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prolog::is_predefined;

    #[test]
    fn each_predicate_is_read_whole_and_calls_only_what_exists() {
        let (arena, mut signature) = (Bump::new(), Signature::new(Syntax::Prolog));
        for (&name, entries) in INDEX.iter() {
            for &(arity, text) in entries {
                assert_eq!(text_of(name, arity), Some(text), "{name}/{arity} is in two places");
                for rule in
                    library_clauses(&arena, &mut signature, text, &Budget::default()).unwrap()
                {
                    assert_eq!(rule.left.symbol(), signature.find(name, arity), "{text}");
                    for call in calls(&signature, rule.right, |_| false) {
                        let called = signature.name(call.symbol);
                        let is_special = ["$body", "$initial"].contains(&called);
                        assert!(
                            is_special || is_predefined(called, call.arity),
                            "{called} in {text}"
                        );
                    }
                }
            }
        }
    }
}
