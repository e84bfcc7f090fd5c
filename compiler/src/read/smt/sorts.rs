//! Sorts as they are read: with parameters, and each made once, so that equal sorts are equal numbers.

use super::lists::{Form, written};
use super::{Reader, unsupported};
use crate::diagnostic::brief;
use crate::read::fault::{Fault, Result, Span};
use crate::smt::{BOOL, Domain, INT, Script, Sort, SortEntry};
use rustc_hash::FxHashMap;

/// Only a recursion whose sorts grow at each level, and so never ends, comes near these.
const MOST_SORTS: usize = 20_000;
const LONGEST_TEXT: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    BuiltIn,
    Parameter(usize),
    Applied(usize, Vec<Sort>),
}

/// A declared name for sorts.
pub struct Family<'t> {
    pub name: &'t str,
    pub arity: usize,
    pub meaning: Meaning,
}

pub enum Meaning {
    Opaque,
    Alias(Sort),
    /// Its constructors, by their numbers among the declared functions.
    Data(Vec<usize>),
}

pub struct Sorts<'t> {
    pub families: Vec<Family<'t>>,
    /// For each sort of the script: its shape, and whether that is without parameters.
    pub shapes: Vec<(Shape, bool)>,
    numbers: FxHashMap<Shape, Sort>,
    /// The sorts below this have their constructors.
    pub settled: usize,
}

impl Sorts<'_> {
    pub fn new(script: &mut Script<'_>) -> Self {
        for (text, domain) in [("Bool", Domain::Bool), ("Int", Domain::Int)] {
            let is_finite = domain == Domain::Bool;
            script.sorts.push(SortEntry { text: text.into(), domain, simplest: None, is_finite });
        }
        let shapes = vec![(Shape::BuiltIn, true); 2];
        Self { families: Vec::new(), shapes, numbers: FxHashMap::default(), settled: 2 }
    }

    /// Binds the parameters of `pattern` so that it is `sort`, if they can be.
    pub fn fits(&self, pattern: Sort, sort: Sort, bound: &mut [Option<Sort>]) -> bool {
        match (&self.shapes[pattern], &self.shapes[sort].0) {
            ((_, true), _) => pattern == sort,
            ((Shape::Parameter(index), _), _) => *bound[*index].get_or_insert(sort) == sort,
            ((Shape::Applied(one, patterns), _), Shape::Applied(other, sorts)) if one == other => {
                patterns.iter().zip(sorts).all(|(&pattern, &sort)| self.fits(pattern, sort, bound))
            }
            _ => false,
        }
    }

    pub fn mentions(&self, pattern: Sort, parameter: usize) -> bool {
        match &self.shapes[pattern].0 {
            Shape::Applied(_, sorts) => sorts.iter().any(|&sort| self.mentions(sort, parameter)),
            shape => *shape == Shape::Parameter(parameter),
        }
    }
}

impl<'a: 't, 't> Reader<'_, 'a, 't> {
    fn sort_with(&mut self, shape: Shape, span: Span) -> Result<Sort> {
        if let Some(&sort) = self.sorts.numbers.get(&shape) {
            return Ok(sort);
        }
        let (mut text, mut is_ground) = ("?".to_owned(), false);
        if let Shape::Applied(family, arguments) = &shape {
            text = written(self.sorts.families[*family].name);
            is_ground = arguments.iter().all(|&it| self.sorts.shapes[it].1);
            if !arguments.is_empty() {
                let texts: Vec<_> =
                    arguments.iter().map(|&it| &*self.script.sorts[it].text).collect();
                text = format!("({text} {})", texts.join(" "));
                if text.len() > LONGEST_TEXT || self.script.sorts.len() > MOST_SORTS {
                    return Err(unsupported(
                        span,
                        "sorts that are this large, or grow in a recursion, are",
                    ));
                }
            }
        }
        let sort = self.script.sorts.len();
        self.script.sorts.push(SortEntry {
            text,
            domain: Domain::Opaque,
            simplest: None,
            is_finite: false,
        });
        self.sorts.numbers.insert(shape.clone(), sort);
        self.sorts.shapes.push((shape, is_ground));
        Ok(sort)
    }

    pub(super) fn parameter(&mut self, index: usize) -> Sort {
        self.sort_with(Shape::Parameter(index), Span::default()).expect("a parameter is small")
    }

    pub(super) fn applied(
        &mut self,
        family: usize,
        arguments: Vec<Sort>,
        span: Span,
    ) -> Result<Sort> {
        match self.sorts.families[family].meaning {
            Meaning::Alias(pattern) => self.instance_of(pattern, &arguments, span),
            _ => self.sort_with(Shape::Applied(family, arguments), span),
        }
    }

