//! Binding and unification, with the occurs check.

use super::Heap;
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

    /// The variable that is bound has its waiters woken, and a replayed search must wake the same
    /// ones. So where there are any, the direction depends neither on addresses nor on the
    /// captured bit, which backtracking does not restore.
    #[inline(always)]
    fn alias(&mut self, first: Value, second: Value) {
        let cost = |mark: Value| if mark.payload() != 0 { 2 } else { u8::from(mark.is_captured()) };
        let (first_mark, second_mark) = (self.field(first, 0), self.field(second, 0));
        let (bound, target) =
            if cost(first_mark) <= cost(second_mark) { (first, second) } else { (second, first) };
        if self.field(bound, 0).is_captured() {
            self.capture(target);
        }
        self.bind_unchecked(Variable(bound), target);
    }

    #[inline(never)]
    fn occurs(&mut self, variable: Value, term: Value) -> bool {
        // Most terms are decided by their own cell.
        let mut nested = false;
        for index in 0..self.shapes.size(term) {
            let field = self.resolve(self.field(term, index));
            if field == variable {
                return true;
            }
            nested |= field.is_open() && !field.is_variable();
        }
        nested && self.any_part(term, true, |_, part| part == variable)
    }

    /// Whether `test` holds for some part of the term, resolved, from left to right. With
    /// `only_open`, closed parts are skipped. A shared part may be tested more than once.
    #[inline(never)]
    pub fn any_part(
        &mut self,
        term: Value,
        only_open: bool,
        mut test: impl FnMut(&Self, Value) -> bool,
    ) -> bool {
        self.pending.clear();
        self.pending.push(term);
        self.visits.restart();
        while let Some(part) = self.pending.pop() {
            let part = self.resolve(part);
            if only_open && !part.is_open() {
                continue;
            }
            if test(self, part) {
                return true;
            }
            let has_parts = part.symbol().is_some() || !only_open && part.is_bag_node();
            if part.is_boxed() && has_parts && self.visits.is_new(part.0) {
                for index in (0..self.shapes.size(part)).rev() {
                    let field = self.field(part, index);
                    if field.is_open() || !only_open {
                        self.pending.push(field);
                    }
                }
            }
        }
        false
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
        let woken = std::mem::take(&mut self.woken);
        self.push_mark();
        let unifies = self.unify(left, right);
        self.undo();
        self.pop_mark();
        self.woken = woken;
        unifies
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
