//! A property that `strait test` tries to refute, as a goal and as ground terms to evaluate.

use crate::{Answer, Error, Program, Term};
use bumpalo::Bump;
use std::collections::BTreeMap;
use strait_compiler::Constants;
use strait_compiler::read::read_term;
use strait_compiler::rules::{self, Head, Node, RuleKind, Signature, Symbol, Syntax};
use strait_vm::Budget;

/// `P` or `P :- Conditions`, read but not evaluated.
#[derive(Debug)]
pub struct Statement {
    signature: Signature,
    names: Vec<String>,
    conditions: Vec<Vec<Node>>,
    property: Vec<Node>,
    may_choose: bool,
    constants: Constants,
}

/// What a goal calls a statement's variable, so that its answers also show those written `_`.
fn goal_name(number: u32) -> String {
    format!("V{number}")
}

impl Statement {
    /// Reads a statement about a program's functions.
    pub fn read(program: &Program, text: &str) -> Result<Self, Error> {
        let refusal = |why: &str| Err(Error::Unsupported(why.into()));
        match program.0.signature.syntax() {
            Syntax::Eq => {}
            Syntax::Prolog => {
                return refusal("a property needs functions, and Prolog programs have none");
            }
            _ => return refusal("a property needs a `.eq` program"),
        }
        let arena = Bump::new();
        let mut rules = program.rules(&arena);
        let query = read_term(&arena, &mut rules.signature, text, &Budget::default());
        let query = query.map_err(Error::unread)?;
        let whole = query.terms().next().expect("it is a term");
        let (property, mut pending) = match whole.arguments().collect::<Vec<_>>()[..] {
            [property, given] if whole.symbol() == rules.signature.find(":-", 2) => {
                (property, vec![given])
            }
            _ => (whole, Vec::new()),
        };
        if property.symbol() == Some(Symbol::COMMA) {
            return refusal("join the parts of a property with `&`");
        }
        let mut conditions = Vec::new();
        while let Some(part) = pending.pop() {
            match part.arguments().collect::<Vec<_>>()[..] {
                [first, second] if part.symbol() == Some(Symbol::COMMA) => {
                    pending.extend([second, first])
                }
                _ => conditions.push(part.nodes().to_vec()),
            }
        }
        let is_choice =
            |rule: &rules::Rule| rule.kind == RuleKind::Choice && rule.right != rules::Term::TRUE;
        Ok(Self {
            names: query.variables.iter().map(|&name| name.into()).collect(),
            conditions,
            property: property.nodes().to_vec(),
            may_choose: rules.reachable_from(whole.symbols()).rules.iter().any(is_choice),
            constants: Constants::new(&rules, whole),
            signature: rules.signature,
        })
    }

    /// Whether it can reach a choice. Evaluation then shows only one of the values it can take.
    pub fn may_choose(&self) -> bool {
        self.may_choose
    }

    /// The goal that the conditions hold and the property is `truth`. Its answers, with or without
    /// further values put in, are what the other methods take.
    pub fn goal(&self, truth: bool) -> Term {
        let parts = self.claims_with(truth, &|number| Term::variable(&goal_name(number)));
        parts
            .into_iter()
            .rev()
            .reduce(|rest, first| Term::apply(",", [first, rest]))
            .expect("there is a property")
    }

    /// The parts of that goal with an answer's values put in. Each must evaluate to `true`.
    pub fn claims(&self, truth: bool, answer: &Answer) -> Vec<Term> {
        self.claims_with(truth, &|number| {
            answer.get(&goal_name(number)).expect("it answers the goal").clone()
        })
    }

    fn claims_with(&self, truth: bool, value: &dyn Fn(u32) -> Term) -> Vec<Term> {
        let property = self.build(&self.property, value);
        let claim = match truth {
            true => Term::apply("=", [property, Term::atom("true")]),
            false => Term::apply("not", [property]),
        };
        self.conditions.iter().map(|it| self.build(it, value)).chain([claim]).collect()
    }

    /// An answer's values under the statement's own names.
    pub fn describe(&self, answer: &Answer) -> String {
        let values = (0..self.names.len() as u32).filter_map(|it| answer.get(&goal_name(it)));
        let (names, terms) = (self.names.clone().into(), values.cloned().collect());
        Answer { names, terms, is_checked: true, witness: Vec::new() }.to_string()
    }

    /// Each variable that an answer leaves open, with the constants that the program uses in its
    /// place, the likeliest first. There may be none.
    pub fn open_variables(&self, answer: &Answer) -> BTreeMap<String, Vec<Term>> {
        let mut open = BTreeMap::<String, Vec<Term>>::new();
        let mut add = |term: &Term, constants: &[Head]| {
            if let Some(known) = term.variable_name().map(|name| open.entry(name).or_default()) {
                known.extend(constants.iter().map(|&head| self.node(head, Vec::new())));
            }
        };
        for number in 0..self.names.len() as u32 {
            answer
                .get(&goal_name(number))
                .inspect(|value| add(value, self.constants.of_variable(number)));
        }
        for parent in answer.terms.iter().flat_map(|term| term.subterms(|_| usize::MAX)) {
            let symbol =
                parent.name().and_then(|name| self.signature.find(name, parent.arguments().len()));
            for (index, argument) in parent.arguments().enumerate() {
                add(&argument, symbol.map_or(&[], |it| self.constants.of_argument(it, index)));
            }
        }
        open
    }

    /// Integers for some of an answer's open variables, which meet its constraints on them.
    pub fn witness(answer: &Answer) -> BTreeMap<String, Term> {
        let entry = |(number, value): &(u32, _)| {
            Some((format!("_{}", number + 1), Term::parse_integer(&format!("{value}"))?))
        };
        answer.witness.iter().filter_map(entry).collect()
    }

    /// Some constants of the program, for a variable whose place says nothing.
    pub fn constants(&self) -> Vec<Term> {
        self.constants.anywhere().iter().map(|&head| self.node(head, Vec::new())).collect()
    }

    fn build(&self, nodes: &[Node], value: &dyn Fn(u32) -> Term) -> Term {
        let mut built = Vec::new();
        for part in rules::Term::at(nodes).subterms().rev() {
            let arguments = built.drain(built.len() - part.arguments().count()..).rev().collect();
            built.push(part.variable().map_or_else(|| self.node(part.head(), arguments), value));
        }
        built.pop().expect("a term has a top")
    }

    fn node(&self, head: Head, arguments: Vec<Term>) -> Term {
        match head {
            Head::Symbol(symbol) => Term::apply(self.signature.name(symbol), arguments),
            Head::Integer(number) => Term::integer(number.into()),
            Head::Big(index) => {
                Term::parse_integer(&self.signature.bigs()[index as usize].to_string())
                    .expect("these are digits")
            }
            Head::Variable(number) => Term::variable(&goal_name(number)),
        }
    }
}
