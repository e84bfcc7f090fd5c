//! Copies of terms as runs of words, which one pass puts back on the heap.
//!
//! A copy starts with its roots, and a pointer in it is an offset into the run. Unlike a
//! [`Graph`](crate::Graph) it is only ever read back, so it keeps the heap's own layout.

use super::Heap;
use crate::{Stop, Value};

/// Terms held off the heap.
#[derive(Debug, Default)]
pub(crate) struct Flat(Box<[Value]>);

/// A list that grows off the heap, by copies of its items.
#[derive(Debug, Default)]
pub(crate) struct FlatList {
    words: Vec<Value>,
    /// Where the last cell of the list is.
    last: usize,
    has_variables: bool,
}

impl Flat {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

impl FlatList {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.words.capacity() * size_of::<Value>()
    }
}

#[inline(always)]
fn is_pointer(word: Value) -> bool {
    word.is_boxed() && !word.is_unbound_mark()
}

impl Heap {
    /// Takes the words from `start` on as roots, and appends a copy of all that they lead to, for
    /// a run that will lie at `base`. Says whether it holds a variable. With `SHARES`, closed terms
    /// stay where they are.
    #[inline(always)]
    fn copy_reachable<const SHARES: bool>(
        &mut self,
        words: &mut Vec<Value>,
        start: usize,
        base: usize,
    ) -> bool {
        // While the copy runs, a cell's first word leads to its copy.
        let mut changed = std::mem::take(&mut self.pairs);
        changed.clear();
        let (mut scanned, mut has_variables) = (start, false);
        while let Some(&word) = words.get(scanned) {
            if is_pointer(word) {
                let term = self.resolve(word);
                words[scanned] = if term.is_forward() {
                    Value::variable(term.payload())
                } else if !term.is_boxed() || SHARES && !term.is_open() {
                    term
                } else if self.field(term, 0).is_forward() {
                    term.closed().with_payload(self.field(term, 0).payload())
                } else {
                    let place = base + words.len();
                    changed.push((term, self.field(term, 0)));
                    if term.is_variable() {
                        has_variables = true;
                        words.push(Value::CAPTURED);
                    } else {
                        words.extend((0..self.shapes.size(term)).map(|at| self.field(term, at)));
                    }
                    self.store(term.payload(), Value::forward(place));
                    if term.is_variable() { term } else { term.closed() }.with_payload(place)
                };
            }
            scanned += 1;
        }
        changed.iter().for_each(|&(cell, first)| self.store(cell.payload(), first));
        self.pairs = changed;
        if has_variables {
            self.reopen(words, start, base);
        }
        has_variables
    }

    /// Marks the pointers of a new copy that may lead to a variable. A cell lies after the first
    /// pointer to it, so one backward pass decides all but those that point back to a shared cell.
    fn reopen(&self, words: &mut [Value], start: usize, base: usize) {
        for index in (start..words.len()).rev() {
            let word = words[index];
            if word.is_boxed() && word.symbol().is_some() && word.payload() >= base {
                let place = word.payload() - base;
                let fields = &words[place..][..self.shapes.size(word)];
                if place <= index || fields.iter().any(|field| field.is_open()) {
                    words[index] = word.holding(Value::FRESH);
                }
            }
        }
    }

    /// Puts a run of words on the heap, and gives its address.
    #[inline(always)]
    fn relocate(&mut self, words: &[Value]) -> Result<usize, Stop> {
        self.reserve(words.len())?;
        let base = self.allocate(words.len());
        for (address, &word) in (base..).zip(words) {
            self.store(
                address,
                Value::from_bits(word.0 + if is_pointer(word) { base as u64 } else { 0 }),
            );
        }
        Ok(base)
    }

    /// A term like this one, with new variables.
    pub fn copy_term(&mut self, term: Value) -> Result<Value, Stop> {
        let mut words = std::mem::take(&mut self.pending);
        words.clear();
        words.push(term);
        self.copy_reachable::<true>(&mut words, 0, self.top);
        self.reserve(words.len())?;
        let base = self.allocate(words.len());
        (base..).zip(&words).for_each(|(address, &word)| self.store(address, word));
        self.pending = words;
        Ok(self.load(base))
    }

    /// Copies the arguments of `term`, and then `last`.
    pub fn flatten_arguments(&mut self, term: Value, last: Value) -> Flat {
        let mut words = std::mem::take(&mut self.pending);
        words.clear();
        words.extend(self.arguments(term));
        words.push(last);
        self.copy_reachable::<false>(&mut words, 0, 0);
        let flat = Flat(words[..].into());
        self.pending = words;
        flat
    }

    /// Unifies the arguments of `term` with a new copy of those in `flat`, which were taken from a
    /// term with the same symbol. If they unify, gives the copy of the last root.
    #[inline]
    pub fn unify_arguments_with(
        &mut self,
        term: Value,
        flat: &Flat,
    ) -> Result<Option<Value>, Stop> {
        let arity = term.symbol().map_or(0, |symbol| self.shapes[symbol].arity as usize);
        let Some((&last, roots)) = flat.0.get(..=arity).and_then(<[_]>::split_last) else {
            return Ok(None);
        };
        let base = if flat.0.len() > arity + 1 { self.relocate(&flat.0)? } else { 0 };
        let placed =
            |word: Value| Value::from_bits(word.0 + if word.is_boxed() { base as u64 } else { 0 });
        let mut pairs = roots.iter().enumerate();
        let unifies = pairs.all(|(at, &root)| self.unify(placed(root), self.argument(term, at)));
        Ok(unifies.then(|| placed(last)))
    }

    /// Adds a copy of a term to the end of a list.
    pub fn append_copy(&mut self, list: &mut FlatList, item: Value) -> Result<(), Stop> {
        let start = list.words.len();
        // The list must fit on the heap, and that keeps its offsets within 32 bits.
        self.reserve(start)?;
        if start > 0 {
            list.words[list.last + 1] = Value::cell(crate::Symbol::CONS, start);
        }
        list.last = start;
        list.words.extend([item, Value::NIL]);
        if item.is_boxed() {
            list.has_variables |= self.copy_reachable::<false>(&mut list.words, start, 0);
        }
        Ok(())
    }

    pub fn import_list(&mut self, list: &FlatList) -> Result<Value, Stop> {
        if list.words.is_empty() {
            return Ok(Value::NIL);
        }
        let first = Value::cell(crate::Symbol::CONS, self.relocate(&list.words)?);
        let mut cell = first;
        while list.has_variables && cell.is_boxed() {
            let tail = self.field(cell, 1);
            if tail.is_boxed() {
                self.store(cell.payload() + 1, tail.holding(Value::FRESH));
            }
            cell = tail;
        }
        Ok(if list.has_variables { first.holding(Value::FRESH) } else { first })
    }
}
