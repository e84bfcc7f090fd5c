//! Finding the viable clauses of a call, by its arguments and its result.
//!
//! The heads of a procedure's clauses are merged into one chain of tests. Each looks at one
//! position once and narrows a set of clauses, kept as bits, so the chain is as large as the heads
//! and never larger. Procedures with more clauses than bits use an [`Index`].

use super::clauses::Clauses;
use super::index::Index;
use super::prechecks::must_fail;
use crate::code::{Def, MAX_REGISTERS, Pattern, Precheck, Procedure, Use};
use crate::heap::Heap;
use crate::registers::{Window, for_each_index};
use crate::{Shapes, Value};

const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) enum Selection {
    /// This clause simplifies the call.
    Matched(usize),
    /// No rule's left side unifies with the arguments.
    Stuck,
    /// The clauses that can narrow the call, `reflect` included.
    Viable(Clauses),
}

#[derive(Debug)]
struct Test {
    register: u32,
    next: u32,
    /// The clauses that ask something of this position.
    asking: u64,
    /// The clauses that an integer with no arm of its own leaves viable.
    other_integers: u64,
    arms: Box<[Arm]>,
}

#[derive(Clone, Copy, Debug)]
struct Arm {
    key: Key,
    viable: u64,
    next: u32,
    /// Where the arguments go for later tests, and how many of them.
    first_register: u16,
    unpacked: u16,
}

/// A head, in the form that is quickest to test for.
#[derive(Clone, Copy, Debug)]
struct Key {
    mask: u64,
    bits: u64,
}

impl Key {
    const NEVER: Key = Key { mask: 0, bits: 1 };
    const ALWAYS: Key = Key { mask: 0, bits: 0 };

    fn new(key: Value) -> Self {
        Self {
            mask: if key.is_small() { u64::MAX } else { key_of(Value(u64::MAX)).0 },
            bits: key.0,
        }
    }

    #[inline(always)]
    fn fits(self, term: Value) -> bool {
        term.0 & self.mask == self.bits
    }
}

/// The usual calls of a Prolog predicate, whose clauses the head of one argument decides.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    register: u32,
    keys: [Key; 2],
    routes: [Route; 2],
}

/// Viable clauses, as bits, and where the first starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Route {
    pub clauses: u32,
    pub entry: u32,
}

impl Shortcut {
    pub const NONE: Shortcut = Shortcut {
        register: 0,
        keys: [Key::NEVER; 2],
        routes: [Route { clauses: 0, entry: 0 }; 2],
    };

    #[inline(always)]
    pub fn route(&self, heap: &Heap, registers: Window) -> Option<Route> {
        if self.keys[0].mask == 0 {
            return (self.keys[0].bits == 0).then_some(self.routes[0]);
        }
        let term = heap.resolve(registers.get(Use(self.register)));
        registers.set(Def(self.register), term);
        if self.keys[0].fits(term) {
            Some(self.routes[0])
        } else {
            self.keys[1].fits(term).then_some(self.routes[1])
        }
    }
}

/// What an arm is chosen by.
#[inline(always)]
pub(super) fn key_of(term: Value) -> Value {
    if term.is_small() { term } else { Value::atom(crate::Symbol(term.tag())) }
}

#[derive(Debug, Default)]
struct Chain {
    tests: Vec<Test>,
    registers: usize,
}

