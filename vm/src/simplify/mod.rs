//! The simplifier: strict evaluation of closed terms, with no trail and no choice points.

mod caller;
mod dispatch;
mod evaluate;
mod stack;

pub(crate) use caller::Caller;

use crate::code::{Callee, Use, Verified};
use crate::core::Core;
use crate::native::{self, Entry, Host, Native};
use crate::{Halt, Stop, Tier, Value};
use stack::{Frame, Link, Stack};

/// The stacks of interpreted and of native code.
#[derive(Debug)]
pub(crate) struct Simplifier {
    stack: Stack,
    native: Native,
}

impl Simplifier {
    /// One whose stack may grow to `allowance` words.
    pub fn new(module: &Verified, allowance: usize) -> Result<Self, Stop> {
        Ok(Self {
            stack: Stack::new(allowance, module.largest_frame())?,
            native: Native::new(module.functions.last().map_or(0, |last| last.code.end as usize)),
        })
    }

    pub fn set_tier(&mut self, tier: Tier) {
        self.native.set_tier(tier);
    }

    #[inline(always)]
    pub fn tier(&self) -> Tier {
        self.native.tier()
    }

    pub fn compiled_functions(&self) -> usize {
        self.native.compiled_functions()
    }

    /// Drops the frames of work that was stopped.
    pub fn clear(&mut self) {
        self.stack.clear();
        self.native.clear();
    }

    /// The simplifier at work for a caller.
    #[inline(always)]
    pub fn on<'r>(&'r mut self, core: &'r mut Core, caller: &'r mut dyn Caller) -> Rewriter<'r> {
        Rewriter { simplifier: self, core, caller }
    }
}

/// All that it takes to run simplifying code, and so to collect.
pub(crate) struct Rewriter<'r> {
    simplifier: &'r mut Simplifier,
    core: &'r mut Core,
    caller: &'r mut dyn Caller,
}

impl Rewriter<'_> {
    /// The normal form of a call on closed normal forms. A safe point.
    #[inline]
    pub fn call(
        &mut self,
        function: Callee,
        arguments: impl Iterator<Item = Value>,
    ) -> Result<Value, Halt> {
        if let Some(entry) =
            self.simplifier.native.compiled(function).filter(|_| self.core.counts.is_none())
        {
            return native::run(self, entry, arguments);
        }
        let heap = &self.core.heap;
        let frame =
            self.simplifier.stack.activate(arguments.map(|argument| heap.resolve(argument)));
        self.run_frame(function, frame)
    }

    /// Runs a function on the arguments in the first frame of an activation.
    #[inline]
    fn run_frame(&mut self, function: Callee, frame: Frame) -> Result<Value, Halt> {
        let Self { simplifier, core, caller } = self;
        if core.counts.is_some() {
            simplifier.interpret::<true, false>(core, *caller, function, frame)
        } else if !simplifier.native.is_enabled() {
            simplifier.interpret::<false, false>(core, *caller, function, frame)
        } else if let Some(entry) = simplifier.native.entry(core, function)? {
            self.hand_over(entry, frame)
        } else {
            simplifier.interpret::<false, true>(core, *caller, function, frame)
        }
    }

    /// Lets native code make the call whose arguments are in this frame.
    #[inline(never)]
    fn hand_over(&mut self, entry: Entry, frame: Frame) -> Result<Value, Halt> {
        self.simplifier.stack.park(frame, Link::EXIT);
        self.measure();
        let result = native::run(self, entry, (0..).map(|index| frame.0.get(Use(index))));
        self.simplifier.stack.unpark();
        result
    }

    /// Fails if the work must stop.
    pub fn poll(&mut self) -> Result<(), Stop> {
        self.measure();
        self.core.poll()
    }

    /// Collects if the nursery is full. Every live value must be in a root: a parked frame, the
    /// caller, or the core's `roots`.
    #[inline]
    pub fn safe_point(&mut self) -> Result<(), Stop> {
        if self.core.heap.is_full() { self.collect() } else { Ok(()) }
    }
}

impl Host for Rewriter<'_> {
    #[inline(always)]
    fn parts(&mut self) -> (&mut Core, &mut Native) {
        (self.core, &mut self.simplifier.native)
    }

    #[inline]
    fn measure(&mut self) {
        let Simplifier { stack, native } = &*self.simplifier;
        self.core.set_held(stack.bytes() + native.bytes() + self.caller.bytes());
    }

    #[cold]
    fn collect(&mut self) -> Result<(), Stop> {
        self.core.budget.check()?;
        self.caller.tidy(&mut self.core.heap);
        self.measure();
        self.core.collect(|module, tracer| {
            self.simplifier.stack.trace(module, tracer);
            self.simplifier.native.trace(tracer);
            self.caller.trace(tracer);
        })
    }

    fn interpret(&mut self, function: Callee, arguments: &[Value]) -> Result<Value, Halt> {
        let frame = self.simplifier.stack.activate(arguments.iter().copied());
        self.run_frame(function, frame)
    }
}
