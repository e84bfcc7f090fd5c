//! Which constants suit a place, in a language without types.
//!
//! A variable links the argument places that it stands in, as `L` links the first of `node` and
//! the first of `size` in `size(node(L, R)) -> size(L) + size(R).` The constants that suit a place
//! are those written in it, or else in the nearest linked one: here the `leaf` of `size(leaf)`.

use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use strait_compiler::rules::{Head, RuleSet, Symbol, Term};

/// Limits on the constants that are kept for a place, and on the places that one look-up visits.
const MOST_CONSTANTS: usize = 8;
const MOST_VISITED: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Slot {
    Argument(Symbol, usize),
    /// A variable of the rule with this number, or with none of the statement.
    Variable(Option<usize>, u32),
}

#[derive(Debug, Default)]
pub(super) struct Places {
    links: FxHashMap<Slot, Vec<Slot>>,
    written: FxHashMap<Slot, Vec<Head>>,
    anywhere: Vec<Head>,
}

fn remember(constants: &mut Vec<Head>, constant: Head) {
    if constants.len() < MOST_CONSTANTS && !constants.contains(&constant) {
        constants.push(constant);
    }
}

impl Places {
    pub fn new(program: &RuleSet<'_>, statement: Term<'_>) -> Self {
        let (mut places, by_symbol) = (Self::default(), program.rules_by_symbol());
        places.written.insert(Slot::Argument(Symbol::CONS, 1), vec![Head::Symbol(Symbol::NIL)]);
        let rules = program.rules.iter().enumerate();
        let terms = rules.flat_map(|(number, rule)| rule.terms().map(move |it| (Some(number), it)));
        for (rule, term) in [(None, statement)].into_iter().chain(terms) {
            for (symbol, parent) in term.subterms().filter_map(|it| Some((it.symbol()?, it))) {
                for (index, argument) in parent.arguments().enumerate() {
                    let is_call =
                        argument.symbol().is_some_and(|it| !by_symbol[it.index()].is_empty());
                    if argument.size() == 1 && !is_call {
                        let is_built_in =
                            symbol.has_built_in() && by_symbol[symbol.index()].is_empty();
                        places.add(rule, (symbol, index), is_built_in, argument.head());
                    }
                }
            }
        }
        places
    }

    fn add(
        &mut self,
        rule: Option<usize>,
        (symbol, index): (Symbol, usize),
        is_built_in: bool,
        leaf: Head,
    ) {
        let place = Slot::Argument(symbol, index);
        let own = match symbol {
            Symbol::AND | Symbol::NOT if is_built_in => Some(Head::Symbol(Symbol::FALSE)),
            _ if is_built_in && (Symbol::ADD..=Symbol::INTEGER).contains(&symbol) => {
                Some(Head::Integer(0))
            }
            _ => None,
        };
        // An element of a list, or a side of `=`, may be anything.
        let is_general =
            is_built_in || symbol == Symbol::COMMA || (symbol, index) == (Symbol::CONS, 0);
        match leaf {
            Head::Variable(number) => {
                let variable = Slot::Variable(rule, number);
                if let Some(constant) = own {
                    self.written.entry(place).or_insert(vec![constant]);
                    self.written.insert(variable, vec![constant]);
                } else if !is_general {
                    self.links.entry(variable).or_default().push(place);
                    self.links.entry(place).or_default().push(variable);
                }
            }
            constant => {
                remember(&mut self.anywhere, constant);
                if !is_general {
                    remember(self.written.entry(place).or_default(), constant);
                }
            }
        }
    }

    pub fn constants(&self) -> &[Head] {
        &self.anywhere
    }

    pub fn of_variable(&self, number: u32) -> Vec<Head> {
        self.nearest(Slot::Variable(None, number))
    }

    pub fn of_argument(&self, symbol: Symbol, index: usize) -> Vec<Head> {
        self.nearest(Slot::Argument(symbol, index))
    }

    fn nearest(&self, start: Slot) -> Vec<Head> {
        let (mut queue, mut seen) = (VecDeque::from([start]), FxHashSet::from_iter([start]));
        while let Some(slot) = queue.pop_front() {
            if let Some(constants) = self.written.get(&slot) {
                return constants.clone();
            }
            let linked = self.links.get(&slot).into_iter().flatten();
            queue.extend(
                linked.take(MOST_VISITED.saturating_sub(seen.len())).filter(|&&it| seen.insert(it)),
            );
        }
        Vec::new()
    }
}
