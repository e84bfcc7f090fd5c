//! Export to ARI, where rules are plain rewrite rules and all conditions are of one kind.

use super::naming::{Names, digits, nested};
use super::program::{Program, is_fixed};
use super::{Exporter, Result};
use crate::rules::{
    Condition, Head, Origin, Query, Question, Relation, RuleKind, Symbol, Syntax, Term, Theory,
};
use std::collections::{BTreeMap, BTreeSet};

const KEYWORDS: &[&str] = &["format", "fun", "rule", "sort", "theory", "define-fun", "prule", "="];

pub struct Ari<'p> {
    program: Program<'p>,
    names: Names,
    /// Each symbol or integer that needs declaring, with its name.
    declared: BTreeMap<Head, String>,
}

fn quoted(name: &str) -> String {
    let is_simple = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    let is_plain = name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_simple);
    if is_plain && !KEYWORDS.contains(&name) { name.to_owned() } else { format!("|{name}|") }
}

/// Changes what no ARI name can hold: a bar, which ends a quotation, and a leading colon, which
/// marks an attribute.
fn quotable(name: &str) -> String {
    let name = name.replace(|c: char| c == '|' || c.is_control(), "_");
    if name.starts_with(':') { format!("_{name}") } else { name }
}

impl<'p> Ari<'p> {
    pub fn new(program: Program<'p>) -> Self {
        let (set, signature) = (program.set, program.signature);
        let terms = set
            .rules
            .iter()
            .flat_map(|rule| rule.terms())
            .chain(set.queries.iter().flat_map(Query::terms));
        let mut heads: BTreeSet<Head> = terms.flat_map(Term::nodes).map(|node| node.head).collect();
        heads.extend(signature.symbols().filter(|&symbol| !is_fixed(symbol)).map(Head::Symbol));
        let mut names = Names::default();
        let declared = heads.into_iter().filter_map(|head| {
            let name = match head {
                Head::Variable(_) => return None,
                Head::Symbol(Symbol::NIL) => "nil".to_owned(),
                Head::Symbol(Symbol::CONS) => "cons".to_owned(),
                Head::Symbol(symbol) => quotable(signature.name(symbol)),
                Head::Integer(_) | Head::Big(_) => digits(signature, head),
            };
            Some((head, quoted(&names.claim(&name, 0))))
        });
        let declared = declared.collect();
        Self { program, names, declared }
    }

    fn variables(&self, names: &[&str]) -> Vec<String> {
        let mut own = Names::default();
        let distinct = |name: &&str| loop {
            let name = own.claim(&quotable(if *name == "_" { "x" } else { name }), 0);
            if !self.names.is_taken(&name, 0) {
                break quoted(&name);
            }
        };
        names.iter().map(distinct).collect()
    }

    fn term(&self, term: Term, variables: &[String]) -> String {
        nested(term, " ", |subterm| {
            let name = match subterm.head() {
                Head::Variable(number) => variables[number as usize].clone(),
                head => self.declared.get(&head).cloned().unwrap_or_else(|| self.undeclared(head)),
            };
            if subterm.size() > 1 { format!("({name} ") } else { name }
        })
    }

    /// The name of what only a query from outside the program mentions.
    fn undeclared(&self, head: Head) -> String {
        match head {
            Head::Symbol(symbol) => quoted(&quotable(self.program.signature.name(symbol))),
            _ => quoted(&digits(self.program.signature, head)),
        }
    }

    fn conditions(&self, conditions: &[Condition], variables: &[String]) -> String {
        let written = |c: &Condition| {
            format!(" (= {} {})", self.term(c.left, variables), self.term(c.right, variables))
        };
        conditions.iter().map(written).collect()
    }

