//! What some conditions say about pairs of terms: equal, different, less or greater.

use super::clause::Premise;
use super::roles::Roles;
use crate::prove::symbolic::Algebra;
use crate::rules::{Head, Relation, Symbol, Term};

const LESS: u8 = 1;
const SAME: u8 = 2;
const GREATER: u8 = 4;
/// Different, and not both integers.
const APART: u8 = 8;
const DIFFERENT: u8 = LESS | GREATER | APART;

/// That two terms stand in one of the relations in `possible`.
#[derive(Clone, Copy)]
struct Fact<'t> {
    left: Term<'t>,
    right: Term<'t>,
    possible: u8,
}

impl Fact<'_> {
    /// Whether it comes from a comparison of integers.
    fn is_numeric(self) -> bool {
        self.possible & APART == 0 && self.possible != SAME
    }

    fn mirrored(self) -> Self {
        let Self { left, right, possible } = self;
        let swapped = (possible & LESS) << 2 | (possible & GREATER) >> 2;
        Self { left: right, right: left, possible: possible & (SAME | APART) | swapped }
    }

    /// The least and greatest integer that the left term can be, if the right one is an integer.
    fn range(self) -> Option<(i64, i64)> {
        let Head::Integer(bound) = self.right.head() else { return None };
        let (bound, strictly) = (i64::from(bound), i64::from(self.possible & SAME == 0));
        let least = if self.possible & LESS == 0 { bound + strictly } else { i64::MIN };
        let greatest = if self.possible & GREATER == 0 { bound - strictly } else { i64::MAX };
        Some((least, greatest))
    }
}

/// The relations in which a built-in comparison is true, and those in which it is false.
fn outcomes(comparison: Symbol) -> Option<(u8, u8)> {
    Some(match comparison {
        Symbol::EQUAL => (SAME, DIFFERENT),
        Symbol::DIFFER => (DIFFERENT, SAME),
        Symbol::LESS => (LESS, SAME | GREATER),
        Symbol::LESS_OR_EQUAL => (LESS | SAME, GREATER),
        Symbol::GREATER => (GREATER, LESS | SAME),
        Symbol::GREATER_OR_EQUAL => (GREATER | SAME, LESS),
        _ => return None,
    })
}

fn truth(holds: bool) -> Term<'static> {
    if holds { Term::TRUE } else { Term::FALSE }
}

/// What some premises say, each way round, with the built-in tests taken apart. A premise that can
/// make a choice says nothing, since another call may choose otherwise.
pub struct Facts<'t> {
    roles: &'t Roles,
    facts: Vec<Fact<'t>>,
}

impl<'t> Facts<'t> {
    pub fn new(roles: &'t Roles, premises: impl IntoIterator<Item = &'t Premise>) -> Self {
        let (mut pending, mut facts) = (Vec::new(), Vec::new());
        for premise in premises {
            let [left, right] = premise.sides();
            let possible = if premise.relation == Relation::Differs { DIFFERENT } else { SAME };
            if !roles.holds_choice(left) && !roles.holds_choice(right) {
                pending.push(Fact { left, right, possible });
            }
        }
        while let Some(fact) = pending.pop() {
            let fact = if roles.built_in(fact.right).is_some() { fact.mirrored() } else { fact };
            facts.extend([fact, fact.mirrored()]);
            let holds = fact.right == Term::TRUE;
            if fact.possible != SAME || !holds && fact.right != Term::FALSE {
                continue;
            }
            let is = |left, holds| Fact { left, right: truth(holds), possible: SAME };
            let arguments: Vec<_> = fact.left.arguments().collect();
            match roles.built_in(fact.left) {
                Some(Symbol::NOT) => pending.push(is(arguments[0], !holds)),
                Some(Symbol::AND) if holds => {
                    pending.extend(arguments.iter().map(|&part| is(part, true)))
                }
                other => pending.extend(other.and_then(outcomes).map(|(if_true, if_false)| {
                    let possible = if holds { if_true } else { if_false };
                    Fact { left: arguments[0], right: arguments[1], possible }
                })),
            }
        }
        Self { roles, facts }
    }

    pub fn count(&self) -> usize {
        self.facts.len()
    }

    /// Whether two of the facts contradict each other.
    pub fn are_exclusive(&self, algebra: Algebra<'_>) -> bool {
        self.facts.iter().any(|first| {
            let mut possible = SAME | DIFFERENT;
            first.left == first.right && first.possible & SAME == 0
                || self.facts.iter().filter(|second| second.left == first.left).any(|second| {
                    if second.right == first.right {
                        possible &= second.possible;
                        return possible == 0;
                    }
                    let ranges = first.range().zip(second.range());
                    ranges.is_some_and(|((least, _), (_, greatest))| least > greatest)
                        || first.possible | second.possible == SAME
                            && self.roles.clash(algebra, first.right, second.right)
                })
        })
    }

    /// The terms that must be integers.
    pub fn numbers(&self) -> impl Iterator<Item = Term<'t>> {
        self.facts.iter().filter(|fact| fact.is_numeric()).map(|fact| fact.left)
    }

    /// The pairs of terms that must be equal, as `X` and `Y` are under `X =< Y, X >= Y`.
    pub fn equations(&self) -> impl Iterator<Item = [Term<'t>; 2]> {
        let pairs = self.facts.iter().map(|fact| [fact.left, fact.right]);
        pairs.filter(|&[left, right]| left != right && self.possible(left, right) == SAME)
    }

    fn possible(&self, left: Term<'_>, right: Term<'_>) -> u8 {
        let about = self.facts.iter().filter(|fact| fact.left == left && fact.right == right);
        about.fold(SAME | DIFFERENT, |possible, fact| possible & fact.possible)
    }

    /// Whether two terms are equal, if the facts say.
    pub fn are_equal(&self, left: Term<'_>, right: Term<'_>) -> Option<bool> {
        let possible = self.possible(left, right);
        (possible == SAME || possible & SAME == 0).then_some(possible == SAME)
    }

    /// The pattern that the facts give as the value of `call`.
    pub fn value_of(&self, call: Term<'_>) -> Option<Term<'t>> {
        if self.roles.is_constructor(call.head()) {
            return None;
        }
        let about = self.facts.iter().filter(|fact| fact.left == call);
        let mut values = about.map(|fact| fact.right).filter(|&right| self.roles.is_pattern(right));
        values.find(|&value| self.possible(call, value) == SAME).or_else(|| self.comparison(call))
    }

    fn comparison(&self, call: Term<'_>) -> Option<Term<'t>> {
        let (if_true, if_false) = outcomes(self.roles.built_in(call)?)?;
        let mut arguments = call.arguments();
        let (left, right) = (arguments.next()?, arguments.next()?);
        let possible = self.possible(left, right);
        // `X =< Y` does not follow from `X = Y`: it has no value unless they are integers.
        let has_value = (if_true | if_false) & APART != 0 || self.numbers().any(|n| n == left);
        let is_decided = possible & !if_true == 0 || possible & !if_false == 0;
        (has_value && is_decided).then(|| truth(possible & if_true != 0))
    }
}
