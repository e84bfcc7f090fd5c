//! Reads rules as equations and saturates them, with the negated goal, under superposition.
//!
//! The calculus is complete for Horn clauses: if it ends without the empty clause, no instance of
//! the goal follows from the equations, let alone by rewriting. This proves what confluence would,
//! such as that no term rewrites to both `true` and `false`, where no finite model exists.

use super::clause::{HornClause, both_ways, sides};
use super::memory::hold;
use super::precedence::CallOrder;
use super::problem::{Goal, Problem, root};
use crate::prove::order::PathOrder;
use crate::prove::saturation::{Agenda, Calculus, Queued, saturate};
use crate::prove::symbolic::{Algebra, Effort, Halt, Unifier, replace, shift, variable_bound};
use crate::rules::Term;

/// A clause whose inferences with the other active clauses have been made.
struct Active {
    clause: HornClause,
    /// The premise that all inferences work on. Without one, they work on the conclusion.
    selected: Option<usize>,
}

struct Superposition<'e> {
    order: CallOrder<'e>,
    active: Vec<Active>,
    passive: Agenda<HornClause>,
}

/// Gives the number of clauses in the saturated set, if that lacks the empty clause. Without
/// `conditional`, rules lose their conditions, which only adds equations.
pub fn refute(
    problem: &Problem,
    kind: PathOrder,
    conditional: bool,
    algebra: Algebra,
) -> Result<usize, Halt> {
    let (order, mut passive) = (CallOrder::new(kind, problem, algebra)?, Agenda::default());
    enqueue(&mut passive, HornClause::input(&problem.goals, None)?, algebra.effort)?;
    for rule in &problem.rules {
        let premises = if conditional { &rule.conditions[..] } else { &[] };
        let clause = HornClause::input(premises, Some([rule.left, rule.right]))?;
        enqueue(&mut passive, clause, algebra.effort)?;
    }
    let mut calculus = Superposition { order, active: Vec::new(), passive };
    let is_saturated = saturate(&mut calculus, algebra, usize::MAX)?;
    is_saturated.then_some(calculus.active.len()).ok_or(Halt::TooHard)
}

fn enqueue(
    passive: &mut Agenda<HornClause>,
    clause: HornClause,
    effort: &Effort,
) -> Result<(), Halt> {
    let size = clause.size();
    passive.push(size, clause);
    hold(effort, passive.bytes())?;
    effort.spend(50 + 8 * size)
}

impl Calculus for Superposition<'_> {
    type Task = HornClause;

    fn agenda(&mut self) -> &mut Agenda<HornClause> {
        &mut self.passive
    }

    fn perform(&mut self, algebra: Algebra<'_>, clause: &HornClause) -> Result<(), Halt> {
        let (Self { order, active, passive }, effort) = (self, algebra.effort);
        let others = active.iter().map(|other| &other.clause);
        let Some(clause) = clause.clone().simplified(others, order, effort)? else { return Ok(()) };
        // The empty clause: the goal does follow from the equations.
        if clause.size() == 0 {
            return Err(Halt::Hopeless);
        }
        for old in std::mem::take(active) {
            match old.clause.clone().simplified([&clause].into_iter(), order, effort)? {
                Some(same) if same == old.clause => active.push(old),
                Some(simpler) => enqueue(passive, simpler, effort)?,
                None => {}
            }
        }
        let given = Active { selected: select(&clause, order), clause };
        if let Some(resolvent) = given.resolve() {
            enqueue(passive, resolvent?, effort)?;
        }
        let pairs = active.iter().flat_map(|other| [(other, &given), (&given, other)]);
        for (from, into) in pairs.chain([(&given, &given)]) {
            superpose(from, into, order, effort, passive)?;
        }
        active.push(given);
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.passive.bytes() + self.active.iter().map(|active| active.clause.bytes()).sum::<usize>()
    }
}

/// Selects no premise if a side of the conclusion outweighs the rest, so that the clause acts as
/// a conditional rule; otherwise the premise that promises the fewest inferences.
fn select(clause: &HornClause, order: &CallOrder) -> Option<usize> {
    let inferences = |index: &usize| {
        let [left, right] = sides(&clause.premises[*index]);
        let heads = left.symbols().chain(right.symbols());
        heads.filter(|&head| order.is_defined(head)).count()
            + usize::from(Unifier::default().unify(left, right))
    };
    let best = (0..clause.premises.len()).min_by_key(inferences)?;
    let reductive = clause.conclusion.iter().map(sides).flat_map(both_ways).any(|[left, right]| {
        clause.premises.iter().flat_map(sides).chain([right]).all(|term| order.greater(left, term))
    });
    (!reductive || inferences(&best) == 0).then_some(best)
}

impl Active {
    fn other_premises(&self) -> impl Iterator<Item = Goal<'_>> {
        let premises = self.clause.premises.iter().enumerate();
        premises.filter(|(index, _)| Some(*index) != self.selected).map(|(_, p)| sides(p))
    }

    fn conclusion(&self) -> Option<Goal<'_>> {
        self.clause.conclusion.as_ref().map(sides)
    }

    /// Unifies the sides of the selected premise.
    fn resolve(&self) -> Option<Result<HornClause, Halt>> {
        let [left, right] = sides(&self.clause.premises[self.selected?]);
        let mut unifier = Unifier::default();
        let unified = unifier.unify(left, right);
        unified.then(|| HornClause::new(self.other_premises(), self.conclusion(), &unifier))
    }
}

/// Narrows the equation that `into` works on with the conclusion of `from`.
fn superpose(
    from: &Active,
    into: &Active,
    order: &CallOrder,
    effort: &Effort,
    passive: &mut Agenda<HornClause>,
) -> Result<(), Halt> {
    let (None, Some(equation)) = (from.selected, from.conclusion()) else { return effort.spend(1) };
    let offset = variable_bound(into.clause.terms());
    let rename = |equation: Goal| equation.map(|side| shift(side, offset));
    let (equation, premises) =
        (rename(equation), Vec::from_iter(from.other_premises().map(rename)));
    let focus =
        into.selected.map(|index| sides(&into.clause.premises[index])).or(into.conclusion());
    let descending = |&[left, right]: &Goal| !order.at_least(right, left);
    for [left, right] in both_ways(sides(&equation)).into_iter().filter(descending) {
        for [side, other] in focus.into_iter().flat_map(both_ways).filter(descending) {
            effort.spend(20 + 2 * side.size())?;
            let overlaps = |term: Term| {
                root(term).is_some_and(|head| root(left).is_none_or(|other| other == head))
            };
            for position in (0..side.size()).filter(|&at| overlaps(side.subterm(at))) {
                effort.spend(20)?;
                let mut unifier = Unifier::default();
                if !unifier.unify(left, side.subterm(position)) {
                    continue;
                }
                let used =
                    HornClause::new([[left, right], [side, other]].into_iter(), None, &unifier)?;
                if !used.premises.iter().all(|equation| descending(&sides(equation))) {
                    continue;
                }
                let narrowed = replace(side, position, right);
                let narrowed = Some([narrowed.term(), other]);
                let (premise, conclusion) = match into.selected {
                    Some(_) => (narrowed, into.conclusion()),
                    None => (None, narrowed),
                };
                let premises =
                    into.other_premises().chain(premise).chain(premises.iter().map(sides));
                enqueue(passive, HornClause::new(premises, conclusion, &unifier)?, effort)?;
            }
        }
    }
    Ok(())
}
