//! Type inference in the manner of Hindley and Milner, except that nothing is an error: two
//! constructors that meet just share the place.

use super::graph::{ALL_INTEGERS, Graph, Place};
use crate::analysis::{Analysis, Role};
use crate::rules::{Head, Rule, Symbol, Term, Theory};

/// All the calls of a function with more places than this share them.
const MOST_COPIED: u32 = 64;

/// How many shapes may be looked through for each node of the program, and besides.
const EFFORT_PER_NODE: usize = 256;
const BASE_EFFORT: usize = 100_000;

pub(super) struct Inference<'i, 'r, 'a> {
    analysis: &'i Analysis<'r, 'a>,
    pub graph: Graph,
    /// For each function, the place of its result. Those of its arguments follow.
    pub results: Vec<Place>,
    /// For each function, whether a call of it gets places of its own.
    is_generic: Vec<bool>,
    /// The function whose rules are being read.
    owner: Symbol,
    pub variables: Vec<Option<Place>>,
    /// The places of the subterms still to be read, last first.
    expected: Vec<Place>,
    allowance: usize,
}

impl<'i, 'r, 'a> Inference<'i, 'r, 'a> {
    /// None if it would take too long.
    pub fn of(analysis: &'i Analysis<'r, 'a>) -> Option<Self> {
        let (signature, count) = (&analysis.program.signature, analysis.functions.len());
        let mut inference = Self {
            analysis,
            graph: Graph::new(count),
            results: vec![0; count],
            is_generic: vec![false; count],
            owner: Symbol::EQUAL,
            variables: Vec::new(),
            expected: Vec::new(),
            allowance: BASE_EFFORT,
        };
        inference.graph.families.union(Symbol::NIL.0, Symbol::CONS.0);
        inference.graph.families.union(Symbol::FALSE.0, Symbol::TRUE.0);
        for function in analysis.defined() {
            inference.results[function.index()] =
                inference.graph.add(1 + signature.arity(function) as u32);
        }
        for members in analysis.components() {
            for &member in members {
                inference.owner = member;
                for planned in &analysis.function(member).rules {
                    inference.read_rule(&planned.rule)?;
                }
            }
            members.iter().for_each(|member| inference.is_generic[member.index()] = true);
        }
        Some(inference)
    }

    fn read_rule(&mut self, rule: &Rule<'_>) -> Option<()> {
        self.variables.clear();
        self.variables.resize(rule.variables.len(), None);
        let result = self.results[self.owner.index()];
        for (place, pattern) in (result + 1..).zip(rule.left.arguments()) {
            self.read(pattern, place)?;
        }
        for condition in rule.conditions {
            let place = self.graph.add(1);
            self.read(condition.left, place)?;
            self.read(condition.right, place)?;
        }
        self.read(rule.right, result)
    }

    /// Reads a term that is in no rule.
    pub fn read_alone(&mut self, term: Term<'_>) -> Option<()> {
        // No function has this symbol's family for its operands.
        self.owner = Symbol::ADD;
        self.variables = vec![None; term.variables().max().map_or(0, |last| last as usize + 1)];
        let place = self.graph.add(1);
        self.read(term, place)
    }

    fn read(&mut self, term: Term<'_>, place: Place) -> Option<()> {
        self.allowance += EFFORT_PER_NODE * term.size();
        self.expected.push(place);
        for part in term.subterms() {
            let place = self.expected.pop().expect("each subterm has a place");
            match part.head() {
                Head::Variable(number) => match self.variables[number as usize] {
                    Some(known) => self.graph.unify(known, place),
                    None => self.variables[number as usize] = Some(place),
                },
                Head::Integer(small @ 0..31) => self.graph.put_integers(place, 1 << small),
                Head::Integer(_) | Head::Big(_) => self.graph.put_integers(place, ALL_INTEGERS),
                Head::Symbol(symbol) => match self.analysis.roles.get(symbol.index()) {
                    Some(Role::Function) => self.read_call(symbol, place),
                    Some(Role::BuiltIn) => self.read_built_in(symbol, place),
                    _ if part.size() == 1 => self.graph.put_symbol(place, symbol),
                    _ => self.read_constructor(symbol, part, place),
                },
            }
            (self.graph.effort <= self.allowance).then_some(())?;
        }
        Some(())
    }

    fn read_constructor(&mut self, symbol: Symbol, term: Term<'_>, place: Place) {
        let signature = &self.analysis.program.signature;
        let arity = signature.arity(symbol) as u32;
        let first = self.graph.put_shape(place, symbol, arity);
        self.expected.extend((first..first + arity).rev());
        // These are recursive even if no function recurses through them.
        let is_numeral = arity == 1 && term.subterm(1).head() == term.head();
        if symbol == Symbol::CONS
            || is_numeral
            || signature.theory(symbol) == Theory::AssociativeCommutative
        {
            self.graph.unify(place, first + arity - 1);
        }
        if signature.theory(symbol) != Theory::Free {
            self.graph.unify(first, first + arity - 1);
        }
    }

    fn read_call(&mut self, function: Symbol, place: Place) {
        let arity = self.analysis.program.signature.arity(function) as u32;
        let mut result = self.results[function.index()];
        if self.is_generic[function.index()] {
            match self.graph.copy(result, 1 + arity, MOST_COPIED) {
                Some(copy) => result = copy,
                None => self.is_generic[function.index()] = false,
            }
        }
        self.graph.unify(result, place);
        self.expected.extend((result + 1..=result + arity).rev());
    }

    fn read_built_in(&mut self, symbol: Symbol, place: Place) {
        let operand = self.graph.add(1);
        match symbol {
            _ if strait_vm::is_arithmetic(symbol) => self.graph.put_integers(place, ALL_INTEGERS),
            Symbol::IF => {}
            _ => self.graph.put_symbol(place, Symbol::FALSE),
        }
        match symbol {
            Symbol::AND | Symbol::NOT | Symbol::IF => self.graph.put_symbol(operand, Symbol::FALSE),
            // The function's own symbol gathers a family of whatever else reaches its arithmetic.
            _ if needs_integers(symbol) => {
                self.graph.put_integers(operand, ALL_INTEGERS);
                self.graph.put_symbol(operand, self.owner);
            }
            _ => {}
        }
        // The branches of an `if`, and the right side of an `&`, are its result.
        let others = if matches!(symbol, Symbol::AND | Symbol::IF) { place } else { operand };
        let arity = self.analysis.program.signature.arity(symbol);
        self.expected.extend(std::iter::repeat_n(others, arity - 1).chain([operand]));
    }
}

/// Whether a built-in is stuck on other operands.
pub(in crate::analysis) fn needs_integers(symbol: Symbol) -> bool {
    (Symbol::ADD..=Symbol::GREATER_OR_EQUAL).contains(&symbol)
}
