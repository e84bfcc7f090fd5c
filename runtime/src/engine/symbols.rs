//! The symbols that queries, host functions and Prolog programs add to the program's own.

use super::Engine;
use crate::Term;
use crate::term::{Store, Vocabulary};
use std::sync::Arc;
use strait_compiler::rules::{Symbol, Syntax};
use strait_vm::Graph;

impl Engine {
    /// Goes back to the program's own symbols, where those of earlier queries could change a
    /// result. Elsewhere they stay, so that the machine and its compiled code can.
    pub(super) fn forget_symbols_that_matter(&mut self) {
        self.learn_symbols();
        let own = &self.program.0.signature;
        // In the other formats, a name that is no symbol is read as a variable.
        let changes_reading = !matches!(own.syntax(), Syntax::Eq | Syntax::Prolog);
        // The parts of a sum are matched in the order of their symbols' numbers.
        let changes_matching = self.program.0.module.has_theories;
        if (changes_reading || changes_matching)
            && self.signature.symbol_count() > own.symbol_count()
        {
            self.retire_machine();
            self.signature = self.program.0.signature.clone();
            *self.vocabulary.lock() = None;
        }
    }

    /// Takes in the symbols that built terms, host functions or a running Prolog program have made.
    pub(super) fn learn_symbols(&mut self) {
        if let Some(Vocabulary { signature, .. }) = self.vocabulary.lock().as_deref() {
            for index in self.signature.symbol_count()..signature.symbol_count() {
                let symbol = Symbol(index as u32);
                self.signature
                    .intern(signature.name(symbol), signature.arity(symbol))
                    .expect("both keep to the same limits");
            }
        }
        let Some(machine) = &mut self.machine else { return };
        for symbol in
            (self.signature.symbol_count()..machine.shapes().0.len()).map(|it| Symbol(it as u32))
        {
            let arity = machine.shapes()[symbol].arity as usize;
            let name = machine.world().ok().and_then(|world| world.text(symbol));
            self.signature
                .intern(name.expect("only Prolog makes symbols, and names them"), arity)
                .expect("the machine keeps to the same limits");
        }
    }

    /// The symbols that the machine has now.
    pub(super) fn vocabulary(&mut self) -> Arc<Vocabulary> {
        self.learn_symbols();
        let shapes = self.machine.as_ref().expect("callers have a machine").shapes();
        let mut latest = self.vocabulary.lock();
        latest.take_if(|vocabulary| vocabulary.shapes.0.len() != shapes.0.len());
        let current = || Vocabulary { signature: self.signature.clone(), shapes: shapes.clone() };
        latest.get_or_insert_with(|| Arc::new(current())).clone()
    }

    /// The terms of a graph that the machine has given.
    pub(crate) fn terms(&mut self, graph: Graph, names: Vec<String>) -> Vec<Term> {
        Term::all_of(Store { graph, vocabulary: self.vocabulary(), names })
    }
}
