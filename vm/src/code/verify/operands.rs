//! Checks that an instruction's operands fit each other.

use crate::code::{
    Callee, Case, Function, GoalTest, Instruction, MAX_REGISTERS, Module, Operation, Primitive,
    ProcedureId, TableKind, Use, Variant,
};
use crate::{Symbol, Theory, is_comparison};

pub(super) fn has_symbol(module: &Module, symbol: Symbol) -> bool {
    symbol.index() < module.symbols.len()
}

pub(super) fn function_starting(module: &Module, callee: Callee) -> Option<&Function> {
    let function = &module.functions[module.function_at(callee.0)?];
    (function.code.start == callee.0).then_some(function)
}

/// What is known where an instruction stands.
pub(super) struct Site<'s> {
    pub module: &'s Module,
    pub registers: u32,
    /// The number of arguments of the new cell that a register holds, or 0.
    pub cell_size: &'s dyn Fn(Use) -> u32,
}

impl Site<'_> {
    fn has_argument(&self, cell: Use, index: u32) -> bool {
        (self.cell_size)(cell) > index
    }

    fn call_fits(&self, callee: Callee, arguments: &[Use]) -> bool {
        function_starting(self.module, callee).is_some_and(|function| {
            function.parameters as usize == arguments.len()
                && match (function.variant, arguments.last()) {
                    (Variant::Fills(index), Some(&cell)) => self.has_argument(cell, index),
                    _ => true,
                }
        })
    }

    /// What the operands of one instruction, each valid alone, must satisfy together. There is no
    /// catch-all arm, so a new instruction does not compile until it has been thought about here.
    pub fn fits(&self, instruction: &Instruction) -> bool {
        use Instruction as I;
        let shape = |symbol: &Symbol| self.module.shapes[*symbol];
        let has_arity = |symbol: &Symbol, count: usize| shape(symbol).arity as usize == count;
        // The fields of a sum are no terms, so no instruction may read or write them.
        let is_cell = |symbol: &Symbol, count| {
            count > 0 && has_arity(symbol, count) && shape(symbol).theory == Theory::Free
        };
        let is_built_in = |symbol: &Symbol, count| {
            symbol.has_built_in() && *symbol != Symbol::IF && is_cell(symbol, count)
        };
        let is_prolog = self.module.is_prolog;
        let procedure = |id: &ProcedureId| &self.module.procedures[id.0 as usize];
        let takes = |id, count: usize| {
            procedure(id).has_result && procedure(id).parameters as usize == count
        };
        let sorted = |cases: &[Case]| {
            !cases.is_empty() && cases.is_sorted_by(|a, b| a.key.value() < b.key.value())
        };
        match instruction {
            I::MatchAt { symbol, fields, .. } | I::MatchOpen { symbol, fields, .. } => {
                is_cell(symbol, fields.len())
            }
            I::GetStructure { symbol, fields, .. } | I::PutStructure { symbol, fields, .. } => {
                is_cell(symbol, fields.len())
            }
            I::Make { symbol, arguments, .. } => {
                is_cell(symbol, arguments.len()) && !shape(symbol).is_counted()
            }
            I::SwitchSymbol { cases, .. } | I::SwitchConstant { cases, .. } => sorted(cases),
            I::Test { comparison, .. }
            | I::TestConstant { comparison, .. }
            | I::Guard { comparison, .. } => is_comparison(*comparison),
            I::Fill { cell, index, .. } => self.has_argument(*cell, *index),
            I::Successor { symbol, .. }
            | I::Raise { symbol, .. }
            | I::Lower { symbol, .. }
            | I::Span { symbol, .. } => shape(symbol).is_counted(),
            I::Arithmetic { symbol, .. } | I::ArithmeticConstant { symbol, .. } => {
                is_built_in(symbol, 2)
            }
            I::Combine { symbol, .. } | I::GetSum { symbol, .. } | I::GetSingle { symbol, .. } => {
                shape(symbol).theory != Theory::Free
            }
            I::MatchModulo { plan, inputs, outputs, .. }
            | I::MatchOpenModulo { plan, inputs, outputs, .. } => self
                .module
                .plans
                .get(*plan as usize)
                .is_some_and(|plan| plan.takes(inputs.len(), outputs.len())),
            I::KeepNormal { procedure, .. } => takes(procedure, 3),
            I::Unary { symbol, .. } => is_built_in(symbol, 1),
            I::Compute { symbol, arguments, .. } | I::Require { symbol, arguments, .. } => {
                // Nothing may wait on a Prolog variable, whose mark can hold a serial number.
                !is_prolog && is_built_in(symbol, arguments.len())
            }
            I::Call { function, window, arguments, .. } => {
                *window <= self.registers && self.call_fits(*function, arguments)
            }
            I::TailCall { function, arguments } => self.call_fits(*function, arguments),
            I::Simplify { function, arguments } => function_starting(self.module, *function)
                .is_some_and(|function| {
                    function.variant == Variant::Returns
                        && function.parameters as usize + 1 == arguments.len()
                }),
            I::LoadCached { slot, .. } | I::StoreCached { slot, .. } => {
                *slot < self.module.cache_slots
            }
            I::Recall { symbol, arguments, .. }
            | I::Remember { symbol, arguments, .. }
            | I::Host { symbol, arguments, .. } => has_arity(symbol, arguments.len()),
            I::Search { procedure, arguments, .. }
            | I::Refute { procedure, arguments, .. }
            | I::Reflect { procedure, arguments } => takes(procedure, arguments.len() + 1),
            I::Delay { procedure, arguments } => takes(procedure, arguments.len()),
            I::Execute { procedure: id, arguments } => {
                procedure(id).parameters as usize == arguments.len()
            }
            I::CallTabled { procedure: id, kind, arguments } => {
                // In Prolog the procedure also takes a template, in place of any moded values.
                let is_moded = *kind == TableKind::Moded as u32;
                self.module.has_tables
                    && (*kind as usize) < TableKind::ALL.len()
                    && (!is_moded || is_prolog && !arguments.is_empty())
                    && procedure(id).parameters as usize
                        == arguments.len() + usize::from(is_prolog && !is_moded)
            }
            I::Allocate { saved, .. } | I::Try { saved, .. } => {
                saved.len() <= MAX_REGISTERS as usize
            }
            // These four read the names of symbols, which only a Prolog program's machine has.
            I::Compare { comparison, .. } => is_prolog && is_comparison(*comparison),
            I::ExecuteTerm { arguments, .. } => {
                is_prolog && arguments.len() <= MAX_REGISTERS as usize / 4
            }
            I::Evaluate { operation, .. } => {
                is_prolog && (*operation as usize) < Operation::ALL.len()
            }
            I::Primitive { primitive, arguments, .. } => {
                is_prolog
                    && Primitive::ALL
                        .get(*primitive as usize)
                        .is_some_and(|primitive| primitive.arity() == arguments.len())
            }
            I::Conjoin { .. } => !is_prolog && is_built_in(&Symbol::AND, 2),
            I::Attempt {} | I::Defer {} | I::Share { .. } | I::UnifyModulo {} => !is_prolog,
            I::Commit { parameters, .. } => !is_prolog && !parameters.is_empty(),
            I::Exclude { pairs } => {
                !is_prolog && pairs.len() % 2 == 0 && pairs.len() <= MAX_REGISTERS as usize
            }
            // Each operand is checked alone, and the flow of a procedure places its `narrow`.
            I::MatchConstant { .. }
            | I::MatchEqual { .. }
            | I::Jump { .. }
            | I::JumpWith { .. }
            | I::JumpWithConstant { .. }
            | I::Load { .. }
            | I::Return { .. }
            | I::ReturnConstant { .. }
            | I::Narrow { .. }
            | I::Fail {}
            | I::GetValue { .. }
            | I::PutVariable { .. }
            | I::Deallocate { .. }
            | I::Proceed {}
            | I::Goto { .. }
            | I::GetLevel { .. }
            | I::GetDepth { .. }
            | I::Cut { .. } => true,
            I::Branch { test, .. } => (*test as usize) < GoalTest::ALL.len(),
            I::MoveToSide { side } => *side < 2,
            I::NarrowLazily { relation } => [Symbol::EQUAL, Symbol::REACHES].contains(relation),
            // These have at most labels and flags. `strategy` checks the order of their steps.
            I::Normalize {}
            | I::MatchRule { .. }
            | I::Sweep {}
            | I::NextGoal { .. }
            | I::EndSweep { .. }
            | I::SolveBuiltIn { .. }
            | I::DecideDifference { .. }
            | I::ReflectIdentical { .. }
            | I::ReflectVariable { .. }
            | I::ReflectNormal { .. }
            | I::Orient { .. }
            | I::PruneClash {}
            | I::PruneUnderivable {}
            | I::PruneUnjoinable {}
            | I::PruneSubsumed {}
            | I::PruneUnsolved {}
            | I::Prune {}
            | I::ListGoals {}
            | I::PreferGround {}
            | I::PreferKnown {}
            | I::SelectGoal { .. }
            | I::SelectUnsolved { .. }
            | I::Continue { .. }
            | I::MoveToCall { .. }
            | I::MoveToOperand { .. }
            | I::Offer { .. }
            | I::OfferRules { .. }
            | I::OfferFunctions { .. }
            | I::Choose { .. }
            | I::Backtrack {}
            | I::MoveBack {}
            | I::ReflectGoal {}
            | I::Decompose {}
            | I::NarrowAt {}
            | I::Restart {}
            | I::Answer { .. } => true,
        }
    }
}
