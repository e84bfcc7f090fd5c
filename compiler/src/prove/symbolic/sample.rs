//! Programs and seeded random terms for tests.

use super::{Algebra, Effort, TermBuf};
use crate::read::{ReadOptions, read_bytes};
use crate::rules::{Head, RuleSet, Signature, Symbol};
use bumpalo::Bump;
use strait_vm::Budget;

pub fn program<'a>(arena: &'a Bump, text: &str) -> RuleSet<'a> {
    let (options, budget) = (ReadOptions::default(), Budget::default());
    match read_bytes(arena, "t.eq", text.as_bytes(), None, &options, &budget) {
        Ok(read) => read.rules,
        Err(error) => panic!("{error}\n{text}"),
    }
}

/// Runs `test` with the theories of a program, and no limit on effort.
pub fn with_algebra(text: &str, test: impl FnOnce(Algebra<'_>, &RuleSet<'_>)) {
    let (arena, budget) = (Bump::new(), Budget::default());
    let (program, effort) = (program(&arena, text), Effort::new(&budget, usize::MAX));
    test(Algebra { signature: &program.signature, effort: &effort }, &program);
}

/// The symbols that the program brought.
pub fn own_symbols(signature: &Signature) -> Vec<Symbol> {
    signature.symbols().skip(Symbol::FIXED.len()).collect()
}

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    /// A term over the program's own symbols and the first `variables` variables.
    pub fn term(&mut self, signature: &Signature, depth: usize, variables: usize) -> TermBuf {
        let is_leaf = depth == 0 || self.below(4) == 0;
        let mut symbols = own_symbols(signature);
        symbols.retain(|&symbol| (signature.arity(symbol) == 0) == is_leaf);
        let pick = self.below(symbols.len() + if is_leaf { variables } else { 0 });
        let Some(&symbol) = symbols.get(pick) else {
            return TermBuf::leaf(Head::Variable((pick - symbols.len()) as u32));
        };
        let arguments: Vec<_> = (0..signature.arity(symbol))
            .map(|_| self.term(signature, depth - 1, variables))
            .collect();
        TermBuf::new(Head::Symbol(symbol), arguments.iter().map(TermBuf::term))
    }
}
