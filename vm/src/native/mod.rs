//! The native tier: machine code for hot simplifying functions. `docs/native.md` explains it.

mod compile;
mod emit;
mod host;
mod pages;
mod run;
mod sites;
mod stack;
mod tables;
mod translate;

pub(crate) use compile::{host_isa, with_compiler_stack};
pub(crate) use emit::Emit;
pub(crate) use host::Host;
pub(crate) use pages::Pages;
pub(crate) use run::run;

use crate::code::Callee;
use crate::core::Core;
use crate::term::Tracer;
use crate::{Stop, Tier};
use compile::Compiler;
use stack::NativeStack;

/// The heat at which a function's size is first looked at.
const WARM: i32 = 2000;
/// The further heat that pays for compiling one word of bytecode.
const HEAT_PER_WORD: i32 = 64;
/// A call between the engines costs about as much as this many interpreted calls.
const CROSSING_HEAT: i32 = 4;
/// Each activation of native code holds host stack, so at this depth the interpreter carries on.
const MOST_ACTIVATIONS: usize = 8;

/// Where a function's machine code starts, among the code pages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry(u32);

/// A function's state is one of these, or else its [`Entry`], which is larger.
const COLD: u32 = 0;
const WARMING: u32 = 1;
const REFUSED: u32 = 2;

#[derive(Default)]
pub(crate) struct Native {
    tier: Tier,
    /// The heat and state of the function that starts at each code offset. They start as zeros,
    /// so that a large program's table costs nothing until it is used.
    functions: Vec<(i32, u32)>,
    /// Made when the first function is compiled.
    engine: Option<Box<Engine>>,
}

struct Engine {
    compiler: Compiler,
    stack: NativeStack,
}

impl std::fmt::Debug for Native {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Native").finish_non_exhaustive()
    }
}

impl Native {
    pub fn new(code_words: usize) -> Self {
        Self { tier: Tier::default(), functions: vec![(0, COLD); code_words], engine: None }
    }

    pub fn set_tier(&mut self, tier: Tier) {
        self.tier = tier;
    }

    pub fn tier(&self) -> Tier {
        self.tier
    }

    #[inline(always)]
    pub fn is_enabled(&self) -> bool {
        self.tier != Tier::Bytecode
    }

    pub fn compiled_functions(&self) -> usize {
        self.engine.as_ref().map_or(0, |engine| engine.compiler.compiled_functions())
    }

    pub fn clear(&mut self) {
        self.engine.iter_mut().for_each(|engine| engine.stack.clear());
    }

    pub fn bytes(&self) -> usize {
        self.engine.as_ref().map_or(0, |engine| engine.stack.bytes())
    }

    pub fn trace(&mut self, tracer: &mut Tracer<'_>) {
        if let Some(engine) = &mut self.engine {
            engine.stack.trace(&engine.compiler.sites, tracer);
        }
    }

    fn activations(&self) -> usize {
        self.engine.as_ref().map_or(0, |engine| engine.stack.activations())
    }

    #[inline(always)]
    fn engine(&mut self) -> &mut Engine {
        self.engine.as_mut().expect("an entry comes from an engine")
    }

    /// The function's machine code, if it has some already and that is to run.
    #[inline(always)]
    pub fn compiled(&self, function: Callee) -> Option<Entry> {
        let state = self.functions.get(function.0 as usize)?.1;
        (state > REFUSED && self.is_enabled() && self.activations() < MOST_ACTIVATIONS)
            .then_some(Entry(state))
    }

    /// Notes a call by the interpreter, and gives the function's machine code if that is to run.
    #[inline(always)]
    pub fn entry(&mut self, core: &Core, function: Callee) -> Result<Option<Entry>, Stop> {
        Ok(self.warm(core, function, 1)?.filter(|_| self.activations() < MOST_ACTIVATIONS))
    }

    /// Notes a call by native code of a function that it has no address for.
    fn callee_entry(&mut self, core: &Core, function: Callee) -> Result<Option<Entry>, Stop> {
        // Interpreting it from the last activation would keep all that it calls interpreted too.
        if self.activations() == MOST_ACTIVATIONS {
            self.compile(core, function)
        } else {
            self.warm(core, function, CROSSING_HEAT)
        }
    }

    #[inline(always)]
    fn warm(&mut self, core: &Core, function: Callee, by: i32) -> Result<Option<Entry>, Stop> {
        let Some((heat, state)) = self.functions.get_mut(function.0 as usize) else {
            return Ok(None);
        };
        if *state >= REFUSED {
            return Ok((*state > REFUSED).then_some(Entry(*state)));
        }
        *heat += by;
        if *heat < WARM && self.tier == Tier::Auto {
            Ok(None)
        } else {
            self.promote(core, function)
        }
    }

    #[cold]
    fn promote(&mut self, core: &Core, function: Callee) -> Result<Option<Entry>, Stop> {
        let (heat, state) = &mut self.functions[function.0 as usize];
        if *state == WARMING || self.tier == Tier::Native {
            return self.compile(core, function);
        }
        let words = core.module.function(function).code.len().min(translate::MOST_WORDS);
        (*heat, *state) = (WARM - words as i32 * HEAT_PER_WORD, WARMING);
        Ok(None)
    }

    #[cold]
    fn compile(&mut self, core: &Core, function: Callee) -> Result<Option<Entry>, Stop> {
        let Core { heap, budget, module, .. } = core;
        if self.functions[function.0 as usize].1 == REFUSED {
            return Ok(None);
        }
        budget.check()?;
        if self.engine.is_none() {
            self.engine = NativeStack::new(heap.allowance()).ok().and_then(|stack| {
                let compiler = Compiler::new(stack.context_address(), heap.allowance())?;
                Some(Box::new(Engine { compiler, stack }))
            });
        }
        let compiled = match &mut self.engine {
            Some(engine) => engine.compiler.compile(module, heap, budget, function),
            None => Ok(None),
        };
        match compiled {
            Ok(entry) if self.engine.is_some() => {
                self.functions[function.0 as usize].1 = entry.map_or(REFUSED, |entry| entry.0);
                Ok(entry)
            }
            // The system grants no executable memory, or no more: interpret from now on. Frames
            // that wait for the lost code cannot go on.
            _ => {
                let waiting = self.activations();
                *self = Self::default();
                if waiting > 0 { Err(Stop::Memory) } else { Ok(None) }
            }
        }
    }
}
