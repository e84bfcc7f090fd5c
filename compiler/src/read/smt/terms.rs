//! Terms, with their sorts checked: binders here, and applications in their own file.

use super::functions::{Role, distinct_names};
use super::lists::Form;
use super::{Reader, unsupported};
use crate::diagnostic::brief;
use crate::read::fault::{Fault, Result};
use crate::smt::{BOOL, Case, Expression, Match, Sort, Variable, deeper};

pub type Sorted<'t> = (Expression<'t>, Sort);

type Bound<'t> = (&'t str, Variable, Sort);

pub fn miscounted(name: Form<'_>, wanted: usize, found: usize) -> Fault {
    let plural = if wanted == 1 { "" } else { "s" };
    let text = brief(name.text);
    Fault::at(name.span, format!("`{text}` takes {wanted} argument{plural}, but has {found} here"))
}

fn given_name(form: Form<'_>) -> Option<Form<'_>> {
    form.items?.windows(2).find(|pair| pair[0].text == ":named").map(|pair| pair[1])
}

impl<'a: 't, 't> Reader<'_, 'a, 't> {
    pub(super) fn term_of(&mut self, form: Form<'t>, sort: Sort) -> Result<Expression<'t>> {
        Ok(self.term(form, Some(sort))?.0)
    }

    pub(super) fn term(&mut self, form: Form<'t>, wanted: Option<Sort>) -> Result<Sorted<'t>> {
        self.loader.meter().check(0)?;
        let (expression, sort) = deeper(|| self.unchecked_term(form, wanted))?;
        match wanted {
            Some(wanted) if wanted != sort => Err(self.ill_sorted(form, wanted, sort)),
            _ => Ok((expression, sort)),
        }
    }

    pub(super) fn ill_sorted(&self, form: Form<'t>, wanted: Sort, found: Sort) -> Fault {
        let [wanted, found] = [wanted, found].map(|sort| &self.script.sorts[sort].text);
        Fault::at(
            form.span,
            format!("expected a term of sort `{wanted}`, found one of sort `{found}`"),
        )
    }

    /// None if its sort cannot be told yet, as that of a bare `nil` cannot.
    pub(super) fn attempt<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let outcome = read(self);
        if std::mem::take(&mut self.is_ambiguous) { Ok(None) } else { outcome.map(Some) }
    }

    /// Reads `count` terms of one sort; the first that can tell it is read first.
    pub(super) fn alike(
        &mut self,
        count: usize,
        mut wanted: Option<Sort>,
        mut read: impl FnMut(&mut Self, usize, Option<Sort>) -> Result<Sorted<'t>>,
    ) -> Result<(Vec<Expression<'t>>, Sort)> {
        let mut terms = Vec::new();
        for index in 0..count {
            let term = match wanted.is_some() || index + 1 == count {
                true => Some(read(self, index, wanted)?),
                false => self.attempt(|reader| read(reader, index, None))?,
            };
            wanted = wanted.or(term.map(|it| it.1));
            terms.push(term);
        }
        let finish = |(index, term): (_, Option<_>)| {
            Ok(term.map_or_else(|| read(self, index, wanted), Ok)?.0)
        };
        let terms = terms.into_iter().enumerate().map(finish).collect::<Result<_>>()?;
        Ok((terms, wanted.expect("there is a term")))
    }

    fn unchecked_term(&mut self, form: Form<'t>, wanted: Option<Sort>) -> Result<Sorted<'t>> {
        let (head, rest) = match form.items {
            Some([head, rest @ ..]) => (*head, rest),
            Some([]) => return Err(form.expected("a term")),
            None => return self.application(form, &[], wanted),
        };
        match (head.text, rest) {
            ("let", &[bindings, body]) => self.binding(bindings, body, wanted),
            ("let", _) => Err(form.expected("`(let ((variable term) ...) term)`")),
            ("match", &[subject, cases]) => self.matching(subject, cases, wanted),
            ("match", _) => Err(form.expected("`(match term ((pattern term) ...))`")),
            ("!", &[inner, ..]) => {
                let term = self.term(inner, wanted)?;
                given_name(form).map_or(Ok(()), |name| self.name_term(name, inner, term.1))?;
                Ok(term)
            }
            ("forall" | "exists" | "par", _) => {
                let fault = Fault::at(
                    head.span,
                    format!("the quantifier `{}` is not supported here", head.text),
                );
                Err(fault.help("it may stand only at the top: in `(prove (forall ...))`, `(assert (not (forall ...)))` or `(assert (exists ...))`"))
            }
            ("lambda" | "@", _) if !self.function_names.contains_key(head.text) => Err(
                unsupported(head.span, &format!("higher-order functions (`{}`) are", head.text)),
            ),
            ("as" | "_", _) => self.application(form, &[], wanted),
            _ => self.application(head, rest, wanted),
        }
    }

    /// Reads with these variables in scope.
    fn within<T>(&mut self, bound: &[Bound<'t>], read: impl FnOnce(&mut Self) -> T) -> T {
        for &(name, variable, sort) in bound {
            self.variables.entry(name).or_default().push((variable, sort));
        }
        let outcome = read(self);
        for (name, ..) in bound {
            self.variables.entry(name).or_default().pop();
        }
        outcome
    }

    fn binding(
        &mut self,
        list: Form<'t>,
        body: Form<'t>,
        wanted: Option<Sort>,
    ) -> Result<Sorted<'t>> {
        let (mut bound, mut bindings) = (Vec::new(), Vec::new());
        for (name, form) in Self::pairs(list.list("a list of bindings")?, "`(variable term)`")? {
            let ((value, sort), local) = (self.term(form, None)?, self.new_local(name));
            bound.push((name, Variable::Local(local), sort));
            bindings.push((local, value));
        }
        let (body, sort) = self.within(&bound, |reader| reader.term(body, wanted))?;
        Ok((Expression::Let(self.arena.alloc_slice_copy(&bindings), self.arena.alloc(body)), sort))
    }

    /// What `build` makes of variables that have these values.
    pub(super) fn sharing(
        &mut self,
        values: &[Expression<'t>],
        build: impl FnOnce(&mut Self, &[Variable]) -> Result<Expression<'t>>,
    ) -> Result<Expression<'t>> {
        let bindings: Vec<_> = values.iter().map(|&value| (self.new_local(""), value)).collect();
        let body =
            build(self, &bindings.iter().map(|it| Variable::Local(it.0)).collect::<Vec<_>>())?;
        Ok(Expression::Let(self.arena.alloc_slice_copy(&bindings), self.arena.alloc(body)))
    }

    fn matching(
        &mut self,
        subject: Form<'t>,
        list: Form<'t>,
        wanted: Option<Sort>,
    ) -> Result<Sorted<'t>> {
        let (value, sort) = self.term(subject, None)?;
        let constructors = self.script.constructors_of(sort);
        if constructors.is_empty() {
            return Err(subject.expected("a term of a datatype"));
        }
        let written = list
            .items
            .filter(|it| !it.is_empty())
            .ok_or_else(|| list.expected("a list of cases"))?;
        let mut result = BOOL;
        let expression = self.sharing(&[value], |reader, shared| {
            let mut patterns = Vec::new();
            for case in written {
                let [pattern, body] = case.exactly("`(pattern term)`")?;
                let fields = reader.script.local_names.len();
                patterns.push((
                    reader.pattern(pattern, shared[0], sort)?,
                    fields,
                    body,
                    pattern.text,
                ));
            }
            let bodies;
            (bodies, result) = reader.alike(patterns.len(), wanted, |reader, index, wanted| {
                let ((_, bound), _, body, _) = &patterns[index];
                reader.within(bound, |reader| reader.term(*body, wanted))
            })?;
            let (mut cases, mut otherwise) = (Vec::<Case>::new(), None);
            for (((constructor, _), fields, _, text), body) in patterns.into_iter().zip(bodies) {
                match constructor {
                    Some(it) if cases.iter().any(|case| case.constructor == it) => {}
                    Some(constructor) => cases.push(Case { constructor, fields, body }),
                    None => otherwise = otherwise.or(Some(body)),
                }
                // TIP writes `_` for the other constructors wherever it stands.
                if constructor.is_none() && text != "_" {
                    break;
                }
            }
            let mut missing =
                constructors.filter(|&it| cases.iter().all(|case| case.constructor != it));
            if let (Some(missing), None) = (missing.next(), otherwise) {
                let name = &reader.script.constructors[missing].text;
                return Err(Fault::at(
                    subject.span,
                    format!("this `match` has no case for `{name}`"),
                ));
            }
            let cases = reader.arena.alloc_slice_copy(&cases);
            Ok(Expression::Match(reader.arena.alloc(Match {
                subject: shared[0],
                sort,
                cases,
                otherwise,
            })))
        })?;
        Ok((expression, result))
    }

    /// The constructor of this name, if the sort has one.
    pub(super) fn constructor_of(&self, name: &str, sort: Sort) -> Option<usize> {
        let declared = &self.functions[*self.function_names.get(name)?];
        let Role::Constructor(place) = declared.role else { return None };
        let fits = self.sorts.fits(declared.result, sort, &mut vec![None; declared.generics]);
        fits.then(|| self.script.constructors_of(sort).start + place)
    }

    /// A pattern's constructor, unless it is a variable, and what it binds.
    fn pattern(
        &mut self,
        form: Form<'t>,
        subject: Variable,
        sort: Sort,
    ) -> Result<(Option<usize>, Vec<Bound<'t>>)> {
        let (head, names) = form.items.and_then(<[_]>::split_first).unwrap_or((&form, &[]));
        let Some(constructor) = self.constructor_of(head.name()?, sort) else {
            let wanted = format!("a constructor of `{}`", self.script.sorts[sort].text);
            let bound = vec![(head.name()?, subject, sort)];
            return form.items.map_or(Ok((None, bound)), |_| Err(head.expected(&wanted)));
        };
        let fields = self.script.constructors[constructor].fields.clone();
        if fields.len() != names.len() {
            return Err(miscounted(*head, fields.len(), names.len()));
        }
        for (name, &field) in names.iter().zip(&fields) {
            if name.as_name().is_none_or(|name| self.constructor_of(name, field).is_some()) {
                return Err(name
                    .expected("a variable")
                    .help("patterns do not nest: use another `match`"));
            }
        }
        let bound = distinct_names(names.iter().copied())?.into_iter().zip(fields);
        let bound = bound.map(|(name, field)| (name, Variable::Local(self.new_local(name)), field));
        Ok((Some(constructor), bound.collect()))
    }
}
