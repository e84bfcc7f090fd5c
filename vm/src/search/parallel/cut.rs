//! Where the tree is cut into the pieces that shards are dealt.
//!
//! It is cut at the first depth that has enough branches, or else at its widest. But a *chain*, as
//! of "this number or a greater one", keeps nearly all its work behind its last alternative. So a
//! chain is followed below that depth, and each of its other alternatives is a piece. Likewise a
//! branch goes on for a while if it has taken last alternatives far more often than most.
//!
//! Every shard must cut alike. Nothing here depends on the clock, the memory or the search order.

use crate::search::space::{Event, FUEL, Space, State, replay_to_choice};
use crate::{Digest, Halt};

/// So many last alternatives in a row make a chain.
const SHORTEST_CHAIN: u32 = 6;
/// How far a chain from the first choice is followed. Each choice above a chain halves that.
const LONGEST_CHAIN: u32 = 1 << 22;
/// One branch in so many at the cut may go on, to so many times its depth.
const RARITY: usize = 16;
const MOST_EXTENSION: u32 = 8;
/// The survey stops after this many levels that are no wider, or this many dead ends in a row.
const MOST_NARROW_LEVELS: u32 = 16;
const MOST_DEAD_ENDS: usize = 32;
/// It leaves a branch that has no choice in so many pauses, and has so many for each piece wanted.
const MOST_PAUSES: usize = 256;
const PAUSES_PER_PIECE: usize = 16;
/// It looks for loops among so many nodes. Each piece has to find a loop anew, so if there is one,
/// it makes do with this fraction of the pieces.
const MOST_WATCHED: usize = 256;
const FRACTION_WITH_LOOPS: usize = 128;
const LARGEST_GOAL: usize = 1 << 20;

/// All that matters of the path to a node.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Address {
    depth: u32,
    /// The last alternatives in a row that it ends with.
    chain: u32,
    /// The alternatives on it that were not the last.
    turns: u32,
    pub hash: u64,
}

