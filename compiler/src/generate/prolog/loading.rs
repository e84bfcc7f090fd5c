//! What happens before a program's first goal: its dynamic predicates are declared, their clauses
//! are stored, and its directives run. The library's `'$load'/0` does so, from facts made here.

use crate::prolog::build::{Piece, assemble};
use crate::prolog::{Own, directive_of};
use crate::rules::{Head, Rule, RuleKind, RuleSet, SignatureFull, Term};
use bumpalo::Bump;

/// A fact `'$initial'(Step)` for each step.
pub(super) fn steps<'a>(
    arena: &'a Bump,
    program: &mut RuleSet<'a>,
    own: &Own,
) -> Result<Vec<Rule<'a>>, SignatureFull> {
    let RuleSet { signature, rules, queries, files, .. } = program;
    // A meta-interpreter reads static clauses too.
    let mut terms =
        rules.iter().flat_map(Rule::terms).chain(queries.iter().flat_map(|it| it.terms()));
    let reads_clauses = (signature.find("clause", 2).filter(|&clause| !own.has(clause)))
        .is_some_and(|clause| terms.any(|term| term.symbols().any(|symbol| symbol == clause)));
    let mut steps = Vec::new();
    for symbol in signature.symbols().filter(|&symbol| own.is_dynamic(symbol)) {
        let mut pieces = vec![Piece::Name("$initial", 1), Piece::Name("dynamic", 1)];
        pieces.push(Piece::Head(Head::Symbol(symbol)));
        pieces.extend((0..signature.arity(symbol)).map(|_| Piece::variable(0)));
        let (left, origin) = (assemble(arena, signature, pieces)?, Default::default());
        let (kind, right) = (RuleKind::Prolog, Term::TRUE);
        steps.push(Rule { kind, left, right, conditions: &[], variables: &["_"], origin });
    }
    for rule in rules.iter() {
        let is_stored = reads_clauses || rule.left.symbol().is_some_and(|it| own.is_dynamic(it));
        let step = match directive_of(signature, rule) {
            Some(goal) if Own::is_declaration(signature, goal) => continue,
            Some(goal) => {
                let file = files.get(rule.origin.file as usize).map_or("", String::as_str);
                let place = arena.alloc_str(&format!("{file}:{}", rule.origin.line));
                [Piece::Name("directive", 2), Piece::Whole(goal), Piece::Name(place, 0)]
            }
            None if is_stored => {
                [Piece::Name("clause", 2), Piece::Whole(rule.left), Piece::Whole(rule.right)]
            }
            None => continue,
        };
        let pieces = [Piece::Name("$initial", 1)].into_iter().chain(step).collect();
        steps.push(Rule { left: assemble(arena, signature, pieces)?, right: Term::TRUE, ..*rule });
    }
    Ok(steps)
}
