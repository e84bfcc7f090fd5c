//! Running native code, and doing for it what it cannot do itself.

use super::sites::{Request, Service};
use super::stack::{Exit, Transfer};
use super::{Entry, Host};
use crate::code::Callee;
use crate::term::step_count;
use crate::{Halt, Stop, Value};

/// Calls with more arguments than this pass them to the interpreter in a vector.
const FEW_ARGUMENTS: usize = 8;

/// The value of a compiled function on closed terms. Only as many are taken as it has parameters.
/// A safe point.
#[inline]
pub(crate) fn run(
    host: &mut impl Host,
    entry: Entry,
    arguments: impl Iterator<Item = Value>,
) -> Result<Value, Halt> {
    let (core, native) = host.parts();
    let engine = native.engine();
    let places = &mut engine.stack.context().arguments[..engine.compiler.parameters(entry)];
    places
        .iter_mut()
        .zip(arguments)
        .for_each(|(place, argument)| *place = core.heap.resolve(argument));
    let mut transfer = Transfer::Start(engine.compiler.address(entry));
    loop {
        let (core, native) = host.parts();
        let stack = &mut native.engine().stack;
        stack.allow(core.room());
        let (context, free) = (stack.context(), core.heap.free_words());
        (context.top, context.heap_limit) = (free.start, free.end);
        context.has_rigid = core.heap.has_rigid.into();
        // SAFETY: entries come from this engine's compiler, the context is filled in, and a
        // transfer that resumes answers the exit just before it.
        let exit = unsafe { stack.run(transfer) };
        // SAFETY: native code fills each cell that it takes, and leaves before the margin is used.
        unsafe { core.heap.set_top(stack.context().top) };
        let answer = match exit {
            Exit::Finished(value) => return Ok(value),
            Exit::Call(offset) => call(host, Callee(offset)),
            Exit::Service(site) => serve(host, site).map(Transfer::Return),
        };
        transfer = answer.inspect_err(|_| {
            host.parts().1.engine.iter_mut().for_each(|engine| engine.stack.abandon());
        })?;
        host.measure();
    }
}

/// Makes a call for native code that has no address for the function.
#[inline(never)]
fn call(host: &mut impl Host, function: Callee) -> Result<Transfer, Halt> {
    host.measure();
    let (core, native) = host.parts();
    core.poll()?;
    if let Some(entry) = native.callee_entry(core, function)? {
        return Ok(Transfer::Continue(native.engine().compiler.address(entry)));
    }
    let count = core.module.function(function).parameters as usize;
    let arguments = &native.engine().stack.context().arguments;
    let value = if count <= FEW_ARGUMENTS {
        let few: [Value; FEW_ARGUMENTS] = std::array::from_fn(|index| arguments[index]);
        host.interpret(function, &few[..count])
    } else {
        let many = arguments[..count].to_vec();
        host.interpret(function, &many)
    };
    value.map(Transfer::Return)
}

#[inline(never)]
fn serve(host: &mut impl Host, site: usize) -> Result<Value, Halt> {
    let (core, native) = host.parts();
    let Request { service, operands, values } =
        native.engine().compiler.sites[site].request.expect("a service's site");
    core.budget.check()?;
    if core.heap.is_full() {
        collect(host, values)?;
    }
    let (core, native) = host.parts();
    let all = &native.engine().stack.context().arguments;
    let (first, second, arguments) = (all[0], all[1], &all[..operands]);
    let value = match service {
        Service::Collect => None,
        Service::Stop => return Err(Stop::Memory.into()),
        Service::Identical => Some(Value::boolean(core.heap.identical(first, second))),
        Service::Test(comparison) => core.heap.test(comparison, first, second)?.map(Value::boolean),
        Service::BuiltIn(symbol) => Some(core.heap.built_in_value(symbol, arguments)?),
        Service::Raise(symbol) => Some(core.heap.raise(symbol, first, step_count(second))?),
        Service::Fill(index) => {
            core.heap.fill(first, index as usize, second);
            None
        }
        Service::StoreCached(slot) => {
            core.heap.set_cached(slot, first);
            None
        }
        Service::Recall(symbol) => core.recall(symbol, arguments)?,
        Service::Remember(symbol) => {
            core.remember(symbol, &arguments[1..], first)?;
            core.poll()?;
            None
        }
        Service::Host(symbol) => core.call_host(symbol, arguments)?,
    };
    Ok(value.unwrap_or(Value::NONE))
}

/// Collects, with this many of the context's arguments among the roots.
#[cold]
fn collect(host: &mut impl Host, values: usize) -> Result<(), Stop> {
    let (core, native) = host.parts();
    let start = core.roots.len();
    core.roots.extend(&native.engine().stack.context().arguments[..values]);
    host.collect()?;
    let (core, native) = host.parts();
    native.engine().stack.context().arguments[..values].copy_from_slice(&core.roots[start..]);
    core.roots.truncate(start);
    Ok(())
}
