//! Each published strategy as a program of strategy code.
//!
//! All have one outline: sweep over the goals with the steps that need no choice until nothing
//! changes; select a goal; offer the ways to go on with it; take one, and start again.

use super::{Policy, Settings};
use crate::rules::Symbol;
use strait_vm::code::Instruction as I;
use strait_vm::code::{GoalTest, Instruction, Label, Module, Note, NoteKind, Operand};

macro_rules! labels {
    ($($name:ident)*) => {
        #[allow(clippy::upper_case_acronyms, non_camel_case_types)]
        enum Number { $($name),* }
        $(const $name: Label = Label(Number::$name as u32);)*
        const LABEL_COUNT: usize = [$($name),*].len();
    };
}

labels! {
    NEXT_GOAL PRUNE SWEPT SELECT WALK RULES BUILT_IN UNKNOWN ONLY_REFLECT CHOOSE RETRY REFLECT
    DECOMPOSE NARROW RESTART SOLVED ANSWER
}

struct Program {
    settings: Settings,
    instructions: Vec<Instruction>,
    /// Each label's offset, and that of the next instruction.
    offsets: [u32; LABEL_COUNT],
    end: u32,
}

/// Appends the strategy's program to the module.
pub fn write(settings: Settings, module: &mut Module) {
    let start = module.code.len() as u32;
    let mut program =
        Program { settings, instructions: Vec::new(), offsets: [0; LABEL_COUNT], end: start };
    program.sweep();
    match settings.policy {
        Policy::Narrowing | Policy::Basic | Policy::Normalizing => program.offer_every_occurrence(),
        Policy::Decomposition => program.offer_at_the_top(),
        Policy::GoalDirected => program.offer_for_oriented_goals(),
    }
    program.alternatives();
    program.answer();
    for mut instruction in program.instructions {
        instruction.visit(|operand| {
            if let Operand::Label(label) = operand {
                *label = program.offsets[*label as usize];
            }
        });
        instruction.encode(&mut module.code);
    }
    module.notes.push(Note { offset: start, kind: NoteKind::Owner(None) });
    module.strategy = start..program.end;
}

fn branch(test: GoalTest, destination: Label) -> Instruction {
    I::Branch { test: test as u32, destination }
}

fn go(destination: Label) -> Instruction {
    I::Continue { destination }
}

impl Program {
    fn emit(&mut self, instructions: impl IntoIterator<Item = Instruction>) {
        let mut words = Vec::new();
        for instruction in instructions {
            instruction.encode(&mut words);
            self.instructions.push(instruction);
        }
        self.end += words.len() as u32;
    }

    fn at(&mut self, label: Label, instructions: impl IntoIterator<Item = Instruction>) {
        self.offsets[label.0 as usize] = self.end;
        self.emit(instructions);
    }

    fn sweep(&mut self) {
        let Settings { policy, is_plain, .. } = self.settings;
        if policy == Policy::Normalizing {
            self.emit([I::Normalize {}, I::MatchRule { if_rewritten: RESTART }]);
        }
        // Another branch rewrites a built-in's operand first, except in decomposition.
        let if_call = if policy == Policy::Decomposition { NEXT_GOAL } else { PRUNE };
        let done = NEXT_GOAL;
        self.emit([I::Sweep {}]);
        self.at(NEXT_GOAL, [I::NextGoal { otherwise: SWEPT }, I::SolveBuiltIn { done, if_call }]);
        match policy {
            Policy::Narrowing | Policy::Basic => {}
            Policy::Normalizing => self.emit([I::PruneClash {}, I::ReflectIdentical { done }]),
            Policy::Decomposition => {
                self.emit([I::ReflectVariable { done }, branch(GoalTest::HeadMayChange, done)]);
                self.emit([I::Decompose {}]);
            }
            Policy::GoalDirected => {
                self.emit([I::Orient { done }, I::ReflectNormal { done }, I::PruneUnderivable {}]);
                self.emit([branch(GoalTest::HeadMayChange, done)]);
                // `c(X) ->* X` would decompose for ever.
                self.emit(is_plain.then(|| branch(GoalTest::VariableTarget, done)));
                self.emit([I::Decompose {}]);
            }
        }
        self.emit([go(NEXT_GOAL)]);
        self.at(PRUNE, (if_call == PRUNE).then_some(I::Prune {}));
        self.at(SWEPT, [I::EndSweep { if_changed: RESTART }]);
        self.emit((policy == Policy::GoalDirected).then_some(I::PruneUnjoinable {}));
        self.emit([I::DecideDifference { if_holds: RESTART }, I::ListGoals {}]);
    }

