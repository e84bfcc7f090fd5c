//! Taking a walk apart, so that several machines can share it.
//!
//! A part is itself a walk. It has the path to one choice and the alternatives left there; its
//! older choices have none left, so it finishes when it comes back to them.

use super::{Frame, Walk};
use crate::Halt;
use crate::search::space::{Space, replay_to_choice};

impl Walk {
    /// Gives up what is left of its oldest choice, unless that is all that it has.
    pub fn split(&mut self) -> Option<Self> {
        let index = self.frames.iter().position(|frame| frame.next < frame.count)?;
        if self.must_backtrack && index + 1 == self.frames.len() {
            return None;
        }
        let point = self.frames[index].point;
        let part = Self {
            path: Some(self.path.as_ref()?[..=point.choices].to_vec()),
            loops: self.loops.fork(point.ancestors)?,
            frames: self.frames[..=index].iter().map(|frame| Frame { ..*frame }).collect(),
            cost: point.cost,
            run_start: point,
            must_backtrack: true,
            bound: self.bound,
            ..Self::unbounded()
        };
        self.frames[index].next = self.frames[index].count;
        Some(part)
    }

    /// Takes in what a finished part has learnt.
    pub fn join(&mut self, part: &mut Self) {
        self.was_too_costly |= part.was_too_costly;
        self.was_too_deep |= part.was_too_deep;
        self.record = self.record.max(part.record);
        self.loops.join(&mut part.loops);
    }

    /// Like [`resume`](Self::resume), on a space where another part has just finished. Only the
    /// path below their last common choice is replayed.
    pub fn resume_after(&mut self, other: &Self, space: &mut dyn Space) -> Result<(), Halt> {
        let [path, other_path] = [&*self, other].map(|it| it.path.as_deref().unwrap_or_default());
        let common = path.iter().zip(other_path).take_while(|(own, other)| own == other).count();
        let is_common =
            |frame: &Frame| frame.point.choices <= common && frame.point.choices < path.len();
        let Some(index) = other.frames.iter().rposition(is_common) else {
            return self.resume(space);
        };
        space.keep_choices(index + 1);
        let Frame { mut count, point, .. } = other.frames[index];
        for (depth, &alternative) in path.iter().enumerate().skip(point.choices) {
            if depth > point.choices {
                count = replay_to_choice(space)?;
            }
            space.take(alternative, depth > 0 && alternative + 1 == count)?;
        }
        self.cost = self.run_start.cost;
        self.loops.return_to(self.run_start.ancestors);
        Ok(())
    }
}
