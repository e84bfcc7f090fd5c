//! The dispatch loop of simplifying code.

use super::stack::{CALLS_PER_POLL, Frame, Link};
use crate::arithmetic::{apply_small, order_holds};
use crate::code::{Callee, Case, Cursor, Def, Label, Use};
use crate::heap::Heap;
use crate::native::{Entry, Native};
use crate::registers::Window;
use crate::{Halt, Machine, Symbol, Tier, Value};

/// The arm whose key is `key`, or else `otherwise`. `distance` is how far the key is from the
/// first arm's, which finds it at once when the keys are consecutive.
#[inline(always)]
fn select(cases: &[Case], key: Value, distance: u64, otherwise: Label) -> Label {
    match cases.get(distance as usize) {
        Some(case) if case.key.value() == key => case.target,
        _ => search_cases(cases, key, otherwise),
    }
}

#[inline(never)]
fn search_cases(cases: &[Case], key: Value, otherwise: Label) -> Label {
    let found = if cases.len() <= 8 {
        cases.iter().position(|case| case.key.value() == key)
    } else {
        cases.binary_search_by_key(&key, |case| case.key.value()).ok()
    };
    found.map_or(otherwise, |index| cases[index].target)
}

/// Copies the arguments of a term, whose symbol has as many as there are `fields`.
#[inline(always)]
fn unpack(heap: &Heap, term: Value, fields: &[Def], registers: Window) {
    match *fields {
        [only] => registers.set(only, heap.argument(term, 0)),
        [first, second] => {
            registers.set(first, heap.field(term, 0));
            registers.set(second, heap.field(term, 1));
        }
        _ => fields
            .iter()
            .enumerate()
            .for_each(|(index, &field)| registers.set(field, heap.field(term, index))),
    }
}

#[inline(always)]
fn pack(heap: &mut Heap, symbol: Symbol, arguments: &[Use], registers: Window) -> Value {
    let address = heap.allocate(arguments.len());
    match *arguments {
        [only] => heap.store(address, registers.get(only)),
        [first, second] => {
            heap.store(address, registers.get(first));
            heap.store(address + 1, registers.get(second));
        }
        _ => (address..)
            .zip(arguments)
            .for_each(|(word, &argument)| heap.store(word, registers.get(argument))),
    }
    Value::cell(symbol, address)
}

/// A count of steps, from a register that verified code could have put anything in.
#[inline(always)]
pub(crate) fn step_count(steps: Value) -> usize {
    if steps.is_small() { steps.small().max(0) as usize } else { 0 }
}

impl Machine {
    /// The normal form of a call on closed normal forms. A safe point.
    #[inline]
    pub(crate) fn call(
        &mut self,
        function: Callee,
        arguments: impl Iterator<Item = Value>,
    ) -> Result<Value, Halt> {
        let frame = self.stack.activate(arguments.map(|argument| self.heap.resolve(argument)));
        self.run_frame(function, frame)
    }

    /// Runs a function on the arguments in the first frame of an activation.
    #[inline]
    pub(crate) fn run_frame(&mut self, function: Callee, frame: Frame) -> Result<Value, Halt> {
        if self.counts.is_some() {
            self.simplify::<true, false>(function, frame)
        } else if self.tier == Tier::Bytecode || !Native::IS_AVAILABLE {
            self.simplify::<false, false>(function, frame)
        } else if let Some(entry) = self.native_entry(function)? {
            self.hand_over(entry, frame)
        } else {
            self.simplify::<false, true>(function, frame)
        }
    }

    /// Lets native code make the call whose arguments are in this frame.
    #[inline(never)]
    fn hand_over(&mut self, entry: Entry, frame: Frame) -> Result<Value, Halt> {
        self.stack.park(frame, Link::EXIT);
        let result = self.run_native(entry, frame.0);
        self.stack.unpark();
        result
    }

    /// Runs `work` with the frames visible to the collector, as before the instruction at `offset`.
    #[cold]
    #[inline(never)]
    fn parked<T>(
        &mut self,
        frame: Frame,
        offset: u32,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        self.stack.park(frame, offset);
        let result = work(self);
        self.stack.unpark();
        result
    }

    /// The value of a built-in call, which is the call itself when that is undecided.
    pub(crate) fn built_in_value(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
    ) -> Result<Value, Halt> {
        let value = self.heap.apply_built_in(symbol, arguments, &mut Vec::new())?;
        Ok(value.unwrap_or_else(|| self.heap.make(symbol, arguments)))
    }

