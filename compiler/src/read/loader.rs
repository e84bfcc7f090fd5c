//! The state of one reading: the rule set so far, its files, and what was wrong with them.

use super::fault::{Fault, Result, Span};
use super::lower::Lowering;
use super::sources::{Names, Sources, Text};
use super::tree::{Meter, Tree};
use super::{Read, ReadError, ReadOptions, text};
use crate::diagnostic::{Diagnostic, brief};
use crate::rules::{Query, RuleSet, Syntax};
use bumpalo::Bump;
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use strait_vm::Budget;

const MAX_REPORTS: usize = 20;
const MAX_INCLUDE_DEPTH: usize = 100;
const LIBRARIES: &[(&str, &str)] = &[
    ("lists", include_str!("../../library/lists.eq")),
    ("naturals", include_str!("../../library/naturals.eq")),
    ("integers", include_str!("../../library/integers.eq")),
];

/// The library that has a rule for a function of this name.
pub fn library_that_defines(name: &str) -> Option<&'static str> {
    let starts_rule = |line: &str| line.strip_prefix(name).is_some_and(|it| it.starts_with('('));
    LIBRARIES.iter().find(|(_, text)| text.lines().any(starts_rule)).map(|(library, _)| *library)
}

pub struct Loader<'a, 't> {
    pub rules: RuleSet<'a>,
    pub sources: Sources<'t>,
    pub arena: &'a Bump,
    options: &'t ReadOptions,
    budget: &'t Budget,
    tree_bytes: usize,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// For each file, its canonical path and the file that included it.
    ancestry: Vec<(PathBuf, Option<usize>)>,
    included: FxHashSet<PathBuf>,
}

