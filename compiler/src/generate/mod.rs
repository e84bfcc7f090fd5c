//! From rules to bytecode. Each function is compiled twice: to simplify, and to narrow.

mod body;
mod bottom_up;
mod narrow;
mod output;
pub mod prolog;
mod registers;
mod simplify;
pub mod states;
pub mod strategy;
mod theory;

use crate::analysis::{Analysis, Role};
use crate::rules::{Condition, Head, Origin, RuleSet, Signature, Symbol, Syntax, Term};
use bumpalo::Bump;
use output::Output;
use strait_vm::code::{Module, ProcedureId};
use strait_vm::{Budget, Graph, Shapes, Stop, Value};

/// About what the rule set, the analyses and the module's tables hold, beside terms and code.
const BYTES_PER_SYMBOL: usize = 400;
const BYTES_PER_RULE: usize = 600;

#[derive(Clone, Debug, thiserror::Error)]
pub enum CompileError {
    /// The rule at this place needs more registers, or nests deeper, than the machine allows.
    #[error("this rule is too large to compile: split it into smaller ones")]
    TooLarge(Origin),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Symbols without rules that the embedding program computes.
    pub hosts: Vec<Symbol>,
    /// Leave out the narrowing code, unless `eval` needs it too.
    pub only_to_evaluate: bool,
}

/// Compiles a program. A Prolog program's signature gains the symbols of the library's part.
pub fn compile<'a>(
    arena: &'a Bump,
    program: &mut RuleSet<'a>,
    options: &Options,
    budget: &Budget,
) -> Result<Module, CompileError> {
    let tables = program.signature.symbol_count() * BYTES_PER_SYMBOL;
    let budget = &budget.less(tables + program.rules.len() * BYTES_PER_RULE)?;
    let mut module = Module::default();
    if program.signature.syntax() == Syntax::Prolog {
        prolog::compile(arena, program, &mut module, budget)?;
        return Ok(module);
    }
    let signature = &program.signature;
    let analysis = Analysis::new(program, &options.hosts, budget)?;
    declare_symbols(signature, &mut module);
    module.has_theories = signature.has_theories();
    for symbol in signature.symbols() {
        let (role, function) = (analysis.role(symbol), analysis.function(symbol));
        module.shapes.0[symbol.index()].theory = signature.theory(symbol);
        module.shapes.0[symbol.index()].defined = role != Role::Constructor;
        module.symbols[symbol.index()].is_pure = role == Role::Function && function.is_pure;
        module.symbols[symbol.index()].is_shareable = !function.searches;
        module.symbols[symbol.index()].needs_search = function.needs_search;
        module.symbols[symbol.index()].peeked = function.is_peeked;
    }
    for (symbol, zero) in analysis.counted_symbols() {
        let mut graph = Graph::default();
        push_head(&mut graph, &module.shapes, signature, zero);
        module.shapes.0[symbol.index()].zero = graph.roots[0];
    }
    let mut output = Output::new(&mut module, signature, arena, budget);
    let searches = simplify::compile(&analysis, &mut output)?;
    let is_lazy = signature.symbols().any(|symbol| signature.is_lazy(symbol));
    if !options.only_to_evaluate || is_lazy || !searches.is_empty() {
        narrow::compile(&analysis, &searches, &mut output)?;
    }
    Ok(module)
}

/// Whether a module has all its code, rather than only what `eval` needs.
pub fn can_solve(module: &Module) -> bool {
    module.symbols.iter().all(|symbol| symbol.function.is_none() || symbol.procedure.is_some())
}

/// A goal, to be added to its program's module.
#[derive(Clone, Copy, Debug)]
pub struct Goal<'g, 'a> {
    pub conditions: &'g [Condition<'a>],
    pub variable_count: usize,
    /// The variables that the goal's procedure takes, as a list.
    pub parameters: &'g [u32],
}

/// Adds a goal's procedure to a module that has all the symbols of `signature`. Prolog's goals go
/// through [`prolog::link_goal`] instead.
pub fn compile_goal<'a>(
    arena: &'a Bump,
    signature: &Signature,
    goal: Goal<'_, 'a>,
    module: &mut Module,
    budget: &Budget,
) -> Result<ProcedureId, CompileError> {
    let parameters = list_of(arena, goal.parameters);
    let mut output = Output::new(module, signature, arena, budget);
    narrow::compile_goal(goal, parameters, &mut output)
}

/// The list of these variables.
fn list_of<'a>(arena: &'a Bump, variables: &[u32]) -> Term<'a> {
    let mut list = crate::rules::TermBuilder::default();
    variables.iter().for_each(|&variable| list.push(Head::Variable(variable), 0));
    list.push(Head::Symbol(Symbol::NIL), 0);
    variables.iter().for_each(|_| list.push(Head::Symbol(Symbol::CONS), 2));
    list.finish(arena)
}

/// The number that a symbol shares with those that differ from it only in arity.
pub fn name_number(signature: &Signature, symbol: Symbol) -> u32 {
    signature.named(signature.name(symbol)).first().map_or(symbol.0, |first| first.0)
}

fn declare_symbols(signature: &Signature, module: &mut Module) {
    signature.symbols().for_each(|symbol| {
        _ = module.add_constructor(signature.arity(symbol), name_number(signature, symbol))
    });
}

fn push_head(graph: &mut Graph, shapes: &Shapes, signature: &Signature, head: Head) {
    match head {
        Head::Variable(number) => graph.push(Value::numbered(number)),
        Head::Integer(number) => {
            graph.push(Value::integer(number.into()).expect("32 bits fit a word"))
        }
        Head::Big(number) => graph.push_integer(&signature.bigs()[number as usize]),
        Head::Symbol(symbol) => graph.apply(shapes, symbol),
    }
}

/// Adds a term to the roots of a graph, as data.
pub fn push_term(graph: &mut Graph, shapes: &Shapes, signature: &Signature, term: Term<'_>) {
    // The heads whose arguments are being pushed, each with the position where it ends.
    let mut open: Vec<(Head, u32)> = Vec::new();
    for (position, node) in (0..).zip(term.nodes()) {
        open.push((node.head, position + node.size));
        while let Some((head, _)) = open.pop_if(|(_, end)| *end == position + 1) {
            push_head(graph, shapes, signature, head);
        }
    }
}
