//! Extending a program by superposition (Fribourg).

mod agenda;
mod orient;
mod saturation;
#[cfg(test)]
mod tests;

pub use crate::prove::order::{PathOrder, PrecedenceError, parse_precedence};

use crate::prove::rewriting::system::Life;
use crate::prove::symbolic::{Algebra, Effort};
use crate::rules::{Rule, RuleKind, RuleSet, Symbol};
use bumpalo::Bump;
use saturation::Saturation;
use strait_vm::{Budget, Stop};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// By default LPO, unless KBO orients more of the written rules.
    pub ordering: Option<PathOrder>,
    /// Symbols from the highest down, as [`parse_precedence`] gives them. The rest is inferred.
    pub precedence: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Every critical pair joins or has become a rule.
    Saturated,
    Unfinished,
    /// Further steps change nothing, yet the program is not known to be saturated.
    Stalled(Obstacle),
}

/// Why some inference could not be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("an equation follows that no rule can state, such as one between two values")]
    NoRuleForm,
    #[error("a rule overlaps one that makes or calls a choice")]
    NoEquation,
    #[error("a left side holds a built-in function")]
    BuiltInOverlap,
    #[error("a constructor gained a rule after a condition was decided by it")]
    ConstructorDefined,
    #[error("a critical pair was too large, or took too long to simplify")]
    TooLarge,
}

/// A program being extended. The work can be stopped and resumed at any point.
#[derive(Debug)]
pub struct Completion<'a> {
    program: RuleSet<'a>,
    options: Options,
    /// Set up by the first [`advance`](Self::advance), which has a budget to do it under.
    saturation: Option<Saturation>,
}

impl<'a> Completion<'a> {
    pub fn new(program: &RuleSet<'a>, options: &Options) -> Self {
        Self { program: program.clone(), options: options.clone(), saturation: None }
    }

    /// Does at most `steps` tasks, each the overlaps of two rules or the taking up of one equation.
    pub fn advance(&mut self, steps: usize, budget: &Budget) -> Result<Progress, Stop> {
        let effort = Effort::new(budget, usize::MAX);
        let algebra = Algebra { signature: &self.program.signature, effort: &effort };
        let saturation = match &mut self.saturation {
            Some(saturation) => saturation,
            none => none.insert(Saturation::new(algebra, &self.program, &self.options)?),
        };
        saturation.advance(algebra, steps)
    }

    /// The program as it stands, with the same equations as the original. Derived rules are copied
    /// to `arena`, so a caller that takes many can free each in turn.
    pub fn rule_set<'b>(&self, arena: &'b Bump) -> RuleSet<'b>
    where
        'a: 'b,
    {
        let mut extended: RuleSet<'b> = self.program.clone();
        let Some(saturation) = &self.saturation else { return extended };
        let entries = saturation.system.entries.iter().filter(|entry| entry.life != Life::Deleted);
        let rules = entries.map(|entry| match entry.source {
            Some(number) => self.program.rules[number],
            None => entry.clause.to_rule(arena, entry.kind),
        });
        extended.rules = rules.collect();
        // A program that lost its last rule for `+` would get the built-in back.
        for symbol in self.program.signature.symbols().filter(|symbol| symbol.has_built_in()) {
            let defines = |rule: &&Rule<'_>| rule.left.symbol() == Some(symbol);
            if let Some(rule) = self.program.rules.iter().find(defines)
                && !extended.rules.iter().any(|rule| defines(&rule))
            {
                extended.rules.push(Rule { kind: RuleKind::Choice, ..*rule });
            }
        }
        extended
    }
}
