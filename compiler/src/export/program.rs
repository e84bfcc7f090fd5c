//! What every target needs to know of a program, and how it refuses one.

use super::{ExportError, Result, Target};
use crate::print::mention;
use crate::rules::{
    Condition, Origin, Query, Question, Relation, Rule, RuleSet, Signature, Symbol, Term,
};

pub struct Program<'p> {
    pub set: &'p RuleSet<'p>,
    pub signature: &'p Signature,
    pub by_symbol: Vec<Vec<usize>>,
    pub target: Target,
    /// Whether some rule can tell that two terms differ.
    tests_difference: bool,
}

pub fn is_fixed(symbol: Symbol) -> bool {
    symbol.index() < Symbol::FIXED.len()
}

impl<'p> Program<'p> {
    pub fn new(set: &'p RuleSet<'p>, target: Target) -> Self {
        let (signature, by_symbol) = (&set.signature, set.rules_by_symbol());
        let mut program = Self { set, signature, by_symbol, target, tests_difference: false };
        program.tests_difference = set.rules.iter().any(|rule| {
            rule.conditions.iter().any(|condition| condition.relation == Relation::Differs)
                || rule.terms().any(|term| program.compares(term))
        });
        program
    }

    pub fn is_defined(&self, symbol: Symbol) -> bool {
        !self.by_symbol[symbol.index()].is_empty()
    }

    pub fn is_built_in(&self, symbol: Symbol) -> bool {
        symbol.has_built_in() && !self.is_defined(symbol)
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        symbol.has_built_in() || self.is_defined(symbol)
    }

    pub fn is_call(&self, term: Term) -> bool {
        term.symbol().is_some_and(|symbol| self.is_function(symbol))
    }

    pub fn has_calls(&self, term: Term) -> bool {
        term.symbols().any(|symbol| self.is_function(symbol))
    }

    fn compares(&self, term: Term) -> bool {
        let tests = [Symbol::EQUAL, Symbol::STRICT_EQUAL, Symbol::DIFFER, Symbol::INTEGER];
        term.symbols().any(|symbol| tests.contains(&symbol) && self.is_built_in(symbol))
    }

    pub fn refuse<T>(&self, origin: Origin, feature: impl Into<String>) -> Result<T> {
        let file = self.set.files.get(origin.file as usize).filter(|_| origin.line != 0);
        let place = file.map(|file| format!("{file}:{}:{}", origin.line, origin.column));
        Err(ExportError { target: self.target, feature: feature.into(), place })
    }

    /// Refuses the first symbol that has a property, such as being lazy.
    pub fn refuse_any(&self, property: &str, has_it: impl Fn(Symbol) -> bool) -> Result<()> {
        match self.signature.symbols().find(|&symbol| has_it(symbol)) {
            Some(symbol) => self.refuse(
                Origin::default(),
                format!("the {property} {}", mention(self.signature, symbol)),
            ),
            None => Ok(()),
        }
    }

    /// Refuses the built-in functions in `terms` that the target `lacks`.
    pub fn refuse_built_ins<'t>(
        &self,
        origin: Origin,
        terms: impl Iterator<Item = Term<'t>>,
        lacks: impl Fn(Symbol) -> bool,
    ) -> Result<()> {
        match terms
            .flat_map(Term::symbols)
            .find(|&symbol| self.is_built_in(symbol) && lacks(symbol))
        {
            Some(symbol) => self.refuse(
                origin,
                format!("the built-in function {}", mention(self.signature, symbol)),
            ),
            None => Ok(()),
        }
    }

    /// Refuses what only ARI can say, and gives the rule's function.
    pub fn function_of(&self, rule: &Rule) -> Result<Symbol> {
        self.refuse_conversions(rule.origin, rule.conditions)?;
        rule.left
            .symbol()
            .map_or_else(|| self.refuse(rule.origin, "a rule whose left side is a variable"), Ok)
    }

    pub fn refuse_conversions(&self, origin: Origin, conditions: &[Condition]) -> Result<()> {
        if conditions.iter().any(|condition| condition.relation == Relation::Converts) {
            return self.refuse(origin, "a semi-equational condition");
        }
        Ok(())
    }

    /// Other systems take a variable for a constant, and would decide a test that Strait leaves open.
    pub fn refuse_open_tests(&self, query: &Query) -> Result<()> {
        match query.question {
            Question::Eval(term)
                if !query.variables.is_empty()
                    && (self.tests_difference || self.compares(term)) =>
            {
                self.refuse(query.origin, "a term with variables whose evaluation may compare them")
            }
            _ => Ok(()),
        }
    }
}
