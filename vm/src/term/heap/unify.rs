//! Binding and unification, with the occurs check.

use super::Heap;
use super::closing::LONG_WALK;
use crate::Value;
use crate::term::Variable;
use std::ops::ControlFlow;

impl Heap {
    /// Binds an unbound variable to a value that is known not to hold it, and wakes its waiters.
    #[inline(always)]
    pub fn bind_unchecked(&mut self, Variable(variable): Variable, value: Value) {
        let mark = self.field(variable, 0);
        if mark.payload() != 0 {
            self.woken.push(mark);
        }
        self.update(variable, value);
    }

    /// Binds an unbound variable to a resolved non-variable, unless that would make a cycle.
    #[inline(always)]
    pub fn bind(&mut self, variable: Variable, term: Value) -> bool {
        if term.is_open()
            && self.field(variable.0, 0).is_captured()
            && self.occurs(variable.0, term)
        {
            return false;
        }
        self.bind_unchecked(variable, term);
        true
    }

    /// The direction must not depend on addresses: a replayed search has to repeat itself exactly,
    /// whenever the collector runs.
    #[inline(always)]
    fn alias(&mut self, first: Value, second: Value) {
        let (first_mark, second_mark) = (self.field(first, 0), self.field(second, 0));
        // The usual case: nothing tells the two apart.
        if first_mark == second_mark {
            return self.bind_unchecked(Variable(first), second);
        }
        // A variable with a serial number outlives one without, and so keeps its place in the order.
        let cost = |mark: Value| (mark.payload() != 0, mark.is_captured(), mark.serial().is_some());
        let (bound, target) =
            if cost(first_mark) <= cost(second_mark) { (first, second) } else { (second, first) };
        if self.field(bound, 0).is_captured() {
            self.capture(target);
        }
        self.bind_unchecked(Variable(bound), target);
    }

    /// Whether an unbound variable is in an open term that is no variable.
    #[inline(never)]
    pub fn occurs(&mut self, variable: Value, term: Value) -> bool {
        let mut cells = 0;
        let is_absent = self.close_small(term, variable, &mut cells).is_some();
        self.walked += cells as u64;
        !is_absent && (cells < LONG_WALK || self.close_ground_parts(term, |part| part == variable))
    }

    /// Whether `test` holds for some part of the term, resolved, from left to right. With
    /// `only_open`, closed parts are skipped. A shared part may be tested more than once.
    #[inline(never)]
    pub fn any_part(
        &mut self,
        term: Value,
        only_open: bool,
        test: impl FnMut(&Self, Value) -> bool,
    ) -> bool {
        self.any_part_except(term, only_open, |_| false, test)
    }

    /// [`any_part`](Self::any_part), which also skips the parts that `is_skipped` picks.
    #[inline(always)]
    pub fn any_part_except(
        &mut self,
        term: Value,
        only_open: bool,
        is_skipped: impl Fn(Value) -> bool,
        mut test: impl FnMut(&Self, Value) -> bool,
    ) -> bool {
        let is_shown = |part: Value| (part.is_open() || !only_open) && !is_skipped(part);
        let mut parts = 0;
        let holds = self.walk(
            term,
            is_shown,
            |part| part.symbol().is_some() || !only_open && part.is_bag_node(),
            |heap, part| {
                parts += 1;
                test(heap, part)
            },
        );
        self.walked += if only_open { parts } else { 0 };
        holds
    }

    /// Whether `test` holds for some part that `is_shown`, resolved, from left to right. The walk goes
    /// on into the cells of those that it `enters`.
    #[inline(always)]
    pub fn walk(
        &mut self,
        mut next: Value,
        is_shown: impl Fn(Value) -> bool,
        enters: impl Fn(Value) -> bool,
        mut test: impl FnMut(&Self, Value) -> bool,
    ) -> bool {
        self.pending.clear();
        self.visits.restart();
        loop {
            let part = self.resolve(next);
            if is_shown(part) {
                if test(self, part) {
                    return true;
                }
                if part.is_boxed() && enters(part) && self.visits.is_new(part.0) {
                    for index in (1..self.shapes.size(part)).rev() {
                        let field = self.field(part, index);
                        if field.is_variable() || is_shown(field) {
                            self.pending.push(field);
                        }
                    }
                    next = self.field(part, 0);
                    continue;
                }
            }
            let Some(later) = self.pending.pop() else { return false };
            next = later;
        }
    }

