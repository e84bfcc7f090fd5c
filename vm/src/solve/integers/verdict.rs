//! Judging the constraints on integers together: of a branch now and then, and of every answer.

use super::decision::{self, Constraint, Effort, GaveUp, Model, Unknown};
use super::facts::{Call, Fact, Facts};
use super::remainder::{Simplified, simplify};
use super::system::{Condition, Rank, System};
use crate::solve::Solver;
use crate::solve::constraints::GoalSet;
use crate::solve::goal::{Goal, Task};
use crate::{Halt, Symbol, Value};
use num_bigint::BigInt;
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_LISTED: usize = 100;
/// The effort for one answer: to find a witness, to list its solutions, and to shorten it.
const WITNESS_EFFORT: usize = 2_000_000;
const LISTING_EFFORT: usize = 2_000_000;
const SHORTENING_EFFORT: usize = 400_000;
/// The effort of a check on a branch, for each constraint that the branch has posted.
const EFFORT_PER_POSTED: usize = 2048;

pub(in crate::solve) enum Verdict {
    Impossible,
    /// The branch goes on with each of a few solutions.
    Few(Listing),
    Remains(Remainder),
}

pub(in crate::solve) struct Listing {
    pub(super) variables: Vec<Value>,
    pub(super) rows: Vec<Vec<BigInt>>,
}

/// What an answer has to say about integers. It must not outlive a safe point.
#[derive(Default)]
pub(in crate::solve) struct Remainder {
    /// Constraints that come first.
    pub first: Vec<Value>,
    /// For some goals, by their records, the constraints to show in their place.
    pub instead: FxHashMap<Value, Vec<Value>>,
    pub is_undecided: bool,
    /// Values for variables that meet the constraints.
    pub witness: Vec<(Value, BigInt)>,
}

/// Constraints that share no unknown with any others.
#[derive(Default)]
pub(super) struct Component {
    pub unknowns: Vec<Unknown>,
    pub meanings: Vec<Constraint>,
    pub conditions: Vec<Condition>,
}

impl Component {
    pub fn constraints(&self) -> Vec<&Constraint> {
        self.meanings.iter().chain(self.conditions.iter().map(|it| &it.constraint)).collect()
    }

    /// Whether it only bounds variables by numbers.
    fn is_bare(&self) -> bool {
        self.conditions.iter().all(|it| !matches!(it.rank, Rank::Relation | Rank::Kept))
    }
}

/// Takes a system's constraints apart. Those without unknowns form a component too.
fn components(system: &mut System) -> Vec<Component> {
    let count = system.variables.len();
    let mut leaders: Vec<Unknown> = (0..=count).collect();
    let leader = |leaders: &mut [Unknown], mut unknown: Unknown| {
        while leaders[unknown] != unknown {
            leaders[unknown] = leaders[leaders[unknown]];
            unknown = leaders[unknown];
        }
        unknown
    };
    for constraint in system.constraints() {
        for (first, second) in constraint.unknowns().zip(constraint.unknowns().skip(1)) {
            let [first, second] = [first, second].map(|it| leader(&mut leaders, it));
            leaders[first.max(second)] = first.min(second);
        }
    }
    let mut all: Vec<Component> = (0..=count).map(|_| Component::default()).collect();
    (0..count).for_each(|it| all[leader(&mut leaders, it)].unknowns.push(it));
    let mut place = |it: &Constraint| leader(&mut leaders, it.unknowns().next().unwrap_or(count));
    system.meanings.drain(..).for_each(|it| all[place(&it)].meanings.push(it));
    system.conditions.drain(..).for_each(|it| all[place(&it.constraint)].conditions.push(it));
    all.retain(|it| !it.meanings.is_empty() || !it.conditions.is_empty());
    all
}

fn values(leaves: &[(Unknown, Value)], model: &Model) -> Vec<(Value, BigInt)> {
    leaves.iter().map(|it| (it.1, model.get(&it.0).cloned().unwrap_or_default())).collect()
}

/// Whether some call that may be stuck is compared with something.
fn has_loose_call(facts: &Facts, integers: &FxHashSet<Value>, waiting: &GoalSet) -> bool {
    let loose =
        || facts.calls().filter(|it| it.1.result.is_variable() && !integers.contains(&it.1.result));
    let results: FxHashSet<Value> = loose().map(|it| it.1.result).collect();
    loose().any(|it| waiting.contains(&it.0.0.value()))
        || facts.0.iter().any(|(_, fact)| {
            matches!(fact, Fact::Difference { pairs, .. } if pairs.iter().flatten().any(|it| results.contains(it)))
        })
}

