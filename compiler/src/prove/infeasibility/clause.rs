//! Horn clauses of equations, and the simplifications that keep saturation complete.

use super::precedence::CallOrder;
use super::problem::{Goal, as_condition, occurs};
use crate::prove::saturation::Queued;
use crate::prove::symbolic::{
    Effort, Halt, InstanceTest, Matcher, Renaming, Syntactic, TermBuf, Unifier, replace,
};
use crate::rules::{Node, Relation, Term};

/// Saturation gives up at a larger term: dropping its clause would void the proof.
pub const LARGEST_TERM: usize = 400;
const SUBSUMPTION_FUEL: usize = 200;

pub type Equation = [TermBuf; 2];

pub fn sides(equation: &Equation) -> Goal<'_> {
    equation.each_ref().map(TermBuf::term)
}

/// The premises imply the conclusion; without one, they never hold together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HornClause {
    pub premises: Vec<Equation>,
    pub conclusion: Option<Equation>,
}

impl Queued for HornClause {
    fn bytes(&self) -> usize {
        300 + 3 * self.size() * size_of::<Node>()
    }
}

impl HornClause {
    /// The instance of a clause, with its variables numbered from 0.
    pub fn new<'t>(
        premises: impl Iterator<Item = Goal<'t>>,
        conclusion: Option<Goal<'t>>,
        unifier: &Unifier<'t>,
    ) -> Result<Self, Halt> {
        let mut renaming = Renaming::default();
        let mut instance = |equation: Goal<'t>| {
            let [left, right] = equation.map(|side| {
                let side = unifier.apply(side, LARGEST_TERM).ok_or(Halt::Hopeless)?;
                Ok::<_, Halt>(renaming.apply(side.term()))
            });
            Ok::<_, Halt>([left?, right?])
        };
        let conclusion = conclusion.map(&mut instance).transpose()?;
        Ok(Self { premises: premises.map(instance).collect::<Result<_, _>>()?, conclusion })
    }

    /// Solves premises `x = t` outright. That is complete only before saturation starts.
    pub fn input<'t>(premises: &[Goal<'t>], conclusion: Option<Goal<'t>>) -> Result<Self, Halt> {
        let mut unifier = Unifier::default();
        for &[left, right] in premises {
            if [left, right].iter().any(|&side| unifier.walk(side).variable().is_some()) {
                unifier.unify(left, right);
            }
        }
        Self::new(premises.iter().copied(), conclusion, &unifier)
    }

    pub fn terms(&self) -> impl Iterator<Item = Term<'_>> {
        self.premises.iter().chain(&self.conclusion).flat_map(sides)
    }

    pub fn size(&self) -> usize {
        self.terms().map(Term::size).sum()
    }

    /// A simpler clause that can stand in for this one beside `others`, or none if none is needed.
    pub fn simplified<'c>(
        mut self,
        others: impl Iterator<Item = &'c HornClause> + Clone,
        order: &CallOrder,
        effort: &Effort,
    ) -> Result<Option<Self>, Halt> {
        let units = others.clone().filter(|other| other.premises.is_empty());
        let units: Vec<_> = units.filter_map(|unit| unit.conclusion.as_ref().map(sides)).collect();
        loop {
            effort.spend(20 + self.size() * (2 + units.len() + self.premises.len()))?;
            if self.terms().any(|term| term.size() > LARGEST_TERM) {
                return Err(Halt::Hopeless);
            }
            if !self.rewrite(&units, order) {
                break;
            }
        }
        let mut premises: Vec<Equation> = Vec::new();
        let assumed = |premises: &[Equation], [left, right]: &Equation| {
            left == right || premises.iter().any(|p| p.contains(left) && p.contains(right))
        };
        for premise in self.premises {
            if !assumed(&premises, &premise) {
                premises.push(premise);
            }
        }
        self.premises = premises;
        let redundant = self.conclusion.as_ref().is_some_and(|c| assumed(&self.premises, c))
            || others.into_iter().any(|other| other.subsumes(&self, effort));
        Ok((!redundant).then_some(self))
    }

    /// Takes one step down the order, by a unit equation or by another premise of this clause.
    fn rewrite(&mut self, units: &[Goal], order: &CallOrder) -> bool {
        let equations = self.premises.iter().chain(&self.conclusion).map(sides).enumerate();
        let mut places = equations.flat_map(|(index, pair)| [(index, pair, 0), (index, pair, 1)]);
        let step = places.find_map(|(index, pair, side)| {
            let others = self.premises.iter().enumerate().filter(|&(other, _)| other != index);
            let assumptions = others.flat_map(|(_, premise)| both_ways(sides(premise)));
            pair[side].subterms().enumerate().find_map(|(position, redex)| {
                let mut assumptions = assumptions.clone();
                let assumed = assumptions.find(|&[l, r]| l == redex && order.greater(l, r));
                // The equation that is used must be smaller than the clause that it simplifies.
                let at_top = position == 0 && index == self.premises.len();
                let reduct = assumed.map(|[_, right]| right.into()).or_else(|| {
                    reducts(redex, units, order)
                        .find(|reduct| !at_top || order.greater(pair[1 - side], reduct.term()))
                })?;
                Some((index, side, replace(pair[side], position, reduct.term())))
            })
        });
        drop(places);
        let Some((index, side, result)) = step else { return false };
        let equation = self.premises.iter_mut().chain(&mut self.conclusion).nth(index);
        equation.map(|equation| equation[side] = result).is_some()
    }

    fn subsumes(&self, other: &Self, effort: &Effort) -> bool {
        effort.note(2);
        if self.premises.len() > other.premises.len() {
            return false;
        }
        let finds = |mut matcher| {
            let equals = |equation| as_condition(Relation::Joins, sides(equation));
            let mut special: Vec<_> = other.premises.iter().map(equals).collect();
            let mut test =
                InstanceTest { matching: Syntactic, may_merge: false, fuel: SUBSUMPTION_FUEL };
            let found = test.holds(self.premises.iter().map(equals), &mut special, &mut matcher);
            effort.note(10 + 3 * (SUBSUMPTION_FUEL - test.fuel));
            found == Ok(true)
        };
        let Some([left, right]) = self.conclusion.as_ref().map(sides) else {
            return finds(Matcher::default());
        };
        other.conclusion.iter().map(sides).flat_map(both_ways).any(|[first, second]| {
            let mut matcher = Matcher::default();
            effort.note(4);
            matcher.matches(left, first) && matcher.matches(right, second) && finds(matcher)
        })
    }
}

pub fn both_ways([left, right]: Goal<'_>) -> [Goal<'_>; 2] {
    [[left, right], [right, left]]
}

/// The smaller terms that unit equations take `redex` to at its root.
fn reducts(redex: Term, units: &[Goal], order: &CallOrder) -> impl Iterator<Item = TermBuf> {
    units.iter().copied().flat_map(both_ways).filter_map(move |[left, right]| {
        let mut matcher = Matcher::default();
        let plausible = left.variable().is_none_or(|variable| !occurs(variable, right));
        let reduct = (plausible && matcher.matches(left, redex)).then(|| matcher.apply(right))?;
        (reduct.size() <= 2 * LARGEST_TERM && order.greater(redex, reduct.term())).then_some(reduct)
    })
}
