//! Code for the published strategies: the strategy's program, and one clause for each rule that a
//! goal can reach. The clause unifies the rule's left side as data, and builds its right side and
//! its conditions.

mod built_ins;
mod program;
mod scope;
mod searched;

pub use program::write as write_program;
pub use scope::{Feature, Scope, reaches_call};

use super::body::Body;
use super::narrow::Writer;
use super::narrow::terms::Reading;
use super::output::Output;
use super::{CompileError, Goal, list_of};
use crate::analysis::{self, Role, goals_of};
use crate::rules::{Condition, Head, Origin, Rule, Signature, Symbol, Term, TermBuilder};
use bumpalo::Bump;
use std::collections::BTreeMap;
use strait_vm::Budget;
use strait_vm::code::{Instruction, Module, NoteKind, Pattern, ProcedureId, Use};
use strait_vm::policies::{Plan, RuleCode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    /// Reflect, or narrow at any occurrence.
    Narrowing,
    /// `Narrowing` at basic positions.
    Basic,
    /// `Narrowing` on goals in normal form, without constructor clashes.
    Normalizing,
    /// Decompose, restructure, bind and expand.
    Decomposition,
    /// Oriented goals, pruned by derivability and joinability.
    GoalDirected,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub policy: Policy,
    /// Plain rewriting: a variable may stand for a reducible term, and answers are not simplified.
    pub is_plain: bool,
    /// Drop a goal that is an instance of one above it.
    pub subsumes: bool,
    /// Show goals to the search order's loop check, which no paper has.
    pub checks_loops: bool,
}

impl Settings {
    /// Whether it never rewrites what a variable stands for.
    pub fn is_basic(&self) -> bool {
        self.policy == Policy::Basic || self.policy == Policy::GoalDirected && !self.is_plain
    }
}

/// A condition in the form that the strategies solve.
#[derive(Clone, Copy, Debug)]
enum Subgoal<'a> {
    Joins(Term<'a>, Term<'a>),
    Reaches(Term<'a>, Term<'a>),
    Computes(Term<'a>, Term<'a>),
    IsValue(Term<'a>),
}

#[derive(Clone, Debug)]
struct Source<'a> {
    left: Term<'a>,
    right: Term<'a>,
    subgoals: Vec<Subgoal<'a>>,
    variable_count: usize,
    number: Option<u32>,
    origin: Origin,
    /// Whether it is for simplifying. Its subgoals are then comparisons of normal forms.
    matches: bool,
}

/// Adds the code for a goal to a module that has all the symbols of `signature`.
pub fn compile<'a>(
    arena: &'a Bump,
    signature: &Signature,
    scope: &Scope<'a>,
    goal: Goal<'_, 'a>,
    settings: Settings,
    module: &mut Module,
    budget: &Budget,
) -> Result<Plan, CompileError> {
    let lowering = Lowering { arena, scope, settings };
    let mut query = Source::new(list_of(arena, goal.parameters), Term::TRUE, goal.variable_count);
    lowering.add_conditions(&mut query, goal.conditions);
    let mut sources = vec![query];
    for &(number, rule) in &scope.rules {
        let source = Source::new(rule.left, rule.right, rule.variables.len());
        let mut source = Source { number: Some(number), origin: rule.origin, ..source };
        let mut simplifies = settings.policy == Policy::Normalizing && rule.kind.simplifies();
        // The compiled function simplifies by all its rules, unless it can reach a search.
        if simplifies && rule.left.symbol().is_some_and(|it| !module.symbols[it.index()].is_pure) {
            let tests = lowering.tests(&rule);
            simplifies = tests.is_some();
            let matching = |subgoals| Source { subgoals, matches: true, ..source.clone() };
            sources.extend(tests.map(matching));
        }
        // A lemma is an equation like any other to a strategy that cannot simplify by it.
        if rule.kind.narrows() || !simplifies {
            lowering.add_conditions(&mut source, rule.conditions);
            sources.extend(lowering.solving_arithmetic(&source));
            sources.push(source);
        }
    }
    sources.extend(scope.built_ins.iter().flat_map(|&symbol| built_ins::rules(arena, symbol)));

    let id = ProcedureId(module.procedures.len() as u32);
    let mut plan = Plan {
        procedure: id,
        rules: BTreeMap::new(),
        matching: BTreeMap::new(),
        searched: BTreeMap::new(),
        hides_unsolved: false,
        marks_non_basic: settings.is_basic(),
        // Taking a branch would make it non-basic.
        delays_branches: settings.policy != Policy::Basic
            && !settings.is_plain
            && scope.role(Symbol::IF) == Role::BuiltIn,
        checks_loops: settings.checks_loops,
    };
    let mut output = Output::new(module, signature, arena, budget);
    let mut writer = Writer::new(&mut output, None, id.0 + 1);
    writer.body = Body::new(2);
    let mut procedure = writer.place_entry(None, false)?;
    for (clause, source) in sources.iter().enumerate() {
        writer.start_rule(source.variable_count, source.number, source.origin);
        source.number.inspect(|&number| writer.body.note(NoteKind::Applies(number)));
        writer.unify(source.left, Use(0), Reading::Data)?;
        let right = writer.put(lowering.result(source), Reading::Data)?;
        writer.emit(Instruction::GetValue { left: Use(1), right });
        writer.proceed();
        writer.place_clause(&mut procedure, (vec![Pattern::Any; 2], Vec::new()), false, true)?;
        if let Some(head) = source.left.symbol().filter(|_| clause > 0) {
            let table = if source.matches { &mut plan.matching } else { &mut plan.rules };
            table.entry(head).or_default().push(RuleCode { clause, number: source.number });
        }
    }
    module.procedures.push(procedure);
    plan.searched = searched::functions(scope, module, &plan.rules);
    plan.hides_unsolved = !plan.searched.is_empty() && scope.find(&[Feature::Difference]).is_some();
    program::write(settings, module);
    Ok(plan)
}

