//! Readers: text in any format to one [`RuleSet`].
//!
//! `text` decodes bytes, a lexer (`tokens` or `words`) and a parser (`operators` or `prefix`) make
//! a `tree`, and each format's module gives trees their meaning through `lower`.

pub(crate) mod advice;
mod ari;
mod clauses;
mod directives;
mod fault;
mod goal;
mod loader;
mod lower;
mod operators;
mod prefix;
mod prolog;
mod rec;
mod smt;
mod sources;
mod tables;
mod text;
mod tokens;
mod tree;
mod trs;
mod words;

pub use goal::{read_goal, read_term};
pub(crate) use loader::library_that_defines;
pub use lower::MAX_LITERAL_DIGITS;
pub(crate) use prolog::library_clauses;
pub use sources::quote_sources;
pub use text::MAX_SOURCE_BYTES;
pub(crate) use text::is_clean;
pub(crate) use tokens::{is_plain_name, is_symbol_character};
pub(crate) use words::is_word_character;

use crate::diagnostic::Diagnostic;
use crate::rules::{RuleSet, Signature, Syntax};
use bumpalo::Bump;
use loader::Loader;
use std::path::{Path, PathBuf};
use strait_vm::{Budget, Stop};

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Overrides the file's extension.
    pub format: Option<Syntax>,
    /// Where to look for what is not beside the file that includes it.
    pub include_paths: Vec<PathBuf>,
}

#[derive(Debug)]
pub struct Read<'a> {
    pub rules: RuleSet<'a>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum ReadError {
    /// At least one error.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Diagnostic>),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// The format that a file's extension names, in any case; `.eq` if it names none.
pub fn syntax_of(path: &Path) -> Syntax {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("pl") => Syntax::Prolog,
        Some("rec") => Syntax::Rec,
        Some("ari") => Syntax::Ari,
        Some("smt2") => Syntax::Smt,
        Some("trs") => Syntax::Trs,
        _ => Syntax::Eq,
    }
}

/// A source's text as the readers see it, whatever its encoding; empty if it is no text.
pub fn decode_text(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    text::decode("", bytes, &Budget::default()).unwrap_or_default()
}

pub fn read_file<'a>(
    arena: &'a Bump,
    path: &Path,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Read<'a>, ReadError> {
    let bytes = text::load(path, budget).map_err(fault::Fault::unplaced)?;
    read_bytes(arena, &path.to_string_lossy(), &bytes, path.parent(), options, budget)
}

/// Messages call the text `name`. Its includes are sought in `folder` and on the include paths.
pub fn read_bytes<'a>(
    arena: &'a Bump,
    name: &str,
    bytes: &[u8],
    folder: Option<&Path>,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Read<'a>, ReadError> {
    let syntax = options.format.unwrap_or_else(|| syntax_of(Path::new(name)));
    read_over(arena, (syntax, Signature::new(syntax)), name, bytes, folder, options, budget)
}

/// The checked form of a text that [`RuleSet::script`] holds.
pub fn read_script<'a>(
    arena: &'a Bump,
    name: &str,
    text: &str,
    budget: &'a Budget,
) -> Result<crate::smt::Script<'a>, ReadError> {
    static OPTIONS: ReadOptions = ReadOptions { format: None, include_paths: Vec::new() };
    let mut loader = Loader::new(arena, arena, Syntax::Smt, &OPTIONS, budget);
    let main = loader.sources.add_main(name, text.as_bytes(), None);
    main.and_then(|main| smt::read_script(&mut loader, main)).map_err(fault::Fault::unplaced)
}

/// Adds the rules and declarations of `text`, in the program's own syntax, after those it has.
pub fn read_more<'a>(
    arena: &'a Bump,
    mut program: RuleSet<'a>,
    name: &str,
    text: &str,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Read<'a>, ReadError> {
    let syntax = program.signature.syntax();
    if !matches!(syntax, Syntax::Eq | Syntax::Prolog) || program.script.is_some() {
        let refusal = Diagnostic::error("rules can be added only to `.eq` and Prolog programs");
        return Err(ReadError::Invalid(vec![refusal]));
    }
    let Read { rules: more, warnings } = read_over(
        arena,
        (syntax, program.signature),
        name,
        text.as_bytes(),
        None,
        options,
        budget,
    )?;
    for mut rule in more.rules {
        // A file is included once.
        if rule.origin.file == 0 || !program.files.contains(&more.files[rule.origin.file as usize])
        {
            rule.origin.file += program.files.len() as u32;
            program.rules.push(rule);
        }
    }
    program.files.extend(more.files);
    Ok(Read { rules: RuleSet { signature: more.signature, ..program }, warnings })
}

fn read_over<'a>(
    arena: &'a Bump,
    (syntax, signature): (Syntax, Signature),
    name: &str,
    bytes: &[u8],
    folder: Option<&Path>,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Read<'a>, ReadError> {
    let texts = Bump::new();
    let mut loader = Loader::new(arena, &texts, syntax, options, budget);
    loader.rules.signature = signature;
    let main = loader.sources.add_main(name, bytes, folder).map_err(fault::Fault::unplaced)?;
    let outcome = match syntax {
        Syntax::Eq => clauses::read(&mut loader, main),
        Syntax::Prolog => prolog::read(&mut loader, main),
        Syntax::Rec => rec::read(&mut loader, main),
        Syntax::Ari => ari::read(&mut loader, main),
        Syntax::Smt => smt::read(&mut loader, main),
        Syntax::Trs => trs::read(&mut loader, main),
    };
    loader.finish(outcome)
}
