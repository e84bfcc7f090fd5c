//! Building terms and unifying with them.

use super::{Emitted, Writer};
use crate::analysis::Role;
use crate::generate::bottom_up::BottomUp;
use crate::generate::theory::operands;
use crate::rules::{Node, Symbol, Term};
use strait_vm::code::{Def, Field, Instruction, Use};
use strait_vm::{Value, is_arithmetic};

/// With more calls than this waiting for their turn, they are made, to free their registers.
const MOST_WAITING: usize = 64;
const MOST_SHARED: usize = 1024;

/// What the calls in a term mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// They are made.
    Evaluated,
    /// They are data that must not simplify; arithmetic is solved.
    Pattern,
    Data,
}

/// A term that has to equal what a register holds.
pub type Equation<'a> = (Term<'a>, Use);

/// Says in constant time whether a part of one term holds variables or calls.
pub(super) struct Census {
    start: usize,
    /// How many of each lie before each position.
    before: Vec<(u32, u32)>,
}

impl Census {
    pub fn new(term: Term<'_>, is_call: impl Fn(Symbol) -> bool) -> Self {
        let mut before = vec![(0, 0)];
        before.extend(term.subterms().scan((0, 0), |counts, part| {
            *counts = (
                counts.0 + u32::from(part.variable().is_some()),
                counts.1 + u32::from(part.symbol().is_some_and(&is_call)),
            );
            Some(*counts)
        }));
        Self { start: term.nodes().as_ptr().addr(), before }
    }

    /// Whether the part holds variables, and whether it holds calls.
    pub fn of(&self, part: Term<'_>) -> (bool, bool) {
        let position = (part.nodes().as_ptr().addr() - self.start) / size_of::<Node>();
        let (first, last) = (self.before[position], self.before[position + part.size()]);
        (last.0 > first.0, last.1 > first.1)
    }
}

