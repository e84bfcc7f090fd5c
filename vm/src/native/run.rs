//! Running native code, and doing for it what it cannot do itself.

use super::Entry;
use super::sites::{Request, Service};
use super::stack::{Exit, Transfer};
use crate::code::{Callee, Use};
use crate::registers::Window;
use crate::simplify::step_count;
use crate::{Halt, Machine, Stop, Value};

impl Machine {
    /// The value of a compiled function on the first registers of a window. A safe point.
    #[inline]
    pub(crate) fn run_native(&mut self, entry: Entry, arguments: Window) -> Result<Value, Halt> {
        let engine = self.native.engine();
        let places = &mut engine.stack.context().arguments[..engine.compiler.parameters(entry)];
        (0..).zip(places).for_each(|(index, place)| *place = arguments.get(Use(index)));
        let mut transfer = Transfer::Start(engine.compiler.address(entry));
        loop {
            let room = self.room();
            let stack = &mut self.native.engine().stack;
            stack.allow(room);
            let context = stack.context();
            (context.top, context.heap_limit) = (self.heap.top, self.heap.limit);
            context.has_rigid = self.heap.has_rigid.into();
            // SAFETY: entries come from this engine's compiler, the context is filled in, and a
            // transfer that resumes answers the exit just before it.
            let exit = unsafe { stack.run(transfer) };
            self.heap.top = stack.context().top;
            let answer = match exit {
                Exit::Finished(value) => return Ok(value),
                Exit::Call(offset) => self.call_for_native(Callee(offset)),
                Exit::Service(site) => self.serve(site).map(Transfer::Return),
            };
            transfer = answer.inspect_err(|_| {
                self.native.engine.iter_mut().for_each(|engine| engine.stack.abandon());
            })?;
        }
    }

    #[inline(never)]
    fn call_for_native(&mut self, function: Callee) -> Result<Transfer, Halt> {
        self.poll()?;
        if let Some(entry) = self.callee_entry(function)? {
            return Ok(Transfer::Continue(self.native.engine().compiler.address(entry)));
        }
        let count = self.module.function(function).parameters as usize;
        let arguments = &self.native.engine().stack.context().arguments[..count];
        let frame = self.stack.activate(arguments.iter().copied());
        self.run_frame(function, frame).map(Transfer::Return)
    }

    #[inline(never)]
    fn serve(&mut self, site: usize) -> Result<Value, Halt> {
        let Request { service, operands, values } =
            self.native.engine().compiler.sites[site].request.expect("a service's site");
        self.budget.check()?;
        if self.heap.is_full() {
            self.collect_for_native(values)?;
        }
        let arguments = &self.native.engine().stack.context().arguments;
        let (first, second) = (arguments[0], arguments[1]);
        let gather = |machine: &mut Self| {
            machine.native.engine().stack.context().arguments[..operands].to_vec()
        };
        let value = match service {
            Service::Collect => None,
            Service::Stop => return Err(Stop::Memory.into()),
            Service::Identical => Some(Value::boolean(self.heap.identical(first, second))),
            Service::Test(comparison) => self.test(comparison, first, second)?.map(Value::boolean),
            Service::BuiltIn(symbol) => {
                Some(self.built_in_value(symbol, &[first, second][..operands])?)
            }
            Service::Raise(symbol) => Some(self.heap.raise(symbol, first, step_count(second))?),
            Service::Fill(index) => {
                let address = first.payload() + index as usize;
                self.heap.store(address, second);
                self.heap.remember(address);
                None
            }
            Service::StoreCached(slot) => {
                self.heap.update(self.heap.cache_slot(slot as usize), first);
                None
            }
            Service::Recall(symbol) => {
                let arguments = gather(self);
                self.recall(symbol, &arguments)?
            }
            Service::Remember(symbol) => {
                let arguments = gather(self);
                self.remember(symbol, &arguments[1..], first)?;
                self.poll()?;
                None
            }
            Service::Host(symbol) => {
                let arguments = gather(self);
                self.call_host(symbol, &arguments)?
            }
        };
        Ok(value.unwrap_or(Value::NONE))
    }

    /// Collects, with this many of the context's arguments among the roots.
    #[cold]
    fn collect_for_native(&mut self, values: usize) -> Result<(), Stop> {
        let start = self.roots.len();
        self.roots.extend(&self.native.engine().stack.context().arguments[..values]);
        self.collect()?;
        let arguments = &mut self.native.engine().stack.context().arguments[..values];
        arguments.copy_from_slice(&self.roots[start..]);
        self.roots.truncate(start);
        Ok(())
    }
}
