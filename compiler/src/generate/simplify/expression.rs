//! The value of a term.

use super::facts::Shape;
use super::{Atom, Emitted, Generator, Sink};
use crate::analysis::Role;
use crate::generate::bottom_up::BottomUp;
use crate::generate::output::Nesting;
use crate::rules::{Head, Symbol, Term};
use strait_vm::code::{Constant, Instruction};
use strait_vm::{Value, apply_small, is_comparison};

/// The values of a rule's variables.
pub(super) type Bindings = [Option<Atom>];

/// The arguments of a term whose symbol has `COUNT`.
fn parts<const COUNT: usize>(term: Term<'_>) -> [Term<'_>; COUNT] {
    let mut arguments = term.arguments();
    std::array::from_fn(|_| arguments.next().expect("the symbol has this arity"))
}

impl<'o, 'a: 'o> Generator<'_, 'o, 'a> {
    fn built_in(&self, term: Term<'_>) -> Option<Symbol> {
        term.symbol().filter(|&symbol| self.analysis.role(symbol) == Role::BuiltIn)
    }

    pub(super) fn value(&mut self, term: Term<'a>, bindings: &Bindings) -> Emitted<Atom> {
        let mut walk = BottomUp::new(term);
        while let Some((part, arguments)) = walk.next(|part| {
            matches!(self.built_in(part), Some(Symbol::IF | Symbol::AND | Symbol::REACHES))
        }) {
            self.output.check(&self.current.body)?;
            walk.supply(
                match (
                    part.symbol().map(|symbol| (symbol, self.analysis.role(symbol))),
                    &arguments[..],
                ) {
                    (None | Some((_, Role::Constructor)), _) => {
                        self.data_node(part, arguments, bindings)
                    }
                    (Some((symbol, Role::Function)), _) => self.call(symbol, &arguments)?,
                    (Some((Symbol::IF | Symbol::AND, _)), _) => {
                        self.joined(|generator, sink| generator.finish(part, bindings, sink))?
                    }
                    (Some((Symbol::REACHES, _)), _) => {
                        let [term, pattern] = parts(part);
                        let sides = (
                            self.nested(|generator| generator.value(term, bindings))?,
                            self.data(pattern, bindings),
                        );
                        self.arithmetic(Symbol::REACHES, sides.0, sides.1)
                    }
                    (Some((symbol, _)), &[left, right]) => self.arithmetic(symbol, left, right),
                    (Some((symbol, _)), _) => {
                        let source = self.in_register(arguments[0]);
                        self.define(|target| Instruction::Unary { target, symbol, source })
                    }
                },
            );
        }
        Ok(walk.finish())
    }

    pub(super) fn argument_values(
        &mut self,
        term: Term<'a>,
        bindings: &Bindings,
    ) -> Emitted<Vec<Atom>> {
        term.arguments().map(|argument| self.value(argument, bindings)).collect()
    }

    /// A term as it is written, its calls not made.
    fn data(&mut self, term: Term<'a>, bindings: &Bindings) -> Atom {
        let mut walk = BottomUp::new(term);
        while let Some((part, arguments)) = walk.next(|_| false) {
            walk.supply(self.data_node(part, arguments, bindings));
        }
        walk.finish()
    }

    fn data_node(&mut self, term: Term<'a>, arguments: Vec<Atom>, bindings: &Bindings) -> Atom {
        match term.variable() {
            Some(variable) => bindings[variable as usize]
                .expect("the rule's plan binds each variable before its use"),
            None => self.construct(term.head(), arguments),
        }
    }

    /// The term with this head over these arguments, as data.
    pub(super) fn construct(&mut self, head: Head, arguments: Vec<Atom>) -> Atom {
        if let Head::Symbol(symbol) = head
            && self.output.commutes(symbol)
        {
            return self.combine(symbol, &arguments);
        }
        let constants: Option<Vec<Value>> =
            arguments.iter().map(|argument| argument.constant()).collect();
        let (None, Head::Symbol(symbol)) = (&constants, head) else {
            return Atom::Constant(self.output.constant(head, constants.unwrap_or_default()));
        };
        if let Some(known) = self.current.facts.term(symbol, &arguments) {
            return known;
        }
        let registers = self.in_registers(&arguments);
        let is_counted = self.output.is_counted(symbol);
        let term = self.current.body.define(|target| match registers[..] {
            [source] if is_counted => Instruction::Successor { target, symbol, source },
            _ => Instruction::Make { target, symbol, arguments: registers },
        });
        self.current.facts.learn_shape(term, Shape::Term(symbol, arguments));
        Atom::Register(term)
    }

    /// The value of a binary built-in.
    pub(super) fn arithmetic(&mut self, symbol: Symbol, left: Atom, right: Atom) -> Atom {
        let folded = left
            .constant()
            .zip(right.constant())
            .and_then(|(left, right)| apply_small(symbol, left, right));
        if let Some(known) =
            folded.map(Atom::Constant).or_else(|| self.current.facts.call(symbol, &[left, right]))
        {
            return known;
        }
        let first = self.in_register(left);
        let value = self.define(|target| match right {
            Atom::Constant(right) => Instruction::ArithmeticConstant {
                target,
                symbol,
                left: first,
                right: Constant::new(right),
            },
            Atom::Register(right) => Instruction::Arithmetic { target, symbol, left: first, right },
        });
        self.current.facts.learn_call(symbol, &[left, right], value);
        value
    }

