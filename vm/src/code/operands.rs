//! The kinds of operand, and how each lies in the code's 32-bit words.

use crate::{Symbol, Value};

/// A register that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Use(pub u32);

/// A register that is written, unless the instruction jumps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Def(pub u32);

/// A later offset in the same function or procedure, or any offset in a strategy's program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Label(pub u32);

/// The offset at which a function starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Callee(pub u32);

/// An index into the module's procedures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[repr(transparent)]
pub struct ProcedureId(pub u32);

/// A closed value: an immediate, or a term among the module's statics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Constant([u32; 2]);

impl Constant {
    pub fn new(value: Value) -> Self {
        Self([value.bits() as u32, (value.bits() >> 32) as u32])
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        Value::from_bits(u64::from(self.0[0]) | u64::from(self.0[1]) << 32)
    }
}

/// One arm of a switch. Arms are sorted by key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Case {
    pub key: Constant,
    pub target: Label,
}

/// An argument of a structure: a value in hand, or a new variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Field(u32);

impl Field {
    const NEW: u32 = 1 << 31;

    pub fn known(source: Use) -> Self {
        Self(source.0)
    }

    pub fn new(target: Def) -> Self {
        Self(target.0 | Self::NEW)
    }

    #[inline(always)]
    pub fn is_new(self) -> bool {
        self.0 & Self::NEW != 0
    }

    #[inline(always)]
    pub fn register(self) -> u32 {
        self.0 & !Self::NEW
    }
}

/// An operand as tools see it, whatever instruction it belongs to.
#[derive(Debug)]
pub enum Operand<'i> {
    Use(&'i mut u32),
    Def(&'i mut u32),
    Label(&'i mut u32),
    Callee(&'i mut u32),
    Procedure(ProcedureId),
    Symbol(Symbol),
    Constant(Value),
    Number(u32),
}

/// A position in verified code.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor(*const u32);

impl Cursor {
    #[inline(always)]
    pub fn new(code: *const u32, offset: u32) -> Self {
        Self(code.wrapping_add(offset as usize))
    }

    #[inline(always)]
    pub fn offset(self, code: *const u32) -> u32 {
        ((self.0.addr() - code.addr()) / size_of::<u32>()) as u32
    }

    /// # Safety
    /// The cursor stands on a word of live code.
    #[inline(always)]
    pub unsafe fn word(self) -> u32 {
        // SAFETY: the caller's promise.
        unsafe { self.0.read() }
    }

    #[inline(always)]
    pub fn skip(&mut self, words: usize) {
        self.0 = self.0.wrapping_add(words);
    }
}

pub(crate) trait Encoded: Sized {
    type View<'c>;

    fn encode(&self, code: &mut Vec<u32>);
    fn decode(code: &mut &[u32]) -> Option<Self>;
    fn visit(&mut self, visitor: &mut impl FnMut(Operand<'_>));

    /// Reads the operand in place, without checks, and moves past it.
    ///
    /// # Safety
    /// The cursor stands on such an operand, in code that lives and stays unchanged for `'c`.
    unsafe fn fetch<'c>(cursor: &mut Cursor) -> Self::View<'c>;
}

/// Operands of a fixed number of words. Each is `repr(C)` or transparent over `u32`s.
macro_rules! fixed_operands {
    ($($kind:ty: $words:pat => $make:expr, $this:ident => $split:expr, $visitor:ident => $visit:expr;)*) => {$(
        impl Encoded for $kind {
            type View<'c> = Self;

            fn encode(&self, code: &mut Vec<u32>) {
                let $this = self;
                code.extend($split);
            }

            fn decode(code: &mut &[u32]) -> Option<Self> {
                let (&$words, rest) = code.split_first_chunk()?;
                *code = rest;
                Some($make)
            }

            fn visit(&mut self, $visitor: &mut impl FnMut(Operand<'_>)) {
                let $this = self;
                $visit
            }

            #[inline(always)]
            unsafe fn fetch<'c>(cursor: &mut Cursor) -> Self::View<'c> {
                // SAFETY: the caller promises the words, and any words are a valid `Self`.
                let operand = unsafe { cursor.0.cast::<Self>().read() };
                cursor.skip(size_of::<Self>() / size_of::<u32>());
                operand
            }
        }
    )*};
}

fixed_operands! {
    u32: [word] => word, this => [*this], visit => visit(Operand::Number(*this));
    Use: [word] => Use(word), this => [this.0], visit => visit(Operand::Use(&mut this.0));
    Def: [word] => Def(word), this => [this.0], visit => visit(Operand::Def(&mut this.0));
    Label: [word] => Label(word), this => [this.0], visit => visit(Operand::Label(&mut this.0));
    Callee: [word] => Callee(word), this => [this.0], visit => visit(Operand::Callee(&mut this.0));
    Symbol: [word] => Symbol(word), this => [this.0], visit => visit(Operand::Symbol(*this));
    ProcedureId: [word] => ProcedureId(word), this => [this.0], visit => visit(Operand::Procedure(*this));
    Constant: [low, high] => Constant([low, high]), this => this.0, visit => visit(Operand::Constant(this.value()));
    Case: [low, high, target] => Case { key: Constant([low, high]), target: Label(target) },
        this => [this.key.0[0], this.key.0[1], this.target.0],
        visit => {
            this.key.visit(visit);
            this.target.visit(visit);
        };
    Field: [word] => Field(word), this => [this.0], visit => {
        let mut register = this.register();
        visit(if this.is_new() { Operand::Def(&mut register) } else { Operand::Use(&mut register) });
        this.0 = this.0 & Field::NEW | register;
    };
}

/// A length, then that many operands.
impl<T: Encoded + Copy + 'static> Encoded for Vec<T> {
    type View<'c> = &'c [T];

    fn encode(&self, code: &mut Vec<u32>) {
        code.push(self.len() as u32);
        self.iter().for_each(|item| item.encode(code));
    }

    fn decode(code: &mut &[u32]) -> Option<Self> {
        (0..u32::decode(code)?).map(|_| T::decode(code)).collect()
    }

    fn visit(&mut self, visitor: &mut impl FnMut(Operand<'_>)) {
        self.iter_mut().for_each(|item| item.visit(visitor));
    }

    #[inline(always)]
    unsafe fn fetch<'c>(cursor: &mut Cursor) -> Self::View<'c> {
        // SAFETY: the caller promises a length and that many items, each laid out as plain words.
        let items = unsafe {
            let length = u32::fetch(cursor) as usize;
            std::slice::from_raw_parts(cursor.0.cast::<T>(), length)
        };
        cursor.skip(size_of_val(items) / size_of::<u32>());
        items
    }
}
