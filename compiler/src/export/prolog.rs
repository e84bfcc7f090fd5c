//! Export to SWI-Prolog, by both approaches of van Emden and Yukawa: a predicate for each function
//! (compilational), or the equations as facts under clauses for equality (interpretational).

use super::flatten::{Clause, RESULT};
use super::naming::{Counterparts, Names, spelled};
use super::program::Program;
use super::{Exporter, Result, Target};
use crate::print::{mention, quoted_name, with_full_stop};
use crate::rules::{Condition, Head, Origin, Query, Question, Relation, Rule, RuleKind};
use crate::rules::{Signature, Symbol, Syntax, Term, Theory};
use bumpalo::Bump;

const HEADER: &str =
    ":- encoding(utf8).\n:- set_prolog_flag(occurs_check, true).\n:- style_check(-singleton).\n";
const INTERPRETER: &str = include_str!("prolog/interpreter.pl");
const BUILT_INS: &str = include_str!("prolog/built_ins.pl");
const QUERIES: &str = include_str!("prolog/queries.pl");

/// The predicate of each built-in function, in `built_ins.pl`.
const PREDICATES: &[(Symbol, &str)] = &[
    (Symbol::EQUAL, "strait_equal"),
    (Symbol::DIFFER, "strait_differ"),
    (Symbol::AND, "strait_and"),
    (Symbol::NOT, "strait_not"),
    (Symbol::ADD, "strait_add"),
    (Symbol::SUBTRACT, "strait_subtract"),
    (Symbol::MULTIPLY, "strait_multiply"),
    (Symbol::DIVIDE, "strait_divide"),
    (Symbol::MODULO, "strait_modulo"),
    (Symbol::NEGATE, "strait_negate"),
    (Symbol::LESS, "strait_less"),
    (Symbol::LESS_OR_EQUAL, "strait_at_most"),
    (Symbol::GREATER, "strait_greater"),
    (Symbol::GREATER_OR_EQUAL, "strait_at_least"),
    (Symbol::INTEGER, "strait_integer"),
];

pub struct Prolog<'p> {
    program: Program<'p>,
    counterparts: Counterparts,
    predicates: Vec<String>,
    /// Whether evaluating a term can meet an unbound variable, and so needs the occurs check.
    has_new_variables: bool,
}

fn lacks(symbol: Symbol) -> bool {
    symbol != Symbol::IF && PREDICATES.iter().all(|&(known, _)| known != symbol)
}

impl<'p> Prolog<'p> {
    pub fn new(program: Program<'p>) -> Self {
        let signature = program.signature;
        let counterparts = Counterparts::new(signature, Signature::new(Syntax::Prolog), |s| {
            signature.name(s).into()
        });
        let mut names = Names::default();
        // The prefix keeps a function such as `length/1` from redefining Prolog's `length/2`.
        let predicate = |symbol| match PREDICATES.iter().find(|(known, _)| *known == symbol) {
            _ if program.is_defined(symbol) => names.claim(
                &format!("f_{}", spelled(signature.name(symbol), '_')),
                signature.arity(symbol),
            ),
            built_in => built_in.map_or(String::new(), |(_, name)| (*name).to_owned()),
        };
        let predicates = signature.symbols().map(predicate).collect();
        let has_new_variables = program.set.rules.iter().any(|rule| {
            let mut is_old = vec![false; rule.variables.len()];
            rule.left.variables().for_each(|number| is_old[number as usize] = true);
            is_old.contains(&false)
        });
        Self { program, counterparts, predicates, has_new_variables }
    }

    fn is_interpreted(&self) -> bool {
        self.program.target == Target::PrologInterpreted
    }

