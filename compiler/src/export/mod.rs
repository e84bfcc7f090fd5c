//! A program in another language. What a target cannot say is refused by name.

mod ari;
mod clauses;
mod eq;
mod flatten;
mod maude;
mod naming;
mod program;
mod prolog;

use crate::print::query_to_string;
use crate::rules::{Query, RuleSet, Syntax};
use bumpalo::Bump;
use program::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Eq,
    /// A predicate for each function: the flattened clauses of van Emden and Yukawa.
    Prolog,
    /// The equations as facts, with their interpreter for equality.
    PrologInterpreted,
    Maude,
    Ari,
}

impl Target {
    fn name(self) -> &'static str {
        match self {
            Self::Eq => "a .eq file",
            Self::Prolog => "flattened Prolog",
            Self::PrologInterpreted => "interpreted Prolog",
            Self::Maude => "a Maude module",
            Self::Ari => "an ARI file",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{} cannot express {feature}", place.as_ref().map_or(String::new(), |p| format!("{p}: ")), target.name())]
pub struct ExportError {
    pub target: Target,
    pub feature: String,
    /// `file:line:column` of the rule or query.
    pub place: Option<String>,
}

type Result<T = String> = std::result::Result<T, ExportError>;

trait Exporter {
    /// Everything but the queries.
    fn rules(&self) -> Result;
    /// A query as a line of the file.
    fn command(&self, query: &Query) -> Result;
    fn comment_mark(&self) -> &'static str;
}

fn with_exporter(
    rules: &RuleSet,
    queries: &[Query],
    target: Target,
    work: impl FnOnce(&dyn Exporter, &[Query]) -> Result,
) -> Result {
    let is_prolog = rules.signature.syntax() == Syntax::Prolog;
    let program = Program::new(rules, target);
    match target {
        Target::Prolog | Target::PrologInterpreted if is_prolog => {
            work(&clauses::Verbatim(program), queries)
        }
        _ if is_prolog => {
            let arena = Bump::new();
            let horn = clauses::as_horn_clauses(&arena, &program, queries)?;
            with_exporter(&horn, &horn.queries, target, work)
        }
        Target::Eq => work(&eq::Eq::new(program), queries),
        Target::Prolog | Target::PrologInterpreted => work(&prolog::Prolog::new(program), queries),
        Target::Maude => work(&maude::Maude::new(program), queries),
        Target::Ari => work(&ari::Ari::new(program), queries),
    }
}

/// The program with its queries. A query that the target cannot ask becomes a comment that says so.
pub fn export(rules: &RuleSet, target: Target) -> Result {
    with_exporter(rules, &rules.queries, target, |exporter, queries| {
        let mut text = exporter.rules()?;
        text += if queries.is_empty() { "" } else { "\n" };
        for (query, original) in queries.iter().zip(&rules.queries) {
            text += &exporter.command(query).unwrap_or_else(|ExportError { feature, .. }| {
                let written = query_to_string(&rules.signature, original);
                let remark =
                    format!("{} left out, as {feature}: {written}", exporter.comment_mark());
                remark.replace('\n', " ")
            });
            text.push('\n');
        }
        Ok(text)
    })
}
