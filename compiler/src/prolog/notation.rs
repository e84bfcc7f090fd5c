//! Prolog's syntax, as a running program uses it.

use super::{library, missing_feature, write};
use crate::read::{ReadError, read_term};
use crate::rules::{Fixity, Head, Operators, Signature, Syntax};
use bumpalo::Bump;
use strait_vm::prolog::{Notation, Reading, Style, Terms, Top};
use strait_vm::{Budget, Stop, Value};

/// It starts with the operators that the program's text has left.
#[derive(Debug)]
pub struct PrologNotation(pub Operators);

impl Notation for PrologNotation {
    fn write(
        &self,
        text: &mut String,
        terms: &mut Terms<'_>,
        term: Value,
        style: Style,
    ) -> Result<(), Stop> {
        write::write(text, &self.0, terms, term, style)
    }

    fn read(&self, text: &str, budget: &Budget) -> Result<Result<Reading, String>, Stop> {
        let (arena, mut signature) = (Bump::new(), Signature::new(Syntax::Prolog));
        signature.operators = self.0.clone();
        let query = match read_term(&arena, &mut signature, text, budget) {
            Ok(query) => query,
            Err(ReadError::Stopped(stop)) => return Err(stop),
            Err(ReadError::Invalid(mistakes)) => return Ok(Err(mistakes[0].message().into())),
        };
        let nodes = query.terms().flat_map(|term| term.nodes()).map(|node| match node.head {
            Head::Variable(number) => Top::Variable(number),
            Head::Integer(number) => Top::Integer(number.into()),
            Head::Big(number) => Top::Integer(signature.bigs()[number as usize].clone()),
            Head::Symbol(it) => Top::Symbol(signature.name(it).into(), signature.arity(it)),
        });
        let variables = query.variables.iter().map(|&name| name.into()).collect();
        Ok(Ok(Reading { nodes: nodes.collect(), variables }))
    }

    fn declare_operator(&mut self, priority: u16, fixity: &str, name: &str) -> bool {
        let fixity = Fixity::ALL.into_iter().find(|known| known.name() == fixity);
        let fixity = fixity.filter(|_| !matches!(name, "," | "|" | "[]" | "{}"));
        fixity.inspect(|&fixity| self.0.declare(name, priority, fixity)).is_some()
    }

    fn operators(&self) -> Vec<(u16, &'static str, String)> {
        self.0.iter().map(|(name, it)| (it.priority, it.fixity.name(), name.into())).collect()
    }

    fn absence(&self, name: &str, arity: usize) -> Option<String> {
        if library::has(name, arity) {
            return Some(format!(
                "the library's `{name}/{arity}` is loaded only if the program or the goal names it"
            ));
        }
        missing_feature(name).map(|why| format!("`{name}/{arity}` is not supported: {why}"))
    }
}
