//! Applications of declared symbols. The sorts of a polymorphic one are inferred from the context.

use super::Reader;
use super::functions::{Declared, Role};
use super::lists::Form;
use super::terms::{Sorted, miscounted};
use crate::diagnostic::brief;
use crate::read::fault::{Fault, Result};
use crate::smt::{BOOL, Case, Expression, Match, Operation, Sort, Variable};

impl<'a: 't, 't> Reader<'_, 'a, 't> {
    /// A match with one case, whose body is made from the first of its fields.
    fn one_case(
        &mut self,
        subject: Variable,
        constructor: usize,
        body: impl FnOnce(usize) -> Expression<'t>,
        otherwise: Expression<'t>,
    ) -> Expression<'t> {
        let (fields, declared) =
            (self.script.local_names.len(), &self.script.constructors[constructor]);
        self.script.local_names.extend(declared.fields.iter().map(|_| ""));
        let cases = self.arena.alloc([Case { constructor, fields, body: body(fields) }]);
        Expression::Match(self.arena.alloc(Match {
            subject,
            sort: declared.sort,
            cases,
            otherwise: Some(otherwise),
        }))
    }

    fn tester(&mut self, head: Form<'t>, name: &str, arguments: &[Form<'t>]) -> Result<Sorted<'t>> {
        let &[argument] = arguments else { return Err(miscounted(head, 1, arguments.len())) };
        let (value, sort) = self.term(argument, None)?;
        let constructor = self.constructor_of(name, sort).ok_or_else(|| {
            let sort = &self.script.sorts[sort].text;
            Fault::at(head.span, format!("`{}` is not a constructor of `{sort}`", brief(name)))
        })?;
        let [yes, no] = [true, false].map(Expression::Bool);
        let test = self
            .sharing(&[value], |reader, it| Ok(reader.one_case(it[0], constructor, |_| yes, no)))?;
        Ok((test, BOOL))
    }

    pub(super) fn application(
        &mut self,
        mut head: Form<'t>,
        arguments: &[Form<'t>],
        mut wanted: Option<Sort>,
    ) -> Result<Sorted<'t>> {
        let (mut given, whole) = (&[][..], head);
        if let Some(&[name, sort]) = head.after("as") {
            (head, wanted) = (name, Some(self.sort(sort)?));
        }
        match head.after("_") {
            Some([is, name]) if is.text == "is" => {
                // z3 also writes the constructor with its sorts.
                let name =
                    name.items.and_then(|it| it.iter().find(|it| it.text != "as")).unwrap_or(name);
                return self.tester(head, name.name()?, arguments);
            }
            Some([name, indices @ ..]) => (head, given) = (*name, indices),
            _ => {}
        }
        let name = head.as_name().unwrap_or("(");
        let term =
            if let Some(&(variable, sort)) = self.variables.get(name).and_then(|it| it.last()) {
                if !arguments.is_empty() {
                    return Err(miscounted(head, 0, arguments.len()));
                }
                (Expression::Variable(variable), sort)
            } else if let Some(&number) =
                self.function_names.get(name).filter(|_| head.as_name().is_some())
            {
                self.call(head, number, given, arguments, wanted)?
            } else if let Some(rest) =
                name.strip_prefix("is-").filter(|it| self.function_names.contains_key(it))
            {
                self.tester(head, rest, arguments)?
            } else {
                self.built_in(head, given, arguments, wanted)?
            };
        match wanted {
            Some(wanted) if wanted != term.1 => Err(self.ill_sorted(whole, wanted, term.1)),
            _ => Ok(term),
        }
    }

    /// The sort that a pattern stands for, if its parameters are known.
    fn known(
        &mut self,
        pattern: Sort,
        bound: &[Option<Sort>],
        form: Form<'t>,
    ) -> Result<Option<Sort>> {
        if (0..bound.len()).any(|it| bound[it].is_none() && self.sorts.mentions(pattern, it)) {
            return Ok(None);
        }
        let sorts: Vec<_> = bound.iter().map(|it| it.unwrap_or(BOOL)).collect();
        let sort = self.instance_of(pattern, &sorts, form.span)?;
        self.settle(form.span).map(|()| Some(sort))
    }

    fn call(
        &mut self,
        head: Form<'t>,
        number: usize,
        given: &[Form<'t>],
        forms: &[Form<'t>],
        wanted: Option<Sort>,
    ) -> Result<Sorted<'t>> {
        let Declared { generics, parameters, result, role, .. } = self.functions[number].clone();
        if parameters.len() != forms.len() {
            return Err(miscounted(head, parameters.len(), forms.len()));
        }
        if !given.is_empty() && given.len() != generics {
            return Err(Fault::at(
                head.span,
                format!("the number of sorts that `{}` takes is {generics}", brief(head.text)),
            ));
        }
        let mut bound =
            given.iter().map(|&it| self.sort(it).map(Some)).collect::<Result<Vec<_>>>()?;
        bound.resize(generics, None);
        let mut hinted = bound.clone();
        if wanted.is_some_and(|wanted| self.sorts.fits(result, wanted, &mut hinted)) {
            bound = hinted;
        }
        let mut arguments = vec![None; forms.len()];
        for is_last in [false, true] {
            for (index, (&form, &pattern)) in forms.iter().zip(&parameters).enumerate() {
                if arguments[index].is_none() {
                    let known = self.known(pattern, &bound, form)?;
                    let term = match known.is_some() || is_last {
                        // Nothing has been learnt since it was first tried.
                        true if known.is_none() => return Err(self.ambiguous(form)),
                        true => Some(self.term(form, known)?),
                        false => self.attempt(|reader| reader.term(form, None))?,
                    };
                    if let Some((_, sort)) =
                        term.filter(|it| !self.sorts.fits(pattern, it.1, &mut bound))
                    {
                        return Err(self.ill_sorted(form, pattern, sort));
                    }
                    arguments[index] = term.map(|it| it.0);
                }
            }
        }
        let Some(sorts) = bound.iter().copied().collect::<Option<Vec<_>>>() else {
            return Err(self.ambiguous(head));
        };
        let arguments: Vec<_> = arguments.into_iter().flatten().collect();
        let result = self.known(result, &bound, head)?.expect("all its parameters are known");
        let operation = match role {
            Role::Constructor(place) => {
                Operation::Construct(self.script.constructors_of(result).start + place)
            }
            Role::Defined(_) => Operation::Call(self.instance(number, sorts)?),
            Role::Unknown(it) if forms.is_empty() => {
                return Ok((Expression::Variable(Variable::Unknown(it)), result));
            }
            Role::Unknown(unknown) => Operation::LookUp(unknown),
            Role::Selector(place, index) => {
                let sort = self.instance_of(parameters[0], &sorts, head.span)?;
                let (name, fresh) = (head.name()?, self.script.unknowns.len());
                let unknown = *self.instances.entry((number, sorts)).or_insert(fresh);
                if unknown == fresh {
                    self.new_unknown(name, vec![sort], result);
                }
                let constructor = self.script.constructors_of(sort).start + place;
                let selection = self.sharing(&arguments, |reader, it| {
                    let open =
                        reader.apply(Operation::LookUp(unknown), &[Expression::Variable(it[0])]);
                    Ok(reader.one_case(
                        it[0],
                        constructor,
                        |first| Expression::local(first + index),
                        open,
                    ))
                })?;
                return Ok((selection, result));
            }
        };
        Ok((self.apply(operation, &arguments), result))
    }

    fn ambiguous(&mut self, form: Form<'t>) -> Fault {
        self.is_ambiguous = true;
        Fault::at(form.span, "the sort of this term cannot be told from its context")
            .help("name it, as in `(as nil (List Int))`")
    }
}