    fn problems(&self) -> impl Iterator<Item = (Origin, &[Condition<'_>])> {
        self.program.set.queries.iter().filter_map(|query| match query.question {
            Question::Infeasible(conditions) => Some((query.origin, conditions)),
            _ => None,
        })
    }

    /// The one kind of all conditions. To join a ground constructor term is to reach it.
    fn condition_kind(&self) -> Result<Option<Relation>> {
        let in_rules = self.program.set.rules.iter().map(|rule| (rule.origin, rule.conditions));
        let (mut kind, mut fallback) = (None, None);
        let has_values = self.program.set.rules.iter().all(|rule| rule.left.symbol().is_some());
        for (origin, conditions) in in_rules.chain(self.problems()) {
            for &Condition { relation, right, .. } in conditions {
                let is_value = || {
                    has_values
                        && !self.program.has_calls(right)
                        && right.variables().next().is_none()
                };
                match relation {
                    Relation::Differs => {
                        return self.program.refuse(origin, "a condition that terms differ");
                    }
                    Relation::JoinsStrictly => {
                        return self.program.refuse(origin, "a strict equation (`==`)");
                    }
                    Relation::Joins | Relation::Reaches
                        if is_value() && kind != Some(Relation::Converts) =>
                    {
                        fallback.get_or_insert(relation);
                    }
                    _ if *kind.get_or_insert(relation) != relation
                        || relation == Relation::Converts && fallback.is_some() =>
                    {
                        return self
                            .program
                            .refuse(origin, "conditions of two kinds in one system");
                    }
                    _ => {}
                }
            }
        }
        Ok(kind.or(fallback))
    }

    fn format(&self) -> Result {
        let (signature, rules) = (self.program.signature, &self.program.set.rules);
        let has_theory = |symbol| signature.theory(symbol) != Theory::Free;
        let is_conditional = rules.iter().any(|rule| !rule.conditions.is_empty());
        let format = match self.condition_kind()? {
            Some(Relation::Joins) => "CTRS join",
            Some(Relation::Converts) => "CTRS semi-equational",
            Some(_) if is_conditional => "CTRS oriented",
            _ if signature.symbols().any(has_theory) => "ETRS",
            _ => "TRS",
        };
        if format != "ETRS" {
            self.program.refuse_any("conditions together with the theory of", has_theory)?;
        }
        let problem = if self.problems().next().is_some() { " :problem infeasibility" } else { "" };
        Ok(format!("(format {format}{problem})\n"))
    }

    fn query(&self, query: &Query) -> Result {
        self.program.refuse_built_ins(query.origin, query.terms(), |_| true)?;
        let variables = self.variables(query.variables);
        match query.question {
            Question::Infeasible(conditions) => {
                Ok(format!("(infeasible?{})", self.conditions(conditions, &variables)))
            }
            Question::Eval(term) => Ok(self.term(term, &variables)),
            Question::Solve(_) => self.program.refuse(query.origin, "a goal to solve"),
        }
    }
}

impl Exporter for Ari<'_> {
    fn rules(&self) -> Result {
        let (signature, mut text) = (self.program.signature, self.format()?);
        for (&head, name) in &self.declared {
            let (arity, theory) = match head {
                Head::Symbol(symbol) => (signature.arity(symbol), signature.theory(symbol)),
                _ => (0, Theory::Free),
            };
            let theory = match theory {
                Theory::Free => "",
                Theory::Commutative => " :theory C",
                Theory::AssociativeCommutative => " :theory AC",
            };
            text += &format!("(fun {name} {arity}{theory})\n");
        }
        let costs = self.program.set.costs.iter();
        let costs: BTreeMap<_, _> = costs.map(|(at, cost)| ((at.line, at.column), cost)).collect();
        for rule in &self.program.set.rules {
            self.program.refuse_built_ins(rule.origin, rule.terms(), |_| true)?;
            if rule.kind == RuleKind::Choice && rule.right != Term::TRUE {
                let is_own = signature.syntax() == Syntax::Eq;
                let feature = if is_own {
                    "a choice (`~>`), which is shared"
                } else {
                    "an equation as a theory"
                };
                return self.program.refuse(rule.origin, feature);
            }
            let conditions = rule.conditions.iter().flat_map(|it| [it.left, it.right]);
            let bound: BTreeSet<u32> =
                conditions.chain([rule.left]).flat_map(Term::variables).collect();
            // In ARI it would stand for any term, and here it stays a variable.
            let new = rule.right.variables().find(|it| !bound.contains(it));
            if let Some(new) =
                new.filter(|_| !matches!(signature.syntax(), Syntax::Ari | Syntax::Trs))
            {
                let name = rule.variables[new as usize];
                return self.program.refuse(rule.origin, format!("the new variable `{name}`"));
            }
            let cost = costs.get(&(rule.origin.line, rule.origin.column));
            let cost = cost.map_or(String::new(), |cost| format!(" :cost {cost}"));
            let variables = self.variables(rule.variables);
            let [left, right] = [rule.left, rule.right].map(|side| self.term(side, &variables));
            text += &format!(
                "(rule {left} {right}{}{cost})\n",
                self.conditions(rule.conditions, &variables)
            );
        }
        Ok(text)
    }

    fn command(&self, query: &Query) -> Result {
        match query.question {
            Question::Eval(_) => self.program.refuse(query.origin, "a term to evaluate"),
            _ => self.query(query),
        }
    }

    fn comment_mark(&self) -> &'static str {
        ";"
    }
}
