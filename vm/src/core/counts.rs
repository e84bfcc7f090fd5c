//! What the machine counts.

use crate::Stop;
use crate::code::{Module, NoteKind, Opcode};
use rustc_hash::FxHashMap;

/// Totals since the machine's counts were last restarted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// Zero unless instructions are counted.
    pub instructions: u64,
    /// Those of simplifying code are included only if instructions are counted.
    pub rewrites: u64,
    pub narrowing_steps: u64,
    pub choice_points: u64,
    /// Branches dropped because a result was too small for its call.
    pub size_prunings: u64,
    /// Parts of a search that one thread has taken over from another.
    pub stolen_parts: u64,
    pub collections: u64,
}

impl Totals {
    /// What a limit on steps counts.
    #[inline(always)]
    pub(crate) fn steps(&self) -> u64 {
        self.rewrites + self.narrowing_steps
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            instructions: self.instructions + other.instructions,
            rewrites: self.rewrites + other.rewrites,
            narrowing_steps: self.narrowing_steps + other.narrowing_steps,
            choice_points: self.choice_points + other.choice_points,
            size_prunings: self.size_prunings + other.size_prunings,
            stolen_parts: self.stolen_parts + other.stolen_parts,
            collections: self.collections + other.collections,
        }
    }
}

/// Exact counts, kept by the counting variant of each dispatch loop.
#[derive(Debug, Default)]
pub struct Counts {
    /// How often the instruction at each offset ran.
    pub by_offset: Vec<u64>,
    /// The further applications that the `span` at an offset stood for.
    pub spanned: FxHashMap<u32, u64>,
    /// The returns to choice points of narrowing code. Each counts as a `backtrack`.
    pub backtracks: u64,
    /// The rewrites that each instruction of simplifying code performs.
    weights: Vec<u32>,
    pub(crate) max_steps: u64,
}

impl Counts {
    pub(crate) fn new(module: &Module) -> Self {
        let mut counts = Self { max_steps: u64::MAX, ..Self::default() };
        counts.by_offset.resize(module.code.len(), 0);
        counts.weights.resize(module.code.len(), 0);
        let end = module.functions.last().map_or(0, |function| function.code.end);
        for note in module.notes.iter().filter(|note| note.offset < end) {
            counts.weights[note.offset as usize] +=
                u32::from(matches!(note.kind, NoteKind::Applies(_)));
        }
        counts
    }

    /// Makes room for a new query's code, which starts at `start`.
    pub(crate) fn set_query(&mut self, start: usize, end: usize) {
        self.by_offset.truncate(start);
        self.by_offset.resize(end, 0);
        self.weights.resize(end, 0);
    }

    #[inline(always)]
    pub(crate) fn execute(&mut self, offset: u32, totals: &mut Totals) -> Result<(), Stop> {
        totals.rewrites += u64::from(self.weights[offset as usize]);
        self.check(totals)?;
        self.by_offset[offset as usize] += 1;
        totals.instructions += 1;
        Ok(())
    }

    /// Counts the instruction at an offset again, for a step that has walked many terms.
    pub(crate) fn repeat(&mut self, offset: u32, times: u64, totals: &mut Totals) {
        self.by_offset[offset as usize] += times;
        totals.instructions += times;
    }

    pub(crate) fn backtrack(&mut self, totals: &mut Totals) {
        self.backtracks += 1;
        totals.instructions += 1;
    }

    pub(crate) fn span(&mut self, offset: u32, steps: usize, totals: &mut Totals) {
        *self.spanned.entry(offset).or_default() += steps as u64;
        totals.rewrites += steps as u64;
    }

    #[inline(always)]
    pub(crate) fn check(&self, totals: &Totals) -> Result<(), Stop> {
        if totals.steps() > self.max_steps { Err(Stop::Steps) } else { Ok(()) }
    }

    /// Each instruction that ran: its offset, its opcode and how often.
    pub fn executed<'c>(&'c self, module: &'c Module) -> impl Iterator<Item = (u32, Opcode, u64)> {
        let ran = (0..).zip(&self.by_offset).filter(|(_, count)| **count > 0);
        ran.map(|(offset, &count)| {
            (offset, Opcode::ALL[module.code[offset as usize] as usize], count)
        })
    }
}
