//! The reference's own terms, with a reader for what Strait prints of them.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tree {
    Variable(String),
    Integer(i128),
    Apply(String, Rc<[Tree]>),
}

pub type Substitution = BTreeMap<String, Tree>;

/// The infix operators, with their priorities.
const OPERATORS: &[(&str, u32)] = &[
    ("&", 900),
    ("=", 700),
    ("==", 700),
    ("\\=", 700),
    ("<", 700),
    ("=<", 700),
    (">", 700),
    (">=", 700),
    ("+", 500),
    ("-", 500),
    ("*", 400),
    ("/", 400),
    ("mod", 400),
];

fn priority(name: &str) -> Option<u32> {
    OPERATORS.iter().find(|operator| operator.0 == name).map(|operator| operator.1)
}

pub fn apply(name: &str, arguments: impl IntoIterator<Item = Tree>) -> Tree {
    Tree::Apply(name.into(), arguments.into_iter().collect())
}

impl Tree {
    pub fn constant(name: &str) -> Self {
        apply(name, [])
    }

    pub fn arguments(&self) -> &[Tree] {
        if let Self::Apply(_, arguments) = self { arguments } else { &[] }
    }

    pub fn name(&self) -> Option<&str> {
        if let Self::Apply(name, _) = self { Some(name) } else { None }
    }

    /// Whether it or any part of it passes the test.
    pub fn any(&self, test: &impl Fn(&Tree) -> bool) -> bool {
        test(self) || self.arguments().iter().any(|argument| argument.any(test))
    }

    /// It and all its parts.
    pub fn subterms(&self) -> Vec<Tree> {
        self.arguments().iter().flat_map(Self::subterms).chain([self.clone()]).collect()
    }

    /// Its variables, each once, from left to right.
    pub fn variables(&self) -> Vec<String> {
        let mut names =
            if let Self::Variable(name) = self { vec![name.clone()] } else { Vec::new() };
        for name in self.arguments().iter().flat_map(Self::variables) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    /// Whether it has at most `limit` nodes as a tree.
    pub fn fits(&self, limit: &mut usize) -> bool {
        limit.checked_sub(1).map(|rest| *limit = rest).is_some()
            && self.arguments().iter().all(|argument| argument.fits(limit))
    }

    pub fn substituted(&self, substitution: &Substitution) -> Tree {
        match self {
            Self::Variable(name) => substitution.get(name).unwrap_or(self).clone(),
            Self::Integer(_) => self.clone(),
            Self::Apply(name, arguments) => {
                apply(name, arguments.iter().map(|argument| argument.substituted(substitution)))
            }
        }
    }

    /// Extends the substitution so that this pattern becomes the term.
    pub fn matches(&self, term: &Tree, substitution: &mut Substitution) -> bool {
        match (self, term) {
            (Self::Variable(name), _) => {
                substitution.entry(name.clone()).or_insert_with(|| term.clone()) == term
            }
            (Self::Apply(name, patterns), Self::Apply(other, parts)) => {
                name == other
                    && patterns.len() == parts.len()
                    && patterns
                        .iter()
                        .zip(parts.iter())
                        .all(|(pattern, part)| pattern.matches(part, substitution))
            }
            _ => self == term,
        }
    }

    /// Reads a term without lists or quotes.
    pub fn parse(text: &str) -> Tree {
        let spaced = text.replace('(', "( ").replace(')', " ) ").replace(',', " , ");
        let mut tokens: Vec<&str> = spaced.split_whitespace().rev().collect();
        let tree = parse_below(&mut tokens, 999);
        assert!(tokens.is_empty(), "cannot read {text}");
        tree
    }
}

fn parse_below(tokens: &mut Vec<&str>, most: u32) -> Tree {
    let token = tokens.pop().expect("a term follows");
    let mut left = if token == "if" {
        let parts = [("then", 999), ("else", 999), ("", 900)].map(|(keyword, most)| {
            let part = parse_below(tokens, most);
            assert!(keyword.is_empty() || tokens.pop() == Some(keyword));
            part
        });
        apply("if", parts)
    } else if let Some(name) = token.strip_suffix('(') {
        let mut arguments = vec![parse_below(tokens, 999)];
        while tokens.pop() == Some(",") {
            arguments.push(parse_below(tokens, 999));
        }
        if name.is_empty() { arguments.remove(0) } else { apply(name, arguments) }
    } else if token.starts_with(|c: char| c.is_uppercase() || c == '_') {
        Tree::Variable(token.into())
    } else {
        token.parse().map_or_else(|_| Tree::constant(token), Tree::Integer)
    };
    while let Some((name, level)) =
        tokens.last().and_then(|&name| Some((name, priority(name).filter(|&level| level <= most)?)))
    {
        tokens.pop();
        left =
            apply(name, [left, parse_below(tokens, if name == "&" { level } else { level - 1 })]);
    }
    left
}

/// With every bracket, so that it does not depend on priorities.
impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(name) => f.write_str(name),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Apply(name, arguments) => match (name.as_str(), &arguments[..]) {
                (_, []) => f.write_str(name),
                ("if", [test, then, otherwise]) => {
                    write!(f, "(if {test} then {then} else {otherwise})")
                }
                (_, [left, right]) if priority(name).is_some() => {
                    write!(f, "({left} {name} {right})")
                }
                _ => write!(
                    f,
                    "{name}({})",
                    arguments.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")
                ),
            },
        }
    }
}
