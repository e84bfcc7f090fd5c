//! The constraints on integers that an answer shows: few, and in the words of the program.

use super::decision::{self, Constraint, Effort, Linear, Unknown};
use super::facts::Facts;
use super::system::{Condition, Rank, System, Wording};
use super::verdict::{Component, Remainder};
use crate::solve::Solver;
use crate::term::Heap;
use crate::{Halt, Symbol, Value};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// One test of whether a condition is implied may take one of so many parts of the effort.
const TEST_SHARE: usize = 16;

#[derive(Default)]
pub(super) struct Simplified {
    pub conditions: Vec<Condition>,
    /// The variables of the components that the answer does not show at all.
    pub dropped: FxHashSet<Value>,
}

/// Conditions with the same solutions, but for the `hidden` unknowns, which they may lose.
pub(super) fn simplify(
    mut component: Component,
    hidden: Vec<Unknown>,
    variables: &[Option<Value>],
    effort: &mut Effort<'_>,
) -> Vec<Condition> {
    drop_parallel(&mut component.conditions);
    let has_meaning: FxHashSet<Unknown> =
        component.meanings.iter().flat_map(Constraint::unknowns).collect();
    for unknown in hidden.into_iter().filter(|it| !has_meaning.contains(it)) {
        if effort.spend(component.conditions.len()).is_err() {
            break;
        }
        eliminate(&mut component.conditions, unknown, variables);
    }
    drop_parallel(&mut component.conditions);
    let Component { meanings, conditions, .. } = component;
    let mut is_kept = vec![true; conditions.len()];
    let mut order: Vec<usize> = (0..conditions.len()).rev().collect();
    order.sort_by_key(|&at| conditions[at].rank);
    for at in order.into_iter().filter(|&at| conditions[at].rank != Rank::Kept) {
        if effort.spend(conditions.len()).is_err() {
            break;
        }
        is_kept[at] = false;
        let others = conditions.iter().zip(&is_kept).filter(|it| *it.1).map(|it| &it.0.constraint);
        let others: Vec<&Constraint> = others.chain(&meanings).collect();
        is_kept[at] = !effort
            .share(TEST_SHARE, |it| decision::imply(&others, &conditions[at].constraint, it));
    }
    conditions.into_iter().zip(is_kept).filter(|it| it.1).map(|it| it.0).collect()
}

/// Of inequalities that differ only in their constants, keeps the tightest.
fn drop_parallel(conditions: &mut Vec<Condition>) {
    let mut best = BTreeMap::new();
    for (at, condition) in conditions.iter().enumerate() {
        if let Constraint::NotNegative(form) = &condition.constraint {
            let key = (&form.constant, std::cmp::Reverse(condition.rank), at);
            let known = best.entry(&form.terms).or_insert(key);
            *known = key.min(*known);
        }
    }
    let kept: FxHashSet<usize> = best.into_values().map(|key| key.2).collect();
    let mut places = 0..;
    conditions.retain(|condition| {
        places.next().is_some_and(|at| kept.contains(&at))
            || !matches!(condition.constraint, Constraint::NotNegative(_))
    });
}

/// Rewrites the conditions to say that some value of an unknown meets them, if that is exact and
/// makes them no more.
fn eliminate(conditions: &mut Vec<Condition>, unknown: Unknown, variables: &[Option<Value>]) {
    let holds_it = |condition: &Condition| condition.constraint.unknowns().any(|it| it == unknown);
    let own = || conditions.iter().filter(|condition| holds_it(condition));
    if own().any(|it| it.rank == Rank::Kept)
        || own().flat_map(|it| it.constraint.unknowns()).any(|it| variables[it].is_none())
    {
        return;
    }
    let (mut equations, mut sides, mut has_difference) =
        (Vec::new(), [Vec::new(), Vec::new()], false);
    for condition in own() {
        match &condition.constraint {
            Constraint::Zero(form) => equations.push(form),
            Constraint::NotNegative(form) => {
                let is_upper = form.coefficient(unknown).is_some_and(BigInt::is_negative);
                sides[usize::from(is_upper)].push((condition.goal, form));
            }
            _ => has_difference = true,
        }
    }
    let is_unit =
        |form: &Linear| form.coefficient(unknown).is_some_and(|it| it.magnitude().is_one());
    let [lowers, uppers] = &sides;
    let is_exact = lowers.is_empty()
        || uppers.is_empty()
        || !has_difference
            && lowers.len() * uppers.len() <= lowers.len() + uppers.len()
            && sides.iter().any(|side| side.iter().all(|it| is_unit(it.1)));
    let mut made: Vec<_> = match equations.iter().find_map(|form| form.solved_for(unknown)) {
        Some(value) => (own().map(|it| (it.goal, it.constraint.clone())))
            .map(|mut it| {
                it.1.forms_mut().iter_mut().for_each(|form| form.substitute(unknown, &value));
                it
            })
            .collect(),
        None if equations.is_empty() && is_exact => (lowers.iter())
            .flat_map(|lower| uppers.iter().map(move |upper| (lower, upper)))
            .map(|(lower, upper)| {
                (lower.0, Constraint::NotNegative(Linear::shadow(lower.1, upper.1, unknown)))
            })
            .collect(),
        None => return,
    };
    for (_, constraint) in &mut made {
        if let Constraint::NotNegative(form) = constraint {
            form.reduce();
        }
    }
    made.retain(|it| it.1.unknowns().next().is_some() || !it.1.holds(&Default::default()));
    conditions.retain(|condition| !holds_it(condition));
    conditions.extend(made.into_iter().map(|(goal, constraint)| Condition {
        goal,
        constraint,
        wording: Wording::Forms,
        rank: Rank::Relation,
    }));
}

