//! The alternatives that a program offers, and its choice points.

use super::subsumption::Ancestors;
use super::terms::cells;
use super::{GOALS, Mover, VARIABLES};
use crate::code::Label;
use crate::{Stop, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Occurrence {
    Side(usize),
    /// An argument of the built-in call on the left.
    Operand(usize),
    /// The call with this number.
    Call(usize),
}

/// What a run of alternatives does. Runs keep a choice point small, however large its goal.
#[derive(Clone, Copy, Debug)]
enum Way {
    /// One step on the whole goal.
    Step,
    /// Apply any one rule of this symbol here.
    Rules(Symbol, Occurrence),
    /// Apply any one rule at any one of the calls with these numbers.
    Calls { first: usize, last: usize },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    code: Label,
    way: Way,
    alternatives: usize,
}

#[derive(Debug)]
struct Point {
    /// The goal's place in the list.
    index: usize,
    /// Where its offers start.
    start: usize,
    ancestors: usize,
    retry: Label,
    was_taken: bool,
}

/// An alternative: an offer for a goal, and its rank among those of the offer.
#[derive(Clone, Copy, Debug)]
struct Picked {
    index: usize,
    offer: Offer,
    rank: usize,
}

/// What each of the solver's choice points has left to try. It holds nothing on the heap.
#[derive(Debug, Default)]
pub(super) struct Choices {
    points: Vec<Point>,
    offers: Vec<Offer>,
    picked: Option<Picked>,
    pub ancestors: Ancestors,
}

impl Choices {
    pub fn count(&self) -> usize {
        self.points.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.points) + size_of_val(&*self.offers) + self.ancestors.bytes()
    }

    pub fn truncate(&mut self, count: usize) {
        self.points.get(count).inspect(|dropped| self.offers.truncate(dropped.start));
        self.points.truncate(count);
    }

    /// Picks an alternative of the newest point. If that is a return to it, gives the code for one.
    pub fn pick(&mut self, alternative: u32) -> Option<u32> {
        let point = self.points.last_mut().expect("a choice point to take an alternative of");
        self.ancestors.truncate(point.ancestors);
        let mut rank = alternative as usize;
        let is_picked =
            |offer: &&Offer| rank.checked_sub(offer.alternatives).map(|rest| rank = rest).is_none();
        let offer = self.offers[point.start..].iter().find(is_picked);
        self.picked = offer.map(|&offer| Picked { index: point.index, offer, rank });
        std::mem::replace(&mut point.was_taken, true).then_some(point.retry.0)
    }

    fn picked(&self) -> Picked {
        self.picked.expect("the search order has picked one of the alternatives")
    }
}

impl Mover<'_, '_> {
    fn rule_count(&self, function: Symbol) -> usize {
        self.plan.rules.get(&function).map_or(0, Vec::len)
    }

    pub(super) fn offer(&mut self, code: Label) {
        self.focus.offers.push(Offer { code, way: Way::Step, alternatives: 1 });
    }

    pub(super) fn offer_rules(&mut self, code: Label) {
        let occurrence = self.focus.occurrence.expect("verified code has moved to an occurrence");
        let term = self.subterm(&self.focus.path);
        let Some(function) = term.symbol().filter(|_| self.is_call(term)) else { return };
        let alternatives = self.rule_count(function);
        let way = match (occurrence, self.focus.offers.last_mut()) {
            (Occurrence::Call(number), Some(run)) if run.code == code => match &mut run.way {
                Way::Calls { last, .. } if *last + 1 == number => {
                    *last = number;
                    run.alternatives += alternatives;
                    return;
                }
                _ => Way::Calls { first: number, last: number },
            },
            (Occurrence::Call(number), _) => Way::Calls { first: number, last: number },
            _ => Way::Rules(function, occurrence),
        };
        self.focus.offers.push(Offer { code, way, alternatives });
    }

    pub(super) fn offer_functions(&mut self, code: Label) {
        let target = self.sides(self.focus.goal())[1];
        for (&function, rules) in &self.plan.rules {
            self.work += 1;
            if self.may_derive(function, target) {
                let way = Way::Rules(function, Occurrence::Side(0));
                self.focus.offers.push(Offer { code, way, alternatives: rules.len() });
            }
        }
    }

    pub(super) fn offered(&self) -> usize {
        self.focus.offers.iter().map(|offer| offer.alternatives).sum()
    }

    /// Pushes a choice point unless nothing is on offer, and gives the number of its alternatives.
    pub(super) fn choose(&mut self, retry: Label) -> Result<u32, Stop> {
        let count = u32::try_from(self.offered()).map_err(|_| Stop::Memory)?;
        if count > 0 {
            let roots = &self.solver.core.roots;
            let saved = self.make(Symbol::CONS, &[roots[VARIABLES], roots[GOALS]])?;
            self.solver.push_barrier(saved);
            self.solver.core.totals.choice_points += u64::from(count > 1);
            let (index, start) = (self.focus.index, self.choices.offers.len());
            let ancestors = self.choices.ancestors.count();
            self.choices.points.push(Point { index, start, ancestors, retry, was_taken: false });
            self.choices.offers.append(&mut self.focus.offers);
        }
        Ok(count)
    }

    /// Restores the newest choice point, and gives the code of the alternative that was picked.
    pub(super) fn enter_alternative(&mut self) -> u32 {
        let saved = self.solver.restore_choice();
        let core = &mut *self.solver.core;
        core.roots.set(VARIABLES, core.heap.argument(saved, 0));
        core.roots.set(GOALS, core.heap.argument(saved, 1));
        self.choices.picked().offer.code.0
    }

    /// Moves to what the alternative was offered for. Trying it counts as a step.
    pub(super) fn move_back(&mut self) -> Result<(), Stop> {
        let core = &mut *self.solver.core;
        core.totals.narrowing_steps += 1;
        core.counts.iter().try_for_each(|counts| counts.check(&core.totals))?;
        let Picked { index, offer, mut rank } = self.choices.picked();
        let (goal, _) = cells(&core.heap, core.roots[GOALS]).nth(index).expect("it was selected");
        self.focus.stand_at(index, goal);
        self.work += index;
        let function = match offer.way {
            Way::Step => return Ok(()),
            Way::Rules(function, occurrence) => self.move_to(occurrence).map(|()| function)?,
            Way::Calls { first, .. } => {
                self.move_to(Occurrence::Call(first))?;
                loop {
                    let function = Symbol(self.subterm(&self.focus.path).tag());
                    let Some(rest) = rank.checked_sub(self.rule_count(function)) else {
                        break function;
                    };
                    rank = rest;
                    self.move_to_call()?;
                }
            }
        };
        self.focus.rule = Some((function, self.plan.rules[&function][rank]));
        Ok(())
    }
}
