//! Terms whose variables are not yet numbered, and making rules of them.

use super::{Result, Translator, Untranslatable};
use crate::rules::{
    Condition, Head, Query, Question, Relation, Rule, RuleKind, Symbol, Term, TermBuilder,
};
use crate::smt::{Variable, deeper};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy)]
pub enum Draft<'t> {
    Variable(Variable),
    Node(Head, &'t [Self]),
}

impl Draft<'_> {
    pub fn truth(truth: bool) -> Self {
        Self::Node(Head::Symbol(if truth { Symbol::TRUE } else { Symbol::FALSE }), &[])
    }

    pub fn integer(number: i32) -> Self {
        Self::Node(Head::Integer(number), &[])
    }

    pub fn variables(self) -> impl Iterator<Item = Variable> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Variable(variable) => return Some(variable),
                    Self::Node(_, arguments) => pending.extend(arguments.iter().rev()),
                }
            }
        })
    }
}

/// The variables of one rule.
#[derive(Default)]
struct Scope<'t> {
    numbers: FxHashMap<Variable, u32>,
    order: Vec<Variable>,
    /// A variable that stands for a pattern.
    matched: Option<(Variable, Draft<'t>)>,
    builder: TermBuilder,
}

impl<'t> Scope<'t> {
    fn push(&mut self, draft: Draft<'t>) {
        match (draft, self.matched) {
            (Draft::Variable(variable), Some((subject, pattern))) if variable == subject => {
                self.push(pattern)
            }
            (Draft::Variable(variable), _) => {
                let number = *self.numbers.entry(variable).or_insert_with(|| {
                    self.order.push(variable);
                    self.order.len() as u32 - 1
                });
                self.builder.push(Head::Variable(number), 0);
            }
            (Draft::Node(head, arguments), _) => {
                deeper(|| arguments.iter().for_each(|&argument| self.push(argument)));
                self.builder.push(head, arguments.len());
            }
        }
    }
}

impl<'t, 'a> Translator<'t, 'a, '_> {
    pub(super) fn symbol(&mut self, name: &str, arity: usize) -> Result<Symbol> {
        let symbol = self.rules.signature.intern(name, arity);
        symbol.map_err(|full| Untranslatable::TooLarge(self.origin, full))
    }

    pub(super) fn fresh_symbol(&mut self, wanted: &str, arity: usize) -> Result<Symbol> {
        let name = self.names.fresh(wanted);
        self.symbol(&name, arity)
    }

    pub(super) fn fresh_local(&mut self) -> Variable {
        self.next_local += 1;
        Variable::Local(self.next_local - 1)
    }

    pub(super) fn fresh_variable(&mut self) -> Draft<'t> {
        Draft::Variable(self.fresh_local())
    }

    pub(super) fn fresh_variables(&mut self, count: usize) -> Vec<Draft<'t>> {
        (0..count).map(|_| self.fresh_variable()).collect()
    }

    pub(super) fn node(&self, symbol: Symbol, arguments: &[Draft<'t>]) -> Draft<'t> {
        Draft::Node(Head::Symbol(symbol), self.scratch.alloc_slice_copy(arguments))
    }

    pub(super) fn named(&mut self, name: &str, arguments: &[Draft<'t>]) -> Result<Draft<'t>> {
        let symbol = self.symbol(name, arguments.len())?;
        Ok(self.node(symbol, arguments))
    }

    /// A constructor over new variables, and those.
    pub(super) fn pattern(&mut self, constructor: usize) -> Result<(Draft<'t>, Vec<Draft<'t>>)> {
        let constructor = &self.script.constructors[constructor];
        let fields = self.fresh_variables(constructor.fields.len());
        Ok((self.named(&constructor.symbol, &fields)?, fields))
    }

    fn term(&self, draft: Draft<'t>, scope: &mut Scope<'t>) -> Term<'a> {
        scope.push(draft);
        scope.builder.finish(self.arena)
    }

    /// Names that `.eq` text reads as variables, as near as may be to those that were written.
    fn variable_names(&self, scope: &Scope<'t>) -> &'a [&'a str] {
        let mut taken = FxHashSet::default();
        self.arena.alloc_slice_fill_iter(scope.order.iter().enumerate().map(
            |(number, variable)| {
                let written = match *variable {
                    Variable::Local(local) => {
                        self.script.local_names.get(local).copied().unwrap_or("")
                    }
                    Variable::Unknown(unknown) => &self.script.unknowns[unknown].text,
                };
                let mut name: String =
                    written.chars().filter(char::is_ascii_alphanumeric).collect();
                if !name.starts_with(char::is_alphabetic) {
                    name.insert(0, 'V');
                }
                name[..1].make_ascii_uppercase();
                if !taken.insert(name.clone()) {
                    name += &format!("_{number}");
                }
                &*self.arena.alloc_str(&name)
            },
        ))
    }

    pub(super) fn rule(
        &mut self,
        kind: RuleKind,
        sides: [Draft<'t>; 2],
        conditions: &[(Relation, Draft<'t>, Draft<'t>)],
        matched: Option<(Variable, Draft<'t>)>,
    ) -> Result {
        self.budget.check_memory(self.arena.allocated_bytes() + self.scratch.allocated_bytes())?;
        let scope = &mut Scope { matched, ..Scope::default() };
        let [left, right] = sides.map(|side| self.term(side, scope));
        let conditions = conditions.iter().map(|&(relation, left, right)| Condition {
            relation,
            left: self.term(left, scope),
            right: self.term(right, scope),
        });
        let conditions = self.arena.alloc_slice_copy(&conditions.collect::<Vec<_>>());
        let (variables, origin) = (self.variable_names(scope), self.origin);
        self.rules.rules.push(Rule { kind, left, right, conditions, variables, origin });
        Ok(())
    }

    /// Adds `symbol(arguments) -> right`.
    pub(super) fn equation(
        &mut self,
        symbol: Symbol,
        arguments: &[Draft<'t>],
        right: Draft<'t>,
    ) -> Result {
        self.rule(RuleKind::Rewrite, [self.node(symbol, arguments), right], &[], None)
    }

    pub(super) fn query(&mut self, goal: Draft<'t>) {
        let scope = &mut Scope::default();
        let left = self.term(goal, scope);
        let goal =
            self.arena.alloc([Condition { relation: Relation::Joins, left, right: Term::TRUE }]);
        let (variables, origin) = (self.variable_names(scope), self.origin);
        self.rules.queries.push(Query { question: Question::Solve(goal), variables, origin });
    }
}
