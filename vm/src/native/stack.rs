//! The stack that native code runs on, as a coroutine of the machine.
//!
//! Native code never calls Rust. It *leaves*: it saves its registers and the machine goes on from
//! where it entered, on its own stack. So errors and panics meet no native frame, and stopping is
//! just not resuming.
//!
//! **Invariant.** A waiting activation is a chain of frame pointers that ends in zero. Two words
//! above each link, past the return address, starts the caller's frame: the number of its
//! [`Site`], then its slots.

use super::sites::Site;
use crate::region::Region;
use crate::symbol::MAX_ARITY;
use crate::term::Tracer;
use crate::{Stop, Value};
use std::arch::{asm, naked_asm};
use std::mem::offset_of;

/// Arguments from here on are passed in the [`Context`].
pub(super) const REGISTER_ARGUMENTS: usize = 6;
/// What a stub passes to [`leave`] to ask for its site's service. Others pass a function's offset.
pub(super) const SERVICE: u32 = u32::MAX;
const FINISHED: u32 = u32::MAX - 1;

/// Room below the limit, in words, for the frames that check nothing and for signal handlers.
const MARGIN: usize = 1 << 19;
/// Pages this many words below the running frame are given back.
const SLACK: usize = 1 << 20;
/// The callee-saved registers that [`leave`] pushes below its link.
const SAVED_REGISTERS: usize = 4;
/// Set in a site's number by the collector: this frame and its callers hold no pointer into the
/// nursery. Each call writes the number anew, so this watermark costs nothing to lower.
const SCANNED: u32 = 1 << 31;

/// What native code and the machine tell each other.
#[repr(C)]
pub(super) struct Context {
    host_stack: usize,
    /// The heap's top, which native code holds in a register.
    pub top: usize,
    pub heap_limit: usize,
    pub stack_limit: usize,
    pub has_rigid: usize,
    pub arguments: [Value; MAX_ARITY + 1],
}

/// How to go into native code.
#[derive(Clone, Copy)]
pub(super) enum Transfer {
    /// Call the code at this address in a new activation.
    Start(usize),
    /// The call that left goes to this address after all.
    Continue(usize),
    /// The call that left returns this.
    Return(Value),
}

/// Why native code came out.
pub(super) enum Exit {
    Finished(Value),
    /// It calls the function at this code offset.
    Call(u32),
    /// It asks for the service of this site.
    Service(usize),
}

pub(super) struct NativeStack {
    /// The stack grows down from word `bottom`. The context lies above it.
    memory: Region,
    bottom: usize,
    /// For each activation that has left, the word that its stack pointer stands on.
    waiting: Vec<usize>,
}

impl NativeStack {
    pub fn new(allowance: usize) -> Result<Self, Stop> {
        let bottom = (allowance + MARGIN).next_multiple_of(MARGIN);
        let memory = Region::reserve(bottom + size_of::<Context>() / size_of::<Value>())?;
        memory.expect_growth(0..bottom - MARGIN / 4);
        Ok(Self { memory, bottom, waiting: Vec::new() })
    }

    fn word(&self, index: usize) -> *mut Value {
        self.memory.base::<Value>().wrapping_add(index)
    }

    pub fn context_address(&self) -> usize {
        self.word(self.bottom).expose_provenance()
    }

    #[inline(always)]
    pub fn context(&mut self) -> &mut Context {
        // SAFETY: the region has room for it there, any bytes are valid, and native code only
        // touches it during `run`, which also borrows `self`.
        unsafe { &mut *self.word(self.bottom).cast() }
    }

    pub fn activations(&self) -> usize {
        self.waiting.len()
    }

    fn pointer(&self) -> usize {
        self.waiting.last().copied().unwrap_or(self.bottom)
    }

    pub fn bytes(&self) -> usize {
        (self.bottom - self.pointer()) * size_of::<Value>()
    }

    /// Lets the stack grow by this many words.
    #[inline(always)]
    pub fn allow(&mut self, words: usize) {
        let limit = self.word(self.pointer().saturating_sub(words).max(MARGIN)).addr();
        self.context().stack_limit = limit;
    }

    /// Drops the newest activation, which has left.
    pub fn abandon(&mut self) {
        self.waiting.pop();
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
        self.trim();
    }

    /// Pages that a finished deep recursion touched would otherwise count against no limit.
    fn trim(&mut self) {
        let Some(probe) = self.pointer().checked_sub(SLACK + MARGIN) else { return };
        // SAFETY: the words lie in the region. Frames hold return addresses, so used ones show.
        let is_used =
            (probe..probe + 256).any(|index| unsafe { self.word(index).read() }.bits() != 0);
        if is_used {
            self.memory.release(0..(probe + 256).next_multiple_of(MARGIN));
            // SAFETY: as above. Not every system zeroes the pages that it takes back.
            unsafe { self.word(probe).write_bytes(0, 256) };
        }
    }

