//! From a script to rules in Strait's own language.
//!
//! Each `match` is a function of its own, with one rule for each constructor. So a search binds
//! only what a result depends on, no two rules overlap, and no call is ever stuck. A function takes
//! the unknowns that it reaches as further arguments, and a check is a Horn clause on its unknowns.

mod drafts;
mod equality;
mod expressions;
mod formulas;

use super::{Calls, Check, Command, Expression, Names, Operation, Script, Sort, Variable};
use crate::rules::{Origin, Relation, RuleKind, RuleSet, SignatureFull, Symbol};
use bumpalo::Bump;
use drafts::Draft;
use rustc_hash::{FxHashMap, FxHashSet};
use strait_vm::{Budget, Stop};

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Untranslatable {
    #[error("this is too large: {1}, and each constant or local in use may become one")]
    TooLarge(Origin, SignatureFull),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// By default the rules suit the search for a model. These make them fit for more proofs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// Values of finite sorts are told apart by trying them, and not by a constraint.
    pub counts_values: bool,
    /// A recursion that is not proved to end may give any value once it is this deep. The search
    /// prunes on the promise that rules terminate, and such rules keep it.
    pub most_depth: Option<i32>,
}

type Result<T = ()> = std::result::Result<T, Untranslatable>;

struct Translator<'t, 'a, 's> {
    script: &'t Script<'s>,
    calls: &'t Calls,
    budget: &'t Budget,
    arena: &'a Bump,
    scratch: &'t Bump,
    rules: &'t mut RuleSet<'a>,
    names: Names,
    options: Options,
    /// The definition at hand: its name, its place, and its number if it is a function.
    owner: &'t str,
    origin: Origin,
    function: Option<usize>,
    /// The functions that are called, and those of them that have no rules yet.
    reached: FxHashSet<usize>,
    pending: Vec<usize>,
    /// The functions `and` and `or`, once they are needed.
    connectives: [Option<Symbol>; 2],
    equalities: FxHashMap<Sort, Option<Symbol>>,
    look_ups: FxHashMap<usize, Symbol>,
    next_local: usize,
}

/// Adds a script's rules, and a query for each check.
pub fn translate<'a>(
    arena: &'a Bump,
    rules: &mut RuleSet<'a>,
    script: &Script<'_>,
    options: Options,
    budget: &Budget,
) -> Result {
    let (scratch, calls) = (Bump::new(), Calls::new(script, budget)?);
    let mut translator = Translator {
        script,
        calls: &calls,
        budget,
        arena,
        scratch: &scratch,
        rules,
        names: script.names.clone(),
        options,
        owner: "",
        origin: Origin::default(),
        function: None,
        reached: FxHashSet::default(),
        pending: Vec::new(),
        connectives: [None; 2],
        equalities: FxHashMap::default(),
        look_ups: FxHashMap::default(),
        next_local: script.local_names.len() + 1,
    };
    for function in (0..script.functions.len()).filter(|&it| !script.functions[it].is_instance) {
        translator.reach(function);
        translator.define_pending()?;
    }
    for command in &script.commands {
        if let Command::Check(check) = command {
            translator.define_check(check)?;
            translator.define_pending()?;
        }
    }
    Ok(())
}

impl<'t, 's> Translator<'t, '_, 's> {
    /// The variable for the depth that is left to a recursion.
    fn depth_left(&self) -> Variable {
        Variable::Local(self.script.local_names.len())
    }

    fn counts_depth(&self, function: usize) -> bool {
        self.options.most_depth.is_some() && !self.calls.group_of(function).ends
    }

    fn reach(&mut self, function: usize) {
        self.pending.extend(self.reached.insert(function).then_some(function));
    }

    fn define_pending(&mut self) -> Result {
        while let Some(number) = self.pending.pop() {
            let function = &self.script.functions[number];
            (self.owner, self.origin) = (&function.symbol, function.body.origin);
            self.function = Some(number);
            let own =
                (0..function.arity).map(|it| Variable::Local(function.body.locals.start + it));
            let unknowns = self.calls.group_of(number).unknowns.iter();
            let mut parameters: Vec<_> =
                own.chain(unknowns.map(|&it| Variable::Unknown(it))).collect();
            parameters.extend(self.counts_depth(number).then(|| self.depth_left()));
            let mut body = self.branches(function.body.expression)?;
            if self.counts_depth(number) {
                let (left, any) = (Draft::Variable(self.depth_left()), self.any_value()?);
                let is_spent = self.node(Symbol::EQUAL, &[left, Draft::integer(0)]);
                let call = self.helper(&[], body)?;
                body = self.node(Symbol::IF, &[is_spent, any, call]).into();
            }
            let symbol = self.symbol(&function.symbol, parameters.len())?;
            self.define(symbol, &parameters, &body)?;
        }
        Ok(())
    }

    /// A call that may give any value.
    fn any_value(&mut self) -> Result<Draft<'t>> {
        let any = self.fresh_symbol("any", 0)?;
        let (call, value) = (self.node(any, &[]), self.fresh_variable());
        self.rule(RuleKind::Choice, [call, value], &[], None)?;
        Ok(call)
    }

    fn define_check(&mut self, check: &'t Check<'s>) -> Result {
        (self.owner, self.function) = (&check.symbol, None);
        let mut conditions = Vec::new();
        for assertion in &check.assertions {
            self.origin = assertion.origin;
            self.require(assertion.expression, &mut conditions)?;
        }
        self.origin = check.origin;
        let variable = |unknown| Draft::Variable(Variable::Unknown(unknown));
        let unknowns = self.calls.unknowns_of(check);
        let variables: Vec<_> = unknowns.iter().copied().map(variable).collect();
        // An equation may leave a call in a variable, but a model needs its value.
        conditions.extend(variables.iter().map(|&it| (Relation::JoinsStrictly, it, it)));
        let symbol = self.symbol(&check.symbol, variables.len())?;
        let head = self.node(symbol, &variables);
        self.rule(RuleKind::Choice, [head, Draft::truth(true)], &conditions, None)?;
        let mut arguments = variables;
        for (argument, unknown) in arguments.iter_mut().zip(unknowns) {
            let unknown = &self.script.unknowns[unknown];
            if !unknown.parameters.is_empty() {
                *argument = self.named(&unknown.symbol, &[])?;
            }
        }
        self.query(self.node(symbol, &arguments));
        Ok(())
    }

    /// Adds conditions under which a formula is true: one for each of its conjuncts.
    fn require(
        &mut self,
        formula: Expression<'s>,
        conditions: &mut Vec<(Relation, Draft<'t>, Draft<'t>)>,
    ) -> Result {
        let mut pending = vec![(formula, true)];
        while let Some((formula, truth)) = pending.pop() {
            let conjunction = if truth { Operation::And } else { Operation::Or };
            match formula {
                Expression::Apply(Operation::Not, &[inner]) => pending.push((inner, !truth)),
                Expression::Apply(operation, &[left, right]) if operation == conjunction => {
                    pending.extend([(right, truth), (left, truth)])
                }
                Expression::Apply(Operation::Equal(_), &[left, right]) if truth => {
                    conditions.push((Relation::Joins, self.draft(left)?, self.draft(right)?))
                }
                Expression::Let(bindings, &body) => {
                    for &(local, value) in bindings {
                        let name = Draft::Variable(Variable::Local(local));
                        conditions.push((Relation::Joins, name, self.draft(value)?));
                    }
                    pending.push((body, truth));
                }
                _ => conditions.push((Relation::Joins, self.draft(formula)?, Draft::truth(truth))),
            }
        }
        Ok(())
    }
}
