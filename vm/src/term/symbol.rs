//! Symbols are numbers. The first few have the same number in every program.

/// The most symbols in one program.
pub const MAX_SYMBOLS: usize = 1 << 24;
/// The most arguments of one symbol.
pub const MAX_ARITY: usize = 4096;
/// The most bits in one integer. One operation cannot be interrupted, so it must stay short.
pub const MAX_INTEGER_BITS: u64 = 1 << 22;

/// A name with an arity, by its place in the program's table.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[repr(transparent)]
pub struct Symbol(pub u32);

macro_rules! fixed_symbols {
    ($($constant:ident $name:literal $arity:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Order { $($constant),* }

        impl Symbol {
            $(pub const $constant: Symbol = Symbol(Order::$constant as u32);)*

            /// The name and arity of each fixed symbol, in order.
            pub const FIXED: &[(&str, u32)] = &[$(($name, $arity)),*];
        }
    };
}

fixed_symbols! {
    FALSE "false" 0,
    TRUE "true" 0,
    NIL "[]" 0,
    CONS "[|]" 2,
    COMMA "," 2,
    // The built-in functions start here.
    EQUAL "=" 2,
    STRICT_EQUAL "==" 2,
    DIFFER "\\=" 2,
    REACHES "->*" 2,
    AND "&" 2,
    NOT "not" 1,
    IF "if" 3,
    ADD "+" 2,
    SUBTRACT "-" 2,
    MULTIPLY "*" 2,
    DIVIDE "/" 2,
    MODULO "mod" 2,
    NEGATE "-" 1,
    LESS "<" 2,
    LESS_OR_EQUAL "=<" 2,
    GREATER ">" 2,
    GREATER_OR_EQUAL ">=" 2,
    INTEGER "integer" 1,
    // Only the goals of the published strategies hold these.
    COMPUTES "$computes" 2,
    IS_VALUE "$is_value" 2,
    NON_BASIC "$non_basic" 1,
}

impl Symbol {
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether it is the machine's own, which no program can name.
    pub const fn is_internal(self) -> bool {
        self.0 >= Self::COMPUTES.0 && self.0 <= Self::NON_BASIC.0
    }

    /// Whether this is a built-in function in a program that gives no rules for it.
    pub const fn has_built_in(self) -> bool {
        self.0 >= Self::EQUAL.0 && self.0 <= Self::INTEGER.0
    }
}
