//! Finding the viable clauses of a call, by its arguments and its result: through a [`Chain`], or
//! through an [`Index`] if the procedure has more clauses than a word has bits.

pub(super) mod chain;
mod clauses;
mod index;
pub(super) mod prechecks;

pub(super) use clauses::{Clauses, Matching, Selection};
pub(super) use index::matches_head;
pub(super) use prechecks::term_at;

use crate::code::{Def, MAX_REGISTERS, Precheck, Procedure, Use};
use crate::core::Window;
use crate::term::Heap;
use crate::{Shapes, Value};
use chain::{Arm, Chain, Key, Row, Test};
use index::Index;
use prechecks::must_fail;

const END: u32 = u32::MAX;

/// The usual calls of a Prolog predicate, whose clauses the head of one argument decides.
#[derive(Clone, Copy, Debug)]
pub(in crate::solve) struct Shortcut {
    register: u32,
    pub keys: [Key; 2],
    routes: [Route; 2],
}

/// Viable clauses, as bits, and where the first starts.
#[derive(Clone, Copy, Debug)]
pub(in crate::solve) struct Route {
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

#[derive(Debug)]
pub(in crate::solve) struct Selector {
    pub parameters: u32,
    pub entries: Vec<u32>,
    pub reflect_clause: Option<usize>,
    pub has_lemmas: bool,
    /// Whether no rule can ever simplify its calls.
    pub only_narrows: bool,
    pub has_shadowed: bool,
    /// Whether its rules match pending calls, whose results it then need not wait for.
    pub peeks: bool,
    pub prechecks: Vec<Box<[Precheck]>>,
    /// The clauses that have prechecks.
    pub prechecked: u64,
    pub chain: Chain,
    pub argument_tests: u32,
    pub result_tests: u32,
    pub all: u64,
    pub simplifying: u64,
    pub shadowed: u64,
    pub narrowing: u64,
    /// All but `reflect`.
    pub rules: u64,
    pub index: Option<Box<Index>>,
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
            has_shadowed: clauses.iter().any(|clause| clause.is_shadowed),
            peeks: procedure.peeks,
            prechecks: Vec::new(),
            prechecked: 0,
            chain: Chain::default(),
            argument_tests: END,
            result_tests: END,
            all: 0,
            simplifying: 0,
            shadowed: 0,
            narrowing: 0,
            rules: 0,
            index: None,
        };
        if clauses.len() <= u64::BITS as usize {
            let mut rows: Vec<Row<'_>> =
                clauses.iter().map(|clause| &clause.head[..]).enumerate().collect();
            let free = procedure.parameters as usize;
            let arity = free - usize::from(procedure.has_result);
            selector.argument_tests =
                selector.chain.add_columns(shapes, &mut rows, 0..arity, free, END);
            selector.result_tests =
                selector.chain.add_columns(shapes, &mut rows, arity..free, free, END);
            for (number, clause) in clauses.iter().enumerate() {
                selector.all |= 1 << number;
                selector.prechecks.push(clause.prechecks.as_slice().into());
                selector.prechecked |= u64::from(!clause.prechecks.is_empty()) << number;
                selector.simplifying |= u64::from(clause.simplifies) << number;
                selector.shadowed |= u64::from(clause.is_shadowed) << number;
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
            |_| {},
        );
        let candidates = viable & self.simplifying;
        if let Some(clause) = self.first_match(candidates, blocked, matching) {
            return Selection::Matched(clause);
        }
        if viable & self.rules == 0 {
            blockers.clear();
            return Selection::Stuck;
        }
        let result = heap.resolve(registers.get(Use(self.parameters - 1)));
        if !result.is_variable() && !result.is_irreducible_mark() {
            let note = |variable, asking| blockers.push((variable, asking));
            viable = self.chain.run::<true>(
                heap,
                registers,
                self.result_tests,
                viable & self.narrowing,
                note,
                |_| {},
            );
            viable = self.prechecked(heap, registers, viable);
        }
        if blockers.iter().any(|(_, asking)| asking & (viable | candidates) == 0) {
            blockers.retain(|(_, asking)| asking & (viable | candidates) != 0);
        }
        Selection::Viable(Clauses::Bits(viable & self.narrowing))
    }

    /// Of the viable clauses that could simplify a call, the one that does. `blocked` are those that
    /// ask about a variable.
    #[inline(always)]
    pub fn first_match(&self, candidates: u64, blocked: u64, matching: Matching) -> Option<usize> {
        let mut matched = candidates & !blocked;
        while matched != 0 {
            let clause = matched.trailing_zeros();
            let is_first = clause == candidates.trailing_zeros();
            if matching.allows(self.shadowed >> clause & 1 == 1, is_first) {
                return Some(clause as usize);
            }
            matched &= matched - 1;
        }
        None
    }

    /// The rules among these clauses, as a mask for the `asking` of a blocker.
    #[inline(always)]
    pub fn rules_among(&self, clauses: Clauses) -> u64 {
        match clauses {
            Clauses::Bits(bits) => bits & self.rules,
            Clauses::Pooled { .. } => u64::MAX,
        }
    }

    /// Whether the call has, wherever rules ask for a head, one that some rule has there.
    pub fn knows_all_heads(&self, heap: &Heap, registers: Window) -> bool {
        let mut is_known = self.index.is_none();
        let unknown = |among_integers| is_known &= among_integers;
        self.chain.run::<false>(heap, registers, self.argument_tests, self.all, |_, _| {}, unknown);
        is_known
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
            |_| {},
        );
        let viable =
            self.chain.run::<true>(heap, registers, self.result_tests, viable, |_, _| {}, |_| {});
        Clauses::Bits(self.prechecked(heap, registers, viable))
    }
}