/// The sides of a comparison of a form with 0, with no negative coefficient on either.
fn sides(heap: &mut Heap, form: &Linear, variables: &[Option<Value>]) -> Result<[Value; 2], Halt> {
    heap.reserve(4 * form.terms.len() + 8)?;
    let mut sides = [None; 2];
    for (unknown, factor) in &form.terms {
        let mut term = variables[*unknown].expect("only named unknowns are rewritten");
        if !factor.magnitude().is_one() {
            let size = heap.make_integer(&factor.abs())?;
            term = heap.make(Symbol::MULTIPLY, &[size, term]);
        }
        let side = &mut sides[usize::from(factor.is_negative())];
        *side = Some(side.map_or(term, |sum| heap.make(Symbol::ADD, &[sum, term])));
    }
    let right = match sides[1] {
        None => heap.make_integer(&-&form.constant)?,
        Some(sum) if form.constant.is_zero() => sum,
        Some(sum) => {
            let size = heap.make_integer(&form.constant.abs())?;
            let symbol = if form.constant.is_negative() { Symbol::ADD } else { Symbol::SUBTRACT };
            heap.make(symbol, &[sum, size])
        }
    };
    Ok([sides[0].unwrap_or(Value::ZERO), right])
}

fn spell(heap: &mut Heap, it: &Constraint, variables: &[Option<Value>]) -> Result<Value, Halt> {
    let is_negative = |form: &Linear| form.terms.iter().all(|term| term.1.is_negative());
    let upright = |form: &Linear| if is_negative(form) { form.negated() } else { form.clone() };
    let (symbol, forms) = match it {
        Constraint::NotNegative(form) if is_negative(form) => {
            (Symbol::LESS, vec![form.negated().less(1)])
        }
        Constraint::NotNegative(form) if form.constant.is_zero() => {
            (Symbol::GREATER_OR_EQUAL, vec![form.clone()])
        }
        Constraint::NotNegative(form) => (Symbol::GREATER, vec![form.clone().less(-1)]),
        Constraint::Zero(form) => (Symbol::EQUAL, vec![upright(form)]),
        _ => (Symbol::DIFFER, it.forms().iter().map(upright).collect()),
    };
    let pairs: Vec<_> =
        forms.iter().map(|it| sides(heap, it, variables)).collect::<Result<_, _>>()?;
    let mut list =
        |side: usize| heap.make_list(&pairs.iter().map(|it| it[side]).collect::<Vec<_>>());
    let sides = if let [pair] = pairs[..] { pair } else { [list(0)?, list(1)?] };
    Ok(heap.make(symbol, &sides))
}

impl Solver<'_> {
    /// Puts the kept conditions into words. Where they no longer say that a `required` term is an
    /// integer, as when `X + 1 > X` has been dropped, `integer` does.
    pub(super) fn word(
        &mut self,
        facts: &Facts,
        system: &System,
        kept: Simplified,
        (required, shown): (Vec<Value>, &FxHashSet<Value>),
        remainder: &mut Remainder,
    ) -> Result<(), Halt> {
        let heap = &mut self.core.heap;
        remainder.instead.extend(system.goals.iter().map(|goal| (goal.0.value(), Vec::new())));
        // The terms in the kept conditions: in differences, which hold of other data too, and not.
        let (mut compared, mut covered) = (Vec::new(), Vec::new());
        for Condition { goal, constraint, wording, .. } in &kept.conditions {
            heap.reserve(4)?;
            let is_difference = matches!(constraint, Constraint::SomeNonzero(_));
            let terms = if is_difference { &mut compared } else { &mut covered };
            let words = match wording {
                Wording::Goal(parts) => {
                    terms.extend(parts);
                    remainder.instead.remove(&goal.0.value());
                    continue;
                }
                Wording::Comparison(symbol, sides) => {
                    terms.extend(sides);
                    heap.make(*symbol, sides)
                }
                Wording::Forms => {
                    terms.extend(constraint.unknowns().filter_map(|it| system.variables[it]));
                    spell(heap, constraint, &system.variables)?
                }
            };
            remainder.instead.entry(goal.0.value()).or_default().push(words);
        }
        let with_operands = |terms| facts.integers(terms, |_| false);
        let required = with_operands(required);
        let parts = |mut pending: Vec<Value>| {
            let mut parts = FxHashSet::default();
            while let Some(term) = pending.pop() {
                let call = system.definitions.get(&term).filter(|_| !parts.contains(&term));
                pending.extend(call.into_iter().flat_map(|call| call.sides));
                parts.insert(term);
            }
            parts
        };
        let said = parts(covered.clone());
        let is_due = |term: &Value| required.contains(term) && !kept.dropped.contains(term);
        let divisions = facts.calls().map(|it| it.1).filter(|call| call.is_partial());
        let mut unsaid: Vec<Value> = (divisions.map(|call| call.result))
            .filter(|it| system.definitions.contains_key(it) && is_due(it) && !said.contains(it))
            .collect();
        covered.extend(&unsaid);
        let (said, compared) = (parts(covered), parts(compared));
        unsaid.extend(system.variables.iter().flatten().filter(|&it| {
            let is_seen = shown.contains(it) || compared.contains(it) || heap.resolve(*it) != *it;
            !system.definitions.contains_key(it) && is_due(it) && is_seen && !said.contains(it)
        }));
        heap.reserve(unsaid.len())?;
        remainder.first = unsaid.into_iter().map(|it| heap.make(Symbol::INTEGER, &[it])).collect();
        Ok(())
    }
}
