//! Checks the sorts of a REC specification, and adds it to the rule set.

use super::specification::{Declaration, Specification, Statement};
use crate::diagnostic::brief;
use crate::read::fault::{Fault, Result};
use crate::read::loader::Loader;
use crate::read::lower::{Naming, intern, undeclared};
use crate::read::prefix;
use crate::read::tree::{Branch, Item};
use crate::rules::{Question, RuleKind, Signature, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

struct Checker<'s, 't> {
    specification: &'s Specification<'t>,
    profiles: FxHashMap<Symbol, &'s Declaration<'t>>,
    constructors: FxHashSet<Symbol>,
}

pub fn check_and_add<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    specification: &Specification<'t>,
) -> Result {
    let mut known: FxHashSet<&str> = specification.sorts.iter().copied().collect();
    let declared =
        specification.declarations.iter().flat_map(|d| d.arguments.iter().chain([&d.result]));
    for sort in declared.chain(&specification.variable_sorts) {
        if known.insert(sort.text) {
            let message = format!("the sort `{}` is not declared", brief(sort.text));
            let help = "add it under SORTS, or import the specification that has it";
            loader.recover(Err(Fault::at(sort.span(), message).help(help)))?;
        }
    }
    let mut checker = Checker {
        specification,
        profiles: FxHashMap::default(),
        constructors: FxHashSet::default(),
    };
    for declaration in &specification.declarations {
        loader.meter().check(0)?;
        let outcome = checker.declare(&mut loader.rules.signature, declaration);
        loader.recover(outcome)?;
    }
    if loader.has_errors() {
        return Ok(());
    }
    for statement in &specification.statements {
        let outcome = checker.add(loader, statement);
        loader.recover(outcome)?;
    }
    Ok(())
}

fn agree(item: &Item, found: &str, wanted: &str, role: impl FnOnce() -> String) -> Result {
    if found == wanted {
        return Ok(());
    }
    let [name, found, wanted] = [item.text, found, wanted].map(brief);
    let message = format!("wrong sort: expected `{wanted}`, but `{name}` has sort `{found}`");
    Err(Fault::at(item.span(), message).help(format!("{} has sort `{wanted}`", role())))
}

impl<'s, 't> Checker<'s, 't> {
    fn declare(&mut self, signature: &mut Signature, declaration: &'s Declaration<'t>) -> Result {
        let name = &declaration.name;
        let symbol = intern(signature, name, declaration.arguments.len())?;
        self.constructors.extend(declaration.is_constructor.then_some(symbol));
        let first = *self.profiles.entry(symbol).or_insert(declaration);
        let sorts =
            |d: &'s Declaration<'t>| d.arguments.iter().chain([&d.result]).map(|sort| sort.text);
        if sorts(first).ne(sorts(declaration)) {
            let message = format!("`{}` is already declared with other sorts", brief(name.text));
            return Err(Fault::at(name.span(), message));
        }
        Ok(())
    }

    fn add<'a: 't>(&mut self, loader: &mut Loader<'a, 't>, statement: &Statement<'t>) -> Result {
        let (tree, signature) = (&self.specification.tree, &loader.rules.signature);
        let sort_of = |term| self.sort_of(term, statement, signature);
        let left = tree.branch(statement.left);
        let Some(right) = statement.right.map(|mark| tree.branch(mark)) else {
            sort_of(left)?;
            let mut lowering = loader.lowering(statement.start).naming(Naming::DeclaredSymbols);
            let question = Question::Eval(lowering.term(left)?);
            let query = lowering.query(question);
            if let Some(name) = query.variables.first().map(|it| brief(it)) {
                loader.warn(
                    statement.start,
                    format!("this term holds the variable `{name}`, which has no value"),
                );
            }
            loader.rules.queries.push(query);
            return Ok(());
        };
        let is_variable = |item: &Item| item.arity == 0 && statement.scope.contains_key(item.text);
        if is_variable(left.root()) {
            return Err(Fault::at(left.span(), "the left side of a rule cannot be a variable"));
        }
        let conditions = || prefix::branches(tree, &statement.conditions);
        for (left, right) in [(left, right)].into_iter().chain(conditions().map(|(_, s, t)| (s, t)))
        {
            let wanted = sort_of(left)?;
            agree(right.root(), sort_of(right)?, wanted, || "the left side".into())?;
        }
        let lowering = loader.lowering(statement.start).naming(Naming::Variables(&is_variable));
        let rule = lowering.plain_rule(RuleKind::Rewrite, [left, right], conditions())?;
        // Each constructor is warned of once.
        if rule.left.symbol().is_some_and(|it| self.constructors.remove(&it)) {
            let name = brief(left.root().text);
            loader.warn(
                left.span(),
                format!("`{name}` is declared under CONS, but this rule rewrites it"),
            );
        }
        let known = rule.left.variables().max().map_or(0, |last| last as usize + 1);
        if let Some(name) = rule.variables.get(known).map(|it| brief(it)) {
            loader.warn(
                statement.start,
                format!("the variable `{name}` is not on this rule's left side"),
            );
        }
        loader.rules.rules.push(rule);
        Ok(())
    }

    fn sort_of(
        &self,
        term: Branch<'_, 't>,
        statement: &Statement<'t>,
        signature: &Signature,
    ) -> Result<&'t str> {
        let mut sorted: Vec<(&Item, &'t str)> = Vec::new();
        for item in term.items() {
            self.specification.tree.check(&sorted)?;
            let symbol = signature.find(item.text, item.arity as usize);
            // A variable hides a constant of its name in rules, but not in terms to evaluate.
            let is_unknown = || symbol.is_none() && signature.named(item.text).is_empty();
            let may_vary = item.arity == 0 && (statement.right.is_some() || is_unknown());
            if let Some(sort) = may_vary.then(|| statement.scope.get(item.text)).flatten() {
                sorted.push((item, sort));
                continue;
            }
            let profile = self.profiles[&symbol.ok_or_else(|| undeclared(signature, item))?];
            let arguments = sorted.drain(sorted.len() - profile.arguments.len()..);
            for (index, ((argument, found), wanted)) in
                arguments.zip(&profile.arguments).enumerate()
            {
                let role = || format!("argument {} of `{}`", index + 1, brief(item.text));
                agree(argument, found, wanted.text, role)?;
            }
            sorted.push((item, profile.result.text));
        }
        Ok(sorted[0].1)
    }
}
