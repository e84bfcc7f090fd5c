//! How far completion has come.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Every critical pair joins or has become a rule.
    Saturated,
    Unfinished,
    /// Further steps change nothing, yet the program is not known to be saturated.
    Stalled(Obstacle),
}

/// Why some inference could not be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("an equation follows that no rule can state, such as one between two values")]
    NoRuleForm,
    #[error("a rule overlaps one that makes or calls a choice")]
    NoEquation,
    #[error("a left side holds a built-in function")]
    BuiltInOverlap,
    #[error("a constructor gained a rule after a condition was decided by it")]
    ConstructorDefined,
    #[error("a critical pair was too large, or took too long to simplify")]
    TooLarge,
}
