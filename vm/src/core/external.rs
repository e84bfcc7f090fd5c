//! Values that come from outside the heap: remembered calls, and the embedding program's functions.

use super::Core;
use crate::Digest;
use crate::term::Variables;
use crate::{Fault, Graph, Halt, Shapes, Symbol, Value};
use rustc_hash::FxHashMap;

/// Gives a call's value from the roots of a graph, or `None` to leave it a normal form. It may add
/// constructors to the shapes.
pub type HostFunction = Box<dyn FnMut(&Graph, &mut Shapes) -> Result<Option<Graph>, String> + Send>;

#[derive(Default)]
pub(super) struct External {
    /// Off the heap, so that backtracking does not forget them.
    remembered: FxHashMap<Digest, Graph>,
    remembered_bytes: usize,
    hosts: FxHashMap<Symbol, HostFunction>,
}

impl std::fmt::Debug for External {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("External").finish_non_exhaustive()
    }
}

impl External {
    pub fn bytes(&self) -> usize {
        self.remembered_bytes
    }

    pub fn forget_values(&mut self) {
        self.remembered = FxHashMap::default();
        self.remembered_bytes = 0;
    }
}

impl Core {
    pub fn set_host_function(&mut self, symbol: Symbol, function: HostFunction) {
        self.external.hosts.insert(symbol, function);
    }

    pub fn call_host(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
    ) -> Result<Option<Value>, Halt> {
        let arguments = self.export(arguments).and_then(|graph| self.plain(graph))?;
        let Some(function) = self.external.hosts.get_mut(&symbol) else { return Ok(None) };
        let value = function(&arguments, &mut self.heap.shapes).map_err(Fault::Other)?;
        value.map(|value| self.import_closed(&value)).transpose()
    }

    /// Copies a graph's one term onto the heap, with new rigid variables for its logic variables.
    pub fn import_closed(&mut self, graph: &Graph) -> Result<Value, Halt> {
        let term = if self.module.has_theories {
            self.heap.has_rigid |= graph.variables > 0;
            self.heap.import_canonical(graph, self.next_rigid, &self.budget)?[0]
        } else {
            self.heap.import(graph, Variables::RigidFrom(self.next_rigid))?[0]
        };
        self.next_rigid = self.next_rigid.saturating_add(graph.variables);
        Ok(term)
    }

    fn call_digest(&mut self, symbol: Symbol, arguments: &[Value]) -> Result<Digest, Halt> {
        let graph = self.export(arguments)?;
        Ok(graph.digests(&self.heap.shapes).combine(symbol.0, &graph.roots))
    }

    pub fn recall(&mut self, symbol: Symbol, arguments: &[Value]) -> Result<Option<Value>, Halt> {
        let key = self.call_digest(symbol, arguments)?;
        let Some(value) = self.external.remembered.get(&key) else { return Ok(None) };
        Ok(Some(self.heap.import(value, Variables::Fresh)?[0]))
    }

    pub fn remember(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
        value: Value,
    ) -> Result<(), Halt> {
        let (key, value) = (self.call_digest(symbol, arguments)?, self.export(&[value])?);
        // A hash table is up to half empty, and a vector's block has some overhead.
        self.external.remembered_bytes +=
            3 * size_of::<(Digest, Graph)>() + value.words.capacity() * size_of::<Value>();
        self.external.remembered.insert(key, value);
        Ok(())
    }
}
