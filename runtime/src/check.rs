//! What can be said about a program without running it.

use crate::{Canceller, Diagnostic, Error, Limits, Program};
use bumpalo::Bump;
use strait_compiler::prove::completion;
use strait_compiler::rules::Syntax;
use strait_compiler::{lint, read};

#[doc(hidden)]
#[derive(Debug)]
pub struct Findings {
    pub warnings: Vec<Diagnostic>,
    /// A line on termination and one on overlaps, each as `topic: verdict`. Empty for Prolog.
    pub summary: String,
    /// Why the analyses ended early, if they did.
    pub stopped: Option<Error>,
}

impl Program {
    /// Probable slips and breaches of the rules' promises, beyond the reader's own warnings.
    #[doc(hidden)]
    pub fn check(&self, limits: &Limits, canceller: &Canceller) -> Findings {
        let (arena, budget) = (Bump::new(), canceller.0.with_max_memory(limits.memory_bytes()));
        let rules = self.rules(&arena);
        let mut warnings = lint::lint(&rules);
        let (mut summary, mut stopped) = (String::new(), None);
        if let Some(Diagnostic(obstacle)) = &self.0.obstacle {
            warnings.push(obstacle.clone().into_warning());
        } else if rules.signature.syntax() != Syntax::Prolog {
            let report = completion::check(&rules, &budget);
            (summary, stopped) = (report.to_string(), report.stopped.map(Error::stopped));
            warnings.extend(report.diagnostics);
        }
        if let Some(folder) = &self.0.folder {
            read::quote_sources(&mut warnings, folder, &budget);
        }
        Findings { warnings: warnings.into_iter().map(Diagnostic).collect(), summary, stopped }
    }
}
