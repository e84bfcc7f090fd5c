//! How long a thread walks between looks at the others, and how often it may split its part.
//!
//! This goes by the clock, since a call on closed terms is one step however long it takes.

use crate::Halt;
use crate::search::space::Space;
use crate::search::walk::{Progress, Walk};
use std::time::{Duration, Instant};

/// An idle thread waits about this long for a part.
const SLICE_TIME: Duration = Duration::from_micros(250);
const LARGEST_SLICE: u64 = 1 << 14;

#[derive(Debug)]
pub(super) struct Pace {
    is_eager: bool,
    /// The work of the next slice.
    slice: u64,
    /// A part is split no sooner than it has been walked for as long as it took to reach it.
    next_split: Instant,
}

impl Pace {
    pub fn new(is_eager: bool) -> Self {
        Self { is_eager, slice: 1, next_split: Instant::now() }
    }

    /// Walks for one slice, or until the walk's work reaches `until`.
    pub fn run(
        &mut self,
        walk: &mut Walk,
        space: &mut dyn Space,
        until: u64,
        held: usize,
    ) -> Result<Progress, Halt> {
        let (start, end) = (Instant::now(), walk.work + self.slice);
        let progress = walk.run(space, until.min(end), held)?;
        let time = start.elapsed();
        if time > 2 * SLICE_TIME {
            self.slice = (self.slice / time.div_duration_f32(SLICE_TIME) as u64).max(1);
        } else if time < SLICE_TIME && walk.work >= end && !self.is_eager {
            self.slice = (2 * self.slice).min(LARGEST_SLICE);
        }
        Ok(progress)
    }

    /// Brings the space to a part. `last` is the part that has just finished on it, if any.
    pub fn start(
        &mut self,
        part: &mut Walk,
        last: Option<&Walk>,
        space: &mut dyn Space,
    ) -> Result<(), Halt> {
        let start = Instant::now();
        match last {
            Some(last) => part.resume_after(last, space)?,
            None => part.resume(space)?,
        }
        self.next_split = Instant::now() + start.elapsed();
        space.core().totals.stolen_parts += 1;
        Ok(())
    }

    pub fn may_split(&self) -> bool {
        self.is_eager || Instant::now() >= self.next_split
    }
}
