//! The built-in functions as rules, so that each strategy treats them in its own way.

use super::{Source, Subgoal};
use crate::rules::{Head, Symbol, Term};
use bumpalo::Bump;

pub(super) fn rules(arena: &Bump, symbol: Symbol) -> Vec<Source<'_>> {
    let [x, y, z] = [0, 1, 2].map(|number| Term::new(arena, Head::Variable(number), &[]));
    let (yes, no) = (Term::TRUE, Term::FALSE);
    let call = |arguments: &[Term<'_>]| Term::new(arena, Head::Symbol(symbol), arguments);
    let rule = |arguments: &[Term<'_>], right| Source::new(call(arguments), right, 3);
    let given = |subgoal, source| Source { subgoals: vec![subgoal], ..source };
    let differ = Subgoal::Computes(Term::new(arena, Head::Symbol(Symbol::DIFFER), &[x, y]), yes);
    match symbol {
        Symbol::NOT => vec![rule(&[yes], no), rule(&[no], yes)],
        Symbol::IF => vec![rule(&[yes, x, y], x), rule(&[no, x, y], y)],
        Symbol::AND => {
            vec![rule(&[yes, x], x), rule(&[x, yes], x), rule(&[no, x], no), rule(&[x, no], no)]
        }
        Symbol::EQUAL => vec![rule(&[x, x], yes), given(differ, rule(&[x, y], no))],
        Symbol::DIFFER => vec![rule(&[x, x], no), given(differ, rule(&[x, y], yes))],
        Symbol::STRICT_EQUAL => {
            vec![given(Subgoal::IsValue(x), rule(&[x, x], yes)), given(differ, rule(&[x, y], no))]
        }
        _ => {
            let operands = &[x, y][..Symbol::FIXED[symbol.index()].1 as usize];
            vec![given(Subgoal::Computes(call(operands), z), rule(operands, z))]
        }
    }
}
