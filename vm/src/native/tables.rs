//! Functions on a few constants, such as logic gates, as tables. A load cannot be mispredicted.

use crate::Value;
use crate::code::{Callee, Instruction, Module, Operand, Use};
use rustc_hash::FxHashMap;

/// A table has at most two to this power of entries.
const MOST_BITS: u32 = 8;
const MOST_WORDS: usize = 1024;
/// The instructions that may run for one entry, which also bounds the recursion here.
const MOST_STEPS: u32 = 64;

/// An argument's place is its distance from `first`, rotated by `turn`. It has `bits` bits, and
/// the first argument's are the highest of the index.
#[derive(Clone, Copy)]
pub(super) struct Domain {
    pub first: u64,
    pub turn: u32,
    pub bits: u32,
}

pub(super) struct Table {
    pub domain: Domain,
    /// Constants, which never move; or [`Value::NONE`] where the function must be called.
    pub values: Box<[Value]>,
}

/// **Invariant.** No table is ever removed: generated code holds the address of its values.
#[derive(Default)]
pub(super) struct Tables(FxHashMap<u32, Option<Table>>);

impl Tables {
    pub fn of(&mut self, module: &Module, function: Callee) -> Option<&Table> {
        self.0.entry(function.0).or_insert_with(|| tabulate(module, function)).as_ref()
    }
}

/// The narrowest domain that has most of the constants that the function tests for.
fn domain(module: &Module, function: Callee) -> Option<Domain> {
    let header = module.function(function);
    let most_bits = MOST_BITS.checked_div(header.parameters)?;
    (header.code.len() <= MOST_WORDS).then_some(())?;
    let mut keys = Vec::new();
    for (_, mut instruction) in module.instructions(header.code.clone()) {
        use Instruction::{MatchConstant, SwitchConstant, SwitchSymbol};
        if matches!(instruction, MatchConstant { .. } | SwitchConstant { .. } | SwitchSymbol { .. })
        {
            instruction.visit(|operand| {
                if let Operand::Constant(key) = operand {
                    keys.push(key);
                }
            });
        }
    }
    keys.retain(|key| !key.is_boxed());
    keys.sort_unstable();
    keys.dedup();
    let domains = keys.iter().take(4).flat_map(|key| {
        let turn = if key.symbol().is_some() && key.payload() == 0 { 32 } else { 0 };
        (1..=most_bits).map(move |bits| Domain { first: key.bits(), turn, bits })
    });
    let covered = |domain: &Domain| {
        let places =
            keys.iter().map(|key| key.bits().wrapping_sub(domain.first).rotate_left(domain.turn));
        places.filter(|place| place >> domain.bits == 0).count()
    };
    let best = domains.max_by_key(|domain| (covered(domain), MOST_BITS - domain.bits))?;
    (4 * covered(&best) >= 3 * keys.len()).then_some(best)
}

fn tabulate(module: &Module, function: Callee) -> Option<Table> {
    let domain @ Domain { first, turn, bits } = domain(module, function)?;
    let parameters = module.function(function).parameters;
    let mut folder = Folder { module, steps: 0, tested: 0 };
    let entry = |index: u64| {
        let argument = |parameter: u32| {
            let place = index >> (bits * (parameters - 1 - parameter)) & ((1 << bits) - 1);
            (Value::from_bits(first + (place << turn)), 1 << parameter)
        };
        folder.steps = 0;
        folder.call(function, (0..parameters).map(argument).collect()).map_or(Value::NONE, |x| x.0)
    };
    let values: Box<[Value]> = (0..1 << (bits * parameters)).map(entry).collect();
    // An argument that is never tested is unlikely to be in the domain.
    let known = values.iter().filter(|&&value| value != Value::NONE).count();
    let pays = folder.tested.count_ones() == parameters && 2 * known > values.len();
    pays.then_some(Table { domain, values })
}

/// A constant, and the bit of the parameter that it is, if any.
type Known = (Value, u32);

/// Runs code that only tests and moves one-word constants.
struct Folder<'m> {
    module: &'m Module,
    steps: u32,
    /// A bit for each parameter that has been tested.
    tested: u32,
}

impl Folder<'_> {
    fn test(&mut self, (value, parameter): Known) -> Value {
        self.tested |= parameter;
        value
    }

    fn call(&mut self, function: Callee, mut registers: Vec<Known>) -> Option<Known> {
        use Instruction as I;
        let (module, mut offset) = (self.module, function.0);
        let header = module.function(function);
        (header.code.len() <= MOST_WORDS).then_some(())?;
        registers.resize(header.registers as usize, (Value::NONE, 0));
        while self.steps < MOST_STEPS {
            self.steps += 1;
            let mut rest = &module.code[offset as usize..];
            let instruction = Instruction::decode(&mut rest)?;
            offset = (module.code.len() - rest.len()) as u32;
            let get = |source: Use| registers[source.0 as usize];
            let (target, value) = match instruction {
                I::MatchConstant { source, value, otherwise } => {
                    if self.test(get(source)) != value.value() {
                        offset = otherwise.0;
                    }
                    continue;
                }
                I::SwitchConstant { source, otherwise, ref cases }
                | I::SwitchSymbol { source, otherwise, ref cases } => {
                    let mut key = self.test(get(source));
                    if matches!(instruction, I::SwitchSymbol { .. }) {
                        key = Value::atom(crate::Symbol(key.tag()));
                    }
                    let case = cases.iter().find(|case| case.key.value() == key);
                    offset = case.map_or(otherwise, |case| case.target).0;
                    continue;
                }
                I::Jump { destination } => {
                    offset = destination.0;
                    continue;
                }
                I::JumpWith { target, source, destination } => {
                    offset = destination.0;
                    (target, get(source))
                }
                I::JumpWithConstant { target, value, destination } => {
                    offset = destination.0;
                    (target, (value.value(), 0))
                }
                I::Load { target, value } => (target, (value.value(), 0)),
                I::Call { target, function, arguments, .. } => {
                    (target, self.call(function, arguments.into_iter().map(get).collect())?)
                }
                I::TailCall { function, arguments } => {
                    return self.call(function, arguments.into_iter().map(get).collect());
                }
                I::Return { source } => return Some(get(source)),
                I::ReturnConstant { value } => return Some((value.value(), 0)),
                _ => return None,
            };
            registers[target.0 as usize] = value;
        }
        None
    }
}
