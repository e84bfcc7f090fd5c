//! What a strategy's program can ask about its goal.

/// The operand of `branch`. In `S ->* T`, S is the source and T the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum GoalTest {
    /// It is a built-in's condition, whose sides are not rewritten.
    BuiltIn,
    VariableSide,
    VariableSource,
    VariableTarget,
    /// A side that may be rewritten is a call or a variable.
    HeadMayChange,
    /// Neither side is a variable, and their symbols differ.
    HeadsDiffer,
    /// The source stands in no other goal as a source, and not in the target.
    OnlyTarget,
    /// The target is a variable that stands nowhere else.
    UnusedTarget,
    /// The target is a variable that stands elsewhere only in sources, where it can be rewritten.
    ReducibleTarget,
}

impl GoalTest {
    /// With their names, in the order of their numbers in code.
    pub const ALL: &[(Self, &str)] = &[
        (Self::BuiltIn, "built_in"),
        (Self::VariableSide, "variable_side"),
        (Self::VariableSource, "variable_source"),
        (Self::VariableTarget, "variable_target"),
        (Self::HeadMayChange, "head_may_change"),
        (Self::HeadsDiffer, "heads_differ"),
        (Self::OnlyTarget, "only_target"),
        (Self::UnusedTarget, "unused_target"),
        (Self::ReducibleTarget, "reducible_target"),
    ];
}
