//! The one table of instructions. The encoder, decoder, verifier, disassembler, counters and the
//! dispatch loops derive from it.

use super::operands::{
    Callee, Case, Constant, Cursor, Def, Encoded, Field, Label, Operand, ProcedureId, Use,
};
use crate::Symbol;

/// Where an instruction belongs: in one of a function's two compiled forms, or in the program of
/// a published strategy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Simplify,
    Narrow,
    Strategy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// Only defines its registers, so it can be dropped when they are dead.
    Pure,
    /// Goes on to the next instruction, unless it jumps or fails.
    Next,
    /// Never goes on to the next instruction.
    End,
}

impl Family {
    /// Whether these are exactly the family's instructions.
    pub(crate) const fn consists_of(self, opcodes: &[Opcode]) -> bool {
        let mut times = [0; Opcode::ALL.len()];
        let mut index = 0;
        while index < opcodes.len() {
            times[opcodes[index] as usize] += 1;
            index += 1;
        }
        index = 0;
        while index < times.len() {
            if times[index] != (Opcode::ALL[index].family() as u8 == self as u8) as u8 {
                return false;
            }
            index += 1;
        }
        true
    }
}

macro_rules! instructions {
    ($(
        $(#[doc = $meaning:literal])+
        $variant:ident $name:literal $family:ident $flow:ident { $($operand:ident: $kind:ty),* }
    )*) => {
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Instruction {
            $($(#[doc = $meaning])+ $variant { $($operand: $kind),* }),*
        }

        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u32)]
        pub enum Opcode {
            $($variant),*
        }

        impl Opcode {
            pub const ALL: &[Opcode] = &[$(Opcode::$variant),*];

            /// The table as text: what a file's code was compiled for.
            pub(super) const SIGNATURE: &str =
                concat!($($name, stringify!($family $flow $($kind)*), $($meaning),+),*);

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => concat!($($meaning),+).trim_ascii()),* }
            }

            pub fn operand_names(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &[$(stringify!($operand)),*]),* }
            }

            pub const fn family(self) -> Family {
                match self { $(Self::$variant => Family::$family),* }
            }

            pub fn flow(self) -> Flow {
                match self { $(Self::$variant => Flow::$flow),* }
            }
        }

        impl Instruction {
            pub fn opcode(&self) -> Opcode {
                match self { $(Self::$variant { .. } => Opcode::$variant),* }
            }

            pub fn encode(&self, code: &mut Vec<u32>) {
                code.push(self.opcode() as u32);
                match self {
                    $(Self::$variant { $($operand),* } => { $($operand.encode(code);)* }),*
                }
            }

            /// Takes one instruction off the front of `code`.
            pub fn decode(code: &mut &[u32]) -> Option<Self> {
                Some(match Opcode::ALL.get(u32::decode(code)? as usize)? {
                    $(Opcode::$variant => Self::$variant { $($operand: <$kind>::decode(code)?),* }),*
                })
            }

            /// Shows each operand in order, and lets the visitor change registers and offsets.
            pub fn visit(&mut self, mut visitor: impl FnMut(Operand<'_>)) {
                match self {
                    $(Self::$variant { $($operand),* } => { $($operand.visit(&mut visitor);)* }),*
                }
            }
        }

        /// Each instruction's operands, read in place by the dispatch loops.
        #[allow(dead_code, reason = "a handler need not read every operand")]
        pub(crate) mod view {
            use super::*;
            $(
                pub(crate) struct $variant<'c> {
                    $(pub $operand: <$kind as Encoded>::View<'c>,)*
                    code: std::marker::PhantomData<&'c u32>,
                }

                impl $variant<'_> {
                    pub const OPCODE: u32 = Opcode::$variant as u32;

                    /// Reads the instruction and moves past it.
                    ///
                    /// # Safety
                    /// The cursor stands on this instruction, in code that outlives the view.
                    #[inline(always)]
                    pub unsafe fn fetch(cursor: &mut Cursor) -> Self {
                        cursor.skip(1);
                        Self {
                            // SAFETY: verified code has these operands after this opcode.
                            $($operand: unsafe { <$kind>::fetch(cursor) },)*
                            code: std::marker::PhantomData,
                        }
                    }
                }
            )*
        }
    };
}

