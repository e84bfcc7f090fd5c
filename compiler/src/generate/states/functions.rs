//! Steps as functions that give step lists, written as rules for the other generators.
//!
//! `f(X) ~> R :- C`, the rule with the number 3, adds to a list where it applies:
//!
//! ```text
//! $rule(X, Steps) => $step(3, R, Steps) :- C.
//! $rule(_, Steps) => Steps.
//! ```

use crate::generate::CompileError;
use crate::generate::theory::variable;
use crate::rules::{Condition, Head, Origin, Relation, Rule, RuleKind, RuleSet, Symbol, Term};
use bumpalo::Bump;

pub(super) struct Functions<'a> {
    arena: &'a Bump,
    pub program: RuleSet<'a>,
    /// The constructor of step lists.
    step: Symbol,
}

impl<'a> Functions<'a> {
    pub fn new(arena: &'a Bump, program: RuleSet<'a>) -> Result<Self, CompileError> {
        let mut functions = Self { arena, program, step: Symbol::NIL };
        functions.step = functions.new_symbol(3, Origin::default())?;
        Ok(functions)
    }

    pub fn new_symbol(&mut self, arity: usize, origin: Origin) -> Result<Symbol, CompileError> {
        let signature = &mut self.program.signature;
        let mut name = format!("$step{}", signature.symbol_count());
        while !signature.named(&name).is_empty() {
            name.push('_');
        }
        signature.intern(&name, arity).map_err(|_| CompileError::TooLarge(origin))
    }

    pub fn term(&self, symbol: Symbol, arguments: &[Term<'_>]) -> Term<'a> {
        Term::new(self.arena, Head::Symbol(symbol), arguments)
    }

    fn variables(&self, numbers: impl Iterator<Item = usize>) -> Vec<Term<'a>> {
        numbers.map(|number| variable(self.arena, number)).collect()
    }

    /// Adds a rule, which may use one more variable than `model` has.
    fn add(&mut self, left: Term<'a>, right: Term<'a>, model: Rule<'a>) {
        let variables = self.arena.alloc_slice_copy(&[model.variables, &["_"]].concat());
        self.program.rules.push(Rule { kind: RuleKind::Lemma, left, right, variables, ..model });
    }

    /// Adds a rule for every call of a symbol. `right` takes the call's arguments.
    fn add_general(
        &mut self,
        symbol: Symbol,
        model: Rule<'a>,
        right: impl FnOnce(&Self, &[Term<'a>]) -> Term<'a>,
    ) {
        let arguments = self.variables(0..self.program.signature.arity(symbol));
        let variables = self.arena.alloc_slice_fill_copy(arguments.len(), "_");
        let model = Rule { variables, conditions: &[], ..model };
        self.add(self.term(symbol, &arguments), right(self, &arguments), model);
    }

    /// Keeps a built-in switched off that only a step had replaced, by a rule that never applies.
    pub fn switch_off(&mut self, step: Rule<'a>) {
        let never = Condition { relation: Relation::Joins, left: Term::FALSE, right: Term::TRUE };
        self.add(step.left, Term::TRUE, Rule { conditions: self.arena.alloc([never]), ..step });
    }

    fn step_list(&self, number: u32, result: Term<'a>, others: Term<'a>) -> Term<'a> {
        let number = Term::new(self.arena, Head::Integer(number as i32), &[]);
        self.term(self.step, &[number, result, others])
    }

    /// A function from the arguments of a term to its steps by these rules, which have one head.
    pub fn of_arguments(&mut self, rules: &[(u32, Rule<'a>)]) -> Result<Symbol, CompileError> {
        let (first, mut adders) = (rules[0].1, Vec::new());
        let arity = first.left.arguments().count();
        for &(number, rule) in rules {
            let adder = self.new_symbol(arity + 1, rule.origin)?;
            let others = variable(self.arena, rule.variables.len());
            let patterns: Vec<Term<'a>> = rule.left.arguments().chain([others]).collect();
            self.add(self.term(adder, &patterns), self.step_list(number, rule.right, others), rule);
            self.add_general(adder, rule, |_, arguments| arguments[arity]);
            adders.push(adder);
        }
        let function = self.new_symbol(arity, first.origin)?;
        self.add_general(function, first, |this, arguments| {
            adders.iter().rfold(this.term(Symbol::NIL, &[]), |others, &adder| {
                this.term(adder, &[arguments, &[others]].concat())
            })
        });
        Ok(function)
    }

    /// A function from the values of these variables to the rule's step, if its conditions hold.
    pub fn of_variables(
        &mut self,
        number: u32,
        rule: Rule<'a>,
        variables: &[u32],
    ) -> Result<Symbol, CompileError> {
        let function = self.new_symbol(variables.len(), rule.origin)?;
        let patterns = self.variables(variables.iter().map(|&number| number as usize));
        let none = self.term(Symbol::NIL, &[]);
        self.add(self.term(function, &patterns), self.step_list(number, rule.right, none), rule);
        self.add_general(function, rule, |_, _| none);
        Ok(function)
    }
}
