//! Prolog clauses, as narrowing code without results.

mod goals;
mod inline;
mod loading;
mod tables;

use super::body::Body;
use super::narrow::terms::Reading;
use super::narrow::{Emitted, Writer};
use super::output::Output;
use super::{CompileError, Goal, declare_symbols, list_of};
use crate::prolog::build::{Piece, assemble};
use crate::prolog::library::{LinkError, Linker};
use crate::prolog::{Own, directive_of};
use crate::rules::{Origin, Rule, RuleSet, Signature, SignatureFull, Symbol, Term};
use bumpalo::Bump;
use goals::ClauseWriter;
use inline::inline;
use std::collections::{BTreeMap, BTreeSet};
use strait_vm::Budget;
use strait_vm::code::{Instruction, Module, NoteKind, Operation, Procedure, ProcedureId};
use strait_vm::prolog::HELPERS;

impl From<SignatureFull> for CompileError {
    fn from(_: SignatureFull) -> Self {
        Self::TooLarge(Origin::default())
    }
}

impl From<LinkError> for CompileError {
    fn from(error: LinkError) -> Self {
        match error {
            LinkError::Full(full) => full.into(),
            LinkError::Stopped(stop) => stop.into(),
        }
    }
}

/// A clause, with its number if it is one of the program's rules.
type Numbered<'a> = (Option<u32>, Rule<'a>);

pub(super) fn compile<'a>(
    arena: &'a Bump,
    program: &mut RuleSet<'a>,
    module: &mut Module,
    budget: &Budget,
) -> Emitted {
    let own = Own::of(program);
    let steps = loading::steps(arena, program, &own)?;
    let mut required = HELPERS.to_vec();
    required.extend((!steps.is_empty()).then_some(("$load", 0)));
    let (signature, mut clauses) = (&mut program.signature, Vec::new());
    let [rules, added] = tables::expand(arena, signature, &program.rules)?;
    module.has_tables = !added.is_empty();
    for (number, rule) in (0..).zip(&rules) {
        let is_stored = rule.left.symbol().is_none_or(|symbol| own.is_dynamic(symbol));
        if !is_stored && directive_of(signature, rule).is_none() {
            budget.check()?;
            let right = inline(arena, signature, &own, rule.right)?;
            clauses.push((Some(number), Rule { right, ..*rule }));
        }
    }
    clauses.extend(steps.into_iter().chain(added).map(|rule| (None, rule)));
    let mut is_named = vec![false; signature.symbol_count()];
    for symbol in clauses.iter().flat_map(|(_, rule)| rule.terms()).flat_map(Term::symbols) {
        is_named[symbol.index()] = true;
    }
    let named = signature.symbols().filter(|symbol| is_named[symbol.index()]);
    let mut linker = Linker { arena, signature, own: &own, is_compiled: &|_| false, budget };
    clauses.extend(linker.link(&required, named)?.into_iter().map(|rule| (None, rule)));
    // A goal may use an operation that the program never mentions.
    for operation in Operation::ALL {
        signature.intern(operation.name(), operation.arity())?;
    }
    module.is_prolog = true;
    declare_symbols(signature, module);
    for (symbol, code) in signature.symbols().zip(&mut module.symbols) {
        code.operation = Operation::find(signature.name(symbol), signature.arity(symbol));
    }
    predicates(&mut Output::new(module, signature, arena, budget), &clauses, &own)
}

/// Adds a procedure for each predicate that these clauses define.
fn predicates<'o, 'a: 'o>(
    output: &mut Output<'o, 'a>,
    clauses: &[Numbered<'a>],
    own: &Own,
) -> Emitted {
    let mut predicates = BTreeMap::<Symbol, Vec<&Numbered<'a>>>::new();
    for clause in clauses {
        clause
            .1
            .left
            .symbol()
            .inspect(|&symbol| predicates.entry(symbol).or_default().push(clause));
    }
    for (id, symbol) in (output.module.procedures.len() as u32..).zip(predicates.keys()) {
        output.module.symbols[symbol.index()].procedure = Some(ProcedureId(id));
    }
    let (signature, nothing) = (output.signature, Own::default());
    let mut writer = Writer::new(output, None, 0);
    for (symbol, clauses) in predicates {
        writer.body = Body::new(signature.arity(symbol));
        let mut procedure = writer.place_entry(Some(symbol), false)?;
        for &&(number, rule) in &clauses {
            writer.start_rule(rule.variables.len(), number, rule.origin);
            number.inspect(|&number| writer.body.note(NoteKind::Applies(number)));
            let own = if number.is_some() { own } else { &nothing };
            clause(&mut writer, &mut procedure, rule.left.arguments().collect(), rule.right, own)?;
        }
        writer.output.module.procedures.push(procedure);
    }
    Ok(())
}

