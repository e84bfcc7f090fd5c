//! Functions written in Rust that programs call.

use crate::term::{Import, Store, Vocabulary};
use crate::{Error, Term};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use strait_compiler::rules::{RuleSet, Symbol, Syntax};
use strait_vm::{Budget, Graph, HostFunction, Shapes};

/// What a host function gives: the call's value, `None` to leave the call as it is, or an error
/// that ends the operation with [`Error::Fault`].
pub type HostResult = Result<Option<Term>, Box<dyn std::error::Error + Send + Sync>>;

type Function = dyn Fn(&[Term]) -> HostResult + Send + Sync;

#[derive(Clone)]
pub(crate) struct Host {
    pub name: String,
    pub arity: usize,
    pub function: Arc<Function>,
}

impl std::fmt::Debug for Host {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.name, self.arity)
    }
}

/// The symbols that an engine and its host functions both know and both add to.
#[derive(Clone, Debug, Default)]
pub(crate) struct SharedVocabulary(Arc<Mutex<Option<Arc<Vocabulary>>>>);

impl SharedVocabulary {
    pub fn lock(&self) -> MutexGuard<'_, Option<Arc<Vocabulary>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host {
    /// Its symbol in a program, which must have no other meaning for it.
    pub fn declare(&self, rules: &mut RuleSet<'_>) -> Result<Symbol, Error> {
        let refusal = |why: &dyn std::fmt::Display| {
            Error::Unsupported(format!("`{self:?}` cannot be a host function: {why}"))
        };
        let symbol =
            rules.signature.intern(&self.name, self.arity).map_err(|full| refusal(&full))?;
        if rules.signature.syntax() == Syntax::Prolog {
            Err(refusal(&"Prolog programs have no functions"))
        } else if symbol.index() < Symbol::FIXED.len() {
            Err(refusal(&"it is built in"))
        } else if rules.rules.iter().any(|rule| rule.left.symbol() == Some(symbol)) {
            Err(refusal(&"the program has rules for it"))
        } else {
            Ok(symbol)
        }
    }

    /// The function as the machine calls it.
    pub fn bind(&self, shared: SharedVocabulary) -> HostFunction {
        let host = self.clone();
        Box::new(move |arguments, shapes| {
            // Its value could depend on what a variable stands for.
            if arguments.holds_variable() {
                return Ok(None);
            }
            let mut shared = shared.lock();
            let vocabulary = shared.as_mut().expect("an operation starts by sharing its symbols");
            host.call(arguments, vocabulary, shapes)
                .map_err(|why| format!("the host function `{host:?}` failed: {why}"))
        })
    }

    fn call(
        &self,
        arguments: &Graph,
        vocabulary: &mut Arc<Vocabulary>,
        shapes: &mut Shapes,
    ) -> Result<Option<Graph>, Box<dyn std::error::Error + Send + Sync>> {
        let (graph, names) = (arguments.clone(), Vec::new());
        let arguments = Term::all_of(Store { graph, vocabulary: vocabulary.clone(), names });
        // A panic must not unwind through the machine or through native code.
        let outcome = catch_unwind(AssertUnwindSafe(|| (self.function)(&arguments)));
        drop(arguments);
        let Some(value) = outcome.map_err(|_| "it panicked")?? else { return Ok(None) };
        let import = Import::of(&value, vocabulary, &Budget::default());
        shapes.0.extend_from_slice(&vocabulary.shapes.0[shapes.0.len()..]);
        match import? {
            Import { built_call: Some(symbol), .. } => {
                let name = vocabulary.signature.name(symbol);
                Err(format!("its value must be data, but calls `{name}`").into())
            }
            Import { variables, .. } if !variables.is_empty() => {
                Err(format!("its value holds the variable `{}`", variables[0]).into())
            }
            Import { graph, .. } => Ok(Some(graph)),
        }
    }
}
