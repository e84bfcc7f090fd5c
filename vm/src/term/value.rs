//! A value is one word.
//!
//! ```text
//!  63    62     61       60-59  58-32           31-0
//!  open  boxed  integer  kind   symbol or size  address or count
//! ```
//!
//! Cells have no header, so matching sees a symbol without a load. *Open* means "may hold an
//! unbound variable": closed terms are skipped by the occurs check and run on the simplifier.

use crate::Symbol;

pub(super) const OPEN: u64 = 1 << 63;
pub(super) const BOXED: u64 = 1 << 62;
const INTEGER: u64 = 1 << 61;
const KIND: u64 = 3 << 59;
/// The machine's own cells: goals, continuations.
const RECORD: u64 = 1 << 59;
/// A node of a sum's bag. It has the kind of a record, and the highest bit of the size.
const NODE: u64 = RECORD | 1 << 58;
/// A large integer: a sign, then 32-bit digits, each as a small integer.
const BIG: u64 = 2 << 59;
const SPECIAL: u64 = 3 << 59;

pub(super) const VARIABLE: u64 = OPEN | BOXED | SPECIAL | 1 << 32;
const RIGID: u64 = SPECIAL | 2 << 32;
const NUMBERED: u64 = OPEN | SPECIAL | 3 << 32;
/// What an unbound variable's cell holds. It also points to the first two-word link of the
/// variable's waiting list, or to address 0.
const UNBOUND: u64 = OPEN | BOXED | INTEGER | 2 << 32;
pub(super) const CAPTURED: u64 = BIG;
/// In an unbound mark: a record that has waited on the variable has it for its result.
pub(super) const IS_RESULT: u64 = RECORD;
/// In an unbound mark: a domain is among the variable's waiting records.
const HAS_DOMAIN: u64 = 1 << 58;
const FIRST_SERIAL: u64 = 3;
pub(super) const LEAST_UNBOUND: u64 = OPEN | BOXED | INTEGER;
const FORWARD: u64 = BOXED | INTEGER;

#[derive(
    Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[repr(transparent)]
pub struct Value(pub(super) u64);

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Value({:#018x})", self.0)
    }
}

impl Value {
    pub const FALSE: Value = Value::atom(Symbol::FALSE);
    pub const TRUE: Value = Value::atom(Symbol::TRUE);
    pub const NIL: Value = Value::atom(Symbol::NIL);
    /// No term at all: an empty slot, or the end of one of the machine's lists.
    pub const NONE: Value = Value(SPECIAL | 4 << 32);
    /// In place of a call's result: the call must stay a normal form.
    pub const IRREDUCIBLE: Value = Value(SPECIAL | 5 << 32);
    pub const ZERO: Value = Value(Self::BIAS);
    /// [`IRREDUCIBLE`](Self::IRREDUCIBLE), where a comparison relies on the call being stuck.
    pub(crate) const STUCK: Value = Value(Self::IRREDUCIBLE.0 | 1);
    /// In the pattern of an exclusion: `_`, which stands for every term.
    pub const ANY: Value = Value::rigid(i32::MAX as u32);
    /// In a trail entry: it only reports a filled hole to the collector.
    pub(super) const FILLED: Value = Value(SPECIAL | 6 << 32);
    /// The content of a new variable that no term on the heap points to.
    pub(super) const FRESH: Value = Value(UNBOUND);
    /// The content of a new variable inside a term.
    pub(super) const CAPTURED: Value = Value(UNBOUND | CAPTURED);

    /// Small integers are biased, so that words compare as their numbers do.
    pub(crate) const BIAS: u64 = INTEGER | 1 << 60;
    pub(crate) const TAG_MASK: u32 = 0x3FFF_FFFF;

    /// The most words in a cell that has no symbol.
    pub(super) const LARGEST_CELL: usize = (1 << 26) - 1;

    /// The word, for code that stores or tests it.
    #[inline(always)]
    pub(crate) const fn bits(self) -> u64 {
        self.0
    }

    /// The inverse of [`bits`](Self::bits). The heap trusts the address in a boxed value, so one
    /// that did not come from the heap must pass the verifier before it goes there.
    #[inline(always)]
    pub(crate) const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// The word of a closed cell with this symbol, less its address.
    #[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
    pub(crate) const fn cell_bits(symbol: Symbol) -> u64 {
        Self::cell(symbol, 0).0
    }

