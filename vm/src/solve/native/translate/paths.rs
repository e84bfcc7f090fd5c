//! The state of a straight run of code, and the ways to branch from it and to join again.

use super::Translator;
use crate::Value;
use crate::code::{Def, MAX_REGISTERS, Use};
use crate::native::Emit;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder};

/// A block, with its arguments.
pub(super) type Target = (ir::Block, Vec<ir::Value>);

/// What is known of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    Small,
    /// It is not a variable.
    Bound,
    /// It is not a bound variable. This holds until something is bound.
    Resolved,
    /// It is an unbound variable that is younger than every choice point, and that no term points
    /// to. This holds until it is used.
    Fresh,
}

/// A Prolog call whose other clauses have no choice point yet.
#[derive(Clone, Debug)]
pub(super) struct Shallow {
    /// The clauses left to try, as bits. Only if there are any is the shallow mark set.
    pub others: ir::Value,
    pub parameters: Vec<ir::Value>,
}

#[derive(Clone, Debug)]
pub(super) struct Path {
    pub block: ir::Block,
    pub registers: Vec<Option<ir::Value>>,
    pub facts: Vec<(ir::Value, Fact)>,
    pub shallow: Option<Shallow>,
    /// Whether it is seldom taken, and so are its branches.
    pub is_cold: bool,
}

/// So many facts are kept, which bounds the time to look one up.
const MOST_FACTS: usize = 48;

impl Path {
    pub fn new(block: ir::Block) -> Self {
        Self { block, registers: Vec::new(), facts: Vec::new(), shallow: None, is_cold: false }
    }
}

