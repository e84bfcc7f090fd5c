//! Operator derivability: the heads that a call can come to have.
//!
//! A rule that returns an argument does not make every head derivable: the function's summary says
//! which arguments it may return, and each call fills in what those can derive.

use super::{Analysis, Role};
use crate::rules::{Head, Symbol, Term, Theory};
use std::collections::BTreeSet;
use strait_vm::code::Pattern;
use strait_vm::{Budget, Stop, is_arithmetic};

/// Beyond these, a term is taken to derive anything.
const MOST_HEADS: usize = 32;
const MOST_TERMS: usize = 256;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Heads {
    anything: bool,
    integers: bool,
    symbols: BTreeSet<Symbol>,
    arguments: BTreeSet<usize>,
}

impl Heads {
    fn pattern(&self) -> Pattern {
        if self.anything || !self.arguments.is_empty() {
            return Pattern::Any;
        }
        Pattern::OneOf { symbols: self.symbols.iter().copied().collect(), integers: self.integers }
    }
}

#[derive(Debug)]
pub(crate) struct Derivability {
    roles: Vec<Role>,
    summaries: Vec<Heads>,
}

impl Derivability {
    pub fn new(analysis: &Analysis<'_, '_>, budget: &Budget) -> Result<Self, Stop> {
        let mut table = Self {
            roles: analysis.roles.clone(),
            summaries: vec![Heads::default(); analysis.roles.len()],
        };
        let mut pending: BTreeSet<Symbol> = analysis.defined().collect();
        while let Some(symbol) = pending.pop_last() {
            budget.check()?;
            let function = analysis.function(symbol);
            let mut heads = table.summaries[symbol.index()].clone();
            // A call that no rule applies to keeps its own head.
            heads.symbols.insert(symbol);
            heads.anything |= function.is_host;
            // The arguments of a commutative symbol have no fixed places.
            let is_free = analysis.program.signature.theory(symbol) == Theory::Free;
            function.rules.iter().for_each(|planned| {
                table.add(planned.rule.right, is_free.then_some(planned.rule.left), &mut heads)
            });
            if heads != table.summaries[symbol.index()] {
                table.summaries[symbol.index()] = heads;
                pending.extend(analysis.callers(symbol));
            }
        }
        Ok(table)
    }

    pub fn of_function(&self, symbol: Symbol) -> Pattern {
        self.summaries[symbol.index()].pattern()
    }

    pub fn of_term(&self, term: Term<'_>) -> Pattern {
        let mut heads = Heads::default();
        self.add(term, None, &mut heads);
        heads.pattern()
    }

    /// Adds what `term` can derive, as part of a rule with this `left` side.
    fn add(&self, term: Term<'_>, left: Option<Term<'_>>, heads: &mut Heads) {
        let mut pending = vec![term];
        for _ in 0..MOST_TERMS {
            let Some(term) = pending.pop().filter(|_| !heads.anything) else { break };
            match term.head() {
                Head::Integer(_) | Head::Big(_) => heads.integers = true,
                Head::Variable(_) => match left
                    .and_then(|left| left.arguments().position(|argument| argument == term))
                {
                    Some(position) => _ = heads.arguments.insert(position),
                    None => heads.anything = true,
                },
                Head::Symbol(symbol) => {
                    heads.symbols.insert(symbol);
                    match (self.roles[symbol.index()], symbol) {
                        (Role::Constructor, _) => {}
                        (Role::Function, _) => {
                            let summary = &self.summaries[symbol.index()];
                            heads.anything |= summary.anything;
                            heads.integers |= summary.integers;
                            heads.symbols.extend(&summary.symbols);
                            pending.extend(
                                summary
                                    .arguments
                                    .iter()
                                    .filter_map(|&position| term.arguments().nth(position)),
                            );
                        }
                        (_, Symbol::IF) => pending.extend(term.arguments().skip(1)),
                        (_, Symbol::AND) => pending.extend(term.arguments()),
                        _ if is_arithmetic(symbol) => heads.integers = true,
                        _ => heads.symbols.extend([Symbol::TRUE, Symbol::FALSE]),
                    }
                }
            }
        }
        if heads.anything || !pending.is_empty() || heads.symbols.len() > MOST_HEADS {
            *heads = Heads { anything: true, ..Heads::default() };
        }
    }
}
