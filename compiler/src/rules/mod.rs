//! The one rule set that every reader produces and every later phase consumes.

mod encoding;
mod operators;
mod signature;
mod term;

pub use encoding::{DecodeError, decode, decode_signature, encode};
pub use operators::{Fixity, Operator, Operators};
pub use signature::{Signature, SignatureFull, Syntax, TableMode, Theory};
pub use strait_vm::Symbol;
pub use term::{Arguments, Head, Node, Term, TermBuilder};

/// Where a rule or query was written. Lines and columns count from 1; line 0 means "derived".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// An index into [`RuleSet::files`].
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RuleKind {
    /// `->`: simplifies and narrows.
    Rewrite,
    /// `=>`: simplifies only.
    Lemma,
    /// `~>`, and Horn clauses (whose right side is `true`): narrows only.
    Choice,
    /// A clause of a Prolog file. Its right side is the body, control constructs and all.
    Prolog,
}

impl RuleKind {
    /// The kinds of rule in `.eq` text, with their arrows.
    pub const ARROWS: [(Self, &str); 3] =
        [(Self::Rewrite, "->"), (Self::Lemma, "=>"), (Self::Choice, "~>")];

    pub fn simplifies(self) -> bool {
        matches!(self, Self::Rewrite | Self::Lemma)
    }

    pub fn narrows(self) -> bool {
        self != Self::Lemma
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `=`. A bare term `P` is `P = true`.
    Joins,
    /// `==`
    JoinsStrictly,
    /// `\=`
    Differs,
    /// `->*`
    Reaches,
    /// ARI's semi-equational condition: convertible by steps in both directions.
    Converts,
}

impl Relation {
    /// The relations in `.eq` text, with their symbols.
    pub const WRITTEN: [(Self, Symbol); 4] = [
        (Self::Joins, Symbol::EQUAL),
        (Self::JoinsStrictly, Symbol::STRICT_EQUAL),
        (Self::Differs, Symbol::DIFFER),
        (Self::Reaches, Symbol::REACHES),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Condition<'a> {
    pub relation: Relation,
    pub left: Term<'a>,
    pub right: Term<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    pub kind: RuleKind,
    /// Headed by a symbol; only ARI and TRS files may put a variable here.
    pub left: Term<'a>,
    pub right: Term<'a>,
    pub conditions: &'a [Condition<'a>],
    /// The name of each variable, by number. Each `_` has a number of its own.
    pub variables: &'a [&'a str],
    pub origin: Origin,
}

impl<'a> Rule<'a> {
    /// The left side, both sides of each condition, then the right side.
    pub fn terms(&self) -> impl Iterator<Item = Term<'a>> + use<'a> {
        let conditions = self.conditions.iter().flat_map(|c| [c.left, c.right]);
        [self.left].into_iter().chain(conditions).chain([self.right])
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Question<'a> {
    Eval(Term<'a>),
    /// In Prolog syntax there is one condition, `Body = true`.
    Solve(&'a [Condition<'a>]),
    /// ARI's `infeasible?`.
    Infeasible(&'a [Condition<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Query<'a> {
    pub question: Question<'a>,
    pub variables: &'a [&'a str],
    pub origin: Origin,
}

impl<'a> Query<'a> {
    /// The term to evaluate, or both sides of each condition.
    pub fn terms(&self) -> impl Iterator<Item = Term<'a>> + use<'a> {
        let (term, conditions) = match self.question {
            Question::Eval(term) => (Some(term), &[][..]),
            Question::Solve(conditions) | Question::Infeasible(conditions) => (None, conditions),
        };
        term.into_iter().chain(conditions.iter().flat_map(|c| [c.left, c.right]))
    }
}

/// A program. Its terms live in one arena.
#[derive(Clone, Debug)]
pub struct RuleSet<'a> {
    pub signature: Signature,
    pub rules: Vec<Rule<'a>>,
    pub queries: Vec<Query<'a>>,
    /// Source names, relative to the main file's folder so that compiled files are repeatable.
    pub files: Vec<String>,
    /// The SMT-LIB text that the rules were made from. Models are evaluated by it.
    pub script: Option<&'a str>,
    /// For the rules written at these places, ARI's `:cost`. Only `export` looks at it.
    pub costs: Vec<(Origin, u64)>,
}

impl RuleSet<'_> {
    pub fn new(syntax: Syntax) -> Self {
        let signature = Signature::new(syntax);
        Self {
            signature,
            rules: Vec::new(),
            queries: Vec::new(),
            files: Vec::new(),
            script: None,
            costs: Vec::new(),
        }
    }

    /// Whether this place is in one of the built-in libraries.
    pub fn is_in_library(&self, origin: Origin) -> bool {
        let file = self.files.get(origin.file as usize).filter(|_| origin.line != 0);
        file.is_some_and(|file| file.starts_with("library("))
    }

    /// The rules that can come into play for a term with these symbols, without the queries.
    pub fn reachable_from(&self, symbols: impl IntoIterator<Item = Symbol>) -> Self {
        let (mut by_symbol, mut pending) = (self.rules_by_symbol(), Vec::from_iter(symbols));
        let mut numbers = Vec::new();
        while let Some(symbol) = pending.pop() {
            for number in by_symbol.get_mut(symbol.index()).map(std::mem::take).unwrap_or_default()
            {
                numbers.push(number);
                pending.extend(self.rules[number].terms().flat_map(Term::symbols));
            }
        }
        numbers.sort_unstable();
        let rules = numbers.into_iter().map(|number| self.rules[number]).collect();
        Self {
            signature: self.signature.clone(),
            rules,
            queries: Vec::new(),
            files: self.files.clone(),
            script: None,
            costs: Vec::new(),
        }
    }

    /// For each symbol, the indices of the rules that it heads, in the order written.
    pub fn rules_by_symbol(&self) -> Vec<Vec<usize>> {
        let mut by_symbol = vec![Vec::new(); self.signature.symbol_count()];
        for (index, rule) in self.rules.iter().enumerate() {
            if let Some(symbol) = rule.left.symbol() {
                by_symbol[symbol.index()].push(index);
            }
        }
        by_symbol
    }
}