pub(super) fn block_arguments(values: &[ir::Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

pub(super) fn block_with(function: &mut ir::Function, words: usize) -> ir::Block {
    let block = function.dfg.make_block();
    for _ in 0..words {
        function.dfg.append_block_param(block, I64);
    }
    block
}

impl Translator<'_> {
    /// A block with this many parameters.
    pub fn block(&mut self, words: usize) -> ir::Block {
        block_with(self.ir, words)
    }

    /// Goes on in this block, and gives its parameters.
    pub fn switch(&mut self, block: ir::Block) -> Vec<ir::Value> {
        self.ir.layout.append_block(block);
        if self.path.is_cold {
            self.ir.layout.set_cold(block);
        }
        self.path.block = block;
        self.ir.dfg.block_params(block).to_vec()
    }

    /// Starts a path that knows nothing, and gives the block's parameters.
    pub fn start(&mut self, block: ir::Block, is_cold: bool) -> Vec<ir::Value> {
        self.path = Path { is_cold, ..Path::new(block) };
        self.switch(block)
    }

    /// Fills a block that branches from the current path, and then returns to that path.
    pub fn aside<T>(&mut self, block: ir::Block, fill: impl FnOnce(&mut Self) -> T) -> T {
        let path = self.path.clone();
        self.switch(block);
        let filled = fill(self);
        self.path = path;
        filled
    }

    /// A block for what is seldom done, which branches from the current path.
    pub fn seldom(&mut self, fill: impl FnOnce(&mut Self)) -> Target {
        let block = self.block(0);
        let was_cold = std::mem::replace(&mut self.path.is_cold, true);
        self.aside(block, fill);
        self.path.is_cold = was_cold;
        (block, Vec::new())
    }

    pub fn branch(&mut self, condition: ir::Value, yes: &Target, no: &Target) {
        let (first, second) = (block_arguments(&yes.1), block_arguments(&no.1));
        self.ins().brif(condition, yes.0, &first, no.0, &second);
    }

    pub fn jump_if(&mut self, condition: ir::Value, target: &Target) {
        let next = (self.block(0), Vec::new());
        self.branch(condition, target, &next);
        self.switch(next.0);
    }

    pub fn jump_unless(&mut self, condition: ir::Value, target: &Target) {
        let next = (self.block(0), Vec::new());
        self.branch(condition, &next, target);
        self.switch(next.0);
    }

    /// Does something that changes no register, if the condition holds.
    pub fn when(&mut self, condition: ir::Value, action: impl FnOnce(&mut Self)) {
        let (done, facts) = ((self.block(0), Vec::new()), self.path.facts.clone());
        self.jump_unless(condition, &done);
        action(self);
        self.join(done);
        self.path.facts.retain(|fact| facts.contains(fact));
    }

    /// Jumps to a block and goes on there.
    pub fn join(&mut self, target: Target) -> Vec<ir::Value> {
        let block = target.0;
        self.jump(target);
        self.switch(block)
    }

    /// The way to a block that takes these registers.
    pub fn passing(&mut self, block: ir::Block, registers: &[u32]) -> Target {
        (block, registers.iter().map(|&register| self.get(Use(register))).collect())
    }

    pub fn jump_with(&mut self, block: ir::Block, registers: &[u32]) {
        let target = self.passing(block, registers);
        self.jump(target);
    }

    /// Goes on in such a block, where paths meet that branched from the current one.
    pub fn rejoin(&mut self, block: ir::Block, registers: &[u32]) {
        let words = self.switch(block);
        registers.iter().zip(&words).for_each(|(&at, &word)| self.set(Def(at), word));
        self.forget_variables();
    }

    pub fn get(&mut self, Use(register): Use) -> ir::Value {
        match register.checked_sub(MAX_REGISTERS) {
            Some(index) => self.number(self.module.constants[index as usize].bits()),
            None => self.path.registers[register as usize].expect("a live register has a value"),
        }
    }

    pub fn get_all(&mut self, sources: &[Use]) -> Vec<ir::Value> {
        sources.iter().map(|&source| self.get(source)).collect()
    }

    pub fn set(&mut self, Def(register): Def, word: ir::Value) {
        let registers = &mut self.path.registers;
        registers.resize(registers.len().max(register as usize + 1), None);
        registers[register as usize] = Some(word);
    }

    /// Has the registers that hold a term hold its resolved form.
    pub fn replace(&mut self, term: ir::Value, resolved: ir::Value, fact: Fact) {
        let holders = self.path.registers.iter_mut().filter(|word| **word == Some(term));
        holders.for_each(|word| *word = Some(resolved));
        self.learn(resolved, fact);
    }

    pub fn constant(&self, word: ir::Value) -> Option<Value> {
        match self.ir.dfg.insts[self.ir.dfg.value_def(word).inst()?] {
            ir::InstructionData::UnaryImm { opcode: ir::Opcode::Iconst, imm } => {
                Some(Value::from_bits(imm.bits() as u64))
            }
            _ => None,
        }
    }

    pub fn fact(&self, word: ir::Value) -> Option<Fact> {
        match self.constant(word) {
            Some(value) => Some(if value.is_small() { Fact::Small } else { Fact::Bound }),
            None => self.path.facts.iter().rfind(|fact| fact.0 == word).map(|fact| fact.1),
        }
    }

    pub fn is_bound(&self, word: ir::Value) -> bool {
        matches!(self.fact(word), Some(Fact::Small | Fact::Bound))
    }

    pub fn is_closed(&self, word: ir::Value) -> bool {
        self.constant(word).is_some() || self.fact(word) == Some(Fact::Small)
    }

    pub fn learn(&mut self, word: ir::Value, fact: Fact) {
        self.forget(word);
        if self.path.facts.len() == MOST_FACTS {
            self.path.facts.remove(0);
        }
        self.path.facts.push((word, fact));
    }

    pub fn forget(&mut self, word: ir::Value) {
        self.path.facts.retain(|fact| fact.0 != word);
    }

    /// For when variables may have been bound.
    pub fn forget_variables(&mut self) {
        self.path.facts.retain(|fact| matches!(fact.1, Fact::Small | Fact::Bound));
    }
}
