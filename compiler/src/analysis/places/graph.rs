//! Places as a graph that can be unified. A place knows the constructors written in it, and each of
//! those has a place for each argument. A recursive type is a cycle.

use crate::rules::Symbol;
use petgraph::unionfind::UnionFind;

pub(super) type Place = u32;

/// A set of integers. Each of the first few has a bit; a set with any other is taken to be all.
pub(super) type Integers = u32;
pub(super) const ALL_INTEGERS: Integers = Integers::MAX;

const NO_SHAPE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The place that this one has been unified with, or itself. Only there does the rest count.
    parent: Place,
    /// One of the symbols that stand here. They are all in one family.
    member: Option<Symbol>,
    integers: Integers,
    first_shape: u32,
    latest_copy: Place,
}

/// A constructor with arguments, in some place.
#[derive(Clone, Copy, Debug)]
struct Shape {
    symbol: Symbol,
    arity: u32,
    /// The place of the first argument. The others follow it.
    arguments: Place,
    next: u32,
}

#[derive(Debug)]
pub(super) struct Graph {
    entries: Vec<Entry>,
    shapes: Vec<Shape>,
    /// Symbols that have shared a place.
    pub families: UnionFind<u32>,
    /// How many shapes have been looked through. Nothing else can take more than linear time.
    pub effort: usize,
    pairs: Vec<(Place, Place)>,
}

impl Graph {
    pub fn new(symbols: usize) -> Self {
        let (entries, shapes, pairs) = Default::default();
        Self { entries, shapes, families: UnionFind::new(symbols), effort: 0, pairs }
    }

    /// The first of `count` new places.
    pub fn add(&mut self, count: u32) -> Place {
        let first = self.entries.len() as Place;
        self.entries.extend((first..first + count).map(|parent| Entry {
            parent,
            member: None,
            integers: 0,
            first_shape: NO_SHAPE,
            latest_copy: 0,
        }));
        first
    }

    pub fn root(&mut self, mut place: Place) -> Place {
        loop {
            let parent = self.entries[place as usize].parent;
            if parent == place {
                return place;
            }
            let grandparent = self.entries[parent as usize].parent;
            self.entries[place as usize].parent = grandparent;
            place = grandparent;
        }
    }

    fn entry(&mut self, place: Place) -> &mut Entry {
        let root = self.root(place);
        &mut self.entries[root as usize]
    }

    /// One of the symbols in a place, and its integers.
    pub fn contents(&mut self, place: Place) -> (Option<Symbol>, Integers) {
        let entry = self.entry(place);
        (entry.member, entry.integers)
    }

    /// The same for each place that holds a symbol.
    pub fn all_contents(&self) -> impl Iterator<Item = (Place, Symbol, Integers)> {
        let roots = (0..).zip(&self.entries).filter(|(place, entry)| entry.parent == *place);
        roots.filter_map(|(place, entry)| Some((place, entry.member?, entry.integers)))
    }

    /// Each constructor in each place, oldest first, with the place of its first argument.
    pub fn shapes(&self) -> impl Iterator<Item = (Symbol, Place)> {
        self.shapes.iter().map(|shape| (shape.symbol, shape.arguments))
    }

    pub fn put_integers(&mut self, place: Place, integers: Integers) {
        self.entry(place).integers |= integers;
    }

    pub fn put_symbol(&mut self, place: Place, symbol: Symbol) {
        let member = *self.entry(place).member.get_or_insert(symbol);
        if member != symbol {
            self.families.union(member.0, symbol.0);
        }
    }

    /// The place of the first argument that this constructor has here.
    pub fn arguments(&mut self, place: Place, symbol: Symbol) -> Option<Place> {
        let mut next = self.entry(place).first_shape;
        while let Some(shape) = self.shapes.get(next as usize) {
            if shape.symbol == symbol {
                return Some(shape.arguments);
            }
            (next, self.effort) = (shape.next, self.effort + 1);
        }
        None
    }

    fn add_shape(&mut self, place: Place, shape: Shape) {
        let number = self.shapes.len() as u32;
        let next = std::mem::replace(&mut self.entry(place).first_shape, number);
        self.shapes.push(Shape { next, ..shape });
    }

    /// Puts a constructor in a place, and gives the place of its first argument.
    pub fn put_shape(&mut self, place: Place, symbol: Symbol, arity: u32) -> Place {
        self.arguments(place, symbol).unwrap_or_else(|| {
            let arguments = self.add(arity);
            self.put_symbol(place, symbol);
            self.add_shape(place, Shape { symbol, arity, arguments, next: NO_SHAPE });
            arguments
        })
    }

    pub fn unify(&mut self, first: Place, second: Place) {
        self.pairs.push((first, second));
        while let Some((first, second)) = self.pairs.pop() {
            let (first, second) = (self.root(first), self.root(second));
            if first == second {
                continue;
            }
            // The older place has had more time to gather shapes, so it keeps them.
            let (kept, merged) = (first.min(second), first.max(second));
            let Entry { member, integers, first_shape: mut next, .. } =
                self.entries[merged as usize];
            self.entries[merged as usize].parent = kept;
            self.entries[kept as usize].integers |= integers;
            member.inspect(|&member| self.put_symbol(kept, member));
            while let Some(&shape) = self.shapes.get(next as usize) {
                match self.arguments(kept, shape.symbol) {
                    Some(known) => self
                        .pairs
                        .extend((0..shape.arity).map(|n| (known + n, shape.arguments + n))),
                    None => self.add_shape(kept, shape),
                }
                next = shape.next;
            }
        }
    }

    /// Copies `count` places with all that they lead to, unless that makes more than `most`.
    pub fn copy(&mut self, first: Place, count: u32, most: u32) -> Option<Place> {
        let start = self.add(count);
        self.pairs.extend((0..count).map(|index| (first + index, start + index)));
        while let Some((original, copy)) = self.pairs.pop() {
            let original = self.root(original) as usize;
            let entry = self.entries[original];
            if entry.latest_copy >= start {
                self.entries[copy as usize].parent = entry.latest_copy;
                continue;
            }
            self.entries[original].latest_copy = copy;
            self.entries[copy as usize] = Entry { parent: copy, first_shape: NO_SHAPE, ..entry };
            let mut next = entry.first_shape;
            while let Some(&shape) = self.shapes.get(next as usize) {
                if self.entries.len() as u32 - start + shape.arity > most {
                    self.pairs.clear();
                    return None;
                }
                let arguments = self.add(shape.arity);
                self.add_shape(copy, Shape { arguments, ..shape });
                self.pairs.extend((0..shape.arity).map(|n| (shape.arguments + n, arguments + n)));
                next = shape.next;
            }
        }
        Some(start)
    }
}