    pub const fn atom(symbol: Symbol) -> Self {
        Self((symbol.0 as u64) << 32)
    }

    pub const fn boolean(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    /// `count` applications (at least one) of a counted symbol to its zero.
    pub const fn numeral(symbol: Symbol, count: u32) -> Self {
        Self(Self::atom(symbol).0 | count as u64)
    }

    #[inline]
    pub const fn integer(number: i64) -> Option<Self> {
        let value = Self(Self::BIAS.wrapping_add(number as u64));
        if value.is_small() { Some(value) } else { None }
    }

    /// An integer that is known to be small.
    #[inline]
    pub const fn index(number: usize) -> Self {
        Self::natural(number as u64)
    }

    /// An integer of at most 60 bits.
    #[inline]
    pub(crate) const fn natural(number: u64) -> Self {
        Self(Self::BIAS + number)
    }

    /// A variable of an evaluated term, which is never bound.
    pub const fn rigid(number: u32) -> Self {
        Self(RIGID | number as u64)
    }

    /// A logic variable in a [`Graph`](crate::Graph).
    pub const fn numbered(number: u32) -> Self {
        Self(NUMBERED | number as u64)
    }

    #[inline]
    pub(super) const fn cell(symbol: Symbol, address: usize) -> Self {
        Self(BOXED | Self::atom(symbol).0 | address as u64)
    }

    #[inline]
    pub(super) const fn record(size: usize, address: usize) -> Self {
        Self(OPEN | BOXED | RECORD | (size as u64) << 32 | address as u64)
    }

    #[inline]
    pub(super) const fn bag_node(size: usize, address: usize) -> Self {
        Self(BOXED | NODE | (size as u64) << 32 | address as u64)
    }

    pub(super) const fn big(size: usize, address: usize) -> Self {
        Self(BOXED | BIG | (size as u64) << 32 | address as u64)
    }

    #[inline]
    pub(super) const fn variable(address: usize) -> Self {
        Self(VARIABLE | address as u64)
    }

    #[inline]
    pub(super) const fn forward(address: usize) -> Self {
        Self(FORWARD | address as u64)
    }

    #[inline]
    pub const fn is_small(self) -> bool {
        self.0 >> 61 == 1
    }

    #[inline]
    pub const fn is_big(self) -> bool {
        self.0 >> 59 == (BOXED | BIG) >> 59
    }

    #[inline]
    pub const fn is_integer(self) -> bool {
        self.is_small() || self.is_big()
    }

    #[inline]
    pub const fn is_open(self) -> bool {
        self.0 & OPEN != 0
    }

    #[inline]
    pub const fn is_boxed(self) -> bool {
        self.0 & BOXED != 0
    }

    #[inline]
    pub(super) const fn is_bag_node(self) -> bool {
        self.0 >> 58 == (BOXED | NODE) >> 58
    }

    #[inline]
    pub(super) const fn is_record(self) -> bool {
        self.0 >> 58 == (OPEN | BOXED | RECORD) >> 58
    }

    #[inline]
    pub(super) const fn is_cell_of(self, symbol: Symbol) -> bool {
        (self.0 & !OPEN) >> 32 == BOXED >> 32 | symbol.0 as u64
    }

    /// Whether this points to a variable's cell, bound or not. It must not be an unbound mark.
    #[inline]
    pub const fn is_variable(self) -> bool {
        self.0 >= VARIABLE
    }

    /// Whether this is [`IRREDUCIBLE`](Self::IRREDUCIBLE) or [`STUCK`](Self::STUCK).
    #[inline(always)]
    pub(crate) const fn is_irreducible_mark(self) -> bool {
        self.0 >> 32 == Self::IRREDUCIBLE.0 >> 32
    }

    #[inline(always)]
    pub const fn is_boolean(self) -> bool {
        self.0 == Self::TRUE.0 || self.0 == Self::FALSE.0
    }

    pub const fn is_rigid(self) -> bool {
        self.0 >> 32 == RIGID >> 32
    }

    pub const fn is_numbered(self) -> bool {
        self.0 >> 32 == NUMBERED >> 32
    }

    /// Whether this, found in a variable's cell, says that the variable is unbound.
    #[inline]
    pub(super) const fn is_unbound_mark(self) -> bool {
        self.0 >= LEAST_UNBOUND
    }

    /// Of an unbound mark: whether a term on the heap may point to the variable.
    #[inline]
    pub(super) const fn is_captured(self) -> bool {
        self.0 & CAPTURED != 0
    }

    #[inline]
    pub(super) const fn captured(self) -> Self {
        Self(self.0 | CAPTURED)
    }

    /// Of an unbound mark: the variable's serial number. It takes the place of the size of a link,
    /// so nothing may wait on such a variable.
    #[inline]
    pub(super) const fn serial(self) -> Option<u32> {
        (self.own_size() as u32).checked_sub(FIRST_SERIAL as u32)
    }

    /// An unbound mark with a serial number, unless something waits on it. The numbers wrap around.
    pub(super) const fn with_serial(self, serial: u64) -> Self {
        let size = FIRST_SERIAL + serial % (Self::LARGEST_CELL as u64 - FIRST_SERIAL);
        let rest = self.captured().0 & !((Self::LARGEST_CELL as u64) << 32);
        if self.payload() == 0 { Self(rest | size << 32) } else { self }
    }

    #[inline]
    pub(super) const fn is_result(self) -> bool {
        self.0 & IS_RESULT != 0
    }

    #[inline]
    pub(super) const fn has_domain(self) -> bool {
        self.0 & HAS_DOMAIN != 0
    }

    #[inline]
    pub(super) const fn with_domain(self) -> Self {
        Self(self.0 | HAS_DOMAIN)
    }

    #[inline]
    pub(super) const fn is_forward(self) -> bool {
        self.0 >> 61 == FORWARD >> 61
    }

    /// The symbol's number; for any other value, a number that no symbol has.
    #[inline]
    pub const fn tag(self) -> u32 {
        (self.0 >> 32) as u32 & Self::TAG_MASK
    }

    #[inline]
    pub const fn symbol(self) -> Option<Symbol> {
        if self.0 & (INTEGER | KIND) == 0 { Some(Symbol(self.tag())) } else { None }
    }

    #[inline]
    pub const fn has_symbol(self, symbol: Symbol) -> bool {
        self.tag() == symbol.0
    }

    /// The number, of a small integer.
    #[inline]
    pub const fn small(self) -> i64 {
        self.0.wrapping_sub(Self::BIAS) as i64
    }

    /// A numeral's count, a variable's number, or the place of a cell in its graph or heap.
    #[inline]
    pub const fn payload(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline]
    pub(super) const fn with_payload(self, payload: usize) -> Self {
        Self(self.0 >> 32 << 32 | payload as u64)
    }

    /// The size of a cell that has no symbol.
    #[inline]
    pub(super) const fn own_size(self) -> usize {
        (self.0 >> 32) as usize & Self::LARGEST_CELL
    }

    /// This value, open if `part` is.
    #[inline]
    pub(super) const fn holding(self, part: Value) -> Self {
        Self(self.0 | part.0 & OPEN)
    }

    #[inline]
    pub(super) const fn closed(self) -> Self {
        Self(self.0 & !OPEN)
    }

    /// The numeral `steps` above this one, if the symbol is counted from `zero` and it fits.
    #[inline]
    pub fn raised(self, symbol: Symbol, zero: Value, steps: usize) -> Option<Self> {
        let count = if self == zero { 0 } else { self.count_of(symbol)? };
        u32::try_from(count.checked_add(steps)?).ok().map(|count| Self::numeral(symbol, count))
    }

    /// The count, if this is a numeral of `symbol`.
    #[inline]
    pub const fn count_of(self, symbol: Symbol) -> Option<usize> {
        if self.0 >> 32 == symbol.0 as u64 { Some(self.payload()) } else { None }
    }

    /// The numeral `steps` below this one, whose count is at least `steps`.
    #[inline]
    pub fn lowered(self, zero: Value, steps: usize) -> Self {
        if self.payload() == steps { zero } else { Self(self.0 - steps as u64) }
    }
}
