//! From a source or a bytecode file to a [`Program`].

use crate::host::Host;
use crate::program::{Contents, from_rules};
use crate::{Canceller, Diagnostic, Error, HostResult, Limits, Program, Term};
use bumpalo::Bump;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use strait_compiler::lint;
use strait_compiler::read::{self, ReadOptions};
use strait_compiler::rules::{self, RuleSet, Symbol, Syntax};
use strait_vm::Budget;
use strait_vm::code::{BytecodeFile, InvalidCode, MAX_FILE_BYTES, Module, Verified, is_bytecode};

/// About how many bytes of memory a byte of a bytecode file takes once it is decoded.
const DECODED_PER_BYTE: usize = 8;

/// A source format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Strait's own language, `.eq`.
    Eq,
    /// Prolog clauses, `.pl`.
    Prolog,
    /// The Rewrite Engines Competition's, `.rec`.
    Rec,
    /// The termination and confluence collections' `.ari`.
    Ari,
    /// Their older `.trs`.
    Trs,
    /// SMT-LIB 2.6 and its TIP dialect, `.smt2`. It is read as rules in the notation of `.eq`.
    Smt,
}

impl Format {
    fn syntax(self) -> Syntax {
        match self {
            Self::Eq => Syntax::Eq,
            Self::Prolog => Syntax::Prolog,
            Self::Rec => Syntax::Rec,
            Self::Ari => Syntax::Ari,
            Self::Trs => Syntax::Trs,
            Self::Smt => Syntax::Smt,
        }
    }
}

/// Loads programs with other settings than [`Program::load`] and [`Program::compile`] use.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    options: ReadOptions,
    limits: Limits,
    canceller: Canceller,
    hosts: Vec<Host>,
}

impl Loader {
    /// Reads sources in this format, whatever their extension.
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.options.format = Some(format.syntax());
        self
    }

    /// Also looks in this folder for files that a source includes or imports.
    #[must_use]
    pub fn include_path(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.include_paths.push(folder.into());
        self
    }

    /// Limits the time and memory of each load.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Lets this canceller stop a load.
    #[must_use]
    pub fn canceller(self, canceller: Canceller) -> Self {
        Self { canceller, ..self }
    }

    /// Defines `name/arity` by a Rust function, in sources and bytecode files alike.
    ///
    /// It gets normal forms without variables; in a search, the call waits until they are known.
    /// It must give the same value for the same arguments, since calls may be shared or repeated.
    /// That value is data: it holds no variables, and no calls but those in the arguments. Limits
    /// cannot stop it while it runs.
    ///
    /// ```
    /// use strait::{Engine, Loader, Term};
    ///
    /// let loader = Loader::default().function("bits", 1, |arguments| {
    ///     Ok(arguments[0].to_i64().map(|n| Term::integer(n.count_ones().into())))
    /// });
    /// let program = loader.load_bytes("parity.eq", b"parity(N) -> bits(N) mod 2.")?;
    /// assert_eq!(Engine::new(&program).eval("parity(7)")?.to_i64(), Some(1));
    /// # Ok::<(), strait::Error>(())
    /// ```
    #[must_use]
    pub fn function(
        mut self,
        name: &str,
        arity: usize,
        function: impl Fn(&[Term]) -> HostResult + Send + Sync + 'static,
    ) -> Self {
        self.hosts.retain(|host| (&*host.name, host.arity) != (name, arity));
        self.hosts.push(Host { name: name.into(), arity, function: Arc::new(function) });
        self
    }

    /// Loads a source in any format, or a bytecode file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Program, Error> {
        let path = path.as_ref();
        self.limited(|budget| {
            let name = path.to_string_lossy();
            if let Some(bytes) = read_bytecode(path, budget)? {
                return self.load_bytecode(&name, &bytes, budget);
            }
            let arena = Bump::new();
            let read =
                read::read_file(&arena, path, &self.options, budget).map_err(Error::unread)?;
            self.compile(&arena, read, path.parent(), budget)
        })
    }

    /// Loads the content of a source or a bytecode file. Messages call it `name`, whose extension
    /// gives the format. What it includes is sought only on the include paths.
    pub fn load_bytes(&self, name: &str, bytes: &[u8]) -> Result<Program, Error> {
        self.limited(|budget| {
            if is_bytecode(bytes) {
                return self.load_bytecode(name, bytes, budget);
            }
            let arena = Bump::new();
            let read = read::read_bytes(&arena, name, bytes, None, &self.options, budget)
                .map_err(Error::unread)?;
            self.compile(&arena, read, None, budget)
        })
    }

    /// A program with more rules and declarations after its own.
    pub(crate) fn extend(
        &self,
        program: &Program,
        name: &str,
        text: &str,
    ) -> Result<Program, Error> {
        self.limited(|budget| {
            let arena = Bump::new();
            let read =
                read::read_more(&arena, program.rules(&arena), name, text, &self.options, budget);
            self.compile(&arena, read.map_err(Error::unread)?, program.0.folder.as_deref(), budget)
        })
    }

    /// A program with only the rules of these numbers, in this order.
    pub(crate) fn rearrange(&self, program: &Program, numbers: &[usize]) -> Result<Program, Error> {
        self.limited(|budget| {
            let arena = Bump::new();
            let mut rules = RuleSet { script: None, ..program.rules(&arena) };
            rules.rules = numbers.iter().map(|&number| rules.rules[number]).collect();
            let read = read::Read { rules, warnings: Vec::new() };
            self.compile(&arena, read, program.0.folder.as_deref(), budget)
        })
    }

    fn limited(
        &self,
        load: impl FnOnce(&Budget) -> Result<Program, Error>,
    ) -> Result<Program, Error> {
        let _operation = self.canceller.begin(&self.limits)?;
        self.canceller.reported(load(&self.canceller.0.with_max_memory(self.limits.memory_bytes())))
    }

    fn compile<'a>(
        &self,
        arena: &'a Bump,
        read::Read { mut rules, warnings }: read::Read<'a>,
        folder: Option<&Path>,
        budget: &Budget,
    ) -> Result<Program, Error> {
        let hosts = self.hosts.iter().map(|host| Ok((host.declare(&mut rules)?, host.clone())));
        let hosts = hosts.collect::<Result<Vec<_>, Error>>()?;
        let slips = slips(&rules, &hosts, folder, budget)?;
        let mut contents = from_rules(arena, &mut rules, &hosts, budget)?;
        contents.warnings = warnings.into_iter().map(Diagnostic).chain(slips).collect();
        contents.folder = folder.map(Path::to_path_buf);
        Ok(Program::new(contents))
    }

    fn load_bytecode(&self, name: &str, bytes: &[u8], budget: &Budget) -> Result<Program, Error> {
        let damaged = |cause: &dyn std::fmt::Display| Error::Bytecode {
            name: name.into(),
            cause: cause.to_string(),
        };
        budget
            .check_memory(bytes.len().saturating_mul(DECODED_PER_BYTE))
            .map_err(Error::stopped)?;
        let file = BytecodeFile::read(bytes).map_err(|error| damaged(&error))?;
        let arena = Bump::new();
        let rules = rules::decode(&arena, file.rules).map_err(|error| damaged(&error))?;
        // The stored code takes host functions for data. Code of another layout may happen to decode.
        let module = file.module.filter(|module| self.hosts.is_empty() && fits(module, &rules));
        let module = match module.map(|module| Verified::new(module, budget)) {
            Some(Ok(module)) => module,
            Some(Err(InvalidCode::Stopped(stop))) => return Err(Error::stopped(stop)),
            Some(Err(_)) | None => {
                let read = read::Read { rules, warnings: Vec::new() };
                return self.compile(&arena, read, None, budget);
            }
        };
        let mut contents = Contents::new(&rules, file.rules.to_vec(), module);
        contents.warnings = slips(&rules, &[], None, budget)?;
        Ok(Program::new(contents))
    }
}

