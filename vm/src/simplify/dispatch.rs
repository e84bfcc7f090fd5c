//! The dispatch loop of simplifying code.

use super::stack::{Frame, Link};
use super::{Caller, Rewriter, Simplifier};
use crate::code::{Callee, Case, Cursor, Def, Label, Use};
use crate::core::{Core, Window};
use crate::term::{Heap, apply_small, for_each_index, step_count};
use crate::{Halt, Stop, Symbol, Value};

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

/// Copies the arguments of a term if it has this symbol, which has as many as there are `fields`.
#[inline(always)]
fn unpack(heap: &Heap, term: Value, symbol: Symbol, fields: &[Def], registers: Window) -> bool {
    let Some(cell) = term.as_cell(symbol) else {
        let is_numeral = term.count_of(symbol).is_some();
        if is_numeral && let [only] = *fields {
            registers.set(only, heap.shapes.predecessor(term));
        }
        return is_numeral;
    };
    if let [first, second] = *fields {
        let parts = (heap.part(cell, 0), heap.part(cell, 1));
        registers.set(first, parts.0);
        registers.set(second, parts.1);
    } else {
        for_each_index(fields.len(), |index| registers.set(fields[index], heap.part(cell, index)));
    }
    true
}

/// The `match_modulo` instruction.
#[inline(never)]
fn match_modulo(
    core: &mut Core,
    plan: u32,
    registers: Window,
    inputs: &[Use],
    outputs: &[Def],
) -> Result<bool, Stop> {
    let plan = &core.module.plans[plan as usize];
    core.matcher.start(&core.heap, plan, inputs.iter().map(|&input| registers.get(input)));
    if !core.matcher.next(&mut core.heap, plan, &core.budget)? {
        return Ok(false);
    }
    let state = core.matcher.state(&mut core.heap, plan)?;
    let values = core.matcher.outputs(plan).chain(state);
    outputs.iter().zip(values).for_each(|(&output, value)| registers.set(output, value));
    Ok(true)
}

impl Rewriter<'_> {
    /// Runs `work` with the frames visible to the collector, as before the instruction at `offset`.
    #[cold]
    #[inline(never)]
    fn parked<T>(
        &mut self,
        frame: Frame,
        offset: u32,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        self.simplifier.stack.park(frame, offset);
        let result = work(self);
        self.simplifier.stack.unpark();
        result
    }
}

