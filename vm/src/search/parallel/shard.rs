//! One shard of a tree, as a space: its top, and those pieces below the [`Cut`] that it is dealt.
//!
//! The top is the same tree under every order, since goals are chosen there in only one way. So
//! whichever of its walks ends a shard, it has covered the same pieces.

use super::cut::{Address, Cut};
use crate::core::Core;
use crate::search::space::{Event, Preference, Space, State};
use crate::{Digest, Halt, Stop};

/// Pieces differ much in size, so it takes many to make the shards alike.
const PIECES_PER_SHARD: usize = 1024;
const MOST_PIECES: usize = 1 << 17;

/// One of `count` parts of a search. They are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    fn owns(self, address: Address) -> bool {
        address.hash % u64::from(self.count) == u64::from(self.index)
    }
}

#[derive(Clone, Copy, Debug)]
enum Region {
    /// Above the cut. An answer there belongs to one shard, as a piece does.
    Top(Address),
    /// At the first choice, which the survey has made the space leave.
    Surveyed,
    OwnPiece,
    OtherPiece,
}

/// Where a search stands in its shard.
#[derive(Debug)]
pub(in crate::search) struct Sharding {
    shard: Shard,
    /// Found at the first choice.
    cut: Option<Cut>,
    region: Region,
    /// The choice points above the cut, each with its number of alternatives.
    top_choices: Vec<(Address, u32)>,
    /// The number of those below it.
    own_choices: usize,
    preference: Preference,
}

struct Sharded<'s> {
    state: &'s mut Sharding,
    whole: &'s mut dyn Space,
}

impl Sharding {
    pub fn new(shard: Shard) -> Self {
        Self {
            shard,
            cut: None,
            region: Region::Top(Address::default()),
            top_choices: Vec::new(),
            own_choices: 0,
            preference: Preference::Leftmost,
        }
    }

    pub fn on<'s>(&'s mut self, whole: &'s mut dyn Space) -> impl Space {
        Sharded { state: self, whole }
    }
}

impl Space for Sharded<'_> {
    fn advance(&mut self, fuel: &mut i32) -> Result<Event, Halt> {
        let Self { state, whole } = self;
        loop {
            if let Region::OtherPiece = state.region {
                return Ok(Event::Fail);
            }
            let event = whole.advance(fuel)?;
            match (&event, state.region) {
                (Event::Answer(_), Region::Top(address)) if !state.shard.owns(address) => continue,
                (&Event::Choice(count), Region::Top(address)) => {
                    state.top_choices.push((address, count));
                    if state.cut.is_none() {
                        let wanted = PIECES_PER_SHARD.saturating_mul(state.shard.count as usize);
                        state.cut = Some(Cut::survey(*whole, count, wanted.min(MOST_PIECES))?);
                        state.region = Region::Surveyed;
                    }
                }
                (Event::Choice(_), _) => state.own_choices += 1,
                _ => {}
            }
            return Ok(event);
        }
    }

    fn take(&mut self, alternative: u32, is_last: bool) -> Result<(), Halt> {
        let Self { state, whole } = self;
        if state.own_choices > 0 {
            state.own_choices -= usize::from(is_last);
            return whole.take(alternative, is_last);
        }
        let (parent, count) = *state.top_choices.last().expect("a choice point to return to");
        state.top_choices.pop_if(|_| is_last);
        let address = parent.child(alternative, count);
        if !state.cut.is_some_and(|cut| cut.is_piece(address)) {
            state.region = Region::Top(address);
            whole.prefer(Preference::Leftmost);
        } else if state.shard.owns(address) {
            state.region = Region::OwnPiece;
            whole.prefer(state.preference);
        } else {
            state.region = Region::OtherPiece;
            whole.keep_choices(state.top_choices.len());
            return Ok(());
        }
        whole.take(alternative, is_last)
    }

    fn keep_choices(&mut self, count: usize) {
        let state = &mut *self.state;
        state.top_choices.truncate(count);
        state.own_choices = state.own_choices.min(count - state.top_choices.len());
        self.whole.keep_choices(count);
    }

    fn is_outgrown(&mut self, steps: u64) -> bool {
        !matches!(self.state.region, Region::Surveyed) && self.whole.is_outgrown(steps)
    }

    fn prefer(&mut self, preference: Preference) {
        self.state.preference = preference;
    }

    fn size(&mut self) -> u64 {
        if let Region::Surveyed = self.state.region { 0 } else { self.whole.size() }
    }

    /// A goal above the cut has answers that this shard never sees, so it stands for no goal at
    /// another address. It can still loop without a choice.
    fn state(&mut self, max_words: usize) -> State {
        let salt = match self.state.region {
            Region::Top(address) => Digest::from(address.hash) << 1 | 1,
            Region::OwnPiece => 0,
            Region::Surveyed | Region::OtherPiece => return State::Unknown,
        };
        let mut state = self.whole.state(max_words);
        if let State::Known { goal, with_answer, .. } = &mut state {
            (*goal, *with_answer) = (*goal ^ salt, *with_answer ^ salt);
        }
        state
    }

    fn poll(&mut self, held: usize) -> Result<(), Stop> {
        self.whole.poll(held + size_of_val(&*self.state.top_choices))
    }

    fn core(&mut self) -> &mut Core {
        self.whole.core()
    }
}
