//! What the user may choose about completion.

use crate::prove::order::PathOrder;
use crate::rules::Symbol;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// By default LPO, unless KBO orients more of the written rules.
    pub ordering: Option<PathOrder>,
    /// Symbols from the highest down, as [`parse_precedence`](super::parse_precedence) gives them. The rest is inferred.
    pub precedence: Vec<Symbol>,
}
