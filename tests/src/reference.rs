//! The naive reference: the language manual's meaning of `->` rules, as a tree-walking rewriter.
//! It shares no code with the product.

use crate::tree::{Substitution, Tree, apply};
use std::cell::Cell;
use std::fmt;

pub(crate) const BUILT_INS: &[&str] = &[
    "=", "==", "\\=", "&", "not", "if", "+", "-", "*", "/", "mod", "<", "=<", ">", ">=", "integer",
];
/// The reference gives up on a term beyond these.
const MOST_CALLS: usize = 3000;
const MOST_NODES: usize = 2000;

#[derive(Clone, Debug)]
pub struct Rule {
    pub left: Tree,
    pub right: Tree,
    /// Terms that must be `true`. In `Pattern = Term`, the pattern may bring new variables.
    pub conditions: Vec<Tree>,
}

#[derive(Clone, Debug, Default)]
pub struct Rules(pub Vec<Rule>);

impl Rule {
    pub(crate) fn write(&self, arrow: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {arrow} {}", self.left, self.right)?;
        for (index, condition) in self.conditions.iter().enumerate() {
            write!(f, "{}{condition}", if index == 0 { " :- " } else { ", " })?;
        }
        writeln!(f, ".")
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|rule| rule.write("->", f))
    }
}

impl Rules {
    pub fn is_call(&self, term: &Tree) -> bool {
        term.name().is_some_and(|name| {
            BUILT_INS.contains(&name) || self.0.iter().any(|rule| rule.left.name() == Some(name))
        })
    }

    /// The normal form, unless finding it takes too long.
    pub fn normal_form(&self, term: &Tree) -> Option<Tree> {
        Rewriter { rules: self, calls: Cell::new(0) }.value(term, &Substitution::new())
    }

    /// Whether a goal without variables holds, unless finding out takes too long.
    pub fn holds(&self, goal: &Tree) -> Option<bool> {
        self.normal_form(goal).map(|value| value == boolean(true))
    }
}

pub(crate) fn boolean(truth: bool) -> Tree {
    Tree::constant(if truth { "true" } else { "false" })
}

pub(crate) fn truth(term: &Tree) -> Option<bool> {
    [true, false].into_iter().find(|&truth| *term == boolean(truth))
}

struct Rewriter<'r> {
    rules: &'r Rules,
    calls: Cell<usize>,
}

impl Rewriter<'_> {
    /// The normal form of a term whose variables stand for normal forms.
    fn value(&self, term: &Tree, values: &Substitution) -> Option<Tree> {
        let Tree::Apply(name, parts) = term else { return Some(term.substituted(values)) };
        let result = if name == "if" {
            let test = self.value(&parts[0], values)?;
            match truth(&test) {
                Some(truth) => self.value(&parts[if truth { 1 } else { 2 }], values)?,
                None => {
                    apply(name, [test, parts[1].substituted(values), parts[2].substituted(values)])
                }
            }
        } else {
            let arguments: Option<Vec<Tree>> =
                parts.iter().map(|part| self.value(part, values)).collect();
            self.rewrite(apply(name, arguments?))?
        };
        result.fits(&mut { MOST_NODES }).then_some(result)
    }

    /// The normal form of a term whose arguments are normal forms.
    fn rewrite(&self, term: Tree) -> Option<Tree> {
        self.calls.set(self.calls.get() + 1);
        if self.calls.get() > MOST_CALLS {
            return None;
        }
        for rule in &self.rules.0 {
            let mut values = Substitution::new();
            if rule.left.matches(&term, &mut values) && self.conditions_hold(rule, &mut values)? {
                return self.value(&rule.right, &values);
            }
        }
        Some(built_in(&|part| self.rules.is_call(part), &term)?.unwrap_or(term))
    }

    fn conditions_hold(&self, rule: &Rule, values: &mut Substitution) -> Option<bool> {
        for condition in &rule.conditions {
            let holds = match condition.arguments() {
                [pattern, term]
                    if pattern.variables().iter().any(|name| !values.contains_key(name)) =>
                {
                    pattern.matches(&self.value(term, values)?, values)
                }
                _ => self.value(condition, values)? == boolean(true),
            };
            if !holds {
                return Some(false);
            }
        }
        Some(true)
    }
}

type IsCall<'a> = &'a dyn Fn(&Tree) -> bool;

/// Whether two normal forms differ whatever their variables stand for.
fn differ(is_call: IsCall<'_>, left: &Tree, right: &Tree) -> bool {
    let is_variable = |term: &Tree| matches!(term, Tree::Variable(_));
    if is_variable(left) || is_variable(right) {
        false
    } else if is_call(left) || is_call(right) {
        left != right && !left.any(&is_variable) && !right.any(&is_variable)
    } else if left.name().is_some() && left.name() == right.name() {
        left.arguments()
            .iter()
            .zip(right.arguments())
            .any(|(left, right)| differ(is_call, left, right))
    } else {
        left != right
    }
}

/// The value of a built-in call, if it is decided. The outer None is a number too large.
pub(crate) fn built_in(is_call: IsCall<'_>, term: &Tree) -> Option<Option<Tree>> {
    Some(match (term.name().unwrap_or(""), term.arguments()) {
        (name @ ("=" | "==" | "\\="), [left, right]) if differ(is_call, left, right) => {
            Some(boolean(name == "\\="))
        }
        ("==", [left, _]) if left.any(&is_call) => None,
        (name @ ("=" | "==" | "\\="), [left, right]) if left == right => {
            Some(boolean(name != "\\="))
        }
        ("not", [inner]) => truth(inner).map(|truth| boolean(!truth)),
        ("&", [left, right]) => match (truth(left), truth(right)) {
            (Some(false), _) | (_, Some(false)) => Some(boolean(false)),
            (Some(true), _) => Some(right.clone()),
            (_, Some(true)) => Some(left.clone()),
            _ => None,
        },
        ("integer", [Tree::Variable(_)]) => None,
        ("integer", [inner]) => {
            (!is_call(inner)).then(|| boolean(matches!(inner, Tree::Integer(_))))
        }
        (name, &[Tree::Integer(a), Tree::Integer(b)]) => {
            let floor = || (a / b) - i128::from(a % b != 0 && (a < 0) != (b < 0));
            match name {
                "+" => Some(Tree::Integer(a.checked_add(b)?)),
                "-" => Some(Tree::Integer(a.checked_sub(b)?)),
                "*" => Some(Tree::Integer(a.checked_mul(b)?)),
                "/" if b != 0 => Some(Tree::Integer(floor())),
                "mod" if b != 0 => Some(Tree::Integer(a.checked_sub(floor().checked_mul(b)?)?)),
                "<" => Some(boolean(a < b)),
                "=<" => Some(boolean(a <= b)),
                ">" => Some(boolean(a > b)),
                ">=" => Some(boolean(a >= b)),
                _ => None,
            }
        }
        _ => None,
    })
}
