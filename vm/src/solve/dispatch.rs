//! The dispatch loop of narrowing code.

use super::choices::Alternatives;
use super::goal::{Goal, Task};
use super::{Control, Mode, impossible_search, structures};
use crate::Tier;
use crate::code::{Callee, Cursor, Def, ProcedureId, Use};
use crate::core::Window;
use crate::solve::Solver;
use crate::term::Heap;
use crate::term::for_each_index;
use crate::{Halt, Stop, Symbol, Value, apply_small};

/// Why the loop has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// Every call has finished or is pending.
    Quiet,
    Failed,
    /// The fuel ran out at a call.
    Paused,
    Branch(u32),
}

/// The variants of the loop.
const PLAIN: u8 = 0;
const COUNTING: u8 = 1;
/// Notes what is hot, and returns where machine code can take over.
pub(super) const TIERED: u8 = 2;
/// Runs one instruction for machine code.
pub(super) const SINGLE: u8 = 3;

/// The two arguments of a built-in; a unary one has nothing for its second.
#[inline(always)]
fn sides(registers: Window, arguments: &[Use]) -> [Value; 2] {
    [0, 1]
        .map(|index| arguments.get(index).map_or(Value::NONE, |&argument| registers.get(argument)))
}

impl Solver<'_> {
    /// Runs from where the solver left off.
    #[inline(always)]
    pub(super) fn run(&mut self) -> Result<Exit, Halt> {
        if self.core.counts.is_some() {
            self.run_code::<COUNTING>()
        } else if self.simplifier.tier() != Tier::Bytecode
            && matches!(self.state.mode, Mode::Auto | Mode::Prolog)
        {
            self.run_code::<TIERED>()
        } else {
            self.run_code::<PLAIN>()
        }
    }

    /// A record of: where to resume, the continuation after that, and the saved registers.
    #[inline(always)]
    fn make_continuation(&mut self, resume: u32, saved: &[Use]) -> Value {
        let (header, registers) =
            ([Value::natural(resume.into()), self.state.continuation], self.state.tables.window());
        self.core.heap.make_record_with(header, saved.len(), |at| registers.get(saved[at])).value()
    }

    /// Takes the saved registers from the current continuation, and moves to the one after it.
    #[inline(always)]
    fn deallocate(&mut self, restored: &[Def], registers: Window) {
        let Some(record) = self.state.continuation.as_record() else { return };
        let heap = &self.core.heap;
        self.state.continuation = heap.get(record, 1);
        for_each_index(restored.len(), |at| registers.set(restored[at], heap.get(record, 2 + at)));
    }

    /// The offset at which the current continuation resumes, if there is one.
    #[inline(always)]
    fn resumption(&self) -> Option<u32> {
        self.state
            .continuation
            .as_record()
            .map(|record| self.core.heap.get(record, 0).payload() as u32)
    }

    /// A safe point at which only the first `count` registers are alive.
    #[inline(always)]
    fn safe_point_with(&mut self, count: usize) -> Result<(), Halt> {
        if self.core.heap.is_full() {
            self.collect_with(count)?;
        }
        Ok(())
    }

    #[cold]
    fn collect_with(&mut self, count: usize) -> Result<(), Stop> {
        self.state.live_registers = count as u32;
        let collected = self.safe_point();
        self.state.live_registers = 0;
        collected
    }

    /// Runs woken goals, until one has code to run. None when there are no more.
    ///
    /// Built-ins go first. They are quick, and one may be the test that keeps a call from running
    /// for ever, as `N \= 0` does for `sum(N - 1)`.
    #[inline(always)]
    fn run_woken(&mut self) -> Result<Option<Control>, Halt> {
        while let Some(goal) = self.core.heap.next_woken(|heap, it| !Goal(it).runs_code(heap)) {
            if !self.rerun_built_in(Goal(goal))? {
                return Ok(Some(Control::Fail));
            }
        }
        let Some(goal) = self.core.heap.next_postponed().map(Goal) else { return Ok(None) };
        self.state.goals.finish(&mut self.core.heap, goal);
        if let Some(id) = goal.procedure(&self.core.heap) {
            self.state.load_parameters(&self.core.heap, goal);
            return Ok(Some(Control::Go(self.state.tables.entries[id.0 as usize])));
        }
        self.rerun(goal).map(Some)
    }

    /// Runs a woken goal that has no code, and says whether it holds. Most are on numbers by now.
    #[inline(always)]
    fn rerun_built_in(&mut self, goal: Goal) -> Result<bool, Halt> {
        let heap = &mut self.core.heap;
        self.state.goals.finish(heap, goal);
        if let Some(symbol) = goal.built_in(heap)
            && let [left, right] = goal.sides(heap)
            && let Some(value) = apply_small(symbol, heap.resolve(left), heap.resolve(right))
        {
            let result = goal.result(heap);
            let unknown = result.as_variable().inspect(|&it| heap.bind_unchecked(it, value));
            return Ok(unknown.is_some() || result == value);
        }
        Ok(self.rerun(goal)? == Control::Proceed)
    }

    /// Runs any other goal that has been taken out of waiting.
    #[inline(never)]
    fn rerun(&mut self, goal: Goal) -> Result<Control, Halt> {
        let holds = match goal.task(&self.core.heap) {
            Task::Procedure(_) => return Err(impossible_search()),
            Task::Refutation(id) => return self.rerun_refutation(id, goal),
            Task::BuiltIn(symbol) => {
                self.require(symbol, goal.sides(&self.core.heap), goal.result(&self.core.heap))?
            }
            Task::Sum(symbol) => self.rerun_sum(goal, symbol)?,
            Task::Exclusion => self.exclude(&goal.arguments(&self.core.heap))?,
            Task::Domain => self.rerun_domain(goal)?,
            task => self.demand(task, goal.argument(&self.core.heap, 0))?,
        };
        if !holds {
            return Ok(Control::Fail);
        }
        self.safe_point_with(0).map(|()| Control::Proceed)
    }

    /// Hands a call to the simplifier, if its arguments are closed.
    #[inline(always)]
    fn try_simplify(&mut self, function: Callee, parameters: &[Use]) -> Result<Option<bool>, Halt> {
        let registers = self.state.tables.window();
        let Some((&result, arguments)) = parameters.split_last() else { return Ok(None) };
        let resolved = |heap: &Heap, argument: Use| heap.resolve(registers.get(argument));
        if arguments.iter().any(|&argument| resolved(&self.core.heap, argument).is_open())
            || registers.get(result).is_irreducible_mark()
        {
            return Ok(None);
        }
        self.simplify_closed(function, arguments.iter().copied(), result).map(Some)
    }

    #[inline(never)]
    pub(super) fn simplify_closed(
        &mut self,
        function: Callee,
        arguments: impl Iterator<Item = Use>,
        result: Use,
    ) -> Result<bool, Halt> {
        let registers = self.state.tables.window();
        self.state.goals.memory = Value::NONE;
        self.core.roots.push(registers.get(result));
        let value = self.rewriter().call(function, arguments.map(|it| registers.get(it)))?;
        let result = self.core.roots.pop();
        Ok(self.core.heap.unify_inline(result, value))
    }

    #[inline(never)]
    fn run_code<const VARIANT: u8>(&mut self) -> Result<Exit, Halt> {
        let mut control = std::mem::replace(&mut self.state.resume, Control::Fail);
        loop {
            let offset = match control {
                Control::Go(offset) => offset,
                Control::Branch(count) => return Ok(Exit::Branch(count)),
                Control::OutOfFuel => return Ok(Exit::Paused),
                Control::Pause => {
                    self.state.resume = Control::Proceed;
                    return Ok(Exit::Paused);
                }
                Control::Unify => {
                    control = self.solve_equations()?;
                    continue;
                }
                Control::Table => {
                    control = self.resume_tabled()?;
                    continue;
                }
                Control::Fail if self.state.mode != Mode::Prolog => return Ok(Exit::Failed),
                Control::Fail => {
                    let Some(alternative) = self.backtrack() else { return Ok(Exit::Failed) };
                    control = alternative;
                    continue;
                }
                Control::Proceed if self.state.mode == Mode::Settle => return Ok(Exit::Quiet),
                Control::Proceed => {
                    self.safe_point_with(0)?;
                    let Some(offset) = self.resumption() else {
                        let Some(woken) = self.run_woken()? else { return Ok(Exit::Quiet) };
                        control = woken;
                        continue;
                    };
                    offset
                }
            };
            control = match VARIANT {
                TIERED => self.run_tiered(offset)?,
                _ => self.interpret::<VARIANT>(offset)?,
            };
        }
    }

    /// Interprets from this offset, until control leaves the code.
    #[inline(always)]
    pub(super) fn interpret<const VARIANT: u8>(&mut self, offset: u32) -> Result<Control, Halt> {
        let (code, registers) = (self.core.module.code.as_ptr(), self.state.tables.window());
        let mut next = Cursor::new(code, offset);
        Ok(loop {
            if VARIANT == TIERED {
                self.state.tables.native.note(next.offset(code));
            }
            if VARIANT == COUNTING
                && let Some(counts) = &mut self.core.counts
            {
                counts.execute(next.offset(code), &mut self.core.totals)?;
                if self.core.has_observer() {
                    self.observe_narrowing(next.offset(code));
                }
            }

            macro_rules! jump_unless {
                ($holds:expr, $label:expr) => {
                    if !$holds {
                        next = Cursor::new(code, $label.0)
                    }
                };
            }
            macro_rules! fail_unless {
                ($holds:expr) => {
                    if !$holds {
                        break Control::Fail;
                    }
                };
            }
            macro_rules! follow {
                ($control:expr) => {
                    match $control {
                        Control::Go(offset) => next = Cursor::new(code, offset),
                        other => break other,
                    }
                };
            }
            macro_rules! enter {
                ($procedure:expr, $count:expr) => {{
                    let (procedure, count): (ProcedureId, usize) = ($procedure, $count);
                    self.safe_point_with(count)?;
                    self.state.fuel -= 1;
                    if self.state.fuel <= 0 {
                        self.state.resume =
                            Control::Go(self.state.tables.entries[procedure.0 as usize]);
                        self.state.paused_registers = Some(count as u32);
                        break Control::OutOfFuel;
                    }
                    if VARIANT == PLAIN && self.state.mode == Mode::Prolog {
                        follow!(self.call_predicate(procedure))
                    } else {
                        next = Cursor::new(code, self.state.tables.entries[procedure.0 as usize]);
                    }
                }};
            }

            macro_rules! execute {
                ($op:expr) => {{
                    registers.pass($op.arguments, registers);
                    enter!($op.procedure, $op.arguments.len());
                }};
            }

            crate::code::dispatch! { Narrow: next, op;
                Simplify => match self.try_simplify(op.function, op.arguments)? {
                    Some(true) => break Control::Proceed,
                    Some(false) => break Control::Fail,
                    None => {}
                },
                Narrow => if self.state.mode.simplifies() {
                    follow!(self.narrow(op.procedure, op.ends_attempt != 0)?)
                } else if self.state.mode == Mode::Prolog {
                    follow!(self.call_predicate(op.procedure))
                } else {
                    follow!(self.narrow_plainly(op.procedure))
                },
                Reflect => self.reflect(op.procedure, op.arguments),
                Fail => break Control::Fail,
                GetValue => fail_unless!(self.core.heap.unify_inline(registers.get(op.left), registers.get(op.right))),
                GetStructure => {
                    let term = self.core.heap.resolve(registers.get(op.source));
                    if VARIANT == TIERED {
                        self.state.tables.native.note_mode(term.is_variable());
                    }
                    fail_unless!(structures::get(&mut self.core.heap, term, op.symbol, op.fields, registers));
                    // A head is often followed by its last call: make that without another dispatch.
                    if VARIANT == PLAIN {
                        crate::code::dispatch! { if next, op; Execute => execute!(op) }
                    }
                },
                PutStructure => registers.set(op.target, structures::put(&mut self.core.heap, op.symbol, op.fields, registers)),
                PutVariable => registers.set(op.target, self.core.heap.new_variable()),
                Allocate => self.state.continuation = self.make_continuation(op.resume.0, op.saved),
                Deallocate => self.deallocate(op.restored, registers),
                Execute => execute!(op),
                Proceed => match self.resumption() {
                    Some(offset) if !self.core.heap.is_full() => {
                        next = Cursor::new(code, offset);
                        if VARIANT == PLAIN {
                            crate::code::dispatch! { if next, op; Deallocate => self.deallocate(op.restored, registers) }
                        }
                    }
                    _ => break Control::Proceed,
                },
                Compute => match self.compute(op.symbol, sides(registers, op.arguments))? {
                    Some(value) => registers.set(op.target, value),
                    None => break Control::Fail,
                },
                Require => fail_unless!(self.require(op.symbol, sides(registers, op.arguments), registers.get(op.result))?),
                Conjoin => {
                    let (result, mut sides) = (self.core.heap.resolve(registers.get(op.result)), [Value::TRUE; 2]);
                    if result != Value::TRUE {
                        sides = [(); 2].map(|()| self.core.heap.new_variable());
                        fail_unless!(self.require(Symbol::AND, sides, result)?);
                    }
                    registers.set(op.left, sides[0]);
                    registers.set(op.right, sides[1]);
                },
                Delay => {
                    let parameters = registers.gather(op.arguments);
                    self.state.goals.delay(&mut self.core.heap, op.procedure, &parameters, self.state.mode.simplifies());
                },
                Attempt => self.start_attempt(),
                Share => {
                    let (result, is_new) = self.share(op.callee, op.arguments);
                    registers.set(op.target, result);
                    next = Cursor::new(code, if is_new { op.if_new.0 } else { op.if_known.0 });
                },
                MatchOpen => jump_unless!(self.match_open(registers.get(op.source), op.symbol, op.fields), op.otherwise),
                Guard => jump_unless!(self.guard(op.comparison, [registers.get(op.left), registers.get(op.right)])?, op.otherwise),
                Defer => self.state.attempt.is_deferred = true,
                Commit => if let Some((&result, arguments)) = op.parameters.split_last() {
                    fail_unless!(!registers.get(result).is_irreducible_mark());
                    if self.must_yield(op.is_shadowed != 0, arguments)? {
                        next = Cursor::new(code, op.otherwise.0);
                    } else {
                        self.end_attempt();
                        self.core.totals.rewrites += 1;
                        self.state.goals.is_rerun = false;
                    }
                },
                Exclude => fail_unless!(self.exclude(&registers.gather(op.pairs))?),
                Refute => self.refute(op.procedure, registers.gather(op.arguments), registers.get(op.claim)),
                MatchOpenModulo => jump_unless!(self.match_open_modulo(op.plan, op.inputs, op.outputs)?, op.otherwise),
                GetSum => fail_unless!(self.require_sum(op.symbol, [registers.get(op.left), registers.get(op.right)], registers.get(op.source))?),
                GetSingle => {
                    let (left, result) = (registers.get(op.left), registers.get(op.result));
                    if !result.is_irreducible_mark() && self.is_single(op.symbol, left, registers.get(op.right)) {
                        self.state.goals.memory = Value::NONE;
                        fail_unless!(self.core.heap.unify(result, left));
                        break Control::Proceed;
                    }
                },
                KeepNormal => fail_unless!(self.keep_normal(op.procedure, op.sources)?),
                UnifyModulo => break if self.state.mode.simplifies() { Control::Unify } else { Control::Fail },
                CallTabled => break self.call_tabled(op.procedure, op.kind, op.arguments)?,
                Goto => next = Cursor::new(code, op.destination.0),
                Try => if self.state.mode == Mode::Prolog {
                    let branch = self.make_continuation(op.resume.0, op.saved);
                    self.core.totals.choice_points += 1;
                    self.push_choice(Alternatives::Branch, branch);
                },
                GetLevel => registers.set(op.target, Value::index(self.state.cut_level)),
                GetDepth => registers.set(op.target, Value::index(self.state.choices.len())),
                Cut => if self.state.mode == Mode::Prolog {
                    self.cut_to(self.core.heap.resolve(registers.get(op.level)).payload());
                },
                Evaluate => {
                    let value = self.evaluate_operation(op.operation, registers.get(op.left), registers.get(op.right))?;
                    registers.set(op.target, value);
                },
                Compare => jump_unless!(self.compare(op.comparison, registers.get(op.left), registers.get(op.right))?, op.otherwise),
                Primitive => jump_unless!(self.primitive(op.primitive, op.arguments)?, op.otherwise),
                ExecuteTerm => {
                    let (procedure, count) = self.load_goal(registers.get(op.goal), op.arguments)?;
                    enter!(procedure, count);
                },
            }
            if VARIANT == SINGLE
                || VARIANT == TIERED && self.state.tables.native.takes_over(next.offset(code))
            {
                break Control::Go(next.offset(code));
            }
        })
    }
}
