//! The verifier. The dispatch loops run unchecked, so they only ever see a [`Verified`] module.
//!
//! This file checks a module's tables, `flow` its registers and jumps, `strategy` the steps of a
//! strategy's program, and `operands` the rest.

mod error;
mod flow;
mod operands;
mod strategy;

pub use error::InvalidCode;

use super::{
    ArgumentPath, Checkpoint, MAX_PATTERN_DEPTH, MAX_REGISTERS, Module, Pattern, Precheck,
    Procedure, SizeBound, Variant,
};
use crate::symbol::{MAX_ARITY, MAX_SYMBOLS};
use crate::{Budget, Shape, Symbol, Theory};
use error::require;
use operands::has_symbol;

/// A module whose code cannot make the machine touch memory that it does not own.
#[derive(Clone, Debug)]
pub struct Verified {
    module: Module,
    /// Where the program ends and a query's code starts.
    program: Checkpoint,
    /// The longest clause of the program and of the query, in words.
    longest_clauses: [usize; 2],
}

impl std::ops::Deref for Verified {
    type Target = Module;

    #[inline(always)]
    fn deref(&self) -> &Module {
        &self.module
    }
}

impl Verified {
    pub fn new(module: Module, budget: &Budget) -> Result<Self, InvalidCode> {
        check_symbols(&module)?;
        let longest = check_from(&module, Checkpoint::default(), budget)?;
        Ok(Self { program: module.checkpoint(), module, longest_clauses: [longest, 0] })
    }

    /// The most words of narrowing code that can run without a call or a return.
    pub(crate) fn longest_clause(&self) -> usize {
        self.longest_clauses[0].max(self.longest_clauses[1])
    }

    /// The most registers of one function.
    pub(crate) fn largest_frame(&self) -> usize {
        self.functions.iter().map(|function| function.registers as usize).max().unwrap_or(0)
    }

    pub(crate) fn program_end(&self) -> Checkpoint {
        self.program
    }

    pub(crate) fn add_constructor(&mut self, arity: usize, name: u32) -> Symbol {
        self.module.add_constructor(arity, name)
    }

    /// Replaces the previous query's code by what `append` adds, which must change nothing else.
    pub(crate) fn set_query<T, E: From<InvalidCode>>(
        &mut self,
        budget: &Budget,
        append: impl FnOnce(&mut Module) -> Result<T, E>,
    ) -> Result<T, E> {
        self.module.truncate(self.program);
        let added = append(&mut self.module).and_then(|added| {
            // The stack and the native tier are sized for the program's functions.
            let has_functions = self.module.functions.len() > self.program.functions;
            require(!has_functions, "a query adds a function")?;
            self.longest_clauses[1] = check_from(&self.module, self.program, budget)?;
            Ok(added)
        });
        added.inspect_err(|_| {
            self.module.truncate(self.program);
            // Symbols may have been given procedures that were never finished.
            for code in &mut self.module.symbols {
                code.procedure.take_if(|id| id.0 as usize >= self.program.procedures);
            }
        })
    }
}

/// The machine builds and takes apart terms of the fixed symbols as plain cells. Only those after
/// the relations may be given a theory, and no instruction may then apply them as built-ins.
fn is_intact(symbol: Symbol, shape: &Shape) -> bool {
    shape.arity == Symbol::FIXED[symbol.index()].1
        && !shape.is_counted()
        && (shape.theory == Theory::Free || symbol > Symbol::REACHES && !symbol.is_internal())
}

fn check_symbols(module: &Module) -> Result<(), InvalidCode> {
    let shapes = &module.shapes.0;
    let count_is_right = (Symbol::FIXED.len()..=MAX_SYMBOLS).contains(&shapes.len());
    require(count_is_right && module.symbols.len() == shapes.len(), "the symbol tables disagree")?;
    let mut fixed = (0..).map(Symbol).zip(shapes).take(Symbol::FIXED.len());
    require(fixed.all(|(symbol, shape)| is_intact(symbol, shape)), "a fixed symbol has changed")?;
    require(!(module.is_prolog && module.has_theories), "a Prolog program has theories")?;
    require(
        !module.is_prolog || !shapes.iter().any(Shape::is_counted),
        "a Prolog program has numerals",
    )?;
    require(
        module.cache_slots as usize <= module.code.len(),
        "there are too many cached constants",
    )?;
    require(module.plans.iter().all(|plan| plan.is_valid(&module.shapes)), "a plan is malformed")?;
    for (shape, code) in shapes.iter().zip(&module.symbols) {
        require(shape.arity as usize <= MAX_ARITY, "a symbol has too many arguments")?;
        require(
            shape.theory == Theory::Free || shape.arity == 2 && module.has_theories,
            "a commutative symbol is malformed",
        )?;
        let zero_is_plain = shape.zero.is_small()
            || shape.zero.payload() == 0 && module.shapes.is_immediate(shape.zero);
        require(
            !shape.is_counted() || shape.arity == 1 && !shape.defined && zero_is_plain,
            "a counted symbol is malformed",
        )?;
        let function = code.function.map(|index| module.functions.get(index as usize));
        let function_fits = function.is_none_or(|function| {
            function.is_some_and(|f| f.variant == Variant::Returns && f.parameters == shape.arity)
        });
        let procedure = code.procedure.map(|id| module.procedures.get(id.0 as usize));
        let procedure_fits = procedure.is_none_or(|procedure| {
            procedure.is_some_and(|p| p.parameters == shape.arity + u32::from(p.has_result))
        });
        let operation_fits =
            code.operation.is_none_or(|operation| operation.arity() == shape.arity as usize);
        require(
            function_fits && procedure_fits && operation_fits,
            "a symbol's code has another arity",
        )?;
    }
    Ok(())
}