/// A finished part of a term.
#[derive(Clone, Copy, Debug)]
enum Part {
    Register(Use),
    Constant(Value),
    /// A variable that has no register yet.
    New(u32),
}

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    pub fn emit(&mut self, instruction: Instruction) {
        self.flush_call();
        self.body.emit(instruction);
    }

    pub fn define(&mut self, instruction: impl FnOnce(Def) -> Instruction) -> Use {
        self.flush_call();
        self.body.define(instruction)
    }

    pub(super) fn new_variable(&mut self) -> Use {
        self.define(|target| Instruction::PutVariable { target })
    }

    /// The register of a rule's variable, which is made if this is its first use.
    pub fn variable(&mut self, variable: u32) -> Use {
        let register = self.variables[variable as usize].unwrap_or_else(|| self.new_variable());
        *self.variables[variable as usize].insert(register)
    }

    pub(super) fn is_call(&self, term: Term<'_>, reading: Reading) -> bool {
        reading != Reading::Data
            && term.symbol().is_some_and(|symbol| self.output.role(symbol) != Role::Constructor)
    }

    fn part_register(&mut self, part: Part) -> Use {
        match part {
            Part::Register(register) => register,
            Part::Constant(value) => self.output.operand(value),
            Part::New(variable) => self.variable(variable),
        }
    }

    /// A register that holds the term, or its value. It is built from the leaves up, so that what
    /// is ground stays closed.
    pub fn put(&mut self, term: Term<'a>, reading: Reading) -> Emitted<Use> {
        let mut walk = BottomUp::new(term);
        while let Some((part, arguments)) =
            walk.next(|part| self.is_call(part, reading) && self.takes_terms(part))
        {
            self.output.check(&self.body)?;
            let constants: Option<Vec<Value>> = arguments
                .iter()
                .map(|part| if let Part::Constant(value) = part { Some(*value) } else { None })
                .collect();
            walk.supply(match (part.variable(), part.symbol(), constants) {
                (Some(variable), ..) => Part::New(variable),
                _ if self.is_call(part, reading) => {
                    let arguments = arguments
                        .into_iter()
                        .map(|argument| self.part_register(argument))
                        .collect();
                    Part::Register(self.call_value(part, arguments)?)
                }
                (_, Some(symbol), _) if self.output.commutes(symbol) => {
                    let [left, right] = [0, 1].map(|index| self.part_register(arguments[index]));
                    Part::Register(self.put_sum(symbol, left, right))
                }
                (_, Some(symbol), None) => Part::Register(self.put_structure(symbol, arguments)),
                (.., constants) => {
                    Part::Constant(self.output.constant(part.head(), constants.unwrap_or_default()))
                }
            });
        }
        Ok(self.part_register(walk.finish()))
    }

    fn put_structure(&mut self, symbol: Symbol, parts: Vec<Part>) -> Use {
        let is_new = |writer: &Self, part: &Part| matches!(part, Part::New(variable) if writer.variables[*variable as usize].is_none());
        // One instruction cannot both make a variable and read it.
        for (index, part) in parts.iter().enumerate() {
            if is_new(self, part)
                && parts[..index].iter().any(
                    |earlier| matches!((earlier, part), (Part::New(a), Part::New(b)) if a == b),
                )
            {
                self.part_register(*part);
            }
        }
        let mut fields = Vec::new();
        for part in parts {
            fields.push(match part {
                Part::New(variable) if is_new(self, &part) => {
                    let register = self.body.register();
                    self.variables[variable as usize] = Some(Use(register.0));
                    Field::new(register)
                }
                _ => Field::known(self.part_register(part)),
            });
        }
        let registers: Vec<Use> = fields.iter().map(|field| Use(field.register())).collect();
        self.shared_or((symbol, registers, false), |writer| {
            writer.define(|target| Instruction::PutStructure { target, symbol, fields })
        })
    }

    /// The register that already holds this term or call, or else the one that `make` gives.
    pub(super) fn shared_or(
        &mut self,
        key: (Symbol, Vec<Use>, bool),
        make: impl FnOnce(&mut Self) -> Use,
    ) -> Use {
        if let Some(&known) = self.shared.get(&key) {
            return known;
        }
        let register = make(self);
        if self.shared.len() < MOST_SHARED {
            self.shared.insert(key, register);
        }
        register
    }

    /// Forgets which terms have been built, at a place that their code may not lead to.
    pub fn forget_shared(&mut self) {
        self.shared.clear();
    }

    pub fn unify(&mut self, term: Term<'a>, source: Use, reading: Reading) -> Emitted {
        self.unify_all(vec![(term, source)], reading)
    }

    /// Unifies each term with its register: first all constructors, so that a clash shows before
    /// any work is done, then the calls, from left to right.
    pub fn unify_all(&mut self, equations: Vec<Equation<'a>>, reading: Reading) -> Emitted {
        let mut calls = Vec::new();
        for (term, source) in equations {
            self.descend(term, source, reading, &mut calls)?;
        }
        self.make_calls(calls, reading)
    }

    /// Unifies the constructors of a term, and gives its outermost calls with their results.
    pub(super) fn unify_constructors(
        &mut self,
        term: Term<'a>,
        source: Use,
    ) -> Emitted<Vec<Equation<'a>>> {
        let census = Census::new(term, |symbol| self.output.role(symbol) != Role::Constructor);
        // Calls must wait for the conditions; a term with too many to hold waits whole.
        // So does one with a sum, whose elements are made first.
        if census.before.last().is_some_and(|counts| counts.1 as usize > MOST_WAITING)
            || term.symbols().any(|symbol| self.output.commutes(symbol))
        {
            return Ok(vec![(term, source)]);
        }
        let mut calls = Vec::new();
        self.descend(term, source, Reading::Evaluated, &mut calls)?;
        Ok(calls)
    }

    fn descend(
        &mut self,
        term: Term<'a>,
        source: Use,
        reading: Reading,
        calls: &mut Vec<Equation<'a>>,
    ) -> Emitted {
        let census = Census::new(term, |symbol| {
            reading != Reading::Data && self.output.role(symbol) != Role::Constructor
        });
        let mut pending = vec![(term, source)];
        while let Some((term, source)) = pending.pop() {
            self.output.check(&self.body)?;
            let is_solved =
                |symbol| is_arithmetic(symbol) && self.output.role(symbol) == Role::BuiltIn;
            let is_made = self.is_call(term, reading)
                && (reading == Reading::Evaluated || term.symbol().is_some_and(is_solved));
            match (term.variable(), term.symbol().filter(|_| term.size() > 1)) {
                (Some(variable), _) if self.variables[variable as usize].is_none() => {
                    self.variables[variable as usize] = Some(source)
                }
                _ if is_made => calls.push((term, source)),
                (_, Some(symbol)) if self.output.commutes(symbol) => {
                    let operands = operands(self.output.signature, term);
                    let sides = self.get_sum(source, symbol, &operands, reading)?;
                    self.keep_irreducible(term, sides.to_vec(), reading);
                }
                (_, Some(symbol)) if census.of(term) != (false, false) => {
                    let start = pending.len();
                    let fields = self.fields(term, &census, reading, &mut pending)?;
                    let arguments = fields.iter().map(|field| Use(field.register())).collect();
                    self.emit(Instruction::GetStructure { source, symbol, fields });
                    self.keep_irreducible(term, arguments, reading);
                    pending[start..].reverse();
                    if term.size() > MOST_WAITING {
                        pending[start..].sort_by_key(|(part, _)| {
                            std::cmp::Reverse(part.size().max(MOST_WAITING / 2))
                        });
                    }
                }
                _ => {
                    let right = self.put(term, Reading::Data)?;
                    self.emit(Instruction::GetValue { left: source, right });
                    self.keep_irreducible(term, Vec::new(), reading);
                }
            }
            if calls.len() > MOST_WAITING {
                self.make_calls(std::mem::take(calls), reading)?;
            }
        }
        Ok(())
    }

    /// The fields of a `get_structure`. What they leave to unify goes on `pending`.
    fn fields(
        &mut self,
        term: Term<'a>,
        census: &Census,
        reading: Reading,
        pending: &mut Vec<Equation<'a>>,
    ) -> Emitted<Vec<Field>> {
        let mut fields = Vec::new();
        for part in term.arguments() {
            let (has_variables, has_calls) = census.of(part);
            let is_known =
                || part.variables().all(|variable| self.variables[variable as usize].is_some());
            // A small part of a result is built whole, so that it is closed if it can be.
            let is_worth_building =
                part.size() == 1 || reading == Reading::Evaluated && part.size() <= MOST_WAITING;
            fields.push(if !has_calls && (!has_variables || is_worth_building && is_known()) {
                Field::known(self.put(part, Reading::Data)?)
            } else {
                let register = self.body.register();
                pending.push((part, Use(register.0)));
                Field::new(register)
            });
        }
        Ok(fields)
    }

    /// A call that a left side has taken as data must stay a normal form.
    fn keep_irreducible(&mut self, term: Term<'a>, arguments: Vec<Use>, reading: Reading) {
        let procedure =
            term.symbol().and_then(|symbol| self.output.module.symbols[symbol.index()].procedure);
        if let Some(procedure) = procedure.filter(|_| reading == Reading::Pattern) {
            self.emit(Instruction::Reflect { procedure, arguments });
        }
    }
}
