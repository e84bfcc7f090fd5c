//! The simplifier's stack: register windows, each below a one-word link to its caller.

use crate::code::{Def, MAX_REGISTERS, Module, RegisterSet, Use, walk_live};
use crate::core::Window;
use crate::region::Region;
use crate::term::Tracer;
use crate::{Stop, Value};
use rustc_hash::FxHashMap;

/// The most calls between two checks of the stack's depth and of the budget.
const MOST_CALLS_PER_POLL: usize = 1024;
/// The words that those calls may take. With large frames the checks come sooner.
const MARGIN: usize = 1 << 19;
const LARGEST_FRAME: usize = MAX_REGISTERS as usize + 2;

/// Where a frame returns to: a code offset, the register for its value, and the caller's window.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link(u64);

impl Link {
    /// The offset in the link of an activation's first frame.
    pub const EXIT: u32 = u32::MAX;
    /// Set by the collector: the frames below hold no pointer into the nursery. A new call writes
    /// a new link, so this is a watermark that costs nothing to lower.
    const SCANNED: u64 = 1 << 63;

    #[inline(always)]
    pub fn new(offset: u32, target: Def, window: u32) -> Self {
        Self(u64::from(offset) | u64::from(target.0) << 32 | u64::from(window) << 48)
    }

    #[inline(always)]
    pub fn offset(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub fn target(self) -> Def {
        Def((self.0 >> 32) as u16 as u32)
    }
}

/// **Invariant.** A frame lies in the stack, above its link, with room for the largest frame: the
/// stack is polled often enough that its margin outlasts the calls in between.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame(pub Window);

impl Frame {
    /// The frame of a call, its link written.
    #[inline(always)]
    pub fn push(self, link: Link) -> Frame {
        let window = (link.0 >> 48) as usize;
        // SAFETY: verified windows are at most `MAX_REGISTERS`, so the invariant carries over.
        Frame(unsafe { Window::new(self.0.pointer().add(window + 1)) })
    }

    #[inline(always)]
    pub fn set_link(self, link: Link) {
        // SAFETY: the word below a frame is its link.
        unsafe { self.0.pointer().sub(1).write(Value::from_bits(link.0)) }
    }

    #[inline(always)]
    pub fn link(self) -> Link {
        // SAFETY: the word below a frame is its link.
        Link(unsafe { self.0.pointer().sub(1).read() }.bits())
    }

    /// The caller's frame, given this frame's link, which is not an exit.
    #[inline(always)]
    pub fn pop(self, link: Link) -> Frame {
        let window = (link.0 >> 48) as usize & 0x7FFF;
        // SAFETY: this undoes the `push` that wrote the link.
        Frame(unsafe { Window::new(self.0.pointer().sub(window + 1)) })
    }
}

/// An activation that has left the dispatch loop, to collect or to search.
#[derive(Clone, Copy, Debug)]
struct Parked {
    frame: usize,
    offset: u32,
}

#[derive(Debug)]
pub(crate) struct Stack {
    memory: Region,
    parked: Vec<Parked>,
    /// The live registers at the offsets where collections have met frames.
    live: FxHashMap<u32, RegisterSet>,
    /// The deepest that the stack has been seen since its pages were last released.
    deepest: usize,
    calls_per_poll: u32,
}

impl Stack {
    /// A stack of `allowance` words, for functions with at most so many `registers`.
    pub fn new(allowance: usize, registers: usize) -> Result<Self, Stop> {
        let memory = Region::reserve(allowance + 2 * (MARGIN + 4 * LARGEST_FRAME))?;
        memory.expect_growth(0..memory.len());
        let calls_per_poll = (MARGIN / (registers + 2)).min(MOST_CALLS_PER_POLL) as u32;
        let (parked, live) = Default::default();
        Ok(Self { memory, parked, live, deepest: 0, calls_per_poll })
    }

    pub fn calls_per_poll(&self) -> u32 {
        self.calls_per_poll
    }

    pub fn clear(&mut self) {
        self.parked.clear();
        self.memory.release(0..std::mem::take(&mut self.deepest));
    }

    pub fn bytes(&self) -> usize {
        self.parked.last().map_or(0, |parked| parked.frame) * size_of::<Value>()
    }

    fn frame_at(&self, index: usize) -> Frame {
        assert!(index > 0 && index + LARGEST_FRAME < self.memory.len());
        // SAFETY: just checked.
        Frame(unsafe { Window::new(self.memory.base::<Value>().add(index)) })
    }

    /// The first frame of a new activation, above any that is parked.
    pub(crate) fn activate(&mut self, arguments: impl Iterator<Item = Value>) -> Frame {
        let above = |parked: &Parked| match parked.offset {
            Link::EXIT => parked.frame + 1,
            _ => parked.frame + LARGEST_FRAME,
        };
        let index = self.parked.last().map_or(1, above);
        assert!(index + MARGIN + LARGEST_FRAME < self.memory.len(), "the stack was not polled");
        let frame = self.frame_at(index);
        frame.set_link(Link::new(Link::EXIT, Def(0), 0));
        (0..).zip(arguments).for_each(|(index, argument)| frame.0.set(Def(index), argument));
        frame
    }

    /// Makes the frames from `frame` down visible to the collector, as they are before the
    /// instruction at `offset`. With [`Link::EXIT`], native code has taken this frame's call over.
    #[inline]
    pub(super) fn park(&mut self, frame: Frame, offset: u32) {
        let frame =
            (frame.0.pointer().addr() - self.memory.base::<Value>().addr()) / size_of::<Value>();
        // Pages that a finished deep recursion touched would otherwise count against no limit.
        if frame < self.deepest / 4 && self.deepest > 1 << 20 {
            let dead = (frame + 2 * LARGEST_FRAME).next_multiple_of(1 << 18);
            self.memory.release(dead..std::mem::take(&mut self.deepest));
        }
        self.deepest = self.deepest.max(frame);
        self.parked.push(Parked { frame, offset });
    }

    pub(super) fn unpark(&mut self) {
        self.parked.pop();
    }

    pub fn trace(&mut self, module: &Module, tracer: &mut Tracer<'_>) {
        for index in 0..self.parked.len() {
            let Parked { frame, mut offset } = self.parked[index];
            let (mut frame, mut unset) = (self.frame_at(frame), None);
            loop {
                for &register in self.live_at(module, offset) {
                    if unset != Some(Def(register)) {
                        frame.0.set(Def(register), tracer.trace(frame.0.get(Use(register))));
                    }
                }
                let link = frame.link();
                if link.offset() == Link::EXIT || link.0 & Link::SCANNED != 0 && !tracer.is_major()
                {
                    break;
                }
                frame.set_link(Link(link.0 | Link::SCANNED));
                (frame, offset, unset) = (frame.pop(link), link.offset(), Some(link.target()));
            }
        }
    }

    fn live_at(&mut self, module: &Module, offset: u32) -> &[u32] {
        if offset == Link::EXIT {
            return &[];
        }
        let live = self.live.entry(offset).or_insert_with(|| {
            let function =
                &module.functions[module.function_at(offset).expect("a frame runs a function")];
            let mut found = RegisterSet::default();
            walk_live(module.instructions(offset..function.code.end).collect(), |at, _, live| {
                if at == offset {
                    found.clone_from(live);
                }
            });
            found
        });
        live.as_slice()
    }
}
