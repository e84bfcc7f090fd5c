//! Making the engine's machine, replacing it, and putting its faults into words.

use super::{Engine, Tier};
use crate::Error;
use strait_compiler::generate::{self, name_number};
use strait_vm::{Fault, Halt, Machine};

/// For each key, its place among them when they are sorted.
pub(super) fn ranks(keys: impl Iterator<Item = impl Ord>) -> Vec<u32> {
    let mut sorted: Vec<_> = keys.zip(0..).collect();
    sorted.sort_unstable();
    let mut ranks = vec![0; sorted.len()];
    (0..).zip(sorted).for_each(|(rank, (_, index))| ranks[index] = rank);
    ranks
}

impl Engine {
    /// Drops the machine, and keeps what it has counted. The next operation makes a new one.
    pub(crate) fn retire_machine(&mut self) {
        self.learn_symbols();
        (self.earlier, self.earlier_profile) = (self.statistics(), self.tally());
        self.take_world_back();
        self.machine = None;
    }

    /// The machine, ready for an operation, with every symbol that the engine has.
    pub(crate) fn prepare(&mut self, to_solve: bool) -> Result<&mut Machine, Error> {
        if let Some(obstacle) = &self.program.0.obstacle {
            return Err(Error::Invalid(vec![obstacle.clone()]));
        }
        self.learn_symbols();
        if to_solve
            && self.machine.as_ref().is_some_and(|machine| !generate::can_solve(machine.module()))
        {
            self.retire_machine();
        }
        let machine = match self.machine.take() {
            Some(machine) => machine,
            None => {
                let budget = self.budget();
                // Counts belong to one module, so a counting engine starts with the full one.
                let module = self.program.module(to_solve || self.is_counting, &budget)?;
                let mut machine = Machine::new(module, budget).map_err(Error::stopped)?;
                machine.set_stress(self.is_stressed);
                machine.set_counting(self.is_counting || self.limits.steps.is_some());
                for (symbol, host) in &self.program.0.hosts {
                    machine.set_host_function(*symbol, host.bind(self.vocabulary.clone()));
                }
                machine
            }
        };
        let machine = self.machine.insert(machine);
        machine.set_tier(match self.tier {
            Tier::Auto => strait_vm::Tier::Auto,
            Tier::Bytecode => strait_vm::Tier::Bytecode,
            Tier::Native => strait_vm::Tier::Native,
        });
        machine.allow_steps(self.limits.steps.unwrap_or(u64::MAX));
        for symbol in self.signature.symbols().skip(machine.shapes().0.len()) {
            machine.add_symbol(self.signature.arity(symbol), name_number(&self.signature, symbol));
        }
        if machine.module().has_theories {
            let (signature, order) = (&self.signature, machine.print_order());
            if order.symbols.len() != signature.symbol_count() {
                let keys = signature.symbols().map(|s| (signature.name(s), signature.arity(s)));
                order.symbols = ranks(keys);
            }
        }
        self.prepare_world()?;
        if !self.program.0.hosts.is_empty() {
            self.vocabulary();
        }
        Ok(self.machine.as_mut().expect("it has just been made"))
    }

    pub(crate) fn explain(&mut self, halt: Halt) -> Error {
        match halt {
            Halt::Stop(stop) => Error::stopped(stop),
            Halt::Fault(fault) => match *fault {
                Fault::Term { problem, culprit } => {
                    let culprit = self.terms(culprit, Vec::new())[0].abridged();
                    Error::Fault(format!("{problem}: {culprit}"))
                }
                Fault::Thrown(ball) => {
                    Error::Fault(super::prolog::describe(&self.terms(ball, Vec::new())[0]))
                }
                Fault::Exit(status) => Error::Halted(status),
                Fault::Output(error) => Error::Io(error),
                other => Error::Fault(other.to_string()),
            },
        }
    }
}
