//! Export to Strait's own language, as one file without includes.

use super::naming::{Counterparts, Names, capitalised};
use super::program::{Program, is_fixed};
use super::{Exporter, Result};
use crate::print::{query_to_string, quoted_name, rule_to_string, with_full_stop};
use crate::read::is_symbol_character;
use crate::rules::{
    Condition, Fixity, Operators, Query, Question, Rule, Signature, Symbol, Syntax, Term, Theory,
};
use bumpalo::Bump;

pub struct Eq<'p> {
    program: Program<'p>,
    counterparts: Counterparts,
    arena: Bump,
}

/// The directives that turn the standard operators of a syntax into `operators`.
pub fn operator_directives(operators: &Operators, syntax: Syntax) -> String {
    let standard = Operators::standard(syntax);
    let (before, after): (Vec<_>, Vec<_>) = (standard.iter().collect(), operators.iter().collect());
    let removed = before
        .iter()
        .filter(|entry| !after.contains(entry))
        .map(|&(name, op)| (0, op.fixity, name));
    let added = after.iter().filter(|entry| !before.contains(entry));
    let changes = removed.chain(added.map(|&(name, op)| (op.priority, op.fixity, name)));
    let directive = |(priority, fixity, name): (u16, Fixity, &str)| {
        format!(":- op({priority}, {}, {}).\n", fixity.name(), quoted_name(syntax, name, 0))
    };
    changes.map(directive).collect()
}

impl<'p> Eq<'p> {
    pub fn new(program: Program<'p>) -> Self {
        let (from, mut to) = (program.signature, Signature::new(Syntax::Eq));
        if from.syntax() == Syntax::Eq {
            to.operators = from.operators.clone();
        }
        let mut names = Names::default();
        from.symbols().for_each(|symbol| drop(names.claim(from.name(symbol), from.arity(symbol))));
        let fixed = to.clone();
        let counterparts = Counterparts::new(from, to, |symbol| {
            let (name, arity) = (from.name(symbol), from.arity(symbol));
            // Another format's symbol must not gain a built-in meaning from its name.
            let keeps_meaning = match fixed.find(name, arity) {
                _ if is_fixed(symbol) || from.syntax() == Syntax::Eq => true,
                None => !matches!((name, arity), (":-" | "?-", 1 | 2)),
                Some(Symbol::TRUE | Symbol::FALSE) => !program.is_defined(symbol),
                Some(same) => {
                    (Symbol::ADD..=Symbol::INTEGER).contains(&same) && program.is_defined(symbol)
                }
            };
            if keeps_meaning { name.to_owned() } else { names.claim(&format!("{name}_"), arity) }
        });
        Self { program, counterparts, arena: Bump::new() }
    }

    fn term(&self, term: Term) -> Term<'_> {
        self.counterparts.term(&self.arena, term)
    }

    fn conditions(&self, conditions: &[Condition]) -> &[Condition<'_>] {
        self.arena.alloc_slice_fill_iter(conditions.iter().map(
            |&Condition { relation, left, right }| Condition {
                relation,
                left: self.term(left),
                right: self.term(right),
            },
        ))
    }

    fn variables<'s>(&'s self, names: &'s [&'s str]) -> &'s [&'s str] {
        if self.program.signature.syntax() == Syntax::Eq {
            return names;
        }
        let names = capitalised(names, '_', &[]);
        self.arena.alloc_slice_fill_iter(names.iter().map(|name| &*self.arena.alloc_str(name)))
    }

    fn properties(&self) -> String {
        let (from, to, mut text) =
            (self.program.signature, &self.counterparts.signature, String::new());
        for symbol in from.symbols() {
            let properties = [
                ("lazy", from.is_lazy(symbol)),
                ("memo", from.is_memo(symbol)),
                ("table", from.table(symbol).is_some()),
                ("ac", from.theory(symbol) == Theory::AssociativeCommutative),
                ("comm", from.theory(symbol) == Theory::Commutative),
            ];
            for (property, _) in properties.into_iter().filter(|&(_, holds)| holds) {
                let name = quoted_name(Syntax::Eq, to.name(self.counterparts.symbol(symbol)), 0);
                let name = if name.ends_with(is_symbol_character) {
                    format!("({name})")
                } else {
                    name.into()
                };
                text += &format!(":- {property}({name}/{}).\n", from.arity(symbol));
            }
        }
        text
    }

    fn query(&self, query: &Query) -> Result {
        let question = match query.question {
            Question::Eval(term) => Question::Eval(self.term(term)),
            Question::Solve(goal) => Question::Solve(self.conditions(goal)),
            Question::Infeasible(_) => {
                return self.program.refuse(query.origin, "a question of infeasibility");
            }
        };
        let query =
            Query { question, variables: self.variables(query.variables), origin: query.origin };
        Ok(query_to_string(&self.counterparts.signature, &query))
    }
}

impl Exporter for Eq<'_> {
    fn rules(&self) -> Result {
        let signature = &self.counterparts.signature;
        let mut text = self.properties() + &operator_directives(&signature.operators, Syntax::Eq);
        let mut previous = None;
        for rule in &self.program.set.rules {
            let function = Some(self.program.function_of(rule)?);
            if std::mem::replace(&mut previous, function) != function && !text.is_empty() {
                text.push('\n');
            }
            let (left, right) = (self.term(rule.left), self.term(rule.right));
            let (conditions, variables) =
                (self.conditions(rule.conditions), self.variables(rule.variables));
            text +=
                &rule_to_string(signature, &Rule { left, right, conditions, variables, ..*rule });
            text.push('\n');
        }
        Ok(text)
    }

    fn command(&self, query: &Query) -> Result {
        let text = self.query(query)?;
        let Question::Eval(term) = query.question else {
            return Ok(with_full_stop(format!("?- {text}")));
        };
        let signature = &self.counterparts.signature;
        let name =
            term.symbol().map_or("", |symbol| signature.name(self.counterparts.symbol(symbol)));
        let is_loose =
            signature.operators.iter().any(|(op, entry)| op == name && entry.priority > 999);
        Ok(if is_loose { format!(":- eval(({text})).") } else { format!(":- eval({text}).") })
    }

    fn comment_mark(&self) -> &'static str {
        "%"
    }
}
