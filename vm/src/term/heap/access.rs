//! Reading and making cells, for the code outside `term`.
//!
//! A view guarantees that its address lies in the heap. An index is cut to 16 bits, and the region
//! ends with that much slack, so even a wrong one reads no memory but the heap's.

use super::{Change, Heap};
use crate::term::views::{Cell, Record, for_each_index};
use crate::{Stop, Symbol, Value};

pub(super) const SLACK: usize = 1 << 16;

impl Heap {
    #[inline(always)]
    fn near(&self, boxed: Value, index: usize) -> Value {
        debug_assert!(index < self.shapes.size(boxed));
        self.field(boxed, index % SLACK)
    }

    /// An argument of a cell.
    #[inline(always)]
    pub fn part(&self, cell: Cell, index: usize) -> Value {
        self.near(cell.0, index)
    }

    /// An argument of a term with a symbol, numerals included.
    #[inline(always)]
    pub fn argument(&self, term: Value, index: usize) -> Value {
        if term.is_boxed() { self.near(term, index) } else { self.shapes.predecessor(term) }
    }

    /// The words of a term's cell; none for a numeral, a constant or a variable.
    #[inline(always)]
    pub fn parts(&self, term: Value) -> &[Value] {
        let Some(symbol) = term.symbol().filter(|_| term.is_boxed()) else { return &[] };
        // SAFETY: a boxed value points to a whole cell, which cannot change while it is borrowed.
        unsafe {
            std::slice::from_raw_parts(
                self.base().add(term.payload()),
                self.shapes[symbol].arity as usize,
            )
        }
    }

