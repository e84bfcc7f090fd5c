//! Distinct names that a target accepts, and terms written with them.

use crate::rules::{Head, Node, Signature, Symbol, Term};
use bumpalo::Bump;
use rustc_hash::FxHashMap;

/// Hands out each name once. A name that is taken gets a number.
#[derive(Clone, Default)]
pub struct Names {
    /// Each name that is taken, with the last number that was added to it to make another.
    taken: FxHashMap<(String, usize), usize>,
}

impl Names {
    /// Names at different arities do not clash.
    pub fn claim(&mut self, wanted: &str, arity: usize) -> String {
        let (key, mut name) = ((wanted.to_owned(), arity), wanted.to_owned());
        while self.is_taken(&name, arity) {
            let number = self.taken.entry(key.clone()).or_default();
            *number += 1;
            name = format!("{wanted}{number}");
        }
        self.taken.insert((name.clone(), arity), 0);
        name
    }

    pub fn is_taken(&self, name: &str, arity: usize) -> bool {
        self.taken.contains_key(&(name.to_owned(), arity))
    }
}

/// `name` in ASCII letters and digits, with `joiner` for `_` and `-` and words for other characters.
pub fn spelled(name: &str, joiner: char) -> String {
    let mut text = String::new();
    for c in name.chars() {
        let word = match c {
            _ if c.is_ascii_alphanumeric() => &c.to_string(),
            '_' | '-' | ' ' if !text.is_empty() => &joiner.to_string(),
            '+' => "plus",
            '-' => "minus",
            '*' => "times",
            '/' => "slash",
            '<' => "less",
            '>' => "greater",
            '=' => "equal",
            '\'' => "p",
            '"' => "pp",
            '_' => "",
            _ => &format!("u{:x}", u32::from(c)),
        };
        text += word;
    }
    text
}

/// Distinct names that start with a capital, and are none of `reserved`.
pub fn capitalised(variables: &[&str], joiner: char, reserved: &[&str]) -> Vec<String> {
    let mut names = Names::default();
    reserved.iter().for_each(|name| drop(names.claim(name, 0)));
    let claim = |name: &&str| {
        let mut name = spelled(name, joiner);
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
            name.insert(0, 'V');
        }
        name[..1].make_ascii_uppercase();
        names.claim(&name, 0)
    };
    variables.iter().map(claim).collect()
}

/// The digits of an integer head.
pub fn digits(signature: &Signature, head: Head) -> String {
    match head {
        Head::Integer(value) => value.to_string(),
        Head::Big(number) => signature.bigs()[number as usize].to_string(),
        Head::Variable(_) | Head::Symbol(_) => unreachable!("the callers match on integers"),
    }
}

/// Writes each node's `opening`, with `separator` between arguments and `)` after the last.
pub fn nested(term: Term, separator: &str, opening: impl Fn(Term) -> String) -> String {
    let (mut text, mut ends) = (String::new(), Vec::new());
    for (position, subterm) in term.subterms().enumerate() {
        text += &opening(subterm);
        if subterm.size() > 1 {
            ends.push(position + subterm.size());
            continue;
        }
        while ends.pop_if(|end| *end == position + 1).is_some() {
            text.push(')');
        }
        text += if ends.is_empty() { "" } else { separator };
    }
    text
}

/// A signature of another syntax, with the counterpart of each symbol.
pub struct Counterparts {
    pub signature: Signature,
    symbols: Vec<Symbol>,
}

impl Counterparts {
    /// `rename` may choose another name for a symbol, and must keep symbols apart.
    pub fn new(
        from: &Signature,
        mut to: Signature,
        mut rename: impl FnMut(Symbol) -> String,
    ) -> Self {
        let counterpart = |symbol| {
            let added = to.intern(&rename(symbol), from.arity(symbol));
            let added = added.expect("there are no more symbols than before, and no longer ones");
            to.set_theory(added, from.theory(symbol));
            added
        };
        let symbols = from.symbols().map(counterpart).collect();
        for big in from.bigs() {
            to.integer(big.clone());
        }
        Self { signature: to, symbols }
    }

    pub fn symbol(&self, symbol: Symbol) -> Symbol {
        self.symbols[symbol.index()]
    }

    pub fn term<'a>(&self, arena: &'a Bump, term: Term) -> Term<'a> {
        Term::at(arena.alloc_slice_fill_iter(term.nodes().iter().map(|&node| match node.head {
            Head::Symbol(symbol) => Node { head: Head::Symbol(self.symbol(symbol)), ..node },
            _ => node,
        })))
    }
}
