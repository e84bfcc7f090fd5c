//! The heads of a procedure's clauses, merged into one chain of tests. Each test looks at one
//! position once and narrows a set of clauses, kept as bits, so the chain is no larger than the heads.

use crate::code::{Def, Pattern, Use};
use crate::core::Window;
use crate::term::Heap;
use crate::term::for_each_index;
use crate::{Shapes, Value};

#[derive(Debug)]
pub(in crate::solve) struct Test {
    pub register: u32,
    pub next: u32,
    /// The clauses that ask something of this position.
    pub asking: u64,
    /// The clauses that an integer with no arm of its own leaves viable.
    pub other_integers: u64,
    pub arms: Box<[Arm]>,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::solve) struct Arm {
    pub key: Key,
    pub viable: u64,
    pub next: u32,
    /// Where the arguments go for later tests, and how many of them.
    pub first_register: u16,
    pub unpacked: u16,
}

/// A head, in the form that is quickest to test for.
#[derive(Clone, Copy, Debug)]
pub(in crate::solve) struct Key {
    pub mask: u64,
    pub bits: u64,
}

impl Key {
    pub const NEVER: Key = Key { mask: 0, bits: 1 };
    pub const ALWAYS: Key = Key { mask: 0, bits: 0 };

    fn new(key: Value) -> Self {
        Self {
            mask: if key.is_small() { u64::MAX } else { u64::from(Value::TAG_MASK) << 32 },
            bits: key.bits(),
        }
    }

    #[inline(always)]
    pub fn fits(self, term: Value) -> bool {
        term.bits() & self.mask == self.bits
    }
}

/// What an arm is chosen by.
#[inline(always)]
pub(super) fn key_of(term: Value) -> Value {
    if term.is_small() { term } else { Value::atom(crate::Symbol(term.tag())) }
}

#[derive(Debug, Default)]
pub(in crate::solve) struct Chain {
    pub tests: Vec<Test>,
    pub registers: usize,
}

/// A clause's number, with its patterns from some position on.
pub(super) type Row<'p> = (usize, &'p [Pattern]);

/// The patterns after the first whole one.
pub(super) fn skip_pattern<'p>(mut patterns: &'p [Pattern], shapes: &Shapes) -> &'p [Pattern] {
    let mut missing = 1;
    while missing > 0 {
        missing += if let Pattern::Symbol(symbol) = patterns[0] { shapes[symbol].arity } else { 0 };
        (missing, patterns) = (missing - 1, &patterns[1..]);
    }
    patterns
}

impl Chain {
    /// Adds the tests of consecutive positions, and gives the first. `free` is the first register
    /// that they may unpack into.
    pub fn add_columns(
        &mut self,
        shapes: &Shapes,
        rows: &mut Vec<Row<'_>>,
        registers: std::ops::Range<usize>,
        free: usize,
        next: u32,
    ) -> u32 {
        let mut columns = Vec::new();
        for register in registers {
            columns.push((register, rows.clone()));
            rows.iter_mut().for_each(|row| row.1 = skip_pattern(row.1, shapes));
        }
        self.registers = self.registers.max(free);
        columns.iter().rfold(next, |next, (register, rows)| {
            self.add_test(shapes, rows, *register, free, next)
        })
    }

    fn add_test(
        &mut self,
        shapes: &Shapes,
        rows: &[Row<'_>],
        register: usize,
        free: usize,
        next: u32,
    ) -> u32 {
        let bits = |chosen: &dyn Fn(&Pattern) -> bool| {
            rows.iter().filter(|row| chosen(&row.1[0])).fold(0u64, |bits, row| bits | 1 << row.0)
        };
        let asking = bits(&|pattern| *pattern != Pattern::Any);
        if asking == 0 {
            return next;
        }
        let mut keys = Vec::new();
        for (_, patterns) in rows {
            match &patterns[0] {
                Pattern::Any => {}
                Pattern::Symbol(symbol) => keys.push(Value::atom(*symbol)),
                Pattern::Integer(value) => keys.push(*value),
                Pattern::OneOf { symbols, .. } => {
                    keys.extend(symbols.iter().copied().map(Value::atom))
                }
            }
        }
        keys.sort_unstable();
        keys.dedup();
        // A recursion meets its compound case most often.
        keys.sort_by_key(|key| key.symbol().is_none_or(|symbol| shapes[symbol].arity == 0));
        let arms = keys.into_iter().map(|key| {
            let inner = |row: &Row<'_>| matches!(row.1[0], Pattern::Symbol(symbol) if key.has_symbol(symbol));
            let mut inner: Vec<Row<'_>> = rows.iter().filter(|row| inner(row)).map(|row| (row.0, &row.1[1..])).collect();
            let arity = key.symbol().map_or(0, |symbol| shapes[symbol].arity as usize);
            let first = self.add_columns(shapes, &mut inner, free..free + arity, free + arity, next);
            let unpacked = if first == next { 0 } else { arity as u16 };
            let viable = !asking | bits(&|pattern| admits(pattern, key));
            Arm { key: Key::new(key), viable, next: first, first_register: free as u16, unpacked }
        }).collect();
        let other_integers =
            !asking | bits(&|pattern| matches!(pattern, Pattern::OneOf { integers: true, .. }));
        self.tests.push(Test { register: register as u32, next, asking, other_integers, arms });
        self.tests.len() as u32 - 1
    }

    /// Narrows `viable` by the tests from `next` on. With `ONLY_CHOOSE` it stops at one clause.
    /// `blocked` is shown each variable with the clauses that ask about it. `missed` is told of
    /// each head that has no arm, and whether it is an integer where only integers have arms.
    #[inline(always)]
    pub fn run<const ONLY_CHOOSE: bool>(
        &self,
        heap: &Heap,
        registers: Window,
        mut next: u32,
        mut viable: u64,
        mut blocked: impl FnMut(Value, u64),
        mut missed: impl FnMut(bool),
    ) -> u64 {
        while let Some(test) = self.tests.get(next as usize) {
            if ONLY_CHOOSE && viable & viable.wrapping_sub(1) == 0 {
                break;
            }
            next = test.next;
            if viable & test.asking == 0 {
                continue;
            }
            let term = heap.resolve(registers.get(Use(test.register)));
            registers.set(Def(test.register), term);
            if term.is_variable() {
                blocked(term, test.asking);
                continue;
            }
            let Some(arm) = test.arms.iter().find(|arm| arm.key.fits(term)) else {
                missed(term.is_integer() && test.arms.iter().all(|arm| arm.key.mask == u64::MAX));
                viable &= if term.is_integer() { test.other_integers } else { !test.asking };
                continue;
            };
            viable &= arm.viable;
            next = arm.next;
            if arm.unpacked > 0 {
                let first = u32::from(arm.first_register);
                registers.set(Def(first), heap.argument(term, 0));
                for_each_index(usize::from(arm.unpacked) - 1, |index| {
                    registers.set(Def(first + 1 + index as u32), heap.argument(term, 1 + index))
                });
            }
        }
        viable
    }
}

/// Whether a term with this head, which is not a variable, can fit the pattern.
pub(super) fn admits(pattern: &Pattern, term: Value) -> bool {
    match pattern {
        Pattern::Any => true,
        Pattern::Symbol(symbol) => term.has_symbol(*symbol),
        Pattern::Integer(value) => term == *value,
        Pattern::OneOf { integers, .. } if term.is_integer() => *integers,
        Pattern::OneOf { symbols, .. } => symbols.iter().any(|&symbol| term.has_symbol(symbol)),
    }
}
