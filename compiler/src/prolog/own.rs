//! Which predicates are a program's own. A directive is stored as a clause with the head `:- Goal`.

use super::calls::changed_predicate;
use super::library;
use crate::rules::{Head, Rule, RuleSet, Signature, Symbol, Syntax, Term};

/// The goal of a rule that is a directive.
pub fn directive_of<'a>(signature: &Signature, rule: &Rule<'a>) -> Option<Term<'a>> {
    let symbol = rule.left.symbol()?;
    (signature.arity(symbol) == 1 && signature.name(symbol) == ":-").then(|| rule.left.subterm(1))
}

/// The predicate of a directive `dynamic(Name/Arity)`, the one form that the reader leaves.
fn declared_by(signature: &Signature, directive: Term<'_>) -> Option<Symbol> {
    let heads: Vec<Head> = directive.nodes().iter().take(5).map(|node| node.head).collect();
    match heads[..] {
        [
            Head::Symbol(word),
            Head::Symbol(Symbol::DIVIDE),
            Head::Symbol(name),
            Head::Integer(arity),
        ] if signature.name(word) == "dynamic" => {
            signature.find(signature.name(name), arity as usize)
        }
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Foreign,
    Static,
    Dynamic,
}

/// The predicates that a Prolog program defines or declares.
#[derive(Clone, Debug, Default)]
pub struct Own {
    kinds: Vec<Kind>,
    /// Whether it has a directive to run.
    pub has_directives: bool,
}

impl Own {
    pub fn of(program: &RuleSet<'_>) -> Self {
        let signature = &program.signature;
        if signature.syntax() != Syntax::Prolog {
            return Self::default();
        }
        let (mut kinds, mut has_directives) =
            (vec![Kind::Foreign; signature.symbol_count()], false);
        let tabled = signature.symbols().filter(|&symbol| signature.table(symbol).is_some());
        tabled.for_each(|symbol| kinds[symbol.index()] = Kind::Static);
        for rule in &program.rules {
            let directive = directive_of(signature, rule);
            match (directive.map(|goal| declared_by(signature, goal)), rule.left.symbol()) {
                (Some(Some(symbol)), _) => kinds[symbol.index()] = Kind::Dynamic,
                (Some(None), _) => has_directives = true,
                (None, Some(symbol)) if kinds[symbol.index()] == Kind::Foreign => {
                    kinds[symbol.index()] = Kind::Static
                }
                (None, _) => {}
            }
        }
        let mut own = Self { kinds, has_directives };
        for rule in &program.rules {
            own.claim_asserted(signature, directive_of(signature, rule).unwrap_or(rule.right));
        }
        own
    }

    /// A list predicate for which a body asserts clauses is the program's, though not declared.
    pub(crate) fn claim_asserted(&mut self, signature: &Signature, body: Term<'_>) {
        for symbol in body.subterms().filter_map(|part| changed_predicate(signature, part)) {
            if !self.has(symbol)
                && library::is_on_lists(signature.name(symbol), signature.arity(symbol))
            {
                self.claim(symbol);
            }
        }
    }

    /// Takes note of a dynamic predicate.
    pub fn claim(&mut self, symbol: Symbol) {
        self.kinds.resize(self.kinds.len().max(symbol.index() + 1), Kind::Foreign);
        self.kinds[symbol.index()] = Kind::Dynamic;
    }

    pub fn has(&self, symbol: Symbol) -> bool {
        self.kinds.get(symbol.index()).is_some_and(|&kind| kind != Kind::Foreign)
    }

    pub(crate) fn is_dynamic(&self, symbol: Symbol) -> bool {
        self.kinds.get(symbol.index()) == Some(&Kind::Dynamic)
    }

    /// Whether a directive only declares a dynamic predicate.
    pub(crate) fn is_declaration(signature: &Signature, directive: Term<'_>) -> bool {
        declared_by(signature, directive).is_some()
    }
}
