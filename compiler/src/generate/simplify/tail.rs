//! How a function ends. A recursive call under constructors becomes a jump to a variant of the
//! function that fills a hole in them, or that counts how many of them it owes.

use super::expression::Bindings;
use super::{Atom, Emitted, Generator, Sink};
use crate::analysis::Role;
use crate::rules::{Symbol, Term};
use strait_vm::Value;
use strait_vm::code::{Constant, Instruction, Use, Variant};

/// The most constructors above a call that is made a jump.
const MOST_LAYERS: usize = 64;

impl<'o, 'a: 'o> Generator<'_, 'o, 'a> {
    /// The parameter that a variant has beyond the function's own: its cell, or its count.
    fn extra_parameter(&self) -> Use {
        Use(self.current.body.parameters - 1)
    }

    /// Whether this function and the current one can call each other.
    pub(super) fn is_partner(&self, symbol: Symbol) -> bool {
        let (function, current) =
            (self.analysis.function(symbol), self.analysis.function(self.current.symbol));
        function.is_recursive
            && function.component == current.component
            && !self.output.signature.is_memo(symbol)
    }

    pub(super) fn deliver(&mut self, value: Atom, sink: Sink) {
        let value = match (sink, self.current.variant) {
            (Sink::Join(_), _) | (_, Variant::Returns | Variant::Resumes(_)) => value,
            (_, Variant::Fills(index)) => {
                let source = self.in_register(value);
                self.emit(Instruction::Fill { cell: self.extra_parameter(), index, source });
                Atom::Constant(Value::NIL)
            }
            (_, Variant::Raises(symbol)) => {
                let (source, steps) = (self.in_register(value), self.extra_parameter());
                self.define(|target| Instruction::Raise { target, symbol, source, steps })
            }
        };
        let join =
            if let Sink::Join(index) = sink { self.current.joins.get_mut(index) } else { None };
        let join = join.map(|join| {
            join.arrivals.push(value);
            (join.target, join.label)
        });
        self.emit(match (join, value) {
            (None, Atom::Register(source)) => Instruction::Return { source },
            (None, Atom::Constant(value)) => {
                Instruction::ReturnConstant { value: Constant::new(value) }
            }
            (Some((target, destination)), Atom::Register(source)) => {
                Instruction::JumpWith { target, source, destination }
            }
            (Some((target, destination)), Atom::Constant(value)) => {
                Instruction::JumpWithConstant { target, value: Constant::new(value), destination }
            }
        });
    }

    pub(super) fn jump_to(&mut self, symbol: Symbol, variant: Variant, arguments: &[Atom]) {
        let (function, arguments) = (self.callee(symbol, variant), self.in_registers(arguments));
        self.emit(Instruction::TailCall { function, arguments });
    }

    /// Jumps to the same variant of a function.
    pub(super) fn tail_call(&mut self, symbol: Symbol, mut arguments: Vec<Atom>) {
        if self.current.variant != Variant::Returns {
            arguments.push(Atom::Register(self.extra_parameter()));
        }
        self.jump_to(symbol, self.current.variant, &arguments);
    }

    /// Ends with a call under `steps` applications of a counted symbol.
    pub(super) fn tail_call_raising(
        &mut self,
        symbol: Symbol,
        mut arguments: Vec<Atom>,
        counted: Symbol,
        mut steps: Atom,
    ) {
        let variant = Variant::Raises(counted);
        if self.current.variant == variant {
            steps = self.arithmetic(Symbol::ADD, Atom::Register(self.extra_parameter()), steps);
        }
        arguments.push(steps);
        if self.current.variant == variant || self.current.variant == Variant::Returns {
            return self.jump_to(symbol, variant, &arguments);
        }
        let value = self.call_function(symbol, variant, &arguments);
        self.deliver(value, Sink::Tail);
    }

    /// The constructors above the rightmost call of a partner, outermost first, each with the
    /// argument that leads to it; and the call.
    fn layers_above_call(&self, mut term: Term<'a>) -> Option<(Vec<(Term<'a>, usize)>, Term<'a>)> {
        let mut layers = Vec::new();
        while self.analysis.role(term.symbol()?) == Role::Constructor
            && !self.output.commutes(term.symbol()?)
            && layers.len() < MOST_LAYERS
        {
            let leads_on = |(_, part): &(usize, Term<'a>)| {
                part.symbols().any(|symbol| self.is_partner(symbol))
            };
            let (index, part) = term.arguments().enumerate().filter(leads_on).last()?;
            layers.push((term, index));
            term = part;
        }
        self.is_partner(term.symbol()?).then_some((layers, term))
    }

    /// Ends the function with a term that a constructor heads.
    pub(super) fn finish_constructor(&mut self, term: Term<'a>, bindings: &Bindings) -> Emitted {
        let found = self.layers_above_call(term).and_then(|(layers, call)| {
            let symbols: Vec<Symbol> = layers.iter().filter_map(|layer| layer.0.symbol()).collect();
            let counted = symbols.iter().copied().find(|&symbol| self.output.is_counted(symbol));
            let is_uniform =
                counted.is_none_or(|counted| symbols.iter().all(|&symbol| symbol == counted));
            Some((layers, symbols, counted, call.symbol().filter(|_| is_uniform)?, call))
        });
        let Some((layers, symbols, counted, function, call)) = found else {
            let value = self.value(term, bindings)?;
            self.deliver(value, Sink::Tail);
            return Ok(());
        };
        let mut siblings = Vec::new();
        for &(layer, hole) in &layers {
            let others = layer.arguments().enumerate().filter(|&(index, _)| index != hole);
            siblings.push(
                others
                    .map(|(_, part)| self.value(part, bindings))
                    .collect::<Emitted<Vec<Atom>>>()?,
            );
        }
        let mut arguments = self.argument_values(call, bindings)?;
        let known = self.current.facts.call(function, &arguments);
        if let (None, Some(counted)) = (known, counted) {
            self.tail_call_raising(
                function,
                arguments,
                counted,
                Atom::Constant(Value::index(layers.len())),
            );
            return Ok(());
        }

        // Any value in a register can stand in the hole until it is filled.
        let in_hand = siblings
            .iter()
            .rev()
            .flatten()
            .chain(&arguments)
            .copied()
            .find(|atom| atom.constant().is_none());
        let mut whole = known.or(in_hand).unwrap_or(Atom::Constant(Value::NIL));
        let mut innermost = None;
        for ((&(layer, hole), mut parts), symbol) in layers.iter().zip(siblings).zip(symbols).rev()
        {
            parts.insert(hole, whole);
            whole = if known.is_some() {
                self.construct(layer.head(), parts)
            } else {
                let arguments = self.in_registers(&parts);
                self.define(|target| Instruction::Make { target, symbol, arguments })
            };
            innermost.get_or_insert((whole, hole as u32));
        }
        if let (None, Some((cell, hole))) = (known, innermost) {
            arguments.push(cell);
            if let Variant::Fills(index) = self.current.variant {
                let source = self.in_register(whole);
                self.emit(Instruction::Fill { cell: self.extra_parameter(), index, source });
                self.jump_to(function, Variant::Fills(hole), &arguments);
                return Ok(());
            }
            self.call_function(function, Variant::Fills(hole), &arguments);
        }
        self.deliver(whole, Sink::Tail);
        Ok(())
    }
}
