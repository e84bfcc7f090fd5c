//! The commands that work on a program's rules rather than its code.

use crate::{Canceller, Error, Limits, Program, Stop};
use bumpalo::Bump;
use strait_compiler::export::export;
use strait_compiler::prove::completion::{self, Completion, Progress, parse_precedence};
use strait_compiler::prove::infeasibility::decide;
use strait_compiler::read::read_goal;
use strait_compiler::rules::{Question, RuleSet};

pub use strait_compiler::export::Target;
pub use strait_compiler::prove::{completion::PathOrder, infeasibility::Verdict};

/// A program extended by superposition, as far as that got.
#[derive(Clone, Debug)]
pub struct Completed {
    /// The program, as `.eq` text.
    pub text: String,
    /// The number of its rules.
    pub rules: usize,
    /// None if it is saturated.
    pub stop: Option<Stop>,
    /// Why it stalled, if it did.
    pub obstacle: Option<String>,
}

fn text_of(rules: &RuleSet<'_>, target: Target) -> Result<String, Error> {
    export(rules, target).map_err(|error| Error::Unsupported(error.to_string()))
}

impl Program {
    /// The program in another language.
    #[doc(hidden)]
    pub fn export(&self, target: Target) -> Result<String, Error> {
        text_of(&self.rules(&Bump::new()), target)
    }

    /// A step is one task of completion: the overlaps of two rules, or one equation taken up.
    #[doc(hidden)]
    pub fn complete(
        &self,
        ordering: Option<PathOrder>,
        precedence: Option<&str>,
        limits: &Limits,
        canceller: &Canceller,
    ) -> Result<Completed, Error> {
        let (arena, budget) = (Bump::new(), canceller.0.with_max_memory(limits.memory_bytes()));
        let rules = self.rules(&arena);
        // What cannot be printed is refused before the work, not after it.
        text_of(&rules, Target::Eq)?;
        let precedence = precedence.map(|text| parse_precedence(text, &rules.signature));
        let precedence = precedence.transpose().map_err(|it| Error::Unsupported(it.to_string()))?;
        let options = completion::Options { ordering, precedence: precedence.unwrap_or_default() };
        let mut completion = Completion::new(&rules, &options);
        let steps = limits.steps.and_then(|steps| steps.try_into().ok()).unwrap_or(usize::MAX);
        let (stop, obstacle) = match completion.advance(steps, &budget) {
            Ok(Progress::Saturated) => (None, None),
            Ok(Progress::Unfinished) => (Some(Stop::Steps), None),
            Ok(Progress::Stalled(obstacle)) => (Some(Stop::Incomplete), Some(obstacle.to_string())),
            Err(stop) => (Some(Stop::from_machine(stop)), None),
        };
        let extended = completion.rule_set(&arena);
        let (text, rules) = (text_of(&extended, Target::Eq)?, extended.rules.len());
        Ok(Completed { text, rules, stop, obstacle })
    }

    /// Whether a goal can ever hold under plain rewriting. Without one, the file's own is meant.
    #[doc(hidden)]
    pub fn infeasible(
        &self,
        goal: Option<&str>,
        limits: &Limits,
        canceller: &Canceller,
    ) -> Result<Verdict, Error> {
        let (arena, budget) = (Bump::new(), canceller.0.with_max_memory(limits.memory_bytes()));
        let mut rules = self.rules(&arena);
        let given = goal.map(|goal| read_goal(&arena, &mut rules.signature, goal, &budget));
        let queries = match given.transpose().map_err(Error::unread)? {
            Some(query) => vec![query],
            None => rules.queries.clone(),
        };
        let mut goals = queries.iter().filter_map(|query| match query.question {
            Question::Solve(goal) | Question::Infeasible(goal) => Some((goal, query.variables)),
            Question::Eval(_) => None,
        });
        match (goals.next(), goals.next()) {
            (Some((goal, variables)), None) => Ok(decide(&rules, goal, variables, &budget)),
            (first, _) => Err(Error::Unsupported(format!(
                "the file has {}: give one after its name",
                if first.is_none() { "no goal" } else { "several goals" }
            ))),
        }
    }
}
