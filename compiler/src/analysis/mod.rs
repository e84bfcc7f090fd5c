//! What the code generators need to know about a program as a whole.

mod conditions;
mod coverage;
mod derivability;
pub(crate) mod exhaustiveness;
mod numerals;
mod places;
mod ranges;
mod sizes;
mod tables;

pub(crate) use conditions::{ConditionStep, Goal, goals_of};
pub(crate) use derivability::Derivability;
pub(crate) use numerals::counting_loop;
pub use places::Constants;
pub(crate) use sizes::Sizes;
pub use tables::untabled_rule;

use crate::rules::{
    Condition, Head, Relation, Rule, RuleKind, RuleSet, Symbol, Syntax, Term, Theory,
};
use bumpalo::Bump;
use petgraph::graph::{DiGraph, NodeIndex};
use strait_vm::code::TestedPart;
use strait_vm::{Budget, Stop, is_arithmetic};

/// What a symbol is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Constructor,
    BuiltIn,
    /// Defined by rules, or by the embedding program.
    Function,
}

/// A rule, with how its conditions are checked.
#[derive(Clone, Debug)]
pub(crate) struct Planned<'a> {
    pub rule: Rule<'a>,
    /// Its place among the program's rules; None for one that the compiler made.
    pub number: Option<u32>,
    /// None if it takes a search.
    pub steps: Option<Vec<ConditionStep<'a>>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Function<'a> {
    /// In the order written.
    pub rules: Vec<Planned<'a>>,
    pub is_host: bool,
    /// Functions that can call each other have the same number.
    pub component: usize,
    pub is_recursive: bool,
    /// Whether it can reach a choice, or a rule that needs a search.
    pub searches: bool,
    /// Whether it has rules that only a search can apply. Choices that can derive no constructor,
    /// as when they only permute, do not count: a call of such a function stands for itself.
    pub has_search_rules: bool,
    /// Whether it can reach such a function.
    pub needs_search: bool,
    /// Whether simplifying alone decides each of its calls on closed arguments.
    pub is_pure: bool,
    /// Whether some left side or pattern matches its calls.
    pub is_peeked: bool,
}

#[derive(Debug)]
pub(crate) struct Analysis<'r, 'a> {
    pub program: &'r RuleSet<'a>,
    pub roles: Vec<Role>,
    /// By symbol.
    pub functions: Vec<Function<'a>>,
    /// Who calls whom; a node's index is its symbol's.
    calls: DiGraph<(), ()>,
    /// The functions, in ascending order of their components.
    callees_first: Vec<Symbol>,
}

fn node(symbol: Symbol) -> NodeIndex {
    NodeIndex::new(symbol.index())
}

impl<'r, 'a> Analysis<'r, 'a> {
    pub fn new(program: &'r RuleSet<'a>, hosts: &[Symbol], budget: &Budget) -> Result<Self, Stop> {
        let signature = &program.signature;
        let built_in = |symbol: Symbol| {
            symbol.has_built_in()
                && signature.syntax() == Syntax::Eq
                && signature.theory(symbol) == Theory::Free
        };
        let roles = signature
            .symbols()
            .map(|symbol| if built_in(symbol) { Role::BuiltIn } else { Role::Constructor });
        let mut analysis = Self {
            program,
            roles: roles.collect(),
            functions: vec![Function::default(); signature.symbol_count()],
            calls: DiGraph::new(),
            callees_first: Vec::new(),
        };
        signature.symbols().for_each(|_| _ = analysis.calls.add_node(()));
        for symbol in
            program.rules.iter().filter_map(|rule| rule.left.symbol()).chain(hosts.iter().copied())
        {
            analysis.roles[symbol.index()] = Role::Function;
        }
        hosts.iter().for_each(|host| analysis.functions[host.index()].is_host = true);
        for (number, rule) in (0..).zip(&program.rules) {
            budget.check()?;
            analysis.add_rule(number, rule);
        }
        analysis.find_components();
        analysis.find_searches();
        analysis.find_search_rules();
        Ok(analysis)
    }