    /// Runs native code until it finishes or leaves. Inlining keeps the processor's calls and
    /// returns paired, so that it predicts them.
    ///
    /// # Safety
    /// An address is the entry of code compiled for this context, which holds that function's
    /// arguments and the state of the heap. Except to start, the newest activation has left, and
    /// its code is still executable.
    #[inline(always)]
    pub unsafe fn run(&mut self, transfer: Transfer) -> Exit {
        let (resumes, address, mut value) = match transfer {
            Transfer::Start(address) => (false, address, 0),
            Transfer::Continue(address) => (true, address, 0),
            Transfer::Return(value) => (true, 0, value.bits()),
        };
        let mut pointer = self.word(self.pointer());
        if resumes {
            self.waiting.pop();
        }
        let reason: usize;
        // SAFETY: the caller's promise. Both ways out restore the host's stack pointer, `rbx` and
        // `rbp`; all other registers are declared lost.
        unsafe {
            asm!(
                "push rbx", "push rbp", "lea rbx, [rip + 4f]", "push rbx",
                "mov [r12 + {host_stack}], rsp",
                "mov rsp, r13",
                "mov r15, [r12 + {top}]",
                "mov rdi, [r12 + {arguments}]", "mov rsi, [r12 + {arguments} + 8]",
                "mov rdx, [r12 + {arguments} + 16]", "mov rcx, [r12 + {arguments} + 24]",
                "mov r8, [r12 + {arguments} + 32]", "mov r9, [r12 + {arguments} + 40]",
                "test r10, r10", "jnz 2f",
                "xor ebp, ebp",
                "call r11",
                "mov r10d, {finished}",
                "mov [r12 + {top}], r15",
                "mov rsp, [r12 + {host_stack}]",
                "pop rcx", "jmp rcx",
                "2:",
                "pop r14", "pop r13", "pop r12", "pop rbx", "pop rbp",
                "test r11, r11", "jz 3f",
                "jmp r11",
                "3:",
                "ret",
                "4:",
                "pop rbp", "pop rbx",
                host_stack = const offset_of!(Context, host_stack),
                top = const offset_of!(Context, top),
                arguments = const offset_of!(Context, arguments),
                finished = const FINISHED,
                inout("rax") value,
                inout("r10") usize::from(resumes) => reason,
                inout("r11") address => _,
                inout("r12") self.word(self.bottom) => _,
                inout("r13") pointer,
                out("r14") _,
                out("r15") _,
                clobber_abi("sysv64"),
            );
        }
        if reason as u32 == FINISHED {
            return Exit::Finished(Value::from_bits(value));
        }
        self.waiting.push((pointer.addr() - self.word(0).addr()) / size_of::<Value>());
        if reason as u32 != SERVICE {
            return Exit::Call(reason as u32);
        }
        // SAFETY: the type's invariant; a service is never tail-called, so its caller has a frame.
        Exit::Service(unsafe { pointer.add(SAVED_REGISTERS + 2).cast::<u32>().read() } as usize)
    }

    pub fn trace(&mut self, sites: &[Site], tracer: &mut Tracer<'_>) {
        for &pointer in &self.waiting {
            let mut link = self.word(pointer + SAVED_REGISTERS);
            // SAFETY: the invariant, and a site's slots lie in its function's frame.
            unsafe {
                while let Some(caller) = std::ptr::NonNull::new(link.cast::<*mut Value>().read()) {
                    let frame = link.add(2);
                    let site = frame.cast::<u32>().read();
                    if site & SCANNED != 0 && !tracer.is_major() {
                        break;
                    }
                    frame.cast::<u32>().write(site | SCANNED);
                    for &slot in &sites[(site & !SCANNED) as usize].slots {
                        let word = frame.add(slot.into());
                        word.write(tracer.trace(word.read()));
                    }
                    link = caller.as_ptr();
                }
            }
        }
        self.trim();
    }
}

/// The code of a function that only leaves, for this reason.
pub(super) fn stub(context: usize, reason: u32) -> Vec<u8> {
    let leave = (leave as *const ()).expose_provenance();
    let instructions: [&[u8]; 7] = [
        &[0x41, 0xBA], // mov r10d
        &reason.to_le_bytes(),
        &[0x49, 0xBB], // mov r11
        &context.to_le_bytes(),
        &[0x48, 0xB8], // mov rax
        &leave.to_le_bytes(),
        &[0xFF, 0xE0], // jmp rax
    ];
    instructions.concat()
}

/// Goes back to [`NativeStack::run`], with the reason in `r10` and the context in `r11`.
///
/// # Safety
/// Only native code that `run` has entered may come here: the context then holds the host's stack.
#[unsafe(naked)]
unsafe extern "sysv64" fn leave() {
    naked_asm!(
        "push rbp", "push rbx", "push r12", "push r13", "push r14",
        "mov [r11 + {top}], r15",
        "mov [r11 + {arguments}], rdi", "mov [r11 + {arguments} + 8], rsi",
        "mov [r11 + {arguments} + 16], rdx", "mov [r11 + {arguments} + 24], rcx",
        "mov [r11 + {arguments} + 32], r8", "mov [r11 + {arguments} + 40], r9",
        "mov r13, rsp",
        "mov rsp, [r11 + {host_stack}]",
        "pop rcx", "jmp rcx",
        host_stack = const offset_of!(Context, host_stack),
        top = const offset_of!(Context, top),
        arguments = const offset_of!(Context, arguments),
    )
}
