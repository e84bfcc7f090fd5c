//! The module being written: its constants, and finished bodies as code.

use super::body::{Body, FIRST_CONSTANT, Item};
use super::{CompileError, push_head, registers};
use crate::analysis::Role;
use crate::rules::{Head, Origin, Signature, Symbol};
use bumpalo::Bump;
use rustc_hash::FxHashMap;
use strait_vm::code::{Module, Note, NoteKind, Opcode, Operand, Use};
use strait_vm::{Budget, Stop, Value};

/// Equal constant terms are shared until this many are known; a huge term is not worth the table.
const MOST_SHARED: usize = 1 << 18;
/// The deepest nesting of patterns, `if`s and control constructs.
const DEEPEST: usize = 20_000;

#[derive(Debug)]
pub(super) struct Output<'o, 'a> {
    pub module: &'o mut Module,
    pub signature: &'o Signature,
    pub arena: &'a Bump,
    pub budget: &'o Budget,
    /// The place of the rule being compiled.
    pub origin: Origin,
    statics: FxHashMap<(Head, Vec<Value>), Value>,
    constants: FxHashMap<Value, Use>,
    depth: usize,
}

/// Where a body went.
#[derive(Clone, Debug)]
pub(super) struct Placed {
    pub code: std::ops::Range<u32>,
    pub registers: u32,
    /// The offset of its last `narrow`.
    pub narrow: u32,
    /// The offsets of the instructions that call functions, which still name them by index.
    pub calls: Vec<u32>,
}

/// A generator that can recurse, as far as [`DEEPEST`], on a stack that grows as needed.
pub(super) trait Nesting<'o, 'a: 'o>: Sized {
    fn output(&mut self) -> &mut Output<'o, 'a>;

    fn nested<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, CompileError>,
    ) -> Result<T, CompileError> {
        let output = self.output();
        output.depth += 1;
        output.budget.check_memory(output.depth * 2048)?;
        if output.depth > DEEPEST {
            return Err(CompileError::TooLarge(output.origin));
        }
        let result = stacker::maybe_grow(96 << 10, 2 << 20, || work(self));
        self.output().depth -= 1;
        result
    }
}

impl<'o, 'a> Output<'o, 'a> {
    pub fn new(
        module: &'o mut Module,
        signature: &'o Signature,
        arena: &'a Bump,
        budget: &'o Budget,
    ) -> Self {
        let (statics, constants) = Default::default();
        Self {
            module,
            signature,
            arena,
            budget,
            origin: Origin::default(),
            statics,
            constants,
            depth: 0,
        }
    }

    /// What a symbol is, once the module has its functions.
    pub fn role(&self, symbol: Symbol) -> Role {
        match (self.module.shapes[symbol].defined, self.module.symbols[symbol.index()].function) {
            (false, _) => Role::Constructor,
            (true, None) if symbol.has_built_in() => Role::BuiltIn,
            _ => Role::Function,
        }
    }

    pub fn commutes(&self, symbol: Symbol) -> bool {
        self.module.shapes[symbol].theory != crate::rules::Theory::Free
    }

    pub fn is_counted(&self, symbol: Symbol) -> bool {
        self.module.shapes[symbol].is_counted()
    }

    /// Fails if the work must stop, or if it holds too much with this body.
    pub fn check(&self, body: &Body) -> Result<(), Stop> {
        self.budget.check_memory(self.bytes_with(body))
    }

    fn bytes_with(&self, body: &Body) -> usize {
        // An item's operands, its registers' entries and its live set take about twice its own size.
        let building = body.items.len() * 3 * size_of::<Item>();
        let built = size_of_val(&*self.module.code)
            + size_of_val(&*self.module.notes)
            + self.module.statics.word_count() * size_of::<Value>();
        self.arena.allocated_bytes() + building + built
    }

    /// The constant with this head, which is not a variable, over constant arguments.
    pub fn constant(&mut self, head: Head, arguments: Vec<Value>) -> Value {
        let key = (head, arguments);
        if let Some(&known) = self.statics.get(&key) {
            return known;
        }
        let Module { statics, shapes, .. } = &mut *self.module;
        statics.roots.extend(&key.1);
        push_head(statics, shapes, self.signature, head);
        let value = statics.roots.pop().expect("the constant was just pushed");
        if value.is_boxed() && self.statics.len() < MOST_SHARED {
            self.statics.insert(key, value);
        }
        value
    }

    /// The constant for a term without variables.
    pub fn constant_term(&mut self, term: crate::rules::Term<'_>) -> Value {
        let mut walk = super::bottom_up::BottomUp::new(term);
        while let Some((part, arguments)) = walk.next(|_| false) {
            walk.supply(self.constant(part.head(), arguments));
        }
        walk.finish()
    }

    /// The operand through which narrowing code reads a constant.
    pub fn operand(&mut self, value: Value) -> Use {
        *self.constants.entry(value).or_insert_with(|| {
            self.module.constants.push(value);
            Use(FIRST_CONSTANT + self.module.constants.len() as u32 - 1)
        })
    }

    /// Allocates a body's registers and appends it to the code.
    pub fn place(&mut self, mut body: Body) -> Result<Placed, CompileError> {
        let budget = self.budget.less(self.bytes_with(&body))?;
        let registers =
            registers::allocate(&mut body, &budget)?.ok_or(CompileError::TooLarge(self.origin))?;
        let Module { code, notes, .. } = &mut *self.module;
        let start = code.len();
        let mut offsets = vec![0; body.label_count()];
        for item in &body.items {
            match item {
                Item::Instruction(instruction) => instruction.encode(code),
                Item::Label(label) => offsets[label.0 as usize] = code.len() as u32,
                _ => {}
            }
        }
        let mut placed = Placed {
            code: start as u32..code.len() as u32,
            registers,
            narrow: 0,
            calls: Vec::new(),
        };
        code.truncate(start);
        let (mut owner, mut noted_owner) = (None, None);
        for item in body.items {
            let offset = code.len() as u32;
            match item {
                Item::Note(NoteKind::Owner(rule)) => owner = rule,
                Item::Note(kind) => notes.push(Note { offset, kind }),
                Item::Instruction(mut instruction) => {
                    if noted_owner.replace(owner) != Some(owner) {
                        notes.push(Note { offset, kind: NoteKind::Owner(owner) });
                    }
                    instruction.visit(|operand| match operand {
                        Operand::Label(label) => *label = offsets[*label as usize],
                        Operand::Callee(_) => placed.calls.push(offset),
                        _ => {}
                    });
                    placed.narrow =
                        if instruction.opcode() == Opcode::Narrow { offset } else { placed.narrow };
                    instruction.encode(code);
                }
                _ => {}
            }
        }
        Ok(placed)
    }

    /// Makes the calls at these offsets name their functions by offset, now that all are placed.
    pub fn link(&mut self, calls: &[u32]) {
        let mut words = Vec::new();
        for &offset in calls {
            let Some((_, mut call)) =
                self.module.instructions(offset..self.module.code.len() as u32).next()
            else {
                continue;
            };
            call.visit(|operand| {
                if let Operand::Callee(callee) = operand {
                    *callee = self.module.functions[*callee as usize].code.start;
                }
            });
            words.clear();
            call.encode(&mut words);
            self.module.code[offset as usize..][..words.len()].copy_from_slice(&words);
        }
    }
}
