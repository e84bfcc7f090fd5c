//! A compiled program.

use crate::files::replace_file;
use crate::host::Host;
use crate::query::Query;
use crate::{Canceller, Diagnostic, Error, Limits, Loader};
use bumpalo::Bump;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use strait_compiler::diagnostic as inner;
use strait_compiler::generate::{self, CompileError};
use strait_compiler::lint;
use strait_compiler::prolog::Own;
use strait_compiler::rules::{self, Origin, RuleSet, Signature, Symbol};
use strait_vm::Budget;
use strait_vm::code::{BytecodeFile, InvalidCode, Verified};

/// A compiled program. It never changes; clones are cheap, and threads can share it.
///
/// ```
/// use strait::{Engine, Loader, Program};
///
/// let bytecode = Program::compile("double(X) -> X + X.")?.to_bytes()?;
/// let program = Loader::default().load_bytes("double.eqb", &bytecode)?;
/// assert_eq!(Engine::new(&program).eval("double(21)")?.to_string(), "42");
/// # Ok::<(), strait::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Program(pub(crate) Arc<Contents>);

#[derive(Debug)]
pub(crate) struct Contents {
    pub signature: Signature,
    /// The rules, encoded. Tools decode them into an arena of their own.
    rules: Vec<u8>,
    /// Enough code to evaluate; the rest is compiled when first needed.
    pub module: Arc<Verified>,
    full_module: OnceLock<Arc<Verified>>,
    pub queries: Vec<Query>,
    pub warnings: Vec<Diagnostic>,
    /// The folder of the main source.
    pub folder: Option<PathBuf>,
    pub hosts: Vec<(Symbol, Host)>,
    pub is_script: bool,
    /// The predicates of a Prolog program.
    pub own: Own,
    pub has_lazy_functions: bool,
    pub may_overlap_inside: bool,
    /// Why the rules cannot be run, if they cannot.
    pub obstacle: Option<Diagnostic>,
}

fn placed(rules: &RuleSet<'_>, origin: Origin, message: impl Into<String>) -> Diagnostic {
    let diagnostic = inner::Diagnostic::error(message);
    let file = rules.files.get(origin.file as usize).filter(|_| origin.line > 0);
    Diagnostic(
        file.map_or(diagnostic.clone(), |file| diagnostic.at(file, origin.line, origin.column)),
    )
}

impl Contents {
    pub fn new(rules: &RuleSet<'_>, encoded: Vec<u8>, module: Verified) -> Self {
        let signature = rules.signature.clone();
        let headless = rules.rules.iter().find(|rule| rule.left.symbol().is_none());
        let message = "this rule's left side is a variable, so no term has a normal form";
        Self {
            rules: encoded,
            module: Arc::new(module),
            full_module: OnceLock::new(),
            queries: rules.queries.iter().filter_map(Query::new).collect(),
            warnings: Vec::new(),
            folder: None,
            hosts: Vec::new(),
            is_script: rules.script.is_some(),
            own: Own::of(rules),
            has_lazy_functions: signature.symbols().any(|symbol| signature.is_lazy(symbol)),
            may_overlap_inside: lint::may_overlap_inside(rules),
            obstacle: (headless.map(|rule| (rule.origin, message)))
                .or_else(|| strait_compiler::untabled_rule(rules))
                .map(|(origin, message)| placed(rules, origin, message)),
            signature,
        }
    }
}

/// Compiles enough of a program to evaluate with.
pub(crate) fn from_rules<'a>(
    arena: &'a Bump,
    rules: &mut RuleSet<'a>,
    hosts: &[(Symbol, Host)],
    budget: &Budget,
) -> Result<Contents, Error> {
    let module = compile(arena, rules, hosts, true, budget)?;
    Ok(Contents { hosts: hosts.to_vec(), ..Contents::new(rules, rules::encode(rules), module) })
}

pub(crate) fn compile<'a>(
    arena: &'a Bump,
    rules: &mut RuleSet<'a>,
    hosts: &[(Symbol, Host)],
    only_to_evaluate: bool,
    budget: &Budget,
) -> Result<Verified, Error> {
    let hosts = hosts.iter().map(|(symbol, _)| *symbol).collect();
    let options = generate::Options { only_to_evaluate, hosts };
    let module =
        generate::compile(arena, rules, &options, budget).map_err(|error| match error {
            CompileError::Stopped(stop) => Error::stopped(stop),
            CompileError::TooLarge(origin) => {
                Error::Invalid(vec![placed(rules, origin, error.to_string())])
            }
        })?;
    Verified::new(module, budget).map_err(invalid_code)
}

/// Code that the compiler has just written fails to verify only through a bug.
pub(crate) fn invalid_code(error: InvalidCode) -> Error {
    match error {
        InvalidCode::Stopped(stop) => Error::stopped(stop),
        error => Error::Fault(format!("the compiler wrote invalid code: {error}")),
    }
}

impl Program {
    pub(crate) fn new(contents: Contents) -> Self {
        Self(Arc::new(contents))
    }

    /// Compiles a program in Strait's own language.
    pub fn compile(source: &str) -> Result<Self, Error> {
        Loader::default().load_bytes("<source>", source.as_bytes())
    }

    /// Loads a source in any format, or a bytecode file. [`Loader`] has more settings.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Loader::default().load(path)
    }

    /// What is doubtful in the source, and the slips that change its meaning, such as `=` typed for
    /// `->`. [`Engine::check`](crate::Engine::check) looks further.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    pub(crate) fn rules<'a>(&self, arena: &'a Bump) -> RuleSet<'a> {
        rules::decode(arena, &self.0.rules)
            .expect("these bytes have been encoded or decoded before")
    }

    /// The code to evaluate with, or with `to_solve` all of it.
    pub(crate) fn module(&self, to_solve: bool, budget: &Budget) -> Result<Arc<Verified>, Error> {
        if let Some(module) = self.0.full_module.get() {
            return Ok(module.clone());
        }
        if !to_solve || generate::can_solve(&self.0.module) {
            return Ok(self.0.module.clone());
        }
        let arena = Bump::new();
        let module = compile(&arena, &mut self.rules(&arena), &self.0.hosts, false, budget)?;
        Ok(self.0.full_module.get_or_init(|| Arc::new(module)).clone())
    }

    /// The content of a bytecode file. The same source always gives the same bytes.
    ///
    /// Host functions are not stored: give them again to the [`Loader`] of the file.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        self.bytes_within(&Budget::default())
    }

    fn bytes_within(&self, budget: &Budget) -> Result<Vec<u8>, Error> {
        let arena = Bump::new();
        let module = match self.0.hosts[..] {
            [] => self.module(true, budget)?,
            _ => Arc::new(compile(&arena, &mut self.rules(&arena), &[], false, budget)?),
        };
        Ok(BytecodeFile::write(&self.0.rules, &module))
    }

    /// Writes a bytecode file. If that fails, a file that was there before stays whole. A
    /// symbolic link is followed, also if its target does not exist yet.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.write_file(path.as_ref(), &Limits::default(), &Canceller::default())
    }

    pub(crate) fn write_file(
        &self,
        path: &Path,
        limits: &Limits,
        canceller: &Canceller,
    ) -> Result<(), Error> {
        let bytes = self.bytes_within(&canceller.0.with_max_memory(limits.memory_bytes()))?;
        canceller.check()?;
        replace_file(path, &bytes).map_err(|source| Error::File {
            action: "write",
            path: path.into(),
            source,
        })
    }
}
