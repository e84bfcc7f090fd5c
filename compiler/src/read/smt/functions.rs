//! Declared and defined functions. One with sort parameters is read again for each of its instances.

use super::lists::{Form, written};
use super::{Reader, unsupported};
use crate::diagnostic::brief;
use crate::read::fault::{Fault, Result};
use crate::smt::{Body, Expression, Function, INT, Operation, Sort, Unknown, Variable};

#[derive(Clone, Copy)]
pub enum Role<'t> {
    /// By its place in its datatype.
    Constructor(usize),
    /// By its constructor's place, and its own in that.
    Selector(usize, usize),
    Unknown(usize),
    Defined(Definition<'t>),
}

#[derive(Clone, Copy)]
pub struct Definition<'t> {
    generics: &'t [Form<'t>],
    variables: &'t [Form<'t>],
    body: Form<'t>,
}

#[derive(Clone)]
pub struct Declared<'t> {
    pub name: Form<'t>,
    /// The number of its sort parameters.
    pub generics: usize,
    pub parameters: Vec<Sort>,
    pub result: Sort,
    pub role: Role<'t>,
}

/// A function of the script whose body is yet to be read.
pub struct Instance {
    declared: usize,
    sorts: Vec<Sort>,
    function: usize,
}

impl<'a: 't, 't> Reader<'_, 'a, 't> {
    pub(super) fn declare(&mut self, declared: Declared<'t>) -> Result<usize> {
        self.introduce(declared.name, false, self.functions.len())?;
        self.functions.push(declared);
        Ok(self.functions.len() - 1)
    }

    pub(super) fn new_unknown(&mut self, name: &str, parameters: Vec<Sort>, result: Sort) -> usize {
        let (text, symbol) = (written(name), self.script.names.fresh(name));
        self.script.unknowns.push(Unknown { text, symbol, parameters, result });
        self.script.unknowns.len() - 1
    }

