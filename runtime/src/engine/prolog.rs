//! What an engine does for Prolog alone: its outputs, its lasting state, and uncaught exceptions.

use super::Engine;
use crate::{Error, Term};
use bumpalo::Bump;
use std::collections::BTreeSet;
use std::io::Write;
use std::sync::Arc;
use strait_compiler::generate::{Goal, prolog};
use strait_compiler::prolog::PrologNotation;
use strait_compiler::rules::Symbol;
use strait_vm::code::ProcedureId;
use strait_vm::prolog::World;

/// What a Prolog program's goals leave for later ones.
#[derive(Debug, Default)]
pub(super) struct Lasting {
    /// The machine has it, while there is one.
    world: Option<Box<World>>,
    /// The symbols of the goals that may have stored clauses, which may call the library.
    named: BTreeSet<Symbol>,
}

impl Engine {
    /// Gives a Prolog program's `user_output` a place to go. Without one, what it writes is
    /// dropped. The writer is flushed before each answer, and when a search ends.
    ///
    /// ```
    /// use std::io::Read;
    /// use strait::{Engine, Loader};
    ///
    /// let program = Loader::default().load_bytes("hello.pl", b"hello :- write(f(1+2)), nl.")?;
    /// let (mut engine, (mut reader, writer)) = (Engine::new(&program), std::io::pipe()?);
    /// engine.set_output(writer);
    /// assert_eq!(engine.solve("hello")?.count(), 1);
    /// drop(engine);
    /// let mut text = String::new();
    /// reader.read_to_string(&mut text)?;
    /// assert_eq!(text, "f(1+2)\n");
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn set_output(&mut self, writer: impl Write + Send + 'static) {
        self.retire_machine();
        self.lasting.world.get_or_insert_default().outputs[0] = Some(Box::new(writer));
    }

    /// Likewise for `user_error`, which also takes the warnings about its directives.
    pub fn set_error_output(&mut self, writer: impl Write + Send + 'static) {
        self.retire_machine();
        self.lasting.world.get_or_insert_default().outputs[1] = Some(Box::new(writer));
    }

    /// Goes on with the database of an earlier engine, if that ran the same program. This one has
    /// done nothing yet.
    pub(crate) fn inherit_world(&mut self, mut earlier: Self) {
        earlier.retire_machine();
        let is_same = Arc::ptr_eq(&self.program.0, &earlier.program.0);
        if let Some(world) = earlier.lasting.world.as_mut().filter(|_| is_same) {
            world.outputs = self.lasting.world.take().unwrap_or_default().outputs;
            (self.lasting, self.signature) = (earlier.lasting, earlier.signature);
        }
    }

    /// The machine's world, if it runs Prolog.
    pub(super) fn world(&mut self) -> Option<&mut World> {
        self.machine.as_mut().filter(|machine| machine.module().is_prolog)?.world().ok()
    }

    pub(super) fn take_world_back(&mut self) {
        if let Some(world) = self.world() {
            self.lasting.world = Some(Box::new(std::mem::take(world)));
        }
    }

    /// Hands the world to a machine that runs Prolog, with the names of all symbols.
    pub(super) fn prepare_world(&mut self) -> Result<(), Error> {
        let Some(machine) = self.machine.as_mut().filter(|it| it.module().is_prolog) else {
            return Ok(());
        };
        let (world, signature) = (machine.world().map_err(Error::stopped)?, &self.signature);
        if let Some(kept) = self.lasting.world.take() {
            *world = *kept;
        }
        world.keep_notation(|| Box::new(PrologNotation(signature.operators.clone())));
        for symbol in (world.symbol_count()..signature.symbol_count()).map(|it| Symbol(it as u32)) {
            world.add_symbol(signature.shared_name(symbol), signature.arity(symbol));
        }
        Ok(())
    }

    pub(super) fn flush_outputs(&mut self) -> Result<(), Error> {
        Ok(self.world().map_or(Ok(()), World::flush)?)
    }

