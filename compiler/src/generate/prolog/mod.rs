//! Prolog clauses, as narrowing code without results.

mod goals;
mod tables;

use super::body::Body;
use super::narrow::terms::Reading;
use super::narrow::{Emitted, Writer};
use super::output::Output;
use super::{CompileError, Goal, declare_symbols};
use crate::read::{ReadError, ReadOptions, read_bytes};
use crate::rules::{Head, Node, Origin, Rule, RuleSet, Signature, Syntax, Term};
use bumpalo::Bump;
use goals::ClauseWriter;
use strait_vm::Budget;
use strait_vm::code::{Instruction, Module, NoteKind, Operation, Procedure, ProcedureId};

const LIBRARY: &str = include_str!("library.pl");

/// The library's clauses, over the program's signature.
fn library<'a>(
    arena: &'a Bump,
    signature: &mut Signature,
    budget: &Budget,
) -> Emitted<Vec<Rule<'a>>> {
    // The reader lets no program define the control constructs, so they are read under a wrapper.
    let clauses = LIBRARY.lines().filter(|line| !line.starts_with('%'));
    let text: String =
        clauses.map(|clause| format!("clause(({})).\n", clause.trim_end_matches('.'))).collect();
    let options = ReadOptions { format: Some(Syntax::Prolog), ..ReadOptions::default() };
    let library = match read_bytes(arena, "library.pl", text.as_bytes(), None, &options, budget) {
        Ok(read) => read.rules,
        Err(ReadError::Stopped(stop)) => return Err(stop.into()),
        Err(error) => unreachable!("the library is tested: {error:?}"),
    };
    let mut translate = |term: Term<'a>| {
        let mut nodes = term.nodes().to_vec();
        for Node { head, .. } in &mut nodes {
            if let Head::Symbol(symbol) = head {
                let interned = signature
                    .intern(library.signature.name(*symbol), library.signature.arity(*symbol));
                *symbol = interned.map_err(|_| CompileError::TooLarge(Origin::default()))?;
            }
        }
        Emitted::Ok(Term::at(arena.alloc_slice_copy(&nodes)))
    };
    let mut rules = Vec::new();
    for rule in &library.rules {
        let clause = rule.left.subterm(1);
        let is_rule = clause.symbol().is_some_and(|symbol| library.signature.name(symbol) == ":-");
        let parts: Vec<Term<'a>> =
            if is_rule { clause.arguments().collect() } else { vec![clause, Term::TRUE] };
        rules.push(Rule {
            left: translate(parts[0])?,
            right: translate(parts[1])?,
            origin: Origin::default(),
            ..*rule
        });
    }
    Ok(rules)
}

pub(super) fn compile<'a>(
    arena: &'a Bump,
    program: &mut RuleSet<'a>,
    module: &mut Module,
    budget: &Budget,
) -> Emitted {
    let [rules, added] = tables::expand(arena, &mut program.signature, &program.rules)?;
    module.has_tables = !added.is_empty();
    let mut library = library(arena, &mut program.signature, budget)?;
    library
        .retain(|rule| rule.left.symbol().is_none_or(|it| program.signature.table(it).is_none()));
    library.extend(added);
    // A goal may use an operation that the program never mentions.
    for operation in Operation::ALL {
        let interned = program.signature.intern(operation.name(), operation.arity());
        interned.map_err(|_| CompileError::TooLarge(Origin::default()))?;
    }
    let signature = &program.signature;
    let mut predicates: Vec<Vec<(Option<u32>, &Rule<'a>)>> =
        vec![Vec::new(); signature.symbol_count()];
    let own = (0..).map(Some).zip(&rules);
    for (number, rule) in own.chain(library.iter().map(|rule| (None, rule))) {
        let Some(clauses) = rule.left.symbol().map(|symbol| &mut predicates[symbol.index()]) else {
            continue;
        };
        if clauses.first().is_none_or(|first| first.0.is_some() == number.is_some()) {
            clauses.push((number, rule));
        }
    }
    module.is_prolog = true;
    declare_symbols(signature, module);
    let defined =
        || signature.symbols().zip(&predicates).filter(|(_, clauses)| !clauses.is_empty());
    for (id, (symbol, _)) in (0..).zip(defined()) {
        module.symbols[symbol.index()].procedure = Some(ProcedureId(id));
    }
    for (symbol, code) in signature.symbols().zip(&mut module.symbols) {
        code.operation = Operation::find(signature.name(symbol), signature.arity(symbol));
    }
    let overrides: Vec<bool> = (signature.symbols().zip(&predicates))
        .map(|(symbol, clauses)| {
            clauses.first().is_some_and(|first| first.0.is_some())
                || signature.table(symbol).is_some()
        })
        .collect();
    let mut output = Output::new(module, signature, arena, budget);
    let mut writer = Writer::new(&mut output, None, 0);
    for (symbol, clauses) in defined() {
        writer.body = Body::new(signature.arity(symbol));
        let mut procedure = writer.place_entry(Some(symbol), false)?;
        for &(number, rule) in clauses {
            writer.start_rule(rule.variables.len(), number, rule.origin);
            number.inspect(|&number| writer.body.note(NoteKind::Applies(number)));
            let overrides = if number.is_some() { &overrides[..] } else { &[] };
            clause(
                &mut writer,
                &mut procedure,
                rule.left.arguments().collect(),
                rule.right,
                overrides,
            )?;
        }
        writer.output.module.procedures.push(procedure);
    }
    Ok(())
}

pub(super) fn compile_goal<'o, 'a: 'o>(
    goal: Goal<'_, 'a>,
    parameters: Term<'a>,
    output: &mut Output<'o, 'a>,
) -> Emitted<ProcedureId> {
    let id = ProcedureId(output.module.procedures.len() as u32);
    // Calling every predicate that has a procedure is right whether or not the program replaced it.
    let overrides: Vec<bool> =
        output.module.symbols.iter().map(|code| code.procedure.is_some()).collect();
    let mut writer = Writer::new(output, None, 0);
    writer.body = Body::new(1);
    let mut procedure = writer.place_entry(None, false)?;
    writer.start_rule(goal.variable_count, None, Origin::default());
    let body = goal.conditions.first().map_or(Term::TRUE, |condition| condition.left);
    clause(&mut writer, &mut procedure, vec![parameters], body, &overrides)?;
    writer.output.module.procedures.push(procedure);
    Ok(id)
}

/// `overrides` says, by symbol, which built-in predicates must be called rather than inlined.
fn clause<'o, 'a: 'o>(
    writer: &mut Writer<'_, 'o, 'a>,
    procedure: &mut Procedure,
    head: Vec<Term<'a>>,
    body: Term<'a>,
    overrides: &[bool],
) -> Emitted {
    let level = writer.define(|target| Instruction::GetLevel { target });
    let patterns = head
        .iter()
        .flat_map(|&argument| writer.head_pattern(argument, Reading::Pattern).0)
        .collect();
    writer
        .unify_all(head.iter().copied().zip(writer.body.parameters()).collect(), Reading::Data)?;
    let fail = writer.body.label();
    let mut goals = ClauseWriter { writer, fail, clause_level: level, overrides };
    let first_test = goals.first_comparison(body);
    goals.finish(body, level)?;
    let prechecks = writer.prechecks(&head, first_test);
    if writer.body.place(fail) {
        writer.emit(Instruction::Fail {});
    }
    writer.place_clause(procedure, (patterns, prechecks), false, true)
}
