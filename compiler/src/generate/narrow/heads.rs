//! The patterns by which `narrow` chooses clauses.

use super::Writer;
use super::terms::Reading;
use crate::analysis::Role;
use crate::rules::{Head, Term};
use strait_vm::code::{MAX_PATTERN_DEPTH, Pattern};
use strait_vm::{Value, is_arithmetic};

/// Of a larger term, the rest is left to the clause's code.
const MOST_NODES: usize = 128;
const RESULT_DEPTH: usize = 4;

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    /// What a clause asks of the term in one place, and whether fitting that is the same as matching.
    pub fn head_pattern(&self, term: Term<'a>, reading: Reading) -> (Vec<Pattern>, bool) {
        let deepest = if reading == Reading::Pattern { MAX_PATTERN_DEPTH } else { RESULT_DEPTH };
        let (mut patterns, mut is_exact) = (Vec::new(), true);
        let mut pending = vec![(term, 1)];
        while let Some((term, depth)) = pending.pop() {
            let role = term.symbol().map_or(Role::Constructor, |symbol| self.output.role(symbol));
            let pattern = match term.head() {
                Head::Variable(_) | Head::Big(_) => Pattern::Any,
                _ if depth > deepest || patterns.len() > MOST_NODES => Pattern::Any,
                Head::Integer(number) => {
                    Value::integer(number.into()).map_or(Pattern::Any, Pattern::Integer)
                }
                Head::Symbol(_) if role != Role::Constructor && reading == Reading::Evaluated => {
                    self.derivability.map_or(Pattern::Any, |table| table.of_term(term))
                }
                Head::Symbol(symbol)
                    if role == Role::BuiltIn
                        && reading == Reading::Pattern
                        && is_arithmetic(symbol) =>
                {
                    Pattern::Any
                }
                Head::Symbol(symbol) if self.output.commutes(symbol) => {
                    patterns.extend([Pattern::Symbol(symbol), Pattern::Any]);
                    Pattern::Any
                }
                Head::Symbol(symbol) => {
                    let start = pending.len();
                    pending.extend(term.arguments().map(|argument| (argument, depth + 1)));
                    pending[start..].reverse();
                    Pattern::Symbol(symbol)
                }
            };
            is_exact &=
                role == Role::Constructor && (pattern != Pattern::Any || term.variable().is_some());
            patterns.push(pattern);
        }
        (patterns, is_exact)
    }

    /// Whether `narrow` alone can tell that a call matches this left side.
    pub(super) fn is_plain_head(&self, left: Term<'a>) -> bool {
        let mut variables: Vec<u32> = left.variables().collect();
        variables.sort_unstable();
        variables.is_sorted_by(|a, b| a < b)
            && !left.symbol().is_some_and(|symbol| self.output.commutes(symbol))
            && left.arguments().all(|pattern| self.head_pattern(pattern, Reading::Pattern).1)
    }
}