    /// Sends the value of a term to `sink`.
    pub(super) fn finish(&mut self, term: Term<'a>, bindings: &Bindings, sink: Sink) -> Emitted {
        match term.symbol().map(|symbol| (symbol, self.analysis.role(symbol))) {
            Some((Symbol::IF, Role::BuiltIn)) => {
                let [test, then, otherwise] = parts(term);
                self.decide(test, bindings, [then, otherwise], sink, |generator, test| {
                    let arguments = vec![
                        test,
                        generator.data(then, bindings),
                        generator.data(otherwise, bindings),
                    ];
                    Ok(generator.construct(Head::Symbol(Symbol::IF), arguments))
                })
            }
            Some((Symbol::AND, Role::BuiltIn)) => {
                let [left, right] = parts(term);
                self.conjunction(left, right, bindings, sink)
            }
            Some((symbol, Role::Function)) => {
                let arguments = self.argument_values(term, bindings)?;
                self.finish_call(symbol, arguments, sink)
            }
            Some((_, Role::Constructor)) if sink == Sink::Tail => {
                self.finish_constructor(term, bindings)
            }
            _ => {
                let value = self.value(term, bindings)?;
                self.deliver(value, sink);
                Ok(())
            }
        }
    }

    /// `left & right`, where a false left side skips the right.
    fn conjunction(
        &mut self,
        left: Term<'a>,
        right: Term<'a>,
        bindings: &Bindings,
        sink: Sink,
    ) -> Emitted {
        // After a true left side the right is in tail position, at the price of writing it twice.
        let is_small =
            right.size() <= 256 && self.current.body.instruction_count() < self.current.size_limit;
        if is_small && sink == Sink::Tail {
            return self.decide(left, bindings, [right, Term::FALSE], sink, |generator, left| {
                let right = generator.value(right, bindings)?;
                Ok(generator.arithmetic(Symbol::AND, left, right))
            });
        }
        let left = self.nested(|generator| generator.value(left, bindings))?;
        let (source, otherwise) = (self.in_register(left), self.label());
        self.emit(Instruction::MatchConstant {
            source,
            value: Constant::new(Value::FALSE),
            otherwise,
        });
        self.deliver(left, sink);
        self.place(otherwise);
        self.branch(|generator| {
            let right = generator.value(right, bindings)?;
            let both = generator.arithmetic(Symbol::AND, left, right);
            generator.deliver(both, sink);
            Ok(())
        })
    }

    /// Finishes with one of two terms, by whether the test is true or false. `undecided` gives the
    /// value when it is neither, from the test's own.
    fn decide(
        &mut self,
        test: Term<'a>,
        bindings: &Bindings,
        [then, otherwise]: [Term<'a>; 2],
        sink: Sink,
        undecided: impl FnOnce(&mut Self, Atom) -> Emitted<Atom>,
    ) -> Emitted {
        let comparison = self
            .built_in(test)
            .filter(|&symbol| is_comparison(symbol) && symbol != Symbol::REACHES);
        let (if_false, if_undecided) = (self.label(), self.label());
        let sides = self.nested(|generator| match comparison {
            Some(_) => generator.argument_values(test, bindings),
            None => Ok(vec![generator.value(test, bindings)?]),
        })?;
        let constants: Option<Vec<Value>> =
            sides.iter().map(|&side| self.current.facts.constant(side)).collect();
        let known = match (comparison, constants.as_deref()) {
            (Some(comparison), Some(&[left, right])) => apply_small(comparison, left, right),
            (None, Some(&[value])) => Some(value),
            _ => None,
        };
        match (known, comparison) {
            (Some(Value::TRUE), _) => {
                return self.nested(|generator| generator.finish(then, bindings, sink));
            }
            (Some(Value::FALSE), _) => {
                return self.nested(|generator| generator.finish(otherwise, bindings, sink));
            }
            (_, Some(comparison)) => {
                self.compare(comparison, sides[0], sides[1], [if_false, if_undecided])
            }
            _ => self.compare(Symbol::EQUAL, sides[0], Atom::Constant(Value::TRUE), [if_false; 2]),
        }
        self.branch(|generator| generator.finish(then, bindings, sink))?;
        self.place(if_false);
        if comparison.is_none() {
            self.compare(Symbol::EQUAL, sides[0], Atom::Constant(Value::FALSE), [if_undecided; 2]);
        }
        self.branch(|generator| generator.finish(otherwise, bindings, sink))?;
        self.place(if_undecided);
        self.branch(|generator| {
            let test = comparison.map_or(sides[0], |comparison| {
                generator.construct(Head::Symbol(comparison), sides.clone())
            });
            let value = undecided(generator, test)?;
            generator.deliver(value, sink);
            Ok(())
        })
    }
}