    /// Whether an item of a list has open cells more than `most` deep. It may also say so of a term
    /// that is very large.
    pub fn has_item_deeper(&mut self, list: Value, most: usize) -> bool {
        let mut pending = std::mem::take(&mut self.pairs);
        pending.clear();
        pending.extend(self.items(list).map(|item| (item, Value::ZERO)));
        let (mut cells, mut is_deeper) = (0, false);
        while let Some((term, depth)) = pending.pop().filter(|_| !is_deeper) {
            let (term, depth) = (self.resolve(term), depth.payload() + 1);
            is_deeper = depth > most && !term.is_variable() || cells > 256 * most;
            if term.is_open() && term.symbol().is_some() {
                cells += 1;
                pending.extend(
                    (0..self.shapes.size(term))
                        .map(|at| (self.field(term, at), Value::index(depth))),
                );
            }
        }
        self.pairs = pending;
        self.walked += cells as u64;
        is_deeper
    }

    pub fn is_ground(&mut self, term: Value) -> bool {
        !term.is_open() || !self.any_part(term, true, |_, part| part.is_variable())
    }

    /// Appends the term's unbound variables, some perhaps twice.
    pub fn variables_into(&mut self, term: Value, variables: &mut Vec<Value>) {
        self.any_part(term, true, |_, part| {
            variables.extend(part.is_variable().then_some(part));
            false
        });
    }

    /// Whether two terms unify. Nothing stays bound, and nothing is woken.
    pub fn can_unify(&mut self, left: Value, right: Value) -> bool {
        self.while_unified(left, right, |_| ()).is_some()
    }

    /// Each variable that unifying two terms would bind, with its value. Nothing stays bound.
    pub fn unifier(&mut self, left: Value, right: Value) -> Option<Vec<[Value; 2]>> {
        let mut variables = Vec::new();
        [left, right].into_iter().for_each(|side| self.variables_into(side, &mut variables));
        let mut seen = rustc_hash::FxHashSet::default();
        variables.retain(|&variable| seen.insert(variable));
        self.while_unified(left, right, |heap| {
            let pairs = variables.iter().map(|&variable| [variable, heap.resolve(variable)]);
            pairs.filter(|[variable, value]| variable != value).collect()
        })
    }

    fn while_unified<T>(
        &mut self,
        left: Value,
        right: Value,
        look: impl FnOnce(&Self) -> T,
    ) -> Option<T> {
        let woken = (std::mem::take(&mut self.woken), std::mem::take(&mut self.postponed));
        self.push_mark();
        let seen = self.unify(left, right).then(|| look(self));
        self.undo();
        self.pop_mark();
        (self.woken, self.postponed) = woken;
        seen
    }

    /// On failure some bindings may remain: the caller backtracks.
    #[inline(always)]
    pub fn unify(&mut self, left: Value, right: Value) -> bool {
        left == right || self.unify_different(left, right)
    }

    #[inline(never)]
    fn unify_different(&mut self, left: Value, right: Value) -> bool {
        self.unify_inline(left, right)
    }

    /// [`unify`](Self::unify) with no call where a side is a variable or an immediate.
    #[inline(always)]
    pub fn unify_inline(&mut self, left: Value, right: Value) -> bool {
        match self.unify_heads(left, right) {
            ControlFlow::Break(unified) => unified,
            ControlFlow::Continue((left, right)) => self.unify_arguments(left, right),
        }
    }

    /// Settles the pair, unless both are compound with one head.
    #[inline(always)]
    fn unify_heads(&mut self, left: Value, right: Value) -> ControlFlow<bool, (Value, Value)> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        ControlFlow::Break(if left == right {
            true
        } else if left.is_variable() {
            if right.is_variable() {
                self.alias(left, right);
                true
            } else {
                self.bind(Variable(left), right)
            }
        } else if right.is_variable() {
            self.bind(Variable(right), left)
        } else if left.tag() == right.tag() && (left.is_boxed() || right.is_boxed()) {
            return ControlFlow::Continue((left, right));
        } else {
            false
        })
    }

    #[inline(never)]
    fn unify_arguments(&mut self, mut left: Value, mut right: Value) -> bool {
        self.pairs.clear();
        // The first pair is not recorded: most terms have no other.
        let mut is_first = true;
        loop {
            if !(left.is_boxed() && right.is_boxed()) {
                match self.unify_heads(self.argument(left, 0), self.argument(right, 0)) {
                    ControlFlow::Break(false) => return false,
                    ControlFlow::Break(true) => {}
                    ControlFlow::Continue(pair) => self.pairs.push(pair),
                }
            } else if is_first || self.pair_visits.is_new_pair(left, right) {
                for index in 0..self.shapes.size(left) {
                    match self.unify_heads(self.field(left, index), self.field(right, index)) {
                        ControlFlow::Break(false) => return false,
                        ControlFlow::Break(true) => {}
                        ControlFlow::Continue(pair) => self.pairs.push(pair),
                    }
                }
            }
            let Some(pair) = self.pairs.pop() else { return true };
            if std::mem::take(&mut is_first) {
                self.pair_visits.restart();
            }
            (left, right) = pair;
        }
    }
}
