//! The rules that a goal can reach, and what in them some strategy cannot handle.

use crate::analysis::{Analysis, Goal, Role, goals_of};
use crate::print::indicator;
use crate::prove::priority::Priority;
use crate::rules::{
    Condition, Origin, Relation, Rule, RuleKind, RuleSet, Signature, Symbol, Syntax, Term, Theory,
};
use std::collections::{BTreeMap, BTreeSet};
use strait_vm::code::Module;
use strait_vm::{Budget, Stop, is_arithmetic};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    /// An `ac` or `comm` symbol.
    Theory,
    Lazy,
    Host,
    /// `->*` as a function.
    NestedReach,
    /// More than one arithmetic operation in a left side, which the default strategy solves.
    ArithmeticPattern,
    /// A `~>` rule that is no Horn clause.
    Choice,
    /// A test that normal forms differ.
    Difference,
    /// A semi-equational condition.
    Conversion,
    /// A condition `->*` with a call on its right.
    ReachedCall,
    Lemma,
    /// A function that may be left stuck where any term would do.
    Partial,
    /// A call inside a left side.
    CallPattern,
    /// A variable of the goal, or one that a rule brings.
    Unknown,
    /// Such a variable, unless it is the goal's and stands only on the right of `->*`.
    UnknownSource,
}

#[derive(Debug)]
pub struct Scope<'a> {
    roles: Vec<Role>,
    /// By symbol: whether it is a function whose rules may miss a case.
    is_partial: Vec<bool>,
    /// With their numbers, in the order written.
    pub(super) rules: Vec<(u32, Rule<'a>)>,
    pub(super) built_ins: BTreeSet<Symbol>,
    /// The first use of each feature, in words, and its rule's place unless it is in the goal.
    features: BTreeMap<Feature, (String, Option<Origin>)>,
}

