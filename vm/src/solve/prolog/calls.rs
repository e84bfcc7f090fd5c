//! Calling a term: `call/N`, and the bodies of asserted clauses.
//!
//! Built-ins at the start of a body run here at once. What needs a continuation or a choice point
//! goes to one of the library's small [`Helper`]s, which come back through `'$body'/2`.

use super::database::Purpose;
use super::errors::unsupported;
use crate::code::{Operation, Primitive, ProcedureId, Use, comparison_named};
use crate::solve::Solver;
use crate::{Halt, Symbol, Value};

/// A procedure whose parameters are in the registers, and their number.
type Entry = (ProcedureId, usize);

/// What calling a symbol does, if it has no procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It has not been looked up yet.
    Unknown,
    Undefined,
    /// Its clauses are in the database, under this number.
    Stored(u32),
    Primitive(Primitive),
    Compare(Symbol),
    Unify,
    Is,
    True,
    Fail,
    Cut,
    And,
    Or,
    IfThen,
    SoftIfThen,
    Not,
    Call,
    /// `Module:Goal`.
    Qualified,
    /// `'$body'(Goal, Level)`: a cut in the goal drops the choice points above the level.
    Body,
}

impl Role {
    fn of(name: &str, arity: usize) -> Self {
        match (name, arity) {
            ("=", 2) => Self::Unify,
            ("is", 2) => Self::Is,
            ("true", 0) => Self::True,
            ("fail" | "false" | "$fail", 0) => Self::Fail,
            ("!" | "$", 0) => Self::Cut,
            (",", 2) => Self::And,
            (";" | "|", 2) => Self::Or,
            ("->", 2) => Self::IfThen,
            ("*->", 2) => Self::SoftIfThen,
            ("\\+", 1) => Self::Not,
            ("call", 1..) => Self::Call,
            (":", 2) => Self::Qualified,
            ("$body", 2) => Self::Body,
            (_, 2) if comparison_named(name).is_some() => {
                comparison_named(name).map_or(Self::Undefined, Self::Compare)
            }
            _ => Primitive::find(name, arity)
                .filter(|primitive| !primitive.changes_choices())
                .map_or(Self::Undefined, Self::Primitive),
        }
    }

    /// Whether its arguments are goals in which a cut is the clause's.
    fn is_transparent(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::IfThen | Self::SoftIfThen)
    }
}

/// The library's procedures that every Prolog module has.
#[derive(Clone, Copy, Debug)]
pub(super) enum Helper {
    True,
    Fail,
    Run,
    And,
    Or,
    If,
    SoftIf,
}

impl Helper {
    pub const COUNT: usize = Self::NAMES.len();
    /// The name and the arity of each.
    pub const NAMES: [(&str, usize); 7] = [
        ("$true", 0),
        ("$fail", 0),
        ("$run", 2),
        ("$and", 3),
        ("$or", 3),
        ("$if", 4),
        ("$soft_if", 4),
    ];
}

/// The predicates that the machine needs the library to define in every Prolog module.
pub const HELPERS: [(&str, usize); Helper::COUNT] = Helper::NAMES;