/// The warnings about what the rules mean, with their source lines if the main file has a folder.
fn slips(
    rules: &RuleSet<'_>,
    hosts: &[(Symbol, Host)],
    folder: Option<&Path>,
    budget: &Budget,
) -> Result<Vec<Diagnostic>, Error> {
    let hosts: Vec<Symbol> = hosts.iter().map(|(symbol, _)| *symbol).collect();
    let mut warnings = lint::slips(rules, &hosts, budget).map_err(Error::stopped)?;
    folder.inspect(|folder| read::quote_sources(&mut warnings, folder, budget));
    Ok(warnings.into_iter().map(Diagnostic).collect())
}

/// The file's content if it is bytecode, by its name or its first bytes.
fn read_bytecode(path: &Path, budget: &Budget) -> Result<Option<Vec<u8>>, Error> {
    let failed = |source| Error::File { action: "read", path: path.into(), source };
    // Only a regular file can be looked into and then read again.
    let size = std::fs::metadata(path)
        .ok()
        .filter(std::fs::Metadata::is_file)
        .map(|metadata| metadata.len());
    let is_named_so =
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("eqb"));
    let mut bytes = Vec::new();
    if !is_named_so
        && (size.is_none()
            || std::fs::File::open(path)
                .and_then(|file| file.take(4).read_to_end(&mut bytes))
                .is_err()
            || !is_bytecode(&bytes))
    {
        return Ok(None);
    }
    if size.is_some_and(|size| size > MAX_FILE_BYTES) {
        return Err(Error::Bytecode {
            name: path.display().to_string(),
            cause: "a bytecode file may have at most 4 GiB".into(),
        });
    }
    budget.check_memory(size.unwrap_or(0) as usize).map_err(Error::stopped)?;
    bytes.clear();
    let most = MAX_FILE_BYTES.min(budget.max_memory() as u64);
    std::fs::File::open(path)
        .and_then(|file| file.take(most).read_to_end(&mut bytes))
        .map_err(failed)?;
    Ok(Some(bytes))
}

/// Whether the code and the rules agree on all that printing and queries rely on.
fn fits(module: &Module, rules: &RuleSet<'_>) -> bool {
    let signature = &rules.signature;
    let agrees = |symbol| {
        let name = strait_compiler::generate::name_number(signature, symbol);
        module.shapes[symbol].arity as usize == signature.arity(symbol)
            && module.symbols[symbol.index()].name == name
    };
    module.is_prolog == (signature.syntax() == Syntax::Prolog)
        && [module.shapes.0.len(), module.symbols.len()] == [signature.symbol_count(); 2]
        && signature.symbols().all(agrees)
}