impl<'a> Scope<'a> {
    /// With `is_plain`, an unknown that is rewritten may stand for any call, and so reaches every
    /// rule but those of library functions that neither the program nor the goal uses.
    pub fn new(
        program: &RuleSet<'a>,
        module: &Module,
        goal: &[Condition<'a>],
        is_plain: bool,
    ) -> Self {
        let (signature, by_symbol) = (&program.signature, program.rules_by_symbol());
        let (rules, built_ins, features) = Default::default();
        let roles = signature.symbols().map(|symbol| role_in(module, symbol)).collect();
        let is_partial = |symbol: Symbol| {
            let procedure = module.symbols.get(symbol.index()).and_then(|code| code.procedure);
            procedure.is_some_and(|id| !module.procedures[id.0 as usize].is_total)
        };
        let is_partial = signature.symbols().map(is_partial).collect();
        let mut scope = Self { roles, is_partial, rules, built_ins, features };
        let sides = scope.sides(signature, goal, None);
        if sides.iter().any(|side| side.variables().next().is_some()) {
            scope.note(Feature::Unknown, None, || "a variable".into());
        }
        let is_open = |term: Term<'_>| term.variables().next().is_some();
        let has_open_source =
            goals_of(goal, &|symbol| scope.role(symbol)).iter().any(|goal| match *goal {
                Goal::Reach { term, .. } => is_open(term),
                Goal::Join { left, right, .. } | Goal::Compare { left, right, .. } => {
                    is_open(left) || is_open(right)
                }
            });
        if has_open_source {
            scope.note(Feature::UnknownSource, None, || "a variable".into());
        }
        let mut pending: Vec<_> = sides.into_iter().map(|side| (side, None)).collect();
        let mut is_met = vec![false; signature.symbol_count()];
        let own = program.rules.iter().filter(|rule| !program.is_in_library(rule.origin));
        let mut all = own.map(|rule| (rule.left, Some(rule.origin)));
        loop {
            let takes_all = is_plain && scope.features.contains_key(&Feature::UnknownSource);
            let next = pending.pop().or_else(|| takes_all.then(|| all.next())?);
            let Some((term, origin)) = next else { break };
            for symbol in term.symbols() {
                if std::mem::replace(&mut is_met[symbol.index()], true) {
                    continue;
                }
                let numbers = &by_symbol[symbol.index()];
                scope.meet_symbol(signature, symbol, numbers.is_empty(), origin);
                for &number in numbers {
                    let rule = program.rules[number];
                    let terms = scope.meet_rule(signature, &rule);
                    pending.extend(terms.into_iter().map(|term| (term, Some(rule.origin))));
                    scope.rules.push((number as u32, rule));
                }
            }
        }
        scope.rules.sort_by_key(|&(number, _)| number);
        scope
    }

    /// The first use of any of these features.
    pub fn find(&self, features: &[Feature]) -> Option<(&str, Option<Origin>)> {
        let (text, origin) = features.iter().find_map(|feature| self.features.get(feature))?;
        Some((text, *origin))
    }

    /// The first of these rules that an earlier one takes calls from in evaluation, and that one.
    pub fn first_shadowed(
        &self,
        program: &RuleSet<'a>,
        budget: &Budget,
    ) -> Result<Option<[Rule<'a>; 2]>, Stop> {
        let rules = self.rules.iter().map(|&(_, rule)| rule).collect();
        let signature = program.signature.clone();
        let reached = RuleSet {
            signature,
            rules,
            queries: Vec::new(),
            files: Vec::new(),
            script: None,
            costs: Vec::new(),
        };
        let analysis = Analysis::new(&reached, &[], budget)?;
        let priority = Priority::new(&analysis, budget)?;
        let ordered = analysis.defined().filter(|&function| priority.order_matters(function));
        let pairs = ordered.filter_map(|function| {
            let rules = &analysis.function(function).rules;
            (0..rules.len()).find_map(|index| {
                Some([&rules[index], &rules[priority.shadows(function, index).next()?]])
            })
        });
        Ok(pairs.min_by_key(|pair| pair[0].number).map(|pair| pair.map(|planned| planned.rule)))
    }

    pub(super) fn role(&self, symbol: Symbol) -> Role {
        self.roles[symbol.index()]
    }

    pub(super) fn holds_call(&self, term: Term<'_>) -> bool {
        term.symbols().any(|symbol| self.role(symbol) != Role::Constructor)
    }

    pub(super) fn computes(&self, term: Term<'_>) -> bool {
        term.symbol().is_some_and(|head| is_arithmetic(head) && self.role(head) == Role::BuiltIn)
    }

    fn note(&mut self, feature: Feature, origin: Option<Origin>, text: impl FnOnce() -> String) {
        self.features.entry(feature).or_insert_with(|| (text(), origin));
    }

    fn meet_symbol(
        &mut self,
        signature: &Signature,
        symbol: Symbol,
        lacks_rules: bool,
        origin: Option<Origin>,
    ) {
        let is_built_in = self.role(symbol) == Role::BuiltIn;
        self.built_ins.extend(is_built_in.then_some(symbol));
        let (feature, kind) = match symbol {
            _ if signature.theory(symbol) != Theory::Free => {
                (Feature::Theory, "commutative symbol")
            }
            _ if signature.is_lazy(symbol) => (Feature::Lazy, "lazy function"),
            _ if lacks_rules && self.role(symbol) == Role::Function => {
                (Feature::Host, "host function")
            }
            Symbol::REACHES => (Feature::NestedReach, "function"),
            Symbol::EQUAL | Symbol::STRICT_EQUAL | Symbol::DIFFER if is_built_in => {
                (Feature::Difference, "function")
            }
            _ => return,
        };
        self.note(feature, origin, || format!("the {kind} `{}`", indicator(signature, symbol)));
    }

    /// Gives the rule's terms.
    fn meet_rule(&mut self, signature: &Signature, rule: &Rule<'a>) -> Vec<Term<'a>> {
        let origin = Some(rule.origin);
        let name = || rule.left.symbol().map_or(String::new(), |head| indicator(signature, head));
        let operations = rule.left.subterms().filter(|&part| self.computes(part)).count();
        let is_choice = rule.kind == RuleKind::Choice && rule.right != Term::TRUE;
        let is_open = brings_variables(rule);
        let matches_calls = rule.left.arguments().any(|pattern| self.holds_call(pattern));
        for (is_used, feature, text) in [
            (matches_calls, Feature::CallPattern, "a call inside a left side of"),
            (
                operations > 1,
                Feature::ArithmeticPattern,
                "several arithmetic operations in one left side of",
            ),
            (is_choice, Feature::Choice, "the choice (`~>`) of"),
            (rule.kind == RuleKind::Lemma, Feature::Lemma, "the lemma (`=>`) of"),
            (is_open, Feature::Unknown, "a new variable in a rule of"),
            (is_open, Feature::UnknownSource, "a new variable in a rule of"),
        ] {
            if is_used {
                self.note(feature, origin, || format!("{text} `{}`", name()));
            }
        }
        self.note_partial(signature, rule.right.symbols(), origin);
        [vec![rule.left, rule.right], self.sides(signature, rule.conditions, origin)].concat()
    }

    /// The terms that the conditions relate.
    fn sides(
        &mut self,
        signature: &Signature,
        conditions: &[Condition<'a>],
        origin: Option<Origin>,
    ) -> Vec<Term<'a>> {
        if conditions.iter().any(|condition| condition.relation == Relation::Converts) {
            self.note(Feature::Conversion, origin, || "a semi-equational condition".into());
        }
        let mut sides = Vec::new();
        for goal in goals_of(conditions, &|symbol| self.role(symbol)) {
            if let Goal::Compare { comparison: Symbol::DIFFER, .. } = goal {
                let sign = if signature.syntax() == Syntax::Eq { "\\=" } else { "<>" };
                self.note(Feature::Difference, origin, || format!("the condition `{sign}`"));
            }
            if matches!(goal, Goal::Reach { pattern, .. } if self.holds_call(pattern)) {
                self.note(Feature::ReachedCall, origin, || "a call on the right of `->*`".into());
            }
            let (Goal::Join { left, right, .. }
            | Goal::Compare { left, right, .. }
            | Goal::Reach { term: left, pattern: right }) = goal;
            for (side, other) in [(left, right), (right, left)] {
                // A stuck call could not equal a constructor anyway.
                let is_data = |head| self.role(head) == Role::Constructor;
                let is_needed = matches!(goal, Goal::Join { .. } | Goal::Reach { .. })
                    && other.variable().is_none()
                    && other.symbol().is_none_or(is_data);
                self.note_partial(signature, side.symbols().skip(is_needed.into()), origin);
            }
            sides.extend([left, right]);
        }
        sides
    }

    fn note_partial(
        &mut self,
        signature: &Signature,
        mut symbols: impl Iterator<Item = Symbol>,
        origin: Option<Origin>,
    ) {
        if let Some(symbol) = symbols.find(|symbol| self.is_partial[symbol.index()]) {
            self.note(Feature::Partial, origin, || {
                format!("`{}`, whose rules may miss a case", indicator(signature, symbol))
            });
        }
    }
}

pub(super) fn brings_variables(rule: &Rule<'_>) -> bool {
    let old: BTreeSet<u32> = rule.left.variables().collect();
    rule.terms().flat_map(Term::variables).any(|variable| !old.contains(&variable))
}

/// The module has yet to learn the symbols that a goal brings, which are constructors.
fn role_in(module: &Module, symbol: Symbol) -> Role {
    match module.symbols.get(symbol.index()) {
        Some(code) if code.function.is_some() => Role::Function,
        Some(_) if module.shapes[symbol].defined => Role::BuiltIn,
        _ => Role::Constructor,
    }
}

/// Whether the goal asks that a term rewrite to one that holds a call. Simplifying could pass it.
pub fn reaches_call(module: &Module, goal: &[Condition<'_>]) -> bool {
    let role = |symbol| role_in(module, symbol);
    let holds_call = |term: Term<'_>| term.symbols().any(|it| role(it) != Role::Constructor);
    let is_reached = |goal: &_| matches!(goal, &Goal::Reach { pattern, .. } if holds_call(pattern));
    !module.is_prolog && goals_of(goal, &role).iter().any(is_reached)
}