instructions! {
    /// Jumps unless the source has this symbol; otherwise unpacks its arguments.
    MatchAt "match_at" Simplify Next { source: Use, symbol: Symbol, otherwise: Label, fields: Vec<Def> }
    /// Jumps unless the source is this one-word value.
    MatchConstant "match_constant" Simplify Next { source: Use, value: Constant, otherwise: Label }
    /// Jumps unless the two terms are identical.
    MatchEqual "match_equal" Simplify Next { left: Use, right: Use, otherwise: Label }
    /// Jumps by the source's symbol.
    SwitchSymbol "switch_symbol" Simplify End { source: Use, otherwise: Label, cases: Vec<Case> }
    /// Jumps by the source's whole word.
    SwitchConstant "switch_constant" Simplify End { source: Use, otherwise: Label, cases: Vec<Case> }
    /// Goes on if the built-in comparison is true.
    Test "test" Simplify Next { comparison: Symbol, left: Use, right: Use, if_false: Label, if_undecided: Label }
    /// `test` against a constant.
    TestConstant "test_constant" Simplify Next { comparison: Symbol, left: Use, right: Constant, if_false: Label, if_undecided: Label }
    /// Jumps.
    Jump "jump" Simplify End { destination: Label }
    /// Copies a register and jumps, to where branches meet.
    JumpWith "jump_with" Simplify End { target: Def, source: Use, destination: Label }
    /// `jump_with` for a constant.
    JumpWithConstant "jump_with_constant" Simplify End { target: Def, value: Constant, destination: Label }
    /// Loads a constant.
    Load "load" Simplify Pure { target: Def, value: Constant }
    /// Allocates a term, as data. The symbol is not counted.
    Make "make" Simplify Pure { target: Def, symbol: Symbol, arguments: Vec<Use> }
    /// Sets an argument of a cell whose `make` left it open, for a call under a constructor.
    Fill "fill" Simplify Next { cell: Use, index: u32, source: Use }
    /// Applies a counted symbol once.
    Successor "successor" Simplify Pure { target: Def, symbol: Symbol, source: Use }
    /// Applies a counted symbol as often as the integer in `steps` says.
    Raise "raise" Simplify Pure { target: Def, symbol: Symbol, source: Use, steps: Use }
    /// Takes that many applications off a numeral that has them.
    Lower "lower" Simplify Pure { target: Def, symbol: Symbol, source: Use, steps: Use }
    /// The least count among numerals, or 0: how many more times in a row the current rule applies.
    Span "span" Simplify Next { target: Def, symbol: Symbol, sources: Vec<Use> }
    /// Applies a binary built-in; an undecided call is its own value.
    Arithmetic "arithmetic" Simplify Pure { target: Def, symbol: Symbol, left: Use, right: Use }
    /// `arithmetic` with a constant on the right.
    ArithmeticConstant "arithmetic_constant" Simplify Pure { target: Def, symbol: Symbol, left: Use, right: Constant }
    /// Applies a unary built-in.
    Unary "unary" Simplify Pure { target: Def, symbol: Symbol, source: Use }
    /// Calls a function. Registers from `window` on become its frame.
    Call "call" Simplify Next { target: Def, function: Callee, window: u32, arguments: Vec<Use> }
    /// Calls a function in place of this one.
    TailCall "tail_call" Simplify End { function: Callee, arguments: Vec<Use> }
    /// Returns a value.
    Return "return" Simplify End { source: Use }
    /// Returns a constant.
    ReturnConstant "return_constant" Simplify End { value: Constant }
    /// Loads a constant call's value, or jumps if it has not been computed yet.
    LoadCached "load_cached" Simplify Next { target: Def, slot: u32, otherwise: Label }
    /// Keeps a constant call's value.
    StoreCached "store_cached" Simplify Next { slot: u32, source: Use }
    /// Loads the remembered value of a call of a `memo` function, or jumps.
    Recall "recall" Simplify Next { target: Def, symbol: Symbol, otherwise: Label, arguments: Vec<Use> }
    /// Remembers the value of a call of a `memo` function.
    Remember "remember" Simplify Next { symbol: Symbol, source: Use, arguments: Vec<Use> }
    /// Loads the first solution of a procedure that solves a rule's conditions, or jumps.
    Search "search" Simplify Next { target: Def, procedure: ProcedureId, otherwise: Label, arguments: Vec<Use> }
    /// Calls a function of the embedding program, or jumps if that gives no value.
    Host "host" Simplify Next { target: Def, symbol: Symbol, otherwise: Label, arguments: Vec<Use> }
    /// Applies a commutative symbol, as data in canonical form. Either side may be the empty sum.
    Combine "combine" Simplify Pure { target: Def, symbol: Symbol, left: Use, right: Use }
    /// Loads the first or the next match of patterns with commutative symbols, or jumps.
    MatchModulo "match_modulo" Simplify Next { plan: u32, otherwise: Label, inputs: Vec<Use>, outputs: Vec<Def> }

    /// If the arguments are closed, runs the simplifying code, unifies the result and proceeds.
    Simplify "simplify" Narrow Next { function: Callee, arguments: Vec<Use> }
    /// Finds the viable clauses by arguments and result, then enters one, fails, branches or waits.
    Narrow "narrow" Narrow End { procedure: ProcedureId, ends_attempt: u32, arguments: Vec<Use> }
    /// The call stands as data: from now on, fail if it can be simplified.
    Reflect "reflect" Narrow Next { procedure: ProcedureId, arguments: Vec<Use> }
    /// Fails.
    Fail "fail" Narrow End {}
    /// Unifies two terms.
    GetValue "get_value" Narrow Next { left: Use, right: Use }
    /// Unifies the source with a structure, reading it or building it.
    GetStructure "get_structure" Narrow Next { source: Use, symbol: Symbol, fields: Vec<Field> }
    /// Builds a structure.
    PutStructure "put_structure" Narrow Pure { target: Def, symbol: Symbol, fields: Vec<Field> }
    /// Makes a variable.
    PutVariable "put_variable" Narrow Pure { target: Def }
    /// Saves registers in a continuation, which resumes at a `deallocate`.
    Allocate "allocate" Narrow Next { resume: Label, saved: Vec<Use> }
    /// Restores the registers of the current continuation, and drops it.
    Deallocate "deallocate" Narrow Next { restored: Vec<Def> }
    /// Enters a procedure.
    Execute "execute" Narrow End { procedure: ProcedureId, arguments: Vec<Use> }
    /// Resumes the current continuation; if there is none, runs the next woken call.
    Proceed "proceed" Narrow End {}
    /// The value of a built-in: computed now, or the result cell of a pending call.
    Compute "compute" Narrow Next { target: Def, symbol: Symbol, arguments: Vec<Use> }
    /// Solves a built-in call for this result, or leaves it pending.
    Require "require" Narrow Next { symbol: Symbol, result: Use, arguments: Vec<Use> }
    /// Gives the results that both sides of an `&` with this result must have.
    Conjoin "conjoin" Narrow Next { result: Use, left: Def, right: Def }
    /// Leaves a call of a lazy function pending until its value is needed.
    Delay "delay" Narrow Next { procedure: ProcedureId, arguments: Vec<Use> }
    /// Starts an attempt to simplify, which collects the variables in the way. `commit` or `narrow` ends it.
    Attempt "attempt" Narrow Next {}
    /// The result of a call in a condition: that of the same call by an earlier rule or attempt, or a new variable.
    Share "share" Narrow End { target: Def, callee: u32, if_new: Label, if_known: Label, arguments: Vec<Use> }
    /// `match_at` on an open term. It sees pending calls, and notes a variable in its way.
    MatchOpen "match_open" Narrow Next { source: Use, symbol: Symbol, otherwise: Label, fields: Vec<Def> }
    /// Jumps unless a comparison is already true, noting the variables in its way.
    Guard "guard" Narrow Next { comparison: Symbol, left: Use, right: Use, otherwise: Label }
    /// Notes that a rule which needs a search may apply, and wins over those that it shadows.
    Defer "defer" Narrow Next {}
    /// Commits to simplifying by the rule just matched. If that is shadowed, or in `eval`, jumps if an earlier rule may yet apply.
    Commit "commit" Narrow Next { is_shadowed: u32, otherwise: Label, parameters: Vec<Use> }
    /// From now on, fail if each term is an instance of the pattern after it.
    Exclude "exclude" Narrow Next { pairs: Vec<Use> }
    /// Once the arguments are ground, fail if a rule of the procedure applies. Until then, an answer shows `claim`.
    Refute "refute" Narrow Next { procedure: ProcedureId, claim: Use, arguments: Vec<Use> }
    /// `match_modulo` on open terms, noting the variables in its way.
    MatchOpenModulo "match_open_modulo" Narrow Next { plan: u32, otherwise: Label, inputs: Vec<Use>, outputs: Vec<Def> }
    /// Equates the source with an application of a commutative symbol, now or by a pending goal.
    GetSum "get_sum" Narrow Next { source: Use, symbol: Symbol, left: Use, right: Use }
    /// If a call adds one element to the empty sum, unifies its result with that and proceeds.
    GetSingle "get_single" Narrow Next { symbol: Symbol, left: Use, right: Use, result: Use }
    /// From now on, fail if a variable of the sources becomes a sum that can be simplified.
    KeepNormal "keep_normal" Narrow Next { procedure: ProcedureId, sources: Vec<Use> }
    /// Solves the pending equations between sums, with a choice among their unifiers, and proceeds.
    UnifyModulo "unify_modulo" Narrow End {}
    /// Takes the answers of a call from its table, which the procedure fills.
    CallTabled "call_tabled" Narrow End { procedure: ProcedureId, kind: u32, arguments: Vec<Use> }
    /// Jumps.
    Goto "goto" Narrow End { destination: Label }
    /// Pushes a choice point that resumes at a `deallocate`, for a Prolog disjunction.
    Try "try" Narrow Next { resume: Label, saved: Vec<Use> }
    /// The number of choice points when this clause was called.
    GetLevel "get_level" Narrow Pure { target: Def }
    /// The number of choice points now.
    GetDepth "get_depth" Narrow Pure { target: Def }
    /// Drops the choice points above a level.
    Cut "cut" Narrow Next { level: Use }
    /// One operation of Prolog's `is`.
    Evaluate "evaluate" Narrow Next { target: Def, operation: u32, left: Use, right: Use }
    /// Jumps unless a comparison holds of the values of two Prolog expressions.
    Compare "compare" Narrow Next { comparison: Symbol, left: Use, right: Use, otherwise: Label }
    /// Runs a built-in Prolog predicate, and jumps if it fails.
    Primitive "primitive" Narrow Next { primitive: u32, otherwise: Label, arguments: Vec<Use> }
    /// Enters the procedure that a term names, with further arguments: Prolog's `call/N`.
    ExecuteTerm "execute_term" Narrow End { goal: Use, arguments: Vec<Use> }

    /// Simplifies each side of a goal that may be rewritten, by the simplifying code.
    Normalize "normalize" Strategy Next {}
    /// Rewrites the innermost call that matches a rule which `normalize` cannot apply, and jumps if there is one.
    MatchRule "match_rule" Strategy Next { if_rewritten: Label }
    /// Starts a pass over all goals, for the steps that need no choice.
    Sweep "sweep" Strategy Next {}
    /// Moves to the next goal of the pass, subgoals first, or jumps.
    NextGoal "next_goal" Strategy Next { otherwise: Label }
    /// Ends the pass, and jumps if it has changed a goal.
    EndSweep "end_sweep" Strategy Next { if_changed: Label }
    /// If the goal is a built-in's condition: solves it or lets it wait, and jumps.
    SolveBuiltIn "solve_built_in" Strategy Next { done: Label, if_call: Label }
    /// Decides the first `\=` that the normal forms of its sides can, and jumps if it holds.
    DecideDifference "decide_difference" Strategy Next { if_holds: Label }
    /// If the sides are identical, drops the goal and jumps.
    ReflectIdentical "reflect_identical" Strategy Next { done: Label }
    /// If a side is a variable, binds it unless it occurs in the other, and jumps.
    ReflectVariable "reflect_variable" Strategy Next { done: Label }
    /// If the source is never rewritten, unifies it with the target and jumps.
    ReflectNormal "reflect_normal" Strategy Next { done: Label }
    /// Turns `S = T` into `S ->* X, T ->* X`, and jumps if it did.
    Orient "orient" Strategy Next { done: Label }
    /// Fails if the sides have different constructors in one place.
    PruneClash "prune_clash" Strategy Next {}
    /// Fails if the source is a call that cannot derive the target's head.
    PruneUnderivable "prune_underivable" Strategy Next {}
    /// Fails if two sources of one variable cannot derive the same head.
    PruneUnjoinable "prune_unjoinable" Strategy Next {}
    /// Fails if the goals are an instance of those at an earlier choice of this branch.
    PruneSubsumed "prune_subsumed" Strategy Next {}
    /// Fails if the answer would show a call that only a search can evaluate.
    PruneUnsolved "prune_unsolved" Strategy Next {}
    /// Fails.
    Prune "prune" Strategy End {}
    /// Lists the goals for `select_goal`, from the left.
    ListGoals "list_goals" Strategy Next {}
    /// Lists first the leftmost oriented goal with a ground side, unless a test stands before it.
    PreferGround "prefer_ground" Strategy Next {}
    /// Lists goals whose sides are variables last.
    PreferKnown "prefer_known" Strategy Next {}
    /// Moves to the next listed goal, or jumps.
    SelectGoal "select_goal" Strategy Next { otherwise: Label }
    /// Moves to a call in the answer that only a search can evaluate, as a new goal, or jumps.
    SelectUnsolved "select_unsolved" Strategy Next { otherwise: Label }
    /// Jumps if the goal passes a test.
    Branch "branch" Strategy Next { test: u32, destination: Label }
    /// Jumps, forwards or backwards.
    Continue "continue" Strategy End { destination: Label }
    /// Moves to a side of the goal: 0 or 1.
    MoveToSide "move_to_side" Strategy Next { side: u32 }
    /// Moves to the goal's next call that may be rewritten, outermost and leftmost first, or jumps.
    MoveToCall "move_to_call" Strategy Next { otherwise: Label }
    /// Moves to the call that a built-in's condition waits for, or jumps.
    MoveToOperand "move_to_operand" Strategy Next { otherwise: Label }
    /// Adds an alternative to the coming choice.
    Offer "offer" Strategy Next { alternative: Label }
    /// Adds an alternative for each rule of the call at this occurrence.
    OfferRules "offer_rules" Strategy Next { alternative: Label }
    /// For a source that is a variable: adds one for each rule of each function that can derive the target.
    OfferFunctions "offer_functions" Strategy Next { alternative: Label }
    /// Pushes a choice point with the alternatives offered, and starts one. With none, it fails.
    Choose "choose" Strategy End { retry: Label }
    /// Returns to the newest choice point, and starts another alternative. Each such return in narrowing code counts as one too.
    Backtrack "backtrack" Strategy End {}
    /// Moves to the goal, the occurrence and the rule that the alternative was offered for.
    MoveBack "move_back" Strategy Next {}
    /// Unifies the sides of the goal.
    ReflectGoal "reflect_goal" Strategy Next {}
    /// Replaces the goal by one for each pair of arguments, or fails if the heads differ.
    Decompose "decompose" Strategy Next {}
    /// Unifies the call at the occurrence with the rule's left side, and puts the right side there.
    NarrowAt "narrow_at" Strategy Next {}
    /// `narrow_at` that leaves the arguments to subgoals with this relation: the papers' restructure and expand.
    NarrowLazily "narrow_lazily" Strategy Next { relation: Symbol }
    /// Starts the program again. Here the collector may run, and the search order may pause the branch.
    Restart "restart" Strategy End {}
    /// Ends the branch with an answer, in normal form if asked. Goals that wait are its constraints.
    Answer "answer" Strategy End { normalizes: u32 }
}