/// Checks all that was added since `start`, and gives the length of its longest clause.
fn check_from(module: &Module, start: Checkpoint, budget: &Budget) -> Result<usize, InvalidCode> {
    let (statics, shapes) = (&module.statics, &module.shapes);
    let constants = &module.constants[start.constants..];
    require(
        statics.has_closed_cells_from(shapes, start.statics)
            && constants.iter().all(|&value| statics.has_constant(shapes, value)),
        "a constant is malformed",
    )?;
    require(
        module.constants.len() < 1 << 30 && module.code.len() < 1 << 31,
        "the code is too long",
    )?;

    let functions = &module.functions[start.functions..];
    let procedures = &module.procedures[start.procedures..];
    let mut offset = start.code as u32;
    let ranges = functions.iter().map(|f| &f.code).chain(procedures.iter().map(|p| &p.code));
    for range in ranges.chain(Some(&module.strategy).filter(|range| !range.is_empty())) {
        require(range.start == offset && range.start < range.end, "the code has a gap")?;
        offset = range.end;
    }
    require(offset as usize == module.code.len(), "the code has a gap")?;
    let notes = &module.notes[start.notes..];
    require(notes.iter().all(|note| note.offset < offset), "a note lies outside the code")?;

    for function in functions {
        let extra = u32::from(function.variant != Variant::Returns);
        let fits = has_symbol(module, function.symbol)
            && function.parameters == module.shapes[function.symbol].arity + extra
            && (function.parameters..=MAX_REGISTERS).contains(&function.registers)
            && !matches!(function.variant, Variant::Raises(symbol) if !has_symbol(module, symbol));
        require(fits, "a function's header is malformed")?;
    }
    procedures.iter().try_for_each(|procedure| check_procedure(module, procedure))?;
    functions.iter().try_for_each(|function| flow::check_function(module, function, budget))?;
    strategy::check(module)?;
    (start.procedures..module.procedures.len()).try_fold(0, |longest, index| {
        Ok(flow::check_procedure(module, index, budget)?.max(longest))
    })
}

fn check_procedure(module: &Module, procedure: &Procedure) -> Result<(), InvalidCode> {
    let Some(arity) = procedure.parameters.checked_sub(procedure.has_result.into()) else {
        return require(false, "a procedure has no place for its result");
    };
    let fits = procedure.has_result != module.is_prolog
        && procedure.parameters <= MAX_REGISTERS / 2
        && procedure.symbol.is_none_or(|symbol| {
            has_symbol(module, symbol) && module.shapes[symbol].arity == arity
        })
        && (!procedure.reflects || procedure.has_result && !procedure.clauses.is_empty());
    require(fits, "a procedure's header is malformed")?;
    let is_bound = |bound: &SizeBound| match procedure.has_result {
        true => bound.arguments.checked_shr(arity).unwrap_or(0) == 0,
        false => *bound == SizeBound::NONE,
    };
    require(procedure.sizes.iter().all(is_bound), "a size bound is malformed")?;
    let has_place = |place: &ArgumentPath| {
        let has_argument =
            |(symbol, index)| has_symbol(module, symbol) && index < module.shapes[symbol].arity;
        place.parameter < procedure.parameters && place.inside.is_none_or(has_argument)
    };
    require(
        procedure.tested_parts.iter().all(|it| has_place(&it.path)),
        "a tested part is missing",
    )?;
    for clause in &procedure.clauses {
        let is_sound = |check: &Precheck| {
            check.places.iter().all(has_place) && check.comparison.is_none_or(crate::is_comparison)
        };
        require(clause.prechecks.iter().all(is_sound), "a clause's precheck is malformed")?;
        // How many patterns each level of nesting still lacks.
        let mut missing = vec![procedure.parameters];
        for pattern in &clause.head {
            while missing.pop_if(|count| *count == 0).is_some() {}
            let Some(count) = missing.last_mut() else {
                return require(false, "a clause's head is too long");
            };
            *count -= 1;
            let fits = match pattern {
                Pattern::Any => true,
                Pattern::Integer(value) => value.is_small(),
                Pattern::OneOf { symbols, .. } => {
                    symbols.iter().all(|&symbol| has_symbol(module, symbol))
                }
                Pattern::Symbol(symbol) => module
                    .shapes
                    .0
                    .get(symbol.index())
                    .inspect(|shape| missing.push(shape.arity))
                    .is_some(),
            };
            require(
                fits && missing.len() <= MAX_PATTERN_DEPTH + 1,
                "a clause's head is malformed",
            )?;
        }
        require(missing.iter().all(|&count| count == 0), "a clause's head is too short")?;
    }
    Ok(())
}