    /// Whether a comparison holds, if that is decided.
    #[inline(always)]
    pub(crate) fn test(
        &mut self,
        comparison: Symbol,
        left: Value,
        right: Value,
    ) -> Result<Option<bool>, Halt> {
        if left.is_small() && right.is_small() {
            return Ok(Some(order_holds(comparison, left.cmp(&right))));
        }
        if comparison == Symbol::DIFFER && !self.heap.has_rigid {
            return Ok(Some(!self.heap.identical(left, right)));
        }
        let value = self.heap.apply_built_in(comparison, &[left, right], &mut self.scratch)?;
        Ok(value.map(|value| value == Value::TRUE))
    }

    #[inline(never)]
    fn simplify<const COUNT: bool, const TIERED: bool>(
        &mut self,
        function: Callee,
        mut frame: Frame,
    ) -> Result<Value, Halt> {
        let code = self.module.code.as_ptr();
        let mut next = Cursor::new(code, function.0);
        let mut fuel = CALLS_PER_POLL;
        loop {
            let here = next;
            let registers = frame.0;
            if COUNT && let Some(counts) = &mut self.counts {
                counts.execute(here.offset(code), &mut self.totals)?;
                if self.observer.is_some() {
                    self.observe_function(here.offset(code), registers);
                }
            }

            macro_rules! jump {
                ($label:expr) => {
                    next = Cursor::new(code, $label.0)
                };
            }
            // Runs a step that may collect: registers must be read inside it, or after it.
            macro_rules! safely {
                (|$machine:ident| $step:expr) => {
                    self.parked(frame, here.offset(code), |$machine| {
                        $machine.safe_point()?;
                        $step
                    })?
                };
            }
            macro_rules! enter {
                ($function:expr) => {{
                    jump!($function);
                    fuel -= 1;
                    if fuel == 0 {
                        fuel = CALLS_PER_POLL;
                        self.parked(frame, $function.0, |machine| Ok(machine.poll()?))?;
                    }
                    if TIERED && let Some(entry) = self.native_entry($function)? {
                        leave!(self.hand_over(entry, frame)?);
                    }
                }};
            }
            macro_rules! leave {
                ($value:expr) => {{
                    let (value, link) = ($value, frame.link());
                    if link.offset() == Link::EXIT {
                        return Ok(value);
                    }
                    frame = frame.pop(link);
                    frame.0.set(link.target(), value);
                    next = Cursor::new(code, link.offset());
                }};
            }
            macro_rules! match_at {
                ($op:expr) => {{
                    let term = registers.get($op.source);
                    if term.has_symbol($op.symbol) {
                        unpack(&self.heap, term, $op.fields, registers)
                    } else {
                        jump!($op.otherwise)
                    }
                }};
            }
            macro_rules! branch {
                ($op:expr, $right:expr) => {
                    match self.test($op.comparison, registers.get($op.left), $right)? {
                        Some(true) => {}
                        Some(false) => jump!($op.if_false),
                        None => jump!($op.if_undecided),
                    }
                };
            }
            macro_rules! arithmetic {
                ($op:expr, $right:expr) => {{
                    let value = match apply_small($op.symbol, registers.get($op.left), $right) {
                        Some(value) => value,
                        None => safely!(|machine| machine
                            .built_in_value($op.symbol, &[registers.get($op.left), $right])),
                    };
                    registers.set($op.target, value);
                }};
            }
            macro_rules! raise {
                ($op:expr, $steps:expr) => {{
                    let (steps, zero) = ($steps, self.heap.shapes[$op.symbol].zero);
                    let value = match registers.get($op.source).raised($op.symbol, zero, steps) {
                        _ if steps == 0 => registers.get($op.source),
                        Some(numeral) => numeral,
                        None => safely!(|machine| Ok(machine.heap.raise(
                            $op.symbol,
                            registers.get($op.source),
                            steps
                        )?)),
                    };
                    registers.set($op.target, value);
                }};
            }
            macro_rules! load_or_jump {
                ($op:expr, $value:expr) => {
                    match $value {
                        Some(value) => registers.set($op.target, value),
                        None => jump!($op.otherwise),
                    }
                };
            }

            crate::code::dispatch! { next, op;
                MatchAt => match_at!(op),
                MatchConstant => if registers.get(op.source) != op.value.value() { jump!(op.otherwise) },
                MatchEqual => if !self.heap.identical(registers.get(op.left), registers.get(op.right)) { jump!(op.otherwise) },
                SwitchSymbol => {
                    let tag = registers.get(op.source).tag();
                    let distance = tag.wrapping_sub(op.cases.first().map_or(0, |case| case.key.value().tag()));
                    jump!(select(op.cases, Value::atom(Symbol(tag)), distance.into(), op.otherwise));
                    // An arm usually starts by unpacking: do that without another dispatch.
                    if !COUNT {
                        crate::code::dispatch! { if next, op; MatchAt => match_at!(op) }
                    }
                },
                SwitchConstant => {
                    let key = registers.get(op.source);
                    let distance = key.0.wrapping_sub(op.cases.first().map_or(0, |case| case.key.value().0));
                    jump!(select(op.cases, key, distance, op.otherwise));
                },
                Test => branch!(op, registers.get(op.right)),
                TestConstant => branch!(op, op.right.value()),
                Jump => jump!(op.destination),
                JumpWith => {
                    registers.set(op.target, registers.get(op.source));
                    jump!(op.destination);
                },
                JumpWithConstant => {
                    registers.set(op.target, op.value.value());
                    jump!(op.destination);
                },
                Load => registers.set(op.target, op.value.value()),
                Make => {
                    if self.heap.is_full() {
                        safely!(|_machine| Ok(()));
                    }
                    registers.set(op.target, pack(&mut self.heap, op.symbol, op.arguments, registers));
                },
                Fill => {
                    let address = registers.get(op.cell).payload() + op.index as usize;
                    self.heap.store(address, registers.get(op.source));
                    if address < self.heap.nursery.start {
                        self.heap.remember(address);
                    }
                },
                Successor => raise!(op, 1),
                Raise => raise!(op, step_count(registers.get(op.steps))),
                Lower => {
                    let (term, steps) = (registers.get(op.source), step_count(registers.get(op.steps)));
                    let has_them = term.count_of(op.symbol).is_some_and(|count| count >= steps);
                    registers.set(op.target, if has_them { term.lowered(self.heap.shapes[op.symbol].zero, steps) } else { term });
                },
                Span => {
                    let counts = op.sources.iter().map(|&source| registers.get(source).count_of(op.symbol).unwrap_or(0));
                    let steps = counts.min().unwrap_or(0);
                    if COUNT && let Some(counts) = &mut self.counts {
                        counts.span(here.offset(code), steps, &mut self.totals);
                    }
                    registers.set(op.target, Value::index(steps));
                },
                Arithmetic => arithmetic!(op, registers.get(op.right)),
                ArithmeticConstant => arithmetic!(op, op.right.value()),
                Unary => {
                    if self.heap.is_full() {
                        safely!(|_machine| Ok(()));
                    }
                    registers.set(op.target, self.built_in_value(op.symbol, &[registers.get(op.source)])?);
                },
                Call => {
                    let link = Link::new(next.offset(code), op.target, op.window);
                    frame = frame.push(link);
                    // The link's word may be one of the arguments.
                    registers.pass(op.arguments, frame.0, &mut self.scratch);
                    frame.set_link(link);
                    enter!(op.function);
                },
                TailCall => {
                    registers.pass(op.arguments, registers, &mut self.scratch);
                    enter!(op.function);
                },
                Return => leave!(registers.get(op.source)),
                ReturnConstant => leave!(op.value.value()),
                LoadCached => {
                    let cached = self.heap.field(self.heap.cache_slot(op.slot as usize), 0);
                    load_or_jump!(op, (cached != Value::NONE).then_some(cached));
                },
                StoreCached => self.heap.update(self.heap.cache_slot(op.slot as usize), registers.get(op.source)),
                Recall => load_or_jump!(op, safely!(|machine| machine.recall(op.symbol, &registers.gather(op.arguments)))),
                Remember => self.remember(op.symbol, &registers.gather(op.arguments), registers.get(op.source))?,
                Search => load_or_jump!(op, safely!(|machine| machine.first_solution(op.procedure, &registers.gather(op.arguments)))),
                Combine => {
                    if self.heap.is_full() {
                        safely!(|_machine| Ok(()));
                    }
                    registers.set(op.target, self.heap.combine(op.symbol, registers.get(op.left), registers.get(op.right))?);
                },
                MatchModulo => {
                    if self.heap.is_full() {
                        safely!(|_machine| Ok(()));
                    }
                    if !self.match_modulo(op.plan, registers, op.inputs, op.outputs)? { jump!(op.otherwise) }
                },
                Host => load_or_jump!(op, safely!(|machine| machine.call_host(op.symbol, &registers.gather(op.arguments)))),
            }
        }
    }
}
