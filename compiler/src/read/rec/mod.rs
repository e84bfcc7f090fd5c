//! The sections of a REC specification, in both dialects, with everything that it imports.

mod sorts;
mod specification;

use super::fault::{Fault, Result, Span};
use super::loader::Loader;
use super::prefix::{self, Notation};
use super::sources::Text;
use super::tokens::Class;
use super::tree::{Item, Kind, Tree};
use super::words::Words;
use crate::rules::{Relation, Syntax};
use specification::{Declaration, Scope, Specification, Statement};
use std::rc::Rc;

const LIBRARY_FOLDERS: &[&str] = &["../lib", "../REC-LIB"];
const SIGNS: &[(&str, Relation)] = &[
    ("=", Relation::Joins),
    ("<>", Relation::Differs),
    ("-><-", Relation::Joins),
    ("->/<-", Relation::Differs),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Sorts,
    Constructors,
    Operations,
    Variables,
    Rules,
    Eval,
    Outside,
}

const SECTIONS: &[(&str, Section)] = &[
    ("SORTS", Section::Sorts),
    ("CONS", Section::Constructors),
    ("OPNS", Section::Operations),
    ("VARS", Section::Variables),
    ("RULES", Section::Rules),
    ("EVAL", Section::Eval),
    ("END-SPEC", Section::Outside),
];

struct File<'t> {
    words: Words<'t, 'static>,
    section: Section,
    scope: Rc<Scope<'t>>,
    is_main: bool,
    /// Whether an `END-SPEC` is still to come.
    is_open: bool,
    /// The imports still to read, last first.
    imports: Vec<Item<'t>>,
}

pub fn read<'a: 't, 't>(loader: &mut Loader<'a, 't>, main: Text<'t>) -> Result {
    let (sorts, variable_sorts, declarations, statements) = Default::default();
    let tree = loader.tree();
    let mut specification = Specification { tree, sorts, variable_sorts, declarations, statements };
    let mut files = vec![File::open(main)];
    while let Some(file) = files.last_mut() {
        if let Some(import) = file.imports.pop() {
            let text =
                loader.include(&format!("{}.rec", import.text), LIBRARY_FOLDERS, import.span());
            loader.recover(text.map(|text| files.extend(text.map(File::open))))?;
        } else if file.words.at_end() {
            if file.is_open {
                loader.warn(
                    file.words.current.span,
                    "the file ends without END-SPEC; it may be cut off",
                );
            }
            files.pop();
        } else {
            let before = file.words.current.span;
            if let Err(fault) = file.entry(loader, &mut specification) {
                loader.recover(Err(fault))?;
                file.skip_line(before, &specification.tree)?;
            }
        }
    }
    loader.hold(&specification.tree);
    // What is missing after a syntax error would only give false reports.
    if loader.has_errors() { Ok(()) } else { sorts::check_and_add(loader, &specification) }
}

impl<'t> File<'t> {
    fn open(text: Text<'t>) -> Self {
        let words = Words::new(Syntax::Rec, text, None);
        let (scope, imports) = Default::default();
        Self {
            words,
            section: Section::Outside,
            scope,
            is_main: text.is_main(),
            is_open: false,
            imports,
        }
    }

    fn header(&mut self) -> Result {
        self.name("the specification's name")?;
        if self.words.accept(":") {
            self.imports = self.names();
            self.imports.reverse();
        }
        Ok(())
    }

    fn at_name(&self) -> bool {
        let token = &self.words.current;
        token.class == Class::Leaf(Kind::Name)
            && !matches!(token.text, "META" | "REC-SPEC")
            && SECTIONS.iter().all(|(keyword, _)| token.text != *keyword)
    }

    fn name(&mut self, wanted: &str) -> Result<Item<'t>> {
        if self.at_name() { self.words.name(wanted) } else { Err(self.words.expected(wanted)) }
    }

    fn names(&mut self) -> Vec<Item<'t>> {
        std::iter::from_fn(|| self.at_name().then(|| self.words.advance().item(Kind::Name)))
            .collect()
    }

    fn skip_line(&mut self, entry_start: Span, tree: &Tree) -> Result {
        while !self.words.at_end()
            && (!self.words.starts_line || self.words.current.span == entry_start)
        {
            tree.check::<u8>(&[])?;
            self.words.advance();
        }
        Ok(())
    }

    fn entry<'a: 't>(
        &mut self,
        loader: &mut Loader<'a, 't>,
        all: &mut Specification<'t>,
    ) -> Result {
        all.tree.check(&all.statements)?;
        let token = self.words.current;
        if let Some(section) = self.words.accept_one_of(SECTIONS) {
            (self.section, self.is_open) = (section, section != Section::Outside);
        } else if token.class == Class::Leaf(Kind::String) {
            match loader.include(token.text, LIBRARY_FOLDERS, token.span)? {
                Some(text) => self.words.splice(text),
                None => drop(self.words.advance()),
            }
        } else if self.words.accept("REC-SPEC") {
            self.is_open = true;
            self.header()?;
        } else if token.is_keyword("META") {
            if !self.words.skip_past("END-META") {
                return Err(Fault::at(token.span, "this META block has no END-META"));
            }
            loader.warn(token.span, "this META block is skipped: it is a script, and is never run");
        } else {
            match self.section {
                Section::Outside => return Err(self.words.expected("a section, such as `SORTS`")),
                Section::Sorts => all.sorts.push(self.name("a sort")?.text),
                Section::Constructors | Section::Operations => {
                    all.declarations.push(self.declaration()?)
                }
                Section::Variables => all.variable_sorts.push(self.variables()?),
                Section::Rules | Section::Eval => {
                    let statement = self.statement(&mut all.tree)?;
                    if self.is_main || statement.right.is_some() {
                        all.statements.push(statement);
                    }
                }
            }
        }
        Ok(())
    }

    fn declaration(&mut self) -> Result<Declaration<'t>> {
        let name = self.name("a declaration, such as `s : Nat -> Nat`")?;
        self.words.require(":")?;
        let arguments = self.names();
        self.words.require("->")?;
        let is_constructor = self.section == Section::Constructors;
        Ok(Declaration { name, arguments, result: self.name("the result's sort")?, is_constructor })
    }

    /// Declares the variables of one line, and gives their sort.
    fn variables(&mut self) -> Result<Item<'t>> {
        let mut names = vec![self.name("a variable")?];
        names.extend(self.names());
        self.words.require(":")?;
        let sort = self.name("a sort")?;
        Rc::make_mut(&mut self.scope).extend(names.iter().map(|name| (name.text, sort.text)));
        Ok(sort)
    }

    fn statement(&mut self, tree: &mut Tree<'t>) -> Result<Statement<'t>> {
        let start = self.words.current.span;
        let left = prefix::parse(&mut self.words, tree, Notation::Calls)?;
        let (mut right, mut conditions) = (None, Vec::new());
        if self.section == Section::Rules {
            self.words.require("->")?;
            if !self.at_name() {
                return Err(self.words.expected("a term"));
            }
            right = Some(prefix::parse(&mut self.words, tree, Notation::Calls)?);
            // On a line of its own, `if(` starts a rule for a function of that name.
            if !(self.words.starts_line && self.words.current.opens) && self.words.accept("if") {
                conditions = prefix::comparisons(&mut self.words, tree, SIGNS, "and-if")?;
            }
        }
        Ok(Statement { start, left, right, conditions, scope: self.scope.clone() })
    }
}
