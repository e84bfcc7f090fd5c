//! Random bytecode gives the same values in native code as in the interpreter. It reaches operands
//! and edge values that the compiler's own code seldom does.
#![cfg(all(feature = "native", unix, target_arch = "x86_64"))]

use std::sync::Arc;
use strait_vm::code::Instruction as I;
use strait_vm::code::{
    Callee, Case, Constant, Def, Function, Label, Module, Operand, Use, Variant, Verified,
};
use strait_vm::{Budget, Digest, Graph, Machine, Symbol, Tier, Value, is_comparison};

/// More than are passed in the processor's registers.
const REGISTERS: u32 = 8;
const FUNCTIONS: usize = 3;
const STEPS: u32 = 14;
const LARGEST_SMALL: i64 = (1 << 60) - 1;

struct Writer {
    state: u64,
    module: Module,
    successor: Symbol,
    /// With one, two, three and `REGISTERS` arguments.
    constructors: Vec<Symbol>,
    constants: Vec<Value>,
}

impl Writer {
    fn new(seed: u64) -> Self {
        let mut module = Module::default();
        for &(_, arity) in Symbol::FIXED {
            let symbol = module.add_constructor(arity as usize, 0);
            module.shapes.0[symbol.index()].defined = symbol.has_built_in();
        }
        let mut constants = vec![Value::FALSE, Value::TRUE];
        constants.extend((0..5).map(|_| Value::atom(module.add_constructor(0, 0))));
        let successor = module.add_constructor(1, 0);
        module.shapes.0[successor.index()].zero = [constants[2], Value::ZERO][seed as usize % 2];
        constants.extend([1, 2, 3, u32::MAX - 1, u32::MAX].map(|n| Value::numeral(successor, n)));
        let numbers = [0, 1, 2, 3, -1, -7, 1 << 32, LARGEST_SMALL, -LARGEST_SMALL - 1];
        constants.extend(numbers.into_iter().filter_map(Value::integer));
        let constructors =
            [1, 2, 3, REGISTERS as usize].map(|arity| module.add_constructor(arity, 0)).to_vec();
        module.cache_slots = 2;
        Self { state: seed, module, successor, constructors, constants }
    }