impl Solver<'_> {
    #[inline(always)]
    pub(super) fn procedure_of(&self, symbol: Symbol) -> Option<ProcedureId> {
        self.core.module.symbols.get(symbol.index())?.procedure
    }

    #[inline(always)]
    pub(super) fn role(&mut self, symbol: Symbol) -> Role {
        match self.state.tables.world.names.entries[symbol.index()].role {
            Role::Unknown => self.find_role(symbol),
            role => role,
        }
    }

    #[cold]
    fn find_role(&mut self, symbol: Symbol) -> Role {
        let role = Role::of(self.text(symbol), self.arity(symbol));
        self.state.tables.world.names.entries[symbol.index()].role = role;
        role
    }

    /// The role of a resolved term, unless the program has compiled clauses for it.
    #[inline(always)]
    fn role_of(&mut self, term: Value) -> Role {
        let symbol = term.symbol().filter(|&symbol| self.procedure_of(symbol).is_none());
        symbol.map_or(Role::Undefined, |symbol| self.role(symbol))
    }

    #[inline(always)]
    fn helper(&mut self, helper: Helper) -> Result<Symbol, Halt> {
        self.state.tables.world.helpers[helper as usize]
            .map_or_else(|| self.find_helper(helper), Ok)
    }

    /// The library's predicate has a longer name where the program has taken its own.
    #[cold]
    fn find_helper(&mut self, helper: Helper) -> Result<Symbol, Halt> {
        let (name, arity) = Helper::NAMES[helper as usize];
        let names = &self.state.tables.world.names;
        let find = |text: &str| names.with_arity(names.named(text)?, arity);
        let symbol = find(&format!("library:{name}")).or_else(|| find(name));
        self.state.tables.world.helpers[helper as usize] = symbol;
        symbol.ok_or_else(crate::solve::impossible_search)
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, helper: Helper, arguments: &[Value]) -> Result<Entry, Halt> {
        debug_assert_eq!(arguments.len(), Helper::NAMES[helper as usize].1);
        let symbol = self.helper(helper)?;
        self.state.tables.window().fill(arguments.len(), |index| arguments[index]);
        let procedure = self.procedure_of(symbol).ok_or_else(crate::solve::impossible_search)?;
        Ok((procedure, arguments.len()))
    }

    /// A term without the modules before it, resolved.
    pub(super) fn unqualified(&mut self, mut term: Value) -> Value {
        while self.role_of(term) == Role::Qualified {
            term = self.part(term, 1);
        }
        term
    }

    /// Loads the registers for `call/N`, and gives the procedure and the number of its parameters.
    #[inline(never)]
    pub(in crate::solve) fn load_goal(
        &mut self,
        goal: Value,
        extra: &[Use],
    ) -> Result<Entry, Halt> {
        let (goal, registers) = (self.core.heap.resolve(goal), self.state.tables.window());
        if extra.is_empty() {
            return self.run_goal(goal, None);
        }
        let mut arguments = std::mem::take(&mut self.state.scratch);
        arguments.clear();
        let goal = self.unqualified(goal);
        arguments.extend(self.core.heap.arguments(goal));
        arguments.extend(extra.iter().map(|&argument| registers.get(argument)));
        let name = self.callable(goal)?;
        let (symbol, count) = (self.with_arity(name, arguments.len())?, arguments.len());
        if let Some(procedure) = self.procedure_of(symbol) {
            registers.fill(count, |index| arguments[index]);
            self.state.scratch = arguments;
            return Ok((procedure, count));
        }
        let goal = self.core.heap.make(symbol, &arguments);
        self.state.scratch = arguments;
        self.run_goal(goal, None)
    }

    /// Runs a resolved goal as far as its first call. With a `level` it is a checked
    /// [body](Self::as_body), whose cuts drop the choice points above that.
    fn run_goal(&mut self, mut goal: Value, mut level: Option<Value>) -> Result<Entry, Halt> {
        // The second half of the conjunction that the goal starts.
        let mut rest = None;
        loop {
            let symbol = self.callable(goal)?;
            let procedure = self.procedure_of(symbol);
            if let (Some(procedure), None) = (procedure, rest) {
                let (heap, count) = (&self.core.heap, self.arity(symbol));
                self.state.tables.window().fill(count, |index| heap.argument(goal, index));
                return Ok((procedure, count));
            }
            let role = if procedure.is_some() { Role::Undefined } else { self.role(symbol) };
            if level.is_none() && role.is_transparent() {
                goal = self.as_body(goal)?;
            }
            let cut = *level.get_or_insert(Value::index(self.state.choices.len()));
            if let Some(holds) = self.run_at_once(role, goal, cut)? {
                match rest.take().filter(|_| holds) {
                    // A long body must pass a safe point.
                    Some(next) if self.core.heap.is_full() => {
                        return self.enter(Helper::Run, &[next, cut]);
                    }
                    Some(next) => goal = next,
                    None => {
                        return self.enter(if holds { Helper::True } else { Helper::Fail }, &[]);
                    }
                }
                continue;
            }
            if let Some(rest) = rest {
                return self.enter(Helper::And, &[goal, rest, cut]);
            }
            match role {
                Role::And => (goal, rest) = (self.part(goal, 0), Some(self.part(goal, 1))),
                Role::Body if self.state.prolog.pending.is_some() => {
                    return Err(self.state.prolog.pending.take().expect("it is there"));
                }
                Role::Body => (goal, level) = (self.part(goal, 0), Some(self.part(goal, 1))),
                Role::Qualified => (goal, level) = (self.part(goal, 1), None),
                Role::Call => (goal, level) = (self.with_further_arguments(goal)?, None),
                Role::Stored(predicate) => {
                    let start = Value::index(self.state.choices.len());
                    match self.first_clause(predicate, goal, Value::TRUE, Purpose::Call)? {
                        None => return self.enter(Helper::Fail, &[]),
                        Some(Value::TRUE) => return self.enter(Helper::True, &[]),
                        // Through a procedure, so that a recursion pauses and collects.
                        Some(body) => return self.enter(Helper::Run, &[body, start]),
                    }
                }
                Role::Or | Role::IfThen | Role::SoftIfThen | Role::Not => {
                    let (helper, [test, first, second]) = self.branches(role, goal)?;
                    let kind = self.role_of(test);
                    match helper {
                        Helper::Or => return self.enter(helper, &[first, second, cut]),
                        _ if !is_test(kind) => {
                            return self.enter(helper, &[test, first, second, cut]);
                        }
                        _ if self.run_at_once(kind, test, cut)? == Some(true) => goal = first,
                        _ => goal = second,
                    }
                }
                _ => return Err(self.undefined(symbol)),
            }
        }
    }

    /// Whether a goal holds, if it is a built-in that needs no continuation.
    #[inline(always)]
    fn run_at_once(&mut self, role: Role, goal: Value, level: Value) -> Result<Option<bool>, Halt> {
        Ok(Some(match role {
            Role::True => true,
            Role::Fail => false,
            Role::Cut => {
                self.cut_to(level.payload());
                true
            }
            Role::Unify => self.core.heap.unify(self.part(goal, 0), self.part(goal, 1)),
            Role::Is => {
                let expression = self.part(goal, 1);
                let value =
                    self.evaluate_operation(Operation::Plus as u32, expression, expression)?;
                self.core.heap.unify(self.part(goal, 0), value)
            }
            Role::Compare(comparison) => {
                self.compare(comparison, self.part(goal, 0), self.part(goal, 1))?
            }
            Role::Primitive(primitive) => {
                let mut arguments = [Value::NONE; Primitive::MOST_ARGUMENTS];
                (0..primitive.arity()).for_each(|index| arguments[index] = self.part(goal, index));
                self.run_primitive(primitive, arguments)?
            }
            _ => return Ok(None),
        }))
    }

    /// The helper for a control construct, with its test and its two branches.
    fn branches(&mut self, role: Role, goal: Value) -> Result<(Helper, [Value; 3]), Halt> {
        let (first, fail) = (self.part(goal, 0), Value::atom(self.helper(Helper::Fail)?));
        let (role, condition, otherwise) = match role {
            Role::Not => return Ok((Helper::If, [first, fail, Value::TRUE])),
            Role::Or => (self.role_of(first), first, self.part(goal, 1)),
            _ => (role, goal, fail),
        };
        let helper = match role {
            Role::IfThen => Helper::If,
            Role::SoftIfThen => Helper::SoftIf,
            _ => return Ok((Helper::Or, [Value::TRUE, first, otherwise])),
        };
        Ok((helper, [self.part(condition, 0), self.part(condition, 1), otherwise]))
    }

    /// The goal that a term `call(Closure, Arguments...)` stands for.
    fn with_further_arguments(&mut self, call: Value) -> Result<Value, Halt> {
        let closure = self.unqualified(self.part(call, 0));
        let (name, heap) = (self.callable(closure)?, &self.core.heap);
        let arguments: Vec<Value> =
            heap.arguments(closure).chain(heap.arguments(call).skip(1)).collect();
        let symbol = self.with_arity(name, arguments.len())?;
        self.core.heap.reserve(arguments.len())?;
        Ok(self.core.heap.make(symbol, &arguments))
    }

    #[cold]
    fn undefined(&mut self, symbol: Symbol) -> Halt {
        let notation = self.state.tables.world.notation.as_ref();
        match notation.and_then(|it| it.absence(self.text(symbol), self.arity(symbol))) {
            Some(reason) => unsupported(reason),
            None => self.error_about("existence_error", &["procedure"], symbol),
        }
    }

    /// Checks that each goal of a resolved body is callable, and puts each variable among them
    /// under `call/1`: if it is bound to a cut later, that must not cut the clause.
    pub(super) fn as_body(&mut self, body: Value) -> Result<Value, Halt> {
        let mut pending = std::mem::take(&mut self.state.scratch);
        pending.clear();
        pending.push(body);
        let mut has_variables = false;
        while let Some(goal) = pending.pop() {
            self.core.budget.check()?;
            has_variables |= goal.is_variable();
            if goal.is_integer() {
                return Err(self.expected("callable", body));
            } else if self.role_of(goal).is_transparent() {
                pending.extend([self.part(goal, 1), self.part(goal, 0)]);
            }
        }
        self.state.scratch = pending;
        if has_variables { self.with_variables_called(body) } else { Ok(body) }
    }

    fn with_variables_called(&mut self, body: Value) -> Result<Value, Halt> {
        let (mut pending, mut finished) = (vec![(body, false)], Vec::new());
        while let Some((goal, has_parts)) = pending.pop() {
            if let (true, Some(symbol)) = (has_parts, goal.symbol()) {
                self.core.heap.reserve(2)?;
                let parts = finished.split_off(finished.len() - 2);
                finished.push(self.core.heap.make(symbol, &parts));
            } else if self.role_of(goal).is_transparent() {
                pending.push((goal, true));
                pending.extend([1, 0].map(|index| (self.part(goal, index), false)));
            } else {
                finished.push(if goal.is_variable() { self.make("call", &[goal])? } else { goal });
            }
        }
        Ok(finished[0])
    }
}

/// Whether a goal binds nothing, so that a branch on it needs no choice point.
fn is_test(role: Role) -> bool {
    matches!(role, Role::Compare(_)) || matches!(role, Role::Primitive(it) if it.is_test())
}
