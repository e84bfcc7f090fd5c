//! Narrowing code: each rule flattened to a clause `f(arguments) = result`, in the WAM's style.
//!
//! A procedure starts with whatever can simplify its call: the simplifier, if the arguments are
//! closed; then the rules that need tests of their own. `narrow` deals with all other rules.

mod calls;
mod guards;
mod heads;
mod modulo;
mod prechecks;
pub(super) mod terms;

use super::body::Body;
use super::output::{Nesting, Output};
use super::simplify::SearchedRule;
use super::theory::{Modular, holds_theory};
use super::{CompileError, Goal, list_of};
use crate::analysis::{Analysis, Derivability, Planned, Role};
use crate::rules::{Condition, Head, Origin, RuleKind, Symbol, Term, Theory};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use strait_vm::code::{
    Callee, Clause, Instruction, NoteKind, Pattern, Precheck, Procedure, ProcedureId, Use,
};
use terms::Reading;

pub(super) type Emitted<T = ()> = Result<T, CompileError>;

/// What a clause is compiled from.
#[derive(Clone, Debug)]
struct Source<'a> {
    patterns: Vec<Term<'a>>,
    conditions: Vec<Condition<'a>>,
    right: Term<'a>,
    /// Whether the right side is data: the call itself, in a `reflect` clause.
    is_reflection: bool,
    variable_count: usize,
    /// The rule that it belongs to, and whether entering it applies that rule.
    owner: Option<u32>,
    applies: bool,
    origin: Origin,
    simplifies: bool,
    narrows: bool,
    /// The variable for the rest of a longer sum.
    rest: Option<Term<'a>>,
    /// The rule whose every match its procedure tries first.
    retried: Option<std::rc::Rc<Modular<'a>>>,
}

impl<'a> Source<'a> {
    fn new(patterns: Vec<Term<'a>>, right: Term<'a>, variable_count: usize) -> Self {
        let (conditions, origin) = Default::default();
        Self {
            patterns,
            conditions,
            right,
            is_reflection: false,
            variable_count,
            owner: None,
            applies: false,
            origin,
            simplifies: false,
            narrows: true,
            rest: None,
            retried: None,
        }
    }
}

/// Writes the bodies of procedures. Prolog clauses use it too.
pub(super) struct Writer<'g, 'o, 'a> {
    pub output: &'g mut Output<'o, 'a>,
    pub body: Body,
    /// The register of each variable that has one yet.
    pub variables: Vec<Option<Use>>,
    /// The last call, held back in case nothing follows it.
    last_call: Option<Instruction>,
    /// Terms and calls already made in this clause.
    shared: FxHashMap<(Symbol, Vec<Use>, bool), Use>,
    derivability: Option<&'g Derivability>,
    owner: Option<u32>,
    /// Whether a rule's conditions are only being tested, so that the attempt keeps their calls.
    shares_calls: bool,
    has_lazy: bool,
    /// How many `if`s in such conditions have been given numbers.
    numbered_calls: u32,
    /// The procedures for `if`s that are still to be compiled, and the number of the next.
    queue: VecDeque<Vec<Source<'a>>>,
    next_procedure: u32,
}

impl<'o, 'a: 'o> Nesting<'o, 'a> for Writer<'_, 'o, 'a> {
    fn output(&mut self) -> &mut Output<'o, 'a> {
        self.output
    }
}

pub(super) fn compile<'o, 'a: 'o>(
    analysis: &Analysis<'_, 'a>,
    searched: &[SearchedRule<'a>],
    output: &mut Output<'o, 'a>,
) -> Emitted {
    let mut count = 0;
    for symbol in analysis.defined() {
        output.module.symbols[symbol.index()].procedure = Some(ProcedureId(count));
        count += 1;
    }
    let (derivability, is_total) =
        (Derivability::new(analysis, output.budget)?, analysis.total_functions());
    let mut writer = Writer::new(output, Some(&derivability), count + searched.len() as u32);
    for symbol in analysis.defined() {
        let mut procedure = writer.function(analysis, symbol)?;
        (procedure.derives, procedure.is_total) =
            (derivability.of_function(symbol), is_total[symbol.index()]);
        writer.output.module.procedures.push(procedure);
    }
    for SearchedRule { rule, number, inputs, outputs } in searched {
        let arena = writer.output.arena;
        let right = Term::new(
            arena,
            Head::Symbol(Symbol::CONS),
            &[list_of(arena, outputs), list_of(arena, &[])],
        );
        let source = Source::new(writer.variable_terms(inputs), right, rule.variables.len());
        writer.helper(&[Source {
            conditions: rule.conditions.to_vec(),
            owner: *number,
            origin: rule.origin,
            ..source
        }])?;
    }
    writer.drain_queue()
}