    /// The arguments of a term; none unless it has a symbol.
    pub fn arguments(&self, term: Value) -> impl DoubleEndedIterator<Item = Value> + '_ {
        let arity = term.symbol().map_or(0, |symbol| self.shapes[symbol].arity as usize);
        (0..arity).map(move |index| self.argument(term, index))
    }

    /// The head and the tail of a list that is not empty. The tail is not resolved.
    #[inline(always)]
    pub fn split_list(&self, list: Value) -> Option<(Value, Value)> {
        let cell = self.resolve(list).as_cell(Symbol::CONS)?;
        Some((self.resolve(self.part(cell, 0)), self.part(cell, 1)))
    }

    /// The items of a list, as far as it is known.
    pub fn items(&self, list: Value) -> impl Iterator<Item = Value> + '_ {
        let cells = std::iter::successors(self.split_list(list), |cell| self.split_list(cell.1));
        // Altered code could make a cyclic list.
        cells.map(|cell| cell.0).take(self.allowance)
    }

    /// One of the first fields of a record.
    #[inline(always)]
    pub fn get(&self, record: Record, index: usize) -> Value {
        self.near(record.0, index)
    }

    /// All the fields of a record, however many.
    #[inline(always)]
    pub fn fields(&self, record: Record) -> impl ExactSizeIterator<Item = Value> + '_ {
        (0..record.size()).map(move |index| self.field(record.0, index))
    }

    /// Changes a record's first field, so that backtracking restores it.
    pub fn set_first(&mut self, record: Record, content: Value) {
        self.update(record.0, content);
    }

    #[inline(always)]
    fn variable_holding(&mut self, mark: Value) -> Value {
        let address = self.allocate(1);
        self.store(address, mark);
        Value::variable(address)
    }

    /// A variable that no term points to yet.
    #[inline(always)]
    pub fn new_variable(&mut self) -> Value {
        self.variable_holding(Value::FRESH)
    }

    /// A variable that is about to become part of a term.
    #[inline(always)]
    pub fn new_captured_variable(&mut self) -> Value {
        self.variable_holding(Value::CAPTURED)
    }

    /// The term `symbol(arguments)`, as data.
    pub fn make(&mut self, symbol: Symbol, arguments: &[Value]) -> Value {
        if let [inner] = *arguments
            && let Some(numeral) = self.shapes.immediate(symbol, &[self.resolve(inner)])
        {
            return numeral;
        }
        if arguments.is_empty() {
            return Value::atom(symbol);
        }
        let address = self.allocate(arguments.len());
        let mut term = Value::cell(symbol, address);
        for (index, &argument) in arguments.iter().enumerate() {
            let argument = self.capture(argument);
            term = term.holding(argument);
            self.store(address + index, argument);
        }
        term
    }

    pub fn make_list(&mut self, items: &[Value]) -> Result<Value, Stop> {
        self.reserve(2 * items.len())?;
        Ok(items.iter().rfold(Value::NIL, |tail, &item| self.make(Symbol::CONS, &[item, tail])))
    }

    /// `steps` applications of a unary `symbol` to a closed value.
    pub fn raise(&mut self, symbol: Symbol, inner: Value, steps: usize) -> Result<Value, Stop> {
        self.reserve(steps)?;
        Ok((0..steps).fold(inner, |term, _| self.make(symbol, &[term])))
    }

    /// A cell over closed arguments, given by their index. The symbol is not counted.
    #[inline(always)]
    pub fn make_closed(
        &mut self,
        symbol: Symbol,
        arity: usize,
        argument: impl Fn(usize) -> Value,
    ) -> Value {
        let address = self.allocate(arity);
        if arity == 2 {
            let (first, second) = (argument(0), argument(1));
            self.store(address, first);
            self.store(address + 1, second);
        } else {
            for_each_index(arity, |index| self.store(address + index, argument(index)));
        }
        Value::cell(symbol, address)
    }

    /// A cell over [captured](Self::capture) arguments, which may be new variables.
    #[inline(always)]
    pub fn make_open(
        &mut self,
        symbol: Symbol,
        arity: usize,
        mut argument: impl FnMut(&mut Self, usize) -> Value,
    ) -> Value {
        let address = self.allocate(arity);
        let mut term = Value::cell(symbol, address);
        for index in 0..arity {
            let part = argument(self, index);
            term = term.holding(part);
            self.store(address + index, part);
        }
        term
    }

    /// Sets an argument that [`make_closed`](Self::make_closed) was given no value for.
    #[inline(always)]
    pub fn fill(&mut self, cell: Value, index: usize, argument: Value) {
        if cell.is_boxed() {
            let address = cell.payload() + index % SLACK;
            self.store(address, argument);
            if address < self.nursery.start {
                self.report_filled(address);
            }
        }
    }

    /// Tells the collector that a cell outside the nursery may point into it.
    #[cold]
    fn report_filled(&mut self, address: usize) {
        self.trail.push(Change { cell: Value::record(1, address), before: Value::FILLED });
    }

    /// Stores words side by side, and gives the address of the first.
    #[inline(always)]
    pub(in crate::term) fn place(&mut self, words: &[Value]) -> usize {
        assert!(words.len() <= Value::LARGEST_CELL, "a cell's size must fit its word");
        let address = self.allocate(words.len());
        words.iter().enumerate().for_each(|(index, &word)| self.store(address + index, word));
        address
    }

    /// A record of at least one field.
    #[inline(always)]
    pub fn make_record(&mut self, fields: &[Value]) -> Record {
        Record(Value::record(fields.len(), self.place(fields)))
    }

    /// A record whose size depends on data.
    pub fn make_large_record(&mut self, fields: &[Value]) -> Result<Record, Stop> {
        let fits = fields.len() <= Value::LARGEST_CELL;
        self.reserve(if fits { fields.len() } else { usize::MAX })?;
        Ok(self.make_record(fields))
    }

    /// A record of a header, and then `count` fields given by their index.
    #[inline(always)]
    pub fn make_record_with<const HEADER: usize>(
        &mut self,
        header: [Value; HEADER],
        count: usize,
        field: impl Fn(usize) -> Value,
    ) -> Record {
        let address = self.allocate(HEADER + count);
        (0..HEADER).for_each(|index| self.store(address + index, header[index]));
        for_each_index(count, |index| self.store(address + HEADER + index, field(index)));
        Record(Value::record(HEADER + count, address))
    }

    fn cache_address(&self, slot: u32) -> usize {
        let address = self.cache.start + slot as usize;
        assert!(address < self.cache.end, "the verifier checks slots");
        address
    }

    /// The value of a call on constants, if it is known.
    #[inline(always)]
    pub fn cached(&self, slot: u32) -> Option<Value> {
        Some(self.load(self.cache_address(slot))).filter(|&value| value != Value::NONE)
    }

    pub fn set_cached(&mut self, slot: u32, value: Value) {
        self.update(Value::record(1, self.cache_address(slot)), value);
    }
}

/// Machine code allocates and reads cells by itself.
#[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
impl Heap {
    /// The address in memory of the heap's first word.
    pub fn base_address(&self) -> u64 {
        self.base().expose_provenance() as u64
    }

    /// The address in memory of a cached value, which is [`Value::NONE`] until it is known.
    pub fn cached_address(&self, slot: u32) -> u64 {
        self.base_address() + (size_of::<Value>() * self.cache_address(slot)) as u64
    }

    pub fn nursery_start(&self) -> usize {
        self.nursery.start
    }

    /// The words that may be allocated before the next collection.
    #[inline(always)]
    pub fn free_words(&self) -> std::ops::Range<usize> {
        self.top..self.limit
    }

    /// # Safety
    /// The words from the old top up to this one lie in the nursery, and hold whole cells.
    #[inline(always)]
    pub unsafe fn set_top(&mut self, top: usize) {
        self.top = top;
    }
}
