//! A compiled program. It only grows at its ends, so a query can be added and taken off again.

use super::{Callee, Instruction, Operand, Operation, Plan, ProcedureId};
use crate::{Graph, Interval, Shape, Shapes, Symbol, Value};
use serde::{Deserialize, Serialize};
use std::ops::Range;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Module {
    pub shapes: Shapes,
    /// Parallel to `shapes`.
    pub symbols: Vec<SymbolCode>,
    /// Constant terms. They lie at the same addresses on the heap.
    pub statics: Graph,
    /// The constants that narrowing code reads as registers.
    pub constants: Vec<Value>,
    pub code: Vec<u32>,
    /// Simplifying code, in the order of its offsets.
    pub functions: Vec<Function>,
    /// Narrowing code, in the order of its offsets.
    pub procedures: Vec<Procedure>,
    /// The program of the query's published strategy, if it has one. It follows all other code.
    #[serde(skip)]
    pub strategy: Range<u32>,
    /// Whether it is for a state search, whose stored terms may take most of the memory.
    #[serde(skip)]
    pub stores_terms: bool,
    /// Where the code came from, in the order of its offsets.
    pub notes: Vec<Note>,
    pub cache_slots: u32,
    /// Whether its procedures are Prolog predicates, which have no results.
    pub is_prolog: bool,
    /// Whether some symbol is commutative.
    pub has_theories: bool,
    /// Whether some procedure is tabled. What a search does then depends on its earlier branches.
    pub has_tables: bool,
    /// How to match the left sides that hold such symbols.
    pub plans: Vec<Plan>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SymbolCode {
    /// An index into the module's functions.
    pub function: Option<u32>,
    pub procedure: Option<ProcedureId>,
    /// Whether its function alone decides every call on closed arguments: no search, no laziness.
    pub is_pure: bool,
    /// Whether equal calls of it have equal values: it can reach no choice.
    pub is_shareable: bool,
    /// Whether only a search can evaluate some of its calls, which are then never data.
    pub needs_search: bool,
    /// Whether it can reach a rule that another shadows. Known only with the narrowing code.
    pub depends_on_order: bool,
    /// Whether some left side matches calls of this symbol.
    pub peeked: bool,
    /// Symbols that differ only in arity have the same number here.
    pub name: u32,
    /// What it means in a Prolog expression.
    pub operation: Option<Operation>,
}

/// What a function does with its value. The other forms let a call under a constructor be a jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Variant {
    Returns,
    /// Stores it in this argument of the cell given as an extra parameter.
    Fills(u32),
    /// Returns it under this counted symbol, as often as an extra parameter says.
    Raises(Symbol),
    /// Starts at its rule with this index, after the match that an extra parameter names.
    Resumes(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    pub symbol: Symbol,
    pub variant: Variant,
    pub parameters: u32,
    pub registers: u32,
    pub code: Range<u32>,
}

/// Why a procedure has tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum TableKind {
    Declared,
    /// Declared with modes: of the answers that differ only in those arguments, one is kept.
    Moded,
    /// It is recursive, and neither it nor what it calls builds a term.
    Finite,
    /// Its own clauses build no term, but its goals grow, as under left recursion.
    Growing,
}

impl TableKind {
    /// In the order of their numbers in code.
    pub const ALL: [Self; 4] = [Self::Declared, Self::Moded, Self::Finite, Self::Growing];
}

/// What a clause asks of a term, for choosing clauses. A list of these is in prefix order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pattern {
    Any,
    /// Followed by a pattern for each argument.
    Symbol(Symbol),
    Integer(Value),
    /// The heads that a call here can derive, sorted.
    OneOf {
        symbols: Vec<Symbol>,
        integers: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Clause {
    pub entry: u32,
    /// Whether arguments that match `head` are enough to simplify by this clause.
    pub simplifies: bool,
    /// Whether it simplifies only once no earlier rule can apply, since one may give another value.
    pub is_shadowed: bool,
    pub narrows: bool,
    /// Whether it has no conditions, and applies to all arguments that match `head`.
    pub is_certain: bool,
    /// A pattern for each parameter.
    pub head: Vec<Pattern>,
    pub prechecks: Vec<Precheck>,
}

/// A parameter, or with `inside` an argument of it, if it has that symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ArgumentPath {
    pub parameter: u32,
    pub inside: Option<(Symbol, u32)>,
}

/// Something that a clause is sure to require, and that is cheaper to look at than a choice point
/// is to make: that two terms unify, or that a comparison holds of two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Precheck {
    pub places: [ArgumentPath; 2],
    pub comparison: Option<Symbol>,
}

/// A way to count the constructors of a term. Constants and integers count for nothing, and so does
/// a commutative symbol with all that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// All of them.
    Cells,
    /// Those along the last arguments, as in a list. Its elements need not be known.
    Length,
}

impl Measure {
    pub const ALL: [Self; 2] = [Self::Cells, Self::Length];
}

/// A constant, plus the sizes of some arguments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SizeBound {
    pub constant: u32,
    /// A bit for each argument that counts.
    pub arguments: u32,
}

impl SizeBound {
    pub const NONE: Self = Self { constant: 0, arguments: 0 };

    pub fn counts(self, argument: usize) -> bool {
        argument < u32::BITS as usize && self.arguments >> argument & 1 == 1
    }
}

/// An argument that bounds a call's result, if that is an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accumulator {
    pub argument: u8,
    /// A bit for each argument that must not be negative, for this to hold.
    pub naturals: u8,
    /// The result less the argument.
    pub gain: Interval,
}

