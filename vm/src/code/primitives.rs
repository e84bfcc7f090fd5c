//! The built-in predicates and arithmetic operations of Prolog programs.

use crate::Symbol;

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

            #[inline]
            pub fn arity(self) -> usize {
                match self { $(Self::$variant => $arity),* }
            }

            pub fn find(name: &str, arity: usize) -> Option<Self> {
                match (name, arity) {
                    $(($name, $arity) => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

numbered! {
    /// A built-in predicate. They come in groups, whose bounds the methods below know.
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
        Before "@<" 2,
        After "@>" 2,
        NotAfter "@=<" 2,
        NotBefore "@>=" 2,
        Variant "=@=" 2,
        NotVariant "\\=@=" 2,
        NotUnifiable "\\=" 2,

        Functor "functor" 3,
        Argument "$arg" 3,
        Univ "=.." 2,
        CopyTerm "copy_term" 2,
        OpenBag "$open_bag" 0,
        AddToBag "$add_to_bag" 1,
        CloseBag "$close_bag" 1,
        TermVariables "term_variables" 2,
        SkipList "$skip_list" 3,
        Member "$memberchk" 2,
        Compare "compare" 3,
        Sort "sort" 2,
        SortAll "msort" 2,
        SortPairs "keysort" 2,
        SortOn "sort" 4,
        AtomCodes "atom_codes" 2,
        AtomCharacters "atom_chars" 2,
        NumberCodes "number_codes" 2,
        NumberCharacters "number_chars" 2,
        Name "name" 2,
        CharacterCode "char_code" 2,
        AtomLength "atom_length" 2,
        AtomNumber "atom_number" 2,
        Join "atomic_list_concat" 3,
        Slice "$sub_atom" 4,
        Occurrences "$occurrences" 3,
        UpperCase "upcase_atom" 2,
        LowerCase "downcase_atom" 2,
        Text "$text" 2,
        CharacterClass "$char_type" 2,
        ReadTerm "atom_to_term" 3,
        Operators "$operators" 1,
        Predicates "$predicates" 1,
        PredicateKind "$predicate_kind" 2,
        Throw "throw" 1,
        Caught "$caught" 1,
        Unsupported "$unsupported" 1,

        EnterCatch "$enter_catch" 1,
        LeaveCatch "$leave_catch" 1,
        SoftCut "$soft_cut" 1,
        Clause "$clause" 2,
        Retract "$retract" 1,

        Assert "assert" 1,
        AssertFirst "asserta" 1,
        AssertLast "assertz" 1,
        RetractAll "retractall" 1,
        Dynamic "$dynamic" 1,
        Declare "$declare" 1,
        LoadClause "$load_clause" 2,
        Loading "$loading" 1,
        Write "$write" 3,
        Format "$format" 3,
        Flush "flush_output" 0,
        OpenCapture "$open_capture" 0,
        CloseCapture "$close_capture" 1,
        Operator "$op" 3,
        Clock "$clock" 2,
        Halt "halt" 1,
        TableAnswer "$table_answer" 1,
        TableBest "$table_best" 2,
        TableUpdate "$table_update" 2,
        AbolishTables "abolish_all_tables" 0,
    }
}

impl Primitive {
    pub const MOST_ARGUMENTS: usize = 4;

    /// Whether it binds nothing, so that a branch on it needs no choice point.
    pub fn is_test(self) -> bool {
        self as u32 <= Self::NotUnifiable as u32
    }

    /// Whether it may push or drop choice points. A further solution of `$clause` or `$retract`
    /// resumes the current continuation, so each must be the last goal of its clause.
    pub fn changes_choices(self) -> bool {
        (Self::EnterCatch as u32..=Self::Retract as u32).contains(&(self as u32))
    }

    /// Whether it does something that backtracking does not undo, or that a replay would not repeat.
    pub fn has_side_effects(self) -> bool {
        self as u32 >= Self::Retract as u32
    }
}

/// The machine's comparison for one of Prolog's, which have two arguments.
pub fn comparison_named(name: &str) -> Option<Symbol> {
    Some(match name {
        "<" => Symbol::LESS,
        ">" => Symbol::GREATER,
        "=<" => Symbol::LESS_OR_EQUAL,
        ">=" => Symbol::GREATER_OR_EQUAL,
        "=:=" => Symbol::EQUAL,
        "=\\=" => Symbol::DIFFER,
        _ => return None,
    })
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
        HighestBit "msb" 1,
        Successor "succ" 1,
        Integer "integer" 1,
        Truncate "truncate" 1,
        Round "round" 1,
        Floor "floor" 1,
        Ceiling "ceiling" 1,
    }
}