    pub(super) fn instance_of(
        &mut self,
        pattern: Sort,
        arguments: &[Sort],
        span: Span,
    ) -> Result<Sort> {
        match self.sorts.shapes[pattern].clone() {
            (Shape::Parameter(index), _) => Ok(arguments[index]),
            (Shape::Applied(family, parts), false) => {
                let parts = parts.iter().map(|&part| self.instance_of(part, arguments, span));
                let parts = parts.collect::<Result<_>>()?;
                self.sort_with(Shape::Applied(family, parts), span)
            }
            _ => Ok(pattern),
        }
    }

    pub(super) fn bind_parameters(
        &mut self,
        names: &[Form<'t>],
        mut sort: impl FnMut(&mut Self, usize) -> Sort,
    ) -> Result {
        self.parameters.clear();
        for (index, name) in names.iter().enumerate() {
            let sort = sort(self, index);
            self.parameters.push((name.name()?, sort));
        }
        Ok(())
    }

    /// A sort that a term may have.
    pub(super) fn sort(&mut self, form: Form<'t>) -> Result<Sort> {
        let sort = self.sort_pattern(form)?;
        self.settle(form.span).map(|()| sort)
    }

    /// A sort that may have parameters, or be in the middle of its declaration.
    pub(super) fn sort_pattern(&mut self, form: Form<'t>) -> Result<Sort> {
        let (head, arguments) = match form.items {
            Some([underscore, name, ..]) if underscore.text == "_" => {
                return Err(unsupported(form.span, &format!("the sort `{}` is", brief(name.text))));
            }
            Some([head, arguments @ ..]) => (*head, arguments),
            _ => (form, &[][..]),
        };
        let name = head.as_name().ok_or_else(|| head.expected("a sort"))?;
        let parameter = self.parameters.iter().rfind(|it| it.0 == name).map(|it| it.1);
        let plain = parameter
            .or([("Bool", BOOL), ("Int", INT)].iter().find(|it| it.0 == name).map(|it| it.1));
        let family = self.sort_names.get(name).copied().filter(|_| plain.is_none());
        let arity = family.map_or(0, |family| self.sorts.families[family].arity);
        match (plain, family) {
            (None, None) => Err(undeclared(head.span, name)),
            _ if arity != arguments.len() => {
                Err(super::terms::miscounted(head, arity, arguments.len()))
            }
            (Some(sort), _) => Ok(sort),
            (_, Some(family)) => {
                let arguments =
                    arguments.iter().map(|&it| crate::smt::deeper(|| self.sort_pattern(it)));
                let arguments = arguments.collect::<Result<_>>()?;
                self.applied(family, arguments, form.span)
            }
        }
    }

    pub(super) fn new_family(
        &mut self,
        name: Form<'t>,
        arity: usize,
        meaning: Meaning,
    ) -> Result<usize> {
        self.introduce(name, true, self.sorts.families.len())?;
        self.sorts.families.push(Family { name: name.name()?, arity, meaning });
        Ok(self.sorts.families.len() - 1)
    }

    pub(super) fn declare_sort(&mut self, name: Form<'t>, arity: usize) -> Result {
        self.new_family(name, arity, Meaning::Opaque).map(drop)
    }

    pub(super) fn define_sort(
        &mut self,
        name: Form<'t>,
        parameters: Form<'t>,
        sort: Form<'t>,
    ) -> Result {
        self.bind_parameters(parameters.list("a list of names")?, Self::parameter)?;
        let meaning = Meaning::Alias(self.sort_pattern(sort)?);
        self.new_family(name, self.parameters.len(), meaning).map(drop)
    }

    /// A name for the rules, for one instance of a symbol: `cons_list_Int`.
    pub(super) fn symbol_for(&mut self, name: &str, sorts: &[Sort]) -> String {
        let texts =
            sorts.iter().flat_map(|&sort| self.script.sorts[sort].text.split([' ', '(', ')', '|']));
        let words: Vec<_> = [name].into_iter().chain(texts.filter(|it| !it.is_empty())).collect();
        self.script.names.fresh(&words.join("_"))
    }
}

fn undeclared(span: Span, name: &str) -> Fault {
    const OTHER_THEORIES: &[&str] = &[
        "Real",
        "String",
        "RegLan",
        "Array",
        "Seq",
        "Set",
        "Bag",
        "RoundingMode",
        "Float16",
        "Float32",
        "Float64",
        "Float128",
    ];
    match name {
        "=>" | "->" => unsupported(span, "higher-order functions are"),
        _ if OTHER_THEORIES.contains(&name) => unsupported(span, &format!("the sort `{name}` is")),
        _ => Fault::at(span, format!("the sort `{}` is not declared", brief(name))),
    }
}
