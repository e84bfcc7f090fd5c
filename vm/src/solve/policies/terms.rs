//! Goals and their subterms on the heap. Nothing here is a safe point.

use super::{GOALS, Mover};
use crate::term::Heap;
use crate::{Stop, Symbol, Value};

/// The way from a goal down to a subterm: each term, and which of its arguments comes next.
pub(super) type Path = Vec<(Value, usize)>;

/// The path as people write it, counting from 1.
pub(super) fn position(path: &Path) -> Vec<usize> {
    path.iter().map(|&(_, index)| index + 1).collect()
}

/// Each item of a list, with the list after it.
pub(super) fn cells(heap: &Heap, list: Value) -> impl Iterator<Item = (Value, Value)> {
    std::iter::successors(heap.split_list(list), |&(_, rest)| heap.split_list(rest))
}

pub(super) fn items(heap: &Heap, list: Value) -> Vec<Value> {
    cells(heap, list).map(|(item, _)| item).collect()
}

impl Mover<'_, '_> {
    pub(super) fn goals(&mut self) -> Vec<Value> {
        let goals = items(&self.solver.core.heap, self.solver.core.roots[GOALS]);
        self.work += goals.len();
        goals
    }

    pub(super) fn sides(&self, goal: Value) -> [Value; 2] {
        [0, 1]
            .map(|index| self.solver.core.heap.resolve(self.solver.core.heap.argument(goal, index)))
    }

    pub(super) fn arguments(&self, term: Value) -> Vec<Value> {
        self.solver
            .core
            .heap
            .arguments(term)
            .map(|part| self.solver.core.heap.resolve(part))
            .collect()
    }

    pub(super) fn is_call(&self, term: Value) -> bool {
        self.solver.core.heap.shapes.is_call(term)
    }

    pub(super) fn make(&mut self, symbol: Symbol, arguments: &[Value]) -> Result<Value, Stop> {
        self.solver.core.heap.reserve(arguments.len())?;
        Ok(self.solver.core.heap.make(symbol, arguments))
    }

    pub(super) fn variable(&mut self) -> Result<Value, Stop> {
        self.solver.core.heap.reserve(1)?;
        Ok(self.solver.core.heap.new_variable())
    }

    /// Makes the goals these, followed by the list `rest`.
    pub(super) fn set_goals(&mut self, first: &[Value], rest: Value) -> Result<(), Stop> {
        let list =
            first.iter().try_rfold(rest, |rest, &goal| self.make(Symbol::CONS, &[goal, rest]))?;
        self.solver.core.roots.set(GOALS, list);
        Ok(())
    }

    pub(super) fn replace_goal(&mut self, index: usize, by: &[Value]) -> Result<(), Stop> {
        let (mut first, rests): (Vec<_>, Vec<_>) =
            cells(&self.solver.core.heap, self.solver.core.roots[GOALS]).take(index + 1).unzip();
        self.work += index;
        first.splice(index.., by.iter().copied());
        self.set_goals(&first, rests[index])
    }

    /// The term, if it has this head. A variable is bound to the head over new variables.
    pub(super) fn with_head(&mut self, term: Value, head: Symbol) -> Result<Option<Value>, Stop> {
        let Some(variable) = term.as_variable() else {
            return Ok(term.has_symbol(head).then_some(term));
        };
        let arity = self.solver.core.heap.shapes[head].arity;
        let arguments = (0..arity).map(|_| self.variable()).collect::<Result<Vec<_>, _>>()?;
        let built = self.make(head, &arguments)?;
        self.solver.core.heap.bind_unchecked(variable, built);
        Ok(Some(built))
    }

    /// A goal for each pair of arguments of two terms with one head.
    pub(super) fn pair_arguments(
        &mut self,
        relation: Symbol,
        left: Value,
        right: Value,
    ) -> Result<Vec<Value>, Stop> {
        let pairs = self.arguments(left).into_iter().zip(self.arguments(right));
        self.work += pairs.len();
        pairs.map(|(left, right)| self.make(relation, &[left, right])).collect()
    }

