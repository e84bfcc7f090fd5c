//! `assert`, `retract`, `clause`, and calls of dynamic predicates.

use super::calls::{Helper, Role};
use super::clauses::{ANY, Cursor, KEYED, Keys};
use super::errors::unsupported;
use crate::solve::choices::Alternatives;
use crate::solve::{Control, Solver};
use crate::{Halt, Stop, Symbol, Value};

/// What is done with each clause whose head unifies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::solve) enum Purpose {
    Call,
    Inspect,
    Retract,
}

impl Solver<'_> {
    #[inline(always)]
    fn keys(&self, head: Value) -> Keys {
        let mut keys = [ANY; KEYED];
        for (key, argument) in keys.iter_mut().zip(self.core.heap.arguments(head)) {
            let argument = self.core.heap.resolve(argument);
            if !argument.is_boxed() {
                *key = argument.bits();
            } else if !argument.is_variable() {
                *key = u64::from(argument.tag()) << 32 | 1;
            }
        }
        keys
    }

    /// Forgets the predicate's readers whose choice points are gone, and what only they could see.
    #[inline(always)]
    fn tidy_predicate(&mut self, predicate: u32) {
        let (database, choices) = (&mut self.state.tables.world.database, &self.state.choices);
        let is_gone = |reader: &mut (usize, u64)| {
            let alternatives = choices.get(reader.0).map(|choice| &choice.alternatives);
            !matches!(alternatives, Some(Alternatives::Stored(it, _)) if it.predicate == predicate)
        };
        while database.predicate(predicate).readers.pop_if(is_gone).is_some() {}
        database.tidy(predicate);
    }

    /// Tries the first clause that fits a resolved head, and leaves a choice point if another does.
    /// Gives the clause's body if it unifies.
    #[inline]
    pub(super) fn first_clause(
        &mut self,
        predicate: u32,
        head: Value,
        body: Value,
        purpose: Purpose,
    ) -> Result<Option<Value>, Stop> {
        self.tidy_predicate(predicate);
        let (keys, level) = (self.keys(head), self.state.choices.len());
        let database = &mut self.state.tables.world.database;
        let (mut cursor, time) = (database.open(predicate, &keys), database.time());
        let Some(clause) = database.advance(&mut cursor, &keys, time) else { return Ok(None) };
        if !cursor.is_finished() {
            database.predicate(predicate).readers.push((level, time));
            self.core.totals.choice_points += 1;
            self.push_choice(Alternatives::Stored(cursor, purpose), self.state.continuation);
            self.state.saved.extend(&[head, body, Value::natural(time)]);
        }
        self.try_clause(predicate, clause, [head, body], purpose, level)
    }

    /// `level` is that of the call's own choice point, if it has one.
    #[inline(always)]
    fn try_clause(
        &mut self,
        predicate: u32,
        clause: u32,
        [head, body]: [Value; 2],
        purpose: Purpose,
        level: usize,
    ) -> Result<Option<Value>, Stop> {
        self.core.totals.narrowing_steps += 1;
        let (database, heap) = (&mut self.state.tables.world.database, &mut self.core.heap);
        let found = heap.unify_arguments_with(head, database.terms(clause))?;
        let found = found.filter(|&found| purpose == Purpose::Call || heap.unify(body, found));
        if purpose == Purpose::Retract && found.is_some() {
            let mut readers = database.predicate(predicate).readers.iter();
            let newest = readers.rfind(|reader| reader.0 < level).map_or(0, |reader| reader.1);
            database.erase(predicate, clause, newest);
        }
        Ok(found)
    }

    /// Tries the next clause of the newest choice point, just restored, and drops that if it is the
    /// last.
    #[inline(never)]
    pub(in crate::solve) fn retry_stored(
        &mut self,
        mut cursor: Cursor,
        purpose: Purpose,
    ) -> Control {
        let level = self.state.choices.len() - 1;
        let saved = &self.state.saved[self.state.choices[level].saved..];
        let (head, body, time) = (saved[1], saved[2], saved[3].small() as u64);
        self.state.continuation = saved[0];
        let keys = self.keys(head);
        let clause = self.state.tables.world.database.advance(&mut cursor, &keys, time);
        if cursor.is_finished() {
            self.pop_choice();
        } else {
            self.state.choices[level].alternatives = Alternatives::Stored(cursor, purpose);
        }
        let Some(clause) = clause else { return Control::Fail };
        let body = match self.try_clause(cursor.predicate, clause, [head, body], purpose, level) {
            Ok(None) => return Control::Fail,
            Ok(Some(body)) if body == Value::TRUE || purpose != Purpose::Call => {
                return Control::Proceed;
            }
            Ok(Some(body)) => body,
            Err(stop) => {
                self.state.prolog.pending = Some(stop.into());
                Value::TRUE
            }
        };
        // Only altered code lacks the helper.
        self.enter(Helper::Run, &[body, Value::index(level)]).map_or(Control::Fail, |(run, _)| {
            Control::Go(self.state.tables.entries[run.0 as usize])
        })
    }

    /// The number under which a symbol's clauses are stored. It gets one if it has none.
    pub(super) fn declare(&mut self, symbol: Symbol) -> u32 {
        if let Role::Stored(predicate) = self.role(symbol) {
            return predicate;
        }
        let world = &mut self.state.tables.world;
        let predicate = world.database.add_predicate(symbol);
        world.names.entries[symbol.index()].role = Role::Stored(predicate);
        predicate
    }

    /// The predicate of a head, if it is dynamic. It is an error if it is compiled or built in.
    #[inline(always)]
    fn modifiable(&mut self, head: Value) -> Result<(Symbol, Option<u32>), Halt> {
        let symbol = self.callable(head)?;
        match (self.procedure_of(symbol), self.role(symbol)) {
            (None, Role::Stored(predicate)) => Ok((symbol, Some(predicate))),
            (None, Role::Undefined) => Ok((symbol, None)),
            _ => Err(self.error_about("permission_error", &["modify", "static_procedure"], symbol)),
        }
    }

    /// The predicate of a head, which becomes dynamic if it is new.
    pub(super) fn make_dynamic(&mut self, head: Value) -> Result<u32, Halt> {
        let (symbol, predicate) = self.modifiable(head)?;
        Ok(predicate.unwrap_or_else(|| self.declare(symbol)))
    }

    #[inline(always)]
    fn head_and_body(&mut self, clause: Value) -> [Value; 2] {
        let clause = self.unqualified(clause);
        if !self.is(clause, ":-", 2) {
            return [clause, Value::TRUE];
        }
        [self.unqualified(self.part(clause, 0)), self.part(clause, 1)]
    }

    pub(super) fn assert(&mut self, clause: Value, is_first: bool) -> Result<(), Halt> {
        let [head, body] = self.head_and_body(clause);
        self.callable(head)?;
        let body = if body == Value::TRUE { body } else { self.as_body(body)? };
        let predicate = self.make_dynamic(head)?;
        self.store(predicate, head, body, is_first)
    }

    /// Marks the start or the end of the program's directives. What an unfinished run of them has
    /// stored is dropped, so that no clause is there twice.
    pub(super) fn set_loaded(&mut self, is_loaded: bool) {
        let world = &mut self.state.tables.world;
        world.is_loaded = is_loaded;
        if !is_loaded && self.state.choices.is_empty() {
            for predicate in std::mem::take(&mut world.database).predicates() {
                world.names.entries[predicate.symbol.index()].role = Role::Unknown;
            }
        }
    }

    /// Adds a clause of the program's text, whatever else its predicate is.
    pub(super) fn load_clause(&mut self, head: Value, body: Value) -> Result<(), Halt> {
        let (symbol, body) = (self.callable(head)?, self.as_body(body)?);
        let predicate = self.declare(symbol);
        self.store(predicate, head, body, false)
    }

    fn store(&mut self, predicate: u32, head: Value, body: Value, first: bool) -> Result<(), Halt> {
        let (keys, terms) = (self.keys(head), self.core.heap.flatten_arguments(head, body));
        let bytes = terms.bytes();
        self.state.tables.world.database.add(predicate, terms, keys, first);
        self.note_growth(bytes)
    }

    pub(super) fn retract(&mut self, clause: Value) -> Result<bool, Halt> {
        let [head, body] = self.head_and_body(clause);
        let (_, Some(predicate)) = self.modifiable(head)? else { return Ok(false) };
        Ok(self.first_clause(predicate, head, body, Purpose::Retract)?.is_some())
    }

    pub(super) fn retract_all(&mut self, head: Value) -> Result<(), Halt> {
        let head = self.unqualified(head);
        let predicate = self.make_dynamic(head)?;
        self.tidy_predicate(predicate);
        let keys = self.keys(head);
        let (database, heap) = (&mut self.state.tables.world.database, &mut self.core.heap);
        let newest = database.predicate(predicate).readers.last().map_or(0, |reader| reader.1);
        let (mut cursor, time) = (database.open(predicate, &keys), database.time());
        while let Some(clause) = database.advance(&mut cursor, &keys, time) {
            self.core.budget.check()?;
            heap.push_mark();
            let found = heap.unify_arguments_with(head, database.terms(clause));
            heap.undo();
            heap.pop_mark();
            if found?.is_some() {
                database.erase(predicate, clause, newest);
            }
        }
        Ok(())
    }

    pub(super) fn inspect_clause(&mut self, head: Value, body: Value) -> Result<bool, Halt> {
        let head = self.unqualified(head);
        let symbol = self.callable(head)?;
        match self.role(symbol) {
            Role::Stored(predicate) => {
                Ok(self.first_clause(predicate, head, body, Purpose::Inspect)?.is_some())
            }
            Role::Undefined if self.procedure_of(symbol).is_none() => Ok(false),
            Role::Undefined if self.is_own_procedure(symbol) => Err(unsupported(format!(
                "`clause/2` sees `{}/{}` only if it is dynamic, or the program itself names `clause/2`",
                self.text(symbol),
                self.arity(symbol)
            ))),
            _ => {
                Err(self.error_about("permission_error", &["access", "private_procedure"], symbol))
            }
        }
    }

    /// Whether a symbol's code comes from the program's clauses, rather than the library's.
    fn is_own_procedure(&self, symbol: Symbol) -> bool {
        let (module, names) = (&self.core.module, &self.state.tables.world.names);
        // The compiler moves a tabled predicate's clauses to another name.
        let moved =
            module.has_tables.then(|| names.named(&format!("$rules {}", self.text(symbol))));
        let moved = moved.flatten().and_then(|name| names.with_arity(name, self.arity(symbol)));
        self.procedure_of(moved.unwrap_or(symbol)).is_some_and(|id| module.has_own_clauses(id))
    }

    /// The indicators of the program's predicates: the compiled ones, and then the dynamic ones.
    pub(super) fn own_predicates(&mut self) -> Result<Vec<Value>, Halt> {
        let compiled = self.core.module.procedures.iter().filter_map(|it| it.symbol);
        let stored = self.state.tables.world.database.predicates().map(|it| it.symbol);
        let symbols: Vec<Symbol> = (compiled.filter(|&it| self.is_own_procedure(it)))
            .chain(stored.filter(|&it| self.procedure_of(it).is_none()))
            .filter(|&it| !self.text(it).starts_with('$'))
            .collect();
        self.core.heap.reserve(2 * symbols.len())?;
        symbols.into_iter().map(|symbol| self.indicator(symbol)).collect()
    }

    /// What kind of predicate a head has.
    pub(super) fn predicate_kind(&mut self, head: Value) -> Result<&'static str, Halt> {
        let head = self.unqualified(head);
        let symbol = self.callable(head)?;
        Ok(match (self.procedure_of(symbol), self.role(symbol)) {
            _ if self.is_own_procedure(symbol) => "static",
            (None, Role::Stored(_)) => "dynamic",
            (None, Role::Undefined) => "undefined",
            _ => "built_in",
        })
    }
}
