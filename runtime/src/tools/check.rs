//! What can be said about a program without running it.

use crate::{Diagnostic, Engine, Error, Stop};
use bumpalo::Bump;
use strait_compiler::prove::check::{self, Report, Termination};
use strait_compiler::rules::Syntax;
use strait_compiler::{lint, read};

/// What [`Engine::check`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckReport {
    /// Probable slips, loops and rules that disagree, beyond
    /// [`Program::warnings`](crate::Program::warnings).
    pub warnings: Vec<Diagnostic>,
    /// That the `->` and `=>` rules terminate. None for Prolog, and for rules that cannot be run.
    pub termination: Option<Property>,
    /// That they agree wherever they overlap. None in the same cases.
    pub overlaps: Option<Property>,
    /// The limit that ended the analyses early, if one did.
    pub stop: Option<Stop>,
}

/// What is known about one property of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// False if it fails, and also if it stays undecided.
    pub is_proved: bool,
    /// One line, such as `proved by LPO`.
    pub summary: String,
}

/// Termination and overlaps, which the report displays as a line `topic: summary` each.
fn properties(report: &Report) -> [Option<Property>; 2] {
    let terminates = matches!(report.termination, Termination::Proved(_)) && report.loops == 0;
    let agrees = report.breaches + report.undecided_pairs + report.unchecked_for_pairs == 0;
    let text = report.to_string();
    let mut summaries = text.lines().filter_map(|line| Some(line.split_once(": ")?.1.into()));
    [terminates, agrees].map(|is_proved| Some(Property { is_proved, summary: summaries.next()? }))
}

impl Engine {
    /// Looks for probable slips, and tries to prove that the rules terminate and agree. If a limit
    /// stops it, the report holds what was found until then.
    ///
    /// ```
    /// use strait::{Engine, Program};
    ///
    /// let program = Program::compile("len([]) -> 0. len([X|T]) -> s(len(T)).")?;
    /// let report = Engine::new(&program).check()?;
    /// assert!(report.warnings[0].message().contains("`X` occurs only once"));
    /// assert!(report.termination.is_some_and(|it| it.is_proved));
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn check(&mut self) -> Result<CheckReport, Error> {
        let _operation = self.begin()?;
        let (arena, budget) = (Bump::new(), self.budget());
        let rules = self.program.rules(&arena);
        let mut warnings = lint::lint(&rules);
        let ([mut termination, mut overlaps], mut stop) = ([None, None], None);
        if let Some(Diagnostic(obstacle)) = &self.program.0.obstacle {
            warnings.push(obstacle.clone().into_warning());
        } else if rules.signature.syntax() != Syntax::Prolog {
            let report = check::check(&rules, &budget);
            [termination, overlaps] = properties(&report);
            stop = report.stopped.map(|stop| self.canceller.met(stop));
            warnings.extend(report.diagnostics);
        }
        if let Some(folder) = &self.program.0.folder {
            read::quote_sources(&mut warnings, folder, &budget);
        }
        let warnings = warnings.into_iter().map(Diagnostic).collect();
        Ok(CheckReport { warnings, termination, overlaps, stop })
    }
}
