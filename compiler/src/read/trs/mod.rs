//! The older `(VAR ...) (RULES ...)` format of the termination and confluence competitions.

mod comments;

use super::ari::{add_equation, condition_kind, declare_theory, warn_of_namesake};
use super::fault::{Result, Span};
use super::loader::Loader;
use super::lower::{Comparison, Naming, intern};
use super::prefix::{self, Notation};
use super::sources::Text;
use super::tree::{Item, Tree};
use super::words::Words;
use crate::diagnostic::brief;
use crate::rules::{Question, Relation, RuleKind, Syntax};
use rustc_hash::FxHashSet;

enum Statement {
    /// With whether it is relative, `->=`.
    Rule([usize; 2], Vec<Comparison<usize>>, bool),
    Equation([usize; 2]),
    Infeasible(Vec<Comparison<usize>>),
}

struct Reader<'t> {
    words: Words<'t, 'static>,
    tree: Tree<'t>,
    variables: FxHashSet<&'t str>,
    /// The names that `SIG` declares, and whether it gives sorts.
    declared: FxHashSet<&'t str>,
    is_sorted: bool,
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
    let (variables, declared, is_sorted, statements) = Default::default();
    let relation = Relation::Reaches;
    let mut reader = Reader { words, tree, variables, declared, is_sorted, relation, statements };
    while !reader.words.at_end() {
        reader.section(loader)?;
    }
    loader.hold(&reader.tree);
    reader.check_names(loader)?;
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
            "COMMENT" | "PROBLEM" | "PROOF" | "from" => {
                comments::skip(&mut self.words, loader, keyword.span())
            }
            _ => {
                loader.warn(keyword.span(), "this section is ignored");
                comments::skip(&mut self.words, loader, keyword.span())
            }
        }
    }

    /// Two terms, and the meaning of the sign between them.
    fn sides<T: Copy>(&mut self, signs: &[(&str, T)]) -> Result<([usize; 2], T)> {
        let left = prefix::parse(&mut self.words, &mut self.tree, Notation::Calls)?;
        let meaning = self.words.accept_sign(signs);
        let meaning = meaning.ok_or_else(|| self.words.expected(&format!("`{}`", signs[0].0)))?;
        Ok(([left, prefix::parse(&mut self.words, &mut self.tree, Notation::Calls)?], meaning))
    }

    fn rule(&mut self) -> Result {
        let start = self.words.current.span;
        let (sides, is_relative) = self.sides(&[("->", false), ("->=", true)])?;
        let mut conditions = Vec::new();
        if !self.words.current.opens && self.words.accept("|") {
            conditions = prefix::comparisons(&mut self.words, &mut self.tree, SIGNS, ",")?;
        }
        self.words.accept(",");
        self.statements.push((start, Statement::Rule(sides, conditions, is_relative)));
        Ok(())
    }

    fn equation(&mut self) -> Result {
        let (start, sides) = (self.words.current.span, self.sides(&[("==", ())])?.0);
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
    fn declaration<'a: 't>(&mut self, loader: &mut Loader<'a, 't>) -> Result {
        self.words.require("(")?;
        let (name, mut profile) = (self.words.name("a symbol")?, Vec::new());
        self.until_closed(|reader| reader.words.name("an arity").map(|part| profile.push(part)))?;
        let by_sorts = profile.iter().position(|part| part.text == "->");
        if by_sorts.is_some() && !std::mem::replace(&mut self.is_sorted, true) {
            loader.warn(name.span(), "sorts are ignored");
        }
        if let Some(extra) = profile.get(by_sorts.map_or(1, |arrow| arrow + 2)) {
            loader.warn(extra.span(), "the rest of this declaration is ignored");
        }
        let arity = by_sorts.or_else(|| profile.first()?.text.parse().ok());
        let arity = arity.ok_or_else(|| profile.first().unwrap_or(&name).expected("an arity"))?;
        self.declared.insert(name.text);
        warn_of_namesake(loader, &name, arity);
        intern(&mut loader.rules.signature, &name, arity).map(drop)
    }

    /// A many-sorted system has no `VAR`: its variables are the names that `SIG` lacks.
    fn is_variable(&self, item: &Item) -> bool {
        self.variables.contains(item.text)
            || self.is_sorted
                && self.variables.is_empty()
                && item.arity == 0
                && !self.declared.contains(item.text)
    }

    /// Warns where the rules and the declarations disagree.
    fn check_names<'a: 't>(&self, loader: &mut Loader<'a, 't>) -> Result {
        let mut seen = FxHashSet::default();
        for item in self.tree.items().iter().filter(|it| seen.insert((it.text, it.arity))) {
            self.tree.check::<u8>(&[])?;
            let (name, is_declared) = (brief(item.text), self.declared.contains(item.text));
            if !self.is_variable(item) {
                if !is_declared && !self.declared.is_empty() {
                    loader.warn(
                        item.span(),
                        format!("`{name}` is in neither `SIG` nor `VAR`; it is read as a symbol"),
                    );
                }
                warn_of_namesake(loader, item, item.arity as usize);
                intern(&mut loader.rules.signature, item, item.arity as usize)?;
            } else if is_declared {
                loader.warn(
                    item.span(),
                    format!("`{name}` is in both `SIG` and `VAR`; it is read as a variable"),
                );
            }
        }
        Ok(())
    }

    fn add<'a: 't>(
        &self,
        loader: &mut Loader<'a, 't>,
        statement: &Statement,
        start: Span,
    ) -> Result {
        let is_variable = |item: &Item| self.is_variable(item);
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
            Statement::Rule(sides, conditions, is_relative) => {
                let rule =
                    lowering.plain_rule(RuleKind::Rewrite, branches(sides), decided(conditions))?;
                loader.rules.costs.extend(is_relative.then_some((rule.origin, 0)));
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