    /// Unify the sides of the leftmost goal, or narrow any call in it.
    fn offer_every_occurrence(&mut self) {
        self.at(SELECT, [I::SelectGoal { otherwise: SOLVED }, branch(GoalTest::BuiltIn, SELECT)]);
        self.emit([I::Offer { alternative: REFLECT }]);
        self.offer_calls();
    }

    fn offer_calls(&mut self) {
        self.at(WALK, [I::MoveToCall { otherwise: CHOOSE }]);
        self.emit([I::OfferRules { alternative: NARROW }, go(WALK)]);
    }

    fn offer_side(&mut self, side: u32) {
        self.emit([I::MoveToSide { side }, I::OfferRules { alternative: NARROW }]);
    }

    /// Decompose the leftmost goal, or restructure either side.
    fn offer_at_the_top(&mut self) {
        self.at(SELECT, [I::SelectGoal { otherwise: SOLVED }, branch(GoalTest::BuiltIn, BUILT_IN)]);
        // The variable occurs in the other side, or it would have been bound: expand.
        self.emit([branch(GoalTest::VariableSide, WALK)]);
        self.emit([branch(GoalTest::HeadsDiffer, RULES), I::Offer { alternative: DECOMPOSE }]);
        self.at(RULES, []);
        (0..2).for_each(|side| self.offer_side(side));
        self.emit([go(CHOOSE)]);
        self.offer_calls();
        self.at(BUILT_IN, [I::MoveToOperand { otherwise: SELECT }]);
        self.emit([I::OfferRules { alternative: NARROW }]);
    }

    /// Decompose a goal `S ->* T`, or restructure S.
    fn offer_for_oriented_goals(&mut self) {
        let Settings { is_plain, subsumes, .. } = self.settings;
        self.emit([if is_plain { I::PreferKnown {} } else { I::PreferGround {} }]);
        self.at(SELECT, [I::SelectGoal { otherwise: SOLVED }, branch(GoalTest::BuiltIn, SELECT)]);
        // Copying a source can lengthen a derivation, and subsumption relies on short ones.
        let need_not_reduce =
            if is_plain && !subsumes { GoalTest::ReducibleTarget } else { GoalTest::UnusedTarget };
        self.emit([
            branch(GoalTest::VariableSource, UNKNOWN),
            branch(need_not_reduce, ONLY_REFLECT),
        ]);
        self.emit([branch(GoalTest::HeadsDiffer, RULES), I::Offer { alternative: DECOMPOSE }]);
        self.at(RULES, []);
        self.offer_side(0);
        self.emit([go(CHOOSE)]);
        // Every source is a variable by now. One that has a single target may as well be it.
        self.at(UNKNOWN, [branch(GoalTest::OnlyTarget, ONLY_REFLECT)]);
        self.emit([branch(GoalTest::VariableTarget, SELECT), I::Offer { alternative: DECOMPOSE }]);
        self.emit([I::OfferFunctions { alternative: NARROW }, go(CHOOSE)]);
        self.at(ONLY_REFLECT, [I::Offer { alternative: REFLECT }]);
    }

    fn alternatives(&mut self) {
        let (policy, subsumes) = (self.settings.policy, self.settings.subsumes);
        self.at(CHOOSE, subsumes.then_some(I::PruneSubsumed {}));
        self.emit([I::Choose { retry: RETRY }]);
        self.at(RETRY, [I::Backtrack {}]);
        let relation = match policy {
            Policy::Decomposition => Some(Symbol::EQUAL),
            Policy::GoalDirected => Some(Symbol::REACHES),
            _ => None,
        };
        if policy != Policy::Decomposition {
            self.at(REFLECT, [I::MoveBack {}, I::ReflectGoal {}, I::Restart {}]);
        }
        if relation.is_some() {
            self.at(DECOMPOSE, [I::MoveBack {}, I::Decompose {}, I::Restart {}]);
        }
        let narrow = relation.map_or(I::NarrowAt {}, |relation| I::NarrowLazily { relation });
        self.at(NARROW, [I::MoveBack {}, narrow]);
        self.at(RESTART, [I::Restart {}]);
    }

    fn answer(&mut self) {
        let Settings { policy, is_plain, .. } = self.settings;
        if policy == Policy::Decomposition {
            self.at(SOLVED, [I::SelectUnsolved { otherwise: ANSWER }]);
            self.emit([I::OfferRules { alternative: NARROW }, go(CHOOSE)]);
        } else {
            self.at(SOLVED, (!is_plain).then_some(I::PruneUnsolved {}));
        }
        self.at(ANSWER, [I::Answer { normalizes: u32::from(!is_plain) }]);
    }
}