    /// Compiles a goal, with the library's predicates that the program's own code lacks for it.
    pub(super) fn compile_prolog_goal(&mut self, goal: Goal<'_, '_>) -> Result<ProcedureId, Error> {
        // The last goal's part of the library goes first.
        self.compile_query(|_, _, _| Ok(()))?;
        let (arena, budget) = (Bump::new(), self.budget());
        let machine = self.machine.as_mut().expect("callers prepare it");
        let (world, mut own) =
            (machine.world().map_err(Error::stopped)?, self.program.0.own.clone());
        let dynamic: Vec<Symbol> = world.stored_predicates().collect();
        let must_load = !world.is_loaded();
        if dynamic.is_empty() {
            self.lasting.named.clear();
        }
        let module = machine.module();
        let has_code = |symbol: &Symbol| {
            module.symbols[..].get(symbol.index()).is_some_and(|it| it.procedure.is_some())
        };
        dynamic.into_iter().filter(|symbol| !has_code(symbol)).for_each(|symbol| own.claim(symbol));
        let context = prolog::Context { own, must_load, named: &mut self.lasting.named };
        let linked = prolog::link_goal(&arena, &mut self.signature, module, goal, context, &budget);
        self.prepare(true)?;
        self.compile_query(|signature, module, budget| {
            prolog::compile_goal(&arena, signature, &linked?, module, budget)
        })
    }
}

fn describe_error(formal: &Term) -> Option<String> {
    let parts: Vec<Term> = formal.arguments().collect();
    let word = |index: usize| parts[index].name().unwrap_or("").replace('_', " ");
    let culprit =
        parts.last().map(|culprit| indicator(culprit).unwrap_or_else(|| culprit.abridged()));
    let culprit = culprit.unwrap_or_default();
    Some(match (formal.name()?, parts.len(), parts.first().and_then(Term::name).unwrap_or("")) {
        ("instantiation_error", 0, _) => {
            "an unbound variable stands where a value is needed".into()
        }
        ("type_error", 2, "evaluable") => {
            format!("this is not an arithmetic expression: {culprit}")
        }
        ("type_error", 2, "callable") => format!("this cannot be called: {culprit}"),
        ("type_error", 2, _) => format!("type error: expected {}, found {culprit}", word(0)),
        ("domain_error", 2, _) => format!("domain error: expected {}, found {culprit}", word(0)),
        ("existence_error", 2, "procedure") => {
            format!("this calls a predicate that the program does not define: {culprit}")
        }
        ("existence_error", 2, _) => format!("there is no {} for {culprit}", word(0)),
        ("permission_error", 3, _) => {
            format!("no permission to {} the {} {culprit}", word(0), word(1))
        }
        ("evaluation_error", 1, "zero_divisor") => "division by zero".into(),
        ("syntax_error", 1, _) => format!("syntax error: {}", word(0)),
        ("format", 1, _) => word(0),
        _ => return None,
    })
}

/// `name/arity`, if the term is one.
fn indicator(term: &Term) -> Option<String> {
    let [name, arity] = <[Term; 2]>::try_from(term.arguments().collect::<Vec<_>>()).ok()?;
    let is_one = term.name() == Some("/") && name.arguments().len() == 0;
    Some(format!("{}/{}", name.name().filter(|_| is_one)?, arity.to_i64()?))
}

/// An exception that nothing has caught, in words if it is a usual error.
pub(super) fn describe(ball: &Term) -> String {
    let parts: Vec<Term> = ball.arguments().collect();
    let problem = match (ball.name(), &parts[..]) {
        (Some("error"), [formal, _]) => describe_error(formal),
        _ => None,
    };
    let place = parts.last().and_then(|context| indicator(&context.arguments().next()?));
    match (problem, place) {
        (Some(problem), Some(place)) => format!("{problem}, in `{place}`"),
        (Some(problem), None) => problem,
        (None, _) => format!("this exception was not caught: {}", ball.abridged()),
    }
}