    pub fn role(&self, symbol: Symbol) -> Role {
        self.roles[symbol.index()]
    }

    pub fn function(&self, symbol: Symbol) -> &Function<'a> {
        &self.functions[symbol.index()]
    }

    /// The symbols that have rules or a host function.
    pub fn defined(&self) -> impl Iterator<Item = Symbol> {
        self.program.signature.symbols().filter(|&symbol| self.role(symbol) == Role::Function)
    }

    pub fn holds_call(&self, term: Term<'_>) -> bool {
        term.symbols().any(|symbol| self.role(symbol) != Role::Constructor)
    }

    fn add_rule(&mut self, number: u32, rule: &Rule<'a>) {
        let Some(head) = rule.left.symbol() else { return };
        let mut callees: Vec<Symbol> = rule
            .terms()
            .skip(1)
            .flat_map(Term::symbols)
            .filter(|&symbol| self.role(symbol) == Role::Function)
            .collect();
        callees.sort_unstable();
        callees.dedup();
        callees
            .into_iter()
            .for_each(|callee| _ = self.calls.add_edge(node(head), node(callee), ()));
        let reached =
            rule.conditions.iter().filter(|condition| condition.relation == Relation::Reaches);
        for symbol in rule
            .left
            .symbols()
            .skip(1)
            .chain(reached.flat_map(|condition| condition.right.symbols()))
        {
            self.functions[symbol.index()].is_peeked |=
                self.roles[symbol.index()] != Role::Constructor;
        }
        let steps = conditions::plan(rule, &self.program.signature, &|symbol| self.role(symbol));
        self.functions[head.index()].rules.push(Planned {
            rule: *rule,
            number: Some(number),
            steps,
        });
    }

    fn find_components(&mut self) {
        for (number, members) in petgraph::algo::kosaraju_scc(&self.calls).into_iter().enumerate() {
            for &member in &members {
                let function = &mut self.functions[member.index()];
                function.component = number;
                function.is_recursive =
                    members.len() > 1 || self.calls.contains_edge(member, member);
                if self.roles[member.index()] == Role::Function {
                    self.callees_first.push(Symbol(member.index() as u32));
                }
            }
        }
    }

    /// The sets of functions that can call each other, each after all those that it calls.
    fn components(&self) -> impl Iterator<Item = &[Symbol]> {
        let component = |symbol: &Symbol| self.function(*symbol).component;
        self.callees_first.chunk_by(move |a, b| component(a) == component(b))
    }

    pub fn callers(&self, symbol: Symbol) -> impl Iterator<Item = Symbol> {
        self.calls
            .neighbors_directed(node(symbol), petgraph::Incoming)
            .map(|caller| Symbol(caller.index() as u32))
    }

    /// For each symbol, whether it can reach a function that `is_source` picks.
    pub fn reaching(&self, is_source: impl Fn(Symbol, &Function<'a>) -> bool) -> Vec<bool> {
        let mut reaches = vec![false; self.functions.len()];
        let mut pending: Vec<Symbol> =
            self.defined().filter(|&symbol| is_source(symbol, self.function(symbol))).collect();
        while let Some(symbol) = pending.pop() {
            if !std::mem::replace(&mut reaches[symbol.index()], true) {
                pending.extend(self.callers(symbol));
            }
        }
        reaches
    }

    /// Narrowing solves `Q + 1` in a left side for a known number, where matching cannot.
    pub fn solves_arithmetic(&self, planned: &Planned<'_>) -> bool {
        let is_solved = |symbol| is_arithmetic(symbol) && self.role(symbol) == Role::BuiltIn;
        planned.rule.kind.narrows() && planned.rule.left.symbols().any(is_solved)
    }

    fn find_searches(&mut self) {
        let needs_search = |planned: &Planned<'_>| {
            planned.rule.kind == RuleKind::Choice || planned.steps.is_none()
        };
        let searches = self.reaching(|_, function| function.rules.iter().any(needs_search));
        let needs_solver = self.reaching(|symbol, function| {
            self.program.signature.is_lazy(symbol)
                || function.rules.iter().any(|it| self.solves_arithmetic(it))
        });
        for (index, function) in self.functions.iter_mut().enumerate() {
            function.searches = searches[index];
            function.is_pure = !searches[index] && !needs_solver[index];
            for planned in &mut function.rules {
                let sides = planned
                    .rule
                    .conditions
                    .iter()
                    .flat_map(|condition| [condition.left, condition.right]);
                if sides.flat_map(Term::symbols).any(|symbol| searches[symbol.index()]) {
                    planned.steps = None;
                }
            }
        }
    }

    fn find_search_rules(&mut self) {
        // A choice derives a constructor unless it only leads to other choices that do not.
        let choices = |symbol: Symbol| {
            let rules = self.function(symbol).rules.iter().map(|planned| planned.rule);
            rules.filter(|rule| rule.kind == RuleKind::Choice).map(|rule| rule.right.symbol())
        };
        let mut permutes = vec![false; self.functions.len()];
        self.defined().for_each(|it| permutes[it.index()] = choices(it).next().is_some());
        let mut pending: Vec<Symbol> = self.defined().collect();
        while let Some(symbol) = pending.pop() {
            if permutes[symbol.index()]
                && !choices(symbol).all(|head| head.is_some_and(|head| permutes[head.index()]))
            {
                permutes[symbol.index()] = false;
                pending.extend(self.callers(symbol));
            }
        }
        for (function, permutes) in self.functions.iter_mut().zip(permutes) {
            function.has_search_rules =
                function.rules.iter().any(|planned| match planned.rule.kind {
                    RuleKind::Choice => !permutes,
                    kind => kind.narrows() && planned.steps.is_none(),
                });
        }
        let needs_search = self.reaching(|_, function| function.has_search_rules);
        self.functions.iter_mut().zip(needs_search).for_each(|(it, needs)| it.needs_search = needs);
    }

    /// The rules that `eval` tries, in order: those that simplify, then the choices. Horn clauses
    /// that need a search become one rule, so that one fair search covers them all.
    pub fn rules_for_eval(&self, symbol: Symbol, arena: &'a Bump) -> Vec<Planned<'a>> {
        let (mut rules, choices): (Vec<_>, Vec<_>) = self
            .function(symbol)
            .rules
            .iter()
            .cloned()
            .partition(|planned| planned.rule.kind.simplifies());
        if choices.iter().all(|planned| planned.steps.is_some())
            || choices.iter().any(|planned| planned.rule.right != Term::TRUE)
        {
            rules.extend(choices);
            return rules;
        }
        let arity = self.program.signature.arity(symbol);
        let variables: Vec<Term<'a>> =
            (0..arity as u32).map(|number| Term::new(arena, Head::Variable(number), &[])).collect();
        let left = Term::new(arena, Head::Symbol(symbol), &variables);
        let conditions =
            arena.alloc([Condition { relation: Relation::Joins, left, right: Term::TRUE }]);
        let rule = Rule {
            left,
            conditions,
            variables: arena.alloc_slice_fill_copy(arity, "_"),
            ..choices[0].rule
        };
        rules.push(Planned { rule, number: None, steps: None });
        rules
    }

    /// For each symbol, if one of its rules applies to all well-formed arguments, the parts of
    /// them that its conditions rely on.
    pub fn total_functions(&self) -> Vec<Option<Vec<TestedPart>>> {
        coverage::total_functions(self)
    }

    /// For each symbol, whether its `->` rules that test nothing leave no case out.
    pub fn always_rewritten(&self) -> Vec<bool> {
        coverage::always_rewritten(self)
    }

    /// Each unary constructor that is worth counting, with its zero.
    pub fn counted_symbols(&self) -> Vec<(Symbol, Head)> {
        numerals::counted_symbols(self)
    }
}
