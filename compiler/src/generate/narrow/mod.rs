//! Narrowing code: each rule flattened to a clause `f(arguments) = result`, in the WAM's style.
//!
//! A procedure starts with whatever can simplify its call: the simplifier, if the arguments are
//! closed; then the rules that need tests of their own. `narrow` deals with all other rules.

mod bounds;
mod calls;
mod complements;
mod function;
mod guards;
mod heads;
mod modulo;
mod prechecks;
mod source;
mod tables;
pub(super) mod terms;

use super::body::Body;
use super::output::{Nesting, Output};
use super::simplify::SearchedRule;
use super::{CompileError, Goal, list_of};
use crate::analysis::{Analysis, Derivability, Sizes};
use crate::prove::priority::Priority;
use crate::rules::{Head, Origin, Symbol, Term};
use bounds::{BoundedIfs, Bounds};
use rustc_hash::FxHashMap;
use source::Source;
use std::collections::VecDeque;
use strait_vm::Interval;
use strait_vm::code::{
    Clause, Instruction, NoteKind, Pattern, Precheck, Procedure, ProcedureId, Use,
};
use terms::Reading;

pub(super) type Emitted<T = ()> = Result<T, CompileError>;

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
    sizes: Option<&'g Sizes>,
    bounded_ifs: BoundedIfs<'a>,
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
    let (derivability, mut total) =
        (Derivability::new(analysis, output.budget)?, analysis.total_functions());
    let ranges = analysis.integer_ranges(output.budget)?;
    let priority = Priority::new(analysis, output.budget)?;
    let depends_on_order = analysis.reaching(|symbol, _| priority.order_matters(symbol));
    output
        .module
        .symbols
        .iter_mut()
        .zip(depends_on_order)
        .for_each(|(code, it)| code.depends_on_order = it);
    let sizes = Sizes::new(analysis);
    // The rules of tabled functions come after those that need a search.
    let (tabled, first_rules) = (analysis.tabled(), count + searched.len() as u32);
    let mut writer = Writer::new(output, Some(&derivability), first_rules + tabled.len() as u32);
    writer.sizes = Some(&sizes);
    let mut function = |writer: &mut Writer<'_, 'o, 'a>, symbol: Symbol| {
        let accumulator = analysis.accumulator(symbol, &ranges, writer.output.budget)?;
        let bounds = Bounds { range: ranges[symbol.index()], accumulator };
        writer.bounded_ifs.add(analysis, symbol, bounds);
        let mut procedure = writer.function(analysis, &priority, symbol)?;
        (procedure.derives, procedure.is_total) =
            (derivability.of_function(symbol), total[symbol.index()].is_some());
        procedure.sizes = sizes.of_function(symbol);
        procedure.tested_parts = total[symbol.index()].take().unwrap_or_default();
        bounds.apply_to(&mut procedure);
        Emitted::Ok(procedure)
    };
    for symbol in analysis.defined() {
        let procedure = match tabled.binary_search_by_key(&symbol, |it| it.0) {
            Ok(at) => {
                writer.table_entry(symbol, (ProcedureId(first_rules + at as u32), tabled[at].1))?
            }
            Err(_) => function(&mut writer, symbol)?,
        };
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
    for &(symbol, _) in &tabled {
        let (rules, module) = (function(&mut writer, symbol)?, &mut *writer.output.module);
        let entry = module.symbols[symbol.index()].procedure.expect("it is defined");
        tables::describe(&mut module.procedures[entry.0 as usize], &rules);
        module.procedures.push(rules);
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
            sizes: None,
            bounded_ifs: BoundedIfs::default(),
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
            has_tests: ends_attempt,
            narrows_no_further: false,
            has_lemmas: false,
            has_search_rules: false,
            needs_search: false,
            is_total: false,
            tested_parts: Vec::new(),
            is_obligatory: false,
            peeks: false,
            needs_ground: false,
            derives: Pattern::Any,
            sizes: Default::default(),
            range: Interval::ALL,
            accumulator: None,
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
            is_shadowed: false,
            narrows,
            is_certain: false,
            head,
            prechecks,
        });
        Ok(())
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
        let symbols = &self.output.module.symbols;
        let mut calls = sources.iter().flat_map(|source| source.right.symbols());
        procedure.needs_search = calls.any(|symbol| symbols[symbol.index()].needs_search);
        procedure.is_obligatory = sources.iter().any(|source| source.is_shadowed);
        procedure.is_total = true;
        sources[0].bounds.inspect(|bounds| bounds.apply_to(&mut procedure));
        let clauses = sources.iter().map(|source| (&source.patterns[..], source.right));
        // Modulo a theory, a pattern need not match the argument in its own position.
        let is_free = sources.iter().all(|it| it.symbol.is_none() && it.retried.is_none());
        procedure.sizes = self
            .sizes
            .filter(|_| is_free)
            .map(|sizes| sizes.of_clauses(clauses))
            .unwrap_or_default();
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
        let symbol = source.symbol.or(procedure.symbol);
        self.unify_head(symbol, source, arguments)?;
        if let Some(negation) = &source.negation {
            self.pass_then_fail(&source.tests, negation)?;
        }
        if source.is_reflection {
            self.unify(source.right, result, Reading::Data)?;
            let id = ProcedureId(self.output.module.procedures.len() as u32);
            self.emit(Instruction::Reflect { procedure: id, arguments: arguments.to_vec() });
        } else if source.conditions.is_empty() && source.complements.is_empty() {
            self.unify(source.right, result, Reading::Evaluated)?;
        } else {
            // What is known of the result may fail the clause at once, or steer its conditions.
            let calls = self.unify_constructors(source.right, result)?;
            symbol
                .map_or(Ok(()), |symbol| self.require_complements(symbol, &source.complements))?;
            self.solve(&source.conditions)?;
            self.unify_all(calls, Reading::Evaluated)?;
        }
        self.proceed();
        let mut head: Vec<Pattern> = source
            .patterns
            .iter()
            .flat_map(|&pattern| self.head_pattern(pattern, Reading::Pattern).0)
            .collect();
        if symbol.is_some_and(|symbol| self.output.commutes(symbol)) {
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
        self.place_clause(procedure, (head, prechecks), source.simplifies, source.narrows)?;
        procedure.clauses.last_mut().into_iter().for_each(|it| it.is_shadowed = source.is_shadowed);
        Ok(())
    }
}
