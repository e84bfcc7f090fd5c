//! Extending a program by superposition (Fribourg).

mod calculus;
mod options;
mod orient;
mod progress;
mod task;
#[cfg(test)]
mod tests;

pub use crate::prove::order::{PathOrder, PrecedenceError, parse_precedence};
pub use options::Options;
pub use progress::{Obstacle, Progress};

use crate::prove::rewriting::system::Life;
use crate::prove::symbolic::{Algebra, Effort};
use crate::rules::{Rule, RuleKind, RuleSet};
use bumpalo::Bump;
use calculus::Extension;
use strait_vm::{Budget, Stop};

/// A program being extended. The work can be stopped and resumed at any point.
#[derive(Debug)]
pub struct Completion<'a> {
    program: RuleSet<'a>,
    options: Options,
    /// Set up by the first [`advance`](Self::advance), which has a budget to do it under.
    extension: Option<Extension>,
}

impl<'a> Completion<'a> {
    pub fn new(program: &RuleSet<'a>, options: &Options) -> Self {
        Self { program: program.clone(), options: options.clone(), extension: None }
    }

    /// Does at most `steps` tasks, each the overlaps of two rules or the taking up of one equation.
    pub fn advance(&mut self, steps: usize, budget: &Budget) -> Result<Progress, Stop> {
        let effort = Effort::new(budget, usize::MAX);
        let algebra = Algebra { signature: &self.program.signature, effort: &effort };
        let extension = match &mut self.extension {
            Some(extension) => extension,
            none => none.insert(Extension::new(algebra, &self.program, &self.options)?),
        };
        extension.advance(algebra, steps)
    }

    /// The program as it stands, with the same equations as the original. Derived rules are copied
    /// to `arena`, so a caller that takes many can free each in turn.
    pub fn rule_set<'b>(&self, arena: &'b Bump) -> RuleSet<'b>
    where
        'a: 'b,
    {
        let mut extended: RuleSet<'b> = self.program.clone();
        let Some(extension) = &self.extension else { return extended };
        let entries = extension.system.entries.iter().filter(|entry| entry.life != Life::Deleted);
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
