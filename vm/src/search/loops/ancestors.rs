//! The sampled goals of the current branch, and what is known of their answers.

use crate::Digest;
use rustc_hash::FxHashMap;

/// A goal as it was sampled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub goal: Digest,
    pub with_answer: Digest,
    pub is_choice: bool,
    /// The cost of its branch, and the check's clock.
    pub cost: u64,
    pub time: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Ancestor {
    pub sample: Sample,
    /// Whether a renaming of it was dropped.
    trusted: bool,
    /// Whether it has an answer, or leads to a goal that may have one and is explored elsewhere.
    pub fruitful: bool,
    has_answer: bool,
    /// Those from this index up to itself, exclusive, are fruitful.
    fruitful_from: usize,
    /// The next older one with the same goal.
    renamed: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ancestors {
    branch: Vec<Ancestor>,
    by_answer: FxHashMap<Digest, usize>,
    /// The newest of each goal.
    by_goal: FxHashMap<Digest, usize>,
    /// Goals that this walk trusted wrongly, if the search has any answer at all.
    pub doubted: Vec<Digest>,
}

impl Ancestors {
    #[inline]
    pub fn len(&self) -> usize {
        self.branch.len()
    }

    pub fn bytes(&self) -> usize {
        let entries = self.by_answer.capacity() + self.by_goal.capacity();
        size_of_val(&*self.branch)
            + size_of_val(&*self.doubted)
            + entries * size_of::<(Digest, usize)>()
    }

    pub fn push(&mut self, sample: Sample) {
        let index = self.branch.len();
        self.by_answer.insert(sample.with_answer, index);
        let renamed = self.by_goal.insert(sample.goal, index);
        let (trusted, fruitful, has_answer) = Default::default();
        self.branch.push(Ancestor {
            sample,
            trusted,
            fruitful,
            has_answer,
            fruitful_from: index,
            renamed,
        });
    }

    /// Takes the newest off, unless only `depth` are left.
    pub fn pop_above(&mut self, depth: usize) -> Option<Ancestor> {
        let ancestor = (self.branch.len() > depth).then(|| self.branch.pop())??;
        self.by_answer.remove(&ancestor.sample.with_answer);
        match ancestor.renamed {
            Some(older) => self.by_goal.insert(ancestor.sample.goal, older),
            None => self.by_goal.remove(&ancestor.sample.goal),
        };
        Some(ancestor)
    }

    pub fn truncate(&mut self, depth: usize) {
        while self.pop_above(depth).is_some() {}
    }

    pub fn identical(&self, sample: &Sample) -> Option<usize> {
        self.by_answer.get(&sample.with_answer).copied()
    }

    /// A renaming of the goal that has had no answer yet.
    pub fn unanswered(&self, sample: &Sample) -> Option<usize> {
        self.by_goal.get(&sample.goal).copied().filter(|&index| !self.branch[index].has_answer)
    }

    pub fn trust(&mut self, index: usize) {
        self.update(index, |it| it.trusted = true);
    }

    /// Notes that those from this index on lead to a goal that is explored elsewhere.
    pub fn make_fruitful(&mut self, first: usize) {
        let mut end = self.branch.len();
        while end > first {
            self.update(end - 1, |it| it.fruitful = true);
            let from = &mut self.branch[end - 1].fruitful_from;
            end = std::mem::replace(from, first.min(*from));
        }
    }

    pub fn note_answer(&mut self) {
        for index in (0..self.branch.len()).rev() {
            if self.branch[index].has_answer {
                break;
            }
            self.update(index, |it| (it.fruitful, it.has_answer) = (true, true));
        }
    }

    /// The first `depth`, for another walk that takes over a branch below them. Neither sees all
    /// their answers then, so neither may trust them. None if one is trusted now.
    pub fn share(&mut self, depth: usize) -> Option<Self> {
        let shared = self.branch.get_mut(..depth)?;
        if shared.iter().any(|ancestor| ancestor.trusted && !ancestor.fruitful) {
            return None;
        }
        let mut copy = Self::default();
        for ancestor in shared {
            (ancestor.fruitful, ancestor.has_answer) = (true, true);
            copy.push(ancestor.sample);
        }
        copy.note_answer();
        Some(copy)
    }

    /// Applies a change, and notes the goal when it comes to be both trusted and fruitful.
    fn update(&mut self, index: usize, change: impl FnOnce(&mut Ancestor)) {
        let ancestor = &mut self.branch[index];
        let was_doubted = ancestor.trusted && ancestor.fruitful;
        change(ancestor);
        let is_doubted = ancestor.trusted && ancestor.fruitful;
        self.doubted.extend((is_doubted && !was_doubted).then_some(ancestor.sample.goal));
    }
}