impl Address {
    pub fn child(self, alternative: u32, count: u32) -> Self {
        // The steps of SplitMix64.
        let mut hash = (self.hash ^ u64::from(alternative)).wrapping_add(0x9e37_79b9_7f4a_7c15);
        hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        let chain = if alternative + 1 == count { self.chain + 1 } else { 0 };
        let turns = self.turns + u32::from(chain == 0);
        Self { depth: self.depth + 1, chain, turns, hash: hash ^ hash >> 31 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    depth: u32,
    longest_chain: u32,
    least_turns: u32,
}

/// A node that the survey has yet to visit.
#[derive(Default)]
struct Sprout {
    path: Vec<u32>,
    address: Address,
    /// The goals above it, as far as they have been looked at.
    goals: Vec<Digest>,
    /// The size of the goal where its chain began.
    first_size: u64,
}

impl Cut {
    /// Whether a node, none of whose ancestors is a piece, is one.
    pub fn is_piece(self, Address { depth, chain, turns, .. }: Address) -> bool {
        let longest = self.longest_chain.checked_shr(depth - chain).unwrap_or(0);
        let is_rare = turns < self.least_turns && depth < MOST_EXTENSION * self.depth;
        depth >= self.depth && !is_rare && !(SHORTEST_CHAIN..longest).contains(&chain)
    }

    /// Surveys the tree breadth first, for about `wanted` pieces. The space is at its first choice,
    /// which has `count` alternatives and is the only one that it has afterwards.
    pub fn survey(space: &mut dyn Space, count: u32, wanted: usize) -> Result<Self, Halt> {
        let mut level: Vec<Sprout> = Sprout::default().children(count).collect();
        let mut cut = Self { depth: 1, longest_chain: LONGEST_CHAIN, least_turns: 0 };
        let mut surveyor = Surveyor { space, path: Vec::new(), pauses: wanted * PAUSES_PER_PIECE };
        let (mut enough, mut unwatched) = (wanted, MOST_WATCHED);
        let (mut widest, mut widened_at, mut dead_ends) = (level.len(), 1, 0);
        'levels: for depth in 2.. {
            if level.is_empty() || widest >= enough || depth > widened_at + MOST_NARROW_LEVELS {
                break;
            }
            for mut sprout in std::mem::take(&mut level) {
                let Some(count) = surveyor.visit(&sprout.path)? else {
                    dead_ends += 1;
                    if dead_ends == MOST_DEAD_ENDS || surveyor.pauses == 0 {
                        break 'levels;
                    }
                    continue;
                };
                dead_ends = 0;
                unwatched = unwatched.saturating_sub(1);
                if unwatched > 0 && sprout.repeats_goal(surveyor.space) {
                    enough = wanted / FRACTION_WITH_LOOPS;
                    cut.longest_chain = enough as u32;
                } else if unwatched > 0 && sprout.has_grown(surveyor.space) {
                    // It may be endless, unless goals are chosen in another way, as in a piece.
                    cut.longest_chain = 0;
                }
                level.extend(sprout.children(count));
                if level.len() > 4 * wanted {
                    break;
                }
            }
            if level.len() > widest {
                (widest, widened_at) = (level.len(), depth);
            }
            // A tree that stays as wide may be a chain, which takes some levels to show.
            if level.len() == widest && depth <= widened_at + SHORTEST_CHAIN {
                let mut turns: Vec<u32> = level.iter().map(|it| it.address.turns).collect();
                turns.sort_unstable();
                (cut.depth, cut.least_turns) = (depth, turns[widest / RARITY]);
            }
        }
        if enough < wanted {
            cut.least_turns = 0;
        }
        surveyor.space.keep_choices(1);
        Ok(cut)
    }
}

impl Sprout {
    fn children(&self, count: u32) -> impl Iterator<Item = Self> {
        (0..count).map(move |alternative| {
            let address = self.address.child(alternative, count);
            let path = [&self.path[..], &[alternative]].concat();
            Self { path, address, goals: self.goals.clone(), first_size: self.first_size }
        })
    }

    /// Whether its branch has had the goal that the space stands at, which it then notes.
    fn repeats_goal(&mut self, space: &mut dyn Space) -> bool {
        let State::Known { goal, .. } = space.state(LARGEST_GOAL) else { return false };
        let is_repeat = self.goals.contains(&goal);
        self.goals.push(goal);
        is_repeat
    }

    /// Whether it is on a chain whose goal grows with each link.
    fn has_grown(&mut self, space: &mut dyn Space) -> bool {
        let chain = self.address.chain;
        if chain == 1 {
            self.first_size = space.size();
        }
        chain > SHORTEST_CHAIN && space.size() >= self.first_size + u64::from(chain)
    }
}

struct Surveyor<'s> {
    space: &'s mut dyn Space,
    /// The path to the space's newest choice point.
    path: Vec<u32>,
    /// The effort that is left.
    pauses: usize,
}

impl Surveyor<'_> {
    /// The alternatives of the next choice below a path, if one comes soon enough.
    fn visit(&mut self, path: &[u32]) -> Result<Option<u32>, Halt> {
        let (&last, above) = path.split_last().expect("the root is never visited");
        let common = above.iter().zip(&self.path).take_while(|(new, old)| new == old).count();
        self.space.keep_choices(common + 1);
        for &alternative in &above[common..] {
            self.space.take(alternative, false)?;
            replay_to_choice(self.space)?;
        }
        self.path = above.to_vec();
        self.space.take(last, false)?;
        for _ in 0..MOST_PAUSES.min(self.pauses) {
            self.space.poll(0)?;
            match self.space.advance(&mut { FUEL })? {
                Event::Choice(count) => return Ok(Some(count)),
                Event::Fail => break,
                Event::Pause | Event::Answer(_) => self.pauses -= 1,
            }
        }
        Ok(None)
    }
}
