//! A depth-first walk, with a bound on the cost of a branch, that can be left and taken up again.

mod parts;

use super::loops::{LoopCheck, Position};
use super::space::{Event, Space, replay_to_choice};
use crate::Answer;
use crate::Halt;

/// Looking at this many cells is about as much work as a step.
const CELLS_PER_STEP: u64 = 12;

/// Where a walk cuts a branch off.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bound {
    pub cost: u64,
    /// What a choice adds to a branch's cost, where a determinate step adds one.
    pub choice_cost: u64,
    /// The greatest depth of the terms that the goal's variables stand for.
    pub depth: Option<usize>,
}

impl Bound {
    pub const NONE: Self = Self { cost: u64::MAX, choice_cost: 0, depth: None };
}

#[derive(Debug)]
pub(crate) enum Progress {
    Answer(Answer),
    /// The walk has reached its first choice, with this many alternatives, and stops there.
    Root(u32),
    Finished,
    /// It has done the work that it was given.
    Yielded,
}

/// Where on its branch the walk stands.
#[derive(Clone, Copy, Debug, Default)]
struct BranchPoint {
    cost: u64,
    choices: usize,
    ancestors: usize,
}

#[derive(Debug)]
struct Frame {
    next: u32,
    count: u32,
    point: BranchPoint,
}

#[derive(Debug, Default)]
pub(crate) struct Walk {
    /// One for each of the space's choice points.
    frames: Vec<Frame>,
    /// The alternatives that lead here, if the walk may have to replay them.
    path: Option<Vec<u32>>,
    cost: u64,
    /// The place just after the last alternative was taken.
    run_start: BranchPoint,
    must_backtrack: bool,
    /// Whether to stop at the first choice rather than explore it.
    stops_at_root: bool,
    /// Whether the first choice point must stay, so that the walk can be repeated from it.
    keeps_root: bool,
    bound: Bound,
    /// Which of its bounds have cut a branch off.
    pub was_too_costly: bool,
    pub was_too_deep: bool,
    /// The most choices that a branch has had.
    pub record: usize,
    pub work: u64,
    loops: LoopCheck,
}

impl Walk {
    /// A walk of the whole space, from its start.
    pub fn unbounded() -> Self {
        Self { bound: Bound::NONE, keeps_root: true, ..Self::default() }
    }

    /// A walk of the determinate start of the space.
    pub fn to_root() -> Self {
        Self { stops_at_root: true, ..Self::unbounded() }
    }

    /// A walk from the first choice, which has `count` alternatives. It must be resumed first.
    pub fn from_root(count: u32, bound: Bound) -> Self {
        let mut walk = Self { path: Some(Vec::new()), ..Self::unbounded() };
        walk.frames.push(Frame { next: 0, count, point: BranchPoint::default() });
        walk.restart(bound);
        walk
    }

    /// Starts again at the first choice, and says whether the loop check needs that.
    pub fn restart(&mut self, bound: Bound) -> bool {
        self.frames.truncate(1);
        self.frames.iter_mut().for_each(|root| (root.next, root.point.ancestors) = (0, 0));
        self.path.iter_mut().for_each(Vec::clear);
        (self.bound, self.must_backtrack, self.work) = (bound, true, 0);
        (self.was_too_costly, self.was_too_deep) = (false, false);
        self.loops.restart()
    }

    pub fn was_cut_off(&self) -> bool {
        self.was_too_costly || self.was_too_deep
    }

    /// See [`LoopCheck::is_cyclic`].
    pub fn is_cyclic(&self) -> bool {
        self.loops.is_cyclic()
    }

    /// The choices on the current branch.
    pub fn depth(&self) -> usize {
        self.run_start.choices
    }

    /// The determinate steps on the current branch.
    pub fn branch_steps(&self) -> u64 {
        self.cost - self.depth() as u64 * self.bound.choice_cost
    }