pub(super) fn compile_goal<'o, 'a: 'o>(
    goal: Goal<'_, 'a>,
    parameters: Term<'a>,
    output: &mut Output<'o, 'a>,
) -> Emitted<ProcedureId> {
    let id = output.module.procedures.len() as u32;
    let mut writer = Writer::new(output, None, id + 1);
    let source = Source::new(vec![parameters], Term::TRUE, goal.variable_count);
    writer.helper(&[Source { conditions: goal.conditions.to_vec(), ..source }])?;
    writer.drain_queue().map(|()| ProcedureId(id))
}

impl<'g, 'o, 'a: 'o> Writer<'g, 'o, 'a> {
    pub fn new(
        output: &'g mut Output<'o, 'a>,
        derivability: Option<&'g Derivability>,
        next_procedure: u32,
    ) -> Self {
        let (variables, shared, queue) = Default::default();
        let has_lazy = derivability.is_some()
            && output.signature.symbols().any(|symbol| output.signature.is_lazy(symbol));
        Self {
            output,
            body: Body::new(0),
            variables,
            last_call: None,
            shared,
            derivability,
            owner: None,
            shares_calls: false,
            has_lazy,
            numbered_calls: 0,
            queue,
            next_procedure,
        }
    }

    fn variable_terms(&self, variables: &[u32]) -> Vec<Term<'a>> {
        variables
            .iter()
            .map(|&variable| Term::new(self.output.arena, Head::Variable(variable), &[]))
            .collect()
    }

    /// Starts on a rule, in the current body.
    pub fn start_rule(&mut self, variable_count: usize, owner: Option<u32>, origin: Origin) {
        self.variables.clear();
        self.variables.resize(variable_count, None);
        self.shared.clear();
        (self.owner, self.output.origin) = (owner, origin);
        self.body.note(NoteKind::Owner(owner));
    }

    /// Ends a procedure's own code with its `narrow`, and gives the procedure, without clauses.
    pub fn place_entry(
        &mut self,
        symbol: Option<Symbol>,
        ends_attempt: bool,
    ) -> Emitted<Procedure> {
        let id = ProcedureId(self.output.module.procedures.len() as u32);
        let parameters = self.body.parameters;
        self.body.note(NoteKind::Owner(None));
        self.emit(Instruction::Narrow {
            procedure: id,
            ends_attempt: ends_attempt.into(),
            arguments: self.body.parameters(),
        });
        let placed =
            self.output.place(std::mem::replace(&mut self.body, Body::new(parameters as usize)))?;
        Ok(Procedure {
            symbol,
            parameters,
            has_result: !self.output.module.is_prolog,
            code: placed.code,
            narrow_entry: placed.narrow,
            clauses: Vec::new(),
            reflects: false,
            has_lemmas: false,
            has_search_rules: false,
            is_total: false,
            peeks: false,
            needs_ground: false,
            derives: Pattern::Any,
        })
    }

    /// Adds the current body to a procedure as a clause.
    pub fn place_clause(
        &mut self,
        procedure: &mut Procedure,
        (head, prechecks): (Vec<Pattern>, Vec<Precheck>),
        simplifies: bool,
        narrows: bool,
    ) -> Emitted {
        let placed = self
            .output
            .place(std::mem::replace(&mut self.body, Body::new(procedure.parameters as usize)))?;
        procedure.code.end = placed.code.end;
        procedure.clauses.push(Clause {
            entry: placed.code.start,
            simplifies,
            narrows,
            head,
            prechecks,
        });
        Ok(())
    }

    fn function(&mut self, analysis: &Analysis<'_, 'a>, symbol: Symbol) -> Emitted<Procedure> {
        let (function, arity) = (analysis.function(symbol), self.output.signature.arity(symbol));
        self.body = Body::new(arity + 1);
        if self.output.signature.theory(symbol) == Theory::AssociativeCommutative {
            let [left, right, result] = [0, 1, 2].map(Use);
            self.emit(Instruction::GetSingle { symbol, left, right, result });
        }
        if let Some(index) =
            self.output.module.symbols[symbol.index()].function.filter(|_| function.is_pure)
        {
            let callee = Callee(self.output.module.functions[index as usize].code.start);
            self.emit(Instruction::Simplify {
                function: callee,
                arguments: self.body.parameters(),
            });
        }
        // The first rule written wins, so all up to the last that needs tests are tried by code.
        let simplifies =
            |planned: &Planned<'_>| planned.rule.kind.simplifies() && planned.steps.is_some();
        let needs_tests = |planned: &Planned<'a>| {
            simplifies(planned)
                && !(planned.rule.conditions.is_empty() && self.is_plain_head(planned.rule.left))
        };
        let tested = function.rules.iter().rposition(needs_tests).map_or(0, |last| last + 1);
        if tested > 0 {
            self.emit(Instruction::Attempt {});
        }
        for planned in function.rules[..tested].iter().filter(|planned| simplifies(planned)) {
            if holds_theory(self.output.signature, planned.rule.left) {
                self.try_modular_rule(analysis, planned)?;
            } else {
                self.try_rule(planned)?;
            }
        }
        let mut procedure = self.place_entry(Some(symbol), tested > 0)?;

        for (index, planned) in function.rules.iter().enumerate() {
            let rule = planned.rule;
            let source = Source {
                conditions: rule.conditions.to_vec(),
                owner: planned.number,
                applies: true,
                origin: rule.origin,
                simplifies: index >= tested && simplifies(planned),
                narrows: rule.kind.narrows(),
                ..Source::new(rule.left.arguments().collect(), rule.right, rule.variables.len())
            };
            if source.simplifies || source.narrows {
                self.clause(&mut procedure, &source)?;
                if let Some(extension) = self.extension(symbol, &source) {
                    self.clause(&mut procedure, &extension)?;
                }
            }
            procedure.has_search_rules |= rule.kind.narrows() && !simplifies(planned);
            procedure.has_lemmas |= rule.kind == RuleKind::Lemma;
            procedure.peeks |=
                rule.left.symbols().skip(1).any(|inner| analysis.role(inner) != Role::Constructor);
        }
        let patterns = self.variable_terms(&(0..arity as u32).collect::<Vec<_>>());
        let call = Term::new(self.output.arena, Head::Symbol(symbol), &patterns);
        self.clause(
            &mut procedure,
            &Source { is_reflection: true, ..Source::new(patterns, call, arity) },
        )?;
        procedure.needs_ground = function.is_host;
        Ok(procedure)
    }

    /// Compiles one of the compiler's own procedures.
    fn helper(&mut self, sources: &[Source<'a>]) -> Emitted {
        self.output.origin = sources[0].origin;
        self.body = Body::new(sources[0].patterns.len() + 1);
        if self.body.parameters > strait_vm::code::MAX_REGISTERS / 2 {
            return Err(CompileError::TooLarge(sources[0].origin));
        }
        if let Some(modular) = &sources[0].retried {
            self.try_every_match(modular)?;
        }
        let mut procedure = self.place_entry(None, false)?;
        sources.iter().try_for_each(|source| self.clause(&mut procedure, source))?;
        procedure.is_total = true;
        self.output.module.procedures.push(procedure);
        Ok(())
    }

    fn drain_queue(&mut self) -> Emitted {
        while let Some(sources) = self.queue.pop_front() {
            self.helper(&sources)?;
        }
        Ok(())
    }

    fn clause(&mut self, procedure: &mut Procedure, source: &Source<'a>) -> Emitted {
        self.start_rule(source.variable_count, source.owner, source.origin);
        source
            .owner
            .filter(|_| source.applies)
            .inspect(|&rule| self.body.note(NoteKind::Applies(rule)));
        let parameters = self.body.parameters();
        let (arguments, result) =
            (&parameters[..source.patterns.len()], parameters[source.patterns.len()]);
        self.unify_head(procedure.symbol, source, arguments)?;
        if source.is_reflection {
            self.unify(source.right, result, Reading::Data)?;
            let id = ProcedureId(self.output.module.procedures.len() as u32);
            self.emit(Instruction::Reflect { procedure: id, arguments: arguments.to_vec() });
        } else if source.conditions.is_empty() {
            self.unify(source.right, result, Reading::Evaluated)?;
        } else {
            // What is known of the result may fail the clause at once, or steer its conditions.
            let calls = self.unify_constructors(source.right, result)?;
            self.solve(&source.conditions)?;
            self.unify_all(calls, Reading::Evaluated)?;
        }
        self.proceed();
        let mut head: Vec<Pattern> = source
            .patterns
            .iter()
            .flat_map(|&pattern| self.head_pattern(pattern, Reading::Pattern).0)
            .collect();
        if procedure.symbol.is_some_and(|symbol| self.output.commutes(symbol)) {
            head = vec![Pattern::Any; 2];
        }
        head.extend(
            self.head_pattern(
                source.right,
                if source.is_reflection { Reading::Data } else { Reading::Evaluated },
            )
            .0,
        );
        procedure.reflects = source.is_reflection;
        let prechecks = self.prechecks(&[&source.patterns[..], &[source.right]].concat(), None);
        self.place_clause(procedure, (head, prechecks), source.simplifies, source.narrows)
    }
}