    /// The subgoals for a goal whose sides keep their heads, unless those differ.
    pub(super) fn decomposed(&mut self, goal: Value) -> Result<Option<Vec<Value>>, Stop> {
        let [left, right] = self.sides(goal);
        if [left, right].iter().all(|side| !side.is_boxed() && !side.is_variable()) {
            return Ok((left == right).then(Vec::new));
        }
        let Some(head) = if left.is_variable() { right } else { left }.symbol() else {
            return Ok(self.solver.core.heap.unify(left, right).then(Vec::new));
        };
        match (self.with_head(left, head)?, self.with_head(right, head)?) {
            (Some(left), Some(right)) => {
                self.pair_arguments(Symbol(goal.tag()), left, right).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// What a side that may be rewritten stands for, without its marks.
    pub(super) fn unmarked(&mut self, term: Value) -> Result<Value, Stop> {
        if !self.plan.marks_non_basic {
            return Ok(term);
        }
        let (mut pending, mut done) = (vec![(term, false)], Vec::new());
        while let Some((term, is_ready)) = pending.pop() {
            self.work += 1;
            match term.symbol().filter(|_| term.is_boxed()) {
                None => done.push(term),
                Some(Symbol::NON_BASIC) => done.extend(self.arguments(term)),
                Some(symbol) if is_ready => {
                    let arity = self.solver.core.heap.shapes.size(term);
                    let arguments = done.split_off(done.len() - arity);
                    done.push(self.make(symbol, &arguments)?);
                }
                Some(_) => {
                    pending.push((term, true));
                    pending.extend(self.arguments(term).into_iter().rev().map(|it| (it, false)));
                }
            }
        }
        Ok(done[0])
    }

    /// The sides of a goal, without their marks.
    pub(super) fn plain_sides(&mut self, goal: Value) -> Result<[Value; 2], Stop> {
        let mut sides = self.sides(goal);
        for side in &mut sides[..rewritten_sides(goal)] {
            *side = self.unmarked(*side)?;
        }
        Ok(sides)
    }

    /// Moves the path on to the goal's next call that may be rewritten, outermost and leftmost
    /// first, and gives its symbol. An empty path stands before the first call and after the last.
    pub(super) fn next_call(
        &mut self,
        goal: Value,
        path: &mut Path,
    ) -> Result<Option<Symbol>, Stop> {
        path.push((if path.is_empty() { goal } else { self.subterm(path) }, 0));
        let heap = &self.solver.core.heap;
        while let Some(&(parent, index)) = path.last() {
            self.solver.core.budget.check_memory(self.work / 4)?;
            let arity = match parent.symbol() {
                Some(Symbol::IS_VALUE) => 1,
                _ if path.len() == 1 => rewritten_sides(goal),
                Some(Symbol::IF) if self.plan.delays_branches => 1,
                Some(symbol) if parent.is_boxed() && symbol != Symbol::NON_BASIC => {
                    heap.shapes.size(parent)
                }
                _ => 0,
            };
            if index >= arity {
                path.pop();
                path.last_mut().into_iter().for_each(|above| above.1 += 1);
                continue;
            }
            self.work += 1;
            let term = heap.resolve(heap.argument(parent, index));
            if heap.shapes.is_call(term) {
                return Ok(term.symbol());
            }
            path.push((term, 0));
        }
        Ok(None)
    }

    /// The path to the call with this number, in the order of [`next_call`](Self::next_call).
    pub(super) fn path_to_call(&mut self, goal: Value, number: usize) -> Result<Path, Stop> {
        let mut path = Path::new();
        (0..=number).try_for_each(|_| self.next_call(goal, &mut path).map(drop))?;
        Ok(path)
    }

    pub(super) fn subterm(&self, path: &Path) -> Value {
        let (parent, index) = path[path.len() - 1];
        self.solver.core.heap.resolve(self.solver.core.heap.argument(parent, index))
    }

    /// The goal at the top of the path, with another term at its end.
    pub(super) fn replace_subterm(&mut self, path: &Path, by: Value) -> Result<Value, Stop> {
        self.work += path.len();
        path.iter().try_rfold(by, |inner, &(parent, index)| {
            let mut arguments = self.arguments(parent);
            arguments[index] = inner;
            self.make(Symbol(parent.tag()), &arguments)
        })
    }

    /// Whether two terms have different constructors in one place, with only constructors above.
    pub(super) fn clash(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let mut pairs = vec![(left, right)];
        while let Some((left, right)) = pairs.pop() {
            self.work += 1;
            self.solver.core.budget.check()?;
            let may_change = |side: Value| side.is_variable() || self.is_call(side);
            if left == right || may_change(left) || may_change(right) {
                continue;
            }
            if left.symbol().is_none() || !left.is_boxed() && !right.is_boxed() {
                if !self.solver.core.heap.identical(left, right) {
                    return Ok(true);
                }
            } else if left.symbol() == right.symbol() {
                pairs.extend(self.arguments(left).into_iter().zip(self.arguments(right)));
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// [`Heap::any_part`], as work that counts.
    fn any_part(
        &mut self,
        term: Value,
        only_open: bool,
        test: impl Fn(&Heap, Value) -> bool,
    ) -> bool {
        self.solver.core.heap.any_part(term, only_open, |heap, part| {
            self.work += 1;
            test(heap, part)
        })
    }

    pub(super) fn holds(&mut self, term: Value, variable: Value) -> bool {
        self.any_part(term, true, |_, part| part == variable)
    }

    pub(super) fn holds_call(&mut self, term: Value) -> bool {
        self.any_part(term, false, |heap, part| heap.shapes.is_call(part))
    }

    pub(super) fn is_ground(&mut self, term: Value) -> bool {
        !self.any_part(term, true, |_, part| part.is_variable())
    }
}

/// How many of a goal's sides, from the left, may be rewritten.
pub(super) fn rewritten_sides(goal: Value) -> usize {
    match goal.symbol() {
        Some(Symbol::EQUAL) => 2,
        Some(Symbol::REACHES) => 1,
        _ => 0,
    }
}