/// What the program and the earlier goals mean for a goal.
#[derive(Debug)]
pub struct Context<'c> {
    pub own: Own,
    /// Whether the program's directives have yet to run.
    pub must_load: bool,
    /// The symbols that stored clauses may call. The goal's own are added.
    pub named: &'c mut BTreeSet<Symbol>,
}

/// A goal, with the library's clauses that it needs and the program's module lacks.
#[derive(Debug)]
pub struct LinkedGoal<'g, 'a> {
    goal: Goal<'g, 'a>,
    body: Term<'a>,
    library: Vec<Numbered<'a>>,
    own: Own,
}

/// The first half of compiling a goal, which may add symbols. The module holds no query.
pub fn link_goal<'g, 'a>(
    arena: &'a Bump,
    signature: &mut Signature,
    module: &Module,
    goal: Goal<'g, 'a>,
    Context { mut own, must_load, named }: Context<'_>,
    budget: &Budget,
) -> Emitted<LinkedGoal<'g, 'a>> {
    let is_compiled =
        |it: Symbol| module.symbols.get(it.index()).is_some_and(|it| it.procedure.is_some());
    let mut body = goal.conditions.first().map_or(Term::TRUE, |condition| condition.left);
    own.claim_asserted(signature, body);
    body = inline(arena, signature, &own, body)?;
    named.extend(body.symbols());
    let load = ["library:$load", "$load"].into_iter().find_map(|name| signature.find(name, 0));
    if let Some(load) = load.filter(|&load| must_load && is_compiled(load) && !own.has(load)) {
        let load = Piece::Head(crate::rules::Head::Symbol(load));
        body = assemble(arena, signature, vec![Piece::AND, load, Piece::Whole(body)])?;
    }
    let mut linker = Linker { arena, signature, own: &own, is_compiled: &is_compiled, budget };
    let library =
        linker.link(&[], named.iter().copied())?.into_iter().map(|it| (None, it)).collect();
    Ok(LinkedGoal { goal, body, library, own })
}

/// Adds a goal's procedure to a module that has all the symbols of `signature`.
pub fn compile_goal<'a>(
    arena: &'a Bump,
    signature: &Signature,
    LinkedGoal { goal, body, library, own }: &LinkedGoal<'_, 'a>,
    module: &mut Module,
    budget: &Budget,
) -> Emitted<ProcedureId> {
    let mut output = Output::new(module, signature, arena, budget);
    predicates(&mut output, library, own)?;
    let id = ProcedureId(output.module.procedures.len() as u32);
    let mut writer = Writer::new(&mut output, None, 0);
    writer.body = Body::new(1);
    let mut procedure = writer.place_entry(None, false)?;
    writer.start_rule(goal.variable_count, None, Origin::default());
    clause(&mut writer, &mut procedure, vec![list_of(arena, goal.parameters)], *body, own)?;
    writer.output.module.procedures.push(procedure);
    Ok(id)
}

/// A built-in predicate that is the program's `own` is called rather than inlined.
fn clause<'o, 'a: 'o>(
    writer: &mut Writer<'_, 'o, 'a>,
    procedure: &mut Procedure,
    head: Vec<Term<'a>>,
    body: Term<'a>,
    own: &Own,
) -> Emitted {
    let level = writer.define(|target| Instruction::GetLevel { target });
    writer
        .unify_all(head.iter().copied().zip(writer.body.parameters()).collect(), Reading::Data)?;
    let fail = writer.body.label();
    let mut goals = ClauseWriter { writer, fail, own };
    let first_test = goals.first_comparison(body);
    let required = goals.required_arguments(&head, body);
    goals.finish(body, level)?;
    let patterns =
        required.iter().flat_map(|&term| writer.head_pattern(term, Reading::Pattern).0).collect();
    let prechecks = writer.prechecks(&head, first_test);
    if writer.body.place(fail) {
        writer.emit(Instruction::Fail {});
    }
    writer.place_clause(procedure, (patterns, prechecks), false, true)
}