impl<'a: 't, 't> Loader<'a, 't> {
    pub fn new(
        arena: &'a Bump,
        texts: &'t Bump,
        syntax: Syntax,
        options: &'t ReadOptions,
        budget: &'t Budget,
    ) -> Self {
        Self {
            rules: RuleSet::new(syntax),
            sources: Sources::new(texts, budget),
            arena,
            options,
            budget,
            tree_bytes: 0,
            errors: Vec::new(),
            warnings: Vec::new(),
            ancestry: Vec::new(),
            included: FxHashSet::default(),
        }
    }

    pub fn arena(&self) -> &'a Bump {
        self.arena
    }

    pub fn meter(&self) -> Meter<'t> {
        let (rules, signature) = (&self.rules.rules, &self.rules.signature);
        // The text is held twice: as the bytes given, and decoded.
        let held = 2 * self.sources.storage().allocated_bytes()
            + self.tree_bytes
            + size_of_val(&rules[..])
            + size_of_val(&self.rules.queries[..])
            + signature.symbol_count() * Meter::BYTES_PER_SYMBOL;
        Meter { budget: self.budget, arena: self.arena, held }
    }

    pub fn tree(&self) -> Tree<'t> {
        Tree::new(self.meter())
    }

    /// Counts a finished tree against the budget while it is given its meaning.
    pub fn hold(&mut self, tree: &Tree) {
        self.tree_bytes = tree.bytes();
    }

    pub fn release_tree(&mut self) {
        self.tree_bytes = 0;
    }

    /// Starts the rule or query that is written at `span`.
    pub fn lowering(&mut self, span: Span) -> Lowering<'a, '_, 't> {
        let (origin, meter) = (self.sources.origin(span), self.meter());
        Lowering::new(self.arena, &mut self.rules.signature, meter, origin)
    }

    /// A program's queries are those of its main file.
    pub fn add_query(&mut self, query: Query<'a>) {
        if query.origin.file == 0 {
            self.rules.queries.push(query);
        }
    }

    /// Records a mistake so that reading can go on. Any other fault ends the reading.
    pub fn recover(&mut self, outcome: Result) -> Result {
        match outcome {
            Err(Fault::Mistake(..)) if self.errors.len() == MAX_REPORTS => Err(Fault::TooMany),
            Err(Fault::Mistake(span, mistake)) => {
                self.errors.push(self.sources.place(*mistake, span));
                Ok(())
            }
            other => other,
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        if self.warnings.len() < MAX_REPORTS {
            self.warnings.push(self.sources.place(Diagnostic::warning(message), Some(span)));
        }
    }

    pub fn finish(mut self, outcome: Result) -> std::result::Result<Read<'a>, ReadError> {
        match self.recover(outcome).map_err(Fault::unplaced) {
            Err(ReadError::Invalid(last)) => self.errors.extend(last),
            other => other?,
        }
        if self.has_errors() {
            return Err(ReadError::Invalid(self.errors));
        }
        self.rules.files = self.sources.relative_names();
        Ok(Read { rules: self.rules, warnings: self.warnings })
    }

    /// The text of the file that `span` asks for, unless it was included before. It is sought
    /// beside the asking file, in the folders `nearby` that one, and on the include paths.
    pub fn include(&mut self, name: &str, nearby: &[&str], span: Span) -> Result<Option<Text<'t>>> {
        let from = self.sources.file_of(span);
        let (path, relative) = self.find(name, nearby, from).ok_or_else(|| {
            let places: String = nearby.iter().map(|folder| format!(", in {folder}")).collect();
            Fault::at(span, format!("cannot find `{}`", brief(name)))
                .help(format!("it was sought beside this file{places} and on the -I paths"))
        })?;
        if !self.admit(canonical(&path), name, span)? {
            return Ok(None);
        }
        let shown = path.to_string_lossy().into_owned();
        let names = Names { shown, relative, folder: path.parent().map(Path::to_owned) };
        let added =
            text::load(&path, self.budget).and_then(|bytes| self.sources.add(names, &bytes));
        self.ancestry.truncate(self.ancestry.len() - usize::from(added.is_err()));
        added.map(Some).map_err(|fault| fault.or_at(span))
    }

    pub fn include_library(&mut self, name: &str, span: Span) -> Result<Option<Text<'t>>> {
        let (_, content) = LIBRARIES.iter().find(|(known, _)| *known == name).ok_or_else(|| {
            Fault::at(span, format!("there is no library `{}`", brief(name)))
                .help("the libraries are `lists`, `naturals` and `integers`")
        })?;
        let shown = format!("library({name})");
        if !self.admit(PathBuf::from(&shown), name, span)? {
            return Ok(None);
        }
        let names = Names { relative: shown.clone(), shown, folder: None };
        self.sources.add(names, content.as_bytes()).map(Some)
    }

    /// Records a file as the next source, unless it is one already.
    fn admit(&mut self, identity: PathBuf, name: &str, span: Span) -> Result<bool> {
        if self.ancestry.is_empty() {
            let main = self.sources.names(0);
            let path = main.folder.as_ref().map(|folder| canonical(&folder.join(&main.relative)));
            self.ancestry.push((path.unwrap_or_default(), None));
        }
        let from = self.sources.file_of(span);
        let chain = || std::iter::successors(Some(from), |&file| self.ancestry[file].1);
        if chain().any(|file| self.ancestry[file].0 == identity) {
            self.warn(
                span,
                format!("`{}` includes itself in a cycle; it is read once", brief(name)),
            );
            return Ok(false);
        }
        if chain().count() > MAX_INCLUDE_DEPTH {
            return Err(Fault::at(span, format!("includes nest at most {MAX_INCLUDE_DEPTH} deep")));
        }
        let is_new = self.included.insert(identity.clone());
        if is_new {
            self.ancestry.push((identity, Some(from)));
        }
        Ok(is_new)
    }

    /// A file's path, and its name in the rule set.
    fn find(&self, name: &str, nearby: &[&str], from: usize) -> Option<(PathBuf, String)> {
        let names = self.sources.names(from);
        let home = Path::new(&names.relative).parent().unwrap_or(Path::new(""));
        let local = names.folder.iter().flat_map(|folder| {
            [""].iter().chain(nearby).map(|step| (folder.join(step), home.join(step)))
        });
        let distant = self.options.include_paths.iter().map(|path| (path.clone(), PathBuf::new()));
        let any_case = self.rules.signature.syntax() == Syntax::Rec;
        local.chain(distant).find_map(|(folder, relative)| {
            let path = Some(folder.join(name))
                .filter(|path| path.exists())
                .or_else(|| any_case.then(|| find_in_any_case(&folder.join(name)))?)?;
            let relative = relative.join(name).with_file_name(path.file_name()?);
            Some((path, relative.to_string_lossy().replace('\\', "/")))
        })
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn find_in_any_case(path: &Path) -> Option<PathBuf> {
    let (folder, wanted) = (path.parent()?, path.file_name()?);
    let names = Path::new(".").join(folder).read_dir().ok()?.flatten().map(|e| e.file_name());
    Some(folder.join(names.filter(|name| name.eq_ignore_ascii_case(wanted)).min()?))
}