    /// Whether some alternative in the upper half of the branch has yet to be tried.
    pub fn starves_others(&self) -> bool {
        let mut waiting = self.frames.iter().filter(|frame| frame.next < frame.count);
        waiting.next().is_some_and(|oldest| 2 * oldest.point.choices < self.depth())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.frames)
            + self.path.as_ref().map_or(0, |path| size_of_val(&**path))
            + self.loops.bytes()
    }

    /// Brings the space back to this walk's branch, after another walk has used it.
    pub fn resume(&mut self, space: &mut dyn Space) -> Result<(), Halt> {
        space.keep_choices(1);
        for (depth, &alternative) in self.path.iter().flatten().enumerate() {
            let is_last = depth > 0 && alternative + 1 == replay_to_choice(space)?;
            space.take(alternative, is_last)?;
        }
        self.cost = self.run_start.cost;
        self.loops.return_to(self.run_start.ancestors);
        Ok(())
    }

    /// Takes the next alternative of the newest choice that has one.
    #[inline(always)]
    fn backtrack(&mut self, space: &mut (impl Space + ?Sized)) -> Result<bool, Halt> {
        let is_root = self.keeps_root && self.frames.len() == 1;
        let Some(frame) = self.frames.last_mut().filter(|frame| frame.next < frame.count) else {
            return Ok(false);
        };
        let (alternative, point) = (frame.next, frame.point);
        frame.next += 1;
        let is_last = frame.next == frame.count && !is_root;
        if is_last {
            self.frames.pop();
        }
        if let Some(path) = &mut self.path {
            path.truncate(point.choices);
            path.push(alternative);
        }
        self.loops.finish_from(point.ancestors);
        self.cost = point.cost + self.bound.choice_cost;
        self.run_start = BranchPoint { cost: self.cost, choices: point.choices + 1, ..point };
        self.must_backtrack = false;
        space.take(alternative, is_last)?;
        Ok(true)
    }

    /// Walks on until there is something to report, or its work reaches `until`. `held` is the
    /// memory that the search has besides this walk.
    pub fn run(
        &mut self,
        space: &mut dyn Space,
        until: u64,
        held: usize,
    ) -> Result<Progress, Halt> {
        space.carry(self, until, held)
    }

    /// The same, compiled for each kind of space, so that a step makes no indirect call.
    #[inline]
    pub(super) fn run_in(
        &mut self,
        space: &mut (impl Space + ?Sized),
        until: u64,
        held: usize,
    ) -> Result<Progress, Halt> {
        let mut next_poll = 0;
        loop {
            if self.work >= next_poll {
                self.work += std::mem::take(&mut space.core().heap.walked) / CELLS_PER_STEP;
                self.work += self.loops.take_work();
                if self.work >= until {
                    return Ok(Progress::Yielded);
                }
                space.poll(held + self.bytes())?;
                next_poll = until.min(self.work + 512);
            }
            if self.must_backtrack && !self.backtrack(space)? {
                return Ok(Progress::Finished);
            }
            let given = self
                .loops
                .fuel()
                .min(self.bound.cost.saturating_sub(self.cost).clamp(1, i32::MAX as u64) as i32);
            let mut fuel = given;
            let event = space.advance(&mut fuel)?;
            let steps = (given - fuel) as u64;
            self.cost += steps;
            self.work += steps + 1;
            self.loops.earn(steps + 4);
            let count = match event {
                Event::Answer(answer) => {
                    self.loops.note_answer();
                    // Putting an answer together is work too, and it may be large.
                    self.work += answer.graph.word_count() as u64 / 4;
                    return Ok(Progress::Answer(*answer));
                }
                Event::Fail => {
                    self.must_backtrack = true;
                    continue;
                }
                Event::Choice(count) => Some(count),
                Event::Pause => None,
            };
            let position = || Position {
                run_start: self.run_start.ancestors,
                is_choice: count.is_some(),
                cost: self.cost,
                was_cut_off: self.was_too_costly || self.was_too_deep,
            };
            let is_barren = space.is_outgrown(steps + 1) || self.loops.loops(space, position);
            if is_barren || self.is_past_bound(space) {
                self.must_backtrack = true;
                space.keep_choices(self.frames.len());
            } else if let Some(count) = count {
                if self.stops_at_root {
                    return Ok(Progress::Root(count));
                }
                let point = BranchPoint {
                    cost: self.cost,
                    choices: self.run_start.choices,
                    ancestors: self.loops.depth(),
                };
                self.record = self.record.max(point.choices);
                self.frames.push(Frame { next: 0, count, point });
                // Taken at once: a replay restores only the choice points that lie on the path.
                self.backtrack(space)?;
            }
        }
    }

    #[inline(always)]
    fn is_past_bound(&mut self, space: &mut (impl Space + ?Sized)) -> bool {
        if self.cost >= self.bound.cost {
            self.was_too_costly = true;
            return true;
        }
        let Some(depth) = self.bound.depth else { return false };
        let variables = space.variables();
        let is_deeper = space.core().heap.has_item_deeper(variables, depth);
        self.was_too_deep |= is_deeper;
        is_deeper
    }

    /// The next answer of an unbounded walk.
    pub fn next(&mut self, space: &mut dyn Space, held: usize) -> Result<Option<Answer>, Halt> {
        loop {
            match self.run(space, u64::MAX, held)? {
                Progress::Answer(answer) => return Ok(Some(answer)),
                _ if self.restart(Bound::NONE) => {}
                _ => {
                    self.frames.clear();
                    return Ok(None);
                }
            }
        }
    }
}
