//! Declarations of datatypes, and the constructors of each of their instances.

use super::Reader;
use super::functions::{Declared, Role};
use super::lists::{Form, written};
use super::sorts::{Meaning, Shape};
use crate::read::fault::{Fault, Result, Span};
use crate::smt::{Constructor, Domain, Sort};

/// A datatype as written: its name, its parameters and its constructors.
type Written<'t> = (Form<'t>, &'t [Form<'t>], &'t [Form<'t>]);

fn with_body<'t>(name: Form<'t>, body: Form<'t>) -> Result<Written<'t>> {
    let wanted = "a list of constructors";
    Ok(match body.after("par") {
        Some([parameters, body]) => (name, parameters.list("a list of names")?, body.list(wanted)?),
        _ => (name, &[], body.list(wanted)?),
    })
}

impl<'a: 't, 't> Reader<'_, 'a, 't> {
    pub(super) fn declare_datatype(&mut self, name: Form<'t>, body: Form<'t>) -> Result {
        self.declare_together(&[with_body(name, body)?])
    }

    pub(super) fn declare_datatypes(&mut self, heads: Form<'t>, all: Form<'t>) -> Result {
        let (heads, bodies) = (heads.list("a list of sorts")?, all.list("a list of datatypes")?);
        // Before version 2.6, the parameters came first and each body started with its name.
        let is_old = heads.iter().all(|head| head.items.is_none());
        if !is_old && heads.len() != bodies.len() {
            return Err(all.expected("one list of constructors for each sort"));
        }
        let datatype = |(index, &body): (usize, &Form<'t>)| match body.items {
            Some([name, constructors @ ..]) if is_old => Ok((*name, heads, constructors)),
            _ if is_old => Err(body.expected("`(name constructor ...)`")),
            _ => {
                let [name, arity] = heads[index].exactly("`(name arity)`")?;
                let datatype = with_body(name, body)?;
                let fault =
                    || arity.expected(&format!("the number of parameters, {}", datatype.1.len()));
                (arity.count()? == datatype.1.len()).then_some(datatype).ok_or_else(fault)
            }
        };
        self.declare_together(&bodies.iter().enumerate().map(datatype).collect::<Result<Vec<_>>>()?)
    }

    fn declare_together(&mut self, datatypes: &[Written<'t>]) -> Result {
        let first = self.sorts.families.len();
        for &(name, parameters, _) in datatypes {
            self.new_family(name, parameters.len(), Meaning::Data(Vec::new()))?;
        }
        for (family, &(name, parameters, constructors)) in (first..).zip(datatypes) {
            self.bind_parameters(parameters, Self::parameter)?;
            let arguments: Vec<Sort> = self.parameters.iter().map(|it| it.1).collect();
            let sort = self.applied(family, arguments.clone(), name.span)?;
            // The older form writes a datatype of the group without its parameters.
            for (other, datatype) in (first..).zip(datatypes).filter(|_| !parameters.is_empty()) {
                let is_bare = |it: &Form| {
                    it.items.is_some_and(|it| it.len() == 2 && it[1].text == datatype.0.text)
                };
                if datatype.1.len() == arguments.len()
                    && constructors.iter().filter_map(|it| it.items).flatten().any(is_bare)
                {
                    let sort = self.applied(other, arguments.clone(), name.span)?;
                    self.parameters.push((datatype.0.name()?, sort));
                }
            }
            let numbers = constructors.iter().enumerate().map(|(place, &constructor)| {
                self.declare_constructor(constructor, place, sort, parameters.len())
            });
            self.sorts.families[family].meaning = Meaning::Data(numbers.collect::<Result<_>>()?);
        }
        datatypes.first().map_or(Ok(()), |(name, ..)| self.settle(name.span))
    }

    fn declare_constructor(
        &mut self,
        form: Form<'t>,
        place: usize,
        sort: Sort,
        generics: usize,
    ) -> Result<usize> {
        let (name, selectors) = match form.items {
            Some([name, selectors @ ..]) => (*name, selectors),
            _ => (form, &[][..]),
        };
        let mut fields = Vec::new();
        for (index, selector) in selectors.iter().enumerate() {
            let [name, field] = selector.exactly("`(selector sort)`")?;
            let (result, role) = (self.sort_pattern(field)?, Role::Selector(place, index));
            self.declare(Declared { name, generics, parameters: vec![sort], result, role })?;
            fields.push(result);
        }
        let role = Role::Constructor(place);
        self.declare(Declared { name, generics, parameters: fields, result: sort, role })
    }

    /// Gives the datatypes that have been named since the last call their constructors.
    pub(super) fn settle(&mut self, span: Span) -> Result {
        let mut datatypes = Vec::new();
        while let Some((shape, is_ground)) = self.sorts.shapes.get(self.sorts.settled).cloned() {
            let sort = self.sorts.settled;
            self.sorts.settled += 1;
            if let (Shape::Applied(family, arguments), true) = (shape, is_ground)
                && let Meaning::Data(declared) = &self.sorts.families[family].meaning
            {
                let first = self.script.constructors.len();
                for number in declared.clone() {
                    self.add_constructor(number, sort, &arguments, span)?;
                }
                self.script.sorts[sort].domain =
                    Domain::Data(first..self.script.constructors.len());
                datatypes.push(sort);
            }
        }
        while self.classify(&datatypes) {
            self.loader.meter().check(0)?;
        }
        match datatypes.iter().map(|&it| &self.script.sorts[it]).find(|it| it.simplest.is_none()) {
            Some(empty) => {
                Err(Fault::at(span, format!("the datatype `{}` has no values", empty.text))
                    .help("some constructor must not need a value of the datatype itself"))
            }
            None => Ok(()),
        }
    }

    fn add_constructor(
        &mut self,
        number: usize,
        sort: Sort,
        arguments: &[Sort],
        span: Span,
    ) -> Result {
        let Declared { name, parameters, .. } = self.functions[number].clone();
        let fields = parameters.iter().map(|&field| self.instance_of(field, arguments, span));
        let fields = fields.collect::<Result<_>>()?;
        let (symbol, mut text) = (self.symbol_for(name.name()?, arguments), written(name.name()?));
        let is_told = |index| parameters.iter().any(|&field| self.sorts.mentions(field, index));
        if !(0..arguments.len()).all(is_told) {
            text = format!("(as {text} {})", self.script.sorts[sort].text);
        }
        self.script.constructors.push(Constructor { text, symbol, sort, fields });
        Ok(())
    }

    /// One round of finding which datatypes have values and which have finitely many. Says whether
    /// it found more.
    fn classify(&mut self, datatypes: &[Sort]) -> bool {
        let (script, mut has_changed) = (&mut self.script, false);
        for &sort in datatypes {
            let fields =
                |it: usize| script.constructors[it].fields.iter().map(|&it| &script.sorts[it]);
            let is_possible = |&it: &usize| {
                fields(it).all(|it| it.simplest.is_some() || !matches!(it.domain, Domain::Data(_)))
            };
            let possible = script.constructors_of(sort).filter(is_possible);
            let simplest =
                script.sorts[sort].simplest.or(possible.min_by_key(|&it| fields(it).len()));
            let is_finite = script.constructors_of(sort).flat_map(fields).all(|it| it.is_finite);
            let entry = &mut script.sorts[sort];
            has_changed |= (entry.simplest, entry.is_finite) != (simplest, is_finite);
            (entry.simplest, entry.is_finite) = (simplest, is_finite);
        }
        has_changed
    }
}
