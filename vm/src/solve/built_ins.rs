//! Built-in functions in a search: run forwards, solved backwards, or left waiting.

use super::goal::{Need, Task};
use super::goals::Suspension;
use crate::solve::Solver;
use crate::term::{apply_small, is_arithmetic, is_order};
use crate::{Halt, Symbol, Value};

impl Solver<'_> {
    /// The value of a built-in call, or the result cell of the pending call that it becomes.
    /// None if the search must fail.
    #[inline(always)]
    pub(super) fn compute(
        &mut self,
        symbol: Symbol,
        arguments: [Value; 2],
    ) -> Result<Option<Value>, Halt> {
        let [left, right] = arguments.map(|argument| self.core.heap.resolve(argument));
        if let Some(value) = apply_small(symbol, left, right) {
            return Ok(Some(value));
        }
        self.compute_slowly(symbol, [left, right])
    }

    /// The same for resolved arguments that are not both small integers.
    #[inline(never)]
    fn compute_slowly(
        &mut self,
        symbol: Symbol,
        [left, right]: [Value; 2],
    ) -> Result<Option<Value>, Halt> {
        let result = self.core.heap.new_variable();
        if is_arithmetic(symbol) && self.only_waits([left, right]) {
            return Ok(self.suspend_pair(symbol, [left, right], result)?.then_some(result));
        }
        Ok(self.solve_built_in(symbol, [left, right], result)?.then_some(result))
    }

    /// Makes `result` the value of a built-in call. A unary one ignores its second argument.
    #[inline(always)]
    pub(super) fn require(
        &mut self,
        symbol: Symbol,
        arguments: [Value; 2],
        result: Value,
    ) -> Result<bool, Halt> {
        let [left, right] = arguments.map(|argument| self.core.heap.resolve(argument));
        match apply_small(symbol, left, right) {
            Some(value) => Ok(value == result || self.core.heap.unify(result, value)),
            None if (symbol, result) == (Symbol::DIFFER, Value::TRUE)
                && left != right
                && self.only_waits([left, right]) =>
            {
                self.suspend_difference([left, right])
            }
            None => self.solve_built_in(symbol, [left, right], result),
        }
    }

    /// Whether these are small integers and variables, some of them, about which nothing is known.
    #[inline(always)]
    fn only_waits(&self, sides: [Value; 2]) -> bool {
        let is_free = |side: Value| side.is_variable() && !self.core.heap.has_domain(side);
        let [left, right] = sides;
        (is_free(left) && (right.is_small() || is_free(right)) || left.is_small() && is_free(right))
            && !self.core.module.has_theories
    }

    #[inline(never)]
    fn suspend_difference(&mut self, sides: [Value; 2]) -> Result<bool, Halt> {
        self.suspend_pair(Symbol::DIFFER, sides, Value::TRUE)
    }

    /// [`suspend_built_in`](Self::suspend_built_in) on the variables among two sides.
    #[inline(always)]
    fn suspend_pair(
        &mut self,
        symbol: Symbol,
        sides: [Value; 2],
        result: Value,
    ) -> Result<bool, Halt> {
        let call = Suspension { task: Task::BuiltIn(symbol), least: Need::None, result, viable: 0 };
        let (heap, module) = (&mut self.core.heap, &self.core.module);
        Ok(self.state.goals.suspend(heap, module, call, (2, |at| sides[at]), sides.into_iter())?)
    }

    #[inline(never)]
    fn solve_built_in(
        &mut self,
        symbol: Symbol,
        mut sides: [Value; 2],
        result: Value,
    ) -> Result<bool, Halt> {
        let result = self.core.heap.resolve(result);
        let [left, right] = sides;
        // The usual reason to be here: a test or a sum of integers and variables has to wait.
        let is_plain = |side: Value| side.is_small() || side.is_variable();
        let waits = match symbol {
            Symbol::DIFFER => result == Value::TRUE && left != right,
            _ if is_order(symbol) => result == Value::TRUE,
            _ => is_arithmetic(symbol) && result.is_variable(),
        };
        if waits && is_plain(left) && is_plain(right) {
            let unknown = &sides[usize::from(left.is_small())..2 - usize::from(right.is_small())];
            // A variable may stand for an open sum, which can decide the call.
            if !unknown.is_empty() && !self.core.module.has_theories {
                return self.wait_for(symbol, &sides, result, unknown);
            }
        }
        match (symbol, result) {
            (Symbol::EQUAL | Symbol::REACHES, Value::TRUE) | (Symbol::DIFFER, Value::FALSE) => {
                return Ok(self.core.heap.unify(left, right));
            }
            (Symbol::STRICT_EQUAL, Value::TRUE) => {
                return Ok(self.core.heap.unify(left, right) && self.demand(Task::Value, left)?);
            }
            (Symbol::AND, Value::TRUE) => {
                return Ok(
                    self.core.heap.unify(left, result) && self.core.heap.unify(right, result)
                );
            }
            (_, Value::STUCK) => return self.keep_stuck(symbol, sides),
            (Symbol::NOT, Value::TRUE | Value::FALSE) => {
                return Ok(self.core.heap.unify(left, Value::boolean(result == Value::FALSE)));
            }
            _ => {}
        }
        let arity = self.core.heap.shapes[symbol].arity as usize;
        let reflects = result.has_symbol(symbol);
        for index in (0..arity).filter(|_| reflects) {
            if !self.core.heap.unify(sides[index], self.core.heap.argument(result, index)) {
                return Ok(false);
            }
            sides = sides.map(|side| self.core.heap.resolve(side));
        }
        let arguments = &sides[..arity];
        self.state.goals.has_reflected |= reflects;
        let mut blockers = std::mem::take(&mut self.state.scratch);
        blockers.clear();
        let holds = if let Some(value) = self.open_built_in(symbol, arguments, &mut blockers)? {
            self.core.heap.unify(result, value)
        } else if is_stuck(symbol, arguments, &blockers) {
            let stuck = self.core.heap.make(symbol, arguments);
            self.core.heap.unify(result, stuck)
        } else if !reflects && !can_give(symbol, result) {
            false
        } else if let Some(solved) = self.solve_for_unknown(symbol, sides, result)? {
            solved
        } else {
            self.wait_for(symbol, arguments, result, &blockers)?
        };
        self.state.scratch = blockers;
        Ok(holds)
    }

    /// Has a built-in call stay undecided, whatever its variables come to be.
    #[cold]
    fn keep_stuck(&mut self, symbol: Symbol, sides: [Value; 2]) -> Result<bool, Halt> {
        let arguments = &sides[..self.core.heap.shapes[symbol].arity as usize];
        let mut blockers = Vec::new();
        Ok(self.open_built_in(symbol, arguments, &mut blockers)?.is_none()
            && (is_stuck(symbol, arguments, &blockers)
                || self.wait_for(symbol, arguments, Value::STUCK, &blockers)?))
    }

    /// The value of a built-in call if that is decided, and else what it waits for.
    #[inline(always)]
    pub(super) fn open_built_in(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
        blockers: &mut Vec<Value>,
    ) -> Result<Option<Value>, Halt> {
        match self.core.heap.apply_built_in(symbol, arguments, blockers)? {
            None if self.core.module.has_theories => {
                self.built_in_on_sums(symbol, arguments, blockers)
            }
            value => Ok(value),
        }
    }

    #[inline(always)]
    fn wait_for(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
        result: Value,
        blockers: &[Value],
    ) -> Result<bool, Halt> {
        if self.constrains_integers(symbol, arguments, result) {
            self.constrain(symbol, arguments, result, blockers)
        } else {
            self.suspend_built_in(symbol, arguments, result, blockers)
        }
    }

    #[inline(never)]
    pub(super) fn suspend_built_in(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
        result: Value,
        blockers: &[Value],
    ) -> Result<bool, Halt> {
        let call = Suspension { task: Task::BuiltIn(symbol), least: Need::None, result, viable: 0 };
        let arguments = (arguments.len(), |index: usize| arguments[index]);
        Ok(self.state.goals.suspend(
            &mut self.core.heap,
            &self.core.module,
            call,
            arguments,
            blockers.iter().copied(),
        )?)
    }

    /// Solves arithmetic with one unknown and a known result, and says whether it has a solution.
    pub(crate) fn solve_for_unknown(
        &mut self,
        symbol: Symbol,
        [left, right]: [Value; 2],
        result: Value,
    ) -> Result<Option<bool>, Halt> {
        if !result.is_integer() {
            return Ok(None);
        }
        let (unknown, known) = if left.is_variable() { (left, right) } else { (right, left) };
        let (inverse, first, second) = match symbol {
            Symbol::NEGATE => (Symbol::SUBTRACT, Value::ZERO, result),
            Symbol::ADD if left == right => (Symbol::DIVIDE, result, Value::index(2)),
            _ if known.is_variable() => return Ok(None),
            Symbol::ADD => (Symbol::SUBTRACT, result, known),
            Symbol::SUBTRACT if unknown == left => (Symbol::ADD, result, known),
            Symbol::SUBTRACT => (Symbol::SUBTRACT, known, result),
            // Any integer will do, so the call stays as a constraint.
            Symbol::MULTIPLY if known == Value::ZERO => {
                return Ok((result != Value::ZERO).then_some(false));
            }
            Symbol::MULTIPLY => (Symbol::DIVIDE, result, known),
            _ => return Ok(None),
        };
        if inverse == Symbol::DIVIDE
            && self.core.heap.calculate(Symbol::MODULO, first, second)? != Some(Value::ZERO)
        {
            return Ok(Some(false));
        }
        let value = self.core.heap.calculate(inverse, first, second)?;
        Ok(value.map(|value| self.core.heap.unify(unknown, value)))
    }
}

/// Whether a built-in that is not decided never will be.
fn is_stuck(symbol: Symbol, arguments: &[Value], blockers: &[Value]) -> bool {
    let is_numeric = is_arithmetic(symbol) || is_order(symbol);
    blockers.is_empty()
        || is_numeric && arguments.iter().any(|side| !side.is_variable() && !side.is_integer())
}

/// Whether a built-in that is not yet decided can come to have this value.
fn can_give(symbol: Symbol, result: Value) -> bool {
    match symbol {
        _ if result.is_variable() => true,
        Symbol::AND => true,
        _ if is_arithmetic(symbol) => result.is_integer(),
        _ => result.is_boolean(),
    }
}
