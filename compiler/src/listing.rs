//! Bytecode as text, under the rules that it came from.

use crate::generate::strategy::{Settings, write_program};
use crate::print::{Shape, TermView, indicator, rule_to_string, write_term};
use crate::rules::{RuleSet, Signature, Symbol};
use std::fmt::Write;
use strait_vm::code::{
    GoalTest, Instruction, MAX_REGISTERS, Module, NoteKind, Operand, Operation, Primitive,
    ProcedureId, Variant,
};
use strait_vm::{Budget, Graph, Shapes, Value};

/// Longer rules and constants are cut short.
const MOST_CHARACTERS: usize = 160;

/// A term of a graph, for printing.
#[derive(Clone, Copy, Debug)]
pub struct GraphTerm<'g> {
    pub graph: &'g Graph,
    pub shapes: &'g Shapes,
    pub value: Value,
}

impl TermView for GraphTerm<'_> {
    fn shape(self) -> Shape {
        match self.value.symbol() {
            Some(symbol) => Shape::Symbol(symbol),
            None if self.value.is_small() => Shape::Integer(self.value.small()),
            None => self
                .graph
                .integer(self.value)
                .map_or(Shape::Variable(self.value.payload() as u32), Shape::Big),
        }
    }

    fn arguments(self) -> impl Iterator<Item = Self> {
        let arity = self.value.symbol().map_or(0, |symbol| self.shapes[symbol].arity as usize);
        (0..arity).map(move |index| Self {
            value: self.graph.argument(self.shapes, self.value, index),
            ..self
        })
    }
}

/// A rule on one line, after its place.
pub fn describe_rule(program: &RuleSet<'_>, number: u32) -> String {
    let Some(rule) = program.rules.get(number as usize) else { return format!("rule {number}") };
    let file = program.files.get(rule.origin.file as usize).map_or("", String::as_str);
    format!("{file}:{}: {}", rule.origin.line, shortened(rule_to_string(&program.signature, rule)))
}

fn shortened(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(MOST_CHARACTERS) {
        text.replace_range(end.., "...");
    }
    text
}

/// The name of the function with this index, with its variant.
pub fn function_name(signature: &Signature, module: &Module, index: usize) -> String {
    let function = &module.functions[index];
    let name = indicator(signature, function.symbol);
    match function.variant {
        Variant::Returns => name,
        Variant::Resumes(rule) => format!("{name}[resumes {rule}]"),
        Variant::Fills(hole) => format!("{name}[fills {hole}]"),
        Variant::Raises(symbol) => format!("{name}[raises {}]", signature.name(symbol)),
    }
}

pub fn procedure_name(signature: &Signature, module: &Module, id: ProcedureId) -> String {
    module.procedures[id.0 as usize]
        .symbol
        .map_or_else(|| format!("helper#{}", id.0), |symbol| indicator(signature, symbol))
}

/// The listing of a verified module.
pub fn lines<'m>(program: &'m RuleSet<'_>, module: &'m Module) -> impl Iterator<Item = String> {
    let signature = &program.signature;
    let functions = module.functions.iter().enumerate().map(|(index, function)| {
        (format!("simplify {}", function_name(signature, module, index)), function.code.clone())
    });
    let procedures = (0..).zip(&module.procedures).map(|(id, procedure)| {
        (
            format!("narrow {}", procedure_name(signature, module, ProcedureId(id))),
            procedure.code.clone(),
        )
    });
    functions.chain(procedures).flat_map(move |(title, code)| {
        let mut notes = module.notes
            [module.notes.partition_point(|note| note.offset < code.start)..]
            .iter()
            .peekable();
        let (mut shown, gap) = (None, if code.start == 0 { "" } else { "\n" });
        let body = module.instructions(code).flat_map(move |(offset, instruction)| {
            let (mut rules, mut owner) = (Vec::new(), None);
            while let Some(note) = notes.next_if(|note| note.offset <= offset) {
                match note.kind {
                    NoteKind::Applies(rule) => rules.push(rule),
                    NoteKind::Owner(rule) => owner = rule,
                }
            }
            rules.extend(owner.filter(|owner| !rules.contains(owner)));
            rules.retain(|&rule| shown.replace(rule) != Some(rule));
            let headings =
                rules.into_iter().map(|rule| format!("  % {}", describe_rule(program, rule)));
            headings.chain([instruction_line(signature, module, offset, instruction)])
        });
        [format!("{gap}{title}:")].into_iter().chain(body)
    })
}

/// The listing of a strategy's program, with offsets from its start.
pub fn strategy_lines(signature: &Signature, settings: Settings) -> Vec<String> {
    let mut module = Module::default();
    write_program(settings, &mut module);
    let line = |(offset, instruction)| instruction_line(signature, &module, offset, instruction);
    module.instructions(module.strategy.clone()).map(line).collect()
}

/// The start of a term's text. A term can be far larger as a tree than as a graph.
pub fn abridged(
    signature: &Signature,
    term: GraphTerm<'_>,
    variable_name: &dyn Fn(u32) -> String,
) -> String {
    // A full buffer ends the printing.
    let mut buffer = [0; 4 * MOST_CHARACTERS + 4];
    let mut rest = &mut buffer[..];
    let _ = write_term(&mut rest, signature, term, variable_name, &Budget::default());
    let unused = rest.len();
    shortened(String::from_utf8_lossy(&buffer[..buffer.len() - unused]).into_owned())
}

fn constant_text(signature: &Signature, module: &Module, value: Value) -> String {
    abridged(
        signature,
        GraphTerm { graph: &module.statics, shapes: &module.shapes, value },
        &|_| String::new(),
    )
}

fn instruction_line(
    signature: &Signature,
    module: &Module,
    offset: u32,
    mut instruction: Instruction,
) -> String {
    let mut text = format!("{offset:>7}  {:<20}", instruction.opcode().name());
    let (by_symbol, named_number) = match instruction {
        Instruction::Evaluate { operation, .. } => {
            (false, Some(Operation::ALL[operation as usize].name()))
        }
        Instruction::Primitive { primitive, .. } => {
            (false, Some(Primitive::ALL[primitive as usize].name()))
        }
        Instruction::Branch { test, .. } => (false, Some(GoalTest::ALL[test as usize].1)),
        _ => (matches!(instruction, Instruction::SwitchSymbol { .. }), None),
    };
    instruction.visit(|operand| {
        let _ = match operand {
            Operand::Use(&mut register) => match register.checked_sub(MAX_REGISTERS) {
                Some(constant) => write!(
                    text,
                    " {}",
                    constant_text(signature, module, module.constants[constant as usize])
                ),
                None => write!(text, " r{register}"),
            },
            Operand::Def(register) => write!(text, " >r{register}"),
            Operand::Label(label) => write!(text, " @{label}"),
            Operand::Callee(entry) => write!(
                text,
                " {}",
                function_name(signature, module, module.function_at(*entry).unwrap_or(0))
            ),
            Operand::Procedure(id) => write!(text, " {}", procedure_name(signature, module, id)),
            Operand::Symbol(symbol) => write!(text, " {}", indicator(signature, symbol)),
            Operand::Constant(key) if by_symbol => {
                write!(text, " {}", indicator(signature, Symbol(key.tag())))
            }
            Operand::Constant(value) => {
                write!(text, " {}", constant_text(signature, module, value))
            }
            Operand::Number(number) => {
                write!(text, " {}", named_number.map_or(number.to_string(), String::from))
            }
        };
    });
    text.trim_end().into()
}
