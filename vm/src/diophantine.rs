//! The combinatorial core of associative-commutative unification, which knows no terms.
//!
//! To unify two sums, flatten them, cancel what they share, and describe each remaining distinct
//! argument as a [`Summand`]. Each [`Splits::advance`] then gives one way to make the sums equal,
//! as a list of *pieces*. A piece stands for a fresh variable, and says how many copies of it each
//! summand receives. Unify every summand with the sum of what it receives; a rigid summand
//! receives exactly one copy of one piece, so it can stand for that piece itself.
//!
//! The pieces are the minimal solutions (the Hilbert basis) of `a1 x1 + ... = b1 y1 + ...`, whose
//! coefficients are the multiplicities; the splits are the subsets that leave no summand empty.
//!
//! Both phases can be exponential, so each step calls `poll` with the bytes held:
//!
//! ```
//! use strait_vm::{Budget, diophantine::{Splits, Summand}};
//!
//! let budget = Budget::default();
//! let mut poll = |bytes| budget.check_memory(bytes);
//! let variable = Summand { multiplicity: 1, rigid: None };
//! // X + Y = U + V
//! let mut splits = Splits::new(&[variable; 2], &[variable; 2], &mut poll)?;
//! let mut count = 0;
//! while splits.advance(&mut poll)? {
//!     count += 1;
//! }
//! assert_eq!(count, 7);
//! # Ok::<(), strait_vm::Stop>(())
//! ```

/// A distinct argument of a flattened sum.
#[derive(Clone, Copy, Debug)]
pub struct Summand {
    /// How often it occurs; at least 1.
    pub multiplicity: u32,
    /// `None` for a variable. Otherwise any key that differs only between terms that cannot unify,
    /// such as the top symbol.
    pub rigid: Option<u64>,
}

/// The copies of a piece that one summand receives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// Counts through the left summands, then the right ones.
    pub summand: usize,
    pub copies: u32,
}

/// A lazy enumeration of the ways to make two sums equal.
#[derive(Clone, Debug)]
pub struct Splits {
    rigid: Vec<bool>,
    basis: Vec<Vec<Share>>,
    /// For each summand, the last piece that could give it something.
    last_chance: Vec<Option<usize>>,
    /// For each summand, the number of taken pieces that give it something.
    received: Vec<u32>,
    /// Whether each piece decided so far is taken.
    taken: Vec<bool>,
    retreating: bool,
    bytes: usize,
}

