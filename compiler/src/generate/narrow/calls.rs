//! Calls and conditions in narrowing code.

use super::terms::{Equation, Reading};
use super::{Emitted, Source, Writer};
use crate::analysis::{Goal, Role, goals_of};
use crate::generate::output::Nesting;
use crate::generate::theory::associative;
use crate::rules::{Condition, Head, Symbol, Term};
use strait_vm::Value;
use strait_vm::code::{Instruction, ProcedureId, Use};

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    /// Makes the call that was held back, because something follows it.
    pub fn flush_call(&mut self) {
        if let Some(call) = self.last_call.take() {
            let resume = self.body.label();
            self.body.emit(Instruction::Allocate { resume, saved: Vec::new() });
            self.body.emit(call);
            self.body.place(resume);
            self.body.emit(Instruction::Deallocate { restored: Vec::new() });
        }
    }

    /// Calls a procedure, as a last call if nothing follows.
    pub fn execute(&mut self, call: Instruction) {
        self.flush_call();
        self.last_call = Some(call);
    }

    /// Ends a clause.
    pub fn proceed(&mut self) {
        self.body.emit(self.last_call.take().unwrap_or(Instruction::Proceed {}));
    }

    fn built_in(&self, term: Term<'_>) -> Option<Symbol> {
        term.symbol().filter(|&symbol| self.output.role(symbol) == Role::BuiltIn)
    }

    /// Whether this call needs its arguments as they are written, rather than their values.
    pub(super) fn takes_terms(&self, call: Term<'_>) -> bool {
        matches!(self.built_in(call), Some(Symbol::IF | Symbol::REACHES))
            || associative(self.output.signature, call).is_some()
    }

    fn call_arguments(&mut self, call: Term<'a>, reading: Reading) -> Emitted<Vec<Use>> {
        if let Some(symbol) = associative(self.output.signature, call) {
            return self.sum_arguments(symbol, call);
        }
        let stays = |index| index > 0 && call.symbol() == Some(Symbol::REACHES);
        let is_built_in = self.built_in(call).is_some();
        let mut arguments = Vec::new();
        for (index, argument) in call.arguments().enumerate() {
            arguments.push(match reading {
                Reading::Pattern => {
                    let variable = argument.variable().map(|variable| self.variable(variable));
                    let register = variable.unwrap_or_else(|| self.new_variable());
                    variable.map_or_else(|| self.unify(argument, register, reading), |_| Ok(()))?;
                    register
                }
                _ => self.put(
                    argument,
                    if is_built_in && stays(index) { Reading::Data } else { reading },
                )?,
            });
        }
        Ok(arguments)
    }

    /// The value of a call. Unless it [takes terms](Self::takes_terms), `arguments` are its own.
    pub(super) fn call_value(&mut self, call: Term<'a>, arguments: Vec<Use>) -> Emitted<Use> {
        let symbol = call.symbol().expect("a call has a symbol");
        // A lazy call whose argument is new at each attempt would be started again and again.
        let is_plain = self.built_in(call).is_some() && !self.takes_terms(call);
        if self.shares_calls && (!is_plain || self.has_lazy) {
            return self.call_once(call, arguments);
        }
        if self.takes_terms(call) {
            let result = self.new_variable();
            self.nested(|writer| writer.make_calls(vec![(call, result)], Reading::Evaluated))?;
            return Ok(result);
        }
        if is_plain {
            let key = (symbol, arguments.clone(), true);
            return Ok(self.shared_or(key, |writer| {
                writer.define(|target| Instruction::Compute { target, symbol, arguments })
            }));
        }
        Ok(self.call_function(symbol, arguments, None))
    }

    /// A call in a condition that is being tested: other rules and later attempts reuse its result.
    fn call_once(&mut self, call: Term<'a>, arguments: Vec<Use>) -> Emitted<Use> {
        let symbol = call.symbol().expect("a call has a symbol");
        // One that takes terms is known by its place in the code and the values of its variables.
        let (callee, key) = if self.takes_terms(call) {
            self.numbered_calls += 1;
            (
                u32::MAX - self.numbered_calls,
                call.variables().map(|variable| self.variable(variable)).collect(),
            )
        } else {
            (symbol.0, arguments.clone())
        };
        let (if_new, if_known) = (self.body.label(), self.body.label());
        let result = self.define(|target| Instruction::Share {
            target,
            callee,
            if_new,
            if_known,
            arguments: key,
        });
        self.body.place(if_new);
        let shared = std::mem::take(&mut self.shared);
        self.shares_calls = false;
        if self.takes_terms(call) {
            self.nested(|writer| writer.make_calls(vec![(call, result)], Reading::Evaluated))?;
        } else if self.built_in(call).is_some() {
            self.emit(Instruction::Require { symbol, result, arguments });
        } else {
            self.call_function(symbol, arguments, Some(result));
        }
        self.flush_call();
        (self.shares_calls, self.shared) = (true, shared);
        self.body.place(if_known);
        Ok(result)
    }

    /// Calls a function, unless the same call has been made and cannot reach a choice. Gives the
    /// register of its result, which is `result` if the call is new.
    fn call_function(
        &mut self,
        symbol: Symbol,
        mut arguments: Vec<Use>,
        result: Option<Use>,
    ) -> Use {
        let (code, key) =
            (self.output.module.symbols[symbol.index()], (symbol, arguments.clone(), true));
        let is_lazy = self.output.signature.is_lazy(symbol);
        let make = |writer: &mut Self| {
            let result = result.unwrap_or_else(|| writer.new_variable());
            arguments.push(result);
            match code.procedure {
                Some(procedure) if is_lazy => {
                    writer.emit(Instruction::Delay { procedure, arguments })
                }
                Some(procedure) => writer.execute(Instruction::Execute { procedure, arguments }),
                // Only an altered file lacks it; the verifier then refuses the goal.
                None => {
                    writer.emit(Instruction::Delay { procedure: ProcedureId(u32::MAX), arguments })
                }
            }
            result
        };
        if code.is_shareable { self.shared_or(key, make) } else { make(self) }
    }

    /// Makes calls whose results are in hand.
    pub(super) fn make_calls(&mut self, mut calls: Vec<Equation<'a>>, reading: Reading) -> Emitted {
        calls.reverse();
        while let Some((call, result)) = calls.pop() {
            match (self.built_in(call), call.symbol()) {
                (Some(Symbol::IF), _) => self.conditional(call, result)?,
                (Some(Symbol::AND), _) => {
                    let (left, right) = (self.body.register(), self.body.register());
                    self.emit(Instruction::Conjoin { result, left, right });
                    let sides: Vec<Equation<'a>> =
                        call.arguments().zip([Use(left.0), Use(right.0)]).collect();
                    calls.extend(sides.into_iter().rev());
                }
                (Some(symbol), _) => {
                    let arguments = self.nested(|writer| writer.call_arguments(call, reading))?;
                    self.emit(Instruction::Require { symbol, result, arguments });
                }
                (None, Some(symbol)) if self.is_call(call, reading) => {
                    let arguments = self.call_arguments(call, reading)?;
                    let value = self.call_function(symbol, arguments, Some(result));
                    if value != result {
                        self.emit(Instruction::GetValue { left: result, right: value });
                    }
                }
                _ => self.nested(|writer| writer.unify(call, result, reading))?,
            }
        }
        Ok(())
    }

    /// An `if` is a call of a procedure of its own, on the test and the branches' variables.
    fn conditional(&mut self, term: Term<'a>, result: Use) -> Emitted {
        let (arena, parts) = (self.output.arena, term.arguments().collect::<Vec<_>>());
        let mut variables: Vec<u32> =
            parts[1..].iter().flat_map(|branch| branch.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        let mut arguments = vec![self.nested(|writer| writer.put(parts[0], Reading::Evaluated))?];
        arguments.extend(variables.iter().map(|&variable| self.variable(variable)));
        arguments.push(result);

        let test = Term::new(arena, Head::Variable(self.variables.len() as u32), &[]);
        let source = |test, right| Source {
            bounds: self.bounded_ifs.of(self.owner, term, &variables),
            owner: self.owner,
            origin: self.output.origin,
            ..Source::new(
                [vec![test], self.variable_terms(&variables)].concat(),
                right,
                self.variables.len() + 1,
            )
        };
        let undecided = Term::new(arena, term.head(), &[test, parts[1], parts[2]]);
        let clauses = vec![
            Source { simplifies: true, ..source(Term::TRUE, parts[1]) },
            Source { simplifies: true, ..source(Term::FALSE, parts[2]) },
            Source { is_reflection: true, ..source(test, undecided) },
        ];
        let procedure = self.enqueue(clauses);
        self.execute(Instruction::Execute { procedure, arguments });
        Ok(())
    }

    /// Makes conditions hold, from left to right.
    pub(super) fn solve(&mut self, conditions: &[Condition<'a>]) -> Emitted {
        let holds = self.output.operand(Value::TRUE);
        for goal in goals_of(conditions, &|symbol| self.output.role(symbol)) {
            match goal {
                Goal::Join { left, right, strictly } => {
                    // The side that says most about the result goes first, to steer the other.
                    let rank = |side: Term<'a>| match side.variable() {
                        Some(variable) if self.variables[variable as usize].is_none() => 4,
                        _ if !side
                            .subterms()
                            .any(|part| self.is_call(part, Reading::Evaluated)) =>
                        {
                            0
                        }
                        _ if side.variables().next().is_none() => 1,
                        _ => 2 + u8::from(self.is_call(side, Reading::Evaluated)),
                    };
                    let (first, second) =
                        if rank(right) < rank(left) { (right, left) } else { (left, right) };
                    let value = self.put(first, Reading::Evaluated)?;
                    self.unify(second, value, Reading::Evaluated)?;
                    // A goal cannot recurse, so there the choice can wait for what follows.
                    if self.derivability.is_some() {
                        self.unify_modulo(&[left, right]);
                    }
                    if strictly {
                        self.emit(Instruction::Require {
                            symbol: Symbol::STRICT_EQUAL,
                            result: holds,
                            arguments: vec![value, value],
                        });
                    }
                }
                Goal::Reach { term, pattern } => {
                    let value = self.put(pattern, Reading::Data)?;
                    self.unify(term, value, Reading::Evaluated)?;
                    self.unify_modulo(&[pattern]);
                }
                Goal::Compare { comparison, left, right } => {
                    let arguments = vec![
                        self.put(left, Reading::Evaluated)?,
                        self.put(right, Reading::Evaluated)?,
                    ];
                    self.emit(Instruction::Require {
                        symbol: comparison,
                        result: holds,
                        arguments,
                    });
                }
            }
        }
        Ok(())
    }
}
