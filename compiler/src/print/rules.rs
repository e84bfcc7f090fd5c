//! The compiler's own terms, conditions, rules and queries as text.

use super::writer::{self, Surroundings};
use super::{Shape, TermView};
use crate::prolog::directive_of;
use crate::read::is_symbol_character;
use crate::rules::{Condition, Head, Operator, Query, Question, Relation, Rule, RuleKind};
use crate::rules::{Signature, Symbol, Syntax, Term};
use strait_vm::Budget;

/// Either side of an arrow.
const SIDE: Surroundings = Surroundings::operand(Operator::ARGUMENT_PRIORITY);

#[derive(Clone, Copy)]
struct Flat<'a> {
    term: Term<'a>,
    signature: &'a Signature,
}

impl TermView for Flat<'_> {
    fn shape(self) -> Shape {
        match self.term.head() {
            Head::Variable(number) => Shape::Variable(number),
            Head::Integer(value) => Shape::Integer(value.into()),
            Head::Big(number) => Shape::Big(self.signature.bigs()[number as usize].clone()),
            Head::Symbol(symbol) => Shape::Symbol(symbol),
        }
    }

    fn arguments(self) -> impl Iterator<Item = Self> {
        self.term.arguments().map(move |term| Self { term, ..self })
    }
}

/// The terms of one rule or query. A variable without a name is `_G` and its number.
struct Scope<'s> {
    signature: &'s Signature,
    variables: &'s [&'s str],
}

impl Scope<'_> {
    fn term(&self, term: Term, around: Surroundings) -> String {
        let name = |number: u32| match self.variables.get(number as usize) {
            Some(name) => (*name).to_owned(),
            None => format!("_G{number}"),
        };
        let (mut text, signature) = (Vec::new(), self.signature);
        writer::write(
            &mut text,
            signature,
            Flat { term, signature },
            around,
            &name,
            &Budget::default(),
        )
        .expect("a vector takes every write, and there is no limit");
        String::from_utf8(text).expect("the printer writes text")
    }

    fn whole(&self, term: Term) -> String {
        self.term(term, Surroundings::alone(Operator::MAX_PRIORITY))
    }

    fn condition(&self, &Condition { relation, left, right }: &Condition) -> String {
        let syntax = self.signature.syntax();
        let is_bare = relation == Relation::Joins && right == Term::TRUE;
        let reads_as_more = |symbol| {
            symbol == Symbol::COMMA || Relation::WRITTEN.iter().any(|&(_, sign)| sign == symbol)
        };
        let sign = match (syntax, relation) {
            (Syntax::Prolog, _) if is_bare => return self.term(left, Surroundings::operand(1199)),
            (Syntax::Eq, _) if is_bare && !left.symbol().is_some_and(reads_as_more) => {
                return self.term(left, SIDE);
            }
            (Syntax::Rec, Relation::Differs) => "<>",
            (_, Relation::Joins) => "=",
            (_, Relation::JoinsStrictly) => "==",
            (_, Relation::Differs) => "\\=",
            (_, Relation::Reaches) => "->*",
            (_, Relation::Converts) => "<->*",
        };
        let (operators, argument) = (&self.signature.operators, Operator::ARGUMENT_PRIORITY);
        match operators.infix.get(sign).filter(|operator| operator.priority <= argument) {
            Some(&operator) => {
                let right = self.term(right, Surroundings::operand(operator.right_priority()));
                format!("{} {sign} {right}", self.term(left, Surroundings::left_of(operator)))
            }
            None if syntax == Syntax::Eq => {
                format!("{sign}({}, {})", self.term(left, SIDE), self.term(right, SIDE))
            }
            None => format!("{} {sign} {}", self.whole(left), self.whole(right)),
        }
    }

    /// Conditions as a file has them, after `lead` if there are any.
    fn conditions(&self, lead: &str, conditions: &[Condition]) -> String {
        let syntax = self.signature.syntax();
        let written = conditions.iter().map(|condition| {
            let (left, right) = (|| self.whole(condition.left), || self.whole(condition.right));
            match (syntax, condition.relation) {
                (Syntax::Ari, _) => format!("(= {} {})", left(), right()),
                (Syntax::Trs, Relation::Joins) => format!("{} -><- {}", left(), right()),
                (Syntax::Trs, _) => format!("{} == {}", left(), right()),
                _ => self.condition(condition),
            }
        });
        let separator = match syntax {
            Syntax::Ari => " ",
            Syntax::Rec => " and-if ",
            _ => ", ",
        };
        let lead = if conditions.is_empty() { "" } else { lead };
        format!("{lead}{}", written.collect::<Vec<_>>().join(separator))
    }
}

pub(crate) fn with_full_stop(clause: String) -> String {
    let stop = if clause.ends_with(is_symbol_character) { " ." } else { "." };
    clause + stop
}

pub fn term_to_string(signature: &Signature, term: Term, variables: &[&str]) -> String {
    Scope { signature, variables }.whole(term)
}

/// The condition as a goal.
pub fn condition_to_string(
    signature: &Signature,
    condition: &Condition,
    variables: &[&str],
) -> String {
    Scope { signature, variables }.condition(condition)
}

/// The rule as its file would have it, with the full stop if that syntax has one.
pub fn rule_to_string(signature: &Signature, rule: &Rule) -> String {
    let scope = Scope { signature, variables: rule.variables };
    if let Some(goal) = directive_of(signature, rule).filter(|_| rule.kind == RuleKind::Prolog) {
        return with_full_stop(format!(":- {}", scope.term(goal, Surroundings::operand(1199))));
    }
    let (left, right) = (scope.term(rule.left, SIDE), || scope.term(rule.right, SIDE));
    let conditions = |lead| scope.conditions(lead, rule.conditions);
    let arrow_of = |kind| RuleKind::ARROWS.iter().find(|(known, _)| *known == kind).map(|a| a.1);
    let heads_arrow = rule.left.symbol().is_some_and(|symbol| {
        RuleKind::ARROWS.iter().any(|(_, arrow)| signature.name(symbol) == *arrow)
    });
    match (signature.syntax(), arrow_of(rule.kind)) {
        (Syntax::Ari, _) => format!("(rule {left} {}{})", right(), conditions(" ")),
        (Syntax::Rec, _) => format!("{left} -> {}{}", right(), conditions(" if ")),
        (Syntax::Trs, _) => format!("{left} -> {}{}", right(), conditions(" | ")),
        (_, None | Some("~>")) if rule.right == Term::TRUE && !heads_arrow => {
            with_full_stop(left + &conditions(" :- "))
        }
        (_, None) => with_full_stop(format!(
            "{left} :- {}",
            scope.term(rule.right, Surroundings::operand(1199))
        )),
        (_, Some(arrow)) => {
            with_full_stop(format!("{left} {arrow} {}{}", right(), conditions(" :- ")))
        }
    }
}

/// The query's term or goal, as [`read_term`](crate::read::read_term) or
/// [`read_goal`](crate::read::read_goal) takes it.
pub fn query_to_string(signature: &Signature, query: &Query) -> String {
    let scope = Scope { signature, variables: query.variables };
    match query.question {
        Question::Eval(term) => scope.whole(term),
        Question::Solve(conditions) | Question::Infeasible(conditions) => {
            let written: Vec<_> =
                conditions.iter().map(|condition| scope.condition(condition)).collect();
            written.join(", ")
        }
    }
}
