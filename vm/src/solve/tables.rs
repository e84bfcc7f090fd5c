//! What the solver derives from a module, and keeps from one search to the next.

use super::Mode;
use super::native::NativeSearch;
use super::select::{Selector, Shortcut};
use super::tabling::Tabling;
use crate::code::{Checkpoint, Def, MAX_REGISTERS, Module, ProcedureId, Use, Verified};
use crate::core::Window;
use crate::region::Region;
use crate::{Stop, Value};

#[derive(Debug)]
pub(super) struct Tables {
    /// The registers, and after them the module's constants.
    registers: Region,
    loaded_constants: usize,
    /// For each procedure, its entry in the running mode.
    pub entries: Vec<u32>,
    /// Whether those are the entries of a mode that simplifies.
    entries_simplify: bool,
    /// For each procedure, built when first called.
    pub selectors: Vec<Option<Box<Selector>>>,
    /// For each procedure of a Prolog program; set along with its selector.
    pub shortcuts: Vec<Shortcut>,
    pub native: NativeSearch,
    has_peeks: bool,
    /// The answers of tabled calls.
    pub tabling: Box<Tabling>,
    pub world: Box<super::prolog::World>,
}

impl Tables {
    pub fn new(module: &Verified) -> Result<Self, Stop> {
        Ok(Self {
            registers: Region::reserve(MAX_REGISTERS as usize)?,
            loaded_constants: 0,
            entries: Vec::new(),
            entries_simplify: false,
            selectors: Vec::new(),
            shortcuts: Vec::new(),
            native: NativeSearch::new(module.program_end()),
            has_peeks: module.procedures.iter().any(|procedure| procedure.peeks),
            tabling: Box::default(),
            world: Box::default(),
        })
    }

    /// Forgets what the module has had after this point.
    pub fn truncate(&mut self, end: Checkpoint) {
        self.loaded_constants = self.loaded_constants.min(end.constants);
        self.entries.truncate(end.procedures);
        self.selectors.truncate(end.procedures);
        self.shortcuts.truncate(end.procedures);
    }

    /// Takes in what the module has gained, for a search in this mode.
    pub fn prepare(&mut self, module: &Module, mode: Mode) -> Result<(), Stop> {
        let needed = MAX_REGISTERS as usize + module.constants.len();
        if self.registers.len() < needed {
            (self.registers, self.loaded_constants) = (Region::reserve(2 * needed)?, 0);
            self.native.drop_code();
        }
        for index in self.loaded_constants..module.constants.len() {
            self.window().set(Def(MAX_REGISTERS + index as u32), module.constants[index]);
        }
        self.loaded_constants = module.constants.len();
        self.selectors.resize_with(module.procedures.len(), || None);
        self.shortcuts.resize(module.procedures.len(), Shortcut::NONE);
        if std::mem::replace(&mut self.entries_simplify, mode.simplifies()) != mode.simplifies() {
            self.entries.clear();
        }
        let missing = &module.procedures[self.entries.len()..];
        self.entries.extend(
            missing.iter().map(|p| if mode.simplifies() { p.code.start } else { p.narrow_entry }),
        );
        Ok(())
    }

    /// Whether some left side matches calls.
    pub fn has_peeks(&self) -> bool {
        self.has_peeks
    }

    #[inline(always)]
    pub fn window(&self) -> Window {
        // SAFETY: `prepare` sized the region for all registers and constants of the verified
        // module, and nothing takes a reference into it.
        unsafe { Window::new(self.registers.base()) }
    }

    /// The first `count` registers.
    #[inline(always)]
    pub fn arguments(&self, count: u32) -> impl ExactSizeIterator<Item = Value> + use<> {
        let window = self.window();
        (0..count).map(move |register| window.get(Use(register)))
    }

    #[inline(always)]
    pub fn set_arguments(&mut self, values: impl IntoIterator<Item = Value>) {
        let registers = (0..MAX_REGISTERS).map(Def);
        registers.zip(values).for_each(|(register, value)| self.window().set(register, value));
    }

    /// The selector of a procedure that has been called.
    #[inline(always)]
    pub fn selector(&self, id: ProcedureId) -> &Selector {
        self.selectors[id.0 as usize].as_deref().expect("the procedure has been called")
    }
}
