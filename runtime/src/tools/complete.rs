//! Extending a program by superposition.

use super::export::{Target, text_of};
use crate::{Engine, Error, Stop};
use bumpalo::Bump;
use strait_compiler::prove::completion::{self, Completion, Progress, parse_precedence};

/// An ordering of terms, which orients the equations that completion derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathOrder {
    /// The lexicographic path ordering.
    Lpo,
    /// The Knuth-Bendix ordering.
    Kbo,
}

/// How [`Engine::complete`] orients equations. By default all is inferred from the written rules.
#[derive(Clone, Debug, Default)]
pub struct CompleteOptions {
    order: Option<PathOrder>,
    precedence: Option<String>,
}

impl CompleteOptions {
    /// Sets the ordering.
    #[must_use]
    pub fn order(self, order: PathOrder) -> Self {
        Self { order: Some(order), ..self }
    }

    /// Ranks symbols from the highest down, as in `f > g > h`. The rest is inferred.
    #[must_use]
    pub fn precedence(self, symbols: &str) -> Self {
        Self { precedence: Some(symbols.into()), ..self }
    }
}

/// A program extended by superposition, as far as that got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completed {
    /// The program, as `.eq` text.
    pub text: String,
    /// The number of its rules.
    pub rule_count: usize,
    /// None if it is saturated: every critical pair joins or has become a rule.
    pub stop: Option<Stop>,
    /// With [`Stop::Incomplete`], why no further step could be made.
    pub obstacle: Option<String>,
}

impl Engine {
    /// Adds the program's critical pairs to it as rules, until all join or a limit is reached.
    /// Without a limit that may never end. A step is the overlaps of two rules, or the taking up
    /// of one equation. The engine keeps its own program.
    ///
    /// ```
    /// use strait::tools::CompleteOptions;
    /// use strait::{Engine, Limits, Program};
    ///
    /// let mut engine = Engine::new(&Program::compile("f(g(X)) -> a. g(b) -> c.")?);
    /// engine.set_limits(Limits::default().steps(1000));
    /// let completed = engine.complete(&CompleteOptions::default())?;
    /// assert_eq!(completed.stop, None);
    ///
    /// let extended = Program::compile(&completed.text)?;
    /// assert_eq!(Engine::new(&extended).eval("f(g(b))")?.to_string(), "a");
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn complete(&mut self, options: &CompleteOptions) -> Result<Completed, Error> {
        let _operation = self.begin()?;
        let (arena, budget) = (Bump::new(), self.budget());
        let rules = self.program.rules(&arena);
        let ordering = options.order.map(|order| match order {
            PathOrder::Lpo => completion::PathOrder::Lpo,
            PathOrder::Kbo => completion::PathOrder::Kbo,
        });
        // What cannot be printed is refused before the work, not after it.
        text_of(&rules, Target::Eq)?;
        let precedence =
            options.precedence.as_ref().map(|text| parse_precedence(text, &rules.signature));
        let precedence = precedence.transpose().map_err(|it| Error::Unsupported(it.to_string()))?;
        let options = completion::Options { ordering, precedence: precedence.unwrap_or_default() };
        let mut completion = Completion::new(&rules, &options);
        let steps = self.limits.steps.and_then(|steps| steps.try_into().ok()).unwrap_or(usize::MAX);
        let (stop, obstacle) = match completion.advance(steps, &budget) {
            Ok(Progress::Saturated) => (None, None),
            Ok(Progress::Unfinished) => (Some(Stop::Steps), None),
            Ok(Progress::Stalled(obstacle)) => (Some(Stop::Incomplete), Some(obstacle.to_string())),
            Err(stop) => (Some(self.canceller.met(stop)), None),
        };
        let extended = completion.rule_set(&arena);
        let (text, rule_count) = (text_of(&extended, Target::Eq)?, extended.rules.len());
        Ok(Completed { text, rule_count, stop, obstacle })
    }
}