impl Accumulator {
    pub fn assumes(self, argument: usize) -> bool {
        argument < u8::BITS as usize && self.naturals >> argument & 1 == 1
    }
}

/// A part of a call that conditions look at. It is well formed if it is unbound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TestedPart {
    pub path: ArgumentPath,
    /// Whether any integer is well formed too.
    pub may_be_integer: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Procedure {
    /// None for the compiler's own: an `if`, a rule's conditions, a goal.
    pub symbol: Option<Symbol>,
    /// The arguments, and then the result if there is one.
    pub parameters: u32,
    /// False only for Prolog predicates.
    pub has_result: bool,
    pub code: Range<u32>,
    /// The offset of its `narrow`, where strategies that do not simplify enter.
    pub narrow_entry: u32,
    pub clauses: Vec<Clause>,
    /// Whether the last clause makes the call its own result.
    pub reflects: bool,
    /// Whether its code tries some rules by tests of their own, before its `narrow`.
    pub has_tests: bool,
    /// Whether a call that no rule simplifies, and no binding could help, is stuck.
    pub narrows_no_further: bool,
    /// Whether it has `=>` rules, which get their chance before a determinate step.
    pub has_lemmas: bool,
    /// Whether it has rules that only a search can apply. A call is stuck only if that search fails.
    pub has_search_rules: bool,
    /// Whether it can reach such a rule.
    pub needs_search: bool,
    /// Whether some rule applies to all well-formed arguments.
    pub is_total: bool,
    /// What its conditions must find well formed, for that to hold.
    pub tested_parts: Vec<TestedPart>,
    /// Whether a call must be solved before an answer, although nothing needs its result.
    pub is_obligatory: bool,
    /// Whether it matches pending calls.
    pub peeks: bool,
    /// Whether it can only run on closed arguments, as a host function does.
    pub needs_ground: bool,
    /// The heads that its result can have.
    pub derives: Pattern,
    /// How large its result is at least, by each [`Measure`].
    pub sizes: [SizeBound; 2],
    /// The integers that its result can be.
    pub range: Interval,
    pub accumulator: Option<Accumulator>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Note {
    pub offset: u32,
    pub kind: NoteKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NoteKind {
    /// The rule with this index is applied each time this instruction runs.
    Applies(u32),
    /// From here on the code belongs to this rule, or to none.
    Owner(Option<u32>),
}

/// The lengths of a module's parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Checkpoint {
    pub(crate) statics: usize,
    pub(crate) constants: usize,
    pub(crate) code: usize,
    pub(crate) functions: usize,
    pub(crate) procedures: usize,
    pub(crate) notes: usize,
}

impl Module {
    /// Adds a symbol that has no code.
    pub fn add_constructor(&mut self, arity: usize, name: u32) -> Symbol {
        self.shapes.0.push(Shape::constructor(arity));
        self.symbols.push(SymbolCode { name, ..SymbolCode::default() });
        Symbol(self.symbols.len() as u32 - 1)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            statics: self.statics.words.len(),
            constants: self.constants.len(),
            code: self.code.len(),
            functions: self.functions.len(),
            procedures: self.procedures.len(),
            notes: self.notes.len(),
        }
    }

    pub(crate) fn truncate(&mut self, checkpoint: Checkpoint) {
        self.statics.words.truncate(checkpoint.statics);
        self.constants.truncate(checkpoint.constants);
        self.code.truncate(checkpoint.code);
        self.functions.truncate(checkpoint.functions);
        // A Prolog query brings the library's predicates that only it needs.
        let dropped = self.procedures.drain(checkpoint.procedures..).filter_map(|it| it.symbol);
        for symbol in dropped.filter(|_| self.is_prolog) {
            self.symbols[symbol.index()].procedure = None;
        }
        self.notes.truncate(checkpoint.notes);
        self.strategy = 0..0;
    }

    /// The instructions in a range of code, each with its offset, as far as they can be decoded.
    pub fn instructions(&self, range: Range<u32>) -> impl Iterator<Item = (u32, Instruction)> {
        let mut rest = self.code.get(range.start as usize..range.end as usize).unwrap_or(&[]);
        std::iter::from_fn(move || {
            let offset = range.end - rest.len() as u32;
            Some((offset, Instruction::decode(&mut rest)?))
        })
    }

    /// Whether a goal with these symbols can come to call a tabled procedure.
    pub fn reaches_tables(&self, symbols: impl Iterator<Item = Symbol>) -> bool {
        if !self.has_tables {
            return false;
        }
        let called = symbols.filter_map(|symbol| self.symbols.get(symbol.index())?.procedure);
        let mut pending: Vec<ProcedureId> = called.collect();
        let mut is_seen = vec![false; self.procedures.len()];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_seen[id.0 as usize], true) {
                continue;
            }
            for (_, mut instruction) in
                self.instructions(self.procedures[id.0 as usize].code.clone())
            {
                if matches!(instruction, Instruction::CallTabled { .. }) {
                    return true;
                }
                instruction.visit(|operand| {
                    if let Operand::Procedure(callee) = operand {
                        pending.push(callee);
                    }
                });
            }
        }
        false
    }

    /// The function that verified code calls.
    pub fn function(&self, callee: Callee) -> &Function {
        &self.functions[self.function_at(callee.0).expect("a call has a target")]
    }

    /// The index of the function whose code holds this offset.
    pub fn function_at(&self, offset: u32) -> Option<usize> {
        let index = self.functions.partition_point(|function| function.code.end <= offset);
        self.functions.get(index)?.code.contains(&offset).then_some(index)
    }
}
