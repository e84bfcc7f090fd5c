//! What a search order sees of a strategy: a tree of numbered alternatives.

use super::walk::{Progress, Walk};
use crate::core::Core;
use crate::{Answer, Digest, Halt, Stop, Value};

/// The steps that a space may take before the order looks at the limits again.
pub(super) const FUEL: i32 = 1024;

#[derive(Debug)]
pub(crate) enum Event {
    /// The space has pushed a choice point with this many alternatives, at least one.
    Choice(u32),
    /// Advancing further gives any more answers of this branch, and then `Fail`.
    Answer(Box<Answer>),
    Fail,
    /// The fuel ran out.
    Pause,
}

/// The goal that a space stands at, for the loop check.
#[derive(Clone, Copy, Debug)]
pub(crate) enum State {
    /// Digests up to renaming: of the goal alone, and together with the answer so far.
    Known {
        goal: Digest,
        with_answer: Digest,
        words: usize,
    },
    TooLarge,
    Unknown,
}

/// Which goal to choose on, where several could be. Each gives another tree with the same solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Preference {
    #[default]
    Leftmost,
    FewestAlternatives,
    /// The leftmost, even if that guesses what another call will give. A guess may fail at once
    /// where following demand would list every value of that call.
    Guessing,
}

/// A tree of alternatives, explored through a stack of choice points. Taking the same alternatives
/// must always lead to the same choices, because orders return to a branch by replaying it.
pub(crate) trait Space {
    /// Runs on, spending fuel, until something happens.
    fn advance(&mut self, fuel: &mut i32) -> Result<Event, Halt>;

    /// Returns to the newest choice point and starts an alternative. `is_last` drops the point.
    fn take(&mut self, alternative: u32, is_last: bool) -> Result<(), Halt>;

    /// Drops all choice points but the oldest `count`.
    fn keep_choices(&mut self, count: usize);

    /// Whether the goal at a choice or a pause is found to have no solution, because some result is
    /// too small for its call. It looks only as often as the `steps` since the last time pay for.
    fn is_outgrown(&mut self, _steps: u64) -> bool {
        false
    }

    /// Holds for the choices from here on. A space that has only one tree ignores it.
    fn prefer(&mut self, _: Preference) {}

    /// The size of the goal at a choice or a pause.
    fn size(&mut self) -> u64;

    /// The goal at a choice or a pause, if it has at most about `max_words`.
    fn state(&mut self, max_words: usize) -> State;

    /// Fails if the work must stop. `held` is the bytes that the order holds.
    fn poll(&mut self, held: usize) -> Result<(), Stop>;

    fn core(&mut self) -> &mut Core;

    /// The list of the goal's variables. Unless the search is a step of another, it is the first root.
    fn variables(&mut self) -> Value {
        self.core().roots[0]
    }

    /// Does [`Walk::run`]. No space needs its own: this gives each kind a copy of the loop.
    fn carry(&mut self, walk: &mut Walk, until: u64, held: usize) -> Result<Progress, Halt> {
        walk.run_in(self, until, held)
    }
}

/// Advances to the next choice of a branch that has been explored before.
pub(super) fn replay_to_choice(space: &mut dyn Space) -> Result<u32, Halt> {
    loop {
        space.core().poll()?;
        match space.advance(&mut { FUEL })? {
            Event::Choice(count) => return Ok(count),
            Event::Pause | Event::Answer(_) => {}
            Event::Fail => return Err(crate::Fault::Other("a branch of the search did not repeat itself; host functions must give the same value each time".into()).into()),
        }
    }
}