impl Solver<'_> {
    /// False if it is proved that the constraints of this branch cannot be met.
    #[cold]
    pub(super) fn may_be_consistent(&mut self, posted: usize) -> Result<bool, Halt> {
        let (heap, budget) = (&self.core.heap, &self.core.budget);
        let goals = self.state.goals.living(heap);
        let facts =
            Facts(goals.filter_map(|goal| Some((goal, self.numeric_fact(goal)?))).collect());
        let integers = facts.integers(facts.required(), |call| !call.is_partial());
        let mut system = System::new((heap, budget), &facts, &integers, |_| false)?;
        let mut effort =
            Effort::new(WITNESS_EFFORT.min(posted.saturating_mul(EFFORT_PER_POSTED)), budget);
        let is_refuted = components(&mut system).iter().any(|component| {
            matches!(
                effort.share(2, |it| decision::witness(&component.constraints(), it)),
                Ok(None)
            )
        });
        budget.check()?;
        Ok(!is_refuted)
    }

    /// The verdict on an answer, whose pending calls now stand as terms. `waiting` has those of its
    /// `goals` that it may have to show.
    pub(in crate::solve) fn judge_integers(
        &mut self,
        facts: &Facts,
        (goals, waiting): (&[Goal], &GoalSet),
        bindings: &[Value],
    ) -> Result<Verdict, Halt> {
        if facts.0.is_empty() {
            return Ok(Verdict::Remains(Remainder::default()));
        }
        let defines = |goal: Goal| !waiting.contains(&goal.0.value());
        let Some(presumed) = self.presumed_integers(facts) else { return Ok(Verdict::Impossible) };
        let integers = facts.integers(presumed.clone(), |call| !call.is_partial());
        let mut system =
            System::new((&self.core.heap, &self.core.budget), facts, &integers, defines)?;
        let own: GoalSet = system.goals.iter().map(|goal| goal.0.value()).collect();
        let others: Vec<Goal> =
            goals.iter().filter(|it| !own.contains(&it.0.value())).copied().collect();
        let (shown, guarded) = self.outside_variables(&others, waiting, bindings);

        let (heap, budget) = (&self.core.heap, &self.core.budget);
        let mut remainder = Remainder::default();
        let mut parts = Vec::new();
        let mut effort = Effort::new(WITNESS_EFFORT, budget);
        for component in components(&mut system) {
            let model = match effort.share(2, |it| decision::witness(&component.constraints(), it))
            {
                Ok(None) => return Ok(Verdict::Impossible),
                Ok(model) => model,
                Err(GaveUp) => None,
            };
            parts.push((component, model));
        }
        let leaves = |component: &Component| system.leaves(component.unknowns.iter().copied());
        let is_opaque = |variable: Value| heap.resolve(variable) != variable;
        let mut listing = Listing { variables: Vec::new(), rows: vec![Vec::new()] };
        let mut effort = Effort::new(LISTING_EFFORT, budget);
        for (component, model) in &parts {
            let mut leaves = leaves(component);
            let is_guarded = leaves.iter().any(|it| guarded.contains(&it.1));
            let has_opaque = leaves.iter().any(|it| is_opaque(it.1));
            remainder.is_undecided |= model.is_none() || is_guarded || has_opaque;
            let Some(model) = model.as_ref().filter(|_| !has_opaque) else { continue };
            remainder.witness.extend(values(&leaves, model));
            leaves.retain(|it| shown.contains(&it.1));
            if !leaves.is_empty() && (is_guarded || !component.is_bare()) {
                effort.share(2, |effort| listing.extend(component, &leaves, model, effort));
            }
        }
        budget.check()?;
        if !listing.variables.is_empty() {
            let order =
                |row: &Vec<BigInt>| row.iter().map(|it| (it.abs(), it.is_negative())).collect();
            listing.rows.sort_by_cached_key::<Vec<_>, _>(order);
            return Ok(Verdict::Few(listing));
        }

        if has_loose_call(facts, &integers, waiting) {
            // A witness in which no divisor is 0 will do.
            let integers = facts.integers(presumed, |_| true);
            let hopeful = System::new((heap, budget), facts, &integers, defines)?;
            let found = decision::witness(&hopeful.constraints(), &mut effort);
            let model = found.ok().flatten();
            remainder.is_undecided |= model.is_none() || has_loose_call(facts, &integers, waiting);
            let all = hopeful.leaves(0..hopeful.variables.len());
            remainder.witness = model.iter().flat_map(|model| values(&all, model)).collect();
            remainder.witness.retain(|it| !is_opaque(it.0));
        }
        let mut effort = Effort::new(SHORTENING_EFFORT, budget);
        let mut kept = Simplified::default();
        for (component, model) in parts {
            let is_hidden = |it: &(Unknown, Value)| !shown.contains(&it.1) && !is_opaque(it.1);
            let (hidden, seen): (Vec<_>, Vec<_>) =
                leaves(&component).into_iter().partition(is_hidden);
            if model.is_none() || !seen.is_empty() {
                let hidden = hidden.into_iter().map(|it| it.0).collect();
                kept.conditions.extend(simplify(component, hidden, &system.variables, &mut effort));
            } else {
                kept.dropped
                    .extend(component.unknowns.iter().filter_map(|&it| system.variables[it]));
            }
        }
        budget.check()?;
        let mut required = facts.required();
        let is_equation = |it: &(Goal, Call)| !defines(it.0) && integers.contains(&it.1.result);
        required.extend(facts.calls().filter(is_equation).map(|it| it.1.result));
        self.word(facts, &system, kept, (required, &shown), &mut remainder)?;
        Ok(Verdict::Remains(remainder))
    }

    /// The terms that must be integers, and the operands that nothing binds, which are taken to be
    /// well formed. None if a built-in needs one of the first to be no integer.
    fn presumed_integers(&self, facts: &Facts) -> Option<Vec<Value>> {
        let mut presumed = facts.required();
        let required = facts.integers(presumed.clone(), |call| !call.is_partial());
        let mut ill_formed = FxHashSet::<Value>::default();
        for (_, fact) in &facts.0 {
            if let Fact::NotIntegers(sides) = fact {
                sides.iter().find(|side| side.is_variable() && !required.contains(side))?;
                ill_formed.extend(sides);
            }
        }
        let is_free = |&it: &Value| self.core.heap.resolve(it) == it && !ill_formed.contains(&it);
        presumed.extend(facts.calls().flat_map(|it| it.1.sides).filter(is_free));
        Some(presumed)
    }

    /// The variables that the rest of the answer holds, and those of them for which it needs a call
    /// to be stuck or to have no solution.
    fn outside_variables(
        &mut self,
        others: &[Goal],
        waiting: &GoalSet,
        bindings: &[Value],
    ) -> (FxHashSet<Value>, FxHashSet<Value>) {
        let (heap, mut shown, mut guarded) = (&mut self.core.heap, Vec::new(), Vec::new());
        bindings.iter().for_each(|&term| heap.variables_into(term, &mut shown));
        for &goal in others.iter().take_while(|_| self.core.budget.check().is_ok()) {
            let is_guard = match goal.task(heap) {
                Task::Refutation(_) => true,
                Task::BuiltIn(Symbol::AND | Symbol::NOT) => false,
                _ => goal.result(heap).is_irreducible_mark(),
            };
            let terms: Vec<Value> = goal.parameters(heap).collect();
            let variables = if is_guard { &mut guarded } else { &mut shown };
            if is_guard || waiting.contains(&goal.0.value()) {
                terms.into_iter().for_each(|term| heap.variables_into(term, variables));
            }
        }
        (shown.into_iter().chain(guarded.iter().copied()).collect(), guarded.into_iter().collect())
    }
}

impl Listing {
    /// Takes in the solutions of a component, if the rows stay few.
    fn extend(
        &mut self,
        component: &Component,
        shown: &[(Unknown, Value)],
        model: &Model,
        effort: &mut Effort<'_>,
    ) {
        let (unknowns, variables): (Vec<_>, Vec<_>) = shown.iter().copied().unzip();
        let most = MOST_LISTED / self.rows.len();
        let found = decision::solutions(&component.constraints(), (&unknowns, model), most, effort);
        let Ok(Some(found)) = found else { return };
        self.variables.extend(variables);
        let longer =
            |row: &Vec<BigInt>| found.iter().map(|more| [&row[..], more].concat()).collect();
        self.rows = self.rows.iter().flat_map::<Vec<_>, _>(longer).collect();
    }
}