impl Splits {
    pub fn new<E>(
        left: &[Summand],
        right: &[Summand],
        poll: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Self, E> {
        let summands = [left, right].concat();
        let Basis { pieces, by_summand, bytes } = Basis::of(&summands, left.len(), poll)?;
        let last_chance: Vec<_> = by_summand.iter().map(|pieces| pieces.last().copied()).collect();
        Ok(Self {
            rigid: summands.iter().map(|summand| summand.rigid.is_some()).collect(),
            basis: pieces,
            retreating: last_chance.contains(&None),
            last_chance,
            received: vec![0; summands.len()],
            taken: Vec::new(),
            bytes,
        })
    }

    /// Moves to the next split; `false` when none is left. After an error it can be called again.
    pub fn advance<E>(&mut self, poll: &mut impl FnMut(usize) -> Result<(), E>) -> Result<bool, E> {
        loop {
            poll(self.bytes)?;
            let index = self.taken.len();
            if self.retreating {
                match self.taken.pop() {
                    None => return Ok(false),
                    Some(true) => {
                        self.basis[index - 1].iter().for_each(|s| self.received[s.summand] -= 1);
                        self.leave_out(index - 1);
                    }
                    Some(false) => {}
                }
            } else if let Some(piece) = self.basis.get(index) {
                if piece.iter().any(|s| self.rigid[s.summand] && self.received[s.summand] > 0) {
                    self.leave_out(index);
                } else {
                    piece.iter().for_each(|share| self.received[share.summand] += 1);
                    self.taken.push(true);
                }
            } else {
                self.retreating = true;
                return Ok(true);
            }
        }
    }

    /// Goes on without this piece, or retreats if some summand would then stay empty.
    fn leave_out(&mut self, index: usize) {
        self.retreating = self.basis[index].iter().any(|share| {
            self.received[share.summand] == 0 && self.last_chance[share.summand] == Some(index)
        });
        if !self.retreating {
            self.taken.push(false);
        }
    }

    /// The pieces of the current split.
    pub fn pieces(&self) -> impl Iterator<Item = &[Share]> {
        self.basis.iter().zip(&self.taken).filter(|(_, taken)| **taken).map(|(piece, _)| &piece[..])
    }

    /// About how much memory this holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

/// The minimal solutions that give each rigid summand at most one copy.
struct Basis {
    pieces: Vec<Vec<Share>>,
    by_summand: Vec<Vec<usize>>,
    bytes: usize,
}

/// A vector on its way to a solution. Each side grows in order of index, so none is reached twice.
#[derive(Clone)]
struct Candidate {
    shares: Vec<Share>,
    /// The left side's total less the right side's.
    excess: i64,
    next_left: usize,
    next_right: usize,
    rigid: Option<u64>,
}

impl Basis {
    /// Searches breadth first, always adding to the lighter side (Fortenbacher's method).
    fn of<E>(
        summands: &[Summand],
        left_count: usize,
        poll: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Self, E> {
        let by_summand = vec![Vec::new(); summands.len()];
        let mut basis = Self { pieces: Vec::new(), by_summand, bytes: 0 };
        let shares = Vec::new();
        let start =
            Candidate { shares, excess: 0, next_left: 0, next_right: left_count, rigid: None };
        let (mut level, mut level_bytes) = (vec![start], 0);
        while !level.is_empty() {
            let (mut next_level, mut next_bytes) = (Vec::new(), 0);
            for candidate in &level {
                let lighter_side = match candidate.excess {
                    ..=0 => candidate.next_left..left_count,
                    _ => candidate.next_right..summands.len(),
                };
                for index in lighter_side {
                    poll(basis.bytes + level_bytes + next_bytes)?;
                    let Some(grown) = candidate.grow(index, summands[index]) else { continue };
                    if basis.has_piece_within(&grown, index) {
                        continue;
                    }
                    let bytes = 2 * (size_of::<Candidate>() + size_of_val(&grown.shares[..]));
                    if grown.excess == 0 {
                        basis.add(grown.shares, bytes);
                    } else {
                        next_bytes += bytes;
                        next_level.push(grown);
                    }
                }
            }
            (level, level_bytes) = (next_level, next_bytes);
        }
        Ok(basis)
    }

    fn add(&mut self, piece: Vec<Share>, bytes: usize) {
        piece.iter().for_each(|share| self.by_summand[share.summand].push(self.pieces.len()));
        self.pieces.push(piece);
        self.bytes += bytes;
    }

    /// No piece lay within the candidate before `grown_at` grew, so only pieces with it can now.
    fn has_piece_within(&self, candidate: &Candidate, grown_at: usize) -> bool {
        let size: u32 = candidate.shares.iter().map(|share| share.copies).sum();
        size > 2
            && self.by_summand[grown_at].iter().any(|&piece| {
                self.pieces[piece]
                    .iter()
                    .all(|share| candidate.copies(share.summand) >= share.copies)
            })
    }
}

impl Candidate {
    fn copies(&self, summand: usize) -> u32 {
        self.shares.iter().find(|share| share.summand == summand).map_or(0, |share| share.copies)
    }

    /// One more copy for a summand of the lighter side, if rigidity allows it.
    fn grow(&self, index: usize, summand: Summand) -> Option<Self> {
        if let Some(key) = summand.rigid
            && (self.rigid.is_some_and(|other| other != key) || self.copies(index) > 0)
        {
            return None;
        }
        let mut grown = self.clone();
        grown.rigid = self.rigid.or(summand.rigid);
        match grown.shares.iter_mut().find(|share| share.summand == index) {
            Some(share) => share.copies += 1,
            None => grown.shares.push(Share { summand: index, copies: 1 }),
        }
        if self.excess <= 0 {
            (grown.excess, grown.next_left) =
                (self.excess + i64::from(summand.multiplicity), index);
        } else {
            (grown.excess, grown.next_right) =
                (self.excess - i64::from(summand.multiplicity), index);
        }
        Some(grown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Stop};

    fn variables(multiplicities: &[u32]) -> Vec<Summand> {
        multiplicities.iter().map(|&multiplicity| Summand { multiplicity, rigid: None }).collect()
    }

    fn splits(left: &[Summand], right: &[Summand]) -> Splits {
        Splits::new(left, right, &mut |_| Ok::<_, Stop>(())).unwrap()
    }

    fn count(left: &[Summand], right: &[Summand]) -> usize {
        let mut splits = splits(left, right);
        std::iter::from_fn(|| splits.advance(&mut |_| Ok::<_, Stop>(())).unwrap().then_some(()))
            .count()
    }

    #[test]
    fn counts_the_known_unifiers() {
        let constants = [0, 1, 2].map(|key| Summand { multiplicity: 1, rigid: Some(key) });
        assert_eq!(count(&variables(&[1, 1, 1]), &variables(&[1, 1])), 25);
        assert_eq!(count(&variables(&[3]), &variables(&[1, 1, 1])), 981);
        assert_eq!(count(&variables(&[1, 1]), &constants), 6);
        assert_eq!(count(&variables(&[2]), &constants), 0);
        assert_eq!(count(&variables(&[1]), &[]), 0);
        assert_eq!(count(&[], &[]), 1);
    }

    #[test]
    fn the_basis_is_the_minimal_solutions() {
        let digits = |base: u32, n: u32| [0, 1, 2, 3].map(|place| n / base.pow(place) % base);
        for [a, b, c, d] in (0..256).map(|n| digits(4, n).map(|digit| digit + 1)) {
            let solves = |v: &[u32; 4]| a * v[0] + b * v[1] == c * v[2] + d * v[3];
            let all: Vec<_> = (1..625).map(|n| digits(5, n)).filter(solves).collect();
            let minimal =
                |v: &&[u32; 4]| !all.iter().any(|w| w != *v && (0..4).all(|i| w[i] <= v[i]));
            let mut expected: Vec<_> = all.iter().filter(minimal).copied().collect();
            let mut found = Vec::new();
            for piece in splits(&variables(&[a, b]), &variables(&[c, d])).basis {
                let mut vector = [0; 4];
                piece.iter().for_each(|share| vector[share.summand] = share.copies);
                found.push(vector);
            }
            expected.sort_unstable();
            found.sort_unstable();
            assert_eq!(found, expected, "{a} {b} = {c} {d}");
        }
    }

    #[test]
    fn a_huge_basis_stops_at_the_memory_limit() {
        let budget = Budget::new(1 << 20);
        let mut poll = |bytes| budget.check_memory(bytes);
        let result = Splits::new(&variables(&[40]), &variables(&[1; 40]), &mut poll);
        assert_eq!(result.err(), Some(Stop::Memory));
    }
}
