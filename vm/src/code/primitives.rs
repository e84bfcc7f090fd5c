//! The built-in predicates and arithmetic operations of Prolog programs.

macro_rules! numbered {
    ($(#[$doc:meta])* $kind:ident { $($variant:ident $name:literal $arity:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[repr(u32)]
        pub enum $kind { $($variant),* }

        impl $kind {
            /// In the order of their numbers in code.
            pub const ALL: &[$kind] = &[$($kind::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub fn arity(self) -> usize {
                match self { $(Self::$variant => $arity),* }
            }

            pub fn find(name: &str, arity: usize) -> Option<Self> {
                Self::ALL.iter().copied().find(|each| each.name() == name && each.arity() == arity)
            }
        }
    };
}

numbered! {
    /// A predicate with at most one solution. Those that bind variables must not be used as tests.
    Primitive {
        Variable "var" 1,
        NotVariable "nonvar" 1,
        Atom "atom" 1,
        Number "number" 1,
        Integer "integer" 1,
        Atomic "atomic" 1,
        Compound "compound" 1,
        Callable "callable" 1,
        IsList "is_list" 1,
        Ground "ground" 1,
        Identical "==" 2,
        NotIdentical "\\==" 2,
        NotUnifiable "\\=" 2,
        Functor "functor" 3,
        Argument "$arg" 3,
        Univ "=.." 2,
        CopyTerm "copy_term" 2,
        OpenBag "$open_bag" 0,
        AddToBag "$add_to_bag" 1,
        CloseBag "$close_bag" 1,
        TableAnswer "$table_answer" 1,
        TableBest "$table_best" 2,
        TableUpdate "$table_update" 2,
        AbolishTables "abolish_all_tables" 0,
    }
}

impl Primitive {
    pub fn is_test(self) -> bool {
        self as u32 <= Self::NotUnifiable as u32
    }
}

numbered! {
    /// A function in an arithmetic expression. A unary one ignores its second operand.
    Operation {
        Add "+" 2,
        Subtract "-" 2,
        Multiply "*" 2,
        Quotient "//" 2,
        Divide "/" 2,
        FloorDivide "div" 2,
        Modulo "mod" 2,
        Remainder "rem" 2,
        Minimum "min" 2,
        Maximum "max" 2,
        Gcd "gcd" 2,
        Power "^" 2,
        DoubleStar "**" 2,
        ShiftLeft "<<" 2,
        ShiftRight ">>" 2,
        And "/\\" 2,
        Or "\\/" 2,
        Xor "xor" 2,
        Plus "+" 1,
        Negate "-" 1,
        Absolute "abs" 1,
        Sign "sign" 1,
        Complement "\\" 1,
    }
}
