//! The clauses of dynamic predicates, with their indexes.
//!
//! A predicate's clauses are linked in order along *lanes*. Lane 0 has them all. Each other lane
//! belongs to an argument and is built when a call first needs it: it has a chain for each key, and
//! one for the clauses with a variable there, which a [`Cursor`] merges.
//!
//! A call sees the clauses that were there when it started. So each clause has the times of its
//! birth and death, and stays linked as long as a *reader*, a choice point with a cursor, can see it.

use crate::Symbol;
use crate::term::Flat;
use rustc_hash::FxHashMap;

/// So many of the first arguments have keys.
pub(super) const KEYED: usize = 4;
/// So many clauses are scanned sooner than looked up.
const FEW: u32 = 8;
const END: u32 = u32::MAX;
const ALIVE: u64 = u64::MAX;
/// The key of a variable.
pub(super) const ANY: u64 = u64::MAX;
/// About what an entry in a hash table takes.
const BYTES_PER_CHAIN: usize = 48;

/// For each of the first arguments, a word that is the same for any two terms that unify.
pub(super) type Keys = [u64; KEYED];

#[derive(Clone, Copy, Debug, Default)]
struct Link {
    previous: u32,
    next: u32,
}

#[derive(Debug)]
struct Clause {
    /// The arguments of its head, and then its body.
    terms: Flat,
    keys: Keys,
    links: [Link; 1 + KEYED],
    /// Ascends along every chain.
    rank: i64,
    born: u64,
    died: u64,
}

#[derive(Clone, Copy, Debug)]
struct Chain {
    first: u32,
    last: u32,
    /// Where a new call starts: all clauses before this one are dead.
    start: u32,
    length: u32,
}

impl Default for Chain {
    fn default() -> Self {
        Self { first: END, last: END, start: END, length: 0 }
    }
}

impl Chain {
    fn insert(&mut self, clauses: &mut [Clause], lane: usize, id: u32, is_first: bool) {
        let (previous, next) = if is_first { (END, self.first) } else { (self.last, END) };
        clauses[id as usize].links[lane] = Link { previous, next };
        self.join(clauses, lane, previous, id);
        self.join(clauses, lane, id, next);
        if is_first || self.start == END {
            self.start = id;
        }
        self.length += 1;
    }

    fn remove(&mut self, clauses: &mut [Clause], lane: usize, id: u32) {
        let Link { previous, next } = clauses[id as usize].links[lane];
        self.join(clauses, lane, previous, next);
        if self.start == id {
            self.start = next;
        }
        self.length -= 1;
    }

    fn join(&mut self, clauses: &mut [Clause], lane: usize, previous: u32, next: u32) {
        *clauses
            .get_mut(previous as usize)
            .map_or(&mut self.first, |it| &mut it.links[lane].next) = next;
        *clauses.get_mut(next as usize).map_or(&mut self.last, |it| &mut it.links[lane].previous) =
            previous;
    }

    #[inline(always)]
    fn first_alive(&mut self, clauses: &[Clause], lane: usize) -> u32 {
        while let Some(dead) = clauses.get(self.start as usize).filter(|it| it.died != ALIVE) {
            self.start = dead.links[lane].next;
        }
        self.start
    }
}

#[derive(Debug, Default)]
struct Index {
    by_key: FxHashMap<u64, Chain>,
    open: Chain,
}

impl Index {
    fn chain(&mut self, key: u64, bytes: &mut usize) -> &mut Chain {
        if key == ANY {
            return &mut self.open;
        }
        self.by_key.entry(key).or_insert_with(|| {
            *bytes += BYTES_PER_CHAIN;
            Chain::default()
        })
    }
}

#[derive(Debug)]
pub(super) struct Predicate {
    pub symbol: Symbol,
    all: Chain,
    indexes: [Option<Box<Index>>; KEYED],
    /// The level of each reader's choice point and its time, oldest first. The newest may be gone.
    pub readers: Vec<(usize, u64)>,
    /// Erased clauses that a reader could still see.
    dead: Vec<u32>,
}

/// The next clause that fits a call, on each of the two chains that it follows.
#[derive(Clone, Copy, Debug)]
pub(in crate::solve) struct Cursor {
    pub(super) predicate: u32,
    lane: u8,
    positions: [u32; 2],
}

impl Cursor {
    pub fn is_finished(&self) -> bool {
        self.positions == [END; 2]
    }
}

#[derive(Debug, Default)]
pub(super) struct Database {
    predicates: Vec<Predicate>,
    clauses: Vec<Clause>,
    free: Vec<u32>,
    /// Counts the changes.
    time: u64,
    /// What the clauses' terms and the hash tables take.
    bytes: usize,
}

impl Database {
    pub fn bytes(&self) -> usize {
        self.bytes + size_of_val(&*self.clauses) + size_of_val(&*self.predicates)
    }

    pub fn time(&self) -> u64 {
        self.time
    }

    pub fn predicates(&self) -> impl Iterator<Item = &Predicate> {
        self.predicates.iter()
    }

    pub fn predicate(&mut self, predicate: u32) -> &mut Predicate {
        &mut self.predicates[predicate as usize]
    }

    pub fn terms(&self, clause: u32) -> &Flat {
        &self.clauses[clause as usize].terms
    }

    pub fn add_predicate(&mut self, symbol: Symbol) -> u32 {
        let (all, indexes, readers, dead) = Default::default();
        self.predicates.push(Predicate { symbol, all, indexes, readers, dead });
        self.predicates.len() as u32 - 1
    }

