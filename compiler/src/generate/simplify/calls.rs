//! Calls whose value is used: shared, inlined, cached, or made.

use super::{Atom, Emitted, Generator, Sink, size_of_rules};
use crate::generate::output::Nesting;
use crate::rules::Symbol;
use strait_vm::code::{Instruction, Variant};

/// Inlining is tried on functions of at most this many nodes, and kept if it takes at most this
/// many instructions.
const LARGEST_TRIED: usize = 160;
const LARGEST_KEPT: usize = 16;
/// Inlining a function's last call saves its frame and moves, so more is worth keeping there.
const LARGEST_KEPT_LAST: usize = 24;

impl<'o, 'a: 'o> Generator<'_, 'o, 'a> {
    pub(super) fn call(&mut self, symbol: Symbol, arguments: &[Atom]) -> Emitted<Atom> {
        if let Some(known) = self.current.facts.call(symbol, arguments) {
            return Ok(known);
        }
        let inline = |generator: &mut Self| {
            generator.joined(|generator, sink| generator.apply_rules(symbol, arguments, sink))
        };
        let value = match self.try_inline(symbol, LARGEST_KEPT, inline)? {
            Some(value) => value,
            None if self.is_constant_call(symbol, arguments) => {
                self.cached_call(symbol, arguments)?
            }
            None => self.call_function(symbol, Variant::Returns, arguments),
        };
        if !self.analysis.function(symbol).searches {
            self.current.facts.learn_call(symbol, arguments, value);
        }
        Ok(value)
    }

    pub(super) fn call_function(
        &mut self,
        symbol: Symbol,
        variant: Variant,
        arguments: &[Atom],
    ) -> Atom {
        let (function, arguments) = (self.callee(symbol, variant), self.in_registers(arguments));
        self.define(|target| Instruction::Call { target, function, window: 0, arguments })
    }

    /// Sends the value of a call to `sink`.
    pub(super) fn finish_call(
        &mut self,
        symbol: Symbol,
        arguments: Vec<Atom>,
        sink: Sink,
    ) -> Emitted {
        if self.current.facts.call(symbol, &arguments).is_none() {
            let inline = |generator: &mut Self| {
                generator.nested(|generator| generator.apply_rules(symbol, &arguments, sink))
            };
            if self.try_inline(symbol, LARGEST_KEPT_LAST, inline)?.is_some() {
                return Ok(());
            }
            let may_jump = self.current.variant == Variant::Returns || self.is_partner(symbol);
            if sink == Sink::Tail && may_jump && !self.is_constant_call(symbol, &arguments) {
                self.tail_call(symbol, arguments);
                return Ok(());
            }
        }
        let value = self.call(symbol, &arguments)?;
        self.deliver(value, sink);
        Ok(())
    }

    /// Writes a function's rules in place of a call, and takes them back if they prove long.
    fn try_inline<T>(
        &mut self,
        symbol: Symbol,
        largest: usize,
        inline: impl FnOnce(&mut Self) -> Emitted<T>,
    ) -> Emitted<Option<T>> {
        let function = self.analysis.function(symbol);
        if function.is_recursive
            || !function.is_pure
            || function.is_host
            || self.modular.contains_key(&symbol)
            || self.output.signature.is_memo(symbol)
            || function.rules.len() > LARGEST_TRIED
        {
            return Ok(None);
        }
        let size = size_of_rules(&function.rules);
        if size > LARGEST_TRIED.min(self.current.inline_fuel) {
            return Ok(None);
        }
        self.current.inline_fuel -= size;
        let (items, instructions) =
            (self.current.body.items.len(), self.current.body.instruction_count());
        let (mark, origin) = (self.current.facts.mark(), self.output.origin);
        let arrivals: Vec<usize> =
            self.current.joins.iter().map(|join| join.arrivals.len()).collect();
        let result = inline(self)?;
        self.output.origin = origin;
        if self.current.body.instruction_count() <= instructions + largest {
            return Ok(Some(result));
        }
        self.current.body.truncate(items);
        self.current.facts.rewind(mark);
        self.current
            .joins
            .iter_mut()
            .zip(arrivals)
            .for_each(|(join, count)| join.arrivals.truncate(count));
        Ok(None)
    }

    fn is_constant_call(&self, symbol: Symbol, arguments: &[Atom]) -> bool {
        let (function, caller) =
            (self.analysis.function(symbol), self.analysis.function(self.current.symbol));
        function.is_pure
            && function.component != caller.component
            && arguments.iter().all(|argument| argument.constant().is_some())
    }

    /// A call on constants is made once, and its value kept for as long as there is room.
    fn cached_call(&mut self, symbol: Symbol, arguments: &[Atom]) -> Emitted<Atom> {
        let next = self.cache_slots.len() as u32;
        let slot = *self.cache_slots.entry((symbol, arguments.to_vec())).or_insert(next);
        self.joined(|generator, sink| {
            let otherwise = generator.label();
            let cached =
                generator.define(|target| Instruction::LoadCached { target, slot, otherwise });
            generator.deliver(cached, sink);
            generator.place(otherwise);
            let value = generator.call_function(symbol, Variant::Returns, arguments);
            let source = generator.in_register(value);
            generator.emit(Instruction::StoreCached { slot, source });
            generator.deliver(value, sink);
            Ok(())
        })
    }
}
