//! Comparing terms without binding anything.

use super::Heap;
use crate::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Same,
    /// No values of the variables can make the normal forms equal.
    Different,
    Undecided,
}

impl Heap {
    /// Whether two terms are the same, variables included.
    #[inline(always)]
    pub fn identical(&mut self, left: Value, right: Value) -> bool {
        left == right || (left.is_boxed() || right.is_boxed()) && self.identical_cells(left, right)
    }

    #[inline(never)]
    fn identical_cells(&mut self, left: Value, right: Value) -> bool {
        self.agree_where(left, right, |_| true)
    }

    /// Whether two terms are the same, apart from the parts that do not count.
    #[inline(always)]
    fn agree_where(&mut self, left: Value, right: Value, counts: impl Fn(Value) -> bool) -> bool {
        self.pairs.clear();
        self.pairs.push((left, right));
        self.pair_visits.restart();
        while let Some((left, right)) = self.pairs.pop() {
            let (left, right) = (self.resolve(left), self.resolve(right));
            if left != right && counts(left) && counts(right) && !self.descend(left, right) {
                return false;
            }
        }
        true
    }

    /// Whether two closed terms differ in a place where neither has [`Value::ANY`].
    pub fn patterns_clash(&mut self, left: Value, right: Value) -> bool {
        !self.agree_where(left, right, |part| part != Value::ANY)
    }

    /// Pushes the pairs of arguments, if two different words have one compound head.
    #[inline]
    fn descend(&mut self, left: Value, right: Value) -> bool {
        if left.tag() != right.tag() || left.is_variable() {
            return false;
        }
        match (left.is_boxed(), right.is_boxed()) {
            (false, false) => return false,
            (true, true) if !self.pair_visits.is_new_pair(left, right) => {}
            (true, true) => {
                for index in (0..self.shapes.size(left)).rev() {
                    self.pairs.push((self.field(left, index), self.field(right, index)));
                }
            }
            _ => self.pairs.push((self.argument(left, 0), self.argument(right, 0))),
        }
        true
    }

    /// Compares two normal forms. If undecided, appends the variables that could decide it.
    #[inline]
    pub fn decide(&mut self, left: Value, right: Value, blockers: &mut Vec<Value>) -> Verdict {
        if left.is_open() || right.is_open() || self.has_rigid {
            self.decide_open(left, right, blockers)
        } else if self.identical(left, right) {
            Verdict::Same
        } else {
            Verdict::Different
        }
    }

    fn decide_open(&mut self, left: Value, right: Value, blockers: &mut Vec<Value>) -> Verdict {
        // A clash under a call proves nothing while the call could still be rewritten.
        let mut calls = Vec::new();
        let mut verdict = Verdict::Same;
        self.pairs.clear();
        self.pairs.push((left, right));
        self.pair_visits.restart();
        while let Some((left, right)) = self.pairs.pop() {
            let (left, right) = (self.resolve(left), self.resolve(right));
            if left == right {
                continue;
            }
            self.walked += u64::from(left.is_boxed() && right.is_boxed()) * 2;
            if [left, right].iter().any(|side| side.is_variable() || side.is_rigid()) {
                blockers.extend([left, right].into_iter().filter(|side| side.is_variable()));
                verdict = Verdict::Undecided;
            } else if self.is_opaque(left, right) {
                calls.push((left, right));
            } else if !self.descend(left, right) {
                return Verdict::Different;
            }
        }
        for (left, right) in calls {
            if self.identical(left, right) {
                continue;
            }
            let mut settled = true;
            for side in [left, right] {
                self.any_part(side, !self.has_rigid, |_, part| {
                    blockers.extend(part.is_variable().then_some(part));
                    settled &= !part.is_variable() && !part.is_rigid();
                    false
                });
            }
            if settled {
                return Verdict::Different;
            }
            verdict = Verdict::Undecided;
        }
        verdict
    }

    /// Whether a clash among the arguments of these two would prove nothing.
    #[inline]
    fn is_opaque(&self, left: Value, right: Value) -> bool {
        let commutes = |symbol| self.shapes[symbol].theory != crate::Theory::Free;
        self.shapes.is_call(left)
            || self.shapes.is_call(right)
            || left.symbol().is_some_and(|symbol| right.has_symbol(symbol) && commutes(symbol))
    }

    /// Appends the variables inside the calls of a term. Binding one may let its call simplify.
    pub fn variables_in_calls(&mut self, term: Value, variables: &mut Vec<Value>) {
        let mut calls = Vec::new();
        self.any_part(term, true, |heap, part| {
            calls.extend(heap.shapes.is_call(part).then_some(part));
            false
        });
        calls.into_iter().for_each(|call| self.variables_into(call, variables));
    }

    pub fn holds_call(&mut self, term: Value) -> bool {
        self.any_part(term, false, |heap, part| heap.shapes.is_call(part))
    }
}