    pub fn add(&mut self, predicate: u32, terms: Flat, keys: Keys, is_first: bool) {
        self.time += 1;
        self.bytes += terms.bytes();
        let (born, links) = (self.time, Default::default());
        let rank = if is_first { -(born as i64) } else { born as i64 };
        let clause = Clause { terms, keys, links, rank, born, died: ALIVE };
        let id = self.free.pop().unwrap_or(self.clauses.len() as u32);
        match self.clauses.get_mut(id as usize) {
            Some(slot) => *slot = clause,
            None => self.clauses.push(clause),
        }
        let predicate = &mut self.predicates[predicate as usize];
        predicate.all.insert(&mut self.clauses, 0, id, is_first);
        for (at, index) in predicate.indexes.iter_mut().enumerate() {
            if let Some(index) = index {
                let chain = index.chain(keys[at], &mut self.bytes);
                chain.insert(&mut self.clauses, 1 + at, id, is_first);
            }
        }
    }

    /// Erases a clause. `newest_reader` is the time of the newest reader that may yet come to it.
    pub fn erase(&mut self, predicate: u32, id: u32, newest_reader: u64) {
        let clause = &mut self.clauses[id as usize];
        if clause.died != ALIVE {
            return;
        }
        self.time += 1;
        clause.died = self.time;
        if clause.born > newest_reader {
            self.unlink(predicate, id);
        } else {
            self.predicates[predicate as usize].dead.push(id);
        }
    }

    /// Frees the erased clauses that are younger than every reader.
    #[inline(always)]
    pub fn tidy(&mut self, predicate: u32) {
        loop {
            let Predicate { readers, dead, .. } = &mut self.predicates[predicate as usize];
            let newest = || readers.last().map_or(0, |reader| reader.1);
            match dead.pop_if(|id| self.clauses[*id as usize].born > newest()) {
                Some(id) => self.unlink(predicate, id),
                None => return,
            }
        }
    }

    fn unlink(&mut self, predicate: u32, id: u32) {
        let predicate = &mut self.predicates[predicate as usize];
        let clause = &mut self.clauses[id as usize];
        self.bytes -= std::mem::take(&mut clause.terms).bytes();
        let keys = clause.keys;
        predicate.all.remove(&mut self.clauses, 0, id);
        for (at, index) in predicate.indexes.iter_mut().enumerate() {
            let Some(index) = index else { continue };
            let chain = index.chain(keys[at], &mut self.bytes);
            chain.remove(&mut self.clauses, 1 + at, id);
            if chain.length == 0 && index.by_key.remove(&keys[at]).is_some() {
                self.bytes -= BYTES_PER_CHAIN;
            }
        }
        self.free.push(id);
    }

    #[cold]
    fn build_index(&mut self, all: Chain, at: usize) -> Box<Index> {
        let (mut index, mut id) = (Box::<Index>::default(), all.first);
        while let Some(&Clause { keys, links, .. }) = self.clauses.get(id as usize) {
            index.chain(keys[at], &mut self.bytes).insert(&mut self.clauses, 1 + at, id, false);
            id = links[0].next;
        }
        index
    }

    /// A cursor for a call that starts now, on the first lane that leaves few clauses to scan, or
    /// else on the one that leaves fewest.
    #[inline(always)]
    pub fn open(&mut self, predicate: u32, keys: &Keys) -> Cursor {
        let number = predicate as usize;
        let all = &mut self.predicates[number].all;
        let (mut lane, mut starts) = (0, [all.first_alive(&self.clauses, 0), END]);
        let (all, mut fewest) = (*all, all.length);
        for (at, key) in keys.iter().enumerate().filter(|(_, key)| **key != ANY) {
            if fewest <= FEW {
                break;
            }
            if self.predicates[number].indexes[at].is_none() {
                self.predicates[number].indexes[at] = Some(self.build_index(all, at));
            }
            let Some(index) = &mut self.predicates[number].indexes[at] else { continue };
            let mut empty = Chain::default();
            let chains = [index.by_key.get_mut(key).unwrap_or(&mut empty), &mut index.open];
            if chains[0].length + chains[1].length < fewest {
                (lane, fewest) = (1 + at, chains[0].length + chains[1].length);
                starts = chains.map(|chain| chain.first_alive(&self.clauses, lane));
            }
        }
        let positions = starts.map(|start| self.seek(start, lane, keys, self.time));
        Cursor { predicate, lane: lane as u8, positions }
    }

    /// The first clause from this one on that fits the keys, and was there at that time.
    #[inline(always)]
    fn seek(&self, mut id: u32, lane: usize, keys: &Keys, time: u64) -> u32 {
        while let Some(clause) = self.clauses.get(id as usize) {
            let fits = |(&own, &key): (&u64, &u64)| own == key || key == ANY || own == ANY;
            if clause.keys.iter().zip(keys).all(fits) && (clause.born..clause.died).contains(&time)
            {
                break;
            }
            id = clause.links[lane].next;
        }
        id
    }

    /// Gives the cursor's next clause, and moves it on.
    #[inline(always)]
    pub fn advance(&self, cursor: &mut Cursor, keys: &Keys, time: u64) -> Option<u32> {
        let rank = |id: u32| self.clauses.get(id as usize).map_or(i64::MAX, |clause| clause.rank);
        let [keyed, open] = cursor.positions;
        let position = &mut cursor.positions[usize::from(open != END && rank(open) < rank(keyed))];
        let (id, lane) = (*position, cursor.lane as usize);
        *position = self.seek(self.clauses.get(id as usize)?.links[lane].next, lane, keys, time);
        Some(id)
    }
}
