//! Matching a left side bit by bit: node after node, and under `ac` or `comm` operand after operand.

use bumpalo::Bump;
use strait_compiler::print::term_to_string;
use strait_compiler::rules::{Head, Node, Rule, Signature, Term, Theory};

/// A larger left side is probed only as a whole.
const MOST_PATTERN_NODES: usize = 100;

pub struct Stage<'a> {
    /// The left side as far as it is matched before this stage, which looks at the variable `met`.
    pub left: Term<'a>,
    pub met: Term<'a>,
    position: usize,
    /// In a pattern with a theory: its operands, and how many of them have been found.
    operands: Vec<Term<'a>>,
    found: usize,
}

fn variable(arena: &Bump, number: usize) -> Term<'_> {
    Term::new(arena, Head::Variable(number as u32), &[])
}

/// Variables come last, since they can take any operand.
fn operands<'a>(signature: &Signature, pattern: Term<'a>) -> Vec<Term<'a>> {
    let theory = pattern.symbol().map_or(Theory::Free, |it| signature.theory(it));
    let mut operands: Vec<_> = pattern.arguments().filter(|_| theory != Theory::Free).collect();
    let is_nested =
        |it: &Term| theory == Theory::AssociativeCommutative && it.head() == pattern.head();
    while let Some(at) = operands.iter().position(is_nested) {
        operands.splice(at..=at, operands[at].arguments());
    }
    operands.sort_by_key(|it| it.variable().is_some());
    operands
}

pub fn stages<'a>(arena: &'a Bump, signature: &Signature, rule: &Rule<'a>) -> Vec<Stage<'a>> {
    let (mut stages, fresh) = (Vec::new(), rule.variables.len());
    let mut position = usize::from(operands(signature, rule.left).is_empty());
    while position < rule.left.size() && rule.left.size() <= MOST_PATTERN_NODES {
        let pattern = rule.left.subterm(position);
        let operands = operands(signature, pattern);
        for found in 0..operands.len().max(1) {
            let met = variable(arena, fresh + position + found.min(1));
            let add = |rest, &operand| Term::new(arena, pattern.head(), &[operand, rest]);
            let part = operands[..found].iter().rfold(met, add);
            let left = generalised(arena, rule.left, 0, (position, part), fresh);
            stages.push(Stage { left, met, position, operands: operands.clone(), found });
        }
        position += if operands.is_empty() { 1 } else { pattern.size() };
    }
    stages
}

/// The subterm at `position`, with `part` for node `cut` and a new variable for each later part.
/// The recursion is bounded by [`MOST_PATTERN_NODES`].
fn generalised<'a>(
    arena: &'a Bump,
    pattern: Term<'a>,
    position: usize,
    (cut, part): (usize, Term<'a>),
    fresh: usize,
) -> Term<'a> {
    if position >= cut {
        return if position == cut { part } else { variable(arena, fresh + position) };
    }
    let (Node { head, size }, mut next) = (pattern.nodes()[position], position + 1);
    let mut arguments = Vec::new();
    while next < position + size as usize {
        arguments.push(generalised(arena, pattern, next, (cut, part), fresh));
        next += pattern.nodes()[next].size as usize;
    }
    Term::new(arena, head, &arguments)
}

impl Stage<'_> {
    /// Why the stage fails on what it has met.
    pub fn mismatch(&self, signature: &Signature, rule: &Rule<'_>, met: &crate::Term) -> String {
        let text = |term| term_to_string(signature, term, rule.variables);
        let (pattern, found) = (rule.left.subterm(self.position), met.abridged());
        let (taken, lacking) = self.operands.split_at(self.found);
        let is_sum = |it| met.name() == Some(signature.name(it)) && met.arguments().len() == 2;
        let has_operands = pattern.symbol().is_some_and(|it| {
            is_sum(it)
                && (taken.is_empty() || signature.theory(it) == Theory::AssociativeCommutative)
        });
        let fault = match lacking {
            // At the top of a rule, operands may be left over.
            [next, more @ ..] if has_operands && (!more.is_empty() || self.position == 0) => {
                match next.variable() {
                    Some(_) => format!(
                        "`{found}` does not hold the value that `{}` has already",
                        text(*next)
                    ),
                    None => format!("no operand of `{found}` matches `{}`", text(*next)),
                }
            }
            [_, _, ..] if !taken.is_empty() => {
                format!("only `{found}` is left for {} more operands", lacking.len())
            }
            [last] => clash(*last, &text(*last), met),
            _ => clash(pattern, &text(pattern), met),
        };
        let taken: Vec<_> = taken.iter().map(|&it| format!("`{}`", text(it))).collect();
        let after = if taken.is_empty() {
            String::new()
        } else {
            format!("after {}, ", taken.join(" and "))
        };
        let mut end = 1;
        let before = rule.left.arguments().take_while(|argument| {
            end += argument.size();
            end <= self.position
        });
        match self.position {
            0 => after + &fault,
            _ => format!("argument {}: {after}{fault}", before.count() + 1),
        }
    }
}

fn clash(pattern: Term<'_>, wanted: &str, met: &crate::Term) -> String {
    let found = met.abridged();
    match (pattern.variable(), met.variable_name()) {
        (Some(_), _) => format!("`{found}` differs from the value that `{wanted}` has already"),
        (_, Some(_)) => {
            format!("`{found}` is a variable, and only `solve` could make it `{wanted}`")
        }
        _ => format!("`{found}` does not match `{wanted}`"),
    }
}