    pub(super) fn declare_function(
        &mut self,
        name: Form<'t>,
        parameters: &[Form<'t>],
        result: Form<'t>,
    ) -> Result {
        if result.after("par").is_some() {
            return Err(unsupported(result.span, "a sort parameter of an undefined function is"));
        }
        let parameters = parameters.iter().map(|&it| self.sort(it)).collect::<Result<Vec<_>>>()?;
        let result = self.sort(result)?;
        let unknown = self.new_unknown(name.name()?, parameters.clone(), result);
        self.declared.push(unknown);
        self.declare(Declared {
            name,
            generics: 0,
            parameters,
            result,
            role: Role::Unknown(unknown),
        })
        .map(drop)
    }

    /// The names and the other halves of a list of pairs, in which no name comes twice.
    pub(super) fn pairs(list: &[Form<'t>], wanted: &str) -> Result<Vec<(&'t str, Form<'t>)>> {
        let pairs = list.iter().map(|it| it.exactly::<2>(wanted)).collect::<Result<Vec<_>>>()?;
        let names = distinct_names(pairs.iter().map(|it| it[0]))?;
        Ok(names.into_iter().zip(pairs.iter().map(|it| it[1])).collect())
    }

    pub(super) fn sorted_variables(&mut self, list: Form<'t>) -> Result<Vec<(&'t str, Sort)>> {
        let pairs = Self::pairs(list.list("a list of variables")?, "`(variable sort)`")?;
        pairs.into_iter().map(|(name, sort)| Ok((name, self.sort(sort)?))).collect()
    }

    pub(super) fn define_group(&mut self, heads: Form<'t>, bodies: Form<'t>) -> Result {
        let (heads, terms) = (heads.list("a list of functions")?, bodies.list("a list of terms")?);
        if heads.len() != terms.len() {
            return Err(bodies.expected("one term for each function"));
        }
        let definition = |(head, &body): (&Form<'t>, _)| match head.items {
            Some(items @ [_, _, ..]) => Ok((items, body)),
            _ => Err(head.expected("`(name ((variable sort) ...) sort)`")),
        };
        self.define_functions(
            &heads.iter().zip(terms).map(definition).collect::<Result<Vec<_>>>()?,
            true,
        )
    }

    /// Each head has at least two items.
    pub(super) fn define_functions(
        &mut self,
        group: &[(&'t [Form<'t>], Form<'t>)],
        is_recursive: bool,
    ) -> Result {
        let first = self.functions.len();
        for &(head, body) in group {
            let declared = self.head(head, body)?;
            self.functions.push(declared);
        }
        let introduce = |reader: &mut Self| {
            (first..first + group.len())
                .try_for_each(|it| reader.introduce(reader.functions[it].name, false, it))
        };
        if is_recursive {
            introduce(self)?;
        }
        for number in first..first + group.len() {
            // So each definition is checked, even if nothing uses it. TIP orders values of any sort.
            self.instance(number, vec![INT; self.functions[number].generics])?;
        }
        self.read_instances()?;
        if is_recursive { Ok(()) } else { introduce(self) }
    }

    fn head(&mut self, head: &'t [Form<'t>], body: Form<'t>) -> Result<Declared<'t>> {
        let (names, variables) = ("a list of names", "a list of variables");
        let (name, generics, list, result) = match *head {
            [par, generics, rest] if par.text == "par" => {
                let [name, list, result] = rest.exactly("`(name ((variable sort) ...) sort)`")?;
                (name, generics.list(names)?, list.list(variables)?, result)
            }
            [name, list, result] => (name, &[][..], list.list(variables)?, result),
            [name, rest] => match rest.after("par") {
                Some(&[generics, rest]) => {
                    let [list, result] = rest.exactly("`(((variable sort) ...) sort)`")?;
                    (name, generics.list(names)?, list.list(variables)?, result)
                }
                _ => (name, &[][..], &[][..], rest),
            },
            _ => return Err(head[head.len() - 1].expected("one term for the function's body")),
        };
        self.bind_parameters(generics, Self::parameter)?;
        let pairs = Self::pairs(list, "`(variable sort)`")?;
        let parameters =
            pairs.into_iter().map(|it| self.sort_pattern(it.1)).collect::<Result<_>>()?;
        let role = Role::Defined(Definition { generics, variables: list, body });
        Ok(Declared {
            name,
            generics: generics.len(),
            parameters,
            result: self.sort_pattern(result)?,
            role,
        })
    }

    /// The function that a definition gives for these sorts.
    pub(super) fn instance(&mut self, declared: usize, sorts: Vec<Sort>) -> Result<usize> {
        let (name, function) = (self.functions[declared].name.name()?, self.script.functions.len());
        let known = *self.instances.entry((declared, sorts.clone())).or_insert(function);
        if known == function {
            let (text, symbol) = (written(name), self.symbol_for(name, &sorts));
            let body = Body {
                expression: Expression::Bool(true),
                locals: 0..0,
                origin: Default::default(),
            };
            let (arity, is_instance) =
                (self.functions[declared].parameters.len(), !sorts.is_empty());
            self.script.functions.push(Function { text, symbol, arity, body, is_instance });
            self.unread.push(Instance { declared, sorts, function });
        }
        Ok(known)
    }

    pub(super) fn read_instances(&mut self) -> Result {
        while !self.unread.is_empty() {
            std::mem::take(&mut self.unread)
                .into_iter()
                .try_for_each(|it| self.read_instance(it))?;
        }
        Ok(())
    }

    fn read_instance(&mut self, Instance { declared, sorts, function }: Instance) -> Result {
        let Declared { name, parameters, result, role, .. } = self.functions[declared].clone();
        let Role::Defined(definition) = role else { unreachable!("only definitions have bodies") };
        self.bind_parameters(definition.generics, |_, index| sorts[index])?;
        self.variables.clear();
        let first = self.script.local_names.len();
        for ((variable, _), pattern) in
            Self::pairs(definition.variables, "")?.into_iter().zip(parameters)
        {
            let (local, sort) =
                (self.new_local(variable), self.instance_of(pattern, &sorts, name.span)?);
            self.variables.insert(variable, vec![(Variable::Local(local), sort)]);
        }
        let result = self.instance_of(result, &sorts, name.span)?;
        self.settle(name.span)?;
        let expression = self.term_of(definition.body, result)?;
        self.script.functions[function].body = self.body(expression, first, name.span);
        Ok(())
    }

    /// `(! term :named name)` defines the name.
    pub(super) fn name_term(&mut self, name: Form<'t>, body: Form<'t>, result: Sort) -> Result {
        if self.variables.values().any(|bound| !bound.is_empty()) || !self.parameters.is_empty() {
            return Ok(());
        }
        // A term may be read twice, while its sort is sought.
        if self
            .function_names
            .get(name.name()?)
            .is_some_and(|&it| self.functions[it].name.span == name.span)
        {
            return Ok(());
        }
        let role = Role::Defined(Definition { generics: &[], variables: &[], body });
        self.declare(Declared { name, generics: 0, parameters: Vec::new(), result, role }).map(drop)
    }

    pub(super) fn apply(
        &self,
        operation: Operation,
        arguments: &[Expression<'t>],
    ) -> Expression<'t> {
        Expression::apply(self.arena, operation, arguments)
    }
}

pub fn distinct_names<'t>(forms: impl Iterator<Item = Form<'t>>) -> Result<Vec<&'t str>> {
    let mut seen = rustc_hash::FxHashSet::default();
    let name = |form: Form<'t>| match form.name()? {
        name if name == "_" || seen.insert(name) => Ok(name),
        name => Err(Fault::at(form.span, format!("`{}` is bound twice here", brief(name)))),
    };
    forms.map(name).collect()
}