impl<'a> Source<'a> {
    fn new(left: Term<'a>, right: Term<'a>, variable_count: usize) -> Self {
        let (subgoals, number, origin) = Default::default();
        Self { left, right, subgoals, variable_count, number, origin, matches: false }
    }

    fn new_variable(&mut self, arena: &'a Bump) -> Term<'a> {
        self.variable_count += 1;
        Term::new(arena, Head::Variable(self.variable_count as u32 - 1), &[])
    }
}

struct Lowering<'l, 'a> {
    arena: &'a Bump,
    scope: &'l Scope<'a>,
    settings: Settings,
}

impl<'a> Lowering<'_, 'a> {
    fn add_conditions(&self, source: &mut Source<'a>, conditions: &[Condition<'a>]) {
        for goal in goals_of(conditions, &|symbol| self.scope.role(symbol)) {
            match goal {
                analysis::Goal::Join { left, right, strictly: false } => {
                    source.subgoals.push(Subgoal::Joins(left, right));
                }
                analysis::Goal::Join { left, right, .. } => {
                    let (value, mut sides) = (source.new_variable(self.arena), [left, right]);
                    sides.sort_by_key(|&side| self.scope.holds_call(side));
                    source.subgoals.extend(sides.map(|side| Subgoal::Joins(side, value)));
                    source.subgoals.push(Subgoal::IsValue(value));
                }
                // Decomposition has no oriented goals; a normal form is reached if it is joined.
                analysis::Goal::Reach { term, pattern } => {
                    source.subgoals.push(match self.settings.policy {
                        Policy::Decomposition => Subgoal::Joins(term, pattern),
                        _ => Subgoal::Reaches(term, pattern),
                    });
                }
                analysis::Goal::Compare { comparison, left, right } => {
                    let operands = [left, right].map(|side| self.operand(source, side));
                    let call = Term::new(self.arena, Head::Symbol(comparison), &operands);
                    source.subgoals.push(Subgoal::Computes(call, Term::TRUE));
                }
            }
        }
    }

    /// For a left side with arithmetic, as in `f(N + 1)`: the rule for calls that have its value.
    fn solving_arithmetic(&self, source: &Source<'a>) -> Option<Source<'a>> {
        let position = source.left.subterms().position(|part| self.scope.computes(part))?;
        let (mut solving, call) = (source.clone(), source.left.subterm(position));
        let value = solving.new_variable(self.arena);
        let mut nodes = source.left.nodes().to_vec();
        nodes.splice(position..position + call.size(), value.nodes().iter().copied());
        for (start, node) in nodes[..position].iter_mut().enumerate() {
            node.size -=
                if start + node.size as usize > position { call.size() as u32 - 1 } else { 0 };
        }
        solving.left = Term::at(self.arena.alloc_slice_copy(&nodes));
        solving.subgoals.insert(0, Subgoal::Computes(call, value));
        Some(solving)
    }

    /// The rule's conditions as comparisons, unless it brings new variables.
    fn tests(&self, rule: &Rule<'a>) -> Option<Vec<Subgoal<'a>>> {
        let goals = goals_of(rule.conditions, &|symbol| self.scope.role(symbol));
        let tests = goals.into_iter().map(|goal| {
            let (comparison, left, right) = match goal {
                analysis::Goal::Join { left, right, strictly } => {
                    (if strictly { Symbol::STRICT_EQUAL } else { Symbol::EQUAL }, left, right)
                }
                analysis::Goal::Reach { pattern, .. } if self.scope.holds_call(pattern) => {
                    return None;
                }
                analysis::Goal::Reach { term, pattern } => (Symbol::EQUAL, term, pattern),
                analysis::Goal::Compare { comparison, left, right } => (comparison, left, right),
            };
            let call = Term::new(self.arena, Head::Symbol(comparison), &[left, right]);
            Some(Subgoal::Computes(call, Term::TRUE))
        });
        tests.collect::<Option<_>>().filter(|_| !scope::brings_variables(rule))
    }

    /// A term for what this one rewrites to.
    fn operand(&self, source: &mut Source<'a>, term: Term<'a>) -> Term<'a> {
        if !self.settings.is_plain && !self.scope.holds_call(term) {
            return term;
        }
        let value = source.new_variable(self.arena);
        source.subgoals.push(match self.settings.policy {
            Policy::Decomposition => Subgoal::Joins(term, value),
            _ => Subgoal::Reaches(term, value),
        });
        value
    }

    /// `[Right|Subgoals]`.
    fn result(&self, source: &Source<'a>) -> Term<'a> {
        let (mut list, marks) = (TermBuilder::default(), self.settings.is_basic());
        let nil = Term::new(self.arena, Head::Symbol(Symbol::NIL), &[]);
        self.push(&mut list, source.right, marks);
        for &subgoal in &source.subgoals {
            let (relation, sides, rewritten) = match subgoal {
                Subgoal::Joins(left, right) => (Symbol::EQUAL, [left, right], 2),
                Subgoal::Reaches(left, right) => (Symbol::REACHES, [left, right], 1),
                Subgoal::Computes(call, value) => (Symbol::COMPUTES, [call, value], 0),
                Subgoal::IsValue(term) => (Symbol::IS_VALUE, [term, nil], 0),
            };
            (0..2).for_each(|side| self.push(&mut list, sides[side], marks && side < rewritten));
            list.push(Head::Symbol(relation), 2);
        }
        self.push(&mut list, nil, false);
        (0..=source.subgoals.len()).for_each(|_| list.push(Head::Symbol(Symbol::CONS), 2));
        list.finish(self.arena)
    }

    /// Pushes a term. With `marks`, each largest part without calls is marked as non-basic.
    fn push(&self, builder: &mut TermBuilder, term: Term<'a>, marks: bool) {
        let is_call = |part: &(usize, Term<'_>)| {
            part.1.symbol().is_some_and(|symbol| self.scope.role(symbol) != Role::Constructor)
        };
        let mut calls = term.subterms().enumerate().filter(is_call).map(|part| part.0).peekable();
        // The terms whose arguments are being pushed: where each ends, and whether it holds a call.
        let mut open: Vec<(Term<'a>, usize, bool)> = Vec::new();
        for (position, part) in term.subterms().enumerate() {
            let end = position + part.size();
            open.push((part, end, calls.peek().is_some_and(|&call| call < end)));
            calls.next_if_eq(&position);
            while let Some((part, _, holds_call)) = open.pop_if(|top| top.1 == position + 1) {
                builder.push(part.head(), part.arguments().count());
                if marks && !holds_call && open.last().is_none_or(|parent| parent.2) {
                    builder.push(Head::Symbol(Symbol::NON_BASIC), 1);
                }
            }
        }
    }
}
