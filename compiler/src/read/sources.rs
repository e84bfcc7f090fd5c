//! The texts of one program, and the way from an offset to a file, a line and a column.

use super::fault::{Result, Span};
use super::text;
use crate::diagnostic::Diagnostic;
use crate::rules::Origin;
use bumpalo::Bump;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use strait_vm::Budget;

/// One file's text and the offset of its first byte.
#[derive(Clone, Copy, Debug)]
pub struct Text<'t> {
    pub file: usize,
    pub base: u32,
    pub content: &'t str,
}

impl<'t> Text<'t> {
    pub fn is_main(self) -> bool {
        self.file == 0
    }

    /// The span from where `from` remains to be read to where `to` does.
    pub fn span(self, from: &str, to: &str) -> Span {
        let start = self.base + (self.content.len() - from.len()) as u32;
        Span { start, length: (from.len() - to.len()) as u32 }
    }

    pub fn at(self, span: Span) -> &'t str {
        &self.content[(span.start - self.base) as usize..][..span.length as usize]
    }
}

/// What a source is called.
#[derive(Debug)]
pub struct Names {
    /// In messages.
    pub shown: String,
    /// In the rule set: relative to the main file's folder.
    pub relative: String,
    /// Where its includes are sought.
    pub folder: Option<PathBuf>,
}

struct Source<'t> {
    text: Text<'t>,
    names: Names,
    /// The last place located, so that locating places in order takes linear time in all.
    cursor: (usize, u32, u32),
}

pub struct Sources<'t> {
    storage: &'t Bump,
    budget: &'t Budget,
    files: Vec<Source<'t>>,
}

impl<'t> Sources<'t> {
    pub fn new(storage: &'t Bump, budget: &'t Budget) -> Self {
        Self { storage, budget, files: Vec::new() }
    }

    pub fn storage(&self) -> &'t Bump {
        self.storage
    }

    pub fn add_main(
        &mut self,
        name: &str,
        bytes: &[u8],
        folder: Option<&Path>,
    ) -> Result<Text<'t>> {
        let relative = Path::new(name).file_name().map_or(name.into(), |n| n.to_string_lossy());
        let folder = folder.map(Path::to_owned);
        self.add(Names { shown: name.to_owned(), relative: relative.into_owned(), folder }, bytes)
    }

    pub fn add(&mut self, names: Names, bytes: &[u8]) -> Result<Text<'t>> {
        let content = text::decode(&names.shown, bytes, self.budget)?;
        // The gap of one gives the end of each file an offset of its own.
        let base = self.files.last().map_or(0, |f| f.text.base as usize + f.text.content.len() + 1);
        if base + content.len() > text::MAX_SOURCE_BYTES {
            return Err(text::too_large(&names.shown));
        }
        self.budget.check_memory(base + bytes.len() + content.len())?;
        let content = self.storage.alloc_str(&content);
        let text = Text { file: self.files.len(), base: base as u32, content };
        self.files.push(Source { text, names, cursor: (0, 1, 1) });
        Ok(text)
    }

    pub fn names(&self, file: usize) -> &Names {
        &self.files[file].names
    }

    pub fn relative_names(&self) -> Vec<String> {
        self.files.iter().map(|source| source.names.relative.clone()).collect()
    }

    pub fn file_of(&self, span: Span) -> usize {
        self.files.partition_point(|source| source.text.base <= span.start) - 1
    }

    pub fn origin(&mut self, span: Span) -> Origin {
        let file = self.file_of(span);
        let source = &mut self.files[file];
        let offset = (span.start - source.text.base) as usize;
        let (from, mut line, mut column) =
            if source.cursor.0 <= offset { source.cursor } else { (0, 1, 1) };
        let mut passed = &source.text.content[from..offset];
        if let Some(last) = passed.rfind('\n') {
            line += passed.bytes().filter(|&byte| byte == b'\n').count() as u32;
            (column, passed) = (1, &passed[last + 1..]);
        }
        column += passed.chars().count() as u32;
        source.cursor = (offset, line, column);
        Origin { file: file as u32, line, column }
    }

    pub fn place(&mut self, diagnostic: Diagnostic, span: Option<Span>) -> Diagnostic {
        let Some(span) = span else { return diagnostic };
        let Origin { file, line, column } = self.origin(span);
        let Source { text, names, .. } = &self.files[file as usize];
        let start = (span.start - text.base) as usize;
        let culprit = start..start + span.length as usize;
        diagnostic.at(&names.shown, line, column).quoting(text.content, culprit)
    }
}

/// Adds source lines and full paths to diagnostics that were made from a rule set alone, whose
/// main file is in `folder`. One whose file cannot be read stays as it is.
pub fn quote_sources(diagnostics: &mut [Diagnostic], folder: &Path, budget: &Budget) {
    let mut files = FxHashMap::default();
    for diagnostic in diagnostics {
        let (Some(file), Some(line), Some(column), None) =
            (diagnostic.file(), diagnostic.line(), diagnostic.column(), diagnostic.source_line())
        else {
            continue;
        };
        let path = folder.join(file);
        let lines = files.entry(path.clone()).or_insert_with(|| lines_of(&path, budget));
        let Some(line_text) = lines.get((line as usize).wrapping_sub(1)) else { continue };
        let start = line_text.char_indices().nth((column as usize).wrapping_sub(1));
        if let Some((start, first)) = start {
            let word = line_text[start..].split(|c| !unicode_ident::is_xid_continue(c)).next();
            let end = start + word.map_or(0, str::len).max(first.len_utf8());
            let placed = diagnostic.clone().at(&path.to_string_lossy(), line, column);
            *diagnostic = placed.quoting(line_text, start..end);
        }
    }
}

fn lines_of(path: &Path, budget: &Budget) -> Vec<String> {
    let bytes = if path.is_file() { text::load(path, budget).ok() } else { None };
    let content = bytes.as_ref().and_then(|bytes| text::decode("", bytes, budget).ok());
    content.unwrap_or_default().lines().map(str::to_owned).collect()
}
