//! Compiles one function at a time with Cranelift, and links it to the others.

use super::Entry;
use super::pages::Pages;
use super::sites::Site;
use super::stack::{SERVICE, stub};
use super::tables::Tables;
use super::translate::{Addresses, translate};
use crate::Budget;
use crate::code::{Callee, Module};
use crate::term::Heap;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use rustc_hash::FxHashMap;
use std::io;

/// The translation already does what Cranelift's optimiser would, in less time.
const SETTINGS: &[(&str, &str)] = &[
    ("opt_level", "none"),
    ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    ("enable_pinned_reg", "true"),
    ("preserve_frame_pointers", "true"),
    ("unwind_info", "false"),
];
/// The host stack that Cranelift may use.
const COMPILER_STACK: usize = 1 << 20;
/// Precedes each entry, and ends with the function's number of parameters.
const HEADER_BYTES: usize = 16;

/// None if Cranelift does not support this processor.
pub(crate) fn host_isa() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    SETTINGS.iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

pub(crate) fn with_compiler_stack<T>(compile: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(COMPILER_STACK, 2 * COMPILER_STACK, compile)
}

/// Where calls of a function go: to its code, or until there is any, to a stub that leaves.
struct Target {
    offset: u32,
    /// The displacements that point to the stub.
    callers: Vec<u32>,
}

/// A function's code, with the place and the callee of each call's displacement.
struct Unlinked {
    bytes: Vec<u8>,
    calls: Vec<(u32, u32)>,
}

pub(super) struct Compiler {
    isa: OwnedTargetIsa,
    cranelift: Context,
    context_address: usize,
    pages: Pages,
    /// By code offset, or [`SERVICE`].
    targets: FxHashMap<u32, Target>,
    compiled_functions: usize,
    tables: Tables,
    pub sites: Vec<Site>,
}

impl Compiler {
    /// None if Cranelift does not support this processor.
    pub fn new(context_address: usize, allowance: usize) -> Option<Self> {
        Some(Self {
            isa: host_isa()?,
            cranelift: Context::new(),
            context_address,
            pages: Pages::new(allowance).ok()?,
            targets: FxHashMap::default(),
            compiled_functions: 0,
            tables: Tables::default(),
            sites: Vec::new(),
        })
    }

    pub fn compiled_functions(&self) -> usize {
        self.compiled_functions
    }

    #[inline(always)]
    pub fn address(&self, entry: Entry) -> usize {
        self.pages.address(entry.0)
    }

    #[inline(always)]
    pub fn parameters(&self, entry: Entry) -> usize {
        self.pages.number_before(entry.0) as usize
    }

    /// None if the function must stay interpreted. After an error, no compiled code can run.
    pub fn compile(
        &mut self,
        module: &Module,
        heap: &Heap,
        budget: &Budget,
        function: Callee,
    ) -> io::Result<Option<Entry>> {
        let addresses = Addresses {
            context: self.context_address,
            flag: budget.flag().as_ptr().expose_provenance(),
        };
        let code = with_compiler_stack(|| {
            self.cranelift.clear();
            let ir = &mut self.cranelift.func;
            translate(module, heap, addresses, function, ir, &mut self.sites, &mut self.tables)?;
            self.generate()
        });
        let parameters = module.function(function).parameters;
        code.map_or(Ok(None), |code| self.link(function, parameters, &code))
    }

    fn generate(&mut self) -> Option<Unlinked> {
        let compiled = self.cranelift.compile(&*self.isa, &mut Default::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.err());
        let buffer = &self.cranelift.compiled_code()?.buffer;
        // The collector finds a frame's slots at its stack pointer.
        let layout = buffer.frame_layout()?;
        layout.stackslots.values().all(|slot| slot.offset == 0).then_some(())?;
        let names = self.cranelift.func.params.user_named_funcs();
        let calls = buffer.relocs().iter().map(|call| match call.target {
            FinalizedRelocTarget::ExternalName(ExternalName::User(name))
                if call.kind == Reloc::X86CallPCRel4 && call.addend == -4 =>
            {
                Some((call.offset, names[name].index))
            }
            _ => None,
        });
        Some(Unlinked { bytes: buffer.data().to_vec(), calls: calls.collect::<Option<_>>()? })
    }

    fn link(
        &mut self,
        function: Callee,
        parameters: u32,
        code: &Unlinked,
    ) -> io::Result<Option<Entry>> {
        let mut unknown: Vec<u32> = code.calls.iter().map(|&(_, callee)| callee).collect();
        unknown.retain(|callee| *callee != function.0 && !self.targets.contains_key(callee));
        unknown.sort_unstable();
        unknown.dedup();

        let mut bytes = vec![0; HEADER_BYTES - size_of::<u32>()];
        bytes.extend(parameters.to_le_bytes());
        bytes.extend(&code.bytes);
        let stubs: Vec<(u32, u32)> = unknown
            .into_iter()
            .map(|callee| {
                let offset = bytes.len() as u32;
                bytes.extend(stub(self.context_address, callee));
                (callee, offset)
            })
            .collect();
        let Some(start) = self.pages.allocate(bytes.len()) else { return Ok(None) };
        let entry = start + HEADER_BYTES as u32;

        let target = |offset| Target { offset, callers: Vec::new() };
        self.targets.extend(stubs.iter().map(|&(callee, offset)| (callee, target(start + offset))));
        let earlier = self.targets.insert(function.0, target(entry));
        let mut patches: Vec<(u32, u32)> =
            earlier.into_iter().flat_map(|stub| stub.callers).map(|place| (place, entry)).collect();
        for &(offset, callee) in &code.calls {
            let target = self.targets.get_mut(&callee).expect("each callee has a target");
            target.callers.extend((callee != SERVICE).then_some(entry + offset));
            patches.push((entry + offset, target.offset));
        }
        self.pages.write(|memory| {
            memory[start as usize..][..bytes.len()].copy_from_slice(&bytes);
            for (place, destination) in patches {
                let displacement = destination.wrapping_sub(place + 4).to_le_bytes();
                memory[place as usize..][..4].copy_from_slice(&displacement);
            }
        })?;
        self.compiled_functions += 1;
        Ok(Some(Entry(entry)))
    }
}
