//! Machine code for hot narrowing code. `docs/native.md` explains it.
//!
//! All that is warm becomes one function, the *unit*, in which calls, returns and Prolog's
//! backtracking are jumps. It does step for step what the interpreter does, and leaves the rest to
//! it. When enough further code has warmed up, the unit is compiled anew.

mod heat;
mod helpers;
mod layout;
mod translate;
mod unit;

use super::dispatch::TIERED;
use super::{Control, Solver};
use crate::code::{Checkpoint, ProcedureId, Use};
use crate::{Halt, Tier};
use heat::Heat;
use unit::{Departure, Unit};

/// The interpreted runs that pay for compiling one instruction, and for starting the compiler.
/// Equations gain less from each run than Prolog does.
const RUNS_PER_INSTRUCTION: u64 = 20_000;
const RUNS_PER_PROLOG_INSTRUCTION: u64 = 2000;
const RUNS_TO_START: u64 = 30_000;

#[derive(Debug)]
pub(super) struct NativeSearch {
    /// Only the program's code is compiled, since a query's is soon replaced.
    program: Checkpoint,
    /// Empty until a search has run.
    heat: Heat,
    /// What must be owed before compiling is thought of again.
    next_review: u64,
    compilations: u32,
    unit: Unit,
    runs: u64,
    /// What the next helper takes, and what the last one gave.
    operands: [u64; 5],
    reply: u64,
    /// How an instruction that a helper ran has ended, if not by going on or failing.
    ending: Option<Result<Control, Halt>>,
}

impl NativeSearch {
    pub fn new(program: Checkpoint) -> Self {
        Self {
            program,
            heat: Heat::default(),
            next_review: 0,
            compilations: 0,
            unit: Unit::default(),
            runs: 0,
            operands: [0; 5],
            reply: 0,
            ending: None,
        }
    }

    /// For when the registers have moved.
    pub fn drop_code(&mut self) {
        self.unit = Unit::default();
        self.heat.mark_interpreted();
    }

    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// Notes that the instruction at this offset is being interpreted.
    #[inline(always)]
    pub fn note(&mut self, offset: u32) {
        self.heat.note(offset);
    }

    #[inline(always)]
    pub fn note_mode(&mut self, writes: bool) {
        self.heat.note_mode(writes);
    }

    /// Whether the interpreter should return before this offset.
    #[inline(always)]
    pub fn takes_over(&self, offset: u32) -> bool {
        self.unit.entry(offset).is_some() || self.heat.owed >= self.next_review
    }

    /// What must be owed for a compilation to pay.
    fn price(&self, tier: Tier, is_prolog: bool) -> u64 {
        let each = if is_prolog { RUNS_PER_PROLOG_INSTRUCTION } else { RUNS_PER_INSTRUCTION };
        let price = RUNS_TO_START + each * self.heat.warm.len() as u64;
        if tier == Tier::Native {
            price.min(8u64.saturating_pow(self.compilations + 1))
        } else {
            price
        }
    }
}

impl Solver<'_> {
    /// Runs from this offset, in machine code if there is some, until control leaves the code.
    #[inline(always)]
    pub(super) fn run_tiered(&mut self, mut offset: u32) -> Result<Control, Halt> {
        if let Some(entry) = self.state.tables.native.unit.entry(offset) {
            self.state.tables.native.runs += 1;
            offset = match unit::run(self, entry) {
                Departure::Interpret(offset) => offset,
                Departure::Proceed => return Ok(Control::Proceed),
                Departure::Fail => return Ok(Control::Fail),
                Departure::Selected(id, viable) => return self.decide(id, false, Some(viable)),
                Departure::Attempted(id, viable) => return self.decide_after_attempt(id, viable),
                Departure::Closed(function, arity) => {
                    let holds = self.simplify_closed(function, (0..arity).map(Use), Use(arity))?;
                    return Ok(if holds { Control::Proceed } else { Control::Fail });
                }
                Departure::Ended => {
                    return self.state.tables.native.ending.take().unwrap_or(Ok(Control::Fail));
                }
            };
        }
        self.warm_up(offset)
    }

    #[inline(never)]
    fn decide_after_attempt(&mut self, id: ProcedureId, viable: u64) -> Result<Control, Halt> {
        self.decide(id, true, Some(viable))
    }

    #[inline(never)]
    fn warm_up(&mut self, offset: u32) -> Result<Control, Halt> {
        let native = &self.state.tables.native;
        if native.heat.owed >= native.next_review {
            self.review()?;
        }
        self.interpret::<TIERED>(offset)
    }

    /// Compiles all that is warm, if that would have paid by now.
    #[cold]
    fn review(&mut self) -> Result<(), Halt> {
        let (native, tier) = (&mut self.state.tables.native, self.simplifier.tier());
        if native.next_review == 0 {
            native.heat = Heat::new(native.program.code, tier == Tier::Native);
        } else if native.heat.owed >= native.price(tier, self.core.module.is_prolog) {
            self.core.budget.check()?;
            let tables = &self.state.tables;
            let unit = Unit::compile(self.core, tables, &tables.native.heat, tables.native.program);
            let native = &mut self.state.tables.native;
            let Some(unit) = unit else {
                // The system grants no executable memory, or Cranelift refuses: keep what there is.
                native.next_review = u64::MAX;
                return Ok(());
            };
            (native.unit, native.compilations) = (unit, native.compilations + 1);
            native.heat.mark_compiled();
        }
        let native = &mut self.state.tables.native;
        native.next_review = native.price(tier, self.core.module.is_prolog);
        Ok(())
    }
}