/// A clause's number, with its patterns from some position on.
type Cell<'p> = (usize, &'p [Pattern]);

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
    fn add_row(
        &mut self,
        shapes: &Shapes,
        cells: &mut Vec<Cell<'_>>,
        registers: std::ops::Range<usize>,
        free: usize,
        next: u32,
    ) -> u32 {
        let mut columns = Vec::new();
        for register in registers {
            columns.push((register, cells.clone()));
            cells.iter_mut().for_each(|cell| cell.1 = skip_pattern(cell.1, shapes));
        }
        self.registers = self.registers.max(free);
        columns.iter().rfold(next, |next, (register, cells)| {
            self.add_test(shapes, cells, *register, free, next)
        })
    }

    fn add_test(
        &mut self,
        shapes: &Shapes,
        cells: &[Cell<'_>],
        register: usize,
        free: usize,
        next: u32,
    ) -> u32 {
        let bits = |chosen: &dyn Fn(&Pattern) -> bool| {
            cells
                .iter()
                .filter(|cell| chosen(&cell.1[0]))
                .fold(0u64, |bits, cell| bits | 1 << cell.0)
        };
        let asking = bits(&|pattern| *pattern != Pattern::Any);
        if asking == 0 {
            return next;
        }
        let mut keys = Vec::new();
        for (_, patterns) in cells {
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
            let inner = |cell: &Cell<'_>| matches!(cell.1[0], Pattern::Symbol(symbol) if key.has_symbol(symbol));
            let mut inner: Vec<Cell<'_>> = cells.iter().filter(|cell| inner(cell)).map(|cell| (cell.0, &cell.1[1..])).collect();
            let arity = key.symbol().map_or(0, |symbol| shapes[symbol].arity as usize);
            let first = self.add_row(shapes, &mut inner, free..free + arity, free + arity, next);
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
    #[inline(always)]
    fn run<const ONLY_CHOOSE: bool>(
        &self,
        heap: &Heap,
        registers: Window,
        mut next: u32,
        mut viable: u64,
        mut blocked: impl FnMut(Value, u64),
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
                viable &= if term.is_integer() { test.other_integers } else { !test.asking };
                continue;
            };
            viable &= arm.viable;
            next = arm.next;
            if arm.unpacked > 0 {
                let first = u32::from(arm.first_register);
                registers.set(Def(first), heap.argument(term, 0));
                for_each_index(usize::from(arm.unpacked) - 1, |index| {
                    registers.set(Def(first + 1 + index as u32), heap.field(term, 1 + index))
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

/// What a selection must watch for, besides viable clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Matching {
    /// The first rule that matches simplifies.
    Eager,
    /// Only if no earlier rule may yet match.
    Patient,
    Never,
}

#[derive(Debug)]
pub(super) struct Selector {
    pub parameters: u32,
    pub entries: Vec<u32>,
    pub reflect_clause: Option<usize>,
    pub has_lemmas: bool,
    /// Whether no rule can ever simplify its calls.
    pub only_narrows: bool,
    prechecks: Vec<Box<[Precheck]>>,
    /// The clauses that have prechecks.
    prechecked: u64,
    chain: Chain,
    argument_tests: u32,
    result_tests: u32,
    all: u64,
    simplifying: u64,
    narrowing: u64,
    /// All but `reflect`.
    rules: u64,
    index: Option<Box<Index>>,
}

impl Selector {
    pub fn new(procedure: &Procedure, shapes: &Shapes) -> Self {
        let clauses = &procedure.clauses;
        let reflect_clause = procedure.reflects.then(|| clauses.len() - 1);
        let mut selector = Self {
            parameters: procedure.parameters,
            entries: clauses.iter().map(|clause| clause.entry).collect(),
            reflect_clause,
            has_lemmas: procedure.has_lemmas,
            only_narrows: !procedure.needs_ground
                && clauses.iter().all(|clause| !clause.simplifies),
            prechecks: Vec::new(),
            prechecked: 0,
            chain: Chain::default(),
            argument_tests: END,
            result_tests: END,
            all: 0,
            simplifying: 0,
            narrowing: 0,
            rules: 0,
            index: None,
        };
        if clauses.len() <= u64::BITS as usize {
            let mut cells: Vec<Cell<'_>> =
                clauses.iter().map(|clause| &clause.head[..]).enumerate().collect();
            let free = procedure.parameters as usize;
            let arity = free - usize::from(procedure.has_result);
            selector.argument_tests =
                selector.chain.add_row(shapes, &mut cells, 0..arity, free, END);
            selector.result_tests =
                selector.chain.add_row(shapes, &mut cells, arity..free, free, END);
            for (number, clause) in clauses.iter().enumerate() {
                selector.all |= 1 << number;
                selector.prechecks.push(clause.prechecks.as_slice().into());
                selector.prechecked |= u64::from(!clause.prechecks.is_empty()) << number;
                selector.simplifying |= u64::from(clause.simplifies) << number;
                selector.narrowing |= u64::from(clause.narrows) << number;
                selector.rules |= u64::from(Some(number) != reflect_clause) << number;
            }
        }
        if clauses.len() > u64::BITS as usize || selector.chain.registers > MAX_REGISTERS as usize {
            selector.index = Some(Box::default());
        }
        selector
    }

    pub fn shortcut(&self) -> Shortcut {
        let (mut shortcut, all) = (Shortcut::NONE, self.rules & self.narrowing);
        let route = |clauses: u64| Route {
            clauses: clauses as u32,
            entry: self.entries[clauses.trailing_zeros() as usize],
        };
        if self.index.is_some() || all == 0 || all > u32::MAX.into() {
            return shortcut;
        }
        let Some(test) =
            self.chain.tests.get(self.argument_tests as usize).filter(|_| !all.is_power_of_two())
        else {
            (shortcut.keys[0], shortcut.routes[0]) = (Key::ALWAYS, route(all));
            return shortcut;
        };
        // Later tests are left to the clauses' code, unless they could spare a lasting choice point.
        let is_settled = |arm: &&Arm| {
            let clauses = arm.viable & all;
            let last = 1 << (clauses | 1).ilog2();
            let is_idle = |test: &Test| {
                test.asking & last == 0 || test.asking & clauses == clauses && test.arms.len() == 1
            };
            let mut later = self.chain.tests[..self.argument_tests as usize].iter();
            clauses.is_power_of_two() || clauses != 0 && later.all(is_idle)
        };
        shortcut.register = test.register;
        for (index, arm) in test.arms.iter().filter(is_settled).take(2).enumerate() {
            (shortcut.keys[index], shortcut.routes[index]) = (arm.key, route(arm.viable & all));
        }
        shortcut
    }

    /// Drops the clauses that their prechecks rule out, as long as there is a choice.
    #[inline(always)]
    pub fn prechecked(&self, heap: &Heap, registers: Window, mut clauses: u64) -> u64 {
        let mut unchecked = clauses & self.prechecked;
        while unchecked != 0 && clauses & (clauses - 1) != 0 {
            let clause = unchecked.trailing_zeros();
            unchecked &= unchecked - 1;
            if must_fail(heap, registers, &self.prechecks[clause as usize]) {
                clauses &= !(1 << clause);
            }
        }
        clauses
    }

    /// The index, if the procedure is too large for `select` and `choose`.
    #[inline(always)]
    pub fn index(&mut self) -> Option<&mut Index> {
        self.index.as_deref_mut()
    }

    /// Selects for a call whose parameters are in the first registers, and appends to `blockers` the
    /// variables that could change the selection. The result counts only if it is bound.
    #[inline(always)]
    pub fn select(
        &self,
        heap: &Heap,
        registers: Window,
        matching: Matching,
        blockers: &mut Vec<(Value, u64)>,
    ) -> Selection {
        let mut blocked = 0;
        let mut viable = self.chain.run::<false>(
            heap,
            registers,
            self.argument_tests,
            self.all,
            |variable, asking| {
                blocked |= asking;
                blockers.push((variable, asking));
            },
        );
        let candidates = viable & self.simplifying;
        let matched = candidates & !blocked;
        if matched != 0 && matching != Matching::Never {
            let first = matched.trailing_zeros();
            if matching == Matching::Eager || first == candidates.trailing_zeros() {
                return Selection::Matched(first as usize);
            }
        }
        if viable & self.rules == 0 {
            blockers.clear();
            return Selection::Stuck;
        }
        let result = heap.resolve(registers.get(Use(self.parameters - 1)));
        if !result.is_variable() && result != Value::IRREDUCIBLE {
            let note = |variable, asking| blockers.push((variable, asking));
            viable = self.chain.run::<true>(
                heap,
                registers,
                self.result_tests,
                viable & self.narrowing,
                note,
            );
            viable = self.prechecked(heap, registers, viable);
        }
        if blockers.iter().any(|(_, asking)| asking & (viable | candidates) == 0) {
            blockers.retain(|(_, asking)| asking & (viable | candidates) != 0);
        }
        Selection::Viable(Clauses::Bits(viable & self.narrowing))
    }

    /// The clauses to try in turn, for a strategy that neither simplifies nor reflects.
    #[inline(always)]
    pub fn choose(&self, heap: &Heap, registers: Window) -> Clauses {
        let viable = self.chain.run::<true>(
            heap,
            registers,
            self.argument_tests,
            self.rules & self.narrowing,
            |_, _| {},
        );
        let viable = self.chain.run::<true>(heap, registers, self.result_tests, viable, |_, _| {});
        Clauses::Bits(self.prechecked(heap, registers, viable))
    }
}