    fn below(&mut self, bound: u32) -> u32 {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as u32 % bound
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u32) as usize]
    }

    fn constant(&mut self) -> Constant {
        Constant::new(self.pick(&self.constants.clone()))
    }

    fn sources(&mut self, count: u32) -> Vec<Use> {
        (0..count).map(|_| Use(self.below(REGISTERS))).collect()
    }

    /// Until the function is placed, a label is the number of a step.
    fn label(&mut self, step: u32) -> Label {
        Label((step + 1 + self.below(3)).min(STEPS))
    }

    fn cases(&mut self, step: u32, mut keys: Vec<Value>) -> Vec<Case> {
        let (first, rarity) = (self.pick(&keys), 1 + self.below(4));
        keys.retain(|&key| key == first || self.below(rarity) == 0);
        keys.sort_unstable();
        let case = |key| Case { key: Constant::new(key), target: self.label(step) };
        keys.into_iter().map(case).collect()
    }

    /// A call of an earlier function, or else a constant.
    fn call(&mut self, target: Def) -> I {
        if self.module.functions.is_empty() {
            return I::Load { target, value: self.constant() };
        }
        let index = self.below(self.module.functions.len() as u32) as usize;
        let function = Callee(self.module.functions[index].code.start);
        I::Call { target, function, window: REGISTERS + 1, arguments: self.sources(REGISTERS) }
    }

    fn step(&mut self, step: u32) -> Vec<I> {
        let (target, otherwise) = (Def(self.below(REGISTERS)), self.label(step));
        let (left, right) = (Use(self.below(REGISTERS)), Use(self.below(REGISTERS)));
        let (source, value, next) = (left, self.constant(), Label(step + 1));
        let binary = (Symbol::EQUAL.0..=Symbol::GREATER_OR_EQUAL.0).map(Symbol);
        let binary: Vec<_> = binary.filter(|&each| self.module.shapes[each].arity == 2).collect();
        let comparisons: Vec<_> = binary.iter().copied().filter(|&s| is_comparison(s)).collect();
        let (built_in, comparison) = (self.pick(&binary), self.pick(&comparisons));
        let (symbol, counted) = (self.pick(&self.constructors.clone()[..3]), self.successor);
        let arity = self.module.shapes[symbol].arity;
        let (if_false, if_undecided) = (otherwise, self.label(step));
        let (spare, slot) = (REGISTERS, self.below(2));
        vec![match self.below(23) {
            0 => {
                let fields = (0..arity).map(|index| Def((target.0 + index) % REGISTERS)).collect();
                I::MatchAt { source, symbol, otherwise, fields }
            }
            1 => I::MatchAt { source, symbol: counted, otherwise, fields: vec![target] },
            2 => I::MatchConstant { source, value, otherwise },
            3 => I::MatchEqual { left, right, otherwise },
            4 => {
                let keys = self.constructors.iter().chain([&counted]).map(|&s| Value::atom(s));
                let keys = keys.chain(self.constants[..7].iter().copied()).collect();
                I::SwitchSymbol { source, otherwise: next, cases: self.cases(step, keys) }
            }
            5 => {
                let keys = self.constants[..self.constants.len() / (1 + 2 * slot as usize)].into();
                I::SwitchConstant { source, otherwise: next, cases: self.cases(step, keys) }
            }
            6 => I::Test { comparison, left, right, if_false, if_undecided },
            7 => I::TestConstant { comparison, left, right: value, if_false, if_undecided },
            8 => I::JumpWith { target, source, destination: next },
            9 => I::JumpWithConstant { target, value, destination: next },
            10 => I::Make { target, symbol, arguments: self.sources(arity) },
            11 => I::Successor { target, symbol: counted, source },
            12 => I::Raise { target, symbol: counted, source, steps: right },
            13 => I::Lower { target, symbol: counted, source, steps: right },
            14 => I::Span { target, symbol: counted, sources: self.sources(arity) },
            15 | 16 => I::Arithmetic { target, symbol: built_in, left, right },
            17 => I::ArithmeticConstant { target, symbol: built_in, left, right: value },
            18 => {
                let symbol = self.pick(&[Symbol::NOT, Symbol::NEGATE, Symbol::INTEGER]);
                I::Unary { target, symbol, source }
            }
            19 => {
                return vec![
                    I::Make { target: Def(spare), symbol, arguments: self.sources(arity) },
                    self.call(Def(source.0)),
                    I::Fill { cell: Use(spare), index: self.below(arity), source },
                    I::JumpWith { target, source: Use(spare), destination: next },
                ];
            }
            // Collections empty the cache, so no result may depend on finding a value in it.
            20 => {
                return vec![
                    I::StoreCached { slot, source },
                    I::LoadCached { target: Def(source.0), slot, otherwise: next },
                ];
            }
            _ => self.call(target),
        }]
    }

    fn add_function(&mut self) -> Symbol {
        let mut steps: Vec<Vec<I>> = (0..STEPS).map(|step| self.step(step)).collect();
        let (target, symbol) = (Def(0), self.constructors[3]);
        let all = I::Make { target, symbol, arguments: (0..REGISTERS).map(Use).collect() };
        steps.push(match (self.below(4), self.call(target)) {
            (0, I::Call { function, arguments, .. }) => vec![I::TailCall { function, arguments }],
            (1, _) => vec![I::Return { source: Use(0) }],
            _ => vec![all, I::Return { source: Use(0) }],
        });
        let code = &mut self.module.code;
        let (start, mut offsets) = (code.len(), Vec::new());
        for step in &steps {
            offsets.push(code.len() as u32);
            step.iter().for_each(|instruction| instruction.encode(code));
        }
        code.truncate(start);
        for instruction in steps.iter_mut().flatten() {
            instruction.visit(|operand| {
                if let Operand::Label(label) = operand {
                    *label = offsets[*label as usize];
                }
            });
            instruction.encode(code);
        }
        let code = start as u32..code.len() as u32;
        let symbol = self.module.add_constructor(REGISTERS as usize, 0);
        self.module.symbols[symbol.index()].function = Some(self.module.functions.len() as u32);
        let (variant, parameters, registers) = (Variant::Returns, REGISTERS, REGISTERS + 1);
        self.module.functions.push(Function { symbol, variant, parameters, registers, code });
        symbol
    }

    fn push_term(&mut self, graph: &mut Graph, with_variables: bool) {
        match self.below(12) {
            0 if with_variables => graph.push(Value::numbered(self.below(2))),
            1 | 2 => {
                let symbol = self.pick(&[self.successor, self.constructors[0]]);
                self.push_term(graph, with_variables);
                graph.apply(&self.module.shapes, symbol);
            }
            3 => {
                (0..2).for_each(|_| graph.push(self.pick(&[Value::ZERO, Value::TRUE])));
                graph.apply(&self.module.shapes, self.constructors[1]);
            }
            _ => graph.push(self.constant().value()),
        }
    }
}

fn outcome(machine: &mut Machine, call: &Graph) -> Result<Digest, String> {
    let graph = machine.evaluate(call, true).map_err(|halt| halt.to_string())?;
    Ok(graph.digests(machine.shapes()).combine(0, &graph.roots))
}

#[test]
fn random_bytecode_agrees_with_the_interpreter() {
    const SEEDS: u64 = 24;
    const CALLS: u64 = 120;
    let mut finished = 0;
    for seed in 0..SEEDS {
        let mut writer = Writer::new(seed);
        let functions: Vec<Symbol> = (0..FUNCTIONS).map(|_| writer.add_function()).collect();
        let budget = Budget::new(64 << 20);
        let module = Arc::new(Verified::new(writer.module.clone(), &budget).unwrap());
        let [mut interpreter, mut native] = [Tier::Bytecode, Tier::Native].map(|tier| {
            let mut machine = Machine::new(module.clone(), budget.clone()).unwrap();
            machine.set_tier(tier);
            machine
        });
        for round in 0..CALLS {
            let mut call = Graph::default();
            (0..REGISTERS).for_each(|_| writer.push_term(&mut call, round % 3 == 0));
            call.apply(&module.shapes, writer.pick(&functions));
            native.set_stress(round >= CALLS / 2);
            let expected = outcome(&mut interpreter, &call);
            assert_eq!(outcome(&mut native, &call), expected, "seed {seed}, round {round}");
            finished += u64::from(expected.is_ok());
        }
        assert_eq!((interpreter.compiled_functions(), native.compiled_functions()), (0, FUNCTIONS));
    }
    assert!(finished > SEEDS * CALLS / 2, "only {finished} calls gave a value");
}