    fn clause(&self, variables: &[&str]) -> Clause<'_> {
        Clause::new(&self.program, &self.counterparts, &self.predicates, variables)
    }

    /// Adds the goals that evaluate `term`, and gives its value.
    fn evaluate(&self, clause: &mut Clause, term: Term) -> String {
        if !self.is_interpreted() || !self.program.has_calls(term) {
            return clause.flatten(term, None);
        }
        let value = clause.fresh();
        clause.add_goal(&format!("eq1({}, {value})", clause.data(term)));
        value
    }

    /// Adds the goals that hold when `term` has the value `wanted`.
    fn equate(&self, clause: &mut Clause, term: Term, wanted: String) {
        if self.is_interpreted() && self.program.has_calls(term) {
            clause.add_goal(&format!("eq1({}, {wanted})", clause.data(term)));
        } else if self.program.is_call(term) {
            clause.flatten(term, Some(wanted));
        } else {
            let value = clause.flatten(term, None);
            clause.add_goal(&format!("{value} = {wanted}"));
        }
    }

    fn condition(&self, clause: &mut Clause, condition: &Condition, origin: Origin) -> Result<()> {
        let Condition { relation, mut left, mut right } = *condition;
        if relation == Relation::Reaches && self.program.has_calls(right) {
            return self.program.refuse(origin, "a condition that a term reaches a call");
        }
        if !self.program.is_call(left) {
            (left, right) = (right, left);
        }
        let wanted = self.evaluate(clause, right);
        if relation == Relation::Differs {
            let value = self.evaluate(clause, left);
            clause.add_goal(&format!("dif({value}, {wanted})"));
        } else {
            self.equate(clause, left, wanted.clone());
        }
        // Flattened clauses have no values that hold calls.
        if relation == Relation::JoinsStrictly && self.is_interpreted() {
            clause.add_goal(&format!("constructed({wanted})"));
        }
        Ok(())
    }

    fn rule(&self, rule: &Rule) -> Result {
        self.program.refuse_built_ins(rule.origin, rule.terms(), lacks)?;
        let mut clause = self.clause(rule.variables);
        rule.conditions.iter().try_for_each(|c| self.condition(&mut clause, c, rule.origin))?;
        let head = if self.is_interpreted() {
            format!("equation({}, {})", clause.data(rule.left), clause.data(rule.right))
        } else if let Some(call) =
            rule.left.symbols().skip(1).find(|&s| self.program.is_function(s))
        {
            let call = mention(self.program.signature, call);
            return self
                .program
                .refuse(rule.origin, format!("the call of {call} inside a left side"));
        } else {
            let value = clause.flatten(rule.right, None);
            clause.atom(rule.left, &[], 0, &value)
        };
        let body = clause.into_body().map_or(String::new(), |body| format!(" :- {body}"));
        Ok(with_full_stop(head + &body) + "\n")
    }

    /// For the interpreter: which symbols are functions, and the built-in ones as equations.
    fn function_facts(&self) -> String {
        let (signature, arena) = (self.program.signature, Bump::new());
        let has_built_ins = signature.syntax() == Syntax::Eq;
        let (mut equations, mut kinds) = (String::new(), String::new());
        for symbol in signature.symbols().filter(|&symbol| self.program.is_function(symbol)) {
            let (name, arity) =
                (quoted_name(Syntax::Prolog, signature.name(symbol), 0), signature.arity(symbol));
            if self.program.is_defined(symbol) {
                let is_choice =
                    |&rule: &usize| self.program.set.rules[rule].kind == RuleKind::Choice;
                let is_relation = self.program.by_symbol[symbol.index()].iter().all(is_choice);
                kinds += &format!(
                    "defined({name}, {arity}, {}).\n",
                    if is_relation { "choice" } else { "rewrite" }
                );
            } else if has_built_ins && symbol == Symbol::IF {
                kinds += "defined(if, 3, conditional).\n";
            } else if has_built_ins && !lacks(symbol) {
                let operands = [0, 1].map(|number| Term::new(&arena, Head::Variable(number), &[]));
                let (call, clause) = (
                    Term::new(&arena, Head::Symbol(symbol), &operands[..arity]),
                    self.clause(&["X", "Y"]),
                );
                equations += &format!(
                    "equation({}, Z) :- {}.\n",
                    clause.data(call),
                    clause.atom(call, &[], 0, "Z")
                );
                kinds += &format!("defined({name}, {arity}, built_in).\n");
            }
        }
        format!("\n{equations}\n{kinds}")
    }

    fn goal(&self, query: &Query) -> Result<Clause<'_>> {
        self.program.refuse_built_ins(query.origin, query.terms(), lacks)?;
        self.program.refuse_open_tests(query)?;
        let mut clause = self.clause(query.variables);
        match query.question {
            Question::Eval(term) => {
                // Evaluation binds no variable, so each becomes a constant that prints as its name.
                for (number, name) in query.variables.iter().enumerate() {
                    let name = quoted_name(Syntax::Prolog, name, 0);
                    clause.add_goal(&format!("{} = '$VAR'({name})", clause.variable(number)));
                }
                self.equate(&mut clause, term, RESULT.into());
            }
            Question::Solve(goal) => {
                goal.iter().try_for_each(|c| self.condition(&mut clause, c, query.origin))?
            }
            Question::Infeasible(_) => {
                return self.program.refuse(query.origin, "a question of infeasibility");
            }
        }
        Ok(clause)
    }

    fn query(&self, query: &Query) -> Result {
        Ok(self.goal(query)?.into_body().unwrap_or("true".into()))
    }
}

impl Exporter for Prolog<'_> {
    fn rules(&self) -> Result {
        let Program { set, signature, by_symbol, .. } = &self.program;
        self.program.refuse_any("lazy function", |symbol| signature.is_lazy(symbol))?;
        self.program.refuse_any("AC or commutative symbol", |symbol| {
            signature.theory(symbol) != Theory::Free
        })?;
        set.rules.iter().try_for_each(|rule| self.program.function_of(rule).map(drop))?;
        let mut text = String::from(HEADER);
        text +=
            if self.is_interpreted() { ":- discontiguous equation/2, defined/3.\n" } else { "" };
        for function in by_symbol.iter().filter(|rules| !rules.is_empty()) {
            text.push('\n');
            for &rule in function {
                text += &self.rule(&set.rules[rule])?;
            }
        }
        if self.is_interpreted() {
            text += &format!("{}\n{INTERPRETER}", self.function_facts());
        }
        if signature.syntax() == Syntax::Eq {
            text += &format!("\n{BUILT_INS}");
        }
        Ok(if set.queries.is_empty() { text } else { format!("{text}\n{QUERIES}") })
    }

    fn command(&self, query: &Query) -> Result {
        if let Question::Eval(_) = query.question {
            let (goal, checks) = (self.query(query)?, self.has_new_variables);
            return Ok(format!(":- initialization(strait_eval(({goal}), {RESULT}, {checks}))."));
        }
        let (mut clause, mut bindings) = (self.goal(query)?, Vec::new());
        for (number, name) in
            query.variables.iter().enumerate().filter(|(_, name)| !name.starts_with('_'))
        {
            let mut value = clause.variable(number).to_owned();
            if self.is_interpreted() {
                let shown = clause.fresh();
                clause.add_goal(&format!("shown({value}, {shown})"));
                value = shown;
            }
            bindings.push(format!("{} = {value}", quoted_name(Syntax::Prolog, name, 0)));
        }
        let (goal, bindings) = (clause.into_body().unwrap_or("true".into()), bindings.join(", "));
        Ok(format!(":- initialization(strait_solve(({goal}), [{bindings}]))."))
    }

    fn comment_mark(&self) -> &'static str {
        "%"
    }
}
