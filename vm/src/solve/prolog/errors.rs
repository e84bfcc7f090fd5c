//! ISO error terms, and the checks of arguments that raise them. All terms given are resolved.

use crate::solve::Solver;
use crate::{Fault, Halt, Symbol, Value};

/// The fault for a feature that is missing. No `catch/3` takes it, since a program that went on
/// would give other answers than in a Prolog that has the feature.
pub(super) fn unsupported(problem: impl Into<String>) -> Halt {
    Fault::Other(problem.into()).into()
}

impl Solver<'_> {
    pub(super) fn throw(&mut self, ball: Value) -> Halt {
        self.core.export(&[ball]).map_or_else(Halt::from, |ball| Fault::Thrown(ball).into())
    }

    /// Throws `error(kind(words..., culprits...), Context)`.
    #[cold]
    pub(super) fn error(&mut self, kind: &str, words: &[&str], culprits: &[Value]) -> Halt {
        match self.error_term(kind, words, culprits) {
            Ok(ball) => self.throw(ball),
            Err(halt) => halt,
        }
    }

    fn error_term(
        &mut self,
        kind: &str,
        words: &[&str],
        culprits: &[Value],
    ) -> Result<Value, Halt> {
        let mut parts = words.iter().map(|word| self.atom(word)).collect::<Result<Vec<_>, _>>()?;
        parts.extend(culprits);
        let (formal, mut context) = (self.make(kind, &parts)?, self.core.heap.new_variable());
        if let Some((name, arity)) = self.state.prolog.running.take() {
            let parts = [self.atom(name.trim_start_matches('$'))?, Value::index(arity)];
            let indicator = self.core.heap.make(Symbol::DIVIDE, &parts);
            context = self.make("context", &[indicator, context])?;
        }
        self.make("error", &[formal, context])
    }

    pub(super) fn instantiation_error(&mut self) -> Halt {
        self.error("instantiation_error", &[], &[])
    }

    /// A type error, or an instantiation error if the culprit is a variable.
    pub(super) fn expected(&mut self, kind: &str, culprit: Value) -> Halt {
        if culprit.is_variable() {
            return self.instantiation_error();
        }
        self.error("type_error", &[kind], &[culprit])
    }

    pub(super) fn domain_error(&mut self, domain: &str, culprit: Value) -> Halt {
        self.error("domain_error", &[domain], &[culprit])
    }

    /// An error whose culprit is a predicate or a function.
    pub(super) fn error_about(&mut self, kind: &str, words: &[&str], symbol: Symbol) -> Halt {
        match self.indicator(symbol) {
            Ok(indicator) => self.error(kind, words, &[indicator]),
            Err(halt) => halt,
        }
    }

    pub(super) fn callable(&mut self, term: Value) -> Result<Symbol, Halt> {
        term.symbol().ok_or_else(|| self.expected("callable", term))
    }

    /// An integer that is not negative. One beyond a word is taken as the largest.
    pub(super) fn natural(&mut self, term: Value) -> Result<usize, Halt> {
        match self.core.heap.integer(term) {
            None => Err(self.expected("integer", term)),
            Some(number) if number.sign() == num_bigint::Sign::Minus => {
                Err(self.domain_error("not_less_than_zero", term))
            }
            Some(number) => Ok(usize::try_from(number).unwrap_or(usize::MAX)),
        }
    }

    /// The number of cells at the start of a list, and what follows them, resolved.
    pub(super) fn skip_list(&self, mut list: Value) -> (usize, Value) {
        let (heap, mut length) = (&self.core.heap, 0);
        // Altered code could make a cyclic list.
        while let Some((_, rest)) = heap.split_list(list).filter(|_| length <= heap.allowance()) {
            (length, list) = (length + 1, rest);
        }
        (length, heap.resolve(list))
    }

    /// The items of a proper list, resolved.
    pub(super) fn list_items(&mut self, list: Value) -> Result<Vec<Value>, Halt> {
        match self.skip_list(list) {
            (length, Value::NIL) => {
                let mut items = Vec::with_capacity(length);
                items.extend(self.core.heap.items(list));
                Ok(items)
            }
            (_, tail) => Err(self.expected("list", if tail.is_variable() { tail } else { list })),
        }
    }
}
