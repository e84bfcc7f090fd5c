//! The older `(VAR ...) (RULES ...)` format of the termination and confluence competitions.

use super::ari::{add_equation, condition_kind, declare_theory};
use super::fault::{Result, Span};
use super::loader::Loader;
use super::lower::{Comparison, Naming, intern};
use super::prefix::{self, Notation};
use super::sources::Text;
use super::tree::{Item, Tree};
use super::words::Words;
use crate::rules::{Question, Relation, RuleKind, Syntax};
use rustc_hash::FxHashSet;

enum Statement {
    Rule([usize; 2], Vec<Comparison<usize>>),
    Equation([usize; 2]),
    Infeasible(Vec<Comparison<usize>>),
}

struct Reader<'t> {
    words: Words<'t, 'static>,
    tree: Tree<'t>,
    variables: FxHashSet<&'t str>,
    /// What `==` means.
    relation: Relation,
    statements: Vec<(Span, Statement)>,
}

/// Stands for `==` until the condition type, which may come last, is known.
const UNDECIDED: Relation = Relation::Converts;
const SIGNS: &[(&str, Relation)] =
    &[("==", UNDECIDED), ("->", Relation::Reaches), ("-><-", Relation::Joins)];

pub fn read<'a: 't, 't>(loader: &mut Loader<'a, 't>, main: Text<'t>) -> Result {
    let (words, tree) = (Words::new(Syntax::Trs, main, None), loader.tree());
    let (variables, statements) = Default::default();
    let mut reader = Reader { words, tree, variables, relation: Relation::Reaches, statements };
    while !reader.words.at_end() {
        reader.section(loader)?;
    }
    loader.hold(&reader.tree);
    for (start, statement) in &reader.statements {
        let outcome = reader.add(loader, statement, *start);
        loader.recover(outcome)?;
    }
    Ok(())
}

impl<'t> Reader<'t> {
    /// Reads entries up to and including the `)` that ends them.
    fn until_closed(&mut self, mut entry: impl FnMut(&mut Self) -> Result) -> Result {
        while !self.words.accept(")") {
            self.tree.check(&self.statements)?;
            if self.words.at_end() {
                return Err(self.words.expected("`)`"));
            }
            entry(self)?;
        }
        Ok(())
    }

    fn section<'a: 't>(&mut self, loader: &mut Loader<'a, 't>) -> Result {
        self.words.require("(")?;
        let keyword = self.words.name("a section, such as `VAR` or `RULES`")?;
        match keyword.text {
            "VAR" => self.until_closed(|reader| {
                reader.variables.insert(reader.words.name("a variable or `)`")?.text);
                Ok(())
            }),
            "RULES" => self.until_closed(Self::rule),
            "EQUATIONS" => self.until_closed(Self::equation),
            "THEORY" => self.until_closed(|reader| reader.theory(loader)),
            "SIG" => self.until_closed(|reader| reader.declaration(loader)),
            "CONDITIONTYPE" => {
                self.relation = condition_kind(&self.words.name("a condition type")?)?;
                self.words.require(")")
            }
            "CONDITION" => {
                let conditions = prefix::comparisons(&mut self.words, &mut self.tree, SIGNS, ",")?;
                self.statements.push((keyword.span(), Statement::Infeasible(conditions)));
                self.words.require(")")
            }
            "COMMENT" | "PROBLEM" | "PROOF" | "from" => self.skip(),
            _ => {
                loader.warn(keyword.span(), "this section is ignored");
                self.skip()
            }
        }
    }

    /// Skips free text, whose brackets may be unbalanced if nothing follows it.
    fn skip(&mut self) -> Result {
        let mut depth = 1_usize;
        while depth > 0 && !self.words.at_end() {
            self.tree.check(&self.statements)?;
            depth = depth + usize::from(self.words.is("(")) - usize::from(self.words.is(")"));
            self.words.advance();
        }
        Ok(())
    }

    fn sides(&mut self, signs: &[&str]) -> Result<[usize; 2]> {
        let left = prefix::parse(&mut self.words, &mut self.tree, Notation::Calls)?;
        if !signs.iter().any(|sign| self.words.accept(sign)) {
            return Err(self.words.expected(&format!("`{}`", signs[0])));
        }
        Ok([left, prefix::parse(&mut self.words, &mut self.tree, Notation::Calls)?])
    }

    fn rule(&mut self) -> Result {
        let (start, sides) = (self.words.current.span, self.sides(&["->", "->="])?);
        let mut conditions = Vec::new();
        if !self.words.current.opens && self.words.accept("|") {
            conditions = prefix::comparisons(&mut self.words, &mut self.tree, SIGNS, ",")?;
        }
        self.words.accept(",");
        self.statements.push((start, Statement::Rule(sides, conditions)));
        Ok(())
    }

    fn equation(&mut self) -> Result {
        let (start, sides) = (self.words.current.span, self.sides(&["=="])?);
        self.statements.push((start, Statement::Equation(sides)));
        Ok(())
    }

    fn theory<'a: 't>(&mut self, loader: &mut Loader<'a, 't>) -> Result {
        self.words.require("(")?;
        let theory = self.words.name("`AC`, `C`, `A` or `EQUATIONS`")?;
        self.until_closed(|reader| match theory.text {
            "EQUATIONS" => reader.equation(),
            _ => declare_theory(loader, &reader.words.name("a symbol or `)`")?, 2, &theory),
        })
    }

    /// `(f 2)`, or with sorts `(f A B -> C)`.
    fn declaration(&mut self, loader: &mut Loader) -> Result {
        self.words.require("(")?;
        let (name, mut profile) = (self.words.name("a symbol")?, Vec::new());
        self.until_closed(|reader| reader.words.name("an arity").map(|part| profile.push(part)))?;
        let by_sorts = profile.iter().position(|part| part.text == "->");
        let arity = by_sorts.or_else(|| profile.first()?.text.parse().ok());
        let arity = arity.ok_or_else(|| profile.first().unwrap_or(&name).expected("an arity"))?;
        intern(&mut loader.rules.signature, &name, arity).map(drop)
    }

    fn add<'a: 't>(
        &self,
        loader: &mut Loader<'a, 't>,
        statement: &Statement,
        start: Span,
    ) -> Result {
        let is_variable = |item: &Item| self.variables.contains(item.text);
        let naming = Naming::Variables(&is_variable);
        let branches = |sides: &[usize; 2]| sides.map(|mark| self.tree.branch(mark));
        let decided = |marks| {
            prefix::branches(&self.tree, marks).map(|(relation, left, right)| {
                (if relation == UNDECIDED { self.relation } else { relation }, left, right)
            })
        };
        let mut lowering = loader.lowering(start).naming(naming);
        match statement {
            Statement::Equation(sides) => add_equation(loader, branches(sides), naming, start)?,
            Statement::Rule(sides, conditions) => {
                let rule =
                    lowering.plain_rule(RuleKind::Rewrite, branches(sides), decided(conditions))?;
                loader.rules.rules.push(rule);
            }
            Statement::Infeasible(conditions) => {
                let question = Question::Infeasible(lowering.comparisons(decided(conditions))?);
                let query = lowering.query(question);
                loader.add_query(query);
            }
        }
        Ok(())
    }
}
