//! A program in another language.

use crate::{Error, Program};
use bumpalo::Bump;
use strait_compiler::export;
use strait_compiler::rules::RuleSet;

/// A language that [`Program::export`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Strait's own, as one file without includes.
    Eq,
    /// Prolog, with a predicate for each function.
    Prolog,
    /// Prolog, with the equations as facts under an interpreter.
    PrologInterpreted,
    /// A functional module of Maude.
    Maude,
    /// The ARI format of the termination and confluence competitions.
    Ari,
}

pub(super) fn text_of(rules: &RuleSet<'_>, target: Target) -> Result<String, Error> {
    let target = match target {
        Target::Eq => export::Target::Eq,
        Target::Prolog => export::Target::Prolog,
        Target::PrologInterpreted => export::Target::PrologInterpreted,
        Target::Maude => export::Target::Maude,
        Target::Ari => export::Target::Ari,
    };
    export::export(rules, target).map_err(|error| Error::Unsupported(error.to_string()))
}

impl Program {
    /// The program and its queries in another language. What that language cannot say is refused
    /// with [`Error::Unsupported`].
    ///
    /// ```
    /// use strait::Program;
    /// use strait::tools::Target;
    ///
    /// let text = Program::compile("swap(p(A, B)) -> p(B, A).")?.export(Target::Ari)?;
    /// assert!(text.contains("(rule (swap (p A B)) (p B A))"));
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn export(&self, target: Target) -> Result<String, Error> {
        text_of(&self.rules(&Bump::new()), target)
    }
}