impl Simplifier {
    /// The core is a parameter of its own, so that the compiler can keep the heap in registers.
    #[inline(never)]
    pub(super) fn interpret<const COUNT: bool, const TIERED: bool>(
        &mut self,
        core: &mut Core,
        caller: &mut dyn Caller,
        function: Callee,
        mut frame: Frame,
    ) -> Result<Value, Halt> {
        let code = core.module.code.as_ptr();
        let mut next = Cursor::new(code, function.0);
        let mut fuel = self.stack.calls_per_poll();
        loop {
            let here = next;
            let registers = frame.0;
            if COUNT && let Some(counts) = &mut core.counts {
                counts.execute(here.offset(code), &mut core.totals)?;
                if core.has_observer() {
                    core.observe_function(here.offset(code), registers);
                }
            }

            macro_rules! jump {
                ($label:expr) => {
                    next = Cursor::new(code, $label.0)
                };
            }
            // Runs a step that may collect: registers must be read inside it, or after it.
            macro_rules! safely {
                (|$rewriter:ident| $step:expr) => {
                    self.on(core, caller).parked(frame, here.offset(code), |$rewriter| {
                        $rewriter.safe_point()?;
                        $step
                    })?
                };
            }
            macro_rules! enter {
                ($function:expr) => {{
                    jump!($function);
                    fuel -= 1;
                    if fuel == 0 {
                        fuel = self.stack.calls_per_poll();
                        self.on(core, caller)
                            .parked(frame, $function.0, |rewriter| Ok(rewriter.poll()?))?;
                    }
                    if TIERED && let Some(entry) = self.native.entry(core, $function)? {
                        leave!(self.on(core, caller).hand_over(entry, frame)?);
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
                    if !unpack(&core.heap, term, $op.symbol, $op.fields, registers) {
                        jump!($op.otherwise)
                    }
                }};
            }
            macro_rules! fill {
                ($op:expr) => {
                    core.heap.fill(
                        registers.get($op.cell),
                        $op.index as usize,
                        registers.get($op.source),
                    )
                };
            }
            macro_rules! tail_call {
                ($op:expr) => {{
                    registers.pass($op.arguments, registers);
                    enter!($op.function);
                }};
            }
            macro_rules! branch {
                ($op:expr, $right:expr) => {
                    match core.heap.test($op.comparison, registers.get($op.left), $right)? {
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
                        None => safely!(|rewriter| rewriter
                            .core
                            .heap
                            .built_in_value($op.symbol, &[registers.get($op.left), $right])),
                    };
                    registers.set($op.target, value);
                }};
            }
            macro_rules! raise {
                ($op:expr, $steps:expr) => {{
                    let (steps, zero) = ($steps, core.heap.shapes[$op.symbol].zero);
                    let value = match registers.get($op.source).raised($op.symbol, zero, steps) {
                        _ if steps == 0 => registers.get($op.source),
                        Some(numeral) => numeral,
                        None => safely!(|rewriter| Ok(rewriter.core.heap.raise(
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

            crate::code::dispatch! { Simplify: next, op;
                MatchAt => match_at!(op),
                MatchConstant => if registers.get(op.source) != op.value.value() { jump!(op.otherwise) },
                MatchEqual => if !core.heap.identical(registers.get(op.left), registers.get(op.right)) { jump!(op.otherwise) },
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
                    let distance = key.bits().wrapping_sub(op.cases.first().map_or(0, |case| case.key.value().bits()));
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
                    if core.heap.is_full() {
                        safely!(|_rewriter| Ok(()));
                    }
                    registers.set(op.target, core.heap.make_closed(op.symbol, op.arguments.len(), |index| registers.get(op.arguments[index])));
                    // A loop that builds its result goes on so: run that without more dispatches.
                    if !COUNT {
                        crate::code::dispatch! { if next, op; Fill => {
                            fill!(op);
                            crate::code::dispatch! { if next, op; TailCall => tail_call!(op) }
                        } }
                    }
                },
                Fill => fill!(op),
                Successor => raise!(op, 1),
                Raise => raise!(op, step_count(registers.get(op.steps))),
                Lower => {
                    let (term, steps) = (registers.get(op.source), step_count(registers.get(op.steps)));
                    let has_them = term.count_of(op.symbol).is_some_and(|count| count >= steps);
                    registers.set(op.target, if has_them { term.lowered(core.heap.shapes[op.symbol].zero, steps) } else { term });
                },
                Span => {
                    let counts = op.sources.iter().map(|&source| registers.get(source).count_of(op.symbol).unwrap_or(0));
                    let steps = counts.min().unwrap_or(0);
                    if COUNT && let Some(counts) = &mut core.counts {
                        counts.span(here.offset(code), steps, &mut core.totals);
                    }
                    registers.set(op.target, Value::index(steps));
                },
                Arithmetic => arithmetic!(op, registers.get(op.right)),
                ArithmeticConstant => arithmetic!(op, op.right.value()),
                Unary => {
                    if core.heap.is_full() {
                        safely!(|_rewriter| Ok(()));
                    }
                    registers.set(op.target, core.heap.built_in_value(op.symbol, &[registers.get(op.source)])?);
                },
                Call => {
                    let link = Link::new(next.offset(code), op.target, op.window);
                    frame = frame.push(link);
                    // The link's word may be one of the arguments.
                    registers.pass(op.arguments, frame.0);
                    frame.set_link(link);
                    enter!(op.function);
                },
                TailCall => tail_call!(op),
                Return => leave!(registers.get(op.source)),
                ReturnConstant => leave!(op.value.value()),
                LoadCached => load_or_jump!(op, core.heap.cached(op.slot)),
                StoreCached => core.heap.set_cached(op.slot, registers.get(op.source)),
                Recall => load_or_jump!(op, safely!(|rewriter| rewriter.core.recall(op.symbol, &registers.gather(op.arguments)))),
                Remember => core.remember(op.symbol, &registers.gather(op.arguments), registers.get(op.source))?,
                Search => load_or_jump!(op, safely!(|rewriter| rewriter.caller.first_solution(rewriter.core, rewriter.simplifier, op.procedure, &registers.gather(op.arguments)))),
                Combine => {
                    if core.heap.is_full() {
                        safely!(|_rewriter| Ok(()));
                    }
                    registers.set(op.target, core.heap.combine(op.symbol, registers.get(op.left), registers.get(op.right))?);
                },
                MatchModulo => {
                    if core.heap.is_full() {
                        safely!(|_rewriter| Ok(()));
                    }
                    if !match_modulo(core, op.plan, registers, op.inputs, op.outputs)? { jump!(op.otherwise) }
                },
                Host => load_or_jump!(op, safely!(|rewriter| rewriter.core.call_host(op.symbol, &registers.gather(op.arguments)))),
            }
        }
    }
}
